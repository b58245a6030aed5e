//! Proofs and counterexamples as plain data, and their validation.

mod counterexample;
pub mod diagram;
mod drift;
mod impasse;
mod lemmas;
pub mod listing;
mod liveness;
mod locations;
pub mod merging;
mod modular;
mod proof;
mod setting;
pub mod simulation;
pub mod solver;
pub mod time;
pub mod transfer;
mod validate;

pub use counterexample::{Counterexample, Failure, Witness};
pub use drift::{Drift, drift, is_the_same_in_each_round};
pub use impasse::{BreakingStep, Impasse};
pub use lemmas::{Lemma, Lemmas, Method};
pub use liveness::{Liveness, Step, Tail};
pub use locations::{Invariant, LocationProof};
pub use modular::{ModularProof, Outline, Role};
pub use proof::Proof;
pub use setting::{Obligation, Setting, kept, ranges};
pub use validate::unanswered_from;

use crate::system::model::Span;

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Box<Proof>),
    Refuted(Counterexample),
    /// With the reason.
    Vacuous(String),
    /// With the limit that was met, or the tool that is missing.
    Unknown(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub message: String,
    pub span: Span,
}
