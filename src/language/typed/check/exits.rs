//! Loops, and `break`, `continue` and `return`.
//!
//! The paper's terms have no way to leave a statement early. So each of the three sets a hidden
//! flag of its thread, the code that is to be left runs only while no flag is set, and the loop or
//! proc clears the flag again. These steps are always possible, and change nothing else.

use super::bounds::max;
use super::hoisting::after_calls;
use super::names::Meaning;
use super::quantifiers::{Range, unbounded};
use super::statements::{Code, Site};
use super::stores::Writes;
use super::types::{BOOL, INT, Type};
use super::values::Value;
use super::{Checker, Result, fail};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, Name};
use crate::language::typed::{Expr, Guard, Stmt, StmtKind, Wording};

/// A set of the three ways to leave.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Exits(u8);

impl Exits {
    pub const BREAK: Exits = Exits(1);
    pub const CONTINUE: Exits = Exits(2);
    pub const RETURN: Exits = Exits(4);
    const FLAGS: [(Exits, &str); 3] =
        [(Exits::BREAK, "broke"), (Exits::CONTINUE, "continued"), (Exits::RETURN, "returned")];

    pub fn any(self) -> bool {
        self.0 != 0
    }

    pub fn has(self, other: Exits) -> bool {
        self.0 & other.0 != 0
    }

    pub fn or(self, other: Exits) -> Exits {
        Exits(self.0 | other.0)
    }

    pub fn without(self, other: Exits) -> Exits {
        Exits(self.0 & !other.0)
    }
}

/// A variable's type: the range if both ends are known, and else `int`.
fn ranged(lo: Option<Expr>, hi: Option<Expr>) -> Type {
    lo.zip(hi).map_or(INT, |(lo, hi)| Type::range(lo, hi))
}

impl<'a> Checker<'a> {
    fn flags(&mut self, exits: Exits, span: Span, site: &Site<'a>) -> Result<Vec<Value>> {
        let wanted = Exits::FLAGS.iter().filter(|(exit, _)| exits.has(*exit));
        wanted.map(|(_, name)| self.scratch(name, &BOOL, span, site)).collect()
    }

    /// Says that none of these exits is under way.
    fn staying(&mut self, exits: Exits, span: Span, site: &Site<'a>) -> Result<Expr> {
        Ok(Expr::all(self.flags(exits, span, site)?.iter().map(|flag| flag.expr().not())))
    }

    /// Adds the store that sets or clears the flag of one exit.
    pub fn mark(
        &mut self,
        writes: &mut Writes,
        exit: Exits,
        set: bool,
        span: Span,
        site: &Site<'a>,
    ) -> Result<()> {
        let flag = self.flags(exit, span, site)?.remove(0);
        self.put(writes, &flag, &Value::total(BOOL, Expr::bool(set)), span)
    }

    /// `code`, followed by the step that ends the exit if `code` can start it.
    pub fn catching(&mut self, exit: Exits, code: Code, site: &Site<'a>) -> Result<Code> {
        if !code.exits.has(exit) {
            return Ok(code);
        }
        let span = code.statement.span;
        let statement = Stmt::sequence(vec![code.statement, self.clear(exit, span, site)?], span);
        Ok(Code { statement, exits: code.exits.without(exit) })
    }

    fn clear(&mut self, exit: Exits, span: Span, site: &Site<'a>) -> Result<Stmt> {
        let mut writes = Writes::default();
        self.mark(&mut writes, exit, false, span, site)?;
        Ok(writes.into_statement(false, span).worded(Wording::Hidden))
    }

    /// `statement`, unless one of the exits is under way.
    fn unless(&mut self, exits: Exits, statement: Stmt, site: &Site<'a>) -> Result<Stmt> {
        if !exits.any() {
            return Ok(statement);
        }
        let span = statement.span;
        let test = Guard::total(self.staying(exits, span, site)?);
        Ok(self.branch(test, statement, Stmt::skip(span), span, site).worded(Wording::Hidden))
    }

