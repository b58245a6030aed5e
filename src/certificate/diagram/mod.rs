//! The reachable states as a decision diagram.

mod walk;

use std::collections::BTreeMap;

pub use walk::CheckedDiagram;

use crate::language::logic::{Expr, Interval, Sort, Var};

/// The most combinations of values at which the kernel's `values.ML` tries a comparison.
const MAX_CASES: i128 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// Below the last cell.
    End,
    /// The cell may have any value.
    Any(NodeId),
    /// Ordered by value. A Boolean is 0 or 1.
    Arcs(Vec<(i128, NodeId)>),
}

#[derive(Clone, Debug)]
pub struct Diagram {
    /// Each path from the root looks at all these, in order.
    pub cells: Vec<Var>,
    /// A node comes after those that it leads to, so the root is the last.
    pub nodes: Vec<Node>,
    /// What holds beside the nodes. A cell with one value is not among `cells`. The ranges of
    /// others decide comparisons before a walk starts.
    pub ranges: BTreeMap<Var, Interval>,
}

impl Node {
    fn targets(&self) -> Vec<NodeId> {
        match self {
            Node::End => Vec::new(),
            Node::Any(below) => vec![*below],
            Node::Arcs(arcs) => arcs.iter().map(|arc| arc.1).collect(),
        }
    }

    pub fn size(&self) -> usize {
        if let Node::Arcs(arcs) = self { arcs.len() } else { 1 }
    }
}

impl Diagram {
    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn size(&self) -> usize {
        self.nodes.iter().map(Node::size).sum()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    /// The nodes that those of a layer lead to.
    pub fn below(&self, layer: &[NodeId]) -> Vec<NodeId> {
        let mut next = Vec::from_iter(layer.iter().flat_map(|id| self.node(*id).targets()));
        next.sort_unstable();
        next.dedup();
        next
    }

    /// That the cells are within their ranges.
    pub fn conditions(&self) -> Expr {
        Expr::and(self.ranges.iter().map(|(var, range)| match (var.sort, Expr::var(*var)) {
            (Sort::Bool, cell) if range.lo == 1 => cell,
            (Sort::Bool, cell) => cell.not(),
            (_, cell) if range.size() == 1 => cell.equals(&Expr::int(range.lo)),
            (_, cell) => range.holds_of(&cell),
        }))
    }
}

/// The truth of a comparison, if the kernel can tell it from these ranges alone.
pub fn decided(atom: &Expr, range: &impl Fn(Var) -> Option<Interval>) -> Option<bool> {
    let truth = atom.settled(range)?;
    let cases = |product: i128, var: &Var| product.checked_mul(range(*var)?.size());
    (atom.vars().iter().try_fold(1, cases)? <= MAX_CASES).then_some(truth)
}
