//! Runs all schedules on terms. The list of states that results may be too weak for the claim.

use crate::certificate::solver::GiveUp;
use crate::search::facts::{Clauses, Fact};
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Finding, Task};
use crate::search::terms;
pub use crate::search::terms::applies;

pub struct Terms;

impl Engine<Task<'_>, Finding> for Terms {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        if let Some(clauses) = terms::invariant(task.system) {
            board.share(Fact::Clauses(Clauses::hard(clauses)));
        }
        Ok(Ending::Retired)
    }
}
