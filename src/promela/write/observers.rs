//! Some claims need variables that follow the computation. Each step then updates them first, from
//! the state before it. Such a claim gets a program of its own, so that the others do not pay.

use super::Writer;
use super::declarations::Declaration;
use super::term::Term;
use super::text::Code;
use crate::promela::Result;
use crate::promela::range::Range;

/// The name of the thread that repeats the last state.
pub const THREAD: &str = "stutter";

#[derive(Default)]
pub struct Observer {
    /// What each step of a process does first.
    pub in_step: Vec<Code>,
    /// What is done again and again once no process can move.
    pub after_halt: Vec<Code>,
}

impl Observer {
    pub fn is_idle(&self) -> bool {
        self.in_step.is_empty() && self.after_halt.is_empty()
    }
}

impl<'a> Writer<'a> {
    /// Declares a variable for an observer, with the values from 0 to `last`.
    pub fn observer_variable(&self, name: &str, meaning: &str, last: usize, start: usize) -> Term {
        let name = self.names.added(name);
        let variable = Code::added(format!("var {name}: 0..{last} = {start};"));
        self.observed.borrow_mut().insert(name.clone(), vec![Code::remark(meaning), variable]);
        Term::atom(name, Range::below(last + 1)).shared(true)
    }

    pub fn observer_variables(&self) -> Vec<Declaration> {
        let observed = self.observed.borrow();
        observed.iter().map(|(name, code)| Declaration::if_used(name, code.clone())).collect()
    }

    /// The procs and the threads of the program for the claim with this name.
    pub fn observed_processes(
        &'a self,
        claim: &str,
        observer: &Observer,
    ) -> Result<(Vec<Code>, Vec<Code>)> {
        self.observing.replace(observer.in_step.clone());
        let written = self.processes(&format!("_for_{claim}"));
        self.observing.take();
        let (procs, mut threads) = written?;
        if !observer.after_halt.is_empty() && self.system.may_halt() {
            let step = Code::block(
                format!("await {}", self.has_halted()),
                None,
                observer.after_halt.clone(),
            );
            let heading = format!("thread {}", self.names.added(THREAD));
            threads.extend([
                Code::remark("A computation that has come to a halt repeats its last state."),
                Code::block(heading, None, vec![Code::block("loop", None, vec![step])]),
            ]);
        }
        Ok((procs, threads))
    }
}
