//! Format 1's constant folding, and the conditions under which a value is defined.

use crate::language::logic::{Expr, Op};

/// Longer lists are split, so that no formula is much deeper than its source.
const LONGEST_SPINE: usize = 64;

#[derive(Clone)]
pub struct Partial {
    pub value: Expr,
    pub defined: Expr,
}

/// Whether `expr` is `true`, `false`, a number or a set of numbers.
fn is_literal(expr: &Expr) -> bool {
    let is_number = |expr: &Expr| expr.as_int().is_some();
    expr.as_bool().is_some()
        || is_number(expr)
        || (expr.op() == Some(Op::SetOf) && expr.args().iter().all(is_number))
}

impl Partial {
    pub fn total(value: Expr) -> Partial {
        Partial { value, defined: Expr::bool(true) }
    }

    /// As a formula of a claim: false where it is undefined.
    pub fn formula(self) -> Expr {
        Expr::and([self.defined, self.value])
    }

    pub fn not(&self) -> Partial {
        Partial { value: self.value.not(), defined: self.defined.clone() }
    }

    /// Applies an operator that evaluates all its operands, and that faults unless `safe` holds.
    pub fn strict(op: Op, operands: &[Partial], safe: Expr) -> Option<Partial> {
        let defined = Expr::and(operands.iter().map(|each| each.defined.clone()).chain([safe]));
        let values: Vec<Expr> = operands.iter().map(|each| each.value.clone()).collect();
        let value = match (op, values.as_slice()) {
            _ if op != Op::SetOf && defined.is_true() && values.iter().all(is_literal) => {
                Expr::app(op, values).constant()?.to_expr()
            }
            (Op::Eq, [a, b]) if b.as_bool().is_some() => a.signed(b.is_true()),
            (Op::Eq, [a, b]) if a.as_bool().is_some() => b.signed(a.is_true()),
            _ => Expr::app(op, values),
        };
        Some(Partial { value, defined })
    }

    pub fn sum(terms: &[Partial]) -> Option<Partial> {
        if terms.len() > LONGEST_SPINE {
            let groups = terms.chunks(LONGEST_SPINE).map(Partial::sum);
            return Partial::sum(&groups.collect::<Option<Vec<_>>>()?);
        }
        let Some((first, rest)) = terms.split_first() else {
            return Some(Partial::total(Expr::int(0)));
        };
        rest.iter().try_fold(first.clone(), |sum, term| {
            Partial::strict(Op::Add, &[sum, term.clone()], Expr::bool(true))
        })
    }

    /// `&&` or `||`, evaluated from the left until an operand decides it.
    pub fn junction(op: Op, mut parts: Vec<Partial>) -> Partial {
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
        Partial { value, defined }
    }

    pub fn implies(self, then: Partial) -> Partial {
        if self.value.as_bool().is_some() || then.value.as_bool().is_some() {
            return Partial::junction(Op::Or, vec![self.not(), then]);
        }
        let defined = Expr::and([self.defined, self.value.implies(&then.defined)]);
        Partial { value: self.value.implies(&then.value), defined }
    }

    /// The release dropped the faults of a test whose value it knew. A statement in which that
    /// mattered is not the model's, so it is not reproduced.
    pub fn conditional(test: Partial, then: Partial, otherwise: Partial) -> Partial {
        let defined = Expr::and([
            test.defined,
            test.value.implies(&then.defined),
            test.value.not().implies(&otherwise.defined),
        ]);
        let value = match test.value.as_bool() {
            Some(true) => then.value,
            Some(false) => otherwise.value,
            None => Expr::app(Op::Ite, vec![test.value, then.value, otherwise.value]),
        };
        Partial { value, defined }
    }
}

/// Where a junction is defined: each operand must be, if all before it have the value `unit`.
fn short_circuit(unit: bool, parts: &[Partial]) -> Expr {
    match parts {
        [] => Expr::bool(true),
        [only] => only.defined.clone(),
        _ => {
            let cut = if parts.len() > LONGEST_SPINE { parts.len() / 2 } else { 1 };
            let (front, back) = parts.split_at(cut);
            let later = short_circuit(unit, back);
            if later.is_true() {
                return short_circuit(unit, front);
            }
            let reached = Expr::and(front.iter().map(|part| part.value.signed(unit)));
            Expr::and([short_circuit(unit, front), reached.implies(&later)])
        }
    }
}
