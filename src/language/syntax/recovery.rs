//! Going on after a syntax error, so that the errors on other lines are reported with it.

use nom::{Err, Input, Parser};
use rustc_hash::FxHashSet;

use super::stream::{Error, message};
use super::terminals::{Parsed, Rule, Tokens, expect};
use super::tokens::{is_name, tokens};
use super::{Diagnostic, MAX_ERRORS, Span};

/// These words cannot stand inside braces.
const OUTERMOST: [&str; 5] = ["claim", "const", "enum", "proc", "program"];

/// The syntax errors of a text, and what was passed over because of them.
#[derive(Default)]
pub struct Damage<'a> {
    pub errors: Vec<Diagnostic>,
    skipped: Vec<Span>,
    /// The names that the skipped parts may have been meant to declare.
    lost: FxHashSet<&'a str>,
}

impl<'a> Damage<'a> {
    /// Nothing of the text can be read.
    pub(super) fn total(error: Diagnostic) -> Self {
        Damage { errors: vec![error], ..Damage::default() }
    }

    /// Whether an error in the sound parts of `text` may only be due to the skipped ones. A lost
    /// name does no harm if it `is_declared` elsewhere.
    pub fn may_explain(
        &self,
        error: &Diagnostic,
        text: &str,
        is_declared: impl Fn(&str) -> bool,
    ) -> bool {
        let Some(span) = error.span else { return true };
        let overlaps = |skipped: &Span| skipped.start < span.end && span.start < skipped.end;
        let is_lost = |word: &str| self.lost.contains(word) && !is_declared(word);
        let words = tokens(&text[span.start..span.end]).unwrap_or_default();
        self.skipped.iter().any(overlaps) || words.iter().any(|word| is_lost(word.text))
    }

    /// Notes that so many tokens from `start` on are passed over.
    fn skip(&mut self, start: &Tokens<'a>, length: usize, is_declaration: bool) -> Span {
        let words = Vec::from_iter((0..length).map(|distance| start.ahead(distance).text));
        if is_declaration || may_declare(&words) {
            self.lost.extend(words.into_iter().filter(|word| is_name(word)));
        }
        self.skipped.push(start.peek().span.to(start.ahead(length - 1).span));
        self.skipped[self.skipped.len() - 1]
    }
}

/// What stands between two braces or in a file: each item, or where it was skipped.
pub type Items<T> = Vec<Result<T, Span>>;

/// The items without an error.
pub fn sound<T>(items: Items<T>) -> Vec<T> {
    items.into_iter().flatten().collect()
}

/// Any number of items in braces. Stray semicolons between them mean nothing.
pub fn braces<'a, T>(mut item: impl Rule<'a, T>) -> impl Rule<'a, Items<T>> {
    move |input| {
        let ((mut input, opening), mut items) = (expect("{").parse(input)?, Vec::new());
        loop {
            input = match input.peek().text {
                "}" => return Ok((input.advance().0, items)),
                ";" => input.advance().0,
                // Reading goes on with that declaration.
                next if next.is_empty() || OUTERMOST.contains(&next) && is_name(input.second()) => {
                    let error = Diagnostic::new(opening.span, "this `{` is never closed");
                    return input.fail(error.hint("add a `}`"));
                }
                _ => {
                    let (rest, found) = recovering(input, &mut item, false)?;
                    items.push(found);
                    rest
                }
            };
        }
    }
}

/// All items up to the end of the text, or up to an error after which nothing more is read.
pub fn to_the_end<'a, T>(mut input: Tokens<'a>, mut item: impl Rule<'a, T>) -> Vec<T> {
    let mut items = Vec::new();
    while !input.is_at_end() {
        if input.peek().text == ";" {
            input = input.advance().0;
            continue;
        }
        match recovering(input.clone(), &mut item, true) {
            Ok((rest, found)) => {
                items.extend(found);
                input = rest;
            }
            Err(error) => {
                let mut damage = input.state.file.damage.borrow_mut();
                damage.errors.push(diagnostic(&input, error));
                damage.skip(&input, input.input_len(), true);
                break;
            }
        }
    }
    items
}

/// The message of an error that a parser met after `start`.
pub fn diagnostic(start: &Tokens, error: Err<Error>) -> Diagnostic {
    message(error).unwrap_or_else(|| start.mismatch("something else"))
}

/// Reads one statement, clause or declaration. After an error it notes that, and skips to where the
/// next one should start.
fn recovering<'a, T>(
    start: Tokens<'a>,
    item: &mut impl Rule<'a, T>,
    is_declaration: bool,
) -> Parsed<'a, Result<T, Span>> {
    let error = match item.parse(start.clone()) {
        Ok((rest, found)) => return Ok((rest, Ok(found))),
        Err(Err::Error(error) | Err::Failure(error)) => error,
        Err(incomplete) => return Err(incomplete),
    };
    let (file, read) = (start.state.file.clone(), error.offset - start.offset());
    let is_too_many = file.damage.borrow().errors.len() + 1 >= MAX_ERRORS;
    if error.is_final || is_too_many || start.ahead(read).text.is_empty() {
        return Err(Err::Failure(Error { is_final: true, ..error }));
    }
    let (length, mut damage) = (skipped_length(&start, read), file.damage.borrow_mut());
    damage.errors.push(diagnostic(&start, Err::Failure(error)));
    let span = damage.skip(&start, length, is_declaration);
    Ok((start.skip(length), Err(span)))
}

/// Whether a statement may have been meant to declare a name, as `int y;` is.
fn may_declare(words: &[&str]) -> bool {
    words.iter().any(|word| ["var", "region", "thread"].contains(word))
        || words.iter().take(2).filter(|word| is_name(word)).count() == 2
}

/// The tokens of an item that failed after `read` of them: up to a semicolon or a closing brace of
/// its own, and never past the end of the enclosing block or the start of a declaration.
fn skipped_length(start: &Tokens, read: usize) -> usize {
    let (mut length, mut open) = (0, 0);
    loop {
        let token = start.ahead(length).text;
        let is_next_item =
            OUTERMOST.contains(&token) && length >= read || token == "}" && open == 0;
        if token.is_empty() || is_next_item && length > 0 {
            return length;
        }
        length += 1;
        open += i32::from(token == "{") - i32::from(token == "}");
        let ends = match token {
            ";" => true,
            "}" => !["else", "then", ";"].contains(&start.ahead(length).text),
            _ => false,
        };
        if ends && open <= 0 && length >= read {
            return length;
        }
    }
}