    /// The statements one after the other, up to the first that leaves.
    pub fn in_sequence(&mut self, codes: Vec<Code>, span: Span, site: &Site<'a>) -> Result<Code> {
        let (mut reversed, mut exits) = (Vec::new(), Exits::default());
        for code in codes.into_iter().rev() {
            if code.exits.any() && !reversed.is_empty() {
                reversed.reverse();
                reversed = vec![self.unless(code.exits, Stmt::sequence(reversed, span), site)?];
            }
            reversed.push(code.statement);
            exits = exits.or(code.exits);
        }
        reversed.reverse();
        Ok(Code { statement: Stmt::sequence(reversed, span), exits })
    }

    pub fn leave_loop(&mut self, exit: Exits, span: Span, site: &Site<'a>) -> Result<Code> {
        if !site.in_loop {
            return fail(span, "there is no loop around this in the same thread and proc");
        }
        let mut writes = Writes::default();
        self.mark(&mut writes, exit, true, span, site)?;
        Ok(Code { statement: writes.into_statement(false, span).quoted(), exits: exit })
    }

    pub fn while_loop(
        &mut self,
        test: Option<&'a tree::Expr<'a>>,
        body: &'a tree::Stmt<'a>,
        then: &'a Option<tree::Stmt<'a>>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let heading = Span { end: body.span.start, ..span };
        let calls = self.calls_in(test, site)?;
        let guard = self.guard(test, site)?;
        let body = self.statement(body, &site.looping(site.scope.clone(), None))?;
        let body = self.catching(Exits::CONTINUE, body, site)?;
        let round = std::iter::once(body).chain(calls.iter().cloned().map(Code::from)).collect();
        let body = self.in_sequence(round, span, site)?;
        let then = self.optional(then, span, site)?;
        Ok(after_calls(calls, self.repeat(guard, body, then, heading, site)?, span))
    }

    /// A loop whose body may `break` or `return`, in which case `then` does not run.
    fn repeat(
        &mut self,
        test: Guard,
        body: Code,
        then: Code,
        heading: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let span = heading.to(body.statement.span);
        let span = if span.start < span.end { span } else { heading };
        self.model.partial_tests |= !test.defined.is_true();
        let exits = body.exits.without(Exits::BREAK).or(then.exits);
        if !body.exits.any() {
            let statement = Stmt::new(StmtKind::While(test, body.statement, then.statement), span);
            return Ok(Code { statement, exits });
        }
        let staying = self.staying(body.exits, span, site)?;
        let test = Guard {
            holds: Expr::all([staying.clone(), test.holds]),
            defined: staying.implies(&test.defined),
        };
        let ending = match (body.exits.has(Exits::BREAK), &*then.statement.kind) {
            (false, StmtKind::Skip) => then.statement,
            (true, StmtKind::Skip) => self.clear(Exits::BREAK, span, site)?,
            (breaks, _) => {
                let left =
                    if breaks { self.clear(Exits::BREAK, span, site)? } else { Stmt::skip(span) };
                self.branch(Guard::total(staying), then.statement, left, span, site)
                    .worded(Wording::Hidden)
            }
        };
        let statement = Stmt::new(StmtKind::While(test, body.statement, ending), span);
        Ok(Code { statement: statement.worded(Wording::Quoted(heading)), exits })
    }

    pub fn for_loop(
        &mut self,
        binder: &'a tree::Binder<'a>,
        body: &'a tree::Stmt<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let range = self.range(binder, &site.env())?;
        if range.is_constant() {
            self.unrolled(binder.name, &range, None, body, span, site)
        } else if site.atomic.is_some() {
            self.unrolled_over_window(binder.name, &range, body, span, site)
        } else {
            self.counted(binder.name, &range, body, span, site)
        }
    }

    /// A copy of the body for each value of `window`; with `wanted`, it runs for those values only.
    fn unrolled(
        &mut self,
        name: Name<'a>,
        window: &Range,
        wanted: Option<&Range>,
        body: &'a tree::Stmt<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let (binder, scope) = self.constant_binder(name, window, &site.scope);
        let inside = site.looping(scope, Some(&binder.variable));
        let body = self.perhaps_unused(|this| this.statement(body, &inside))?;
        let Code { mut statement, exits } = self.catching(Exits::CONTINUE, body, site)?;
        let is_wanted = wanted.map(|range| range.has(&binder.variable.expr(), &binder));
        let runs = Expr::all(is_wanted.into_iter().chain([self.staying(exits, span, site)?]));
        if !runs.is_true() {
            let test = self.branch(Guard::total(runs), statement, Stmt::skip(span), span, site);
            statement = test.worded(Wording::Hidden);
        }
        let code = Code { statement: Stmt::new(StmtKind::For(binder, statement), span), exits };
        self.catching(Exits::BREAK, code, site)
    }

