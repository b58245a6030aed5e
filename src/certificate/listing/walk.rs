//! The steps from one state, with the quiet ones merged into them.

use super::cost::{Bill, Item};
use super::rule::{Change, Code, Content, Values};
use super::steps::Steps;
use super::{Refusal, View};
use crate::certificate::Setting;
use crate::certificate::merging::{Merging, Watch, is_inward};
use crate::language::logic::Value;
use crate::language::logic::meter::{Work, spend};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::Location;

pub struct Walk<'a> {
    graph: &'a Graph,
    pub view: &'a View,
    merging: &'a Merging,
    /// By thread: the slot of its counter.
    pub counters: Vec<usize>,
    /// The slots of the latches' cells.
    watched: Vec<usize>,
    pub steps: &'a mut Steps,
    pub watch: &'a mut Watch,
    pub bill: &'a mut Bill,
}

impl<'a> Walk<'a> {
    pub fn new(
        setting: &'a Setting,
        view: &'a View,
        merging: &'a Merging,
        steps: &'a mut Steps,
        watch: &'a mut Watch,
        bill: &'a mut Bill,
    ) -> Result<Walk<'a>, Refusal> {
        let slot = |var| view.slot(var).ok_or(Refusal::Unsupported("a view that lacks a cell"));
        let counters = setting.counters().map(slot).collect::<Result<_, _>>()?;
        let watched = watch.cells().map(slot).collect::<Result<_, _>>()?;
        Ok(Walk { graph: &setting.graph, view, merging, counters, watched, steps, watch, bill })
    }

    /// Tells the watch what a thread's step has changed.
    pub fn note(&mut self, values: &Values, from: Location, state: &[Code], next: &[Code]) {
        let counter = |thread: usize| values.get(state[self.counters[thread]]).map(Value::number);
        self.watch.note_step(from, |thread| counter(thread) != Some(0));
        for slot in self.watched.iter().copied().filter(|slot| state[*slot] != next[*slot]) {
            let [before, after] =
                [state, next].map(|it| values.get(it[slot]).map_or(0, Value::number));
            self.watch.note(from.thread, self.view.cells[slot].var, before, after);
        }
    }

    pub fn location(&self, values: &Values, state: &[Code], thread: usize) -> Location {
        let at = values.get(state[self.counters[thread]]).map_or(0, |at| at.number() as usize);
        Location { thread, at }
    }

    /// The states after each edge that leaves a location.
    pub fn after(
        &mut self,
        values: &mut Values,
        state: &[Code],
        location: Location,
    ) -> Result<Vec<Vec<Code>>, Refusal> {
        self.after_any(values, state, self.graph.leaving(location))
    }

    fn after_any(
        &mut self,
        values: &mut Values,
        state: &[Code],
        edges: impl Iterator<Item = usize>,
    ) -> Result<Vec<Vec<Code>>, Refusal> {
        let mut found = Vec::new();
        for edge in edges {
            let changes = self.steps.edges[edge].changes(self.view, state, values, self.bill)?;
            found.extend(changes.iter().map(|change| changed(state, change)));
        }
        Ok(found)
    }

    /// Takes the quiet steps that are left, as the kernel's `quiet_runs.ML` does.
    pub fn settled(
        &mut self,
        values: &mut Values,
        mut state: Vec<Code>,
    ) -> Result<Vec<Code>, Refusal> {
        let (threads, mut idle, mut taken) = (self.merging.parts.keys(), 0, Vec::new());
        let graph = self.graph;
        let inward = |at| graph.leaving(at).filter(|edge| is_inward(graph, &graph.edges[*edge]));
        for thread in threads.clone().cycle() {
            let (before, lemmas) = (taken.len(), self.bill.count(Item::Lemma));
            while let location = self.location(values, &state, *thread)
                && self.merging.is_quiet(location)
                && let Some(next) = self.after_any(values, &state, inward(location))?.pop()
            {
                state = next;
                taken.push(location);
            }
            let length = taken.len() - before;
            spend(Work::ExploredStep, length);
            self.bill.add(Item::Run, length.min(1))?;
            if self.bill.count(Item::Lemma) > lemmas {
                self.bill.add(Item::Joined, length)?;
            }
            idle = if length == 0 { idle + 1 } else { 1 };
            if idle == threads.len() || self.watch.is_endless(taken.iter().copied()) {
                break;
            }
        }
        Ok(state)
    }
}

pub fn changed(state: &[Code], change: &Change) -> Vec<Code> {
    let mut next = state.to_vec();
    for (slot, content) in change {
        next[*slot] = match content {
            Content::Code(code) => *code,
            Content::From(source) => state[*source],
        };
    }
    next
}
