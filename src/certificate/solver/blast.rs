//! Bounded integers as Boolean circuits. Widths follow from bounds, so nothing wraps around.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::gates::{Gates, TRUE, constant};
use super::{Domain, GiveUp, Lit};
use crate::language::logic::{BitOp, Expr, Interval, Kind, Op, Overflow, Value, Var};

/// The most values for which a variable gets one literal each.
const MAX_VALUES: i128 = 64;
/// The most pairs of values that an operator is tabulated on.
const MAX_TABLE: usize = 1024;

#[derive(Clone)]
enum Term {
    /// Exactly one of the literals is true. Ordered by value.
    Values(Vec<(i128, Lit)>),
    /// Two's complement, lowest bit first.
    Bits(Vec<Lit>, Interval),
}

impl Term {
    fn bounds(&self) -> Interval {
        match self {
            Term::Values(values) => {
                Interval::new(values.first().map_or(0, |v| v.0), values.last().map_or(0, |v| v.0))
            }
            Term::Bits(_, bounds) => *bounds,
        }
    }
}

fn number(n: i128) -> Term {
    Term::Values(vec![(n, TRUE)])
}

fn width(bounds: Interval) -> usize {
    bounds.magnitude() as usize + 1
}

#[derive(Default)]
pub struct Blaster {
    terms: FxHashMap<Expr, Term>,
}

impl Blaster {
    /// The literal for a comparison of integers, given literals for the tests in it.
    pub fn compare(
        &mut self,
        gates: &mut Gates,
        domain: &Domain,
        tests: &FxHashMap<Expr, Lit>,
        atom: &Expr,
    ) -> Lit {
        let [a, b] = [0, 1].map(|i| self.term(gates, domain, tests, &atom.args()[i]));
        match atom.op() {
            Some(Op::Eq) => gates.equal(&a, &b),
            Some(Op::Le) => gates.at_most(&a, &b),
            _ => -gates.at_most(&b, &a),
        }
    }

    pub fn value(&self, gates: &Gates, var: Var) -> Option<i128> {
        Some(match self.terms.get(&Expr::var(var))? {
            Term::Values(values) => values.iter().find(|(_, lit)| gates.embedded_value(*lit))?.0,
            Term::Bits(bits, _) => {
                let sign = -i128::from(gates.embedded_value(*bits.last()?));
                bits.iter()
                    .rev()
                    .fold(sign, |n, bit| n << 1 | i128::from(gates.embedded_value(*bit)))
            }
        })
    }

    fn term(
        &mut self,
        gates: &mut Gates,
        domain: &Domain,
        tests: &FxHashMap<Expr, Lit>,
        expr: &Expr,
    ) -> Term {
        if let Some(term) = self.terms.get(expr) {
            return term.clone();
        }
        let mut operand =
            |gates: &mut Gates, i: usize| self.term(gates, domain, tests, &expr.args()[i]);
        let term = match expr.kind() {
            Kind::Int(n) => Some(number(*n)),
            Kind::Var(var) => domain.range(*var).map(|range| gates.variable(range)),
            Kind::App(Op::Ite, args) => {
                let (a, b) = (operand(gates, 1), operand(gates, 2));
                Some(gates.choose(tests[&args[0]], &a, &b))
            }
            Kind::App(Op::Select, args) => {
                let cells: Vec<Term> = (1..args.len()).map(|at| operand(gates, at)).collect();
                let cases = expr.cases().zip(&cells[1..]);
                Some(cases.fold(cells[0].clone(), |rest, ((test, _), cell)| {
                    gates.choose(tests[&test], cell, &rest)
                }))
            }
            Kind::App(Op::Neg, _) => {
                let a = operand(gates, 0);
                gates.apply(Op::Sub, &number(0), &a)
            }
            Kind::App(op, _) => {
                let (a, b) = (operand(gates, 0), operand(gates, 1));
                gates.apply(*op, &a, &b)
            }
            Kind::Bool(_) => None,
        };
        let term = term.unwrap_or_else(|| {
            gates.refuse(GiveUp::from(Overflow));
            number(0)
        });
        self.terms.insert(expr.clone(), term.clone());
        term
    }
}

