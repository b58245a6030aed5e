//! From a state in which an obligation fails to a part of the invariant that excludes it.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cubes::{Differences, Table, has, row_of};
use super::predicates::Vocabulary;
use super::samples::Samples;
use super::world::evaluate;
use crate::every::ground::tuples;
use crate::every::obligations::Part;
use crate::every::symbols::{ArrayId, Range, Symbol, any_of};
use crate::every::system::{Origin, System};
use crate::logic::{Expr, Time, Var};

const MAX_LITERALS: usize = 8;
/// Steps of the search for a cube of one size, in one table and for one choice of indices.
const EFFORT: usize = 4_000;

type Cell = (ArrayId, Time, Option<i128>);

/// A state in which the invariant holds at the indices that were used, and an obligation fails.
pub struct BadState<'a> {
    system: &'a System<'a>,
    values: FxHashMap<Var, i128>,
    cells: FxHashMap<Cell, i128>,
}

impl<'a> BadState<'a> {
    pub fn new(system: &'a System<'a>, values: FxHashMap<Var, i128>) -> BadState<'a> {
        let mut state = BadState { system, values, cells: FxHashMap::default() };
        let cells = state
            .values
            .iter()
            .filter_map(|(var, value)| Some((state.cell(*var, &|var| state.symbol(var))?, *value)));
        state.cells = cells.collect();
        state
    }

    fn symbol(&self, var: Var) -> Option<i128> {
        self.values.get(&var).copied()
    }

    /// Of an expression whose symbols the solver has seen.
    pub fn value(&self, expr: &Expr) -> Option<i128> {
        evaluate(expr, &|var| self.symbol(var))
    }

    fn cell(&self, var: Var, read: &dyn Fn(Var) -> Option<i128>) -> Option<Cell> {
        self.system.symbols.with(var, |symbol| match symbol {
            Symbol::Cell { array, time, offset: None } => Some((*array, *time, None)),
            Symbol::Cell { array, time, offset: Some(offset) } => {
                Some((*array, *time, Some(evaluate(offset, &read)?)))
            }
            _ => None,
        })
    }

    /// The cells that the formulas read.
    pub fn read_by(&self, formulas: &[&Expr]) -> FxHashSet<Cell> {
        let mut cells = FxHashSet::default();
        for formula in formulas {
            self.system.symbols.visit(formula, false, &mut |var, _| {
                cells.extend(var.as_var().and_then(|var| self.cell(var, &|var| self.symbol(var))));
            });
        }
        cells
    }

    /// The value of a symbol with these values for the variables, if it reads only `among`.
    fn read(
        &self,
        var: Var,
        bound: &[(Var, i128)],
        among: Option<&FxHashSet<Cell>>,
    ) -> Option<i128> {
        if let Some((_, value)) = bound.iter().find(|(own, _)| *own == var) {
            return Some(*value);
        }
        if !self.system.symbols.with(var, |symbol| matches!(symbol, Symbol::Cell { .. })) {
            return self.symbol(var);
        }
        let cell = self.cell(var, &|inner| self.read(inner, bound, among))?;
        self.cells.get(&cell).copied().filter(|_| among.is_none_or(|among| among.contains(&cell)))
    }
}

pub struct Guesser<'a> {
    system: &'a System<'a>,
    samples: &'a Samples,
    vocabulary: Vocabulary<'a>,
    /// For each list of ranges, fewest first.
    tables: Vec<(Vec<Range>, OnceCell<Table>)>,
}

