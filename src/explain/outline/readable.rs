//! Tidies a formula for the reader.

use crate::language::logic::{Expr, Op};
use crate::system::model::Model;

/// The formula with its bounds written as one would say them.
pub fn readable(model: &Model, formula: &Expr) -> Expr {
    let range = |cell: &Expr| model.range(cell.as_var()?.cell);
    let bounds = formula.rewrite(&mut |part| match (part.unsigned(), part.unsigned().0.args()) {
        ((atom, false), [cell, bound]) if atom.op() == Some(Op::Le) => {
            match (range(cell), bound.as_int()) {
                (Some(range), Some(bound)) if range.hi == bound + 1 => {
                    cell.equals(&Expr::int(range.hi))
                }
                _ => Expr::binary(Op::Lt, bound, cell),
            }
        }
        _ => part,
    });
    bounds.rewrite(&mut |part| match (part.op(), part.args()) {
        (Some(Op::Le), [cell, bound])
            if range(cell).is_some_and(|range| Some(range.lo) == bound.as_int()) =>
        {
            cell.equals(bound)
        }
        _ => part,
    })
}
