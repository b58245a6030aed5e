//! A program on the machine whose buffers have a fixed length.
//!
//! This mirrors the library's theory `Bounded_Buffers` formula for formula, as the kernel unrolls
//! that theory's words and compares.

use std::sync::Arc;

use super::thinned::{doubled, halved};
use crate::language::logic::{self, Op, Time};
use crate::language::syntax::Span;
use crate::language::typed::conformance::Conformance;
use crate::language::typed::{
    self, Assign, Buffers, ClaimKind, Dimension, Expr, Guard, Kind, Machine, Named, Numbers,
    Scalar, Stmt, StmtKind, Store, Threads, VariableId, Wording,
};
use crate::system::instance;
use crate::system::model::{self, Buffering, Model, Place, path_name};

/// How many threads may have a buffer.
const MAX_BUFFERS: i128 = 64;

/// How the machine makes do with its slots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shortage {
    /// A store to a full buffer makes it overflow. Up to then, the computations are those of the real machine.
    Overflows,
    /// Such a store waits. Each computation is one of the real machine, but some are missing.
    Waits,
    /// It overflows too, but most writes that repeat a value are left out. See [`super::thinned`].
    Thins,
}

pub struct Builder<'a> {
    pub machine: &'a Machine,
    pub ids: Buffers,
    pub slots: i128,
    shortage: Shortage,
    /// The claim, at which traces place the steps of the buffers.
    span: Span,
}

pub fn read(id: VariableId, offsets: &[&Expr]) -> Expr {
    Expr::new(Kind::Read(id, Time::Now), offsets.iter().copied().cloned().collect())
}

pub fn store(variable: VariableId, offsets: &[&Expr], value: Expr) -> Store {
    Store { variable, offsets: offsets.iter().copied().cloned().collect(), value, binders: vec![] }
}

/// The instance with that program, and with the claim that has this index as its only one. Also the
/// invariant under which the claim carries over.
pub fn on_buffers(
    stated: &typed::Model,
    claim: usize,
    slots: usize,
    shortage: Shortage,
) -> Result<(Model, logic::Expr), String> {
    let mut claim = stated.claims[claim].clone();
    let ClaimKind::Property(property) = &mut claim.kind else { unreachable!("it has one program") };
    let program = &stated.programs[std::mem::take(&mut property.program)];
    if let Some(Conformance::Linearizable(goal)) = &mut property.conformance {
        goal.program = 0;
    }
    let (machine, ids) = program.machine().zip(stated.buffers).expect("the claim has a machine");
    if let Some((_, parameter)) = stated.parameters().next() {
        let name = &parameter.name;
        return Err(format!(
            "buffers are searched for one value of `{name}`; give it with -D {name}=..."
        ));
    }
    let numbers = Numbers::new(stated);
    let count = |expr: &Expr| numbers.value(expr).filter(|count| *count <= MAX_BUFFERS);
    let ends = machine.commits.iter().map(|(end, _)| count(end)).collect::<Option<Vec<_>>>();
    let ends = ends.ok_or(format!("more than {MAX_BUFFERS} threads have a buffer"))?;
    let builder = Builder { machine, ids, slots: slots as i128, shortage, span: claim.span };
    let (threads, body) = (ends[ends.len() - 1], builder.program(stated, &ends));

    let programs = vec![Named { body, memory: None, ..program.clone() }];
    let mut searched = typed::Model { programs, claims: vec![claim], ..stated.clone() };
    searched.specs = typed::Specs::default();
    let signals = 2 * threads * (1 + i128::from(machine.is_pso)) + 1;
    for (id, lengths) in [
        (ids.lengths, &[threads][..]),
        (ids.addresses, &[threads, builder.slots]),
        (ids.values, &[threads, builder.slots]),
        (ids.signals, &[signals]),
    ] {
        let variable = &mut searched.variables[id.0];
        variable.dimensions =
            lengths.iter().map(|it| Dimension::of_length(Expr::int(*it))).collect();
        variable.init = Some(variable.ty.least());
    }
    let mut model = instance::instantiate(Arc::new(searched), &[])
        .map_err(|errors| errors.all()[0].message.clone())?;
    if model.has_window() {
        return Err("buffers are not searched in a model with an array of `[int]`".into());
    }
    let cells = machine.addresses.iter().flat_map(|id| model.variable(*id).cells()).collect();
    let owners = vec!["a thread".into(); threads as usize];
    name_the_buffers(&mut model, Buffering { variables: ids, owners, cells, slots });
    let invariant =
        instance::Evaluator::new(&model).and_then(|mut it| it.formula(&builder.invariant(&ends)));
    Ok((model, invariant.ok_or("the invariant of the buffers is too long")?))
}

