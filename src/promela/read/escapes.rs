//! What Spin makes of `main unless escape`.

use super::fail;
use super::names::Names;
use crate::language::syntax::Span;
use crate::promela::Result;
use crate::promela::tree::{Atomicity, Stmt, StmtKind};

impl Names {
    /// `span` is that of the keyword.
    pub fn unless(&mut self, main: Stmt, escape: Stmt, span: Span) -> Result<Stmt> {
        let joined = |main: Stmt| Stmt::new(StmtKind::Unless(Box::new([main, escape])), span);
        let is_labelled = !main.labels.is_empty();
        let is_d_step = matches!(main.kind, StmtKind::Block(Atomicity::DStep, _));
        if self.body().is_in_d_step || (is_labelled && is_d_step) {
            return fail(span, "`unless` is not supported in a `d_step`, or after a labelled one");
        }
        // The label of a block moves to a new block around both parts.
        match main.kind {
            StmtKind::Block(..) | StmtKind::Call(..) if is_labelled => {
                if matches!(main.kind, StmtKind::Block(Atomicity::Atomic, _)) {
                    self.reshape(span);
                }
                let both = joined(Stmt::new(main.kind, main.span));
                let kind = StmtKind::Block(Atomicity::None, vec![both]);
                Ok(Stmt { kind, labels: main.labels, span: main.span })
            }
            _ => Ok(joined(main)),
        }
    }
}
