//! Formulas over Booleans, mathematical integers and sets of integers, and their values.

mod bits;
mod bounds;
mod components;
mod eval;
mod expr;
mod interval;
mod linear;
pub mod memory;
pub mod meter;
mod relations;
mod rewrite;

pub use bits::{BitOp, MAX_SHIFT};
pub use bounds::Bounds;
pub use components::components;
pub use eval::{Overflow, Value, floor_div, floor_mod};
pub use expr::{Expr, Kind, Op, Purpose, Sort, Time, Var};
pub use interval::Interval;
pub use linear::{Linear, MIN_TALLY, gcd};
pub use relations::{relations, surviving};
