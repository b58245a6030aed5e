//! Decides a claim about one program of an instance: sets the engines their task, and makes a
//! verdict of what they find.

use std::sync::{Arc, Mutex};

use tracing::{debug, debug_span};

use super::config::SIDE_EFFORT;
use super::config::kernel::MAX_NAMED_CELLS;
use super::facts::Facts;
use super::hazards::Hazards;
use super::invariant::Prover;
use super::reachability::{Reachable, ask};
use super::scheduler::{self, Account};
use super::system::{Sets, System};
use super::task::{Finding, Task};
use super::{engines, hints, progress, refutation};
use crate::certificate::solver::{Budget, GiveUp, Limit};
use crate::certificate::{Counterexample, Lemmas, Setting, Verdict, Warning};
use crate::language::logic::{Expr, Sort};
use crate::system::model::{Goal, Model, Property};

/// What a search has to tell, however it ends.
#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<Warning>,
    pub facts: Arc<Facts>,
    pub accounts: Vec<Account>,
}

pub fn decide(
    model: &Model,
    property: &Property,
    budget: &Budget,
    notes: &mut Notes,
) -> Result<Verdict, GiveUp> {
    let setting = &Setting::new(model, property)?;
    let has_sets = setting.cells.iter().any(|var| var.sort == Sort::Set);
    let verdict = match attempt(setting, Sets::Pointwise, budget, notes) {
        Err(GiveUp::Invalid(reason)) if has_sets => {
            debug!(reason, "one element does not stand for all others, as the model compares sets");
            notes.warnings.clear();
            attempt(setting, Sets::Whole, budget, notes)
        }
        other => other,
    };
    match verdict? {
        Verdict::Proved(_) if model.cell_count() > MAX_NAMED_CELLS => {
            Err(GiveUp::Limit(Limit::KernelWork))
        }
        verdict => Ok(verdict),
    }
}

fn attempt(
    setting: &Setting,
    sets: Sets,
    budget: &Budget,
    notes: &mut Notes,
) -> Result<Verdict, GiveUp> {
    let system = &System::new(setting, sets)?;
    let mut prover = debug_span!("start").in_scope(|| Prover::new(system, &[], budget))?;
    if prover.space.starts.is_empty() {
        Lemmas::new(&setting.domain, budget).establish(&[&setting.pre], &Expr::bool(false))?;
        return Ok(Verdict::Vacuous("no start state satisfies the precondition".into()));
    }
    let (hazards, located_hints) = (Hazards::of(system), hints::formulas(system));
    let hints = Vec::from_iter(located_hints.iter().map(|(formula, _)| formula.clone()));
    if !hints.is_empty() {
        prover.mine(&[&hazards.bad[..], &hints].concat());
        notes.warnings.extend(hints::adopt(system, &mut prover, &located_hints, SIDE_EFFORT)?);
    }
    if let Some(counterexample) = refutation::at_once(system, &mut prover)? {
        return refuted(setting, counterexample);
    }

    let mut facts = Facts { lemmas: prover.invariants().into(), ..Facts::default() };
    facts.widen(prover.space.ranges());
    let starts = prover.space.starts.iter().map(|at| (*prover.space.points[*at]).clone()).collect();
    let task = Task { system, budget, hazards, hints, starts, prover: Mutex::new(prover) };
    let mut race = scheduler::run(engines::for_task(&task), facts, budget);
    notes.facts = race.facts.clone();
    notes.accounts.append(&mut race.accounts);
    match race.finding.take() {
        Some(finding) => conclude(task, finding, notes),
        None => setting.replayable().and(Err(progress::reason(&race))),
    }
}

fn conclude(task: Task, finding: Finding, notes: &mut Notes) -> Result<Verdict, GiveUp> {
    let Task { system, budget, hazards, prover, .. } = task;
    let prover = || prover.into_inner().or_else(|_| Prover::new(system, &[], budget));
    let counterexample = match finding {
        Finding::Proved(proof) => {
            notes.warnings.extend(never_finishes(system, &notes.facts, prover));
            return Ok(Verdict::Proved(Box::new(proof)));
        }
        Finding::ComparesSets(reason) => return Err(GiveUp::Invalid(reason)),
        Finding::Lasso(lasso) => lasso,
        Finding::Reached(index, path) => {
            refutation::reached(system, &mut prover()?, &hazards, index, path)?
        }
        Finding::Violated(violation) => refutation::explored(system, prover, &hazards, violation)?,
    };
    refuted(system.setting, counterexample)
}

fn refuted(setting: &Setting, counterexample: Counterexample) -> Result<Verdict, GiveUp> {
    counterexample
        .validate(setting.model, setting.property)
        .map_err(|error| GiveUp::Invalid(error.to_string()))?;
    Ok(Verdict::Refuted(counterexample))
}

fn never_finishes<'a>(
    system: &System,
    facts: &Facts,
    prover: impl FnOnce() -> Result<Prover<'a>, GiveUp>,
) -> Option<Warning> {
    let Setting { property, graph, .. } = system.setting;
    let post = property.clauses.iter().find(|clause| matches!(clause.goal, Goal::Post(_)))?;
    let finishes = match facts.finishes() {
        Some(finishes) => finishes,
        None => ask(system, &mut prover().ok()?, &graph.finished(), SIDE_EFFORT) != Reachable::No,
    };
    (!finishes).then(|| Warning {
        message: "the program can never finish, so this postcondition says nothing".into(),
        span: post.span,
    })
}