impl Gates {
    fn variable(&mut self, range: Interval) -> Term {
        if range.size() > MAX_VALUES {
            let term = Term::Bits((0..width(range)).map(|_| self.fresh()).collect(), range);
            let bounds =
                [self.at_most(&number(range.lo), &term), self.at_most(&term, &number(range.hi))];
            bounds.into_iter().for_each(|bound| self.clause(&[bound]));
            return term;
        }
        // A ladder of literals "at most this value".
        let mut below = -TRUE;
        let values = (range.lo..=range.hi).map(|value| {
            let up_to = if value == range.hi { TRUE } else { self.fresh() };
            self.clause(&[-below, up_to]);
            (value, self.and(vec![up_to, -std::mem::replace(&mut below, up_to)]))
        });
        let values: Vec<_> = values.collect();
        self.clause(&values.iter().map(|(_, lit)| *lit).collect::<Vec<_>>());
        Term::Values(values)
    }

    fn merge(&mut self, cases: Vec<(i128, Lit)>) -> Term {
        let mut by_value: BTreeMap<i128, Vec<Lit>> = BTreeMap::new();
        cases.into_iter().for_each(|(value, lit)| by_value.entry(value).or_default().push(lit));
        Term::Values(by_value.into_iter().map(|(value, lits)| (value, self.or(lits))).collect())
    }

    fn bits(&mut self, term: &Term, width: usize) -> Vec<Lit> {
        let bit = |i: usize| match term {
            Term::Bits(bits, _) => bits[i.min(bits.len() - 1)],
            Term::Values(values) => self.or(values
                .iter()
                .filter(|(n, _)| n >> i.min(127) & 1 == 1)
                .map(|v| v.1)
                .collect()),
        };
        (0..width).map(bit).collect()
    }

    fn sum(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
        let digit = |(a, b): (&Lit, &Lit)| {
            let differ = self.xor(*a, *b);
            let digit = self.xor(differ, carry);
            carry = self.ite(differ, carry, *a);
            digit
        };
        a.iter().zip(b).map(digit).collect()
    }

    fn choose(&mut self, test: Lit, a: &Term, b: &Term) -> Term {
        if let (Term::Values(yes), Term::Values(no)) = (a, b) {
            let cases = yes.iter().map(|v| (v, test)).chain(no.iter().map(|v| (v, -test)));
            let cases =
                cases.map(|((value, lit), side)| (*value, self.and(vec![*lit, side]))).collect();
            return self.merge(cases);
        }
        let bounds = a.bounds().hull(b.bounds());
        let (a, b) = (self.bits(a, width(bounds)), self.bits(b, width(bounds)));
        Term::Bits(a.into_iter().zip(b).map(|(a, b)| self.ite(test, a, b)).collect(), bounds)
    }

    fn apply(&mut self, op: Op, a: &Term, b: &Term) -> Option<Term> {
        if let (Term::Values(left), Term::Values(right)) = (a, b)
            && left.len() * right.len() <= MAX_TABLE
        {
            let mut cases = Vec::new();
            for ((x, is_x), (y, is_y)) in
                left.iter().flat_map(|l| right.iter().map(move |r| (l, r)))
            {
                let value = Expr::binary(op, &Expr::int(*x), &Expr::int(*y))
                    .eval(&|_| Value::Int(0))
                    .ok()?;
                cases.push((value.number(), self.and(vec![*is_x, *is_y])));
            }
            return Some(self.merge(cases));
        }
        if let Op::Bits(op) = op {
            return self.bitwise(op, a, b);
        }
        if matches!(op, Op::Div | Op::Mod) {
            return self
                .divide(a, b)
                .map(|(quotient, remainder)| if op == Op::Div { quotient } else { remainder });
        }
        let bounds = Interval::apply(op, a.bounds(), b.bounds())?;
        let (a, b) = (self.bits(a, width(bounds)), self.bits(b, width(bounds)));
        let bits = match op {
            Op::Add => self.sum(&a, &b, -TRUE),
            Op::Sub => self.sum(&a, &b.iter().map(|bit| -bit).collect::<Vec<_>>(), TRUE),
            _ => (0..b.len()).fold(vec![-TRUE; a.len()], |total, shift| {
                let shifted = |i: usize| {
                    i.checked_sub(shift).map_or(-TRUE, |j| self.and(vec![a[j], b[shift]]))
                };
                let row: Vec<Lit> = (0..a.len()).map(shifted).collect();
                self.sum(&total, &row, -TRUE)
            }),
        };
        Some(Term::Bits(bits, bounds))
    }

