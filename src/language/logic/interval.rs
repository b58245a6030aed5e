//! Bounds on the value of an integer expression.

use super::{Expr, Kind, Op, Var};

/// The integers from `lo` to `hi`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub lo: i128,
    pub hi: i128,
}

impl Interval {
    pub fn new(lo: i128, hi: i128) -> Interval {
        Interval { lo, hi }
    }

    pub fn size(self) -> i128 {
        self.hi.saturating_sub(self.lo).saturating_add(1)
    }

    pub fn contains(self, n: i128) -> bool {
        self.lo <= n && n <= self.hi
    }

    /// The formula that says that `expr` lies in the interval.
    pub fn holds_of(self, expr: &Expr) -> Expr {
        Expr::and([Expr::int(self.lo).at_most(expr), expr.at_most(&Expr::int(self.hi))])
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    fn corners(
        self,
        other: Interval,
        apply: impl Fn(i128, i128) -> Option<i128>,
    ) -> Option<Interval> {
        let mut values = Vec::new();
        for a in [self.lo, self.hi] {
            for b in [other.lo, other.hi] {
                values.push(apply(a, b)?);
            }
        }
        Some(Interval::new(*values.iter().min()?, *values.iter().max()?))
    }

    /// Bounds on `a op b`, given bounds on the operands.
    pub fn apply(op: Op, a: Interval, b: Interval) -> Option<Interval> {
        let zero = Interval::new(0, 0);
        match op {
            Op::Add => a.corners(b, i128::checked_add),
            Op::Sub => a.corners(b, i128::checked_sub),
            Op::Mul => a.corners(b, i128::checked_mul),
            Op::Div if b.contains(0) => Some(a.hull(Interval::apply(Op::Sub, zero, a)?)),
            Op::Div => a.corners(b, |x, y| super::floor_div(x, y).ok()),
            Op::Mod => {
                let remainder =
                    Interval::new(b.lo.saturating_add(1).min(0), b.hi.saturating_sub(1).max(0));
                Some(if b.contains(0) { remainder.hull(a) } else { remainder })
            }
            Op::Bits(op) if op.is_shift() => a.corners(b, |x, y| op.apply(x, y).ok()),
            Op::Bits(op) => Some(a.bitwise(op, b)),
            _ => None,
        }
    }
}

/// Bounds are not worked out for longer terms, as shared parts would be visited at each use.
const MAX_BOUNDED: usize = 20_000;

impl Expr {
    /// The expression without the comparisons that the ranges of its variables settle.
    pub fn within(&self, range: &impl Fn(Var) -> Option<Interval>) -> Expr {
        self.rewrite(&mut |part| part.settled(range).map_or(part, Expr::bool)).simplified()
    }

    /// The truth of a comparison, if the bounds on its variables give it.
    pub fn settled(&self, range: &impl Fn(Var) -> Option<Interval>) -> Option<bool> {
        let (op @ (Op::Eq | Op::Le | Op::Lt), [a, b]) = (self.op()?, self.args()) else {
            return None;
        };
        (self.size() <= MAX_BOUNDED).then_some(())?;
        let (a, b) = (a.interval(range)?, b.interval(range)?);
        match op {
            Op::Le if a.hi <= b.lo => Some(true),
            Op::Lt if a.hi < b.lo => Some(true),
            Op::Lt if b.hi <= a.lo => Some(false),
            Op::Eq if a.hi < b.lo => Some(false),
            _ => (b.hi < a.lo).then_some(false),
        }
    }

    /// Bounds on an integer expression, if the bounds on its variables give any.
    pub fn interval(&self, range: &impl Fn(Var) -> Option<Interval>) -> Option<Interval> {
        let (op, args) = match self.kind() {
            Kind::Bool(_) => return None,
            Kind::Int(n) => return Some(Interval::new(*n, *n)),
            Kind::Var(var) => return range(*var),
            Kind::App(op, args) => (*op, args),
        };
        match op {
            Op::Ite | Op::Element | Op::Select => {
                let first = args[1].interval(range)?;
                args[2..].iter().try_fold(first, |all, arg| Some(all.hull(arg.interval(range)?)))
            }
            Op::Neg => Interval::apply(Op::Sub, Interval::new(0, 0), args[0].interval(range)?),
            // A remainder is bounded by its divisor, whatever the dividend.
            Op::Mod if args[1].interval(range).is_some_and(|divisor| !divisor.contains(0)) => {
                Interval::apply(op, Interval::new(0, 0), args[1].interval(range)?)
            }
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod | Op::Bits(_) => {
                Interval::apply(op, args[0].interval(range)?, args[1].interval(range)?)
            }
            _ => None,
        }
    }
}
