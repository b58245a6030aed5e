//! The claims that a program behaves as a specification does.

use super::temporal::Formula;
use super::{Expr, ProcId, Refinement, Scalar, VariableId};
use crate::language::syntax::Span;

#[derive(Clone, Debug)]
pub enum Conformance {
    Linearizable(Linearizable),
    /// The claim's program is the left one. The relation names no local unless its `via` does.
    Implements(Refinement),
    /// All that the `temporal` clauses say and no other goal can.
    Temporal(Formula),
}

impl Conformance {
    /// The index of the program that it speaks of beside the claim's own.
    pub fn second_program(&self) -> Option<usize> {
        match self {
            Conformance::Linearizable(goal) => Some(goal.program),
            Conformance::Implements(claim) => Some(claim.right),
            Conformance::Temporal(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Linearizable {
    /// The index of the copy of the claim's program that notes each call and each return.
    pub program: usize,
    pub note: Note,
    /// They are numbered from 1. A proc has one for each kind of constant argument that it gets,
    /// and for each variable that it gets by reference.
    pub operations: Vec<Operation>,
    /// The procs on the left.
    pub names: Vec<String>,
    /// Of the first such clause.
    pub span: Span,
}

/// The hidden variables that hold the latest call or return.
#[derive(Clone, Debug)]
pub struct Note {
    /// Each call and each return flips it.
    pub tick: VariableId,
    /// The number of the thread. A call within a call counts as one of another thread.
    pub caller: VariableId,
    /// The number of the operation, negated for a return.
    pub operation: VariableId,
    /// The arguments or the result, as integers, and then zeros.
    pub values: Vec<VariableId>,
}

impl Note {
    /// What tells one event from another.
    pub fn content(&self) -> Vec<VariableId> {
        [self.caller, self.operation].into_iter().chain(self.values.iter().copied()).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Operation {
    /// That of the proc on the left.
    pub name: String,
    /// The proc on the right, as an atomic body. It takes the scalars of the arguments as integers,
    /// and leaves its result in the note's values.
    pub specification: ProcId,
    pub arguments: Values,
    pub result: Values,
}

/// Some values of the source, as a list of scalars.
#[derive(Clone, Debug, Default)]
pub struct Values {
    /// With `{}` for each scalar, as in `Slot({}, {}), {}`.
    pub pattern: String,
    pub scalars: Vec<Scalar>,
}

/// A scalar as a note holds it.
pub fn as_number(scalar: &Scalar, value: &Expr) -> Expr {
    match scalar {
        Scalar::Bool => value.choose(&Expr::int(1), &Expr::int(0)),
        _ => value.clone(),
    }
}

pub fn from_number(scalar: &Scalar, number: &Expr) -> Expr {
    match scalar {
        Scalar::Bool => number.equals(&Expr::int(1)),
        _ => number.clone(),
    }
}
