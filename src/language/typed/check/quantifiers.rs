//! Binders, and `forall`, `exists` and `sum`.

use super::declarations::checked;
use super::expressions::{Context, Env};
use super::names::{Meaning, Scope};
use super::types::{BOOL, INT, Type};
use super::values::Value;
use super::{Checker, Failure, Result, advise};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, TypeKind};
use crate::language::typed::{Binder, Bound, Dimension, Expr, Kind, Quantifier, Scalar};

/// The values that a binder of the source takes.
pub struct Range {
    pub ty: Type,
    pub lo: Value,
    pub hi: Value,
    pub span: Span,
}

impl Range {
    pub fn is_constant(&self) -> bool {
        [&self.lo, &self.hi].iter().all(|end| end.expr().is_constant() && end.defined.is_constant())
    }

    pub fn defined(&self) -> Expr {
        Expr::all([self.lo.defined.clone(), self.hi.defined.clone()])
    }

    /// Says that `value`, which lies in the window, is between the ends.
    pub fn has(&self, value: &Expr, window: &Binder) -> Expr {
        let (lo, hi) = (self.lo.expr(), self.hi.expr());
        let above = (*lo != window.lo).then(|| lo.at_most(value));
        let below = (*hi != window.hi).then(|| value.at_most(hi));
        Expr::all(above.into_iter().chain(below))
    }

    /// Says that the window holds the whole range, but for an end that `unneeded` excuses.
    pub fn lies_in(&self, window: &Binder, unneeded: Option<Expr>) -> Expr {
        let (lo, hi) = (self.lo.expr(), self.hi.expr());
        let above = (*lo != window.lo).then(|| window.lo.at_most(lo));
        let below = (*hi != window.hi)
            .then(|| Expr::any(std::iter::once(hi.at_most(&window.hi)).chain(unneeded)));
        lo.at_most(hi).implies(&Expr::all(above.into_iter().chain(below)))
    }
}

/// The bounds of an array that the body of a quantifier always indexes by `variable`. Outside
/// them the body is undefined, so evaluation ends there whatever the quantifier's range.
fn index_bounds(defined: &Expr, variable: &Bound) -> Option<(Expr, Expr)> {
    defined.conjuncts().iter().find_map(|check| match (check.kind(), check.operands()) {
        (Kind::Within, [index, lo, hi]) if *index == variable.expr() => {
            Some((lo.clone(), hi.clone()))
        }
        _ => None,
    })
}

/// Where a quantifier over the whole window is defined. Like `&&` and `||`, the first two stop at
/// the value that decides them.
fn defined_throughout(quantifier: Quantifier, window: &Binder, body: &Value) -> Expr {
    let goes_on = match quantifier {
        _ if body.defined.is_true() => return Expr::bool(true),
        Quantifier::Sum => return body.defined.for_all(std::slice::from_ref(window)),
        Quantifier::Forall => body.expr().clone(),
        Quantifier::Exists => body.expr().not(),
    };
    Expr::new(Kind::InTurn(window.clone()), vec![body.defined.clone(), goes_on])
}

fn over(quantifier: Quantifier, window: &Binder, body: &Value) -> Value {
    let expr = Expr::new(Kind::Quantified(quantifier, window.clone()), body.parts.clone());
    Value::total(body.ty.widened(), expr).provided(defined_throughout(quantifier, window, body))
}

impl<'a> Checker<'a> {
    pub fn range(&mut self, binder: &'a tree::Binder<'a>, env: &Env<'a>) -> Result<Range> {
        let span = binder.values.span;
        if let TypeKind::Range(lo, hi) = &binder.values.kind {
            let (lo, hi) = (self.typed(lo, &INT, env)?, self.typed(hi, &INT, env)?);
            return Ok(Range { ty: INT, lo, hi, span });
        }
        let ty = self.type_of(&binder.values, env)?;
        let Dimension::Finite { first, last, .. } = self.indices(&ty, span)? else {
            return Err(Failure::Reported);
        };
        Ok(Range {
            ty: ty.widened(),
            lo: Value::total(INT, first),
            hi: Value::total(INT, last),
            span,
        })
    }

