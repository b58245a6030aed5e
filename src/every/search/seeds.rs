//! The parts of the invariant with which the search starts.

use std::collections::{BTreeMap, BTreeSet};

use super::samples::{Change, Samples};
use crate::every::obligations::{Part, VARIABLES};
use crate::every::symbols::{ArrayId, Quantifier, Range, Symbol, indicator, negated};
use crate::every::system::System;
use crate::logic::{Expr, Op, Sort, Time};

/// No fault, the ranges, the hints, and the scalars that count threads.
pub fn seeds(system: &System, samples: &Samples) -> Vec<Part> {
    let counts = system.array_ids().skip(1).filter_map(|array| counting(system, samples, array));
    let points = (0..system.families.len()).map(|family| {
        let live = system.edges.iter().filter(|edge| edge.family == family && !edge.is_dead());
        let entered: BTreeSet<i128> = live.map(|edge| edge.points().1).chain([0]).collect();
        let all = Vec::from_iter(entered);
        let run = |run: &[i128]| Range::new(Expr::int(run[0]), Expr::int(run[run.len() - 1]));
        let runs: Vec<Range> = all.chunk_by(|a, b| a + 1 == *b).map(run).collect();
        system.of_all(family, |at| {
            Expr::or(runs.iter().map(|run| run.has(&system.point(family, at))))
        })
    });
    let unused = system.unused();
    let ranges = system.in_range.iter().filter(|range| !system.names_any(range, &unused));
    let stated = ranges.chain(&system.hints).cloned();
    let formulas = std::iter::once(negated(&system.fault(Time::Now)))
        .chain(points)
        .chain(stated)
        .chain(counts);
    formulas.map(|formula| opened(system, formula)).collect()
}

/// The formula with the invariant's variables for its outermost quantifiers.
fn opened(system: &System, formula: Expr) -> Part {
    let mut part = Part { ranges: Vec::new(), distinct: false, body: formula };
    for variable in system.variables(VARIABLES.len()) {
        match part.body.as_var().map(|var| system.symbols.get(var)) {
            Some(Symbol::Quantified(all)) if all.quantifier == Quantifier::Forall => {
                part.body = system.symbols.instance(&all, &variable);
                part.ranges.push(all.range);
            }
            _ => break,
        }
    }
    part
}

/// If each edge adds a fixed amount to a scalar, the scalar follows from how many threads are at
/// each point.
fn counting(system: &System, samples: &Samples, array: ArrayId) -> Option<Expr> {
    let number =
        |expr: &Expr| if expr.sort() == Sort::Bool { indicator(expr) } else { expr.clone() };
    let start =
        system.array(array).start.as_ref().filter(|_| system.array(array).indices.is_none())?;
    let (mut total, mut counts_many) = (number(start).simplified(), false);
    for (at, family) in system.families.iter().enumerate() {
        let mut points: BTreeMap<i128, Vec<i128>> = BTreeMap::new();
        for (point, amount) in amounts(system, samples, at, array)? {
            points.entry(amount).or_default().push(point);
        }
        for (amount, points) in points.into_iter().filter(|(amount, _)| *amount != 0) {
            let is_there = |index: &Expr| system.is_among(at, &system.point(at, index), &points);
            let mut count = match family.is_single {
                true => indicator(&is_there(&Expr::int(0))),
                false => system.symbols.quantify(Quantifier::Count, &family.indices, is_there),
            };
            if amount.abs() != 1 {
                count = Expr::binary(Op::Mul, &Expr::int(amount.abs()), &count);
            }
            total = match amount > 0 {
                true if total.as_int() == Some(0) => count,
                true => Expr::binary(Op::Add, &total, &count),
                false => Expr::binary(Op::Sub, &total, &count),
            };
            counts_many |= !family.is_single;
        }
    }
    counts_many.then(|| number(&system.any_cell(array, Time::Now)).equals(&total))
}

/// For each point of a family, what a thread has added to the scalar when it is there.
fn amounts(
    system: &System,
    samples: &Samples,
    family: usize,
    array: ArrayId,
) -> Option<BTreeMap<i128, i128>> {
    let mut amounts = BTreeMap::from([(0, 0)]);
    let edges =
        || system.edges.iter().zip(&samples.changes).filter(|(edge, _)| edge.family == family);
    for _ in edges() {
        for (edge, changes) in edges() {
            let ((from, to), change) = (edge.points(), changes[array.0]);
            match (amounts.get(&from).copied(), change) {
                (_, Change::Varies) => return None,
                (Some(before), Change::By(amount))
                    if *amounts.entry(to).or_insert(before + amount) != before + amount =>
                {
                    return None;
                }
                _ => {}
            }
        }
    }
    Some(amounts)
}
