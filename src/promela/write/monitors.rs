//! Goals that may be undefined, as in `<> (a[i] == 1)`.
//!
//! Spin evaluates a goal for as long as the formula waits for it, and an index out of bounds is
//! then an error. So the model notes whether the formula waits, and claims that the goal is defined
//! while it does.

use super::Writer;
use super::declarations::Declaration;
use super::term::Term;
use super::text::Code;
use crate::promela::range::Range;

/// The values of a monitor's variable.
const UNCHECKED: i64 = 0;
const IDLE: i64 = 1;
const WAITING: i64 = 2;

pub struct Monitor {
    /// What makes the formula wait for the goal. None if it does so from the start.
    pub request: Option<Term>,
    pub goal: Term,
}

impl Monitor {
    fn waits(&self, variable: &Term) -> Term {
        Term::any(self.request.iter().cloned().chain([variable.equals(&Term::number(WAITING))]))
    }
}

impl Writer<'_> {
    fn monitor_variable(&self, (claim, clause): &(String, usize)) -> Term {
        Term::atom(self.names.added(&format!("{claim}_waits#{clause}")), Range::INT)
    }

    /// Adds the monitor for a clause of a claim, and returns the test that the goal does no harm.
    pub fn monitor(&self, claim: &str, clause: usize, monitor: Monitor) -> Term {
        let key = (claim.to_string(), clause);
        let is_idle = monitor.waits(&self.monitor_variable(&key)).not();
        let is_harmless = Term::any([is_idle, monitor.goal.is_defined()]);
        self.monitors.borrow_mut().insert(key, monitor);
        is_harmless
    }

    /// What each step does first: it notes what the state before it means to the formula.
    pub fn monitoring(&self) -> Vec<Code> {
        let update = |(key, monitor): (_, &Monitor)| {
            let variable = self.monitor_variable(key);
            let is_checked = variable.equals(&Term::number(UNCHECKED)).not();
            let goes_on = monitor.waits(&variable).and(&monitor.goal.not());
            let next = goes_on.choose(&Term::number(WAITING), &Term::number(IDLE));
            let next = is_checked.and(&self.is_unlocked()).choose(&next, &variable);
            Code::added(format!("{variable} := {next};"))
        };
        self.monitors.borrow().iter().map(update).collect()
    }

    /// The assumptions that switch on the monitors of the claim with this name, and no others.
    pub fn assuming_monitors(&self, name: &str) -> Vec<Code> {
        let assumption = |(key, monitor): (&(String, usize), &Monitor)| {
            let start = match monitor.request {
                _ if key.0 != name => UNCHECKED,
                Some(_) => IDLE,
                None => WAITING,
            };
            Code::added(format!("pre {} == {start};", self.monitor_variable(key)))
        };
        self.monitors.borrow().iter().map(assumption).collect()
    }

    pub fn monitor_declarations(&self) -> Vec<Declaration> {
        let meaning = format!(
            "{WAITING} if the formula waits for its goal, {IDLE} if not, \
             and {UNCHECKED} if another is checked."
        );
        let declare = |name: String| {
            let variable = Code::added(format!("var {name}: {UNCHECKED}..{WAITING};"));
            Declaration::always(vec![Code::remark(&meaning), variable])
        };
        self.monitor_bookkeeping().into_iter().map(declare).collect()
    }

    pub fn monitor_bookkeeping(&self) -> Vec<String> {
        self.monitors.borrow().keys().map(|key| self.monitor_variable(key).to_string()).collect()
    }
}
