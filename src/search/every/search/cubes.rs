//! Finds a short conjunction of literals that a bad state satisfies and no sample does.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::language::logic::Expr;
use crate::language::logic::meter::{Work, spend};
use crate::search::config::every_guessing::NEAREST;
use crate::search::every::samples::{Compiled, Frame, Samples};
use crate::search::every::symbols::Range;
use crate::search::every::system::System;

/// One bit for each atom of a table.
pub type Row = Vec<u64>;

pub fn has(row: &[u64], bit: usize) -> bool {
    row[bit / 64] >> (bit % 64) & 1 == 1
}

pub fn row_of(bits: impl ExactSizeIterator<Item = bool>) -> Row {
    let mut row = vec![0; bits.len().div_ceil(64)];
    bits.enumerate().for_each(|(bit, value)| row[bit / 64] |= u64::from(value) << (bit % 64));
    row
}

/// The truth of some atoms in each sample, for each choice of values for their variables.
pub struct Table {
    pub ranges: Vec<Range>,
    pub atoms: Vec<Expr>,
    pub rows: Vec<Row>,
    /// For each atom, in how many rows it holds.
    frequencies: Vec<usize>,
}

impl Table {
    pub fn new<'a>(
        system: &'a System<'a>,
        samples: &'a Samples,
        ranges: Vec<Range>,
        atoms: Vec<Expr>,
    ) -> Table {
        let variables = system.variables(ranges.len());
        let mut rows: IndexSet<Row, FxBuildHasher> = IndexSet::default();
        let uses = |atom: &Expr| -> usize {
            let is_used =
                |at: &usize| system.symbols.mentions(atom, &|var, _| *var == variables[*at]);
            (0..variables.len()).filter(is_used).map(|at| 1 << at).sum()
        };
        let uses: Vec<usize> = atoms.iter().map(uses).collect();
        for instance in &samples.instances {
            let choices = choices(&Frame::new(system, &instance.layout, &[]), &ranges);
            let bound = |frame: Frame<'a>, values: &[i128]| {
                variables
                    .iter()
                    .zip(values)
                    .for_each(|(variable, value)| frame.bind(variable, *value));
                frame
            };
            let recipe = |number: usize| {
                let frame = bound(Frame::new(system, &instance.layout, &[]), &choices[number]);
                Recipe::new(&atoms, &uses, &choices[..=number], &frame)
            };
            let recipes = Vec::from_iter((0..choices.len()).map(recipe));
            let mut own = vec![row_of(atoms.iter().map(|_| false)); choices.len()];
            for at in instance.faultless() {
                for (number, recipe) in recipes.iter().enumerate() {
                    let frame = bound(instance.frame(system, at), &choices[number]);
                    let (earlier, rest) = own.split_at_mut(number);
                    recipe.fill(&mut rest[0], earlier, instance.state(at), &frame);
                    if !rows.contains(&rest[0]) {
                        rows.insert(rest[0].clone());
                    }
                }
            }
        }
        let frequencies =
            (0..atoms.len()).map(|bit| rows.iter().filter(|row| has(row, bit)).count()).collect();
        Table { ranges, atoms, rows: rows.into_iter().collect(), frequencies }
    }
}

/// How the row for one choice of values is made. An atom is evaluated once for the values of its
/// own variables.
struct Recipe {
    /// The bits that it has in common with the rows of earlier choices, by their numbers.
    copied: BTreeMap<usize, Row>,
    evaluated: Vec<(usize, Compiled)>,
}

impl Recipe {
    /// For the last of the choices. `uses` has a bit for each variable of each atom.
    fn new(atoms: &[Expr], uses: &[usize], choices: &[Vec<i128>], frame: &Frame) -> Recipe {
        let (own, earlier) = choices.split_last().expect("there is a choice");
        let mut recipe = Recipe { copied: BTreeMap::new(), evaluated: Vec::new() };
        for (bit, (atom, used)) in atoms.iter().zip(uses).enumerate() {
            let agrees = |other: &Vec<i128>| {
                (0..own.len()).all(|at| used >> at & 1 == 0 || other[at] == own[at])
            };
            match earlier.iter().position(agrees) {
                Some(source) => {
                    let mask =
                        recipe.copied.entry(source).or_insert(vec![0; atoms.len().div_ceil(64)]);
                    mask[bit / 64] |= 1 << (bit % 64);
                }
                None => recipe.evaluated.push((bit, Compiled::new(atom, frame))),
            }
        }
        recipe
    }

