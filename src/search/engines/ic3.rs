//! IC3, Houdini and guessing, on the declared ranges.

use crate::certificate::solver::GiveUp;
use crate::search::facts::{Clauses, Fact};
use crate::search::refutation;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::Narrowing;
use crate::search::task::{Finding, Task};

pub struct Ic3;

impl Engine<Task<'_>, Finding> for Ic3 {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        match rounds(task, board) {
            Ok(Ending::Found(finding)) => Ok(Ending::Found(finding)),
            Err(GiveUp::Invalid(reason)) if task.abstracts_sets() => {
                Ok(Ending::Found(Finding::ComparesSets(reason)))
            }
            Err(timeout @ GiveUp::Timeout(_)) => Err(timeout),
            ending => {
                board.share(Fact::Ic3Ended);
                ending
            }
        }
    }
}

fn rounds(task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
    let (mut prover, bad) = (task.prover.lock().expect("no one else has it"), &task.hazards.bad);
    let mut answer =
        refutation::sampled(&mut prover, &task.hazards).map(Some).ok_or(GiveUp::Effort);
    if answer.is_err() && task.hints.is_empty() {
        prover.mine(bad);
    }
    for round in 0.. {
        if !matches!(answer, Err(GiveUp::Effort)) {
            break;
        }
        if round > 0 {
            let (calls, depth) = (prover.work(), prover.depth().saturating_sub(1));
            board.share(Fact::Lemmas { calls, depth, lemmas: prover.invariants() });
        }
        answer = prover.round(bad, round);
    }
    if let Some((index, path)) = answer? {
        return Ok(Ending::Found(Finding::Reached(index, path)));
    }
    let (clauses, were_hard) = (prover.invariant(bad)?, prover.has_struggled());
    drop(prover);
    board.share(Fact::Clauses(Clauses { clauses, narrowing: Narrowing::new(), were_hard }));
    Ok(Ending::Retired)
}
