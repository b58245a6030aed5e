//! The cells by which states are told apart.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Loose;
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::{FAULT, Place, Stmt, StmtKind};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Edge};

#[derive(Clone, Debug)]
pub struct Cell {
    pub var: Var,
    /// The view leaves the cell blank while this thread is at one of these locations.
    pub thread: usize,
    pub hidden_at: BTreeSet<usize>,
}

/// Cells are given by their slots, which are their indices here.
#[derive(Clone, Debug)]
pub struct View {
    pub cells: Vec<Cell>,
    pub loose: Box<Loose>,
    slots: FxHashMap<Var, usize>,
}

impl Cell {
    pub fn shown(var: Var) -> Cell {
        Cell { var, thread: 0, hidden_at: BTreeSet::new() }
    }

    /// Whether the edge takes the value of the cell from a state that shows it, and so does
    /// whatever the next state shows of it.
    fn suits(&self, graph: &Graph, edge: &Edge, is_read: bool) -> bool {
        let is_written = edge.updates.contains_key(&self.var);
        let is_needed = match moved_to(graph, edge, self.thread) {
            Some(to) => is_read || !is_written && !self.hidden_at.contains(&to),
            None => is_read || is_written,
        };
        let is_shown = |at| !self.hidden_at.contains(&at);
        !is_needed || stands_at(graph, edge, self.thread).is_some_and(is_shown)
    }

    /// Whether the edge leaves the cell blank.
    pub(super) fn is_hidden_by(&self, graph: &Graph, edge: &Edge) -> bool {
        moved_to(graph, edge, self.thread).is_some_and(|to| self.hidden_at.contains(&to))
    }
}

fn moved_to(graph: &Graph, edge: &Edge, thread: usize) -> Option<usize> {
    usize::try_from(edge.updates.get(&graph.counter(thread))?.as_int()?).ok()
}

/// Where a thread is when the edge is taken, if the edge tells.
fn stands_at(graph: &Graph, edge: &Edge, thread: usize) -> Option<usize> {
    let mut line = std::iter::once(edge.from).chain(graph.forks_above(edge.from.thread));
    match &graph.node(edge.from).action {
        Action::Join(children) if children.contains(&thread) => Some(graph.exit(thread)),
        _ => match line.find(|location| location.thread == thread) {
            Some(location) => Some(location.at),
            // A descendant that does not run waits at its start.
            None => moved_to(graph, edge, thread),
        },
    }
}

/// Adds the cells that the statement may read before it has `written` them. The kernel follows each
/// path, and so needs even a test on which no value depends.
fn add_reads(stmt: &Stmt, written: &mut BTreeSet<Var>, reads: &mut BTreeSet<Var>) {
    let mut read = |expr: &Expr| reads.extend(expr.vars().difference(written));
    match &*stmt.kind {
        StmtKind::Assign(assign) => {
            read(&assign.defined);
            for (place, value) in &assign.stores {
                read(value);
                if let Place::Element { offsets, .. } = place {
                    offsets.iter().for_each(&mut read);
                }
            }
            written.extend(assign.stores.iter().filter_map(|(place, _)| match place {
                Place::Cell(var) => Some(*var),
                Place::Element { .. } => None,
            }));
        }
        StmtKind::Seq(parts) => parts.iter().for_each(|part| add_reads(part, written, reads)),
        StmtKind::Await(guard, body) => {
            [&guard.holds, &guard.defined].into_iter().for_each(read);
            add_reads(body, written, reads);
        }
        StmtKind::If(guard, first, second) => {
            [&guard.holds, &guard.defined].into_iter().for_each(read);
            let mut otherwise = written.clone();
            add_reads(first, written, reads);
            add_reads(second, &mut otherwise, reads);
            written.retain(|var| otherwise.contains(var));
        }
        _ => {}
    }
}

/// The cells on which the claim, a test or a fault depends, directly or through other cells.
fn relevant(graph: &Graph, observed: &BTreeSet<Var>, checks: &[Vec<Expr>]) -> BTreeSet<Var> {
    let guards = graph.edges.iter().map(|edge| &edge.guard);
    let mut tests = Vec::from_iter(guards.chain(checks.iter().flatten()).cloned());
    for location in graph.locations() {
        if let Action::Act(stmt) = &graph.node(location).action {
            add_tests(stmt, &mut tests);
        }
    }
    let counters = (0..graph.threads.len()).map(|thread| graph.counter(thread));
    let mut waiting =
        Vec::from_iter(Expr::vars_of(&tests).union(observed).copied().chain(counters));
    waiting.push(FAULT);
    let mut found = BTreeSet::new();
    while let Some(var) = waiting.pop() {
        if found.insert(var) {
            spend(Work::VisitedNode, graph.edges.len());
            waiting.extend(Expr::vars_of(graph.edges.iter().filter_map(|it| it.updates.get(&var))));
        }
    }
    found
}

fn add_tests(stmt: &Stmt, tests: &mut Vec<Expr>) {
    tests.extend(stmt.kind.guard().map(|guard| guard.holds.expand_elements()));
    match &*stmt.kind {
        StmtKind::Seq(parts) => parts.iter().for_each(|part| add_tests(part, tests)),
        StmtKind::Await(_, body) => add_tests(body, tests),
        StmtKind::If(_, first, second) => {
            [first, second].into_iter().for_each(|it| add_tests(it, tests))
        }
        _ => {}
    }
}

impl View {
    /// Hides no cell that is `observed`, or that an edge needs. `checks` are by edge. A cell that
    /// is always hidden, that is loose, or on which nothing depends, is left out.
    pub(super) fn new(
        graph: &Graph,
        mut cells: Vec<Cell>,
        loose: Loose,
        observed: &BTreeSet<Var>,
        checks: &[Vec<Expr>],
    ) -> View {
        let relevant = relevant(graph, observed, checks);
        cells.retain(|it| {
            relevant.contains(&it.var.at(Time::Now)) && !loose.cells.contains(&it.var)
        });
        cells
            .iter_mut()
            .filter(|it| observed.contains(&it.var))
            .for_each(|it| it.hidden_at.clear());
        for (edge, checks) in graph.edges.iter().zip(checks) {
            let mut reads = Expr::vars_of(edge.updates.values().chain([&edge.guard]).chain(checks));
            if let Action::Act(stmt) = &graph.node(edge.from).action {
                add_reads(stmt, &mut BTreeSet::new(), &mut reads);
            }
            spend(Work::VisitedNode, cells.len());
            for cell in cells.iter_mut().filter(|cell| !cell.hidden_at.is_empty()) {
                if !cell.suits(graph, edge, reads.contains(&cell.var)) {
                    cell.hidden_at.clear();
                }
            }
        }
        cells.retain(|cell| cell.hidden_at.len() <= graph.exit(cell.thread));
        let slots = cells.iter().enumerate().map(|(slot, cell)| (cell.var, slot)).collect();
        View { cells, loose: loose.into(), slots }
    }

    pub(super) fn slot(&self, var: Var) -> Option<usize> {
        self.slots.get(&var).copied()
    }
}
