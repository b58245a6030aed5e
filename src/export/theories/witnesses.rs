//! The theories for the clauses `reachable P`.

use serde_json::json;

use super::instance::conjuncts;
use super::terms::Printer;
use super::{names, render};
use crate::certificate::Proof;
use crate::export::{Theory, refutation};
use crate::system::model::{ClaimKind, Goal, Model, Property};

/// The theory that runs the witness of a clause. It proves the fact `reached`.
pub fn theory_name(model: &Model, index: usize, clause: usize) -> String {
    names::theory(&format!("Witness{}", clause + 1), index, &model.claims[index].name)
}

/// The theories of a claim's witnesses, each after a space.
pub fn imports(model: &Model, index: usize, property: &Property) -> String {
    let clauses = 0..property.clauses.len();
    let reachable = clauses.filter(|at| matches!(property.clauses[*at].goal, Goal::Reachable(_)));
    reachable.map(|clause| format!(" {}", theory_name(model, index, clause))).collect()
}

pub fn method(model: &Model, index: usize, clause: usize) -> String {
    format!("(rule {}.reached)", theory_name(model, index, clause))
}

/// The theories that refute a claim, given the proof of the denial of one of its clauses.
pub fn unreachable(model: &Model, index: usize, clause: usize, proof: &Proof) -> Vec<Theory> {
    let claim = &model.claims[index];
    let ClaimKind::Property(property) = &claim.kind else { return Vec::new() };
    let Some(denial) = property.denial(clause) else { return Vec::new() };
    let mut denying = model.clone();
    denying.claims[index].kind = ClaimKind::Property(denial);
    let mut theories = super::proof_theories(&denying, &[(index, proof)]);

    let parts = conjuncts(&Printer::new(model), &claim.name, property);
    let first_clause = parts.len() - property.clauses.len();
    let name = refutation::theory_name(index, &claim.name);
    let data = json!({
        "theory": name,
        "proof": names::proof_theory(index, &claim.name),
        "invariant": format!("clause_{first_clause}"),
        "fact": refutation::FACT,
        "claim": names::claim(&claim.name),
        "broken": parts[first_clause + clause],
    });
    let text = render(include_str!("../../../templates/Unreachable.thy.hbs"), &data);
    theories.push(Theory { name, text });
    theories
}