impl<'a> Guesser<'a> {
    pub fn new(
        system: &'a System<'a>,
        samples: &'a Samples,
        vocabulary: Vocabulary<'a>,
    ) -> Guesser<'a> {
        let (ranges, mut lists) = (system.open_ranges(), vec![Vec::new()]);
        lists.extend(ranges.iter().map(|range| vec![range.clone()]));
        for (at, range) in ranges.iter().enumerate() {
            lists.extend(ranges[at..].iter().map(|other| vec![range.clone(), other.clone()]));
        }
        lists.extend(ranges.iter().map(|range| vec![range.clone(); 3]));
        Guesser {
            system,
            samples,
            vocabulary,
            tables: lists.into_iter().map(|list| (list, OnceCell::new())).collect(),
        }
    }

    fn tables(&self, arities: std::ops::RangeInclusive<usize>) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(move |(ranges, _)| arities.contains(&ranges.len())).map(
            |(ranges, table)| {
                table.get_or_init(|| {
                    Table::new(
                        self.system,
                        self.samples,
                        ranges.clone(),
                        self.vocabulary.over(ranges),
                    )
                })
            },
        )
    }

    /// The atoms over one index, at each of the terms. A bad state should give them all a value.
    pub fn atoms_at(&self, terms: &[Expr]) -> Vec<Expr> {
        let (symbols, x) = (&self.system.symbols, self.system.variables(1));
        let cells: indexmap::IndexSet<Var> =
            self.tables(0..=1).flat_map(|table| &table.atoms).flat_map(Expr::vars).collect();
        let at = |cell: Var| {
            terms
                .iter()
                .map(|term| symbols.bind_one(&Expr::var(cell), &x[0], term))
                .collect::<Vec<_>>()
        };
        let scalars = self.tables(0..=0).flat_map(|table| table.atoms.clone());
        cells.into_iter().flat_map(at).chain(scalars).collect()
    }

    /// Parts about the cells that the obligation reads come first, and small ones before large.
    pub fn excluding(
        &self,
        bad: &BadState,
        terms: &[Expr],
        relevant: &FxHashSet<Cell>,
        is_new: &dyn Fn(&Part) -> bool,
    ) -> Option<Part> {
        let indices: indexmap::IndexSet<Expr> =
            terms.iter().filter_map(|term| bad.value(term)).map(Expr::int).collect();
        let indices: Vec<Expr> = indices.into_iter().collect();
        [(0..=2, Some(relevant)), (0..=2, None), (3..=3, None)].into_iter().find_map(
            |(arities, among)| {
                let views: Vec<(&Table, Differences)> = self
                    .tables(arities)
                    .flat_map(|table| {
                        tuples(&indices, table.ranges.len(), true)
                            .into_iter()
                            .map(move |at| (table, at))
                    })
                    .filter_map(|(table, at)| Some((table, self.view(table, bad, &at, among)?)))
                    .collect();
                (1..=MAX_LITERALS).find_map(|size| {
                    views.iter().find_map(|(table, view)| {
                        let accept = |cube: &[usize]| {
                            let parts = [true, false]
                                .map(|widely| self.part(table, view.state(), cube, widely));
                            parts
                                .into_iter()
                                .find(|part| self.uses_all_variables(part) && is_new(part))
                        };
                        view.cube(size, &mut EFFORT.clone(), &accept)
                    })
                })
            },
        )
    }

    fn uses_all_variables(&self, part: &Part) -> bool {
        let variables = self.system.variables(part.ranges.len());
        variables.iter().all(|x| self.system.symbols.mentions(&part.body, &|var, _| var == x))
    }

    fn view<'t>(
        &self,
        table: &'t Table,
        bad: &BadState,
        at: &[Expr],
        among: Option<&FxHashSet<Cell>>,
    ) -> Option<Differences<'t>> {
        if table.ranges.iter().zip(at).any(|(range, index)| bad.value(&range.has(index)) != Some(1))
        {
            return None;
        }
        let variables = self.system.variables(at.len());
        let bound: Vec<(Var, i128)> =
            variables.iter().zip(at).filter_map(|(x, at)| x.as_var().zip(at.as_int())).collect();
        let truths: Vec<_> = table
            .atoms
            .iter()
            .map(|atom| evaluate(atom, &|var| bad.read(var, &bound, among)))
            .collect();
        let state = row_of(truths.iter().map(|truth| *truth == Some(1)));
        Differences::new(table, state, &row_of(truths.iter().map(Option::is_some)))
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

    /// The negation of a cube. `widely` lets it cover all the points of a thread that the samples
    /// allow.
    fn part(&self, table: &Table, state: &[u64], cube: &[usize], widely: bool) -> Part {
        let mut cube = cube.to_vec();
        cube.sort_unstable();
        let denied = |bit: &usize| table.atoms[*bit].signed(!has(state, *bit));
        let widened =
            cube.iter().find_map(|bit| self.point_in(&table.atoms[*bit])).filter(|_| widely);
        let body = match widened {
            None => any_of(cube.iter().map(denied).collect()),
            Some((point, family)) => {
                cube.retain(|bit| table.atoms[*bit].args().first() != Some(&point));
                let is_at = |number: &i128| {
                    table.atoms.iter().position(|atom| *atom == point.equals(&Expr::int(*number)))
                };
                let agreeing: Vec<_> = table
                    .rows
                    .iter()
                    .filter(|row| cube.iter().all(|bit| has(row, *bit) == has(state, *bit)))
                    .collect();
                let is_seen = |number: &i128| {
                    is_at(number).is_some_and(|bit| agreeing.iter().any(|row| has(row, bit)))
                };
                let seen: Vec<i128> =
                    self.system.points(family).into_iter().filter(is_seen).collect();
                Expr::or(
                    cube.iter().map(denied).chain([self.system.is_among(family, &point, &seen)]),
                )
            }
        };
        Part { ranges: table.ranges.clone(), distinct: true, body }
    }
}
