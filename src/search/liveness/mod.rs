//! Liveness. A refutation is planned on the sampled states, as if there were no others. The
//! invariant search then proves what the plan assumed, or supplies a state that it overlooked.

mod components;
mod divergence;
mod facts;
mod lasso;
mod plan;
mod ranks;

use rustc_hash::FxHashSet;

use super::hints;
use super::invariant::Engine;
use super::system::System;
use crate::certificate::{Counterexample, Liveness, Step};
use crate::logic::Expr;
use crate::solver::{Budget, GiveUp};

const MAX_PLANS: usize = 300;
/// A sample of this size no longer doubles when a plan fails.
const MAX_DOUBLED: usize = 20_000;
/// Solver calls for one obligation over unbounded integers, before its step is given up.
const EFFORT: usize = 40_000;

/// A proof of the clause with this index, or a lasso. `invariant` gains what the proof needs.
pub fn decide(
    system: &System,
    clause: usize,
    invariant: &mut Vec<Expr>,
    budget: &Budget,
) -> Result<Result<Liveness, Counterexample>, GiveUp> {
    let (setting, goal) = (system.setting, &system.setting.property.clauses[clause].goal);
    let start = Liveness { pending: Vec::new(), steps: Vec::new() }.start(setting, goal);
    let watch = system.watch.map_or(Expr::bool(true), Expr::var);
    let mut engine = Engine::new(system, invariant, budget)?;
    let hints: Vec<Expr> =
        hints::formulas(system).into_iter().map(|(formula, _)| formula).collect();
    engine.sample_more(0, 2_000)?;
    engine.mine(
        &goal
            .formulas()
            .into_iter()
            .map(|formula| system.plain(formula))
            .chain(hints.clone())
            .collect::<Vec<_>>(),
    );
    engine.adopt(&hints)?;

    let (mut banned, mut proved, mut sampling) = (Vec::<Step>::new(), FxHashSet::default(), 4_000);
    let effort = if system.domain.is_finite() { usize::MAX } else { EFFORT };
    // Whether sampling has run out of new steps, so that the reachable states seem to be finitely many.
    let mut complete = false;
    'plans: for attempt in 0..MAX_PLANS {
        let mut planner = plan::Planner::new(system, &engine.space, &banned, budget);
        planner.tabulates |= complete;
        let view = planner.whole().within(&planner, &Expr::and([watch.clone(), start.formula()]));
        if let Some(lasso) = lasso::find(&planner, &view, clause)? {
            return Ok(Err(lasso));
        }
        let Some(steps) = planner.close(start.clone(), view.clone())? else {
            if let Some(lasso) = (!system.domain.is_finite())
                .then(|| divergence::find(&planner, &view, clause))
                .flatten()
            {
                return Ok(Err(lasso));
            }
            let known = engine.space.links.len();
            engine.sample_more(16, sampling)?;
            if engine.space.links.len() == known {
                if std::mem::replace(&mut complete, true) {
                    break;
                }
                continue;
            }
            sampling *= 4;
            if sampling > if system.domain.is_finite() { 4_000_000 } else { 64_000 } {
                break;
            }
            continue;
        };
        let mut demands = Vec::new();
        start.clone().obligations(setting, &steps, &mut demands);
        let bad: Vec<Expr> = demands
            .iter()
            .map(|(_, demand)| system.plain(&Expr::and([watch.clone(), demand.not()])))
            .collect();
        for ((step, _), formula) in demands
            .iter()
            .zip(&bad)
            .filter(|(_, formula)| !proved.contains(*formula))
            .collect::<Vec<_>>()
        {
            match engine.reach(std::slice::from_ref(formula), effort) {
                Ok(None) => drop(proved.insert(formula.clone())),
                Ok(Some((_, path))) => {
                    let last = engine.space.add(&path);
                    engine.space.explore(vec![last], 200);
                    // Where plans keep failing, one overlooked state at a time would take too long.
                    if attempt >= 2
                        && system.domain.is_finite()
                        && engine.space.points.len() < MAX_DOUBLED
                    {
                        engine.sample_more(
                            engine.space.starts.len().min(500),
                            engine.space.points.len(),
                        )?;
                    }
                    continue 'plans;
                }
                Err(GiveUp::Effort(_)) => {
                    banned.push((*step).clone());
                    continue 'plans;
                }
                Err(reason) => return Err(reason),
            }
        }
        let mut pending = Vec::new();
        for clause in engine.invariant(&bad)? {
            let options = clause.disjuncts();
            let rest =
                Expr::or(options.iter().filter(|option| *option.unsigned().0 != watch).cloned());
            if options.contains(&watch.not()) { pending.push(rest) } else { invariant.push(rest) }
        }
        return Ok(Ok(Liveness { pending, steps }));
    }
    Err(GiveUp::Unsupported("the search found neither a ranking nor a fair cycle".into()))
}
