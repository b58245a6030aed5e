//! One control graph for all the threads of a `thread for`. A `for` is a real loop in it.

use super::translate::with;
use super::{
    Array, Edge, EdgeKind, Family, Hint, Loop, Origin, Place, Stage, System, Test, unsupported,
};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Op, Sort, Time};
use crate::language::syntax::Span;
use crate::language::typed::{self, Binder, Guard, Stmt, StmtKind, Threads};
use crate::search::config::every_system::MAX_STATEMENTS;
use crate::search::every::symbols::{ArrayId, Range, any_of, conditional, negated};

/// One rule of the library's `travels`, with the indices of its edges. A proof lists them in
/// preorder.
pub enum Rule {
    Skip,
    Basic(usize),
    Await(usize),
    /// With the place between the two parts.
    Seq(Place),
    Cond(usize, usize),
    While(usize, usize),
    Aside(usize),
    /// The edges into the body and out of the loop, and the rules for the body.
    For {
        enter: usize,
        leave: usize,
        depth: usize,
        body: Vec<Rule>,
    },
}

/// Where a statement stands.
#[derive(Clone)]
struct Site {
    family: usize,
    mover: Expr,
    scope: Vec<(usize, Expr)>,
    bounds: Vec<Expr>,
    /// How many loops are around it.
    depth: usize,
}

/// The number of points in the code.
fn size(code: &Stmt) -> usize {
    match &*code.kind {
        StmtKind::Skip => 0,
        StmtKind::Seq(parts) => parts.iter().map(size).sum(),
        StmtKind::If(_, a, b) | StmtKind::While(_, a, b) => 1 + size(a) + size(b),
        StmtKind::For(_, body) => 1 + size(body),
        _ => 1,
    }
}

fn depth(code: &Stmt) -> usize {
    match &*code.kind {
        StmtKind::Seq(parts) => parts.iter().map(depth).max().unwrap_or(0),
        StmtKind::If(_, a, b) | StmtKind::While(_, a, b) => depth(a).max(depth(b)),
        StmtKind::For(_, body) => 1 + depth(body),
        _ => 0,
    }
}

/// Whether the code's first place has a loop variable, or it has none of its own.
fn needs_own_start(code: &Stmt) -> bool {
    match &*code.kind {
        StmtKind::Seq(parts) => {
            parts.iter().find(|part| size(part) > 0).is_none_or(needs_own_start)
        }
        kind => matches!(kind, StmtKind::Skip | StmtKind::For(..)),
    }
}

fn has_par(code: &Stmt) -> bool {
    match &*code.kind {
        StmtKind::Seq(parts) => parts.iter().any(has_par),
        kind => matches!(kind, StmtKind::Par(_)),
    }
}

/// The statements up to the last `par`, one by one, and then all that follows it as one.
fn stages(code: &Stmt) -> Vec<Stmt> {
    let (StmtKind::Seq(parts), true) = (&*code.kind, has_par(code)) else {
        return vec![code.clone()];
    };
    let rest = match &parts[1..] {
        [] => return stages(&parts[0]),
        [last] => last.clone(),
        rest => Stmt::new(StmtKind::Seq(rest.to_vec()), code.span),
    };
    [vec![parts[0].clone()], stages(&rest)].concat()
}

pub fn has_thread_for(stated: &typed::Model, program: &Stmt) -> bool {
    let has_one = |stage: &Stmt| match &*stage.kind {
        StmtKind::Par(threads) => threads.iter().any(|it| it.binder.is_some()),
        _ => false,
    };
    stated.expanded(program, MAX_STATEMENTS).is_some_and(|code| stages(&code).iter().any(has_one))
}

