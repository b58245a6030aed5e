//! Statements. Those of the paper keep exactly their steps.

use super::calls::Returning;
use super::exits::Exits;
use super::expressions::{Context, Env};
use super::hoisting::after_calls;
use super::locals::ThreadId;
use super::names::{Meaning, Scope};
use super::numbering::Numbering;
use super::operations::refuse_in_one_step;
use super::types::BOOL;
use super::{Checker, Result, advise};
use crate::language::logic::Sort;
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, Name, StmtKind as Syntax};
use crate::language::typed::{
    Assign, Bound, Expr, Grain, Guard, Hint, Stmt, StmtKind, Threads, Wording,
};

/// Where a statement stands.
#[derive(Clone, Default)]
pub struct Site<'a> {
    pub scope: Scope<'a>,
    /// None in a block, which any thread may run.
    pub thread: Option<ThreadId>,
    /// The constant parameters and the variables of the loops and threads around it.
    pub bounds: Vec<(Bound, Sort)>,
    /// In an atomic body: the variables of the loops inside that body.
    pub atomic: Option<Vec<Expr>>,
    pub in_loop: bool,
    pub returning: Option<Returning>,
    /// Whether the proc ends when this statement does.
    pub is_last: bool,
    /// How many calls of operations of a `linearizable` are around it.
    pub operations: usize,
    /// The proc on the right of a `linearizable`, if it is a part of that.
    pub specifies: Option<&'a str>,
}

impl<'a> Site<'a> {
    pub fn env(&self) -> Env<'a> {
        Env { scope: self.scope.clone(), context: Context::State, program: None }
    }

    /// The site of a loop's body.
    pub fn looping(&self, scope: Scope<'a>, variable: Option<&Bound>) -> Site<'a> {
        let mut site = Site { scope, in_loop: true, is_last: false, ..self.clone() };
        if let Some(variable) = variable {
            site.bounds.push((variable.clone(), Sort::Int));
            site.atomic.iter_mut().for_each(|variables| variables.push(variable.expr()));
        }
        site
    }
}

/// A statement, and the ways in which it may leave early.
pub struct Code {
    pub statement: Stmt,
    pub exits: Exits,
}

impl From<Stmt> for Code {
    fn from(statement: Stmt) -> Code {
        Code { statement, exits: Exits::default() }
    }
}

impl<'a> Checker<'a> {
    pub fn program_code(&mut self, body: &'a tree::Stmt<'a>) -> Result<Stmt> {
        let site = Site { thread: Some(self.locals.main_thread()), ..Site::default() };
        Ok(self.statement(body, &site)?.statement)
    }

    pub fn block_code(&mut self, body: &'a tree::Stmt<'a>) -> Result<Stmt> {
        Ok(self.statement(body, &Site::default())?.statement)
    }

    pub fn statement(&mut self, statement: &'a tree::Stmt<'a>, site: &Site<'a>) -> Result<Code> {
        let code = self.calls_before(&statement.kind, site).and_then(|calls| {
            Ok(after_calls(calls, self.statement_or_error(statement, site)?, statement.span))
        });
        self.or_invalid(code, statement.span)
    }

    fn or_invalid(&mut self, code: Result<Code>, span: Span) -> Result<Code> {
        Ok(self.recover(code)?.unwrap_or_else(|| Stmt::new(StmtKind::Invalid, span).into()))
    }

