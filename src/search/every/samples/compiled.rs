//! Formulas in a form that is quick to evaluate in many states of one instance.

use super::world::Frame;
use crate::language::logic::{Expr, Op, Time};
use crate::search::every::symbols::Symbol;

/// Truth values are 0 and 1.
pub enum Compiled {
    Number(i128),
    /// By its position in the state.
    Cell(usize),
    Applied(fn(i128, i128) -> i128, Box<[Compiled; 2]>),
    Other(Expr),
}

fn operation(op: Op) -> Option<fn(i128, i128) -> i128> {
    Some(match op {
        Op::Eq => |a, b| (a == b).into(),
        Op::Le => |a, b| (a <= b).into(),
        Op::Lt => |a, b| (a < b).into(),
        Op::And => |a, b| a & b,
        Op::Or => |a, b| a | b,
        Op::Add => i128::saturating_add,
        Op::Sub => i128::saturating_sub,
        _ => return None,
    })
}

impl Compiled {
    /// `frame` gives the instance, and the values of the free variables.
    pub fn new(expr: &Expr, frame: &Frame) -> Compiled {
        let symbols = &frame.system.symbols;
        let is_fixed =
            |it: &Expr| !symbols.mentions(it, &|_, it| matches!(it, Symbol::Cell { .. }));
        if is_fixed(expr) {
            return Compiled::Number(frame.value(expr));
        }
        if let Some(Symbol::Cell { array, time: Time::Now, offset }) =
            expr.as_var().map(|it| symbols.get(it))
            && offset.as_ref().is_none_or(is_fixed)
        {
            return Compiled::Cell(
                frame.layout.position(array, offset.map_or(0, |it| frame.value(&it))),
            );
        }
        let operands = expr.args().iter().map(|part| Compiled::new(part, frame));
        let applied = match expr.op() {
            Some(Op::Not) => {
                operation(Op::Eq).zip(Some(Vec::from_iter(operands.chain([Compiled::Number(0)]))))
            }
            op => op.and_then(operation).map(|apply| (apply, operands.collect())),
        };
        let folded = applied.and_then(|(apply, operands)| {
            operands.into_iter().reduce(|a, b| Compiled::Applied(apply, Box::new([a, b])))
        });
        folded.unwrap_or_else(|| Compiled::Other(expr.clone()))
    }

    /// `frame` is that of `state`, with the same values of the free variables.
    pub fn value(&self, state: &[i128], frame: &Frame) -> i128 {
        match self {
            Compiled::Number(number) => *number,
            Compiled::Cell(position) => state.get(*position).copied().unwrap_or(0),
            Compiled::Applied(apply, sides) => {
                apply(sides[0].value(state, frame), sides[1].value(state, frame))
            }
            Compiled::Other(expr) => frame.value(expr),
        }
    }
}
