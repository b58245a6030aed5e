//! The clauses `reachable P`. Each is the denial of `invariant !P`, so the search for invariants
//! decides it: a counterexample is the witness, and a proof is the refutation.

use super::property::{self, Notes};
use super::scheduler::Account;
use crate::certificate::solver::{Budget, GiveUp};
use crate::certificate::{Counterexample, Failure, Proof, Verdict, Witness};
use crate::system::model::{Model, Property};

/// The verdict on the whole claim, given that on its other clauses.
pub fn complete(
    model: &Model,
    property: &Property,
    rest: Verdict,
    budget: &Budget,
    accounts: &mut Vec<Account>,
) -> Result<Verdict, GiveUp> {
    let Verdict::Proved(proof) = rest else { return Ok(rest) };
    let mut witnesses = Vec::new();
    for clause in 0..property.clauses.len() {
        let Some(denial) = property.denial(clause) else { continue };
        let mut notes = Notes::default();
        let verdict = property::decide(model, &denial, budget, &mut notes);
        accounts.append(&mut notes.accounts);
        match verdict? {
            Verdict::Refuted(Counterexample::Finite {
                trace,
                failure: Failure::Clause(_),
                shortest,
            }) => witnesses.push(Witness { clause, trace, shortest }),
            Verdict::Proved(proof) => {
                return Ok(Verdict::Refuted(Counterexample::Unreachable { clause, proof }));
            }
            other => return Ok(other),
        }
    }
    Ok(Verdict::Proved(match witnesses.is_empty() {
        true => proof,
        false => Box::new(Proof::Witnessed(proof, witnesses)),
    }))
}
