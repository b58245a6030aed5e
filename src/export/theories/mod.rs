//! The theories that prove a model's claims.

pub mod conditions;
mod diagram;
pub mod every;
mod graph;
pub mod instance;
mod listing;
mod liveness;
mod locations;
mod merging;
mod modular;
pub mod names;
mod refinement;
pub mod replay;
pub mod terms;
mod transfer;
pub mod witnesses;

pub use crate::language::statement::template::render;

use super::Theory;
use crate::certificate::Proof;
use crate::system::model::Model;

/// The theories that prove the claims with these indices, each after those that it imports.
pub fn proof_theories(model: &Model, proofs: &[(usize, &Proof)]) -> Vec<Theory> {
    let mut theories = Vec::from_iter((!proofs.is_empty()).then(|| replay::cells_theory(model)));
    for (index, proof) in proofs {
        let needed = match proof {
            Proof::Witnessed(rest, _) => proof_theories(model, &[(*index, rest)]),
            Proof::Modular(proof) => modular::theories(model, *index, proof),
            Proof::Locations(proof) => locations::theories(model, *index, proof),
            Proof::Listing(proof) => listing::theories(model, *index, proof),
            Proof::Simulation(proof) => Vec::from_iter(refinement::theory(model, *index, proof)),
            Proof::Transfer(proof) => Vec::from_iter(transfer::theory(model, *index, proof)),
        };
        for theory in needed {
            if theories.iter().all(|known| known.name != theory.name) {
                theories.push(theory);
            }
        }
    }
    theories
}

/// The conjunct with this index of a fact that has `count`.
pub fn conjunct_of(fact: &str, index: usize, count: usize) -> String {
    let steps = std::iter::repeat_n("THEN conjunct2", index);
    let steps = Vec::from_iter(steps.chain((index + 1 < count).then_some("THEN conjunct1")));
    if steps.is_empty() { fact.into() } else { format!("{fact}[{}]", steps.join(", ")) }
}
