//! A state that the solver has found, as far as an obligation speaks of it.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::logic::{Expr, Time, Var, floor_mod};
use crate::search::every::samples::evaluate;
use crate::search::every::symbols::{ArrayId, Quantified, Quantifier, Symbol};
use crate::search::every::system::System;

pub type Cell = (ArrayId, Time, Option<i128>);

/// A state in which the invariant holds at the indices that were used, and an obligation fails.
pub struct BadState<'a> {
    system: &'a System<'a>,
    values: FxHashMap<Var, i128>,
    cells: FxHashMap<Cell, i128>,
    /// The values of the terms at which the invariant was used.
    pub indices: IndexSet<i128>,
}

impl<'a> BadState<'a> {
    pub fn new(
        system: &'a System<'a>,
        values: FxHashMap<Var, i128>,
        terms: &[Expr],
    ) -> BadState<'a> {
        let mut state =
            BadState { system, values, cells: FxHashMap::default(), indices: IndexSet::new() };
        state.indices = terms.iter().filter_map(|term| state.value(term)).collect();
        let cells = state
            .values
            .iter()
            .filter_map(|(var, value)| Some((state.cell(*var, &|var| state.symbol(var))?, *value)));
        state.cells = cells.collect();
        state
    }

    fn symbol(&self, var: Var) -> Option<i128> {
        self.values.get(&var).copied()
    }

    /// Of an expression whose symbols the solver has seen.
    pub fn value(&self, expr: &Expr) -> Option<i128> {
        evaluate(expr, &|var| self.symbol(var))
    }

    fn cell(&self, var: Var, read: &dyn Fn(Var) -> Option<i128>) -> Option<Cell> {
        self.system.symbols.with(var, |symbol| match symbol {
            Symbol::Cell { array, time, offset: None } => Some((*array, *time, None)),
            Symbol::Cell { array, time, offset: Some(offset) } => {
                Some((*array, *time, Some(evaluate(offset, &read)?)))
            }
            _ => None,
        })
    }

    /// All known cells but the locals that are dead. `live` is [`System::live_points`].
    pub fn live_cells(&self, live: &BTreeMap<ArrayId, (usize, BTreeSet<i128>)>) -> FxHashSet<Cell> {
        let is_dead = |(id, _, offset): &Cell| {
            let (family, points) = live.get(id)?;
            let index = offset.map_or(Expr::int(0), |it| self.system.index_at(*id, &Expr::int(it)));
            Some(!points.contains(&self.value_at(
                &self.system.point(*family, &index),
                &[],
                None,
            )?))
        };
        self.cells.keys().filter(|cell| is_dead(cell) != Some(true)).copied().collect()
    }

    /// The cells that the formulas read.
    pub fn read_by(&self, formulas: &[&Expr]) -> FxHashSet<Cell> {
        let mut cells = FxHashSet::default();
        for formula in formulas {
            self.system.symbols.visit(formula, false, &mut |var, _| {
                cells.extend(var.as_var().and_then(|var| self.cell(var, &|var| self.symbol(var))));
            });
        }
        cells
    }

    /// The value of an expression with these values for its variables, if it reads only `among`.
    pub fn value_at(
        &self,
        expr: &Expr,
        bound: &[(Var, i128)],
        among: Option<&FxHashSet<Cell>>,
    ) -> Option<i128> {
        evaluate(expr, &|var| self.read(var, bound, among))
    }

    fn read(
        &self,
        var: Var,
        bound: &[(Var, i128)],
        among: Option<&FxHashSet<Cell>>,
    ) -> Option<i128> {
        if let Some((_, value)) = bound.iter().find(|(own, _)| *own == var) {
            return Some(*value);
        }
        self.system.symbols.with(var, |symbol| match symbol {
            Symbol::Cell { .. } => {
                let cell = self.cell(var, &|inner| self.read(inner, bound, among))?;
                let is_allowed = among.is_none_or(|among| among.contains(&cell));
                self.cells.get(&cell).copied().filter(|_| is_allowed)
            }
            Symbol::Remainder { value, divisor } => {
                let value = self.value_at(value, bound, among)?;
                floor_mod(value, self.value_at(divisor, bound, among)?).ok()
            }
            Symbol::Quantified(all) if all.quantifier == Quantifier::Exists => {
                let closed = self.symbol(var).filter(|_| bound.is_empty());
                closed.or_else(|| Some(self.has_witness(all, bound).into()))
            }
            _ => self.symbol(var),
        })
    }

    /// Whether one of the known indices is a witness. Of others the solver has said nothing.
    fn has_witness(&self, all: &Quantified, bound: &[(Var, i128)]) -> bool {
        let claim = Expr::and([all.range.has(&all.variable), all.body.clone()]);
        self.indices.iter().any(|index| {
            let own = all.variable.as_var().map(|var| (var, *index));
            self.value_at(&claim, &Vec::from_iter(bound.iter().copied().chain(own)), None)
                == Some(1)
        })
    }
}
