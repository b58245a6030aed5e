//! From the text of a `.rg` file to `Model.thy`. This is the trusted part.
//!
//! It imports nothing from the rest of the crate, so a reviewer can read this folder alone.

pub mod logic;
pub mod statement;
pub mod syntax;
pub mod typed;
