//! From a way to a bad state to a counterexample that is as short as can cheaply be had.

use tracing::debug;

use super::config::SIDE_EFFORT;
use crate::certificate::solver::GiveUp;
use crate::certificate::{Counterexample, Failure};
use crate::language::logic::Expr;
use crate::search::config::traces::{MAX_FRAMED_CELLS, MAX_FRAMES};
use crate::search::explicit::Violation;
use crate::search::hazards::Hazards;
use crate::search::invariant::Prover;
use crate::search::system::{Path, System};
use crate::search::traces::{Tracer, shortened};
use crate::system::semantics::{Picks, with_picks};

/// A start state in which a program that is `skip` breaks a postcondition.
pub fn at_once(system: &System, prover: &mut Prover) -> Result<Option<Counterexample>, GiveUp> {
    for (index, clause) in system.setting.property.clauses.iter().enumerate() {
        let demand = system.setting.at_once(&clause.goal);
        if !demand.is_true()
            && let Some(start) = prover.start_in(&system.plain(&demand).not())?
        {
            let path = Path::starting_at(start);
            return traced(system, &path, (Failure::Clause(index), None), &Picks::new(), true)
                .map(Some);
        }
    }
    Ok(None)
}

/// The nearest hazard in the prover's sample.
pub fn sampled(prover: &mut Prover, hazards: &Hazards) -> Option<(usize, Path)> {
    let broken = prover.sampled(&hazards.bad);
    let nearest = |wanted: &dyn Fn(usize) -> bool| {
        let (at, path) =
            prover.space.path_to(|at| broken.get(&at).is_some_and(|index| wanted(*index)))?;
        Some((broken[&at], path))
    };
    let any = nearest(&|_| true)?;
    let state = nearest(&|index| hazards.failures[index].1.is_none());
    Some(state.filter(|state| state.1.steps.len() <= any.1.steps.len()).unwrap_or(any))
}

/// The prover is made only if the trace may be shortened.
pub fn explored<'a>(
    system: &System,
    prover: impl FnOnce() -> Result<Prover<'a>, GiveUp>,
    hazards: &Hazards,
    violation: Violation,
) -> Result<Counterexample, GiveUp> {
    let Violation { path, failure, step, shortest } = violation;
    let picks = step.as_ref().map_or_else(Picks::new, |step| system.picks(step));
    let edge = step.map(|step| step.transition);
    let fits = |index: &usize| {
        hazards.failures[*index] == (failure, edge)
            && system.holds(&with_picks(&hazards.bad[*index], &picks), path.last())
    };
    let is_final = shortest || system.is_huge();
    match (0..hazards.failures.len()).take_while(|_| !is_final).find(fits) {
        Some(index) => reached(system, &mut prover()?, hazards, index, path),
        None => traced(system, &path, (failure, edge), &picks, shortest),
    }
}

/// The path leads to the hazard with this index.
pub fn reached(
    system: &System,
    prover: &mut Prover,
    hazards: &Hazards,
    index: usize,
    path: Path,
) -> Result<Counterexample, GiveUp> {
    let picks = prover.picks_at(path.last(), &hazards.bad[index])?;
    let path = shortened(system, path, &with_picks(&hazards.bad[index], &picks));
    match nearest(system, prover, hazards, path.steps.len()) {
        Some((index, path)) => {
            let picks = prover.picks_at(path.last(), &hazards.bad[index])?;
            traced(system, &path, hazards.failures[index], &picks, true)
        }
        None => traced(system, &path, hazards.failures[index], &picks, false),
    }
}

/// A shortest path to any hazard, given that one has this length, if little work finds it.
fn nearest(
    system: &System,
    prover: &mut Prover,
    hazards: &Hazards,
    length: usize,
) -> Option<(usize, Path)> {
    let bad = &hazards.bad;
    let is_bad = |point: &_| bad.iter().any(|formula| system.holds(formula, point));
    let mut search = || {
        let explores = prover.space.is_exhaustive() && !bad.iter().any(Expr::reads_input);
        if explores && prover.knows_all_starts()? && prover.space.explore_until(is_bad, SIDE_EFFORT)
        {
            return Ok(sampled(prover, hazards));
        }
        let is_costly = length > MAX_FRAMES || system.vars.len() > MAX_FRAMED_CELLS;
        // Much of a trace on store buffers is draining them, which IC3 is slow to rule out.
        let is_costly = is_costly || system.setting.model.buffering.is_some();
        if is_costly { Ok(None) } else { prover.shortest(bad, SIDE_EFFORT) }
    };
    search().unwrap_or_else(|reason| {
        debug!(%reason, "the trace is not shown to be shortest");
        None
    })
}

fn traced(
    system: &System,
    path: &Path,
    (failure, edge): (Failure, Option<usize>),
    picks: &Picks,
    shortest: bool,
) -> Result<Counterexample, GiveUp> {
    let mut tracer = Tracer::new(system, &path.points[0])?;
    tracer.follow(path)?;
    if let Some(edge) = edge {
        tracer.take(edge, picks)?;
    }
    Ok(Counterexample::Finite { trace: tracer.trace, failure, shortest })
}