    /// A binder whose range is constant, and the scope of its body.
    pub fn constant_binder(
        &mut self,
        name: tree::Name<'a>,
        range: &Range,
        scope: &Scope<'a>,
    ) -> (Binder, Scope<'a>) {
        let [lo, hi] =
            [&range.lo, &range.hi].map(|end| checked(end.clone(), range.span).expr().clone());
        let binder = self.new_binder(name.text, lo, hi, range.span);
        let value = Value::total(range.ty.clone(), binder.variable.expr());
        (binder, self.bind(name, Meaning::Constant(value), scope))
    }

    /// A binder that the source has to give constant bounds.
    pub fn fixed_binder(
        &mut self,
        binder: &'a tree::Binder<'a>,
        env: &Env<'a>,
    ) -> Result<(Binder, Scope<'a>, Option<usize>)> {
        let range = self.range(binder, &env.within(Context::Constant))?;
        let names =
            if let Type::Scalar(Scalar::Enum(index)) = range.ty { Some(index) } else { None };
        let (binder, scope) = self.constant_binder(binder.name, &range, &env.scope);
        Ok((binder, scope, names))
    }

    pub fn quantified(
        &mut self,
        quantifier: Quantifier,
        binder: &'a tree::Binder<'a>,
        body: &'a tree::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Value> {
        let ty = if quantifier == Quantifier::Sum { INT } else { BOOL };
        let range = self.range(binder, env)?;
        if !range.is_constant() {
            let variable = self.new_bound(binder.name.text);
            let meaning = Meaning::Constant(Value::total(INT, variable.expr()));
            let scope = self.bind(binder.name, meaning, &env.scope);
            let body = self.typed(body, &ty, &env.seeing(scope))?;
            return self.over_varying(quantifier, variable, &range, body);
        }
        let (window, scope) = self.constant_binder(binder.name, &range, &env.scope);
        let body = self.perhaps_unused(|this| {
            let body = this.typed(body, &ty, &env.seeing(scope));
            this.recover(body)
        })?;
        let body = body.unwrap_or_else(|| Value::total(ty, Expr::leaf(Kind::Invalid)));
        Ok(over(quantifier, &window, &body))
    }

    /// A quantifier whose bounds depend on the state ranges over a constant window, and skips the
    /// values outside its bounds.
    fn over_varying(
        &self,
        quantifier: Quantifier,
        variable: Bound,
        range: &Range,
        body: Value,
    ) -> Result<Value> {
        let indices = index_bounds(&body.defined, &variable);
        let (lo, hi) = (self.bounds(range.lo.expr()).lo, self.bounds(range.hi.expr()).hi);
        let ends_early = hi.is_none() && quantifier != Quantifier::Sum;
        let (Some(lo), Some(hi)) =
            (lo.or(indices.clone().map(|(lo, _)| lo)), hi.or(indices.map(|(_, hi)| hi)))
        else {
            return unbounded(range.span, "a quantifier");
        };
        let window = Binder { variable, lo, hi, span: range.span };
        let counts = range.has(&window.variable.expr(), &window);
        let term = match quantifier {
            Quantifier::Forall => counts.implies(body.expr()),
            Quantifier::Exists => Expr::all([counts.clone(), body.expr().clone()]),
            Quantifier::Sum => counts.choose(body.expr(), &Expr::int(0)),
        };
        let body = Value::total(body.ty.clone(), term).provided(counts.implies(&body.defined));
        let value = over(quantifier, &window, &body);
        let is_decided = match quantifier {
            Quantifier::Forall => value.expr().not(),
            _ => value.expr().clone(),
        };
        let covered = range.lies_in(&window, ends_early.then_some(is_decided));
        Ok(Value { defined: Expr::all([range.defined(), covered, value.defined]), ..value })
    }
}

pub fn unbounded<T>(span: Span, what: &str) -> Result<T> {
    let message =
        format!("{what} needs finitely many possible values, but these bounds have no limit");
    advise(span, message, "give the variables in them a range such as `0..9` in place of `int`")
}
