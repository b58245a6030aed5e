//! Decides a claim about one program: first its safety clauses, then each liveness clause.

use std::collections::BTreeMap;

use super::invariant::Engine;
use super::system::{Sets, System};
use super::traces::{Tracer, shortened};
use super::{hints, liveness, modular};
use crate::certificate::{
    Counterexample, Failure, Lemmas, LocationProof, Obligation, Proof, Setting, Verdict, Warning,
};
use crate::logic::{Expr, Op, Sort, Value};
use crate::model::{Goal, Model, Property};
use crate::semantics::with_picks;
use crate::solver::{Budget, GiveUp};

/// Solver calls for the questions that are not needed for the verdict.
const SIDE_EFFORT: usize = 20_000;

/// IC3 is not asked for a shortest trace if the one at hand is longer than this.
const MAX_FRAMES: usize = 300;

pub fn decide(
    model: &Model,
    property: &Property,
    budget: &Budget,
    warnings: &mut Vec<Warning>,
) -> Result<Verdict, GiveUp> {
    let setting = Setting::new(model, property)?;
    let has_sets = setting.cells.iter().any(|var| var.sort == Sort::Set);
    match attempt(&setting, Sets::Pointwise, budget, warnings) {
        // One element did not stand for all the others, as the model compares sets.
        Err(GiveUp::Invalid(_)) if has_sets => {
            warnings.clear();
            attempt(&setting, Sets::Whole, budget, warnings)
        }
        other => other,
    }
}

fn attempt(
    setting: &Setting,
    sets: Sets,
    budget: &Budget,
    warnings: &mut Vec<Warning>,
) -> Result<Verdict, GiveUp> {
    let system = System::new(setting, sets)?;
    let mut engine = Engine::new(&system, &[], budget)?;
    if engine.space.starts.is_empty() {
        Lemmas::new(&setting.domain, budget).establish(&[&setting.pre], &Expr::bool(false))?;
        return Ok(Verdict::Vacuous("no start state satisfies the precondition".into()));
    }
    let (duties, bad) = violations(&system);
    let suggested = hints::formulas(&system);
    engine.mine(
        &[bad.clone(), suggested.iter().map(|(formula, _)| formula.clone()).collect()].concat(),
    );
    warnings.extend(hints::adopt(&mut engine, &suggested, SIDE_EFFORT)?);
    if let Some(counterexample) = counterexample(&system, &mut engine, &duties, &bad)? {
        return refuted(setting, counterexample);
    }
    setting.replayable()?;
    warnings.extend(never_finishes(&system, &mut engine));
    let mut invariant = engine.invariant(&bad)?;
    if let Some(proof) = modular::prove(&system, &invariant, engine.has_struggled(), budget)? {
        return Ok(Verdict::Proved(Box::new(Proof::Modular(proof))));
    }

    let mut proofs = BTreeMap::new();
    for (index, clause) in
        setting.property.clauses.iter().enumerate().filter(|(_, clause)| clause.goal.is_liveness())
    {
        let watched = System::new(setting, sets)?.watching(&clause.goal);
        match liveness::decide(&watched, index, &mut invariant, budget)? {
            Ok(mut proof) => {
                proof.pending = lifted(&system, &proof.pending)?;
                proofs.insert(index, proof);
            }
            Err(lasso) => return refuted(setting, lasso),
        }
    }
    let proof = LocationProof::validated(setting, lifted(&system, &invariant)?, proofs, budget)?;
    Ok(Verdict::Proved(Box::new(Proof::Locations(proof))))
}

fn refuted(setting: &Setting, counterexample: Counterexample) -> Result<Verdict, GiveUp> {
    counterexample
        .validate(setting.model, setting.property)
        .map_err(|error| GiveUp::Invalid(error.to_string()))?;
    Ok(Verdict::Refuted(counterexample))
}

/// The safety obligations and their negations. Those about states come first, as their traces are
/// a step shorter, and then faults.
pub fn violations(system: &System) -> (Vec<(Failure, Obligation)>, Vec<Expr>) {
    let setting = system.setting;
    let mut duties: Vec<_> =
        setting.faultless().into_iter().map(|obligation| (Failure::Fault, obligation)).collect();
    for (index, clause) in setting.property.clauses.iter().enumerate() {
        duties.extend(
            setting
                .obligations(&clause.goal)
                .into_iter()
                .map(|obligation| (Failure::Clause(index), obligation)),
        );
    }
    duties.sort_by_key(|(_, obligation)| obligation.edge.is_some());
    let parts = |duty: (Failure, Obligation)| {
        system
            .plain(&duty.1.formula)
            .conjuncts()
            .into_iter()
            .map(move |part| (duty.clone(), part.not()))
    };
    duties.into_iter().flat_map(parts).unzip()
}