    fn statement_or_error(
        &mut self,
        statement: &'a tree::Stmt<'a>,
        site: &Site<'a>,
    ) -> Result<Code> {
        let span = statement.span;
        self.spend(1, span)?;
        if let Some(proc) = site.specifies {
            refuse_in_one_step(statement, proc)?;
            // The proc cannot take effect where it would block, just as where it would fault.
            if let Syntax::Await(test, body) = &*statement.kind {
                let test = self.guard(test.as_ref(), site)?.formula();
                let Code { statement, exits } = self.optional(body, span, site)?;
                let parts = vec![Stmt::assign(Vec::new(), test, span), statement];
                return Ok(Code { statement: Stmt::sequence(parts, span), exits });
            }
        }
        let interleaves = matches!(
            *statement.kind,
            Syntax::While(..) | Syntax::Await(..) | Syntax::Par(_) | Syntax::Jump(..)
        );
        if site.atomic.is_some() && interleaves {
            let advice = "their bodies hold no `while`, `loop`, `par`, `await`, `wait` or jump";
            return advise(
                span,
                "this statement is not allowed inside `await` or `atomic`",
                advice,
            );
        }
        match &*statement.kind {
            Syntax::Skip => Ok(Stmt::skip(span).into()),
            // An atomic body starts with an empty buffer, and puts nothing in it.
            Syntax::Fence if site.atomic.is_some() => Ok(Stmt::skip(span).into()),
            Syntax::Fence => Ok(Stmt::fence(span).into()),
            Syntax::Block(parts) => self.nested(span, |this| this.block(parts, span, site)),
            Syntax::Hint(_) | Syntax::Local(_) => unreachable!("these are parts of a block"),
            Syntax::Assign(places, values) => self.assignment(places, values, span, site),
            Syntax::Assert(formula) => {
                let formula = self.test(formula, &site.env())?.formula();
                Ok(Stmt::assign(Vec::new(), formula, span).into())
            }
            Syntax::Call(name, arguments) => self.call(*name, arguments, None, span, site),
            Syntax::If(test, then, otherwise) => {
                let test = self.guard(Some(test), site)?;
                let fork = self.choices.fork();
                let then = self.statement(then, site)?;
                let passed = self.choices.back_to(&fork);
                let otherwise = self.optional(otherwise, span, site)?;
                self.choices.join([passed]);
                let exits = then.exits.or(otherwise.exits);
                Ok(Code {
                    statement: self.branch(test, then.statement, otherwise.statement, span, site),
                    exits,
                })
            }
            Syntax::For(binder, body) => self.for_loop(binder, body, span, site),
            Syntax::While(test, body, then) => {
                self.while_loop(test.as_ref(), body, then, span, site)
            }
            Syntax::Await(test, body) => {
                let test = self.guard(test.as_ref(), site)?;
                let fill = |this: &mut Self, inside: &Site<'a>| this.optional(body, span, inside);
                let Code { statement, exits } = self.atomically(test, span, site, fill)?;
                let grain = if body.is_some() { Grain::Usual } else { Grain::Unfenced };
                Ok(Code { statement: statement.grained(grain), exits })
            }
            Syntax::Par(groups) => {
                Ok(Stmt::new(StmtKind::Par(self.threads(groups, site)?), span).into())
            }
            Syntax::Jump(test, label, otherwise) => {
                let test = self.guard(test.as_ref(), site)?;
                self.model.partial_tests |= !test.defined.is_true();
                let Code { statement, exits } = self.optional(otherwise, span, site)?;
                let label = *self.names.labels.find(*label, "block")?;
                Ok(Code {
                    statement: Stmt::new(StmtKind::Jump(test, label, statement), span),
                    exits,
                })
            }
            Syntax::Region(name, body) => self.region(*name, body, span, site),
            Syntax::Choose(choose) => self.choose(choose, span, site),
            Syntax::Send(queue, value) => self.send(queue, value, span, site),
            Syntax::Receive(queue, place) => self.receive(queue, place, span, site),
            Syntax::Break => self.leave_loop(Exits::BREAK, span, site),
            Syntax::Continue => self.leave_loop(Exits::CONTINUE, span, site),
            Syntax::Return(value) => self.return_from(value.as_ref(), span, site),
        }
    }

    /// A test that is left out is `true`. After an error, the statement's body is still checked.
    pub fn guard(&mut self, test: Option<&'a tree::Expr<'a>>, site: &Site<'a>) -> Result<Guard> {
        let Some(test) = test else { return Ok(Guard::total(Expr::bool(true))) };
        let guard = self.test(test, &site.env());
        Ok(self
            .recover(guard)?
            .unwrap_or(Guard::total(Expr::leaf(crate::language::typed::Kind::Invalid))))
    }

    pub fn branch(
        &mut self,
        test: Guard,
        then: Stmt,
        otherwise: Stmt,
        span: Span,
        site: &Site<'a>,
    ) -> Stmt {
        self.model.partial_tests |= site.atomic.is_none() && !test.defined.is_true();
        Stmt::new(StmtKind::If(test, then, otherwise), span)
    }

    /// A part that may be left out of the statement at `whole`.
    pub fn optional(
        &mut self,
        part: &'a Option<tree::Stmt<'a>>,
        whole: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        match part {
            Some(part) if matches!(*part.kind, Syntax::If(..)) => {
                self.nested(whole, |this| this.statement(part, site))
            }
            Some(part) => self.statement(part, site),
            None => Ok(Stmt::skip(whole).into()),
        }
    }

