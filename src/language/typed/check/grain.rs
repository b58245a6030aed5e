//! The grain of Section 11.3: each read and each write of a shared scalar is a step of its own.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::loads::{Loads, for_each, stamp};
use super::{Checker, Result, advise, fail};
use crate::language::logic::Time;
use crate::language::syntax::Span;
use crate::language::typed::footprints::{mentions, unmarked};
use crate::language::typed::{
    Assign, Binder, Bound, Dimension, Expr, Grain, Kind, MemoryModel, Role, Scalar, Stmt, StmtKind,
    Store, Variable, VariableId, Wording,
};

/// The threads that one `thread` of the source starts.
#[derive(Default)]
pub struct Team {
    /// Its own binder and those of its ancestors, outermost first.
    binders: Vec<Binder>,
    /// Its hidden locals, which its statements share.
    locals: Vec<VariableId>,
    /// Those that the present statement uses.
    taken: Vec<VariableId>,
}

pub struct Splitter<'c, 'a> {
    pub checker: &'c mut Checker<'a>,
    /// The variables of a `race_free`, whose reads keep a mark.
    pub watched: &'c FxHashSet<VariableId>,
    is_buffered: bool,
}

impl Checker<'_> {
    /// The code as it is, unless its reads have been stamped for a `memory` clause.
    pub fn at_fine_grain(
        &mut self,
        mut code: Stmt,
        watched: &FxHashSet<VariableId>,
    ) -> Result<Stmt> {
        if let Some(model) = self.memory {
            let is_buffered = model != MemoryModel::Sc;
            Splitter { checker: self, watched, is_buffered }
                .split(&mut code, &mut Team::default())?;
        }
        Ok(code)
    }
}

/// Adds the shared cells that the expression reads. One that depends on a quantifier counts twice.
fn add_cells(expr: &Expr, around: &[&Bound], cells: &mut IndexSet<Option<Expr>>) {
    if stamp(expr).is_some() {
        cells.insert(Some(Loads::default().resolved(expr)));
        cells.extend(around.iter().any(|bound| mentions(expr, bound)).then_some(None));
    }
    let own = match expr.kind() {
        Kind::Quantified(_, binder) | Kind::InTurn(binder) => Some(&binder.variable),
        _ => None,
    };
    let around = [around, own.as_slice()].concat();
    expr.operands().iter().for_each(|operand| add_cells(operand, &around, cells));
}

/// Puts steps before the statement. Its hints and calls stay outermost.
pub fn prefix(mut steps: Vec<Stmt>, code: &mut Stmt) {
    let (hints, calls) = (std::mem::take(&mut code.hints), std::mem::take(&mut code.calls));
    let span = code.span;
    steps.push(std::mem::replace(code, Stmt::skip(span)));
    *code = Stmt { hints, calls, ..Stmt::sequence(steps, span) };
}

pub fn append(code: &mut Stmt, steps: Vec<Stmt>) {
    let span = code.span;
    let first = std::mem::replace(code, Stmt::skip(span));
    *code = Stmt::sequence([vec![first], steps].concat(), span);
}

impl Splitter<'_, '_> {
    fn split(&mut self, code: &mut Stmt, team: &mut Team) -> Result<()> {
        let span = code.span;
        for hint in &mut code.hints {
            hint.formula = Loads::default().resolved(&unmarked(&hint.formula));
        }
        if code.grain == Grain::Unfenced {
            admit_unfenced(code)?;
        }
        if code.is_locked() || matches!(*code.kind, StmtKind::Await(..)) {
            code.change_each(&mut |part| self.resolve(part, &Loads::default()));
            // A step that waits for its buffer is blocked, and takes part in no race. So its thread
            // notes that it has come to it only after that wait.
            if code.is_locked() && self.is_buffered && !self.watched.is_empty() {
                prefix(vec![Stmt::fence(span).worded(Wording::Hidden)], code);
            }
            return Ok(());
        }
        match &mut *code.kind {
            StmtKind::Jump(..) => {
                let advice = "any thread may jump to a block; write a loop or a proc";
                return advise(span, "`memory` is not for a program that jumps", advice);
            }
            StmtKind::Par(all) => {
                return all.iter_mut().try_for_each(|threads| {
                    let binders = [&team.binders, threads.binder.as_slice()].concat();
                    self.split(&mut threads.body, &mut Team { binders, ..Team::default() })
                });
            }
            _ => code.parts_mut().into_iter().try_for_each(|part| self.split(part, team))?,
        }
        if code.grain == Grain::Unfenced {
            self.resolve(code, &Loads::default());
            return Ok(());
        }
        team.taken.clear();
        let mut steps = self.take_loads(code, team)?;
        let wording = code.wording;
        match &mut *code.kind {
            StmtKind::While(_, body, _) => append(body, steps.clone()),
            StmtKind::Assign(assign) => {
                let mut all = self.stores_in_turn(assign.clone(), team, span)?;
                all.iter_mut().for_each(|step| step.change_each(&mut |it| it.wording = wording));
                code.kind = all.pop().expect("an assignment has a step").kind;
                steps.extend(all);
            }
            _ => {}
        }
        prefix(steps, code);
        Ok(())
    }

