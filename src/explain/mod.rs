//! Proofs and counterexamples in the source's words.

pub mod outline;
pub mod story;
