//! A model after names, types and unrolling: the paper's terms, and the claims about them.

mod access;
mod assumptions;
mod buffers;
mod claim;
mod components;
pub mod formula;
mod print;
mod reach;
mod state;
mod term;

pub use access::Access;
pub use buffers::{Buffering, Write};
pub use claim::{Claim, ClaimKind, Clause, Fairness, Goal, Property, Refinement, Transfer};
pub use components::never_componentwise;
pub use state::{Choice, Dimension, FAULT, MONITOR, Type, Variable};
pub use term::{Assign, Frame, Guard, Hint, Place, Stmt, StmtKind, Thread, Within, path_name};

pub use crate::language::syntax::Span;
pub use crate::language::typed::{Enum, Role, Wording};

/// A program or a block.
#[derive(Clone, Debug)]
pub struct Named {
    pub name: String,
    pub body: Stmt,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The model as the source states it.
    pub stated: std::sync::Arc<crate::language::typed::Model>,
    /// The values that the parameters have in this instance.
    pub parameters: Vec<i128>,
    /// Some formula compares whole arrays of `[int]` or selects from one, and the instance has only
    /// their windows.
    pub compares_windows: bool,
    /// Integers at computed indices are read by `Op::Select`, as some indices are deeply nested.
    pub selects: bool,
    /// Its one program runs on a store-buffer machine whose buffers have a fixed length.
    pub buffering: Option<Buffering>,
    pub enums: Vec<Enum>,
    /// In source order. Their cells are consecutive from 1; cell 0 is [`FAULT`].
    pub variables: Vec<Variable>,
    pub choices: Vec<Choice>,
    /// A label is an index into this list.
    pub blocks: Vec<Named>,
    pub programs: Vec<Named>,
    pub claims: Vec<Claim>,
}
