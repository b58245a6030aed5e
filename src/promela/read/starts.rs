//! Start values: how they are written, and when Spin stores them.

use super::{Parser, fail};
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{
    Action, Expr, Owner, Place, Scalar, Size, Start, Stmt, Type, Variable, VariableId,
};
use crate::syntax::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Numeral,
    /// In braces.
    List,
    Other,
}

/// Spin gives globals their start values type by type, in this order, and not as they are declared.
fn turn(ty: Type) -> usize {
    match ty {
        Type::Scalar(Scalar::Unsigned(_)) => 0,
        Type::Scalar(Scalar::Bit | Scalar::Bool) => 1,
        Type::Scalar(Scalar::Byte) => 2,
        Type::Scalar(Scalar::Chan) => 3,
        Type::Scalar(Scalar::Mtype) => 4,
        Type::Scalar(Scalar::Short) => 5,
        Type::Scalar(Scalar::Int) => 6,
        Type::Record(_) => 7,
    }
}

impl Parser {
    /// What follows the `=` of a declaration.
    pub fn start(
        &mut self,
        ty: Type,
        length: Option<&Size>,
        name: Span,
    ) -> Result<(Start, Spelling)> {
        if let Type::Record(_) = ty {
            return fail(name, "a record takes its start values from its `typedef`");
        }
        if ty == Type::Scalar(Scalar::Chan) && self.sees("[") {
            return Ok((Start::Channel(self.channel_type()?), Spelling::Other));
        }
        if self.sees("{") {
            let mut values = self.enclosed(["{", "}"], |this| this.commas(Self::expression))?;
            let Some(length) = length else {
                return fail(name, "only an array has a list of start values");
            };
            values.truncate(length.value);
            return Ok((Start::Values(values), Spelling::List));
        }
        let open = self.input.iter().rev().take_while(|token| token.is("(")).count();
        let before = self.input.len();
        let value = self.expression()?;
        let is_numeral = before - self.input.len() == 2 * open + 1 && value.is_constant();
        let spelling = if is_numeral { Spelling::Numeral } else { Spelling::Other };
        Ok((Start::Values(vec![value]), spelling))
    }

    /// Whether this stands in the start value of a global, and is still 0 when that is computed.
    pub fn is_unstarted(&self, place: &Place) -> bool {
        self.starting.is_some_and(|ty| turn(ty) < turn(self.spec[place.root()].ty))
    }

    /// The value of such a place.
    pub fn unstarted(&self, place: &Place, span: Span) -> Result<Expr> {
        let is_valid = |(variable, index): &(VariableId, Option<Expr>)| {
            self.spec[*variable].length.iter().zip(index).all(|(length, index)| {
                index.value().is_some_and(|at| Range::below(length.value).contains(at))
            })
        };
        if !place.0.iter().all(is_valid) {
            return fail(span, "in this start value, the index must be a constant within bounds");
        }
        Ok(Expr::Number(0))
    }

    /// After the first statement, a declaration is a step that stores the start value. Of an array
    /// it stores the first cell alone, and of a record nothing. Only a list also holds from the
    /// start of the process.
    pub fn locals(&mut self) -> Result<Vec<Stmt>> {
        let owner = Owner::Local(self.body().proctype);
        let declared = self.variables(owner)?;
        if !self.body().has_begun {
            return Ok(Vec::new());
        }
        let mut steps = Vec::new();
        for id in declared {
            let Variable { ty, length, start, span, .. } = &mut self.spec.variables[id.0];
            let Start::Values(values) = start else {
                return fail(*span, "a channel must be declared before the first statement");
            };
            let value = values.first().cloned().unwrap_or(Expr::Number(0));
            if self.spellings.get(&id) != Some(&Spelling::List) {
                values.clear();
            }
            let first_cell = Place(vec![(id, length.as_ref().map(|_| Expr::Number(0)))]);
            let store = match ty {
                Type::Record(_) => Action::Skip,
                Type::Scalar(_) => Action::Assign(first_cell, value),
            };
            steps.push(Stmt::action(store, *span));
        }
        Ok(steps)
    }
}
