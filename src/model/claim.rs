//! Claims. Where a formula in a claim is undefined it counts as false, and is stored that way.

use super::{Hint, Span};
use crate::logic::Expr;

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    pub span: Span,
    /// The text of the `///` comments before it.
    pub doc: Option<String>,
    pub kind: ClaimKind,
}

#[derive(Clone, Debug)]
pub enum ClaimKind {
    Property(Property),
    Refinement(Refinement),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fairness {
    Strong,
    Weak,
}

/// A claim about one program. Beside its clauses it says that no step faults.
#[derive(Clone, Debug)]
pub struct Property {
    /// An index into [`super::Model::programs`].
    pub program: usize,
    /// The `pre` clauses alone, without ranges and start values.
    pub pre: Expr,
    /// The `rely` clauses over `Now` and `Next`, and that locals stay. With no such clause, the
    /// environment only stutters.
    pub rely: Option<Expr>,
    pub fairness: Fairness,
    pub clauses: Vec<Clause>,
    pub hints: Vec<Hint>,
    pub transfer: Option<Transfer>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub goal: Goal,
    pub span: Span,
    /// The value of each `forall` that stands before the clause, as in `i = 1`.
    pub values: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    Invariant(Expr),
    /// Over `Now` and `Old`.
    Post(Expr),
    /// Over `Now` and `Next`.
    Guarantee(Expr),
    DeadlockFree,
    Terminates,
    Eventually(Expr),
    LeadsTo(Expr, Expr),
}

impl Goal {
    pub fn is_liveness(&self) -> bool {
        matches!(self, Goal::Terminates | Goal::Eventually(_) | Goal::LeadsTo(..))
    }
}

/// `transfer SOURCE by REFINEMENT;`. Both are indices of earlier claims.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub source: usize,
    pub refinement: usize,
}

/// `left refines right`, or `left equivalent right`.
#[derive(Clone, Debug)]
pub struct Refinement {
    pub left: usize,
    pub right: usize,
    pub mutual: bool,
    /// The variables after `hiding`, and the locals that only one side has.
    pub hiding: Option<Vec<usize>>,
    /// The formula after `via`; it reads `left.x` at `Now` and `right.x` at `Copy(0)`.
    pub via: Option<Expr>,
}
