//! The unknowns of a formula about any number of threads.
//!
//! The solvers know no arrays and no quantifiers. So each read of a cell and each quantified
//! formula is a variable to them, and this table says what the variable stands for.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::language::logic::{Expr, Op, Sort, Time, Var};
use crate::language::typed::ConstantId;

/// An index into [`super::System::arrays`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArrayId(pub usize);

/// The integers from `lo` to `hi`, or all of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub lo: Expr,
    pub hi: Expr,
    /// If it is not, `lo` and `hi` say only which values the samples have.
    pub is_bounded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
    /// The number of values of which the body holds.
    Count,
    Sum,
}

impl Quantifier {
    /// Whether it yields a number.
    pub fn adds(self) -> bool {
        matches!(self, Quantifier::Count | Quantifier::Sum)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub variable: Expr,
    pub range: Range,
    pub body: Expr,
}

impl Quantified {
    pub fn is_count(&self) -> bool {
        self.quantifier == Quantifier::Count
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Parameter(ConstantId),
    /// An arbitrary integer, such as the index of the thread that moves.
    Free(String),
    /// The variable of one quantifier.
    Bound(usize),
    /// A scalar has no offset.
    Cell {
        array: ArrayId,
        time: Time,
        offset: Option<Expr>,
    },
    Choice {
        range: Option<Range>,
        key: Vec<Expr>,
    },
    Quantified(Quantified),
    /// By a divisor that depends on the parameters, which linear arithmetic cannot express.
    Remainder {
        value: Expr,
        divisor: Expr,
    },
}

impl Symbol {
    pub fn is_variable(&self) -> bool {
        matches!(self, Symbol::Free(_) | Symbol::Bound(_))
    }
}

#[derive(Default)]
pub struct Symbols {
    all: RefCell<IndexSet<(Symbol, Sort), FxBuildHasher>>,
    /// By their ranges, and their bodies over the hole.
    counts: RefCell<FxHashMap<(Range, Expr), Expr>>,
}

impl Range {
    pub fn new(lo: Expr, hi: Expr) -> Range {
        Range { lo, hi, is_bounded: true }
    }

    pub fn everything() -> Range {
        Range { lo: Expr::int(-1), hi: Expr::int(4), is_bounded: false }
    }

    /// In the words of the library's laws.
    pub fn has(&self, value: &Expr) -> Expr {
        match self.is_bounded {
            true => all_of(vec![self.lo.at_most(value), value.at_most(&self.hi)]),
            false => Expr::bool(true),
        }
    }

    /// The number of its values, unless it is empty.
    pub fn size(&self) -> Expr {
        plus(&minus(&self.hi, &self.lo), &Expr::int(1))
    }

    pub fn shares_parameter(&self, other: &Range) -> bool {
        let [own, others] = [self, other].map(|range| Expr::vars_of([&range.lo, &range.hi]));
        !own.is_disjoint(&others)
    }

    /// Its ends, if they do not depend on the parameters.
    pub fn fixed(&self) -> Option<(i128, i128)> {
        let ends = (self.lo.constant()?.number(), self.hi.constant()?.number());
        self.is_bounded.then_some(ends)
    }
}

// The kernel instantiates a formula by substitution alone, so formulas are built as they are
// written, and never simplified.

pub fn all_of(mut parts: Vec<Expr>) -> Expr {
    match parts.len() {
        0 => Expr::bool(true),
        1 => parts.remove(0),
        _ => Expr::app(Op::And, parts),
    }
}

pub fn any_of(mut parts: Vec<Expr>) -> Expr {
    match parts.len() {
        0 => Expr::bool(false),
        1 => parts.remove(0),
        _ => Expr::app(Op::Or, parts),
    }
}

pub fn negated(formula: &Expr) -> Expr {
    Expr::app(Op::Not, vec![formula.clone()])
}

pub fn implies(premise: &Expr, conclusion: &Expr) -> Expr {
    Expr::binary(Op::Implies, premise, conclusion)
}

pub fn conditional(test: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
    Expr::app(Op::Ite, vec![test.clone(), then.clone(), otherwise.clone()])
}

pub fn less(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Lt, a, b)
}

pub fn plus(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Add, a, b)
}

pub fn minus(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Sub, a, b)
}

/// The second number is less than the first, which is positive.
pub fn falls(before: &Expr, after: &Expr) -> Expr {
    all_of(vec![less(after, before), less(&Expr::int(0), before)])
}

/// 1 if the formula holds, and 0 if not.
pub fn indicator(formula: &Expr) -> Expr {
    conditional(formula, &Expr::int(1), &Expr::int(0))
}

impl Symbols {
    pub fn of(&self, symbol: Symbol, sort: Sort) -> Expr {
        let (cell, _) = self.all.borrow_mut().insert_full((symbol, sort));
        Expr::var(Var { cell, time: Time::Now, sort })
    }

    pub fn get(&self, var: Var) -> Symbol {
        self.all.borrow()[var.cell].0.clone()
    }

    /// As [`Symbols::get`], for work that makes no new symbol.
    pub fn with<T>(&self, var: Var, work: impl FnOnce(&Symbol) -> T) -> T {
        work(&self.all.borrow()[var.cell].0)
    }

    pub fn free(&self, name: &str) -> Expr {
        self.of(Symbol::Free(name.into()), Sort::Int)
    }

    /// Stands for the offset of an arbitrary cell, in a description of a whole array.
    pub fn hole(&self) -> Expr {
        self.free("k")
    }

    pub fn new_bound(&self) -> Expr {
        let number = self.all.borrow().len();
        self.of(Symbol::Bound(number), Sort::Int)
    }