    /// Keeps an end of a range in a hidden local, unless it is constant: the body may change what
    /// it was computed from.
    fn read_once(
        &mut self,
        end: &Value,
        text: &str,
        writes: &mut Writes,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Value> {
        writes.require(end.defined.clone());
        if end.expr().is_constant() {
            return Ok(Value::total(INT, end.expr().clone()));
        }
        let bounds = self.closed_bounds(end.expr());
        let copy = self.new_hidden(Name { text, span }, &ranged(bounds.lo, bounds.hi), site)?;
        self.store(writes, &copy, end, span)?;
        Ok(copy)
    }

    /// An atomic body has no real loop, so this one runs over all values that the bounds allow.
    fn unrolled_over_window(
        &mut self,
        name: Name<'a>,
        range: &Range,
        body: &'a tree::Stmt<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let (Some(first), Some(last)) =
            (self.bounds(range.lo.expr()).lo, self.bounds(range.hi.expr()).hi)
        else {
            return unbounded(range.span, "a `for` inside an atomic body");
        };
        let mut writes = Writes::default();
        let lo = self.read_once(&range.lo, "first", &mut writes, span, site)?;
        let hi = self.read_once(&range.hi, "last", &mut writes, span, site)?;
        writes
            .require(range.lies_in(&self.new_binder("k", first.clone(), last.clone(), span), None));
        let mut clearing = Writes::default();
        for copy in [&lo, &hi].into_iter().filter(|end| !end.expr().is_constant()) {
            self.put(&mut clearing, copy, &self.least_value(&copy.ty), span)?;
        }
        let window =
            Range { ty: INT, lo: Value::total(INT, first), hi: Value::total(INT, last), span };
        let wanted = Range { ty: INT, lo, hi, span };
        let Code { statement, exits } =
            self.unrolled(name, &window, Some(&wanted), body, span, site)?;
        let [before, after] = [writes, clearing]
            .map(|writes| writes.into_statement(false, span).worded(Wording::Hidden));
        Ok(Code { statement: Stmt::sequence(vec![before, statement, after], span), exits })
    }

    /// A `while` loop that counts through the range.
    fn counted(
        &mut self,
        name: Name<'a>,
        range: &Range,
        body: &'a tree::Stmt<'a>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let heading = Span { end: body.span.start, ..span };
        let (from, to) = (self.closed_bounds(range.lo.expr()), self.closed_bounds(range.hi.expr()));
        let highest = from.hi.zip(to.hi).map(|(start, end)| max(&start, &end.plus(1)));
        let counter = self.new_unnamed(name, &ranged(from.lo, highest), site)?;
        let mut writes = Writes::default();
        self.store(&mut writes, &counter, &range.lo, span)?;
        let last = self.read_once(&range.hi, "last", &mut writes, span, site)?;
        let start = writes.into_statement(false, heading).quoted();

        let scope = self.bind(name, Meaning::Counter(counter.clone()), &site.scope);
        let body = self.statement(body, &site.looping(scope, None))?;
        let body = self.catching(Exits::CONTINUE, body, site)?;
        let mut writes = Writes::default();
        self.store(&mut writes, &counter, &Value::total(INT, counter.expr().plus(1)), span)?;
        let round = vec![body.statement, writes.into_statement(false, heading)];
        let round = Code { statement: Stmt::sequence(round, span), exits: body.exits };
        let test = Guard::total(counter.expr().at_most(last.expr()));
        let Code { statement, exits } =
            self.repeat(test, round, Stmt::skip(span).into(), heading, site)?;
        let statement = Stmt::sequence(vec![start, statement.worded(Wording::Hidden)], span);
        Ok(Code { statement, exits })
    }
}
