//! The values of formulas in the states of one instance.

use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::language::logic::{Expr, Sort, Time, Value, Var, floor_mod};
use crate::search::config::every_samples::{FIRST_FEW, MAX_CELLS, MAX_VALUES};
use crate::search::every::symbols::{ArrayId, Quantified, Quantifier, Range, Symbol};
use crate::search::every::system::System;

/// The cells of all arrays, one array after the other. Truth values are 0 and 1.
pub type State = Vec<i128>;

#[derive(Clone)]
pub struct Layout {
    /// In the order of the model's parameters.
    pub parameters: Vec<i128>,
    /// For each array: the position of its first cell, and its offsets.
    arrays: Vec<(usize, std::ops::Range<i128>)>,
}

impl Layout {
    pub fn new(system: &System, parameters: &[i128]) -> Option<Layout> {
        let mut layout = Layout { parameters: parameters.to_vec(), arrays: Vec::new() };
        for id in system.array_ids() {
            let frame = Frame::new(system, &layout, &[]);
            let offsets = match system.array(id).indices.as_ref().map(|range| frame.ends(range)) {
                None => 0..1,
                Some((lo, hi)) if system.is_register(id) || system.is_function(id) => {
                    lo..hi.checked_add(1)?.max(lo)
                }
                Some((lo, hi)) => 0..hi.checked_sub(lo)?.checked_add(1)?.max(1),
            };
            if offsets.end.checked_sub(offsets.start)? > MAX_CELLS - layout.size() as i128 {
                return None;
            }
            layout.arrays.push((layout.size(), offsets));
        }
        Some(layout)
    }

    pub fn size(&self) -> usize {
        self.arrays
            .last()
            .map_or(0, |(first, offsets)| first + (offsets.end - offsets.start) as usize)
    }

    pub fn offsets(&self, array: ArrayId) -> std::ops::Range<i128> {
        self.arrays[array.0].1.clone()
    }

    /// For each two positions, a hash of the cells there in all arrays, and of the scalars.
    pub fn pairs(&self, state: &State) -> Vec<u64> {
        let lengths = self.arrays.iter().map(|(first, it)| (*first, (it.end - it.start) as usize));
        let column = |at: usize| {
            let cell = |(first, length): (usize, usize)| state[first + at.min(length.max(1) - 1)];
            let cells = lengths.clone().filter(|(_, length)| *length > 0).map(cell);
            FxBuildHasher.hash_one((at, Vec::from_iter(cells)))
        };
        let longest = lengths.clone().map(|(_, length)| length).max().unwrap_or(0);
        let columns = Vec::from_iter((0..longest.max(2)).map(column));
        let earlier = |at: usize| columns[..at].iter().map(move |other| (*other, at));
        (0..columns.len())
            .flat_map(earlier)
            .map(|(a, b)| FxBuildHasher.hash_one((a, columns[b])))
            .collect()
    }

    /// Any offset that the array lacks is its first.
    pub fn position(&self, array: ArrayId, offset: i128) -> usize {
        let (first, offsets) = &self.arrays[array.0];
        first + if offsets.contains(&offset) { (offset - offsets.start) as usize } else { 0 }
    }
}

/// The value of an expression, given those of its variables.
pub fn evaluate(expr: &Expr, read: &impl Fn(Var) -> Option<i128>) -> Option<i128> {
    let is_known = Cell::new(true);
    let value = expr.eval(&|var| {
        let number = read(var).unwrap_or_else(|| is_known.replace(false).into());
        if var.sort == Sort::Bool { Value::Bool(number != 0) } else { Value::Int(number) }
    });
    value.ok().filter(|_| is_known.get()).map(|value| value.number())
}

/// A state, with values for the free variables of a formula.
pub struct Frame<'a> {
    pub(super) system: &'a System<'a>,
    pub(super) layout: &'a Layout,
    now: &'a [i128],
    /// For `Next` and `Old`.
    other: &'a [i128],
    bound: RefCell<Vec<(Var, i128)>>,
    /// Decides the choices.
    pub seed: u64,
    /// A cell has been read that its array has, and the samples lack.
    pub has_strayed: Cell<bool>,
}

