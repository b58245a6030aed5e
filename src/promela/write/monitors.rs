//! Goals that may be undefined, as in `<> (a[i] == 1)`.
//!
//! Spin evaluates a goal for as long as the formula waits for it, and an index out of bounds is
//! then an error. So the model notes whether the formula waits, and claims that the goal is defined
//! while it does.

use super::Writer;
use super::observers::Observer;
use super::term::Term;
use super::text::Code;

pub struct Monitor {
    /// What makes the formula wait for the goal. None if it does so from the start.
    pub request: Option<Term>,
    pub goal: Term,
}

impl Writer<'_> {
    /// Adds the monitor for a clause of a claim, and returns the test that the goal does no harm.
    pub fn monitor(&self, claim: &str, monitor: Monitor, observer: &mut Observer) -> Term {
        let name = format!("{claim}_waits#{}", observer.in_step.len());
        let start = usize::from(monitor.request.is_none());
        let variable =
            self.observer_variable(&name, "1 if the formula waits for its goal.", 1, start);
        let waits = Term::any(monitor.request.into_iter().chain([variable.boolean()]));
        let next = self.is_unlocked().choose(&waits.and(&monitor.goal.not()).integer(), &variable);
        observer.in_step.push(Code::added(format!("{variable} := {next};")));
        Term::any([waits.not(), monitor.goal.is_defined()])
    }
}
