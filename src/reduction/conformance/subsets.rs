//! The monitor whose state is the set of all ways to explain what has been shown so far.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::follower::{Follower, Letter, Tables};
use crate::certificate::solver::GiveUp;

/// How an explanation comes from an earlier one, or from a start.
#[derive(Clone)]
pub struct Hop<W> {
    pub from: usize,
    pub way: W,
}

/// By the number of the explanation that they lead to.
pub type Hops<W> = BTreeMap<usize, Hop<W>>;

/// A specification that need not be deterministic. It numbers its explanations.
pub trait Explainer {
    type Way;

    fn first(&mut self, outset: &Letter) -> Result<Hops<Self::Way>, GiveUp>;

    fn next(&mut self, earlier: &[usize], letter: &Letter) -> Result<Hops<Self::Way>, GiveUp>;

    /// Whether it explains that the program has finished.
    fn is_final(&self, explanation: usize) -> bool;
}

pub struct Subsets<E: Explainer> {
    pub explainer: E,
    /// The first is empty.
    sets: IndexSet<Vec<usize>>,
    /// By the state before, which is 0 at the start, and the letter.
    hops: FxHashMap<(usize, Letter), Hops<E::Way>>,
}

impl<E: Explainer> Subsets<E> {
    pub fn new(explainer: E) -> Subsets<E> {
        Subsets { explainer, sets: IndexSet::from([Vec::new()]), hops: FxHashMap::default() }
    }

    fn enter(&mut self, state: usize, letter: &Letter, hops: Hops<E::Way>) -> Option<usize> {
        let (next, _) = self.sets.insert_full(hops.keys().copied().collect());
        self.hops.insert((state, letter.clone()), hops);
        (next > 0).then_some(next)
    }

    /// How the explanation comes about when the monitor follows the letter from this state.
    pub fn hop(&self, state: usize, letter: &Letter, explanation: usize) -> &Hop<E::Way> {
        &self.hops[&(state, letter.clone())][&explanation]
    }

    /// For each state, the explanations that a proof has to keep: one at least, a final one where
    /// the program can finish, and those from which the kept ones of later states come.
    pub fn needed(&self, tables: &Tables) -> Vec<Vec<usize>> {
        let mut incoming = vec![Vec::new(); self.sets.len()];
        tables.moves.iter().for_each(|(from, to)| incoming[*to].push(*from));
        let mut needed = vec![BTreeSet::new(); self.sets.len()];
        for state in (1..self.sets.len()).rev() {
            let finishes = tables.finishing.contains(&state);
            let serves = |it: &&usize| !finishes || self.explainer.is_final(**it);
            let one = needed[state].iter().chain(&self.sets[state]).find(serves);
            let mut pending = Vec::from_iter(one.map(|explanation| (state, *explanation)));
            while let Some((state, explanation)) = pending.pop() {
                if needed[state].insert(explanation) {
                    pending.extend(incoming[state].iter().map(|(before, letter)| {
                        (*before, self.hop(*before, &tables.letters[*letter], explanation).from)
                    }));
                }
            }
        }
        needed.into_iter().map(Vec::from_iter).collect()
    }
}

impl<E: Explainer> Follower for Subsets<E> {
    fn start(&mut self, outset: &Letter) -> Result<Option<usize>, GiveUp> {
        let hops = self.explainer.first(outset)?;
        Ok(self.enter(0, outset, hops))
    }

    fn after(&mut self, state: usize, letter: &Letter) -> Result<Option<usize>, GiveUp> {
        let hops = self.explainer.next(&self.sets[state], letter)?;
        Ok(self.enter(state, letter, hops))
    }

    fn may_finish(&self, state: usize) -> bool {
        self.sets[state].iter().any(|it| self.explainer.is_final(*it))
    }
}
