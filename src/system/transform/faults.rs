//! Keeps the faults that printing would lose.
//!
//! Printed code faults where its text says so. But `a[i] || true` has been folded to `true`, and
//! `head(q)` to a plain read. So each test and assignment that can fault is printed and read back,
//! and one that comes back with another condition gets its own written out.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::jumps::fresh;
use super::rewrite::within_one_step;
use crate::language::logic::{Expr, Op};
use crate::system::instance;
use crate::system::model::{Assign, Guard, Model, Stmt, StmtKind};

/// What can fault.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Check {
    Test(Guard),
    Store(Assign),
}

impl Check {
    fn of(statement: &Stmt) -> Option<Check> {
        match &*statement.kind {
            // An `assert` prints its condition.
            StmtKind::Assign(assign) if assign.stores.is_empty() => None,
            StmtKind::Assign(assign) => Some(Check::Store(assign.clone())),
            other => other.guard().cloned().map(Check::Test),
        }
    }

    fn defined(&self) -> &Expr {
        match self {
            Check::Test(guard) => &guard.defined,
            Check::Store(assign) => &assign.defined,
        }
    }

    fn text(&self, model: &Model) -> String {
        match self {
            Check::Test(guard) => format!("if {} {{ }}\n", model.show_expr(&guard.holds)),
            Check::Store(assign) => model.show_assign(assign) + "\n",
        }
    }
}

/// The tests and assignments whose text does not show when they fault.
pub struct Unwritten(FxHashSet<Check>);

impl Unwritten {
    /// `declarations` is a text that declares the model's variables, in their order.
    pub fn among<'a>(
        bodies: impl IntoIterator<Item = &'a Stmt>,
        model: &Model,
        declarations: &str,
    ) -> Unwritten {
        let mut checks = IndexSet::new();
        for body in bodies {
            body.walk(&mut |part| {
                checks.extend(Check::of(part).filter(|c| !c.defined().is_true()))
            });
        }
        if checks.is_empty() {
            return Unwritten(FxHashSet::default());
        }
        let mut taken = model.programs.iter().map(|program| program.name.clone()).collect();
        let name = fresh("probe".into(), &mut taken);
        let code: String = checks.iter().map(|check| check.text(model)).collect();
        let probe =
            instance::load(&format!("{declarations}\nprogram {name} {{ {code} skip; }}"), &[]);
        let body = probe.ok().and_then(|probe| Some(probe.programs.last()?.body.kind.clone()));
        let read_back = |at: usize| match body.as_deref()? {
            StmtKind::Seq(parts) => Some(Check::of(parts.get(at)?)?.defined().clone()),
            _ => None,
        };
        let differs =
            |(at, check): &(usize, Check)| read_back(*at).as_ref() != Some(check.defined());
        Unwritten(checks.into_iter().enumerate().filter(differs).map(|(_, check)| check).collect())
    }

    /// The statement with the same steps, in a form that prints with all its faults.
    pub fn written_out(&self, statement: &Stmt) -> Stmt {
        self.rewritten(statement, false)
    }

    fn rewritten(&self, statement: &Stmt, is_atomic: bool) -> Stmt {
        let span = statement.span;
        match &*statement.kind {
            StmtKind::Assign(assign) if self.0.contains(&Check::Store(assign.clone())) => {
                let check = StmtKind::Assign(Assign::new(Vec::new(), assign.defined.clone()));
                let store = StmtKind::Assign(assign.clone());
                let both = within_one_step([check, store].map(|kind| Stmt::new(kind, span)), span);
                match is_atomic {
                    true => both,
                    false => statement.with_kind(StmtKind::Await(Guard::always(), both)),
                }
            }
            kind => {
                let inside = is_atomic || matches!(kind, StmtKind::Await(..));
                statement.map(|guard| self.test(guard), |part| self.rewritten(part, inside))
            }
        }
    }

    /// A test is one step and has no room for an `assert`, so it divides by zero instead.
    fn test(&self, guard: &Guard) -> Guard {
        if !self.0.contains(&Check::Test(guard.clone())) {
            return guard.clone();
        }
        let fault = Expr::binary(Op::Div, &Expr::int(1), &Expr::int(0)).equals(&Expr::int(0));
        let holds =
            Expr::app(Op::And, vec![Expr::or([guard.defined.clone(), fault]), guard.holds.clone()]);
        Guard { holds, defined: guard.defined.clone() }
    }
}
