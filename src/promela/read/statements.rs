//! The grammar of statements.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::{many0, many0_count, many1_count};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::declarations::{sees_declaration, variables};
use super::expressions::expression;
use super::inlines::call;
use super::loops::{Over, is_plain_select};
use super::messages::{argument, transfer};
use super::names::Meaning;
use super::operators::infix;
use super::places::{channel, path, place, scalar_place};
use super::scheduling::{priority, priority_change};
use super::terminals::{
    Parsed, Rule, Tokens, after, any_of, at, commas, expect, expected, list, name, nested,
    parenthesised, spanned, token_if, word,
};
use super::traces::{event, sees_event};
use super::{fail, is_listed};
use crate::language::syntax::stream::{checked, provided};
use crate::promela::tree::{
    Action, Atomicity, Direction, Expr, Label, Op, Owner, Place, Stmt, StmtKind,
};

fn ends_sequence(input: &Tokens) -> bool {
    input.is_at_end() || is_listed("} :: fi od", &input.peek().text)
}

pub fn sequence(input: Tokens) -> Parsed<Vec<Stmt>> {
    let ((mut input, _), mut statements) = (many0_count(word(";")).parse(input)?, Vec::new());
    loop {
        let (rest, found) = nested(step).parse(input)?;
        let needs_no_separator = rest.peek().starts_line
            || rest.previous().is_some_and(|last| last.is("}") || last.is("else"))
            || found.last().is_some_and(|last| matches!(last.kind, StmtKind::Call(..)));
        statements.extend(found);
        let separators;
        (input, separators) = many0_count(any_of("; ->")).parse(rest)?;
        if ends_sequence(&input) {
            break;
        }
        if separators == 0 && !needs_no_separator {
            return expected("`;`").parse(input);
        }
    }
    if statements.is_empty() {
        statements.push(Stmt::action(Action::Skip, input.last_span()));
    }
    Ok((input, statements))
}

pub fn block(input: Tokens) -> Parsed<Vec<Stmt>> {
    input.names().open_block();
    let (rest, statements) = delimited(expect("{"), sequence, expect("}")).parse(input)?;
    rest.names().close_block();
    Ok((rest, statements))
}

/// A declaration, or a statement with its labels.
fn step(input: Tokens) -> Parsed<Vec<Stmt>> {
    let owner = Owner::Local(input.names().body().proctype);
    let locals = checked(variables(owner), |ids, input: &Tokens| input.names().first_stores(&ids));
    alt((provided(sees_declaration, locals), exclusive, escapable)).parse(input)
}

/// A statement, and its `unless` if it has one.
fn escapable(input: Tokens) -> Parsed<Vec<Stmt>> {
    let escape = (word("unless"), nested(labelled));
    checked((labelled, opt(escape)), |(mut statements, escape): (Vec<Stmt>, _), input: &Tokens| {
        let Some((keyword, escape)) = escape else { return Ok(statements) };
        let Ok([escape]) = <[Stmt; 1]>::try_from(escape) else {
            return fail(keyword.span, "this escape is not supported without braces around it");
        };
        // Of a `for`, only the loop can be left.
        let main = statements.pop().expect("a statement is never nothing");
        statements.push(input.names().unless(main, escape, keyword.span)?);
        Ok(statements)
    })
    .parse(input)
}

/// `xr` or `xs`, which is no step.
fn exclusive(input: Tokens) -> Parsed<Vec<Stmt>> {
    let (rest, (keyword, (channels, span))) =
        (any_of("xr xs"), spanned(commas(channel))).parse(input)?;
    let direction = if keyword.is("xr") { Direction::Receive } else { Direction::Send };
    let claims = channels.into_iter().map(|channel| (direction, channel, keyword.span.to(span)));
    rest.names().body().exclusive.extend(claims);
    Ok((rest, Vec::new()))
}