impl System<'_> {
    pub(super) fn lay_out(&mut self, program: &Stmt) -> Result<(), GiveUp> {
        let Some(program) = self.stated.expanded(program, MAX_STATEMENTS) else {
            return unsupported("so long a program");
        };
        let mut groups = Vec::new();
        for code in stages(&program) {
            let first = groups.len();
            match &*code.kind {
                StmtKind::Par(threads) => groups.extend(threads.iter().cloned()),
                _ => {
                    let name =
                        if first == 0 { "main".into() } else { format!("main{}", first + 1) };
                    let body = code.clone();
                    groups.push(Threads { name: Some(name), binder: None, names: None, body });
                }
            }
            let is_parallel = matches!(*code.kind, StmtKind::Par(_));
            self.stages.push(Stage { is_parallel, families: first..groups.len() });
        }
        let bodies = || groups.iter().map(|group| &group.body);
        let depth = bodies().map(depth).max().unwrap_or(0);
        self.counters = (1..=depth).map(|depth| self.symbols.free(&format!("j{depth}"))).collect();
        let last = bodies().map(|body| size(body) + usize::from(needs_own_start(body))).max();
        (self.start, self.finish) = (self.place(0, 0), self.place(last.unwrap_or(0), 0));
        groups.iter().try_for_each(|group| self.family(group))
    }

    fn family(&mut self, group: &Threads) -> Result<(), GiveUp> {
        let (family, zero) = (self.families.len(), Expr::int(0));
        let mut site =
            Site { family, mover: zero.clone(), scope: Vec::new(), bounds: Vec::new(), depth: 0 };
        let mut indices = Range::new(zero.clone(), zero.clone());
        if let Some(binder) = &group.binder {
            (indices, site.mover) =
                (self.range(&binder.lo, &binder.hi, &[])?, self.symbols.free("i"));
            (site.scope, site.bounds) =
                (with(&[], binder, &site.mover), indices.has(&site.mover).conjuncts());
        }
        let mut registers = Vec::new();
        for number in 0..self.start.len() {
            registers.push(ArrayId(self.arrays.len()));
            self.arrays.push(Array {
                origin: Origin::Register { family, number },
                sort: Sort::Int,
                indices: Some(indices.clone()),
                length: None,
                values: None,
                start: Some(zero.clone()),
            });
        }
        let first = usize::from(needs_own_start(&group.body));
        let (entry, mut rules) = self.statement(&group.body, first, self.finish.clone(), &site)?;
        if first > 0 {
            let edge =
                self.edge(EdgeKind::Aside, self.start.clone(), entry, group.body.span, &site);
            rules.insert(0, Rule::Aside(edge));
        }
        let name = group.name.clone().unwrap_or_else(|| {
            if family == 0 { "thread".into() } else { format!("thread{}", family + 1) }
        });
        self.families.push(Family {
            name,
            is_single: group.binder.is_none(),
            stage: self.stages.partition_point(|stage| stage.families.end <= family),
            indices,
            registers,
            rules,
        });
        Ok(())
    }

    /// Registers beyond the loops around the point are 0.
    fn place(&self, point: usize, depth: usize) -> Place {
        let counter =
            |(at, counter): (usize, &Expr)| if at < depth { counter.clone() } else { Expr::int(0) };
        std::iter::once(Expr::int(point as i128))
            .chain(self.counters.iter().enumerate().map(counter))
            .collect()
    }

    fn edge(&mut self, kind: EdgeKind, from: Place, to: Place, span: Span, site: &Site) -> usize {
        let (family, mover, bounds) = (site.family, site.mover.clone(), site.bounds.clone());
        let (guard, updates, test, written) = Default::default();
        let edge =
            Edge { kind, family, mover, from, to, bounds, guard, updates, test, written, span };
        self.edges.push(edge);
        self.edges.len() - 1
    }

    /// Lays out code from the point `at` on, and gives its first place.
    fn statement(
        &mut self,
        code: &Stmt,
        at: usize,
        exit: Place,
        site: &Site,
    ) -> Result<(Place, Vec<Rule>), GiveUp> {
        let (entry, rules) = self.bare_statement(code, at, exit, site)?;
        for hint in &code.hints {
            if let Ok(formula) = self.translate(&hint.formula, &site.scope) {
                self.placed.push((site.family, entry.clone(), Hint { formula, span: hint.span }));
            }
        }
        Ok((entry, rules))
    }

    fn bare_statement(
        &mut self,
        code: &Stmt,
        at: usize,
        exit: Place,
        site: &Site,
    ) -> Result<(Place, Vec<Rule>), GiveUp> {
        let here = self.place(at, site.depth);
        let rules = match &*code.kind {
            StmtKind::Skip => return Ok((exit, vec![Rule::Skip])),
            StmtKind::Seq(parts) => return self.sequence(parts, at, exit, site),
            StmtKind::For(binder, body) => return self.for_loop(binder, body, at, exit, site),
            StmtKind::Assign(_) => {
                let edge = self.edge(EdgeKind::Basic, here.clone(), exit, code.span, site);
                self.act(edge, &typed::Expr::bool(true), code, site)?;
                vec![Rule::Basic(edge)]
            }
            StmtKind::Await(test, body) => {
                let edge = self.edge(EdgeKind::Await, here.clone(), exit, code.span, site);
                let mut ready = self.translate(&test.holds, &site.scope)?;
                if !test.defined.is_true() {
                    ready =
                        any_of(vec![negated(&self.translate(&test.defined, &site.scope)?), ready]);
                }
                self.edges[edge].guard = Some(ready);
                self.act(edge, &test.defined, body, site)?;
                vec![Rule::Await(edge)]
            }
            StmtKind::If(test, first, second) | StmtKind::While(test, first, second) => {
                let is_loop = matches!(*code.kind, StmtKind::While(..));
                let back = if is_loop { here.clone() } else { exit.clone() };
                let (yes, first_rules) = self.statement(first, at + 1, back, site)?;
                let (no, second_rules) =
                    self.statement(second, at + 1 + size(first), exit, site)?;
                let kind = if is_loop { EdgeKind::Round } else { EdgeKind::Test };
                let yes = self.edge(kind, here.clone(), yes, code.span, site);
                let no = self.edge(EdgeKind::Test, here.clone(), no, code.span, site);
                self.test(test, yes, no, site)?;
                let rule = if is_loop { Rule::While(yes, no) } else { Rule::Cond(yes, no) };
                std::iter::once(rule).chain(first_rules).chain(second_rules).collect()
            }
            StmtKind::Par(_) => return unsupported("a `par` inside a thread, a loop or a branch"),
            _ => return unsupported("jumps"),
        };
        Ok((here, rules))
    }

    fn act(
        &mut self,
        edge: usize,
        checked: &typed::Expr,
        code: &Stmt,
        site: &Site,
    ) -> Result<(), GiveUp> {
        let before = self.assignments.len();
        self.edges[edge].updates = self.effect(checked, code, &site.scope)?;
        self.edges[edge].written =
            self.assignments[before..].iter().map(|it| it.0.clone()).collect();
        Ok(())
    }

    fn test(&mut self, test: &Guard, yes: usize, no: usize, site: &Site) -> Result<(), GiveUp> {
        let holds = self.translate(&test.holds, &site.scope)?;
        let defined = self.translate(&test.defined, &site.scope)?;
        let set = match self.stated.partial_tests {
            true => conditional(&self.fault(Time::Now), &defined, &holds),
            false => holds.clone(),
        };
        self.edges[no].guard = Some(negated(&set));
        (self.edges[yes].guard, self.edges[yes].test) = (Some(set), Some(Test { holds, defined }));
        Ok(())
    }

    fn sequence(
        &mut self,
        parts: &[Stmt],
        at: usize,
        exit: Place,
        site: &Site,
    ) -> Result<(Place, Vec<Rule>), GiveUp> {
        let [first, rest @ ..] = parts else { unreachable!("a sequence has parts") };
        if rest.is_empty() {
            return self.statement(first, at, exit, site);
        }
        let (between, later) = self.sequence(rest, at + size(first), exit, site)?;
        let (entry, own) = self.statement(first, at, between.clone(), site)?;
        Ok((entry, std::iter::once(Rule::Seq(between)).chain(own).chain(later).collect()))
    }

    fn for_loop(
        &mut self,
        binder: &Binder,
        body: &Stmt,
        at: usize,
        exit: Place,
        outer: &Site,
    ) -> Result<(Place, Vec<Rule>), GiveUp> {
        let range = self.range(&binder.lo, &binder.hi, &outer.scope)?;
        let (counter, depth) = (self.counters[outer.depth].clone(), outer.depth + 1);
        let head = self.place(at, depth);
        let head_with = |value: Expr| [&head[..depth], &[value], &head[depth + 1..]].concat();
        let bounded = |more: Vec<Expr>| [outer.bounds.clone(), more].concat();
        let scope = with(&outer.scope, binder, &counter);
        let inside = Site {
            scope,
            bounds: bounded(range.has(&counter).conjuncts()),
            depth,
            ..outer.clone()
        };
        let beyond = Site {
            bounds: bounded(vec![Expr::binary(Op::Lt, &range.hi, &counter)]),
            ..inside.clone()
        };
        let again = head_with(Expr::binary(Op::Add, &counter, &Expr::int(1)));
        let (first, rules) = self.statement(body, at + 1, again, &inside)?;
        let points = (at..=at + size(body)).map(|point| point as i128).collect();
        self.loops.push(Loop {
            family: outer.family,
            register: depth,
            range: range.clone(),
            points,
        });
        let enter = self.edge(EdgeKind::Aside, head.clone(), first, binder.span, &inside);
        let leave = self.edge(EdgeKind::Aside, head.clone(), exit, binder.span, &beyond);
        Ok((head_with(range.lo), vec![Rule::For { enter, leave, depth, body: rules }]))
    }
}
