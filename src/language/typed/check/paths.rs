//! Names, with the indices and fields that follow them, and calls of functions.

use super::expressions::{Context, Env};
use super::names::{Meaning, Scope};
use super::types::{INT, Type};
use super::values::Value;
use super::{Checker, Failure, Result, advise, fail};
use crate::language::logic::Time;
use crate::language::syntax::tree::{self, ExprKind, Name};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{Dimension, Expr, Scalar};

/// What follows the first name of a path.
#[derive(Clone, Copy)]
pub enum Selector<'a> {
    Index(&'a tree::Expr<'a>),
    Field(Name<'a>),
}

/// The expression that a path starts with, and its selectors.
fn split<'a>(mut expr: &'a tree::Expr<'a>) -> (&'a tree::Expr<'a>, Vec<Selector<'a>>) {
    let mut selectors = Vec::new();
    loop {
        let (base, selector) = match &expr.kind {
            ExprKind::Index(base, index) => (base, Selector::Index(index)),
            ExprKind::Dot(base, field) => (base, Selector::Field(*field)),
            _ => break,
        };
        selectors.push(selector);
        expr = base;
    }
    selectors.reverse();
    (expr, selectors)
}

pub fn only_in_steps<T>(span: Span, what: &str) -> Result<T> {
    let message = format!("{what} is allowed only in `rely` and `guarantee`");
    advise(span, message, "in `post`, `x` is the final value and `old(x)` the start value")
}

/// The state in which a path reads its variable.
fn time(name: &str, primed: bool, span: Span, context: Context) -> Result<Time> {
    match context {
        Context::Constant => advise(
            span,
            format!("`{name}` is a variable, but a constant is needed here"),
            "lengths, start values, the bounds of `thread for` and the arguments for parameters \
             without a type are fixed before the program runs",
        ),
        Context::Step if primed => Ok(Time::Next),
        _ if primed => only_in_steps(span, &format!("`{name}'`")),
        Context::Via(_) => {
            fail(span, format!("`via` reads two states; write `left.{name}` or `right.{name}`"))
        }
        Context::Old => Ok(Time::Old),
        _ => Ok(Time::Now),
    }
}