    fn fill(&self, row: &mut [u64], earlier: &[Row], state: &[i128], frame: &Frame) {
        spend(Work::SampledWord, 40 + 5 * self.evaluated.len());
        row.fill(0);
        for (source, mask) in &self.copied {
            (0..row.len()).for_each(|word| row[word] |= earlier[*source][word] & mask[word]);
        }
        for (bit, atom) in &self.evaluated {
            row[bit / 64] |= u64::from(atom.value(state, frame) != 0) << (bit % 64);
        }
    }
}

/// Whether the variables with these ranges stand for different values. Threads of two families may
/// have the same index.
pub fn are_distinct(ranges: &[Range]) -> bool {
    ranges.iter().all(|range| *range == ranges[0])
}

/// Each list of values from the ranges.
fn choices(frame: &Frame, ranges: &[Range]) -> Vec<Vec<i128>> {
    ranges.iter().fold(vec![Vec::new()], |shorter, range| {
        let (lo, hi) = frame.ends(range);
        let values = || (lo..=hi).take(5);
        let longer = |tuple: Vec<i128>| -> Vec<Vec<i128>> {
            values()
                .filter(|value| !are_distinct(ranges) || !tuple.contains(value))
                .map(|value| [&tuple[..], &[value]].concat())
                .collect()
        };
        shorter.into_iter().flat_map(longer).collect()
    })
}

/// A cube must have a literal from each sample's difference with the bad state: it is a hitting
/// set.
pub struct Differences<'a> {
    table: &'a Table,
    state: Row,
    /// Fewest atoms first.
    rows: Vec<Row>,
}

impl<'a> Differences<'a> {
    /// None if a sample agrees with `state` on all the atoms in `known`.
    pub fn new(table: &'a Table, state: Row, known: &[u64]) -> Option<Differences<'a>> {
        let difference = |row: &Row| -> Row {
            row.iter().zip(&state).zip(known).map(|((a, b), mask)| (a ^ b) & mask).collect()
        };
        spend(Work::SampledState, table.rows.len());
        let size = |row: &Row| row.iter().map(|word| word.count_ones()).sum::<u32>();
        let mut rows: IndexSet<Row, FxBuildHasher> = IndexSet::default();
        for row in table.rows.iter().map(difference) {
            if size(&row) == 0 {
                return None;
            }
            rows.insert(row);
        }
        rows.sort_by_cached_key(size);
        (!rows.is_empty()).then(|| Differences { table, state, rows: rows.into_iter().collect() })
    }

    pub fn state(&self) -> &[u64] {
        &self.state
    }

    /// A cube of at most `size` atoms that `accept` takes. `effort` counts down the steps.
    pub fn cube<T>(
        &self,
        size: usize,
        effort: &mut usize,
        accept: &dyn Fn(&[usize]) -> Option<T>,
    ) -> Option<T> {
        self.extend(&mut Vec::new(), &mut vec![0; self.state.len()], size, effort, accept)
    }

    fn extend<T>(
        &self,
        cube: &mut Vec<usize>,
        tried: &mut Row,
        size: usize,
        effort: &mut usize,
        accept: &dyn Fn(&[usize]) -> Option<T>,
    ) -> Option<T> {
        *effort = effort.checked_sub(1)?;
        spend(Work::CubeStep, 1);
        let mut missed = self.rows.iter().filter(|row| cube.iter().all(|bit| !has(row, *bit)));
        let Some(first) = missed.next() else { return accept(cube) };
        let mut options: Row =
            first.iter().zip(&*tried).map(|(bits, tried)| bits & !tried).collect();
        match size - cube.len() {
            0 => return None,
            1 => missed
                .take(NEAREST)
                .for_each(|row| options.iter_mut().zip(row).for_each(|(a, b)| *a &= b)),
            _ => {}
        }
        // Literals that hold often make a cube that excludes much.
        let mut options: Vec<usize> =
            (0..self.table.atoms.len()).filter(|bit| has(&options, *bit)).collect();
        let rarity = |bit: &usize| match has(&self.state, *bit) {
            true => self.table.rows.len() - self.table.frequencies[*bit],
            false => self.table.frequencies[*bit],
        };
        options.sort_by_key(rarity);
        let mut tried = tried.clone();
        options.into_iter().find_map(|bit| {
            cube.push(bit);
            let found = self.extend(cube, &mut tried, size, effort, accept);
            cube.pop();
            tried[bit / 64] |= 1 << (bit % 64);
            found
        })
    }
}
