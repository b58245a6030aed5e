//! The local states of one thread: the values that its own cells have had together.
//!
//! No other thread can tell when a private step is taken. So the local states that private steps
//! lead through form one class, and what is seen with one of them counts for all.

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::boxes::separating;
use super::parties::Party;
use super::table::MAX_CLASSES;
use crate::language::logic::{Expr, Value};
use crate::search::config::pairs::{MAX_LOCAL_STATES, MAX_PRIVATE_STEPS};
use crate::search::system::{Point, System};

type Local = Vec<i128>;

pub struct Locals<'a> {
    system: &'a System<'a>,
    party: Party,
    /// Each with the number of its class.
    known: IndexMap<Local, usize, FxBuildHasher>,
    /// By class: the local state in which its private steps end.
    ends: IndexSet<Local, FxBuildHasher>,
}

impl<'a> Locals<'a> {
    pub fn new(system: &'a System<'a>, party: Party) -> Locals<'a> {
        Locals { system, party, known: IndexMap::default(), ends: IndexSet::default() }
    }

    pub fn classes(&self) -> usize {
        self.ends.len()
    }

    fn local(&self, point: &Point) -> Local {
        self.party.cells.iter().map(|var| point[self.system.slot(*var)].number()).collect()
    }

    /// The state after the thread's next step, if its edges there are `allowed` and do not choose.
    pub fn successor(&self, point: &Point, allowed: impl Fn(usize) -> bool) -> Option<Point> {
        let system = self.system;
        let mut edges = system.setting.graph.leaving(system.location(self.party.thread, point));
        let is_plain = |edge: usize| allowed(edge) && system.transitions[edge].inputs.is_empty();
        edges.clone().all(is_plain).then(|| edges.find_map(|e| system.successor(e, point, &[])))?
    }

    /// The class of the local state in the point, which may be new. None if there is no room.
    pub fn class(&mut self, point: &Point, is_private: &[bool]) -> Option<usize> {
        if let Some(class) = self.known.get(&self.local(point)) {
            return Some(*class);
        }
        let private_step = |point: &Point| self.successor(point, |edge| is_private[edge]);
        let run = std::iter::successors(Some(point.clone()), private_step);
        let run = Vec::from_iter(run.take(MAX_PRIVATE_STEPS).map(|point| self.local(&point)));
        if self.known.len() >= MAX_LOCAL_STATES || self.ends.len() == MAX_CLASSES {
            return None;
        }
        let known = run.iter().find_map(|local| self.known.get(local)).copied();
        let class = known.unwrap_or_else(|| self.ends.insert_full(run[run.len() - 1].clone()).0);
        for local in run {
            self.known.entry(local).or_insert(class);
        }
        Some(class)
    }

    /// Gives the point the last local state of a class.
    pub fn put(&self, class: usize, point: &mut Point) {
        for (var, number) in self.party.cells.iter().zip(&self.ends[class]) {
            point[self.system.slot(*var)] = Value::of_number(var.sort, *number);
        }
    }

    /// If the local state in the point is new: a formula that holds of it and of no known one.
    pub fn unknown(&self, point: &Point) -> Option<Expr> {
        let local = Some(self.local(point)).filter(|local| !self.known.contains_key(local))?;
        let known = Vec::from_iter(self.known.keys().map(Vec::as_slice));
        Some(separating(self.system, &self.party.cells, &[&local], &known))
    }

    /// Of the known local states, it holds in those of these classes.
    pub fn formula(&self, classes: &FixedBitSet) -> Expr {
        let side = |inside: bool| {
            let locals = self.known.iter().filter(|(_, class)| classes.contains(**class) == inside);
            Vec::from_iter(locals.map(|(local, _)| local.as_slice()))
        };
        separating(self.system, &self.party.cells, &side(true), &side(false))
    }
}
