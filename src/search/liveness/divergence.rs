//! Fair cycles that return to the same locations with other integers, and can go on like that for
//! ever.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::lasso::neglected;
use super::plan::{Planner, View};
use crate::certificate::{Counterexample, drift};
use crate::language::logic::{Sort, Value};
use crate::search::config::divergence::{MAX_FOLLOWED, MAX_ORIGINS, MAX_TRIED, WARM_UPS};
use crate::search::space::Link;
use crate::search::system::{Path, Point, System};
use crate::search::traces::Tracer;
use crate::system::semantics::Trace;

pub fn find(planner: &Planner, view: &View, clause: usize) -> Option<Counterexample> {
    let (setting, leaving) = (planner.system.setting, planner.space.successors(&view.links));
    let settled = planner.settled(clause);
    let points = Vec::from_iter(view.points.iter().copied().filter(|point| !settled[*point]));
    let (near, far) = points.split_at(points.len().min(MAX_ORIGINS / 2));
    let origins = near.iter().chain(far.iter().step_by(2 * far.len() / MAX_ORIGINS + 1));
    let rounds = origins.flat_map(|origin| rounds(planner, &leaving, *origin));
    let runs = rounds.filter_map(|round| Some((repeated(planner, &round)?, round)));
    runs.take(MAX_TRIED).find_map(|(run, round)| {
        let stem = planner.space.path_to(|point| point == round[0].from)?.1;
        let mut lassos = WARM_UPS
            .iter()
            .filter_map(|warm_up| lasso(planner.system, &stem, &run, *warm_up, clause));
        lassos.find(|lasso| lasso.validate(setting.model, setting.property).is_ok())
    })
}

/// Whether two points differ in unbounded integers at most.
fn alike(system: &System, a: &Point, b: &Point) -> bool {
    let unbounded = |slot: usize| {
        system.vars[slot].sort == Sort::Int && system.domain.range(system.vars[slot]).is_none()
    };
    (0..a.len()).all(|slot| a[slot] == b[slot] || unbounded(slot))
}

/// The first few fair ways from `origin` to a point that is alike. A node is a point and the
/// threads that have moved.
fn rounds(planner: &Planner, leaving: &[Vec<Link>], origin: usize) -> Vec<Vec<Link>> {
    let (points, mut found) = (&planner.space.points, Vec::new());
    let mut reached: FxHashMap<(usize, u64), (Link, u64)> = FxHashMap::default();
    let mut queue = VecDeque::from([(origin, 0)]);
    while let Some((at, moved)) =
        queue.pop_front().filter(|_| reached.len() < MAX_FOLLOWED && found.len() < 3)
    {
        if at != origin && alike(planner.system, &points[origin], &points[at]) {
            let back = |(link, moved): &&(Link, u64)| reached.get(&(link.from, *moved));
            let mut links: Vec<Link> =
                std::iter::successors(reached.get(&(at, moved)), back).map(|step| step.0).collect();
            links.reverse();
            let visited: Vec<usize> = links.iter().map(|link| link.to).collect();
            found.extend(neglected(planner, &visited, &links).is_empty().then_some(links));
        }
        for link in &leaving[at] {
            let mover = planner
                .graph
                .edges
                .get(link.transition)
                .map_or(0, |edge| 1 << (edge.from.thread % 64));
            let node = (link.to, moved | mover);
            if node != (origin, 0) && !reached.contains_key(&node) {
                reached.insert(node, (*link, moved));
                queue.push_back(node);
            }
        }
    }
    found
}

/// The round again and again, if it can be repeated. The environment changes each integer by as
/// much as at first.
fn repeated(planner: &Planner, round: &[Link]) -> Option<Vec<Path>> {
    let (points, mut run) = (&planner.space.points, Vec::new());
    let mut at = (*points[round[0].from]).clone();
    for _ in 0..WARM_UPS[WARM_UPS.len() - 1] + 2 {
        let mut path = Path::starting_at(at.clone());
        for link in round {
            let mut firing = planner.space.firing(link);
            let names = &planner.system.transitions[link.transition].inputs;
            for (var, input) in names.iter().zip(&mut firing.inputs) {
                if !var.is_choice() && var.sort == Sort::Int {
                    let slot = planner.system.slot(*var);
                    let change = input.number().checked_sub(points[link.from][slot].number())?;
                    *input = Value::Int(at[slot].number().checked_add(change)?);
                }
            }
            at = planner.system.successor(link.transition, &at, &firing.inputs)?;
            path.push(firing, at.clone());
        }
        run.push(path);
    }
    Some(run)
}

/// The round after the warm-up is the cycle, and the next one shows its drift.
fn lasso(
    system: &System,
    stem: &Path,
    run: &[Path],
    warm_up: usize,
    clause: usize,
) -> Option<Counterexample> {
    let mut tracer = Tracer::new(system, &stem.points[0]).ok()?;
    let mut ends = Vec::new();
    for path in std::iter::once(stem).chain(&run[..warm_up + 2]) {
        tracer.follow(path).ok()?;
        ends.push(tracer.trace.moves.len());
    }
    let (cycle_start, end) = (ends[warm_up], ends[warm_up + 1]);
    let configs =
        tracer.trace.replay(system.setting.model, system.setting.property.program).ok()?.configs;
    let drifts = configs[cycle_start + 1..=end]
        .iter()
        .zip(&configs[end + 1..])
        .map(|(a, b)| drift(&a.state, &b.state));
    let trace = Trace { moves: tracer.trace.moves[..end].to_vec(), ..tracer.trace };
    Some(Counterexample::Lasso {
        trace,
        cycle_start,
        clause,
        drifts: drifts.collect::<Option<_>>()?,
    })
}