    /// A hidden local that the statement does not use yet, with a cell for each value of the binders
    /// and for each index of `whole`. The offsets are those for the thread and the binders. Messages
    /// call it `name`.
    pub fn local(
        &mut self,
        team: &mut Team,
        (name, ty): (&str, Scalar),
        binders: &[Binder],
        whole: Vec<Dimension>,
        span: Span,
    ) -> Result<(VariableId, Vec<Expr>)> {
        let checker = &mut *self.checker;
        let mut dimensions = checker.thread_dimensions(&team.binders, span)?;
        for Binder { lo, hi, .. } in binders {
            let Some((lo, hi)) = checker.closed_bounds(lo).lo.zip(checker.closed_bounds(hi).hi)
            else {
                return fail(span, "`memory` finds no bounds for the reads of this quantifier");
            };
            dimensions.push(Dimension::between(lo, hi));
        }
        let each = team.binders.iter().chain(binders).zip(&dimensions);
        let offsets = each.map(|(binder, it)| it.offset(&binder.variable.expr())).collect();
        if whole.contains(&Dimension::Integers) {
            return fail(span, "an array of `[int]` can only be used cell by cell here");
        }
        dimensions.extend(whole);
        let pattern = name.to_string() + &"[{}]".repeat(dimensions.len());
        let is_free = |id: &&VariableId| {
            let local = checker.model.variable(**id);
            (&local.pattern, &local.ty, &local.dimensions) == (&pattern, &ty, &dimensions)
                && !team.taken.contains(id)
        };
        let local = team.locals.iter().find(is_free).copied().unwrap_or_else(|| {
            let name = format!("kept'''{}", checker.model.variables.len());
            team.locals.push(checker.new_helper([name, pattern], ty, dimensions, span));
            team.locals[team.locals.len() - 1]
        });
        team.taken.push(local);
        Ok((local, offsets))
    }

    /// That a value which may come from a buffer is of the variable's type. This always holds, but
    /// the proofs take the ranges from the checks of the steps.
    pub fn is_sound(&self, variable: VariableId, value: &Expr) -> Expr {
        if self.is_buffered { self.checker.is_of_type(variable, value) } else { Expr::bool(true) }
    }

    /// A step for each shared cell that is stored, and one for the locals between two of those, from
    /// left to right. The first evaluates all indices and values. A hidden local needs no step.
    fn stores_in_turn(&mut self, whole: Assign, team: &mut Team, span: Span) -> Result<Vec<Stmt>> {
        let written = Vec::from_iter(whole.stores.iter().map(|store| store.variable));
        let blank = Assign { stores: Vec::new(), defined: Expr::bool(true), advances: false };
        let mut steps = vec![(Vec::new(), Assign { stores: Vec::new(), ..whole })];
        // The role of the last step's stores, apart from hidden ones.
        let mut present = None;
        for mut store in whole.stores {
            let Variable { role, ty, .. } = self.checker.model.variable(store.variable).clone();
            let is_new_step = !steps[steps.len() - 1].0.is_empty()
                || match role {
                    Role::Shared => present.is_some() || !store.binders.is_empty(),
                    Role::Local => present == Some(Role::Shared),
                    Role::Hidden => false,
                };
            present = Some(role).filter(|role| *role != Role::Hidden).or(present);
            let is_late = is_new_step || steps.len() > 1;
            if is_late {
                self.evaluate_early(&mut store, &written, &mut steps[0].1.stores, team, span)?;
            }
            if is_new_step {
                let cells = (role == Role::Shared).then(|| std::mem::take(&mut store.binders));
                steps.push((cells.unwrap_or_default(), blank.clone()));
            }
            let fits = match ty {
                _ if is_late => self.checker.is_of_type(store.variable, &store.value),
                Scalar::Enum(_) => self.is_sound(store.variable, &store.value),
                _ => Expr::bool(true),
            };
            let (_, step) = steps.last_mut().expect("there is a first step");
            step.defined = Expr::all([step.defined.clone(), fits.for_all(&store.binders)]);
            step.stores.push(store);
        }
        let step =
            |(cells, it): (Vec<_>, _)| for_each(&cells, Stmt::new(StmtKind::Assign(it), span));
        Ok(steps.into_iter().map(step).collect())
    }

    /// Has the first step keep each part of a later store that the steps before it may change.
    fn evaluate_early(
        &mut self,
        store: &mut Store,
        written: &[VariableId],
        first: &mut Vec<Store>,
        team: &mut Team,
        span: Span,
    ) -> Result<()> {
        let variable = self.checker.model.variable(store.variable).clone();
        let index = |it: &Dimension| {
            it.last_offset().map_or(Scalar::Int, |last| Scalar::Range(Expr::int(0), last))
        };
        let types = variable.dimensions.iter().map(index).chain([variable.ty]);
        for (expr, ty) in store.offsets.iter_mut().chain([&mut store.value]).zip(types) {
            let mut may_change = false;
            expr.visit(&mut |part| match part.kind() {
                Kind::Read(id, _) => may_change |= written.contains(id),
                kind => may_change |= matches!(kind, Kind::Choice(_)),
            });
            if may_change {
                let (local, offsets) =
                    self.local(team, ("to_store", ty), &store.binders, Vec::new(), span)?;
                let read = Expr::new(Kind::Read(local, Time::Now), offsets.clone());
                let (value, binders) = (std::mem::replace(expr, read), store.binders.clone());
                first.push(Store { variable: local, offsets, value, binders });
            }
        }
        Ok(())
    }
}

/// A `wait`, or the tests of a `choose`, is one step only if it reads one cell.
fn admit_unfenced(code: &mut Stmt) -> Result<()> {
    let mut cells = IndexSet::new();
    let mut add = |part: &mut Stmt| {
        part.exprs_mut().iter().for_each(|expr| add_cells(&unmarked(expr), &[], &mut cells));
    };
    if matches!(*code.kind, StmtKind::Await(..)) {
        code.change_each(&mut add)
    } else {
        add(code)
    }
    if cells.len() <= 1 {
        return Ok(());
    }
    let message =
        "under `memory`, a `wait` or the tests of a `choose` can read only one shared cell";
    let advice =
        "write `while !(C) { }`, which reads cell by cell, or `await C { }`, which is a fence";
    advise(code.span, message, advice)
}
