//! Random values, and random states that satisfy a formula.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::certificate::ranges;
use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::language::logic::{Expr, Interval, Sort, Value, Var};
use crate::system::model::Model;
use crate::system::semantics::State;

/// Where the values of an unbounded integer are drawn from.
const SMALL: (i128, i128) = (-4, 12);

/// The time for finding one state.
const PATIENCE: Duration = Duration::from_secs(20);

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    pub fn value(&mut self, sort: Sort, range: Option<Interval>) -> Value {
        let (lo, hi) = range.map_or(SMALL, |range| (range.lo, range.hi));
        match sort {
            Sort::Bool => Value::Bool(self.below(2) == 0),
            Sort::Int => Value::Int(self.0.random_range(lo..=hi)),
            Sort::Set => Value::set((0..4).filter(|_| self.below(2) == 0)),
        }
    }

    /// `state` with random values in the `open` cells, such that `formula` holds of it. The
    /// formula reads no other cell. None if there is no such state.
    pub fn state(
        &mut self,
        model: &Model,
        mut state: State,
        open: &[Var],
        formula: &Expr,
    ) -> Result<Option<State>, GiveUp> {
        for var in open {
            state[var.cell] = self.value(var.sort, model.range(var.cell));
        }
        if formula.holds(&|var| state[var.cell].clone()) == Ok(true) {
            return Ok(Some(state));
        }
        let mut solver = Solver::new(&ranges(model), &Budget::new(PATIENCE))?;
        solver.assert(formula);
        if !solver.solve(&[])? {
            return Ok(None);
        }
        // Each cell keeps its random value if the formula and the cells before it allow that.
        let bound: Vec<Var> = formula.vars().into_iter().collect();
        let mut kept = Vec::new();
        for var in &bound {
            kept.push(solver.lit(&Expr::var(*var).equals(&state[var.cell].to_expr())));
            if !solver.solve(&kept)? {
                kept.pop();
            }
        }
        solver.solve(&kept)?;
        for (var, value) in bound.iter().zip(solver.values(&bound)?) {
            state[var.cell] = value;
        }
        Ok(Some(state))
    }
}
