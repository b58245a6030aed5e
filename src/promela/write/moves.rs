//! What a process can do at a control point: for each way, a guard and the statements.

use super::expressions::Scope;
use super::points::Point;
use super::term::Term;
use super::text::Code;
use crate::language::syntax::Span;
use crate::promela::analyse::ProcessId;
use crate::promela::analyse::automaton::{Edge, NodeId};
use crate::promela::tree::{Action, Atomicity, Expr, Place, Scalar, VariableId};

/// A comment quotes so many characters of a statement.
pub const LONGEST_QUOTE: usize = 70;

/// An edge may make several: one for each channel that it can mean, and for each partner.
#[derive(Clone)]
pub struct Move {
    pub from: Point,
    pub to: NodeId,
    pub holds: bool,
    pub guard: Term,
    /// Whether a move that it yields to can be made.
    pub is_barred: Term,
    pub yields_to_all: bool,
    /// Whether it is the only move of its edge.
    pub is_alone: bool,
    /// Whether the guard, once it holds, does so whatever other processes do.
    pub is_steady: bool,
    /// Whether the code is a `send` or `recv` that waits for just the guard.
    pub blocks_by_itself: bool,
    pub code: Vec<Code>,
    /// One assignment, after the code.
    pub stores: Vec<(String, String)>,
    /// The stores that forget locals. They may as well be a step of their own.
    pub clears: Vec<(String, String)>,
    /// The receiver, and where it goes on at once, if it is in an atomic sequence.
    pub hands_over: Option<(ProcessId, NodeId)>,
    /// The pid that `_last` has afterwards, if the model reads that and a transition ends here.
    pub last: Option<Term>,
    pub span: Span,
}

pub fn assignment(stores: &[(String, String)], origin: Option<Span>) -> Option<Code> {
    let (places, values): (Vec<&str>, Vec<&str>) = stores.iter().map(|it| (&*it.0, &*it.1)).unzip();
    let text = format!("{} := {};", places.join(", "), values.join(", "));
    (!stores.is_empty()).then_some(Code::Simple(text, origin))
}

impl Move {
    pub fn new(from: Point, to: NodeId, span: Span) -> Move {
        Move {
            from,
            to,
            holds: false,
            guard: Term::truth(true),
            is_barred: Term::truth(false),
            yields_to_all: false,
            is_alone: true,
            is_steady: true,
            blocks_by_itself: false,
            code: Vec::new(),
            stores: Vec::new(),
            clears: Vec::new(),
            hands_over: None,
            last: None,
            span,
        }
    }

    pub fn guarded(&self, guard: Term) -> Move {
        Move { is_steady: !guard.is_shared, guard, ..self.clone() }
    }

    /// The whole condition under which it can be made.
    pub fn test(&self) -> Term {
        self.is_barred.not().and(&self.guard)
    }

    pub fn has_effect(&self) -> bool {
        self.holds || !self.stores.is_empty() || !self.code.iter().all(Code::is_comment)
    }

    /// Ends the assignment, so that what follows sees its stores.
    pub fn settle(&mut self) {
        self.code.extend(assignment(&std::mem::take(&mut self.stores), Some(self.span)));
    }

    pub fn add(&mut self, statement: impl Into<String>) {
        self.settle();
        self.code.push(Code::Simple(statement.into(), Some(self.span)));
    }

    pub fn add_if(&mut self, test: String, statement: String) {
        self.code.push(Code::block(
            format!("if {test}"),
            Some(self.span),
            vec![Code::added(statement)],
        ));
    }
}

