//! How Spin runs the choices in a `d_step`.
//!
//! It takes the first option that can start, and takes for granted that one can if that opens with
//! a block or a further choice. To tell whether the `d_step` itself can start, it asks only the
//! options that open with a test, a send, a receive or an `else`.

use super::fail;
use super::names::Names;
use crate::language::syntax::Span;
use crate::promela::Result;
use crate::promela::tree::{Action, Expr, Field, Op, Receive, Stmt, StmtKind};

/// The first statements of some options.
#[derive(Default)]
struct Openings<'a> {
    /// Those that Spin asks.
    asked: Vec<&'a Action>,
    /// The others.
    passed_over: Vec<&'a Stmt>,
}

impl<'a> Openings<'a> {
    fn add(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::If(options) | StmtKind::Do(options) => {
                options.iter().for_each(|option| self.add(&option[0]));
            }
            StmtKind::Block(_, body) | StmtKind::Call(body, _)
                if matches!(body[0].kind, StmtKind::If(_)) =>
            {
                self.add(&body[0]);
            }
            StmtKind::Action(
                action @ (Action::Skip
                | Action::Else
                | Action::Guard(_)
                | Action::Send { .. }
                | Action::Receive(_)),
            ) => self.asked.push(action),
            _ => self.passed_over.push(statement),
        }
    }
}

/// The first statement that is no block.
fn opening(statements: &[Stmt]) -> &Stmt {
    match &statements[0].kind {
        StmtKind::Block(_, body) | StmtKind::Call(body, _) => opening(body),
        _ => &statements[0],
    }
}

/// The test that the action can be taken. None if it always can.
fn readiness(action: &Action) -> Option<Expr> {
    match action {
        Action::Guard(test) => Some(test.clone()),
        Action::Send { channel, .. } => Some(Expr::Full(Box::new(channel.clone())).negation()),
        Action::Receive(receive) => {
            let pattern = |field: &Field| match field {
                Field::Store(_) => Field::Ignore,
                other => other.clone(),
            };
            let fields = receive.fields.iter().map(pattern).collect();
            Some(Expr::Poll(Box::new(Receive { fields, keeps: true, ..receive.clone() })))
        }
        _ => None,
    }
}

/// Whether it may be unable to start.
fn may_wait(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Action(action) => readiness(action).is_some(),
        StmtKind::Block(_, body) | StmtKind::Call(body, _) => may_wait(&body[0]),
        StmtKind::If(options) | StmtKind::Do(options) => options.iter().all(|it| may_wait(&it[0])),
        StmtKind::Unless(both) => both.iter().all(may_wait),
        StmtKind::Break | StmtKind::Goto(_) => false,
    }
}

fn is_compound(statement: &Stmt) -> bool {
    !matches!(statement.kind, StmtKind::Action(_) | StmtKind::Break | StmtKind::Goto(_))
}

/// Puts a `skip` before each option that Spin takes without asking, in the place of a later one.
/// Says whether there was any.
fn commit(statements: &mut [Stmt]) -> Result<bool> {
    let mut is_changed = false;
    for statement in statements {
        match &mut statement.kind {
            StmtKind::Block(_, body) | StmtKind::Call(body, _) => is_changed |= commit(body)?,
            StmtKind::If(options) | StmtKind::Do(options) => is_changed |= commit_options(options)?,
            _ => {}
        }
    }
    Ok(is_changed)
}

fn commit_options(options: &mut [Vec<Stmt>]) -> Result<bool> {
    let is_else = |option: &Vec<Stmt>| matches!(option[0].kind, StmtKind::Action(Action::Else));
    let (has_else, count) = (options.iter().any(is_else), options.len());
    let mut is_changed = false;
    for (number, option) in options.iter_mut().enumerate() {
        let is_unasked = is_compound(&option[0]) && (has_else || number + 1 < count);
        let first_simple = option.iter().find(|statement| !is_compound(statement));
        if let Some(test) = first_simple.filter(|it| is_unasked && may_wait(it)) {
            let message = "in a `d_step`, this test is not supported after the block that opens \
                its option: if it fails, Spin goes on with the next option";
            return fail(test.span, message);
        }
        if is_unasked && may_wait(&option[0]) {
            option.insert(0, Stmt::action(Action::Skip, option[0].span));
            is_changed = true;
        }
        is_changed |= commit(option)?;
    }
    Ok(is_changed)
}

impl Names {
    /// The body, with a test before it if its first statement does not say when it can start.
    pub fn d_step(&mut self, mut body: Vec<Stmt>, span: Span) -> Result<Vec<Stmt>> {
        let (first, mut openings) = (opening(&body), Openings::default());
        openings.add(first);
        let Openings { asked, passed_over } = openings;
        if asked.is_empty() && !matches!(first.kind, StmtKind::Action(Action::Assign(..))) {
            self.body().intruders.push(span);
        }
        let tests: Option<Vec<Expr>> = asked.iter().copied().map(readiness).collect();
        let asks_channel = asked.iter().any(|action| action.channel().is_some());
        let (is_choice, asks_all) = (is_compound(first), passed_over.is_empty());
        let waits_unasked = passed_over.into_iter().any(may_wait);

        let is_committed = commit(&mut body)?;
        if is_committed {
            self.reshape(span);
        }
        let Some(tests) = tests.filter(|_| is_choice) else { return Ok(body) };
        let entry = match tests.into_iter().reduce(|a, b| Expr::binary(Op::Or, a, b)) {
            Some(test) if is_committed || !asks_all => Action::Guard(test),
            None if waits_unasked => Action::Skip,
            _ => return Ok(body),
        };
        if asks_channel && self.spec.declares_channel(true) {
            let message = "in a model with a rendezvous, a `d_step` that opens with a choice \
                between a channel and an option without a test is not supported";
            return fail(span, message);
        }
        self.reshape(span);
        body.insert(0, Stmt::action(entry, span));
        Ok(body)
    }
}
