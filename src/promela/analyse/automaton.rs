//! The control points of a proctype and the transitions between them, as Spin builds them.

use std::rc::Rc;

use crate::language::syntax::Span;
use crate::promela::tree::{Action, Atomicity, VariableId};

/// An index into [`Automaton::nodes`]. Numbers rise in the order of the source.
pub type NodeId = usize;

#[derive(Clone)]
pub struct Automaton {
    pub nodes: Vec<Node>,
    /// Where the first statement stands.
    pub first: NodeId,
}

#[derive(Clone)]
pub struct Node {
    pub edges: Vec<Edge>,
    pub role: Role,
    pub labels: Vec<Rc<str>>,
    pub atomicity: Atomicity,
    pub span: Span,
    /// The calls of `inline`s that start with this `if` or `do`.
    pub calls: Vec<Span>,
    /// Whether Spin accepts that a process stays here for ever.
    pub is_valid_end: bool,
    /// Whether a `progress` label counts for it.
    pub is_progress: bool,
    /// Whether an `accept` label does.
    pub is_accepting: bool,
    /// What `pc_value` says of a process that is here.
    pub number: i64,
    /// Whether it may happen that no edge can be taken.
    pub blocks: bool,
    /// Whether at most one edge can be taken at any time.
    pub is_deterministic: bool,
    /// Whether it belongs to one round of an unrolled loop.
    pub is_copy: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Before the `run` that starts the process.
    Unborn,
    Statement,
    /// After the last statement.
    Finished,
    /// After the process has been removed.
    Gone,
}

#[derive(Clone)]
pub struct Edge {
    pub action: Action,
    pub to: NodeId,
    /// Whether the process goes on at once, with no step of another in between.
    pub holds: bool,
    /// The edge is barred if one of so many edges just before it can be taken.
    pub yields_to: usize,
    /// It is also barred by so many edges at the start of its node, which are escapes.
    pub escapes: usize,
    /// Whether the action belongs to a `d_step`, if only as its first.
    pub is_in_d_step: bool,
    pub span: Span,
    /// The calls of `inline`s that start with this statement.
    pub calls: Vec<Span>,
    /// For a `run`, the processes that it can start. It takes the first that does not exist.
    pub children: Vec<usize>,
    /// The locals whose values no longer matter afterwards.
    pub clears: Vec<VariableId>,
}

impl Node {
    pub fn new(role: Role, atomicity: Atomicity, span: Span) -> Node {
        Node {
            edges: Vec::new(),
            role,
            labels: Vec::new(),
            atomicity,
            span,
            calls: Vec::new(),
            is_valid_end: role != Role::Statement,
            is_progress: false,
            is_accepting: false,
            number: 0,
            blocks: false,
            is_deterministic: false,
            is_copy: false,
        }
    }
}

impl Edge {
    pub fn new(action: Action, to: NodeId, span: Span) -> Edge {
        let (calls, clears) = (Vec::new(), Vec::new());
        Edge {
            action,
            to,
            holds: false,
            yields_to: 0,
            escapes: 0,
            is_in_d_step: false,
            span,
            calls,
            children: Vec::new(),
            clears,
        }
    }

    /// The numbers of the edges that bar it, given its own number within its node.
    pub fn barring(&self, number: usize) -> impl Iterator<Item = usize> + use<> {
        let nearest = number - self.yields_to;
        (0..self.escapes.min(nearest)).chain(nearest..number)
    }
}

impl Automaton {
    pub fn edges(&self) -> impl Iterator<Item = (NodeId, &Edge)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.flat_map(|(at, node)| node.edges.iter().map(move |edge| (at, edge)))
    }

    /// Each edge with its node, and its number within that.
    pub fn numbered_edges(&self) -> impl Iterator<Item = (NodeId, usize, &Edge)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.flat_map(|(at, node)| node.edges.iter().enumerate().map(move |it| (at, it.0, it.1)))
    }

    /// For each node, whether the allowed edges lead to it from `start`.
    pub fn reachable(&self, start: NodeId, allowed: impl Fn(NodeId, &Edge) -> bool) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.nodes.len()], vec![start]);
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut reached[at], true) {
                let edges = self.nodes[at].edges.iter().filter(|edge| allowed(at, edge));
                pending.extend(edges.map(|edge| edge.to));
            }
        }
        reached
    }

    pub fn can_finish(&self) -> bool {
        self.edges().any(|(_, edge)| self.nodes[edge.to].role == Role::Finished)
            || self.nodes[self.first].role == Role::Finished
    }

    pub fn starts_processes(&self) -> bool {
        self.edges().any(|(_, edge)| matches!(edge.action, Action::Run { .. }))
    }
}
