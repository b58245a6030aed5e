//! `linearizable` with fixed moments of effect, by the library's `Moments`.
//!
//! A call takes effect at its last step that reads shared memory or writes a variable of the
//! specification. Whether that step lies behind a thread follows from its point and its locals, and
//! so does the result that it is going to return.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::{Edge, EdgeKind, FAULT, Origin, System, read_back, unsupported};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Time};
use crate::language::typed::conformance::{Linearizable, Operation};
use crate::language::typed::{self, Role, VariableId};
use crate::search::config::every_system::{MAX_CASES, MAX_STATEMENTS};
use crate::search::every::symbols::{
    ArrayId, Symbol, all_of, any_of, implies, indicator, less, negated,
};

/// A number, which is 0 between calls, that of the operation before its moment, and the negated one
/// after it. Then the arguments before the moment, and the result after it.
pub type Standing = Vec<Expr>;

pub struct Object {
    pub tick: ArrayId,
    /// The caller, the operation and the values of the latest event.
    pub note: Vec<ArrayId>,
    /// The scalars that the specification reads or writes.
    pub shared: BTreeSet<ArrayId>,
    /// For each operation, what it does from `Now` to `Next`: over [`Object::arguments`], and then
    /// [`Object::results`].
    pub effects: Vec<Expr>,
    pub arguments: Vec<Expr>,
    pub results: Vec<Expr>,
    /// By family and over the hole: the number by which events name a thread, and its standing.
    pub callers: Vec<Expr>,
    pub standings: Vec<Standing>,
}

fn array_of(id: VariableId) -> ArrayId {
    ArrayId(id.0 + 1)
}

impl Object {
    /// What the library's `fixed_moments` asks of a step of the thread `mover`, word for word.
    /// `standing` and `effect` give those terms, or names for them.
    pub fn demand(
        &self,
        system: &System,
        (family, mover): (usize, &Expr),
        standing: &dyn Fn(usize, &Expr, Time) -> Standing,
        effect: &dyn Fn(usize, &[Expr]) -> Expr,
    ) -> Expr {
        let same =
            |a: &[Expr], b: &[Expr]| all_of(a.iter().zip(b).map(|(a, b)| a.equals(b)).collect());
        let cells =
            |ids: &[ArrayId], time| Vec::from_iter(ids.iter().map(|id| system.any_cell(*id, time)));
        let is_kept = |ids: &[ArrayId]| same(&cells(ids, Time::Next), &cells(ids, Time::Now));
        let (is_quiet, is_shared_kept) =
            (is_kept(&[self.tick]), is_kept(&Vec::from_iter(self.shared.clone())));
        let [before, after] = [Time::Now, Time::Next].map(|time| standing(family, mover, time));
        let who = system.symbols.bind_one(&self.callers[family], &system.symbols.hole(), mover);
        let notes = |standing: &[Expr]| {
            same(&cells(&self.note, Time::Next), &[std::slice::from_ref(&who), standing].concat())
        };
        let zero = Expr::int(0);
        let values = [&before[1..], &after[1..]].concat();
        let performs = (0..self.effects.len()).map(|at| {
            all_of(vec![before[0].equals(&Expr::int(at as i128 + 1)), effect(at, &values)])
        });
        let event = |more: [Expr; 3]| {
            all_of([&[negated(&is_quiet), is_shared_kept.clone()], &more[..]].concat())
        };
        let own = any_of(vec![
            all_of(vec![is_quiet.clone(), is_shared_kept.clone(), same(&after, &before)]),
            all_of(vec![is_quiet.clone(), less(&after[0], &zero), any_of(performs.collect())]),
            event([before[0].equals(&zero), less(&zero, &after[0]), notes(&after)]),
            event([less(&before[0], &zero), after[0].equals(&zero), notes(&before)]),
        ]);
        let others = (0..system.families.len()).map(|other| {
            system.of_all(other, |index| {
                let stays =
                    same(&standing(other, index, Time::Next), &standing(other, index, Time::Now));
                if other == family {
                    implies(&negated(&index.equals(mover)), &stays)
                } else {
                    stays
                }
            })
        });
        all_of(vec![own, all_of(others.collect())])
    }

    /// The demand on a step along the edge.
    pub fn demand_on(&self, system: &System, edge: &Edge) -> Expr {
        let standing = |family: usize, index: &Expr, time: Time| {
            let pairs = self.standings[family].iter().map(|term| system.rank_pair(term, index));
            pairs.map(|[before, after]| if time == Time::Now { before } else { after }).collect()
        };
        let variables = [&self.arguments[..], &self.results].concat();
        let effect =
            |at: usize, values: &[Expr]| system.symbols.bind(&self.effects[at], &variables, values);
        self.demand(system, (edge.family, &edge.mover), &standing, &effect)
    }
}

