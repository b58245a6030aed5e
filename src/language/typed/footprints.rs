//! When a step reads or writes a cell, as a condition on the state before it.
//!
//! The conditions under which an expression is defined follow its evaluation, and skip what that
//! skips. So the checker marks each read there, with a [`Kind::Touch`].

use super::expand::Arguments;
use super::numbers::Numbers;
use super::{
    Assign, Binder, Bound, Expr, Guard, Kind, Quantifier, Scalar, Stmt, StmtKind, VariableId,
};
use crate::language::logic::Op;
use crate::language::syntax::Diagnostic;

/// The symbols in the condition for one step.
const MAX_SIZE: usize = 50_000;

type Result<T> = std::result::Result<T, Diagnostic>;

/// One question about steps: whether they read this cell, or whether they write it.
pub struct Footprint<'a> {
    pub variable: VariableId,
    pub offsets: &'a [Expr],
    pub is_write: bool,
    pub numbers: &'a Numbers<'a>,
}

pub fn is_false(formula: &Expr) -> bool {
    *formula.kind() == Kind::Bool(false)
}

/// The disjunction, without what is literally false.
pub fn either(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let parts = indexmap::IndexSet::<Expr>::from_iter(parts.into_iter().filter(|it| !is_false(it)));
    if parts.iter().any(Expr::is_true) { Expr::bool(true) } else { Expr::any(parts) }
}

/// The conjunction, which is literally false if `then` is.
pub fn given(test: &Expr, then: Expr) -> Expr {
    if is_false(&then) { then } else { Expr::all([test.clone(), then]) }
}

pub fn for_some(binder: &Binder, formula: Expr) -> Expr {
    if is_false(&formula) {
        return formula;
    }
    Expr::new(Kind::Quantified(Quantifier::Exists, binder.clone()), vec![formula])
}

/// Whether the expression depends on the variable, also through the bounds of a binder or a choice.
pub fn mentions(expr: &Expr, variable: &Bound) -> bool {
    Arguments(vec![(variable.id, Expr::int(0))]).expr(expr) != *expr
}

/// The conditions for being defined, without their marks.
pub fn unmarked(defined: &Expr) -> Expr {
    remarked(defined, &|_| Expr::bool(true))
}

/// The conditions for being defined, with what `change` gives in place of each mark.
pub fn remarked(defined: &Expr, change: &dyn Fn(&Expr) -> Expr) -> Expr {
    let unmarked = |part: &Expr| remarked(part, change);
    match (defined.kind(), defined.operands()) {
        (Kind::Touch(_), _) => change(defined),
        (Kind::App(Op::And), parts) => Expr::all(parts.iter().map(unmarked)),
        (Kind::App(Op::Implies), [test, then]) => test.implies(&unmarked(then)),
        (Kind::Quantified(Quantifier::Forall, binder), [body]) => {
            unmarked(body).for_all(std::slice::from_ref(binder))
        }
        (Kind::InTurn(_), [each, goes_on]) => match unmarked(each) {
            each if each.is_true() => each,
            each => Expr::new(defined.kind().clone(), vec![each, goes_on.clone()]),
        },
        _ => defined.clone(),
    }
}

fn too_hard<T>(code: &Stmt, why: &str) -> Result<T> {
    let message = format!("`race_free` cannot tell which cells this step touches, as {why}");
    Err(Diagnostic::new(code.span, message))
}

