//! Proofs for all values of a model's parameters.
//!
//! The invariant is quantified over up to three indices, and is guessed from small instances. Each
//! obligation is then proved from a few of its instances, with no quantifier left.

pub mod certificate;
pub mod ground;
mod hints;
mod impasse;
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

use std::cell::LazyCell;

use self::certificate::Certificate;
use self::obligations::Part;
use self::samples::Samples;
use self::search::Search;
use self::system::{Settling, System};
use crate::certificate::solver::{Budget, GiveUp};
use crate::certificate::{Impasse, Warning};
use crate::language::typed;

/// What a search has to tell, however it ends.
#[derive(Default)]
pub struct Remarks {
    pub warnings: Vec<Warning>,
    pub impasse: Option<Impasse>,
}

/// Searches for a proof, and hands it to `finish`. `instances` are small values of the parameters.
pub fn prove<T>(
    stated: &typed::Model,
    property: &typed::Property,
    instances: &[Vec<i128>],
    budget: &Budget,
    remarks: &mut Remarks,
    finish: &dyn Fn(&Certificate) -> T,
) -> Result<T, GiveUp> {
    let mut attempt = |settling| {
        prove_system(&System::new(stated, property, settling)?, instances, budget, remarks, finish)
    };
    let settles =
        property.goals.iter().any(|it| matches!(it.content, typed::Goal::EventuallyAlways(_)));
    match attempt(Settling::Stays) {
        Err(GiveUp::Unsupported(_)) if settles => attempt(Settling::Ends),
        result => result,
    }
}

fn prove_system<T>(
    system: &System,
    instances: &[Vec<i128>],
    budget: &Budget,
    remarks: &mut Remarks,
    finish: &dyn Fn(&Certificate) -> T,
) -> Result<T, GiveUp> {
    let samples = LazyCell::new(|| Samples::new(system, instances, budget));
    let sampled = || samples.as_ref().map_err(GiveUp::clone);
    let plan = system.plan(&sampled)?;
    let mut search = Search::new(system, &plan.obligations, budget);
    let hinted = if system.hints.is_empty() { None } else { search.with_hints_alone()? };
    let mut hints = system.hints.clone();
    if !hints::unproved(system, hints.clone(), &search.proved).is_empty()
        && let Ok(samples) = sampled()
    {
        remarks.warnings = hints::drop_false(system, samples, &mut hints);
    }
    let mut tell = |proved: &[Part]| {
        let open = hints::unproved(system, hints.clone(), proved);
        let latest = impasse::of(system, &plan, proved, &open, instances, budget);
        if latest.step.is_some() || remarks.impasse.is_none() {
            remarks.impasse = Some(latest);
        }
    };
    let found = match hinted {
        Some(found) => Ok(found),
        None => search.with_guesses(sampled()?, &hints::parts(system, &hints), &mut tell),
    };
    if found.is_err() {
        tell(&search.proved);
    }
    Ok(finish(&Certificate::new(system, &plan, found?, budget)?))
}

/// Whether the program with this index has a `thread for` that such a proof could cover.
pub fn has_thread_for(stated: &typed::Model, program: usize) -> bool {
    system::has_thread_for(stated, &stated.programs[program].body)
}

fn no_invariant<T>(why: &str) -> Result<T, GiveUp> {
    Err(GiveUp::Unsupported(format!("no invariant for all values was found: {why}")))
}