/// Each buffer is called after the thread that stores to it, and so are the threads that drain it.
fn name_the_buffers(model: &mut Model, mut buffering: Buffering) {
    fn find(code: &model::Stmt, path: &[String], found: &mut impl FnMut(&Place, &[String])) {
        match &*code.kind {
            model::StmtKind::Assign(it) => {
                it.stores.iter().for_each(|(place, _)| found(place, path))
            }
            model::StmtKind::Par(threads) => threads.iter().for_each(|thread| {
                find(&thread.body, &[path, std::slice::from_ref(&thread.name)].concat(), found);
            }),
            model::StmtKind::Seq(parts) => parts.iter().for_each(|part| find(part, path, found)),
            model::StmtKind::If(_, a, b) | model::StmtKind::While(_, a, b) => {
                [a, b].into_iter().for_each(|part| find(part, path, found));
            }
            model::StmtKind::Await(_, body) => find(body, path, found),
            _ => {}
        }
    }
    let first = model.variable(buffering.variables.lengths).first_cell;
    let body = &mut model.programs[0].body;
    let mut threads = body.kind.threads().to_vec();
    find(&threads[0].body, &[], &mut |place, path| {
        if let Place::Cell(var) = place
            && let Some(owner) = buffering.owners.get_mut(var.cell.wrapping_sub(first))
        {
            *owner = path_name(path);
        }
    });
    for (drainer, owner) in threads[1..].iter_mut().zip(buffering.owners.iter().cycle()) {
        drainer.name = format!("buffer of {owner}");
    }
    body.kind = Arc::new(model::StmtKind::Par(threads));
    model.buffering = Some(buffering);
}

