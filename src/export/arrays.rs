//! The value of an array in a state of a counterexample, as a nest of cells.

use std::collections::BTreeMap;

use crate::language::statement::text::{ARGUMENT, fitted, number};
use crate::system::model::{Dimension, Variable};
use crate::system::semantics::Replay;

/// The simplifier makes a case of each listed cell, whenever it checks the whole array.
const MAX_LISTED: usize = 64;

/// A long array of which most cells have one value throughout a computation.
pub struct Listing {
    /// The offset of such a cell, and the offsets of the cells that differ from it at some time.
    usual: usize,
    others: Vec<usize>,
}

impl Listing {
    /// None if too many cells differ.
    pub fn of(array: &Variable, replay: &Replay) -> Option<Listing> {
        let mut alike = BTreeMap::<_, Vec<usize>>::new();
        for (offset, var) in array.cells().enumerate() {
            let first = &replay.configs[0].state[var.cell];
            let stays = replay.configs.iter().all(|config| config.state[var.cell] == *first);
            alike.entry(stays.then_some(first)).or_default().push(offset);
        }
        let (commonest, usual) = alike.iter().max_by_key(|(_, offsets)| offsets.len())?;
        let others = alike.iter().filter(|(value, _)| *value != commonest);
        let others = Vec::from_iter(others.flat_map(|(_, offsets)| offsets.iter().copied()));
        (others.len() <= MAX_LISTED && commonest.is_some())
            .then(|| Listing { usual: usual[0], others })
    }

    pub fn len(&self) -> usize {
        self.others.len()
    }

    /// `value` gives the text for a cell.
    pub fn text(&self, array: &Variable, value: impl Fn(usize) -> String) -> String {
        let cell = |offset: &usize| (*offset as i128, value(array.first_cell + offset));
        nest(self.others.iter().map(cell), &constant(&value(array.first_cell + self.usual)))
    }
}

/// A scalar, or an array with all its cells. `value` gives the text for a cell.
pub fn in_full(variable: &Variable, value: impl Fn(usize) -> String) -> String {
    let mut cells = Vec::from_iter(variable.cells().map(|var| value(var.cell)));
    for dimension in variable.dimensions.iter().rev() {
        cells = cells.chunks(dimension.length.max(1)).map(|part| row(dimension, part)).collect();
    }
    cells.into_iter().next().unwrap_or_else(|| "undefined".into())
}

/// The function with these values from 0 on, or with those of a window.
fn row(dimension: &Dimension, values: &[String]) -> String {
    match dimension.is_window {
        true => nest((dimension.first + 1..).zip(values[1..].to_vec()), &constant(&values[0])),
        false => nest((0..).zip(values.to_vec()), "undefined"),
    }
}

fn constant(value: &str) -> String {
    format!("(\\<lambda>_. {value})")
}

fn nest(cells: impl Iterator<Item = (i128, String)>, elsewhere: &str) -> String {
    let cell = |(at, value)| format!("(cell {} {value} ", fitted(number(at), ARGUMENT));
    let cells = Vec::from_iter(cells.map(cell));
    format!("{}{elsewhere}{}", cells.concat(), ")".repeat(cells.len()))
}
