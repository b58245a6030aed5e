//! Tokens as an input for nom, and the errors of parsers that read them.
//!
//! A parser that does not match returns `Err::Error`, and the next alternative is tried. Once its
//! first token has matched, any error is an `Err::Failure` with a message.

use std::ops::Range;
use std::rc::Rc;

use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult, Needed, Parser};

use super::Diagnostic;

/// A position in a list of tokens, with whatever else the grammar must know there.
#[derive(Clone)]
pub struct Stream<T, S> {
    tokens: Rc<[T]>,
    left: Range<usize>,
    pub state: S,
}

impl<T, S: Clone> Stream<T, S> {
    /// The last token stands for the end of the text, and is never passed.
    pub fn new(tokens: Vec<T>, state: S) -> Stream<T, S> {
        Stream { left: 0..tokens.len() - 1, tokens: tokens.into(), state }
    }

    /// How many tokens have been read.
    pub fn offset(&self) -> usize {
        self.left.start
    }

    pub fn is_at_end(&self) -> bool {
        self.left.is_empty()
    }

    pub fn ahead(&self, distance: usize) -> &T {
        &self.tokens[(self.left.start + distance).min(self.left.end)]
    }

    /// The token that was read last.
    pub fn previous(&self) -> Option<&T> {
        self.tokens.get(self.left.start.checked_sub(1)?)
    }

    pub fn skip(mut self, count: usize) -> Stream<T, S> {
        self.left.start = (self.left.start + count).min(self.left.end);
        self
    }

    /// The next alternative may be tried.
    pub fn no_match<O>(&self) -> IResult<Self, O, Error> {
        Err(Err::Error(Error { offset: self.offset(), diagnostic: None, is_final: false }))
    }

    pub fn fail<O>(&self, diagnostic: Diagnostic) -> IResult<Self, O, Error> {
        Err(Err::Failure(self.error(diagnostic)))
    }

    /// Goes on here with the value, or fails here with the error.
    pub fn lift<O>(self, result: Result<O, Diagnostic>) -> IResult<Self, O, Error> {
        match result {
            Ok(value) => Ok((self, value)),
            Err(diagnostic) => self.fail(diagnostic),
        }
    }

    /// As [`Stream::fail`], where nothing more of the text is to be read.
    pub fn give_up<O>(&self, diagnostic: Diagnostic) -> IResult<Self, O, Error> {
        Err(Err::Failure(Error { is_final: true, ..self.error(diagnostic) }))
    }

    fn error(&self, diagnostic: Diagnostic) -> Error {
        Error { offset: self.offset(), diagnostic: Some(Box::new(diagnostic)), is_final: false }
    }
}

/// The parser, if the input passes the test.
pub fn provided<T, S: Clone, O>(
    test: impl Fn(&Stream<T, S>) -> bool,
    mut parser: impl Parser<Stream<T, S>, Output = O, Error = Error>,
) -> impl Parser<Stream<T, S>, Output = O, Error = Error> {
    move |input: Stream<T, S>| if test(&input) { parser.parse(input) } else { input.no_match() }
}

/// What `check` makes of the parser's result, given the rest of the input.
pub fn checked<T, S: Clone, O, U>(
    mut parser: impl Parser<Stream<T, S>, Output = O, Error = Error>,
    check: impl Fn(O, &Stream<T, S>) -> Result<U, Diagnostic>,
) -> impl Parser<Stream<T, S>, Output = U, Error = Error> {
    move |input| {
        let (rest, found) = parser.parse(input)?;
        let result = check(found, &rest);
        rest.lift(result)
    }
}

/// None if a parser has merely not matched.
pub fn message(error: Err<Error>) -> Option<Diagnostic> {
    let Err::Failure(Error { diagnostic, .. }) = error else { return None };
    diagnostic.map(|it| *it)
}

#[derive(Debug)]
pub struct Error {
    /// How many tokens had been read.
    pub offset: usize,
    /// None if a parser has merely not matched.
    pub diagnostic: Option<Box<Diagnostic>>,
    pub is_final: bool,
}

impl<T, S: Clone> ParseError<Stream<T, S>> for Error {
    fn from_error_kind(input: Stream<T, S>, _: ErrorKind) -> Error {
        Error { offset: input.offset(), diagnostic: None, is_final: false }
    }

    fn append(_: Stream<T, S>, _: ErrorKind, other: Error) -> Error {
        other
    }
}

impl<T: Clone, S: Clone> nom::Input for Stream<T, S> {
    type Item = T;
    type Iter = std::vec::IntoIter<T>;
    type IterIndices = std::iter::Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.left.len()
    }

    fn take(&self, count: usize) -> Self {
        Stream { left: self.left.start..self.left.start + count, ..self.clone() }
    }

    fn take_from(&self, count: usize) -> Self {
        self.clone().skip(count)
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(T) -> bool>(&self, predicate: P) -> Option<usize> {
        self.tokens[self.left.clone()].iter().cloned().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        Vec::from(&self.tokens[self.left.clone()]).into_iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.left.len() { Ok(count) } else { Err(Needed::new(count - self.left.len())) }
    }
}
