//! The grammar of variables with their indices and fields.

use nom::Parser;
use nom::combinator::opt;

use super::expressions::expression;
use super::fail;
use super::names::Meaning;
use super::terminals::{Parsed, Rule, Tokens, enclosed, field_name, name, spanned, word};
use super::tokens::Token;
use crate::language::syntax::stream::{checked, provided};
use crate::promela::Result;
use crate::promela::tree::{Expr, Place, Scalar, Type, VariableId};

pub fn index(input: Tokens) -> Parsed<Expr> {
    enclosed(["[", "]"], expression).parse(input)
}

pub fn channel(input: Tokens) -> Parsed<Expr> {
    checked(spanned(scalar_place), |(place, span), input: &Tokens| {
        let names = input.names();
        match names.spec.scalar(&place) {
            Scalar::Chan if names.is_unstarted(&place, input.state.starting) => {
                fail(span, "Spin computes this start value before it makes the channel")
            }
            Scalar::Chan => Ok(Expr::Read(place)),
            _ => fail(span, "this is not a channel"),
        }
    })
    .parse(input)
}

pub fn scalar_place(input: Tokens) -> Parsed<Place> {
    no_record(place).parse(input)
}

pub fn no_record(place: impl Rule<Place>) -> impl Rule<Place> {
    checked(spanned(place), |(place, span): (Place, _), input: &Tokens| {
        match input.names().is_record(place.leaf()) {
            true => fail(span, "this is a record; name a field of it"),
            false => Ok(place),
        }
    })
}

pub fn place(input: Tokens) -> Parsed<Place> {
    indexed(path).parse(input)
}

/// A path in which each array has its index.
pub fn indexed(path: impl Rule<Place>) -> impl Rule<Place> {
    checked(path, |place: Place, input: &Tokens| {
        let spec = &input.names().spec;
        match place.0.iter().find(|(id, index)| spec[*id].length.is_some() && index.is_none()) {
            Some((array, _)) => {
                fail(input.last_span(), format!("the array `{}` needs an index", spec[*array].name))
            }
            None => Ok(place),
        }
    })
}

/// A variable with its indices and fields. An array may be left without its index.
pub fn path(input: Tokens) -> Parsed<Place> {
    let find = |name: &Token, input: &Tokens| {
        let names = input.names();
        match names.meaning(&name.text) {
            Some(Meaning::Variable(variable)) => Ok(*variable),
            _ => Err(names.undeclared(name, "variable")),
        }
    };
    path_by(find, input)
}

/// As [`path`], where `find` says what the first name stands for.
pub fn path_by(
    find: impl Fn(&Token, &Tokens) -> Result<VariableId>,
    input: Tokens,
) -> Parsed<Place> {
    let (mut input, first) = selector(name, find).parse(input)?;
    let mut place = Place(vec![first]);
    loop {
        let ty = input.names().spec[place.leaf()].ty;
        let (Type::Record(record), true) = (ty, input.sees(".")) else { return Ok((input, place)) };
        let find = |name: &Token, input: &Tokens| {
            let spec = &input.names().spec;
            let record = &spec.records[record];
            match record.fields.iter().find(|field| spec[**field].name == name.text) {
                Some(field) => Ok(*field),
                None => fail(name.span, format!("`{}` has no field `{}`", record.name, name.text)),
            }
        };
        let (rest, (_, field)) = (word("."), selector(field_name, find)).parse(input)?;
        place.0.push(field);
        input = rest;
    }
}

/// A name, and its index if it has one.
fn selector(
    name: impl Rule<Token>,
    find: impl Fn(&Token, &Tokens) -> Result<VariableId>,
) -> impl Rule<(VariableId, Option<Expr>)> {
    let variable = checked(name, move |name, input: &Tokens| Ok((find(&name, input)?, name)));
    // In a formula, `[]` is an operator.
    let index = provided(|input: &Tokens| input.sees("[") && !input.ahead(1).is("]"), index);
    checked(
        (variable, opt(index)),
        |((variable, name), index): ((_, Token), Option<Expr>), input: &Tokens| {
            match index {
                _ if input.names().spec[variable].length.is_some() => Ok((variable, index)),
                // Spin takes `x[0]` for `x`.
                Some(index) if index.value() != Some(0) => {
                    fail(name.span, format!("`{}` is not an array", name.text))
                }
                _ => Ok((variable, None)),
            }
        },
    )
}
