//! The grammar of `ltl` formulas and never claims. A mistake in one costs only its own claim.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::many0_count;
use nom::sequence::delimited;

use super::expressions::expression;
use super::fail;
use super::statements::block;
use super::terminals::{
    Parsed, State, Tokens, any_of, braced_tokens, expect, locally, name, spanned, word,
};
use super::tokens::Token;
use crate::language::syntax::stream::{checked, provided};
use crate::promela::Result;
use crate::promela::tree::{ProctypeId, Property, Stmt};

/// A formula may use names that are declared after it, so it is read last.
pub struct Postponed {
    formula: usize,
    is_never_claim: bool,
    tokens: Vec<Token>,
}

/// An `ltl` formula or a never claim.
pub fn formula(input: Tokens) -> Parsed<Option<Postponed>> {
    let given_name = opt(provided(|input: &Tokens| !input.sees("{"), name));
    let whole = spanned((any_of("ltl never"), given_name, braced_tokens));
    checked(whole, |((keyword, name, tokens), span), input: &Tokens| {
        let formula = input.names().add_formula(&keyword, name, span)?;
        Ok(Some(Postponed { formula, is_never_claim: keyword.is("never"), tokens }))
    })
    .parse(input)
}

impl Postponed {
    /// `file` has the names of the whole model.
    pub fn read(self, file: &Tokens) {
        let input = Tokens::of(self.tokens, file.state.clone());
        let body = if self.is_never_claim { never_claim(input) } else { ltl(input) };
        file.names().spec.formulas[self.formula].body = body;
    }
}

fn ltl(input: Tokens) -> Result<Property> {
    let body = delimited(expect("{"), expression, (many0_count(word(";")), expect("}")));
    input.read_all(locally(|state| state.in_formula = true, body)).map(Property::Ltl)
}

fn never_claim(input: Tokens) -> Result<Property> {
    let body = body_without_variables(input, |state| state.in_never_claim = true, "a never claim");
    body.map(Property::Never)
}

/// It is read as the body of one more proctype, of which nothing may remain afterwards.
pub fn body_without_variables(
    input: Tokens,
    mode: fn(&mut State),
    owner: &str,
) -> Result<Vec<Stmt>> {
    let variables = input.names().spec.variables.len();
    let proctype = ProctypeId(input.names().spec.proctypes.len());
    input.names().open_body(proctype, false);
    let body = input.clone().read_all(locally(mode, block));

    let mut names = input.names();
    names.body = None;
    names.scopes.truncate(1);
    match names.spec.variables.split_off(variables).first() {
        Some(local) => fail(local.span, format!("a variable of {owner} is not supported")),
        None => body,
    }
}
