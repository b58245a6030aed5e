//! Values with their types and the conditions under which they are defined, and constant folding.

use crate::logic::{Expr, Interval, Op, Overflow, Sort};
use crate::model::{Model, Type};

/// Longer lists are split, so that no formula is much deeper than its source.
const LONGEST_SPINE: usize = 64;

#[derive(Clone)]
pub struct Typed {
    pub value: Expr,
    /// Never a range: arithmetic is on integers.
    pub ty: Type,
    pub defined: Expr,
    /// An upper bound on the depth of `value`.
    pub depth: usize,
}

/// Whether `expr` is `true`, `false`, a number or a set of numbers.
pub fn is_literal(expr: &Expr) -> bool {
    let is_number = |expr: &Expr| expr.as_int().is_some();
    expr.as_bool().is_some()
        || is_number(expr)
        || (expr.op() == Some(Op::SetOf) && expr.args().iter().all(is_number))
}

impl Model {
    fn bounds(&self, expr: &Expr) -> Option<Interval> {
        expr.interval(&|var| self.range(var.cell))
    }

    /// Says that `expr` lies in `range`, leaving out each bound that the variables' ranges imply.
    pub(super) fn within(&self, expr: &Expr, range: Interval) -> Expr {
        if let Some(value) = expr.as_int() {
            return Expr::bool(range.contains(value));
        }
        let known = self.bounds(expr);
        let lower = known
            .is_none_or(|known| known.lo < range.lo)
            .then(|| Expr::int(range.lo).at_most(expr));
        let upper = known
            .is_none_or(|known| known.hi > range.hi)
            .then(|| expr.at_most(&Expr::int(range.hi)));
        Expr::and(lower.into_iter().chain(upper))
    }

    pub(super) fn nonzero(&self, expr: &Expr) -> Expr {
        match self.bounds(expr) {
            Some(known) if !known.contains(0) => Expr::bool(true),
            _ if expr.as_int() == Some(0) => Expr::bool(false),
            _ => expr.equals(&Expr::int(0)).not(),
        }
    }
}

// Folding never drops an operand that may fault: the printed value must fault where the source does.
impl Typed {
    pub fn total(value: Expr) -> Typed {
        let ty = match value.sort() {
            Sort::Bool => Type::Bool,
            Sort::Int => Type::Int,
            Sort::Set => Type::Set,
        };
        Typed { value, ty, defined: Expr::bool(true), depth: 1 }
    }

    fn over(operands: &[Typed], value: Expr, defined: Expr) -> Typed {
        let below = if is_literal(&value) {
            None
        } else {
            operands.iter().map(|operand| operand.depth).max()
        };
        Typed { defined, depth: 1 + below.unwrap_or(0), ..Typed::total(value) }
    }

    /// As a formula of a claim: false where it is undefined.
    pub fn formula(self) -> Expr {
        Expr::and([self.defined, self.value])
    }

    pub fn not(&self) -> Typed {
        Typed { value: self.value.not(), depth: self.depth + 1, ..self.clone() }
    }

    /// Applies an operator that evaluates all its operands, and that faults unless `safe` holds.
    pub fn strict(op: Op, operands: &[Typed], safe: Expr) -> Result<Typed, Overflow> {
        let defined =
            Expr::and(operands.iter().map(|operand| operand.defined.clone()).chain([safe]));
        let values: Vec<Expr> = operands.iter().map(|operand| operand.value.clone()).collect();
        let value = match (op, values.as_slice()) {
            _ if op != Op::SetOf && defined.is_true() && values.iter().all(is_literal) => {
                Expr::app(op, values)
                    .eval(&|_| unreachable!("literals have no variables"))?
                    .to_expr()
            }
            (Op::Eq, [a, b]) if b.as_bool().is_some() => a.signed(b.is_true()),
            (Op::Eq, [a, b]) if a.as_bool().is_some() => b.signed(a.is_true()),
            _ => Expr::app(op, values),
        };
        Ok(Typed::over(operands, value, defined))
    }

    pub fn sum(terms: &[Typed]) -> Result<Typed, Overflow> {
        if terms.len() > LONGEST_SPINE {
            return Typed::sum(
                &terms.chunks(LONGEST_SPINE).map(Typed::sum).collect::<Result<Vec<_>, _>>()?,
            );
        }
        let Some((first, rest)) = terms.split_first() else {
            return Ok(Typed::total(Expr::int(0)));
        };
        rest.iter().try_fold(first.clone(), |sum, term| {
            Typed::strict(Op::Add, &[sum, term.clone()], Expr::bool(true))
        })
    }

    /// `&&` or `||`, evaluated from the left until an operand decides it.
    pub fn junction(op: Op, mut parts: Vec<Typed>) -> Typed {
        let unit = op == Op::And;
        parts.retain(|part| part.value.as_bool() != Some(unit) || !part.defined.is_true());
        if let Some(decisive) = parts.iter().position(|part| part.value.as_bool() == Some(!unit)) {
            parts.truncate(decisive + 1);
        }
        let defined = short_circuit(unit, &parts);
        let values = || parts.iter().map(|part| part.value.clone());
        let mut value = if unit { Expr::and(values()) } else { Expr::or(values()) };
        if value.as_bool().is_some() && !defined.is_true() && parts.len() > 1 {
            value = Expr::app(op, values().collect());
        }
        Typed::over(&parts, value, defined)
    }

    pub fn implies(self, then: Typed) -> Typed {
        if self.value.as_bool().is_some() || then.value.as_bool().is_some() {
            return Typed::junction(Op::Or, vec![self.not(), then]);
        }
        let defined = Expr::and([self.defined.clone(), self.value.implies(&then.defined)]);
        let value = self.value.implies(&then.value);
        Typed::over(&[self, then], value, defined)
    }

    pub fn conditional(test: Typed, then: Typed, otherwise: Typed) -> Typed {
        if let Some(known) = test.value.as_bool() {
            return if known { then } else { otherwise };
        }
        let branches =
            [test.value.implies(&then.defined), test.value.not().implies(&otherwise.defined)];
        let defined = Expr::and(std::iter::once(test.defined.clone()).chain(branches));
        let value = Expr::app(
            Op::Ite,
            vec![test.value.clone(), then.value.clone(), otherwise.value.clone()],
        );
        Typed { ty: then.ty, ..Typed::over(&[test, then, otherwise], value, defined) }
    }
}

/// Where a junction is defined: each operand must be, if all before it have the value `unit`.
fn short_circuit(unit: bool, parts: &[Typed]) -> Expr {
    match parts {
        [] => Expr::bool(true),
        [only] => only.defined.clone(),
        _ => {
            let (front, back) =
                parts.split_at(if parts.len() > LONGEST_SPINE { parts.len() / 2 } else { 1 });
            let later = short_circuit(unit, back);
            if later.is_true() {
                return short_circuit(unit, front);
            }
            let reached = Expr::and(front.iter().map(|part| part.value.signed(unit)));
            Expr::and([short_circuit(unit, front), reached.implies(&later)])
        }
    }
}
