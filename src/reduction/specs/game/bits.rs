//! Formulas over cells with finitely many values, as decision diagrams over the cells' bits.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::diagram::{Diagrams, Function, Level, NO, YES};
use crate::language::logic::{Expr, Interval, Kind, Op, Sort, Time, Value, Var};

/// The copies of the state. The copies of one bit are neighbours in the order.
pub const TIMES: [Time; 4] = [Time::Old, Time::Now, Time::Next, Time::Copy(0)];
/// The bits of a cell or of a term.
const MAX_WIDTH: usize = 100;
/// The bits of one copy of the state. Operations on diagrams recurse through all levels.
const MAX_BITS: usize = 4_000;

/// A number in two's complement, lowest bit first. The last bit repeats for ever.
type Number = Vec<Function>;

fn digit(number: &Number, at: usize) -> Function {
    number[at.min(number.len() - 1)]
}

fn constant(value: i128) -> Number {
    trimmed((0..128).map(|at| if value >> at & 1 == 1 { YES } else { NO }).collect())
}

fn trimmed(mut number: Number) -> Number {
    while matches!(number[..], [.., before, last] if before == last) {
        number.pop();
    }
    number
}

pub fn time_of(level: Level) -> Time {
    TIMES[level as usize % TIMES.len()]
}

/// The level of the same bit at another time.
pub fn at_time(level: Level, time: Time) -> Level {
    let copy = TIMES.iter().position(|known| *known == time).expect("there is a copy for it");
    level - level % TIMES.len() as Level + copy as Level
}

pub struct Bits {
    pub diagrams: Diagrams,
    /// By cell: its range, and the levels of its distance from the least value, lowest bit first.
    cells: BTreeMap<usize, (Interval, Vec<Level>)>,
    formulas: FxHashMap<Expr, Function>,
    numbers: FxHashMap<Expr, Number>,
}

/// The cells in groups, such that each comparison in the formulas is within one group.
fn groups(cells: &[(Var, Interval)], formulas: &[&Expr]) -> Vec<Vec<usize>> {
    let index = |var: Var| cells.iter().position(|(known, _)| known.cell == var.cell);
    let mut compared = UnionFind::new(cells.len());
    for formula in formulas {
        formula.walk(&mut |part| {
            let is_comparison = part.is_atom() || part.op() == Some(Op::Eq);
            let own = Vec::from_iter(is_comparison.then(|| part.vars()).into_iter().flatten());
            for pair in Vec::from_iter(own.into_iter().filter_map(index)).windows(2) {
                compared.union(pair[0], pair[1]);
            }
        });
    }
    let mut groups = indexmap::IndexMap::<usize, Vec<usize>>::new();
    (0..cells.len()).for_each(|at| groups.entry(compared.find(at)).or_default().push(at));
    groups.into_values().collect()
}

impl Bits {
    /// A Boolean has the range from 0 to 1. None if there are too many bits.
    pub fn new(cells: &[(Var, Interval)], formulas: &[&Expr]) -> Option<Bits> {
        let width = |range: Interval| (128 - (range.size() - 1).leading_zeros()) as usize;
        let widths: Vec<usize> = cells.iter().map(|(_, range)| width(*range)).collect();
        if widths.iter().any(|bits| *bits > MAX_WIDTH) || widths.iter().sum::<usize>() > MAX_BITS {
            return None;
        }
        // Cells that are compared have their bits in turn, from the highest down.
        let (mut levels, mut next) = (vec![Vec::new(); cells.len()], 0);
        for group in groups(cells, formulas) {
            for place in (0..MAX_WIDTH).rev() {
                for at in group.iter().filter(|at| place < widths[**at]) {
                    levels[*at].insert(0, next);
                    next += TIMES.len() as Level;
                }
            }
        }
        let cells = cells.iter().zip(levels).map(|((var, range), own)| (var.cell, (*range, own)));
        Some(Bits {
            diagrams: Diagrams::new(),
            cells: cells.collect(),
            formulas: FxHashMap::default(),
            numbers: FxHashMap::default(),
        })
    }

    /// The value of a cell at a time, if just these bits are set.
    pub fn value(&self, var: Var, set: &[Level]) -> Value {
        let (range, levels) = &self.cells[&var.cell];
        let is_set = |(_, level): &(usize, &Level)| set.contains(&at_time(**level, var.time));
        let distance: i128 = levels.iter().enumerate().filter(is_set).map(|(at, _)| 1 << at).sum();
        Value::of_number(var.sort, range.lo + distance)
    }

