//! From a state in which an obligation fails to a part of the invariant that excludes it.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Reach;
use super::cubes::{Differences, Table, are_distinct, has, row_of};
use super::predicates::Vocabulary;
use super::state::{BadState, Cell};
use crate::language::logic::{Expr, Sort, Time, Var};
use crate::search::config::every_guessing::{EFFORT, MAX_LITERALS};
use crate::search::every::ground::tuples;
use crate::search::every::obligations::{Obligation, Part};
use crate::search::every::samples::Samples;
use crate::search::every::symbols::{ArrayId, Quantified, Quantifier, Range, Symbol, any_of};
use crate::search::every::system::{Origin, System};

pub struct Guesser<'a> {
    system: &'a System<'a>,
    samples: &'a Samples,
    vocabulary: Vocabulary<'a>,
    shelves: Vec<Shelf>,
    reach: Reach,
    ghosts: BTreeSet<ArrayId>,
    live_points: BTreeMap<ArrayId, (usize, BTreeSet<i128>)>,
}

/// A table that is filled in on first use.
struct Shelf {
    ranges: Vec<Range>,
    /// Its atoms if it has some with a quantifier, and else none.
    quantified: Option<Vec<Expr>>,
    table: OnceCell<Table>,
}

/// The guesses with up to two indices, those with three, and those with a quantifier of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Pairs,
    Triples,
    Quantified,
}

impl Shelf {
    fn class(&self) -> Class {
        match self.ranges.len() {
            _ if self.quantified.is_some() => Class::Quantified,
            0..=2 => Class::Pairs,
            _ => Class::Triples,
        }
    }
}

