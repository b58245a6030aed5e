//! Bit operators on exact integers in two's complement.

use super::{Interval, Overflow};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BitOp {
    And,
    Or,
    Xor,
    /// Multiplies by a power of two. A negative count is taken for 0, as in the library.
    Left,
    /// Divides by a power of two, and rounds down.
    Right,
}

/// The greatest count by which a model may shift.
pub const MAX_SHIFT: i128 = 127;

impl BitOp {
    pub const ALL: [BitOp; 5] = [BitOp::And, BitOp::Or, BitOp::Xor, BitOp::Left, BitOp::Right];

    pub fn symbol(self) -> &'static str {
        match self {
            BitOp::And => "&",
            BitOp::Or => "|",
            BitOp::Xor => "^",
            BitOp::Left => "<<",
            BitOp::Right => ">>",
        }
    }

    pub fn is_shift(self) -> bool {
        matches!(self, BitOp::Left | BitOp::Right)
    }

    pub fn apply(self, a: i128, b: i128) -> Result<i128, Overflow> {
        let count = b.clamp(0, MAX_SHIFT);
        Ok(match self {
            BitOp::And => a & b,
            BitOp::Or => a | b,
            BitOp::Xor => a ^ b,
            BitOp::Left if a == 0 || b <= MAX_SHIFT && a << count >> count == a => a << count,
            BitOp::Left => return Err(Overflow),
            BitOp::Right => a >> count,
        })
    }
}

impl Interval {
    /// How many bits its values need, beside the sign.
    pub fn magnitude(self) -> u32 {
        let bits = |n: i128| 128 - (if n < 0 { !n } else { n }).leading_zeros();
        bits(self.lo).max(bits(self.hi))
    }

    /// Bounds on `self & other`, `self | other` or `self ^ other`.
    pub(super) fn bitwise(self, op: BitOp, other: Interval) -> Interval {
        let both = self.hull(other);
        let ones = i128::MAX >> (127 - both.magnitude());
        let unsigned = [self, other].into_iter().filter(|side| side.lo >= 0);
        match unsigned.map(|side| side.hi).min() {
            Some(least) if op == BitOp::And => Interval::new(0, least),
            _ => Interval::new(if both.lo < 0 { !ones } else { 0 }, ones),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::logic::Op;

    #[test]
    fn a_shift_is_exact_or_overflows() {
        assert_eq!(BitOp::Left.apply(-1, 127), Ok(i128::MIN));
        assert_eq!(BitOp::Left.apply(1, 127), Err(Overflow));
        assert_eq!(BitOp::Left.apply(-1, 128), Err(Overflow));
        assert_eq!(BitOp::Left.apply(5, -2), Ok(5));
        assert_eq!(BitOp::Right.apply(-7, 1), Ok(-4));
        assert_eq!(BitOp::Right.apply(-7, 500), Ok(-1));
    }

    #[test]
    fn each_result_lies_within_its_bounds() {
        let ends = [-5, -1, 0, 3, 4];
        let all = ends.iter().flat_map(|lo| ends.map(|hi| Interval::new(*lo, hi)));
        let all = Vec::from_iter(all.filter(|range| range.lo <= range.hi));
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (*a, *b))) {
            for op in BitOp::ALL {
                let bounds = Interval::apply(Op::Bits(op), a, b).unwrap();
                for (x, y) in (a.lo..=a.hi).flat_map(|x| (b.lo..=b.hi).map(move |y| (x, y))) {
                    assert!(bounds.contains(op.apply(x, y).unwrap()), "{x} {op:?} {y}");
                }
            }
        }
    }
}
