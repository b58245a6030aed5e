//! The input of the `.rg` grammar, its terminals, and the combinators that all its parts use.

use std::cell::RefCell;
use std::rc::Rc;

use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};
use nom::{Err, IResult, Parser};
use rustc_hash::FxHashSet;

use super::recovery::Damage;
use super::stream::{Error, Stream};
use super::tokens::{RESERVED, Token, is_name};
use super::{Diagnostic, MAX_NESTING, Span, habits};

pub type Tokens<'a> = Stream<Token<'a>, State<'a>>;
pub type Parsed<'a, T> = IResult<Tokens<'a>, T, Error>;

/// A parser of this grammar.
pub trait Rule<'a, T>: Parser<Tokens<'a>, Output = T, Error = Error> {}

impl<'a, T, P: Parser<Tokens<'a>, Output = T, Error = Error>> Rule<'a, T> for P {}

#[derive(Clone)]
pub struct State<'a> {
    pub file: Rc<File<'a>>,
    depth: usize,
    /// The `>` of the next token `>=` has been read.
    is_split: bool,
}

/// What is known of the whole text.
#[derive(Default)]
pub struct File<'a> {
    pub text: &'a str,
    /// The constants and variables, and the procs, that are declared so far. No newer keyword is
    /// reserved, so where a text can be read in two ways, a declared name wins.
    pub values: RefCell<FxHashSet<&'a str>>,
    pub procs: RefCell<FxHashSet<&'a str>>,
    /// Likewise the `def`s and the structs.
    pub functions: RefCell<FxHashSet<&'a str>>,
    pub damage: RefCell<Damage<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn of(text: &'a str) -> Result<Tokens<'a>, Diagnostic> {
        let file = Rc::new(File { text, ..File::default() });
        Ok(Stream::new(super::tokens::tokens(text)?, State { file, depth: 0, is_split: false }))
    }

    pub fn peek(&self) -> Token<'a> {
        let next = *self.ahead(0);
        match self.state.is_split {
            true => Token { text: "=", span: Span { start: next.span.start + 1, ..next.span } },
            false => next,
        }
    }

    /// The text of the token after the next.
    pub fn second(&self) -> &'a str {
        self.ahead(1).text
    }

    pub fn advance(mut self) -> (Tokens<'a>, Token<'a>) {
        let token = self.peek();
        self.state.is_split = false;
        (self.skip(1), token)
    }

    /// Where the last token that was read ends.
    pub fn end(&self) -> usize {
        match self.state.is_split {
            true => self.peek().span.start,
            false => self.previous().map_or(0, |last| last.span.end),
        }
    }

    /// From the start of `first` to the end of what has been read.
    pub fn since(&self, first: Token<'_>) -> Span {
        Span { start: first.span.start, end: self.end() }
    }

    pub fn is_value(&self, name: &str) -> bool {
        self.state.file.values.borrow().contains(name)
    }

    /// Whether a proc, a `def` or a struct of this name has been declared.
    pub fn is_function(&self, name: &str) -> bool {
        self.is_proc(name) || self.state.file.functions.borrow().contains(name)
    }

    pub fn is_proc(&self, name: &str) -> bool {
        self.state.file.procs.borrow().contains(name)
    }

    /// Says that the next token stands where `wanted` should.
    pub fn mismatch(&self, wanted: &str) -> Diagnostic {
        let found = self.peek();
        let shown = match found.text {
            "" => "the end of the file".into(),
            text => format!("`{text}`"),
        };
        let error = Diagnostic::new(found.span, format!("expected {wanted}, found {shown}"));
        Diagnostic { hint: habits::symbol(found.text).map(String::from), ..error }
    }
}

/// The next token, if the input there passes the test.
pub fn token_if<'a>(test: impl Fn(&Tokens<'a>) -> bool) -> impl Rule<'a, Token<'a>> {
    move |input: Tokens<'a>| if test(&input) { Ok(input.advance()) } else { input.no_match() }
}

/// The token with this text, if it comes next.
pub fn word<'a>(text: &'static str) -> impl Rule<'a, Token<'a>> {
    token_if(move |input| input.peek().text == text)
}

