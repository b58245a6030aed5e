//! Linear forms over integers.

use std::cmp::Ordering;

use super::meter::{Work, spend};
use super::{Expr, Kind, Op, Sort, floor_div};

/// A product of sums is multiplied out if that makes at most so many terms.
const MAX_PRODUCTS: usize = 16;

/// A constant plus multiples of terms. A term is a variable, or something that is not linear.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// In a fixed order, and with no coefficient 0.
    pub terms: Vec<(Expr, i128)>,
    pub constant: i128,
}

/// An order that does not depend on hashing.
fn compare(a: &Expr, b: &Expr) -> Ordering {
    let key = |e: &Expr| (e.op(), e.as_var(), e.as_int(), e.as_bool(), e.args().len());
    let inner =
        || a.args().iter().zip(b.args()).map(|(a, b)| compare(a, b)).find(|order| order.is_ne());
    if a == b {
        Ordering::Equal
    } else {
        key(a).cmp(&key(b)).then_with(|| inner().unwrap_or(Ordering::Equal))
    }
}

fn factors(term: &Expr) -> Vec<Expr> {
    match term.op() {
        Some(Op::Mul) => term.args().iter().flat_map(factors).collect(),
        _ => vec![term.clone()],
    }
}

pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.saturating_abs() } else { gcd(b, a.wrapping_rem(b)) }
}

impl Linear {
    pub fn number(constant: i128) -> Linear {
        Linear { terms: Vec::new(), constant }
    }

    pub fn term(term: &Expr) -> Linear {
        Linear { terms: vec![(term.clone(), 1)], constant: 0 }
    }

    /// None if a coefficient overflows.
    pub fn of(expr: &Expr) -> Option<Linear> {
        Linear::read(expr, true)
    }

    /// As [`Linear::of`], by the laws of rings alone: `7 / 2` stays a term.
    pub fn formal(expr: &Expr) -> Option<Linear> {
        Linear::read(expr, false)
    }

    fn read(expr: &Expr, evaluating: bool) -> Option<Linear> {
        let arg = |i: usize| Linear::read(&expr.args()[i], evaluating);
        match expr.kind() {
            Kind::Int(n) => Some(Linear::number(*n)),
            Kind::Var(_) => Some(Linear::term(expr)),
            Kind::App(Op::Add, _) => arg(0)?.plus(1, &arg(1)?),
            Kind::App(Op::Sub, _) => arg(0)?.plus(-1, &arg(1)?),
            Kind::App(Op::Neg, _) => arg(0)?.times(-1),
            Kind::App(Op::Mul, _) => match (arg(0)?, arg(1)?) {
                (factor, other) | (other, factor) if factor.terms.is_empty() => {
                    other.times(factor.constant)
                }
                (left, right) if left.terms.len() * right.terms.len() <= MAX_PRODUCTS => {
                    left.multiplied(&right)
                }
                _ => Some(Linear::term(expr)),
            },
            _ => Some(match expr.constant().filter(|_| evaluating) {
                Some(value) => Linear::number(value.number()),
                None => Linear::term(expr),
            }),
        }
    }

    /// The product, multiplied out. The factors of each term are in order, so like terms meet.
    fn multiplied(&self, other: &Linear) -> Option<Linear> {
        let mut sum = other.times(self.constant)?;
        for (left, k) in &self.terms {
            sum = sum.plus(k.checked_mul(other.constant)?, &Linear::term(left))?;
            for (right, l) in &other.terms {
                let mut all = [factors(left), factors(right)].concat();
                all.sort_by(compare);
                let product = all.into_iter().reduce(|a, b| Expr::binary(Op::Mul, &a, &b))?;
                sum = sum.plus(k.checked_mul(*l)?, &Linear::term(&product))?;
            }
        }
        Some(sum)
    }

    /// The left side of a comparison, less the right side.
    pub fn difference(atom: &Expr) -> Option<Linear> {
        Linear::of(&atom.args()[0])?.plus(-1, &Linear::of(&atom.args()[1])?)
    }

    /// The form that is at most 0 exactly where `<=` or `<` has the given truth.
    pub fn inequality(atom: &Expr, truth: bool) -> Option<Linear> {
        let holds = Linear::difference(atom)?.offset(i128::from(atom.op() == Some(Op::Lt)))?;
        if truth { Some(holds) } else { holds.complement() }
    }

    /// The form that is at most 0 exactly where this one is not.
    pub fn complement(&self) -> Option<Linear> {
        self.times(-1)?.offset(1)
    }

    pub fn offset(&self, amount: i128) -> Option<Linear> {
        self.plus(1, &Linear::number(amount))
    }

    pub fn times(&self, factor: i128) -> Option<Linear> {
        Linear::default().plus(factor, self)
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: i128, other: &Linear) -> Option<Linear> {
        spend(Work::LinearTerm, 1 + self.terms.len() + other.terms.len());
        let mut terms = self.terms.clone();
        for (term, coefficient) in &other.terms {
            let added = coefficient.checked_mul(factor)?;
            match terms.binary_search_by(|(known, _)| compare(known, term)) {
                Ok(index) => terms[index].1 = terms[index].1.checked_add(added)?,
                Err(index) => terms.insert(index, (term.clone(), added)),
            }
        }
        terms.retain(|(_, coefficient)| *coefficient != 0);
        let constant = self.constant.checked_add(other.constant.checked_mul(factor)?)?;
        (constant != i128::MIN && terms.iter().all(|t| t.1 != i128::MIN))
            .then_some(Linear { terms, constant })
    }

