//! The grammar of expressions, from the loosest operator to the tightest.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::stream::{checked, provided};
use super::terminals::{
    Parsed, Rule, Tokens, advised, after, expect, expected, list, name, nested, opt_after,
    some_name, spanned, token_if, word,
};
use super::tokens::{Token, is_name};
use super::tree::{Expr, ExprKind, Quantifier};
use super::types::{binder, target};
use super::{Diagnostic, Span};

const COMPARISONS: &[&str] = &["==", "!=", "<", "<=", ">", ">=", "in"];
const UNTIL: &[&str] = &["until", "unless"];

fn located((kind, span): (ExprKind<'_>, Span)) -> Expr<'_> {
    Expr { kind, span }
}

/// What an assignment may store: an expression, or `any in A..B`.
pub fn value<'a>(input: Tokens<'a>) -> Parsed<'a, Expr<'a>> {
    // Without the `..`, this asks whether a variable `any` is in a set.
    let lower_bound = |input: Tokens<'a>| {
        let mut start = delimited((word("any"), word("in")), expression, word(".."));
        start.parse(input.clone()).or_else(|_| input.no_match())
    };
    let any_in = (lower_bound, expression).map(|(lo, hi)| ExprKind::AnyIn(Box::new([lo, hi])));
    let advice = "write `x := any;` or `x := any in 0..3;` to choose a value";
    let is_wildcard = |input: &Tokens| ["*", "?"].contains(&input.peek().text);
    alt((
        provided(is_wildcard, advised(advice, expected("an expression"))),
        spanned(any_in).map(located),
        expression,
    ))
    .parse(input)
}

pub fn expression(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    let (rest, (left, link)) = (conditional, opt((operator(UNTIL), conditional))).parse(input)?;
    let Some((keyword, right)) = link else { return Ok((rest, left)) };
    if UNTIL.contains(&rest.peek().text) {
        let error = Diagnostic::new(rest.peek().span, "`until` and `unless` do not chain");
        return rest.fail(error.hint("write `a until (b until c)`"));
    }
    let span = left.span.to(right.span);
    Ok((rest, Expr { kind: ExprKind::Temporal(keyword, vec![left, right]), span }))
}

fn conditional<'a>(input: Tokens<'a>) -> Parsed<'a, Expr<'a>> {
    let branches = opt_after("?", separated_pair(expression, expect(":"), conditional));
    let joined = |(test, branches): (Expr<'a>, Option<(Expr<'a>, Expr<'a>)>)| {
        let Some((then, otherwise)) = branches else { return test };
        let span = test.span.to(otherwise.span);
        Expr { kind: ExprKind::Conditional(Box::new([test, then, otherwise])), span }
    };
    nested((implication, branches)).map(joined).parse(input)
}

fn implication(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["==>"], disjunction, input)
}

fn disjunction(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["||"], conjunction, input)
}

fn conjunction(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["&&"], comparison, input)
}

fn comparison(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    let (rest, (left, link)) = (bit_or, opt((operator(COMPARISONS), bit_or))).parse(input)?;
    if COMPARISONS.contains(&rest.peek().text) {
        let error = Diagnostic::new(rest.peek().span, "comparisons do not chain");
        return rest.fail(error.hint("write `a < b && b < c`"));
    }
    Ok((rest, chained(left, Vec::from_iter(link))))
}

fn bit_or(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["|"], bit_xor, input)
}

fn bit_xor(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["^"], bit_and, input)
}

fn bit_and(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["&"], shift, input)
}

fn shift(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["<<", ">>"], sum, input)
}

pub fn sum(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["+", "-"], product, input)
}

fn product(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    chain(&["*", "/", "%"], conversion, input)
}

fn conversion(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    operand(input).and_then(|(rest, value)| converted(value, rest))
}

/// With each `as T` that follows it.
fn converted<'a>(value: Expr<'a>, input: Tokens<'a>) -> Parsed<'a, Expr<'a>> {
    let (rest, Some(ty)) = opt_after("as", nested(target)).parse(input.clone())? else {
        return Ok((input, value));
    };
    let span = value.span.to(ty.span);
    let mut longer = Some(Expr { kind: ExprKind::Convert(value.into(), ty.into()), span });
    nested(|input| converted(longer.take().expect("it is called once"), input)).parse(rest)
}

fn operator<'a>(among: &'static [&str]) -> impl Rule<'a, Token<'a>> {
    token_if(|input| among.contains(&input.peek().text))
}

/// Operands with any of these operators between them.
fn chain<'a>(
    operators: &'static [&str],
    operand: fn(Tokens<'a>) -> Parsed<'a, Expr<'a>>,
    input: Tokens<'a>,
) -> Parsed<'a, Expr<'a>> {
    let links = many0((operator(operators), operand));
    (operand, links).map(|(first, links)| chained(first, links)).parse(input)
}

fn chained<'a>(first: Expr<'a>, links: Vec<(Token<'a>, Expr<'a>)>) -> Expr<'a> {
    let Some((_, last)) = links.last() else { return first };
    let span = first.span.to(last.span);
    Expr { kind: ExprKind::Chain(Box::new(first), links), span }
}

