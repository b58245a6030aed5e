//! Proofs as a person would write them down.

mod impasse;
mod locations;
mod modular;
mod places;
mod rankings;
mod readable;
mod specs;

pub use self::impasse::impasse;
use crate::certificate::Proof;
use crate::certificate::listing::Listing;
use crate::certificate::simulation::Table;
use crate::language::syntax::Source;
use crate::system::model::{ClaimKind, Model, Property};

/// The outline of the proof of the claim with this index.
pub fn outline(model: &Model, source: &Source, claim: usize, proof: &Proof) -> String {
    match (&model.claims[claim].kind, proof) {
        (_, Proof::Witnessed(rest, _)) => outline(model, source, claim, rest),
        (ClaimKind::Property(property), Proof::Modular(proof)) => {
            modular::outline(model, property, proof)
                + &specs::inferred_specs(model, property.program, proof)
        }
        (ClaimKind::Property(property), Proof::Locations(proof)) => {
            locations::outline(model, source, property, proof)
        }
        (_, Proof::Listing(proof)) => listed(proof),
        (ClaimKind::Property(Property { transfer: Some(link), .. }), _) => {
            let [source, refinement] =
                [link.source, link.refinement].map(|index| &model.claims[index].name);
            format!("// follows from `{source}` along `{refinement}`\n")
        }
        (_, Proof::Simulation(proof)) => {
            let line = |table: &Table| {
                format!("// a simulation of {} pairs of residual terms\n", table.rows.len())
            };
            proof.tables.iter().map(line).collect()
        }
        _ => String::new(),
    }
}

/// The outline of the proof that the claim's clause `reachable P` with this index fails.
pub fn denial_outline(
    model: &Model,
    source: &Source,
    claim: &Property,
    clause: usize,
    proof: &Proof,
) -> Option<String> {
    let denial = claim.denial(clause)?;
    match proof {
        Proof::Modular(proof) => Some(modular::outline(model, &denial, proof)),
        Proof::Locations(proof) => Some(locations::outline(model, source, &denial, proof)),
        Proof::Listing(proof) => Some(listed(proof)),
        _ => None,
    }
}

fn listed(Listing { states, transitions, .. }: &Listing) -> String {
    format!(
        "// Isabelle goes through all {states} reachable states and {transitions} transitions\n"
    )
}
