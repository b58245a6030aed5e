//! IC3, Houdini and guessing on the ranges that are really used. That they hold is proved with the
//! rest.

use tracing::{debug, debug_span};

use crate::certificate::solver::GiveUp;
use crate::language::logic::{Time, Var};
use crate::search::config::SMALL;
use crate::search::config::narrowing::PLAUSIBLE;
use crate::search::facts::{Clauses, Fact, Facts};
use crate::search::hazards::Hazards;
use crate::search::invariant::Prover;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::{Narrowing, Path, System};
use crate::search::task::{Finding, Task};

/// For each wide cell that has a start value and that the environment keeps, the values in use.
pub fn proposal(system: &System, facts: &Facts) -> Narrowing {
    let disturbed = system.environment().map_or(&[][..], |step| &system.transitions[step].inputs);
    let range = |var: &Var| {
        let used = *facts.ranges.get(var)?;
        let is_eligible = system.is_wide(*var)
            && !system.setting.is_open(*var)
            && !disturbed.contains(&var.at(Time::Next));
        let helps = used.size() <= SMALL || system.domain.range(*var).is_none();
        let is_likely = facts.is_complete() || used.size() <= PLAUSIBLE;
        (is_eligible && helps && is_likely).then_some((*var, used))
    };
    system.setting.cells.iter().filter_map(range).collect()
}

/// Whether narrowing makes all cells that change small. Without declared ranges, a cell may just
/// not have grown yet, unless the exploration is complete.
pub fn replaces_ranges(task: &Task, facts: &Facts) -> bool {
    let system = task.system;
    if !system.has_wide_cell() || !facts.is_complete() && !system.domain.is_finite() {
        return false;
    }
    let narrowing = proposal(system, facts);
    let mut written = system.transitions.iter().flat_map(|transition| transition.updates.keys());
    let is_small = |var: &Var| {
        !system.is_wide(*var) || narrowing.get(var).is_some_and(|range| range.size() <= SMALL)
    };
    !narrowing.is_empty() && written.all(is_small)
}

pub struct Narrowed;

enum Attempt {
    /// Its clauses are shared.
    Proved,
    /// The path leads to the hazard with this index.
    Reached(usize, Path),
    /// This cell leaves its range.
    Escaped(Var),
    /// The explorations now propose other ranges.
    Outdated,
}

impl Engine<Task<'_>, Finding> for Narrowed {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        // The ranges that have proved too small.
        let mut escaped = Narrowing::new();
        loop {
            let current = || {
                let mut narrowing = proposal(task.system, &board.facts());
                narrowing.retain(|var, range| escaped.get(var) != Some(range));
                narrowing
            };
            let narrowing = current();
            if narrowing.is_empty() {
                board.wait_for_news();
                continue;
            }
            match attempt(task, board, &narrowing, || current() == narrowing)? {
                Attempt::Proved => return Ok(Ending::Retired),
                Attempt::Reached(index, path) => {
                    return Ok(Ending::Found(Finding::Reached(index, path)));
                }
                Attempt::Escaped(var) => {
                    debug!(cell = var.cell, "a cell leaves its narrowed range");
                    escaped.insert(var, narrowing[&var]);
                }
                Attempt::Outdated => {}
            }
        }
    }
}

fn attempt(
    task: &Task,
    board: &Board,
    narrowing: &Narrowing,
    is_current: impl Fn() -> bool,
) -> Result<Attempt, GiveUp> {
    let _span = debug_span!("ranges", cells = narrowing.len()).entered();
    let system = System::narrowed(task.system.setting, task.system.sets, narrowing)?;
    let (hazards, mut prover) = (Hazards::of(&system), Prover::new(&system, &[], task.budget)?);
    prover.mine(&[&hazards.bad[..], &task.hints].concat());
    prover.adopt(&task.hints)?;
    for round in (0..).take_while(|_| is_current()) {
        let (index, path) = match prover.round(&hazards.bad, round) {
            Ok(Some(reached)) => reached,
            Ok(None) => {
                let (clauses, were_hard) =
                    (prover.invariant(&hazards.bad)?, prover.has_struggled());
                let narrowing = narrowing.clone();
                board.share(Fact::Clauses(Clauses { clauses, narrowing, were_hard }));
                return Ok(Attempt::Proved);
            }
            Err(GiveUp::Effort) => continue,
            Err(reason) => return Err(reason),
        };
        return Ok(match index.checked_sub(hazards.failures.len()) {
            Some(escape) => Attempt::Escaped(system.escapes[escape].0),
            None => Attempt::Reached(index, path),
        });
    }
    Ok(Attempt::Outdated)
}
