//! Decides a claim about one program: first its safety clauses, then each liveness clause.

use std::collections::BTreeMap;
use std::sync::Arc;

use tracing::{debug, debug_span};

use super::lifting::lifted;
use super::liveness::{Decision, Explored};
use super::progress::Progress;
use super::safety::{Finding, Portfolio};
use super::system::{Sets, System};
use super::{liveness, modular, straight};
use crate::certificate::diagram::Diagram;
use crate::certificate::{
    Counterexample, Invariant, Lemmas, Liveness, LocationProof, Proof, Setting, Verdict, Warning,
};
use crate::logic::{Expr, Sort};
use crate::model::{Goal, Model, Property};
use crate::solver::{Budget, GiveUp, Limit};

/// Solver calls for one liveness clause, where all states may be explored instead.
const LIVENESS_EFFORT: usize = 60_000;

/// These proofs name each cell, and the kernel's time grows faster than their number.
const MAX_CELLS: usize = 2_000;

/// What a search has to tell, however it ends.
#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<Warning>,
    pub progress: Progress,
}

pub fn decide(
    model: &Model,
    property: &Property,
    budget: &Budget,
    notes: &mut Notes,
) -> Result<Verdict, GiveUp> {
    match search(&Setting::new(model, property)?, budget, notes)? {
        Verdict::Proved(_) if model.cell_count() > MAX_CELLS => {
            Err(GiveUp::Limit(Limit::KernelWork))
        }
        verdict => Ok(verdict),
    }
}

/// The proof by a diagram of the reachable states, however easy another would be.
#[cfg(test)]
pub fn prove_by_diagram(model: &Model, property: &Property, budget: &Budget) -> Option<Verdict> {
    let (setting, mut progress) = (Setting::new(model, property).ok()?, Progress::default());
    let system = System::new(&setting, Sets::Pointwise).ok()?;
    let mut portfolio = Portfolio::new(&system, budget, &mut progress).ok()??;
    let Ok(Finding::Diagram(diagram)) = portfolio.last_resort(GiveUp::Effort) else { return None };
    let rest = by_diagram(&system, diagram, budget).ok()?;
    super::witnesses::complete(model, property, rest, budget).ok()
}

fn search(setting: &Setting, budget: &Budget, notes: &mut Notes) -> Result<Verdict, GiveUp> {
    if let Some(proof) = straight::prove(setting, budget)? {
        return Ok(Verdict::Proved(Box::new(Proof::Modular(proof))));
    }
    let has_sets = setting.cells.iter().any(|var| var.sort == Sort::Set);
    match attempt(setting, Sets::Pointwise, budget, notes) {
        Err(GiveUp::Invalid(reason)) if has_sets => {
            debug!(reason, "one element does not stand for all others, as the model compares sets");
            *notes = Notes::default();
            attempt(setting, Sets::Whole, budget, notes)
        }
        other => other,
    }
}

fn attempt(
    setting: &Setting,
    sets: Sets,
    budget: &Budget,
    notes: &mut Notes,
) -> Result<Verdict, GiveUp> {
    let Notes { warnings, progress } = notes;
    let system = System::new(setting, sets)?;
    let Some(mut portfolio) = Portfolio::new(&system, budget, progress)? else {
        Lemmas::new(&setting.domain, budget).establish(&[&setting.pre], &Expr::bool(false))?;
        return Ok(Verdict::Vacuous("no start state satisfies the precondition".into()));
    };
    warnings.extend(portfolio.adopt_hints()?);
    let finding = portfolio.run()?;
    if !matches!(finding, Finding::Refuted(_)) {
        setting.replayable()?;
        warnings.extend(portfolio.never_finishes());
    }

    // Where a diagram can step in, the search for clauses that prove liveness is cut short at
    // first.
    let effort = if portfolio.may_list_all() { LIVENESS_EFFORT } else { usize::MAX };
    let reason = match conclude(&system, finding.clone(), effort, budget) {
        Err(reason @ (GiveUp::Limit(_) | GiveUp::Effort)) => reason,
        result => return result,
    };
    debug!(%reason, "no proof came of it, so all states are explored");
    let explored = portfolio.last_resort(reason.clone());
    match explored.and_then(|explored| conclude(&system, explored, usize::MAX, budget)) {
        Err(GiveUp::Limit(_) | GiveUp::Effort) if reason == GiveUp::Effort => {
            conclude(&system, finding, usize::MAX, budget)
        }
        result => result,
    }
}