fn operand(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    let prefixed = |symbol| after(symbol, nested(operand)).map(Box::new);
    let is_sum = |input: &Tokens| is_name(input.second()) && input.ahead(2).text == "in";
    let simple = alt((
        word("true").map(|_| ExprKind::Bool(true)),
        word("false").map(|_| ExprKind::Bool(false)),
        number,
        prefixed("!").map(ExprKind::Not),
        prefixed("-").map(ExprKind::Negate),
        prefixed("~").map(ExprKind::Complement),
        (token_if(starts_temporal), nested(operand))
            .map(|(keyword, only)| ExprKind::Temporal(keyword, vec![only])),
        enclosed(["{", "}"]).map(ExprKind::Set),
        enclosed(["[", "]"]).map(ExprKind::List),
        quantified("forall", Quantifier::Forall),
        quantified("exists", Quantifier::Exists),
        provided(is_sum, quantified("sum", Quantifier::Sum)),
    ));
    let parenthesis = after("(", terminated(expression, expect(")"))).map(|inner| inner.kind);
    alt((
        spanned(simple).map(located),
        selected(parenthesis),
        provided(starts_path, path),
        expected("an expression"),
    ))
    .parse(input)
}

/// Whether `always` or `eventually` comes next, and is no name.
fn starts_temporal(input: &Tokens) -> bool {
    let first = input.peek().text;
    let follows_a_name = ["as", "in", "to", "via", "hiding", "until", "unless"];
    ["always", "eventually"].contains(&first)
        && match input.second() {
            "(" => !input.is_function(first),
            "!" | "true" | "false" | "forall" | "exists" => true,
            next if follows_a_name.contains(&next) => false,
            next => is_name(next) || next.starts_with(|c: char| c.is_ascii_digit()),
        }
}

/// A `not` before a name is taken for another language's negation, and gets advice.
fn starts_path(input: &Tokens) -> bool {
    let (first, second) = (input.peek().text, input.second());
    let negates =
        first == "not" && is_name(second) && !["to", "via", "hiding", "as"].contains(&second);
    is_name(first) && !negates
}

fn number(input: Tokens<'_>) -> Parsed<'_, ExprKind<'_>> {
    let digits = token_if(|input| input.peek().text.starts_with(|c: char| c.is_ascii_digit()));
    let read = |digits: Token, _: &Tokens| {
        let (radix, rest) = match digits.text.split_at_checked(2) {
            Some(("0x", rest)) => (16, rest),
            Some(("0b", rest)) => (2, rest),
            _ => (10, digits.text),
        };
        let plain = rest.replace('_', "");
        let message = match !plain.is_empty() && plain.chars().all(|c| c.is_digit(radix)) {
            true => "this number exceeds the limit of 128 bits",
            false => "a number is written as `255`, `1_000`, `0xff` or `0b101`",
        };
        i128::from_str_radix(&plain, radix).map_err(|_| Diagnostic::new(digits.span, message))
    };
    checked(digits, read).map(ExprKind::Int).parse(input)
}

/// Expressions between these brackets, if the first comes next.
pub fn enclosed<'a>(brackets: [&'static str; 2]) -> impl Rule<'a, Vec<Expr<'a>>> {
    provided(move |input: &Tokens| input.peek().text == brackets[0], list(brackets, expression))
}

fn quantified<'a>(keyword: &'static str, quantifier: Quantifier) -> impl Rule<'a, ExprKind<'a>> {
    after(keyword, separated_pair(binder, expect(":"), expression))
        .map(move |(binder, body)| ExprKind::Quantified(quantifier, binder.into(), body.into()))
}

/// A name or a call, with the indices and fields that follow it.
pub fn path(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    let suffix = alt((enclosed(["(", ")"]).map(Some), word("'").map(|_| None)));
    let base = (name, opt(suffix)).map(|(name, suffix)| match suffix {
        Some(Some(arguments)) => ExprKind::Call(name, arguments),
        Some(None) => ExprKind::Primed(name),
        None => ExprKind::Name(name),
    });
    selected(base).parse(input)
}

/// With the indices and fields that follow it.
fn selected<'a>(base: impl Rule<'a, ExprKind<'a>>) -> impl Rule<'a, Expr<'a>> {
    let mut base = spanned(base).map(located);
    move |input| base.parse(input).and_then(|(rest, base)| selectors(base, rest))
}

fn selectors<'a>(base: Expr<'a>, input: Tokens<'a>) -> Parsed<'a, Expr<'a>> {
    let start = base.span.start;
    let (rest, kind) = match input.peek().text {
        "[" => {
            subscript(input).map(|(rest, it)| (rest, ExprKind::Index(base.into(), it.into())))?
        }
        "." if is_name(input.second()) => {
            let (rest, field) = preceded(word("."), some_name).parse(input)?;
            (rest, ExprKind::Dot(base.into(), field))
        }
        places if places.starts_with('@') => {
            let (rest, places) = token_if(|_| true).parse(input)?;
            (rest, ExprKind::At(base.into(), places))
        }
        "'" => {
            let error = Diagnostic::new(input.peek().span, "misplaced prime");
            return input.fail(error.hint("write `x'`, `a'[i]` or `s'.field`"));
        }
        _ => return Ok((input, base)),
    };
    let mut longer = Some(Expr { kind, span: Span { start, end: rest.end() } });
    nested(|input| selectors(longer.take().expect("it is called once"), input)).parse(rest)
}

/// `[e]`, if it comes next.
pub fn subscript(input: Tokens<'_>) -> Parsed<'_, Expr<'_>> {
    delimited(word("["), expression, expect("]")).parse(input)
}
