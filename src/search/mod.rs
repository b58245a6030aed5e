//! Finds a proof or a counterexample for each claim. Nothing here is trusted.

#[cfg(test)]
mod choice_tests;
mod diagrams;
mod explicit;
mod fairness;
mod hazards;
mod hints;
mod invariant;
mod lifting;
mod liveness;
mod modular;
mod progress;
mod property;
pub mod reachability;
mod safety;
mod simulation;
mod space;
mod straight;
mod survey;
mod system;
mod terms;
mod traces;
mod usage;
mod window;
mod witnesses;

#[cfg(test)]
pub use self::property::prove_by_diagram;
pub use self::window::refute_in_window;
use crate::certificate::transfer::Passage;
use crate::certificate::{Outcome, Verdict};
use crate::model::{ClaimKind, Model};
use crate::solver::{Budget, GiveUp};

/// Decides the claim with index `claim`.
pub fn decide(model: &Model, claim: usize, budget: &Budget) -> Outcome {
    let _span = tracing::info_span!("claim", name = model.claims[claim].name).entered();
    let mut notes = property::Notes::default();
    let verdict = budget.enforce(|| match &model.claims[claim].kind {
        ClaimKind::Property(property) => {
            let rest = property::decide(model, property, budget, &mut notes)?;
            witnesses::complete(model, property, rest, budget)
        }
        ClaimKind::Refinement(refinement) => simulation::decide(model, refinement, budget),
    });
    let unknown = |reason: GiveUp| match model.claims[claim].kind {
        ClaimKind::Property(_) => Verdict::Unknown(notes.progress.explain(&reason)),
        _ => Verdict::Unknown(reason.to_string()),
    };
    Outcome { verdict: verdict.unwrap_or_else(unknown), warnings: notes.warnings }
}

/// As [`decide`], but a claim with a `transfer` clause is carried over from the two claims that
/// it names. `proved` tells whether an earlier claim has been proved.
pub fn decide_after(
    model: &Model,
    claim: usize,
    budget: &Budget,
    proved: &dyn Fn(usize) -> bool,
) -> Outcome {
    let Some(passage) = Passage::new(model, claim) else { return decide(model, claim, budget) };
    let verdict = match [passage.link.source, passage.link.refinement]
        .into_iter()
        .find(|named| !proved(*named))
    {
        None => budget.enforce(|| {
            let rest = simulation::carry(&passage, budget)?;
            witnesses::complete(model, passage.target, rest, budget)
        }),
        // A counterexample says more than that the transfer fails. A proof would hide that it does.
        Some(named) => match decide(model, claim, budget) {
            outcome @ Outcome { verdict: Verdict::Refuted(_) | Verdict::Vacuous(_), .. } => {
                return outcome;
            }
            _ => Ok(Verdict::Unknown(format!(
                "the transfer rests on `{}`, which is not proved",
                model.claims[named].name
            ))),
        },
    };
    Outcome {
        verdict: verdict.unwrap_or_else(|reason| Verdict::Unknown(reason.to_string())),
        warnings: Vec::new(),
    }
}
