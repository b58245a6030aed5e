//! Says in words why a step faults.

use super::interpreter::value_with;
use super::{Picks, State};
use crate::logic::{Expr, Op, Time};
use crate::model::{Access, Model, Place, Stmt, StmtKind, Wording};

/// The statement that faults first within a step, and the state in which it runs.
#[derive(Clone, Debug)]
pub struct Fault {
    pub statement: Stmt,
    pub state: State,
    pub picks: Picks,
}

impl Fault {
    pub fn describe(&self, model: &Model) -> String {
        let is_plain = self.statement.wording == Wording::Plain;
        let cause = match &*self.statement.kind {
            StmtKind::Assign(assign) if assign.stores.is_empty() && is_plain => {
                Some("the assertion fails".into())
            }
            StmtKind::Assign(assign) => {
                assign.stores.iter().find_map(|(place, value)| self.store(model, place, value))
            }
            kind => kind.guard().and_then(|test| self.undefined(model, &test.holds)),
        };
        cause.or_else(|| self.unmet(model)).unwrap_or_else(|| "a value is undefined".into())
    }

    /// The first of the statement's conditions that is false, such as that a queue is not empty.
    fn unmet(&self, model: &Model) -> Option<String> {
        let defined = match &*self.statement.kind {
            StmtKind::Assign(assign) => &assign.defined,
            kind => &kind.guard()?.defined,
        };
        let unmet = defined.conjuncts().into_iter().find(|part| self.number(part) == Some(0))?;
        (!unmet.is_false()).then(|| format!("it needs `{}`", model.show_expr(&unmet)))
    }

    fn number(&self, expr: &Expr) -> Option<i128> {
        Some(value_with(&self.state, &self.picks, expr).ok()?.number())
    }

    fn store(&self, model: &Model, place: &Place, value: &Expr) -> Option<String> {
        let access = match place {
            Place::Cell(var) => model.access_of_cell(*var)?,
            Place::Element { variable, offsets } => Access {
                variable: &model.variables[*variable],
                time: Time::Now,
                offsets: offsets.clone(),
            },
        };
        let cell = access.variable.first_cell;
        self.outside(model, &access).or_else(|| self.undefined(model, value)).or_else(|| {
            let (range, stored) = (model.range(cell)?, self.number(value)?);
            let name = access.variable.shown();
            (!range.contains(stored)).then(|| {
                format!("{stored} is outside the range {}..{} of `{name}`", range.lo, range.hi)
            })
        })
    }

    /// The first index that is undefined or out of bounds.
    fn outside(&self, model: &Model, access: &Access) -> Option<String> {
        access.variable.dimensions.iter().zip(&access.offsets).find_map(|(dimension, offset)| {
            self.undefined(model, offset).or_else(|| {
                let (name, at) = (access.variable.shown(), self.number(offset)?);
                let (first, length) = (dimension.first, dimension.length as i128);
                let extent = match first {
                    0 => format!("which has {length} cell(s)"),
                    _ => format!("whose indices are {first}..{}", first + length - 1),
                };
                let index = at.saturating_add(first);
                (!(0..length).contains(&at))
                    .then(|| format!("index {index} is outside `{name}`, {extent}"))
            })
        })
    }

    /// The first fault that evaluation from the left runs into.
    fn undefined(&self, model: &Model, expr: &Expr) -> Option<String> {
        let args = expr.args();
        let evaluated = match expr.op()? {
            Op::Element => return self.outside(model, &model.access(expr)?),
            Op::Ite => vec![&args[0], &args[if self.number(&args[0])? == 1 { 1 } else { 2 }]],
            op @ (Op::And | Op::Or | Op::Implies) => {
                let decisive =
                    args.iter().position(|arg| self.number(arg) == Some((op == Op::Or).into()));
                args.iter().take(decisive.map_or(args.len(), |at| at + 1)).collect()
            }
            _ => args.iter().collect(),
        };
        evaluated.into_iter().find_map(|arg| self.undefined(model, arg)).or_else(|| {
            let by_zero = matches!(expr.op()?, Op::Div | Op::Mod) && self.number(&args[1])? == 0;
            by_zero.then(|| format!("`{}` divides by zero", model.show_expr(expr)))
        })
    }
}
