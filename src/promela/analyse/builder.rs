//! Builds an [`Automaton`] from statements.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::automaton::{Automaton, Edge, Node, NodeId, Role};
use super::marks::is_marking;
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::{Action, Atomicity, Label, Stmt, StmtKind};

/// Which control points others can ask for.
pub struct Watched<'a> {
    /// Whether a remote reference names this label.
    pub label: &'a dyn Fn(&str) -> bool,
    /// Whether the model reads `pc_value`.
    pub all: bool,
}

impl Automaton {
    /// `end` is the closing brace.
    pub fn new(body: &[Stmt], end: Span, watched: &Watched<'_>) -> Result<Automaton> {
        let mut builder = Builder::default();
        let (first, open) = builder.sequence(body, Atomicity::None)?;
        let finished = builder.add(Point::Finished, &[], Atomicity::None, end);
        builder.number(finished);
        builder.connect(open, finished);
        builder.resolve_gotos()?;
        builder.keep_labelled_jumps(watched.label);
        builder.check_escapes()?;
        builder.keep_escapable_jumps();
        for at in (0..builder.nodes.len()).rev() {
            builder.nodes[at].edges = builder.edges(at);
            if !matches!(builder.points[at], Point::Options(_)) {
                builder.nodes[at].calls.clear();
            }
        }
        builder.mark();
        let choices = builder.add_escapes();
        let mut first = builder.land(first).0;
        if !watched.all {
            let is_alike = |outer: NodeId, inner: NodeId| choices[outer] == choices[inner];
            first = builder.bypass_wrappers(first, watched.label, &is_alike);
        }
        let mut automaton = Automaton { nodes: builder.nodes, first };
        // What cannot be reached must not count as a use of anything.
        let reached = automaton.reachable(first, |_, _| true);
        let nodes = automaton.nodes.iter_mut().zip(reached);
        nodes.filter(|(_, reached)| !reached).for_each(|(node, _)| node.edges.clear());
        Ok(automaton)
    }
}

/// What a node stands for, before its edges are known.
pub enum Point<'a> {
    Action(&'a Action),
    /// A `goto` or `break`. It is no step, unless it is all that starts an option.
    Jump(Option<&'a Label>),
    /// The start of an `if`, a `do` or a block, with the first node of each option.
    Options(Vec<NodeId>),
    Finished,
}

#[derive(Default)]
pub struct Builder<'a> {
    pub nodes: Vec<Node>,
    pub points: Vec<Point<'a>>,
    /// For each action and jump, the node after it.
    next: Vec<NodeId>,
    labels: Vec<(&'a Label, NodeId)>,
    /// For each `do` around this point, its `break`s so far.
    breaks: Vec<Vec<NodeId>>,
    /// The nodes of blocks, and those of `do`s.
    pub blocks: BTreeSet<NodeId>,
    pub loops: BTreeSet<NodeId>,
    /// For each `unless`, the nodes of its main part and the first node of its escape. An inner one
    /// comes before those around it.
    pub escapes: Vec<(std::ops::Range<NodeId>, NodeId)>,
    /// How many numbers the control points have used up.
    numbers: i64,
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
        let at = self.nodes.len();
        let open = self.unnumbered(statement, inside)?;
        if !matches!(statement.kind, StmtKind::Unless(_)) {
            self.number(at);
        }
        Ok(open)
    }

    /// Spin numbers a statement when it has read all of it. It also counts the point at which
    /// options join, the way out of a loop, and the step that it puts before a marked jump.
    fn number(&mut self, at: NodeId) {
        let is_marked = self.nodes[at].labels.iter().any(|label| is_marking(label));
        let (before, after) = match self.points[at] {
            Point::Options(_) if self.loops.contains(&at) => (0, 2),
            Point::Options(_) if !self.blocks.contains(&at) => (0, 1),
            Point::Jump(_) if is_marked => (1, 0),
            _ => (0, 0),
        };
        self.nodes[at].number = self.numbers + before + 1;
        self.numbers = self.nodes[at].number + after;
    }

    /// An `unless` is no control point, and neither is a plain block that is one of its parts.
    fn unless(&mut self, both: &'a [Stmt; 2], inside: Atomicity) -> Result<Vec<NodeId>> {
        let (mut firsts, mut open, mut unnumbered) = ([0; 2], Vec::new(), Vec::new());
        for (part, first) in both.iter().zip(&mut firsts) {
            *first = self.nodes.len();
            open.extend(match &part.kind {
                StmtKind::Block(Atomicity::None, body) | StmtKind::Call(body, _) => {
                    self.sequence(body, inside)?.1
                }
                _ => {
                    unnumbered.push(*first);
                    self.unnumbered(part, inside)?
                }
            });
        }
        unnumbered.into_iter().rev().for_each(|at| self.number(at));
        self.numbers += 2;
        self.escapes.push((firsts[0]..firsts[1], firsts[1]));
        Ok(open)
    }

    fn unnumbered(&mut self, statement: &'a Stmt, inside: Atomicity) -> Result<Vec<NodeId>> {
        let Stmt { kind, labels, span } = statement;
        let point = match kind {
            StmtKind::Action(action) => Point::Action(action),
            StmtKind::Break => Point::Jump(None),
            StmtKind::Goto(label) => Point::Jump(Some(label)),
            StmtKind::Unless(both) => return self.unless(both, inside),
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
            StmtKind::Goto(_) | StmtKind::Unless(_) => {}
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
        let matters = |label: &Rc<str>| is_watched(label) || is_marking(label);
        for (node, point) in self.nodes.iter().zip(&mut self.points) {
            if matches!(point, Point::Jump(_)) && node.labels.iter().any(matters) {
                *point = Point::Action(&Action::Skip);
            }
        }
    }

    /// Follows jumps, and says whether they all stay within atomic sequences. On a cycle of jumps
    /// it stops somewhere.
    pub fn land(&self, mut at: NodeId) -> (NodeId, bool) {
        let is_atomic = |at: NodeId| self.nodes[at].atomicity != Atomicity::None;
        let mut stays = is_atomic(at);
        for _ in 0..self.nodes.len() {
            let Point::Jump(_) = self.points[at] else { break };
            at = self.next[at];
            stays &= is_atomic(at);
        }
        (at, stays)
    }

    /// A block has the same edges as its first statement, so unless a label tells them apart, they
    /// can be one node. `is_alike` says whether the escapes are the same. Returns what becomes of the
    /// node `first`.
    fn bypass_wrappers(
        &mut self,
        first: NodeId,
        is_watched: &dyn Fn(&str) -> bool,
        is_alike: &dyn Fn(NodeId, NodeId) -> bool,
    ) -> NodeId {
        let mut replacement: Vec<NodeId> = (0..self.nodes.len()).collect();
        for at in (0..self.nodes.len()).rev() {
            let Point::Options(firsts) = &self.points[at] else { continue };
            let &[only] = &firsts[..] else { continue };
            let (outer, inner) = (&self.nodes[at], &self.nodes[replacement[only]]);
            if outer.marks() == inner.marks()
                && is_alike(at, only)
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
