//! Lists states by brute force.

use super::grammar::{ELEMENTS, INTEGERS};
use crate::language::logic::{Expr, Sort, Time, Value, Var};
use crate::system::model::{Model, Stmt, StmtKind};
use crate::system::semantics::{Picks, Redex, State};

/// The most combinations of picks that are tried in one step.
const MAX_PICKS: usize = 500;

/// Whether `formula` holds, reading `Now` in `now` and any other time in `other`.
pub fn holds(formula: &Expr, now: &State, other: &State) -> bool {
    let read = |var: Var| (if var.time == Time::Now { now } else { other })[var.cell].clone();
    formula.holds(&read).expect("explored values are small")
}

fn values(model: &Model, var: Var) -> Vec<Value> {
    match (var.sort, model.range(var.cell)) {
        (Sort::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
        (Sort::Int, Some(range)) => (range.lo..=range.hi).map(Value::Int).collect(),
        (Sort::Int, None) => INTEGERS.map(Value::Int).into(),
        (Sort::Set, _) => (0..1 << ELEMENTS.len())
            .map(|bits| Value::set(ELEMENTS.into_iter().filter(|element| bits >> element & 1 == 1)))
            .collect(),
    }
}

/// `base`, with each of the cells that are `free` set to each of its values.
pub fn variations(model: &Model, base: &State, free: impl Fn(Var) -> bool) -> Vec<State> {
    model.cells().skip(1).filter(|var| free(*var)).fold(vec![base.clone()], |states, var| {
        let values = values(model, var);
        let with = |state: &State, value: &Value| {
            let mut state = state.clone();
            state[var.cell] = value.clone();
            state
        };
        states.iter().flat_map(|state| values.iter().map(|value| with(state, value))).collect()
    })
}

/// The states without a fault; of an `int` or a set, only the values that the grammar lets start.
/// The cells that are not `free` have their start values, if they have any.
pub fn all(model: &Model, free: impl Fn(Var) -> bool) -> Vec<State> {
    let start = |var: Var| model.start_value(var.cell).and_then(Expr::constant);
    let base = model.cells().map(|var| start(var).unwrap_or_else(|| Value::default_of(var.sort)));
    variations(model, &base.collect(), free)
}

pub fn starts(model: &Model) -> Vec<State> {
    all(model, |var| model.start_value(var.cell).is_none())
}

/// Each combination of picks for a step. None if they are too many.
pub fn picks(model: &Model, redex: &Redex) -> Option<Vec<Picks>> {
    let is_step = |code: &&Stmt| matches!(*code.kind, StmtKind::Assign(_) | StmtKind::Await(..));
    let choices = redex.statement.iter().filter(is_step).flat_map(|code| model.choices_of(code));
    let mut all = vec![Picks::new()];
    for choice in choices {
        let values = match (choice.sort, model.choice_range(choice.cell)) {
            (Sort::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
            (_, range) => (range?.lo..=range?.hi).map(Value::Int).collect(),
        };
        let with = |picks: &Picks, value: &Value| {
            picks.clone().into_iter().chain([(choice.cell, value.clone())]).collect()
        };
        all = all.iter().flat_map(|picks| values.iter().map(|value| with(picks, value))).collect();
        if all.len() > MAX_PICKS {
            return None;
        }
    }
    Some(all)
}

pub fn is_finite(model: &Model) -> bool {
    model.cells().all(|var| var.sort == Sort::Bool || model.range(var.cell).is_some())
}
