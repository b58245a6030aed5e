//! Evidence that a claim is true.

use super::listing::Listing;
use super::simulation::Simulation;
use super::transfer::Carried;
use super::{LocationProof, ModularProof, Witness};

#[derive(Clone, Debug)]
pub enum Proof {
    Modular(ModularProof),
    Locations(LocationProof),
    Listing(Box<Listing>),
    Simulation(Simulation),
    Transfer(Carried),
    /// The proof of the other clauses, and a witness for each `reachable`.
    Witnessed(Box<Proof>, Vec<Witness>),
}

impl Proof {
    /// The rules by which the claim is proved, in a few words.
    pub fn route(&self) -> &'static str {
        match self {
            Proof::Modular(proof) => {
                match (proof.outline.roles.iter().any(|role| role.phases > 1), proof.terminates) {
                    (false, false) => "rely/guarantee rules",
                    (true, false) => "rely/guarantee rules with auxiliaries",
                    (false, true) => "rely/guarantee and refutation rules",
                    (true, true) => "rely/guarantee and refutation rules with auxiliaries",
                }
            }
            Proof::Locations(proof) if proof.diagram.is_some() && proof.liveness.is_empty() => {
                "diagram of the reachable states"
            }
            Proof::Locations(proof) if proof.diagram.is_some() => {
                "diagram of the reachable states and rankings"
            }
            Proof::Locations(proof) if proof.liveness.is_empty() => "location invariant",
            Proof::Listing(_) => "list of the reachable states",
            Proof::Witnessed(rest, _) => rest.route(),
            Proof::Simulation(_) => "simulation",
            Proof::Transfer(proof) if proof.componentwise.is_some() => {
                "transfer by 5.2.1 and 9.4.3"
            }
            Proof::Transfer(_) => "transfer by 5.2.1",
            Proof::Locations(_) => "location invariant and rankings",
        }
    }
}
