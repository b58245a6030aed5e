//! Machine integers: their types, `as`, the bit operators, and `min`, `max` and `abs`.

use super::expressions::{Env, strict};
use super::types::{BOOL, INT, Type};
use super::values::Value;
use super::{Checker, Result, advise, fail};
use crate::language::logic::{BitOp, MAX_SHIFT, Op};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, Name};
use crate::language::typed::{Expr, Scalar};

/// The range that a name such as `u8` or `i64` stands for.
pub fn machine_type(name: &str) -> Option<Type> {
    let (sign, width) = name.split_at_checked(1)?;
    let size = 1i128 << [8, 16, 32, 64].into_iter().find(|bits| bits.to_string() == width)?;
    let lo = match sign {
        "u" => 0,
        "i" => -size / 2,
        _ => return None,
    };
    Some(Type::range(Expr::int(lo), Expr::int(lo + size - 1)))
}

/// The value of the type that is congruent to `value`. Without a range, nothing wraps.
pub fn wrapped(value: &Expr, ty: &Type) -> Expr {
    let Type::Scalar(Scalar::Range(lo, hi)) = ty else { return value.clone() };
    let last = lo.as_int().zip(hi.as_int()).and_then(|(lo, hi)| hi.checked_sub(lo));
    let size = last.map_or_else(|| hi.minus(lo), Expr::int).plus(1);
    let offset = value.minus(lo).binary(Op::Mod, &size);
    if lo.as_int() == Some(0) { offset } else { offset.binary(Op::Add, lo) }
}

impl<'a> Checker<'a> {
    /// `value as ty`. A truth value counts as 0 or 1, and a value of an enum as its number.
    pub fn convert(
        &mut self,
        value: &'a tree::Expr<'a>,
        written: &'a tree::Type<'a>,
        env: &Env<'a>,
    ) -> Result<Value> {
        let (found, ty) = (self.expression(value, env)?, self.type_of(written, env)?);
        let has_values = match &ty {
            Type::Scalar(Scalar::Range(lo, hi)) if super::bounds::min(lo, hi) != *lo => {
                lo.at_most(hi)
            }
            Type::Scalar(Scalar::Range(..) | Scalar::Int) => Expr::bool(true),
            _ => return fail(written.span, "`as` converts to a range, such as `u8`"),
        };
        let number = match found.ty {
            BOOL => found.expr().choose(&Expr::int(1), &Expr::int(0)),
            Type::Scalar(Scalar::Enum(_)) => found.expr().clone(),
            _ => self.expect(&INT, &found.ty, value.span).map(|()| found.expr().clone())?,
        };
        let parts = vec![wrapped(&number, &ty)];
        Ok(Value { ty, parts, defined: found.defined }.provided(has_values))
    }

    pub fn complement(&mut self, operand: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Value> {
        let value = self.expression(operand, env)?;
        self.expect_word(&value, operand.span)?;
        Ok(strict(Op::Bits(BitOp::Xor), INT, &[value, Value::total(INT, Expr::int(-1))]))
    }

    pub fn bitwise(
        &mut self,
        op: BitOp,
        (left, left_span): (Value, Span),
        right: &'a tree::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Value> {
        self.expect_word(&left, left_span)?;
        let right = self.typed(right, &INT, env)?;
        let right = if op.is_shift() { self.shift_count(right) } else { right };
        Ok(strict(Op::Bits(op), INT, &[left, right]))
    }

    fn expect_word(&mut self, value: &Value, span: Span) -> Result<()> {
        if value.ty == BOOL {
            let advice = "on truth values, write `&&`, `||`, `!=` and `!`";
            return advise(span, "expected int, found bool", advice);
        }
        self.expect(&INT, &value.ty, span)
    }

    /// A step that faults has a result too. A count that is out of range is 0 there, as otherwise
    /// that result could be too large to compute.
    fn shift_count(&self, count: Value) -> Value {
        let is_allowed = |end: Option<i128>| end.is_some_and(|n| (0..=MAX_SHIFT).contains(&n));
        if is_allowed(count.expr().as_int()) {
            return count;
        }
        let fits = count.expr().within(&Expr::int(0), &Expr::int(MAX_SHIFT));
        let bounds = self.bounds(count.expr());
        let parts = match [bounds.lo, bounds.hi]
            .iter()
            .all(|end| is_allowed(end.as_ref().and_then(Expr::as_int)))
        {
            true => count.parts,
            false => vec![fits.choose(count.expr(), &Expr::int(0))],
        };
        Value { parts, ..count }.provided(fits)
    }

    /// Whether the name is `min`, `max` or `abs`, and no proc has taken it.
    pub fn is_extremum(&self, name: Name<'_>) -> bool {
        ["min", "max", "abs"].contains(&name.text) && !self.names.procs.is_visible(name)
    }

    pub fn extremum(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        env: &Env<'a>,
    ) -> Result<Value> {
        let wanted = if name.text == "abs" { 1 } else { 2 };
        super::paths::arity(name.text, wanted, arguments.len(), name.span)?;
        let values = arguments.iter().map(|argument| self.typed(argument, &INT, env));
        let values = values.collect::<Result<Vec<_>>>()?;
        let (a, b) = (values[0].expr(), values[wanted - 1].expr());
        let value = match name.text {
            "min" => super::bounds::min(a, b),
            "max" => super::bounds::max(a, b),
            _ => Expr::int(0).at_most(a).choose(a, &Expr::app(Op::Neg, vec![a.clone()])),
        };
        Ok(Value::total(INT, value).provided(Expr::all(values.iter().map(|it| it.defined.clone()))))
    }
}
