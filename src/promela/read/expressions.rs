//! The grammar of expressions and formulas.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, verify};
use nom::sequence::separated_pair;

use super::fail;
use super::messages::fields;
use super::names::Meaning;
use super::operators::{infix, is_long, modality};
use super::places::{channel, index, indexed, no_record, path_by, scalar_place};
use super::scheduling::question;
use super::terminals::{
    Parsed, Tokens, after, any_of, at, enclosed, expect, expected, in_process, name, nested,
    parenthesised, spanned, word,
};
use super::tokens::Token;
use crate::language::syntax::stream::{checked, provided};
use crate::promela::Result;
use crate::promela::tree::{
    Direction, Expr, Field, Op, Owner, ProctypeId, Receive, Remote, Scalar, VariableId,
};

/// How many operators may be applied one on another, as in `a + b + c`.
const MAX_CHAIN: usize = 1000;

pub fn expression(input: Tokens) -> Parsed<Expr> {
    operators_from(0, input)
}

/// An expression whose operators all have at least this level.
fn operators_from(least: u8, input: Tokens) -> Parsed<Expr> {
    let (mut input, mut left) = unary(input)?;
    for _ in 0..MAX_CHAIN {
        let span = input.peek().span;
        let (rest, operator) = opt(verify(infix, |(level, _)| *level >= least)).parse(input)?;
        let Some((level, operator)) = operator else { return Ok((rest, left)) };
        let (rest, right) = operators_from(level + 1, rest)?;
        (input, left) = rest.lift(operator.apply(left, right, span))?;
    }
    let message = format!("this exceeds the limit of {MAX_CHAIN} operators in a row");
    let error = fail(input.peek().span, message);
    input.lift(error)
}

pub fn unary(input: Tokens) -> Parsed<Expr> {
    let first = input.peek().clone();
    let (rest, expr) = alt((
        (modality, nested(unary))
            .map(|(operator, operand)| Expr::Temporal(operator, vec![operand])),
        after("!", nested(unary)).map(Expr::negation),
        after("!!", nested(unary)).map(|operand| operand.negation().negation()),
        after("-", nested(unary)).map(|operand| Expr::Negate(Box::new(operand))),
        after("~", nested(unary)).map(|operand| Expr::Complement(Box::new(operand))),
        primary,
    ))
    .parse(input)?;
    let expr = named_after_macro(expr, &first, &rest);
    Ok((rest, expr))
}

/// Gives a constant that is just what a macro expands to the name of that macro.
fn named_after_macro(expr: Expr, first: &Token, rest: &Tokens) -> Expr {
    let opened = first.from_macro.as_ref().filter(|it| it.opens);
    let closed = rest.previous().and_then(|last| last.from_macro.as_ref()).filter(|it| it.closes);
    let Some((found, _)) = opened.zip(closed).filter(|(a, b)| a.name == b.name) else {
        return expr;
    };
    let Some(value) = expr.value().filter(|_| !is_long(&expr)) else { return expr };
    let constants = &mut rest.names().spec.constants;
    let known = constants.entry(found.name.clone()).or_insert((value, found.span));
    if known.0 == value { Expr::Constant(found.name.clone(), value) } else { expr }
}

fn primary(input: Tokens) -> Parsed<Expr> {
    let run = checked(word("run"), |token: Token, _| {
        fail(token.span, "`run` is not supported inside a larger expression")
    });
    let process_count =
        if input.state.starting.is_some() { Expr::Number(0) } else { Expr::ProcessCount };
    alt((
        at("(", parenthesised(conditional)),
        channel_test,
        run,
        any_of("true skip").map(|_| Expr::Number(1)),
        word("false").map(|_| Expr::Number(0)),
        in_process("timeout").map(|_| Expr::Timeout),
        in_process("_pid").map(|_| Expr::Pid),
        word("_nr_pr").map(|_| process_count.clone()),
        provided(|input: &Tokens| input.state.starting.is_none(), question),
        constant,
        remote,
        provided(Tokens::sees_name, read_or_poll),
        expected("an expression"),
    ))
    .parse(input)
}

