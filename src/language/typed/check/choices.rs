//! `any` and `choose`.
//!
//! A step is a function of the state, so the state holds a stream of choices that is arbitrary at
//! the start. A step reads what it needs from the head of the stream, and then drops the head.

use super::bounds::max;
use super::expressions::Env;
use super::quantifiers::Range;
use super::statements::{Code, Site};
use super::types::{INT, Type};
use super::values::{Value, holes};
use super::{Checker, Result, fail};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ExprKind};
use crate::language::typed::{Binder, Expr, Guard, Kind, Scalar, Stmt, StmtKind, Wording};

/// How many branches a `choose` may have. Each one's condition mentions those after it.
const MAX_BRANCHES: usize = 200;

/// For each test but the last: its branch is taken, given that no earlier one is. The choice names
/// a branch; if its test fails, a later one whose test holds is taken, or else the last earlier
/// one.
fn taken(tests: &[Guard], choice: &Expr) -> Vec<Expr> {
    let condition = |number: usize| {
        let others = Expr::any(tests[number + 1..].iter().map(|test| test.holds.clone()));
        let is_chosen = choice.at_most(&Expr::int(number as i128));
        Expr::all([tests[number].holds.clone(), Expr::any([is_chosen, others.not()])])
    };
    (0..tests.len() - 1).map(condition).collect()
}

impl<'a> Checker<'a> {
    pub fn is_any(&self, expr: &tree::Expr<'_>, env: &Env<'a>) -> bool {
        match expr.kind {
            ExprKind::Name(name) => name.text == "any" && !self.is_declared(name, &env.scope),
            ExprKind::AnyIn(_) => true,
            _ => false,
        }
    }

    /// A choice that is independent of all others in its step, for each value of so many holes.
    fn new_choice(&mut self, ty: Scalar, offsets: usize, site: &Site<'a>) -> Expr {
        let number = self.choices.fresh();
        self.numbered_choice(number, ty, offsets, site)
    }

    fn numbered_choice(
        &mut self,
        number: i128,
        ty: Scalar,
        offsets: usize,
        site: &Site<'a>,
    ) -> Expr {
        self.model.chooses = true;
        self.procs.site_dependencies += usize::from(site.atomic.is_some());
        let loops = site.atomic.iter().flatten().cloned();
        let key = std::iter::once(Expr::int(number)).chain(loops).chain(holes(offsets));
        Expr::new(Kind::Choice(ty), key.collect())
    }

    /// `any` or `any in A..B`, as a value of the type.
    pub fn any(&mut self, expr: &'a tree::Expr<'a>, ty: &Type, site: &Site<'a>) -> Result<Value> {
        if let ExprKind::AnyIn(ends) = &expr.kind {
            self.expect(ty, &INT, expr.span)?;
            let (lo, hi) = (
                self.typed(&ends[0], &INT, &site.env())?,
                self.typed(&ends[1], &INT, &site.env())?,
            );
            return Ok(self.any_in(&Range { ty: INT, lo, hi, span: expr.span }, site));
        }
        let mut parts = Vec::new();
        for leaf in self.leaves(ty) {
            let scalar = match leaf.ty {
                Scalar::Set => return fail(expr.span, "`any` cannot choose a set"),
                Scalar::Enum(index) => {
                    let last = self.model.enums[index].values.len() as i128 - 1;
                    Scalar::Range(Expr::int(0), Expr::int(last))
                }
                other => other,
            };
            parts.push(self.new_choice(scalar, leaf.dimensions.len(), site));
        }
        Ok(Value { ty: ty.clone(), parts, defined: Expr::bool(true) })
    }

    fn any_in(&mut self, range: &Range, site: &Site<'a>) -> Value {
        let (lo, hi) = (range.lo.expr(), range.hi.expr());
        let mut conditions = vec![range.defined(), lo.at_most(hi)];
        let value = match (self.bounds(lo).lo, self.bounds(hi).hi) {
            (Some(first), Some(last)) => {
                let ty = Scalar::Range(first.clone(), max(&first, &last));
                let choice = self.new_choice(ty, 0, site);
                let window =
                    Binder { variable: self.new_bound("k"), lo: first, hi: last, span: range.span };
                conditions.push(range.lies_in(&window, None));
                match range.has(&choice, &window) {
                    fits if fits.is_true() => choice,
                    fits => fits.choose(&choice, lo),
                }
            }
            _ => {
                let choice = self.new_choice(Scalar::Int, 0, site);
                choice.within(lo, hi).choose(&choice, lo)
            }
        };
        Value::total(INT, value).provided(Expr::all(conditions))
    }

