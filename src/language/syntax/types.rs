//! The grammar of types, and of binders that range over them.

use nom::Parser;
use nom::branch::alt;
use nom::sequence::{delimited, preceded, separated_pair};

use super::expressions::{expression, sum};
use super::stream::{checked, provided};
use super::terminals::{
    Parsed, Tokens, advised, close_angle, expect, name, nested, opt_after, some_name, spanned, word,
};
use super::tree::{Binder, Expr, ExprKind, Type, TypeKind};
use super::{Diagnostic, Span};

fn located((kind, span): (TypeKind<'_>, Span)) -> Type<'_> {
    Type { kind, span }
}

pub fn ty(input: Tokens<'_>) -> Parsed<'_, Type<'_>> {
    let opens =
        |keyword| move |input: &Tokens| (input.peek().text, input.second()) == (keyword, "<");
    let kind = alt((provided(opens("set"), set), provided(opens("queue"), nested(queue)), simple));
    spanned(kind).map(located).parse(input)
}

fn set(input: Tokens<'_>) -> Parsed<'_, TypeKind<'_>> {
    let of_integers = (word("set"), word("<"), word("int"), close_angle);
    of_integers.map(|_| TypeKind::Set).parse(input.clone()).or_else(|_| {
        input.fail(Diagnostic::new(input.peek().span, "the only type of sets is `set<int>`"))
    })
}

fn queue(input: Tokens<'_>) -> Parsed<'_, TypeKind<'_>> {
    let comma = advised("write `queue<bool, 2>`", expect(","));
    delimited((word("queue"), word("<")), separated_pair(ty, comma, sum), close_angle)
        .map(|(item, capacity)| TypeKind::Queue(Box::new(item), capacity))
        .parse(input)
}

/// `LO..HI`, or a name.
fn simple<'a>(input: Tokens<'a>) -> Parsed<'a, TypeKind<'a>> {
    let range_or_name = |(lo, hi): (Expr<'a>, Option<Expr<'a>>), _: &Tokens| match (&lo.kind, hi) {
        (_, Some(hi)) => Ok(TypeKind::Range(lo, hi)),
        (ExprKind::Name(name), None) if name.span == lo.span => Ok(TypeKind::Named(*name)),
        _ => Err(Diagnostic::new(lo.span, "this is not a type").hint(
            "write `bool`, `int`, `LO..HI`, `set<int>`, `queue<T, K>` or a declared type; \
             an array is `var a[3]: bool;`",
        )),
    };
    checked((expression, opt_after("..", expression)), range_or_name).parse(input)
}

/// What follows `as`: a name, or a range that starts with none. The range ends where a sum does.
pub fn target(input: Tokens<'_>) -> Parsed<'_, Type<'_>> {
    let range = separated_pair(sum, expect(".."), sum).map(|(lo, hi)| TypeKind::Range(lo, hi));
    let kind =
        alt((some_name.map(TypeKind::Named), advised("write `e as u8` or `e as 0..7`", range)));
    spanned(kind).map(located).parse(input)
}

/// `i in LO..HI`, or `i in TYPE`.
pub fn binder(input: Tokens<'_>) -> Parsed<'_, Binder<'_>> {
    separated_pair(name, expect("in"), spanned(bound_values).map(located))
        .map(|(name, values)| Binder { name, values })
        .parse(input)
}

fn bound_values(input: Tokens<'_>) -> Parsed<'_, TypeKind<'_>> {
    match expression(input)? {
        (rest, Expr { kind: ExprKind::Name(ty), .. }) if rest.peek().text != ".." => {
            Ok((rest, TypeKind::Named(ty)))
        }
        (rest, lo) => {
            let (rest, hi) = preceded(expect(".."), expression).parse(rest)?;
            Ok((rest, TypeKind::Range(lo, hi)))
        }
    }
}
