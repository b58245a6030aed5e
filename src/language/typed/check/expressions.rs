//! Operators: their types, their values, and where they are defined.

use super::declarations::checked;
use super::names::Scope;
use super::types::{BOOL, INT, SET, Type};
use super::values::Value;
use super::{Checker, Failure, Result, advise, fail};
use crate::language::logic::{BitOp, Op};
use crate::language::syntax::tree::{self, ExprKind, Name};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{Dimension, Expr, Guard, Kind};

/// How many operators may be applied one on top of another.
const MAX_DEPTH: usize = 2_000;

/// Longer chains of `&&` or `||` are halved, so that their conditions nest less deeply.
const LONGEST_CHAIN: usize = 64;

/// Where an expression stands, which decides the states that it may read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Constant,
    State,
    /// `rely` and `guarantee`.
    Step,
    Post,
    /// Inside `old(..)`.
    Old,
    /// After `via`, with the two programs.
    Via([usize; 2]),
}

#[derive(Clone)]
pub struct Env<'a> {
    pub scope: Scope<'a>,
    pub context: Context,
    /// In a claim: the program whose threads it can name.
    pub program: Option<usize>,
}

impl<'a> Env<'a> {
    pub fn constant() -> Env<'a> {
        Env { scope: Scope::default(), context: Context::Constant, program: None }
    }

    pub fn within(&self, context: Context) -> Env<'a> {
        Env { context, ..self.clone() }
    }

    pub fn seeing(&self, scope: Scope<'a>) -> Env<'a> {
        Env { scope, context: self.context, program: self.program }
    }
}

/// Where a chain is defined: each operand must be, if those before it all have the value `unit`.
pub fn short_circuit(unit: bool, parts: &[Guard]) -> Expr {
    if let [only] = parts {
        return only.defined.clone();
    }
    let (front, back) =
        parts.split_at(if parts.len() > LONGEST_CHAIN { parts.len() / 2 } else { 1 });
    let goes_on = |part: &Guard| if unit { part.holds.clone() } else { part.holds.not() };
    let reached = Expr::all(front.iter().map(goes_on));
    Expr::all([short_circuit(unit, front), reached.implies(&short_circuit(unit, back))])
}

fn shallow(value: Value, span: Span) -> Result<Value> {
    if value.parts.iter().any(|part| part.depth() > MAX_DEPTH + 1) {
        let message = format!("this expression exceeds the limit of {MAX_DEPTH} nested operators");
        return Err(Failure::Limit(Diagnostic::new(span, message)));
    }
    Ok(value)
}

/// An operator that evaluates all its operands.
pub fn strict(op: Op, ty: Type, operands: &[Value]) -> Value {
    let expr = Expr::app(op, operands.iter().map(|operand| operand.expr().clone()).collect());
    Value::total(ty, expr).provided(Expr::all(operands.iter().map(|e| e.defined.clone())))
}

