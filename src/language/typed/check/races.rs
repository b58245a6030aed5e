//! `race_free`: the program once more, with each thread noting which statement it has come to.
//!
//! A step before each statement that may touch one of the variables stores the statement's number
//! in a hidden local of the thread. The statement's own step clears that. A test cannot, so the next
//! step does; until then the state is one in which the thread might as well not have tested yet.

use super::expressions::{Context, Env};
use super::names::Scope;
use super::values::Value;
use super::{Checker, Result, advise, fail};
use crate::language::logic::{Op, Time};
use crate::language::syntax::tree::{self, ClauseKind, Declaration, Name};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::expand::Arguments;
use crate::language::typed::footprints::{
    Footprint, either, for_some, given, is_false, mentions, unmarked,
};
use crate::language::typed::{
    Binder, Clause, Dimension, Expr, Goal, Guard, Kind, Numbers, Race, Scalar, Stmt, StmtKind,
    Store, VariableId, Wording,
};

/// Some cells of a variable: one for each value of the binders.
struct Cells {
    variable: VariableId,
    offsets: Vec<Expr>,
    binders: Vec<Binder>,
    /// Of the clause.
    span: Span,
}

/// The threads that one `thread` of the source starts.
#[derive(Default)]
struct Group {
    /// Its own binder and those of its ancestors, outermost first.
    binders: Vec<Binder>,
    /// The local for the number of the statement, once there is one.
    note: Option<VariableId>,
    /// For each statement with a number, and each of the [`Cells`]: when it reads, and writes.
    accesses: Vec<Vec<[Expr; 2]>>,
}

/// Where the statement stands that is being looked at.
struct Place<'a> {
    cells: &'a [Cells],
    /// An index into the groups.
    group: usize,
    /// The `for` loops around it, outermost first.
    loops: Vec<Binder>,
}

fn count(binder: &Binder) -> Expr {
    binder.hi.minus(&binder.lo).plus(1)
}

impl Group {
    fn offsets(&self) -> Vec<Expr> {
        self.binders.iter().map(|binder| binder.variable.expr().minus(&binder.lo)).collect()
    }

    fn read(&self, local: VariableId) -> Expr {
        Expr::new(Kind::Read(local, Time::Now), self.offsets())
    }

    fn store(&self, variable: VariableId, value: Expr) -> Store {
        Store { variable, offsets: self.offsets(), value, binders: Vec::new() }
    }

    fn size(&self) -> Expr {
        self.binders.iter().map(count).reduce(|a, b| a.binary(Op::Mul, &b)).unwrap_or(Expr::int(1))
    }

    /// The expression, for the thread of the group that has this number in it.
    fn at(&self, expr: &Expr, number: &Expr) -> Expr {
        let (mut values, mut rest) = (Vec::new(), number.clone());
        for (at, binder) in self.binders.iter().enumerate().rev() {
            let own = if at == 0 { rest.clone() } else { rest.binary(Op::Mod, &count(binder)) };
            let is_zero = binder.lo.as_int() == Some(0);
            values.push((
                binder.variable.id,
                if is_zero { own } else { own.binary(Op::Add, &binder.lo) },
            ));
            rest = rest.binary(Op::Div, &count(binder));
        }
        Arguments(values).expr(expr)
    }
}

impl<'a> Checker<'a> {
    /// The value, with a mark for each watched variable that it is a part of.
    pub fn read(&self, value: Value) -> Value {
        if let Some(stamps) = &self.stamps {
            return stamps.stamped(value, &self.model);
        }
        let mark = |part: &Expr| match part.kind() {
            Kind::Read(id, _) if self.watched.contains(id) => {
                Some(Expr::new(Kind::Touch(*id), part.operands().to_vec()))
            }
            _ => None,
        };
        let marks = Expr::all(value.parts.iter().filter_map(mark));
        if marks.is_true() { value } else { value.provided(marks) }
    }

