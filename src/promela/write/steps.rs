//! One step of the `.rg` model: a move, and all that an atomic sequence then does without a pause.
//!
//! Where the sequence blocks, the step ends, and the rest is the step of that node. At the head of
//! a loop that could not be unrolled it ends too, but leaves the process's number in `exclusive`,
//! for which all others wait. So does a rendezvous whose receiver is in an atomic sequence.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::expressions::Scope;
use super::flow::{Arm, Vertex};
use super::moves::{Move, assignment};
use super::points::Point;
use super::structure::VertexId;
use super::term::Term;
use super::text::Code;
use crate::language::syntax::Span;
use crate::promela::analyse::automaton::{Node, NodeId};
use crate::promela::range::Range;
use crate::promela::tree::Atomicity;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    First,
    /// The process has rested at the node, and moves.
    Starts(NodeId),
    Idles,
    /// The sequence has come to the node, and may block there.
    Arrives(NodeId),
    /// It goes on from there.
    Passes(NodeId),
    Rests(NodeId),
}

pub struct Step {
    pub code: Vec<Code>,
    /// Where the process can be afterwards.
    pub targets: Vec<NodeId>,
}

struct Builder<'a> {
    scope: Scope<'a>,
    stages: IndexSet<Stage>,
    /// Whether `P_at` may hold a mark that no longer applies while the step is under way.
    has_stale_mark: bool,
}

/// Whether the moves are an `if` with an `else`.
pub fn are_opposite(moves: &[Move]) -> bool {
    let [first, second] = moves else { return false };
    second.test().is_same(&first.test().not())
}

/// Whether one of the moves can be made.
fn any_guard(moves: &[Move]) -> Term {
    let is_total = are_opposite(moves) || moves.iter().any(|one| one.guard.is(true));
    if is_total { Term::truth(true) } else { Term::any(moves.iter().map(|one| one.guard.clone())) }
}

/// Whether the first move whose guard holds is the only one that can be made.
pub fn is_chain(node: &Node, moves: &[Move]) -> bool {
    moves.len() < 2
        || are_opposite(moves)
        || (node.is_deterministic && moves.iter().all(|one| one.is_alone))
}

/// The tests for `if` and `else if`, given that one of the moves can be made.
pub fn chain_tests(moves: &[Move]) -> Vec<Option<Term>> {
    (1..).zip(moves).map(|(count, one)| (count < moves.len()).then(|| one.guard.clone())).collect()
}

/// The tests for a `choose`. The last is left out if it is an `else`.
pub fn choice_tests(moves: &[Move]) -> Vec<Option<Term>> {
    let is_else = |number: usize, one: &Move| {
        number + 1 == moves.len() && one.yields_to_all && one.guard.is(true)
    };
    moves
        .iter()
        .enumerate()
        .map(|(number, one)| (!is_else(number, one)).then(|| one.test()))
        .collect()
}

