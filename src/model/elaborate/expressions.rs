//! Types and values of expressions.

use rustc_hash::FxHashMap;

use super::typed::{Typed, is_literal};
use super::{Elaborator, Meaning, Result};
use crate::logic::{Expr, Interval, Op, Overflow, Time};
use crate::model::{Place, Span, Type};
use crate::syntax::Diagnostic;
use crate::syntax::tree::{self, Access, ExprKind, Name, Quantifier, Side};

/// How many operators may be applied one on top of another.
const MAX_DEPTH: usize = 2_000;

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
    Via,
}

fn overflow(span: Span) -> impl Fn(Overflow) -> Diagnostic {
    move |error| Diagnostic::new(span, error.to_string())
}

fn only_in_steps(span: Span, what: &str) -> Diagnostic {
    Diagnostic::new(span, format!("{what} is allowed only in `rely` and `guarantee`"))
        .hint("in `post`, `x` is the final value and `old(x)` the start value")
}

impl<'a> Elaborator<'a> {
    pub(super) fn constant(&mut self, expr: &'a tree::Expr<'a>) -> Result<Typed> {
        let typed = self.expression(expr, Context::Constant)?;
        if !typed.defined.is_true() || !is_literal(&typed.value) {
            return Err(Diagnostic::new(expr.span, "this constant divides by zero"));
        }
        Ok(typed)
    }

    pub(super) fn integer(&mut self, expr: &'a tree::Expr<'a>) -> Result<i128> {
        let typed = self.constant(expr)?;
        self.expect(Type::Int, typed.ty, expr.span)?;
        Ok(typed.value.as_int().unwrap_or_default())
    }

    pub(super) fn typed(
        &mut self,
        expr: &'a tree::Expr<'a>,
        ty: Type,
        context: Context,
    ) -> Result<Typed> {
        let typed = self.expression(expr, context)?;
        self.expect(ty, typed.ty, expr.span)?;
        Ok(typed)
    }

    pub(super) fn expect(&self, wanted: Type, found: Type, span: Span) -> Result<()> {
        let wanted = wanted.widened();
        if wanted == found {
            return Ok(());
        }
        let message = format!(
            "expected {}, found {}",
            self.model.show_type(wanted),
            self.model.show_type(found)
        );
        let error = Diagnostic::new(span, message);
        Err(match (wanted, found) {
            (Type::Bool, Type::Int) => {
                error.hint("write `true` or `false`, or compare, as in `x != 0`")
            }
            (Type::Int, Type::Bool) => error.hint("`b ? 1 : 0` turns a bool into a number"),
            (Type::Set, Type::Int) => error.hint("`{x}` is the set of one number"),
            _ => error,
        })
    }

    fn expression(&mut self, expr: &'a tree::Expr<'a>, context: Context) -> Result<Typed> {
        let span = expr.span;
        self.spend(1, span)?;
        let strict = |op, operands: &[Typed]| {
            Typed::strict(op, operands, Expr::bool(true)).map_err(overflow(span))
        };
        let typed = match &expr.kind {
            ExprKind::Bool(value) => Typed::total(Expr::bool(*value)),
            ExprKind::Int(value) => Typed::total(Expr::int(*value)),
            ExprKind::Access(access) => self.read(access, context)?,
            ExprKind::Not(inner) => self.typed(inner, Type::Bool, context)?.not(),
            ExprKind::Negate(inner) => strict(Op::Neg, &[self.typed(inner, Type::Int, context)?])?,
            ExprKind::Chain(first, links) => self.chain(first, links, context)?,
            ExprKind::Conditional(parts) => {
                let (test, then) = (
                    self.typed(&parts[0], Type::Bool, context)?,
                    self.expression(&parts[1], context)?,
                );
                let otherwise = self.typed(&parts[2], then.ty, context)?;
                Typed::conditional(test, then, otherwise)
            }
            ExprKind::Quantified(quantifier, binder, body) => {
                let ty = if *quantifier == Quantifier::Sum { Type::Int } else { Type::Bool };
                let parts = self.unroll(binder, |this, _| this.typed(body, ty, context))?;
                match quantifier {
                    Quantifier::Forall => Typed::junction(Op::And, parts),
                    Quantifier::Exists => Typed::junction(Op::Or, parts),
                    Quantifier::Sum => Typed::sum(&parts).map_err(overflow(span))?,
                }
            }
            ExprKind::Set(elements) => {
                let elements =
                    elements.iter().map(|element| self.typed(element, Type::Int, context));
                strict(Op::SetOf, &elements.collect::<Result<Vec<_>>>()?)?
            }
            ExprKind::Old(inner) if matches!(context, Context::Post | Context::Old) => {
                self.expression(inner, Context::Old)?
            }
            ExprKind::Old(_) => {
                let error = Diagnostic::new(span, "`old` is allowed only in `post`");
                return Err(error.hint(
                    "in `rely` and `guarantee`, `x` is the value before the step and `x'` after it",
                ));
            }
            ExprKind::Keeps(places) if context == Context::Step => {
                self.frame(places, true, span)?
            }
            ExprKind::Changes(places) if context == Context::Step => {
                self.frame(places, false, span)?
            }
            ExprKind::Keeps(_) => return Err(only_in_steps(span, "`keeps`")),
            ExprKind::Changes(_) => return Err(only_in_steps(span, "`changes`")),
        };
        shallow(typed, span)
    }

