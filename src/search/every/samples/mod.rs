//! States that small instances reach. A guess at an invariant must hold in all of them.

mod compiled;
mod explorer;
mod traits;
mod views;
mod world;

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use tracing::debug;

pub use self::compiled::Compiled;
use self::explorer::Explorer;
pub use self::traits::{Detail, tests_of};
pub use self::views::{View, Views};
pub use self::world::{Frame, Layout, State, evaluate};
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::Expr;
use crate::search::config::every_samples::{DEPTH, JUDGING, SMALL};
use crate::search::every::no_invariant;
use crate::search::every::system::System;

/// A thread's edge and index; none for the environment.
pub type Mover = Option<(usize, i128)>;

/// A step between two of an instance's states, by their indices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Link {
    pub from: usize,
    pub mover: Mover,
    pub to: usize,
}

#[derive(Clone)]
pub struct Instance {
    pub layout: Layout,
    /// Each with the state in which its run started. Those come first.
    pub states: IndexSet<(State, Rc<State>), FxBuildHasher>,
    pub starts: usize,
    pub links: IndexSet<Link, FxBuildHasher>,
}

pub struct Samples {
    pub instances: Vec<Instance>,
}

impl Samples {
    /// Explores the instance for each of these lists of the parameters' values.
    pub fn new(
        system: &System,
        instances: &[Vec<i128>],
        budget: &Budget,
    ) -> Result<Samples, GiveUp> {
        let mut samples = Samples { instances: Vec::new() };
        for layout in instances.iter().filter_map(|values| Layout::new(system, values)) {
            budget.check()?;
            samples.instances.push(Explorer::new(system, &layout).run());
        }
        let states: usize = samples.instances.iter().map(|one| one.states.len()).sum();
        debug!(states, "sampled small instances");
        if states == 0 {
            return no_invariant("no start state of a small instance was found to learn from");
        }
        Ok(samples)
    }

    /// The same, with many more states of the smallest instances.
    pub fn deepened(&self, system: &System) -> Samples {
        let mut instances = self.instances.clone();
        let is_small = |it: &&mut Instance| it.layout.parameters.iter().all(|value| *value < SMALL);
        let (mut small, mut room) = (Vec::from_iter(instances.iter_mut().filter(is_small)), DEPTH);
        small.sort_by_key(|instance| std::cmp::Reverse(instance.states.len()));
        while let Some(instance) = small.pop() {
            let (layout, known) = (instance.layout.clone(), instance.states.len());
            Explorer::new(system, &layout).deepen(instance, room / (1 + small.len()));
            room = room.saturating_sub(instance.states.len() - known);
        }
        debug!(added = DEPTH - room, "sampled further");
        Samples { instances }
    }

    /// Whether the formula, which has no free variable, holds in every sample.
    pub fn satisfy(&self, system: &System, formula: &Expr) -> bool {
        self.instances.iter().all(|instance| {
            instance.faultless().all(|at| instance.frame(system, at).holds(formula))
        })
    }
}

impl Instance {
    pub fn state(&self, at: usize) -> &State {
        &self.states[at].0
    }

    /// Nothing that follows a fault matters.
    pub fn faultless(&self) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(|at| self.state(*at)[0] == 0)
    }

    /// A state, with the start of its run for `Old`.
    pub fn frame<'a>(&'a self, system: &'a System<'a>, at: usize) -> Frame<'a> {
        Frame::new(system, &self.layout, self.state(at)).beside(&self.states[at].1)
    }

    /// The state before a step, with the one after it for `Next`.
    pub fn across<'a>(&'a self, system: &'a System<'a>, link: &Link) -> Frame<'a> {
        Frame::new(system, &self.layout, self.state(link.from)).beside(self.state(link.to))
    }

    /// Enough of the steps that do not fault to judge a guess, evenly spread.
    pub fn some_links(&self) -> impl Iterator<Item = &Link> {
        let spread = self.links.iter().step_by(1 + self.links.len() / JUDGING);
        spread.filter(|link| self.state(link.to)[0] == 0)
    }

    /// By state: whether such links lead to it from one of the `first`.
    pub fn reached(&self, first: Vec<usize>, follows: impl Fn(&Link) -> bool) -> Vec<bool> {
        let mut next = vec![Vec::new(); self.states.len()];
        self.links.iter().filter(|it| follows(it)).for_each(|it| next[it.from].push(it.to));
        let (mut reached, mut pending) = (vec![false; self.states.len()], first);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut reached[state], true) {
                pending.extend(&next[state]);
            }
        }
        reached
    }

    /// A shortest way from a start state to one that is wanted, and that state.
    pub fn way_to(&self, is_wanted: impl Fn(usize) -> bool) -> Option<(Vec<Link>, usize)> {
        let mut next = vec![Vec::new(); self.states.len()];
        self.links.iter().for_each(|link| next[link.from].push(*link));
        let mut entered: IndexMap<usize, Option<Link>> =
            (0..self.starts).map(|at| (at, None)).collect();
        let mut position = 0;
        let last = loop {
            let (&state, _) = entered.get_index(position)?;
            if is_wanted(state) {
                break state;
            }
            next[state].iter().for_each(|link| _ = entered.entry(link.to).or_insert(Some(*link)));
            position += 1;
        };
        let mut way = Vec::from_iter(std::iter::successors(entered[&last], |it| entered[&it.from]));
        way.reverse();
        Some((way, last))
    }

    fn add(&mut self, from: usize, (mover, after): (Mover, State)) -> usize {
        let (to, _) = self.states.insert_full((after, self.states[from].1.clone()));
        self.links.insert(Link { from, mover, to });
        to
    }
}