fn labelled(input: Tokens) -> Parsed<Vec<Stmt>> {
    input.names().body().has_begun = true;
    let sees_label = |input: &Tokens| {
        let is_remote = matches!(input.meaning(), Some(Meaning::Proctype(_)));
        input.sees_name() && input.ahead(1).is(":") && !is_remote
    };
    let (input, labels) = many0(provided(sees_label, terminated(label, word(":")))).parse(input)?;
    for Label { name, span, .. } in &labels {
        let spec = &mut input.names().spec;
        if name.starts_with("progress") {
            spec.progress_label.get_or_insert(*span);
        } else if name.starts_with("accept") && !input.state.in_never_claim {
            spec.accept_label.get_or_insert(*span);
        }
    }
    let (rest, mut statements) = match labels.last() {
        Some(last) if ends_sequence(&input) || input.sees(";") => {
            (input, vec![Stmt::action(Action::Skip, last.span)])
        }
        _ => alt((select(!labels.is_empty()), for_loop, statement.map(|it| vec![it])))
            .parse(input)?,
    };
    // The label of a `for` belongs to its loop, after the first assignment.
    statements.last_mut().expect("a statement is never nothing").labels = labels;
    Ok((rest, statements))
}

fn label(input: Tokens) -> Parsed<Label> {
    let blocks = input.names().body().blocks.clone();
    name.map(|name| Label { name: name.text, blocks: blocks.clone(), span: name.span }).parse(input)
}

fn statement(input: Tokens) -> Parsed<Stmt> {
    let first = input.peek().span;
    let option = || preceded(expect("::"), sequence);
    let options = |closing| {
        let all = terminated((option(), many0(at("::", option()))), expect(closing));
        all.map(|(first, others)| std::iter::once(first).chain(others).collect())
    };
    let (rest, kind) = alt((
        after("if", options("fi")).map(StmtKind::If),
        after("do", options("od")).map(StmtKind::Do),
        at("{", block).map(|body| StmtKind::Block(Atomicity::None, body)),
        after("atomic", block).map(|body| StmtKind::Block(Atomicity::Atomic, body)),
        d_step.map(|body| StmtKind::Block(Atomicity::DStep, body)),
        word("break").map(|_| StmtKind::Break),
        after("goto", label).map(StmtKind::Goto),
        |input| call(None, input),
        provided(sees_event, event).map(StmtKind::Action),
        provided(sees_operation, operation),
        action.map(StmtKind::Action),
    ))
    .parse(input)?;
    let is_simple = matches!(kind, StmtKind::Action(_) | StmtKind::Goto(_));
    let span = if is_simple { rest.since(first) } else { first };
    Ok((rest, Stmt::new(kind, span)))
}

fn d_step(input: Tokens) -> Parsed<Vec<Stmt>> {
    let (input, keyword) = word("d_step").parse(input)?;
    let is_nested = std::mem::replace(&mut input.names().body().is_in_d_step, true);
    let (rest, body) = block(input)?;
    rest.names().body().is_in_d_step = is_nested;
    let body = if is_nested { Ok(body) } else { rest.names().d_step(body, keyword.span) };
    rest.lift(body)
}

/// `: first .. last`.
fn range(input: Tokens) -> Parsed<[Expr; 2]> {
    preceded(expect(":"), separated_pair(expression, expect(".."), expression))
        .map(|(first, last)| [first, last])
        .parse(input)
}

fn select(is_labelled: bool) -> impl Rule<Vec<Stmt>> {
    move |input: Tokens| {
        let written = spanned(after("select", parenthesised((scalar_place, range))));
        checked(written, |((place, ends), span), rest: &Tokens| {
            let is_plain = is_plain_select(&input);
            rest.names().select(place, ends, span, is_plain, is_labelled)
        })
        .parse(input.clone())
    }
}

fn for_loop(input: Tokens) -> Parsed<Vec<Stmt>> {
    let (input, keyword) = word("for").parse(input)?;
    let heading = |input: Tokens| {
        let first = input.peek().span;
        let (input, counter) = place(input)?;
        let is_record = input.names().is_record(counter.leaf());
        let source = alt((
            provided(|_| is_record, channel).map(Over::Channel),
            path.map(|array| Over::Array(array.leaf())),
        ));
        checked(alt((after("in", source), range.map(Over::Range))), |over, rest: &Tokens| {
            rest.names().for_heading(counter.clone(), over, [keyword.span, first, rest.last_span()])
        })
        .parse(input)
    };
    let (input, heading) = parenthesised(heading).parse(input)?;
    let span = input.since(keyword.span);
    let (rest, body) = preceded(opt(word(";")), block).parse(input)?;
    Ok((rest, heading.around(body, span)))
}