    /// One step that waits for `test`, and then runs what `body` builds.
    pub fn atomically(
        &mut self,
        test: Guard,
        span: Span,
        site: &Site<'a>,
        body: impl FnOnce(&mut Self, &Site<'a>) -> Result<Code>,
    ) -> Result<Code> {
        self.choices = Numbering::default();
        let Code { mut statement, exits } =
            body(self, &Site { atomic: Some(Vec::new()), ..site.clone() })?;
        if self.choices.made > 0 {
            let advance = Assign { stores: Vec::new(), defined: Expr::bool(true), advances: true };
            let advance = Stmt::new(StmtKind::Assign(advance), span).worded(Wording::Hidden);
            statement = Stmt::sequence(vec![statement, advance], span);
        }
        Ok(Code { statement: Stmt::new(StmtKind::Await(test, statement), span), exits })
    }

    fn block(&mut self, parts: &'a [tree::Stmt<'a>], span: Span, outer: &Site<'a>) -> Result<Code> {
        let (mut site, mut codes, mut hints) = (outer.clone(), Vec::new(), Vec::new());
        for (number, part) in parts.iter().enumerate() {
            site.is_last = outer.is_last && number + 1 == parts.len();
            let mut code = match &*part.kind {
                Syntax::Hint(_) if site.specifies.is_some() => continue,
                Syntax::Hint(formula) => {
                    let hint = self.hint(formula, part.span, number + 1 == parts.len(), &site);
                    hints.extend(self.recover(hint)?);
                    continue;
                }
                Syntax::Local(variables) => {
                    self.spend(number / 64, part.span)?;
                    let calls = self.calls_before(&part.kind, &site);
                    let code = self.declare_locals(variables, part.span, &mut site);
                    let code = calls.and_then(|calls| Ok(after_calls(calls, code?, part.span)));
                    self.or_invalid(code, part.span)?
                }
                _ => self.statement(part, &site)?,
            };
            code.statement.hints.splice(0..0, hints.drain(..));
            if code.exits.any() {
                // What follows goes inside a test of whether the statement has left.
                self.reach(1, part.span)?;
                self.depth += 1;
            }
            codes.push(code);
        }
        self.in_sequence(codes, span, outer)
    }

    fn hint(
        &mut self,
        formula: &'a tree::Expr<'a>,
        span: Span,
        is_last: bool,
        site: &Site<'a>,
    ) -> Result<Hint> {
        let formula = self.test(formula, &site.env())?.holds;
        if site.atomic.is_some() {
            let advice = "no other thread sees that point; put the hint before the statement";
            return advise(span, "a hint is not allowed inside `await` or `atomic`", advice);
        }
        if is_last {
            let advice = "a hint speaks of the point just before a statement of the same block";
            return advise(span, "no statement follows this hint", advice);
        }
        Ok(Hint { formula, span })
    }

    fn region(
        &mut self,
        name: Name<'a>,
        body: &'a tree::Stmt<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let flag = self.new_local(name, &BOOL, name.span, site)?;
        let scope = site.scope.with(name.text, Meaning::Variable(flag.clone()));
        let Code { statement, exits } = self.statement(body, &Site { scope, ..site.clone() })?;
        let closing = Span { start: span.end - 1, ..span };
        let enter = self.set(&flag, Expr::bool(true), Span { end: name.span.end, ..span })?;
        let leave = self.set(&flag, Expr::bool(false), closing)?;
        Ok(Code { statement: Stmt::sequence(vec![enter, statement, leave], span), exits })
    }

    fn threads(
        &mut self,
        groups: &'a [tree::Thread<'a>],
        outer: &Site<'a>,
    ) -> Result<Vec<Threads>> {
        let mut all = Vec::new();
        for (number, group) in groups.iter().enumerate() {
            let name = group.name.map(|name| name.text);
            let mut site =
                Site { in_loop: false, returning: None, is_last: false, ..outer.clone() };
            let (mut binder, mut names) = (None, None);
            if let Some(written) = &group.binder {
                let (bound, scope, values) = self.fixed_binder(written, &outer.env())?;
                site.bounds.push((bound.variable.clone(), Sort::Int));
                (binder, site.scope, names) = (Some(bound), scope, values);
            }
            let own = binder.as_ref().map(|binder| (binder, names));
            site.thread = outer.thread.map(|parent| self.new_thread(parent, name, number, own));
            let body = match binder {
                Some(_) => self.perhaps_unused(|this| this.statement(&group.body, &site))?,
                None => self.statement(&group.body, &site)?,
            };
            all.push(Threads { name: name.map(String::from), binder, names, body: body.statement });
        }
        Ok(all)
    }
}
