//! Tells a counterexample in the source's words.

mod bindings;
mod blame;
mod buffers;
mod computation;
mod lanes;
pub mod mismatch;
mod record;
mod reordering;
mod sharing;
mod statements;
mod table;

pub use bindings::bindings;
pub use record::{Bar, Binding, Step, Story, show_bindings};
pub use reordering::reordering;
pub use statements::show_fault;
