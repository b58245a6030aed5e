//! Strongly connected components.

use super::meter::{Work, spend};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The component of each vertex. An edge never leads to a component with a greater number.
pub fn components(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
    let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (nodes[from], nodes[to])));
    spend(Work::GraphEdge, count + graph.edge_count());
    let mut component = vec![0; count];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| component[node.index()] = number);
    }
    component
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_share_a_number_and_edges_lead_down() {
        let found = super::components(5, [(0, 1), (1, 2), (2, 1), (2, 3), (4, 0)]);
        assert_eq!(found[1], found[2]);
        assert!(found[4] > found[0] && found[0] > found[1] && found[2] > found[3], "{found:?}");
    }
}
