//! The commands, and what only they need.

pub mod background;
pub mod cli;
pub mod fences;
pub mod format;
pub mod lsp;
pub mod prove;
pub mod stepper;
pub mod symbols;