    pub fn quantified(&self, quantified: Quantified) -> Expr {
        let sort = if quantified.quantifier.adds() { Sort::Int } else { Sort::Bool };
        self.of(Symbol::Quantified(quantified), sort)
    }

    pub fn quantify(
        &self,
        quantifier: Quantifier,
        range: &Range,
        body: impl FnOnce(&Expr) -> Expr,
    ) -> Expr {
        let variable = self.new_bound();
        let body = body(&variable);
        self.quantified(Quantified { quantifier, variable, range: range.clone(), body })
    }

    /// The number of values of which the body holds. Equal counts get one symbol.
    pub fn count(&self, range: &Range, body: impl Fn(&Expr) -> Expr) -> Expr {
        let key = (range.clone(), body(&self.hole()));
        let known = self.counts.borrow().get(&key).cloned();
        let count = known.unwrap_or_else(|| self.quantify(Quantifier::Count, range, body));
        self.counts.borrow_mut().insert(key, count.clone());
        count
    }

    /// The counts in the expression that have no free variable.
    pub fn counts_in(&self, expr: &Expr) -> Vec<(Expr, Quantified)> {
        let mut all = self.quantified_in(expr);
        all.retain(|(whole, it)| it.is_count() && self.is_closed(whole));
        all
    }

    /// Replaces symbols from the inside out, in offsets and under quantifiers too.
    pub fn replace(&self, expr: &Expr, change: &dyn Fn(&Symbol) -> Option<Expr>) -> Expr {
        let inner = |part: &Expr| self.replace(part, change);
        let range = |range: &Range| Range { lo: inner(&range.lo), hi: inner(&range.hi), ..*range };
        expr.substitute(&|var| {
            let symbol = match self.get(var) {
                Symbol::Cell { array, time, offset: Some(offset) } => {
                    Symbol::Cell { array, time, offset: Some(inner(&offset)) }
                }
                Symbol::Choice { range: ends, key } => Symbol::Choice {
                    range: ends.as_ref().map(range),
                    key: key.iter().map(inner).collect(),
                },
                Symbol::Quantified(all) => Symbol::Quantified(Quantified {
                    range: range(&all.range),
                    body: inner(&all.body),
                    ..all
                }),
                Symbol::Remainder { value, divisor } => {
                    Symbol::Remainder { value: inner(&value), divisor }
                }
                plain => return change(&plain),
            };
            change(&symbol).or_else(|| Some(self.of(symbol, var.sort)))
        })
    }

    /// Puts each value in place of its variable, all at once.
    pub fn bind(&self, expr: &Expr, variables: &[Expr], values: &[Expr]) -> Expr {
        let names: Vec<Symbol> =
            variables.iter().filter_map(|v| Some(self.get(v.as_var()?))).collect();
        self.replace(expr, &|symbol| {
            Some(values[names.iter().position(|name| name == symbol)?].clone())
        })
    }

    pub fn bind_one(&self, expr: &Expr, variable: &Expr, value: &Expr) -> Expr {
        self.bind(expr, std::slice::from_ref(variable), std::slice::from_ref(value))
    }

    /// The formula for all values of these variables, the first outermost.
    pub fn for_all<'b>(
        &self,
        binders: impl DoubleEndedIterator<Item = (&'b Expr, &'b Range)>,
        formula: Expr,
    ) -> Expr {
        binders.rfold(formula, |body, (variable, range)| {
            self.quantify(Quantifier::Forall, range, |value| self.bind_one(&body, variable, value))
        })
    }

    /// The quantified formula, count or sum that the expression is.
    pub fn as_quantified(&self, expr: &Expr) -> Option<Quantified> {
        if let Symbol::Quantified(all) = self.get(expr.as_var()?) { Some(all) } else { None }
    }

    /// The outermost quantified formulas, counts and sums in the expression.
    pub fn quantified_in(&self, expr: &Expr) -> Vec<(Expr, Quantified)> {
        let vars = expr.vars().into_iter().map(Expr::var);
        vars.filter_map(|var| Some((var.clone(), self.as_quantified(&var)?))).collect()
    }

    /// Whether it has no variable but those of its own quantifiers.
    pub fn is_closed(&self, expr: &Expr) -> bool {
        let (mut used, mut bound) = (Vec::new(), Vec::new());
        self.visit(expr, true, &mut |var, symbol| match symbol {
            Symbol::Quantified(all) => {
                bound.push(all.variable.clone());
                let ends = Expr::vars_of([&all.range.lo, &all.range.hi]).into_iter();
                used.extend(ends.filter(|end| self.get(*end).is_variable()).map(Expr::var));
            }
            _ => used.extend(symbol.is_variable().then(|| var.clone())),
        });
        used.iter().all(|var| bound.contains(var))
    }

    pub fn instance(&self, quantified: &Quantified, value: &Expr) -> Expr {
        self.bind_one(&quantified.body, &quantified.variable, value)
    }

    /// Visits each symbol, and those in the offsets of cells; with `deep`, those under quantifiers.
    pub fn visit(&self, expr: &Expr, deep: bool, found: &mut dyn FnMut(&Expr, &Symbol)) {
        for var in expr.vars() {
            let symbol = self.get(var);
            found(&Expr::var(var), &symbol);
            match &symbol {
                Symbol::Cell { offset: Some(offset), .. } => self.visit(offset, deep, found),
                Symbol::Remainder { value, .. } => self.visit(value, deep, found),
                Symbol::Quantified(all) if deep => self.visit(&all.body, deep, found),
                _ => {}
            }
        }
    }

    pub fn mentions(&self, expr: &Expr, wanted: &dyn Fn(&Expr, &Symbol) -> bool) -> bool {
        let mut found = false;
        self.visit(expr, true, &mut |var, symbol| found |= wanted(var, symbol));
        found
    }
}
