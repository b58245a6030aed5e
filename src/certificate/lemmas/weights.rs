//! Gives a linear fact the weights under which its premises add up to `0 < 0` (Farkas' lemma). The
//! kernel then only has to add, where its own arithmetic would search, and sometimes for hours.

use indexmap::IndexSet;

use super::fact::{Lemma, Method, lemma};
use crate::language::logic::{Expr, Linear, Op, gcd};

const MAX_ROWS: usize = 4_000;

/// A weighted sum of the premises. Its form is at most 0, or is 0 if it is an equation.
#[derive(Clone)]
struct Row {
    form: Linear,
    weights: Vec<i128>,
    is_equation: bool,
}

impl Row {
    /// `k * self + l * other`, in lowest terms.
    fn combined(&self, k: i128, l: i128, other: &Row) -> Option<Row> {
        let divisor = gcd(k, l).max(1);
        let (k, l) = (k / divisor, l / divisor);
        let sum = |(a, b): (&i128, &i128)| a.checked_mul(k)?.checked_add(b.checked_mul(l)?);
        let mut weights: Vec<i128> =
            self.weights.iter().zip(&other.weights).map(sum).collect::<Option<_>>()?;
        let mut form = self.form.times(k)?.plus(l, &other.form)?;
        let common = weights.iter().fold(0, |common, weight| gcd(common, *weight)).max(1);
        weights.iter_mut().for_each(|weight| *weight /= common);
        form.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= common);
        form.constant /= common;
        Some(Row { form, weights, is_equation: self.is_equation && other.is_equation })
    }

    fn premises(&self) -> usize {
        self.weights.iter().filter(|weight| **weight != 0).count()
    }
}

/// The fact that the comparisons have no rational solution, where any term that is not linear is a
/// variable. At most one may be a disequation. None if they have one, or the weights overflow.
pub fn linear(premises: Vec<Expr>) -> Option<Lemma> {
    let is_disequation =
        |p: &Expr| matches!(p.unsigned(), (atom, false) if atom.op() == Some(Op::Eq));
    let sides: &[bool] = match premises.iter().filter(|premise| is_disequation(premise)).count() {
        0 => &[true],
        1 => &[true, false],
        _ => return None,
    };
    let weights = sides.iter().map(|below| contradiction(rows(&premises, *below)?));
    Some(lemma(Method::Linear(weights.collect::<Option<_>>()?), premises))
}

/// As [`linear`], where each quotient by a constant lies within the bounds that define it. The
/// bounds that are needed become premises, and facts of their own.
pub fn with_quotients(premises: Vec<Expr>) -> Option<Vec<Lemma>> {
    let mut laws = IndexSet::new();
    Expr::app(Op::And, premises.clone()).walk(&mut |term| laws.extend(quotient_laws(term)));
    if laws.is_empty() {
        return Some(vec![linear(premises)?]);
    }
    let stated = laws.iter().map(|(_, law)| law.clone());
    let Method::Linear(cases) = linear(premises.iter().cloned().chain(stated).collect())?.method
    else {
        return None;
    };
    let is_used = |index: usize| cases.iter().any(|weights| weights[premises.len() + index] != 0);
    let used = || laws.iter().enumerate().filter(|(index, _)| is_used(*index)).map(|(_, law)| law);
    let fact = |(sign, law): &(Option<Expr>, Expr)| {
        lemma(Method::Quotient, sign.iter().cloned().chain([law.not()]))
    };
    let sum = linear(premises.iter().cloned().chain(used().map(|(_, law)| law.clone())).collect())?;
    Some(used().map(fact).chain([sum]).collect())
}

