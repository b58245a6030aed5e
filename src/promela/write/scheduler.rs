//! Which processes can move, and all that depends on it: `timeout`, `enabled` and priorities.

use indexmap::IndexMap;

use super::Writer;
use super::declarations::Declaration;
use super::expressions::Scope;
use super::moves::Move;
use super::term::Term;
use super::text::Code;
use crate::promela::analyse::automaton::NodeId;
use crate::promela::range::Range;
use crate::promela::tree::{Expr, Op, ProctypeId, Query, Scalar};

/// By their names. Those in the second list may read `timeout`, which may read those in the first.
pub type Definitions = [IndexMap<String, Definition>; 2];

pub struct Definition {
    meaning: &'static str,
    body: Term,
}

impl<'a> Writer<'a> {
    pub fn priority_variable(&self, proctype: ProctypeId) -> String {
        self.names.added(&format!("{}_priority", self.names.proctype(proctype)))
    }

    /// The test by the name of a `def`, unless it is a constant.
    fn defined(
        &self,
        name: &str,
        may_time_out: bool,
        meaning: &'static str,
        body: impl Fn() -> Term,
    ) -> Term {
        let (name, list) = (self.names.added(name), usize::from(may_time_out));
        let known = self.definitions.borrow()[list].get(&name).map(|it| it.body.clone());
        let body = known.unwrap_or_else(body);
        let term = Term::flag(&name).shared(true).partial(body.is_partial);
        self.definitions.borrow_mut()[list]
            .insert(name, Definition { meaning, body: body.clone() });
        if body.literal().is_some() { body } else { term }
    }

    /// Priorities have no say in this: of those that can move, one has the highest.
    fn are_all_stuck(&'a self, may_time_out: bool) -> Term {
        let scopes = self.scopes().map(|scope| Scope { may_time_out, ..scope });
        Term::all(
            scopes.map(|scope| scope.is_stuck(|at| scope.moves_if(at, &scope.at(at).provided()))),
        )
    }

    /// Whether no process can move any more.
    pub fn has_halted(&'a self) -> Term {
        if !self.system.may_halt() {
            return Term::truth(false);
        }
        self.defined("halted", true, "No process can move any more.", || self.are_all_stuck(true))
    }

    pub fn scheduler_definitions(&'a self) -> Vec<Declaration> {
        let declare = |name: &str, Definition { meaning, body }: &Definition| {
            let code = vec![Code::remark(*meaning), Code::added(format!("def {name} = {body};"))];
            Declaration::if_used(name, code)
        };
        let timeout = self.system.survey.reads_timeout.then(|| {
            let meaning = "No process can move, unless by a timeout.";
            declare("timeout", &Definition { meaning, body: self.are_all_stuck(false) })
        });
        let [before, after] = &*self.definitions.borrow();
        let all = |list: &IndexMap<String, Definition>| {
            Vec::from_iter(list.iter().map(|(name, definition)| declare(name, definition)))
        };
        all(before).into_iter().chain(timeout).chain(all(after)).collect()
    }
}

impl<'a> Scope<'a> {
    /// Whether the process is at a node where none of these moves can be made.
    fn is_stuck(&self, moves: impl Fn(NodeId) -> Vec<Move>) -> Term {
        let nodes = self.process().automaton.nodes.iter().enumerate();
        let can_move = |at: NodeId| Term::any(moves(at).into_iter().map(|one| one.guard));
        let blocking = nodes.filter(|(_, node)| node.blocks).map(|(at, _)| (at, can_move(at)));
        let blocking = blocking.filter(|(_, can_move)| !can_move.is(true));
        Term::any(blocking.map(|(at, can_move)| self.is_at_any([at]).and(&can_move.not())))
    }

    /// Whether one of its statements can be taken. Spin does not ask its `provided` for that.
    fn is_enabled(&self) -> Term {
        let (process, writer) = (self.process(), self.writer);
        let may_time_out = self.may_time_out && writer.system.survey.reads_timeout;
        let scope = Scope { may_time_out, is_probed: true, ..self.of(process) };
        let body = || scope.is_stuck(|at| scope.own_moves(at)).not();
        if self.at_start {
            return body();
        }
        let (name, suffix) = (
            writer.names.proctype(process.proctype),
            if may_time_out { "_or_timed_out" } else { "" },
        );
        let name = format!("{name}_{}_enabled{suffix}", process.nth);
        writer.defined(&name, may_time_out, "A statement of this process can be taken.", body)
    }