fn counterexample(
    system: &System,
    engine: &mut Engine,
    duties: &[(Failure, Obligation)],
    bad: &[Expr],
) -> Result<Option<Counterexample>, GiveUp> {
    for (index, clause) in system.setting.property.clauses.iter().enumerate() {
        if let Some(start) =
            engine.start_in(&system.plain(&system.setting.at_once(&clause.goal)).not())?
        {
            let trace = Tracer::new(system, &start)?.trace;
            return Ok(Some(Counterexample::Finite {
                trace,
                failure: Failure::Clause(index),
                shortest: true,
            }));
        }
    }
    let sampled = |engine: &mut Engine| {
        let broken = engine.sampled(bad);
        let nearest = |wanted: &dyn Fn(usize) -> bool| {
            let (at, path) =
                engine.space.path_to(|at| broken.get(&at).is_some_and(|index| wanted(*index)))?;
            Some((broken[&at], path))
        };
        let any = nearest(&|_| true)?;
        Some(
            nearest(&|index| duties[index].1.edge.is_none())
                .filter(|state| state.1.steps.len() <= any.1.steps.len())
                .unwrap_or(any),
        )
    };
    let Some((index, path)) =
        sampled(engine).map_or_else(|| engine.reach(bad, usize::MAX), |found| Ok(Some(found)))?
    else {
        return Ok(None);
    };
    let exhaustive = engine.space.is_exhaustive()
        && !bad.iter().any(Expr::reads_input)
        && engine.knows_all_starts()?
        && engine.space.explore_until(
            |point| bad.iter().any(|formula| system.holds(formula, point)),
            SIDE_EFFORT,
        );
    let nearest = if exhaustive {
        sampled(engine)
    } else {
        (path.steps.len() <= MAX_FRAMES)
            .then(|| engine.shortest(bad, SIDE_EFFORT).ok().flatten())
            .flatten()
    };
    let shortest = nearest.is_some();
    let (index, mut path) = nearest.unwrap_or((index, path));
    let picks = engine.picks_at(path.last(), &bad[index])?;
    if !shortest {
        path = shortened(system, path, &with_picks(&bad[index], &picks));
    }
    let mut tracer = Tracer::new(system, &path.points[0])?;
    tracer.follow(&path)?;
    let (failure, obligation) = &duties[index];
    obligation.edge.map(|edge| tracer.take(edge, &picks)).transpose()?;
    Ok(Some(Counterexample::Finite { trace: tracer.trace, failure: *failure, shortest }))
}

fn never_finishes(system: &System, engine: &mut Engine) -> Option<Warning> {
    let post = system
        .setting
        .property
        .clauses
        .iter()
        .find(|clause| matches!(clause.goal, Goal::Post(_)))?;
    let finished = system.setting.graph.finished();
    let never = !engine.space.points.iter().any(|point| system.holds(&finished, point))
        && matches!(engine.reach(&[finished], SIDE_EFFORT), Ok(None));
    never.then(|| Warning {
        message: "the program can never finish, so this postcondition says nothing".into(),
        span: post.span,
    })
}

/// Restates each clause about the spare element for all the integers that it stands for.
pub fn lifted(system: &System, clauses: &[Expr]) -> Result<Vec<Expr>, GiveUp> {
    if system.sets == Sets::Whole {
        return Ok(clauses.to_vec());
    }
    let (named, spare) = system.domain.named_and_spare();
    let lift = |clause: &Expr| {
        let mut options = clause.disjuncts().to_vec();
        for element in spare.iter().map(|element| Expr::int(*element)) {
            let about = |option: &Expr| {
                option.unsigned().0.op() == Some(Op::Member)
                    && option.unsigned().0.args()[0] == element
            };
            let (members, others): (Vec<Expr>, Vec<Expr>) = options.into_iter().partition(about);
            let sets = |sign| {
                members
                    .iter()
                    .map(Expr::unsigned)
                    .filter(move |m| m.1 == sign)
                    .map(|m| m.0.args()[1].clone())
            };
            let inside = sets(false).reduce(|a, b| Expr::binary(Op::Inter, &a, &b));
            let outside = sets(true).fold(Value::set(named.iter().copied()).to_expr(), |a, b| {
                Expr::binary(Op::Union, &a, &b)
            });
            options = others
                .into_iter()
                .chain(inside.map(|inside| Expr::binary(Op::Subset, &inside, &outside)))
                .collect();
        }
        Expr::or(options)
    };
    let mut all: Vec<Expr> = Vec::new();
    for clause in clauses.iter().map(lift) {
        if !all.contains(&clause) {
            all.push(clause);
        }
    }
    Ok(all)
}
