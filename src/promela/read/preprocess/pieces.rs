//! The tokens of C, line by line.

use std::rc::Rc;

use rucc_base::Interner;
use rucc_lex::{Lexer, Options, PpTokenKind, TokenFlags};

use crate::language::syntax::{Diagnostic, Span};

/// A token of the preprocessor.
#[derive(Clone, Default)]
pub struct Piece {
    pub text: Rc<str>,
    /// Where it is written.
    pub spelled: Span,
    /// The same, or for what a macro expands to, the outermost call.
    pub span: Span,
    /// The line of `span`.
    pub line: u32,
    pub starts_line: bool,
    pub has_space: bool,
    /// Whether it is the name of a macro within that macro's expansion. It then stays a name.
    pub is_spent: bool,
}

impl Piece {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn is_name(&self) -> bool {
        self.text.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '$')
            && !self.text.ends_with(['"', '\''])
    }

    /// What stands between the quotes of a string.
    pub fn string(&self) -> Option<&str> {
        self.text.strip_prefix('"')?.strip_suffix('"')
    }

    pub fn with_text(&self, text: impl Into<Rc<str>>) -> Piece {
        Piece { text: text.into(), is_spent: false, ..self.clone() }
    }
}

/// The pieces as one text, with a space wherever they had any.
pub fn spell(pieces: &[Piece]) -> String {
    let mut text = String::new();
    for piece in pieces {
        text.extend((piece.has_space && !text.is_empty()).then_some(' '));
        text += &piece.text;
    }
    text
}

/// Yields the pieces of a text, each with the complaint about it, if there is one.
pub struct Pieces<'a> {
    lexer: Lexer<'a>,
    interner: Interner,
    text: &'a str,
    offset: usize,
    /// How far lines have been counted, and the line there.
    counted: (usize, u32),
}

impl<'a> Pieces<'a> {
    /// `offset` is where the text starts among all files.
    pub fn new(text: &'a str, offset: usize) -> Pieces<'a> {
        let mut options = Options::new();
        options.digit_separators = false;
        let lexer = Lexer::new(text.as_bytes(), 0, options);
        Pieces { lexer, interner: Interner::new(), text, offset, counted: (0, 1) }
    }

    fn span(&self, start: u32, end: u32) -> Span {
        Span { start: self.offset + start as usize, end: self.offset + end as usize }
    }
}

impl Iterator for Pieces<'_> {
    type Item = (Piece, Option<Diagnostic>);

    /// A comment that is never closed comes as an empty piece.
    fn next(&mut self) -> Option<Self::Item> {
        let token = self.lexer.next_token(&mut self.interner);
        let complaint = self.lexer.take_diagnostics().into_iter().find(|it| it.severity.is_fatal());
        let complaint =
            complaint.map(|it| Diagnostic::new(self.span(it.span.lo, it.span.hi), it.message));
        if token.is_eof() && complaint.is_none() {
            return None;
        }
        let text = match token.kind {
            PpTokenKind::Punct(symbol) => symbol.as_str(),
            _ => token.value.map_or("", |symbol| self.interner.resolve(symbol)),
        };
        let ((from, line), start) = (self.counted, token.span.lo as usize);
        let breaks = self.text.as_bytes()[from..start].iter().filter(|it| **it == b'\n').count();
        self.counted = (start, line + breaks as u32);
        let span = self.span(token.span.lo, token.span.hi);
        let starts_line = token.flags.has(TokenFlags::START_OF_LINE);
        let piece = Piece {
            text: text.into(),
            spelled: span,
            span,
            line: self.counted.1,
            starts_line,
            has_space: starts_line || token.flags.has(TokenFlags::LEADING_SPACE),
            is_spent: false,
        };
        Some((piece, complaint))
    }
}
