//! The steps that may use the cells of other threads without making their steps noticeable.

use std::collections::{BTreeMap, BTreeSet};

use super::footprint::Footprint;
use crate::system::model::FAULT;
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Location};

/// The steps that may let other threads start, with those threads. Such a thread begins with a wait,
/// and never comes back to it. That it still waits is left to the [`super::Watch`].
pub fn handovers(
    graph: &Graph,
    steps: &BTreeMap<Location, Footprint>,
) -> BTreeMap<Location, BTreeSet<usize>> {
    let mut found = BTreeMap::<_, BTreeSet<usize>>::new();
    for (start, wait) in steps.iter().filter(|(at, _)| at.at == 0 && is_wait(graph, **at)) {
        let thread = start.thread;
        if graph.edges.iter().any(|edge| edge.from.thread == thread && edge.to == 0) {
            continue;
        }
        let opens = |(at, step): &(&Location, &Footprint)| {
            let ancestor = graph.common_ancestor(at.thread, thread);
            ![at.thread, thread].contains(&ancestor) && !step.writes.is_disjoint(&wait.tests)
        };
        for (location, _) in steps.iter().filter(opens) {
            found.entry(*location).or_default().insert(thread);
        }
    }
    found
}

/// Whether the step is all that a `loop` does, and only waits.
pub fn is_watcher(graph: &Graph, location: Location, step: &Footprint) -> bool {
    let turn = Location { at: graph.node(location).next, ..location };
    let returns = |turn: Location| {
        let node = graph.node(turn);
        matches!(&node.action, Action::Test(guard, _) if guard.holds.is_true() && guard.defined.is_true())
            && node.next == location.at
    };
    is_wait(graph, location) && !step.chooses && turn.at < graph.exit(turn.thread) && returns(turn)
}

/// Whether the step changes no cell, and cannot fault.
fn is_wait(graph: &Graph, location: Location) -> bool {
    let mut written = graph.edges[graph.leaving(location)].iter().flat_map(|it| it.updates.keys());
    matches!(graph.node(location).action, Action::Act(_))
        && written.all(|var| *var != FAULT && graph.counted(var.cell).is_some())
}
