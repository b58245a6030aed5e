//! The grammar of priorities, and of the questions about the scheduler's state.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::sequence::{preceded, separated_pair};

use super::expressions::expression;
use super::fail;
use super::terminals::{
    Parsed, Rule, Tokens, after, expect, expected, in_process, parenthesised, token_if, word,
};
use super::tokens::Token;
use crate::language::syntax::stream::{checked, provided};
use crate::promela::tree::{Action, Expr, Op, Query};

/// The keyword, which makes Spin schedule the whole model by priorities.
fn priority_word(keyword: impl Rule<Token>) -> impl Rule<()> {
    checked(keyword, |_, input: &Tokens| {
        input.names().spec.has_priorities = true;
        Ok(())
    })
}

/// What `priority 3` after a heading or a `run` says. Without that, it is 1.
pub fn priority(input: Tokens) -> Parsed<i64> {
    let is_valid = |input: &Tokens| matches!(input.peek().number, Some(0..=255));
    let number = alt((token_if(is_valid), expected("a priority from 1 to 255")));
    opt(preceded(priority_word(word("priority")), number))
        .map(|given| given.and_then(|token| token.number).unwrap_or(1).max(1))
        .parse(input)
}

/// `set_priority(pid, value)`, or a store into `_priority`.
pub fn priority_change(input: Tokens) -> Parsed<Action> {
    let arguments = parenthesised(separated_pair(expression, expect(","), expression));
    let call = preceded(priority_word(word("set_priority")), arguments);
    let count = |op: Op| Expr::binary(op, Expr::Priority, Expr::Number(1));
    let value = alt((
        after("=", expression),
        word("++").map(|_| count(Op::Add)),
        word("--").map(|_| count(Op::Sub)),
    ));
    let is_store = |input: &Tokens| ["=", "++", "--"].iter().any(|it| input.ahead(1).is(it));
    let store = provided(is_store, preceded(priority_word(word("_priority")), value));
    alt((
        call.map(|(pid, value)| Action::SetPriority { pid: Some(pid), value }),
        store.map(|value| Action::SetPriority { pid: None, value }),
    ))
    .parse(input)
}

/// An expression that asks the scheduler.
pub fn question(input: Tokens) -> Parsed<Expr> {
    let query = alt((
        word("enabled").map(|_| Query::Enabled),
        word("pc_value").map(|_| Query::PcValue),
        priority_word(word("get_priority")).map(|()| Query::Priority),
    ));
    let non_progress = checked(word("np_"), |token: Token, input: &Tokens| {
        match input.state.in_formula || input.state.in_never_claim {
            true => Ok(Expr::NonProgress),
            false => fail(token.span, "`np_` is not supported outside a formula or a never claim"),
        }
    });
    alt((
        (query, parenthesised(expression)).map(|(query, pid)| Expr::Query(query, Box::new(pid))),
        priority_word(in_process("_priority")).map(|()| Expr::Priority),
        word("_last").map(|_| Expr::Last),
        non_progress,
    ))
    .parse(input)
}
