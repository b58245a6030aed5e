//! Proofs for all values of a model's parameters.
//!
//! The invariant is quantified over up to three indices, and is guessed from small instances. Each
//! obligation is then proved from a few of its instances, with no quantifier left.

pub mod certificate;
pub mod ground;
pub mod obligations;
pub mod outline;
pub mod races;
mod ranks;
mod samples;
mod search;
pub mod symbols;
pub mod system;
#[cfg(test)]
mod tests;

use self::certificate::Certificate;
use self::samples::Samples;
use self::system::System;
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::typed;

/// Searches for a proof, and hands it to `finish`. `instances` are small values of the parameters.
pub fn prove<T>(
    stated: &typed::Model,
    property: &typed::Property,
    instances: &[Vec<i128>],
    budget: &Budget,
    finish: impl FnOnce(&Certificate) -> T,
) -> Result<T, GiveUp> {
    let system = System::new(stated, property)?;
    let samples = Samples::new(&system, instances, budget)?;
    let plan = system.plan(&samples)?;
    let found = search::invariant(&system, &plan.obligations, &samples, budget)?;
    Ok(finish(&Certificate::new(&system, &plan, found, budget)?))
}

/// Whether the program with this index has a `thread for` that such a proof could cover.
pub fn has_thread_for(stated: &typed::Model, program: usize) -> bool {
    system::has_thread_for(stated, &stated.programs[program].body)
}

fn no_invariant<T>(why: &str) -> Result<T, GiveUp> {
    Err(GiveUp::Unsupported(format!("no invariant for all values was found: {why}")))
}
