//! Promela's tokens, which are not quite those of C.

use std::rc::Rc;

use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;

/// Longer names would break the limit of `.rg` once they have a prefix.
const MAX_NAME: usize = 80;

/// At the end of the input its text is empty.
#[derive(Clone, Debug, Default)]
pub struct Token {
    pub text: Rc<str>,
    /// The value of a number or a character.
    pub number: Option<i64>,
    /// For what a macro expands to, this is the call.
    pub span: Span,
    pub starts_line: bool,
    pub from_macro: Option<Macro>,
}

/// Marks the first and the last token of a macro's body, so that `N` can stay `N`.
#[derive(Clone, Debug)]
pub struct Macro {
    pub name: Rc<str>,
    pub span: Span,
    pub opens: bool,
    pub closes: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn is_word(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }
}

/// Adds the tokens for one token of C. `touches` says that no space comes before it.
pub fn append(tokens: &mut Vec<Token>, text: &str, touches: bool, model: Token) -> Result<()> {
    let fail = |message: String| Err(Diagnostic::new(model.span, message));
    if text.starts_with('"') {
        tokens.push(Token { text: text.into(), ..model });
    } else if let Some(inside) = text.strip_prefix('\'') {
        let Some(value) = inside.strip_suffix('\'').and_then(character) else {
            return fail("expected one character between single quotes".into());
        };
        tokens.push(Token { text: text.into(), number: Some(value), ..model });
    } else if let Some(odd) = text.chars().find(|c| !c.is_ascii_graphic() || *c == '$') {
        return fail(format!("the character {odd:?} cannot stand here"));
    } else if text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        // To C, `0..9` is one number.
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
            let length = if in_word(first) { rest.find(|c| !in_word(c)) } else { Some(1) };
            let (piece, after) = rest.split_at(length.unwrap_or(rest.len()));
            let is_first = rest.len() == text.len();
            let model = Token { starts_line: model.starts_line && is_first, ..model.clone() };
            append_piece(tokens, piece, touches || !is_first, model)?;
            rest = after;
        }
    } else {
        append_piece(tokens, text, touches, model)?;
    }
    Ok(())
}

fn append_piece(tokens: &mut Vec<Token>, text: &str, touches: bool, model: Token) -> Result<()> {
    let doubles = touches && ["!", "?", ":", "."].contains(&text);
    if let Some(last) = tokens.last_mut().filter(|last| doubles && last.is(text)) {
        last.text = text.repeat(2).into();
        last.span.end = last.span.end.max(model.span.end);
        return Ok(());
    }
    if text.len() > MAX_NAME {
        let message = format!("this exceeds the limit of {MAX_NAME} characters");
        return Err(Diagnostic::new(model.span, message));
    }
    let mut number = None;
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        let Ok(value) = text.parse::<u32>() else {
            let message = format!("`{text}` is not a decimal number of at most 32 bits");
            return Err(Diagnostic::new(model.span, message));
        };
        // Spin reads it into an `int`.
        number = Some(i64::from(value as i32));
    }
    tokens.push(Token { text: text.into(), number, ..model });
    Ok(())
}

fn character(inside: &str) -> Option<i64> {
    let byte = match inside.as_bytes() {
        b"\\n" => b'\n',
        b"\\r" => b'\r',
        b"\\t" => b'\t',
        b"\\f" => 12,
        [byte] | [b'\\', byte] => *byte,
        _ => return None,
    };
    Some(byte.into())
}
