//! Values of any type, as one expression for each leaf of the type.

use super::types::{BOOL, INT, Leaf, Type};
use super::{Checker, Result, fail};
use crate::language::logic::{Op, Time};
use crate::language::syntax::Span;
use crate::language::typed::{Binder, Dimension, Expr, Guard, Kind, Scalar, VariableId};

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    /// The part for an array of scalars has a hole for each of its offsets.
    pub parts: Vec<Expr>,
    pub defined: Expr,
}

impl Value {
    pub fn total(ty: Type, expr: Expr) -> Value {
        Value { ty, parts: vec![expr], defined: Expr::bool(true) }
    }

    pub fn formula(guard: Guard) -> Value {
        Value { ty: BOOL, parts: vec![guard.holds], defined: guard.defined }
    }

    /// The only part of a scalar.
    pub fn expr(&self) -> &Expr {
        &self.parts[0]
    }

    /// The variable of a place that is a scalar, or an array of scalars.
    pub fn variable(&self) -> VariableId {
        let Kind::Read(variable, _) = self.expr().kind() else { unreachable!("this is a place") };
        *variable
    }

    /// The variables of a place, one for each of its parts.
    pub fn variables(&self) -> Vec<VariableId> {
        let variable =
            |part: &Expr| if let Kind::Read(id, _) = part.kind() { Some(*id) } else { None };
        self.parts.iter().filter_map(variable).collect()
    }

    pub fn guard(&self) -> Guard {
        Guard { holds: self.expr().clone(), defined: self.defined.clone() }
    }

    /// A variable, read in another state.
    pub fn at(&self, time: Time) -> Value {
        let shift = |part: &Expr| match part.kind() {
            Kind::Read(id, _) => Expr::new(Kind::Read(*id, time), part.operands().to_vec()),
            _ => part.clone(),
        };
        Value { parts: self.parts.iter().map(shift).collect(), ..self.clone() }
    }

    /// The cell of an array that has this offset, and the type `element`.
    pub fn cell(&self, offset: &Expr, element: &Type) -> Value {
        let parts = self.parts.iter().map(|part| part.fill(std::slice::from_ref(offset)));
        Value { ty: element.clone(), parts: parts.collect(), defined: self.defined.clone() }
    }

    /// The array each of whose cells is this value.
    pub fn repeated(&self, dimension: &Dimension) -> Value {
        let deeper = |part: &Expr| match part.kind() {
            Kind::Hole(number) => Some(Expr::leaf(Kind::Hole(number + 1))),
            _ => None,
        };
        Value {
            ty: Type::Array(dimension.clone(), Box::new(self.ty.clone())),
            parts: self.parts.iter().map(|part| part.replace(&deeper)).collect(),
            defined: self.defined.clone(),
        }
    }

    /// Of a queue: its length, and its slots as an array.
    pub fn queue_parts(&self, item: &Type, capacity: &Expr) -> (Value, Value) {
        let part = |ty, parts: &[Expr]| Value { ty, parts: parts.to_vec(), ..self.clone() };
        let slots = Type::Array(Dimension::of_length(capacity.clone()), Box::new(item.clone()));
        (part(INT, &self.parts[..1]), part(slots, &self.parts[1..]))
    }

    pub fn provided(self, condition: Expr) -> Value {
        Value { defined: Expr::all([self.defined, condition]), ..self }
    }
}

pub fn holes(count: usize) -> impl Iterator<Item = Expr> {
    (0..count).map(|number| Expr::leaf(Kind::Hole(number)))
}

