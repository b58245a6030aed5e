//! Lays out a model's text. It works on tokens, so it changes nothing but the blanks between them.

mod encoding;
mod layout;
mod pieces;
#[cfg(test)]
mod tests;

pub use encoding::Encoding;

use self::pieces::pieces;
use crate::language::syntax::{Diagnostic, Diagnostics, parse_file};

/// The text in the standard layout. It must be free of syntax errors, and its lines end in `\n`.
pub fn format(text: &str) -> Result<String, Diagnostics> {
    parse_file(text)?;
    let mut before = pieces(text)?;
    let formatted = layout::lay_out(&mut before);
    // The result replaces the user's file, so a defect here must not go unnoticed.
    let after = pieces(&formatted)?;
    if before.iter().map(|piece| piece.written).ne(after.iter().map(|piece| piece.written)) {
        let message = "internal error: formatting would change more than the layout";
        return Err(Diagnostic::unlocated(message).into());
    }
    Ok(formatted)
}
