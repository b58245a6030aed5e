//! The goal `race_free`, for one cell.

use super::{Binder, Bound, Expr, Guard};
use crate::language::logic::Op;
use crate::language::syntax::Span;

/// The arguments of the library's `race_free`.
#[derive(Clone, Debug)]
pub struct Race {
    /// The cell, over the binders of the clause.
    pub cell: Expr,
    /// How many threads touch the variable. They are numbered from 0.
    pub threads: Expr,
    /// The number of the thread that the next three speak of.
    pub thread: Bound,
    /// It can take a step that reads the cell.
    pub reads: Expr,
    pub writes: Expr,
    /// The hidden local in which it notes the statement that it has come to.
    pub note: Expr,
}

impl Race {
    /// One of the three expressions, for the thread with this number.
    pub fn of_thread(&self, expr: &Expr, number: &Expr) -> Expr {
        super::expand::Arguments(vec![(self.thread.id, number.clone())]).expr(expr)
    }

    /// What the library's definition says of each state, word for word.
    pub fn invariant(&self) -> Guard {
        // The ids of the model's own variables are far below these, and those of offsets above.
        let binders = [("t", 0), ("u", 1)].map(|(name, number)| Binder {
            variable: Bound { id: usize::MAX / 2 + number, name: name.into() },
            lo: Expr::int(0),
            hi: self.threads.minus(&Expr::int(1)),
            span: Span::default(),
        });
        let [t, u] = binders.each_ref().map(|binder| binder.variable.expr());
        let touches = Expr::any([&self.reads, &self.writes].map(|it| self.of_thread(it, &u)));
        let clash = self.of_thread(&self.writes, &t).binary(Op::And, &touches);
        Guard::total(t.equals(&u).not().implies(&clash.not()).for_all(&binders))
    }
}