    pub fn choose(
        &mut self,
        choose: &'a tree::Choose<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let branches = &choose.branches[..];
        let mut tests = Vec::new();
        for test in branches.iter().filter_map(|branch| branch.test.as_ref()) {
            tests.push(self.guard(Some(test), site)?);
        }
        if tests.is_empty() {
            return fail(span, "a `choose` needs at least one `when`");
        }
        if branches.len() > MAX_BRANCHES {
            return fail(
                span,
                format!("this `choose` exceeds the limit of {MAX_BRANCHES} branches"),
            );
        }
        self.reach(branches.len() / 8, span)?;
        let has_else = branches.len() > tests.len();
        let can_go = Guard {
            holds: if has_else {
                Expr::bool(true)
            } else {
                Expr::any(tests.iter().map(|t| t.holds.clone()))
            },
            defined: Expr::all(tests.iter().map(|test| test.defined.clone())),
        };
        if site.atomic.is_some() {
            let Code { statement, exits } = self.branch_at_once(branches, &tests, span, site)?;
            let check = Stmt::assign(Vec::new(), can_go.formula(), span).quoted();
            return Ok(Code { statement: Stmt::sequence(vec![check, statement], span), exits });
        }
        if choose.atomic {
            let inside = |this: &mut Self, inside: &Site<'a>| {
                this.branch_at_once(branches, &tests, span, inside)
            };
            let Code { statement, exits } = self.atomically(can_go, span, site, inside)?;
            return Ok(Code { statement: statement.quoted(), exits });
        }
        self.pick_then_branch(branches, &tests, can_go, span, site)
    }

    /// For each branch but the last, the condition under which it is taken if no earlier one is.
    fn conditions(&mut self, tests: &[Guard], has_else: bool, site: &Site<'a>) -> Vec<Expr> {
        let mut conditions = Vec::new();
        if tests.len() > 1 {
            let numbers = Scalar::Range(Expr::int(0), Expr::int(tests.len() as i128 - 1));
            let number = self.choices.for_choose(tests.len());
            conditions = taken(tests, &self.numbered_choice(number, numbers, 0, site));
        }
        conditions.extend(tests.last().filter(|_| has_else).map(|last| last.holds.clone()));
        conditions
    }

    /// The branches as a chain of conditionals, each starting with what `opening` gives it.
    fn dispatch(
        &mut self,
        branches: &'a [tree::Branch<'a>],
        conditions: Vec<Expr>,
        span: Span,
        site: &Site<'a>,
        opening: impl Fn(&mut Self, Span) -> Result<Stmt>,
    ) -> Result<Code> {
        let (mut bodies, mut exits) = (Vec::new(), super::exits::Exits::default());
        let (fork, mut passed) = (self.choices.fork(), Vec::new());
        for branch in branches {
            let code = self.statement(&branch.body, site)?;
            passed.push(self.choices.back_to(&fork));
            let first = opening(self, branch.heading)?.worded(Wording::Branch(branch.heading));
            bodies.push(Stmt::sequence(vec![first, code.statement], branch.body.span));
            exits = exits.or(code.exits);
        }
        self.choices.join(passed);
        let mut statement = bodies.pop().unwrap_or_else(|| Stmt::skip(span));
        for (condition, body) in conditions.into_iter().zip(bodies).rev() {
            let test = StmtKind::If(Guard::total(condition), body, statement);
            statement = Stmt::new(test, span).worded(Wording::Hidden);
        }
        Ok(Code { statement, exits })
    }

    /// Inside one step.
    fn branch_at_once(
        &mut self,
        branches: &'a [tree::Branch<'a>],
        tests: &[Guard],
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let conditions = self.conditions(tests, branches.len() > tests.len(), site);
        self.dispatch(branches, conditions, span, site, |_, heading| Ok(Stmt::skip(heading)))
    }

    /// One step notes the number of the branch in a hidden local, and later steps go to that
    /// branch.
    fn pick_then_branch(
        &mut self,
        branches: &'a [tree::Branch<'a>],
        tests: &[Guard],
        can_go: Guard,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        // With one `when` there is nothing to choose: these are a `wait` and an `if`.
        if let [only] = tests {
            let first = self.statement(&branches[0].body, site)?;
            let wording = Wording::Quoted(branches[0].heading);
            let Some(other) = branches.get(1) else {
                let wait =
                    Stmt::new(StmtKind::Await(can_go, Stmt::skip(span)), span).worded(wording);
                return Ok(Code {
                    statement: Stmt::sequence(vec![wait, first.statement], span),
                    ..first
                });
            };
            let second = self.statement(&other.body, site)?;
            let test = self.branch(only.clone(), first.statement, second.statement, span, site);
            return Ok(Code {
                statement: test.worded(wording),
                exits: first.exits.or(second.exits),
            });
        }
        let number = |number: usize| Expr::int(number as i128);
        let last = branches.len() - 1;
        let picked = self.scratch("branch", &Type::range(number(0), number(last)), span, site)?;
        let pick = self.atomically(can_go, span, site, |this, inside| {
            let conditions = this.conditions(tests, branches.len() > tests.len(), inside);
            let value = (conditions.iter().enumerate().rev())
                .fold(number(last), |rest, (at, condition)| condition.choose(&number(at), &rest));
            Ok(this.set(&picked, value, span)?.into())
        })?;
        let conditions = (0..last).map(|at| picked.expr().equals(&number(at))).collect();
        let clear = |this: &mut Self, heading| this.set(&picked, number(0), heading);
        let Code { statement, exits } = self.dispatch(branches, conditions, span, site, clear)?;
        let keyword = Span { end: span.start + "choose".len(), ..span };
        let parts = vec![pick.statement.worded(Wording::Quoted(keyword)), statement];
        Ok(Code { statement: Stmt::sequence(parts, span), exits })
    }
}
