//! Constant bounds on integers that depend on the state.
//!
//! They size the window over which a quantifier, a loop or a choice ranges. Each use also checks,
//! as a condition of definedness, that the window was wide enough, so no theorem rests on them.

use super::Checker;
use crate::language::logic::{BitOp, Interval, Op};
use crate::language::typed::{Expr, Kind, Scalar};

/// Larger expressions get no bounds, as those can double in size with each operator.
const MAX_SIZE: usize = 2_000;

/// The least and the greatest value, where they are known.
#[derive(Clone, Default)]
pub struct Bounds {
    pub lo: Option<Expr>,
    pub hi: Option<Expr>,
}

pub fn min(a: &Expr, b: &Expr) -> Expr {
    match (a.as_int(), b.as_int()) {
        (Some(a), Some(b)) => Expr::int(a.min(b)),
        _ if a == b => a.clone(),
        _ => a.at_most(b).choose(a, b),
    }
}

pub fn max(a: &Expr, b: &Expr) -> Expr {
    match (a.as_int(), b.as_int()) {
        (Some(a), Some(b)) => Expr::int(a.max(b)),
        _ if a == b => a.clone(),
        _ => a.at_most(b).choose(b, a),
    }
}

fn both(a: &Option<Expr>, b: &Option<Expr>, join: impl Fn(&Expr, &Expr) -> Expr) -> Option<Expr> {
    Some(join(a.as_ref()?, b.as_ref()?)).filter(|joined| joined.size() <= MAX_SIZE)
}

impl Bounds {
    fn between(lo: &Expr, hi: &Expr) -> Bounds {
        Bounds { lo: Some(lo.clone()), hi: Some(hi.clone()) }
    }

    fn literal(&self) -> Option<Interval> {
        Some(Interval::new(self.lo.as_ref()?.as_int()?, self.hi.as_ref()?.as_int()?))
    }

    fn hull(&self, other: &Bounds) -> Bounds {
        Bounds { lo: both(&self.lo, &other.lo, min), hi: both(&self.hi, &other.hi, max) }
    }

    /// Bounds on `self op other`.
    fn apply(&self, op: Op, other: &Bounds) -> Bounds {
        let of = |a: &Option<Expr>, b: &Option<Expr>| both(a, b, |a, b| a.binary(op, b));
        let zero = Bounds::between(&Expr::int(0), &Expr::int(0));
        match op {
            Op::Add => Bounds { lo: of(&self.lo, &other.lo), hi: of(&self.hi, &other.hi) },
            Op::Sub => Bounds { lo: of(&self.lo, &other.hi), hi: of(&self.hi, &other.lo) },
            Op::Mul => {
                let corner = |a, b| Bounds { lo: of(a, b), hi: of(a, b) };
                let by = |b| corner(&self.lo, b).hull(&corner(&self.hi, b));
                by(&other.lo).hull(&by(&other.hi))
            }
            // A quotient is no further from zero than its dividend, and a remainder than its
            // divisor.
            Op::Div => self.hull(&zero.apply(Op::Sub, self)),
            Op::Mod => other.hull(&zero),
            Op::Bits(bits) => match self
                .literal()
                .zip(other.literal())
                .and_then(|(a, b)| Interval::apply(op, a, b))
            {
                Some(Interval { lo, hi }) => Bounds::between(&Expr::int(lo), &Expr::int(hi)),
                None if bits == BitOp::Right => self.hull(&zero),
                None => Bounds::default(),
            },
            _ => Bounds::default(),
        }
    }
}

impl Checker<'_> {
    /// Bounds that may mention the parameters and binders in `expr`.
    pub fn bounds(&self, expr: &Expr) -> Bounds {
        self.bounds_by(expr, &|part| part.is_constant().then(|| part.clone()))
    }

    /// Bounds that are the same throughout the model, as those of a type must be.
    pub fn closed_bounds(&self, expr: &Expr) -> Bounds {
        self.bounds_by(expr, &|part| self.closed(part))
    }

    fn bounds_by(&self, expr: &Expr, exact: &dyn Fn(&Expr) -> Option<Expr>) -> Bounds {
        if let Some(value) = exact(expr) {
            return Bounds::between(&value, &value);
        }
        let of = |expr: &Expr| self.bounds_by(expr, exact);
        match (expr.kind(), expr.operands()) {
            (Kind::Read(variable, _), _) => match &self.model.variable(*variable).ty {
                Scalar::Range(lo, hi) => Bounds::between(lo, hi),
                _ => Bounds::default(),
            },
            (Kind::Bound(bound), _) => match self.bound_ranges.get(&bound.id) {
                Some((lo, hi)) => Bounds { lo: of(lo).lo, hi: of(hi).hi },
                None => Bounds::default(),
            },
            (Kind::Checked(_), [value, _]) => of(value),
            (Kind::App(Op::Ite), [_, then, otherwise]) => of(then).hull(&of(otherwise)),
            (Kind::App(Op::Neg), [inner]) => of(&Expr::int(0)).apply(Op::Sub, &of(inner)),
            (Kind::App(op), [left, right]) => of(left).apply(*op, &of(right)),
            _ => Bounds::default(),
        }
    }

    /// The constant `expr` with each parameter's argument in its place, unless it depends on the
    /// variable of a loop or a thread.
    pub fn closed(&self, expr: &Expr) -> Option<Expr> {
        self.closed_inside(expr, &mut Vec::new()).filter(|_| expr.is_constant())
    }

    fn closed_inside(&self, expr: &Expr, own: &mut Vec<usize>) -> Option<Expr> {
        let mut kind = expr.kind().clone();
        match &mut kind {
            Kind::Bound(bound) if !own.contains(&bound.id) => {
                let (lo, hi) = self.bound_ranges.get(&bound.id)?;
                return if lo == hi { self.closed(lo) } else { None };
            }
            Kind::Quantified(_, binder) | Kind::InTurn(binder) => {
                binder.lo = self.closed_inside(&binder.lo, own)?;
                binder.hi = self.closed_inside(&binder.hi, own)?;
                own.push(binder.variable.id);
            }
            _ => {}
        }
        let operands = expr.operands().iter().map(|operand| self.closed_inside(operand, own));
        Some(Expr::new(kind, operands.collect::<Option<_>>()?))
    }
}
