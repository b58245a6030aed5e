//! An `inline` is expanded just as Spin expands it: its arguments replace its parameters as text.

use std::rc::Rc;

use nom::Parser;

use super::fail;
use super::names::{Meaning, Names};
use super::statements::block;
use super::terminals::{Parsed, Tokens, expected, list, name, spanned};
use super::tokens::Token;
use crate::promela::Result;
use crate::promela::tree::{Place, StmtKind};

/// How many tokens the expansions may have in all.
const MAX_EXPANDED: usize = 2_000_000;

pub struct Inline {
    pub parameters: Vec<Rc<str>>,
    /// With its braces.
    pub body: Vec<Token>,
}

/// The call of an `inline`, if one comes next. Its `return` stores into `result`.
pub fn call(result: Option<Place>, input: Tokens) -> Parsed<StmtKind> {
    let Some(Meaning::Inline(inline)) = input.meaning() else { return input.no_match() };
    let (input, ((name, arguments), span)) = spanned((name, list(argument))).parse(input)?;
    let expansion = input.names().expand(&inline, &name, &arguments);
    let (input, tokens) = input.lift(expansion)?;
    input.names().body().inlines.push(name.text);
    let outer = std::mem::replace(&mut input.names().body().result, result);
    let statements = Tokens::of(tokens, input.state.clone()).read_all(block);
    input.names().body().result = outer;
    input.names().body().inlines.pop();
    input.lift(statements.map(|statements| StmtKind::Call(statements, span)))
}

/// The tokens up to the next comma or closing parenthesis of the call.
fn argument(mut input: Tokens) -> Parsed<Vec<Token>> {
    let (mut tokens, mut open) = (Vec::new(), 0_usize);
    while !input.is_at_end() && (open > 0 || !(input.sees(",") || input.sees(")"))) {
        open = open + usize::from(input.sees("(")) - usize::from(input.sees(")"));
        tokens.push(input.peek().clone());
        input = input.skip(1);
    }
    if tokens.is_empty() { expected("an argument").parse(input) } else { Ok((input, tokens)) }
}

impl Names {
    fn expand(
        &mut self,
        inline: &Inline,
        name: &Token,
        arguments: &[Vec<Token>],
    ) -> Result<Vec<Token>> {
        let (wanted, given, text) = (inline.parameters.len(), arguments.len(), &name.text);
        if wanted != given {
            return fail(
                name.span,
                format!("`{text}` takes {wanted} argument(s), but is given {given}"),
            );
        }
        if self.body().inlines.contains(text) {
            return fail(name.span, format!("the inline `{text}` calls itself"));
        }
        let mut tokens = Vec::new();
        for token in &inline.body {
            let replacement = match inline.parameters.iter().position(|it| *it == token.text) {
                Some(number) => &arguments[number][..],
                None => std::slice::from_ref(token),
            };
            self.expanded += replacement.len();
            if self.expanded > MAX_EXPANDED {
                return fail(
                    name.span,
                    format!("inlines expand to more than {MAX_EXPANDED} tokens"),
                );
            }
            for (at, new) in replacement.iter().enumerate() {
                let starts_line = token.starts_line && at == 0;
                tokens.push(Token { span: token.span, starts_line, ..new.clone() });
            }
        }
        Ok(tokens)
    }
}
