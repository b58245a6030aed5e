//! Conflicts between bounds on one variable. They pass through the atoms `x <= k`, so that the
//! number of facts stays linear in the variable's range.

use std::collections::BTreeMap;

use super::fact::{Lemma, Literal, is_linear};
use super::weights::linear;
use crate::language::logic::{Expr, Interval, Linear, Op, Var};

/// Bounds further apart than this are compared at once, not link by link.
const MAX_CHAIN: i128 = 24;

#[derive(Default)]
struct Bounds {
    /// Each with the literal that gives it.
    lower: Option<(i128, Expr)>,
    upper: Option<(i128, Expr)>,
    excluded: BTreeMap<i128, Expr>,
}

impl Bounds {
    fn raise(&mut self, bound: i128, literal: &Expr) {
        if self.lower.as_ref().is_none_or(|(known, _)| *known < bound) {
            self.lower = Some((bound, literal.clone()));
        }
    }

    fn lower(&mut self, bound: i128, literal: &Expr) {
        if self.upper.as_ref().is_none_or(|(known, _)| *known > bound) {
            self.upper = Some((bound, literal.clone()));
        }
    }

    fn conflict(self, var: Var) -> Option<Vec<Lemma>> {
        let up_to = |k: i128| Expr::var(var).at_most(&Expr::int(k));
        let ((mut lo, below), (hi, above)) = (self.lower?, self.upper?);
        let mut facts = vec![vec![below, up_to(lo - 1)], vec![above, up_to(hi).not()]];
        while lo <= hi {
            facts.push(vec![up_to(lo - 1).not(), self.excluded.get(&lo)?.clone(), up_to(lo)]);
            lo += 1;
        }
        if lo.checked_sub(hi)? > MAX_CHAIN {
            facts.push(vec![up_to(hi), up_to(lo - 1).not()]);
        } else {
            facts.extend((hi..lo - 1).map(|k| vec![up_to(k), up_to(k + 1).not()]));
        }
        facts.into_iter().filter(|fact| fact[0] != fact[1].not()).map(linear).collect()
    }
}

/// The variable that a comparison bounds, if its linear form is that variable and a constant.
pub fn bounded(atom: &Expr) -> Option<Var> {
    let form = Linear::difference(atom).filter(|_| is_linear(atom))?;
    if let [(term, 1 | -1)] = form.terms.as_slice() { term.as_var() } else { None }
}

pub fn conflicts(literals: &[Literal]) -> Vec<Lemma> {
    by_variable(literals).into_iter().filter_map(|(var, own)| own.conflict(var)).flatten().collect()
}

/// The values that the literals leave a variable, if they bound it on both sides.
pub fn range(literals: &[Literal], var: Var) -> Option<Interval> {
    let own = by_variable(literals).remove(&var)?;
    Some(Interval::new(own.lower?.0, own.upper?.0)).filter(|range| range.lo <= range.hi)
}

fn by_variable(literals: &[Literal]) -> BTreeMap<Var, Bounds> {
    let mut by_var: BTreeMap<Var, Bounds> = BTreeMap::new();
    for (atom, truth) in literals {
        let is_equation = atom.op() == Some(Op::Eq);
        let form =
            if is_equation { Linear::difference(atom) } else { Linear::inequality(atom, *truth) };
        let (Some(var), Some(form)) = (bounded(atom), form) else { continue };
        let (sign, literal, bounds) =
            (form.terms[0].1, atom.signed(*truth), by_var.entry(var).or_default());
        let value = -form.constant * sign;
        if is_equation && !truth {
            bounds.excluded.insert(value, literal);
            continue;
        }
        if is_equation || sign > 0 {
            bounds.lower(value, &literal);
        }
        if is_equation || sign < 0 {
            bounds.raise(value, &literal);
        }
    }
    by_var
}