/// The token with this text, which must come next.
pub fn expect<'a>(text: &'static str) -> impl Rule<'a, Token<'a>> {
    move |input: Tokens<'a>| {
        if input.peek().text == text {
            return Ok(input.advance());
        }
        let mut error = input.mismatch(&format!("`{text}`"));
        // A forgotten semicolon belongs to the line before the next token.
        if text == ";" && error.hint.is_none() {
            error.span = Some(Span { start: input.end(), end: input.end() });
        }
        input.fail(error)
    }
}

/// The last of some alternatives: the error that none has matched.
pub fn expected<'a, T>(wanted: &'static str) -> impl Rule<'a, T> {
    move |input: Tokens<'a>| input.fail(input.mismatch(wanted))
}

/// An error of the parser gets this hint.
pub fn advised<'a, T>(hint: &'static str, mut parser: impl Rule<'a, T>) -> impl Rule<'a, T> {
    move |input| {
        let advise = |error: Error| Error {
            diagnostic: error.diagnostic.map(|it| Box::new(it.hint(hint))),
            ..error
        };
        parser.parse(input).map_err(|error: Err<Error>| error.map(advise))
    }
}

/// A name, if one comes next.
pub fn some_name(input: Tokens<'_>) -> Parsed<'_, Token<'_>> {
    token_if(|input| is_name(input.peek().text)).parse(input)
}

pub fn name(input: Tokens<'_>) -> Parsed<'_, Token<'_>> {
    match input.peek().text {
        text if is_name(text) => Ok(input.advance()),
        text if RESERVED.contains(&text) => {
            input.fail(input.mismatch("a name").hint(format!("`{text}` is a keyword")))
        }
        _ => input.fail(input.mismatch("a name")),
    }
}

/// The `>` that ends a type, also where an `=` follows it without a space.
pub fn close_angle(mut input: Tokens<'_>) -> Parsed<'_, ()> {
    let Token { text, span } = input.peek();
    if text == ">=" && span.end - span.start == 2 {
        input.state.is_split = true;
        return Ok((input, ()));
    }
    expect(">").map(drop).parse(input)
}

/// What follows this word, if the word comes next.
pub fn after<'a, T>(text: &'static str, parser: impl Rule<'a, T>) -> impl Rule<'a, T> {
    preceded(word(text), parser)
}

pub fn opt_after<'a, T>(text: &'static str, parser: impl Rule<'a, T>) -> impl Rule<'a, Option<T>> {
    opt(after(text, parser))
}

/// With a semicolon after it.
pub fn closed<'a, T>(parser: impl Rule<'a, T>) -> impl Rule<'a, T> {
    terminated(parser, expect(";"))
}

pub fn spanned<'a, T>(mut parser: impl Rule<'a, T>) -> impl Rule<'a, (T, Span)> {
    move |input: Tokens<'a>| {
        let first = input.peek();
        let (rest, found) = parser.parse(input)?;
        let span = rest.since(first);
        Ok((rest, (found, span)))
    }
}

/// One or more items with commas between them.
pub fn commas<'a, T>(item: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    separated_list1(word(","), item)
}

/// Items with commas between them and perhaps after them, from `open` to `close`.
pub fn list<'a, T>(
    [open, close]: [&'static str; 2],
    mut item: impl Rule<'a, T>,
) -> impl Rule<'a, Vec<T>> {
    move |input| {
        let ((mut input, _), mut items) = (expect(open).parse(input)?, Vec::new());
        while input.peek().text != close {
            let (rest, (found, comma)) =
                (|input| item.parse(input), opt(word(","))).parse(input)?;
            if comma.is_none() && rest.peek().text != close {
                return rest.fail(rest.mismatch(&format!("`,` or `{close}`")));
            }
            items.push(found);
            input = rest;
        }
        Ok((input.advance().0, items))
    }
}

/// The parser, one level deeper. Every cycle of the grammar passes through here.
pub fn nested<'a, T>(mut parser: impl Rule<'a, T>) -> impl Rule<'a, T> {
    move |mut input: Tokens<'a>| {
        if input.state.depth >= MAX_NESTING {
            let message = format!("nesting exceeds the limit of {MAX_NESTING} levels");
            return input.give_up(Diagnostic::new(input.peek().span, message));
        }
        input.state.depth += 1;
        let (mut rest, found) = parser.parse(input)?;
        rest.state.depth -= 1;
        Ok((rest, found))
    }
}