impl Builder<'_> {
    fn hidden(&self, kind: StmtKind) -> Stmt {
        Stmt::new(kind, self.span).worded(Wording::Hidden)
    }

    pub fn length(&self, thread: &Expr) -> Expr {
        read(self.ids.lengths, &[thread])
    }

    pub fn is_used(&self, thread: &Expr, slot: i128) -> Expr {
        Expr::int(slot).binary(Op::Lt, &self.length(thread))
    }

    pub fn address(&self, thread: &Expr, slot: i128) -> Expr {
        read(self.ids.addresses, &[thread, &Expr::int(slot)])
    }

    /// The step that makes a write of the thread in memory. `ends` has the number of the first thread
    /// after each group.
    fn commit(&self, ends: &[i128], thread: i128) -> &Assign {
        &self.machine.commits[ends.partition_point(|end| *end <= thread)].1
    }

    fn invariant(&self, ends: &[i128]) -> Expr {
        let threads = || 0..ends[ends.len() - 1];
        let fits =
            |thread| self.length(&Expr::int(thread)).within(&Expr::int(0), &Expr::int(self.slots));
        let thinned = threads().filter(|_| self.shortage == Shortage::Thins);
        let is_idle = |thread| self.echoes_idle(thread, self.commit(ends, thread));
        Expr::all(threads().map(fits).chain(thinned.map(is_idle)))
    }

    fn program(&self, stated: &typed::Model, ends: &[i128]) -> Stmt {
        let mut code = self.machine.code.clone();
        self.lower(&mut code, stated);
        let mut bodies = vec![Stmt::sequence(vec![code, self.raise(0)], self.span)];
        for chooses in [false, true].into_iter().filter(|chooses| self.machine.is_pso || !chooses) {
            for number in 0..ends[ends.len() - 1] {
                let (thread, commit) = (&Expr::int(number), self.commit(ends, number));
                let drain = match chooses {
                    true => self.chosen_drain(thread, commit),
                    false => self.drain(thread, 0, commit),
                };
                bodies.push(self.drainer(bodies.len() as i128 - 1, thread, drain, chooses));
            }
        }
        let thread = |body| Threads { name: Some(String::new()), binder: None, names: None, body };
        self.hidden(StmtKind::Par(bodies.into_iter().map(thread).collect()))
    }

    fn lower(&self, code: &mut Stmt, stated: &typed::Model) {
        code.parts_mut().into_iter().for_each(|part| self.lower(part, stated));
        code.exprs_mut().into_iter().for_each(|expr| *expr = self.lowered(expr));
        let StmtKind::Assign(assign) = &mut *code.kind else { return };
        let Some(at) = assign.stores.iter().position(|it| stated.is_buffered(it)) else { return };
        let Store { offsets, value, .. } = assign.stores.remove(at);
        let (thread, length) = (&offsets[0], &self.length(&offsets[0]));
        if self.shortage == Shortage::Thins {
            assign.stores.splice(0..0, self.thinned_write(thread, &offsets[1], &value));
            return;
        }
        let writes = [
            store(self.ids.lengths, &[thread], length.plus(1)),
            store(self.ids.addresses, &[thread, length], offsets[1].clone()),
            store(self.ids.values, &[thread, length], value),
        ];
        assign.stores.splice(0..0, writes);
        if self.shortage == Shortage::Waits {
            let has_room = Guard::total(length.binary(Op::Lt, &Expr::int(self.slots)));
            let step = Stmt::new((*code.kind).clone(), code.span).worded(code.wording);
            *code.kind = StmtKind::Await(has_room, step);
        }
    }

    fn lowered(&self, expr: &Expr) -> Expr {
        expr.replace(&|part| match (part.kind(), part.operands()) {
            (Kind::BufferEmpty, [thread]) => Some(self.length(thread).at_most(&Expr::int(0))),
            (Kind::BufferedRead, [thread, address, in_memory]) => {
                let (address, in_memory) = (self.lowered(address), self.lowered(in_memory));
                Some(match self.shortage {
                    Shortage::Thins => halved(&self.latest(thread, &address, doubled(&in_memory))),
                    _ => self.latest(thread, &address, in_memory),
                })
            }
            _ => None,
        })
    }

    pub fn is_written_in(&self, thread: &Expr, slot: i128, address: &Expr) -> Expr {
        self.is_used(thread, slot).binary(Op::And, &self.address(thread, slot).equals(address))
    }

    /// The slots before this one have other addresses.
    pub fn is_oldest(&self, thread: &Expr, slot: i128) -> Expr {
        let differs = |older| self.address(thread, older).equals(&self.address(thread, slot)).not();
        Expr::all((0..slot).map(differs))
    }

    /// The value of the thread's latest write to the address, if there is one.
    pub fn latest(&self, thread: &Expr, address: &Expr, otherwise: Expr) -> Expr {
        (0..self.slots).fold(otherwise, |older, slot| {
            let value = read(self.ids.values, &[thread, &Expr::int(slot)]);
            self.is_written_in(thread, slot, address).choose(&value, &older)
        })
    }

    fn raise(&self, signal: i128) -> Stmt {
        let stores = vec![store(self.ids.signals, &[&Expr::int(signal)], Expr::bool(true))];
        Stmt::assign(stores, Expr::bool(true), self.span).worded(Wording::Hidden)
    }

    fn drainer(&self, number: i128, thread: &Expr, drain: Stmt, chooses: bool) -> Stmt {
        let signal = |offset: i128| read(self.ids.signals, &[&Expr::int(2 * number + offset)]);
        let is_empty = self.length(thread).at_most(&Expr::int(0));
        let body = StmtKind::If(Guard::total(is_empty.clone()), self.raise(2 * number + 1), drain);
        let advance = Assign { stores: Vec::new(), defined: Expr::bool(true), advances: true };
        let steps = std::iter::once(body).chain(chooses.then_some(StmtKind::Assign(advance)));
        let body = Stmt::sequence(steps.map(|step| self.hidden(step)).collect(), self.span);
        let round = StmtKind::Await(Guard::total(is_empty.implies(&signal(0))), body);
        let goes_on = Guard::total(signal(1).not());
        self.hidden(StmtKind::While(goes_on, self.hidden(round), self.raise(2 * number + 2)))
    }

    /// The write in this slot goes to memory, and those after it move up.
    fn drain(&self, thread: &Expr, slot: i128, commit: &Assign) -> Stmt {
        let at = |id, slot| read(id, &[thread, &Expr::int(slot)]);
        let Buffers { lengths, addresses, values, .. } = self.ids;
        let value = if self.shortage == Shortage::Thins {
            halved(&at(values, slot))
        } else {
            at(values, slot)
        };
        let mut step = self.machine.committing(commit, at(addresses, slot), value);
        step.stores.push(store(lengths, &[thread], self.length(thread).plus(-1)));
        for id in [addresses, values] {
            step.stores.extend((slot..self.slots).map(|slot| {
                let mut value = self.is_used(thread, slot).choose(&Expr::int(0), &at(id, slot));
                if slot + 1 < self.slots {
                    value = self.is_used(thread, slot + 1).choose(&at(id, slot + 1), &value);
                }
                store(id, &[thread, &Expr::int(slot)], value)
            }));
        }
        self.hidden(StmtKind::Assign(step))
    }

    fn chosen_drain(&self, thread: &Expr, commit: &Assign) -> Stmt {
        let slots = Scalar::Range(Expr::int(0), Expr::int(self.slots - 1));
        let choice = Expr::new(Kind::Choice(slots), vec![Expr::int(0)]);
        (1..self.slots).fold(self.drain(thread, 0, commit), |others, slot| {
            let is_named = choice.equals(&Expr::int(slot));
            let may_leave = Guard::total(Expr::all([
                is_named,
                self.is_used(thread, slot),
                self.is_oldest(thread, slot),
            ]));
            self.hidden(StmtKind::If(may_leave, self.drain(thread, slot, commit), others))
        })
    }
}
