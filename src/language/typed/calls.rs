//! The values of the constant arguments with which some code calls a proc. They are the cases that
//! the claim of a spec covers.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Binder, Call, Expr, Kind, Model, ProcId, Quantifier, Stmt, StmtKind};
use crate::language::logic::{self, Op, Value};
use crate::language::syntax::{Diagnostic, Span};

/// How many statements and values of binders are looked at.
const MAX_STEPS: usize = 2_000_000;

type Result<T> = std::result::Result<T, Diagnostic>;

impl Model {
    /// The calls that `code` makes of the wanted procs, directly or not, each once. With
    /// parameters, these are the calls for their least values.
    pub fn calls(&self, code: &Stmt, is_wanted: &dyn Fn(ProcId) -> bool) -> Result<Vec<Call>> {
        let (values, found) = Default::default();
        let mut walk = Walk { model: self, is_wanted, values, found, span: code.span, steps: 0 };
        walk.statement(code)?;
        Ok(walk.found.into_iter().collect())
    }
}

/// What has a value that does not depend on the state.
#[derive(PartialEq, Eq, Hash)]
enum Fixed {
    Constant(usize),
    Bound(usize),
}

struct Walk<'a> {
    model: &'a Model,
    is_wanted: &'a dyn Fn(ProcId) -> bool,
    values: FxHashMap<Fixed, Value>,
    found: IndexSet<Call>,
    /// The statement that an error is about.
    span: Span,
    steps: usize,
}

fn literal(value: &Value) -> Expr {
    match value {
        Value::Bool(value) => Expr::bool(*value),
        Value::Int(value) => Expr::int(*value),
        Value::Set(elements) => {
            Expr::app(Op::SetOf, elements.iter().copied().map(Expr::int).collect())
        }
    }
}

impl Walk<'_> {
    fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Diagnostic::new(self.span, message))
    }

    fn count_step(&mut self) -> Result<()> {
        self.steps += 1;
        match self.steps > MAX_STEPS {
            true => self.fail(format!("unrolling exceeds the limit of {MAX_STEPS} statements")),
            false => Ok(()),
        }
    }

    fn statement(&mut self, code: &Stmt) -> Result<()> {
        self.span = code.span;
        self.count_step()?;
        match &*code.kind {
            StmtKind::For(binder, body) => self.each(binder, |this| this.statement(body)).map(drop),
            StmtKind::Par(groups) => groups.iter().try_for_each(|group| match &group.binder {
                Some(binder) => self.each(binder, |this| this.statement(&group.body)).map(drop),
                None => self.statement(&group.body),
            }),
            StmtKind::Call(id, arguments) => {
                let (proc, values) = (&self.model.procs[id.0], self.all(arguments)?);
                if (self.is_wanted)(*id) {
                    let arguments = values.iter().map(literal).collect();
                    self.found.insert(Call { proc: *id, arguments });
                }
                // No proc calls itself, and a thread's variable is passed on as it is. So no
                // value that the caller still needs is lost.
                let parameters = proc.parameters.iter().map(|(it, _)| Fixed::Bound(it.id));
                self.values.extend(parameters.zip(values));
                self.statement(&proc.body)
            }
            _ => code.parts().into_iter().try_for_each(|part| self.statement(part)),
        }
    }

    /// Runs `work` once for each value of the binder's variable.
    fn each<T>(
        &mut self,
        binder: &Binder,
        work: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (lo, hi) = (self.value(&binder.lo)?.number(), self.value(&binder.hi)?.number());
        // A `def` that is its own argument puts one binder inside itself.
        let variable = || Fixed::Bound(binder.variable.id);
        let (outer, mut results) = (self.values.remove(&variable()), Vec::new());
        for value in lo..=hi {
            self.count_step()?;
            self.values.insert(variable(), Value::Int(value));
            results.push(work(self)?);
        }
        self.values.extend(outer.map(|value| (variable(), value)));
        Ok(results)
    }

    fn all(&mut self, all: &[Expr]) -> Result<Vec<Value>> {
        all.iter().map(|expr| self.value(expr)).collect()
    }

    fn applied(&self, op: Op, operands: &[Value]) -> Result<Value> {
        let whole = logic::Expr::app(op, operands.iter().map(Value::to_expr).collect());
        let value = whole.eval(&|_| unreachable!("a value reads no variable"));
        value.or_else(|overflow| self.fail(overflow.to_string()))
    }

    /// The value of a constant expression.
    fn value(&mut self, expr: &Expr) -> Result<Value> {
        let operands = expr.operands();
        Ok(match expr.kind() {
            Kind::Bool(truth) => Value::Bool(*truth),
            Kind::Int(number) => Value::Int(*number),
            Kind::EnumValue(_, number) => Value::Int(*number as i128),
            Kind::Constant(id) => {
                if !self.values.contains_key(&Fixed::Constant(id.0)) {
                    let value = self.value(&self.model.constants[id.0].value)?;
                    self.values.insert(Fixed::Constant(id.0), value);
                }
                self.values[&Fixed::Constant(id.0)].clone()
            }
            Kind::Bound(bound) => match self.values.get(&Fixed::Bound(bound.id)) {
                Some(value) => value.clone(),
                None => return self.fail(format!("this cannot depend on `{}`", bound.name)),
            },
            // Where its condition fails, the whole model is refused.
            Kind::Checked(_) => self.value(&operands[0])?,
            Kind::Within => {
                let numbers = Vec::from_iter(self.all(operands)?.iter().map(Value::number));
                Value::Bool((numbers[1]..=numbers[2]).contains(&numbers[0]))
            }
            Kind::Table => {
                let (offset, entries) = (self.value(&operands[0])?.number(), &operands[1..]);
                let entry = usize::try_from(offset).ok().and_then(|at| entries.get(at));
                self.value(entry.unwrap_or(&entries[entries.len() - 1]))?
            }
            Kind::Quantified(quantifier, binder) => {
                let each = self.each(binder, |this| this.value(&operands[0]))?;
                let add = |sum, term: &Value| self.applied(Op::Add, &[sum, term.clone()]);
                match quantifier {
                    Quantifier::Forall => Value::Bool(each.iter().all(Value::is_true)),
                    Quantifier::Exists => Value::Bool(each.iter().any(Value::is_true)),
                    Quantifier::Sum => each.iter().try_fold(Value::Int(0), add)?,
                }
            }
            Kind::InTurn(binder) => {
                let each = self.each(binder, |this| this.all(operands))?;
                let last = each.iter().find(|both| !(both[0].is_true() && both[1].is_true()));
                Value::Bool(last.is_none_or(|both| both[0].is_true()))
            }
            Kind::App(Op::Ite) => {
                let taken = if self.value(&operands[0])?.is_true() { 1 } else { 2 };
                self.value(&operands[taken])?
            }
            Kind::App(op) => {
                let values = self.all(operands)?;
                self.applied(*op, &values)?
            }
            Kind::Hole(_)
            | Kind::Read(..)
            | Kind::Choice(_)
            | Kind::Touch(_)
            | Kind::BufferedRead
            | Kind::BufferEmpty
            | Kind::At(..)
            | Kind::Invalid => {
                return self.fail("a constant is needed here");
            }
        })
    }
}
