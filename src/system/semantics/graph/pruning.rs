//! An atomic body without the paths that cannot be taken. It mirrors the library's `Pruning`.
//!
//! A loop that has been left tests a flag, or its range, in each of the remaining rounds. The way
//! there settles those tests, so its exits add paths instead of multiplying them.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::effect::{Encoding, like, read};
use crate::language::logic::{Expr, Op, Sort, Var};
use crate::system::model::{Stmt, StmtKind};

/// A body with no more paths than these is left as it is.
const FEW_PATHS: usize = 32;
/// The kernel would take minutes to follow more tests than these, over all paths.
const MAX_TESTS: usize = 10_000;

/// What becomes of each conditional that is met.
#[derive(Clone, Debug)]
pub enum Route {
    Through,
    Passes(Box<Route>),
    Fails(Box<Route>),
    Forks(Box<Route>, Box<Route>),
}

#[derive(Clone, Debug)]
pub struct Pruned {
    /// It has the same effect. Nothing follows any of its conditionals.
    pub body: Stmt,
    pub route: Route,
    /// With these, the settled tests follow propositionally: each first bound implies the second.
    pub implications: Vec<(Expr, Expr)>,
}

/// The number of paths through an assignment or an await.
pub fn paths(stmt: &Stmt) -> usize {
    match &*stmt.kind {
        StmtKind::Await(_, body) => paths(body),
        StmtKind::Seq(parts) => parts.iter().map(paths).fold(1, usize::saturating_mul),
        StmtKind::If(_, first, second) => paths(first).saturating_add(paths(second)),
        _ => 1,
    }
}

impl Pruned {
    /// For an assignment or an await. None unless it loses at least half of many paths.
    pub fn of(encoding: &Encoding, stmt: &Stmt) -> Option<Pruned> {
        let all = Some(paths(stmt)).filter(|all| *all > FEW_PATHS)?;
        let whole = Encoding::atomic(stmt).1;
        let mut pruner = Pruner { encoding, whole: &whole, tests: 0, bounds: IndexSet::new() };
        let (body, route) = pruner.follow(vec![&whole], BTreeMap::new(), &Known::default())?;
        (paths(&body) <= all / 2).then(|| Pruned { body, route, implications: pruner.chains() })
    }
}

struct Pruner<'a> {
    encoding: &'a Encoding<'a>,
    whole: &'a Stmt,
    tests: usize,
    /// The comparisons with a numeral in those tests.
    bounds: IndexSet<Expr>,
}

impl Pruner<'_> {
    /// Runs the statements from the last to the first, on these values of the cells.
    fn follow(
        &mut self,
        mut todo: Vec<&Stmt>,
        mut cells: BTreeMap<Var, Expr>,
        known: &Known,
    ) -> Option<(Stmt, Route)> {
        let (mut done, mut outcomes, mut route) = (Vec::new(), Vec::new(), Route::Through);
        while let Some(stmt) = todo.pop() {
            match &*stmt.kind {
                StmtKind::Seq(parts) => todo.extend(parts.iter().rev()),
                StmtKind::If(guard, first, second) => {
                    let test = read(&cells, &guard.holds);
                    self.note(&test)?;
                    if let Some(holds) = known.settles(&test) {
                        outcomes.push(holds);
                        todo.push(if holds { first } else { second });
                        continue;
                    }
                    let mut side = |branch, holds| {
                        let todo = [&todo[..], &[branch]].concat();
                        self.follow(todo, cells.clone(), &known.with(&test, holds))
                    };
                    let (yes, no) = (side(first, true)?, side(second, false)?);
                    done.push(like(stmt, StmtKind::If(guard.clone(), yes.0, no.0)));
                    route = Route::Forks(yes.1.into(), no.1.into());
                    break;
                }
                _ => {
                    self.encoding.run(stmt, &mut cells);
                    done.push(stmt.clone());
                }
            }
        }
        for holds in outcomes.into_iter().rev() {
            route = if holds { Route::Passes(route.into()) } else { Route::Fails(route.into()) };
        }
        let body =
            done.into_iter().rev().reduce(|b, a| like(&b, StmtKind::Seq(vec![a, b.clone()])));
        Some((body.unwrap_or_else(|| like(self.whole, StmtKind::Skip)), route))
    }

    /// None if that is one test too many.
    fn note(&mut self, test: &Expr) -> Option<()> {
        self.bounds.extend(atoms(test).into_iter().filter(|atom| bound(atom).is_some()));
        self.tests += 1;
        (self.tests <= MAX_TESTS).then_some(())
    }

    /// Each bound, with the next weaker one on the same term.
    fn chains(&self) -> Vec<(Expr, Expr)> {
        let next = |atom: &Expr| {
            let weaker = self.bounds.iter().filter(|it| *it != atom && implies(atom, it));
            let nearest = weaker.reduce(|a, b| if implies(a, b) { a } else { b })?;
            Some((atom.clone(), nearest.clone()))
        };
        self.bounds.iter().filter_map(next).collect()
    }
}

