//! How faults enter the paper's total terms, and what an atomic step does to each cell.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::language::logic::{Expr, Var};
use crate::system::model::{Assign, FAULT, Guard, Model, Place, Stmt, StmtKind, Variable};

#[derive(Clone, Copy)]
pub struct Encoding<'a> {
    pub model: &'a Model,
    /// Some test outside an await can be undefined; see `tests_defined` in the library.
    pub partial_tests: bool,
}

impl<'a> Encoding<'a> {
    pub fn new(model: &'a Model) -> Encoding<'a> {
        Encoding { model, partial_tests: model.stated.partial_tests }
    }

    /// The set of a conditional, a loop or a jump outside an await.
    pub fn test(&self, guard: &Guard) -> Expr {
        if self.partial_tests {
            Expr::ite(&Expr::var(FAULT), &guard.defined, &guard.holds)
        } else {
            guard.holds.clone()
        }
    }

    /// An await's condition and body, in which assertions stand for every undefined test.
    pub fn awaited(guard: &Guard, body: &Stmt) -> (Expr, Stmt) {
        (
            Expr::or([guard.defined.not(), guard.holds.clone()]),
            asserting(&guard.defined, total_tests(body)),
        )
    }

    /// As [`Encoding::awaited`], for an assignment too.
    pub fn atomic(stmt: &Stmt) -> (Expr, Stmt) {
        match &*stmt.kind {
            StmtKind::Await(guard, body) => Encoding::awaited(guard, body),
            _ => (Expr::bool(true), stmt.clone()),
        }
    }

    /// The fault flag after an assignment, unless it stays as it is.
    pub fn fault_after(assign: &Assign) -> Option<Expr> {
        (!assign.defined.is_true()).then(|| Expr::or([Expr::var(FAULT), assign.defined.not()]))
    }

    /// When an assignment or an await can step, and the cells that it then writes.
    pub fn action(&self, stmt: &Stmt) -> (Expr, BTreeMap<Var, Expr>) {
        let (ready, body) = Encoding::atomic(stmt);
        (ready.expand_elements(), self.effect(&body))
    }

    /// The cells that a body without undefined tests writes, with their new values.
    pub(super) fn effect(&self, body: &Stmt) -> BTreeMap<Var, Expr> {
        let mut cells = BTreeMap::new();
        self.run(body, &mut cells);
        cells
    }

    pub(super) fn run(&self, stmt: &Stmt, cells: &mut BTreeMap<Var, Expr>) {
        let value = |cells: &BTreeMap<Var, Expr>, var| {
            cells.get(&var).cloned().unwrap_or_else(|| Expr::var(var))
        };
        match &*stmt.kind {
            StmtKind::Assign(assign) => {
                let before = cells.clone();
                for (place, stored) in &assign.stores {
                    let stored = read(&before, stored);
                    match place {
                        Place::Cell(var) => drop(cells.insert(*var, stored)),
                        Place::Element { variable, offsets } => {
                            let array = &self.model.variables[*variable];
                            let indices: Vec<_> =
                                offsets.iter().map(|o| read(&before, o)).collect();
                            for (position, var) in array.cells().enumerate() {
                                let tests = hits(array, position, offsets, &indices);
                                let Some(tests) = tests else { continue };
                                let old = value(cells, var);
                                let guarded = |new, test: &Expr| Expr::ite(test, &new, &old);
                                cells.insert(var, tests.iter().rev().fold(stored.clone(), guarded));
                            }
                        }
                    }
                }
                cells.extend(
                    Encoding::fault_after(assign).map(|fault| (FAULT, read(&before, &fault))),
                );
            }
            StmtKind::Seq(parts) => parts.iter().for_each(|part| self.run(part, cells)),
            StmtKind::If(guard, first, second) => {
                let test = read(cells, &guard.holds);
                let (mut yes, mut no) = (cells.clone(), cells.clone());
                self.run(first, &mut yes);
                self.run(second, &mut no);
                let merged = yes
                    .keys()
                    .chain(no.keys())
                    .map(|v| (*v, Expr::ite(&test, &value(&yes, *v), &value(&no, *v))));
                *cells = merged.collect();
            }
            _ => {}
        }
    }
}

/// An expression, once these cells have been written.
pub(super) fn read(cells: &BTreeMap<Var, Expr>, expr: &Expr) -> Expr {
    expr.expand_elements().substitute(&|var| cells.get(&var).cloned())
}

/// The tests, outermost first, under which a store goes to the cell at this position; none if a
/// constant offset rules it out. `values` are those of the `offsets`.
fn hits(array: &Variable, position: usize, offsets: &[Expr], values: &[Expr]) -> Option<Vec<Expr>> {
    let mut tests = Vec::new();
    for (number, at) in array.offsets(position).into_iter().enumerate() {
        match array.dimensions[number].literal(&offsets[number]) {
            Some(known) if known == at => {}
            Some(_) => return None,
            None => tests.push(Expr::int(at as i128).equals(&values[number])),
        }
    }
    Some(tests)
}

/// Whether a test outside an await can be undefined.
pub fn has_partial_test(stmt: &Stmt) -> bool {
    match &*stmt.kind {
        StmtKind::Skip | StmtKind::Assign(_) | StmtKind::Await(..) => false,
        StmtKind::Seq(parts) => parts.iter().any(has_partial_test),
        StmtKind::Par(threads) => threads.iter().any(|thread| has_partial_test(&thread.body)),
        StmtKind::If(guard, a, b) | StmtKind::While(guard, a, b) => {
            !guard.defined.is_true() || has_partial_test(a) || has_partial_test(b)
        }
        StmtKind::CJump(guard, _, otherwise) => {
            !guard.defined.is_true() || has_partial_test(otherwise)
        }
    }
}

pub(super) fn like(stmt: &Stmt, kind: StmtKind) -> Stmt {
    Stmt { kind: Arc::new(kind), ..stmt.clone() }
}

fn asserting(defined: &Expr, stmt: Stmt) -> Stmt {
    if defined.is_true() {
        return stmt;
    }
    let check = like(&stmt, StmtKind::Assign(Assign::new(Vec::new(), defined.clone())));
    like(&stmt, StmtKind::Seq(vec![check, stmt.clone()]))
}

fn total_tests(stmt: &Stmt) -> Stmt {
    match &*stmt.kind {
        StmtKind::Seq(parts) => like(stmt, StmtKind::Seq(parts.iter().map(total_tests).collect())),
        StmtKind::If(guard, first, second) => {
            let total = Guard { holds: guard.holds.clone(), defined: Expr::bool(true) };
            asserting(
                &guard.defined,
                like(stmt, StmtKind::If(total, total_tests(first), total_tests(second))),
            )
        }
        _ => stmt.clone(),
    }
}
