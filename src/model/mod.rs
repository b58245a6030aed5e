//! A model after names, types and unrolling: the report's terms, and the claims about them.

mod assumptions;
mod claim;
mod elaborate;
mod print;
mod reach;
mod state;
mod term;
#[cfg(test)]
mod tests;

pub use claim::{Claim, ClaimKind, Clause, Fairness, Goal, Property, Refinement, Transfer};
pub use elaborate::{STACK_BYTES, load, on_large_stack};
pub use state::{Choice, Enum, FAULT, Type, Variable};
pub use term::{Assign, Guard, Hint, Place, Stmt, StmtKind, Thread};

pub use crate::syntax::Span;

/// A program or a block.
#[derive(Clone, Debug)]
pub struct Named {
    pub name: String,
    pub body: Stmt,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub enums: Vec<Enum>,
    /// In source order. Their cells are consecutive from 1; cell 0 is [`FAULT`].
    pub variables: Vec<Variable>,
    pub choices: Vec<Choice>,
    /// A label is an index into this list.
    pub blocks: Vec<Named>,
    pub programs: Vec<Named>,
    pub claims: Vec<Claim>,
}