impl<'a> Checker<'a> {
    pub fn constant(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Value> {
        Ok(checked(self.expression(expr, &env.within(Context::Constant))?, expr.span))
    }

    pub fn integer(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Expr> {
        let value = self.constant(expr, env)?;
        self.expect(&INT, &value.ty, expr.span)?;
        Ok(value.expr().clone())
    }

    pub fn test(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Guard> {
        Ok(self.typed(expr, &BOOL, env)?.guard())
    }

    /// An expression that has to be of the type `ty`.
    pub fn typed(&mut self, expr: &'a tree::Expr<'a>, ty: &Type, env: &Env<'a>) -> Result<Value> {
        if let (ExprKind::List(items), Type::Array(dimension, element)) = (&expr.kind, ty) {
            return self.list(items, dimension, element, expr.span, env);
        }
        let value = self.expression(expr, env)?;
        if let (ExprKind::Name(name) | ExprKind::Primed(name), Type::Array(..), Type::Scalar(_)) =
            (&expr.kind, &value.ty, ty)
        {
            let message = format!("`{}` is an array, and needs an index", name.text);
            return advise(expr.span, message, format!("write `{}[0]`", name.text));
        }
        self.expect(ty, &value.ty, expr.span)?;
        Ok(value)
    }

    /// As [`Checker::typed`], but one value may stand for each cell of an array.
    pub fn filling(&mut self, expr: &'a tree::Expr<'a>, ty: &Type, env: &Env<'a>) -> Result<Value> {
        if !matches!(ty, Type::Array(..)) || matches!(expr.kind, ExprKind::List(_)) {
            return self.typed(expr, ty, env);
        }
        let value = self.expression(expr, env)?;
        self.spread(value, ty, expr.span)
    }

    fn spread(&mut self, value: Value, ty: &Type, span: Span) -> Result<Value> {
        match ty {
            _ if self.fits(ty, &value.ty, span) => Ok(value),
            Type::Array(dimension, element) if value.ty != SET || self.ends_in_sets(element) => {
                Ok(self.spread(value, element, span)?.repeated(dimension))
            }
            _ => self.expect(ty, &value.ty, span).map(|()| value),
        }
    }

    fn ends_in_sets(&self, ty: &Type) -> bool {
        if let Type::Array(_, element) = ty { self.ends_in_sets(element) } else { *ty == SET }
    }

    fn list(
        &mut self,
        items: &'a [tree::Expr<'a>],
        dimension: &Dimension,
        element: &Type,
        span: Span,
        env: &Env<'a>,
    ) -> Result<Value> {
        let (Dimension::Finite { length, .. }, false) = (dimension, items.is_empty()) else {
            return fail(span, "a list needs one value for each cell of its array");
        };
        let message = format!("this list has {} value(s), but not one for each cell", items.len());
        let is_as_long = length.equals(&Expr::int(items.len() as i128));
        self.model.demands.push((is_as_long, Diagnostic::new(span, message)));
        let mut cells = Vec::new();
        for item in items {
            let cell = self.filling(item, element, env)?;
            cells.push(self.with_empty_slots_of(element, &cell, item.span).repeated(dimension));
        }
        let table = |leaf: usize| {
            let entries = cells.iter().map(|cell| cell.parts[leaf].clone());
            Expr::new(
                Kind::Table,
                std::iter::once(Expr::leaf(Kind::Hole(0))).chain(entries).collect(),
            )
        };
        Ok(Value {
            ty: Type::Array(dimension.clone(), Box::new(element.clone())),
            parts: (0..cells[0].parts.len()).map(table).collect(),
            defined: Expr::all(cells.iter().map(|cell| cell.defined.clone())),
        })
    }

    pub fn expression(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Value> {
        let span = expr.span;
        self.spend(1, span)?;
        if let Some(stored) = self.hoisted.get(&span).filter(|_| env.context != Context::Constant) {
            return Ok(stored.clone());
        }
        let value = match &expr.kind {
            ExprKind::Bool(value) => Value::total(BOOL, Expr::bool(*value)),
            ExprKind::Int(value) => Value::total(INT, Expr::int(*value)),
            ExprKind::Name(_) | ExprKind::Primed(_) | ExprKind::Index(..) | ExprKind::Dot(..) => {
                let value = self.path(expr, env)?;
                self.read(value)
            }
            ExprKind::At(thread, places) => self.thread_at(thread, *places, env)?,
            ExprKind::Call(name, arguments) => self.function(*name, arguments, span, env)?,
            ExprKind::Not(inner) => strict(Op::Not, BOOL, &[self.typed(inner, &BOOL, env)?]),
            ExprKind::Negate(inner) => strict(Op::Neg, INT, &[self.typed(inner, &INT, env)?]),
            ExprKind::Complement(inner) => self.complement(inner, env)?,
            ExprKind::Convert(inner, ty) => self.convert(inner, ty, env)?,
            ExprKind::Chain(first, links) => self.chain(first, links, env)?,
            ExprKind::Conditional(parts) => self.conditional(parts, env)?,
            ExprKind::Quantified(quantifier, binder, body) => {
                self.quantified(*quantifier, binder, body, env)?
            }
            ExprKind::Set(elements) => {
                let elements = elements.iter().map(|element| self.typed(element, &INT, env));
                strict(Op::SetOf, SET, &elements.collect::<Result<Vec<_>>>()?)
            }
            ExprKind::List(_) => {
                let advice = "a list gives the cells of an array; a set is written `{1, 2}`";
                return advise(span, "no array is expected here", advice);
            }
            ExprKind::AnyIn(_) => return fail(span, "`any in` can only choose an integer"),
            ExprKind::Temporal(keyword, _) => return super::temporal::misplaced(*keyword),
        };
        // Conditions repeat the values that they speak of, so their text can outgrow the source.
        let size = value.parts.iter().map(Expr::size).fold(value.defined.size(), usize::max);
        if size > super::MAX_NODES {
            self.spend(size, span)?;
        }
        shallow(value, span)
    }

    fn conditional(&mut self, parts: &'a [tree::Expr<'a>; 3], env: &Env<'a>) -> Result<Value> {
        let (test, then) = (self.test(&parts[0], env)?, self.expression(&parts[1], env)?);
        let otherwise = self.typed(&parts[2], &then.ty, env)?;
        let otherwise = self.with_empty_slots_of(&then.ty, &otherwise, parts[2].span);
        let branches = then.parts.iter().zip(&otherwise.parts);
        Ok(Value {
            ty: then.ty.widened(),
            parts: branches.map(|(then, otherwise)| test.holds.choose(then, otherwise)).collect(),
            defined: Expr::all([
                test.defined.clone(),
                test.holds.implies(&then.defined),
                test.holds.not().implies(&otherwise.defined),
            ]),
        })
    }

    fn chain(
        &mut self,
        first: &'a tree::Expr<'a>,
        links: &'a [(Name<'a>, tree::Expr<'a>)],
        env: &Env<'a>,
    ) -> Result<Value> {
        let op = match links[0].0.text {
            "&&" => Op::And,
            "||" => Op::Or,
            "==>" => Op::Implies,
            _ => {
                let mut left = self.expression(first, env)?;
                for (operator, right) in links {
                    let result = self.binary((left, first.span), *operator, right, env)?;
                    left = shallow(result, operator.span)?;
                }
                return Ok(left);
            }
        };
        let operands = std::iter::once(first).chain(links.iter().map(|(_, operand)| operand));
        let parts = operands.map(|operand| self.test(operand, env)).collect::<Result<Vec<_>>>()?;
        let defined = short_circuit(op != Op::Or, &parts);
        let mut values: Vec<Expr> = parts.into_iter().map(|part| part.holds).collect();
        if op != Op::Implies {
            return Ok(Value::formula(Guard { holds: Expr::app(op, values), defined }));
        }
        let mut then = Value::total(BOOL, values.remove(links.len()));
        for test in values.iter().rev() {
            then = shallow(Value::total(BOOL, test.binary(op, then.expr())), first.span)?;
        }
        Ok(then.provided(defined))
    }

    fn binary(
        &mut self,
        (left, left_span): (Value, Span),
        operator: Name<'a>,
        right: &'a tree::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Value> {
        if let Some(op) = BitOp::ALL.into_iter().find(|op| op.symbol() == operator.text) {
            return self.bitwise(op, (left, left_span), right, env);
        }
        let on_sets = left.ty == SET;
        let (op, operand, result) = match operator.text {
            "==" | "!=" => {
                let right = self.typed(right, &left.ty, env)?;
                let equal = self.equal(&left, &right, operator.span)?;
                let holds = if operator.text == "!=" { equal.not() } else { equal };
                let defined = Expr::all([left.defined, right.defined]);
                return Ok(Value::formula(Guard { holds, defined }));
            }
            "+" if on_sets => (Op::Union, SET, SET),
            "-" if on_sets => (Op::Diff, SET, SET),
            "*" if on_sets => (Op::Inter, SET, SET),
            "<=" | ">=" if on_sets => (Op::Subset, SET, BOOL),
            "in" => (Op::Member, INT, BOOL),
            "+" => (Op::Add, INT, INT),
            "-" => (Op::Sub, INT, INT),
            "*" => (Op::Mul, INT, INT),
            "/" => (Op::Div, INT, INT),
            "%" => (Op::Mod, INT, INT),
            "<=" | ">=" => (Op::Le, INT, BOOL),
            _ => (Op::Lt, INT, BOOL),
        };
        self.expect(&operand, &left.ty, left_span)?;
        let right = self.typed(right, if op == Op::Member { &SET } else { &operand }, env)?;
        self.spend(1 + left.defined.conjuncts().len() / 8, operator.span)?;
        let may_be_zero = right.expr().as_int().is_none_or(|divisor| divisor == 0);
        let safe = match op {
            Op::Div | Op::Mod if may_be_zero => right.expr().equals(&Expr::int(0)).not(),
            _ => Expr::bool(true),
        };
        let operands = if operator.text.starts_with('>') { [right, left] } else { [left, right] };
        Ok(strict(op, result, &operands).provided(safe))
    }
}
