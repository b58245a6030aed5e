//! Sets of states as shared nodes, in which every path has one arc for each cell.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::certificate::diagram::{Diagram, Node, NodeId};
use crate::language::logic::Var;
use crate::language::logic::meter::{Work, spend};

/// What a cell holds while its value makes no difference.
pub const DEAD: i64 = i64::MIN;

/// A set that is not empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set(pub u32);

/// Below the last cell.
pub const END: Set = Set(0);

/// Ordered by value.
pub type Arcs = Vec<(i64, Set)>;

pub struct Forest {
    nodes: IndexSet<Rc<[(i64, Set)]>, FxBuildHasher>,
    unions: FxHashMap<(Set, Set), Set>,
    /// The arcs that have been looked at.
    pub work: usize,
}

impl Forest {
    pub fn new() -> Forest {
        let nodes = IndexSet::from_iter([Rc::from([])]);
        Forest { nodes, unions: FxHashMap::default(), work: 0 }
    }

    pub fn arcs(&self, set: Set) -> Rc<[(i64, Set)]> {
        self.nodes[set.0 as usize].clone()
    }

    pub fn node(&mut self, arcs: &[(i64, Set)]) -> Set {
        spend(Work::Arc, 1 + arcs.len());
        self.work += arcs.len();
        let known = self.nodes.get_index_of(arcs);
        Set(known.unwrap_or_else(|| self.nodes.insert_full(arcs.into()).0) as u32)
    }

    /// The set of one state.
    pub fn path(&mut self, values: impl DoubleEndedIterator<Item = i64>) -> Set {
        values.rev().fold(END, |below, value| self.node(&[(value, below)]))
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        if a == b {
            return a;
        }
        let key = (a.min(b), a.max(b));
        if let Some(known) = self.unions.get(&key) {
            return *known;
        }
        let mut arcs = self.arcs(a).to_vec();
        for (value, below) in self.arcs(b).iter() {
            self.add(&mut arcs, *value, *below);
        }
        let set = self.node(&arcs);
        self.unions.insert(key, set);
        set
    }

    /// Adds the states of one more arc, and says whether any is new.
    pub fn add(&mut self, arcs: &mut Arcs, value: i64, below: Set) -> bool {
        match arcs.binary_search_by_key(&value, |arc| arc.0) {
            Ok(index) => {
                let both = self.union(arcs[index].1, below);
                std::mem::replace(&mut arcs[index].1, both) != both
            }
            Err(index) => {
                arcs.insert(index, (value, below));
                true
            }
        }
    }

    /// The set that a diagram accepts. Its values must fit machine integers.
    pub fn plant(&mut self, diagram: &Diagram) -> Set {
        let mut sets = Vec::new();
        for node in &diagram.nodes {
            let set = |id: &NodeId| sets[id.0 as usize];
            sets.push(self.node(&match node {
                Node::End => Vec::new(),
                Node::Any(below) => vec![(DEAD, set(below))],
                Node::Arcs(arcs) => arcs.iter().map(|(n, below)| (*n as i64, set(below))).collect(),
            }));
        }
        sets[diagram.root().0 as usize]
    }

    /// The nodes that `root` leads to. A node must not have a [`DEAD`] arc beside others.
    pub fn diagram(&self, root: Set, cells: Vec<Var>) -> Diagram {
        // A node is younger than those that it leads to.
        let mut is_used = vec![false; root.0 as usize + 1];
        is_used[root.0 as usize] = true;
        for index in (0..is_used.len()).rev() {
            for (_, below) in self.nodes[index].iter() {
                is_used[below.0 as usize] |= is_used[index];
            }
        }
        let (mut nodes, mut ids) = (Vec::new(), vec![NodeId(0); is_used.len()]);
        for index in (0..is_used.len()).filter(|index| is_used[*index]) {
            let id = |set: &Set| ids[set.0 as usize];
            nodes.push(match &*self.nodes[index] {
                [] => Node::End,
                [(DEAD, below)] => Node::Any(id(below)),
                arcs => Node::Arcs(arcs.iter().map(|(n, to)| (i128::from(*n), id(to))).collect()),
            });
            ids[index] = NodeId(nodes.len() as u32 - 1);
        }
        Diagram { cells, nodes, ranges: Default::default() }
    }
}
