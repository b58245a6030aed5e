//! Builds the diagram of the reachable states without listing them.

use crate::certificate::solver::GiveUp;
use crate::search::diagrams;
use crate::search::facts::Fact;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Finding, Task};

pub struct Saturation;

impl Engine<Task<'_>, Finding> for Saturation {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        if let Some(diagram) = diagrams::by_saturation(task.system, task.budget) {
            board.share(Fact::Diagram(diagram));
        }
        Ok(Ending::Retired)
    }
}