impl Scope<'_> {
    fn lock(&self) -> Term {
        Term::atom(self.writer.lock_variable(), Range::INT).shared(true)
    }

    fn lock_number(&self) -> Term {
        let system = self.writer.system;
        let before =
            system.processes.iter().filter(|it| it.proctype < self.process().proctype).count();
        self.nth().plus(1 + before as i64)
    }

    /// Whether no other process is in the middle of an atomic sequence.
    pub fn may_move(&self, may_hold_lock: bool) -> Term {
        let is_own = may_hold_lock.then(|| self.lock().equals(&self.lock_number()));
        Term::any([self.writer.is_unlocked()].into_iter().chain(is_own))
    }

    fn unlocking(&self) -> Code {
        Code::added(format!("{} := 0;", self.lock()))
    }

    /// The statement that keeps the others out, unless the process blocks at the node.
    fn locking(&self, at: NodeId) -> Code {
        let is_d_step = self.process().automaton.nodes[at].atomicity == Atomicity::DStep;
        let blocked = if is_d_step { self.writer.undefined() } else { Term::number(0) };
        Code::added(format!(
            "{} := {};",
            self.lock(),
            self.can_move(at).choose(&self.lock_number(), &blocked)
        ))
    }

    /// Lets the observer see the state before this code.
    fn observe(&self, code: &mut Vec<Code>) {
        let first = code.iter().take_while(|code| code.is_comment()).count();
        code.splice(first..first, self.writer.observing.borrow().iter().cloned());
    }

    /// The step that waits for `gate` and one of the node's moves.
    pub fn step(&self, node: &Node, moves: &[Move], gate: Term, may_hold_lock: bool) -> Step {
        let mut builder = Builder::new(*self, moves[0].from);
        let first = builder.branching(Point::Passing(0), node, moves);
        let (is_choice, mut step) = (first.is_choice, builder.finish(first));
        step.code.splice(0..0, may_hold_lock.then(|| self.unlocking()));
        self.observe(&mut step.code);
        let span = if let [only] = moves { only.span } else { node.span };
        Step { code: as_one_step(step.code, moves, &gate, is_choice, span), ..step }
    }

    /// The step of whichever of these nodes the process is at. If `idles` holds, it does nothing.
    pub fn step_of_any(&self, nodes: &BTreeSet<NodeId>, idles: Term) -> Step {
        let mut builder =
            Builder { has_stale_mark: true, ..Builder::new(*self, Point::Passing(0)) };
        let (mut arms, mut ready) = (Vec::new(), Vec::new());
        let node = |at: NodeId| &self.process().automaton.nodes[at];
        for &at in nodes {
            let moves = self.moves(at);
            if !moves.is_empty() {
                let can_move = if node(at).blocks { any_guard(&moves) } else { Term::truth(true) };
                ready.push(self.is_at_any([at]).and(&can_move));
                let code =
                    Vec::from_iter(self.points().locking.contains(&at).then(|| self.unlocking()));
                let targets = vec![builder.number(Stage::Starts(at))];
                arms.push(Arm {
                    test: Some(self.is_at_any([at])),
                    code,
                    targets,
                    span: Some(node(at).span),
                });
            }
        }
        let may_hold_lock = nodes.iter().any(|at| self.points().locking.contains(at));
        let span = nodes.first().map(|at| node(*at).span);
        if arms.is_empty() {
            return Step {
                code: vec![Code::Simple(format!("wait {idles};"), span)],
                targets: Vec::new(),
            };
        }
        arms.push(Arm::plain(Vec::new(), vec![builder.number(Stage::Idles)]));
        let can_move = self.may_move(may_hold_lock).and(&Term::any(ready));
        let heading = match can_move.is_same(&idles.not()) {
            true => "atomic".into(),
            false => format!("await {}", Term::any([can_move, idles])),
        };
        let mut step = builder.finish(Vertex { arms, ..Vertex::end(Point::Passing(0)) });
        self.observe(&mut step.code);
        Step { code: vec![Code::block(heading, span, step.code)], ..step }
    }
}

/// The plainest statement that waits for the gate and a move, and then runs the body at once.
fn as_one_step(
    mut body: Vec<Code>,
    moves: &[Move],
    gate: &Term,
    is_choice: bool,
    span: Span,
) -> Vec<Code> {
    let wait = gate.and(&any_guard(moves));
    let mut code: Vec<Code> =
        body.drain(..body.iter().take_while(|it| it.is_comment()).count()).collect();
    let needs_no_wait =
        wait.is(true) || (gate.is(true) && matches!(moves, [only] if only.blocks_by_itself));
    match &mut body[..] {
        [] if wait.is(true) => {}
        [] => code.push(Code::Simple(format!("wait {wait};"), Some(span))),
        [Code::Simple(..)] if needs_no_wait => code.extend(body),
        [Code::Blocks(choose)] if is_choice && gate.is(true) => {
            choose[0].heading = "atomic choose".into();
            code.extend(body);
        }
        _ if wait.is(true) => code.push(Code::block("atomic", Some(span), body)),
        _ => code.push(Code::block(format!("await {wait}"), Some(span), body)),
    }
    code
}

