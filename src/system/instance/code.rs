//! Statements. Nothing is simplified: each keeps its steps.

use super::{Failure, Result, Unroller};
use crate::language::logic::Expr;
use crate::language::syntax::Diagnostic;
use crate::language::typed::{self, StmtKind as Stated};
use crate::system::model::{
    Assign, Frame, Guard, Hint, Place, Span, Stmt, StmtKind, Thread, Within, Wording,
};

/// `parts` as one statement.
fn sequence(mut parts: Vec<Stmt>, span: Span) -> Stmt {
    match parts.len() {
        0 => Stmt::new(StmtKind::Skip, span),
        1 => parts.remove(0),
        _ => Stmt::new(StmtKind::Seq(parts), span),
    }
}

/// Within one step, an assertion comes before the code of a test that can be undefined. The
/// statement has it even if the constants make the test total, and so must the instance.
fn after_idle_check(stated: &typed::Guard, test: &Guard, code: Stmt) -> Stmt {
    if stated.defined.is_true() || !test.defined.is_true() {
        return code;
    }
    let check = Stmt::new(StmtKind::Assign(Assign::new(Vec::new(), Expr::bool(true))), code.span);
    let span = code.span;
    sequence(vec![Stmt { wording: Wording::Hidden, ..check }, code], span)
}

impl Unroller<'_> {
    pub fn statement(&mut self, stated: &typed::Stmt, atomic: bool) -> Result<Stmt> {
        self.span = stated.span;
        self.spend(1, stated.span)?;
        let hints = self.hints(&stated.hints)?;
        let calls = stated.calls.iter().copied().map(Frame::Call);
        let mut statement = self.inside(calls, |this| this.bare(stated, atomic))?;
        statement.hints.splice(0..0, hints);
        Ok(statement)
    }

    fn inside(
        &mut self,
        frames: impl IntoIterator<Item = Frame>,
        work: impl FnOnce(&mut Self) -> Result<Stmt>,
    ) -> Result<Stmt> {
        let outer = self.within.clone();
        self.within = frames.into_iter().fold(outer.clone(), Within::and);
        let result = work(self);
        self.within = outer;
        result
    }

    pub fn hints(&mut self, hints: &[typed::Hint]) -> Result<Vec<Hint>> {
        let one = |typed::Hint { formula, span }: &typed::Hint| {
            let with_places = formula.has_place().then(|| formula.clone());
            let formula =
                if with_places.is_some() { Expr::bool(true) } else { self.expr(formula)? };
            Ok(Hint { formula, with_places, span: *span })
        };
        hints.iter().map(one).collect()
    }

    fn bare(&mut self, stated: &typed::Stmt, atomic: bool) -> Result<Stmt> {
        let (span, within) = (stated.span, self.within.clone());
        let worded = |kind| Stmt { wording: stated.wording, within, ..Stmt::new(kind, span) };
        Ok(match &*stated.kind {
            Stated::Invalid => return Err(Failure::Dormant),
            Stated::Skip => worded(StmtKind::Skip),
            Stated::Assign(assign) => worded(StmtKind::Assign(self.assign(assign)?)),
            Stated::Seq(parts) => {
                let parts = parts.iter().map(|part| self.statement(part, atomic));
                worded(StmtKind::Seq(parts.collect::<Result<_>>()?))
            }
            Stated::For(binder, body) => {
                let round = |this: &mut Self, value| {
                    let frame = Frame::Value(binder.variable.name.clone(), Expr::int(value));
                    this.inside([frame], |this| this.statement(body, atomic))
                };
                sequence(self.unroll(binder, round)?, span)
            }
            Stated::Call(id, arguments) => {
                let (proc, values) = (&self.stated.procs[id.0], self.exprs(arguments)?);
                // The caller's own variables, which a copy of a proc takes first, are not named in it.
                let named = proc
                    .parameters
                    .iter()
                    .zip(&values)
                    .filter(|((it, _), _)| !arguments.contains(&it.expr()));
                let named =
                    named.map(|((it, _), value)| Frame::Value(it.name.clone(), value.clone()));
                let frames = Vec::from_iter(std::iter::once(Frame::Call(span)).chain(named));
                let ids = proc.parameters.iter().map(|(parameter, _)| parameter.id);
                let outer: Vec<_> = ids
                    .zip(values)
                    .filter_map(|(id, v)| Some((id, self.bounds.insert(id, v)?)))
                    .collect();
                let body = self.inside(frames, |this| this.statement(&proc.body, atomic))?;
                self.bounds.extend(outer);
                body
            }
            Stated::If(stated, then, otherwise) => {
                let (test, then) = (self.guard(stated)?, self.statement(then, atomic)?);
                let whole =
                    worded(StmtKind::If(test.clone(), then, self.statement(otherwise, atomic)?));
                if atomic { after_idle_check(stated, &test, whole) } else { whole }
            }
            Stated::While(test, body, then) => {
                let (test, body) = (self.guard(test)?, self.statement(body, atomic)?);
                worded(StmtKind::While(test, body, self.statement(then, atomic)?))
            }
            Stated::Await(stated, body) => {
                let test = self.guard(stated)?;
                let body = after_idle_check(stated, &test, self.statement(body, true)?);
                self.admit_atomic(&body)?;
                worded(StmtKind::Await(test, body))
            }
            Stated::Par(groups) => worded(StmtKind::Par(self.threads(groups, span)?)),
            Stated::Jump(test, label, otherwise) => {
                let test = self.guard(test)?;
                worded(StmtKind::CJump(test, *label, self.statement(otherwise, atomic)?))
            }
        })
    }

    fn guard(&mut self, test: &typed::Guard) -> Result<Guard> {
        Ok(Guard { holds: self.expr(&test.holds)?, defined: self.expr(&test.defined)? })
    }

    fn assign(&mut self, assign: &typed::Assign) -> Result<Assign> {
        let mut stores = Vec::new();
        for store in &assign.stores {
            stores.extend(self.unroll_all(&store.binders, &mut |this| this.store(store))?);
        }
        Ok(Assign { stores, defined: self.expr(&assign.defined)?, advances: assign.advances })
    }

    fn store(&mut self, store: &typed::Store) -> Result<(Place, Expr)> {
        let offsets = self.offsets(store.variable, &store.offsets)?;
        let variable = &self.model.variables[store.variable.0];
        let place = match variable.cell_at(&offsets) {
            Some(cell) => Place::Cell(cell),
            None => Place::Element { variable: store.variable.0, offsets },
        };
        Ok((place, self.expr(&store.value)?))
    }

    fn threads(&mut self, groups: &[typed::Threads], span: Span) -> Result<Vec<Thread>> {
        let mut threads = Vec::new();
        for group in groups {
            let (name, before) = (group.name.as_deref(), threads.len());
            let Some(binder) = &group.binder else {
                let name = name.map_or_else(|| format!("thread[{before}]"), String::from);
                threads.push(Thread { name, body: self.statement(&group.body, false)? });
                continue;
            };
            let copy = |this: &mut Self, value| Ok((value, this.statement(&group.body, false)?));
            for (value, body) in self.unroll(binder, copy)? {
                // Among other threads, the variable's value would not tell an unnamed one apart.
                let index = match name.is_some() || groups.len() == 1 {
                    true => self.model.show_index(group.names, value),
                    false => threads.len().to_string(),
                };
                threads
                    .push(Thread { name: format!("{}[{index}]", name.unwrap_or("thread")), body });
            }
        }
        if threads.is_empty() {
            return Err(Diagnostic::new(span, "this `par` has no thread").into());
        }
        Ok(threads)
    }
}
