//! From statements to the report's terms. Nothing is simplified: each statement keeps its steps.

use super::expressions::Context;
use super::{Elaborator, Result};
use crate::logic::Expr;
use crate::model::{Assign, Guard, Hint, Span, Stmt, StmtKind, Thread, Type};
use crate::syntax::Diagnostic;
use crate::syntax::tree::{self, StmtKind as Syntax};

/// `parts` as one statement.
fn sequence(mut parts: Vec<Stmt>, span: Span) -> Stmt {
    match parts.len() {
        0 => Stmt::new(StmtKind::Skip, span),
        1 => parts.remove(0),
        _ => Stmt::new(StmtKind::Seq(parts), span),
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn statement(&mut self, statement: &'a tree::Stmt<'a>) -> Result<Stmt> {
        let span = statement.span;
        self.spend(1, span)?;
        let interleaves =
            matches!(*statement.kind, Syntax::While(..) | Syntax::Await(..) | Syntax::Par(_));
        if self.in_await && (interleaves || matches!(*statement.kind, Syntax::Jump(..))) {
            return Err(Diagnostic::new(
                span,
                "this statement is not allowed inside `await` or `atomic`",
            )
            .hint("their bodies hold only assignments, `assert`, `skip`, `if`, `for` and calls"));
        }
        let kind = match &*statement.kind {
            Syntax::Block(parts) => return self.nested(span, |this| this.block(parts, span)),
            Syntax::For(binder, body) => {
                return Ok(sequence(self.unroll(binder, |this, _| this.statement(body))?, span));
            }
            Syntax::Call(name, arguments) => return self.call(*name, arguments),
            Syntax::Hint(_) => unreachable!("a hint is a part of a block"),
            Syntax::Skip => StmtKind::Skip,
            Syntax::Assign(places, values) => StmtKind::Assign(self.assignment(places, values)?),
            Syntax::Assert(formula) => {
                let defined = self.typed(formula, Type::Bool, Context::State)?.formula();
                StmtKind::Assign(Assign { stores: Vec::new(), defined })
            }
            Syntax::If(test, then, otherwise) => StmtKind::If(
                self.guard(Some(test))?,
                self.statement(then)?,
                self.optional(otherwise, span)?,
            ),
            Syntax::While(test, body, then) => StmtKind::While(
                self.guard(Some(test))?,
                self.statement(body)?,
                self.optional(then, span)?,
            ),
            Syntax::Await(test, body) => {
                self.in_await = true;
                let kind = StmtKind::Await(self.guard(test.as_ref())?, self.optional(body, span)?);
                self.in_await = false;
                kind
            }
            Syntax::Par(threads) => StmtKind::Par(self.threads(threads, span)?),
            Syntax::Jump(test, label, otherwise) => {
                let label = *self.labels.find(*label, "block")?;
                StmtKind::CJump(self.guard(test.as_ref())?, label, self.optional(otherwise, span)?)
            }
        };
        Ok(Stmt::new(kind, span))
    }

    /// A part that may be left out of the statement at `whole`.
    fn optional(&mut self, part: &'a Option<tree::Stmt<'a>>, whole: Span) -> Result<Stmt> {
        match part {
            Some(part) if matches!(*part.kind, Syntax::If(..)) => {
                self.nested(whole, |this| this.statement(part))
            }
            Some(part) => self.statement(part),
            None => Ok(Stmt::new(StmtKind::Skip, whole)),
        }
    }

    fn block(&mut self, parts: &'a [tree::Stmt<'a>], span: Span) -> Result<Stmt> {
        let (mut statements, mut hints) = (Vec::new(), Vec::new());
        for part in parts {
            let formula = match &*part.kind {
                Syntax::Hint(formula) => formula,
                Syntax::Call(name, arguments) if !self.has_proc(*name) => &arguments[0],
                _ => {
                    let mut statement = self.statement(part)?;
                    statement.hints.splice(0..0, hints.drain(..));
                    statements.push(statement);
                    continue;
                }
            };
            if self.in_await {
                return Err(Diagnostic::new(
                    part.span,
                    "a hint is not allowed inside `await` or `atomic`",
                )
                .hint("no other thread sees that point; put the hint before the statement"));
            }
            hints.push(Hint {
                formula: self.typed(formula, Type::Bool, Context::State)?.formula(),
                span: part.span,
            });
        }
        match hints.first() {
            None => Ok(sequence(statements, span)),
            Some(hint) => Err(Diagnostic::new(hint.span, "no statement follows this hint")
                .hint("a hint speaks of the point just before a statement of the same block")),
        }
    }

    fn has_proc(&self, name: tree::Name<'_>) -> bool {
        self.procs.0.get(name.text).is_some_and(|proc| proc.body.span.end <= name.span.start)
    }

    fn call(&mut self, name: tree::Name<'a>, arguments: &'a [tree::Expr<'a>]) -> Result<Stmt> {
        let proc = *self.procs.find(name, "proc")?;
        let pairs = proc.parameters.iter().zip(arguments);
        let locals = pairs
            .map(|(parameter, value)| Ok((parameter.text, self.constant(value)?)))
            .collect::<Result<_>>()?;
        let outer = std::mem::replace(&mut self.locals, locals);
        let body = self.statement(&proc.body);
        self.locals = outer;
        body
    }

    fn guard(&mut self, test: Option<&'a tree::Expr<'a>>) -> Result<Guard> {
        let Some(test) = test else { return Ok(Guard::always()) };
        let typed = self.typed(test, Type::Bool, Context::State)?;
        Ok(Guard { holds: typed.value, defined: typed.defined })
    }

    fn assignment(
        &mut self,
        places: &'a [tree::Access<'a>],
        values: &'a [tree::Expr<'a>],
    ) -> Result<Assign> {
        let (mut stores, mut conditions) = (Vec::new(), Vec::new());
        for (access, value) in places.iter().zip(values) {
            Self::time(access, Context::State)?;
            let (place, ty, index) = self.place(access, Context::State)?;
            let typed = self.typed(value, ty, Context::State)?;
            conditions.extend([index.defined, typed.defined]);
            if let Type::Range(range) = ty {
                conditions.push(self.model.within(&typed.value, range));
            }
            stores.push((place, typed.value));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let distinct =
            conditions.iter().flat_map(Expr::conjuncts).filter(|part| seen.insert(part.clone()));
        Ok(Assign { stores, defined: Expr::and(distinct) })
    }

    fn threads(&mut self, groups: &'a [tree::Thread<'a>], span: Span) -> Result<Vec<Thread>> {
        let mut threads = Vec::new();
        for group in groups {
            let (name, before) = (group.name.map(|name| name.text), threads.len());
            let Some(binder) = &group.binder else {
                let name = name.map_or_else(|| format!("thread[{before}]"), String::from);
                threads.push(Thread { name, body: self.statement(&group.body)? });
                continue;
            };
            let bodies =
                self.unroll(binder, |this, value| Ok((value, this.statement(&group.body)?)))?;
            for (value, body) in bodies {
                // Among other threads, the variable's value would not tell an unnamed one apart.
                let number =
                    if name.is_some() || groups.len() == 1 { value } else { threads.len() as i128 };
                threads
                    .push(Thread { name: format!("{}[{number}]", name.unwrap_or("thread")), body });
            }
        }
        if threads.is_empty() {
            return Err(Diagnostic::new(span, "this `par` has no thread"));
        }
        Ok(threads)
    }
}
