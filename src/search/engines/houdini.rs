//! Houdini alone, with more kinds of candidate than IC3's rounds try.

use crate::certificate::solver::GiveUp;
use crate::search::facts::{Clauses, Fact};
use crate::search::invariant::candidates;
pub use crate::search::invariant::candidates::applies;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Finding, Task};

pub struct Houdini;

impl Engine<Task<'_>, Finding> for Houdini {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        if let Some(clauses) = candidates::invariant(task.system, &task.hazards.bad, task.budget)? {
            board.share(Fact::Clauses(Clauses::hard(clauses)));
        }
        Ok(Ending::Retired)
    }
}
