//! Expressions, with what is constant in them evaluated.

use super::{Failure, Result, Unroller};
use crate::language::logic::{Expr, Op, Sort, Time, Value, Var};
use crate::language::syntax::Diagnostic;
use crate::language::typed::{self, Binder, Kind, Quantifier, Scalar, VariableId};
use crate::system::model::{Choice, Variable};

impl Unroller<'_> {
    pub fn expr(&mut self, expr: &typed::Expr) -> Result<Expr> {
        self.spend_operators(1, self.span)?;
        let result = self.evaluated(expr)?;
        self.admit_length(result.size())?;
        Ok(result)
    }

    fn evaluated(&mut self, expr: &typed::Expr) -> Result<Expr> {
        let operands = expr.operands();
        Ok(match expr.kind() {
            Kind::Bool(value) => Expr::bool(*value),
            Kind::Int(value) => Expr::int(*value),
            Kind::EnumValue(index, number) => {
                Expr::named(*number as i128, &self.stated.enums[*index].values[*number])
            }
            Kind::Constant(id) => self.constants[id.0].clone(),
            Kind::Bound(variable) => match self.bounds.get(&variable.id) {
                Some(value) => value.clone(),
                None => return self.fail(format!("this cannot depend on `{}`", variable.name)),
            },
            Kind::Hole(_) => unreachable!("holes are filled before an expression is stored"),
            Kind::Touch(_) => unreachable!("marks are removed before code is stored"),
            Kind::BufferedRead | Kind::BufferEmpty => unreachable!("a machine is not unrolled"),
            Kind::At(thread, places) => self.thread_at(thread, operands.first(), places)?,
            Kind::Invalid => return Err(Failure::Dormant),
            Kind::Checked(span) if !self.is_lenient && !self.holds(&operands[1])? => {
                let is_index = |it: &typed::Expr| *it.kind() == Kind::Within;
                let message = match operands[1].conjuncts().iter().any(is_index) {
                    true => "this constant divides by zero, or has an index out of bounds",
                    false => "this constant divides by zero",
                };
                return Err(Diagnostic::new(*span, message).into());
            }
            Kind::Checked(_) => self.expr(&operands[0])?,
            Kind::Read(id, time) => self.read(*id, *time, operands)?,
            Kind::Choice(ty) => self.choice(ty, operands)?,
            Kind::Within => {
                let (value, lo, hi) = self.three(operands)?;
                let lower = self.folded(Op::Le, vec![lo, value.clone()])?;
                Expr::and([lower, self.folded(Op::Le, vec![value, hi])?])
            }
            Kind::Table => self.table(&operands[0], &operands[1..])?,
            Kind::Quantified(quantifier, binder) => {
                self.quantified(*quantifier, binder, &operands[0])?
            }
            Kind::InTurn(binder) => {
                let each = self.unroll(binder, |this, _| {
                    Ok((this.expr(&operands[0])?, this.expr(&operands[1])?))
                })?;
                in_turn(&each)
            }
            Kind::App(Op::Ite) => match self.expr(&operands[0])? {
                test if test.is_true() => self.expr(&operands[1])?,
                test if test.is_false() => self.expr(&operands[2])?,
                test => conditional(test, self.expr(&operands[1])?, self.expr(&operands[2])?),
            },
            Kind::App(Op::Eq) if self.stated.is_whole_function(&operands[0]) => {
                self.model.compares_windows = true;
                let cells = |side: &typed::Expr| match side.kind() {
                    Kind::Read(id, time) => {
                        let cells = self.model.variables[id.0].cells();
                        cells.map(|var| Expr::var(var.at(*time))).collect::<Vec<_>>()
                    }
                    _ => unreachable!("only a variable is compared with a whole array"),
                };
                let pairs = cells(&operands[0]).into_iter().zip(cells(&operands[1]));
                Expr::and(pairs.map(|(left, right)| left.equals(&right)))
            }
            Kind::App(op) => {
                let operands = self.exprs(operands)?;
                self.folded(*op, operands)?
            }
        })
    }

    fn thread_at(
        &mut self,
        name: &str,
        index: Option<&typed::Expr>,
        places: &[String],
    ) -> Result<Expr> {
        let Some(graph) = self.graph else { return self.fail("a place needs a control graph") };
        let name = match index.map(|index| self.expr(index)).transpose()? {
            None => name.to_string(),
            Some(index) => match (index.label(), index.as_int()) {
                (Some(label), _) => format!("{name}[{label}]"),
                (None, Some(number)) => format!("{name}[{number}]"),
                _ => return self.fail("the index of a thread has to be a constant"),
            },
        };
        match graph.at_places(&self.stated.source, &name, places) {
            Some(formula) => Ok(formula),
            None => self.fail(format!("there is no thread `{name}`")),
        }
    }

    pub fn exprs(&mut self, all: &[typed::Expr]) -> Result<Vec<Expr>> {
        all.iter().map(|expr| self.expr(expr)).collect()
    }

    fn three(&mut self, all: &[typed::Expr]) -> Result<(Expr, Expr, Expr)> {
        Ok((self.expr(&all[0])?, self.expr(&all[1])?, self.expr(&all[2])?))
    }

    fn value(&self, constant: &Expr) -> Result<Value> {
        let value = constant.eval(&|_| unreachable!("a constant reads no variable"));
        value.or_else(|overflow| self.fail(overflow.to_string()))
    }

    pub fn integer(&mut self, constant: &typed::Expr) -> Result<i128> {
        let constant = self.expr(constant)?;
        Ok(self.value(&constant)?.number())
    }

    pub fn holds(&mut self, constant: &typed::Expr) -> Result<bool> {
        Ok(self.integer(constant)? != 0)
    }

    /// Sets and divisions by zero stay as they are written.
    fn folded(&self, op: Op, operands: Vec<Expr>) -> Result<Expr> {
        Ok(match (op, &operands[..]) {
            (Op::Not, [a]) => a.not(),
            (Op::And, _) => Expr::and(operands),
            (Op::Or, _) => Expr::or(operands),
            (Op::Implies, [a, b]) => a.implies(b),
            (Op::Eq, [a, b]) if b.as_bool().is_some() => a.signed(b.is_true()),
            (Op::Eq, [a, b]) if a.as_bool().is_some() => b.signed(a.is_true()),
            (Op::Div | Op::Mod, [_, b]) if b.as_int() == Some(0) => Expr::app(op, operands),
            _ => match Expr::app(op, operands) {
                whole if whole.sort() != Sort::Set && whole.args().iter().all(is_literal) => {
                    self.value(&whole)?.to_expr()
                }
                whole => whole,
            },
        })
    }

    fn quantified(
        &mut self,
        kind: Quantifier,
        binder: &Binder,
        body: &typed::Expr,
    ) -> Result<Expr> {
        let parts = self.unroll(binder, |this, _| this.expr(body))?;
        match kind {
            Quantifier::Forall => Ok(Expr::and(parts)),
            Quantifier::Exists => Ok(Expr::or(parts)),
            Quantifier::Sum => self.sum(&parts),
        }
    }

    fn sum(&self, terms: &[Expr]) -> Result<Expr> {
        match terms {
            [] => Ok(Expr::int(0)),
            [only] => Ok(only.clone()),
            _ => {
                let (front, back) = halves(terms);
                self.folded(Op::Add, vec![self.sum(front)?, self.sum(back)?])
            }
        }
    }

    /// The entry at an offset. Outside the table it is the last.
    fn table(&mut self, offset: &typed::Expr, entries: &[typed::Expr]) -> Result<Expr> {
        let (offset, last) = (self.expr(offset)?, entries.len() - 1);
        if let Some(at) = offset.as_int() {
            return self.expr(&entries[usize::try_from(at).map_or(last, |at| at.min(last))]);
        }
        let mut rest = self.expr(&entries[last])?;
        for (at, entry) in entries[..last].iter().enumerate().rev() {
            rest = conditional(offset.equals(&Expr::int(at as i128)), self.expr(entry)?, rest);
        }
        Ok(rest)
    }

    /// The offsets of a cell of the variable, with the work that they will cause counted.
    pub fn offsets(&mut self, id: VariableId, offsets: &[typed::Expr]) -> Result<Vec<Expr>> {
        let mut offsets = self.exprs(offsets)?;
        let variable = &self.model.variables[id.0];
        if let (true, [index]) = (variable.is_window(), &mut offsets[..]) {
            *index =
                self.folded(Op::Sub, vec![index.clone(), Expr::int(variable.dimensions[0].first)])?;
        }
        if variable.length == Some(0) {
            return self.fail(format!("no thread has the local `{}`", variable.shown()));
        }
        let open = (variable.dimensions.iter().zip(&offsets))
            .filter(|(dimension, offset)| dimension.literal(offset).is_none());
        let cells: usize = open.map(|(dimension, _)| dimension.length).product();
        self.spend(cells - 1, self.span)?;
        Ok(offsets)
    }

    fn read(&mut self, id: VariableId, time: Time, offsets: &[typed::Expr]) -> Result<Expr> {
        let offsets = self.offsets(id, offsets)?;
        let array = &self.model.variables[id.0];
        let selects = self.model.selects && array.ty.sort() == Sort::Int;
        let op = if selects { Op::Select } else { Op::Element };
        let cell = selected((array, time, op), &offsets, 0, 1);
        self.model.compares_windows |= array.is_window() && cell.op() == Some(Op::Select);
        self.admit_nesting(&cell)?;
        Ok(cell)
    }

    fn choice(&mut self, ty: &Scalar, key: &[typed::Expr]) -> Result<Expr> {
        let key = key.iter().map(|part| self.integer(part)).collect::<Result<_>>()?;
        let ty = self.scalar(ty, self.span)?;
        let (cell, _) = self.choices.insert_full(Choice { key, ty });
        Ok(Expr::var(Var { cell, time: Time::Choice, sort: ty.sort() }))
    }
}

