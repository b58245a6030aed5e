//! Intervals of integers, and what C's operators make of them. On single values they are exact.

use super::tree::{Expr, Op, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub lo: i128,
    pub hi: i128,
}

impl Scalar {
    pub fn range(self) -> Range {
        match self {
            Scalar::Bool | Scalar::Bit => Range::TRUTH,
            Scalar::Byte | Scalar::Mtype | Scalar::Chan => Range::new(0, 255),
            Scalar::Short => Range::signed(16),
            Scalar::Int => Range::INT,
            Scalar::Unsigned(bits) => Range::new(0, (1 << bits) - 1),
        }
    }
}

impl Range {
    pub const TRUTH: Range = Range::new(0, 1);
    pub const INT: Range = Range::signed(32);

    pub const fn new(lo: i128, hi: i128) -> Range {
        Range { lo, hi }
    }

    pub const fn signed(bits: u32) -> Range {
        Range::new(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
    }

    pub fn only(value: impl Into<i128>) -> Range {
        let value = value.into();
        Range::new(value, value)
    }

    /// The indices of an array.
    pub fn below(length: usize) -> Range {
        Range::new(0, length as i128 - 1)
    }

    fn spanning(values: [i128; 4]) -> Range {
        values.into_iter().map(Range::only).fold(Range::only(values[0]), Range::join)
    }

    fn truth(may_fail: bool, may_hold: bool) -> Range {
        Range::new(i128::from(!may_fail), i128::from(may_hold))
    }

    pub fn value(self) -> Option<i64> {
        i64::try_from(self.lo).ok().filter(|_| self.lo == self.hi)
    }

    pub fn size(self) -> i128 {
        self.hi - self.lo + 1
    }

    pub fn contains(self, value: i64) -> bool {
        Range::only(value).lies_in(self)
    }

    pub fn lies_in(self, other: Range) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    pub fn join(self, other: Range) -> Range {
        Range::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    pub fn meet(self, other: Range) -> Option<Range> {
        Some(Range::new(self.lo.max(other.lo), self.hi.min(other.hi))).filter(|it| it.lo <= it.hi)
    }

    /// Whether a test with such a value can have this outcome.
    pub fn may_be(self, outcome: bool) -> bool {
        if outcome { self != Range::only(0) } else { self.contains(0) }
    }

    pub fn not(self) -> Range {
        Range::truth(self.may_be(true), self.may_be(false))
    }

    pub fn negated(self) -> Range {
        Range::new(-self.hi, -self.lo)
    }

    pub fn complement(self) -> Range {
        Range::new(-1 - self.hi, -1 - self.lo)
    }

    /// What is left when the values are stored in a variable with the range `ty`.
    pub fn wrapped(self, ty: Range) -> Range {
        let shift = (self.lo - ty.lo).div_euclid(ty.size()) * ty.size();
        let moved = Range::new(self.lo - shift, self.hi - shift);
        if moved.lies_in(ty) { moved } else { ty }
    }

    /// How many bits the values need, without a sign.
    pub fn bits(self) -> u32 {
        128 - self.hi.max(-1 - self.lo).max(0).leading_zeros()
    }

    /// The counts of a shift. C leaves the others undefined, and processors take them modulo 32.
    pub fn shift_counts(self) -> Range {
        self.wrapped(Range::below(32))
    }

    /// The result for operands within `int`, before it wraps.
    pub fn apply(self, op: Op, other: Range) -> Range {
        let (a, b) = (self, other);
        let corners = |b: Range, f: fn(i128, i128) -> i128| {
            Range::spanning([f(a.lo, b.lo), f(a.lo, b.hi), f(a.hi, b.lo), f(a.hi, b.hi)])
        };
        match op {
            Op::And => a.not().apply(Op::Or, b.not()).not(),
            Op::Or => {
                Range::truth(a.contains(0) && b.contains(0), a.may_be(true) || b.may_be(true))
            }
            Op::Eq => Range::truth(a != b || a.size() > 1, a.meet(b).is_some()),
            Op::Ne => a.apply(Op::Eq, b).not(),
            Op::Lt => Range::truth(a.hi >= b.lo, a.lo < b.hi),
            Op::Ge => a.apply(Op::Lt, b).not(),
            Op::Gt | Op::Le => b.apply(op.mirrored(), a),
            Op::Add => Range::new(a.lo + b.lo, a.hi + b.hi),
            Op::Sub => a.apply(Op::Add, b.negated()),
            Op::Mul => corners(b, |x, y| x * y),
            Op::ShiftLeft => corners(b.shift_counts(), |x, count| x << count),
            Op::ShiftRight => corners(b.shift_counts(), |x, count| x >> count),
            Op::Div if b.contains(0) => a.join(a.negated()).join(Range::only(0)),
            Op::Div => corners(b, |x, y| x / y),
            Op::Rem => a.remainder(b),
            Op::BitAnd | Op::BitOr | Op::BitXor => a.bitwise(op, b),
        }
    }

    fn remainder(self, divisor: Range) -> Range {
        if let (Some(a), Some(b)) = (self.value(), divisor.value().filter(|b| *b != 0)) {
            return Range::only(a % b);
        }
        let largest = (divisor.hi.max(-divisor.lo) - 1).max(0);
        Range::new(self.lo.clamp(-largest, 0), self.hi.clamp(0, largest))
    }

    fn bitwise(self, op: Op, other: Range) -> Range {
        if let Some((a, b)) = self.value().zip(other.value()) {
            return Range::only(match op {
                Op::BitAnd => a & b,
                Op::BitOr => a | b,
                _ => a ^ b,
            });
        }
        let masks = [self, other].into_iter().filter(|mask| op == Op::BitAnd && mask.lo >= 0);
        let both = self.join(other);
        match masks.map(|mask| mask.hi).min() {
            Some(highest) => Range::new(0, highest),
            None if both.lo >= 0 => Range::new(0, (1 << both.bits()) - 1),
            None => Range::signed(both.bits() + 1),
        }
    }

    /// Those of its values for which the comparison with some value of `other` holds.
    pub fn such_that(self, op: Op, other: Range) -> Option<Range> {
        let Range { lo, hi } = match (op, other.value()) {
            (Op::Eq, _) => other,
            (Op::Lt, _) => Range::new(self.lo, other.hi - 1),
            (Op::Le, _) => Range::new(self.lo, other.hi),
            (Op::Gt, _) => Range::new(other.lo + 1, self.hi),
            (Op::Ge, _) => Range::new(other.lo, self.hi),
            (Op::Ne, Some(_)) if other.lo == self.lo => Range::new(self.lo + 1, self.hi),
            (Op::Ne, Some(_)) if other.hi == self.hi => Range::new(self.lo, self.hi - 1),
            _ => self,
        };
        self.meet(Range::new(lo, hi))
    }
}

impl Expr {
    /// The values that it can have, given those of the parts that read the state.
    pub fn range(&self, leaf: &dyn Fn(&Expr) -> Range) -> Range {
        let exact = match self {
            Expr::Number(value) | Expr::Constant(_, value) => Range::only(*value),
            Expr::Not(operand) => operand.range(leaf).not(),
            Expr::Negate(operand) => operand.range(leaf).negated(),
            Expr::Complement(operand) => operand.range(leaf).complement(),
            Expr::Binary(op, both) => both[0].range(leaf).apply(*op, both[1].range(leaf)),
            Expr::Conditional(parts) => match parts[0].range(leaf) {
                test if !test.may_be(false) => parts[1].range(leaf),
                test if !test.may_be(true) => parts[2].range(leaf),
                _ => parts[1].range(leaf).join(parts[2].range(leaf)),
            },
            _ => leaf(self),
        };
        exact.wrapped(Range::INT)
    }

    /// The value of a constant expression, unless it divides by zero.
    pub fn value(&self) -> Option<i64> {
        let range = |expr: &Expr| expr.range(&|_| Range::INT);
        let divides_by_zero = |part: &Expr| match part {
            Expr::Binary(Op::Div | Op::Rem, both) => range(&both[1]).contains(0),
            _ => false,
        };
        let is_defined = self.is_constant() && !self.descendants().any(divides_by_zero);
        range(self).value().filter(|_| is_defined)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_result_lies_in_the_range_for_its_operands() {
        type Meaning = fn(i64, i64) -> Option<i64>;
        let exact: [(Op, Meaning); 13] = [
            (Op::Or, |a, b| Some((a != 0 || b != 0).into())),
            (Op::And, |a, b| Some((a != 0 && b != 0).into())),
            (Op::BitOr, |a, b| Some(a | b)),
            (Op::BitXor, |a, b| Some(a ^ b)),
            (Op::BitAnd, |a, b| Some(a & b)),
            (Op::Ne, |a, b| Some((a != b).into())),
            (Op::Le, |a, b| Some((a <= b).into())),
            (Op::ShiftLeft, |a, b| Some(a << (b & 31))),
            (Op::ShiftRight, |a, b| Some(a >> (b & 31))),
            (Op::Sub, |a, b| Some(a - b)),
            (Op::Mul, |a, b| Some(a * b)),
            (Op::Div, i64::checked_div),
            (Op::Rem, i64::checked_rem),
        ];
        let members = || {
            let ranges = (-4..=4_i64).flat_map(|lo| (lo..=4).map(move |hi| (lo, hi)));
            ranges
                .flat_map(|(lo, hi)| (lo..=hi).map(move |x| (x, Range::new(lo.into(), hi.into()))))
        };
        for (op, evaluate) in exact {
            for ((a, left), (b, right)) in members().flat_map(|a| members().map(move |b| (a, b))) {
                let Some(result) = evaluate(a, b) else { continue };
                assert!(left.apply(op, right).contains(result), "{left:?} {op:?} {right:?}");
                assert_eq!(Range::only(a).apply(op, Range::only(b)).value(), Some(result));
            }
        }
    }
}
