//! Calls inside expressions. They run just before the step of their statement, from left to right,
//! and leave their results in hidden locals, which that step reads in their place.

use super::expressions::short_circuit;
use super::names::Meaning;
use super::statements::{Code, Site};
use super::types::{BOOL, Type};
use super::values::Value;
use super::{Checker, Result};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ExprKind, Name, StmtKind as Syntax};
use crate::language::typed::{Expr, Guard, Kind, Role, Stmt, Wording};

/// The name of what is called, and the arguments.
pub type Callee<'a> = (Name<'a>, &'a [tree::Expr<'a>]);

/// The code, after the calls that it needs.
pub fn after_calls(mut calls: Vec<Stmt>, code: Code, span: Span) -> Code {
    calls.push(code.statement);
    Code { statement: Stmt::sequence(calls, span), exits: code.exits }
}

impl<'a> Checker<'a> {
    /// The call of a proc or of an atomic operation that `expr` is, if it is one.
    fn callee(&self, expr: &'a tree::Expr<'a>) -> Option<Callee<'a>> {
        let ExprKind::Call(name, arguments) = &expr.kind else { return None };
        let names = &self.names;
        let is_function = matches!(names.values.find_above(*name, "def"), Ok(Meaning::Def(_)))
            || names.types.is_visible(*name);
        let takes_steps = names.procs.has(name.text) && !self.is_extremum(*name)
            || self.is_atomic_operation(*name);
        (takes_steps && !is_function).then_some((*name, arguments))
    }

    /// If a call is all that is stored, it can store its result itself. An atomic operation does so
    /// only for a local, as it would otherwise touch two shared places in one step.
    pub fn direct_call(
        &self,
        places: &'a [tree::Expr<'a>],
        values: &'a [tree::Expr<'a>],
        site: &Site<'a>,
    ) -> Option<Callee<'a>> {
        let [place] = places else { return None };
        let is_local = match place.kind {
            ExprKind::Name(name) => matches!(
                site.scope.get(name.text),
                Some(Meaning::Variable(it)) if self.model.variable(it.variable()).role != Role::Shared
            ),
            _ => false,
        };
        self.callee(&values[0]).filter(|(name, _)| is_local || !self.is_atomic_operation(*name))
    }

    /// As [`Checker::direct_call`], for the value of a declaration.
    pub fn initial_call(&self, variables: &'a tree::Variables<'a>) -> Option<Callee<'a>> {
        self.callee(variables.init.as_ref().filter(|_| variables.names.len() == 1)?)
    }

    /// The calls that come before the statement's first step. A loop places its own.
    pub fn calls_before(
        &mut self,
        statement: &'a Syntax<'a>,
        site: &Site<'a>,
    ) -> Result<Vec<Stmt>> {
        let operands: Vec<&'a tree::Expr<'a>> = match statement {
            Syntax::Assign(places, values) => {
                let direct = self.direct_call(places, values, site);
                places.iter().chain(direct.map_or(&values[..], |call| call.1)).collect()
            }
            Syntax::Local(variables) => match self.initial_call(variables) {
                Some((_, arguments)) => arguments.iter().collect(),
                None => variables.init.iter().collect(),
            },
            Syntax::Call(_, arguments) => arguments.iter().collect(),
            Syntax::Assert(only)
            | Syntax::If(only, ..)
            | Syntax::Jump(Some(only), ..)
            | Syntax::Return(Some(only)) => vec![only],
            Syntax::Send(a, b) | Syntax::Receive(a, b) => vec![a, b],
            Syntax::For(binder, _) => binder.ends(),
            _ => Vec::new(),
        };
        self.calls_in(operands, site)
    }

    pub fn calls_in(
        &mut self,
        all: impl IntoIterator<Item = &'a tree::Expr<'a>>,
        site: &Site<'a>,
    ) -> Result<Vec<Stmt>> {
        let mut calls = Vec::new();
        for expr in all {
            calls.extend(self.hoist(expr, site)?);
        }
        Ok(calls)
    }

    fn hoist(&mut self, expr: &'a tree::Expr<'a>, site: &Site<'a>) -> Result<Vec<Stmt>> {
        // It may be left from another copy of the proc.
        self.hoisted.remove(&expr.span);
        match &expr.kind {
            ExprKind::Quantified(..) => return Ok(Vec::new()),
            ExprKind::Conditional(parts) => return self.hoist_branches(parts, site),
            ExprKind::Chain(_, links) if ["&&", "||", "==>"].contains(&links[0].0.text) => {
                return self.hoist_chain(&expr.operands(), links[0].0.text != "||", site);
            }
            _ => {}
        }
        let mut calls = self.calls_in(expr.operands(), site)?;
        if let Some((name, arguments)) = self.callee(expr)
            && !self.is_about_queue(name, arguments, site)
        {
            let ty = self.result_type(name, arguments, site)?;
            let result = self.new_hidden(name, &ty, site)?;
            let call = self.call(name, arguments, Some(result.clone()), expr.span, site)?;
            calls.push(call.statement);
            self.hoisted.insert(expr.span, result);
        }
        Ok(calls)
    }

    /// Inside an expression, `len(q)` and `head(q)` are about the queue, whatever procs there are.
    fn is_about_queue(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        site: &Site<'a>,
    ) -> bool {
        let ("len" | "head", [only]) = (name.text, arguments) else { return false };
        self.expression(only, &site.env()).is_ok_and(|value| matches!(value.ty, Type::Queue(..)))
    }

    fn hoist_branches(
        &mut self,
        parts: &'a [tree::Expr<'a>; 3],
        site: &Site<'a>,
    ) -> Result<Vec<Stmt>> {
        let [test, then, otherwise] = parts;
        let mut calls = self.hoist(test, site)?;
        let (then, otherwise) = (self.hoist(then, site)?, self.hoist(otherwise, site)?);
        if !then.is_empty() || !otherwise.is_empty() {
            let value = self.test(test, &site.env())?;
            let taken = self.settle(value, test.span, &mut calls, site)?;
            calls.push(self.only_if(&taken, [then, otherwise], test.span, site));
            self.hoisted.insert(test.span, Value::total(BOOL, taken));
        }
        Ok(calls)
    }

    /// The evaluation goes on for as long as the operands have the value `unit`.
    fn hoist_chain(
        &mut self,
        operands: &[&'a tree::Expr<'a>],
        unit: bool,
        site: &Site<'a>,
    ) -> Result<Vec<Stmt>> {
        let mut calls = self.hoist(operands[0], site)?;
        for (at, operand) in operands.iter().enumerate().skip(1) {
            let own = self.hoist(operand, site)?;
            if own.is_empty() {
                continue;
            }
            let earlier = operands[..at].iter().map(|operand| self.test(operand, &site.env()));
            let earlier = earlier.collect::<Result<Vec<_>>>()?;
            let values = earlier.iter().map(|it| it.holds.clone());
            let holds = if unit { Expr::all(values) } else { Expr::any(values) };
            let span = operands[0].span.to(operands[at - 1].span);
            let so_far = Guard { holds, defined: short_circuit(unit, &earlier) };
            let so_far = self.settle(so_far, span, &mut calls, site)?;
            let branches = if unit { [own, Vec::new()] } else { [Vec::new(), own] };
            calls.push(self.only_if(&so_far, branches, span, site));
            let values = std::iter::once(so_far).chain(std::iter::repeat(Expr::bool(unit)));
            for (operand, value) in operands[..at].iter().zip(values) {
                self.hoisted.insert(operand.span, Value::total(BOOL, value));
            }
        }
        Ok(calls)
    }

    /// A test that decides whether a call runs is read once, as the call or another thread may
    /// change its value. Adds that step, unless the test reads only the results of calls.
    fn settle(
        &mut self,
        test: Guard,
        span: Span,
        steps: &mut Vec<Stmt>,
        site: &Site<'a>,
    ) -> Result<Expr> {
        let mut is_settled = test.defined.is_true();
        test.holds.visit(&mut |part| {
            if let Kind::Read(id, _) = part.kind() {
                is_settled &= self.model.variable(*id).role == Role::Hidden;
            }
        });
        if is_settled {
            return Ok(test.holds);
        }
        let copy = self.new_hidden(Name { text: "test", span }, &BOOL, site)?;
        let value = Value::formula(test);
        steps.push(
            self.step(site, span, |this, writes| this.store(writes, &copy, &value, span))?.quoted(),
        );
        Ok(copy.expr().clone())
    }

    fn only_if(
        &mut self,
        test: &Expr,
        branches: [Vec<Stmt>; 2],
        span: Span,
        site: &Site<'a>,
    ) -> Stmt {
        let [then, otherwise] = branches.map(|calls| Stmt::sequence(calls, span));
        self.branch(Guard::total(test.clone()), then, otherwise, span, site).worded(Wording::Hidden)
    }
}
