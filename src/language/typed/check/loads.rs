//! The reads of one statement under a `memory` clause, as steps that fill hidden locals.
//!
//! An expression does not show the order of its reads, nor whether two copies of `x` are one read:
//! `a >= b` becomes `b <= a`, and `min(x, 1)` has `x` twice. So the checker stamps each read of a
//! shared cell with a number, in the place of its time. It also leaves a mark among the conditions
//! for being defined, which follow the evaluation and skip what that skips.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use super::grain::{Splitter, Team};
use super::values::Value;
use super::{Result, fail};
use crate::language::logic::{Op, Time};
use crate::language::syntax::Span;
use crate::language::typed::expand::Arguments;
use crate::language::typed::footprints::{remarked, unmarked};
use crate::language::typed::{
    Binder, Expr, Guard, Kind, Model, Quantifier, Role, Scalar, Stmt, StmtKind, Store, VariableId,
    Wording,
};

#[derive(Default)]
pub struct Stamps {
    given: Cell<u32>,
}

impl Stamps {
    /// The value, with a stamp and a mark for each part that is a shared variable.
    pub fn stamped(&self, mut value: Value, model: &Model) -> Value {
        let mut marks = Vec::new();
        for part in &mut value.parts {
            if let Kind::Read(id, Time::Now) = *part.kind()
                && model.variable(id).role == Role::Shared
            {
                let time = Time::Copy(self.given.replace(self.given.get() + 1));
                *part = Expr::new(Kind::Read(id, time), part.operands().to_vec());
                marks.push(Expr::new(Kind::Touch(id), vec![part.clone()]));
            }
        }
        value.provided(Expr::all(marks))
    }
}

pub fn stamp(expr: &Expr) -> Option<u32> {
    if let Kind::Read(_, Time::Copy(stamp)) = expr.kind() { Some(*stamp) } else { None }
}

/// A read that a statement makes once for each value of some binders.
struct Load {
    /// With a hole for each offset that is read in full.
    read: Expr,
    /// Those of the quantifiers around it.
    binders: Vec<Binder>,
}

/// Where the value of a read is kept.
struct Kept {
    local: VariableId,
    /// The offsets of the thread, and those for the quantifiers around the read.
    offsets: Vec<Expr>,
    /// The positions of the holes among the offsets of the read.
    holes: Vec<usize>,
}

/// The reads that have steps of their own, by their stamps. Any other is made where it stands.
#[derive(Default)]
pub struct Loads(BTreeMap<u32, Kept>);

fn find_marks(defined: &Expr, binders: &[Binder], found: &mut BTreeMap<u32, Load>) {
    match (defined.kind(), defined.operands()) {
        (Kind::Touch(_), [read]) => {
            let load = Load { read: read.clone(), binders: binders.to_vec() };
            found.extend(stamp(read).zip(Some(load)));
        }
        (Kind::Quantified(_, binder) | Kind::InTurn(binder), [body, ..]) => {
            find_marks(body, &[binders, std::slice::from_ref(binder)].concat(), found);
        }
        (_, parts) => parts.iter().for_each(|part| find_marks(part, binders, found)),
    }
}

fn holes(read: &Expr) -> Vec<usize> {
    let is_hole = |at: &usize| matches!(read.operands()[*at].kind(), Kind::Hole(_));
    (0..read.operands().len()).filter(is_hole).collect()
}

impl Loads {
    /// The expression without stamps, and with each local in the place of its read.
    pub fn resolved(&self, expr: &Expr) -> Expr {
        expr.map_reads(&|variable, time, offsets| {
            let kept = if let Time::Copy(stamp) = time { self.0.get(&stamp) } else { None };
            let Some(Kept { local, offsets: first, holes }) = kept else {
                return Expr::new(Kind::Read(variable, Time::Now), offsets);
            };
            let all = first.iter().chain(holes.iter().map(|at| &offsets[*at]));
            Expr::new(Kind::Read(*local, Time::Now), all.cloned().collect())
        })
    }
}

impl Splitter<'_, '_> {
    /// The mark of a read for `race_free`, if that asks about the variable.
    fn race_mark(&self, read: &Expr) -> Expr {
        match read.kind() {
            Kind::Read(id, _) if self.watched.contains(id) => {
                Expr::new(Kind::Touch(*id), read.operands().to_vec())
            }
            _ => Expr::bool(true),
        }
    }

    /// Leaves the statement's own step with those reads that have no step of their own.
    pub fn resolve(&self, code: &mut Stmt, loads: &Loads) {
        let mut exprs = code.exprs_mut();
        if let Some(defined) = exprs.first_mut() {
            **defined = remarked(defined, &|mark| match &mark.operands()[0] {
                read if stamp(read).is_some_and(|it| loads.0.contains_key(&it)) => Expr::bool(true),
                read => self.race_mark(read),
            });
        }
        exprs.into_iter().for_each(|expr| *expr = loads.resolved(expr));
    }

