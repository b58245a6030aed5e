//! Warnings about a claim that may hold vacuously, for a reason that its author did not mean.
//!
//! Nothing checks them, and they never change a verdict. Where the small budget does not settle a
//! question, there is no warning.

mod dead_code;
mod formulas;
#[cfg(test)]
mod tests;

use std::time::Duration;

use tracing::debug;

use crate::certificate::Setting;
use crate::certificate::solver::Budget;
use crate::language::logic::Expr;
use crate::language::syntax::Diagnostic;
use crate::language::typed;
use crate::search::config::vacuity::EFFORT;
use crate::search::reachability::{Reachable, reachable};
use crate::system::model::{ClaimKind, Model};

/// A warning, and the states on which it depends.
struct Doubt {
    warning: Diagnostic,
    states: Expr,
    /// The warning is due if this is the answer to whether such a state is reached.
    due_if: Reachable,
}

/// What the type checker has noticed in the claim and its programs.
pub fn in_text(model: &Model, claim: usize) -> Vec<Diagnostic> {
    let (stated, claim) = (&model.stated, &model.stated.claims[claim]);
    let programs = match &claim.kind {
        typed::ClaimKind::Property(property) => vec![property.program],
        typed::ClaimKind::Refinement(claim) => vec![claim.left, claim.right],
    };
    let labels = model.labels_reached(programs.iter().map(|at| &model.programs[*at].body));
    let blocks = labels.iter().map(|label| &stated.blocks[*label]);
    let code = programs.iter().map(|at| &stated.programs[*at]).chain(blocks);
    let unused = stated.dormant_errors.iter().map(|error| Diagnostic {
        message: format!("in code that is never used: {}", error.message),
        ..error.clone()
    });
    let mut all: Vec<_> =
        code.flat_map(|named| &named.warnings).chain(&claim.warnings).cloned().collect();
    all.extend(unused);
    in_order(all)
}

/// What the type checker has noticed anywhere.
pub fn in_whole_text(model: &Model) -> Vec<Diagnostic> {
    let code = model.stated.programs.iter().chain(&model.stated.blocks);
    let in_claims = (0..model.claims.len()).flat_map(|claim| in_text(model, claim));
    in_order(code.flat_map(|named| named.warnings.clone()).chain(in_claims).collect())
}

/// What a search shows about a claim that has been proved.
pub fn in_behaviour(model: &Model, claim: usize, limit: Duration) -> Vec<Diagnostic> {
    let budget = Budget::new(limit);
    let found =
        budget.enforce(|| match (&model.claims[claim].kind, &model.stated.claims[claim].kind) {
            (ClaimKind::Property(property), typed::ClaimKind::Property(stated)) => {
                let setting = Setting::new(model, property)?;
                let (mut warnings, doubts) = formulas::of_property(&setting, stated, &budget)?;
                let code = dead_code::Statements::new(&setting);
                let questions = doubts.iter().map(|doubt| doubt.states.clone());
                let questions: Vec<Expr> = questions.chain(code.questions()).collect();
                let answers = reachable(&setting, &questions, EFFORT, &budget);
                let due =
                    doubts.iter().zip(&answers).filter(|(doubt, answer)| doubt.due_if == **answer);
                warnings.extend(due.map(|(doubt, _)| doubt.warning.clone()));
                warnings.extend(code.warnings(&answers[doubts.len()..]));
                Ok(warnings)
            }
            (_, typed::ClaimKind::Refinement(stated)) => {
                formulas::of_refinement(model, stated, &budget)
            }
            _ => unreachable!("an instance keeps the kind of each claim"),
        });
    in_order(found.unwrap_or_else(|reason| {
        debug!(%reason, "the search for vacuity gave up");
        Vec::new()
    }))
}

fn in_order(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    warnings.sort_by_key(|warning| (warning.span.map(|span| span.start), warning.message.clone()));
    warnings.dedup();
    warnings
}
