//! The grammar of statements.

use nom::Parser;
use nom::sequence::{preceded, terminated};

use super::expressions::{access, binder, expression};
use super::tokens::{
    Input, Parsed, after, braces, commas, exactly, fail, is_name, list, mismatch, name, nested,
};
use super::tokens::{peek, since, token};
use super::tree::{Expr, Stmt, StmtKind, Thread};
use super::{Diagnostic, habits};

const KEYWORDS: [&str; 11] =
    ["skip", "assert", "for", "if", "while", "await", "wait", "atomic", "par", "cjump", "jump"];

pub fn block(input: Input<'_>) -> Parsed<'_, Stmt<'_>> {
    let first = peek(input)?;
    let (rest, statements) = braces(statement)(input)?;
    Ok((rest, Stmt { kind: Box::new(StmtKind::Block(statements)), span: since(first, rest) }))
}

/// An expression and a semicolon.
pub fn closed(input: Input<'_>) -> Parsed<'_, Expr<'_>> {
    terminated(expression, exactly(";")).parse(input)
}

fn statement(input: Input<'_>) -> Parsed<'_, Stmt<'_>> {
    let first = peek(input)?;
    let (rest, kind) = nested(input, statement_kind)?;
    Ok((rest, Stmt { kind: Box::new(kind), span: since(first, rest) }))
}

fn statement_kind(input: Input<'_>) -> Parsed<'_, StmtKind<'_>> {
    let (rest, first) = token(input)?;
    let second = peek(rest)?;
    match first.text {
        "{" => braces(statement).map(StmtKind::Block).parse(input),
        "skip" => exactly(";").map(|_| StmtKind::Skip).parse(rest),
        "assert" => closed.map(StmtKind::Assert).parse(rest),
        "for" if second.text == "(" => {
            fail(mismatch(second, "a name").hint("write `for i in 0..N - 1 { }`"))
        }
        "for" => (binder, block).map(|(binder, body)| StmtKind::For(binder, body)).parse(rest),
        "if" => (expression, block, after("else", alternative))
            .map(|(test, then, otherwise)| StmtKind::If(test, then, otherwise))
            .parse(rest),
        "while" => (expression, block, after("then", block))
            .map(|(test, body, then)| StmtKind::While(test, body, then))
            .parse(rest),
        "await" => match expression(rest)? {
            (rest, _) if peek(rest)?.text == ";" => {
                fail(mismatch(peek(rest)?, "`{`").hint("write `wait C;`"))
            }
            (rest, test) => {
                block(rest).map(|(rest, body)| (rest, StmtKind::Await(Some(test), Some(body))))
            }
        },
        "wait" => closed.map(|test| StmtKind::Await(Some(test), None)).parse(rest),
        "atomic" => block.map(|body| StmtKind::Await(None, Some(body))).parse(rest),
        "par" => braces(thread).map(StmtKind::Par).parse(rest),
        "jump" => terminated(name, exactly(";"))
            .map(|label| StmtKind::Jump(None, label, None))
            .parse(rest),
        "cjump" => (expression, preceded(exactly("to"), name), after("else", block))
            .map(|(test, label, otherwise)| StmtKind::Jump(Some(test), label, otherwise))
            .parse(rest),
        // `hint (e);` is read as a call. It is a hint unless a proc has that name.
        "hint" if second.text == "(" => {
            call(input).or_else(|_| closed.map(StmtKind::Hint).parse(rest))
        }
        "hint" if ![":=", "[", ",", "="].contains(&second.text) => {
            closed.map(StmtKind::Hint).parse(rest)
        }
        text if is_name(text) && second.text == "(" => call(input),
        text if is_name(text)
            && [":=", "[", ",", "=", "'", ".", "++", "+=", "-=", "*=", "-"]
                .contains(&second.text) =>
        {
            assignment(input)
        }
        text => {
            let error = mismatch(first, "a statement");
            fail(match habits::opening_word(text) {
                Some(advice) => error.hint(advice),
                None if is_name(text) => {
                    error.hint("write `x := e;` or `p();`").suggest(text, KEYWORDS)
                }
                None => error,
            })
        }
    }
}

fn alternative(input: Input<'_>) -> Parsed<'_, Stmt<'_>> {
    if peek(input)?.text == "if" { statement(input) } else { block(input) }
}

fn call(input: Input<'_>) -> Parsed<'_, StmtKind<'_>> {
    let (rest, (name, _, arguments, _)) =
        (name, exactly("("), list(expression, ")"), exactly(";")).parse(input)?;
    Ok((rest, StmtKind::Call(name, arguments)))
}

fn assignment(input: Input<'_>) -> Parsed<'_, StmtKind<'_>> {
    let (rest, places) = commas(access)(input)?;
    if rest.trim_start().starts_with("--") {
        return fail(mismatch(peek(rest)?, "`:=`").hint("write `x := x - 1;`"));
    }
    let (rest, (operator, values, _)) =
        (exactly(":="), commas(expression), exactly(";")).parse(rest)?;
    if places.len() != values.len() {
        let message =
            format!("the left side has {} parts and the right side {}", places.len(), values.len());
        return fail(Diagnostic::new(operator.span, message).hint("write `x, y := 1, 2;`"));
    }
    Ok((rest, StmtKind::Assign(places, values)))
}

fn thread(input: Input<'_>) -> Parsed<'_, Thread<'_>> {
    let (rest, first) = token(input)?;
    if first.text != "thread" {
        return fail(
            mismatch(first, "`thread`").hint("write `thread { }` or `thread for i in 0..1 { }`"),
        );
    }
    let (rest, name) =
        if is_name(peek(rest)?.text) { name.map(Some).parse(rest)? } else { (rest, None) };
    let (rest, (binder, body)) = (after("for", binder), block).parse(rest)?;
    Ok((rest, Thread { name, binder, body }))
}
