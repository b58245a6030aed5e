//! Preprocesses as GCC does for Spin, and turns the output into Promela's tokens.

mod condition;
mod definition;
mod directives;
mod macros;
mod pieces;
mod predefined;

use rustc_hash::FxHashMap;

use self::directives::Preprocessor;
use self::macros::Macros;
use self::pieces::Piece;
use super::tokens::{self, Macro, Token};
use crate::language::syntax::{Diagnostic, MAX_FILE_BYTES, Source, not_text};
use crate::promela::files::Files;
use crate::promela::{Input, Result};

/// The text of the `-D` options.
fn definitions(defines: &[(String, String)]) -> String {
    let one_line = |text: &str| text.replace(['\n', '\r'], " ");
    let line = |(name, value): &(String, String)| {
        format!("#define {} {}\n", one_line(name), one_line(value))
    };
    defines.iter().map(line).collect()
}

/// The tokens of the model. `files` gets each file that was read, even if there is an error.
pub fn preprocess(input: &Input<'_>, files: &mut Files) -> Result<Vec<Token>> {
    if input.bytes.len() > MAX_FILE_BYTES {
        files.add(input.name, "", None);
        let message = format!("the file exceeds the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Diagnostic::unlocated(message));
    }
    let text = Source::decode(input.name, input.bytes).text;
    let start = files.add(input.name, &text, None);
    if let Some(error) = not_text(text.lines().next().unwrap_or_default()) {
        return Err(error);
    }
    let mut preprocessor = Preprocessor::new(input, files);
    preprocessor.add_file("<built-in>", &predefined::definitions(), None)?;
    preprocessor.add_file("-D", &definitions(&input.options.defines), None)?;
    // Included files are named relative to the main file, so that its folder does not matter.
    preprocessor.file(input.file_name(), &text, start)?;
    convert(&preprocessor.output, &macro_ends(&preprocessor.macros))
}

/// The first and the last token of each macro without parameters, by their offsets.
fn macro_ends(macros: &Macros) -> FxHashMap<usize, Macro> {
    let mut ends = FxHashMap::default();
    for (name, definition) in macros.definitions.iter().filter(|it| it.1.parameters.is_none()) {
        let (Some(first), Some(last)) = (definition.body.first(), definition.body.last()) else {
            continue;
        };
        for at in [first.spelled.start, last.spelled.start] {
            let (opens, closes) = (at == first.spelled.start, at == last.spelled.start);
            ends.insert(at, Macro { name: name.clone(), span: first.spelled, opens, closes });
        }
    }
    ends
}

fn convert(output: &[Piece], macro_ends: &FxHashMap<usize, Macro>) -> Result<Vec<Token>> {
    let (mut converted, mut line) = (Vec::new(), 0);
    for piece in output {
        // GCC keeps each token on its line, also after a comment, a backslash or a call that spans
        // several. To Spin, the end of a line may end a statement.
        let starts_line = piece.starts_line || (piece.has_space && piece.line != line);
        if starts_line {
            line = piece.line;
        }
        let model = Token {
            span: piece.span,
            starts_line,
            from_macro: macro_ends.get(&piece.spelled.start).cloned(),
            ..Token::default()
        };
        tokens::append(&mut converted, &piece.text, !piece.has_space && !starts_line, model)?;
    }
    Ok(converted)
}
