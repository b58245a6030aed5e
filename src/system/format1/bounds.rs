//! The bounds that format 1 worked out for an integer. They decided which checks its statements
//! have, so they must not follow the search's own, which may get sharper.

use crate::language::logic::{Expr, Interval, Kind, Op, Var, floor_div};

pub fn of(expr: &Expr, range: &impl Fn(Var) -> Option<Interval>) -> Option<Interval> {
    let (op, args) = match expr.kind() {
        Kind::Bool(_) => return None,
        Kind::Int(n) => return Some(Interval::new(*n, *n)),
        Kind::Var(var) => return range(*var),
        Kind::App(op, args) => (*op, args),
    };
    match op {
        Op::Ite | Op::Element => {
            let first = of(&args[1], range)?;
            args[2..].iter().try_fold(first, |all, arg| Some(all.hull(of(arg, range)?)))
        }
        Op::Neg => negated(of(&args[0], range)?),
        Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => {
            applied(op, of(&args[0], range)?, of(&args[1], range)?)
        }
        _ => None,
    }
}

fn negated(a: Interval) -> Option<Interval> {
    Some(Interval::new(a.hi.checked_neg()?, a.lo.checked_neg()?))
}

fn applied(op: Op, a: Interval, b: Interval) -> Option<Interval> {
    let at_corners = |apply: fn(i128, i128) -> Option<i128>| {
        let values =
            [apply(a.lo, b.lo)?, apply(a.lo, b.hi)?, apply(a.hi, b.lo)?, apply(a.hi, b.hi)?];
        Some(Interval::new(*values.iter().min()?, *values.iter().max()?))
    };
    match op {
        Op::Add => at_corners(i128::checked_add),
        Op::Sub => at_corners(i128::checked_sub),
        Op::Mul => at_corners(i128::checked_mul),
        Op::Div if b.contains(0) => Some(a.hull(negated(a)?)),
        Op::Div => at_corners(|x, y| floor_div(x, y).ok()),
        _ => {
            let remainder =
                Interval::new(b.lo.saturating_add(1).min(0), b.hi.saturating_sub(1).max(0));
            Some(if b.contains(0) { remainder.hull(a) } else { remainder })
        }
    }
}
