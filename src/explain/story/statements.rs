//! A statement as one row of a trace, in the words of the source.

use indexmap::IndexSet;

use super::bindings::bindings;
use super::buffers;
use super::record::{Binding, Step, show_bindings};
use crate::language::logic::{Expr, Value, Var};
use crate::language::syntax::tokens::tokens;
use crate::language::syntax::{Source, heading};
use crate::system::model::{Frame, Model, Role, Stmt, StmtKind, Wording};
use crate::system::semantics::{Fault, Reading, Redex, State, value_in};

/// A test that reads more cells than this is shown without their values.
const MAX_VALUES: usize = 12;

impl Step {
    /// The environment fires no redex, and a step that faults has no state after it.
    pub(crate) fn taken(
        model: &Model,
        source: &Source,
        redex: Option<&Redex>,
        before: &State,
        after: Option<&State>,
    ) -> Step {
        let mut step = Step {
            thread: redex.map_or("environment".into(), |redex| redex.thread_name.clone()),
            line: redex.map(|redex| source.line(redex.span)),
            file: redex.and_then(|redex| source.imported_name(redex.span)),
            changes: after.map_or(Vec::new(), |after| bindings(model, Some(before), after)),
            ..Step::default()
        };
        let Some(statement) = redex.and_then(|redex| redex.statement.as_ref()) else { return step };
        if redex.is_some_and(|redex| model.is_drainer(&redex.thread)) {
            return Step { statement: buffers::drain(model, before, after), ..step };
        }
        step.statement = written(source, statement);
        step.call = statement.within.frames().find_map(|frame| match frame {
            Frame::Call(span) => Some(source.quote(*span).trim_end_matches(';').into()),
            Frame::Value(..) => None,
        });
        step.values = constants(model, statement, &step.statement);
        let test = test_of(statement).filter(|_| after.is_some());
        if let Some((test, Ok(value))) = test.map(|test| (test, value_in(before, test))) {
            step.statement += if value.is_true() { " (yes)" } else { " (no)" };
            if !value.is_true() {
                step.values.extend(values_read(model, test, before));
            }
        }
        buffers::add_reads(model, statement, before, &mut step);
        step
    }
}

/// The test whose outcome a row gives.
fn test_of(statement: &Stmt) -> Option<&Expr> {
    match &*statement.kind {
        _ if statement.wording != Wording::Plain => None,
        StmtKind::If(test, ..) => Some(&test.holds),
        StmtKind::While(test, ..) | StmtKind::CJump(test, ..) if !test.holds.is_true() => {
            Some(&test.holds)
        }
        _ => None,
    }
}

/// The statement on one line. Of one whose step is only its test, that is the heading.
fn written(source: &Source, statement: &Stmt) -> String {
    match (&*statement.kind, statement.wording) {
        (_, Wording::Quoted(span) | Wording::Branch(span)) => source.quote(span),
        (_, Wording::Load) => format!("read for `{}`", heading(source, statement.span)),
        (StmtKind::Par(_), _) => "end of par".into(),
        (StmtKind::If(..) | StmtKind::While(..) | StmtKind::CJump(..), _) => {
            heading(source, statement.span)
        }
        _ => source.quote(statement.span),
    }
}

/// The values of the constant parameters and loop variables that the text names.
fn constants(model: &Model, statement: &Stmt, text: &str) -> Vec<Binding> {
    let own = statement.within.frames().map_while(|frame| match frame {
        Frame::Value(name, value) => Some((name, value)),
        Frame::Call(_) => None,
    });
    let (own, words) = (Vec::from_iter(own), tokens(text).unwrap_or_default());
    let binding = |word: &str| {
        let (_, value) = own.iter().find(|(name, _)| ***name == *word)?;
        Some(Binding { variable: word.into(), value: model.show_expr(value) })
    };
    IndexSet::<&str>::from_iter(words.iter().map(|word| word.text))
        .into_iter()
        .filter_map(binding)
        .collect()
}

/// The cells that the evaluation of a formula reads in this state, with their values.
fn values_read(model: &Model, formula: &Expr, state: &State) -> Vec<Binding> {
    let read = |var: Var| {
        if var.is_choice() { Value::default_of(var.sort) } else { state[var.cell].clone() }
    };
    let mut cells = Reading { model, read: &read }.cells(formula);
    cells.retain(|var| model.owner(var.cell).is_some_and(|it| it.role != Role::Hidden));
    let binding = |var: &Var| Binding {
        variable: model.show_cell(*var),
        value: model.show_value(var.cell, &state[var.cell]),
    };
    cells.iter().filter(|_| cells.len() <= MAX_VALUES).map(binding).collect()
}

/// Such as `, with x = 1`, or nothing.
pub fn with_values(model: &Model, formula: &Expr, state: &State) -> String {
    match &values_read(model, formula, state)[..] {
        [] => String::new(),
        values => format!(", with {}", show_bindings(values)),
    }
}

/// Why the last step faults, and for an assertion, what it has read.
pub fn show_fault(model: &Model, fault: &Fault) -> String {
    let values = match &*fault.statement.kind {
        StmtKind::Assign(assign) if assign.stores.is_empty() => {
            with_values(model, &assign.defined, &fault.state)
        }
        _ => String::new(),
    };
    format!("the last step faults: {}{values}", fault.describe(model))
}
