//! Rankings that count how often a thread can still take an edge.
//!
//! An edge may lie on a cycle of its thread's locations, but on none of the thread's states. A
//! thread that is held up in the third round of a loop over levels never starts the loop again.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::plan::{Planner, View};
use crate::certificate::{Step, Tail};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Sort, Var, components};
use crate::search::config::liveness::{MAX_LAP_CELLS, MAX_RANKING};
use crate::search::space::{Link, Space};
use crate::search::system::{Point, System};

/// One thread's part of the sampled states.
pub struct Locals {
    /// The cells with a range that no one else writes, and then the thread's counter.
    cells: Vec<Var>,
    /// The values that these cells have together.
    states: IndexSet<Vec<i128>, FxBuildHasher>,
    /// By point: the index of its values.
    of_point: Vec<usize>,
}

impl Locals {
    /// By thread.
    pub fn of_each(system: &System, space: &Space) -> Vec<Locals> {
        let threads = 0..system.setting.graph.threads.len();
        threads.map(|thread| Locals::new(system, space, thread)).collect()
    }

    fn new(system: &System, space: &Space, thread: usize) -> Locals {
        let graph = &system.setting.graph;
        let is_own = |at: usize| system.mover(at) == Some(thread);
        spend(Work::LinkChange, space.points.len());
        let is_local = |var: &Var| {
            let writes = |at: &usize| system.transitions[*at].updates.contains_key(var);
            let writers = Vec::from_iter((0..system.transitions.len()).filter(writes));
            let is_finite = var.sort == Sort::Bool || system.domain.range(*var).is_some();
            is_finite && !writers.is_empty() && writers.into_iter().all(is_own)
        };
        let own = system.setting.cells.iter().copied().filter(is_local).take(MAX_LAP_CELLS);
        let cells = Vec::from_iter(own.chain([graph.counter(thread)]));
        let values =
            |point: &Point| cells.iter().map(|it| point[system.slot(*it)].number()).collect();
        let mut states = IndexSet::default();
        let of_point = space.points.iter().map(|it| states.insert_full(values(it)).0).collect();
        Locals { cells, states, of_point }
    }

    /// The indices of the cells that a ranking may read, the fewest first.
    fn choices(&self) -> impl Iterator<Item = Vec<usize>> {
        let counter = self.cells.len() - 1;
        let pairs = (0..counter).flat_map(move |b| (0..b).map(move |a| vec![a, b, counter]));
        (0..counter).map(move |a| vec![a, counter]).chain(pairs)
    }

    /// For each transition that lies on no cycle of these cells' values: a term that it lowers, and
    /// that no move raises.
    fn rankings(&self, moves: &[Link], columns: &[usize]) -> Vec<(usize, Expr)> {
        let mut rows = IndexSet::<Vec<i128>, FxBuildHasher>::default();
        let mut row = |state: usize| {
            rows.insert_full(columns.iter().map(|at| self.states[state][*at]).collect()).0
        };
        let between = |it: &Link| Link { from: row(it.from), to: row(it.to), ..*it };
        let mut moves = Vec::from_iter(moves.iter().map(between));
        let component = components(rows.len(), moves.iter().map(|it| (it.from, it.to)));
        moves.sort_by_key(|it| component[it.from]);

        let cyclic = moves.iter().filter(|it| component[it.from] == component[it.to]);
        let cyclic = BTreeSet::from_iter(cyclic.map(|it| it.transition));
        let all = BTreeSet::from_iter(moves.iter().map(|it| it.transition));
        let cells = Vec::from_iter(columns.iter().map(|at| self.cells[*at]));
        let ranking = |counted: &usize| {
            let mut laps = vec![0; rows.len()];
            for Link { from, transition, to } in &moves {
                let further = laps[component[*to]] + i128::from(transition == counted);
                laps[component[*from]] = further.max(laps[component[*from]]);
            }
            let table = rows.iter().zip(&component).map(|(row, at)| (&row[..], laps[*at]));
            (*counted, term(&cells, table.collect()))
        };
        all.difference(&cyclic).map(ranking).collect()
    }
}

/// A conditional that has the table's value at each row. There must be a row.
fn term(cells: &[Var], table: Vec<(&[i128], i128)>) -> Expr {
    let Some((cell, others)) = cells.split_first() else { return Expr::int(table[0].1) };
    let mut groups = BTreeMap::<i128, Vec<_>>::new();
    for (row, value) in table {
        groups.entry(row[0]).or_default().push((&row[1..], value));
    }
    let mut branches =
        Vec::from_iter(groups.into_iter().rev().map(|(n, it)| (n, term(others, it))));
    branches.dedup_by(|a, b| a.1 == b.1);
    let at_most = |n: i128| match cell.sort {
        Sort::Bool => Expr::var(*cell).not(),
        _ => Expr::var(*cell).at_most(&Expr::int(n)),
    };
    let (_, highest) = branches.remove(0);
    branches.iter().fold(highest, |rest, (n, branch)| Expr::ite(&at_most(*n), branch, &rest))
}

/// The shortest such ranking of the first thread that has one.
pub fn step(planner: &Planner, tail: &Tail, view: &View) -> Option<Step> {
    planner.locals.iter().enumerate().find_map(|(thread, locals)| {
        let is_own = |at: usize| planner.system.mover(at) == Some(thread);
        if locals.cells.len() == 1 || !tail.edges.iter().any(|edge| is_own(*edge)) {
            return None;
        }
        spend(Work::Link, view.links.len());
        let moves = view.links.iter().filter_map(|link| {
            let (from, to) = (locals.of_point[link.from], locals.of_point[link.to]);
            let transition = link.transition;
            (from != to || is_own(transition)).then_some(Link { from, transition, to })
        });
        let mut moves = Vec::from_iter(FxHashSet::from_iter(moves));
        moves.sort_unstable();
        let as_step = |(dropped, rank): (usize, Expr)| Step::Rank {
            rank,
            kept: tail.edges.iter().copied().filter(|edge| *edge != dropped).collect(),
        };
        locals.choices().find_map(|columns| {
            let mut found = locals.rankings(&moves, &columns);
            found.retain(|(dropped, rank)| is_own(*dropped) && rank.size() <= MAX_RANKING);
            found.sort_by_key(|(_, rank)| rank.size());
            found.into_iter().map(as_step).find(|step| !planner.is_banned(step))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::logic::{Time, Value};

    const CELLS: [Var; 2] = [
        Var { cell: 0, time: Time::Now, sort: Sort::Bool },
        Var { cell: 1, time: Time::Now, sort: Sort::Int },
    ];

    #[test]
    fn only_a_transition_on_no_cycle_gets_a_ranking_and_it_counts_that_transition() {
        let states = [[0, 0], [0, 1], [1, 0], [1, 1], [1, 2]];
        let moves = [(0, 7, 1), (1, 8, 0), (1, 9, 2), (2, 7, 3), (3, 8, 2), (3, 9, 4)];
        let moves = moves.map(|(from, transition, to)| Link { from, transition, to });
        let listed = states.iter().map(|state| state.to_vec()).collect();
        let locals = Locals { cells: CELLS.into(), states: listed, of_point: Vec::new() };
        let [(9, rank)] = &locals.rankings(&moves, &[0, 1])[..] else { panic!("not just 9") };
        let value = |state: [i128; 2]| {
            rank.eval(&|var| Value::of_number(var.sort, state[var.cell])).unwrap().number()
        };
        assert_eq!(states.map(value), [2, 2, 1, 1, 0]);
    }
}
