//! Rebuilding a statement from its parts.

use std::sync::Arc;

use crate::system::model::{Guard, Span, Stmt, StmtKind, Thread};

impl Stmt {
    /// The same statement with other code in it, and the same hints.
    pub(super) fn with_kind(&self, kind: StmtKind) -> Stmt {
        Stmt { kind: Arc::new(kind), ..self.clone() }
    }

    /// The statement with `test` applied to its own test, and `part` to each statement directly in
    /// it.
    pub(super) fn map(&self, test: impl Fn(&Guard) -> Guard, part: impl Fn(&Stmt) -> Stmt) -> Stmt {
        let thread =
            |thread: &Thread| Thread { name: thread.name.clone(), body: part(&thread.body) };
        self.with_kind(match &*self.kind {
            StmtKind::Skip | StmtKind::Assign(_) => return self.clone(),
            StmtKind::Seq(parts) => StmtKind::Seq(parts.iter().map(&part).collect()),
            StmtKind::If(guard, yes, no) => StmtKind::If(test(guard), part(yes), part(no)),
            StmtKind::While(guard, body, then) => {
                StmtKind::While(test(guard), part(body), part(then))
            }
            StmtKind::Await(guard, body) => StmtKind::Await(test(guard), part(body)),
            StmtKind::Par(threads) => StmtKind::Par(threads.iter().map(thread).collect()),
            StmtKind::CJump(guard, label, rest) => StmtKind::CJump(test(guard), *label, part(rest)),
        })
    }
}

/// Parts of an atomic body as one flat sequence, without those that do nothing.
pub fn within_one_step(parts: impl IntoIterator<Item = Stmt>, span: Span) -> Stmt {
    fn collect(part: &Stmt, all: &mut Vec<Stmt>) {
        match &*part.kind {
            StmtKind::Skip => {}
            StmtKind::Assign(assign) if assign.stores.is_empty() && assign.defined.is_true() => {}
            StmtKind::Seq(parts) => parts.iter().for_each(|part| collect(part, all)),
            _ => all.push(part.clone()),
        }
    }
    let mut all = Vec::new();
    parts.into_iter().for_each(|part| collect(&part, &mut all));
    match all.len() {
        0 => Stmt::new(StmtKind::Skip, span),
        1 => all.remove(0),
        _ => Stmt::new(StmtKind::Seq(all), span),
    }
}
