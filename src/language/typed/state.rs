//! The state: one variable for each scalar, or array of scalars, that the source's types hold.

use super::Expr;
use crate::language::logic::Sort;
use crate::language::syntax::Span;

/// How many scalar variables and array cells a model may have.
pub const MAX_CELLS: usize = 65_536;

/// An enum's values are the integers from 0, in order.
#[derive(Clone, Debug)]
pub struct Enum {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Bool,
    Int,
    /// Both ends are constant, and included.
    Range(Expr, Expr),
    /// An index into [`super::Model::enums`].
    Enum(usize),
    Set,
}

impl Scalar {
    pub fn sort(&self) -> Sort {
        match self {
            Scalar::Bool => Sort::Bool,
            Scalar::Set => Sort::Set,
            _ => Sort::Int,
        }
    }

    /// What a local holds before its declaration has run, and an empty slot of a queue.
    pub fn least(&self) -> Expr {
        match self {
            Scalar::Bool => Expr::bool(false),
            Scalar::Int | Scalar::Enum(_) => Expr::int(0),
            Scalar::Range(lo, _) => lo.clone(),
            Scalar::Set => Expr::app(crate::language::logic::Op::SetOf, Vec::new()),
        }
    }
}

/// The indices of an array. Its cells are stored by their offset from the first index.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    Finite {
        first: Expr,
        last: Expr,
        length: Expr,
        /// The enum whose values are the indices.
        names: Option<usize>,
    },
    /// `[int]`.
    Integers,
}

impl Dimension {
    /// The indices from 0 to `length - 1`.
    pub fn of_length(length: Expr) -> Dimension {
        Dimension::Finite { first: Expr::int(0), last: length.plus(-1), length, names: None }
    }

    pub fn between(first: Expr, last: Expr) -> Dimension {
        let length = last.minus(&first).plus(1);
        Dimension::Finite { first, last, length, names: None }
    }

    pub fn offset(&self, index: &Expr) -> Expr {
        match self {
            Dimension::Finite { first, .. } => index.minus(first),
            Dimension::Integers => index.clone(),
        }
    }

    pub fn last_offset(&self) -> Option<Expr> {
        let Dimension::Finite { last, .. } = self else { return None };
        Some(self.offset(last))
    }

    pub fn contains(&self, index: &Expr) -> Expr {
        match self {
            Dimension::Finite { first, last, .. } => index.within(first, last),
            Dimension::Integers => Expr::bool(true),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Shared,
    Local,
    /// A local that the source does not name, such as the flag that `break` sets.
    Hidden,
}

/// How to show the queue of which a variable is the length.
#[derive(Clone, Debug)]
pub struct Queue {
    /// So many of the next variables hold the values, with the slot as their last index.
    pub parts: usize,
    /// One value, with `{}` for each of those parts.
    pub item: String,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Unique: the source's names on the way to it, with primes between them, as in `box'value`.
    pub name: String,
    /// A cell as the source writes it, with `{}` for each index, as in `box[{}].value`.
    pub pattern: String,
    pub ty: Scalar,
    pub dimensions: Vec<Dimension>,
    /// A constant, with a hole for each offset.
    pub init: Option<Expr>,
    pub role: Role,
    pub queue: Option<Queue>,
    pub span: Span,
    pub type_span: Span,
    pub init_span: Span,
}
