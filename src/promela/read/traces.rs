//! The grammar of `trace` and `notrace`. A mistake in one costs only the claim `safety`.

use nom::Parser;
use nom::branch::alt;

use super::expressions::constant;
use super::fail;
use super::formulas::body_without_variables;
use super::messages::with_tail;
use super::names::Meaning;
use super::places::{channel, place};
use super::terminals::{Parsed, Tokens, after, any_of, braced_tokens, commas, expected, word};
use super::tokens::Token;
use crate::language::syntax::stream::{checked, provided};
use crate::promela::tree::{Action, Direction, Event, Expr, Trace};

pub fn trace(input: Tokens) -> Parsed<()> {
    let (rest, (keyword, tokens)) = (any_of("trace notrace"), braced_tokens).parse(input)?;
    let is_mark =
        |name: &Token| name.text.starts_with("progress") || name.text.starts_with("accept");
    if let Some(label) = tokens.windows(2).find(|pair| is_mark(&pair[0]) && pair[1].is(":")) {
        let message = "this label is not supported in an assertion about traces";
        return rest.lift(fail(label[0].span, message));
    }
    let body = if rest.names().spec.trace.is_some() {
        fail(keyword.span, "a model can have only one assertion about traces")
    } else {
        let input = Tokens::of(tokens, rest.state.clone());
        body_without_variables(input, |state| state.in_trace = true, "an assertion about traces")
    };
    let is_first = rest.names().spec.proctypes.is_empty();
    let is_negated = keyword.is("notrace");
    rest.names().spec.trace = Some(Trace { is_negated, is_first, body, span: keyword.span });
    Ok((rest, ()))
}

pub fn sees_event(input: &Tokens) -> bool {
    input.state.in_trace && sees_variable(input)
}

fn sees_variable(input: &Tokens) -> bool {
    matches!(input.meaning(), Some(Meaning::Variable(_)))
}

pub fn event(input: Tokens) -> Parsed<Action> {
    let operator = alt((any_of("! ?"), expected("`!` or `?`")));
    let (input, (channel, operator)) = (channel, operator).parse(input)?;
    let direction = if operator.is("!") { Direction::Send } else { Direction::Receive };
    let all = || commas(move |input| fields(direction, input)).map(|all| all.concat());
    let (rest, fields) = with_tail(all(), all()).parse(input)?;
    Ok((rest, Action::Event(Event { direction, channel, fields })))
}

/// A record stands for all of its cells.
fn fields(direction: Direction, input: Tokens) -> Parsed<Vec<Option<i64>>> {
    let cells = checked(place, |place, input: &Tokens| Ok(input.names().spec.parts(place).len()));
    // In a send, Spin takes `-1` for an expression, and lets that match any value.
    let negative =
        provided(move |_: &Tokens| direction == Direction::Receive, after("-", constant));
    alt((
        word("_").map(|_| vec![None]),
        provided(sees_variable, cells).map(|count| vec![None; count]),
        any_of("true false").map(|it| vec![Some(it.is("true").into())]),
        constant.map(|it| vec![it.value()]),
        negative.map(|it| vec![Expr::Negate(Box::new(it)).value()]),
        expected("a numeral, an `mtype` name, a variable or `_`"),
    ))
    .parse(input)
}