impl<'a> Checker<'a> {
    pub fn path(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Value> {
        let (root, selectors) = split(expr);
        let (mut value, rest) = match root.kind {
            ExprKind::Name(name) => self.root(name, false, &selectors, expr.span, env)?,
            ExprKind::Primed(name) => self.root(name, true, &selectors, expr.span, env)?,
            _ => (self.expression(root, env)?, &selectors[..]),
        };
        let name = if let ExprKind::Name(name) = root.kind { Some(name.text) } else { None };
        for (number, selector) in rest.iter().enumerate() {
            let subject = name.filter(|_| number == 0 && rest.len() == selectors.len());
            value = self.select(&value, *selector, subject, expr.span, env)?;
        }
        Ok(value)
    }

    /// The value that a path starts from, and the selectors that are left to apply to it.
    fn root<'s>(
        &mut self,
        name: Name<'a>,
        primed: bool,
        selectors: &'s [Selector<'a>],
        span: Span,
        env: &Env<'a>,
    ) -> Result<(Value, &'s [Selector<'a>])> {
        if let (Some(side), [Selector::Field(inner), rest @ ..]) =
            (["left", "right"].iter().position(|side| *side == name.text), selectors)
        {
            if let Context::Via(programs) = env.context {
                let time = [Time::Now, Time::Copy(0)][side];
                let env = Env { program: Some(programs[side]), ..env.clone() };
                return self.variable(*inner, rest, &env, &|| Ok(time));
            }
            if !self.is_declared(name, &env.scope) && !self.names_thread(name, selectors, env) {
                return fail(span, "`left.` and `right.` are allowed only after `via`");
            }
        }
        if !primed && !self.names_thread(name, selectors, env) {
            match self.meaning(name, &env.scope)? {
                Meaning::Constant(value) => return Ok((value, selectors)),
                Meaning::Def(def) => return Ok((self.expand(def, &[], span, env)?, selectors)),
                Meaning::Argument(argument, scope) => {
                    let env = env.seeing(scope);
                    // Of an array that is passed on, only the cell that is selected counts as read.
                    let value = self.nested(span, |this| match split(argument).0.kind {
                        ExprKind::Name(_) if !selectors.is_empty() => this.path(argument, &env),
                        _ => this.expression(argument, &env),
                    })?;
                    return Ok((value, selectors));
                }
                _ => {}
            }
        }
        self.variable(name, selectors, env, &|| time(name.text, primed, span, env.context))
    }

    /// The variable, or the local of a thread, with which a path starts.
    fn variable<'s>(
        &mut self,
        name: Name<'a>,
        selectors: &'s [Selector<'a>],
        env: &Env<'a>,
        time: &dyn Fn() -> Result<Time>,
    ) -> Result<(Value, &'s [Selector<'a>])> {
        if self.names_thread(name, selectors, env) {
            let (value, rest) = self.local_of_thread(name, selectors, env)?;
            return Ok((value.at(time()?), rest));
        }
        match self.meaning(name, &env.scope)? {
            Meaning::Variable(value) | Meaning::Counter(value) => {
                Ok((value.at(time()?), selectors))
            }
            // The argument of a `def` is read here as if it stood in the parameter's place.
            Meaning::Argument(argument, scope) => {
                let ((root, inner), env) = (split(argument), env.seeing(scope));
                let ExprKind::Name(root) = root.kind else {
                    return fail(argument.span, format!("`{}` has to be a variable", name.text));
                };
                let (mut value, rest) = self.variable(root, &inner, &env, time)?;
                for selector in rest {
                    value = self.select(&value, *selector, None, argument.span, &env)?;
                }
                Ok((value, selectors))
            }
            _ => fail(name.span, format!("`{}` is a constant, not a variable", name.text)),
        }
    }

    /// A cell or a field of `value`, which the source calls `subject`.
    fn select(
        &mut self,
        value: &Value,
        selector: Selector<'a>,
        subject: Option<&str>,
        span: Span,
        env: &Env<'a>,
    ) -> Result<Value> {
        let subject = subject.map_or("this".into(), |name| format!("`{name}`"));
        match (selector, &value.ty) {
            (Selector::Index(index), Type::Array(dimension, element)) => {
                let (offset, defined) = self.offset(index, dimension, env)?;
                Ok(value.cell(&offset, element).provided(defined))
            }
            (Selector::Index(_), Type::Queue(..)) => {
                advise(span, format!("{subject} is not an array"), "`head(q)` is the first value")
            }
            (Selector::Index(_), _) => fail(span, format!("{subject} is not an array")),
            (Selector::Field(field), Type::Struct(index)) => {
                let names = || self.structs[*index].fields.iter().map(|(name, _)| *name);
                let Some(number) = names().position(|name| name == field.text) else {
                    let owner = self.structs[*index].name;
                    let message = format!("`{owner}` has no field `{}`", field.text);
                    let error = Diagnostic::new(field.span, message);
                    return Err(error.suggest(field.text, names()).into());
                };
                Ok(self.field(value, *index, number))
            }
            (Selector::Field(_), _) => fail(span, format!("{subject} is not a struct")),
        }
    }

    /// The offset of an index, and where the index is defined and within bounds.
    pub fn offset(
        &mut self,
        index: &'a tree::Expr<'a>,
        dimension: &Dimension,
        env: &Env<'a>,
    ) -> Result<(Expr, Expr)> {
        let ty = match dimension {
            Dimension::Finite { names: Some(names), .. } => Type::Scalar(Scalar::Enum(*names)),
            _ => INT,
        };
        let index = self.typed(index, &ty, env)?;
        let inside = if ty == INT { dimension.contains(index.expr()) } else { Expr::bool(true) };
        Ok((dimension.offset(index.expr()), Expr::all([index.defined, inside])))
    }

    /// A variable, or a part of one, that a statement stores to or a frame lists.
    pub fn place(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Value> {
        let (root, selectors) = split(expr);
        let name = match root.kind {
            ExprKind::Name(name) => name,
            ExprKind::Primed(_) if env.context == Context::Step => {
                return fail(expr.span, "list the variable without its prime");
            }
            ExprKind::Primed(name) => {
                return only_in_steps(expr.span, &format!("`{}'`", name.text));
            }
            _ => return fail(expr.span, "expected a variable, or a cell or field of one"),
        };
        if !self.names_thread(name, &selectors, env) && !["left", "right"].contains(&name.text) {
            if let Meaning::Counter(_) = self.meaning(name, &env.scope)? {
                return fail(name.span, format!("`{}` belongs to its `for` loop", name.text));
            }
            self.variable(name, &selectors, env, &|| Ok(Time::Now))?;
        }
        let value = self.path(expr, env)?;
        if value
            .parts
            .iter()
            .any(|part| !matches!(part.kind(), crate::language::typed::Kind::Read(..)))
        {
            return fail(name.span, format!("`{}` is a constant, not a variable", name.text));
        }
        Ok(value)
    }

    pub fn function(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        span: Span,
        env: &Env<'a>,
    ) -> Result<Value> {
        if let Ok(&Meaning::Def(def)) = self.names.values.find_above(name, "def") {
            return self.expand(def, arguments, span, env);
        }
        if let Ok(&Type::Struct(index)) = self.names.types.find_above(name, "type") {
            return self.construct(index, arguments, span, env);
        }
        match (name.text, arguments) {
            ("old", [inner]) if matches!(env.context, Context::Post | Context::Old) => {
                self.expression(inner, &env.within(Context::Old))
            }
            ("old", [_]) => advise(
                span,
                "`old` is allowed only in `post`",
                "in `rely` and `guarantee`, `x` is the value before the step and `x'` after it",
            ),
            ("keeps", _) if env.context == Context::Step => self.keeps(arguments, span, env),
            ("changes", _) if env.context == Context::Step => self.changes(arguments, span, env),
            ("keeps" | "changes", _) => only_in_steps(span, &format!("`{}`", name.text)),
            _ if self.is_extremum(name) => self.extremum(name, arguments, env),
            ("len", [queue]) => self.length(queue, env),
            ("head", [queue]) => self.head(queue, env),
            ("old" | "len" | "head", _) => {
                fail(span, format!("`{}` takes one argument", name.text))
            }
            _ => Err(self.no_function(name)),
        }
    }

    fn no_function(&self, name: Name<'_>) -> Failure {
        let (text, names) = (name.text, &self.names);
        let error = |message: String| Diagnostic::new(name.span, message);
        Failure::Name(if names.types.is_visible(name) && names.types.peek(text).is_none() {
            return Failure::Reported;
        } else if names.procs.has(text) || super::atomics::ATOMICS.contains(&text) {
            error(format!("`{text}` takes a step, and cannot be called here")).hint(
                "a call cannot stand in a claim, a hint, a `def`, a quantifier, a constant, or the \
                 test of an `await`, a `wait` or a `choose`",
            )
        } else if names.values.is_inside_own_declaration(name) {
            error(format!("`{text}` uses itself")).hint("a `def` cannot be recursive")
        } else if matches!(names.values.peek(text), Some(Meaning::Def(_))) {
            error(format!("`{text}` is used before its declaration"))
                .hint("move the declaration up")
        } else {
            error(format!("there is no function `{text}`")).hint(
                "the functions are `min`, `max`, `abs`, `len`, `head`, `old`, `keeps`, `changes`, \
                 `cas`, `swap`, `fetch_add`, and those of `def` and `proc`",
            )
        })
    }

    /// A `def` with its arguments in place. Its body sees no name of the caller, and the arguments
    /// none of the body's.
    pub fn expand(
        &mut self,
        def: &'a tree::Def<'a>,
        arguments: &'a [tree::Expr<'a>],
        span: Span,
        env: &Env<'a>,
    ) -> Result<Value> {
        arity(def.name.text, def.parameters.len(), arguments.len(), span)?;
        let mut scope = Scope::default();
        for (parameter, argument) in def.parameters.iter().zip(arguments) {
            scope = scope.with(parameter.text, Meaning::Argument(argument, env.scope.clone()));
        }
        self.procs.used_defs.insert(def.name.text);
        self.nested(span, |this| this.expression(&def.body, &env.seeing(scope)))
    }

    fn construct(
        &mut self,
        index: usize,
        arguments: &'a [tree::Expr<'a>],
        span: Span,
        env: &Env<'a>,
    ) -> Result<Value> {
        let (name, fields) = (self.structs[index].name, self.structs[index].fields.clone());
        if fields.len() != arguments.len() {
            let (wanted, given) = (fields.len(), arguments.len());
            return fail(span, format!("`{name}` has {wanted} field(s), but is given {given}"));
        }
        let mut value =
            Value { ty: Type::Struct(index), parts: Vec::new(), defined: Expr::bool(true) };
        for ((_, ty), argument) in fields.iter().zip(arguments) {
            let field = self.filling(argument, ty, env)?;
            let field = self.with_empty_slots_of(ty, &field, argument.span);
            value.parts.extend(field.parts);
            value = value.provided(field.defined);
        }
        Ok(value)
    }
}

pub fn arity(name: &str, wanted: usize, given: usize, span: Span) -> Result<()> {
    if wanted == given {
        return Ok(());
    }
    let message = format!("`{name}` has {wanted} parameter(s), but is given {given}");
    Err(Failure::Name(Diagnostic::new(span, message)))
}