impl System<'_> {
    pub(super) fn read_object(&mut self, goal: &Linearizable) -> Result<Object, GiveUp> {
        if self.rely.is_some() || self.stages.len() > 1 || !self.stages[0].is_parallel {
            return unsupported(
                "`linearizable` under a rely, or of a program that is not one `par`",
            );
        }
        let named = |name: &str| {
            Vec::from_iter(
                (0..goal.note.values.len()).map(|at| self.symbols.free(&format!("{name}{at}"))),
            )
        };
        let mut object = Object {
            tick: array_of(goal.note.tick),
            note: goal.note.content().into_iter().map(array_of).collect(),
            shared: BTreeSet::new(),
            effects: Vec::new(),
            arguments: named("argument"),
            results: named("result"),
            callers: Vec::new(),
            standings: Vec::new(),
        };
        self.read_effects(&goal.operations, &mut object)?;
        for family in 0..self.families.len() {
            let (caller, standing) = Calls { system: self, object: &object, family }.standing()?;
            object.callers.push(caller);
            object.standings.push(standing);
        }
        Ok(object)
    }

    fn is_shared(&self, id: ArrayId) -> bool {
        matches!(self.array(id).origin, Origin::Variable(id) if self.stated.variable(id).role == Role::Shared)
    }

    fn read_effects(
        &mut self,
        operations: &[Operation],
        object: &mut Object,
    ) -> Result<(), GiveUp> {
        let (stated, known, mut all) = (self.stated, self.assignments.len(), Vec::new());
        for operation in operations {
            let proc = &stated.procs[operation.specification.0];
            let scope = Vec::from_iter(
                proc.parameters.iter().map(|it| it.0.id).zip(object.arguments.clone()),
            );
            let Some(body) = stated.expanded(&proc.body, MAX_STATEMENTS) else {
                return unsupported("so long a specification");
            };
            let updates = self.effect(&typed::Expr::bool(true), &body, &scope)?;
            let is_touched = |id: &ArrayId| {
                updates.contains_key(id)
                    || updates.values().any(|it| self.names_any(it, &[*id].into()))
            };
            object
                .shared
                .extend(self.array_ids().filter(|id| self.is_shared(*id)).filter(is_touched));
            all.push(updates);
        }
        self.assignments.truncate(known);
        for updates in all {
            let new = |id: &ArrayId| {
                self.faultless(&self.after(&updates, Time::Now, &self.any_cell(*id, Time::Now)))
            };
            let stored =
                object.shared.iter().map(|id| self.any_cell(*id, Time::Next).equals(&new(id)));
            let results = object
                .results
                .iter()
                .zip(&object.note[2..])
                .map(|(result, id)| result.equals(&new(id)));
            let effect = Expr::and([new(&FAULT).not()].into_iter().chain(stored).chain(results));
            let is_beyond = |_: &Expr, symbol: &Symbol| match symbol {
                Symbol::Cell { array, offset, .. } => {
                    offset.is_some() || !object.shared.contains(array)
                }
                other => matches!(other, Symbol::Choice { .. } | Symbol::Quantified(_)),
            };
            if self.symbols.mentions(&effect, &is_beyond) {
                return unsupported("a specification with arrays or choices");
            }
            object.effects.push(effect);
        }
        Ok(())
    }
}

/// The calls of one family's threads. Its formulas are over the mover.
struct Calls<'a> {
    system: &'a System<'a>,
    object: &'a Object,
    family: usize,
}

