//! Tokens, and the combinators from which the grammar is built. The grammar never backtracks.

use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_until, take_while, take_while1};
use nom::character::complete::satisfy;
use nom::combinator::recognize;
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::{IResult, Input as _, Parser};
use nom_locate::LocatedSpan;

use super::tree::Name;
use super::{Diagnostic, MAX_NESTING, Span, habits};

/// The text that is left, and how deeply it is nested.
pub type Input<'a> = LocatedSpan<&'a str, usize>;
pub type Parsed<'a, T> = IResult<Input<'a>, T, Stop>;

/// Why a parser did not match. Only a failure, which ends the parse, has a diagnostic.
#[derive(Debug)]
pub struct Stop(Option<Box<Diagnostic>>);

impl ParseError<Input<'_>> for Stop {
    fn from_error_kind(_: Input<'_>, _: ErrorKind) -> Stop {
        Stop(None)
    }

    fn append(_: Input<'_>, _: ErrorKind, other: Stop) -> Stop {
        other
    }
}

/// The words that cannot be names. All other keywords are recognised by their context.
const RESERVED: [&str; 25] = [
    "assert", "atomic", "await", "cjump", "claim", "const", "else", "enum", "exists", "false",
    "for", "forall", "if", "in", "jump", "par", "proc", "program", "skip", "then", "thread",
    "true", "var", "wait", "while",
];

/// Longest first. Some belong to other languages only, and are read so that errors can name them.
const LONG_SYMBOLS: [&str; 24] = [
    "<==>", "==>", "<=>", ":=", "==", "!=", "<=", ">=", "&&", "||", "..", "~>", "++", "+=", "-=",
    "*=", "/=", "->", "=>", "::", "<>", "<<", "/\\", "\\/",
];

const MAX_TOKEN_BYTES: usize = 200;

pub fn fail<'a, T>(error: Diagnostic) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Stop(Some(Box::new(error)))))
}

/// Runs a parser over the whole of `text`.
pub fn parse_all<'a, T>(
    text: &'a str,
    mut parser: impl FnMut(Input<'a>) -> Parsed<'a, T>,
) -> Result<T, Diagnostic> {
    let parsed =
        parser(Input::new_extra(text, 0)).and_then(|(rest, value)| match peek(rest)?.text {
            "" => Ok((rest, value)),
            _ => expected(rest, "nothing more"),
        });
    match parsed {
        Ok((_, value)) => Ok(value),
        Err(nom::Err::Failure(Stop(Some(error)))) => Err(*error),
        Err(_) => Err(Diagnostic::new(Span::default(), "this cannot be read as a model")),
    }
}

fn span_of(piece: Input<'_>) -> Span {
    Span { start: piece.location_offset(), end: piece.location_offset() + piece.len() }
}

/// From the start of `first` to where `rest` begins.
pub fn since(first: Name<'_>, rest: Input<'_>) -> Span {
    Span { start: first.span.start, end: rest.location_offset() }
}

fn block_comment(input: Input<'_>) -> Parsed<'_, Input<'_>> {
    let (rest, opening) = tag("/*")(input)?;
    recognize((take_until::<_, _, Stop>("*/"), tag("*/"))).parse(rest).or_else(|_| {
        fail(
            Diagnostic::new(span_of(opening), "this comment is never closed")
                .hint("end it with `*/`"),
        )
    })
}

/// Spaces and comments.
pub fn blank(input: Input<'_>) -> Parsed<'_, Input<'_>> {
    let space =
        take_while1(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}' | '\u{1A}'));
    let line_comment = recognize((tag("//"), take_till(|c| c == '\n')));
    recognize(many0_count(alt((space, line_comment, block_comment)))).parse(input)
}

fn in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The next token, in its ASCII spelling. At the end of the text it is empty.
pub fn token(input: Input<'_>) -> Parsed<'_, Name<'_>> {
    let (input, _) = blank(input)?;
    let (rest, piece) = match LONG_SYMBOLS.iter().find(|symbol| input.starts_with(**symbol)) {
        Some(symbol) => input.take_split(symbol.len()),
        None => alt((recognize((satisfy(in_word), take_while(in_word))), take(1usize), tag("")))
            .parse(input)?,
    };
    if piece.len() > MAX_TOKEN_BYTES {
        let message =
            format!("this name or number exceeds the limit of {MAX_TOKEN_BYTES} characters");
        return fail(Diagnostic::new(span_of(piece), message));
    }
    Ok((rest, Name { text: habits::ascii(piece.fragment()), span: span_of(piece) }))
}

