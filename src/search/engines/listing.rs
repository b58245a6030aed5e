//! The last resort for states that can be listed: a proof in which the kernel lists them too.

use std::time::Duration;

use tracing::{debug, debug_span};

use crate::certificate::Proof;
use crate::certificate::listing::{Cell, Listing, Refusal};
use crate::certificate::solver::GiveUp;
use crate::language::logic::Time;
use crate::language::logic::meter::Ticks;
use crate::search::config::listing::{
    CHEAP, LEAST_PATIENCE, MOST_PATIENCE, PATIENCE_PART, WORTH_OF_CLAUSES,
};
use crate::search::facts::Fact;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::System;
use crate::search::task::{Finding, Task};
use crate::search::usage::Usage;
use crate::system::model::FAULT;
use crate::system::semantics::graph::Location;

pub const NAME: &str = "listing-proof";

pub struct FromListing;

impl Engine<Task<'_>, Finding> for FromListing {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        let listing = match listed(task, board, task.budget.check_limit) {
            Ok(listing) => listing,
            Err(estimate) => {
                estimate.into_iter().for_each(|time| board.share(Fact::TooLongToList(time)));
                return Ok(Ending::Retired);
            }
        };
        let will_do = task.system.setting.model.is_derived() && listing.time <= CHEAP;
        if will_do || task.budget.engine == Some(NAME) {
            return Ok(Ending::Found(Finding::Proved(Proof::Listing(listing))));
        }
        let wanted = (listing.time / PATIENCE_PART).as_nanos() as Ticks;
        let patience = wanted.clamp(LEAST_PATIENCE, MOST_PATIENCE);
        Ok(Ending::Fallback(Finding::Proved(Proof::Listing(listing)), patience))
    }
}

/// The proof, or a listing if the kernel would be long at that and faster at this.
pub fn or_cheaper(task: &Task, board: &Board, proof: Proof) -> Proof {
    let time = proof.time();
    debug!(?time, "the kernel's estimate");
    if time <= CHEAP || !board.facts().may_be_finite() || task.budget.engine.is_some() {
        return proof;
    }
    let is_diagram = matches!(&proof, Proof::Locations(proof) if proof.diagram.is_some());
    let limit = if is_diagram { time } else { time / WORTH_OF_CLAUSES };
    listed(task, board, limit).map_or(proof, Proof::Listing)
}

/// The error is an estimate of the kernel's time, if that is too long and the states are known.
fn listed(task: &Task, board: &Board, limit: Duration) -> Result<Box<Listing>, Option<Duration>> {
    let facts = board.facts();
    // For a liveness clause or a guarantee the explorations keep dead cells, and count more states.
    let merged = facts.merged.iter().chain(&facts.deep).filter(|_| !Usage::keeps_all(task.system));
    let all = merged.filter(|extent| extent.is_complete).map(|extent| extent.states).min();
    let _span = debug_span!("listing").entered();
    let listing = Listing::validated(task.system.setting, cells(task.system), limit);
    match &listing {
        Ok(listing) => debug!(listing.states, listing.transitions, ?listing.time),
        Err(refusal) => debug!(%refusal, "no listing"),
    }
    listing.map(Box::new).map_err(|refusal| match refusal {
        Refusal::TooLong { states } => {
            Some(limit.mul_f64((all? as f64 / states.max(1) as f64).max(1.0)))
        }
        _ => None,
    })
}

/// Each counter stands beside its thread's own cells, so that a step changes few parts of a key.
fn cells(system: &System) -> Vec<Cell> {
    let (setting, usage) = (system.setting, Usage::by_the_program(system));
    let mut by_thread = Vec::from_iter(setting.counters().map(|it| vec![Cell::shown(it)]));
    let mut shared = vec![Cell::shown(FAULT)];
    for var in setting.cells.iter().copied() {
        let slot = system.slot(var);
        let Some(thread) = usage.owner[slot] else {
            shared.push(Cell::shown(var));
            continue;
        };
        let is_dead = |at: &usize| usage.is_dead(slot, Location { thread, at: *at });
        let hidden_at = (0..=setting.graph.exit(thread)).filter(is_dead).collect();
        by_thread[thread].push(Cell { var, thread, hidden_at });
    }
    shared.extend(setting.remembered.iter().map(|var| Cell::shown(var.at(Time::Old))));
    [shared, by_thread.concat()].concat()
}
