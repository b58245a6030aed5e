//! The value of an expression.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::meter::{Work, spend};
use super::{Expr, Kind, Op, Sort, Var};

/// The symbols in an expression whose value is worth remembering.
const LARGE: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(i128),
    Set(Arc<BTreeSet<i128>>),
}

/// An integer left the 128 bits in which values are computed. Nothing wraps around.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an integer exceeds the limit of 128 bits")]
pub struct Overflow;

impl Value {
    pub fn default_of(sort: Sort) -> Value {
        match sort {
            Sort::Bool => Value::Bool(false),
            Sort::Int => Value::Int(0),
            Sort::Set => Value::set([]),
        }
    }

    /// The inverse of [`Value::number`], for a cell that is no set.
    pub fn of_number(sort: Sort, number: i128) -> Value {
        if sort == Sort::Bool { Value::Bool(number != 0) } else { Value::Int(number) }
    }

    pub fn set(elements: impl IntoIterator<Item = i128>) -> Value {
        Value::Set(Arc::new(elements.into_iter().collect()))
    }

    pub fn is_true(&self) -> bool {
        *self == Value::Bool(true)
    }

    /// The integer, with a Boolean read as 0 or 1.
    pub fn number(&self) -> i128 {
        match self {
            Value::Bool(b) => i128::from(*b),
            Value::Int(n) => *n,
            Value::Set(_) => unreachable!("expressions are well-sorted"),
        }
    }

    pub fn elements(&self) -> &BTreeSet<i128> {
        match self {
            Value::Set(set) => set,
            _ => unreachable!("expressions are well-sorted"),
        }
    }

    pub fn to_expr(&self) -> Expr {
        match self {
            Value::Bool(b) => Expr::bool(*b),
            Value::Int(n) => Expr::int(*n),
            Value::Set(set) => Expr::app(Op::SetOf, set.iter().map(|n| Expr::int(*n)).collect()),
        }
    }
}

pub fn floor_div(a: i128, b: i128) -> Result<i128, Overflow> {
    if b == 0 {
        return Ok(0);
    }
    let quotient = a.checked_div(b).ok_or(Overflow)?;
    Ok(quotient - i128::from(a % b != 0 && (a < 0) != (b < 0)))
}

pub fn floor_mod(a: i128, b: i128) -> Result<i128, Overflow> {
    floor_div(a, b)?.checked_mul(b).and_then(|whole| a.checked_sub(whole)).ok_or(Overflow)
}

impl Expr {
    pub fn holds(&self, read: &impl Fn(Var) -> Value) -> Result<bool, Overflow> {
        Ok(self.eval(read)?.is_true())
    }

    pub fn eval(&self, read: &impl Fn(Var) -> Value) -> Result<Value, Overflow> {
        match self.size() > LARGE {
            true => self.eval_once(read, &RefCell::default()),
            false => self.eval_by(read, |part| part.eval(read)),
        }
    }

    /// Remembers the values of large parts. Written out, the effect of an atomic block with `n`
    /// conditionals can have 2^n of them.
    fn eval_once(
        &self,
        read: &impl Fn(Var) -> Value,
        known: &RefCell<FxHashMap<*const Kind, Value>>,
    ) -> Result<Value, Overflow> {
        if self.size() <= LARGE {
            return self.eval(read);
        }
        let address = std::ptr::from_ref(self.kind());
        if let Some(value) = known.borrow().get(&address) {
            return Ok(value.clone());
        }
        let value = self.eval_by(read, |part| part.eval_once(read, known))?;
        known.borrow_mut().insert(address, value.clone());
        Ok(value)
    }

    /// The value, given a way to find those of the arguments.
    #[inline]
    fn eval_by(
        &self,
        read: &impl Fn(Var) -> Value,
        value_of: impl Fn(&Expr) -> Result<Value, Overflow>,
    ) -> Result<Value, Overflow> {
        let (op, args) = match self.kind() {
            Kind::Bool(b) => return Ok(Value::Bool(*b)),
            Kind::Int(n) => return Ok(Value::Int(*n)),
            Kind::Var(var) => return Ok(read(*var)),
            Kind::App(op, args) => (*op, args),
        };
        spend(Work::EvaluatedNode, 1);
        let arg = |i: usize| value_of(&args[i]);
        let truth = |i: usize| arg(i).map(|value| value.is_true());
        let number = |i: usize| arg(i).map(|value| value.number());
        let checked = |result: Option<i128>| result.map(Value::Int).ok_or(Overflow);
        Ok(match op {
            Op::Not => Value::Bool(!truth(0)?),
            Op::And | Op::Or => {
                let decisive = op == Op::Or;
                for part in args {
                    if value_of(part)?.is_true() == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Value::Bool(!decisive)
            }
            Op::Implies => Value::Bool(!truth(0)? || truth(1)?),
            Op::Ite => arg(if truth(0)? { 1 } else { 2 })?,
            Op::Eq => Value::Bool(arg(0)? == arg(1)?),
            Op::Le => Value::Bool(number(0)? <= number(1)?),
            Op::Lt => Value::Bool(number(0)? < number(1)?),
            Op::Add => checked(number(0)?.checked_add(number(1)?))?,
            Op::Sub => checked(number(0)?.checked_sub(number(1)?))?,
            Op::Neg => checked(number(0)?.checked_neg())?,
            Op::Mul => checked(number(0)?.checked_mul(number(1)?))?,
            Op::Div => Value::Int(floor_div(number(0)?, number(1)?)?),
            Op::Mod => Value::Int(floor_mod(number(0)?, number(1)?)?),
            Op::Bits(op) => Value::Int(op.apply(number(0)?, number(1)?)?),
            Op::SetOf => Value::set((0..args.len()).map(number).collect::<Result<Vec<_>, _>>()?),
            Op::Union => Value::set(arg(0)?.elements() | arg(1)?.elements()),
            Op::Inter => Value::set(arg(0)?.elements() & arg(1)?.elements()),
            Op::Diff => Value::set(arg(0)?.elements() - arg(1)?.elements()),
            Op::Subset => Value::Bool(arg(0)?.elements().is_subset(arg(1)?.elements())),
            Op::Member => Value::Bool(arg(1)?.elements().contains(&number(0)?)),
            Op::Element | Op::Select => {
                let index = usize::try_from(number(0)?).ok().filter(|i| *i < args.len() - 1);
                arg(1 + index.unwrap_or(0))?
            }
        })
    }

    /// The value of an expression without variables.
    pub fn constant(&self) -> Option<Value> {
        if self.is_open() {
            return None;
        }
        self.eval(&|var| Value::default_of(var.sort)).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_part_is_evaluated_once() {
        let x =
            Expr::var(Var { cell: 0, time: crate::language::logic::Time::Now, sort: Sort::Int });
        let doubled = (0..100).fold(x, |half, _| Expr::binary(Op::Add, &half, &half));
        assert_eq!(doubled.eval(&|_| Value::Int(3)), Ok(Value::Int(3 << 100)));
    }

    #[test]
    fn division_rounds_down_and_is_total() {
        assert_eq!((floor_div(-7, 2), floor_mod(-7, 2)), (Ok(-4), Ok(1)));
        assert_eq!((floor_div(7, -2), floor_mod(7, -2)), (Ok(-4), Ok(-1)));
        assert_eq!((floor_div(-7, -2), floor_mod(-7, -2)), (Ok(3), Ok(-1)));
        assert_eq!((floor_div(5, 0), floor_mod(5, 0)), (Ok(0), Ok(5)));
        assert_eq!(floor_div(i128::MIN, -1), Err(Overflow));
    }
}
