//! The states of a complete exploration as a decision diagram.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::packing::StateId;
use super::{Explorer, Order};
use crate::certificate::diagram::{Diagram, Node, NodeId};
use crate::logic::{Sort, Time};
use crate::solver::{Budget, GiveUp, Limit};

/// The builder recurses once for each cell.
const MAX_CELLS: usize = 2_000;

struct Builder<'a> {
    explorer: &'a Explorer<'a>,
    /// The slot at each level.
    order: &'a [usize],
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The arcs so far, and how many there may be.
    size: usize,
    limit: usize,
    visits: usize,
    budget: &'a Budget,
}

impl Explorer<'_> {
    /// Whether the explored states are all that are reachable, and hold only numbers.
    pub fn has_diagram(&self) -> bool {
        let vars = &self.system.vars;
        self.is_complete()
            && self.order == Order::BreadthFirst
            && vars.len() <= MAX_CELLS
            && vars.iter().all(|var| matches!(var.sort, Sort::Bool | Sort::Int))
    }

    /// The diagram for an order of the slots, which may have at most `limit` arcs.
    pub fn diagram(
        &self,
        order: &[usize],
        limit: usize,
        budget: &Budget,
    ) -> Result<Diagram, GiveUp> {
        let nodes = IndexSet::default();
        let mut builder =
            Builder { explorer: self, order, nodes, size: 0, limit, visits: 0, budget };
        let mut states: Vec<(u32, StateId)> =
            (0..self.states() as u32).map(|id| (0, StateId(id))).collect();
        builder.node(0, &mut states)?;
        let cells = order.iter().map(|slot| self.system.vars[*slot]).collect();
        Ok(Diagram { cells, nodes: builder.nodes.into_iter().collect() })
    }

    /// Orders of the slots that keep related cells together. In each, a counter comes before the
    /// cells that its thread owns, as it tells whether they are dead.
    pub fn orders(&self) -> Vec<Vec<usize>> {
        let (system, graph) = (self.system, &self.system.setting.graph);
        let counter = |thread: usize| system.slot(graph.counter(thread));
        // What a thread uses, in the order of its code; an array's cells come after its indices.
        let used = |thread: usize| {
            let edges =
                (0..graph.edges.len()).filter(|edge| graph.edges[*edge].from.thread == thread);
            let (mut scalars, mut arrays) = (IndexSet::<usize>::new(), IndexSet::<usize>::new());
            for edge in edges {
                let slots: Vec<usize> =
                    self.usage.reads[edge].union(&self.usage.writes[edge]).copied().collect();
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
            for slot in front.into_iter().chain(0..system.vars.len()) {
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
}

impl Builder<'_> {
    /// The node for states that agree above the level. Each comes with room for a code.
    fn node(&mut self, level: usize, states: &mut [(u32, StateId)]) -> Result<NodeId, GiveUp> {
        let Explorer { packing, store, usage, system, .. } = self.explorer;
        self.visits += 1;
        if self.visits.is_multiple_of(4_096) {
            self.budget.check()?;
        }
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
