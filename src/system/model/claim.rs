//! Claims. Where a formula in a claim is undefined it counts as false, and is stored that way.

use super::formula::Formula;
use super::{Hint, Model, Span};
use crate::language::logic::Expr;
use crate::language::syntax::Diagnostic;
pub use crate::language::typed::Fairness;

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    pub span: Span,
    /// The text of the `///` comments before it.
    pub doc: Option<String>,
    pub kind: ClaimKind,
}

impl Claim {
    pub fn transfer(&self) -> Option<Transfer> {
        match &self.kind {
            ClaimKind::Property(property) => property.transfer,
            ClaimKind::Refinement(_) => None,
        }
    }
}

impl Model {
    /// The index of the claim that `--claim` names.
    pub fn claim_called(&self, name: &str) -> Result<usize, Diagnostic> {
        let names = || self.claims.iter().map(|claim| claim.name.as_str());
        let error = || Diagnostic::unlocated(format!("--claim: there is no claim `{name}`"));
        names().position(|known| known == name).ok_or_else(|| error().suggest(name, names()))
    }
}

#[derive(Clone, Debug)]
pub enum ClaimKind {
    Property(Property),
    Refinement(Refinement),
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
    /// What the `temporal` clauses say beyond those. No engine looks at it.
    pub formula: Option<Formula>,
    pub hints: Vec<Hint>,
    pub transfer: Option<Transfer>,
    /// It is the [`Property::denial`] of a clause, and no claim of the source.
    pub is_denial: bool,
}

impl Property {
    pub fn has_liveness(&self) -> bool {
        self.clauses.iter().any(|clause| clause.goal.is_liveness())
    }

    /// If the clause with this index is `reachable P`, the claim `invariant !P`.
    pub fn denial(&self, index: usize) -> Option<Property> {
        let clause = self.clauses.get(index)?;
        let Goal::Reachable(formula) = &clause.goal else { return None };
        let clauses = vec![Clause { goal: Goal::Invariant(formula.not()), ..clause.clone() }];
        Some(Property { clauses, transfer: None, is_denial: true, ..self.clone() })
    }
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
    /// Over `Now` and `Next`. The second formula says that the locals which the first names stay
    /// as they are. A step counts unless that holds and it changes no shared variable.
    Guarantee(Expr, Expr),
    Reachable(Expr),
    DeadlockFree,
    Terminates,
    Eventually(Expr),
    EventuallyAlways(Expr),
    /// One of two or more formulas holds from some point on. No clause of the source says that.
    Settles(Vec<Expr>),
    LeadsTo(Expr, Expr),
}

impl Goal {
    pub fn is_liveness(&self) -> bool {
        use Goal::{Eventually, EventuallyAlways, LeadsTo, Settles, Terminates};
        matches!(self, Terminates | Eventually(_) | EventuallyAlways(_) | Settles(_) | LeadsTo(..))
    }

    /// The clause in `.rg` syntax, without its semicolon.
    pub fn text(&self, show: impl Fn(&Expr) -> String) -> String {
        match self {
            Goal::Invariant(formula) => format!("invariant {}", show(formula)),
            Goal::Post(formula) => format!("post {}", show(formula)),
            Goal::Guarantee(formula, _) => format!("guarantee {}", show(formula)),
            Goal::Reachable(formula) => format!("reachable {}", show(formula)),
            Goal::DeadlockFree => "deadlock_free".into(),
            Goal::Terminates => "terminates".into(),
            Goal::Eventually(formula) => format!("eventually {}", show(formula)),
            Goal::EventuallyAlways(formula) => format!("eventually always {}", show(formula)),
            Goal::Settles(all) => {
                let each = all.iter().map(|it| format!("eventually always ({})", show(it)));
                format!("temporal {}", Vec::from_iter(each).join(" || "))
            }
            Goal::LeadsTo(from, to) => format!("leadsto {} ~> {}", show(from), show(to)),
        }
    }

    /// What a counterexample must each break again and again. A computation may stay in any one.
    pub fn refuges(&self) -> Vec<Expr> {
        match self {
            Goal::EventuallyAlways(formula) => vec![formula.expand_elements()],
            Goal::Settles(all) => all.iter().map(Expr::expand_elements).collect(),
            _ => Vec::new(),
        }
    }

    /// The one refuge that a proof by rankings can use, or false.
    pub fn settled(&self) -> Expr {
        self.refuges().into_iter().next().unwrap_or(Expr::bool(false))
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
    /// Related states have the same stream of choices.
    pub same_choices: bool,
}