fn atoms(formula: &Expr) -> Vec<Expr> {
    match formula.is_atom() {
        true => vec![formula.clone()],
        false => formula.args().iter().flat_map(atoms).collect(),
    }
}

/// For `t <= k` and `k <= t`: the term, whether it is on the left, and the numeral.
fn bound(atom: &Expr) -> Option<(&Expr, bool, i128)> {
    let (Some(Op::Le), [a, b]) = (atom.op(), atom.args()) else { return None };
    let found = b.as_int().map(|k| (a, true, k)).or(a.as_int().map(|k| (b, false, k)));
    found.filter(|(term, ..)| term.is_open() && term.sort() == Sort::Int)
}

/// Whether the formulas are the same, or the first is a tighter bound than the second.
fn implies(first: &Expr, second: &Expr) -> bool {
    match (bound(first), bound(second)) {
        (Some((t, is_upper, k)), Some((u, side, l))) if t == u && is_upper == side => {
            if is_upper {
                k <= l
            } else {
                l <= k
            }
        }
        _ => first == second,
    }
}

/// The outcomes of the tests along a path, taken apart where they are conjunctions.
#[derive(Clone, Default)]
struct Known(Vec<(Expr, bool)>);

impl Known {
    fn with(&self, test: &Expr, holds: bool) -> Known {
        let mut known = self.clone();
        known.add(test, holds);
        known
    }

    fn add(&mut self, formula: &Expr, holds: bool) {
        match (formula.op(), holds) {
            (Some(Op::Not), _) => self.add(&formula.args()[0], !holds),
            (Some(Op::And), true) | (Some(Op::Or), false) => {
                formula.args().iter().for_each(|part| self.add(part, holds))
            }
            _ => self.0.push((formula.clone(), holds)),
        }
    }

    /// The outcome of the test, if the other one would contradict an earlier test.
    fn settles(&self, test: &Expr) -> Option<bool> {
        let is_excluded = |holds: bool| {
            let then = self.with(test, holds);
            let mut compound = self.0.iter().filter(|(formula, _)| !formula.is_atom());
            compound.any(|(formula, holds)| then.truth(formula) == Some(!holds))
        };
        self.truth(test).or_else(|| [true, false].into_iter().find(|holds| is_excluded(!holds)))
    }

    /// What the known atoms make of a formula.
    fn truth(&self, formula: &Expr) -> Option<bool> {
        match formula.op() {
            Some(Op::Not) => self.truth(&formula.args()[0]).map(|holds| !holds),
            Some(op @ (Op::And | Op::Or)) => {
                let parts = Vec::from_iter(formula.args().iter().map(|part| self.truth(part)));
                let decisive = op == Op::Or;
                match parts.contains(&Some(decisive)) {
                    true => Some(decisive),
                    false => (!parts.contains(&None)).then_some(!decisive),
                }
            }
            _ => formula.as_bool().or(formula.evident()).or_else(|| {
                let tells = |(known, holds): &&(Expr, bool)| match holds {
                    true => implies(known, formula),
                    false => implies(formula, known),
                };
                self.0.iter().find(tells).map(|(_, holds)| *holds)
            }),
        }
    }
}
