//! The parts of the invariant with which the search starts.

use std::collections::BTreeSet;

use super::{counting, equations, growth};
use crate::language::logic::{Expr, Op, Time};
use crate::search::every::obligations::{Part, VARIABLES};
use crate::search::every::samples::Samples;
use crate::search::every::symbols::{Quantifier, Range, negated};
use crate::search::every::system::{Array, System};

/// No fault, the points that threads can have, and the ranges of the variables.
pub fn basic(system: &System) -> Vec<Part> {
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
    let (mut left_out, mut ranges) = (system.unused(), Vec::new());
    for id in system.rows.values().flat_map(|row| &row.columns).filter(|id| left_out.insert(**id)) {
        if let Array { indices: Some(indices), values: Some(values), .. } = system.array(*id) {
            let holds = |index: &Expr| values.has(&system.own_cell(*id, Time::Now, index));
            ranges.push(system.symbols.quantify(Quantifier::Forall, indices, holds));
        }
    }
    ranges.extend(system.in_range.iter().filter(|it| !system.names_any(it, &left_out)).cloned());
    let formulas = std::iter::once(negated(&system.fault(Time::Now))).chain(points).chain(ranges);
    formulas.flat_map(|formula| opened(system, &formula)).collect()
}

/// The equations and the bounds that hold in the samples.
pub fn numeric(system: &System, samples: &Samples) -> Vec<Part> {
    let plain = equations::everywhere(system, samples);
    let mut explained = plain.iter().map(|it| it.subject.clone()).collect();
    let formulas = [
        plain.iter().filter_map(|it| it.formula(system, samples)).collect(),
        counting::equations(system, samples, &mut explained),
        growth::bounds(system, samples, &explained),
    ];
    formulas.concat().into_iter().flat_map(|formula| opened(system, &formula)).collect()
}

/// The parts that together say the formula.
pub fn opened(system: &System, formula: &Expr) -> Vec<Part> {
    let whole = || vec![Part { ranges: Vec::new(), distinct: false, body: formula.clone() }];
    below(system, &[], &Expr::bool(true), formula).unwrap_or_else(whole)
}

/// The invariant's variables take the place of each `forall` that only conjunctions and conclusions
/// lead to. None if there is no such quantifier.
fn below(system: &System, ranges: &[Range], given: &Expr, formula: &Expr) -> Option<Vec<Part>> {
    let parts = |ranges: &[Range], given: &Expr, inner: &Expr| {
        let whole =
            || vec![Part { ranges: ranges.to_vec(), distinct: false, body: given.implies(inner) }];
        below(system, ranges, given, inner).unwrap_or_else(whole)
    };
    match (formula.op(), formula.args()) {
        (Some(Op::Implies), [premise, conclusion]) => {
            below(system, ranges, &Expr::and([given.clone(), premise.clone()]), conclusion)
        }
        (Some(Op::And), all) if all.iter().any(|it| below(system, ranges, given, it).is_some()) => {
            Some(all.iter().flat_map(|inner| parts(ranges, given, inner)).collect())
        }
        _ => {
            let all = system.symbols.as_quantified(formula)?;
            let variable = system.symbols.free(VARIABLES.get(ranges.len())?);
            let inner = system.symbols.instance(&all, &variable);
            let ranges = [ranges, std::slice::from_ref(&all.range)].concat();
            (all.quantifier == Quantifier::Forall
                && (ranges.len() == 1 || system.is_open(&all.range)))
            .then(|| parts(&ranges, given, &inner))
        }
    }
}
