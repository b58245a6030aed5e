//! The position in the tokens, the pieces that all parts of the grammar use, and going on after an
//! error.

use rustc_hash::FxHashSet;

use super::tokens::{RESERVED, Token, is_name, tokens};
use super::{Diagnostic, Diagnostics, MAX_ERRORS, MAX_NESTING, Span, habits};

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    pub text: &'a str,
    tokens: Vec<Token<'a>>,
    at: usize,
    depth: usize,
    errors: Vec<Diagnostic>,
    /// Reading has ended: a limit is exceeded, or there are too many errors.
    stopped: bool,
    /// The constants and variables, and the procs, that are declared so far. No newer keyword is
    /// reserved, so where a text can be read in two ways, a declared name wins.
    pub values: FxHashSet<&'a str>,
    pub procs: FxHashSet<&'a str>,
}

/// Says that `found` stands where `wanted` should.
pub fn mismatch(found: Token<'_>, wanted: &str) -> Diagnostic {
    let shown = match found.text {
        "" => "the end of the file".into(),
        text => format!("`{text}`"),
    };
    let error = Diagnostic::new(found.span, format!("expected {wanted}, found {shown}"));
    Diagnostic { hint: habits::symbol(found.text).map(String::from), ..error }
}

impl<'a> Parser<'a> {
    /// Runs `read` over the whole of `text`.
    pub fn run<T>(
        text: &'a str,
        read: impl FnOnce(&mut Parser<'a>) -> Parsed<T>,
    ) -> Result<T, Diagnostics> {
        let mut parser = Parser {
            text,
            tokens: tokens(text)?,
            at: 0,
            depth: 0,
            errors: Vec::new(),
            stopped: false,
            values: FxHashSet::default(),
            procs: FxHashSet::default(),
        };
        let result = read(&mut parser).and_then(|value| match parser.peek().text {
            "" => Ok(value),
            _ => parser.expected("nothing more"),
        });
        match result {
            Ok(value) if parser.errors.is_empty() => Ok(value),
            other => {
                parser.errors.extend(other.err());
                Err(Diagnostics::new(parser.errors))
            }
        }
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    /// Where the last token that was read ends.
    pub fn end(&self) -> usize {
        self.at.checked_sub(1).map_or(0, |last| self.tokens[last].span.end)
    }

    /// From the start of `first` to the end of what has been read.
    pub fn since(&self, first: Token<'_>) -> Span {
        Span { start: first.span.start, end: self.end() }
    }

    /// Reads the token `text` if it comes next.
    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        if found {
            self.advance();
        }
        found
    }

    pub fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        Err(mismatch(self.peek(), wanted))
    }

    pub fn expect(&mut self, text: &str) -> Parsed<Token<'a>> {
        if self.peek().text == text {
            return Ok(self.advance());
        }
        let mut error = mismatch(self.peek(), &format!("`{text}`"));
        // A forgotten semicolon belongs to the line before the next token.
        if text == ";" && error.hint.is_none() {
            error.span = Some(Span { start: self.end(), end: self.end() });
        }
        Err(error)
    }

    /// The `>` that ends a type, also where an `=` follows it without a space.
    pub fn close_angle(&mut self) -> Parsed<()> {
        let token = &mut self.tokens[self.at];
        if token.text == ">=" && token.span.end - token.span.start == 2 {
            *token = Token { text: "=", span: Span { start: token.span.start + 1, ..token.span } };
            return Ok(());
        }
        self.expect(">").map(drop)
    }

    pub fn name(&mut self) -> Parsed<Token<'a>> {
        let found = self.peek();
        if is_name(found.text) {
            Ok(self.advance())
        } else if RESERVED.contains(&found.text) {
            Err(mismatch(found, "a name").hint(format!("`{}` is a keyword", found.text)))
        } else {
            self.expected("a name")
        }
    }

    /// Runs `read` if the token `text` comes next.
    pub fn after<T>(
        &mut self,
        text: &str,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        if self.accept(text) { read(self).map(Some) } else { Ok(None) }
    }

    /// Runs `read`, and goes back to where it started if it finds nothing.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = read(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    /// One or more items with commas between them.
    pub fn commas<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items with commas between them, from the token `open` to the token `close`.
    pub fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.accept(close) {
            items.push(item(self)?);
            if !self.accept(",") && self.peek().text != close {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        Ok(items)
    }

    /// Any number of items in braces. Stray semicolons between them mean nothing.
    pub fn braces<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opening = self.expect("{")?;
        let mut items = Vec::new();
        while !self.accept("}") {
            // These words cannot stand inside braces, so reading goes on with that declaration.
            let starts_declaration = ["claim", "const", "enum", "proc", "program"]
                .contains(&self.peek().text)
                && is_name(self.ahead(1).text);
            if starts_declaration || self.peek().text.is_empty() {
                let error = Diagnostic::new(opening.span, "this `{` is never closed");
                return Err(error.hint("add a `}`"));
            }
            if !self.accept(";") {
                items.extend(self.recovering(&mut item)?);
            }
        }
        Ok(items)
    }

    /// Reads one statement, clause or declaration. After an error it notes that, and skips to
    /// where the next one should start.
    pub fn recovering<T>(
        &mut self,
        item: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        let start = self.at;
        let error = match item(self) {
            Ok(item) => return Ok(Some(item)),
            Err(error) => error,
        };
        self.stopped |= self.errors.len() + 1 >= MAX_ERRORS || self.peek().text.is_empty();
        if self.stopped {
            return Err(error);
        }
        self.errors.push(error);
        self.skip_item(start);
        Ok(None)
    }

    /// Skips the rest of the item that began at `start`: up to a semicolon or a closing brace of
    /// its own, and never past the end of the enclosing block or the start of a declaration.
    fn skip_item(&mut self, start: usize) {
        let failed_at = self.at;
        let mut open = 0;
        self.at = start;
        loop {
            let is_past = self.at > start && self.at >= failed_at;
            match self.peek().text {
                "" => return,
                "claim" | "const" | "enum" | "proc" | "program" if is_past => return,
                "}" if open == 0 && self.at > start => return,
                _ => {}
            }
            let token = self.advance();
            open += i32::from(token.text == "{") - i32::from(token.text == "}");
            let ends = match token.text {
                ";" => true,
                "}" => !["else", "then", ";"].contains(&self.peek().text),
                _ => false,
            };
            if ends && open <= 0 && self.at >= failed_at {
                return;
            }
        }
    }

    /// Runs `read` one level deeper. Every cycle of the grammar passes through here.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            self.stopped = true;
            let message = format!("nesting exceeds the limit of {MAX_NESTING} levels");
            return Err(Diagnostic::new(self.peek().span, message));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }
}
