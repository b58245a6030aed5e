//! Ranges that shorten the kernel's walks, if they stand beside a diagram.
//!
//! A store at a computed index seems to change each cell of its array, until the index is known to
//! be small. And a cell that never changes, as at the end of a buffer, needs no level.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::certificate::Setting;
use crate::certificate::diagram::{Diagram, Node, NodeId, decided};
use crate::language::logic::{Expr, Interval, Op, Var};

/// The same states, with the constant cells and the bounds on indices beside the nodes.
pub fn with_ranges(setting: &Setting, diagram: &Diagram) -> Diagram {
    let mut ranges = ranges_in_use(diagram);
    // Sifting keeps each cell below its thread's counter, so the counters keep their levels.
    ranges.retain(|var, _| setting.graph.counted(var.cell).is_none());
    let indices = indices(setting, &ranges);
    ranges.retain(|var, range| range.size() == 1 || indices.contains(var));
    let is_constant = |var: &Var| ranges.get(var).is_some_and(|range| range.size() == 1);
    let cells = diagram.cells.iter().copied().filter(|var| !is_constant(var)).collect();
    Diagram { cells, nodes: without_levels(diagram, is_constant), ranges }
}

/// Each cell with the nodes of its level.
fn levels(diagram: &Diagram) -> impl Iterator<Item = (&Var, Vec<NodeId>)> {
    let layers =
        std::iter::successors(Some(vec![diagram.root()]), |layer| Some(diagram.below(layer)));
    diagram.cells.iter().zip(layers)
}

/// For the cells that are dead in no state.
fn ranges_in_use(diagram: &Diagram) -> BTreeMap<Var, Interval> {
    let of_node = |id: &NodeId| match diagram.node(*id) {
        Node::Arcs(arcs) => Some(Interval::new(arcs.first()?.0, arcs.last()?.0)),
        _ => None,
    };
    let of_level = |(cell, layer): (&Var, Vec<NodeId>)| {
        let each: Vec<Interval> = layer.iter().map(of_node).collect::<Option<_>>()?;
        Some((*cell, each.into_iter().reduce(Interval::hull)?))
    };
    levels(diagram).filter_map(of_level).collect()
}

/// The cells whose ranges rule out an offset in some step.
fn indices(setting: &Setting, ranges: &BTreeMap<Var, Interval>) -> BTreeSet<Var> {
    let (range, mut indices) = (|var: Var| ranges.get(&var).copied(), BTreeSet::new());
    let mut visit = |part: &Expr| {
        if let (Some(Op::Ite), [test, ..]) = (part.op(), part.args())
            && test.op() == Some(Op::Eq)
            && decided(test, &range).is_some()
        {
            indices.extend(test.vars());
        }
    };
    for edge in &setting.graph.edges {
        edge.updates.values().chain([&edge.guard]).for_each(|expr| expr.walk(&mut visit));
    }
    indices
}

/// The nodes without those of the constant cells, each of which has one arc.
fn without_levels(diagram: &Diagram, is_constant: impl Fn(&Var) -> bool) -> Vec<Node> {
    let dropped = levels(diagram).filter(|(cell, _)| is_constant(cell));
    let dropped = BTreeSet::from_iter(dropped.flat_map(|(_, layer)| layer));
    let (mut nodes, mut ids) = (IndexSet::<Node, FxBuildHasher>::default(), Vec::new());
    for (node, id) in diagram.nodes.iter().zip((0..).map(NodeId)) {
        let renamed = |id: &NodeId| -> NodeId { ids[id.0 as usize] };
        let mut add = |node| NodeId(nodes.insert_full(node).0 as u32);
        ids.push(match node {
            Node::Arcs(arcs) if dropped.contains(&id) => renamed(&arcs[0].1),
            Node::Arcs(arcs) => {
                add(Node::Arcs(arcs.iter().map(|(n, to)| (*n, renamed(to))).collect()))
            }
            Node::Any(to) => add(Node::Any(renamed(to))),
            Node::End => add(Node::End),
        });
    }
    nodes.into_iter().collect()
}
