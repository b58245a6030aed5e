//! The reachable states as the view shows them, and the transitions between them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::cost::{Bill, Item};
use super::rule::{BLANK, Code, Rule, Values};
use super::walk::{Walk, changed};
use super::{Refusal, View};
use crate::language::logic::Expr;
use crate::language::logic::meter::{Work, spend};

/// States share their runs of so many slots.
const RUN: usize = 8;
/// So many states are expanded in any case.
const LEAST_STRETCH: usize = 1_000;

#[derive(Clone, Copy)]
pub struct Transition {
    /// None for the environment.
    pub thread: Option<u32>,
    pub to: u32,
}

/// A state is given by its number. The start states come first.
#[derive(Default)]
pub struct States {
    pub starts: usize,
    values: Values,
    runs: IndexSet<[Code; RUN], FxBuildHasher>,
    states: IndexSet<Box<[u32]>, FxBuildHasher>,
    /// Ordered by the state that they leave. Those of a state end at its entry in `ends`.
    transitions: Vec<Transition>,
    ends: Vec<usize>,
}

impl States {
    /// Once a step is in doubt it goes on for as long again, to find others, and stops.
    pub fn explore(mut walk: Walk) -> Result<States, Refusal> {
        let (mut all, view, threads) = (States::default(), walk.view, walk.counters.len());
        let blank = vec![[BLANK; RUN]; view.cells.len().div_ceil(RUN)].concat();
        let starts = walk.steps.start.changes(view, &blank, &mut all.values, walk.bill)?.to_vec();
        for change in &starts {
            let start = walk.settled(&mut all.values, changed(&blank, change))?;
            all.insert(&start, None);
        }
        all.starts = all.len();

        let mut undoubted = 0;
        while all.ends.len() < all.len().min(2 * undoubted + LEAST_STRETCH) {
            undoubted += usize::from(walk.watch.doubted.is_empty());
            let (from, before) = (all.ends.len(), all.transitions.len());
            let state = all.unpacked(from);
            for thread in 0..threads {
                let location = walk.location(&all.values, &state, thread);
                for next in walk.after(&mut all.values, &state, location)? {
                    walk.note(&all.values, location, &state, &next);
                    let next = walk.settled(&mut all.values, next)?;
                    let to = all.insert(&next, Some((from, &state)));
                    all.transitions.push(Transition { thread: Some(thread as u32), to });
                }
            }
            if let Some(rule) = &mut walk.steps.environment {
                for change in rule.changes(view, &state, &mut all.values, walk.bill)? {
                    let to = all.insert(&changed(&state, change), Some((from, &state)));
                    all.transitions.push(Transition { thread: None, to });
                }
            }
            all.ends.push(all.transitions.len());
            let taken = all.transitions.len() - before;
            spend(Work::ExploredStep, 2 * (threads + taken));
            walk.bill.add(Item::State, 1)?;
            walk.bill.add(Item::Thread, threads)?;
            walk.bill.add(Item::Transition, taken)?;
        }
        Ok(all)
    }

    /// Adds a state. Most of its runs are those of the one that it comes `from`.
    fn insert(&mut self, state: &[Code], from: Option<(usize, &[Code])>) -> u32 {
        let after = state.as_chunks::<RUN>().0;
        let run = |index: usize| match from {
            Some((from, before)) if before.as_chunks::<RUN>().0[index] == after[index] => {
                self.states[from][index]
            }
            _ => self.runs.insert_full(after[index]).0 as u32,
        };
        let packed = (0..after.len()).map(run).collect();
        self.states.insert_full(packed).0 as u32
    }

    fn unpacked(&self, state: usize) -> Vec<Code> {
        self.states[state].iter().flat_map(|run| self.runs[*run as usize]).collect()
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn transitions(&self) -> usize {
        self.transitions.len()
    }

    pub fn leaving(&self, state: usize) -> &[Transition] {
        let first = state.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.transitions[first..self.ends[state]]
    }

    pub fn can_move(&self, state: usize) -> bool {
        self.leaving(state).iter().any(|transition| transition.thread.is_some())
    }

    /// By state: whether the formula holds.
    pub fn satisfying(
        &mut self,
        view: &View,
        formula: &Expr,
        bill: &mut Bill,
    ) -> Result<Vec<bool>, Refusal> {
        let guard = formula.expand_elements().conjuncts();
        let mut rule = Rule::plain(&guard, Vec::new(), bill)?;
        let count = self.len();
        bill.add(Item::Test, count)?;
        let holds = |state: usize| {
            spend(Work::ExploredStep, 1);
            let codes = self.unpacked(state);
            Ok(!rule.changes(view, &codes, &mut self.values, bill)?.is_empty())
        };
        (0..count).map(holds).collect()
    }
}