/// What the library's `quotient_facts` say of a term, each with the sign that it needs of the
/// divisor.
fn quotient_laws(term: &Expr) -> Vec<(Option<Expr>, Expr)> {
    let (Some(op @ (Op::Div | Op::Mod)), [a, k]) = (term.op(), term.args()) else {
        return Vec::new();
    };
    let (zero, less) = (Expr::int(0), |a: &Expr, b: &Expr| Expr::binary(Op::Lt, a, b));
    let whole = Expr::binary(Op::Mul, k, &Expr::binary(Op::Div, a, k));
    let next = Expr::binary(Op::Add, &whole, k);
    let (sign, bounds) = match k.constant().map_or(0, |divisor| divisor.number()) {
        0 => return Vec::new(),
        1.. => (less(&zero, k), [whole.at_most(a), less(a, &next)]),
        _ => (less(k, &zero), [a.at_most(&whole), less(&next, a)]),
    };
    let mut laws = Vec::from(bounds.map(|bound| (Some(sign.clone()), bound)));
    if op == Op::Mod {
        laws.push((None, term.equals(&Expr::binary(Op::Sub, a, &whole))));
    }
    laws
}

/// A row for each premise. A disequation says that its left side is `below` its right, or above.
fn rows(premises: &[Expr], below: bool) -> Option<Vec<Row>> {
    let row = |(index, premise): (usize, &Expr)| {
        let (atom, truth) = premise.unsigned();
        let [a, b] = atom.args() else { return None };
        let difference = Linear::formal(a)?.plus(-1, &Linear::formal(b)?)?;
        let form = match (atom.op()?, truth) {
            (Op::Le | Op::Eq, true) => difference,
            (Op::Lt, true) => difference.offset(1)?,
            (Op::Eq, false) if below => difference.offset(1)?,
            (Op::Le | Op::Eq, false) => difference.complement()?,
            (Op::Lt, false) => difference.times(-1)?,
            _ => return None,
        };
        let weights = (0..premises.len()).map(|other| i128::from(other == index)).collect();
        Some(Row { form, weights, is_equation: truth && atom.op() == Some(Op::Eq) })
    };
    premises.iter().enumerate().map(row).collect()
}

/// Gaussian elimination with the equations, and then Fourier-Motzkin elimination.
fn contradiction(mut rows: Vec<Row>) -> Option<Vec<i128>> {
    while let Some(index) = rows.iter().position(|row| row.is_equation) {
        let pivot = rows.swap_remove(index);
        let Some((term, k)) = pivot.form.terms.iter().min_by_key(|(_, k)| k.abs()) else {
            match pivot.form.constant.signum() {
                0 => continue,
                sign => return Some(pivot.combined(sign, 0, &pivot)?.weights),
            }
        };
        for row in &mut rows {
            *row = row.combined(k.abs(), -row.form.coefficient(term) * k.signum(), &pivot)?;
        }
    }
    let width = rows.iter().map(Row::premises).max().unwrap_or(0);
    for eliminated in 1.. {
        let absurd = rows.iter().filter(|row| row.form.terms.is_empty() && row.form.constant > 0);
        if let Some(row) = absurd.min_by_key(|row| row.premises()) {
            return Some(row.weights.clone());
        }
        let signed = |term: &Expr, sign: i128| {
            let has_sign = |row: &&Row| row.form.coefficient(term).signum() == sign;
            rows.iter().filter(has_sign).collect::<Vec<_>>()
        };
        let terms: IndexSet<&Expr> =
            rows.iter().flat_map(|row| &row.form.terms).map(|(term, _)| term).collect();
        let pairs = |term: &&Expr| signed(term, 1).len() * signed(term, -1).len();
        let term = terms.into_iter().min_by_key(pairs).filter(|term| pairs(term) <= MAX_ROWS)?;
        let mut rest: Vec<Row> = signed(term, 0).into_iter().cloned().collect();
        for (upper, lower) in signed(term, 1)
            .into_iter()
            .flat_map(|upper| signed(term, -1).into_iter().map(move |lower| (upper, lower)))
        {
            let (k, l) = (-lower.form.coefficient(term), upper.form.coefficient(term));
            // By Chernikov's rule, a sum of more rows than this follows from the others.
            let sum = upper.combined(k, l, lower)?;
            if sum.premises() <= (eliminated + 1) * width {
                rest.push(sum);
            }
        }
        rows = rest;
    }
    None
}