/// Whether an assignment, a send or a receive comes next, and no test that starts as they do.
fn sees_operation(input: &Tokens) -> bool {
    let is_operator = |rest: Tokens| {
        let mut operators = ["=", "++", "--", "!", "!!", "?", "??"].into_iter();
        operators.any(|operator| rest.continues_with(operator)) && !rest.ahead(1).is("[")
    };
    sees_variable(input) && place(input.clone()).is_ok_and(|(rest, _)| is_operator(rest))
}

fn sees_variable(input: &Tokens) -> bool {
    matches!(input.meaning(), Some(Meaning::Variable(_)))
}

fn operation(input: Tokens) -> Parsed<StmtKind> {
    let (input, (place, span)) = spanned(scalar_place).parse(input)?;
    let value = alt((
        |input| call(Some(place.clone()), input),
        provided(sees_run, |input| run(Some(&place), input)).map(StmtKind::Action),
        expression.map(|value| StmtKind::Action(Action::Assign(place.clone(), value))),
    ));
    let other = alt((
        word("++").map(|_| Action::count(&place, Op::Add)),
        word("--").map(|_| Action::count(&place, Op::Sub)),
        |input| transfer(&place, span, input),
    ));
    alt((after("=", value), other.map(StmtKind::Action))).parse(input)
}

fn action(input: Tokens) -> Parsed<Action> {
    let string = alt((token_if(|input| input.peek().text.starts_with('"')), expected("a string")));
    let more_strings = many1_count(token_if(|input| input.peek().text.starts_with('"')));
    let printed = preceded((string, opt(more_strings)), opt(after(",", commas(expression))));
    let result =
        checked(word("return"), |keyword, input: &Tokens| match &input.names().body().result {
            Some(place) => Ok(place.clone()),
            None => fail(keyword.span, "`return` needs a call such as `x = name()`"),
        });
    alt((
        provided(sees_run, |input| run(None, input)),
        priority_change,
        word("else").map(|_| Action::Else),
        after("assert", expression).map(Action::Assert),
        after("printm", parenthesised(expression)).map(|value| Action::Evaluate(vec![value])),
        after("printf", parenthesised(printed))
            .map(|all| Action::Evaluate(all.unwrap_or_default())),
        (result, expression).map(|(place, value)| Action::Assign(place, value)),
        after("_", preceded(expect("="), expression)).map(|value| Action::Evaluate(vec![value])),
        provided(sees_variable, expression).map(Action::Guard),
        guard,
    ))
    .parse(input)
}

fn guard(input: Tokens) -> Parsed<Action> {
    let (rest, test) = expression(input)?;
    if test.tested_channel().is_some() {
        let mut names = rest.names();
        names.body().probes.iter_mut().rev().take(2).for_each(|probe| probe.is_statement = true);
    }
    Ok((rest, if test == Expr::Number(1) { Action::Skip } else { Action::Guard(test) }))
}

fn sees_run(input: &Tokens) -> bool {
    (0..)
        .map(|distance| input.ahead(distance))
        .find(|it| !it.is("("))
        .is_some_and(|it| it.is("run"))
}

fn run(result: Option<&Place>, input: Tokens) -> Parsed<Action> {
    let first = input.peek().span;
    let proctype = checked(name, |name, input: &Tokens| {
        let names = input.names();
        match names.meaning(&name.text) {
            Some(Meaning::Proctype(proctype)) => Ok(*proctype),
            _ => Err(names.undeclared(&name, "proctype")),
        }
    });
    let started = after("run", (proctype, list(argument), priority));
    let started = started.map(|(proctype, arguments, priority)| Action::Run {
        proctype,
        arguments: arguments.concat(),
        result: result.cloned(),
        priority,
    });
    let whole = alt((started, parenthesised(|input| run(result, input))));
    checked((whole, opt(infix)), |(run, operator), _| match operator {
        Some(_) => fail(first, "`run` is not supported inside a larger expression"),
        None => Ok(run),
    })
    .parse(input)
}
