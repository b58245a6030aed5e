//! What a conjunction says of single variables, by comparing them with constants.

use rustc_hash::FxHashMap;

use super::{Expr, Interval, Op, Sort, Var};

/// A Boolean counts as 0 or 1.
#[derive(Default)]
pub struct Bounds {
    lower: FxHashMap<Var, i128>,
    upper: FxHashMap<Var, i128>,
}

impl Expr {
    /// The variable that a literal compares with a constant, and the least and the greatest value
    /// that it allows. The kernel's `values.ML` knows the same forms.
    pub fn as_bound(&self) -> Option<(Var, Option<i128>, Option<i128>)> {
        let (atom, truth) = self.unsigned();
        if let Some(flag) = atom.as_var() {
            return Some((flag, Some(truth.into()), Some(truth.into())));
        }
        let (op @ (Op::Eq | Op::Le | Op::Lt), [a, b], true) = (atom.op()?, atom.args(), truth)
        else {
            return None;
        };
        let (var, other) = a.as_var().map(|var| (var, b)).or(b.as_var().map(|var| (var, a)))?;
        let value = other.constant().filter(|_| var.sort == Sort::Int)?.number();
        let gap = i128::from(op == Op::Lt);
        Some(match op {
            Op::Eq => (var, Some(value), Some(value)),
            _ if a.as_var().is_some() => (var, None, Some(value.checked_sub(gap)?)),
            _ => (var, Some(value.checked_add(gap)?), None),
        })
    }
}

impl Bounds {
    pub fn of<'a>(conjuncts: impl IntoIterator<Item = &'a Expr>) -> Bounds {
        let mut bounds = Bounds::default();
        for (var, lo, hi) in conjuncts.into_iter().filter_map(Expr::as_bound) {
            if let Some(lo) = lo {
                bounds.lower.entry(var).and_modify(|known| *known = lo.max(*known)).or_insert(lo);
            }
            if let Some(hi) = hi {
                bounds.upper.entry(var).and_modify(|known| *known = hi.min(*known)).or_insert(hi);
            }
        }
        bounds
    }

    /// None unless the variable is bounded on both sides. The interval may be empty.
    pub fn range(&self, var: Var) -> Option<Interval> {
        match (self.lower.get(&var), self.upper.get(&var)) {
            (Some(lo), Some(hi)) => Some(Interval::new(*lo, *hi)),
            _ => (var.sort == Sort::Bool).then_some(Interval::new(0, 1)),
        }
    }
}
