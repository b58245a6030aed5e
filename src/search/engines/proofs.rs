//! From an invariant for the safety clauses to a validated proof of the whole claim.

use std::collections::BTreeMap;

use tracing::{debug, debug_span};

use super::listing::or_cheaper;
use crate::certificate::diagram::CheckedDiagram;
use crate::certificate::solver::GiveUp;
use crate::certificate::{Invariant, Liveness, LocationProof, Proof, Setting};
use crate::language::logic::meter::Ticks;
use crate::search::config::kernel::{LEAST_PATIENCE, MOST_PATIENCE, PATIENCE_PER_ARC};
use crate::search::facts::{Clauses, Fact};
use crate::search::lifting::lifted;
use crate::search::liveness::{self, Decision, Explored};
use crate::search::modular;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::System;
use crate::search::task::{Finding, Task};
use crate::system::model::Goal;

pub struct FromClauses;

impl Engine<Task<'_>, Finding> for FromClauses {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        // The table gives it no turn while nothing is pending.
        while let Some((found, _)) = board.facts().pending.first().cloned() {
            match by_clauses(task, &found) {
                Ok(Finding::Proved(proof)) => {
                    return Ok(Ending::Found(Finding::Proved(or_cheaper(task, board, proof))));
                }
                Ok(finding) => return Ok(Ending::Found(finding)),
                Err(GiveUp::Invalid(reason)) if task.abstracts_sets() => {
                    return Ok(Ending::Found(Finding::ComparesSets(reason)));
                }
                Err(timeout @ GiveUp::Timeout(_)) => return Err(timeout),
                Err(reason) => {
                    debug!(%reason, "no proof comes of these clauses");
                    board.share(Fact::Rejected(reason));
                }
            }
        }
        Ok(Ending::Retired)
    }
}

pub struct FromDiagram;

impl Engine<Task<'_>, Finding> for FromDiagram {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        let Some((diagram, found_at)) = board.facts().diagram.clone() else {
            return Ok(Ending::Retired);
        };
        let proof = or_cheaper(task, board, by_diagram(task, &diagram)?);
        // Clauses make a proof that people can read, and that costs the kernel less.
        let wanted = PATIENCE_PER_ARC.saturating_mul(diagram.work() as Ticks);
        let patience = wanted.clamp(LEAST_PATIENCE, MOST_PATIENCE + found_at / 4);
        Ok(Ending::Fallback(Finding::Proved(proof), patience))
    }
}

/// The indices of the liveness clauses, with their goals.
fn liveness_goals<'a>(setting: &Setting<'a>) -> impl Iterator<Item = (usize, &'a Goal)> + use<'a> {
    let goals = setting.property.clauses.iter().map(|clause| &clause.goal);
    goals.enumerate().filter(|(_, goal)| goal.is_liveness())
}

/// The rules for rankings know of one refuge only.
fn can_be_ranked(setting: &Setting) -> Result<(), GiveUp> {
    match liveness_goals(setting).any(|(_, goal)| matches!(goal, Goal::Settles(_))) {
        true => Err(GiveUp::Unsupported(
            "the formula has several recurrence conditions, so all states have to be listed".into(),
        )),
        false => Ok(()),
    }
}

fn by_clauses(task: &Task, found: &Clauses) -> Result<Finding, GiveUp> {
    can_be_ranked(task.system.setting)?;
    let (Task { system, budget, .. }, mut clauses) = (task, found.clauses.clone());
    system.setting.replayable()?;
    let narrowed = (!found.narrowing.is_empty())
        .then(|| System::narrowed(system.setting, system.sets, &found.narrowing))
        .transpose()?;
    let system = narrowed.as_ref().unwrap_or(system);
    if let Some(proof) = modular::prove(system, &clauses, found.were_hard, budget)? {
        return Ok(Finding::Proved(Proof::Modular(proof)));
    }
    let mut proofs = BTreeMap::new();
    for (index, goal) in liveness_goals(system.setting) {
        let _span = debug_span!("liveness", clause = index).entered();
        let watched = system.afresh()?.watching(goal);
        match liveness::decide(&watched, index, &mut clauses, budget)? {
            Decision::Proved(mut proof) => {
                proof.pending = lifted(system, &proof.pending);
                proofs.insert(index, proof);
            }
            Decision::Refuted(lasso) => return Ok(Finding::Lasso(lasso)),
        }
    }
    let invariant = [system.narrowed_ranges(), lifted(system, &clauses)].concat();
    validated(task, Invariant::Clauses(invariant), proofs).map(Finding::Proved)
}

fn by_diagram(task: &Task, diagram: &CheckedDiagram) -> Result<Proof, GiveUp> {
    let system = task.system;
    can_be_ranked(system.setting)?;
    system.setting.replayable()?;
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
        validated(task, Invariant::Diagram(diagram.clone()), proofs)
    };
    if open.is_empty() {
        return validated(task, Invariant::Diagram(diagram.clone()), proofs);
    }
    match Explored::surveyed(system).map(|surveyed| by_plans(&surveyed)) {
        Some(result @ (Ok(_) | Err(GiveUp::Timeout(_)))) => return result,
        Some(Err(_)) => debug!("the survey has overlooked a state, so all are listed"),
        None => {}
    }
    by_plans(&Explored::new(system)?)
}

fn validated(
    task: &Task,
    invariant: Invariant,
    liveness: BTreeMap<usize, Liveness>,
) -> Result<Proof, GiveUp> {
    let _span = debug_span!("validate").entered();
    LocationProof::validated(task.system.setting, invariant, liveness, task.budget)
        .map(Proof::Locations)
}
