//! Formulas over Booleans, mathematical integers and sets of integers, and their values.

mod bounds;
pub mod deadline;
mod eval;
mod expr;
mod interval;
mod linear;
mod rewrite;

pub use bounds::Bounds;
pub use eval::{Overflow, Value, floor_div, floor_mod};
pub use expr::{Expr, Kind, Op, Purpose, Sort, Time, Var};
pub use interval::Interval;
pub use linear::{Linear, MIN_TALLY, gcd};
