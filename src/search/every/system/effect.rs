//! What a basic step or an atomic body does to each array.

use super::columns::ColumnStore;
use super::translate::{Scope, with};
use super::{FAULT, System, Updates, unsupported};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Op, Time};
use crate::language::typed::{self, Assign, Binder, Stmt, StmtKind, Store};
use crate::search::config::every_system::MAX_UPDATE;
use crate::search::every::symbols::{
    ArrayId, Quantified, Quantifier, Range, Symbol, all_of, any_of, conditional, negated,
};

/// A `for` inside one step, each copy of whose body writes only the cells at its own index.
pub struct Broadcast {
    pub code: Stmt,
    /// The bound variables around it, each with the name of a free one.
    pub scope: Vec<(usize, Expr)>,
    pub range: Range,
    /// For each array its new cell at the hole, and for the flag whether that copy faults.
    pub cells: Updates,
}

/// The state within a step, in terms of the state before it.
#[derive(Clone, Default)]
struct Run {
    updates: Updates,
    /// In the body of a broadcast: the arrays that it writes. The hole is then the loop's variable.
    own: Option<Vec<ArrayId>>,
}

impl System<'_> {
    pub(super) fn effect(
        &mut self,
        checked: &typed::Expr,
        code: &Stmt,
        scope: &Scope,
    ) -> Result<Updates, GiveUp> {
        let mut run = Run::default();
        self.check(checked, scope, &mut run)?;
        self.run(code, scope, &mut run)?;
        Ok(run.updates)
    }

    fn read(&mut self, expr: &typed::Expr, scope: &Scope, run: &Run) -> Result<Expr, GiveUp> {
        let (expr, hole) = (self.translate(expr, scope)?, self.symbols.hole());
        let is_foreign = |_: &Expr, symbol: &Symbol| match (symbol, &run.own) {
            (Symbol::Cell { array, offset, .. }, Some(own)) => {
                own.contains(array) && *offset != Some(hole.clone())
            }
            _ => false,
        };
        if self.symbols.mentions(&expr, &is_foreign) {
            return unsupported("a loop in one step that reads a cell which another round writes");
        }
        match self.after(&run.updates, Time::Now, &expr) {
            value if value.size() > MAX_UPDATE => unsupported("so long an atomic body"),
            value => Ok(value),
        }
    }

    fn present(&self, run: &Run, array: ArrayId) -> Expr {
        run.updates.get(&array).cloned().unwrap_or_else(|| self.any_cell(array, Time::Now))
    }

    fn check(&mut self, defined: &typed::Expr, scope: &Scope, run: &mut Run) -> Result<(), GiveUp> {
        if !defined.is_true() {
            let fails = negated(&self.read(defined, scope, run)?);
            run.updates.insert(FAULT, any_of(vec![self.present(run, FAULT), fails]));
        }
        Ok(())
    }

    fn run(&mut self, code: &Stmt, scope: &Scope, run: &mut Run) -> Result<(), GiveUp> {
        match &*code.kind {
            StmtKind::Skip => Ok(()),
            StmtKind::Assign(assign) => self.assign(assign, scope, run),
            StmtKind::Seq(parts) => parts.iter().try_for_each(|part| self.run(part, scope, run)),
            StmtKind::If(test, then, otherwise) => {
                self.check(&test.defined, scope, run)?;
                let (test, mut other) = (self.read(&test.holds, scope, run)?, run.clone());
                self.run(then, scope, run)?;
                self.run(otherwise, scope, &mut other)?;
                for array in
                    run.updates.keys().chain(other.updates.keys()).copied().collect::<Vec<_>>()
                {
                    let (then, otherwise) = (self.present(run, array), self.present(&other, array));
                    if then != otherwise {
                        let merged = conditional(&test, &then, &otherwise);
                        run.updates.insert(array, merged.clone());
                        other.updates.insert(array, merged);
                    }
                }
                Ok(())
            }
            StmtKind::For(binder, body) if run.own.is_none() => {
                self.broadcast(code, binder, body, scope, run)
            }
            _ => unsupported("a loop inside a loop in one step"),
        }
    }

    fn assign(&mut self, assign: &Assign, scope: &Scope, run: &mut Run) -> Result<(), GiveUp> {
        let before = run.clone();
        self.check(&assign.defined, scope, run)?;
        for store in &assign.stores {
            if self.rows.contains_key(&store.variable) && run.own.is_none() {
                let place =
                    store.binders.is_empty().then(|| self.read(&store.offsets[1], scope, &before));
                for ColumnStore { array, test, scope } in
                    self.column_stores(store, place.transpose()?, scope)?
                {
                    let known = self.assignments.len();
                    let new = self.stored(array, store, &scope, &before, run)?;
                    if test.simplified().is_false() {
                        self.assignments.truncate(known);
                    }
                    run.updates.insert(array, conditional(&test, &new, &self.present(run, array)));
                }
            } else if store.binders.is_empty() && store.offsets.len() < 2 {
                let array = ArrayId(store.variable.0 + 1);
                let new = self.stored(array, store, scope, &before, run)?;
                run.updates.insert(array, new);
            } else {
                return unsupported("queues, or storing a whole array");
            }
        }
        Ok(())
    }

    /// The array's cell at the hole after the store, whose operands are read in `before`.
    fn stored(
        &mut self,
        array: ArrayId,
        store: &Store,
        scope: &Scope,
        before: &Run,
        run: &Run,
    ) -> Result<Expr, GiveUp> {
        let (hole, value) = (self.symbols.hole(), self.read(&store.value, scope, before)?);
        let written = self.offset(&store.offsets, scope)?;
        let assigned = self.translate(&store.value, scope)?.simplified();
        self.assignments.push((self.cell(array, Time::Now, written), assigned));
        let offset = store.offsets.first().map(|it| self.read(it, scope, before)).transpose()?;
        Ok(match (offset, &run.own) {
            (Some(offset), Some(_)) if offset == hole => value,
            (_, Some(_)) => {
                return unsupported("a loop in one step that writes other cells than `a[j]`");
            }
            (None, None) => value,
            (Some(offset), None) if self.is_function(array) => {
                conditional(&hole.equals(&offset), &value, &self.present(run, array))
            }
            (Some(offset), None) => {
                let hits = conditional(
                    &self.is_inside(array),
                    &hole.equals(&offset),
                    &Expr::int(0).equals(&offset),
                );
                conditional(&hits, &value, &self.present(run, array))
            }
        })
    }

    /// The hole is an offset of the array. Any other reads the first cell.
    fn is_inside(&self, array: ArrayId) -> Expr {
        let (hole, length) = (self.symbols.hole(), self.array(array).length.clone());
        let length = length.expect("a variable with an offset has a length");
        all_of(vec![Expr::int(0).at_most(&hole), Expr::binary(Op::Lt, &hole, &length)])
    }

    fn broadcast(
        &mut self,
        code: &Stmt,
        binder: &Binder,
        body: &Stmt,
        scope: &Scope,
        run: &mut Run,
    ) -> Result<(), GiveUp> {
        let (range, hole) = (self.range(&binder.lo, &binder.hi, scope)?, self.symbols.hole());
        let own = written(body);
        let mut copy = Run { updates: [(FAULT, Expr::bool(false))].into(), own: Some(own.clone()) };
        self.run(body, &with(scope, binder, &hole), &mut copy)?;
        if own.iter().any(|array| !self.lies_within(&range, *array)) {
            return unsupported(
                "a loop in one step whose bounds are not plainly those of its arrays",
            );
        }
        let before = run.clone();
        for (array, cell) in &copy.updates {
            let (new, old) =
                (self.after(&before.updates, Time::Now, cell), self.present(&before, *array));
            let new = if *array == FAULT {
                let variable = self.symbols.new_bound();
                let (body, range) = (self.symbols.bind_one(&new, &hole, &variable), range.clone());
                let some = Quantified { quantifier: Quantifier::Exists, variable, range, body };
                any_of(vec![old, self.symbols.quantified(some)])
            } else {
                let at = |at: &Expr| {
                    conditional(&range.has(at), &self.symbols.bind_one(&new, &hole, at), &old)
                };
                conditional(&self.is_inside(*array), &at(&hole), &at(&Expr::int(0)))
            };
            run.updates.insert(*array, new);
        }
        self.broadcasts.push(Broadcast {
            code: code.clone(),
            scope: scope.to_vec(),
            range,
            cells: copy.updates,
        });
        Ok(())
    }

    /// Whether each value of the range is an offset of the array, by constant differences.
    fn lies_within(&self, range: &Range, array: ArrayId) -> bool {
        let Some(length) = &self.array(array).length else { return false };
        let constant = |expr: &Expr| {
            crate::language::logic::Linear::of(expr).filter(|sum| sum.terms.is_empty())
        };
        let is_at_least =
            |expr: &Expr, least| constant(expr).is_some_and(|sum| sum.constant >= least);
        is_at_least(&range.lo, 0) && is_at_least(&Expr::binary(Op::Sub, length, &range.hi), 1)
    }
}

fn written(code: &Stmt) -> Vec<ArrayId> {
    match &*code.kind {
        StmtKind::Assign(assign) => {
            assign.stores.iter().map(|store| ArrayId(store.variable.0 + 1)).collect()
        }
        StmtKind::Seq(parts) => parts.iter().flat_map(written).collect(),
        StmtKind::If(_, then, otherwise) => [written(then), written(otherwise)].concat(),
        _ => Vec::new(),
    }
}
