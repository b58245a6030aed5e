//! The control points for which the labels `end`, `progress` and `accept` count.

use std::collections::BTreeSet;

use super::automaton::{Edge, Node, NodeId};
use super::builder::{Builder, Point};
use crate::promela::tree::Atomicity;

pub fn is_marking(label: &str) -> bool {
    ["end", "progress", "accept"].iter().any(|prefix| label.starts_with(prefix))
}

impl Node {
    pub fn marks(&self) -> [bool; 3] {
        [self.is_valid_end, self.is_progress, self.is_accepting]
    }
}

impl Builder<'_> {
    pub fn mark(&mut self) {
        for at in self.marked_by("end", |_, _| true) {
            self.nodes[at].is_valid_end = true;
        }
        // An option leaves an atomic sequence by a jump, and in Spin the mark stays on that.
        let arrives = |from: &Node, edge: &Edge| from.atomicity == Atomicity::None || edge.holds;
        for at in self.marked_by("progress", arrives) {
            self.nodes[at].is_progress = true;
        }
        for at in self.marked_by("accept", arrives) {
            self.nodes[at].is_accepting = true;
        }
    }

    /// A label on the first statement of an option also marks the point *after* that statement, and
    /// not the `if` or `do`. So does one on a `do` that opens a block. Spin refuses a label on any
    /// other first statement of a block; here that counts for the block.
    fn marked_by(&self, prefix: &str, carries: impl Fn(&Node, &Edge) -> bool) -> Vec<NodeId> {
        let is_labelled = |node: &Node| node.labels.iter().any(|label| label.starts_with(prefix));
        let mut labelled: Vec<bool> = self.nodes.iter().map(is_labelled).collect();
        let mut after = Vec::new();
        for at in (0..self.nodes.len()).rev() {
            let Point::Options(firsts) = &self.points[at] else { continue };
            for &first in firsts {
                let node = &self.nodes[first];
                if self.blocks.contains(&at) && !self.loops.contains(&first) {
                    labelled[at] |= labelled[first];
                } else if labelled[first] && node.atomicity != Atomicity::DStep {
                    let carrying = node.edges.iter().filter(|edge| carries(node, edge));
                    after.extend(carrying.flat_map(|edge| self.pauses(edge.to)));
                }
            }
        }
        (0..labelled.len()).filter(|at| labelled[*at]).chain(after).collect()
    }

    /// The node, or if it lies in a `d_step`, where that ends.
    fn pauses(&self, at: NodeId) -> BTreeSet<NodeId> {
        let is_inside = |at: &NodeId| self.nodes[*at].atomicity == Atomicity::DStep;
        let (mut seen, mut pending) = (BTreeSet::new(), vec![at]);
        while let Some(at) = pending.pop() {
            if seen.insert(at) && is_inside(&at) {
                pending.extend(self.nodes[at].edges.iter().map(|edge| edge.to));
            }
        }
        seen.retain(|at| !is_inside(at));
        seen
    }
}
