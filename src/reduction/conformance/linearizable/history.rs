//! The calls of one computation, and the orders in which they could have taken effect.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::explanations::Event;
use super::object::Object;
use crate::certificate::solver::GiveUp;
use crate::language::logic::Var;
use crate::language::logic::meter::{Work, spend};
use crate::reduction::conformance::follower::Letter;
use crate::system::semantics::Replay;

pub struct Call {
    /// The index of its request.
    pub request: usize,
    /// The indices of its events.
    pub called: usize,
    pub returned: Option<usize>,
}

pub struct History {
    /// Each with the index of its move.
    pub events: Vec<(usize, Event)>,
    pub calls: Vec<Call>,
    /// The index of the object's first state.
    pub start: usize,
}

/// Calls by their indices, each with a result.
pub type Order = Vec<(usize, Vec<i128>)>;

impl History {
    pub fn new(
        replay: &Replay,
        tick: Var,
        note: &[Var],
        object: &mut Object,
    ) -> Result<History, GiveUp> {
        let values = |at: usize, cells: &[Var]| -> Letter {
            cells.iter().map(|var| replay.configs[at].state[var.cell].clone()).collect()
        };
        let flips = |at: &usize| values(*at, &[tick]) != values(at + 1, &[tick]);
        let events = (0..replay.fired.len()).filter(flips);
        let events = Vec::from_iter(events.map(|at| (at, Event::of(&values(at + 1, note)))));
        let mut calls = Vec::new();
        for (called, (_, event)) in events.iter().enumerate().filter(|(_, it)| !it.1.is_return) {
            let returned =
                (called + 1..events.len()).find(|at| events[*at].1.caller == event.caller);
            let request = object.request((event.operation, event.values.clone()))?;
            calls.push(Call { request, called, returned });
        }
        let outset = values(0, &object.cells);
        Ok(History { events, calls, start: object.states.insert_full(outset).0 })
    }

    /// The calls that can take effect next after those of `done`, each with an outcome that fits what
    /// it has returned. The call `free` may have any.
    fn continuations(
        &self,
        done: &Order,
        state: usize,
        free: Option<usize>,
        object: &mut Object,
    ) -> Result<Vec<(Order, usize)>, GiveUp> {
        spend(Work::ExploredStep, 1);
        let left =
            || self.calls.iter().enumerate().filter(|(at, _)| done.iter().all(|it| it.0 != *at));
        let first_return = left().filter_map(|(_, call)| call.returned).min();
        let mut all = Vec::new();
        for (at, call) in left().filter(|(_, it)| first_return.is_none_or(|end| it.called < end)) {
            let returned = call.returned.filter(|_| free != Some(at));
            for outcome in object.outcomes(state, call.request)? {
                if returned.is_none_or(|event| self.events[event].1.values == outcome.result) {
                    all.push(([&done[..], &[(at, outcome.result)]].concat(), outcome.next));
                }
            }
        }
        Ok(all)
    }

    /// How many beginnings of orders there are, as the kernel goes through them all. None if they
    /// are more than `limit`.
    pub fn count_orders(&self, limit: usize, object: &mut Object) -> Result<Option<usize>, GiveUp> {
        let (mut pending, mut count) = (vec![(Order::new(), self.start)], 0);
        while let Some((done, state)) = pending.pop().filter(|_| count <= limit) {
            count += 1;
            pending.extend(self.continuations(&done, state, None, object)?);
        }
        Ok((count <= limit).then_some(count))
    }

    /// The index of the call that the last event ends.
    pub fn last_call(&self) -> usize {
        let ends = |call: &Call| call.returned == Some(self.events.len() - 1);
        self.calls.iter().position(ends).expect("only a return can lack an explanation")
    }

    /// For each result that the last call could have had, an order that explains all other results.
    pub fn alternatives(&self, object: &mut Object) -> Result<BTreeMap<Vec<i128>, Order>, GiveUp> {
        let (last, mut found, mut seen) = (self.last_call(), BTreeMap::new(), FxHashSet::default());
        let mut pending = std::collections::VecDeque::from([(Order::new(), self.start)]);
        while let Some((done, state)) = pending.pop_front() {
            let mut sorted = done.clone();
            sorted.sort();
            if !seen.insert((sorted, state)) {
                continue;
            }
            let result = |call: usize| done.iter().find(|it| it.0 == call).map(|it| &it.1);
            let is_explained =
                |at: usize| self.calls[at].returned.is_none() || result(at).is_some();
            match result(last).filter(|_| (0..self.calls.len()).all(is_explained)) {
                Some(result) => _ = found.entry(result.clone()).or_insert(done.clone()),
                None => pending.extend(self.continuations(&done, state, Some(last), object)?),
            }
        }
        Ok(found)
    }
}
