//! Sequential normalisation and jumps (Chapter 1, Sections 3.3 and 3.4). Nothing here is trusted:
//! the result comes with a claim that it is equivalent to its source.

mod faults;
mod flow;
mod jumps;
mod listing;
mod plain;
mod rewrite;
mod text;

pub use jumps::Lowered;
pub use plain::plain_model;