    fn chain(
        &mut self,
        first: &'a tree::Expr<'a>,
        links: &'a [(Name<'a>, tree::Expr<'a>)],
        context: Context,
    ) -> Result<Typed> {
        let symbol = links[0].0.text;
        if !["&&", "||", "==>"].contains(&symbol) {
            let mut left = self.expression(first, context)?;
            for (operator, right) in links {
                left = shallow(
                    self.binary((left, first.span), *operator, right, context)?,
                    operator.span,
                )?;
            }
            return Ok(left);
        }
        let operands = std::iter::once(first).chain(links.iter().map(|(_, operand)| operand));
        let parts = operands
            .map(|operand| self.typed(operand, Type::Bool, context))
            .collect::<Result<Vec<_>>>()?;
        if symbol != "==>" {
            return Ok(Typed::junction(if symbol == "&&" { Op::And } else { Op::Or }, parts));
        }
        let last = parts[links.len()].clone();
        parts
            .into_iter()
            .rev()
            .skip(1)
            .try_fold(last, |then, test| shallow(test.implies(then), first.span))
    }

    fn binary(
        &mut self,
        (left, left_span): (Typed, Span),
        operator: Name<'a>,
        right: &'a tree::Expr<'a>,
        context: Context,
    ) -> Result<Typed> {
        let (op, ty) = match (operator.text, left.ty) {
            ("==" | "!=", ty) => (Op::Eq, ty),
            ("+", Type::Set) => (Op::Union, Type::Set),
            ("-", Type::Set) => (Op::Diff, Type::Set),
            ("*", Type::Set) => (Op::Inter, Type::Set),
            ("<=" | ">=", Type::Set) => (Op::Subset, Type::Set),
            ("in", _) => (Op::Member, Type::Int),
            ("+", _) => (Op::Add, Type::Int),
            ("-", _) => (Op::Sub, Type::Int),
            ("*", _) => (Op::Mul, Type::Int),
            ("/", _) => (Op::Div, Type::Int),
            ("%", _) => (Op::Mod, Type::Int),
            ("<=" | ">=", _) => (Op::Le, Type::Int),
            _ => (Op::Lt, Type::Int),
        };
        self.expect(ty, left.ty, left_span)?;
        let right = self.typed(right, if op == Op::Member { Type::Set } else { ty }, context)?;
        let safe = if matches!(op, Op::Div | Op::Mod) {
            self.model.nonzero(&right.value)
        } else {
            Expr::bool(true)
        };
        let copied = [&left.defined, &right.defined, &left.value, &right.value]
            .map(|part| part.args().len());
        self.spend(1 + copied.iter().sum::<usize>() / 8, operator.span)?;
        let operands = if operator.text.starts_with('>') { [right, left] } else { [left, right] };
        let result = Typed::strict(op, &operands, safe).map_err(overflow(operator.span))?;
        Ok(if operator.text == "!=" { result.not() } else { result })
    }

    fn meaning(&self, name: Name<'_>) -> Result<Meaning> {
        match self.locals.iter().rev().find(|(local, _)| *local == name.text) {
            Some((_, value)) => Ok(Meaning::Constant(value.clone())),
            None => self.values.find(name, "variable or constant").cloned(),
        }
    }

    pub(super) fn variable(&self, name: Name<'_>) -> Result<usize> {
        match self.meaning(name)? {
            Meaning::Variable(index) => Ok(index),
            Meaning::Constant(_) => Err(Diagnostic::new(
                name.span,
                format!("`{}` is a constant, not a variable", name.text),
            )),
        }
    }

    /// The state in which an access reads its variable.
    pub(super) fn time(access: &Access<'_>, context: Context) -> Result<Time> {
        let (name, error) =
            (access.name.text, |message: String| Diagnostic::new(access.span, message));
        match (context, access.side) {
            (Context::Constant, _) => Err(error(format!("`{name}` is a variable, but a constant is needed here"))
                .hint("bounds, lengths, start values and the arguments of procs are fixed before the program runs")),
            (Context::Step, None) if access.primed => Ok(Time::Next),
            _ if access.primed => Err(only_in_steps(access.span, &format!("`{name}'`"))),
            (Context::Via, Some(Side::Left)) => Ok(Time::Now),
            (Context::Via, Some(Side::Right)) => Ok(Time::Copy(0)),
            (Context::Via, None) => {
                Err(error(format!("`via` reads two states; write `left.{name}` or `right.{name}`")))
            }
            (_, Some(_)) => Err(error("`left.` and `right.` are allowed only after `via`".into())),
            (Context::Old, None) => Ok(Time::Old),
            _ => Ok(Time::Now),
        }
    }

