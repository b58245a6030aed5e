//! Guesses clauses about two threads at a time, on the ranges that are really used.

use super::narrowed::proposal;
use crate::certificate::solver::GiveUp;
use crate::search::facts::{Clauses, Fact};
use crate::search::hazards::Hazards;
pub use crate::search::invariant::pairs::may_apply;
use crate::search::invariant::pairs::{self, Parties};
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::System;
use crate::search::task::{Finding, Task};

pub struct Pairs;

impl Engine<Task<'_>, Finding> for Pairs {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        loop {
            let narrowing = proposal(task.system, &board.facts());
            let system = System::narrowed(task.system.setting, task.system.sets, &narrowing)?;
            if let Some(parties) = Parties::of(&system)
                && let Some(clauses) =
                    pairs::invariant(&system, parties, &Hazards::of(&system).bad, task.budget)?
            {
                board.share(Fact::Clauses(Clauses { clauses, narrowing, were_hard: true }));
                return Ok(Ending::Retired);
            }
            // A cell is still wide, or a range may have been too small.
            while proposal(task.system, &board.facts()) == narrowing {
                board.wait_for_news();
            }
        }
    }
}
