//! From text to tokens.

use super::{Diagnostic, Span, habits};

/// A word, a number, a symbol, a path in quotes, or places such as `@7`. At the end of the file its
/// text is empty.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// In the ASCII spelling.
    pub text: &'a str,
    pub span: Span,
}

/// The words that cannot be names. All other keywords are recognised by their context.
pub const RESERVED: [&str; 25] = [
    "assert", "atomic", "await", "cjump", "claim", "const", "else", "enum", "exists", "false",
    "for", "forall", "if", "in", "jump", "par", "proc", "program", "skip", "then", "thread",
    "true", "var", "wait", "while",
];

/// Longest first. Some belong to other languages only, and are read so that errors can name them.
const LONG_SYMBOLS: [&str; 30] = [
    "<==>", "==>", "<=>", "<<=", ">>=", ":=", "==", "!=", "<=", ">=", "&&", "||", "..", "~>", "++",
    "+=", "-=", "*=", "/=", "->", "=>", "::", "<>", "<<", ">>", "&=", "|=", "^=", "/\\", "\\/",
];

const MAX_TOKEN_BYTES: usize = 200;

pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && !RESERVED.contains(&text)
}

fn in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}' | '\u{1A}')
}

/// Where the spaces and comments that start at `at` end.
fn skip_blanks(text: &str, mut at: usize) -> Result<usize, Diagnostic> {
    loop {
        let rest = text[at..].trim_start_matches(is_blank);
        at = text.len() - rest.len();
        if rest.starts_with("//") {
            at += rest.find('\n').unwrap_or(rest.len());
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let Some(length) = inside.find("*/") else {
                let opening = Span { start: at, end: at + 2 };
                let error = Diagnostic::new(opening, "this comment is never closed");
                return Err(error.hint("end it with `*/`"));
            };
            at += length + 4;
        } else {
            return Ok(at);
        }
    }
}

fn token_length(rest: &str) -> usize {
    if rest.starts_with(in_word) {
        return rest.find(|c| !in_word(c)).unwrap_or(rest.len());
    }
    if let Some(inside) = rest.strip_prefix('"')
        && let Some(length) = inside.find(['"', '\n']).filter(|at| inside[*at..].starts_with('"'))
    {
        return length + 2;
    }
    if rest.starts_with("@{") {
        return rest
            .find(['}', '\n'])
            .filter(|at| rest[*at..].starts_with('}'))
            .map_or(1, |at| at + 1);
    }
    if let Some(place) = rest.strip_prefix('@') {
        return 1 + place.find(|c| !in_word(c) && c != '.').unwrap_or(place.len());
    }
    match LONG_SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        Some(symbol) => symbol.len(),
        None => rest.chars().next().map_or(0, char::len_utf8),
    }
}

/// The tokens of `text`. The last is the empty one.
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Diagnostic> {
    let (mut tokens, mut end) = (Vec::new(), 0);
    loop {
        let start = skip_blanks(text, end)?;
        end = start + token_length(&text[start..]);
        let span = Span { start, end };
        if end - start > MAX_TOKEN_BYTES && !text[start..].starts_with("@{") {
            let message =
                format!("this name or number exceeds the limit of {MAX_TOKEN_BYTES} characters");
            return Err(Diagnostic::new(span, message));
        }
        tokens.push(Token { text: habits::ascii(&text[start..end]), span });
        if start == end {
            return Ok(tokens);
        }
    }
}