    fn others(&self) -> impl Iterator<Item = Scope<'a>> {
        let (all, own) = (self.writer.system.processes.iter(), self.process.map(|it| it.id));
        all.filter(move |other| Some(other.id) != own).map(|other| self.of(other))
    }

    pub fn priority(&self) -> Term {
        let (system, process) = (self.writer.system, self.process());
        if self.at_start || !(system.survey.changes_priorities || process.is_pooled()) {
            return Term::number(process.priority);
        }
        let cell = self.own(&self.writer.priority_variable(process.proctype));
        Term::atom(cell, Scalar::Byte.range()).shared(true)
    }

    /// Whether a process with a higher priority can move.
    pub fn is_outranked(&self) -> Term {
        let outranks =
            |other: Scope<'a>| match other.priority().compare(Op::Gt, &self.priority()).decided() {
                is_higher if is_higher.is(false) => is_higher,
                is_higher if other.provided().is(true) => is_higher.and(&other.is_enabled()),
                is_higher => {
                    Term::all([is_higher, other.exists(), other.provided(), other.is_enabled()])
                }
            };
        Term::any(self.others().filter(|_| self.spec().has_priorities).map(outranks))
    }

    /// The processes that may have the pid, each with the test that it does.
    fn with_pid(&self, pid: &Term) -> Vec<(Term, Scope<'a>)> {
        let own = self.process.map(|_| (pid.equals(&self.pid()), *self));
        let own = own.map(|(is_it, scope)| {
            (if pid.is_same(&self.pid()) { Term::truth(true) } else { is_it.decided() }, scope)
        });
        let other = |other: Scope<'a>| match pid.equals(&other.pid()).decided() {
            _ if self.at_start && !other.process().is_active() => (Term::truth(false), other),
            is_it if is_it.is(false) => (is_it, other),
            is_it => (is_it.and(&other.exists()), other),
        };
        own.into_iter().chain(self.others().map(other)).filter(|it| !it.0.is(false)).collect()
    }

    /// Where no process has the pid, the answer is 0.
    pub fn answer(&self, query: Query, pid: &Term) -> Term {
        // A process that is asked about has no `enabled` in its tests, and nothing else is needed.
        if query == Query::Enabled && self.is_probed {
            return Term::truth(false);
        }
        let is_own = |other: &Scope<'_>| self.process.is_some_and(|it| it.id == other.process().id);
        let answer = |other: Scope<'a>| match query {
            Query::Enabled if is_own(&other) => {
                self.writer.undefined().within(Range::TRUTH).boolean()
            }
            Query::Enabled => other.is_enabled(),
            Query::PcValue => other.pc_value(),
            Query::Priority => other.priority(),
        };
        let cases = self.with_pid(pid).into_iter().map(|(is_it, other)| (is_it, answer(other)));
        let absent = if query == Query::Enabled { Term::truth(false) } else { Term::number(0) };
        Term::cases(cases.collect(), absent).shared(true)
    }

    fn pc_value(&self) -> Term {
        let nodes = &self.process().automaton.nodes;
        let number = |at: NodeId| Term::number(nodes[at].number);
        let cases = (0..nodes.len()).map(|at| (self.is_at_any([at]), number(at)));
        self.at.map_or_else(|| Term::cases(cases.collect(), Term::number(0)), number)
    }

    /// `set_priority` does nothing if no process has the pid, and else checks the value.
    pub fn set_priority(&self, step: &mut Move, pid: Option<&Expr>, value: &Expr) {
        let stored = self.stored(value, Scalar::Byte);
        let Some(pid) = pid.map(|pid| self.value(pid)) else {
            return step.stores.push((self.priority().to_string(), stored.to_string()));
        };
        let (meant, value) = (self.with_pid(&pid), self.value(value).integer());
        let is_absent = Term::any(meant.iter().map(|(is_it, _)| is_it.clone())).not();
        let is_valid = value.is_defined().and(&Term::any([value.is_between(1, 255), is_absent]));
        if !is_valid.is(true) {
            step.add(format!("assert {is_valid};"));
        }
        for (is_it, other) in meant {
            let priority = other.priority();
            step.stores.push((priority.to_string(), is_it.choose(&stored, &priority).to_string()));
        }
    }
}
