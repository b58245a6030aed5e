//! Proofs for all values of a model's parameters.
//!
//! The invariant is quantified over up to three indices, and is guessed from small instances. Each
//! obligation is then proved from a few of its instances, with no quantifier left.

pub mod certificate;
pub mod ground;
pub mod obligations;
pub mod outline;
mod ranks;
mod search;
pub mod symbols;
pub mod system;

use self::certificate::Certificate;
use self::system::System;
use crate::solver::{Budget, GiveUp};
use crate::typed;

/// Searches for a proof, and hands it to `finish`. `instances` are small values of the parameters.
pub fn prove<T>(
    stated: &typed::Model,
    property: &typed::Property,
    instances: &[Vec<i128>],
    budget: &Budget,
    finish: impl FnOnce(&Certificate) -> T,
) -> Result<T, GiveUp> {
    let system = System::new(stated, property)?;
    let plan = system.plan()?;
    let found = search::invariant(&system, &plan.obligations, instances, budget)?;
    Ok(finish(&Certificate::new(&system, &plan, found, budget)?))
}
