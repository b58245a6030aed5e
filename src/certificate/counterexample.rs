//! Evidence that a claim is false.

use super::{Drift, Proof};
use crate::system::semantics::Trace;

/// What a finite computation shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Its last step faults.
    Fault,
    /// Its last step or last configuration breaks the claim's clause with this index.
    Clause(usize),
}

#[derive(Clone, Debug)]
pub enum Counterexample {
    Finite {
        trace: Trace,
        failure: Failure,
        /// Whether the search has shown that no counterexample is shorter.
        shortest: bool,
    },
    /// A fair, infinite computation that breaks the liveness clause with index `clause`. The moves
    /// from `cycle_start` on lead back to the same term, and repeat for ever. There is at least one
    /// of them, if only a stutter of the environment.
    Lasso {
        trace: Trace,
        cycle_start: usize,
        clause: usize,
        /// For the state after each move of the cycle; empty if the states repeat too.
        drifts: Vec<Drift>,
    },
    /// The clause `reachable P` with this index fails, as the proof of its denial shows.
    Unreachable { clause: usize, proof: Box<Proof> },
    /// One program does not match the steps of another.
    Mismatch(super::simulation::Mismatch),
}

/// A computation that ends in the states of the clause `reachable P` with the index `clause`.
#[derive(Clone, Debug)]
pub struct Witness {
    pub clause: usize,
    pub trace: Trace,
    pub shortest: bool,
}

impl Witness {
    /// The same computation, as a counterexample to the clause's denial.
    pub fn against_denial(&self) -> Counterexample {
        let (trace, shortest) = (self.trace.clone(), self.shortest);
        Counterexample::Finite { trace, failure: Failure::Clause(0), shortest }
    }
}
