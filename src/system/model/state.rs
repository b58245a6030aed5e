//! Variables, and the scalar cells into which they are laid out.

use super::{Model, Role};
use crate::language::logic::{Expr, Interval, Sort, Time, Var};
use crate::language::typed::Queue;

/// The flag that a faulting step sets. It is no variable of the model.
pub const FAULT: Var = Var { cell: 0, time: Time::Now, sort: Sort::Bool };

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
    pub fn sort(self) -> Sort {
        match self {
            Type::Bool => Sort::Bool,
            Type::Set => Sort::Set,
            _ => Sort::Int,
        }
    }
}

const LONG: usize = 300;

/// The indices of an array: `length` integers from `first` on.
#[derive(Clone, Debug)]
pub struct Dimension {
    pub first: i128,
    pub length: usize,
    /// The enum whose values are the indices.
    pub names: Option<usize>,
    /// It stands for `[int]`: its first cell is the value at all indices that it lacks.
    pub is_window: bool,
}

impl Dimension {
    /// The part of `[int]` in which counterexamples are sought.
    pub const WINDOW: Dimension = Dimension { first: -9, length: 33, names: None, is_window: true };

    /// The offset from the first index, if it is a number within bounds.
    pub fn literal(&self, offset: &Expr) -> Option<usize> {
        usize::try_from(offset.as_int()?).ok().filter(|at| *at < self.length)
    }
}

/// A scalar or an array of scalars. Structs and queues are made of several.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Unique, as in `box'value`.
    pub name: String,
    /// A cell as the source writes it, with `{}` for each index, as in `box[{}].value`.
    pub pattern: String,
    pub ty: Type,
    /// Outermost first. The cells lie row by row.
    pub dimensions: Vec<Dimension>,
    /// The number of cells of an array.
    pub length: Option<usize>,
    pub first_cell: usize,
    /// A constant for each cell.
    pub init: Option<Vec<Expr>>,
    pub role: Role,
    pub queue: Option<Queue>,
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

/// The variable that a reduction may add. No name of the source has three primes in a row.
pub const MONITOR: &str = "monitor'''state";

impl Variable {
    /// A shared variable that is no array.
    pub fn scalar(name: &str, ty: Type, first_cell: usize, init: Option<Expr>) -> Variable {
        Variable {
            name: name.into(),
            pattern: name.into(),
            ty,
            dimensions: Vec::new(),
            length: None,
            first_cell,
            init: init.map(|value| vec![value]),
            role: Role::Shared,
            queue: None,
        }
    }

    /// Whether it stands for an array of `[int]`. A computation of the instance is one of the model
    /// only if it stores inside the window, so such an instance can refute, and cannot prove.
    pub fn is_window(&self) -> bool {
        self.dimensions.iter().any(|dimension| dimension.is_window)
    }

    /// Whether it is an array of one dimension that the kernel should not go through cell by cell.
    pub fn is_long(&self) -> bool {
        self.dimensions.len() == 1 && self.length > Some(LONG)
    }

    /// Its name in messages, as in `box.value`.
    pub fn shown(&self) -> String {
        self.pattern.replace("[{}]", "")
    }

    /// The offset in each dimension of the cell at this position.
    pub fn offsets(&self, mut position: usize) -> Vec<usize> {
        let mut offsets = vec![0; self.dimensions.len()];
        for (offset, dimension) in offsets.iter_mut().zip(&self.dimensions).rev() {
            (*offset, position) = (position % dimension.length, position / dimension.length);
        }
        offsets
    }

    /// The cell with these offsets, if all are numbers within bounds.
    pub fn cell_at(&self, offsets: &[Expr]) -> Option<Var> {
        let mut position = 0;
        for (dimension, offset) in self.dimensions.iter().zip(offsets) {
            position = position * dimension.length + dimension.literal(offset)?;
        }
        Some(self.cell(position))
    }

    /// The cell at this position, which is within bounds.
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
    pub fn has_window(&self) -> bool {
        self.variables.iter().any(Variable::is_window)
    }

    /// Whether a reduction has added store buffers or a monitor. Nobody reads an invariant about those.
    pub fn is_derived(&self) -> bool {
        self.buffering.is_some() || self.variables.last().is_some_and(|it| it.name == MONITOR)
    }

    /// Whether it is all that the source states, and not one case of many.
    pub fn is_instance(&self) -> bool {
        self.parameters.is_empty() && !self.has_window()
    }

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

    pub fn start_value(&self, cell: usize) -> Option<&Expr> {
        let variable = self.owner(cell)?;
        Some(&variable.init.as_ref()?[cell - variable.first_cell])
    }

    /// The cells that the environment and guarantees speak of: all but locals and [`FAULT`].
    pub fn shared_cells(&self) -> impl Iterator<Item = Var> {
        let shared = self.variables.iter().filter(|variable| variable.role == Role::Shared);
        shared.flat_map(Variable::cells)
    }

    pub fn is_shared(&self, cell: usize) -> bool {
        self.owner(cell).is_some_and(|variable| variable.role == Role::Shared)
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

    /// No shared variable differs between `Now` and `Next`.
    pub fn unchanged(&self) -> Expr {
        Expr::and(
            self.shared_cells().map(|var| Expr::var(var.at(Time::Next)).equals(&Expr::var(var))),
        )
    }

    /// What `Goal::Guarantee(formula, kept)` demands of each step.
    pub fn guaranteed(&self, formula: &Expr, kept: &Expr) -> Expr {
        Expr::or([Expr::and([self.unchanged(), kept.clone()]), formula.clone()])
    }

    /// No fault has happened, and every initialised cell has its start value.
    pub fn initial(&self) -> Expr {
        let values = self.cells().filter_map(|var| {
            let (cell, init) = (Expr::var(var), self.start_value(var.cell)?);
            Some(init.as_bool().map_or_else(|| cell.equals(init), |value| cell.signed(value)))
        });
        Expr::and(std::iter::once(Expr::var(FAULT).not()).chain(values))
    }
}
