//! The states of a complete exploration as a decision diagram.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Explorer;
use super::packing::StateId;
use crate::certificate::diagram::{Diagram, Node, NodeId};
use crate::certificate::solver::{GiveUp, Limit};
use crate::language::logic::meter::{Work, spend};

struct Builder<'a> {
    explorer: &'a Explorer<'a>,
    /// The slot at each level.
    order: &'a [usize],
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The arcs so far, and how many there may be.
    size: usize,
    limit: usize,
}

impl Explorer<'_> {
    /// For a complete breadth-first exploration and an order of the slots. The diagram may have at
    /// most `limit` arcs.
    pub fn diagram(&self, order: &[usize], limit: usize) -> Result<Diagram, GiveUp> {
        let nodes = IndexSet::default();
        let mut builder = Builder { explorer: self, order, nodes, size: 0, limit };
        let mut states: Vec<(u32, StateId)> =
            (0..self.states() as u32).map(|id| (0, StateId(id))).collect();
        builder.node(0, &mut states)?;
        let cells = order.iter().map(|slot| self.system.vars[*slot]).collect();
        Ok(Diagram {
            cells,
            nodes: builder.nodes.into_iter().collect(),
            ranges: Default::default(),
        })
    }
}

impl Builder<'_> {
    /// The node for states that agree above the level. Each comes with room for a code.
    fn node(&mut self, level: usize, states: &mut [(u32, StateId)]) -> Result<NodeId, GiveUp> {
        let Explorer { packing, store, usage, system, .. } = self.explorer;
        spend(Work::Arc, 1 + states.len() / 4);
        let Some(&slot) = self.order.get(level) else { return self.intern(Node::End) };
        let first = store.state(states[0].1);
        let value = |slot: usize| packing.values(slot)[packing.code_in(first, slot) as usize];
        if usage.is_dead_in(system, slot, value) {
            let below = self.node(level + 1, states)?;
            return self.intern(Node::Any(below));
        }
        if packing.values(slot).len() == 1 {
            let below = self.node(level + 1, states)?;
            return self.intern(Node::Arcs(vec![(value(slot).into(), below)]));
        }
        for (code, state) in states.iter_mut() {
            *code = packing.code_in(store.state(*state), slot);
        }
        states.sort_unstable_by_key(|(code, _)| *code);
        let (mut arcs, mut rest) = (Vec::new(), states);
        while let Some(&(code, _)) = rest.first() {
            let (group, others) =
                rest.split_at_mut(rest.partition_point(|(other, _)| *other == code));
            arcs.push((packing.values(slot)[code as usize].into(), self.node(level + 1, group)?));
            rest = others;
        }
        arcs.sort_unstable();
        self.intern(Node::Arcs(arcs))
    }

    fn intern(&mut self, node: Node) -> Result<NodeId, GiveUp> {
        let size = node.size();
        let (index, is_new) = self.nodes.insert_full(node);
        self.size += if is_new { size } else { 0 };
        if self.size > self.limit {
            return Err(GiveUp::Limit(Limit::KernelWork));
        }
        Ok(NodeId(index as u32))
    }
}
