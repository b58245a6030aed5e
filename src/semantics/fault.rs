//! Says in words why a step faults.

use super::interpreter::value_with;
use super::{Picks, State};
use crate::logic::{Expr, Op};
use crate::model::{Model, Place, Stmt, StmtKind};

/// The statement that faults first within a step, and the state in which it runs.
#[derive(Clone, Debug)]
pub struct Fault {
    pub statement: Stmt,
    pub state: State,
    pub picks: Picks,
}

impl Fault {
    pub fn describe(&self, model: &Model) -> String {
        let cause = match &*self.statement.kind {
            StmtKind::Assign(assign) if assign.stores.is_empty() => {
                Some("the assertion fails".into())
            }
            StmtKind::Assign(assign) => {
                assign.stores.iter().find_map(|(place, value)| self.store(model, place, value))
            }
            kind => kind.guard().and_then(|test| self.undefined(model, &test.holds)),
        };
        cause.unwrap_or_else(|| "a value is undefined".into())
    }

    fn number(&self, expr: &Expr) -> Option<i128> {
        Some(value_with(&self.state, &self.picks, expr).ok()?.number())
    }

    fn store(&self, model: &Model, place: &Place, value: &Expr) -> Option<String> {
        let (cell, index) = match place {
            Place::Cell(var) => (var.cell, None),
            Place::Element { variable, index } => {
                (model.variables[*variable].first_cell, Some(index))
            }
        };
        index
            .and_then(|index| self.index(model, cell, index))
            .or_else(|| self.undefined(model, value))
            .or_else(|| {
                let (range, stored) = (model.range(cell)?, self.number(value)?);
                let name = &model.owner(cell)?.name;
                (!range.contains(stored)).then(|| {
                    format!("{stored} is outside the range {}..{} of `{name}`", range.lo, range.hi)
                })
            })
    }

    fn index(&self, model: &Model, cell: usize, index: &Expr) -> Option<String> {
        self.undefined(model, index).or_else(|| {
            let (array, at) = (model.owner(cell)?, self.number(index)?);
            let (name, length) = (&array.name, array.length? as i128);
            (!(0..length).contains(&at))
                .then(|| format!("index {at} is outside `{name}`, which has {length} cell(s)"))
        })
    }

    /// The first fault that evaluation from the left runs into.
    fn undefined(&self, model: &Model, expr: &Expr) -> Option<String> {
        let args = expr.args();
        let evaluated = match expr.op()? {
            Op::Element => return self.index(model, args[1].as_var()?.cell, &args[0]),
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
