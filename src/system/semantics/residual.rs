//! What remains of a program while it runs.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::system::model::{Span, Stmt, StmtKind, path_name};

/// A term of Section 2.1. Two terms are equal if they are the same term, wherever in the source
/// they came from.
#[derive(Clone, Debug)]
pub enum Residual {
    Whole(Stmt),
    /// The parts of a sequence from this index on; there are at least two.
    Suffix(Stmt, usize),
    Seq(Arc<(Residual, Residual)>),
    /// The `par` statement, and what remains of each thread.
    Par(Stmt, Arc<[Residual]>),
}

/// The top constructor of a term.
pub enum Shape<'a> {
    Skip,
    Seq(Residual, Residual),
    Par(&'a Stmt, Arc<[Residual]>),
    /// An assignment, a conditional, a loop, an await or a jump.
    Action(&'a Stmt),
}

impl Residual {
    pub fn of(statement: &Stmt) -> Residual {
        Residual::Whole(Stmt {
            kind: statement.kind.clone(),
            span: statement.span,
            wording: statement.wording,
            hints: Vec::new(),
            within: statement.within.clone(),
        })
    }

    pub fn skip(span: Span) -> Residual {
        Residual::Whole(Stmt::new(StmtKind::Skip, span))
    }

    pub fn then(self, next: Residual) -> Residual {
        Residual::Seq(Arc::new((self, next)))
    }

    pub fn is_skip(&self) -> bool {
        matches!(self, Residual::Whole(statement) if matches!(*statement.kind, StmtKind::Skip))
    }

    pub fn span(&self) -> Span {
        match self {
            Residual::Whole(statement)
            | Residual::Suffix(statement, _)
            | Residual::Par(statement, _) => statement.span,
            Residual::Seq(pair) => pair.0.span(),
        }
    }

    pub fn finished_threads(&self) -> Vec<String> {
        match self.shape() {
            Shape::Seq(first, _) => first.finished_threads(),
            Shape::Par(statement, parts) => (statement.kind.threads().iter().zip(parts.iter()))
                .flat_map(|(thread, part)| match part.is_skip() {
                    true => vec![path_name(std::slice::from_ref(&thread.name))],
                    false => part
                        .finished_threads()
                        .into_iter()
                        .map(|inner| path_name(&[thread.name.clone(), inner]))
                        .collect(),
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn shape(&self) -> Shape<'_> {
        let (statement, from) = match self {
            Residual::Seq(pair) => return Shape::Seq(pair.0.clone(), pair.1.clone()),
            Residual::Par(statement, threads) => return Shape::Par(statement, threads.clone()),
            Residual::Whole(statement) => (statement, 0),
            Residual::Suffix(statement, from) => (statement, *from),
        };
        match &*statement.kind {
            StmtKind::Skip => Shape::Skip,
            StmtKind::Seq(parts) => match &parts[from..] {
                [first, last] => Shape::Seq(Residual::of(first), Residual::of(last)),
                _ => Shape::Seq(
                    Residual::of(&parts[from]),
                    Residual::Suffix(statement.clone(), from + 1),
                ),
            },
            StmtKind::Par(threads) => {
                Shape::Par(statement, threads.iter().map(|t| Residual::of(&t.body)).collect())
            }
            _ => Shape::Action(statement),
        }
    }
}

fn same_action(a: &Stmt, b: &Stmt) -> bool {
    use StmtKind::{Assign, Await, CJump, If, While};
    let same = |p: &Stmt, q: &Stmt| Residual::of(p) == Residual::of(q);
    Arc::ptr_eq(&a.kind, &b.kind)
        || match (&*a.kind, &*b.kind) {
            (Assign(f), Assign(g)) => f == g,
            (If(c, p, q), If(d, r, s)) | (While(c, p, q), While(d, r, s)) => {
                c == d && same(p, r) && same(q, s)
            }
            (Await(c, p), Await(d, q)) => c == d && same(p, q),
            (CJump(c, i, p), CJump(d, j, q)) => c == d && i == j && same(p, q),
            _ => false,
        }
}

impl PartialEq for Residual {
    fn eq(&self, other: &Residual) -> bool {
        // A loop, because a sequence may be far longer than the stack is deep.
        let (mut a, mut b) = (self.clone(), other.clone());
        loop {
            (a, b) = match (a.shape(), b.shape()) {
                (Shape::Seq(p, q), Shape::Seq(r, s)) if p == r => (q, s),
                (Shape::Skip, Shape::Skip) => return true,
                (Shape::Par(_, ps), Shape::Par(_, qs)) => return ps == qs,
                (Shape::Action(p), Shape::Action(q)) => return same_action(p, q),
                _ => return false,
            };
        }
    }
}

impl Eq for Residual {}

impl Hash for Residual {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut rest = self.clone();
        while let Shape::Seq(first, second) = rest.shape() {
            first.hash(state);
            state.write_u8(b';');
            rest = second;
        }
        match rest.shape() {
            Shape::Par(_, threads) => threads.hash(state),
            Shape::Action(statement) => match &*statement.kind {
                StmtKind::Assign(assign) => assign.hash(state),
                kind => kind.guard().hash(state),
            },
            _ => {}
        }
    }
}