impl<'a> Guesser<'a> {
    pub fn new(
        system: &'a System<'a>,
        samples: &'a Samples,
        vocabulary: Vocabulary<'a>,
        reach: Reach,
    ) -> Guesser<'a> {
        let (ranges, mut lists) = (system.open_ranges(), vec![Vec::new()]);
        lists.extend(ranges.iter().map(|range| vec![range.clone()]));
        for (at, range) in ranges.iter().enumerate() {
            lists.extend(ranges[at..].iter().map(|other| vec![range.clone(), other.clone()]));
        }
        lists.extend(
            ranges.iter().filter(|_| reach != Reach::Universal).map(|range| vec![range.clone(); 3]),
        );
        let shelf = |ranges, quantified| Shelf { ranges, quantified, table: OnceCell::new() };
        let mut shelves = Vec::from_iter(lists.into_iter().map(|ranges| shelf(ranges, None)));
        if reach != Reach::Universal {
            let wide = vocabulary.with_quantifiers().into_iter();
            shelves.extend(wide.map(|(ranges, atoms)| shelf(ranges, Some(atoms))));
        }
        Guesser {
            system,
            samples,
            vocabulary,
            shelves,
            reach,
            ghosts: system.ghosts(),
            live_points: system.live_points(),
        }
    }

    fn table<'s>(&self, shelf: &'s Shelf) -> &'s Table {
        shelf.table.get_or_init(|| {
            let plain = || self.vocabulary.over(&shelf.ranges);
            let atoms = shelf.quantified.clone().unwrap_or_else(plain);
            Table::new(self.system, self.samples, shelf.ranges.clone(), atoms)
        })
    }

    /// Those without a quantifier and with at most so many indices.
    fn tables(&self, arity: usize) -> impl Iterator<Item = &Table> {
        let fits = move |shelf: &&Shelf| shelf.quantified.is_none() && shelf.ranges.len() <= arity;
        self.shelves.iter().filter(fits).map(|shelf| self.table(shelf))
    }

    /// Takes the state after the obligation's step for a sample, where it breaks the part. No
    /// other wording of the part is guessed then.
    pub fn rebut(&mut self, part: &Part, bad: &BadState, obligation: &Obligation) {
        let (system, variables) = (self.system, self.system.variables(part.ranges.len()));
        let Some(values) = variables.iter().map(|x| Some(Expr::int(bad.value(x)?))).collect()
        else {
            return;
        };
        let values: Vec<Expr> = values;
        for shelf in self.shelves.iter_mut().filter(|shelf| shelf.ranges == part.ranges) {
            let Some(table) = shelf.table.get_mut() else { continue };
            let stepped = table.atoms.iter().map(|atom| system.stepped(obligation, atom));
            let Some(atoms) = stepped.collect::<Option<Vec<Expr>>>() else { continue };
            for at in tuples(&values, values.len(), true) {
                if let Some(bound) = bound(system, table, bad, &at) {
                    let truths = atoms.iter().map(|atom| bad.value_at(atom, &bound, None));
                    table.rows.push(row_of(truths.map(|truth| truth == Some(1))));
                }
            }
        }
    }

    /// The atoms over one index, at each of the terms. A bad state should give them all a value.
    pub fn atoms_at(&self, terms: &[Expr]) -> Vec<Expr> {
        let (symbols, x) = (&self.system.symbols, self.system.variables(1));
        let cells: IndexSet<Var> =
            self.tables(1).flat_map(|table| &table.atoms).flat_map(Expr::vars).collect();
        let at = |cell: Var| {
            terms
                .iter()
                .map(|term| symbols.bind_one(&Expr::var(cell), &x[0], term))
                .collect::<Vec<_>>()
        };
        let scalars = self.tables(0).flat_map(|table| table.atoms.clone());
        cells.into_iter().flat_map(at).chain(scalars).collect()
    }

    /// A part with at most two indices. Those about the `relevant` cells come first, and only
    /// wide guesses speak of ghosts and dead locals.
    pub fn plainly_excluding(
        &self,
        bad: &BadState,
        relevant: &FxHashSet<Cell>,
        is_new: &dyn Fn(&Part) -> bool,
    ) -> Option<Part> {
        let mut live = bad.live_cells(&self.live_points);
        live.retain(|(array, ..)| !self.ghosts.contains(array));
        let cells = [Some(&(relevant & &live)), Some(&live), None];
        let tries = if self.reach == Reach::Universal { 2 } else { 3 };
        self.first_of(&cells.map(|among| (Class::Pairs, among))[..tries], bad, is_new)
    }

    /// A part with a quantifier of its own, or with three indices.
    pub fn otherwise_excluding(
        &self,
        bad: &BadState,
        is_new: &dyn Fn(&Part) -> bool,
    ) -> Option<Part> {
        self.first_of(&[(Class::Quantified, None), (Class::Triples, None)], bad, is_new)
    }

    /// Each try has a class, and the cells that may be read. Small parts come before large ones.
    fn first_of(
        &self,
        tries: &[(Class, Option<&FxHashSet<Cell>>)],
        bad: &BadState,
        is_new: &dyn Fn(&Part) -> bool,
    ) -> Option<Part> {
        tries.iter().find_map(|&(class, among)| {
            let views = self.views(class, bad, among);
            (1..=MAX_LITERALS).find_map(|size| {
                views.iter().find_map(|(table, view)| {
                    let accept = |cube: &[usize]| {
                        let parts =
                            [true, false].map(|it| self.part(table, view.state(), cube, it));
                        parts.into_iter().find(|part| self.uses_all_variables(part) && is_new(part))
                    };
                    view.cube(size, &mut EFFORT.clone(), &accept)
                })
            })
        })
    }

    /// How the bad state differs from the samples, in each table and for each choice of indices.
    fn views(
        &self,
        class: Class,
        bad: &BadState,
        among: Option<&FxHashSet<Cell>>,
    ) -> Vec<(&Table, Differences<'_>)> {
        let (system, mut indices) = (self.system, bad.indices.clone());
        if class == Class::Quantified {
            let scalars = system.numbers().into_iter().map(|id| system.any_cell(id, Time::Now));
            indices.extend(scalars.filter_map(|scalar| bad.value(&scalar)));
        }
        let (indices, mut views) = (Vec::from_iter(indices.into_iter().map(Expr::int)), Vec::new());
        for table in self.shelves.iter().filter(|it| it.class() == class).map(|it| self.table(it)) {
            // A table over one range has each sample in each order of the indices.
            let is_symmetric = are_distinct(&table.ranges);
            let mut choices = tuples(&indices, table.ranges.len(), is_symmetric);
            choices.retain(|at| {
                !is_symmetric || at.is_sorted_by_key(|it| indices.iter().position(|own| own == it))
            });
            for bound in choices.iter().filter_map(|at| bound(system, table, bad, at)) {
                let truth = |atom: &Expr| bad.value_at(atom, &bound, among);
                let truths = Vec::from_iter(table.atoms.iter().map(truth));
                let state = row_of(truths.iter().map(|truth| *truth == Some(1)));
                let known = row_of(truths.iter().map(Option::is_some));
                views.extend(Differences::new(table, state, &known).map(|view| (table, view)));
            }
        }
        views
    }

    fn uses_all_variables(&self, part: &Part) -> bool {
        let variables = self.system.variables(part.ranges.len());
        variables.iter().all(|x| self.system.symbols.mentions(&part.body, &|var, _| var == x))
    }

    /// The point of a thread of which the atom speaks, with the thread's family.
    fn point_in(&self, atom: &Expr) -> Option<(Expr, usize)> {
        let point = atom.args().first()?;
        let Symbol::Cell { array, .. } = self.system.symbols.get(point.as_var()?) else {
            return None;
        };
        let Origin::Register { family, number: 0 } = self.system.array(array).origin else {
            return None;
        };
        Some((point.clone(), family))
    }

    /// For each number among the thread's locals that the atoms read: where it is live.
    fn lifetimes<'e>(
        &self,
        point: &Expr,
        atoms: impl Iterator<Item = &'e Expr>,
    ) -> Vec<&BTreeSet<i128>> {
        let (system, read) = (self.system, Expr::vars_of(atoms));
        let Some(Symbol::Cell { offset: Some(index), .. }) =
            point.as_var().map(|it| system.symbols.get(it))
        else {
            return Vec::new();
        };
        let is_read = |id: ArrayId, family: usize| {
            let cell = system.own_cell(id, Time::Now, &index).as_var();
            system.point(family, &index) == *point
                && cell.is_some_and(|it| it.sort == Sort::Int && read.contains(&it))
        };
        self.live_points
            .iter()
            .filter(|(id, (family, _))| is_read(**id, *family))
            .map(|it| &it.1.1)
            .collect()
    }

    /// The negation of a cube. `widely` lets it cover all the points of its threads that the
    /// samples allow.
    fn part(&self, table: &Table, state: &[u64], cube: &[usize], widely: bool) -> Part {
        let mut cube = cube.to_vec();
        cube.sort_unstable();
        let point_in = |bit: &usize| self.point_in(&table.atoms[*bit]).filter(|_| widely);
        let threads = IndexSet::<_>::from_iter(cube.iter().filter_map(point_in));
        let agrees = |row: &[u64], bit: &usize| has(row, *bit) == has(state, *bit);
        let mut rows = Vec::from_iter(&table.rows);
        let others = Vec::from_iter(cube.iter().filter(|bit| point_in(bit).is_none()));
        rows.retain(|row| others.iter().all(|bit| agrees(row, bit)));
        let mut options =
            Vec::from_iter(others.iter().map(|bit| table.atoms[**bit].signed(!has(state, **bit))));

        // Each thread in turn gets all points but those of the samples that nothing else excludes.
        for (number, (point, family)) in threads.iter().enumerate() {
            let is_later = |bit: &&usize| {
                point_in(bit).is_some_and(|it| threads.get_index_of(&it) > Some(number))
            };
            let later = Vec::from_iter(cube.iter().filter(is_later));
            let bit_of =
                |at: i128| table.atoms.iter().position(|it| *it == point.equals(&Expr::int(at)));
            let (points, mut seen) = (self.system.points(*family), Vec::new());
            let own = points.iter().find(|at| bit_of(**at).is_some_and(|bit| has(state, bit)));
            let mut lifetimes = self.lifetimes(point, others.iter().map(|bit| &table.atoms[**bit]));
            lifetimes.retain(|points| own.is_some_and(|own| points.contains(own)));
            for (at, bit) in points.iter().filter_map(|at| Some((*at, bit_of(*at)?))) {
                // What a dead local happens to hold in the samples is hard to prove, and of no use.
                if lifetimes.iter().any(|points| !points.contains(&at))
                    || rows
                        .iter()
                        .any(|row| has(row, bit) && later.iter().all(|bit| agrees(row, bit)))
                {
                    seen.push(at);
                    rows.retain(|row| !has(row, bit));
                }
            }
            options.push(self.system.is_among(*family, point, &seen));
        }
        Part {
            ranges: table.ranges.clone(),
            distinct: are_distinct(&table.ranges),
            body: self.with_one_witness(Expr::or(options)),
        }
    }

    /// A clause with its `exists` over one variable joined, as each costs an index.
    fn with_one_witness(&self, clause: Expr) -> Expr {
        let (symbols, mut options) = (&self.system.symbols, Vec::new());
        let mut joined: Vec<Quantified> = Vec::new();
        for option in clause.disjuncts() {
            match symbols.as_quantified(option).filter(|it| it.quantifier == Quantifier::Exists) {
                None => options.push(option.clone()),
                Some(some) => match joined.iter_mut().find(|it| it.variable == some.variable) {
                    Some(known) => known.body = Expr::or([known.body.clone(), some.body]),
                    None => joined.push(some),
                },
            }
        }
        options.extend(joined.into_iter().map(|some| symbols.quantified(some)));
        any_of(options)
    }
}

/// The table's variables with these values, if they lie in its ranges.
fn bound(system: &System, table: &Table, bad: &BadState, at: &[Expr]) -> Option<Vec<(Var, i128)>> {
    let mut ranges = table.ranges.iter().zip(at);
    if ranges.any(|(range, index)| bad.value(&range.has(index)) != Some(1)) {
        return None;
    }
    system.variables(at.len()).iter().zip(at).map(|(x, at)| x.as_var().zip(at.as_int())).collect()
}