    /// None if it speaks of sets, or has a very large term.
    pub fn formula(&mut self, formula: &Expr) -> Option<Function> {
        if let Some(known) = self.formulas.get(formula) {
            return Some(*known);
        }
        let result = match formula.kind() {
            Kind::Bool(truth) => [NO, YES][usize::from(*truth)],
            Kind::Var(var) if var.sort == Sort::Bool => self.variable(*var)[0],
            Kind::App(op, args) if formula.is_atom() => {
                let [a, b] = [self.number(&args[0])?, self.number(&args[1])?];
                self.compare(*op, &a, &b)
            }
            Kind::App(op, args) => {
                let parts = args.iter().map(|arg| self.formula(arg)).collect::<Option<Vec<_>>>()?;
                let diagrams = &mut self.diagrams;
                match (op, &parts[..]) {
                    (Op::Not, [a]) => diagrams.not(*a),
                    (Op::And, _) => parts.iter().fold(YES, |all, it| diagrams.and(all, *it)),
                    (Op::Or, _) => parts.iter().fold(NO, |any, it| diagrams.or(any, *it)),
                    (Op::Implies, [a, b]) => diagrams.choose(*a, *b, YES),
                    (Op::Eq, [a, b]) => diagrams.same(*a, *b),
                    (Op::Ite, [test, a, b]) => diagrams.choose(*test, *a, *b),
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.formulas.insert(formula.clone(), result);
        Some(result)
    }

    fn variable(&mut self, var: Var) -> Number {
        let (range, levels) = self.cells[&var.cell].clone();
        let bits = levels.into_iter().map(|level| self.diagrams.bit(at_time(level, var.time)));
        let distance = bits.chain([NO]).collect();
        self.sum(&distance, &constant(range.lo), NO)
    }

    fn number(&mut self, term: &Expr) -> Option<Number> {
        if let Some(known) = self.numbers.get(term) {
            return Some(known.clone());
        }
        let result = match term.kind() {
            _ if term.sort() != Sort::Int => return None,
            Kind::Int(value) => constant(*value),
            Kind::Var(var) => self.variable(*var),
            Kind::App(Op::Ite, args) => {
                let (test, a) = (self.formula(&args[0])?, self.number(&args[1])?);
                let b = self.number(&args[2])?;
                self.either(test, &a, &b)
            }
            Kind::App(op, args) => {
                let parts = args.iter().map(|arg| self.number(arg)).collect::<Option<Vec<_>>>()?;
                match (op, &parts[..]) {
                    (Op::Add, [a, b]) => self.sum(a, b, NO),
                    (Op::Sub, [a, b]) => self.difference(a, b),
                    (Op::Neg, [a]) => self.difference(&constant(0), a),
                    (Op::Mul, [a, b]) => self.product(a, b),
                    (Op::Div, [a, b]) => self.divided(a, b).0,
                    (Op::Mod, [a, b]) => self.divided(a, b).1,
                    _ => return None,
                }
            }
            Kind::Bool(_) => return None,
        };
        self.numbers.insert(term.clone(), result.clone());
        (result.len() <= MAX_WIDTH).then_some(result)
    }

    fn compare(&mut self, op: Op, a: &Number, b: &Number) -> Function {
        match op {
            Op::Lt => digit(&self.difference(a, b), usize::MAX),
            Op::Le => {
                let above = self.compare(Op::Lt, b, a);
                self.diagrams.not(above)
            }
            _ => (0..a.len().max(b.len())).fold(YES, |all, at| {
                let same = self.diagrams.same(digit(a, at), digit(b, at));
                self.diagrams.and(all, same)
            }),
        }
    }

    fn either(&mut self, test: Function, a: &Number, b: &Number) -> Number {
        let places = 0..a.len().max(b.len());
        trimmed(places.map(|at| self.diagrams.choose(test, digit(a, at), digit(b, at))).collect())
    }

    fn sum(&mut self, a: &Number, b: &Number, mut carry: Function) -> Number {
        let mut digits = Vec::new();
        for at in 0..=a.len().max(b.len()) {
            let alike = self.diagrams.same(digit(a, at), digit(b, at));
            digits.push(self.diagrams.same(alike, carry));
            carry = self.diagrams.choose(alike, digit(a, at), carry);
        }
        trimmed(digits)
    }

    fn difference(&mut self, a: &Number, b: &Number) -> Number {
        let inverse = b.iter().map(|bit| self.diagrams.not(*bit)).collect();
        self.sum(a, &inverse, YES)
    }

    fn product(&mut self, a: &Number, b: &Number) -> Number {
        let mut total = constant(0);
        for (at, bit) in b.iter().enumerate() {
            let part = self.either(*bit, &[&vec![NO; at][..], a].concat(), &constant(0));
            // The last bit has a negative weight.
            let is_sign = at + 1 == b.len();
            total =
                if is_sign { self.difference(&total, &part) } else { self.sum(&total, &part, NO) };
        }
        total
    }

    fn negated_if(&mut self, test: Function, number: &Number) -> Number {
        let negated = self.difference(&constant(0), number);
        self.either(test, &negated, number)
    }

    /// The quotient, rounded down, and the remainder. By 0 they are 0 and the dividend.
    fn divided(&mut self, a: &Number, b: &Number) -> (Number, Number) {
        let is_negative = digit(b, usize::MAX);
        let [dividend, divisor] = [a, b].map(|number| self.negated_if(is_negative, number));
        // Long division. The sign stands for -1, which has the quotient -1.
        let (sign, less_one) =
            (digit(&dividend, usize::MAX), self.sum(&divisor, &constant(-1), NO));
        let (mut quotient, mut rest) = (vec![sign], self.either(sign, &less_one, &constant(0)));
        for bit in dividend.iter().rev().skip(1) {
            rest.insert(0, *bit);
            let (fits, reduced) =
                (self.compare(Op::Le, &divisor, &rest), self.difference(&rest, &divisor));
            rest = self.either(fits, &reduced, &rest);
            quotient.insert(0, fits);
        }
        let (rest, is_zero) =
            (self.negated_if(is_negative, &rest), self.compare(Op::Eq, b, &constant(0)));
        (self.either(is_zero, &constant(0), &quotient), self.either(is_zero, a, &rest))
    }
}
