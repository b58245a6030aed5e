//! Bounds on numbers that are copied into each other and grow by constants: none is larger than all
//! the steps so far could have made it.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use crate::language::logic::{Expr, Linear, Op, Sort, Time};
use crate::search::every::ranks::distance;
use crate::search::every::samples::Samples;
use crate::search::every::symbols::{
    ArrayId, Quantifier, Range, Symbol, conditional, indicator, less, minus, plus,
};
use crate::search::every::system::{Edge, EdgeKind, Loop, System};

/// An edge may store a cell of `source`, plus `amount`, in `target`.
struct Shift<'a> {
    edge: &'a Edge,
    target: ArrayId,
    source: ArrayId,
    amount: i128,
}

/// The bounds for all but the `explained` variables, and those of the loops that they count.
pub fn bounds(system: &System, samples: &Samples, explained: &IndexSet<Expr>) -> Vec<Expr> {
    let (shifts, mut classes) = (shifts(system), UnionFind::new(system.arrays.len()));
    shifts.iter().for_each(|shift| _ = classes.union(shift.target.0, shift.source.0));
    let is_local =
        |id| (0..system.families.len()).any(|family| system.locals(family).contains(&id));
    let is_open =
        |id: &ArrayId| !is_local(*id) && !explained.contains(&system.any_cell(*id, Time::Now));
    let mut roots =
        Vec::from_iter(system.numbers().into_iter().filter(is_open).map(|id| classes.find(id.0)));
    roots.sort_unstable();
    roots.dedup();
    let mut found = Vec::new();
    for (root, sign) in roots.into_iter().flat_map(|root| [(root, 1), (root, -1)]) {
        let members = Vec::from_iter(system.array_ids().filter(|id| classes.find(id.0) == root));
        let own =
            shifts.iter().filter(|it| members.contains(&it.target) && it.amount.signum() == sign);
        let grown = own.into_iter().try_fold(Linear::default(), |sum, shift| {
            sum.plus(
                shift.amount.checked_abs()?,
                &Linear::of(&times_taken(system, &shifts, shift.edge)?)?,
            )
        });
        if let Some(grown) = grown.filter(|grown| !grown.terms.is_empty()) {
            found.extend(of_class(system, samples, &members, sign, &grown).unwrap_or_default());
        }
    }
    if !found.is_empty() {
        found.extend(system.loops.iter().map(|each| counter_range(system, each)));
        let rounds = system.edges.iter().filter(|edge| edge.kind == EdgeKind::Round);
        found.extend(rounds.filter_map(|round| rounds_left(system, &shifts, round)));
    }
    found
}

fn shifts<'a>(system: &'a System) -> Vec<Shift<'a>> {
    let mut all = Vec::new();
    for edge in system.edges.iter().filter(|edge| !edge.is_dead()) {
        for (target, new) in edge.updates.iter().filter(|(_, new)| new.sort() == Sort::Int) {
            let mut pending = vec![new];
            while let Some(value) = pending.pop() {
                if value.op() == Some(Op::Ite) {
                    pending.extend(&value.args()[1..]);
                } else if let Some(Linear { terms, constant }) = Linear::of(value)
                    && let [(cell, 1)] = &terms[..]
                    && let Some(Symbol::Cell { array, .. }) =
                        cell.as_var().map(|it| system.symbols.get(it))
                {
                    all.push(Shift { edge, target: *target, source: array, amount: constant });
                }
            }
        }
    }
    all
}

/// Each member, times `sign`, is at most `grown` plus the least constant that the samples allow.
fn of_class(
    system: &System,
    samples: &Samples,
    members: &[ArrayId],
    sign: i128,
    grown: &Linear,
) -> Option<Vec<Expr>> {
    let (total, mut slack) = (grown.to_expr(), i128::MIN);
    for instance in &samples.instances {
        for at in instance.faultless() {
            let (layout, state) = (&instance.layout, instance.state(at));
            let cells =
                members.iter().flat_map(|id| layout.offsets(*id).map(|k| layout.position(*id, k)));
            let most = cells.map(|position| sign * state[position]).max()?;
            slack = slack.max(most.checked_sub(instance.frame(system, at).value(&total))?);
        }
    }
    let limit = grown.offset(slack)?.to_expr();
    let bound = |id: &ArrayId| {
        let holds = |index: &Expr| {
            let cell = system.own_cell(*id, Time::Now, index);
            if sign > 0 { cell.at_most(&limit) } else { Expr::int(0).at_most(&plus(&cell, &limit)) }
        };
        match &system.array(*id).indices {
            Some(range) => system.symbols.quantify(Quantifier::Forall, range, holds),
            None => holds(&Expr::int(0)),
        }
    };
    Some(members.iter().map(bound).collect())
}

