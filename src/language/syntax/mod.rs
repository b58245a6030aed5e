//! From the bytes of a `.rg` file to a tree with spans. Knows nothing of types or semantics.

mod claims;
mod declarations;
mod diagnostic;
mod expressions;
mod habits;
mod headings;
mod imports;
mod recovery;
mod source;
mod statements;
pub mod stream;
mod terminals;
pub mod tokens;
pub mod tree;
mod types;

pub use diagnostic::{Diagnostic, Diagnostics, MAX_ERRORS};
pub use headings::heading;
pub use recovery::Damage;
pub use source::{File, Source, Span, place, printable};
use terminals::Tokens;
use tree::{Declaration, Expr};

/// The longest model file, in bytes.
pub const MAX_FILE_BYTES: usize = 4 << 20;

/// How deep statements and expressions may nest, proc calls and `else if` included.
pub const MAX_NESTING: usize = 500;

pub fn parse_file(text: &str) -> Result<Vec<Declaration<'_>>, Diagnostics> {
    let (declarations, damage) = parse_sound_parts(text);
    if damage.errors.is_empty() { Ok(declarations) } else { Err(Diagnostics::new(damage.errors)) }
}

/// All that can be read of a text. A clause or declaration with an error is left out, and such a
/// statement is a `skip`.
pub fn parse_sound_parts(text: &str) -> (Vec<Declaration<'_>>, Damage<'_>) {
    let too_long = format!("the file exceeds the limit of {} MiB", MAX_FILE_BYTES >> 20);
    let tokens = match text.len() > MAX_FILE_BYTES {
        true => Err(Diagnostic::unlocated(too_long)),
        false => Tokens::of(text),
    };
    let (declarations, damage) = match tokens {
        Ok(tokens) => {
            let file = tokens.state.file.clone();
            (recovery::to_the_end(tokens, declarations::declaration), file.damage.take())
        }
        Err(error) => (Vec::new(), Damage::total(error)),
    };
    match not_text(text).filter(|_| !damage.errors.is_empty()) {
        Some(cause) => (Vec::new(), Damage::total(cause)),
        None => (declarations, damage),
    }
}

/// What explains all syntax errors in a text with a zero byte.
pub fn not_text(text: &str) -> Option<Diagnostic> {
    let start = text.find('\0')?;
    let message = "the file has a zero byte: it is UTF-16 without a byte-order mark, or not text";
    Some(Diagnostic::new(Span { start, end: start + 1 }, message).hint("save it as UTF-8"))
}

/// Reads a text that is one expression.
pub fn parse_expression(text: &str) -> Result<Expr<'_>, Diagnostics> {
    let tokens = Tokens::of(text)?;
    match expressions::expression(tokens.clone()) {
        Ok((rest, expr)) if rest.is_at_end() => Ok(expr),
        Ok((rest, _)) => Err(rest.mismatch("nothing more").into()),
        Err(error) => Err(recovery::diagnostic(&tokens, error).into()),
    }
}