    pub fn coefficient(&self, term: &Expr) -> i128 {
        self.terms
            .iter()
            .find(|(known, _)| known == term)
            .map_or(0, |(_, coefficient)| *coefficient)
    }

    /// The greatest common divisor of the coefficients; 1 if there are none.
    pub fn content(&self) -> i128 {
        self.terms.iter().fold(0, |divisor, (_, coefficient)| gcd(divisor, *coefficient)).max(1)
    }

    /// The form with coprime coefficients that is at most 0 on the same integers.
    pub fn tightened(&self) -> Linear {
        let divisor = self.content();
        let terms = self
            .terms
            .iter()
            .map(|(term, coefficient)| (term.clone(), coefficient / divisor))
            .collect();
        Linear { terms, constant: -floor_div(-self.constant, divisor).unwrap_or(0) }
    }

    /// The positive part and the negated negative part, with the constant on the second.
    fn sides(&self) -> (Expr, Expr) {
        let side = |sign: i128| {
            let part = self.terms.iter().filter(|(_, coefficient)| coefficient.signum() == sign);
            part.map(|(term, k)| {
                if k.abs() == 1 {
                    term.clone()
                } else {
                    Expr::binary(Op::Mul, &Expr::int(k.abs()), term)
                }
            })
            .reduce(|a, b| Expr::binary(Op::Add, &a, &b))
        };
        match (side(1), side(-1)) {
            (None, Some(right)) => (Expr::int(self.constant), right),
            (left, right) => (left.unwrap_or_else(|| Expr::int(0)), shifted(right, -self.constant)),
        }
    }

    pub fn to_expr(&self) -> Expr {
        match (Linear { terms: self.terms.clone(), constant: 0 }).sides() {
            (left, right) if right.as_int() == Some(0) => shifted(Some(left), self.constant),
            (left, right) if left.as_int() == Some(0) => {
                Expr::binary(Op::Sub, &Expr::int(self.constant), &right)
            }
            (left, right) => shifted(Some(Expr::binary(Op::Sub, &left, &right)), self.constant),
        }
    }

    /// The atom `self == 0`.
    pub fn is_zero(&self) -> Expr {
        let (left, right) = self.sides();
        left.equals(&right)
    }

    /// The literal `self <= 0`. A form and its complement get the same atom.
    pub fn at_most_zero(&self) -> Expr {
        let tight = self.tightened();
        match (tight.terms.first(), tight.complement()) {
            (None, _) => Expr::bool(tight.constant <= 0),
            (Some((_, ..0)), Some(complement)) => complement.at_most_zero().not(),
            _ => {
                let (left, right) = tight.sides();
                left.at_most(&right)
            }
        }
    }
}

fn shifted(expr: Option<Expr>, amount: i128) -> Expr {
    match expr {
        None => Expr::int(amount),
        Some(expr) if amount == 0 => expr,
        Some(expr) => Expr::binary(
            if amount > 0 { Op::Add } else { Op::Sub },
            &expr,
            &Expr::int(amount.abs()),
        ),
    }
}

/// With fewer conditionals than this, a sum is best taken case by case.
pub const MIN_TALLY: usize = 3;

impl Expr {
    /// Whether this is a product or a bitwise combination of unknowns, a shift by an unknown, or a
    /// division by an unknown or by 0.
    pub fn is_nonlinear(&self) -> bool {
        match (self.op(), self.args()) {
            (Some(Op::Bits(op)), [_, count]) if op.is_shift() => count.constant().is_none(),
            (Some(Op::Mul | Op::Bits(_)), [a, b]) => {
                a.constant().is_none() && b.constant().is_none()
            }
            (Some(Op::Div | Op::Mod), [_, b]) => b.constant().is_none_or(|k| k.number() == 0),
            _ => false,
        }
    }

    /// Whether this is a literal that adds up many conditionals with a numeral as their value.
    pub fn is_tally(&self) -> bool {
        let (atom, mut count) = (self.unsigned().0, 0);
        atom.walk(&mut |part| {
            count += usize::from(part.op() == Some(Op::Ite) && part.args()[1].as_int().is_some())
        });
        atom.is_atom() && count >= MIN_TALLY
    }

    /// The same expression with like terms collected in each of its comparisons of integers.
    pub fn with_linear_atoms(&self) -> Expr {
        let normal = |atom: &Expr| match (atom.op()?, atom.args().first()?.sort()) {
            (Op::Le | Op::Lt, _) => Some(Linear::inequality(atom, true)?.at_most_zero()),
            (Op::Eq, Sort::Int) => Some(Linear::difference(atom)?.is_zero()),
            _ => None,
        };
        self.rewrite(&mut |part| normal(&part).unwrap_or(part)).simplified()
    }
}
