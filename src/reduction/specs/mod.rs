//! Claims that involve specs, as ordinary claims that the search can decide.
//!
//! Such a claim has one or more cases: one for each list of constant arguments if it is a proc's
//! spec. Each case gets a [`View`], which is a model of its own over the same state. None of this
//! is trusted: the kernel derives the claim of `Model.thy` from the claims of the views.

mod assumptions;
mod formulas;
mod game;
mod link;
mod reductions;
mod story;
mod summaries;
#[cfg(test)]
mod tests;
mod theories;
mod view;

pub use assumptions::assumptions;
pub use game::{Doubt, doubts};
pub use reductions::{Cases, Summaries};
pub use summaries::Opened;
pub use view::views;
