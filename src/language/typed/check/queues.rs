//! Queues: a length, and an array whose first slots hold the values, oldest first.

use super::expressions::Env;
use super::statements::{Code, Site};
use super::stores::Writes;
use super::types::{INT, Type};
use super::values::Value;
use super::{Checker, Result, fail};
use crate::language::logic::Op;
use crate::language::syntax::Span;
use crate::language::syntax::tree;
use crate::language::typed::{Correction, Expr, Guard, Kind};

struct Parts {
    item: Type,
    capacity: Expr,
    length: Value,
    slots: Value,
}

impl Parts {
    fn has_values(&self) -> Expr {
        Expr::int(0).binary(Op::Lt, self.length.expr())
    }

    fn first(&self) -> Value {
        self.slots.cell(&Expr::int(0), &self.item)
    }
}

impl<'a> Checker<'a> {
    fn parts(&self, queue: &Value, span: Span) -> Result<Parts> {
        let Type::Queue(item, capacity) = &queue.ty else {
            return fail(span, format!("expected a queue, found {}", self.show_type(&queue.ty)));
        };
        let (length, slots) = queue.queue_parts(item, capacity);
        Ok(Parts { item: (**item).clone(), capacity: capacity.clone(), length, slots })
    }

    pub fn length(&mut self, queue: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Value> {
        let value = self.expression(queue, env)?;
        Ok(self.parts(&value, queue.span)?.length)
    }

    pub fn head(&mut self, queue: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Value> {
        let value = self.expression(queue, env)?;
        let parts = self.parts(&value, queue.span)?;
        Ok(parts.first().provided(parts.has_values()))
    }

    /// The value with the empty slots that a queue of the type `ty` has: they hold the least value
    /// of that type's items, so that equal contents make equal states and are within range.
    pub fn with_empty_slots_of(&mut self, ty: &Type, value: &Value, span: Span) -> Value {
        let mut element = ty;
        let mut slot = 0;
        while let Type::Array(_, inner) = element {
            (element, slot) = (inner, slot + 1);
        }
        if !matches!(element, Type::Queue(..)) {
            return value.clone();
        }
        let (wanted, found) = (self.least_value(ty).parts, self.least_value(&value.ty).parts);
        let is_used = Expr::leaf(Kind::Hole(slot)).binary(Op::Lt, value.expr());
        let mut parts = value.parts.clone();
        for at in (1..parts.len()).filter(|at| wanted[*at] != found[*at]) {
            parts[at] = is_used.choose(&parts[at], &wanted[at]);
            self.model.corrections.insert(Correction::Code(span));
        }
        Value { ty: ty.clone(), parts, defined: value.defined.clone() }
    }

    /// One step that blocks until `ready` holds. Inside an atomic body it faults instead.
    fn when_ready(
        &mut self,
        ready: Guard,
        span: Span,
        site: &Site<'a>,
        fill: impl FnOnce(&mut Self, &mut Writes, &Site<'a>) -> Result<()>,
    ) -> Result<Code> {
        let statement = if site.atomic.is_some() {
            self.step(site, span, |this, writes| {
                writes.require(ready.formula());
                fill(this, writes, site)
            })?
        } else {
            let body = |this: &mut Self, inside: &Site<'a>| {
                Ok(this.step(inside, span, |this, writes| fill(this, writes, inside))?.into())
            };
            self.atomically(ready, span, site, body)?.statement
        };
        Ok(statement.quoted().into())
    }

    pub fn send(
        &mut self,
        queue: &'a tree::Expr<'a>,
        value: &'a tree::Expr<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let place = self.place(queue, &site.env())?;
        let Parts { item, capacity, length, slots } = self.parts(&place, queue.span)?;
        let has_room =
            Guard { holds: length.expr().binary(Op::Lt, &capacity), defined: place.defined };
        self.when_ready(has_room, span, site, |this, writes, site| {
            let value = this.stored(value, &item, site)?;
            this.store(writes, &slots.cell(length.expr(), &item), &value, span)?;
            this.put(writes, &length, &Value::total(INT, length.expr().plus(1)), span)
        })
    }

    pub fn receive(
        &mut self,
        queue: &'a tree::Expr<'a>,
        target: &'a tree::Expr<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let place = self.place(queue, &site.env())?;
        let parts = self.parts(&place, queue.span)?;
        let variable = self.place(target, &site.env())?;
        self.expect(&parts.item, &variable.ty, target.span)?;
        // The values move up by one slot, and the last slot is cleared, so that equal contents make
        // equal states.
        let next = Expr::leaf(Kind::Hole(0)).plus(1);
        let is_slot = next.binary(Op::Lt, &parts.capacity);
        let (following, least) =
            (parts.slots.cell(&next, &parts.item), self.least_value(&parts.item));
        let moved = following.parts.iter().zip(&least.parts).map(|(a, b)| is_slot.choose(a, b));
        let moved = Value { parts: moved.collect(), ..parts.slots.clone() };
        let ready = Guard { holds: parts.has_values(), defined: place.defined };
        self.when_ready(ready, span, site, |this, writes, _| {
            this.store(writes, &variable, &parts.first(), span)?;
            this.put(writes, &parts.slots, &moved, span)?;
            this.put(writes, &parts.length, &Value::total(INT, parts.length.expr().plus(-1)), span)
        })
    }
}
