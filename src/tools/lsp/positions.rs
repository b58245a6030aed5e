//! Between offsets in a text and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range};

use crate::language::syntax::{File, Source, Span};

fn position(source: &Source, offset: usize) -> Position {
    let span = Span { start: offset, end: offset };
    let column = source.text[source.line_around(span).start..offset].encode_utf16().count();
    Position::new(source.line(span) as u32 - 1, column as u32)
}

pub fn range(source: &Source, span: Span) -> Range {
    Range::new(position(source, span.start), position(source, span.end))
}

/// The line of the file with this number from 1, without its indentation.
pub fn line_of(source: &Source, file: &File, line: usize) -> Span {
    let span = source.line_span(file, line);
    let code = source.text[span.start..span.end].trim_start();
    Span { start: span.end - code.len(), ..span }
}

/// A position past the end of its line stands for that end.
pub fn offset(source: &Source, position: Position) -> usize {
    let line = source.line_span(&source.main, position.line as usize + 1);
    let mut column = 0;
    for (at, character) in source.text[line.start..line.end].char_indices() {
        if column >= position.character as usize {
            return line.start + at;
        }
        column += character.len_utf16();
    }
    line.end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let source = Source::decode("m.rg", "a\r\n/*𝛑∧*/ x".as_bytes());
        let x = source.text.len() - 1;
        assert_eq!(position(&source, x), Position::new(1, 8));
        assert_eq!(offset(&source, Position::new(1, 8)), x);
        assert_eq!(offset(&source, Position::new(0, 50)), 1);
        assert_eq!(offset(&source, Position::new(7, 0)), source.text.len());
    }
}
