//! Start values: how they are written, and when Spin stores them.

use super::fail;
use super::names::Names;
use crate::language::syntax::Span;
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{Action, Expr, Place, Scalar, Start, Stmt, Type, Variable, VariableId};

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

impl Names {
    /// Whether the place is still 0 when the start value of a global of this type is computed.
    pub fn is_unstarted(&self, place: &Place, starting: Option<Type>) -> bool {
        starting.is_some_and(|ty| turn(ty) < turn(self.spec[place.root()].ty))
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
    pub fn first_stores(&mut self, declared: &[VariableId]) -> Result<Vec<Stmt>> {
        if !self.body().has_begun {
            return Ok(Vec::new());
        }
        let mut steps = Vec::new();
        for &id in declared {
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
            let span = *span;
            steps.push(Stmt::action(store, span));
            if !self.spec.is_scalar(id) {
                self.reshape(span);
            }
        }
        Ok(steps)
    }
}
