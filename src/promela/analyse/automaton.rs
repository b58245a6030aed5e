//! The control points of a proctype and the transitions between them, as Spin builds them.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::{Action, Atomicity, Label, Proctype, Stmt, StmtKind, VariableId};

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
    /// Whether the action belongs to a `d_step`, if only as its first.
    pub is_in_d_step: bool,
    pub span: Span,
    /// The calls of `inline`s that start with this statement.
    pub calls: Vec<Span>,
    /// For a `run`, the process that it starts.
    pub child: Option<usize>,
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
            is_in_d_step: false,
            span,
            calls,
            child: None,
            clears,
        }
    }
}

impl Automaton {
    /// `is_watched` says whether a remote reference names a label.
    pub fn new(proctype: &Proctype, is_watched: &dyn Fn(&str) -> bool) -> Result<Automaton> {
        let mut builder = Builder::default();
        let (first, open) = builder.sequence(&proctype.body, Atomicity::None)?;
        let finished = builder.add(Point::Finished, &[], Atomicity::None, proctype.end);
        builder.connect(open, finished);
        builder.resolve_gotos()?;
        builder.keep_labelled_jumps(is_watched);
        for at in (0..builder.nodes.len()).rev() {
            builder.nodes[at].edges = builder.edges(at);
            if !matches!(builder.points[at], Point::Options(_)) {
                builder.nodes[at].calls.clear();
            }
        }
        builder.mark_valid_ends();
        let first = builder.bypass_wrappers(builder.land(first).0, is_watched);
        let mut automaton = Automaton { nodes: builder.nodes, first };
        // What cannot be reached must not count as a use of anything.
        let reached = automaton.reachable(first, |_, _| true);
        let nodes = automaton.nodes.iter_mut().zip(reached);
        nodes.filter(|(_, reached)| !reached).for_each(|(node, _)| node.edges.clear());
        Ok(automaton)
    }

