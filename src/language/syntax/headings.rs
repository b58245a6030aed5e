//! A statement without its blocks.

use super::tokens::{is_name, tokens};
use super::{Source, Span};

/// The text up to the first block. A brace that follows no operand or `loop` opens a set.
pub fn heading(source: &Source, span: Span) -> String {
    let words = tokens(&source.text[span.start..span.end]).unwrap_or_default();
    let ends_operand = |word: &str| {
        is_name(word)
            || word.starts_with(|c: char| c.is_ascii_digit())
            || [")", "]", "}", "true", "false", "atomic"].contains(&word)
    };
    let is_last = |word: &str, next: &str| next == "else" || next == "{" && ends_operand(word);
    let last = words.windows(2).find(|pair| is_last(pair[0].text, pair[1].text));
    source.quote(Span { end: last.map_or(span.end, |pair| span.start + pair[0].span.end), ..span })
}
