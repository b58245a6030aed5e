//! Variables, and the scalar cells into which they are laid out.

use super::Model;
use crate::logic::{Expr, Interval, Sort, Time, Var};

/// The flag that a faulting step sets. It is no variable of the model.
pub const FAULT: Var = Var { cell: 0, time: Time::Now, sort: Sort::Bool };

/// An enum's values are the integers from 0, in order.
#[derive(Clone, Debug)]
pub struct Enum {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int,
    Range(Interval),
    /// An index into [`Model::enums`].
    Enum(usize),
    Set,
}

impl Type {
    /// The type of the values that expressions compute with: a range is just `int`.
    pub fn widened(self) -> Type {
        if let Type::Range(_) = self { Type::Int } else { self }
    }

    pub fn sort(self) -> Sort {
        match self {
            Type::Bool => Sort::Bool,
            Type::Set => Sort::Set,
            _ => Sort::Int,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    /// `Some` for an array; at least 1.
    pub length: Option<usize>,
    pub first_cell: usize,
    /// A constant: the start value of each cell.
    pub init: Option<Expr>,
}

/// A value that the adversary picks afresh for each step that reads it. An expression reads the
/// choice with index `k` in [`Model::choices`] as the variable with cell `k` at `Time::Choice`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    /// Tells the choices of one step apart: the number of the construct that chooses, then the
    /// values of the loop variables around it.
    pub key: Vec<i128>,
    /// `Bool`, `Int` or `Range`.
    pub ty: Type,
}

impl Variable {
    /// The cell with this index, which is within bounds.
    pub fn cell(&self, index: usize) -> Var {
        Var { cell: self.first_cell + index, time: Time::Now, sort: self.ty.sort() }
    }

    pub fn cells(&self) -> impl Iterator<Item = Var> + use<> {
        let sort = self.ty.sort();
        let cells = self.first_cell..self.first_cell + self.length.unwrap_or(1);
        cells.map(move |cell| Var { cell, time: Time::Now, sort })
    }
}

impl Model {
    /// The number of cells, [`FAULT`] included.
    pub fn cell_count(&self) -> usize {
        self.variables.last().map_or(1, |v| v.first_cell + v.length.unwrap_or(1))
    }

    /// Every cell in order, [`FAULT`] included.
    pub fn cells(&self) -> impl Iterator<Item = Var> {
        std::iter::once(FAULT).chain(self.variables.iter().flat_map(Variable::cells))
    }

    /// The variable that holds `cell`; none for [`FAULT`].
    pub fn owner(&self, cell: usize) -> Option<&Variable> {
        let after = self.variables.partition_point(|v| v.first_cell <= cell);
        self.variables[..after].last().filter(|_| cell < self.cell_count())
    }

    /// The values that a cell of a range or enum type may hold.
    pub fn range(&self, cell: usize) -> Option<Interval> {
        match self.owner(cell)?.ty {
            Type::Range(range) => Some(range),
            Type::Enum(index) => Some(Interval::new(0, self.enums[index].values.len() as i128 - 1)),
            _ => None,
        }
    }

    /// Every cell is in its range.
    pub fn in_range(&self) -> Expr {
        Expr::and(
            self.cells().filter_map(|var| Some(self.range(var.cell)?.holds_of(&Expr::var(var)))),
        )
    }

    /// No variable differs between `Now` and `Next`.
    pub fn unchanged(&self) -> Expr {
        Expr::and(
            self.cells().skip(1).map(|var| Expr::var(var.at(Time::Next)).equals(&Expr::var(var))),
        )
    }

    /// No fault has happened, and every initialised cell has its start value.
    pub fn initial(&self) -> Expr {
        let values = self.variables.iter().flat_map(|variable| {
            variable.cells().filter_map(|var| {
                let (cell, init) = (Expr::var(var), variable.init.as_ref()?);
                Some(init.as_bool().map_or_else(|| cell.equals(init), |value| cell.signed(value)))
            })
        });
        Expr::and(std::iter::once(Expr::var(FAULT).not()).chain(values))
    }
}