    pub fn edges(&self) -> impl Iterator<Item = (NodeId, &Edge)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.flat_map(|(at, node)| node.edges.iter().map(move |edge| (at, edge)))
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

/// What a node stands for, before its edges are known.
enum Point<'a> {
    Action(&'a Action),
    /// A `goto` or `break`. It is no step, unless it is all that starts an option.
    Jump(Option<&'a Label>),
    /// The start of an `if`, a `do` or a block, with the first node of each option.
    Options(Vec<NodeId>),
    Finished,
}

#[derive(Default)]
struct Builder<'a> {
    nodes: Vec<Node>,
    points: Vec<Point<'a>>,
    /// For each action and jump, the node after it.
    next: Vec<NodeId>,
    labels: Vec<(&'a Label, NodeId)>,
    /// For each `do` around this point, its `break`s so far.
    breaks: Vec<Vec<NodeId>>,
    /// The nodes of blocks, and those of `do`s.
    blocks: BTreeSet<NodeId>,
    loops: BTreeSet<NodeId>,
    /// The calls whose first statement is yet to come.
    calls: Vec<Span>,
}

impl<'a> Builder<'a> {
    fn add(
        &mut self,
        point: Point<'a>,
        labels: &'a [Label],
        atomicity: Atomicity,
        span: Span,
    ) -> NodeId {
        let at = self.nodes.len();
        let role = if matches!(point, Point::Finished) { Role::Finished } else { Role::Statement };
        let names = labels.iter().map(|label| label.name.clone()).collect();
        self.nodes.push(Node { labels: names, ..Node::new(role, atomicity, span) });
        self.points.push(point);
        self.next.push(at);
        self.labels.extend(labels.iter().map(|label| (label, at)));
        at
    }

    fn connect(&mut self, open: Vec<NodeId>, to: NodeId) {
        open.into_iter().for_each(|from| self.next[from] = to);
    }

    /// The first node, and those that lead to whatever follows.
    fn sequence(
        &mut self,
        statements: &'a [Stmt],
        inside: Atomicity,
    ) -> Result<(NodeId, Vec<NodeId>)> {
        let (first, mut open) = (self.nodes.len(), Vec::new());
        for statement in statements {
            self.connect(open, self.nodes.len());
            open = self.statement(statement, inside)?;
        }
        Ok((first, open))
    }

    fn statement(&mut self, statement: &'a Stmt, inside: Atomicity) -> Result<Vec<NodeId>> {
        let Stmt { kind, labels, span } = statement;
        let point = match kind {
            StmtKind::Action(action) => Point::Action(action),
            StmtKind::Break => Point::Jump(None),
            StmtKind::Goto(label) => Point::Jump(Some(label)),
            _ => Point::Options(Vec::new()),
        };
        let at = self.add(point, labels, inside, *span);
        if matches!(kind, StmtKind::Block(..) | StmtKind::Call(..)) {
            self.blocks.insert(at);
        } else {
            self.nodes[at].calls = std::mem::take(&mut self.calls);
        }
        match kind {
            StmtKind::Action(_) => return Ok(vec![at]),
            StmtKind::Goto(_) => {}
            StmtKind::Break => match self.breaks.last_mut() {
                Some(breaks) => breaks.push(at),
                None => return Err(Diagnostic::new(*span, "there is no loop around this `break`")),
            },
            StmtKind::If(options) => return self.options(at, options, inside),
            StmtKind::Block(atomicity, body) => {
                return self.options(at, std::slice::from_ref(body), inside.max(*atomicity));
            }
            StmtKind::Call(body, call) => {
                self.calls.push(*call);
                return self.options(at, std::slice::from_ref(body), inside);
            }
            StmtKind::Do(options) => {
                self.loops.insert(at);
                self.breaks.push(Vec::new());
                let open = self.options(at, options, inside)?;
                self.connect(open, at);
                return Ok(self.breaks.pop().unwrap_or_default());
            }
        }
        Ok(Vec::new())
    }

    fn options(
        &mut self,
        at: NodeId,
        options: &'a [Vec<Stmt>],
        inside: Atomicity,
    ) -> Result<Vec<NodeId>> {
        let (mut firsts, mut all_open) = (Vec::new(), Vec::new());
        for option in options {
            let (first, open) = self.sequence(option, inside)?;
            firsts.push(first);
            all_open.extend(open);
        }
        firsts.sort_by_key(|first| matches!(self.points[*first], Point::Action(Action::Else)));
        self.points[at] = Point::Options(firsts);
        Ok(all_open)
    }

    /// Of several labels with its name, a `goto` means the one that shares most blocks with it.
    fn resolve_gotos(&mut self) -> Result<()> {
        let mut declared = BTreeSet::new();
        for (label, _) in &self.labels {
            if !declared.insert((&label.name, &label.blocks)) {
                let message = format!("the label `{}` is declared twice", label.name);
                return Err(Diagnostic::new(label.span, message));
            }
        }
        for (at, point) in self.points.iter().enumerate() {
            let Point::Jump(Some(goto)) = point else { continue };
            let closeness = |(label, _): &&(&Label, NodeId)| {
                let shared = label.blocks.iter().zip(&goto.blocks).filter(|(a, b)| a == b).count();
                (shared, shared == label.blocks.len())
            };
            let named = self.labels.iter().filter(|(label, _)| label.name == goto.name);
            let Some((_, target)) = named.max_by_key(closeness) else {
                let error =
                    Diagnostic::new(goto.span, format!("there is no label `{}`", goto.name));
                return Err(error.suggest(&goto.name, self.labels.iter().map(|it| &*it.0.name)));
            };
            let in_d_step = |at: NodeId| self.nodes[at].atomicity == Atomicity::DStep;
            if in_d_step(at) != in_d_step(*target) {
                return Err(Diagnostic::new(
                    goto.span,
                    "a `goto` cannot enter or leave a `d_step`",
                ));
            }
            self.next[at] = *target;
        }
        Ok(())
    }

    /// A jump is a step if its label says something about the point before it.
    fn keep_labelled_jumps(&mut self, is_watched: &dyn Fn(&str) -> bool) {
        let matters = |label: &Rc<str>| {
            is_watched(label)
                || ["end", "accept", "progress"].iter().any(|it| label.starts_with(it))
        };
        for (node, point) in self.nodes.iter().zip(&mut self.points) {
            if matches!(point, Point::Jump(_)) && node.labels.iter().any(matters) {
                *point = Point::Action(&Action::Skip);
            }
        }
    }

    /// Follows jumps, and says whether they all stay within atomic sequences. On a cycle of jumps
    /// it stops somewhere.
    fn land(&self, mut at: NodeId) -> (NodeId, bool) {
        let is_atomic = |at: NodeId| self.nodes[at].atomicity != Atomicity::None;
        let mut stays = is_atomic(at);
        for _ in 0..self.nodes.len() {
            let Point::Jump(_) = self.points[at] else { break };
            at = self.next[at];
            stays &= is_atomic(at);
        }
        (at, stays)
    }

    /// An `end` label on the first statement of an option also marks the point *after* that
    /// statement, and not the `if` or `do`. So does one on a `do` that opens a block. Spin refuses
    /// a label on any other first statement of a block; here that counts for the block.
    fn mark_valid_ends(&mut self) {
        let is_labelled = |node: &Node| node.labels.iter().any(|label| label.starts_with("end"));
        let mut labelled: Vec<bool> = self.nodes.iter().map(is_labelled).collect();
        let mut after = Vec::new();
        for at in (0..self.nodes.len()).rev() {
            let Point::Options(firsts) = &self.points[at] else { continue };
            for &first in firsts {
                if self.blocks.contains(&at) && !self.loops.contains(&first) {
                    labelled[at] |= labelled[first];
                } else if labelled[first] && self.nodes[first].atomicity != Atomicity::DStep {
                    after.extend(self.nodes[first].edges.iter().flat_map(|it| self.pauses(it.to)));
                }
            }
        }
        for at in (0..labelled.len()).filter(|at| labelled[*at]).chain(after) {
            self.nodes[at].is_valid_end = true;
        }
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

    /// A block has the same edges as its first statement, so unless a label tells them apart, they
    /// can be one node. Returns what becomes of the node `first`.
    fn bypass_wrappers(&mut self, first: NodeId, is_watched: &dyn Fn(&str) -> bool) -> NodeId {
        let mut replacement: Vec<NodeId> = (0..self.nodes.len()).collect();
        for at in (0..self.nodes.len()).rev() {
            let Point::Options(firsts) = &self.points[at] else { continue };
            let &[only] = &firsts[..] else { continue };
            let (outer, inner) = (&self.nodes[at], &self.nodes[replacement[only]]);
            if outer.is_valid_end == inner.is_valid_end
                && (outer.atomicity == Atomicity::DStep) == (inner.atomicity == Atomicity::DStep)
                && !outer.labels.iter().chain(&inner.labels).any(|label| is_watched(label))
            {
                replacement[at] = replacement[only];
                let (labels, calls) = (outer.labels.clone(), outer.calls.clone());
                self.nodes[replacement[at]].labels.extend(labels);
                self.nodes[replacement[at]].calls.splice(0..0, calls);
            }
        }
        for edge in self.nodes.iter_mut().flat_map(|node| &mut node.edges) {
            edge.to = replacement[edge.to];
        }
        replacement[first]
    }

    /// The nodes after this one have their edges already.
    fn edges(&self, at: NodeId) -> Vec<Edge> {
        let node = &self.nodes[at];
        let action = match &self.points[at] {
            Point::Finished => return Vec::new(),
            Point::Options(firsts) => return self.gathered(firsts, node.atomicity),
            Point::Action(action) => (*action).clone(),
            Point::Jump(_) => Action::Skip,
        };
        let (to, stays) = self.land(self.next[at]);
        let holds = stays && node.atomicity != Atomicity::None;
        let (is_in_d_step, calls) = (node.atomicity == Atomicity::DStep, node.calls.clone());
        vec![Edge { holds, is_in_d_step, calls, ..Edge::new(action, to, node.span) }]
    }

    /// An `else` yields to the edges before it, also to those of an `if` around its own. Within a
    /// `d_step` each option does, and nothing outside counts.
    fn gathered(&self, firsts: &[NodeId], atomicity: Atomicity) -> Vec<Edge> {
        let mut edges = Vec::new();
        for first in firsts.iter().map(|first| &self.nodes[*first]) {
            for mut edge in first.edges.iter().cloned() {
                if atomicity == Atomicity::DStep || edge.action == Action::Else {
                    edge.yields_to = edges.len();
                }
                edges.push(edge);
            }
        }
        if atomicity == Atomicity::DStep {
            let elses = edges.iter_mut().filter(|edge| edge.action == Action::Else);
            elses.for_each(|edge| edge.action = Action::Skip);
        }
        edges
    }
}