    /// Takes the reads out of the statement's own step, and returns the steps that make them. The
    /// last stays, unless the step writes a shared cell.
    pub fn take_loads(&mut self, code: &mut Stmt, team: &mut Team) -> Result<Vec<Stmt>> {
        let span = if let Wording::Quoted(span) = code.wording { span } else { code.span };
        let writes = match &*code.kind {
            StmtKind::Assign(assign) => {
                assign.stores.iter().any(|it| self.checker.is_to_shared(it))
            }
            _ => false,
        };
        let exprs = code.exprs_mut();
        let Some(defined) = exprs.first().map(|it| (**it).clone()) else { return Ok(Vec::new()) };
        let (mut found, mut used) = (BTreeMap::new(), BTreeSet::new());
        find_marks(&defined, &[], &mut found);
        // `len(q)` marks all parts of the queue, and uses one.
        exprs.iter().for_each(|it| unmarked(it).visit(&mut |part| used.extend(stamp(part))));
        found.retain(|stamp, _| used.contains(stamp));
        if found.len() < used.len() {
            return fail(span, "`memory` cannot tell in which order this statement reads");
        }
        let is_single = |load: &Load| load.binders.is_empty() && holes(&load.read).is_empty();
        if !writes && found.last_key_value().is_some_and(|(_, load)| is_single(load)) {
            found.pop_last();
        }
        let mut loads = Loads::default();
        for (stamp, load) in &found {
            loads.0.insert(*stamp, self.keep(load, team, span)?);
        }
        let mut steps = self.steps(&defined, &Expr::bool(true), &loads, span)?;
        in_order(&mut steps);
        self.resolve(code, &loads);
        Ok(steps.into_iter().map(|(_, step)| step).collect())
    }

    fn keep(&mut self, Load { read, binders }: &Load, team: &mut Team, span: Span) -> Result<Kept> {
        let Kind::Read(id, _) = *read.kind() else { unreachable!("a mark holds a read") };
        let (variable, holes) = (self.checker.model.variable(id).clone(), holes(read));
        let whole = Vec::from_iter(holes.iter().map(|at| variable.dimensions[*at].clone()));
        let name = format!("{}_as_read", variable.pattern.replace("[{}]", ""));
        let (local, offsets) = self.local(team, (&name, variable.ty), binders, whole, span)?;
        Ok(Kept { local, offsets, holes })
    }

    /// The steps for the marks in `defined`, to which the evaluation comes where `reached` holds.
    /// Each has the first stamp in it.
    fn steps(
        &mut self,
        defined: &Expr,
        reached: &Expr,
        loads: &Loads,
        span: Span,
    ) -> Result<Vec<(u32, Stmt)>> {
        let also = |test: Expr| Expr::all([reached.clone(), test]);
        let (binder, body, reached) = match (defined.kind(), defined.operands()) {
            (Kind::Touch(_), [read]) => return self.step(read, reached, loads, span),
            (Kind::App(Op::Implies), [test, then]) => {
                return self.steps(then, &also(loads.resolved(test)), loads, span);
            }
            (Kind::App(Op::And), parts) => {
                let each = parts.iter().map(|part| self.steps(part, reached, loads, span));
                return Ok(each.collect::<Result<Vec<_>>>()?.concat());
            }
            (Kind::Quantified(Quantifier::Forall, binder), [body]) => {
                (binder, body, reached.clone())
            }
            (Kind::InTurn(binder), [body, goes_on]) => {
                let (lo, hi) = (binder.lo.clone(), binder.variable.expr().plus(-1));
                let earlier = self.checker.new_binder("j", lo, hi, span);
                let before = Arguments(vec![(binder.variable.id, earlier.variable.expr())]);
                (binder, body, also(before.expr(&loads.resolved(goes_on)).for_all(&[earlier])))
            }
            _ => return Ok(Vec::new()),
        };
        let mut round = self.steps(body, &reached, loads, span)?;
        in_order(&mut round);
        let Some(&(first, _)) = round.first() else { return Ok(round) };
        let round = Stmt::sequence(round.into_iter().map(|(_, step)| step).collect(), span);
        Ok(vec![(first, Stmt::new(StmtKind::For(binder.clone(), round), span))])
    }

    /// Nothing, if the read has no step of its own. One that is skipped clears its local, so that
    /// states do not differ by what is left in it.
    fn step(
        &mut self,
        read: &Expr,
        reached: &Expr,
        loads: &Loads,
        span: Span,
    ) -> Result<Vec<(u32, Stmt)>> {
        let Some((stamp, kept)) = stamp(read).and_then(|it| loads.0.get_key_value(&it)) else {
            return Ok(Vec::new());
        };
        let Kind::Read(id, _) = *read.kind() else { unreachable!("a mark holds a read") };
        let Kept { local, offsets, holes } = kept;
        let variable = self.checker.model.variable(id).clone();
        let whole = Vec::from_iter(holes.iter().map(|at| variable.dimensions[*at].clone()));
        let (binders, each) = self.checker.each_offset(&whole, span)?;
        let at = read.fill(&each).operands().iter().map(|it| loads.resolved(it)).collect();
        let (cell, offsets) =
            (Expr::new(Kind::Read(id, Time::Now), at), [&offsets[..], &each].concat());
        let set = |value: Expr, defined: Expr| {
            let store =
                Store { variable: *local, offsets: offsets.clone(), value, binders: vec![] };
            Stmt::assign(vec![store], defined, span)
        };
        let defined = Expr::all([self.race_mark(&cell), self.is_sound(*local, &cell)]);
        let mut step = set(cell, defined).worded(Wording::Load);
        if !reached.is_true() {
            let clear = set(Scalar::least(&variable.ty), Expr::bool(true)).worded(Wording::Hidden);
            let test = StmtKind::If(Guard::total(reached.clone()), step, clear);
            step = Stmt::new(test, span).worded(Wording::Hidden);
        }
        Ok(vec![(*stamp, for_each(&binders, step))])
    }
}

/// A mark may occur twice, as that of the value after `return` does.
fn in_order(steps: &mut Vec<(u32, Stmt)>) {
    steps.sort_by_key(|(stamp, _)| *stamp);
    steps.dedup_by_key(|(stamp, _)| *stamp);
}

pub fn for_each(binders: &[Binder], step: Stmt) -> Stmt {
    let span = step.span;
    let around = |body, binder: &Binder| Stmt::new(StmtKind::For(binder.clone(), body), span);
    binders.iter().rev().fold(step, around)
}
