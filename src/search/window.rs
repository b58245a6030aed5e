//! Counterexamples in a model with arrays of `[int]`, of which the instance has only a window.

use super::{Outcome, decide};
use crate::certificate::solver::Budget;
use crate::certificate::{Counterexample, Verdict};
use crate::language::logic::{Expr, Interval};
use crate::system::model::{ClaimKind, Model, Type};

/// The verdict is `Refuted` or `Unknown`: what holds in a window need not hold of the array.
pub fn refute_in_window(model: &Model, claim: usize, budget: &Budget) -> Outcome {
    // Small start values keep the indices of a short computation inside the window.
    for (start, share) in [(Interval::new(0, 3), 3), (Interval::new(-4, 12), 2)] {
        let outcome = decide(&starting_within(model, claim, start), claim, &budget.part(share));
        if is_exact(&outcome.verdict) {
            return outcome;
        }
    }
    match decide(model, claim, budget) {
        outcome if is_exact(&outcome.verdict) => outcome,
        _ => Verdict::Unknown(String::new()).into(),
    }
}

/// The interpreter refuses a store outside the window, but it runs only one round of a cycle.
fn is_exact(verdict: &Verdict) -> bool {
    match verdict {
        Verdict::Refuted(Counterexample::Finite { .. }) => true,
        Verdict::Refuted(Counterexample::Lasso { drifts, .. }) => drifts.is_empty(),
        _ => false,
    }
}

/// The model in which the claim assumes that each `int` without a start value is in `start`.
fn starting_within(model: &Model, claim: usize, start: Interval) -> Model {
    let open = model.variables.iter().filter(|it| it.ty == Type::Int && it.init.is_none());
    let bounds = open.flat_map(|it| it.cells()).map(|var| start.holds_of(&Expr::var(var)));
    let mut narrowed = model.clone();
    if let ClaimKind::Property(property) = &mut narrowed.claims[claim].kind {
        property.pre = Expr::and(bounds.chain([property.pre.clone()]));
    }
    narrowed
}
