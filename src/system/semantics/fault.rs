//! Says in words why a step faults, or why a formula is undefined.

use super::picks::read_with;
use super::{Picks, State};
use crate::language::logic::{Expr, Op, Time, Value, Var};
use crate::system::model::{Access, Model, Place, Stmt, StmtKind, Wording};

/// The statement that faults first within a step, and the state in which it runs.
#[derive(Clone, Debug)]
pub struct Fault {
    pub statement: Stmt,
    pub state: State,
    pub picks: Picks,
}

/// The values in which an expression is evaluated.
pub struct Reading<'a> {
    pub model: &'a Model,
    pub read: &'a dyn Fn(Var) -> Value,
}

impl Fault {
    pub fn describe(&self, model: &Model) -> String {
        let reading = Reading { model, read: &|var| read_with(&self.state, &self.picks, var) };
        let is_plain = self.statement.wording == Wording::Plain;
        let cause = match &*self.statement.kind {
            StmtKind::Assign(assign) if assign.stores.is_empty() && is_plain => {
                Some(reading.assertion(&assign.defined))
            }
            StmtKind::Assign(assign) => (assign.stores.iter())
                .find_map(|(place, value)| reading.store(place, value))
                .or_else(|| reading.unmet(&assign.defined)),
            kind => kind.guard().and_then(|test| {
                reading.undefined(&test.holds).or_else(|| reading.unmet(&test.defined))
            }),
        };
        cause.unwrap_or_else(|| "a value is undefined".into())
    }
}

impl Reading<'_> {
    /// The first of a statement's conditions that is false, such as that a queue is not empty.
    fn unmet(&self, defined: &Expr) -> Option<String> {
        let unmet = defined.conjuncts().into_iter().find(|part| self.number(part) == Some(0))?;
        (!unmet.is_false()).then(|| format!("it needs `{}`", self.model.show_expr(&unmet)))
    }

    /// An assertion's formula starts with its conditions for being defined. Nothing marks where
    /// they end, so this names the first false conjunct, and any fault in those after it.
    fn assertion(&self, formula: &Expr) -> String {
        let parts = formula.conjuncts();
        let first = parts.iter().position(|part| self.number(part) == Some(0));
        let Some(at) = first.filter(|_| parts.len() > 1) else {
            return "the assertion fails".into();
        };
        let text = format!("the assertion fails: `{}` is false", self.model.show_expr(&parts[at]));
        match parts[at + 1..].iter().find_map(|part| self.undefined(part)) {
            Some(cause) => format!("{text}, and what follows is undefined: {cause}"),
            None => text,
        }
    }

    fn number(&self, expr: &Expr) -> Option<i128> {
        Some(expr.eval(&self.read).ok()?.number())
    }

    fn store(&self, place: &Place, value: &Expr) -> Option<String> {
        let access = match place {
            Place::Cell(var) => self.model.access_of_cell(*var)?,
            Place::Element { variable, offsets } => Access {
                variable: &self.model.variables[*variable],
                time: Time::Now,
                offsets: offsets.clone(),
            },
        };
        let cell = access.variable.first_cell;
        self.outside(&access).or_else(|| self.undefined(value)).or_else(|| {
            let (range, stored) = (self.model.range(cell)?, self.number(value)?);
            let name = access.variable.shown();
            (!range.contains(stored)).then(|| {
                format!("{stored} is outside the range {}..{} of `{name}`", range.lo, range.hi)
            })
        })
    }

    /// The first index that is undefined or out of bounds.
    fn outside(&self, access: &Access) -> Option<String> {
        access.variable.dimensions.iter().zip(&access.offsets).find_map(|(dimension, offset)| {
            self.undefined(offset).or_else(|| {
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

    /// The operands that evaluation does not skip.
    fn evaluated<'e>(&self, expr: &'e Expr) -> Option<Vec<&'e Expr>> {
        let args = expr.args();
        Some(match expr.op()? {
            Op::Element | Op::Select => {
                let cell =
                    usize::try_from(self.number(&args[0])?).ok().and_then(|at| args[1..].get(at));
                args[..1].iter().chain(cell).collect()
            }
            Op::Ite => vec![&args[0], &args[if self.number(&args[0])? == 1 { 1 } else { 2 }]],
            op @ (Op::And | Op::Or | Op::Implies) => {
                let decisive =
                    args.iter().position(|arg| self.number(arg) == Some((op == Op::Or).into()));
                args.iter().take(decisive.map_or(args.len(), |at| at + 1)).collect()
            }
            _ => args.iter().collect(),
        })
    }

    /// The cells that evaluation reads, in order.
    pub fn cells(&self, expr: &Expr) -> Vec<Var> {
        let (mut seen, mut pending) = (indexmap::IndexSet::new(), vec![expr]);
        while let Some(part) = pending.pop() {
            if seen.insert(part) {
                pending.extend(self.evaluated(part).into_iter().flatten().rev());
            }
        }
        seen.into_iter().filter_map(Expr::as_var).filter(|var| !var.is_choice()).collect()
    }

    /// The first fault that evaluation from the left runs into.
    pub fn undefined(&self, expr: &Expr) -> Option<String> {
        let args = expr.args();
        if let Op::Element | Op::Select = expr.op()? {
            return self.outside(&self.model.access(expr)?);
        }
        self.evaluated(expr)?.into_iter().find_map(|arg| self.undefined(arg)).or_else(|| {
            let by_zero = matches!(expr.op()?, Op::Div | Op::Mod) && self.number(&args[1])? == 0;
            by_zero.then(|| format!("`{}` divides by zero", self.model.show_expr(expr)))
        })
    }
}
