//! The cells of a system, by who writes them.

use std::collections::{BTreeMap, BTreeSet};

use crate::language::logic::Var;
use crate::search::config::pairs::{MAX_SHARED, MAX_VIEWED_CELLS, THREADS};
use crate::search::system::System;

/// A thread without children.
pub struct Party {
    pub thread: usize,
    /// The cells that it alone writes, its counter, and the counters of its ancestors.
    pub cells: Vec<Var>,
}

pub struct Parties {
    pub own: Vec<Party>,
    pub shared: Vec<Var>,
}

/// Whether there may be parties, once the wide cells are narrowed.
pub fn may_apply(system: &System) -> bool {
    system.is_numeric(MAX_VIEWED_CELLS) && THREADS.contains(&leaves(system).len())
}

fn leaves(system: &System) -> Vec<usize> {
    let graph = &system.setting.graph;
    (0..graph.threads.len()).filter(|thread| graph.descendants(*thread).is_empty()).collect()
}

impl Parties {
    /// None unless there are some threads, and every cell has few values.
    pub fn of(system: &System) -> Option<Parties> {
        if !may_apply(system) || system.has_wide_cell() {
            return None;
        }
        let (graph, leaves) = (&system.setting.graph, leaves(system));
        let mut writers: BTreeMap<Var, BTreeSet<Option<usize>>> = BTreeMap::new();
        for (index, transition) in system.transitions.iter().enumerate() {
            let thread = graph.edges.get(index).map(|edge| edge.from.thread);
            for var in transition.updates.keys().filter(|var| graph.counted(var.cell).is_none()) {
                writers.entry(*var).or_default().insert(thread);
            }
        }
        let party = |thread: &usize| {
            let written = writers.iter().filter(|(_, all)| all.iter().eq([&Some(*thread)]));
            let above = graph.forks_above(*thread).map(|fork| fork.thread);
            let counters = above.chain([*thread]).map(|thread| graph.counter(thread));
            Party { thread: *thread, cells: written.map(|(var, _)| *var).chain(counters).collect() }
        };
        let own = Vec::from_iter(leaves.iter().map(party));
        let is_shared = |var: &Var| own.iter().all(|party| !party.cells.contains(var));
        let shared = Vec::from_iter(system.vars.iter().copied().filter(is_shared));
        (shared.len() <= MAX_SHARED).then_some(Parties { own, shared })
    }
}
