//! Variables, laid out in cells.

use super::{Result, Unroller};
use crate::language::logic::{Expr, Interval};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{self, MAX_CELLS, Scalar};
use crate::system::model::{Dimension, Role, Type, Variable};

impl Unroller<'_> {
    pub fn scalar(&mut self, ty: &Scalar, span: Span) -> Result<Type> {
        Ok(match ty {
            Scalar::Bool => Type::Bool,
            Scalar::Int => Type::Int,
            Scalar::Set => Type::Set,
            Scalar::Enum(index) => Type::Enum(*index),
            Scalar::Range(lo, hi) => match (self.integer(lo)?, self.integer(hi)?) {
                (lo, hi) if lo <= hi => Type::Range(Interval::new(lo, hi)),
                (lo, hi) => {
                    let message = format!("the range {lo}..{hi} is empty");
                    return Err(Diagnostic::new(span, message).into());
                }
            },
        })
    }

    pub fn declare(&mut self, stated: &typed::Variable) -> Result<()> {
        self.span = stated.span;
        let dimensions = stated.dimensions.iter().map(|each| self.dimension(stated, each));
        let dimensions = dimensions.collect::<Result<Vec<_>>>()?;
        let cells =
            dimensions.iter().fold(1, |cells: usize, each| cells.saturating_mul(each.length));
        let first_cell = self.model.cell_count();
        if cells > MAX_CELLS + 1 - first_cell {
            return self.fail(format!("the state exceeds the limit of {MAX_CELLS} cells"));
        }
        let mut variable = Variable {
            name: stated.name.clone(),
            pattern: stated.pattern.clone(),
            ty: self.scalar(&stated.ty, stated.type_span)?,
            length: (!dimensions.is_empty()).then_some(cells),
            dimensions,
            first_cell,
            init: None,
            role: stated.role,
            queue: stated.queue.clone(),
        };
        if let Some(init) = &stated.init {
            self.span = stated.init_span;
            let values = (0..cells).map(|position| self.start_value(&variable, init, position));
            variable.init = Some(values.collect::<Result<_>>()?);
        }
        self.model.variables.push(variable);
        Ok(())
    }

    fn dimension(&mut self, of: &typed::Variable, stated: &typed::Dimension) -> Result<Dimension> {
        let typed::Dimension::Finite { first, length, names, .. } = stated else {
            return Ok(Dimension::WINDOW);
        };
        let (first, length) = (self.integer(first)?, self.integer(length)?);
        // A local has no cells if its `thread for` starts no thread.
        if length < 1 && of.role == Role::Shared {
            let name = of.pattern.split(['[', '.']).next().unwrap_or_default();
            let error = Diagnostic::new(of.span, format!("the array `{name}` has length {length}"));
            return Err(error.hint("an array needs at least one cell").into());
        }
        let length = usize::try_from(length.max(0)).unwrap_or(usize::MAX);
        Ok(Dimension { first, length, names: *names, is_window: false })
    }

    fn start_value(&mut self, of: &Variable, init: &typed::Expr, position: usize) -> Result<Expr> {
        let offsets = of.offsets(position).into_iter().map(|at| typed::Expr::int(at as i128));
        let value = self.expr(&init.fill(&offsets.collect::<Vec<_>>()))?;
        match (of.ty, value.as_int()) {
            (Type::Range(range), Some(number)) if !range.contains(number) => {
                self.fail(format!("{number} is outside the range {}..{}", range.lo, range.hi))
            }
            _ => Ok(value),
        }
    }
}
