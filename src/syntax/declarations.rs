//! The grammar of a file and its declarations.

use nom::Parser;
use nom::bytes::complete::tag;
use nom::sequence::{preceded, terminated};

use super::claims::claim;
use super::expressions::{expression, subscript};
use super::statements::{block, closed};
use super::tokens::{
    Input, Parsed, after, blank, commas, exactly, fail, list, mismatch, name, parse_all, peek,
    token,
};
use super::tree::{Declaration, ExprKind, Proc, Type, Variables};
use super::{Diagnostic, habits};

const KEYWORDS: [&str; 7] = ["const", "enum", "var", "proc", "block", "program", "claim"];

pub fn parse_file(text: &str) -> Result<Vec<Declaration<'_>>, Diagnostic> {
    parse_all(text, |mut input| {
        let mut declarations = Vec::new();
        loop {
            match token(input)? {
                (rest, end) if end.text.is_empty() => return Ok((rest, declarations)),
                (rest, stray) if stray.text == ";" => input = rest,
                _ => {
                    let (rest, next) = declaration(input)?;
                    declarations.push(next);
                    input = rest;
                }
            }
        }
    })
}

fn declaration(input: Input<'_>) -> Parsed<'_, Declaration<'_>> {
    let (rest, first) = token(input)?;
    match first.text {
        "const" => (name, exactly("="), closed)
            .map(|(name, _, value)| Declaration::Const(name, value))
            .parse(rest),
        "enum" => (name, preceded(exactly("{"), list(name, "}")))
            .map(|(name, values)| Declaration::Enum(name, values))
            .parse(rest),
        "var" => terminated(variables, exactly(";")).map(Declaration::Var).parse(rest),
        "proc" => (name, preceded(exactly("("), list(name, ")")), block)
            .map(|(name, parameters, body)| Declaration::Proc(Proc { name, parameters, body }))
            .parse(rest),
        "block" => (name, block).map(|(name, body)| Declaration::Block(name, body)).parse(rest),
        "program" => (name, block).map(|(name, body)| Declaration::Program(name, body)).parse(rest),
        "claim" => claim.map(Declaration::Claim).parse(input),
        text => {
            let error =
                mismatch(first, "`const`, `enum`, `var`, `proc`, `block`, `program` or `claim`");
            fail(match habits::opening_word(text) {
                Some(advice) => error.hint(advice),
                None => error.suggest(text, KEYWORDS),
            })
        }
    }
}

fn variables(input: Input<'_>) -> Parsed<'_, Variables<'_>> {
    let (rest, names) = commas(|input| (name, subscript).parse(input))(input)?;
    if peek(rest)?.text != ":" {
        return fail(mismatch(peek(rest)?, "`:` and a type").hint("write `var x: 0..3 = 0;`"));
    }
    let (rest, (_, ty, init)) = (token, type_of, after("=", expression)).parse(rest)?;
    Ok((rest, Variables { names, ty, init }))
}

fn type_of(input: Input<'_>) -> Parsed<'_, Type<'_>> {
    const TYPES: &str = "the types are `bool`, `int`, `LO..HI`, `set<int>` and enums; an array is `var a[3]: bool;`";
    let (rest, first) = token(input)?;
    if first.text == "set" && peek(rest)?.text == "<" {
        let element = (token, exactly("int"), blank, tag(">")).map(|_| Type::Set).parse(rest);
        return element
            .or_else(|_| fail(Diagnostic::new(first.span, "the only type of sets is `set<int>`")));
    }
    match (expression, after("..", expression)).parse(input)? {
        (rest, (lo, Some(hi))) => Ok((rest, Type::Range(lo, hi))),
        (rest, (other, None))
            if other.span == first.span && matches!(other.kind, ExprKind::Access(_)) =>
        {
            Ok((rest, Type::Named(first)))
        }
        (_, (other, None)) => fail(Diagnostic::new(other.span, "this is not a type").hint(TYPES)),
    }
}
