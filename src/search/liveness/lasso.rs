//! Fair cycles among the sampled states.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::{Planner, View};
use crate::certificate::Counterexample;
use crate::certificate::solver::GiveUp;
use crate::language::logic::components;
use crate::language::logic::{Value, Var};
use crate::search::fairness;
use crate::search::space::{Link, route};
use crate::search::traces::lasso;
use crate::system::model::{FAULT, Fairness};
use crate::system::semantics::graph::Location;

pub fn find(
    planner: &Planner,
    view: &View,
    clause: usize,
) -> Result<Option<Counterexample>, GiveUp> {
    let mut fair = Vec::new();
    fair_components(planner, view, &mut fair);
    let home: BTreeMap<usize, &View> =
        fair.iter().flat_map(|part| part.points.iter().map(move |point| (*point, part))).collect();
    let settled = planner.settled(clause);
    let is_entry = |point: usize| home.contains_key(&point) && !settled[point];
    let Some((entry, stem)) = planner.space.path_to(is_entry) else {
        return Ok(None);
    };
    let links = cycle(planner, home[&entry], entry)
        .ok_or(GiveUp::Invalid("a fair component has no fair cycle".into()))?;
    let cycle = planner.space.path(entry, &links);

    lasso(planner.system, &stem, &cycle, clause).map(Some)
}

/// Whether a fair computation can stay in the view, and break the clause with this index there.
pub fn exists(planner: &Planner, view: &View, clause: usize) -> bool {
    let mut fair = Vec::new();
    fair_components(planner, view, &mut fair);
    let settled = planner.settled(clause);
    fair.iter().flat_map(|part| &part.points).any(|point| !settled[*point])
}

/// The locations at which a thread can move in the point.
fn movable(planner: &Planner, point: usize) -> BTreeSet<Location> {
    let (graph, system, point) = (planner.graph, planner.system, &planner.space.points[point]);
    let open = |location: &Location| {
        graph.leaving(*location).any(|edge| {
            let read = |var: Var| {
                if var == FAULT { Value::Bool(false) } else { point[system.slot(var)].clone() }
            };
            graph.edges[edge].guard.holds(&read) != Ok(false)
        })
    };
    (0..graph.threads.len()).map(|thread| system.location(thread, point)).filter(open).collect()
}

/// The locations that a computation through these points and links owes a step and never leaves.
pub fn neglected(planner: &Planner, points: &[usize], links: &[Link]) -> BTreeSet<Location> {
    let each = points.iter().map(|point| movable(planner, *point));
    let left = links.iter().filter_map(|link| Some(planner.graph.edges.get(link.transition)?.from));
    fairness::neglected(planner.fairness(), each, left)
}

/// The environment may stutter, so a single point counts as a cycle.
fn fair_components(planner: &Planner, view: &View, fair: &mut Vec<View>) {
    let local: rustc_hash::FxHashMap<usize, usize> = view.points.iter().copied().zip(0..).collect();
    let component = components(
        view.points.len(),
        view.links.iter().map(|link| (local[&link.from], local[&link.to])),
    );
    let mut parts = vec![
        View { points: Vec::new(), links: Vec::new() };
        component.iter().max().map_or(0, |last| last + 1)
    ];
    view.points
        .iter()
        .zip(&component)
        .for_each(|(point, number)| parts[*number].points.push(*point));
    for link in
        view.links.iter().filter(|link| component[local[&link.from]] == component[local[&link.to]])
    {
        parts[component[local[&link.from]]].links.push(*link);
    }
    for part in parts {
        let owed = neglected(planner, &part.points, &part.links);
        if owed.is_empty() {
            fair.push(part);
        } else if planner.fairness() == Fairness::Strong && part.points.len() > 1 {
            let calm: BTreeSet<usize> = part
                .points
                .iter()
                .copied()
                .filter(|point| movable(planner, *point).is_disjoint(&owed))
                .collect();
            fair_components(planner, &part.keeping(|point| calm.contains(&point)), fair);
        }
    }
}

/// A short fair cycle through `entry`: it goes on to serve one neglected location at a time.
fn cycle(planner: &Planner, part: &View, entry: usize) -> Option<Vec<Link>> {
    let leaving = planner.space.successors(&part.links);
    let mut links: Vec<Link> = Vec::new();
    loop {
        let at = links.last().map_or(entry, |link| link.to);
        let closed = [links.clone(), route(&leaving, &[at], |point| point == entry)?.1].concat();
        let points: Vec<usize> = closed.iter().map(|link| link.to).chain([entry]).collect();
        let Some(owed) = neglected(planner, &points, &closed).pop_first() else {
            return Some(closed);
        };
        let serving = |point: usize| {
            leaving[point].iter().find(|link| {
                let edge = planner.graph.edges.get(link.transition);
                edge.is_some_and(|edge| fairness::serves(planner.fairness(), edge.from, owed))
            })
        };
        let excused =
            |point: usize| fairness::excuses(planner.fairness(), &movable(planner, point), owed);
        links.extend(route(&leaving, &[at], |point| serving(point).is_some() || excused(point))?.1);
        links.extend(serving(links.last().map_or(entry, |link| link.to)));
    }
}