impl Calls<'_> {
    /// What the edge notes, if it is a call or a return: the caller, and then a standing.
    fn event(&self, edge: &Edge) -> Option<Vec<Expr>> {
        self.object.note.iter().map(|id| edge.updates.get(id).cloned()).collect()
    }

    fn leaving(&self, point: i128) -> impl Iterator<Item = &Edge> {
        self.system
            .edges_of(self.family)
            .filter(move |edge| edge.points().0 == point && !edge.is_dead())
    }

    /// The number of a thread and its standing, over the hole.
    fn standing(&self) -> Result<(Expr, Standing), GiveUp> {
        let (system, hole) = (self.system, self.system.symbols.hole());
        let calls = system.edges_of(self.family).filter_map(|edge| Some((edge, self.event(edge)?)));
        let calls =
            Vec::from_iter(calls.filter(|(_, event)| event[1].as_int().is_some_and(|it| it > 0)));
        let caller = calls
            .first()
            .map_or(Expr::int(-1 - self.family as i128), |(_, event)| event[0].clone());
        let is_idle_group = calls.is_empty() && !system.families[self.family].is_single;
        if is_idle_group || calls.iter().any(|(_, event)| event[0] != caller) {
            return unsupported(
                "operations that call operations, or a `thread for` that calls none",
            );
        }
        let mut at_points = BTreeMap::new();
        for (call, event) in &calls {
            let arguments = event[2..].iter().map(|value| self.kept_in(call, value));
            let waiting: Option<Standing> =
                [Some(event[1].clone())].into_iter().chain(arguments).collect();
            let Some(waiting) = waiting else {
                return unsupported("an argument that no local keeps");
            };
            let mut pending = vec![call.points().1];
            while let Some(point) = pending.pop() {
                if let Entry::Vacant(new) = at_points.entry(point) {
                    let mut cases_left = MAX_CASES;
                    new.insert(self.served(&mut vec![point], &waiting, &mut cases_left)?);
                    pending.extend(
                        self.leaving(point)
                            .filter(|it| self.event(it).is_none())
                            .map(|it| it.points().1),
                    );
                }
            }
        }
        let point = system.point(self.family, &hole);
        let column = |at: usize| {
            let mut groups: indexmap::IndexMap<Expr, Vec<i128>> = indexmap::IndexMap::new();
            at_points.iter().for_each(|(point, it): (_, &Standing)| {
                groups.entry(it[at].clone()).or_default().push(*point)
            });
            groups.iter().fold(Expr::int(0), |others, (value, points)| {
                let value = system.of_thread(self.family, &hole, value);
                Expr::ite(&system.is_among(self.family, &point, points), &value, &others)
            })
        };
        Ok((
            system.of_thread(self.family, &hole, &caller),
            (0..self.object.note.len() - 1).map(column).collect(),
        ))
    }

    /// The value of an argument after the step of its call.
    fn kept_in(&self, call: &Edge, value: &Expr) -> Option<Expr> {
        let system = self.system;
        let locals =
            system.locals(self.family).into_iter().filter(|id| !self.object.note.contains(id));
        let cells = locals.map(|id| system.own_cell(id, Time::Now, &call.mover));
        let numbers =
            cells.map(|cell| if cell.sort() == value.sort() { cell } else { indicator(&cell) });
        let mut options =
            std::iter::once(value.clone()).filter(|it| !self.reads_shared(it)).chain(numbers);
        options.find(|kept| self.after(call, kept) == read_back(value))
    }

    fn after(&self, edge: &Edge, expr: &Expr) -> Expr {
        read_back(&self.system.after(&edge.updates, Time::Now, expr))
    }

    fn reads_shared(&self, expr: &Expr) -> bool {
        self.system.symbols.mentions(
            expr,
            &|_, it| matches!(it, Symbol::Cell { array, .. } if self.system.is_shared(*array)),
        )
    }

    fn may_be_moment(&self, edge: &Edge) -> bool {
        let is_access = |(id, new): (&ArrayId, &Expr)| {
            self.object.shared.contains(id)
                || *id != FAULT && !self.system.is_shared(*id) && self.reads_shared(new)
        };
        edge.kind != EdgeKind::Await && edge.guard.iter().any(|it| self.reads_shared(it))
            || edge.updates.iter().any(is_access)
    }

    /// The standing at the last of these points: that of the return, if the thread gets there with no
    /// further moment, and else `waiting`. The other points are the way there.
    fn served(
        &self,
        way: &mut Vec<i128>,
        waiting: &Standing,
        steps: &mut usize,
    ) -> Result<Standing, GiveUp> {
        let Some(left) = steps.checked_sub(1) else { return unsupported("so many ways to return") };
        *steps = left;
        let (mut standing, edges) =
            (waiting.clone(), Vec::from_iter(self.leaving(way[way.len() - 1])));
        for (number, edge) in edges.iter().enumerate() {
            let own = match self.event(edge) {
                Some(event) => event[1..].to_vec(),
                None if self.may_be_moment(edge) || way.contains(&edge.points().1) => {
                    waiting.clone()
                }
                None => {
                    way.push(edge.points().1);
                    let later = self.served(way, waiting, steps)?;
                    way.pop();
                    later.iter().map(|term| self.after(edge, term)).collect()
                }
            };
            // The first of two edges is taken wherever the second is not.
            let test = Expr::and(
                edge.guard.iter().map(|it| self.system.faultless(it)).filter(|_| number > 0),
            );
            standing = own
                .iter()
                .zip(&standing)
                .map(|(own, other)| Expr::ite(&test, own, other))
                .collect();
        }
        Ok(standing)
    }
}
