//! From the typed model's expressions to formulas over symbols, word for word.

use super::{Array, Origin, System, unsupported};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Op, Sort, Time};
use crate::language::typed::{self, Binder, Dimension, Kind, Scalar};
use crate::search::every::symbols::{ArrayId, Quantified, Quantifier, Range, Symbol, implies};

/// The values of the bound variables, by their ids, innermost last.
pub type Scope = [(usize, Expr)];

pub fn with(scope: &Scope, binder: &Binder, value: &Expr) -> Vec<(usize, Expr)> {
    [scope, &[(binder.variable.id, value.clone())]].concat()
}

impl System<'_> {
    pub(super) fn declare_variables(&mut self) -> Result<(), GiveUp> {
        let flag = Some(Expr::bool(false));
        let (indices, length, values) = (None, None, None);
        self.arrays.push(Array {
            origin: Origin::Fault,
            sort: Sort::Bool,
            indices,
            length,
            values,
            start: flag,
        });
        for id in self.stated.variable_ids() {
            let variable = self.stated.variable(id);
            let (indices, length) = match &variable.dimensions[..] {
                [] => (None, None),
                [Dimension::Finite { first, last, length, .. }]
                | [Dimension::Finite { first, last, length, .. }, Dimension::Finite { .. }] => {
                    (Some(self.range(first, last, &[])?), Some(self.translate(length, &[])?))
                }
                [Dimension::Integers] => (Some(Range::everything()), None),
                _ => return unsupported("arrays with three indices"),
            };
            let values = match &variable.ty {
                Scalar::Set => return unsupported("sets"),
                Scalar::Bool | Scalar::Int => None,
                Scalar::Range(lo, hi) => Some(self.range(lo, hi, &[])?),
                Scalar::Enum(index) => {
                    let last = self.stated.enums[*index].values.len() as i128 - 1;
                    Some(Range::new(Expr::int(0), Expr::int(last)))
                }
            };
            let start = variable.init.as_ref().map(|init| self.translate(init, &[])).transpose()?;
            let (origin, sort) = (Origin::Variable(id), variable.ty.sort());
            self.arrays.push(Array { origin, sort, indices, length, values, start });
        }
        self.stated.variable_ids().try_for_each(|id| self.declare_columns(id))?;
        for (id, constant) in self.stated.parameters() {
            let least = self.translate(&constant.value, &[])?;
            self.least.push(least.at_most(&self.symbols.of(Symbol::Parameter(id), Sort::Int)));
        }
        Ok(())
    }

    pub(super) fn range(
        &mut self,
        lo: &typed::Expr,
        hi: &typed::Expr,
        scope: &Scope,
    ) -> Result<Range, GiveUp> {
        Ok(Range::new(self.translate(lo, scope)?, self.translate(hi, scope)?))
    }

    pub(super) fn offset(
        &mut self,
        offsets: &[typed::Expr],
        scope: &Scope,
    ) -> Result<Option<Expr>, GiveUp> {
        let offset = offsets.first().map(|offset| self.translate(offset, scope)).transpose()?;
        if let Some(number) = offset.as_ref().filter(|offset| offset.vars().is_empty())
            && !self.literal_indices.contains(number)
        {
            self.literal_indices.push(number.clone());
        }
        Ok(offset)
    }

    fn each(&mut self, all: &[typed::Expr], scope: &Scope) -> Result<Vec<Expr>, GiveUp> {
        all.iter().map(|expr| self.translate(expr, scope)).collect()
    }

    pub(super) fn translate(&mut self, expr: &typed::Expr, scope: &Scope) -> Result<Expr, GiveUp> {
        let operands = expr.operands();
        Ok(match expr.kind() {
            Kind::Bool(value) => Expr::bool(*value),
            Kind::Int(value) => Expr::int(*value),
            Kind::EnumValue(_, number) => Expr::int(*number as i128),
            Kind::Constant(id) => match &self.stated.constants[id.0] {
                constant if constant.is_parameter => {
                    self.symbols.of(Symbol::Parameter(*id), Sort::Int)
                }
                constant => self.translate(&constant.value, &[])?,
            },
            Kind::Bound(bound) => match scope.iter().rfind(|(id, _)| *id == bound.id) {
                Some((_, value)) => value.clone(),
                None => return unsupported("a type that depends on a thread's index"),
            },
            Kind::Hole(_) => self.symbols.hole(),
            Kind::Read(id, time) if self.rows.contains_key(id) => {
                let offsets = self.each(operands, scope)?;
                self.read_row(&self.rows[id], *time, &offsets[0], &offsets[1])
            }
            Kind::Read(id, time) => {
                let offset = self.offset(operands, scope)?;
                self.cell(ArrayId(id.0 + 1), *time, offset)
            }
            Kind::Choice(ty) => {
                let range = match ty {
                    Scalar::Range(lo, hi) => Some(self.range(lo, hi, scope)?),
                    _ => None,
                };
                let key = self.each(operands, scope)?;
                self.symbols.of(Symbol::Choice { range, key }, ty.sort())
            }
            Kind::Checked(_) => self.translate(&operands[0], scope)?,
            Kind::Within => self
                .range(&operands[1], &operands[2], scope)?
                .has(&self.translate(&operands[0], scope)?),
            Kind::Quantified(quantifier, binder) => {
                self.quantified(*quantifier, binder, &operands[0], scope)?
            }
            Kind::InTurn(binder) => {
                let (range, variable) =
                    (self.range(&binder.lo, &binder.hi, scope)?, self.symbols.new_bound());
                let before =
                    Range::new(range.lo.clone(), Expr::binary(Op::Sub, &variable, &Expr::int(1)));
                let went_on = self.over(Quantifier::Forall, before, binder, &operands[1], scope)?;
                let body = implies(
                    &went_on,
                    &self.translate(&operands[0], &with(scope, binder, &variable))?,
                );
                self.symbols.quantified(Quantified {
                    quantifier: Quantifier::Forall,
                    variable,
                    range,
                    body,
                })
            }
            Kind::At(thread, listed) => {
                let index = self.each(operands, scope)?.pop().unwrap_or(Expr::int(0));
                self.is_at_places(thread, &index, listed)?
            }
            Kind::Table
            | Kind::Touch(_)
            | Kind::BufferedRead
            | Kind::BufferEmpty
            | Kind::Invalid => return unsupported("lists of values"),
            Kind::App(Op::SetOf) => return unsupported("sets"),
            Kind::App(Op::Eq) if self.stated.is_whole_function(&operands[0]) => {
                let cell = |side: &typed::Expr, at: &Expr| match side.kind() {
                    Kind::Read(id, time) => self.cell(ArrayId(id.0 + 1), *time, Some(at.clone())),
                    _ => unreachable!("only a variable is compared with a whole array"),
                };
                let same = |at: &Expr| cell(&operands[0], at).equals(&cell(&operands[1], at));
                self.symbols.quantify(Quantifier::Forall, &Range::everything(), same)
            }
            Kind::App(Op::Mod) => {
                let sides = self.each(operands, scope)?;
                self.remainder(&sides[0], &sides[1])
            }
            Kind::App(op) => Expr::app(*op, self.each(operands, scope)?),
        })
    }

    fn remainder(&self, value: &Expr, divisor: &Expr) -> Expr {
        let varies = |_: &Expr, symbol: &Symbol| !matches!(symbol, Symbol::Parameter(_));
        if !divisor.is_open() || self.symbols.mentions(divisor, &varies) {
            return Expr::binary(Op::Mod, value, divisor);
        }
        let (value, divisor) = (value.clone(), divisor.clone());
        self.symbols.of(Symbol::Remainder { value, divisor }, Sort::Int)
    }

    fn quantified(
        &mut self,
        quantifier: typed::Quantifier,
        binder: &Binder,
        body: &typed::Expr,
        scope: &Scope,
    ) -> Result<Expr, GiveUp> {
        let range = self.range(&binder.lo, &binder.hi, scope)?;
        match (quantifier, body.kind(), body.operands()) {
            (typed::Quantifier::Forall, ..) => {
                self.over(Quantifier::Forall, range, binder, body, scope)
            }
            (typed::Quantifier::Exists, ..) => {
                self.over(Quantifier::Exists, range, binder, body, scope)
            }
            (_, Kind::App(Op::Ite), [test, one, zero])
                if [one.as_int(), zero.as_int()] == [Some(1), Some(0)] =>
            {
                self.over(Quantifier::Count, range, binder, test, scope)
            }
            _ => self.over(Quantifier::Sum, range, binder, body, scope),
        }
    }

    fn over(
        &mut self,
        quantifier: Quantifier,
        range: Range,
        binder: &Binder,
        body: &typed::Expr,
        scope: &Scope,
    ) -> Result<Expr, GiveUp> {
        let variable = self.symbols.new_bound();
        let body = self.translate(body, &with(scope, binder, &variable))?;
        Ok(self.symbols.quantified(Quantified { quantifier, variable, range, body }))
    }

    /// The fault flag.
    pub fn fault(&self, time: Time) -> Expr {
        self.cell(super::FAULT, time, None)
    }
}
