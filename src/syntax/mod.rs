//! From the bytes of a `.rg` file to a tree with spans. Knows nothing of types or semantics.

mod claims;
mod declarations;
mod diagnostic;
mod expressions;
mod habits;
mod parser;
mod source;
mod specs;
mod statements;
pub mod tokens;
pub mod tree;

pub use declarations::{parse_file, parse_sound_parts};
pub use diagnostic::{Diagnostic, Diagnostics, MAX_ERRORS};
pub use expressions::parse_expression;
pub use source::{Source, Span, printable};

/// The longest model file, in bytes.
pub const MAX_FILE_BYTES: usize = 4 << 20;

/// How deep statements and expressions may nest, proc calls and `else if` included.
pub const MAX_NESTING: usize = 500;
