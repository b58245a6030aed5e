//! The terms of the paper's Section 2.1, with source positions.

use std::sync::Arc;

use super::{Span, Wording};
use crate::language::logic::{Expr, Var};

/// A test. Evaluating it faults where `defined` is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub holds: Expr,
    pub defined: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// A scalar variable, or an array cell with a constant index within bounds.
    Cell(Var),
    /// Any other cell of the array with this index in [`super::Model::variables`].
    Element { variable: usize, offsets: Vec<Expr> },
}

/// A basic step: an assignment, or an `assert`, which stores nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assign {
    /// All read first, then written from left to right.
    pub stores: Vec<(Place, Expr)>,
    /// The step faults where this is false: it covers asserts, indices, divisors and ranges.
    pub defined: Expr,
    /// The step has used its choices. That changes no cell, but the state in the theories.
    pub advances: bool,
}

impl Assign {
    pub fn new(stores: Vec<(Place, Expr)>, defined: Expr) -> Assign {
        Assign { stores, defined, advances: false }
    }
}

/// A candidate invariant. It is never assumed.
#[derive(Clone, Debug)]
pub struct Hint {
    pub formula: Expr,
    /// It stands for the formula if that says where a thread is, which takes a control graph.
    pub with_places: Option<crate::language::typed::Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Thread {
    /// As traces show it, such as `writer` or `core[1]`.
    pub name: String,
    pub body: Stmt,
}

/// The name of the last of some threads, each of which has started the next. One that only stands
/// for the main thread has an empty name.
pub fn path_name(names: &[String]) -> String {
    match Vec::from_iter(names.iter().map(String::as_str).filter(|name| !name.is_empty())) {
        none if none.is_empty() => "main".into(),
        names => names.join("/"),
    }
}

#[derive(Debug)]
pub enum StmtKind {
    Skip,
    Assign(Assign),
    /// Two or more statements, nested to the right: `s1; (s2; s3)`.
    Seq(Vec<Stmt>),
    If(Guard, Stmt, Stmt),
    /// The test, the body and the `then` part.
    While(Guard, Stmt, Stmt),
    /// The body has only `Skip`, `Assign`, `Seq` and `If`.
    Await(Guard, Stmt),
    Par(Vec<Thread>),
    /// The test, the label, and what runs if the test fails. `jump` has the test `true`.
    CJump(Guard, usize, Stmt),
}

/// Something that a statement's own text does not tell.
#[derive(Debug)]
pub enum Frame {
    /// It is in the body of the call at this place.
    Call(Span),
    /// A constant parameter, or the variable of an unrolled loop, has this value.
    Value(Arc<str>, Expr),
}

/// The frames around a statement. They are for traces alone.
#[derive(Clone, Debug, Default)]
pub struct Within(Option<Arc<(Frame, Within)>>);

impl Within {
    pub fn and(self, frame: Frame) -> Within {
        Within(Some(Arc::new((frame, self))))
    }

    /// Innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref()).map(|link| &link.0)
    }
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: Arc<StmtKind>,
    pub span: Span,
    pub wording: Wording,
    /// Hints for the program point just before this statement.
    pub hints: Vec<Hint>,
    pub within: Within,
}

impl Guard {
    /// The test `true`.
    pub fn always() -> Guard {
        Guard { holds: Expr::bool(true), defined: Expr::bool(true) }
    }
}

impl StmtKind {
    /// The threads of a `par`; any other statement has none.
    pub fn threads(&self) -> &[Thread] {
        if let StmtKind::Par(threads) = self { threads } else { &[] }
    }

    /// The test of a conditional, a loop, an await or a jump.
    pub fn guard(&self) -> Option<&Guard> {
        use StmtKind::{Await, CJump, If, While};
        if let If(test, ..) | While(test, ..) | Await(test, _) | CJump(test, ..) = self {
            Some(test)
        } else {
            None
        }
    }
}

impl Stmt {
    /// A statement without hints.
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt {
            kind: Arc::new(kind),
            span,
            wording: Wording::Plain,
            hints: Vec::new(),
            within: Within::default(),
        }
    }
}
