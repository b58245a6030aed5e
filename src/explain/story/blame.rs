//! Says which part of a failed clause is false, or why the clause is undefined.

use crate::language::logic::{Expr, Time, Value, Var};
use crate::system::instance::{Culprit, culprit};
use crate::system::model::{Clause, Model};
use crate::system::semantics::{Reading, State};

/// A part that reads more cells than this is shown without their values.
const MAX_VALUES: usize = 8;

/// The states that a clause reads at one point of a computation.
pub struct Moment<'a> {
    pub old: &'a State,
    pub now: &'a State,
    pub next: &'a State,
}

impl Moment<'_> {
    fn read(&self, var: Var) -> Value {
        let state = match var.time {
            Time::Old => self.old,
            Time::Next => self.next,
            _ => self.now,
        };
        state[var.cell].clone()
    }
}

/// A note on a clause that fails at each of the `moments`: at the end of a finite computation, or
/// all round a cycle. There is none if it could only repeat the clause.
pub fn note(model: &Model, clause: &Clause, moments: &[Moment]) -> Option<String> {
    let is_false = |formula: &Expr| {
        moments.iter().all(|moment| formula.holds(&|var| moment.read(var)) == Ok(false))
    };
    let Culprit { part, indices, whole, is_undefined } = culprit(model, clause, &is_false)?;
    let (moment, in_cycle) = (moments.first()?, clause.goal.is_liveness());
    let mut when = if in_cycle { " throughout the cycle".into() } else { String::new() };
    if !indices.is_empty() {
        when += &format!(" for {}", indices.join(", "));
    }
    if is_undefined {
        let cause = Reading { model, read: &|var| moment.read(var) }.undefined(&whole);
        let cause = cause.unwrap_or_else(|| match part.as_bool() {
            Some(_) => "a constant index is out of bounds, or a constant divisor is 0".into(),
            None => format!("it needs `{}`", model.show_expr(&part)),
        });
        return Some(format!("the formula is undefined{when}, which counts as false: {cause}"));
    }
    if part == whole && indices.is_empty() {
        return None;
    }
    let values = if in_cycle { String::new() } else { values(model, &part, moment) };
    Some(match part.as_bool() {
        Some(_) => format!("the formula is false{when}"),
        None => format!("`{}` is false{when}{values}", model.show_expr(&part)),
    })
}

/// Such as `: x = 1, y = 2`, for the cells that a formula reads.
fn values(model: &Model, formula: &Expr, moment: &Moment) -> String {
    let vars = formula.vars();
    let is_obvious = formula.unsigned().0.as_var().is_some();
    if vars.is_empty() || vars.len() > MAX_VALUES || is_obvious {
        return String::new();
    }
    let show = |var: Var| {
        format!("{} = {}", model.show_cell(var), model.show_value(var.cell, &moment.read(var)))
    };
    format!(": {}", vars.into_iter().map(show).collect::<Vec<_>>().join(", "))
}