pub fn peek(input: Input<'_>) -> Result<Name<'_>, nom::Err<Stop>> {
    Ok(token(input)?.1)
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && !RESERVED.contains(&text)
}

/// Says that `found` stands where `wanted` should.
pub fn mismatch(found: Name<'_>, wanted: &str) -> Diagnostic {
    let shown = if found.text.is_empty() {
        "the end of the file".into()
    } else {
        format!("`{}`", found.text)
    };
    let error = Diagnostic::new(found.span, format!("expected {wanted}, found {shown}"));
    Diagnostic { hint: habits::symbol(found.text).map(String::from), ..error }
}

pub fn expected<'a, T>(input: Input<'a>, wanted: &str) -> Parsed<'a, T> {
    fail(mismatch(peek(input)?, wanted))
}

/// The keyword or symbol `text`.
pub fn exactly<'a>(text: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, Name<'a>> {
    move |input| match token(input)? {
        (rest, found) if found.text == text => Ok((rest, found)),
        (_, found) => {
            let mut error = mismatch(found, &format!("`{text}`"));
            // A forgotten semicolon belongs to the line before the next token.
            if text == ";" && error.hint.is_none() {
                error.span =
                    Some(Span { start: input.location_offset(), end: input.location_offset() });
            }
            fail(error)
        }
    }
}

pub fn name(input: Input<'_>) -> Parsed<'_, Name<'_>> {
    match token(input)? {
        (rest, found) if is_name(found.text) => Ok((rest, found)),
        (_, found) if RESERVED.contains(&found.text) => {
            fail(mismatch(found, "a name").hint(format!("`{}` is a keyword", found.text)))
        }
        _ => expected(input, "a name"),
    }
}

/// Runs `parser` if the token `text` comes next.
pub fn after<'a, T>(
    text: &'static str,
    mut parser: impl Parser<Input<'a>, Output = T, Error = Stop>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, Option<T>> {
    move |input| match token(input)? {
        (rest, found) if found.text == text => {
            parser.parse(rest).map(|(rest, value)| (rest, Some(value)))
        }
        _ => Ok((input, None)),
    }
}

/// One or more items with commas between them.
pub fn commas<'a, T>(
    item: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (mut input, first) = item(input)?;
        let mut items = vec![first];
        while let (rest, Some(next)) = after(",", &item)(input)? {
            items.push(next);
            input = rest;
        }
        Ok((input, items))
    }
}

/// Items with commas between them, up to and including the token `close`.
pub fn list<'a, T>(
    item: impl Fn(Input<'a>) -> Parsed<'a, T>,
    close: &'static str,
) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |mut input| {
        let mut items = Vec::new();
        while peek(input)?.text != close {
            let (rest, next) = item(input)?;
            items.push(next);
            input = match token(rest)? {
                (more, found) if found.text == "," => more,
                (_, found) if found.text == close => rest,
                _ => return expected(rest, &format!("`,` or `{close}`")),
            };
        }
        Ok((token(input)?.0, items))
    }
}

/// Any number of items in braces. Stray semicolons between them mean nothing.
pub fn braces<'a, T>(
    item: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (mut input, opening) = exactly("{")(input)?;
        let mut items = Vec::new();
        loop {
            let (rest, next) = token(input)?;
            input = match next.text {
                "}" => return Ok((rest, items)),
                ";" => rest,
                "" => {
                    return fail(
                        Diagnostic::new(opening.span, "this `{` is never closed").hint("add a `}`"),
                    );
                }
                _ => item(input).map(|(rest, value)| {
                    items.push(value);
                    rest
                })?,
            };
        }
    }
}

/// Runs `parser` one level deeper. Every cycle of the grammar passes through here.
pub fn nested<'a, T>(
    mut input: Input<'a>,
    parser: impl FnOnce(Input<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    if input.extra >= MAX_NESTING {
        return fail(Diagnostic::new(
            peek(input)?.span,
            format!("nesting exceeds the limit of {MAX_NESTING} levels"),
        ));
    }
    input.extra += 1;
    let (mut rest, value) = parser(input)?;
    rest.extra -= 1;
    Ok((rest, value))
}