/// How often all threads together may have taken the edge. None unless at most one loop is around
/// it, and that loop counts.
fn times_taken(system: &System, shifts: &[Shift], edge: &Edge) -> Option<Expr> {
    let (symbols, family, from) = (&system.symbols, &system.families[edge.family], edge.points().0);
    let point = system.point(edge.family, &edge.mover);
    let is_past = |at: i128| less(&Expr::int(at), &point);
    let last_of = |head| last_point(system, edge.family, head);
    let fors =
        system.loops.iter().filter(|it| it.family == edge.family && it.points.contains(&from));
    let heads = system
        .edges_of(edge.family)
        .filter(|it| it.kind == EdgeKind::Round)
        .map(|it| it.points().0);
    let heads = heads.filter(|head| (*head..=last_of(*head)).contains(&from));
    let own = match (&Vec::from_iter(fors)[..], &Vec::from_iter(heads)[..]) {
        ([], []) if !family.is_single => {
            let has_passed = |index: &Expr| system.of_thread(edge.family, index, &is_past(from));
            return Some(symbols.count(&family.indices, has_passed));
        }
        ([], []) => indicator(&is_past(from)),
        ([each], []) => {
            let so_far =
                plus(&minus(&system.counters[0], &each.range.lo), &indicator(&is_past(from)));
            let all = conditional(
                &each.range.lo.at_most(&each.range.hi),
                &each.range.size(),
                &Expr::int(0),
            );
            let begun = conditional(&is_past(*each.points.last()?), &all, &so_far);
            conditional(&is_past(each.points[0] - 1), &begun, &Expr::int(0))
        }
        ([], [head]) => {
            let last = last_of(*head);
            let (counter, first) = loop_counter(system, shifts, edge.family, *head..=last)?;
            let is_between = |at: i128| {
                if at < last {
                    indicator(&Expr::and([is_past(at), is_past(last).not()]))
                } else {
                    Expr::int(0)
                }
            };
            let cell = system.own_cell(counter.target, Time::Now, &edge.mover);
            let rounds =
                if counter.amount > 0 { minus(&cell, &first) } else { minus(&first, &cell) };
            let so_far =
                minus(&plus(&rounds, &is_between(from)), &is_between(counter.edge.points().0));
            conditional(&is_past(head - 1), &Linear::of(&so_far)?.to_expr(), &Expr::int(0))
        }
        _ => return None,
    };
    let of_thread = |index: &Expr| system.of_thread(edge.family, index, &own);
    Some(match family.is_single {
        true => of_thread(&Expr::int(0)),
        false => symbols.quantify(Quantifier::Sum, &family.indices, of_thread),
    })
}

/// That of the body of the `while` whose test is at `head`.
fn last_point(system: &System, family: usize, head: i128) -> i128 {
    let back = system.edges_of(family).map(Edge::points).filter(|it| it.1 == head);
    back.map(|it| it.0).max().unwrap_or(head)
}

/// The test of a `while` that counts holds until the counter steps, and the counter goes no further
/// than it takes to fail the test.
fn rounds_left(system: &System, shifts: &[Shift], round: &Edge) -> Option<Expr> {
    let (head, point) = (round.points().0, system.point(round.family, &round.mover));
    let (counter, first) =
        loop_counter(system, shifts, round.family, head..=last_point(system, round.family, head))?;
    let (left, zero) = (distance(&round.test.as_ref()?.holds)?, Expr::int(0));
    let is_first = system.own_cell(counter.target, Time::Now, &round.mover).equals(&first);
    let is_inside = Range::new(Expr::int(head + 1), counter.edge.from[0].clone()).has(&point);
    let own = Expr::and([
        is_inside.implies(&less(&zero, &left)),
        Expr::int(head).at_most(&point).implies(&Expr::or([is_first, zero.at_most(&left)])),
    ]);
    Some(system.of_all(round.family, |index| system.of_thread(round.family, index, &own)))
}

/// The step by which a local counts the rounds of the `while` at these points, and its first value.
fn loop_counter<'s, 'a>(
    system: &System,
    shifts: &'s [Shift<'a>],
    family: usize,
    points: std::ops::RangeInclusive<i128>,
) -> Option<(&'s Shift<'a>, Expr)> {
    let locals = system.locals(family);
    let counter = shifts.iter().find(|shift| {
        let is_inside = shift.edge.family == family && points.contains(&shift.edge.points().0);
        is_inside
            && shift.amount.abs() == 1
            && shift.source == shift.target
            && locals.contains(&shift.target)
    })?;
    let cell = system.own_cell(counter.target, Time::Now, &counter.edge.mover);
    let is_fixed = |value: &Expr| {
        !system.symbols.mentions(value, &|_, symbol| matches!(symbol, Symbol::Cell { .. }))
    };
    let first = system.assignments.iter().find(|(place, value)| *place == cell && is_fixed(value));
    Some((counter, first.map_or(Expr::int(0), |(_, value)| value.clone())))
}

/// The variable of a `for` lies in its range, or just beyond it between two rounds.
fn counter_range(system: &System, each: &Loop) -> Expr {
    let counter = &system.counters[each.register - 1];
    let (lo, hi) = (&each.range.lo, &each.range.hi);
    let not_beyond = Expr::or([counter.at_most(lo), counter.at_most(&plus(hi, &Expr::int(1)))]);
    system.of_all(each.family, |index| {
        let is_among =
            |points| system.is_among(each.family, &system.point(each.family, index), points);
        let at_head =
            is_among(&each.points[..1]).implies(&Expr::and([lo.at_most(counter), not_beyond]));
        let inside = is_among(&each.points[1..]).implies(&each.range.has(counter));
        system.of_thread(each.family, index, &Expr::and([at_head, inside]))
    })
}
