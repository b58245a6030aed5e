//! Queues that are used only to send and to receive, as in the library's `Pipes`.
//!
//! The kernel compares terms, so a step has to use the queue in just the words that `send` and `recv`
//! stand for. Any other use, such as a test for an empty queue, makes it an ordinary variable.

use std::collections::{BTreeMap, BTreeSet};

use super::footprint::Footprint;
use crate::language::logic::{Expr, Op, Sort, Var};
use crate::system::model::{Assign, Model, Place, Stmt, StmtKind};
use crate::system::semantics::graph::{Action, Location};
use crate::system::semantics::{Encoding, Graph};

/// The kernel goes through all cells of all pipes for each statement of the program.
const MAX_CELLS: usize = 256;
/// It follows each path of a step on a pipe several times.
const MAX_PATHS: usize = 16;

#[derive(Clone, Debug)]
pub struct Pipe {
    pub queue: Queue,
    pub sends: Vec<Location>,
    pub receives: Vec<Location>,
    /// By part of a message: what a receive leaves in the last slot.
    pub blank: Vec<Expr>,
}

/// The cells of one queue, which may be an element of an array.
#[derive(Clone, Debug)]
pub struct Queue {
    pub length: Var,
    /// Its place in that array.
    pub offsets: Vec<usize>,
    /// By part of a message: the index of its variable, and its cell in each slot.
    pub parts: Vec<(usize, Vec<Var>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Sending,
    Receiving,
}

/// Follows the paths of one step that is to be at one end of a queue.
struct Reading<'a> {
    queue: &'a Queue,
    cells: &'a BTreeSet<Var>,
    end: End,
    blank: &'a mut Option<Vec<Expr>>,
}

impl Pipe {
    pub fn all(model: &Model, graph: &Graph, steps: &BTreeMap<Location, Footprint>) -> Vec<Pipe> {
        Queue::all(model).filter_map(|queue| Pipe::of(queue, graph, steps)).collect()
    }

    fn of(queue: Queue, graph: &Graph, steps: &BTreeMap<Location, Footprint>) -> Option<Pipe> {
        let cells = BTreeSet::from_iter(queue.cells());
        let (mut sends, mut receives, mut blank) = (Vec::new(), Vec::new(), None);
        for (location, footprint) in steps {
            if !footprint.all_cells().any(|var| cells.contains(&var)) {
                continue;
            }
            let Action::Act(stmt) = &graph.node(*location).action else { return None };
            let mut is_at = |end| {
                graph.paths(*location) <= MAX_PATHS
                    && Reading { queue: &queue, cells: &cells, end, blank: &mut blank }.fits(stmt)
            };
            if is_at(End::Sending) {
                sends.push(*location);
            } else if is_at(End::Receiving) {
                receives.push(*location);
            } else {
                return None;
            }
        }
        let pipe = Pipe { queue, sends, receives, blank: blank? };
        let is_shared = !is_of_one_thread(&Vec::from_iter(pipe.locations()));
        is_shared.then_some(pipe)
    }

    /// The steps at an end that several threads use. They do not commute with each other.
    pub fn contended(&self) -> impl Iterator<Item = Location> {
        [&self.sends, &self.receives]
            .into_iter()
            .filter(|end| !is_of_one_thread(end))
            .flatten()
            .copied()
    }

    pub fn locations(&self) -> impl Iterator<Item = Location> {
        self.sends.iter().chain(&self.receives).copied()
    }
}

fn is_of_one_thread(steps: &[Location]) -> bool {
    steps.iter().all(|step| step.thread == steps[0].thread)
}

impl Queue {
    /// Those whose messages are made of numbers and truth values.
    fn all(model: &Model) -> impl Iterator<Item = Queue> {
        let lengths = model.variables.iter().enumerate();
        let lengths = lengths.filter_map(|(index, it)| Some((index, it, it.queue.as_ref()?.parts)));
        lengths.flat_map(move |(index, lengths, parts)| {
            lengths.cells().enumerate().filter_map(move |(position, length)| {
                let part = |index: usize| {
                    let variable = &model.variables[index];
                    let capacity = variable.dimensions.last()?.length;
                    let is_plain = variable.dimensions.len() == lengths.dimensions.len() + 1
                        && variable.ty.sort() != Sort::Set
                        && !variable.is_window()
                        && (1..=MAX_CELLS / parts).contains(&capacity);
                    let slots = (0..capacity).map(|slot| variable.cell(position * capacity + slot));
                    is_plain.then(|| (index, slots.collect()))
                };
                let parts: Vec<_> = (index + 1..=index + parts).map(part).collect::<Option<_>>()?;
                let offsets = lengths.offsets(position);
                (!parts.is_empty()).then_some(Queue { length, offsets, parts })
            })
        })
    }

    pub fn capacity(&self) -> usize {
        self.parts[0].1.len()
    }

    pub fn cells(&self) -> impl Iterator<Item = Var> {
        self.parts.iter().flat_map(|(_, slots)| slots).copied().chain([self.length])
    }
}

