//! Tells a counterexample in the source's words.

mod bindings;
mod blame;
mod computation;
pub mod mismatch;
mod record;
mod sharing;
mod statements;
mod table;

pub use bindings::bindings;
pub use record::{Binding, Step, Story, show_bindings};
pub use statements::show_fault;
