//! A statement as one row of a trace.

use super::bindings::bindings;
use super::record::Step;
use crate::language::syntax::Source;
use crate::system::model::{Model, Stmt, StmtKind, Wording};
use crate::system::semantics::{Redex, State, value_in};

/// A statement is cut off after this many characters.
const LONGEST_STATEMENT: usize = 72;

impl Step {
    /// The environment fires no redex, and a step that faults has no state after it.
    pub(crate) fn taken(
        model: &Model,
        source: &Source,
        redex: Option<&Redex>,
        before: &State,
        after: Option<&State>,
    ) -> Step {
        let statement = redex.and_then(|redex| redex.statement.as_ref());
        Step {
            thread: redex.map_or("environment".into(), |redex| redex.thread_name.clone()),
            line: redex.map(|redex| source.line(redex.span)),
            statement: statement.map_or(String::new(), |statement| match statement.wording {
                Wording::Quoted(span) | Wording::Branch(span) => {
                    shortened(&source.text[span.start..span.end])
                }
                _ => show_statement(model, statement, after.and(Some(before))),
            }),
            changes: after.map_or(Vec::new(), |after| bindings(model, Some(before), after)),
        }
    }
}

/// The statement on one line; for a test, also its value in `state`.
pub fn show_statement(model: &Model, statement: &Stmt, state: Option<&State>) -> String {
    let (keyword, test) = match &*statement.kind {
        StmtKind::Par(_) => return "end of par".into(),
        StmtKind::If(test, ..) => ("if", test),
        StmtKind::While(test, ..) => ("while", test),
        StmtKind::CJump(test, ..) if !test.holds.is_true() => ("cjump", test),
        _ => return shortened(&model.show_stmt(statement, 0)),
    };
    let value = state.and_then(|state| value_in(state, &test.holds).ok());
    let value = value.map_or(String::new(), |value| {
        format!(" ({})", if value.is_true() { "yes" } else { "no" })
    });
    shortened(&format!("{keyword} {}", model.show_expr(&test.holds))) + &value
}

pub fn shortened(text: &str) -> String {
    let code =
        text.lines().filter(|line| !line.trim_start().starts_with("hint ") || line.contains(":="));
    let line = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    if line.len() <= LONGEST_STATEMENT { line } else { format!("{line:.LONGEST_STATEMENT$}...") }
}