/// Makes a verdict of what is known about the safety clauses. Each liveness clause gets `effort`.
fn conclude(
    system: &System,
    finding: Finding,
    effort: usize,
    budget: &Budget,
) -> Result<Verdict, GiveUp> {
    let setting = system.setting;
    match finding {
        Finding::Refuted(counterexample) => refuted(setting, counterexample),
        Finding::Diagram(diagram) => by_diagram(system, diagram, budget),
        Finding::Clauses { clauses, narrowing, hard } if narrowing.is_empty() => {
            by_clauses(system, clauses, hard, effort, budget)
        }
        Finding::Clauses { clauses, narrowing, hard } => {
            let narrowed = System::narrowed(setting, system.sets, &narrowing)?;
            by_clauses(&narrowed, clauses, hard, effort, budget)
        }
    }
}

/// The indices of the liveness clauses, with their goals.
fn liveness_goals<'a>(setting: &Setting<'a>) -> impl Iterator<Item = (usize, &'a Goal)> + use<'a> {
    let goals = setting.property.clauses.iter().map(|clause| &clause.goal);
    goals.enumerate().filter(|(_, goal)| goal.is_liveness())
}

fn by_clauses(
    system: &System,
    mut clauses: Vec<Expr>,
    hard: bool,
    effort: usize,
    budget: &Budget,
) -> Result<Verdict, GiveUp> {
    if let Some(proof) = modular::prove(system, &clauses, hard, budget)? {
        return Ok(Verdict::Proved(Box::new(Proof::Modular(proof))));
    }
    let mut proofs = BTreeMap::new();
    for (index, goal) in liveness_goals(system.setting) {
        let _span = debug_span!("liveness", clause = index).entered();
        let watched = system.afresh()?.watching(goal);
        match liveness::decide(&watched, index, &mut clauses, effort, budget)? {
            Decision::Proved(mut proof) => {
                proof.pending = lifted(system, &proof.pending);
                proofs.insert(index, proof);
            }
            Decision::Refuted(lasso) => return refuted(system.setting, lasso),
        }
    }
    let invariant = [system.narrowed_ranges(), lifted(system, &clauses)].concat();
    proved(system.setting, Invariant::Clauses(invariant), proofs, budget)
}

fn by_diagram(system: &System, diagram: Arc<Diagram>, budget: &Budget) -> Result<Verdict, GiveUp> {
    let at_start = |(index, goal)| Some((index, liveness::at_start(system, goal)?));
    let proofs = BTreeMap::from_iter(liveness_goals(system.setting).filter_map(at_start));
    let indices = liveness_goals(system.setting).map(|(index, _)| index);
    let open = Vec::from_iter(indices.filter(|index| !proofs.contains_key(index)));
    let by_plans = |explored: &Explored| {
        let mut proofs = proofs.clone();
        for index in &open {
            let _span = debug_span!("liveness", clause = index).entered();
            proofs.insert(*index, explored.prove(*index)?);
        }
        proved(system.setting, Invariant::Diagram(diagram.clone()), proofs, budget)
    };
    if open.is_empty() {
        return proved(system.setting, Invariant::Diagram(diagram), proofs, budget);
    }
    match Explored::surveyed(system, budget).map(|surveyed| by_plans(&surveyed)) {
        Some(result @ (Ok(_) | Err(GiveUp::Timeout(_)))) => return result,
        Some(Err(reason)) => debug!(%reason, "the survey does not settle it"),
        None => {}
    }
    by_plans(&Explored::new(system, budget)?)
}

fn proved(
    setting: &Setting,
    invariant: Invariant,
    liveness: BTreeMap<usize, Liveness>,
    budget: &Budget,
) -> Result<Verdict, GiveUp> {
    let _span = debug_span!("validate").entered();
    let proof = LocationProof::validated(setting, invariant, liveness, budget)?;
    Ok(Verdict::Proved(Box::new(Proof::Locations(proof))))
}

fn refuted(setting: &Setting, counterexample: Counterexample) -> Result<Verdict, GiveUp> {
    counterexample
        .validate(setting.model, setting.property)
        .map_err(|error| GiveUp::Invalid(error.to_string()))?;
    Ok(Verdict::Refuted(counterexample))
}
