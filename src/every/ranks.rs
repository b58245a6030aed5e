//! A guess at how many more rounds of its `while` loops a thread can start.

use super::symbols::{Symbol, conditional, indicator};
use super::system::{Edge, EdgeKind, System};
use crate::logic::{Expr, Op, Sort, Time};
use crate::solver::GiveUp;

/// Over the hole, for the thread's index. None if the thread has no such loop.
pub fn guess(system: &System, family: usize) -> Result<Option<Expr>, GiveUp> {
    let mut edges: Vec<&Edge> = system.edges.iter().filter(|edge| edge.family == family).collect();
    edges.sort_by_key(|edge| edge.points());
    let loops = edges.iter().filter(|edge| edge.kind == EdgeKind::Round);
    let ranks = loops.map(|round| of_loop(system, &edges, round)).collect::<Option<Vec<_>>>();
    let reason = "the proof for all values needs each `while` to count towards a bound";
    let ranks = ranks.ok_or_else(|| GiveUp::Unsupported(reason.into()))?;
    Ok(ranks.into_iter().reduce(|a, b| Expr::binary(Op::Add, &a, &b)))
}

/// A number that is positive while the test holds.
fn distance(test: &Expr) -> Option<Expr> {
    let minus = |a: &Expr, b: &Expr| Expr::binary(Op::Sub, a, b);
    match (test.op()?, test.args()) {
        (Op::Lt, [a, b]) => Some(minus(b, a)),
        (Op::Le, [a, b]) => Some(Expr::binary(Op::Add, &minus(b, a), &Expr::int(1))),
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
fn of_loop(system: &System, edges: &[&Edge], round: &Edge) -> Option<Expr> {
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
    let (hole, zero) = (system.symbols.hole(), Expr::int(0));
    let own = |expr: &Expr| system.of_thread(round.family, &hole, expr);
    let positive =
        |expr: &Expr| conditional(&Expr::binary(Op::Lt, &zero, &own(expr)), &own(expr), &zero);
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
