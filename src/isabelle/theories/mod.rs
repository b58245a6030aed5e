//! The theories that state a model's claims and prove them.

mod graph;
mod liveness;
mod locations;
mod modular;
pub mod names;
mod refinement;
mod replay;
pub mod statement;
pub mod terms;
mod transfer;

pub use statement::model_theory;

use super::Theory;
use crate::certificate::Proof;
use crate::model::Model;

/// Fills in a template, escaping nothing.
pub fn render(template: &str, data: &serde_json::Value) -> String {
    let mut engine = handlebars::Handlebars::new();
    engine.set_strict_mode(true);
    engine.register_escape_fn(handlebars::no_escape);
    let clauses = include_str!("../../../templates/Clauses.thy.hbs");
    engine.register_partial("Clauses", clauses).expect("the built-in templates are well-formed");
    engine.render_template(template, data).expect("the built-in templates fit their data")
}

/// The theories that prove the claims with these indices, each after those that it imports.
pub fn proof_theories(model: &Model, proofs: &[(usize, &Proof)]) -> Vec<Theory> {
    let mut theories = Vec::from_iter((!proofs.is_empty()).then(|| replay::cells_theory(model)));
    for (index, proof) in proofs {
        let needed = match proof {
            Proof::Modular(proof) => modular::theories(model, *index, proof),
            Proof::Locations(proof) => locations::theories(model, *index, proof),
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
