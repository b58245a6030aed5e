//! The paper's terms (Section 2.1), with calls and with loops over constants.

use super::{Binder, Expr, ProcId, VariableId};
use crate::language::syntax::Span;

/// A formula, which faults in a program and is false in a claim unless `defined` holds.
#[derive(Clone, Debug)]
pub struct Guard {
    pub holds: Expr,
    pub defined: Expr,
}

impl Guard {
    pub fn total(holds: Expr) -> Guard {
        Guard { holds, defined: Expr::bool(true) }
    }

    /// As a claim reads it.
    pub fn formula(&self) -> Expr {
        Expr::all([self.defined.clone(), self.holds.clone()])
    }
}

/// Stores `value` in one cell, for each value of the binders.
#[derive(Clone, Debug)]
pub struct Store {
    pub variable: VariableId,
    pub offsets: Vec<Expr>,
    pub value: Expr,
    pub binders: Vec<Binder>,
}

/// A basic step. An `assert` stores nothing.
#[derive(Clone, Debug)]
pub struct Assign {
    /// All read first, then written from left to right.
    pub stores: Vec<Store>,
    /// The step faults where this is false.
    pub defined: Expr,
    /// The step has used its choices, so the next step gets fresh ones.
    pub advances: bool,
}

/// A candidate invariant. It is no part of any theorem.
#[derive(Clone, Debug)]
pub struct Hint {
    pub formula: Expr,
    pub span: Span,
}

/// One thread, or one for each value of the binder.
#[derive(Clone, Debug)]
pub struct Threads {
    pub name: Option<String>,
    pub binder: Option<Binder>,
    /// The enum whose values the binder takes.
    pub names: Option<usize>,
    pub body: Stmt,
}

/// How a trace shows a statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wording {
    /// By its own text, and a test with its outcome.
    #[default]
    Plain,
    /// By this text of the source, which it stands for.
    Quoted(Span),
    /// As the branch of a `choose` with this heading.
    Branch(Span),
    /// As one of the reads that come before the step of the statement with its span.
    Load,
    /// Not at all: it is a step that the source does not have.
    Hidden,
}

/// What becomes of a statement's first step under a `memory` clause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Grain {
    /// An await is locked, and any other step is split into its reads and writes.
    #[default]
    Usual,
    /// It stays one step, which waits for an empty buffer and works on memory.
    Locked,
    /// It stays one step, which reads one cell as its thread does.
    Unfenced,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Skip,
    Assign(Assign),
    /// Two or more statements, nested to the right: `s1; (s2; s3)`.
    Seq(Vec<Stmt>),
    /// The sequence of the body's copies.
    For(Binder, Stmt),
    Call(ProcId, Vec<Expr>),
    If(Guard, Stmt, Stmt),
    /// The test, the body and the `then` part.
    While(Guard, Stmt, Stmt),
    Await(Guard, Stmt),
    Par(Vec<Threads>),
    /// The test, the label, and what runs if the test fails.
    Jump(Guard, usize, Stmt),
    /// Stands for code with a dormant error.
    Invalid,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: Box<StmtKind>,
    pub span: Span,
    pub wording: Wording,
    pub grain: Grain,
    /// For the program point just before this statement.
    pub hints: Vec<Hint>,
    /// If calls have been expanded: those of which this is the whole body, outermost first.
    pub calls: Vec<Span>,
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt {
            kind: Box::new(kind),
            span,
            wording: Wording::Plain,
            grain: Grain::Usual,
            hints: Vec::new(),
            calls: Vec::new(),
        }
    }

    pub fn skip(span: Span) -> Stmt {
        Stmt::new(StmtKind::Skip, span)
    }

    pub fn assign(stores: Vec<Store>, defined: Expr, span: Span) -> Stmt {
        Stmt::new(StmtKind::Assign(Assign { stores, defined, advances: false }), span)
    }

    /// `parts` as one statement.
    pub fn sequence(mut parts: Vec<Stmt>, span: Span) -> Stmt {
        match parts.len() {
            0 => Stmt::skip(span),
            1 => parts.remove(0),
            _ => Stmt::new(StmtKind::Seq(parts), span),
        }
    }

    pub fn worded(self, wording: Wording) -> Stmt {
        Stmt { wording, ..self }
    }

    pub fn grained(self, grain: Grain) -> Stmt {
        Stmt { grain, ..self }
    }

    /// To be shown as its own source text.
    pub fn quoted(self) -> Stmt {
        Stmt { wording: Wording::Quoted(self.span), ..self }
    }
}
