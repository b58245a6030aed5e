//! The engines, and the one table that says when each runs and with what weight.

mod abstraction;
mod exploration;
mod horn;
mod houdini;
mod ic3;
mod instances;
mod listing;
mod narrowed;
mod pairs;
mod proofs;
mod quantified;
mod saturation;
mod symbolic;
mod table;
mod terms;
mod unrolling;
mod wrapping;

pub use instances::rising;
pub use quantified::sampled;
use table::{ENGINES, Job, Level, Row};

use super::scheduler::{Engine, Entrant, Pace};
use super::task::{Answer, Finding, Subject, Task};
use crate::search::facts::Facts;

/// The names that `--engine` takes, each with what the engine is good at.
pub fn choices() -> impl Iterator<Item = (&'static str, &'static str)> {
    ENGINES.iter().filter(|row| row.job != Job::Delegate).map(|row| (row.name, row.is_good_at))
}

/// Whether the engine only hands its work to others.
pub fn delegates(name: &str) -> bool {
    ENGINES.iter().any(|row| row.name == name && row.job == Job::Delegate)
}

/// All rows, but for those whose job the user has given to one engine.
fn rows(chosen: Option<&str>) -> impl Iterator<Item = &'static Row> {
    let chosen = ENGINES.iter().find(|row| Some(row.name) == chosen);
    ENGINES
        .iter()
        .filter(move |row| chosen.is_none_or(|it| it.name == row.name || it.job != row.job))
}

pub fn for_subject<'a>(subject: &'a Subject) -> Vec<Entrant<'a, Answer>> {
    let entrant = |row: &'static Row| match row.level {
        Level::Claim(engine, pace) => Some(entrant(row, subject, engine, pace)),
        Level::System(..) => None,
    };
    rows(subject.budget.engine).filter_map(entrant).collect()
}

pub fn for_task<'a>(task: &'a Task) -> Vec<Entrant<'a, Finding>> {
    let entrant = |row: &'static Row| match row.level {
        Level::System(engine, pace) => Some(entrant(row, task, engine, pace)),
        Level::Claim(..) => None,
    };
    rows(task.budget.engine).filter_map(entrant).collect()
}

fn entrant<'a, T: Sync, F>(
    row: &Row,
    task: &'a T,
    engine: &'a (impl Engine<T, F> + ?Sized),
    pace: impl Fn(&T, &Facts) -> Option<Pace> + 'a,
) -> Entrant<'a, F> {
    Entrant {
        name: row.name,
        pace: Box::new(move |facts| pace(task, facts)),
        search: Box::new(move |board| engine.search(task, board)),
    }
}
