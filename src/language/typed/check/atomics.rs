//! `cas`, `swap` and `fetch_add`, each of which is one step.

use super::paths::arity;
use super::statements::{Code, Site};
use super::stores::Writes;
use super::types::{BOOL, INT, Type};
use super::values::Value;
use super::words::wrapped;
use super::{Checker, Result};
use crate::language::logic::Op;
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, Name};
use crate::language::typed::{Expr, Grain, Guard, Stmt};

pub const ATOMICS: [&str; 3] = ["cas", "swap", "fetch_add"];

impl<'a> Checker<'a> {
    /// A proc of that name wins, from the end of its declaration on.
    pub fn is_atomic_operation(&self, name: Name<'_>) -> bool {
        ATOMICS.contains(&name.text) && !self.names.procs.is_visible(name)
    }

    fn operated_on(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        site: &Site<'a>,
    ) -> Result<Value> {
        arity(name.text, if name.text == "cas" { 3 } else { 2 }, arguments.len(), name.span)?;
        self.place(&arguments[0], &site.env())
    }

    pub fn atomic_result(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        site: &Site<'a>,
    ) -> Result<Type> {
        let place = self.operated_on(name, arguments, site)?;
        Ok(if name.text == "cas" { BOOL } else { place.ty })
    }

    /// The step, which also stores its result in `target`.
    pub fn atomic_operation(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        target: Option<Value>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let place = self.operated_on(name, arguments, site)?;
        let finish = |this: &mut Self, writes: &mut Writes, result: &Value| {
            let Some(target) = &target else { return Ok(()) };
            this.expect(&target.ty, &result.ty, span)?;
            this.store(writes, target, result, span)
        };
        if name.text == "cas" {
            let swap = |this: &mut Self, site: &Site<'a>| {
                Ok(this.compare_and_swap(&place, arguments, &finish, span, site)?.into())
            };
            let code = match site.atomic {
                Some(_) => swap(self, site)?,
                None => self.atomically(Guard::total(Expr::bool(true)), span, site, swap)?,
            };
            return Ok(code.statement.quoted().into());
        }
        let step = self.step(site, span, |this, writes| {
            if name.text == "swap" {
                let value = this.stored(&arguments[1], &place.ty, site)?;
                this.store(writes, &place, &value, span)?;
            } else {
                this.expect(&INT, &place.ty, arguments[0].span)?;
                let amount = this.typed(&arguments[1], &INT, &site.env())?;
                let sum = wrapped(&place.expr().binary(Op::Add, amount.expr()), &place.ty);
                writes.require(Expr::all([place.defined.clone(), amount.defined]));
                this.put(writes, &place, &Value::total(INT, sum), span)?;
            }
            finish(this, writes, &place)
        })?;
        Ok(step.quoted().grained(Grain::Locked).into())
    }

    /// The body of the step. One that fails has read its arguments, and writes nothing.
    fn compare_and_swap(
        &mut self,
        place: &Value,
        arguments: &'a [tree::Expr<'a>],
        finish: &impl Fn(&mut Self, &mut Writes, &Value) -> Result<()>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Stmt> {
        let expected = self.typed(&arguments[1], &place.ty, &site.env())?;
        let new = self.stored(&arguments[2], &place.ty, site)?;
        let holds = self.equal(place, &expected, span)?;
        let defined =
            Expr::all([self.read(place.clone()).defined, expected.defined, new.defined.clone()]);
        let mut branch = |succeeds: bool| {
            self.step(site, span, |this, writes| {
                if succeeds {
                    this.store(writes, place, &new, span)?;
                }
                finish(this, writes, &Value::total(BOOL, Expr::bool(succeeds)))
            })
        };
        let (then, otherwise) = (branch(true)?, branch(false)?);
        Ok(self.branch(Guard { holds, defined }, then.quoted(), otherwise, span, site))
    }
}
