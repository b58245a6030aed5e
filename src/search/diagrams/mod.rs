//! The reachable states as a decision diagram that the kernel can afford.

mod event;
mod forest;
mod orders;
mod ranges;
mod saturation;
mod sifting;
#[cfg(test)]
mod tests;

use forest::{DEAD, Forest};
use saturation::Saturation;
use sifting::Sifter;
use tracing::{debug, debug_span};

use super::explicit::{Explorer, start_values};
use super::system::System;
use super::usage::Usage;
use crate::certificate::diagram::{CheckedDiagram, Diagram};
use crate::certificate::solver::{Budget, GiveUp, Limit};
use crate::certificate::time::{PER_WALKED_STEP, affordable};
use crate::search::config::diagrams::{
    CHEAP, FIRST_RUN, LAST_RUN, MAX_ARCS, MAX_LEVELS, MAX_STARTS, SIFTING, SIFTING_PER_ARC,
};

/// Whether the states are lists of numbers, and neither they nor the steps too long.
pub fn applies(system: &System) -> bool {
    system.is_numeric(MAX_LEVELS)
}

/// From a complete exploration. None if the kernel's walks would be too long.
pub fn of_explored(
    system: &System,
    explorer: &Explorer,
    budget: &Budget,
) -> Option<CheckedDiagram> {
    let (usage, mut built, mut arcs) = (explorer.usage(), Vec::new(), MAX_ARCS);
    for order in orders::orders(system, usage) {
        match explorer.diagram(&order, arcs) {
            Ok(diagram) => {
                // One that is much larger will not be cheaper.
                arcs = arcs.min(3 * diagram.size());
                built.push(diagram);
            }
            Err(_) => debug!(arcs, "this order of the cells needs more"),
        }
    }
    cheapest(system, usage, built, most_work(budget))
}

/// Reaches the states without listing them. None if they or the steps do not suit that.
pub fn by_saturation(system: &System, budget: &Budget) -> Option<CheckedDiagram> {
    let usage = Usage::new(system);
    let most = most_work(budget);
    cheapest(system, &usage, vec![saturated(system, &usage, FIRST_RUN, most)?], most)
}

fn most_work(budget: &Budget) -> usize {
    affordable(budget.check_limit, PER_WALKED_STEP)
}

/// Saturates in ever longer runs, from `work` arcs on. It sifts in between, as the order of the
/// cells decides whether there is an end to it.
fn saturated(system: &System, usage: &Usage, mut work: usize, most: usize) -> Option<Diagram> {
    let mut reached = start_diagram(system, usage)?;
    loop {
        let mut run = Saturation::new(system, usage, &reached.cells, work).ok()?;
        let further = run.reachable(&reached).ok()?;
        if !run.is_cut() {
            return Some(further);
        }
        let mut sifter = Sifter::new(system, usage, &further);
        sifter.sift(SIFTING_PER_ARC * work);
        reached = sifter.diagram();
        debug!(work, arcs = further.size(), sifted = reached.size());
        if work > LAST_RUN || sifter.cost() > most {
            return None;
        }
        work += work / 3;
    }
}

/// None if the start states are too many.
fn start_diagram(system: &System, usage: &Usage) -> Option<Diagram> {
    let (order, mut all) = (orders::orders(system, usage).swap_remove(0), None);
    let mut forest = Forest::new();
    for start in start_values(system, usage, MAX_STARTS)? {
        let is_dead = |slot: usize| usage.is_dead_in(system, slot, |at| start[at]);
        let value = |slot: &usize| if is_dead(*slot) { DEAD } else { start[*slot] };
        let state = forest.path(order.iter().map(value));
        all = Some(all.map_or(state, |all| forest.union(all, state)));
    }
    Some(forest.diagram(all?, order.iter().map(|slot| system.vars[*slot]).collect()))
}

/// The best of some diagrams of the same states, sifted unless it is cheap.
fn cheapest(
    system: &System,
    usage: &Usage,
    diagrams: Vec<Diagram>,
    most: usize,
) -> Option<CheckedDiagram> {
    let lean = diagrams.iter().map(|diagram| ranges::with_ranges(system.setting, diagram));
    let sifters = lean.map(|diagram| Sifter::new(system, usage, &diagram));
    let mut sifter = sifters.min_by_key(Sifter::cost)?;
    for limit in [CHEAP.min(most), most] {
        if limit > CHEAP {
            debug_span!("sift").in_scope(|| sifter.sift(SIFTING));
        }
        let checked = CheckedDiagram::new(sifter.diagram(), system.setting, limit);
        debug!(estimate = sifter.cost(), work = ?checked.as_ref().map(CheckedDiagram::work));
        match checked {
            Ok(diagram) => return Some(diagram),
            Err(GiveUp::Limit(Limit::KernelWork)) => {}
            // A state breaks the claim, and another engine will find the way to it.
            Err(_) => break,
        }
    }
    None
}
