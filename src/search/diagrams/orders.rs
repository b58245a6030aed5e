//! The orders of the cells with which a diagram starts out.

use indexmap::IndexSet;

use crate::language::logic::Time;
use crate::search::system::System;
use crate::search::usage::Usage;

/// Orders of the slots that keep related cells together. In each, a counter comes before the
/// cells that its thread owns, as it tells whether they are dead, and the main thread's is first.
pub fn orders(system: &System, usage: &Usage) -> Vec<Vec<usize>> {
    let graph = &system.setting.graph;
    let counter = |thread: usize| system.slot(graph.counter(thread));
    // What a thread uses, in the order of its code; an array's cells come after its indices.
    let used = |thread: usize| {
        let edges = (0..graph.edges.len()).filter(|edge| graph.edges[*edge].from.thread == thread);
        let (mut scalars, mut arrays) = (IndexSet::<usize>::new(), IndexSet::<usize>::new());
        for edge in edges {
            let slots: Vec<usize> = usage.reads[edge].union(&usage.writes[edge]).copied().collect();
            let variable = |slot: &usize| {
                system.setting.model.owner(system.vars[*slot].cell).map(|v| v.first_cell)
            };
            for run in slots.chunk_by(|a, b| variable(a) == variable(b)) {
                (if run.len() > 2 { &mut arrays } else { &mut scalars }).extend(run);
            }
        }
        scalars.retain(|slot| !arrays.contains(slot));
        scalars.into_iter().chain(arrays).collect::<Vec<usize>>()
    };
    let threads = 0..graph.threads.len();
    let used: Vec<Vec<usize>> = threads.clone().map(used).collect();
    let users = |slot: &usize| used.iter().filter(|slots| slots.contains(slot)).count();
    let shared: Vec<bool> = (0..system.vars.len()).map(|slot| users(&slot) > 1).collect();

    // Along a pipeline, what a thread takes in lies above it and what it hands on below.
    let by_thread = |thread: usize| {
        let (common, own): (Vec<usize>, Vec<usize>) =
            used[thread].iter().partition(|slot| shared[**slot]);
        [counter(thread)].into_iter().chain(own).chain(common)
    };
    let threadwise: Vec<usize> = threads.clone().flat_map(by_thread).collect();
    let common = threadwise.iter().copied().filter(|slot| shared[*slot]);
    let forking = threads.clone().filter(|thread| !graph.descendants(*thread).is_empty());
    let shared_first = forking.map(counter).chain(common).chain(threadwise.clone()).collect();
    let control_first = threads.map(counter).chain(threadwise.clone()).collect();

    let complete = |front: Vec<usize>| {
        let mut order = IndexSet::<usize>::new();
        for slot in [counter(0)].into_iter().chain(front).chain(0..system.vars.len()) {
            let var = system.vars[slot];
            if system.setting.remembered.contains(&var) {
                order.insert(system.slot(var.at(Time::Old)));
            }
            order.insert(slot);
        }
        Vec::from_iter(order)
    };
    let distinct: IndexSet<Vec<usize>> =
        [threadwise, shared_first, control_first].into_iter().map(complete).collect();
    distinct.into_iter().collect()
}
