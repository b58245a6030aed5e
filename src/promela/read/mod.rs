//! From the files of a model to a [`Spec`]. Like Spin, the parser resolves names as it goes.
//!
//! The grammar is in `declarations`, `formulas`, `traces`, `statements`, `messages`, `scheduling`,
//! `expressions` and `places`. The other files say what Spin makes of that which has been read.

mod d_step;
mod declarations;
mod declare;
mod escapes;
mod expressions;
mod formulas;
mod inlines;
mod loops;
mod messages;
mod names;
mod operators;
mod places;
mod preprocess;
mod scheduling;
mod starts;
mod statements;
mod terminals;
mod tokens;
mod traces;

use super::files::Files;
use super::tree::Spec;
use super::{Input, Result};
use crate::language::syntax::{Diagnostic, Span};

/// How deep statements and expressions may nest, with the expansions of `inline`s.
const MAX_NESTING: usize = 200;

/// The model, and where its tokens stand: a comment far from all of them is about dead code.
pub fn read(input: &Input<'_>, files: &mut Files) -> Result<(Spec, Vec<Span>)> {
    let tokens = preprocess::preprocess(input, files)?;
    let live = tokens.iter().map(|token| token.span).collect();
    Ok((declarations::file(tokens)?, live))
}

fn is_listed(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

fn fail<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(span, message))
}
