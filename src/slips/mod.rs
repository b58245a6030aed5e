//! Warnings about a claim that may hold only through a slip in the model.

use crate::model::Model;
use crate::syntax::Diagnostic;
use crate::typed;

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

fn in_order(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    warnings.sort_by_key(|warning| (warning.span.map(|span| span.start), warning.message.clone()));
    warnings.dedup();
    warnings
}