/// Unlike [`Expr::ite`], this keeps a test between equal branches.
fn conditional(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::app(Op::Ite, vec![test, then, otherwise])
}

/// A number, a truth value, or a set that is made from numbers alone.
fn is_literal(expr: &Expr) -> bool {
    match expr.op() {
        None => expr.as_var().is_none(),
        Some(Op::SetOf | Op::Union | Op::Inter | Op::Diff) => expr.args().iter().all(is_literal),
        Some(_) => false,
    }
}

/// The library cuts `lo..hi` after `(lo + hi) div 2`.
fn halves<T>(all: &[T]) -> (&[T], &[T]) {
    all.split_at(all.len().div_ceil(2))
}

/// Each part says where it is defined, and where the evaluation goes on after it.
fn in_turn(parts: &[(Expr, Expr)]) -> Expr {
    match parts {
        [] => Expr::bool(true),
        [(defined, _)] => defined.clone(),
        _ => {
            let (front, back) = halves(parts);
            let later = match in_turn(back) {
                later if later.is_true() => later,
                later => Expr::and(front.iter().map(|part| part.1.clone())).implies(&later),
            };
            Expr::and([in_turn(front), later])
        }
    }
}

/// The cell with these first offsets, whose other offsets add up to `position`. One step in the
/// last of the given dimensions is `stride` cells. That dimension is selected outermost.
fn selected(
    (array, time, op): (&Variable, Time, Op),
    offsets: &[Expr],
    position: usize,
    stride: usize,
) -> Expr {
    let Some((offset, earlier)) = offsets.split_last() else {
        return Expr::var(array.cell(position).at(time));
    };
    let dimension = &array.dimensions[earlier.len()];
    let at = |at: usize| {
        selected((array, time, op), earlier, position + at * stride, stride * dimension.length)
    };
    match dimension.literal(offset) {
        Some(known) => at(known),
        None => {
            let cells = (0..dimension.length).map(at);
            Expr::app(op, std::iter::once(offset.clone()).chain(cells).collect())
        }
    }
}