impl<'a> Builder<'a> {
    fn new(scope: Scope<'a>, from: Point) -> Builder<'a> {
        let marked = scope.points().marked.borrow();
        let has_stale_mark =
            marked.contains(&from) || matches!(marked.last(), Some(Point::Passing(_)));
        Builder { scope, stages: IndexSet::from([Stage::First]), has_stale_mark }
    }

    /// Within the step, `P_at` needs to be right only where the code asks for it.
    fn moving(&self, from: Point, to: Point) -> Option<(String, String)> {
        match (from, to) {
            (_, Point::Passing(_)) if !self.scope.points().marked.borrow().contains(&to) => None,
            (Point::Passing(_), _) if self.has_stale_mark => Some(self.scope.arriving(to)),
            _ => self.scope.moving(from, to),
        }
    }

    /// The code for the first vertex and all that it leads to.
    fn finish(mut self, first: Vertex) -> Step {
        let mut vertices = vec![first];
        while let Some(&stage) = self.stages.get_index(vertices.len()) {
            vertices.push(self.vertex(stage));
        }
        self.scope.writer.spend(vertices.len());
        let resting = self.stages.iter().filter_map(|stage| match stage {
            Stage::Rests(node) => Some(*node),
            _ => None,
        });
        Step { code: self.scope.print(&vertices, 0), targets: resting.collect() }
    }

    fn number(&mut self, stage: Stage) -> VertexId {
        self.stages.insert_full(stage).0
    }

    fn vertex(&mut self, stage: Stage) -> Vertex {
        match stage {
            Stage::First => unreachable!("the first vertex is made from the given moves"),
            Stage::Rests(at) => Vertex::end(Point::Resting(at)),
            Stage::Arrives(at) => self.arriving(at),
            Stage::Idles => Vertex::end(Point::Passing(0)),
            Stage::Starts(at) => self.moving_on(self.scope, at, at.into()),
            Stage::Passes(at) => {
                self.moving_on(Scope { may_time_out: false, ..self.scope }, at, Point::Passing(at))
            }
        }
    }

    fn moving_on(&mut self, scope: Scope<'_>, at: NodeId, from: Point) -> Vertex {
        let (node, mut moves) = (&scope.process().automaton.nodes[at], scope.moves(at));
        moves.iter_mut().for_each(|one| one.from = from);
        let comments = node.calls.iter().map(|call| scope.quotation(*call)).collect();
        Vertex { comments, ..self.branching(Point::Passing(at), node, &moves) }
    }

    fn arriving(&mut self, at: NodeId) -> Vertex {
        let (point, node) = (Point::Passing(at), &self.scope.process().automaton.nodes[at]);
        let (can_move, span) = (self.scope.can_move(at), Some(node.span));
        let mut arms = Vec::new();
        if !can_move.is(false) {
            let targets = vec![self.number(Stage::Passes(at))];
            arms.push(Arm { test: Some(can_move), code: Vec::new(), targets, span });
        }
        let mut blocked: Vec<Code> =
            assignment(self.moving(point, at.into()).as_slice(), None).into_iter().collect();
        let mut targets = Vec::new();
        if node.atomicity == Atomicity::DStep {
            blocked = vec![
                Code::remark("A `d_step` must not block."),
                Code::Simple("assert false;".into(), span),
            ];
        } else {
            targets.push(self.number(Stage::Rests(at)));
        }
        arms.push(Arm::plain(blocked, targets));
        Vertex { arms, ..Vertex::end(point) }
    }

    /// One of the moves can be made.
    fn branching(&mut self, point: Point, node: &Node, moves: &[Move]) -> Vertex {
        let (is_chain, span) = (is_chain(node, moves), node.span);
        let tests = if is_chain { chain_tests(moves) } else { choice_tests(moves) };
        let arms =
            moves.iter().zip(tests).map(|(one, test)| Arm { test, ..self.arm(one) }).collect();
        Vertex { arms, is_choice: !is_chain, span: Some(span), ..Vertex::end(point) }
    }

    fn arm(&mut self, one: &Move) -> Arm {
        let scope = self.scope;
        let is_cut = one.holds && scope.points().cuts.contains(&one.to);
        let (stage, point) = match one.holds && !is_cut {
            true if scope.can_move(one.to).is(true) || are_opposite(&scope.moves(one.to)) => {
                (Stage::Passes(one.to), Point::Passing(one.to))
            }
            true => (Stage::Arrives(one.to), Point::Passing(one.to)),
            false => (Stage::Rests(one.to), Point::Resting(one.to)),
        };
        let moving = self.moving(one.from, point);
        let stores: Vec<_> = one.stores.iter().chain(&one.clears).cloned().chain(moving).collect();
        let mut code = one.code.clone();
        code.extend(assignment(&stores, Some(one.span).filter(|_| !one.stores.is_empty())));
        if is_cut {
            code.push(scope.locking(one.to));
        }
        if let Some((receiver, at)) = one.hands_over {
            code.push(scope.of(&scope.writer.system.processes[receiver]).locking(at));
        }
        Arm { test: None, code, targets: vec![self.number(stage)], span: Some(one.span) }
    }
}
