//! The grammar of sends, receives and their arguments.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;

use super::expressions::{expression, unary};
use super::fail;
use super::names::Meaning;
use super::places::place;
use super::terminals::{
    Parsed, Rule, Tokens, after, any_of, at, commas, enclosed, parenthesised, spanned, word,
};
use crate::language::syntax::Span;
use crate::language::syntax::stream::{checked, provided};
use crate::promela::tree::{Action, Expr, Field, Place, Receive, Scalar};

/// What follows the channel in a send or a receive.
pub fn transfer(channel: &Place, span: Span, input: Tokens) -> Parsed<Action> {
    if input.names().spec.scalar(channel) != Scalar::Chan {
        return input.lift(fail(span, "this is not a channel"));
    }
    let channel = || Expr::Read(channel.clone());
    let pattern = alt((
        at("<", enclosed(["<", ">"], fields)).map(|fields| (fields, true)),
        fields.map(|fields| (fields, false)),
    ));
    alt((
        (any_of("! !!"), values).map(|(operator, values)| Action::Send {
            channel: channel(),
            values,
            sorted: operator.is("!!"),
        }),
        (any_of("? ??"), pattern).map(|(operator, (fields, keeps))| {
            let anywhere = operator.is("??");
            Action::Receive(Receive { channel: channel(), fields, anywhere, keeps })
        }),
    ))
    .parse(input)
}

/// `a, b` and then `(c, d)`, if that continues the statement.
pub fn with_tail<T>(items: impl Rule<Vec<T>>, tail: impl Rule<Vec<T>>) -> impl Rule<Vec<T>> {
    let tail = provided(|input: &Tokens| input.continues_with("("), parenthesised(tail));
    (items, opt(tail))
        .map(|(items, tail)| items.into_iter().chain(tail.into_iter().flatten()).collect())
}

/// `a, b, c`, which may also be written `a(b, c)`.
fn values(input: Tokens) -> Parsed<Vec<Expr>> {
    let arguments = || commas(argument).map(|all| all.concat());
    with_tail(arguments(), arguments()).parse(input)
}

/// An argument of a send or of `run`. A record stands for all of its cells.
pub fn argument(input: Tokens) -> Parsed<Vec<Expr>> {
    if let Some(Meaning::Variable(root)) = input.meaning()
        && input.names().is_record(root)
        && let Ok((rest, place)) = place(input.clone())
        && rest.names().is_record(place.leaf())
    {
        let cells = rest.names().spec.parts(place);
        return Ok((rest, cells.into_iter().map(Expr::Read).collect()));
    }
    expression.map(|value| vec![value]).parse(input)
}

/// The arguments of a receive.
pub fn fields(input: Tokens) -> Parsed<Vec<Field>> {
    with_tail(commas(field).map(|all| all.concat()), fields).parse(input)
}

fn field(input: Tokens) -> Parsed<Vec<Field>> {
    let sees_variable = |input: &Tokens| matches!(input.meaning(), Some(Meaning::Variable(_)));
    let cells = checked(place, |place, input: &Tokens| Ok(input.names().spec.parts(place)));
    let constant =
        checked(spanned(unary), |(value, span): (Expr, Span), _| match value.is_constant() {
            true => Ok(vec![Field::Match(value)]),
            false => fail(span, "expected a variable, a constant or `eval(...)`"),
        });
    alt((
        at("(", parenthesised(fields)),
        word("_").map(|_| vec![Field::Ignore]),
        after("eval", parenthesised(argument))
            .map(|all| all.into_iter().map(Field::Match).collect()),
        provided(sees_variable, cells).map(|all| all.into_iter().map(Field::Store).collect()),
        constant,
    ))
    .parse(input)
}
