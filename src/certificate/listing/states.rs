//! The reachable states as the view shows them, and the transitions between them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::cost::{Bill, Item};
use super::rule::{BLANK, Change, Code, Content, Rule, Values};
use super::steps::Steps;
use super::{Refusal, View};
use crate::certificate::Setting;
use crate::language::logic::Expr;
use crate::language::logic::meter::{Work, spend};
use crate::system::semantics::graph::Location;

/// States share their runs of so many slots.
const RUN: usize = 8;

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
    pub fn explore(
        setting: &Setting,
        view: &View,
        steps: &mut Steps,
        bill: &mut Bill,
    ) -> Result<States, Refusal> {
        let (graph, mut all) = (&setting.graph, States::default());
        let blank = vec![[BLANK; RUN]; view.cells.len().div_ceil(RUN)].concat();
        for change in steps.start.changes(view, &blank, &mut all.values, bill)? {
            all.insert(&blank, None, change);
        }
        all.starts = all.len();
        let counters = setting.counters().map(|counter| view.slot(counter));
        let counters: Vec<usize> =
            counters.collect::<Option<_>>().ok_or(Refusal::Unsupported("a missing counter"))?;

        while all.ends.len() < all.len() {
            let (from, before) = (all.ends.len(), all.transitions.len());
            let state = all.unpacked(from);
            let mut take = |all: &mut States, rule: &mut Rule, thread| -> Result<(), Refusal> {
                for change in rule.changes(view, &state, &mut all.values, bill)? {
                    let to = all.insert(&state, Some(from), change);
                    all.transitions.push(Transition { thread, to });
                }
                Ok(())
            };
            for (thread, counter) in counters.iter().enumerate() {
                let at = all.values.get(state[*counter]).map_or(0, |at| at.number() as usize);
                for edge in graph.leaving(Location { thread, at }) {
                    take(&mut all, &mut steps.edges[edge], Some(thread as u32))?;
                }
            }
            if let Some(rule) = &mut steps.environment {
                take(&mut all, rule, None)?;
            }
            all.ends.push(all.transitions.len());
            let taken = all.transitions.len() - before;
            spend(Work::ExploredStep, 2 * (counters.len() + taken));
            bill.add(Item::State, 1)?;
            bill.add(Item::Thread, counters.len())?;
            bill.add(Item::Transition, taken)?;
        }
        Ok(all)
    }

    /// Adds what the change makes of a state, which has the number `from` unless it is blank.
    fn insert(&mut self, state: &[Code], from: Option<usize>, change: &Change) -> u32 {
        let mut next = state.to_vec();
        for (slot, content) in change {
            next[*slot] = match content {
                Content::Code(code) => *code,
                Content::From(source) => state[*source],
            };
        }
        let (before, after) = (state.as_chunks::<RUN>().0, next.as_chunks::<RUN>().0);
        let run = |index: usize| match from {
            Some(from) if before[index] == after[index] => self.states[from][index],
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
        let mut rule = Rule::new(&guard, Vec::new(), Vec::new(), |_| None, bill)?;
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
