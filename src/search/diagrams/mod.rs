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
use crate::certificate::diagram::{Diagram, MAX_WORK};
use crate::solver::{Budget, GiveUp, Limit};

/// The algorithms recurse once for each cell.
const MAX_CELLS: usize = 2_000;
/// The most arcs in a diagram, before it is sifted.
const MAX_ARCS: usize = 600_000;
/// The most start states for saturation.
const MAX_STARTS: usize = 50_000;
/// A diagram that asks no more of the kernel is taken as it is.
const CHEAP: usize = 60_000;
/// The arcs that sifting may move: at the end, and for each arc of a run of saturation.
const SIFTING: usize = 100_000_000;
const SIFTING_PER_ARC: usize = 10;
/// The work in one run of saturation. Memory sets the limit.
const FIRST_RUN: usize = 50_000;
const LAST_RUN: usize = 20_000_000;

/// Whether the states are lists of numbers, and neither they nor the steps too long.
pub fn applies(system: &System) -> bool {
    system.is_numeric(MAX_CELLS)
}

/// From a complete exploration. None if the kernel's walks would be too long.
pub fn of_explored(
    system: &System,
    explorer: &Explorer,
    budget: &Budget,
) -> Result<Option<Diagram>, GiveUp> {
    let (usage, mut built, mut arcs) = (Usage::new(system), Vec::new(), MAX_ARCS);
    for order in orders::orders(system, &usage) {
        match explorer.diagram(&order, arcs, budget) {
            Ok(diagram) => {
                // One that is much larger will not be cheaper.
                arcs = arcs.min(3 * diagram.size());
                built.push(diagram);
            }
            Err(GiveUp::Limit(_)) => debug!(arcs, "this order of the cells needs more"),
            Err(reason) => return Err(reason),
        }
    }
    cheapest(system, &usage, built, budget)
}

/// Reaches states without listing them. It saturates in ever longer runs and sifts in between, as
/// the order of the cells decides whether there is an end to it.
pub struct Reacher<'a> {
    system: &'a System<'a>,
    usage: Usage,
    reached: Diagram,
    /// The work for the next run.
    share: usize,
}

impl<'a> Reacher<'a> {
    /// None if the start states are too many.
    pub fn new(system: &'a System<'a>) -> Option<Reacher<'a>> {
        let (usage, mut forest) = (Usage::new(system), Forest::new());
        let (order, mut all) = (orders::orders(system, &usage).swap_remove(0), None);
        for start in start_values(system, &usage, MAX_STARTS)? {
            let is_dead = |slot: usize| usage.is_dead_in(system, slot, |at| start[at]);
            let value = |slot: &usize| if is_dead(*slot) { DEAD } else { start[*slot] };
            let state = forest.path(order.iter().map(value));
            all = Some(all.map_or(state, |all| forest.union(all, state)));
        }
        let reached = forest.diagram(all?, order.iter().map(|slot| system.vars[*slot]).collect());
        Some(Reacher { system, usage, reached, share: FIRST_RUN })
    }

    /// Goes on for about `work` arcs, and fails with [`GiveUp::Effort`] if more might help.
    pub fn advance(&mut self, work: usize, budget: &Budget) -> Result<Option<Diagram>, GiveUp> {
        let (system, usage, mut done) = (self.system, &self.usage, 0);
        while done < work {
            let mut run = Saturation::new(system, usage, &self.reached.cells, self.share, budget)?;
            let reached = run.reachable(&self.reached)?;
            if !run.is_cut() {
                return cheapest(system, usage, vec![reached], budget);
            }
            let mut sifter = Sifter::new(system, usage, &reached);
            sifter.sift(SIFTING_PER_ARC * self.share, budget)?;
            self.reached = sifter.diagram();
            debug!(share = self.share, arcs = reached.size(), sifted = self.reached.size());
            if self.share > LAST_RUN || sifter.cost() > MAX_WORK {
                return Ok(None);
            }
            (done, self.share) = (done + self.share, self.share + self.share / 3);
        }
        Err(GiveUp::Effort)
    }
}

/// The best of some diagrams of the same states, sifted unless it is cheap.
fn cheapest(
    system: &System,
    usage: &Usage,
    diagrams: Vec<Diagram>,
    budget: &Budget,
) -> Result<Option<Diagram>, GiveUp> {
    let lean = diagrams.iter().map(|diagram| ranges::with_ranges(system.setting, diagram));
    let sifters = lean.map(|diagram| Sifter::new(system, usage, &diagram));
    let Some(mut sifter) = sifters.min_by_key(Sifter::cost) else { return Ok(None) };
    let (setting, goals) = (system.setting, system.setting.safety_goals());
    for limit in [CHEAP, MAX_WORK] {
        if limit > CHEAP {
            debug_span!("sift").in_scope(|| sifter.sift(SIFTING, budget))?;
        }
        let diagram = sifter.diagram();
        let checked = diagram.check(setting, &goals, limit, budget);
        debug!(arcs = diagram.size(), estimate = sifter.cost(), ?checked);
        match checked {
            Ok(_) => return Ok(Some(diagram)),
            Err(GiveUp::Limit(Limit::KernelWork)) => {}
            Err(timeout @ GiveUp::Timeout(_)) => return Err(timeout),
            // A state breaks the claim, and another engine will find the way to it.
            Err(_) => break,
        }
    }
    Ok(None)
}
