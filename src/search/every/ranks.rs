//! Guesses at how many more rounds of its loops a thread can start.

use super::samples::{Instance, Link, Samples};
use super::symbols::{Symbol, conditional, falls, indicator, less, minus, plus};
use super::system::{Edge, EdgeKind, Loop, System};
use crate::language::logic::{Expr, Op, Sort, Time};

/// By family, over the hole for the thread's index; none for a family without a `while`. None at
/// all if some `while` does not count.
pub fn of_all_loops(system: &System, samples: &Samples) -> Option<Vec<Option<Expr>>> {
    let of_family = |family| {
        let ranks =
            of_each_while(system, samples, family).into_iter().collect::<Option<Vec<_>>>()?;
        Some(ranks.into_iter().reduce(|a, b| plus(&a, &b)))
    };
    (0..system.families.len()).map(of_family).collect()
}

/// The sum of the ranks of those loops that count, `for` loops included.
pub fn of_counting_loops(system: &System, samples: &Samples, family: usize) -> Option<Expr> {
    let fors = system.loops.iter().filter(|it| it.family == family && it.register == 1);
    let fors = fors.map(|each| of_for(system, each));
    let fors = fors.filter(|rank| is_borne_out(system, samples, family, rank, None));
    let whiles = of_each_while(system, samples, family).into_iter().flatten();
    whiles.chain(fors).reduce(|a, b| plus(&a, &b))
}

fn of_each_while(system: &System, samples: &Samples, family: usize) -> Vec<Option<Expr>> {
    let mut edges: Vec<&Edge> = system.edges.iter().filter(|edge| edge.family == family).collect();
    edges.sort_by_key(|edge| edge.points());
    let rank = |round: &&Edge| {
        let rank = of_while(system, &edges, round)?;
        is_borne_out(system, samples, family, &rank, Some(round)).then_some(rank)
    };
    edges.iter().filter(|edge| edge.kind == EdgeKind::Round).map(rank).collect()
}

/// Whether no sampled step raises the rank above 0, and each along `round` lowers it.
fn is_borne_out(
    system: &System,
    samples: &Samples,
    family: usize,
    rank: &Expr,
    round: Option<&Edge>,
) -> bool {
    let (hole, after) = (system.symbols.hole(), system.next(rank));
    let (stays, lowered) = (less(rank, &after).not(), falls(rank, &after));
    let allows = |instance: &Instance, link: &Link| {
        let frame = instance.across(system, link);
        let is_round = |edge: usize| round.is_some_and(|it| std::ptr::eq(it, &system.edges[edge]));
        let mover = link.mover.filter(|(edge, _)| is_round(*edge)).map(|(_, index)| index);
        instance.layout.offsets(system.families[family].registers[0]).all(|index| {
            frame.with(&hole, index, || match mover == Some(index) {
                true => frame.holds(&lowered),
                false => frame.holds(&stays) || frame.value(&after) <= 0,
            })
        })
    };
    samples.instances.iter().all(|one| one.some_links().all(|link| allows(one, link)))
}

fn positive(number: &Expr) -> Expr {
    conditional(&less(&Expr::int(0), number), number, &Expr::int(0))
}

fn of_for(system: &System, each: &Loop) -> Expr {
    let hole = system.symbols.hole();
    let from = |first: &Expr| {
        let rounds = plus(&minus(&each.range.hi, first), &Expr::int(1));
        positive(&system.of_thread(each.family, &hole, &rounds))
    };
    let point = system.point(each.family, &hole);
    let is_before = |end: i128| less(&point, &Expr::int(end));
    let (head, last) = (each.points[0], each.points[each.points.len() - 1]);
    let later = conditional(&is_before(last + 1), &from(&system.counters[0]), &Expr::int(0));
    conditional(&is_before(head), &from(&each.range.lo), &later)
}

/// A number that is positive while the test holds.
pub fn distance(test: &Expr) -> Option<Expr> {
    match (test.op()?, test.args()) {
        (Op::Lt, [a, b]) => Some(minus(b, a)),
        (Op::Le, [a, b]) => Some(plus(&minus(b, a), &Expr::int(1))),
        (Op::And, parts) => parts.iter().find_map(distance),
        (Op::Not, [equation]) => match (equation.op()?, equation.args()) {
            (Op::Eq, [a, b]) if b.as_int() == Some(0) => Some(a.clone()),
            (Op::Eq, [a, b]) if a.sort() == Sort::Int => Some(minus(b, a)),
            _ => None,
        },
        _ => None,
    }
}

/// The distance, less one from the start of a round until the step that shortens it.
fn of_while(system: &System, edges: &[&Edge], round: &Edge) -> Option<Expr> {
    let (distance, (head, first)) = (distance(&round.test.as_ref()?.holds)?, round.points());
    let changes = |edge: &Edge| {
        let is_written = |_: &Expr, symbol: &Symbol| match symbol {
            Symbol::Cell { array, .. } => edge.updates.contains_key(array),
            _ => false,
        };
        system.symbols.mentions(&distance, &is_written)
    };
    let mut pending = vec![first];
    for edge in edges.iter().filter(|edge| !changes(edge) && edge.points().1 != head) {
        if pending.contains(&edge.points().0) && !pending.contains(&edge.points().1) {
            pending.push(edge.points().1);
        }
    }
    pending.sort_unstable();
    let hole = system.symbols.hole();
    let positive = |expr: &Expr| positive(&system.of_thread(round.family, &hole, expr));
    let point = system.point(round.family, &hole);
    let rank = Expr::binary(
        Op::Sub,
        &positive(&distance),
        &indicator(&system.is_among(round.family, &point, &pending)),
    );
    // Before the step that sets the counter, the rank is what that step will make it.
    let Some(setting) = edges.iter().rfind(|edge| edge.points().0 < head && changes(edge)) else {
        return Some(rank);
    };
    let initial = positive(&system.after(&setting.updates, Time::Now, &distance));
    Some(conditional(&point.at_most(&setting.from[0]), &initial, &rank))
}
