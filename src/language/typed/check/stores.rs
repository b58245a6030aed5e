//! Assignments, and the declarations of locals.

use super::expressions::Env;
use super::names::Meaning;
use super::numbering::Numbering;
use super::statements::{Code, Site};
use super::types::{INT, Type};
use super::values::Value;
use super::{Checker, Result, advise};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ExprKind};
use crate::language::typed::{Assign, Expr, Kind, Stmt, StmtKind, Store};

/// The stores of one step, and the conditions under which it does not fault.
#[derive(Default)]
pub struct Writes {
    stores: Vec<Store>,
    conditions: Vec<Expr>,
    /// Whether the step is more than scalars that get plain values.
    is_derived: bool,
}

impl Writes {
    pub fn require(&mut self, condition: Expr) {
        self.conditions.push(condition);
    }

    pub fn is_empty(&self) -> bool {
        self.stores.is_empty() && self.conditions.is_empty()
    }

    pub fn into_statement(self, advances: bool, span: Span) -> Stmt {
        let assign = Assign { stores: self.stores, defined: Expr::all(self.conditions), advances };
        let statement = Stmt::new(StmtKind::Assign(assign), span);
        if self.is_derived || advances { statement.quoted() } else { statement }
    }
}

impl<'a> Checker<'a> {
    /// Stores a value that is known to be defined and within its place's ranges.
    pub fn put(
        &mut self,
        writes: &mut Writes,
        place: &Value,
        value: &Value,
        span: Span,
    ) -> Result<()> {
        writes.is_derived |= !matches!(place.ty, Type::Scalar(_));
        let leaves = self.leaves(&place.ty);
        for ((leaf, target), part) in leaves.iter().zip(&place.parts).zip(&value.parts) {
            let Kind::Read(variable, _) = *target.kind() else { continue };
            let (binders, each) = self.each_offset(&leaf.dimensions, span)?;
            let offsets = target.fill(&each).operands().to_vec();
            writes.stores.push(Store { variable, offsets, value: part.fill(&each), binders });
        }
        self.spend(leaves.len(), span)
    }

    /// Stores a value, and faults if an index or the value is undefined, or a range is exceeded.
    pub fn store(
        &mut self,
        writes: &mut Writes,
        place: &Value,
        value: &Value,
        span: Span,
    ) -> Result<()> {
        let value = &self.with_empty_slots_of(&place.ty, value, span);
        let in_ranges = self.in_ranges(value, &place.ty, span)?;
        writes.conditions.extend([place.defined.clone(), value.defined.clone(), in_ranges]);
        self.put(writes, place, value, span)
    }

    /// The step that sets a local of the checker's own.
    pub fn set(&mut self, place: &Value, value: Expr, span: Span) -> Result<Stmt> {
        let mut writes = Writes::default();
        self.put(&mut writes, place, &Value::total(place.ty.clone(), value), span)?;
        Ok(writes.into_statement(false, span))
    }

    /// What stands after `:=`: an expression of the type, or a choice.
    pub fn stored(
        &mut self,
        expr: &'a tree::Expr<'a>,
        ty: &Type,
        site: &Site<'a>,
    ) -> Result<Value> {
        let env = site.env();
        if self.is_any(expr, &env) { self.any(expr, ty, site) } else { self.typed(expr, ty, &env) }
    }

    /// Builds a step from what `fill` writes. Outside an atomic body it has its own choices.
    pub fn step(
        &mut self,
        site: &Site<'a>,
        span: Span,
        fill: impl FnOnce(&mut Self, &mut Writes) -> Result<()>,
    ) -> Result<Stmt> {
        if site.atomic.is_none() {
            self.choices = Numbering::default();
        }
        let (mut writes, before) = (Writes::default(), self.choices.made);
        fill(self, &mut writes)?;
        let chooses = self.choices.made > before;
        writes.is_derived |= chooses;
        Ok(writes.into_statement(chooses && site.atomic.is_none(), span))
    }

    pub fn assignment(
        &mut self,
        places: &'a [tree::Expr<'a>],
        values: &'a [tree::Expr<'a>],
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let env = site.env();
        if let Some((name, arguments)) = self.direct_call(places, values, site) {
            let target = self.place(&places[0], &env)?;
            return self.call(name, arguments, Some(target), span, site);
        }
        let step = self.step(site, span, |this, writes| {
            for (written, value) in places.iter().zip(values) {
                let place = this.place(written, &env)?;
                let value = this.stored(value, &place.ty, site)?;
                this.store(writes, &place, &value, written.span)?;
            }
            Ok(())
        })?;
        Ok(step.into())
    }

    /// The type of the variable, call or conversion that the value is. Other numbers are `int`.
    fn inferred_type(
        &mut self,
        variables: &'a tree::Variables<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Type> {
        if let Some((name, arguments)) = self.initial_call(variables) {
            return self.result_type(name, arguments, site);
        }
        match &variables.init {
            Some(tree::Expr { kind: ExprKind::AnyIn(_), .. }) => Ok(INT),
            Some(init) if !self.is_any(init, &site.env()) => {
                Ok(self.expression(init, &site.env())?.ty)
            }
            _ => advise(span, "this local needs a type", "write `var t: 0..3 = any;`"),
        }
    }

    /// `var t: T = e;`. The locals are visible in `site` afterwards, but not in `e`.
    pub fn declare_locals(
        &mut self,
        variables: &'a tree::Variables<'a>,
        span: Span,
        site: &mut Site<'a>,
    ) -> Result<Code> {
        let outer = site.clone();
        for declarator in &variables.names {
            site.scope = site.scope.with(declarator.name.text, Meaning::Broken);
        }
        let env: Env<'a> = outer.env();
        let (element, type_span) = match &variables.ty {
            Some(written) => (self.type_of(written, &env)?, written.span),
            None => (self.inferred_type(variables, span, &outer)?, span),
        };
        let mut places = Vec::new();
        for declarator in &variables.names {
            let ty = self.declared_type(declarator, &element, &env)?;
            let place = self.new_local(declarator.name, &ty, type_span, &outer)?;
            site.scope = site.scope.with(declarator.name.text, Meaning::Variable(place.clone()));
            places.push(place);
        }
        if let Some((name, arguments)) = self.initial_call(variables) {
            return self.call(name, arguments, places.pop(), span, &outer);
        }
        let step = self.step(&outer, span, |this, writes| {
            for place in &places {
                let value = match &variables.init {
                    Some(init) if this.is_any(init, &env) => this.any(init, &place.ty, &outer)?,
                    Some(init) => this.filling(init, &place.ty, &env)?,
                    None if matches!(element, Type::Queue(..)) => this.least_value(&place.ty),
                    None => {
                        let advice = "write `= 0`, `= false` or `= any` after the type";
                        return advise(span, "a local needs a value", advice);
                    }
                };
                this.store(writes, place, &value, span)?;
            }
            Ok(())
        })?;
        Ok(step.into())
    }
}