impl Reading<'_> {
    /// Whether the step waits for room or for a message, and then sends or receives once on each path.
    fn fits(mut self, stmt: &Stmt) -> bool {
        let (ready, body) = Encoding::atomic(stmt);
        self.unsupplied(&ready) == Some(false)
            && self.may_read(&ready, false)
            && self.after(&body, false) == Some(true)
    }

    /// The test for room, or for a message.
    fn supplied(&self) -> Expr {
        let length = Expr::var(self.queue.length);
        match self.end {
            End::Sending => {
                Expr::binary(Op::Lt, &length, &Expr::int(self.queue.capacity() as i128))
            }
            End::Receiving => Expr::binary(Op::Lt, &Expr::int(0), &length),
        }
    }

    /// The truth of a formula where that test fails, if its connectives alone tell.
    fn unsupplied(&self, formula: &Expr) -> Option<bool> {
        let junction = |parts: Vec<Option<bool>>, unit: bool| match parts.contains(&Some(!unit)) {
            true => Some(!unit),
            false => parts.iter().all(Option::is_some).then_some(unit),
        };
        let parts = || Vec::from_iter(formula.args().iter().map(|it| self.unsupplied(it)));
        match formula.op() {
            Some(Op::Not) => parts()[0].map(|truth| !truth),
            Some(Op::And) => junction(parts(), true),
            Some(Op::Or) => junction(parts(), false),
            Some(Op::Implies) => {
                let parts = parts();
                junction(vec![parts[0].map(|truth| !truth), parts[1]], false)
            }
            _ if *formula == self.supplied() => Some(false),
            _ => formula.as_bool(),
        }
    }

    /// Until it `is_done`, a step may repeat that test, and a receive may look at its message.
    fn may_read(&self, expr: &Expr, is_done: bool) -> bool {
        let supplied = self.supplied();
        let rest =
            expr.rewrite(&mut |it| if it == supplied && !is_done { Expr::bool(true) } else { it });
        let is_head = |var: &Var| self.queue.parts.iter().any(|(_, slots)| slots[0] == *var);
        let is_open = |var: &Var| !is_done && self.end == End::Receiving && is_head(var);
        rest.vars().intersection(self.cells).all(is_open)
    }

    /// Whether the queue has been changed after the statement. None if it breaks the rules.
    fn after(&mut self, stmt: &Stmt, is_done: bool) -> Option<bool> {
        match &*stmt.kind {
            StmtKind::Assign(assign) => self.after_assignment(assign, is_done),
            StmtKind::Seq(parts) => parts.iter().try_fold(is_done, |done, it| self.after(it, done)),
            StmtKind::If(guard, first, second) => {
                let (yes, no) = (self.after(first, is_done)?, self.after(second, is_done)?);
                (yes == no && self.may_read(&guard.holds, is_done)).then_some(yes)
            }
            _ => Some(is_done),
        }
    }

    fn after_assignment(&mut self, assign: &Assign, is_done: bool) -> Option<bool> {
        let (ours, others): (Vec<_>, Vec<_>) =
            assign.stores.iter().partition(|(place, _)| self.may_write(place));
        let offsets = others.iter().flat_map(|(place, _)| match place {
            Place::Cell(_) => &[][..],
            Place::Element { offsets, .. } => offsets,
        });
        let mut reads =
            others.iter().map(|(_, value)| value).chain(offsets).chain([&assign.defined]);
        if !reads.all(|it| self.may_read(it, is_done)) {
            return None;
        }
        if ours.is_empty() {
            return Some(is_done);
        }
        let value_at = |place: &Place| Some(ours.iter().find(|it| it.0 == *place)?.1.clone());
        let wanted = match self.end {
            End::Sending => self.push(value_at)?,
            End::Receiving => self.pop(value_at)?,
        };
        let is_wanted = wanted.len() == ours.len() && wanted.iter().all(|it| ours.contains(&it));
        (is_wanted && !is_done).then_some(true)
    }

    fn may_write(&self, place: &Place) -> bool {
        match place {
            Place::Cell(var) => self.cells.contains(var),
            Place::Element { variable, offsets } => {
                let may_be = |(at, offset): (&usize, &Expr)| {
                    offset.as_int().is_none_or(|it| it == *at as i128)
                };
                (self.queue.parts[0].0 - 1..=self.queue.parts[self.queue.parts.len() - 1].0)
                    .contains(variable)
                    && self.queue.offsets.iter().zip(offsets).all(may_be)
            }
        }
    }

    fn length_after(&self, op: Op) -> (Place, Expr) {
        let length = self.queue.length;
        (Place::Cell(length), Expr::binary(op, &Expr::var(length), &Expr::int(1)))
    }

    /// The stores of a send, with the message that the step has.
    fn push(&self, value_at: impl Fn(&Place) -> Option<Expr>) -> Option<Vec<(Place, Expr)>> {
        let offsets = self.queue.offsets.iter().map(|at| Expr::int(*at as i128));
        let offsets = Vec::from_iter(offsets.chain([Expr::var(self.queue.length)]));
        let store = |(variable, _): &(usize, _)| {
            let place = Place::Element { variable: *variable, offsets: offsets.clone() };
            let value = value_at(&place).filter(|it| self.may_read(it, false))?;
            Some((place, value))
        };
        self.queue.parts.iter().map(store).chain([Some(self.length_after(Op::Add))]).collect()
    }

    /// The stores of a receive. All must leave the same constants behind.
    fn pop(&mut self, value_at: impl Fn(&Place) -> Option<Expr>) -> Option<Vec<(Place, Expr)>> {
        let left = |(_, slots): &(_, Vec<Var>)| {
            value_at(&Place::Cell(*slots.last()?)).filter(|it| it.vars().is_empty())
        };
        let left = self.queue.parts.iter().map(left).collect::<Option<_>>()?;
        let mut stores = vec![self.length_after(Op::Sub)];
        for ((_, slots), blank) in self.queue.parts.iter().zip(self.blank.get_or_insert(left)) {
            let values = slots[1..].iter().copied().map(Expr::var).chain([blank.clone()]);
            stores.extend(slots.iter().copied().map(Place::Cell).zip(values));
        }
        Some(stores)
    }
}
