//! `keeps` and `changes`, and the steps that a `guarantee` looks past.

use super::expressions::Env;
use super::values::Value;
use super::{Checker, Result, fail};
use crate::language::logic::Time;
use crate::language::syntax::Span;
use crate::language::syntax::tree;
use crate::language::typed::{Dimension, Expr, Guard, Kind, Role, VariableId};

/// The cells of a variable whose first offsets are these.
struct Listed {
    variable: VariableId,
    offsets: Vec<Expr>,
}

fn stays(variable: VariableId, offsets: &[Expr]) -> Expr {
    let read = |time| Expr::new(Kind::Read(variable, time), offsets.to_vec());
    read(Time::Next).equals(&read(Time::Now))
}

impl<'a> Checker<'a> {
    /// The cells that the arguments name, and where their indices are defined.
    fn listed(
        &mut self,
        places: &'a [tree::Expr<'a>],
        env: &Env<'a>,
    ) -> Result<(Vec<Listed>, Expr)> {
        let (mut listed, mut defined) = (Vec::new(), Vec::new());
        for place in places {
            let value = self.place(place, env)?;
            for part in &value.parts {
                let Kind::Read(variable, _) = *part.kind() else { continue };
                let given =
                    part.operands().iter().take_while(|e| !matches!(e.kind(), Kind::Hole(_)));
                listed.push(Listed { variable, offsets: given.cloned().collect() });
            }
            defined.push(value.defined);
        }
        Ok((listed, Expr::all(defined)))
    }

    /// Says that the listed cells of a variable stay as they are.
    fn all_stay(&mut self, listed: &Listed, span: Span) -> Result<Expr> {
        let open = self.model.variable(listed.variable).dimensions[listed.offsets.len()..].to_vec();
        if open == [Dimension::Integers] {
            return Ok(stays(listed.variable, &[]));
        }
        let (binders, offsets) = self.each_offset(&open, span)?;
        Ok(stays(listed.variable, &[listed.offsets.clone(), offsets].concat()).for_all(&binders))
    }

    /// Says that a step leaves alone each cell of a local that the formula reads.
    pub fn named_locals_stay(&self, formula: &Expr) -> Expr {
        let inside = Expr::all(formula.operands().iter().map(|part| self.named_locals_stay(part)));
        match formula.kind() {
            Kind::Read(variable, _) if self.model.variable(*variable).role != Role::Shared => {
                // What an index reads stays too, so it does not matter when that is read.
                let now = |id, _, offsets| Expr::new(Kind::Read(id, Time::Now), offsets);
                Expr::all([inside, stays(*variable, formula.map_reads(&now).operands())])
            }
            Kind::Quantified(_, binder) | Kind::InTurn(binder) => {
                inside.for_all(std::slice::from_ref(binder))
            }
            _ => inside,
        }
    }

    pub fn keeps(
        &mut self,
        places: &'a [tree::Expr<'a>],
        span: Span,
        env: &Env<'a>,
    ) -> Result<Value> {
        let (listed, defined) = self.listed(places, env)?;
        let each = listed.iter().map(|cells| self.all_stay(cells, span));
        Ok(Value::formula(Guard { holds: Expr::all(each.collect::<Result<Vec<_>>>()?), defined }))
    }

    pub fn changes(
        &mut self,
        places: &'a [tree::Expr<'a>],
        span: Span,
        env: &Env<'a>,
    ) -> Result<Value> {
        let (listed, defined) = self.listed(places, env)?;
        self.spend(self.model.variables.len(), span)?;
        let mut others = Vec::new();
        for variable in self.model.variable_ids() {
            let own: Vec<&Listed> =
                listed.iter().filter(|cells| cells.variable == variable).collect();
            let is_whole = own.iter().any(|cells| cells.offsets.is_empty());
            if is_whole || self.model.variable(variable).role != Role::Shared {
                continue;
            }
            if own.is_empty() {
                others.push(self.all_stay(&Listed { variable, offsets: Vec::new() }, span)?);
                continue;
            }
            let dimensions = self.model.variable(variable).dimensions.clone();
            if dimensions == [Dimension::Integers] {
                return fail(span, "`changes` can only list an array of `[int]` as a whole");
            }
            let (binders, offsets) = self.each_offset(&dimensions, span)?;
            let covers = |cells: &&Listed| {
                Expr::all(cells.offsets.iter().zip(&offsets).map(|(given, any)| given.equals(any)))
            };
            let unlisted = Expr::any(own.iter().map(covers)).not();
            others.push(unlisted.implies(&stays(variable, &offsets)).for_all(&binders));
        }
        Ok(Value::formula(Guard { holds: Expr::all(others), defined }))
    }
}