impl Scope<'_> {
    pub fn moves(&self, at: NodeId) -> Vec<Move> {
        self.moves_if(at, &self.at(at).provided().and(&self.at(at).is_outranked().not()))
    }

    /// The moves, if the process is let run only while the test holds.
    pub fn moves_if(&self, at: NodeId, is_let: &Term) -> Vec<Move> {
        let (node, mut moves) = (&self.process().automaton.nodes[at], self.own_moves(at));
        // Within a `d_step` nothing stops the process.
        for one in
            moves.iter_mut().filter(|_| !is_let.is(true) && node.atomicity != Atomicity::DStep)
        {
            one.guard = is_let.and(&one.guard);
            (one.is_steady, one.blocks_by_itself) = (false, false);
        }
        moves
    }

    /// The moves that it could make if there were no `provided` and no priorities.
    pub fn own_moves(&self, at: NodeId) -> Vec<Move> {
        let scope = self.at(at);
        let mut each_edge: Vec<Vec<Move>> = Vec::new();
        for (number, edge) in self.process().automaton.nodes[at].edges.iter().enumerate() {
            let barring = edge.barring(number).flat_map(|other| &each_edge[other]);
            let is_barred = Term::any(barring.map(|other| other.guard.clone()));
            let mut moves = scope.moves_of(at, edge);
            let is_alone = moves.len() == 1;
            for one in &mut moves {
                one.is_alone = is_alone;
                one.yields_to_all = edge.barring(number).count() == number;
                one.stores.extend(one.last.iter().map(|pid| ("_last".into(), pid.to_string())));
                one.is_steady &= !is_barred.is_shared;
                one.is_barred = is_barred.clone();
            }
            each_edge.push(moves);
        }
        each_edge.concat()
    }

    /// What `_last` becomes by this edge. A `d_step` changes it only when it ends.
    pub fn last_after(&self, edge: &Edge) -> Option<Term> {
        let is_stored =
            self.writer.system.survey.reads_last && !self.at(edge.to).is_inside_d_step();
        is_stored.then(|| self.pid())
    }

    /// Whether the process can move at this node, if it is there.
    pub fn can_move(&self, at: NodeId) -> Term {
        let scope = Scope { may_time_out: false, ..*self };
        match self.process().automaton.nodes[at].blocks {
            true => Term::any(scope.moves(at).into_iter().map(|one| one.guard)),
            false => Term::truth(true),
        }
    }

    pub fn provided(&self) -> Term {
        let provided = self.spec()[self.process().proctype].provided.as_ref();
        provided.map_or(Term::truth(true), |provided| self.test(provided))
    }

    pub fn quotation(&self, span: Span) -> Code {
        Code::Comment(self.writer.files.quote(span, LONGEST_QUOTE), Some(span))
    }

    fn moves_of(&self, at: NodeId, edge: &Edge) -> Vec<Move> {
        let mut one = Move {
            holds: edge.holds,
            last: self.last_after(edge),
            code: edge.calls.iter().map(|call| self.quotation(*call)).collect(),
            clears: self.clearing(&edge.clears),
            ..Move::new(at.into(), edge.to, edge.span)
        };
        self.keep_timeout(&mut one, edge);
        match &edge.action {
            Action::Begin => return Vec::new(),
            Action::Send { channel, values, sorted } => {
                return self.sends(&one, edge, channel, values, *sorted);
            }
            Action::Receive(receive) => return self.receives(&one, edge, receive),
            Action::Event(_) => unreachable!("no process has events"),
            Action::Skip | Action::Else => {}
            Action::Evaluate(operands) => {
                one.code.push(self.quotation(edge.span));
                for operand in operands.iter().map(|operand| self.value(operand)) {
                    one.add(format!("assert {};", operand.equals(&operand)));
                }
            }
            Action::Guard(test) => one = one.guarded(self.test(test)),
            Action::Assert(test) => one.add(format!("assert {};", self.test(test))),
            Action::Assign(place, value) => self.assign(&mut one, place, value),
            Action::Select(place, ends) => {
                one.stores.push((self.target(place), self.selection(place, ends)))
            }
            Action::SetPriority { pid, value } => self.set_priority(&mut one, pid.as_ref(), value),
            Action::Run { .. } => return self.runs(&one, edge),
            Action::Exit => one = self.exit(&one),
        }
        vec![one]
    }

    /// All through a `d_step`, `timeout` has the value that it had at the start.
    fn keep_timeout(&self, step: &mut Move, edge: &Edge) {
        if !edge.is_in_d_step || !self.writer.system.remembers_timeout(self.process()) {
            return;
        }
        let variable = self.writer.timeout_variable();
        match (self.is_inside_d_step(), self.at(edge.to).is_inside_d_step()) {
            (false, true) if self.may_time_out => step.add(format!("{variable} := timeout;")),
            (true, false) => step.clears.push((variable, "false".into())),
            _ => {}
        }
    }

    fn selection(&self, place: &Place, [first, last]: &[Expr; 2]) -> String {
        match self.spec().scalar(place) {
            ty if first.value() == last.value() => self.stored(first, ty).to_string(),
            Scalar::Bool => "any".into(),
            _ => format!("any in {}..{}", self.value(first).integer(), self.value(last).integer()),
        }
    }

    pub fn clearing(&self, variables: &[VariableId]) -> Vec<(String, String)> {
        let zero = |cell: Place| {
            (
                self.target(&cell),
                self.stored(&Expr::Number(0), self.spec().scalar(&cell)).to_string(),
            )
        };
        variables.iter().flat_map(|variable| self.spec().cells(*variable)).map(zero).collect()
    }
}
