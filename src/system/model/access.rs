//! Reads of cells, in the terms of the source: a variable and an index for each dimension.

use super::{Model, Variable};
use crate::language::logic::{Expr, Op, Time, Var};

#[derive(Clone)]
pub struct Access<'a> {
    pub variable: &'a Variable,
    pub time: Time,
    /// From the first index of each dimension.
    pub offsets: Vec<Expr>,
}

impl Model {
    pub fn access_of_cell(&self, cell: Var) -> Option<Access<'_>> {
        let variable = self.owner(cell.cell).filter(|_| !cell.is_choice())?;
        let offsets = variable.offsets(cell.cell - variable.first_cell);
        let offsets = offsets.into_iter().map(|at| Expr::int(at as i128)).collect();
        Some(Access { variable, time: cell.time, offsets })
    }

    /// The access that an expression is. Substitution may have made the cells under an
    /// [`Op::Element`] anything, and then there is none.
    pub fn access(&self, expr: &Expr) -> Option<Access<'_>> {
        let (Some(Op::Element | Op::Select), [offset, cells @ ..]) = (expr.op(), expr.args())
        else {
            return self.access_of_cell(expr.as_var()?);
        };
        let cells = cells.iter().map(|cell| self.access(cell)).collect::<Option<Vec<_>>>()?;
        let mut access = cells[0].clone();
        let runs_through = |number: &usize| {
            let is_at = |(at, cell): (usize, &Access)| {
                let mut expected = access.offsets.clone();
                expected[*number] = Expr::int(at as i128);
                std::ptr::eq(cell.variable, access.variable)
                    && (cell.time, &cell.offsets) == (access.time, &expected)
            };
            access.variable.dimensions[*number].length == cells.len()
                && cells.iter().enumerate().all(is_at)
        };
        let number = (0..access.offsets.len()).find(runs_through)?;
        access.offsets[number] = offset.clone();
        Some(access)
    }
}
