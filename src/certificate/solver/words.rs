//! Bit operators in the linear arithmetic that Z3 is given.

use super::Domain;
use crate::language::logic::{BitOp, Expr, Interval, Op};

/// What is assumed of an operand without bounds. Beyond that Z3 may answer wrongly, and its answer
/// then fails validation.
const WORD: Interval = Interval { lo: -(1 << 64), hi: (1 << 64) - 1 };
/// The greatest power of two that is an integer here.
const MAX_EXPONENT: i128 = 126;

/// If the term applies a bit operator: its value by sums, quotients and conditionals.
pub fn spelt_out(term: &Expr, domain: &Domain) -> Option<Expr> {
    let (Op::Bits(op), [a, b]) = (term.op()?, term.args()) else { return None };
    let bounds = |side: &Expr| side.interval(&|var| domain.range(var)).unwrap_or(WORD);
    if op.is_shift() {
        return Some(shifted(op, a, b, bounds(b)));
    }
    let (a, b) = if bounds(a).size() < bounds(b).size() { (b, a) } else { (a, b) };
    let common = match b.constant() {
        Some(mask) => masked(a, mask.number()),
        None => bit_by_bit(a, b, bounds(b)),
    };
    let either = Expr::binary(Op::Sub, &Expr::binary(Op::Add, a, b), &common);
    Some(match op {
        BitOp::And => common,
        BitOp::Or => either,
        _ => Expr::binary(Op::Sub, &either, &common),
    })
}

fn by_power(op: Op, value: &Expr, exponent: i128) -> Expr {
    Expr::binary(op, value, &Expr::int(1 << exponent.min(MAX_EXPONENT)))
}

fn shifted(op: BitOp, value: &Expr, count: &Expr, bounds: Interval) -> Expr {
    let by =
        |exponent| by_power(if op == BitOp::Left { Op::Mul } else { Op::Div }, value, exponent);
    let [lo, hi] = [bounds.lo, bounds.hi].map(|end| end.clamp(0, MAX_EXPONENT));
    (lo..hi)
        .rev()
        .fold(by(hi), |rest, at| Expr::ite(&count.at_most(&Expr::int(at)), &by(at), &rest))
}

/// `value & mask`: some of the lowest bits, less those that the mask lacks.
fn masked(value: &Expr, mask: i128) -> Expr {
    let length = Interval::new(mask, mask).magnitude();
    let (all, lacking) = match mask {
        0 => return Expr::int(0),
        ..0 => (value.clone(), !mask),
        _ => (by_power(Op::Mod, value, length.into()), !mask & i128::MAX >> (127 - length)),
    };
    Expr::binary(Op::Sub, &all, &masked(value, lacking))
}

/// `a & b`, where `b` has these bounds.
fn bit_by_bit(a: &Expr, b: &Expr, bounds: Interval) -> Expr {
    let (zero, length) = (Expr::int(0), i128::from(bounds.magnitude()));
    let bit = |value: &Expr, at| by_power(Op::Mod, &by_power(Op::Div, value, at), 1);
    let high = Expr::binary(Op::Sub, a, &by_power(Op::Mod, a, length));
    (0..length).fold(Expr::ite(&zero.at_most(b), &zero, &high), |sum, at| {
        let own = by_power(Op::Mul, &bit(a, at), at);
        Expr::binary(Op::Add, &sum, &Expr::ite(&bit(b, at).equals(&zero), &zero, &own))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::logic::{Sort, Time, Value, Var};

    #[test]
    fn what_is_spelt_out_has_the_same_value() {
        let [x, y] = [0, 1].map(|cell| Expr::var(Var { cell, time: Time::Now, sort: Sort::Int }));
        let domain = Domain::new([(1, Interval::new(-9, 12))]);
        for (a, b) in (-20..20).flat_map(|a| (-9..=12).map(move |b| (a, b))) {
            for (op, right) in BitOp::ALL.map(|op| [(op, y.clone()), (op, Expr::int(b))]).concat() {
                let spelt = spelt_out(&Expr::binary(Op::Bits(op), &x, &right), &domain).unwrap();
                let value = spelt.eval(&|var| Value::Int([a, b][var.cell]));
                assert_eq!(value, op.apply(a, b).map(Value::Int), "{a} {op:?} {b}");
            }
        }
    }
}
