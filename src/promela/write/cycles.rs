//! The labels `progress` and `accept`, and `np_`.

use super::claims::Claim;
use super::observers::Observer;
use super::term::Term;
use super::text::Code;
use super::{Reading, Writer};
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::analyse::automaton::Node;

pub const ACCEPTS: Reading = Reading::Failure(
    "acceptance cycle: again and again, or for good, a process is at an `accept` label",
);

const STALLS: Reading = Reading::Failure(
    "non-progress cycle: processes move for ever, and none is at a `progress` label",
);

impl<'a> Writer<'a> {
    fn is_any_at(&'a self, is_meant: fn(&Node) -> bool) -> Term {
        Term::any(self.scopes().map(|scope| {
            let nodes = scope.process().automaton.nodes.iter().enumerate();
            scope.is_at_any(nodes.filter(|(_, node)| is_meant(node)).map(|(at, _)| at))
        }))
    }

    /// What `pan -l` checks. To come to a halt is no cycle.
    pub fn progress(&'a self, span: Span, is_fair: bool) -> Result<Claim> {
        self.check_obstacles(span)?;
        let is_fine = Term::any([self.is_any_at(|node| node.is_progress), self.has_halted()]);
        let goal = format!("always eventually {};", self.is_unlocked().and(&is_fine));
        let body = [
            self.assuming(1),
            self.fairness(span, is_fair)?,
            vec![Code::Check(goal, span, STALLS)],
        ];
        Ok(Claim { body: body.concat(), observer: Observer::default() })
    }

    /// What `pan -a` checks without a formula.
    pub fn acceptance(&'a self, span: Span, is_fair: bool) -> Result<Claim> {
        let goal = self.leaving_accept_labels(span, ACCEPTS)?;
        let body = [self.assuming(0), self.fairness(span, is_fair)?, vec![goal]];
        Ok(Claim { body: body.concat(), observer: Observer::default() })
    }

    /// The goal that at last no process is at an `accept` label any more.
    pub fn leaving_accept_labels(&'a self, span: Span, reading: Reading) -> Result<Code> {
        self.system.check_accept_labels()?;
        let is_elsewhere = self.unless_hidden(self.is_any_at(|node| node.is_accepting).not());
        Ok(Code::Check(format!("eventually always {is_elsewhere};"), span, reading))
    }

    /// 1 once the last state of the computation repeats.
    fn is_repeating(&self) -> Term {
        self.observer_variable("repeating", "1 once the last state repeats.", 1, 0)
    }

    /// Spin's `np_` holds in the state in which all come to a halt, and not when that repeats.
    pub fn non_progress(&'a self) -> Term {
        let is_idle = self.is_any_at(|node| node.is_progress).not();
        if self.system.may_halt() { self.is_repeating().not().and(&is_idle) } else { is_idle }
    }

    /// Lets the observer keep the variable that `np_` needs.
    pub fn observe_halt(&self, observer: &mut Observer) {
        let noting = Code::added(format!("{} := 1;", self.is_repeating()));
        observer.after_halt.extend(self.system.may_halt().then_some(noting));
    }

    /// In the start state and after a halt, Spin changes its mind about `np_` between the test and
    /// the assertion of one move of a claim. `asserts` says whether the claim may have such a move.
    pub fn check_non_progress(&self, asserts: bool, span: Span) -> Result<()> {
        let mut processes = self.system.processes.iter();
        let model = if processes.any(|it| it.automaton.nodes[it.start].is_progress) {
            "starts at a `progress` label"
        } else if asserts && self.system.may_halt() {
            "may come to a halt"
        } else {
            return Ok(());
        };
        let message = format!("`np_` is not supported in this claim, in a model that {model}");
        Err(Diagnostic::new(span, message).hint("`[] <> !np_` and its like are supported"))
    }
}
