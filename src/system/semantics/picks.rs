//! The values that the adversary picks for the choices of one step.

use std::collections::{BTreeMap, BTreeSet};

use super::State;
use crate::language::logic::{Expr, Interval, Sort, Value, Var};
use crate::system::model::{Model, Place, Stmt, StmtKind, Type};

/// By the index in [`Model::choices`].
pub type Picks = BTreeMap<usize, Value>;

/// The value of a cell, or of a choice.
pub(super) fn read_with(state: &State, picks: &Picks, var: Var) -> Value {
    match var.is_choice() {
        true => picks.get(&var.cell).cloned().unwrap_or_else(|| Value::default_of(var.sort)),
        false => state[var.cell].clone(),
    }
}

impl Model {
    /// The values of the choice with this index, if its type is a range.
    pub fn choice_range(&self, choice: usize) -> Option<Interval> {
        match self.choices.get(choice)?.ty {
            Type::Range(range) => Some(range),
            _ => None,
        }
    }

    /// The choices that the step of a statement reads. Only assignments and awaits read any.
    pub fn choices_of(&self, statement: &Stmt) -> BTreeSet<Var> {
        let mut found = BTreeSet::new();
        let acts = matches!(*statement.kind, StmtKind::Assign(_) | StmtKind::Await(..));
        if self.choices.is_empty() || !acts {
            return found;
        }
        statement.walk(&mut |part| {
            if let Some(guard) = part.kind.guard() {
                found.extend(guard.holds.choices().chain(guard.defined.choices()));
            }
            let StmtKind::Assign(assign) = &*part.kind else { return };
            found.extend(assign.defined.choices());
            for (place, value) in &assign.stores {
                found.extend(value.choices());
                if let Place::Element { offsets, .. } = place {
                    found.extend(offsets.iter().flat_map(Expr::choices));
                }
            }
        });
        found
    }

    /// A pick for each choice of the statement: the given one, and otherwise the least.
    pub fn completed_picks(&self, statement: &Stmt, given: &Picks) -> Picks {
        let pick = |var: Var| match (given.get(&var.cell), self.choice_range(var.cell)) {
            (Some(value), _) => value.clone(),
            (None, Some(range)) => Value::Int(range.lo),
            (None, None) => Value::default_of(var.sort),
        };
        self.choices_of(statement).into_iter().map(|var| (var.cell, pick(var))).collect()
    }

    /// Whether each choice of the statement has a pick of its type.
    pub fn admits_picks(&self, statement: &Stmt, picks: &Picks) -> bool {
        self.choices_of(statement).into_iter().all(|var| match (var.sort, picks.get(&var.cell)) {
            (Sort::Bool, Some(Value::Bool(_))) => true,
            (Sort::Int, Some(Value::Int(n))) => {
                self.choice_range(var.cell).is_none_or(|range| range.contains(*n))
            }
            _ => false,
        })
    }
}

/// The expression with the picks in place of their choices.
pub fn with_picks(expr: &Expr, picks: &Picks) -> Expr {
    if picks.is_empty() {
        return expr.clone();
    }
    expr.substitute(&|var| picks.get(&var.cell).filter(|_| var.is_choice()).map(Value::to_expr))
}
