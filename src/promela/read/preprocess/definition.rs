//! What a `#define` says.

use std::rc::Rc;

use super::pieces::Piece;
use crate::promela::Result;
use crate::promela::read::fail;

const MAX_PARAMETERS: usize = 256;

pub struct Definition {
    /// None if the macro is used without parentheses.
    pub parameters: Option<Vec<Rc<str>>>,
    /// Whether the last parameter takes all remaining arguments.
    pub is_variadic: bool,
    pub body: Vec<Piece>,
}

impl Definition {
    /// `rest` is what follows the name.
    pub fn parse(name: &Piece, rest: &[Piece]) -> Result<Definition> {
        let mut definition = Definition { parameters: None, is_variadic: false, body: rest.into() };
        if rest.first().is_some_and(|first| first.is("(") && !first.has_space) {
            let Some(close) = rest.iter().position(|piece| piece.is(")")) else {
                return fail(rest[0].span, "this `(` is never closed");
            };
            definition.parse_parameters(name, &rest[1..close])?;
            definition.body.drain(..=close);
        }
        let body = &definition.body;
        if let Some(paste) = body.first().into_iter().chain(body.last()).find(|it| it.is("##")) {
            return fail(paste.span, "`##` needs something on each side");
        }
        Ok(definition)
    }

    fn parse_parameters(&mut self, name: &Piece, list: &[Piece]) -> Result<()> {
        let mut parameters: Vec<Rc<str>> = Vec::new();
        for item in list.split(|piece| piece.is(",")).filter(|_| !list.is_empty()) {
            let parameter = match item {
                _ if self.is_variadic => None,
                [dots] if dots.is("...") => Some("__VA_ARGS__".into()),
                [only] if only.is_name() => Some(only.text.clone()),
                [first, dots] if first.is_name() && dots.is("...") => Some(first.text.clone()),
                _ => None,
            };
            let Some(parameter) = parameter.filter(|it| !parameters.contains(it)) else {
                let span = item.first().unwrap_or(name).span;
                return fail(
                    span,
                    "expected a list of different names, perhaps with `...` at its end",
                );
            };
            if parameters.len() == MAX_PARAMETERS {
                return fail(
                    name.span,
                    format!("this exceeds the limit of {MAX_PARAMETERS} parameters"),
                );
            }
            self.is_variadic = item.last().is_some_and(|last| last.is("..."));
            parameters.push(parameter);
        }
        self.parameters = Some(parameters);
        Ok(())
    }

    /// The number of the parameter that the piece names.
    pub fn parameter(&self, piece: &Piece) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|name| *name == piece.text)
    }

    pub fn arity(&self) -> usize {
        self.parameters.as_ref().map_or(0, Vec::len)
    }
}
