//! The grammar of statements.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, success};
use nom::sequence::{preceded, separated_pair, terminated};

use super::declarations::variables;
use super::expressions::{enclosed, expression, path, value};
use super::recovery::{braces, sound};
use super::stream::{checked, provided};
use super::terminals::{
    Parsed, Tokens, advised, after, closed, commas, expect, expected, name, nested, opt_after,
    some_name, spanned, word,
};
use super::tokens::is_name;
use super::tree::{Branch, Choose, Stmt, StmtKind, Thread};
use super::types::binder;
use super::{Diagnostic, Span, habits};

const KEYWORDS: [&str; 21] = [
    "skip", "assert", "for", "if", "while", "await", "wait", "atomic", "par", "cjump", "jump",
    "var", "loop", "choose", "region", "send", "recv", "break", "continue", "return", "fence",
];

/// After a name, these make an assignment, or an attempt at one that gets advice.
const AFTER_A_PLACE: [&str; 16] =
    [":=", "[", ",", "=", "'", ".", "++", "+=", "-=", "*=", "-", "&=", "|=", "^=", "<<=", ">>="];

fn located((kind, span): (StmtKind<'_>, Span)) -> Stmt<'_> {
    Stmt { kind: Box::new(kind), span }
}

fn next_is(text: &'static str) -> impl Fn(&Tokens) -> bool {
    move |input| input.peek().text == text
}

pub fn block(input: Tokens<'_>) -> Parsed<'_, Stmt<'_>> {
    spanned(statements).map(located).parse(input)
}

/// One with an error counts as a `skip`, so that the code around it can still be checked.
fn statements(input: Tokens<'_>) -> Parsed<'_, StmtKind<'_>> {
    let (rest, items) = braces(statement).parse(input)?;
    let all = items.into_iter().map(|it| it.unwrap_or_else(|span| located((StmtKind::Skip, span))));
    Ok((rest, StmtKind::Block(all.collect())))
}

fn statement(input: Tokens<'_>) -> Parsed<'_, Stmt<'_>> {
    let starts_with = |second: &'static [&str]| {
        move |input: &Tokens| is_name(input.peek().text) && second.contains(&input.second())
    };
    let call = closed((name, enclosed(["(", ")"]))).map(|(name, all)| StmtKind::Call(name, all));
    let kind = alt((
        provided(starts_with_keyword, alt((simple, compound))),
        provided(next_is("{"), statements),
        provided(starts_with(&["("]), call),
        provided(starts_with(&AFTER_A_PLACE), assignment),
        no_statement,
    ));
    spanned(nested(kind)).map(located).parse(input)
}

/// The statements that start with a keyword and end in a semicolon.
fn simple(input: Tokens<'_>) -> Parsed<'_, StmtKind<'_>> {
    let result = alt((provided(next_is(";"), success(()).map(|()| None)), value.map(Some)));
    let queue = |advice| terminated(path, advised(advice, expect(",")));
    closed(alt((
        word("skip").map(|_| StmtKind::Skip),
        word("fence").map(|_| StmtKind::Fence),
        word("break").map(|_| StmtKind::Break),
        word("continue").map(|_| StmtKind::Continue),
        after("return", result).map(StmtKind::Return),
        after("assert", expression).map(StmtKind::Assert),
        after("hint", expression).map(StmtKind::Hint),
        after("var", variables).map(StmtKind::Local),
        after("wait", expression).map(|test| StmtKind::Await(Some(test), None)),
        after("jump", name).map(|label| StmtKind::Jump(None, label, None)),
        after("send", (queue("write `send q, x;`"), value)).map(|(q, e)| StmtKind::Send(q, e)),
        after("recv", (queue("write `recv q, x;`"), path)).map(|(q, x)| StmtKind::Receive(q, x)),
    )))
    .parse(input)
}

/// Those that hold other statements.
fn compound(input: Tokens<'_>) -> Parsed<'_, StmtKind<'_>> {
    let as_in_c =
        provided(next_is("("), advised("write `for i in 0..N - 1 { }`", expected("a name")));
    let no_body = provided(next_is(";"), advised("write `wait C;`", expected("`{`")));
    let otherwise = alt((provided(next_is("if"), statement), block));
    let choice = |atomic| move |branches| StmtKind::Choose(Choose { atomic, branches });
    alt((
        after("region", (name, block)).map(|(name, body)| StmtKind::Region(name, body)),
        after("for", (alt((as_in_c, binder)), block)).map(|(each, body)| StmtKind::For(each, body)),
        after("if", (expression, block, opt_after("else", otherwise)))
            .map(|(test, then, otherwise)| StmtKind::If(test, then, otherwise)),
        after("while", (expression, block, opt_after("then", block)))
            .map(|(test, body, then)| StmtKind::While(Some(test), body, then)),
        after("loop", block).map(|body| StmtKind::While(None, body, None)),
        after("await", (expression, alt((no_body, block))))
            .map(|(test, body)| StmtKind::Await(Some(test), Some(body))),
        after("choose", branches).map(choice(false)),
        after("atomic", after("choose", branches)).map(choice(true)),
        after("atomic", block).map(|body| StmtKind::Await(None, Some(body))),
        after("par", braces(thread)).map(|threads| StmtKind::Par(sound(threads))),
        after("cjump", (separated_pair(expression, expect("to"), name), opt_after("else", block)))
            .map(|((test, label), otherwise)| StmtKind::Jump(Some(test), label, otherwise)),
    ))
    .parse(input)
}

fn assignment(input: Tokens<'_>) -> Parsed<'_, StmtKind<'_>> {
    let decrements =
        |input: &Tokens| input.state.file.text[input.peek().span.start..].starts_with("--");
    let operator =
        alt((provided(decrements, advised("write `x := x - 1;`", expected("`:=`"))), expect(":=")));
    checked(closed((commas(path), operator, commas(value))), |(places, operator, values), _| {
        let (left, right) = (places.len(), values.len());
        if left != right {
            let message = format!("the left side has {left} parts and the right side {right}");
            return Err(Diagnostic::new(operator.span, message).hint("write `x, y := 1, 2;`"));
        }
        Ok(StmtKind::Assign(places, values))
    })
    .parse(input)
}

fn branches(input: Tokens<'_>) -> Parsed<'_, Vec<Branch<'_>>> {
    let advice = "write `choose { when C { } when D { } else { } }`";
    let test = alt((
        after("when", expression).map(Some),
        word("else").map(|_| None),
        advised(advice, expected("`when` or `else`")),
    ));
    let branch =
        (spanned(test), block).map(|((test, heading), body)| Branch { heading, test, body });
    checked(braces(branch).map(sound), |branches, _| {
        match branches.iter().rev().skip(1).find(|branch| branch.test.is_none()) {
            Some(early) => Err(Diagnostic::new(early.heading, "`else` must be the last branch")),
            None => Ok(branches),
        }
    })
    .parse(input)
}

fn thread(input: Tokens<'_>) -> Parsed<'_, Thread<'_>> {
    let keyword = advised("write `thread { }` or `thread for i in 0..1 { }`", expect("thread"));
    preceded(keyword, (opt(some_name), opt_after("for", binder), block))
        .map(|(name, binder, body)| Thread { name, binder, body })
        .parse(input)
}

/// Whether the first word is a keyword here, as opposed to a variable or a proc of that name.
fn starts_with_keyword(input: &Tokens) -> bool {
    let (first, second) = (input.peek().text, input.second());
    match first {
        "loop" | "choose" => second == "{",
        "region" | "send" | "recv" => is_name(second),
        "break" | "continue" | "fence" => second == ";",
        "hint" | "return" => match second {
            "(" => !input.is_proc(first) || !is_call(input),
            "[" => first == "return" && !input.is_value(first),
            _ => ![":=", ",", "=", "."].contains(&second),
        },
        _ => KEYWORDS.contains(&first),
    }
}

/// Whether the parenthesis after the first word closes just before a semicolon.
fn is_call(input: &Tokens) -> bool {
    let mut open = 0;
    for distance in 1.. {
        match input.ahead(distance).text {
            "(" => open += 1,
            ")" if open == 1 => return input.ahead(distance + 1).text == ";",
            ")" => open -= 1,
            "" | ";" => break,
            _ => {}
        }
    }
    false
}

/// The error where no statement starts, with a guess at what was meant.
fn no_statement(input: Tokens<'_>) -> Parsed<'_, StmtKind<'_>> {
    let (first, second) = (input.peek().text, input.second());
    let error = input.mismatch("a statement");
    input.fail(match habits::opening_word(first) {
        Some(advice) => error.hint(advice),
        None if !is_name(first) => error,
        None if second == ":" => {
            error.hint(format!("to name a place, write `region {first} {{ ... }}`"))
        }
        None if ["!", "?"].contains(&second) => {
            error.hint(format!("write `send {first}, e;` or `recv {first}, x;`"))
        }
        None => error.hint("write `x := e;` or `p();`").suggest(first, KEYWORDS),
    })
}
