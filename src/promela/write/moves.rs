//! What a process can do at a control point: for each way, a guard and the statements.

use super::Writer;
use super::expressions::Scope;
use super::points::Point;
use super::term::Term;
use super::text::Code;
use crate::language::syntax::Span;
use crate::promela::analyse::automaton::{Edge, NodeId};
use crate::promela::analyse::{Process, ProcessId};
use crate::promela::tree::{Action, Atomicity, Expr, Owner, Place, Scalar, VariableId};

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
        let scope = self.at(at);
        let (node, provided) = (&self.process().automaton.nodes[at], scope.provided());
        let mut each_edge: Vec<Vec<Move>> = Vec::new();
        for edge in &node.edges {
            let barring = each_edge[each_edge.len() - edge.yields_to..].iter().flatten();
            let is_barred = Term::any(barring.map(|other| other.guard.clone()));
            let mut moves = scope.moves_of(at, edge);
            let is_alone = moves.len() == 1;
            for one in &mut moves {
                one.is_alone = is_alone;
                one.yields_to_all = edge.yields_to == each_edge.len();
                one.is_steady &= !is_barred.is_shared;
                one.is_barred = is_barred.clone();
            }
            each_edge.push(moves);
        }
        let mut moves = each_edge.concat();
        // Within a `d_step` nothing stops the process.
        for one in
            moves.iter_mut().filter(|_| !provided.is(true) && node.atomicity != Atomicity::DStep)
        {
            one.guard = provided.and(&one.guard);
            (one.is_steady, one.blocks_by_itself) = (false, false);
        }
        moves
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
            Action::Skip | Action::Else => {}
            Action::Evaluate(operands) => {
                one.code.push(self.quotation(edge.span));
                for operand in operands.iter().map(|operand| self.value(operand)) {
                    one.add(format!("assert {};", operand.equals(&operand)));
                }
            }
            Action::Guard(test) => one = one.guarded(self.test(test)),
            Action::Assert(test) => one.add(format!("assert {};", self.test(test))),
            Action::Assign(place, value) => {
                one.stores.push((
                    self.target(place),
                    self.stored(value, self.spec().scalar(place)).to_string(),
                ));
            }
            Action::Select(place, ends) => {
                one.stores.push((self.target(place), self.selection(place, ends)))
            }
            Action::Run { arguments, result, .. } => {
                self.run(&mut one, edge, arguments, result.as_ref())
            }
            Action::Exit => {
                one = one.guarded(self.process_count().equals(&self.pid().plus(1)));
                one.code.push(Code::remark("A process is removed once all younger ones are."));
                one.stores.push(("_nr_pr".into(), "_nr_pr - 1".into()));
                one.stores.extend(self.removing_channels());
            }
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

    fn run(&self, step: &mut Move, edge: &Edge, arguments: &[Expr], result: Option<&Place>) {
        let (system, spec) = (self.writer.system, self.spec());
        let process = &system.processes[edge.child.expect("each `run` has its process")];
        let child = Scope { may_time_out: false, ..self.of(process) };
        let given = self.writer.given_by_run(process);
        step.code.push(self.quotation(edge.span));
        for (cell, argument) in spec.parameter_cells(process.proctype).iter().zip(arguments) {
            if given.contains(&cell.root()) {
                step.stores.push((
                    child.target(cell),
                    self.stored(argument, spec.scalar(cell)).to_string(),
                ));
            } else if self.may_fault(argument) {
                let argument = self.value(argument);
                step.code.push(Code::Simple(
                    format!("assert {};", argument.equals(&argument)),
                    Some(step.span),
                ));
            }
        }
        if system.counts_processes {
            let pid = process.pid.is_none().then(|| (child.pid().to_string(), "_nr_pr".into()));
            step.stores.extend(pid.into_iter().chain([("_nr_pr".into(), "_nr_pr + 1".into())]));
        }
        step.stores.extend(child.making_channels());
        for local in given.iter().filter(|it| !spec[process.proctype].parameters.contains(it)) {
            step.settle();
            let store = |cell: Place| (child.target(&cell), child.start_value(&cell).to_string());
            step.stores.extend(spec.cells(*local).into_iter().map(store));
        }
        if let Some(place) = result {
            step.settle();
            step.stores.push((
                self.target(place),
                self.writer.stored(&child.pid(), spec.scalar(place)).to_string(),
            ));
        }
        let spent: Vec<_> =
            given.into_iter().filter(|it| process.dead_at_start.contains(it)).collect();
        step.stores.extend(child.clearing(&spent));
        step.stores.extend(child.moving(process.start.into(), process.automaton.first.into()));
    }

    fn may_fault(&self, expr: &Expr) -> bool {
        let fixed = &self.writer.system.survey.fixed_channels;
        self.at.is_none_or(|at| self.process().facts[at].may_fault(self.spec(), fixed, expr))
    }
}

impl Writer<'_> {
    /// The locals that get their first values from the `run`, and not from their declarations.
    pub fn given_by_run(&self, process: &Process) -> Vec<VariableId> {
        let spec = &self.system.spec;
        let locals = || spec.owned_by(Owner::Local(process.proctype));
        let read: Vec<_> =
            locals().flat_map(|it| spec[it].start.values()).flat_map(Expr::variables).collect();
        let is_given = |local: &VariableId| {
            let (values, is_dead) =
                (spec[*local].start.values(), process.dead_at_start.contains(local));
            let gets_numbers = self.system.numbers_channels
                && !self.system.survey.fixed_channels.contains(local)
                && self.system.channels.groups.iter().any(|group| group.root == *local);
            let is_computed = gets_numbers || !values.iter().all(|value| value.value().is_some());
            let is_parameter = spec[process.proctype].parameters.contains(local);
            match is_dead {
                true => is_computed || read.contains(local),
                false => (is_computed || is_parameter) && !process.constants.contains_key(local),
            }
        };
        locals().filter(|_| process.parent.is_some()).filter(is_given).collect()
    }
}