impl<'a> Frame<'a> {
    pub fn new(system: &'a System<'a>, layout: &'a Layout, now: &'a [i128]) -> Frame<'a> {
        let (bound, has_strayed) = Default::default();
        Frame { system, layout, now, other: now, bound, seed: 0, has_strayed }
    }

    /// The frame in which reads at any time but `Now` go to `other`.
    pub fn beside(self, other: &'a [i128]) -> Frame<'a> {
        Frame { other, ..self }
    }

    pub fn bind(&self, variable: &Expr, value: i128) {
        self.bound.borrow_mut().extend(variable.as_var().map(|var| (var, value)));
    }

    pub fn with<T>(&self, variable: &Expr, value: i128, work: impl FnOnce() -> T) -> T {
        self.bind(variable, value);
        let result = work();
        self.bound.borrow_mut().pop();
        result
    }

    /// The least and the greatest value of a range that the samples have.
    pub fn ends(&self, range: &Range) -> (i128, i128) {
        let (lo, hi) = (self.value(&range.lo), self.value(&range.hi));
        (lo, if hi.saturating_sub(lo) < MAX_VALUES { hi } else { lo + FIRST_FEW - 1 })
    }

    pub fn holds(&self, formula: &Expr) -> bool {
        self.value(formula) != 0
    }

    /// These values only guide guesses, so one that overflows may as well be 0.
    pub fn value(&self, expr: &Expr) -> i128 {
        evaluate(expr, &|var| self.system.symbols.with(var, |symbol| self.read(var, symbol)))
            .unwrap_or(0)
    }

    fn read(&self, var: Var, symbol: &Symbol) -> Option<i128> {
        match symbol {
            Symbol::Parameter(id) => Some(
                self.layout.parameters
                    [self.system.stated.parameters().position(|(own, _)| own == *id)?],
            ),
            Symbol::Free(_) | Symbol::Bound(_) => {
                Some(self.bound.borrow().iter().rfind(|(own, _)| *own == var)?.1)
            }
            Symbol::Cell { array, time, offset } => {
                let offset = offset.as_ref().map_or(0, |offset| self.value(offset));
                if !self.layout.offsets(*array).contains(&offset) {
                    let length = self.system.array(*array).length.as_ref();
                    if length.is_none_or(|length| (0..self.value(length)).contains(&offset)) {
                        self.has_strayed.set(true);
                    }
                }
                let position = self.layout.position(*array, offset);
                (if *time == Time::Now { self.now } else { self.other }).get(position).copied()
            }
            Symbol::Choice { range, key } => {
                let key: Vec<i128> = key.iter().map(|part| self.value(part)).collect();
                let (lo, hi) = match range {
                    Some(range) => self.ends(range),
                    None if var.sort == Sort::Bool => (0, 1),
                    None => (-1, 4),
                };
                let size = hi.checked_sub(lo)?.checked_add(1)?.max(1);
                Some(lo + i128::from(FxBuildHasher.hash_one((key, self.seed))) % size)
            }
            Symbol::Quantified(all) => Some(self.quantified(all)),
            Symbol::Remainder { value, divisor } => {
                floor_mod(self.value(value), self.value(divisor)).ok()
            }
        }
    }

    fn quantified(&self, all: &Quantified) -> i128 {
        let (lo, hi) = self.ends(&all.range);
        let mut values =
            (lo..=hi).map(|value| self.with(&all.variable, value, || self.value(&all.body)));
        match all.quantifier {
            Quantifier::Forall => values.all(|truth| truth != 0).into(),
            Quantifier::Exists => values.any(|truth| truth != 0).into(),
            Quantifier::Count | Quantifier::Sum => values.fold(0, i128::saturating_add),
        }
    }
}