    /// The cell that an access names, and its index, which is defined where it is within bounds.
    pub(super) fn place(
        &mut self,
        access: &'a Access<'a>,
        context: Context,
    ) -> Result<(Place, Type, Typed)> {
        let (variable, name) = (self.variable(access.name)?, access.name.text);
        let (ty, length) =
            (self.model.variables[variable].ty, self.model.variables[variable].length);
        let mut index = match (length, &access.index) {
            (None, None) => Typed::total(Expr::int(0)),
            (Some(_), Some(index)) => self.typed(index, Type::Int, context)?,
            (None, Some(_)) => {
                return Err(Diagnostic::new(access.span, format!("`{name}` is not an array")));
            }
            (Some(_), None) => {
                let error = Diagnostic::new(
                    access.span,
                    format!("`{name}` is an array, and needs an index"),
                );
                return Err(error.hint(format!("write `{name}[0]`")));
            }
        };
        let bounds = Interval::new(0, length.unwrap_or(1) as i128 - 1);
        index.defined = Expr::and([index.defined, self.model.within(&index.value, bounds)]);
        let place = match index.value.as_int().filter(|at| bounds.contains(*at)) {
            Some(at) => Place::Cell(self.model.variables[variable].cell(at as usize)),
            None => {
                self.spend(length.unwrap_or(1), access.span)?;
                Place::Element { variable, index: index.value.clone() }
            }
        };
        Ok((place, ty, index))
    }

    fn read(&mut self, access: &'a Access<'a>, context: Context) -> Result<Typed> {
        if let Meaning::Constant(value) = self.meaning(access.name)?
            && access.span == access.name.span
        {
            self.spend(value.value.args().len(), access.span)?;
            return Ok(value);
        }
        self.variable(access.name)?;
        let time = Self::time(access, context)?;
        let (place, ty, index) = self.place(access, context)?;
        let value = match place {
            Place::Cell(var) => Expr::var(var.at(time)),
            Place::Element { variable, index } => {
                let cells =
                    self.model.variables[variable].cells().map(|var| Expr::var(var.at(time)));
                Expr::app(Op::Element, std::iter::once(index).chain(cells).collect())
            }
        };
        Ok(Typed { value, ty: ty.widened(), defined: index.defined, depth: index.depth + 1 })
    }

    /// `keeps(places)` if `listed_stay`, else `changes(places)`.
    fn frame(&mut self, places: &'a [Access<'a>], listed_stay: bool, span: Span) -> Result<Typed> {
        // For each cell, the conditions under which it is listed.
        let mut listed: FxHashMap<_, Vec<Expr>> = FxHashMap::default();
        let mut defined = Vec::new();
        for access in places {
            if Self::time(access, Context::Step)? != Time::Now {
                return Err(Diagnostic::new(access.span, "list the variable without its prime"));
            }
            let mut list = |var, condition| listed.entry(var).or_default().push(condition);
            if access.index.is_none() {
                let cells: Vec<_> =
                    self.model.variables[self.variable(access.name)?].cells().collect();
                self.spend(cells.len(), span)?;
                cells.into_iter().for_each(|var| list(var, Expr::bool(true)));
                continue;
            }
            let (place, _, index) = self.place(access, Context::Step)?;
            defined.push(index.defined);
            match place {
                Place::Cell(var) => list(var, Expr::bool(true)),
                Place::Element { variable, index } => (0..)
                    .zip(self.model.variables[variable].cells())
                    .for_each(|(at, var)| list(var, index.equals(&Expr::int(at)))),
            }
        }
        let mut cells: Vec<_> = if listed_stay {
            listed.keys().copied().collect()
        } else {
            self.model.cells().skip(1).collect()
        };
        cells.sort();
        self.spend(3 * cells.len(), span)?;
        let value = Expr::and(cells.into_iter().map(|var| {
            let stays = Expr::or(listed.remove(&var).unwrap_or_default()).signed(listed_stay);
            stays.implies(&Expr::var(var.at(Time::Next)).equals(&Expr::var(var)))
        }));
        Ok(Typed { defined: Expr::and(defined), ..Typed::total(value) })
    }
}

fn shallow(typed: Typed, span: Span) -> Result<Typed> {
    if typed.depth > MAX_DEPTH {
        return Err(Diagnostic::new(
            span,
            format!("this expression exceeds the limit of {MAX_DEPTH} nested operators"),
        ));
    }
    Ok(typed)
}
