//! The grammar of expressions.

use nom::Parser;
use nom::combinator::success;
use nom::sequence::{preceded, terminated};

use super::Diagnostic;
use super::tokens::{
    Input, Parsed, after, exactly, expected, fail, is_name, list, name, nested, parse_all,
};
use super::tokens::{peek, since, token};
use super::tree::{Access, Binder, Expr, ExprKind, Name, Quantifier, Side};

const COMPARISON: usize = 4;

/// How tightly a binary operator binds.
fn precedence(operator: &str) -> Option<usize> {
    Some(match operator {
        "==>" => 1,
        "||" => 2,
        "&&" => 3,
        "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" => COMPARISON,
        "+" | "-" => 5,
        "*" | "/" | "%" => 6,
        _ => return None,
    })
}

/// Reads a text that is one expression.
pub fn parse_expression(text: &str) -> Result<Expr<'_>, Diagnostic> {
    parse_all(text, expression)
}

pub fn expression(input: Input<'_>) -> Parsed<'_, Expr<'_>> {
    nested(input, |input| {
        let (input, test) = binary(input, 0)?;
        Ok(match after("?", (expression, preceded(exactly(":"), expression)))(input)? {
            (rest, None) => (rest, test),
            (rest, Some((then, otherwise))) => {
                let span = test.span.to(otherwise.span);
                (
                    rest,
                    Expr { kind: ExprKind::Conditional(Box::new([test, then, otherwise])), span },
                )
            }
        })
    })
}

/// An expression whose operators all bind more tightly than `floor`.
fn binary(input: Input<'_>, floor: usize) -> Parsed<'_, Expr<'_>> {
    let (mut input, mut left) = operand(input)?;
    while let Some(level) = precedence(peek(input)?.text).filter(|level| *level > floor) {
        let (mut links, mut span) = (Vec::new(), left.span);
        while precedence(peek(input)?.text) == Some(level) {
            let (rest, operator) = token(input)?;
            if level == COMPARISON && !links.is_empty() {
                return fail(
                    Diagnostic::new(operator.span, "comparisons do not chain")
                        .hint("write `a < b && b < c`"),
                );
            }
            let (rest, right) = binary(rest, level)?;
            (input, span) = (rest, span.to(right.span));
            links.push((operator, right));
        }
        left = Expr { kind: ExprKind::Chain(Box::new(left), links), span };
    }
    Ok((input, left))
}

fn operand(input: Input<'_>) -> Parsed<'_, Expr<'_>> {
    let (rest, first) = token(input)?;
    let (beyond, second) = token(rest)?;
    let called = second.text == "(";
    let (rest, kind) = match first.text {
        "true" | "false" => (rest, ExprKind::Bool(first.text == "true")),
        "!" => nested(rest, operand).map(|(rest, inner)| (rest, ExprKind::Not(Box::new(inner))))?,
        "-" => {
            nested(rest, operand).map(|(rest, inner)| (rest, ExprKind::Negate(Box::new(inner))))?
        }
        "(" => terminated(expression, exactly(")")).map(|inner| inner.kind).parse(rest)?,
        "{" => list(expression, "}").map(ExprKind::Set).parse(rest)?,
        "forall" => quantified(rest, Quantifier::Forall)?,
        "exists" => quantified(rest, Quantifier::Exists)?,
        "sum" if is_name(second.text) && peek(beyond)?.text == "in" => {
            quantified(rest, Quantifier::Sum)?
        }
        "old" if called => {
            terminated(expression, exactly(")")).map(Box::new).map(ExprKind::Old).parse(beyond)?
        }
        "keeps" if called => list(access, ")").map(ExprKind::Keeps).parse(beyond)?,
        "changes" if called => list(access, ")").map(ExprKind::Changes).parse(beyond)?,
        "not" if is_name(second.text) && !["to", "via", "hiding"].contains(&second.text) => {
            return expected(input, "an expression");
        }
        text if is_name(text) && called => {
            let error = Diagnostic::new(first.span, format!("there is no function `{text}`"));
            return fail(
                error.hint("the functions are `old`, `keeps` and `changes`; a proc has no value"),
            );
        }
        text if is_name(text) => access.map(Box::new).map(ExprKind::Access).parse(input)?,
        text if text.starts_with(|c: char| c.is_ascii_digit()) => number(rest, first)?,
        _ => return expected(input, "an expression"),
    };
    Ok((rest, Expr { kind, span: since(first, rest) }))
}

fn number<'a>(rest: Input<'a>, digits: Name<'a>) -> Parsed<'a, ExprKind<'a>> {
    let message = match digits.text.parse() {
        Ok(value) => return Ok((rest, ExprKind::Int(value))),
        Err(_) if digits.text.bytes().all(|c| c.is_ascii_digit()) => {
            "this number exceeds the limit of 128 bits"
        }
        Err(_) => "a number consists of decimal digits only",
    };
    fail(Diagnostic::new(digits.span, message))
}

fn quantified(input: Input<'_>, quantifier: Quantifier) -> Parsed<'_, ExprKind<'_>> {
    let (rest, (binder, _, body)) = (binder, exactly(":"), expression).parse(input)?;
    Ok((rest, ExprKind::Quantified(quantifier, Box::new(binder), Box::new(body))))
}

pub fn binder(input: Input<'_>) -> Parsed<'_, Binder<'_>> {
    let (rest, (name, _, lo, _, hi)) =
        (name, exactly("in"), expression, exactly(".."), expression).parse(input)?;
    Ok((rest, Binder { name, lo, hi }))
}

/// `[e]`, if it comes next.
pub fn subscript(input: Input<'_>) -> Parsed<'_, Option<Expr<'_>>> {
    after("[", terminated(expression, exactly("]")))(input)
}

pub fn access(input: Input<'_>) -> Parsed<'_, Access<'_>> {
    let (rest, first) = name(input)?;
    let (rest, (side, name)) = match (first.text, peek(rest)?.text) {
        ("left", ".") => (success(Some(Side::Left)), preceded(token, name)).parse(rest)?,
        ("right", ".") => (success(Some(Side::Right)), preceded(token, name)).parse(rest)?,
        _ => (rest, (None, first)),
    };
    let (rest, (prime, index)) = (after("'", success(())), subscript).parse(rest)?;
    let next = peek(rest)?;
    match next.text {
        "'" => fail(Diagnostic::new(next.span, "misplaced prime").hint("write `x'` or `a'[i]`")),
        "[" => fail(
            Diagnostic::new(next.span, "an array has one dimension").hint("write `a[i * N + j]`"),
        ),
        _ => Ok((
            rest,
            Access { side, name, primed: prime.is_some(), index, span: since(first, rest) },
        )),
    }
}
