//! `any` and `choose`.
//!
//! A step is a function of the state, so the state holds a stream of choices that is arbitrary at
//! the start. A step reads what it needs from the head of the stream, and then drops the head.

use std::ops::Range;

use super::bounds::max;
use super::expressions::Env;
use super::quantifiers;
use super::statements::{Code, Site};
use super::types::{INT, Type};
use super::values::{Value, holes};
use super::{Checker, Result, fail};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ExprKind};
use crate::language::typed::{Binder, Expr, Grain, Guard, Kind, Scalar, Stmt, StmtKind, Wording};

/// So many branches form a chain, in which each one's condition mentions those after it. More are
/// halved again and again.
const LONGEST_CHAIN: usize = 200;

/// Puts the branches together, two groups at a time. `join` gets the numbers of the branches in each
/// group, and what has been made of them.
fn nested<T>(branches: Vec<T>, join: &mut impl FnMut([Range<usize>; 2], T, T) -> T) -> T {
    fn group<T>(
        from: usize,
        mut branches: Vec<T>,
        is_chain: bool,
        join: &mut impl FnMut([Range<usize>; 2], T, T) -> T,
    ) -> T {
        if branches.len() == 1 {
            return branches.remove(0);
        }
        let later = branches.split_off(if is_chain { 1 } else { branches.len() / 2 });
        let middle = from + branches.len();
        let numbers = [from..middle, middle..middle + later.len()];
        let first = group(from, branches, is_chain, join);
        let second = group(middle, later, is_chain, join);
        join(numbers, first, second)
    }
    let is_chain = branches.len() <= LONGEST_CHAIN;
    group(0, branches, is_chain, join)
}

/// A branch of the first group is taken, given that one of the two groups is. The choice names a
/// branch; if its test fails, a near one whose test holds is taken. An `else` has no test.
fn taken(tests: &[Guard], choice: Option<&Expr>, [first, second]: [Range<usize>; 2]) -> Expr {
    let is_open = |group: Range<usize>| {
        Expr::any(group.filter_map(|number| Some(tests.get(number)?.holds.clone())))
    };
    let Some(choice) = choice.filter(|_| second.start < tests.len()) else { return is_open(first) };
    let is_chosen = choice.at_most(&Expr::int(first.end as i128 - 1));
    Expr::all([is_open(first), Expr::any([is_chosen, is_open(second).not()])])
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
            return Ok(self.any_in(&quantifiers::Range { ty: INT, lo, hi, span: expr.span }, site));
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

    fn any_in(&mut self, range: &quantifiers::Range, site: &Site<'a>) -> Value {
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
        self.reach(branches.len().min(LONGEST_CHAIN) / 8, span)?;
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

    /// The choice that names a branch, if there is more than one `when`.
    fn branch_choice(&mut self, tests: &[Guard], site: &Site<'a>) -> Option<Expr> {
        (tests.len() > 1).then(|| {
            let numbers = Scalar::Range(Expr::int(0), Expr::int(tests.len() as i128 - 1));
            let number = self.choices.for_choose(tests.len());
            self.numbered_choice(number, numbers, 0, site)
        })
    }

    /// The branches as nested conditionals, each starting with what `opening` gives it.
    fn dispatch(
        &mut self,
        branches: &'a [tree::Branch<'a>],
        condition: impl Fn([Range<usize>; 2]) -> Expr,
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
        let statement = nested(bodies, &mut |groups, first, second| {
            let test = StmtKind::If(Guard::total(condition(groups)), first, second);
            Stmt::new(test, span).worded(Wording::Hidden)
        });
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
        let choice = self.branch_choice(tests, site);
        let condition = |groups| taken(tests, choice.as_ref(), groups);
        self.dispatch(branches, condition, span, site, |_, heading| Ok(Stmt::skip(heading)))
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
                    statement: Stmt::sequence(
                        vec![wait.grained(Grain::Unfenced), first.statement],
                        span,
                    ),
                    ..first
                });
            };
            let second = self.statement(&other.body, site)?;
            let test = self.branch(only.clone(), first.statement, second.statement, span, site);
            return Ok(Code {
                statement: test.worded(wording).grained(Grain::Unfenced),
                exits: first.exits.or(second.exits),
            });
        }
        let number = |number: usize| Expr::int(number as i128);
        let last = branches.len() - 1;
        let picked = self.scratch("branch", &Type::range(number(0), number(last)), span, site)?;
        let pick = self.atomically(can_go, span, site, |this, inside| {
            let choice = this.branch_choice(tests, inside);
            let value = nested((0..=last).map(number).collect(), &mut |groups, first, second| {
                taken(tests, choice.as_ref(), groups).choose(&first, &second)
            });
            Ok(this.set(&picked, value, span)?.into())
        })?;
        let condition = |[first, _]: [Range<usize>; 2]| match first.len() {
            1 => picked.expr().equals(&number(first.start)),
            _ => picked.expr().at_most(&number(first.end - 1)),
        };
        let clear = |this: &mut Self, heading| this.set(&picked, number(0), heading);
        let Code { statement, exits } = self.dispatch(branches, condition, span, site, clear)?;
        let keyword = Span { end: span.start + "choose".len(), ..span };
        let pick = pick.statement.worded(Wording::Quoted(keyword)).grained(Grain::Unfenced);
        Ok(Code { statement: Stmt::sequence(vec![pick, statement], span), exits })
    }
}
