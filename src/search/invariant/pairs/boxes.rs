//! A short formula that tells some tuples of values from others.

use crate::language::logic::{Expr, Interval, Sort, Var};
use crate::search::system::{System, one_of};

/// An interval for each cell.
type Box = Vec<Interval>;

/// A formula over the cells that holds of the tuples `inside` and of none `outside`. It may hold of
/// any others.
pub fn separating(system: &System, cells: &[Var], inside: &[&[i128]], outside: &[&[i128]]) -> Expr {
    let whole = Box::from_iter(cells.iter().map(|var| values(system, *var)));
    let (mut left, mut options) = (inside.to_vec(), Vec::new());
    let mut candidates: Vec<Box> = Vec::new();
    for tuple in inside {
        for first in 0..cells.len() {
            let candidate = grown(tuple, first, &whole, outside);
            if !candidates.contains(&candidate) {
                candidates.push(candidate);
            }
        }
    }
    while !left.is_empty() {
        let merit = |candidate: &&Box| {
            let unbounded = candidate.iter().zip(&whole).filter(|(own, all)| own == all).count();
            (left.iter().filter(|tuple| contains(candidate, tuple)).count(), unbounded)
        };
        let Some(best) = candidates.iter().max_by_key(merit) else { break };
        left.retain(|tuple| !contains(best, tuple));
        let parts = cells.iter().zip(best).map(|(var, range)| within(system, *var, *range));
        options.push(Expr::and(parts));
    }
    Expr::or(options)
}

/// The values of a cell that has few. A Boolean is 0 or 1.
pub fn values(system: &System, var: Var) -> Interval {
    system.small(var).unwrap_or(Interval::new(0, 1))
}

/// The formula that says that the cell has one of these values.
pub fn among(system: &System, var: Var, chosen: &[i128]) -> Expr {
    match (var.sort, chosen) {
        (Sort::Bool, [only]) => Expr::var(var).signed(*only == 1),
        (Sort::Bool, _) => Expr::bool(true),
        _ => one_of(var, values(system, var), chosen),
    }
}

fn within(system: &System, var: Var, range: Interval) -> Expr {
    among(system, var, &Vec::from_iter(range.lo..=range.hi))
}

fn contains(ranges: &[Interval], tuple: &[i128]) -> bool {
    ranges.iter().zip(tuple).all(|(range, value)| range.contains(*value))
}

/// A box around the tuple that cannot grow without taking in one from `outside`. The cells take
/// turns from `first` on: to be left out altogether, and then to grow.
fn grown(tuple: &[i128], first: usize, whole: &[Interval], outside: &[&[i128]]) -> Box {
    let mut ranges = Box::from_iter(tuple.iter().map(|value| Interval::new(*value, *value)));
    let attempt = |ranges: &mut Box, cell: usize, wider: Interval| {
        let before = std::mem::replace(&mut ranges[cell], wider);
        let fits = outside.iter().all(|other| !contains(ranges, other));
        if !fits {
            ranges[cell] = before;
        }
        fits
    };
    let order = || (first..tuple.len()).chain(0..first);
    for cell in order() {
        attempt(&mut ranges, cell, whole[cell]);
    }
    for cell in order() {
        for value in (whole[cell].lo..ranges[cell].lo).chain((tuple[cell]..=whole[cell].hi).rev()) {
            let wider = ranges[cell].hull(Interval::new(value, value));
            if wider != ranges[cell] {
                attempt(&mut ranges, cell, wider);
            }
        }
    }
    ranges
}
