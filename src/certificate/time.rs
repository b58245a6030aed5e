//! The kernel's time for the obligations of a proof. Reading the theories comes on top of that.
//!
//! The prices were fitted on the benchmark, as `docs/performance.md` describes.

use std::time::Duration;

use super::{Lemma, Proof};

/// For a step of a walk through a diagram, a symbol of an arithmetic fact, and a symbol of an
/// obligation that is closed propositionally.
pub const PER_WALKED_STEP: Duration = Duration::from_micros(40);
pub const PER_FACT_SYMBOL: Duration = Duration::from_micros(1_200);
const PER_STATED_SYMBOL: Duration = Duration::from_micros(20);

/// How many things of this price the kernel gets through in that time.
pub fn affordable(time: Duration, price: Duration) -> usize {
    time.div_duration_f64(price) as usize
}

pub fn of_facts(lemmas: &[Lemma]) -> Duration {
    PER_FACT_SYMBOL.mul_f64(lemmas.iter().map(Lemma::work).sum::<usize>() as f64)
}

impl Proof {
    pub fn time(&self) -> Duration {
        match self {
            Proof::Modular(proof) => of_facts(&proof.lemmas),
            Proof::Locations(proof) => {
                of_facts(&proof.lemmas)
                    + PER_WALKED_STEP.mul_f64(proof.walked as f64)
                    + PER_STATED_SYMBOL.mul_f64(proof.stated as f64)
            }
            Proof::Listing(proof) => proof.time,
            Proof::Witnessed(rest, _) => rest.time(),
            // These take time in proportion to their text.
            Proof::Simulation(_) | Proof::Transfer(_) => Duration::ZERO,
        }
    }
}