impl Checker<'_> {
    /// The variable whose leaves start at `first`. Those of a local begin with its thread's
    /// offsets.
    pub fn variable_value(&self, ty: &Type, first: VariableId, thread: &[Expr]) -> Value {
        let read = |(index, leaf): (usize, Leaf)| {
            let offsets = thread.iter().cloned().chain(holes(leaf.dimensions.len()));
            Expr::new(Kind::Read(VariableId(first.0 + index), Time::Now), offsets.collect())
        };
        let parts = self.leaves(ty).into_iter().enumerate().map(read).collect();
        Value { ty: ty.clone(), parts, defined: Expr::bool(true) }
    }

    /// The type of a variable with all its indices.
    pub fn whole_type(&self, id: VariableId) -> Type {
        let variable = self.model.variable(id);
        let array = |cell, dimension: &Dimension| Type::Array(dimension.clone(), Box::new(cell));
        variable.dimensions.iter().rev().fold(Type::Scalar(variable.ty.clone()), array)
    }

    pub fn least_value(&self, ty: &Type) -> Value {
        let parts = self.leaves(ty).iter().map(|leaf| leaf.ty.least()).collect();
        Value { ty: ty.clone(), parts, defined: Expr::bool(true) }
    }

    /// The field with this number of a value of the struct `index`.
    pub fn field(&self, value: &Value, index: usize, number: usize) -> Value {
        let fields = &self.structs[index].fields;
        let before: usize = fields[..number].iter().map(|(_, ty)| self.leaves(ty).len()).sum();
        let ty = fields[number].1.clone();
        let parts = value.parts[before..before + self.leaves(&ty).len()].to_vec();
        Value { ty, parts, defined: value.defined.clone() }
    }

    /// A binder for the offsets of each dimension, and their variables.
    pub fn each_offset(
        &mut self,
        dimensions: &[Dimension],
        span: Span,
    ) -> Result<(Vec<Binder>, Vec<Expr>)> {
        let mut binders = Vec::new();
        for dimension in dimensions {
            let Some(last) = dimension.last_offset() else {
                return fail(span, "an array of `[int]` can only be used cell by cell here");
            };
            binders.push(self.new_binder("k", Expr::int(0), last, span));
        }
        let offsets = binders.iter().map(|binder| binder.variable.expr()).collect();
        Ok((binders, offsets))
    }

    /// Says that two values of one type are equal. The empty slots of a queue do not count.
    pub fn equal(&mut self, a: &Value, b: &Value, span: Span) -> Result<Expr> {
        Ok(match &a.ty {
            Type::Scalar(_) => a.expr().equals(b.expr()),
            Type::Struct(index) => {
                let mut fields = Vec::new();
                for number in 0..self.structs[*index].fields.len() {
                    let [a, b] = [a, b].map(|value| self.field(value, *index, number));
                    fields.push(self.equal(&a, &b, span)?);
                }
                Expr::all(fields)
            }
            Type::Array(dimension, element) => {
                let (binders, offsets) = self.each_offset(std::slice::from_ref(dimension), span)?;
                let [a, b] = [a, b].map(|value| value.cell(&offsets[0], element));
                self.equal(&a, &b, span)?.for_all(&binders)
            }
            Type::Queue(item, capacity) => {
                let [(m, a), (n, b)] = [a, b].map(|value| value.queue_parts(item, capacity));
                let slots = [Dimension::of_length(capacity.clone())];
                let (binders, offsets) = self.each_offset(&slots, span)?;
                let [a, b] = [a, b].map(|slots| slots.cell(&offsets[0], item));
                let is_used = offsets[0].binary(Op::Lt, m.expr());
                let contents = is_used.implies(&self.equal(&a, &b, span)?).for_all(&binders);
                Expr::all([m.expr().equals(n.expr()), contents])
            }
        })
    }

    /// Says that each part of `value` lies in the range that `ty` has for it.
    pub fn in_ranges(&mut self, value: &Value, ty: &Type, span: Span) -> Result<Expr> {
        let mut conditions = Vec::new();
        for (leaf, part) in self.leaves(ty).iter().zip(&value.parts) {
            if let Scalar::Range(lo, hi) = &leaf.ty {
                let (binders, offsets) = self.each_offset(&leaf.dimensions, span)?;
                conditions.push(part.fill(&offsets).within(lo, hi).for_all(&binders));
            }
        }
        Ok(Expr::all(conditions))
    }
}
