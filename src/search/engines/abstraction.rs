//! Guessing over a fixed list of atoms.

use crate::certificate::solver::GiveUp;
use crate::search::facts::{Clauses, Fact};
use crate::search::invariant::abstraction;
pub use crate::search::invariant::abstraction::applies;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Finding, Task};

pub struct Abstraction;

impl Engine<Task<'_>, Finding> for Abstraction {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        if let Some(clauses) = abstraction::invariant(task.system, &task.hazards.bad, task.budget)?
        {
            board.share(Fact::Clauses(Clauses::hard(clauses)));
        }
        Ok(Ending::Retired)
    }
}
