//! The invariant engine on the ranges that are really used. That they hold is proved with the rest.

use std::collections::BTreeSet;

use tracing::{debug, debug_span};

use super::Finding;
use super::exploration::Exploration;
use crate::logic::{Expr, Sort, Time, Var};
use crate::search::hazards::Hazards;
use crate::search::invariant::{Engine, Share};
use crate::search::system::{Narrowing, Path, SMALL, System};
use crate::solver::{Budget, GiveUp};

/// An exploration that is not complete suggests a range only if it has at most so many values.
const PLAUSIBLE: i128 = 64;
/// The ranges that may prove too small in one turn.
const MAX_ESCAPES: usize = 4;
pub const MANY_CELLS: usize = 48;

pub enum Answer {
    Holds(Finding),
    /// A path to the hazard with this index.
    Reached(usize, Path),
}

#[derive(Default)]
pub struct Narrowed {
    /// The cells that have left a range which was proposed for them.
    escaped: BTreeSet<Var>,
    pub work: usize,
}

/// Whether narrowing makes all cells that change small. Without declared ranges, a cell may just
/// not have grown yet, unless the narrowing `is_exact`.
pub fn replaces_ranges(system: &System, narrowing: &Narrowing, is_exact: bool) -> bool {
    let mut written = system.transitions.iter().flat_map(|transition| transition.updates.keys());
    let is_small = |var: &Var| {
        !system.is_wide(*var) || narrowing.get(var).is_some_and(|range| range.size() <= SMALL)
    };
    !narrowing.is_empty() && (is_exact || system.domain.is_finite()) && written.all(is_small)
}

/// Whether narrowing leaves no integer unbounded.
pub fn is_finite(system: &System, narrowing: &Narrowing) -> bool {
    let is_bounded = |var: &Var| system.domain.range(*var).is_some() || narrowing.contains_key(var);
    system.vars.iter().filter(|var| var.sort == Sort::Int).all(is_bounded)
}

impl Narrowed {
    /// For each wide cell that has a start value and that the environment keeps, the values in use.
    pub fn proposal(&self, system: &System, exploration: &Exploration) -> Narrowing {
        let is_disturbed = |var: &Var| {
            system
                .environment()
                .is_some_and(|step| system.transitions[step].inputs.contains(&var.at(Time::Next)))
        };
        let range = |var: &Var| {
            let used = exploration.values_in_use(*var)?;
            let helps = used.size() <= SMALL || system.domain.range(*var).is_none();
            let is_likely = exploration.is_complete()
                || used.size() <= PLAUSIBLE && !self.escaped.contains(var);
            (helps && is_likely).then_some((*var, used))
        };
        let cells = system.setting.cells.iter();
        let eligible = |var: &&Var| {
            system.is_wide(**var) && !system.setting.is_open(**var) && !is_disturbed(var)
        };
        cells.filter(eligible).filter_map(range).collect()
    }

    /// Starts anew, as the ranges may have changed. The earlier rounds cost half of this one.
    pub fn turn(
        &mut self,
        plain: &System,
        exploration: &Exploration,
        hints: &[Expr],
        round: u32,
        budget: &Budget,
    ) -> Result<Option<Answer>, GiveUp> {
        for _ in 0..MAX_ESCAPES {
            let narrowing = self.proposal(plain, exploration);
            if narrowing.is_empty() {
                break;
            }
            let system = System::narrowed(plain.setting, plain.sets, &narrowing)?;
            let _span = debug_span!("narrowed", cells = narrowing.len()).entered();
            let hazards = Hazards::of(&system);
            let mut engine = Engine::new(&system, &[], budget)?;
            engine.mine(&[&hazards.bad, hints].concat());
            engine.adopt(hints)?;
            // On many cells the engine is slow, and a complete exploration has a proof to offer.
            let is_brief =
                round == 0 && exploration.is_complete() && system.vars.len() > MANY_CELLS;
            let share = |round| if is_brief { Share::Brief } else { Share::Round(round) };
            let mut turns = (0..=round).map(|round| engine.turn(&hazards.bad, share(round)));
            let answer = turns.find(|answer| !matches!(answer, Err(GiveUp::Effort)));
            self.work += engine.work();
            let Some((index, path)) = answer.unwrap_or(Err(GiveUp::Effort))? else {
                let (clauses, hard) = (engine.invariant(&hazards.bad)?, engine.has_struggled());
                return Ok(Some(Answer::Holds(Finding::Clauses { clauses, narrowing, hard })));
            };
            let Some(escape) = index.checked_sub(hazards.failures.len()) else {
                return Ok(Some(Answer::Reached(index, path)));
            };
            debug!(cell = system.escapes[escape].0.cell, "a cell leaves its narrowed range");
            self.escaped.insert(system.escapes[escape].0);
        }
        Ok(None)
    }
}
