//! The parts of the invariant with which the search starts.

use std::collections::BTreeSet;

use super::{Reach, equations};
use crate::language::logic::{Expr, Time};
use crate::search::every::obligations::{Part, VARIABLES};
use crate::search::every::samples::Samples;
use crate::search::every::symbols::{Quantifier, Range, Symbol, negated};
use crate::search::every::system::System;

/// No fault, the ranges, the hints, and the equations that hold in the samples.
pub fn seeds(system: &System, samples: &Samples, reach: Reach) -> Vec<Part> {
    let mut equations = equations::everywhere(system, samples);
    if reach == Reach::Wide {
        equations.extend(equations::at_points(system, samples));
    }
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
        .chain(equations);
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
