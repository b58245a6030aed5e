//! Equations that take finer counting: of threads by what they are about to test, and under
//! conditions.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::equations::{Column, Columns, Rows};
use crate::language::logic::{Expr, Op, Time, relations, surviving};
use crate::search::every::samples::{Detail, Samples, Views};
use crate::search::every::system::System;

/// For the terms that are not yet `explained`. Those that get an equation join these.
pub fn equations(system: &System, samples: &Samples, explained: &mut IndexSet<Expr>) -> Vec<Expr> {
    let numbers = system.numbers().into_iter().map(|id| system.any_cell(id, Time::Now));
    let counters = Vec::from_iter(numbers.filter(|number| is_stepped(system, number)));
    if counters.is_empty() || system.families.iter().all(|family| family.is_single) {
        return Vec::new();
    }
    let finest = Views::differ(system, Detail::Comparisons, Detail::Tests);
    let (mut found, mut tables) = (Vec::new(), Vec::new());
    for detail in std::iter::once(Detail::Tests).chain(finest.then_some(Detail::Comparisons)) {
        let columns = Columns::new(system, samples, detail);
        let rows = columns.rows(samples);
        let new =
            columns.equations(&rows).into_iter().filter(|it| explained.insert(it.subject.clone()));
        found.extend(new.filter_map(|it| it.formula(system, samples)));
        tables.push(Table { columns, rows });
    }
    for counter in counters {
        if !explained.contains(&counter)
            && let Some(all) =
                tables.iter().map(|it| it.conditional(&counter)).find(|all| !all.is_empty())
        {
            found.extend(all);
            explained.insert(counter);
        }
    }
    found
}

/// Whether the term is a variable that some step adds to.
fn is_stepped(system: &System, term: &Expr) -> bool {
    let adds = |(place, value): &(Expr, Expr)| {
        place == term && matches!(value.op(), Some(Op::Add | Op::Sub))
    };
    system.assignments.iter().any(adds)
}

struct Table<'a> {
    columns: Columns<'a>,
    rows: Rows,
}

impl Table<'_> {
    /// Equations for the term that hold while no thread is in the middle of an update, or else
    /// under a condition on shared cells.
    fn conditional(&self, term: &Expr) -> Vec<Expr> {
        let all = &self.columns.all;
        let Some(column) =
            all.iter().position(|it| matches!(it, Column::Wanted(own) if own == term))
        else {
            return Vec::new();
        };
        if let Some(formula) = self.between_updates(column) {
            return vec![formula];
        }
        let mut conditions = Vec::new();
        for (at, each) in all.iter().enumerate() {
            if let Column::Wanted(flag) = each
                && flag.op() == Some(Op::Ite)
            {
                conditions
                    .extend([0, 1].map(|truth| (at, truth, flag.args()[0].signed(truth == 1))));
            }
        }
        let holding = |(at, value, condition): (usize, i128, Expr)| {
            let rows = Vec::from_iter(self.rows.iter().filter(|row| row[at] == value));
            let basis = relations(all.len(), rows.iter().copied())?;
            Some(
                condition.implies(&self.counted(&basis, column).filter(|_| varies(&rows, column))?),
            )
        };
        conditions.into_iter().filter_map(holding).collect()
    }

    /// The equation of a basis for this column, if it counts threads.
    fn counted(&self, basis: &[Vec<i128>], column: usize) -> Option<Expr> {
        let is_its = |weights: &&Vec<i128>| weights.iter().rposition(|it| *it != 0) == Some(column);
        let formula = self.columns.equation(basis.iter().find(is_its)?)?.form.is_zero();
        (!self.columns.system.symbols.counts_in(&formula).is_empty()).then_some(formula)
    }

    /// The last thread at a barrier resets the count, and only then lets the others go. Such a view
    /// is one that no two threads have at once. All those that spoil the equation are excepted.
    fn between_updates(&self, column: usize) -> Option<Expr> {
        let all = &self.columns.all;
        let is_sole = |at: &usize| {
            matches!(all[*at], Column::Threads(..)) && self.rows.iter().all(|row| row[*at] <= 1)
        };
        let sole = Vec::from_iter((0..all.len()).filter(is_sole));
        let mut groups: BTreeMap<Vec<usize>, Vec<&Vec<i128>>> = BTreeMap::new();
        for row in &self.rows {
            let taken = sole.iter().copied().filter(|at| row[*at] == 1);
            groups.entry(taken.collect()).or_default().push(row);
        }
        let usual = groups.get(&Vec::new()).filter(|rows| varies(rows, column))?;
        let mut basis = relations(all.len(), usual.iter().copied())?;
        self.counted(&basis, column)?;
        let mut excepted = Vec::new();
        for view in &sole {
            let is_next = |taken: &Vec<usize>| {
                taken.last() == Some(view) && taken.iter().all(|at| !excepted.contains(at))
            };
            let rows = groups.iter().filter(|(taken, _)| is_next(taken)).flat_map(|it| it.1);
            let narrower = surviving(basis.clone(), rows.copied());
            match narrower.filter(|narrower| self.counted(narrower, column).is_some()) {
                Some(narrower) => basis = narrower,
                None => excepted.push(*view),
            }
        }
        let weights = Vec::from_iter((0..all.len()).map(|at| i128::from(excepted.contains(&at))));
        let none_is_excepted = self.columns.form(&weights)?.at_most_zero();
        Some(none_is_excepted.implies(&self.counted(&basis, column)?))
    }
}

/// Whether the column has so many values that an equation for it is no accident.
fn varies(rows: &[&Vec<i128>], column: usize) -> bool {
    BTreeSet::from_iter(rows.iter().map(|row| row[column])).len() > 2
}