impl Footprint<'_> {
    /// For the first step of an assignment, an await, a conditional, a loop or a jump.
    pub fn of_step(&self, code: &Stmt) -> Result<Expr> {
        let condition = match &*code.kind {
            StmtKind::Await(test, body) => {
                let inside = self.during(body, Expr::bool(false))?;
                given(&test.holds, either([self.of_test(test), inside]))
            }
            StmtKind::If(test, ..) | StmtKind::While(test, ..) | StmtKind::Jump(test, ..) => {
                self.of_test(test)
            }
            _ => self.during(code, Expr::bool(false))?,
        };
        for_some_choices(condition, &|_| true, code)
    }

    fn of_test(&self, test: &Guard) -> Expr {
        self.marked_in(&test.defined)
    }

    /// A hole stands for each offset.
    fn is_at(&self, variable: VariableId, offsets: &[Expr]) -> Expr {
        let given = offsets.iter().zip(self.offsets);
        let given = given.filter(|(offset, _)| !matches!(offset.kind(), Kind::Hole(_)));
        match variable == self.variable {
            true => Expr::all(given.map(|(offset, own)| offset.equals(own))),
            false => Expr::bool(false),
        }
    }

    /// That the evaluation comes to a mark of the cell.
    fn marked_in(&self, defined: &Expr) -> Expr {
        match (defined.kind(), defined.operands()) {
            _ if self.is_write => Expr::bool(false),
            (Kind::Touch(variable), offsets) => self.is_at(*variable, offsets),
            (Kind::App(Op::And), parts) => either(parts.iter().map(|part| self.marked_in(part))),
            (Kind::App(Op::Implies), [test, then]) => given(test, self.marked_in(then)),
            (Kind::Quantified(Quantifier::Forall, binder), [body]) => {
                for_some(binder, self.marked_in(body))
            }
            (Kind::InTurn(_), [each, goes_on]) => match self.marked_in(each) {
                never if is_false(&never) => never,
                each => Expr::new(defined.kind().clone(), vec![each.not(), goes_on.clone()]).not(),
            },
            _ => Expr::bool(false),
        }
    }

    fn of_assignment(&self, assign: &Assign) -> Expr {
        let stores = assign.stores.iter().filter(|_| self.is_write).map(|store| {
            let hits = self.is_at(store.variable, &store.offsets);
            store.binders.iter().rev().fold(hits, |hits, binder| for_some(binder, hits))
        });
        either(stores.chain([self.marked_in(&assign.defined)]))
    }

    /// That a part of an atomic body touches the cell, or leads to a state in which `later` holds.
    fn during(&self, code: &Stmt, later: Expr) -> Result<Expr> {
        if later.size() > MAX_SIZE {
            return too_hard(code, "it is too long");
        }
        if !is_false(&later) && !changes(code, &later) {
            return Ok(either([self.during(code, Expr::bool(false))?, later]));
        }
        Ok(match &*code.kind {
            StmtKind::Assign(assign) => {
                either([self.of_assignment(assign), before(assign, &later)])
            }
            StmtKind::Seq(parts) => {
                parts.iter().rev().try_fold(later, |later, part| self.during(part, later))?
            }
            StmtKind::If(test, then, otherwise) => either([
                self.of_test(test),
                given(&test.holds, self.during(then, later.clone())?),
                given(&test.holds.not(), self.during(otherwise, later)?),
            ]),
            StmtKind::For(binder, body) => self.during_loop(code, binder, body, later)?,
            _ => later,
        })
    }

    /// The rounds are gone through one by one only if an earlier one has a say in a later one.
    fn during_loop(&self, code: &Stmt, binder: &Binder, body: &Stmt, later: Expr) -> Result<Expr> {
        let round = self.during(body, Expr::bool(false))?;
        if is_false(&later) && !changes(body, &round) {
            let is_own = |choice: &Expr| mentions(choice, &binder.variable);
            return Ok(for_some(binder, for_some_choices(round, &is_own, code)?));
        }
        let [Some(lo), Some(hi)] = [&binder.lo, &binder.hi].map(|end| self.numbers.value(end))
        else {
            return too_hard(code, "the bounds of this loop depend on a thread or a parameter");
        };
        if hi.saturating_sub(lo) > MAX_SIZE as i128 {
            return too_hard(code, "it is too long");
        }
        (lo..=hi).rev().try_fold(later, |later, value| {
            let arguments = Arguments(vec![(binder.variable.id, Expr::int(value))]);
            self.during(&self.numbers.model.with_arguments(body, &arguments), later)
        })
    }
}

/// Whether the code stores to a variable that the formula reads.
fn changes(code: &Stmt, formula: &Expr) -> bool {
    let StmtKind::Assign(assign) = &*code.kind else {
        return code.parts().into_iter().any(|part| changes(part, formula));
    };
    let mut found = false;
    formula.visit(&mut |part| {
        let is_stored = |id| assign.stores.iter().any(|store| store.variable == id);
        found |= matches!(part.kind(), Kind::Read(id, _) if is_stored(*id));
    });
    found
}

/// That the formula holds after the assignment.
fn before(assign: &Assign, formula: &Expr) -> Expr {
    formula.map_reads(&|variable, time, offsets| {
        let stores = assign.stores.iter().filter(|store| store.variable == variable);
        stores.fold(Expr::new(Kind::Read(variable, time), offsets.clone()), |earlier, store| {
            // The binders of a store are its last offsets.
            let (fixed, each) = offsets.split_at(offsets.len() - store.binders.len());
            let ids = store.binders.iter().map(|binder| binder.variable.id);
            let value = Arguments(ids.zip(each.iter().cloned()).collect()).expr(&store.value);
            let others = store.offsets.iter().zip(fixed).filter(|(a, b)| a != b);
            match Expr::all(others.map(|(a, b)| a.equals(b))) {
                hits if hits.is_true() => value,
                hits => hits.choose(&value, &earlier),
            }
        })
    })
}

/// That the formula holds for some values of those of its choices that are meant.
fn for_some_choices(
    mut formula: Expr,
    is_meant: &dyn Fn(&Expr) -> bool,
    code: &Stmt,
) -> Result<Expr> {
    let mut choices = indexmap::IndexSet::new();
    formula.visit(&mut |part| {
        if matches!(part.kind(), Kind::Choice(_)) && is_meant(part) {
            choices.insert(part.clone());
        }
    });
    for choice in choices {
        let with = |value: Expr| formula.replace(&|part| (*part == choice).then(|| value.clone()));
        formula = match choice.kind() {
            Kind::Choice(Scalar::Bool) => either([true, false].map(|it| with(Expr::bool(it)))),
            Kind::Choice(Scalar::Range(lo, hi)) => {
                // No binder inside the formula has this id, as each of those has fewer levels.
                let variable = Bound { id: usize::MAX / 4 + formula.depth(), name: "pick".into() };
                let body = with(variable.expr());
                for_some(
                    &Binder { variable, lo: lo.clone(), hi: hi.clone(), span: code.span },
                    body,
                )
            }
            _ => return too_hard(code, "that depends on a choice among all integers"),
        };
        if formula.size() > MAX_SIZE {
            return too_hard(code, "it makes too many choices");
        }
    }
    Ok(formula)
}
