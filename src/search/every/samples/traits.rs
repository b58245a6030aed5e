//! What tells apart two threads at one point of their code.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::language::logic::{Expr, Op, Sort, Time};
use crate::search::config::every_guessing::MAX_ATOM;
use crate::search::every::symbols::{ArrayId, Symbol};
use crate::search::every::system::{Edge, EdgeKind, FAULT, System};

/// Each has the traits of those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// The thread's Boolean locals.
    Flags,
    /// What it is about to test of its own cells, such as that it was the last to arrive.
    Tests,
    /// What it is about to test of shared cells too, such as the round of a barrier.
    Comparisons,
}

pub struct Trait {
    /// Over the hole, for the thread's index.
    pub formula: Expr,
    /// Those at which it matters.
    pub points: BTreeSet<i128>,
}

pub fn traits(system: &System, family: usize, detail: Detail) -> Vec<Trait> {
    let (hole, everywhere) = (system.symbols.hole(), BTreeSet::from_iter(system.points(family)));
    let mut own = system.locals(family);
    if detail > Detail::Flags {
        own.extend(own_cells(system, family, &own));
    }
    let flags = own.iter().filter(|id| system.array(**id).sort == Sort::Bool);
    let flag = |id: &ArrayId| Trait {
        formula: system.own_cell(*id, Time::Now, &hole),
        points: everywhere.clone(),
    };
    let mut all = Vec::from_iter(flags.map(flag));
    let tests = system.edges_of(family).flat_map(tests_of).filter(|_| detail > Detail::Flags);
    for test in IndexSet::<_>::from_iter(tests) {
        let mover = system.symbols.free("i");
        let is_foreign = |var: &Expr, symbol: &Symbol| match symbol {
            Symbol::Cell { array, offset: Some(offset), .. } => {
                !own.contains(array) || *offset != system.offset_of(*array, &mover)
            }
            Symbol::Cell { array, .. } => !own.contains(array) && detail < Detail::Comparisons,
            other => !matches!(other, Symbol::Parameter(_)) && *var != mover,
        };
        let read = own.iter().filter(|id| system.names_any(&test, &[**id].into()));
        let read = Vec::from_iter(read.copied());
        if !system.symbols.mentions(&test, &is_foreign) {
            let testing = system.edges_of(family).filter(|edge| tests_of(edge).contains(&test));
            // A test of shared cells alone matters just before a branch, as when a lock is held.
            let points = match read.is_empty() {
                true => {
                    testing.filter(|it| it.kind == EdgeKind::Test).map(|it| it.points().0).collect()
                }
                false => system.leading_to(family, testing, &read),
            };
            let formula = system.of_thread(family, &hole, &test);
            all.extend((!points.is_empty()).then_some(Trait { formula, points }));
        }
    }
    all
}

/// The shared arrays of which each thread of the family writes its own cell, and no other does.
fn own_cells(system: &System, family: usize, locals: &[ArrayId]) -> Vec<ArrayId> {
    let is_own = |id: &ArrayId| {
        let keeps_to_it = |edge: &Edge| {
            let mut cells = edge.written.iter().filter(|it| system.names_any(it, &[*id].into()));
            edge.family == family
                && cells.all(|it| *it == system.own_cell(*id, Time::Now, &edge.mover))
        };
        system.array(*id).indices.as_ref() == Some(&system.families[family].indices)
            && system.is_written(*id)
            && system.edges.iter().filter(|edge| edge.updates.contains_key(id)).all(keeps_to_it)
    };
    system.array_ids().filter(|id| !locals.contains(id) && is_own(id)).collect()
}

/// The comparisons in a formula or a term, those of two truth values included.
fn comparisons(expr: &Expr) -> Vec<Expr> {
    let mut found = Vec::new();
    expr.walk(&mut |part| {
        let is_plain = match part.op() {
            Some(Op::Eq) if !part.is_atom() => part.args().iter().all(|it| it.as_var().is_some()),
            Some(_) => part.is_atom() && part.size() <= MAX_ATOM && part.tests().is_empty(),
            None => false,
        };
        found.extend(is_plain.then(|| part.clone()));
    });
    found
}

/// The comparisons on which the effect of an edge depends.
pub fn tests_of(edge: &Edge) -> Vec<Expr> {
    let updates = edge.updates.iter().filter(|(id, _)| **id != FAULT).map(|(_, new)| new);
    edge.guard.iter().chain(updates).flat_map(comparisons).collect()
}
