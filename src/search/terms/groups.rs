//! Threads that have no changing cell in common. Their states are listed apart, so that the lists
//! add up where one list of both would multiply.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::language::logic::{Expr, Time, Var};
use crate::search::system::System;

/// The changing cells of each group. The counters of threads with children are in every group.
pub fn groups(system: &System, fixed: &BTreeSet<Var>) -> Vec<BTreeSet<Var>> {
    let graph = &system.setting.graph;
    let is_parent = |thread: usize| !graph.descendants(thread).is_empty();
    let changing = system.vars.iter().copied().filter(|var| !fixed.contains(var));
    let (common, own): (Vec<Var>, Vec<Var>) =
        changing.partition(|var| graph.counted(var.cell).is_some_and(is_parent));

    let mut joined = UnionFind::new(system.vars.len());
    for (index, step) in system.transitions.iter().enumerate() {
        // What a parent does happens before or after all its children's steps.
        let by_parent = graph.edges.get(index).is_some_and(|edge| is_parent(edge.from.thread));
        let read = Expr::vars_of(step.updates.values().chain([&step.guard]));
        let read = read.into_iter().filter(|var| !var.is_choice() && var.time == Time::Now);
        let used = read.chain(step.updates.keys().copied()).filter(|var| own.contains(var));
        let used = used.filter(|var| !by_parent || graph.counted(var.cell).is_none());
        let slots = Vec::from_iter(used.map(|var| system.slot(var)));
        for pair in slots.windows(2) {
            joined.union(pair[0], pair[1]);
        }
    }
    let mut groups = BTreeMap::<usize, BTreeSet<Var>>::new();
    for var in own {
        groups.entry(joined.find_mut(system.slot(var))).or_default().insert(var);
    }
    // Cells that only parents or the environment use go with every group.
    let has_thread = |cells: &BTreeSet<Var>| cells.iter().any(|v| graph.counted(v.cell).is_some());
    let (mut threads, loose): (Vec<_>, Vec<_>) = groups.into_values().partition(has_thread);
    if threads.is_empty() {
        threads.push(BTreeSet::new());
    }
    for cells in &mut threads {
        cells.extend(loose.iter().flatten().chain(&common));
    }
    threads
}
