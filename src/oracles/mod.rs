//! Independent judges for the tests: brute force, a second evaluator, and Isabelle itself.

mod differential;
mod objects;
pub mod random;
mod reference;
mod store_buffers;
mod translation;
