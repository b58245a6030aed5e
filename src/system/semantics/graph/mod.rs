//! Control graphs: numbered locations for each thread, and edges as guarded assignments.
//!
//! The steps `skip; p` have no edge, unless they end a thread. The layout and the formulas match
//! the library's `Control_Graphs` theory atom for atom.

mod effect;
mod layout;
pub mod places;
mod pruning;
mod symbols;

use std::collections::BTreeMap;

pub use effect::{Encoding, has_partial_test};
pub use pruning::{Pruned, Route};

use crate::language::logic::{Expr, Interval, Sort, Time, Var};
use crate::system::model::{Guard, Hint, Model, Span, Stmt};

/// A thread's index and one of its locations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub thread: usize,
    pub at: usize,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// An assignment or an await.
    Act(Stmt),
    /// The `skip; skip` step that ends a thread.
    Last,
    /// With the location that follows if the test fails.
    Test(Guard, usize),
    /// Waits for these threads.
    Join(Vec<usize>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub action: Action,
    pub next: usize,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ThreadGraph {
    pub name: String,
    /// The location that starts it, and its index among the threads started there.
    pub parent: Option<(Location, usize)>,
    /// By location. The thread starts at 0 and has finished at `nodes.len()`.
    pub nodes: Vec<Node>,
}

/// One rule in the proof that a term follows the graph; such a proof is a list in preorder.
#[derive(Clone, Copy, Debug)]
pub enum Flow {
    Skip,
    Basic(Location),
    Await(Location),
    /// With the location between the two parts.
    Seq(Location),
    Last(Location),
    Cond(Location),
    While(Location),
    Jump(Location),
    Par(Location),
    Child(usize),
    NoMoreChildren,
}

/// A block's code, laid out in one thread for one continuation.
#[derive(Clone, Debug)]
pub struct Landing {
    pub label: usize,
    pub entry: Location,
    pub exit: usize,
    pub flow: Vec<Flow>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: Location,
    pub to: usize,
    /// False on the edge of a test that fails.
    pub branch: bool,
    /// The thread is at `from`, and may move.
    pub guard: Expr,
    /// The new values of counters and cells, the fault flag included.
    pub updates: BTreeMap<Var, Expr>,
    /// For a test: it is defined.
    pub defined: Expr,
}

impl Edge {
    /// What must hold before the edge for `post` to hold after it.
    pub fn before(&self, post: &Expr) -> Expr {
        post.substitute(&|var| self.updates.get(&var).cloned())
    }
}

#[derive(Clone, Debug)]
pub struct Graph {
    /// The root comes first, and a parent before its children.
    pub threads: Vec<ThreadGraph>,
    /// Ordered by thread and location.
    pub edges: Vec<Edge>,
    pub flow: Vec<Flow>,
    pub landings: Vec<Landing>,
    pub hints: Vec<(Location, Hint)>,
    /// The awaits whose edges follow only the paths that can be taken.
    pub pruned: BTreeMap<Location, Pruned>,
    /// The counters are the cells that follow the model's own.
    first_counter: usize,
}

/// Blocks that jump to each other can need exponentially many locations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the program exceeds the limit of {} control locations", layout::MAX_LOCATIONS)]
pub struct TooManyLocations;

impl Graph {
    pub fn new(model: &Model, program: usize) -> Result<Graph, TooManyLocations> {
        let mut graph = layout::lay_out(model, program)?;
        let encoding = Encoding::new(model);
        let prune = |at: Location| match &graph.node(at).action {
            Action::Act(stmt) => Some((at, Pruned::of(&encoding, stmt)?)),
            _ => None,
        };
        graph.pruned = graph.locations().filter_map(prune).collect();
        graph.edges = graph.locations().flat_map(|from| graph.edges_at(&encoding, from)).collect();
        Ok(graph)
    }

    /// Every location that has a node.
    pub fn locations(&self) -> impl Iterator<Item = Location> + '_ {
        let of_thread =
            |thread: usize| (0..self.exit(thread)).map(move |at| Location { thread, at });
        (0..self.threads.len()).flat_map(of_thread)
    }

    pub fn node(&self, location: Location) -> &Node {
        &self.threads[location.thread].nodes[location.at]
    }

    /// The number of paths that the kernel follows through the step at a location.
    pub fn paths(&self, location: Location) -> usize {
        match (self.pruned.get(&location), &self.node(location).action) {
            (Some(Pruned { body, .. }), _) | (_, Action::Act(body)) => pruning::paths(body),
            _ => 1,
        }
    }

    pub fn exit(&self, thread: usize) -> usize {
        self.threads[thread].nodes.len()
    }

    pub fn counter(&self, thread: usize) -> Var {
        Var { cell: self.first_counter + thread, time: Time::Now, sort: Sort::Int }
    }

    /// The thread whose counter `cell` is.
    pub fn counted(&self, cell: usize) -> Option<usize> {
        cell.checked_sub(self.first_counter).filter(|thread| *thread < self.threads.len())
    }

    pub fn counter_range(&self, thread: usize) -> Interval {
        Interval::new(0, self.exit(thread) as i128)
    }

    fn counter_is(&self, thread: usize, at: usize) -> Expr {
        Expr::var(self.counter(thread)).equals(&Expr::int(at as i128))
    }

    /// The thread's ancestors stand where they started it.
    pub fn live(&self, thread: usize) -> Expr {
        self.threads[thread].parent.map_or(Expr::bool(true), |(fork, _)| self.at(fork))
    }

    pub fn at(&self, location: Location) -> Expr {
        Expr::and([self.live(location.thread), self.counter_is(location.thread, location.at)])
    }

    pub fn finished(&self) -> Expr {
        self.counter_is(0, self.exit(0))
    }

    /// The indices of the edges that leave `location`.
    pub fn leaving(&self, location: Location) -> std::ops::Range<usize> {
        self.edges.partition_point(|e| e.from < location)
            ..self.edges.partition_point(|e| e.from <= location)
    }

    /// The thread is at `location` and can move.
    pub fn movable(&self, location: Location) -> Expr {
        match self.node(location).action {
            Action::Test(..) => self.at(location),
            _ => self.edges[self.leaving(location).start].guard.clone(),
        }
    }

    /// Whether a thread at `location` can move in every state.
    pub fn unguarded(&self, location: Location) -> bool {
        !matches!(self.node(location).action, Action::Join(_))
            && self.movable(location) == self.at(location)
    }

    /// The threads that `thread` starts, directly or not.
    pub fn descendants(&self, thread: usize) -> Vec<usize> {
        // The threads are numbered in preorder.
        let below = |other: &usize| self.forks_above(*other).any(|fork| fork.thread == thread);
        (thread + 1..self.threads.len()).take_while(below).collect()
    }

    /// Where the thread's ancestors stand while it runs, from its parent outwards.
    pub fn forks_above(&self, thread: usize) -> impl Iterator<Item = Location> + '_ {
        let fork = |thread: usize| self.threads[thread].parent.map(|(fork, _)| fork);
        std::iter::successors(fork(thread), move |inner| fork(inner.thread))
    }

    /// The innermost thread that is or starts each of the two.
    pub fn common_ancestor(&self, a: usize, b: usize) -> usize {
        let line = |thread| {
            std::iter::once(thread).chain(self.forks_above(thread).map(|fork| fork.thread))
        };
        line(a).find(|ancestor| line(b).any(|other| other == *ancestor)).unwrap_or(0)
    }

    /// The indices of the parallel compositions that lead from the root to `thread`.
    pub fn lineage(&self, thread: usize) -> Vec<usize> {
        self.threads[thread]
            .parent
            .map_or(Vec::new(), |(fork, index)| [self.lineage(fork.thread), vec![index]].concat())
    }

    fn edges_at(&self, encoding: &Encoding, from: Location) -> Vec<Edge> {
        let edge = |to: usize, branch, ready: Expr, mut updates: BTreeMap<Var, Expr>, defined| {
            updates.insert(self.counter(from.thread), Expr::int(to as i128));
            updates.extend(
                self.descendants(from.thread).into_iter().map(|t| (self.counter(t), Expr::int(0))),
            );
            Edge { from, to, branch, guard: Expr::and([self.at(from), ready]), updates, defined }
        };
        let node = self.node(from);
        let always = Expr::bool(true);
        match &node.action {
            Action::Act(stmt) => {
                let (ready, whole) = Encoding::atomic(stmt);
                let body = self.pruned.get(&from).map_or(&whole, |pruned| &pruned.body);
                vec![edge(node.next, true, ready.expand_elements(), encoding.effect(body), always)]
            }
            Action::Last => vec![edge(node.next, true, always.clone(), BTreeMap::new(), always)],
            Action::Test(guard, otherwise) => {
                let (test, defined) =
                    (encoding.test(guard).expand_elements(), guard.defined.expand_elements());
                vec![
                    edge(node.next, true, test.clone(), BTreeMap::new(), defined.clone()),
                    edge(*otherwise, false, test.not(), BTreeMap::new(), defined),
                ]
            }
            Action::Join(children) => {
                let ended = Expr::and(
                    children.iter().map(|child| self.counter_is(*child, self.exit(*child))),
                );
                vec![edge(node.next, true, ended, BTreeMap::new(), always)]
            }
        }
    }
}
