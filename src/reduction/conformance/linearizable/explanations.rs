//! The ways to explain a history: a state of the object, and which open calls have taken effect.
//!
//! A call takes effect only when it has to, which is just before a return. That loses nothing, as
//! an effect can be put off for as long as no call returns.

use std::collections::{BTreeMap, VecDeque};

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::object::{Object, Outcome};
use crate::certificate::solver::GiveUp;
use crate::language::logic::Value;
use crate::language::logic::meter::{Work, spend};
use crate::reduction::conformance::follower::Letter;
use crate::reduction::conformance::subsets::{Explainer, Hop, Hops};

/// A call or a return, as its note has it.
#[derive(Clone)]
pub struct Event {
    pub caller: i128,
    /// The number of the operation.
    pub operation: i128,
    pub is_return: bool,
    pub values: Vec<i128>,
}

impl Event {
    pub fn of(letter: &[Value]) -> Event {
        let numbers = Vec::from_iter(letter.iter().map(Value::number));
        let (caller, code) = (numbers[0], numbers[1]);
        Event { caller, operation: code.abs(), is_return: code < 0, values: numbers[2..].to_vec() }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Status {
    /// With the index of the request.
    Waiting(usize),
    /// With the result.
    Served(Vec<i128>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Explanation {
    /// The index of the object's state.
    pub state: usize,
    /// By caller.
    pub open: BTreeMap<i128, Status>,
}

/// A call takes effect in a state.
#[derive(Clone)]
pub struct Effect {
    pub caller: i128,
    pub request: usize,
    pub state: usize,
    pub outcome: Outcome,
}

pub struct Explanations<'a> {
    pub object: Object<'a>,
    pub all: IndexSet<Explanation>,
}

impl<'a> Explanations<'a> {
    pub fn new(object: Object<'a>) -> Explanations<'a> {
        Explanations { object, all: IndexSet::new() }
    }

    /// The explanations after a return, with the effects that lead there.
    fn after_return(
        &mut self,
        earlier: &[usize],
        event: &Event,
    ) -> Result<Hops<Vec<Effect>>, GiveUp> {
        let start = |from: &usize| (self.all[*from].clone(), Hop { from: *from, way: Vec::new() });
        let mut pending = VecDeque::from_iter(earlier.iter().map(start));
        let (mut seen, mut hops) = (FxHashSet::default(), Hops::new());
        while let Some((mut now, hop)) = pending.pop_front() {
            spend(Work::ExploredStep, 1);
            if !seen.insert(now.clone()) {
                continue;
            }
            if let Some(Status::Served(result)) = now.open.get(&event.caller) {
                if *result == event.values {
                    now.open.remove(&event.caller);
                    hops.entry(self.all.insert_full(now).0).or_insert(hop);
                }
                continue;
            }
            for (&caller, status) in &now.open {
                let Status::Waiting(request) = *status else { continue };
                for outcome in self.object.outcomes(now.state, request)? {
                    let mut next = Explanation { state: outcome.next, open: now.open.clone() };
                    next.open.insert(caller, Status::Served(outcome.result.clone()));
                    let mut hop = hop.clone();
                    hop.way.push(Effect { caller, request, state: now.state, outcome });
                    pending.push_back((next, hop));
                }
            }
        }
        Ok(hops)
    }
}

impl Explainer for Explanations<'_> {
    type Way = Vec<Effect>;

    fn first(&mut self, outset: &Letter) -> Result<Hops<Vec<Effect>>, GiveUp> {
        let (state, _) = self.object.states.insert_full(outset.clone());
        let (only, _) = self.all.insert_full(Explanation { state, open: BTreeMap::new() });
        Ok(Hops::from([(only, Hop { from: only, way: Vec::new() })]))
    }

    fn next(&mut self, earlier: &[usize], letter: &Letter) -> Result<Hops<Vec<Effect>>, GiveUp> {
        let event = Event::of(letter);
        if event.is_return {
            return self.after_return(earlier, &event);
        }
        let request = self.object.request((event.operation, event.values))?;
        let called = |from: &usize| {
            let mut next = self.all[*from].clone();
            next.open.insert(event.caller, Status::Waiting(request));
            (self.all.insert_full(next).0, Hop { from: *from, way: Vec::new() })
        };
        Ok(earlier.iter().map(called).collect())
    }

    fn is_final(&self, _: usize) -> bool {
        true
    }
}