/// A number, a character or an `mtype` name.
pub fn constant(input: Tokens) -> Parsed<Expr> {
    let Token { text, number, .. } = input.peek().clone();
    let value = match (number, input.meaning()) {
        (Some(number), _) => Expr::Number(number),
        // A macro that came before may have had the name.
        (_, Some(Meaning::Constant(value))) => match input.names().spec.constants.get(&text) {
            Some((known, _)) if *known == value => Expr::Constant(text, value),
            _ => Expr::Number(value),
        },
        _ => return input.no_match(),
    };
    Ok((input.skip(1), value))
}

/// `a` or `c -> a : b`, inside parentheses.
fn conditional(input: Tokens) -> Parsed<Expr> {
    (expression, opt(after("->", separated_pair(expression, expect(":"), expression))))
        .map(|(test, branches)| match branches {
            Some((then, otherwise)) => Expr::Conditional(Box::new([test, then, otherwise])),
            None => test,
        })
        .parse(input)
}

fn channel_test(input: Tokens) -> Parsed<Expr> {
    let (rest, (keyword, channel)) =
        (any_of("len empty nempty full nfull"), parenthesised(channel).map(Box::new))
            .parse(input)?;
    if !keyword.is("nfull") {
        rest.names().probe(Direction::Receive, &channel);
    }
    if !keyword.is("nempty") {
        rest.names().probe(Direction::Send, &channel);
    }
    let test = match &*keyword.text {
        "empty" => Expr::binary(Op::Eq, Expr::Length(channel), Expr::Number(0)),
        "nempty" => Expr::binary(Op::Gt, Expr::Length(channel), Expr::Number(0)),
        "full" => Expr::Full(channel),
        "nfull" => Expr::Full(channel).negation(),
        _ => Expr::Length(channel),
    };
    Ok((rest, test))
}

fn read_or_poll(input: Tokens) -> Parsed<Expr> {
    let (input, (place, span)) = spanned(scalar_place).parse(input)?;
    if input.names().is_unstarted(&place, input.state.starting) {
        let zero = input.names().unstarted(&place, span);
        return input.lift(zero);
    }
    let is_channel = input.names().spec.scalar(&place) == Scalar::Chan;
    let poll = (any_of("? ??"), enclosed(["[", "]"], fields));
    let (rest, poll) =
        opt(provided(|input: &Tokens| is_channel && input.ahead(1).is("["), poll)).parse(input)?;
    let channel = Expr::Read(place);
    let Some((operator, fields)) = poll else { return Ok((rest, channel)) };
    let pattern = |field| if let Field::Store(_) = field { Field::Ignore } else { field };
    let (fields, anywhere) = (fields.into_iter().map(pattern).collect(), operator.is("??"));
    rest.names().probe(Direction::Receive, &channel);
    Ok((rest, Expr::Poll(Box::new(Receive { channel, fields, anywhere, keeps: true }))))
}

/// `P[pid]@label` or `P[pid]:variable`.
fn remote(input: Tokens) -> Parsed<Expr> {
    let Some(Meaning::Proctype(proctype)) = input.meaning() else { return input.no_match() };
    if input.state.starting.is_some() {
        let message = "a remote reference is not supported in a global's start value";
        let error = fail(input.peek().span, message);
        return input.lift(error);
    }
    let (input, pid) = opt(at("[", index).map(Box::new)).parse(input.skip(1))?;
    let remote = || Remote { proctype, pid: pid.clone() };
    let variable =
        no_record(indexed(|input| path_by(|name, input| local(proctype, name, input), input)));
    alt((
        after("@", name).map(|label| Expr::At(remote(), label.text)),
        after(":", variable).map(|place| Expr::Remote(remote(), place)),
        expected("`@` and a label, or `:` and a variable"),
    ))
    .parse(input)
}

fn local(proctype: ProctypeId, name: &Token, input: &Tokens) -> Result<VariableId> {
    let spec = &input.names().spec;
    let found = spec.owned_by(Owner::Local(proctype)).find(|id| spec[*id].name == name.text);
    found.map_or_else(
        || fail(name.span, format!("the proctype has no variable `{}`", name.text)),
        Ok,
    )
}