    /// If the claim has a `race_free`: the index of the program that it is then about, and the
    /// goals for all such clauses.
    pub fn races(
        &mut self,
        claim: Name<'a>,
        program: usize,
        clauses: &'a [tree::Clause<'a>],
        file: &'a [Declaration<'a>],
    ) -> Result<Option<(usize, Vec<Clause<Goal>>)>> {
        let cells = self.listed_cells(program, clauses)?;
        let Some(first) = cells.first() else { return Ok(None) };
        if let Some((name, _)) = self.model.missing_body(program) {
            return fail(first.span, format!("`race_free` needs a body for the proc `{name}`"));
        }
        let marked = self.marked(file, program, cells.iter().map(|it| it.variable))?;
        let index = self.add_copy(program, claim, "noted", Stmt::skip(marked.span));

        let mut groups = vec![Group::default()];
        let place = Place { cells: &cells, group: 0, loops: Vec::new() };
        self.model.programs[index].body = self.noted(marked, &place, &mut groups)?;

        let goals = cells.iter().enumerate().map(|(at, cells)| {
            let content = Goal::RaceFree(self.race(cells, at, &groups));
            Clause { binders: cells.binders.clone(), content, span: cells.span }
        });
        Ok(Some((index, goals.collect())))
    }

    fn listed_cells(
        &mut self,
        program: usize,
        clauses: &'a [tree::Clause<'a>],
    ) -> Result<Vec<Cells>> {
        let mut all = Vec::new();
        for clause in clauses {
            let ClauseKind::RaceFree(places) = &clause.kind else { continue };
            let env =
                Env { scope: Scope::default(), context: Context::State, program: Some(program) };
            let (outer, env) = self.clause_binders(clause, env)?;
            for written in places {
                let place = self.place(written, &env)?;
                if !place.defined.is_constant()
                    || !place.expr().operands().iter().all(Expr::is_constant)
                {
                    return fail(written.span, "`race_free` needs constant indices");
                }
                let error = Diagnostic::new(written.span, "this index is out of bounds");
                self.model.demands.push((place.defined.for_all(&outer), error));
                for (leaf, part) in self.leaves(&place.ty).iter().zip(&place.parts) {
                    let Kind::Read(variable, _) = *part.kind() else { continue };
                    let (inner, each) = self.each_offset(&leaf.dimensions, written.span)?;
                    let (offsets, binders) =
                        (part.fill(&each).operands().to_vec(), [&outer[..], &inner].concat());
                    all.push(Cells { variable, offsets, binders, span: clause.span });
                }
            }
        }
        Ok(all)
    }

    /// The code without its marks, and with the steps that take notes.
    fn noted(&mut self, mut code: Stmt, place: &Place, groups: &mut Vec<Group>) -> Result<Stmt> {
        let span = code.span;
        let (mut hints, calls) = (std::mem::take(&mut code.hints), std::mem::take(&mut code.calls));
        hints.iter_mut().for_each(|hint| hint.formula = unmarked(&hint.formula));
        let notes = self.notes(&code, place, groups)?;
        let hidden = |stores: &[Store]| {
            Stmt::assign(stores.to_vec(), Expr::bool(true), span).worded(Wording::Hidden)
        };
        let [arrive, leave] = [0, 1].map(|at| notes.as_ref().map(|it| hidden(&it[at])));
        let around = |first: &Option<Stmt>, code: Stmt, last: &Option<Stmt>| {
            Stmt::sequence(first.iter().cloned().chain([code]).chain(last.clone()).collect(), span)
        };
        let mut branch = |this: &mut Self, code: &Stmt| {
            Ok::<_, super::Failure>(around(&leave, this.noted(code.clone(), place, groups)?, &None))
        };
        let plain = |test: &Guard| Guard { defined: unmarked(&test.defined), ..test.clone() };
        *code.kind = match &*code.kind {
            StmtKind::Skip | StmtKind::Invalid | StmtKind::Call(..) => (*code.kind).clone(),
            StmtKind::Assign(assign) => {
                let mut assign = assign.clone();
                assign.defined = unmarked(&assign.defined);
                assign.stores.extend(notes.into_iter().flat_map(|[_, clearing]| clearing));
                StmtKind::Assign(assign)
            }
            StmtKind::Await(test, body) => {
                let inside = Place { cells: &[], group: place.group, loops: Vec::new() };
                let body = self.noted(body.clone(), &inside, groups)?;
                StmtKind::Await(plain(test), around(&None, body, &leave))
            }
            StmtKind::If(test, a, b) => {
                StmtKind::If(plain(test), branch(self, a)?, branch(self, b)?)
            }
            StmtKind::While(test, body, then) => {
                let body = around(&None, branch(self, body)?, &arrive);
                StmtKind::While(plain(test), body, branch(self, then)?)
            }
            StmtKind::Seq(parts) => {
                StmtKind::Seq(parts.iter().map(|part| branch(self, part)).collect::<Result<_>>()?)
            }
            StmtKind::For(binder, body) => {
                let loops = [&place.loops[..], std::slice::from_ref(binder)].concat();
                StmtKind::For(
                    binder.clone(),
                    self.noted(body.clone(), &Place { loops, ..*place }, groups)?,
                )
            }
            StmtKind::Par(all) => {
                let mut all = all.clone();
                for threads in &mut all {
                    let binders =
                        [&groups[place.group].binders, threads.binder.as_slice()].concat();
                    groups.push(Group { binders, ..Group::default() });
                    let inside =
                        Place { group: groups.len() - 1, loops: place.loops.clone(), ..*place };
                    threads.body = self.noted(threads.body.clone(), &inside, groups)?;
                }
                StmtKind::Par(all)
            }
            StmtKind::Jump(..) => {
                let advice = "any thread may jump to a block; write a loop or a proc";
                return advise(span, "`race_free` is not for a program that jumps", advice);
            }
        };
        Ok(Stmt { hints, calls, ..around(&arrive, code, &None) })
    }

    /// If the statement's first step may touch one of the cells: gives it a number, and returns the
    /// stores that note that, and those that clear the notes.
    fn notes(
        &mut self,
        code: &Stmt,
        place: &Place,
        groups: &mut [Group],
    ) -> Result<Option<[Vec<Store>; 2]>> {
        // The main thread runs only while no other does.
        if place.group == 0
            || matches!(*code.kind, StmtKind::Seq(_) | StmtKind::For(..) | StmtKind::Par(_))
        {
            return Ok(None);
        }
        let (numbers, mut conditions) = (Numbers::new(&self.model), Vec::new());
        for Cells { variable, offsets, .. } in place.cells {
            let ask = |is_write| {
                Footprint { variable: *variable, offsets, is_write, numbers: &numbers }
                    .of_step(code)
            };
            conditions.push([ask(false)?, ask(true)?]);
        }
        if conditions.iter().flatten().all(is_false) {
            return Ok(None);
        }
        let group = &mut groups[place.group];
        let number = Expr::int(group.accesses.len() as i128 + 1);
        let note = match group.note {
            Some(note) => note,
            None => *group.note.insert(self.new_note(Scalar::Int, group, code.span)?),
        };
        self.model.variables[note.0].ty = Scalar::Range(Expr::int(0), number.clone());
        let mut stores =
            [vec![group.store(note, number.clone())], vec![group.store(note, Expr::int(0))]];
        for binder in place.loops.iter().rev() {
            if !conditions.iter().flatten().any(|it| mentions(it, &binder.variable)) {
                continue;
            }
            let ends = self.closed(&binder.lo).zip(self.closed(&binder.hi));
            let ty = ends.map_or(Scalar::Int, |(lo, hi)| {
                Scalar::Range(lo.clone(), super::bounds::max(&lo, &hi))
            });
            let (least, round) = (ty.least(), self.new_note(ty, group, code.span)?);
            stores[0].push(group.store(round, binder.variable.expr()));
            stores[1].push(group.store(round, least));
            let is_now = group.read(round).equals(&binder.variable.expr());
            for condition in conditions.iter_mut().flatten() {
                *condition = for_some(binder, given(&is_now, condition.clone()));
            }
        }
        let is_here = group.read(note).equals(&number);
        group
            .accesses
            .push(conditions.into_iter().map(|it| it.map(|it| given(&is_here, it))).collect());
        Ok(Some(stores))
    }

    /// A hidden local of the group's threads. No name of the source has three primes in a row.
    fn new_note(&mut self, ty: Scalar, group: &Group, span: Span) -> Result<VariableId> {
        let dimension =
            |it: &Binder| Some(Dimension::between(self.closed(&it.lo)?, self.closed(&it.hi)?));
        let Some(dimensions) = group.binders.iter().map(dimension).collect::<Option<Vec<_>>>()
        else {
            let message = "`race_free` needs a local here, so the bounds of this thread cannot \
                           depend on the variable of a loop or of another thread";
            return fail(span, message);
        };
        let number = self.model.variables.len();
        let pattern = format!("next_access_{number}{}", "[{}]".repeat(dimensions.len()));
        Ok(self.new_helper([format!("races'''{number}"), pattern], ty, dimensions, span))
    }

    /// The goal for the cells with the number `at`. The threads are numbered group by group.
    fn race(&mut self, cells: &Cells, at: usize, groups: &[Group]) -> Race {
        let (thread, mut threads, mut cases) = (self.new_bound("thread"), Expr::int(0), Vec::new());
        for group in groups {
            let [reads, writes] =
                [0, 1].map(|kind| either(group.accesses.iter().map(|it| it[at][kind].clone())));
            let Some(note) = group.note.filter(|_| !is_false(&reads) || !is_false(&writes)) else {
                continue;
            };
            let number = thread.expr().minus(&threads);
            let size = super::bounds::max(&Expr::int(0), &group.size());
            threads = if cases.is_empty() { size } else { threads.binary(Op::Add, &size) };
            let own = [reads, writes, group.read(note)].map(|expr| group.at(&expr, &number));
            cases.push((thread.expr().binary(Op::Lt, &threads), own));
        }
        let last =
            cases.pop().map_or([Expr::bool(false), Expr::bool(false), Expr::int(0)], |it| it.1);
        let [reads, writes, note] = [0, 1, 2].map(|kind| {
            cases
                .iter()
                .rev()
                .fold(last[kind].clone(), |rest, (test, own)| test.choose(&own[kind], &rest))
        });
        let cell = Expr::new(Kind::Read(cells.variable, Time::Now), cells.offsets.clone());
        Race { cell, threads, thread, reads, writes, note }
    }
}
