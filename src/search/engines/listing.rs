//! The last resort for states that can be listed: a proof in which the kernel lists them too.

use std::time::Duration;

use tracing::{debug, debug_span};

use crate::certificate::listing::{Cell, Listing, least_time};
use crate::certificate::solver::GiveUp;
use crate::certificate::{Lemma, Proof};
use crate::language::logic::Time;
use crate::language::logic::meter::Ticks;
use crate::search::config::listing::{
    CHEAP, LEAST_PATIENCE, MAX_TIME, MOST_PATIENCE, PATIENCE_PART, PER_SYMBOL, PER_WALKED_STEP,
    WORTH_OF_CLAUSES,
};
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
        let Some(listing) = listed(task, board, MAX_TIME) else { return Ok(Ending::Retired) };
        if task.budget.engine == Some(NAME) {
            return Ok(Ending::Found(Finding::Proved(Proof::Listing(listing))));
        }
        let wanted = (listing.time / PATIENCE_PART).as_nanos() as Ticks;
        let patience = wanted.clamp(LEAST_PATIENCE, MOST_PATIENCE);
        Ok(Ending::Fallback(Finding::Proved(Proof::Listing(listing)), patience))
    }
}

/// The proof, or a listing if the kernel would be long at that and faster at this.
pub fn or_cheaper(task: &Task, board: &Board, proof: Proof) -> Proof {
    let (lemmas, walked) = match &proof {
        Proof::Locations(proof) => (&proof.lemmas, proof.walked),
        Proof::Modular(proof) => (&proof.lemmas, 0),
        _ => return proof,
    };
    let times = |price: Duration, count: usize| price.saturating_mul(count as u32);
    let time =
        times(PER_SYMBOL, lemmas.iter().map(Lemma::work).sum()) + times(PER_WALKED_STEP, walked);
    debug!(?time, "the kernel's estimate");
    if time <= CHEAP || !board.facts().may_be_finite() || task.budget.engine.is_some() {
        return proof;
    }
    let limit = if walked == 0 { time / WORTH_OF_CLAUSES } else { time };
    listed(task, board, limit).map_or(proof, Proof::Listing)
}

fn listed(task: &Task, board: &Board, limit: Duration) -> Option<Listing> {
    // For a liveness clause or a guarantee the explorations keep dead cells, and count more states.
    let known = board.facts().extents().map(|extent| extent.states).max().unwrap_or(0);
    if !Usage::keeps_all(task.system) && least_time(known) > limit {
        return None;
    }
    let _span = debug_span!("listing").entered();
    match Listing::validated(task.system.setting, cells(task.system), limit) {
        Ok(listing) => {
            debug!(listing.states, listing.transitions, ?listing.time);
            Some(listing)
        }
        Err(refusal) => {
            debug!(%refusal, "no listing");
            None
        }
    }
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
