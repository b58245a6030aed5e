//! What programs do: the steps of the paper's Chapter 2, and control locations.

mod fault;
pub mod graph;
mod interpreter;
mod picks;
mod residual;
#[cfg(test)]
mod tests;
mod trace;

pub use fault::{Fault, Reading};
pub use graph::{Encoding, Graph};
pub use interpreter::{Config, Redex, RedexKind, StepError, value_in};
pub use picks::{Picks, with_picks};
pub use residual::{Residual, Shape};
pub use trace::{Move, Position, Replay, ReplayError, State, Trace};
