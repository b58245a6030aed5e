//! Facts that, once true, stay true in a tail.

use std::collections::BTreeMap;

use super::plan::{Planner, View};
use super::ranks;
use crate::certificate::Tail;
use crate::language::logic::components;
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Sort, Time, Value};
use crate::search::system::one_of;

/// Stable facts that hold in some of the view's points and not in all.
pub fn stable(planner: &Planner, tail: &Tail, view: &View) -> Vec<Expr> {
    let mut found: Vec<(Expr, Vec<bool>)> = Vec::new();
    for fact in candidates(planner, tail, view).into_iter().flat_map(|fact| [fact.not(), fact]) {
        let truths = planner.truths(&fact);
        spend(Work::Link, view.points.len());
        if view.links.iter().any(|link| truths[link.from] && !truths[link.to]) {
            continue;
        }
        let sides: Vec<bool> =
            view.points.iter().map(|point| truths[*point] == truths[view.points[0]]).collect();
        if sides.contains(&false) && found.iter().all(|(_, known)| *known != sides) {
            found.push((fact, sides));
        }
    }
    if found.is_empty() {
        return table(planner, view).into_iter().collect();
    }
    found.into_iter().map(|(fact, _)| fact).collect()
}

fn candidates(planner: &Planner, tail: &Tail, view: &View) -> Vec<Expr> {
    let (graph, system) = (planner.graph, planner.system);
    // A thread is about to leave by an edge that is never taken.
    let untaken = (0..graph.edges.len()).filter(|edge| tail.edges.binary_search(edge).is_err());
    let mut facts: Vec<Expr> = untaken.map(|edge| graph.edges[edge].guard.clone()).collect();
    facts.push(tail.settled.clone());
    tail.settled.walk(&mut |part| facts.extend(part.is_atom().then(|| part.clone())));
    // Where a thread stays.
    for thread in 0..graph.threads.len() {
        let mut homes: BTreeMap<usize, Vec<i128>> = BTreeMap::new();
        planner
            .residences(tail, thread)
            .into_iter()
            .zip(0..)
            .for_each(|(home, at)| homes.entry(home).or_default().push(at));
        facts.extend(homes.values().map(|locations| {
            one_of(graph.counter(thread), graph.counter_range(thread), locations)
        }));
    }
    facts.extend(ranks::falling(planner, tail, view).iter().map(|rank| Expr::int(0).at_most(rank)));
    for edge in &graph.edges {
        for expr in edge.updates.values().chain([&edge.guard]) {
            expr.walk(&mut |part| {
                facts.extend((part.is_atom() && !part.reads_input()).then(|| part.clone()))
            });
        }
    }
    for var in &system.setting.cells {
        let cell = Expr::var(*var);
        facts.extend((var.sort == Sort::Bool).then(|| cell.clone()));
        if var.sort == Sort::Set {
            facts.extend(
                system
                    .domain
                    .named_and_spare()
                    .0
                    .iter()
                    .map(|element| cell.has(&Expr::int(*element))),
            );
            facts.push(cell.is(&Value::set([])));
        }
        facts.extend(
            system
                .small(*var)
                .iter()
                .flat_map(|range| range.lo..=range.hi)
                .map(|n| cell.equals(&Expr::int(n))),
        );
    }
    facts
}

/// The last resort where the states are finitely many: the later half of the view's components, as
/// a decision tree.
fn table(planner: &Planner, view: &View) -> Option<Expr> {
    let component =
        components(planner.space.points.len(), view.links.iter().map(|link| (link.from, link.to)));
    let mut numbers: Vec<usize> = view.points.iter().map(|point| component[*point]).collect();
    numbers.sort_unstable();
    numbers.dedup();
    let middle =
        *numbers.get(numbers.len() / 2).filter(|_| numbers.len() > 1 && planner.tabulates)?;
    separate(
        planner,
        &view.points.iter().map(|point| (*point, component[*point] < middle)).collect::<Vec<_>>(),
    )
}

/// A formula that has the given truth at each point.
pub fn separate(planner: &Planner, points: &[(usize, bool)]) -> Option<Expr> {
    if points.iter().all(|(_, truth)| *truth == points[0].1) {
        return Some(Expr::bool(points[0].1));
    }
    let system = planner.system;
    let other = points.iter().find(|(_, truth)| *truth != points[0].1)?;
    let (a, b) = (&planner.space.points[points[0].0], &planner.space.points[other.0]);
    let differing = system
        .vars
        .iter()
        .filter(|var| var.time == Time::Now && a[system.slot(**var)] != b[system.slot(**var)]);
    let test =
        |var: &crate::language::logic::Var| match (&a[system.slot(*var)], &b[system.slot(*var)]) {
            (Value::Int(x), Value::Int(y)) => Some(Expr::var(*var).at_most(&Expr::int(*x.min(y)))),
            (Value::Bool(_), _) => Some(Expr::var(*var)),
            (Value::Set(x), Value::Set(y)) => {
                Some(Expr::var(*var).has(&Expr::int(*x.symmetric_difference(y).next()?)))
            }
            _ => None,
        };
    let halves = |test: &Expr| -> (Vec<_>, Vec<_>) {
        let truths = planner.truths(test);
        spend(Work::Link, points.len());
        points.iter().partition(|(point, _)| truths[*point])
    };
    let impurity = |half: &[(usize, bool)]| {
        let trues = half.iter().filter(|(_, truth)| *truth).count();
        1000 * trues * (half.len() - trues) / half.len().max(1)
    };
    let test = differing.filter_map(test).min_by_key(|test| {
        let (yes, no) = halves(test);
        impurity(&yes) + impurity(&no)
    })?;
    let (yes, no) = halves(&test);
    Some(Expr::or([
        Expr::and([test.clone(), separate(planner, &yes)?]),
        Expr::and([test.not(), separate(planner, &no)?]),
    ]))
}
