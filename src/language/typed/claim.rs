//! Claims.

use super::conformance::Conformance;
use super::temporal::Formula;
use super::{Binder, Expr, Guard, Hint, Race, VariableId};
pub use crate::language::syntax::tree::Fairness;
use crate::language::syntax::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    pub span: Span,
    /// The text of the `///` comments before it.
    pub doc: Option<String>,
    pub kind: ClaimKind,
    /// Vacuous parts of its own text.
    pub warnings: Vec<Diagnostic>,
}

impl Claim {
    pub fn conformance(&self) -> Option<&Conformance> {
        let ClaimKind::Property(property) = &self.kind else { return None };
        property.conformance.as_ref()
    }

    pub fn has_race_free(&self) -> bool {
        let ClaimKind::Property(property) = &self.kind else { return false };
        property.goals.iter().any(|clause| matches!(clause.content, Goal::RaceFree(_)))
    }
}

#[derive(Clone, Debug)]
pub enum ClaimKind {
    Property(Property),
    Refinement(Refinement),
}

/// A claim about one program. Beside its goals it says that no step faults.
#[derive(Clone, Debug)]
pub struct Property {
    /// An index into [`super::Model::programs`].
    pub program: usize,
    pub pre: Vec<Clause<Guard>>,
    /// Over `Now` and `Next`. With none, the environment changes nothing.
    pub rely: Vec<Clause<Guard>>,
    pub fairness: Fairness,
    pub goals: Vec<Clause<Goal>>,
    pub hints: Vec<Hint>,
    /// The indices of the claim that it is transferred from, and of the refinement.
    pub transfer: Option<(usize, usize)>,
    /// What it says beside all that, and a reduction decides.
    pub conformance: Option<Conformance>,
}

impl Property {
    pub fn formula(&self) -> Option<&Formula> {
        let Some(Conformance::Temporal(formula)) = &self.conformance else { return None };
        Some(formula)
    }

    /// Whether its fairness matters.
    pub fn has_liveness(&self) -> bool {
        self.formula().is_some() || self.goals.iter().any(|clause| clause.content.is_liveness())
    }

    /// The claim that no step of the program with this index faults.
    pub fn about(program: usize) -> Property {
        Property {
            program,
            pre: Vec::new(),
            rely: Vec::new(),
            fairness: Fairness::Strong,
            goals: Vec::new(),
            hints: Vec::new(),
            transfer: None,
            conformance: None,
        }
    }
}

/// Says `content` for each value of the binders.
#[derive(Clone, Debug)]
pub struct Clause<T> {
    pub binders: Vec<Binder>,
    pub content: T,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Invariant(Guard),
    /// Over `Now` and `Old`.
    Post(Guard),
    /// Over `Now` and `Next`. The second formula says that the locals which the first names stay
    /// as they are. A step counts unless that holds and it changes no shared variable.
    Guarantee(Guard, Expr),
    Reachable(Guard),
    DeadlockFree,
    RaceFree(Race),
    Terminates,
    Eventually(Guard),
    EventuallyAlways(Guard),
    /// `always eventually P` has the trigger `true`.
    LeadsTo(Guard, Guard),
}

impl Goal {
    pub fn is_liveness(&self) -> bool {
        use Goal::{Eventually, EventuallyAlways, LeadsTo, Terminates};
        matches!(self, Terminates | Eventually(_) | EventuallyAlways(_) | LeadsTo(..))
    }
}

/// `left refines right`, or `left equivalent right`.
#[derive(Clone, Debug)]
pub struct Refinement {
    pub left: usize,
    pub right: usize,
    pub mutual: bool,
    /// The variables that related states have in common.
    pub equal: Vec<VariableId>,
    /// Both programs choose, so related states also have the stream of choices in common.
    pub same_choices: bool,
    /// The names after `hiding`, if there is such a part.
    pub hiding: Option<Vec<String>>,
    /// It reads `left.x` at `Now`, and `right.x` at `Copy(0)`.
    pub via: Option<Clause<Guard>>,
}
