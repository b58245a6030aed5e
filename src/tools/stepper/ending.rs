//! When a simulated computation is over, and why.

use super::Stepper;
use crate::explain::story::Step;
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::Goal;
use crate::system::semantics::State;

impl Stepper<'_> {
    /// The fault, or the clause of the claim that the computation has broken.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// Why no step is offered.
    pub fn standstill(&self) -> String {
        if self.config.finished() {
            return "the program has finished".into();
        }
        let place = |redex: &crate::system::semantics::Redex| {
            format!("{} waits at {}", redex.thread_name, self.source.place(redex.span))
        };
        let mut own = self.config.redexes();
        own.retain(|redex| !self.model.is_drainer(&redex.thread));
        let places: Vec<String> = own.iter().map(place).collect();
        format!("no thread can move: {}", places.join(", "))
    }

    /// Notes what is wrong with the step that has led here from `before`.
    pub(super) fn judge(&mut self, fault: Option<String>, step: &Step, before: &State) {
        let is_own = step.line.is_some();
        self.failure = fault.or_else(|| self.broken_clause(is_own.then_some(before)));
    }

    /// `before` is the state that a step of the program has just left.
    pub(super) fn broken_clause(&self, before: Option<&State>) -> Option<String> {
        let state = &self.config.state;
        let is_false = |formula: &Expr, now: &State| {
            let read = |var: Var| match var.time {
                Time::Old => self.start[var.cell].clone(),
                Time::Next => state[var.cell].clone(),
                _ => now[var.cell].clone(),
            };
            formula.holds(&read) == Ok(false)
        };
        let is_stuck = || {
            let redexes = self.config.redexes();
            redexes.iter().all(|redex| self.config.enabled(redex) == Ok(false))
        };
        let broken = self.claim?.clauses.iter().find(|clause| match &clause.goal {
            Goal::Invariant(formula) => is_false(formula, state),
            // A postcondition speaks of the moment at which the program finishes.
            Goal::Post(formula) => {
                let is_fresh = before.is_some() || *state == self.start;
                self.config.finished() && is_fresh && is_false(formula, state)
            }
            Goal::Guarantee(formula, kept) => {
                before.is_some_and(|it| is_false(&self.model.guaranteed(formula, kept), it))
            }
            Goal::DeadlockFree => !self.config.finished() && is_stuck(),
            _ => false,
        })?;
        let (line, text) = (self.source.line(broken.span), self.source.quote(broken.span));
        Some(format!("line {line}: `{}` fails", text.trim_end_matches(';')))
    }
}