    fn bitwise(&mut self, op: BitOp, a: &Term, b: &Term) -> Option<Term> {
        let bounds = Interval::apply(Op::Bits(op), a.bounds(), b.bounds())?;
        let width = width(bounds);
        if op.is_shift() {
            return Some(Term::Bits(self.shifted(op, a, b, width), bounds));
        }
        let pairs = self.bits(a, width).into_iter().zip(self.bits(b, width));
        let bits = pairs.map(|(a, b)| match op {
            BitOp::And => self.and(vec![a, b]),
            BitOp::Or => self.or(vec![a, b]),
            _ => self.xor(a, b),
        });
        Some(Term::Bits(bits.collect(), bounds))
    }

    /// Each bit of the count shifts by its weight, unless the count is negative.
    fn shifted(&mut self, op: BitOp, a: &Term, count: &Term, wanted: usize) -> Vec<Lit> {
        let mut bits = self.bits(a, wanted.max(width(a.bounds())));
        let digits = self.bits(count, width(count.bounds()));
        let (sign, last) = (digits[digits.len() - 1], bits.len() - 1);
        for (weight, digit) in digits[..digits.len() - 1].iter().enumerate() {
            let (applies, by) = (self.and(vec![*digit, -sign]), 1 << weight.min(8));
            let moved = |at: usize| match op {
                BitOp::Left => at.checked_sub(by).map_or(-TRUE, |from| bits[from]),
                _ => bits[last.min(at + by)],
            };
            bits = (0..=last).map(|at| self.ite(applies, moved(at), bits[at])).collect();
        }
        bits.truncate(wanted);
        bits
    }

    /// Guesses the quotient, and constrains it by the remainder that it leaves.
    fn divide(&mut self, a: &Term, b: &Term) -> Option<(Term, Term)> {
        let quotient = self.variable(Interval::apply(Op::Div, a.bounds(), b.bounds())?);
        let whole = self.apply(Op::Mul, &quotient, b)?;
        let remainder = self.apply(Op::Sub, a, &whole)?;
        let zero = number(0);
        let (positive, negative) = (-self.at_most(b, &zero), -self.at_most(&zero, b));
        let facts = [
            (positive, self.at_most(&zero, &remainder)),
            (positive, -self.at_most(b, &remainder)),
            (negative, self.at_most(&remainder, &zero)),
            (negative, -self.at_most(&remainder, b)),
            (self.equal(b, &zero), self.equal(&quotient, &zero)),
        ];
        facts.into_iter().for_each(|(case, fact)| self.clause(&[-case, fact]));
        // The difference has far wider bounds than a remainder can have, and they would grow with
        // each nesting.
        let bounds = Interval::apply(Op::Mod, a.bounds(), b.bounds())?;
        let remainder = match remainder {
            Term::Values(values) => Term::Values(values),
            bits => Term::Bits(self.bits(&bits, width(bounds)), bounds),
        };
        Some((quotient, remainder))
    }

    fn tabulate(
        &mut self,
        a: &[(i128, Lit)],
        b: &[(i128, Lit)],
        holds: impl Fn(i128, i128) -> bool,
    ) -> Lit {
        let mut rows = Vec::new();
        for (x, is_x) in a {
            let (yes, no): (Vec<_>, Vec<_>) = b.iter().partition(|(y, _)| holds(*x, *y));
            let any = if no.is_empty() {
                TRUE
            } else {
                self.or(yes.into_iter().map(|v: (i128, Lit)| v.1).collect())
            };
            rows.push((*is_x, any));
        }
        if rows.iter().all(|row| row.1 == TRUE) {
            return TRUE;
        }
        let rows = rows.into_iter().map(|(is_x, any)| self.and(vec![is_x, any])).collect();
        self.or(rows)
    }

    fn aligned(&mut self, a: &Term, b: &Term) -> Vec<(Lit, Lit)> {
        let width = width(a.bounds().hull(b.bounds()));
        self.bits(a, width).into_iter().zip(self.bits(b, width)).collect()
    }

    fn equal(&mut self, a: &Term, b: &Term) -> Lit {
        if let (Term::Values(a), Term::Values(b)) = (a, b) {
            return self.tabulate(a, b, |x, y| x == y);
        }
        let same = self.aligned(a, b).into_iter().map(|(a, b)| -self.xor(a, b)).collect();
        self.and(same)
    }

    fn at_most(&mut self, a: &Term, b: &Term) -> Lit {
        if let (Term::Values(a), Term::Values(b)) = (a, b) {
            return self.tabulate(a, b, |x, y| x <= y);
        }
        let pairs = self.aligned(a, b);
        let sign = pairs.len() - 1;
        pairs.into_iter().enumerate().fold(constant(true), |lower, (i, (a, b))| {
            let differ = self.xor(a, b);
            self.ite(differ, if i == sign { a } else { b }, lower)
        })
    }
}
