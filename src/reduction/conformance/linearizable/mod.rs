//! The goal `linearizable`. The monitor sees the calls and the returns, and keeps the ways to
//! explain them.

mod explanations;
mod history;
mod moments;
mod object;
mod story;
mod theories;

use self::explanations::{Event, Explanations};
use self::history::History;
use self::object::Object;
use super::follower::{Followed, Tables, follow};
use super::link::Linking;
use super::monitored::Monitored;
use super::subsets::Subsets;
use super::{Failure, Subject};
use crate::certificate::Warning;
use crate::language::typed::VariableId;
use crate::language::typed::conformance::Linearizable;
use crate::reduction::{Notes, Reduced, Refutation};
use crate::search::{Observation, observe};
use crate::system::model::Property;

pub fn decide(
    subject: &Subject,
    goal: &Linearizable,
    notes: &mut Notes,
) -> Result<Reduced, Failure> {
    let Subject { model, source, budget, .. } = *subject;
    let claim = &Property { program: goal.program, ..subject.property.clone() };
    let cell = |id: VariableId| model.variables[id.0].cell(0);
    let object = Object::new(model, goal);
    let observation = &Observation {
        marks: vec![cell(goal.note.tick)],
        letter: goal.note.content().into_iter().map(cell).collect(),
        outset: object.cells.clone(),
        is_write_only: true,
    };
    let mut monitor = Subsets::new(Explanations::new(object));
    let (followed, moments) = observe(model, claim, observation, &budget.part(2), |program| {
        let followed = follow(program, &mut monitor)?;
        let is_open = matches!(followed, Followed::Always(_));
        let moments = is_open.then(|| moments::moments(program, &mut Object::new(model, goal)));
        Ok((followed, moments.and_then(Result::ok).unwrap_or(moments::Moments::TooMany)))
    })?;
    match followed {
        Followed::Always(tables) => {
            notes.warnings.extend(idle_operations(goal, &tables));
            let monitored = Monitored::new(model, claim, observation, &tables, false);
            let linking = Linking {
                subject,
                claim,
                observation,
                monitored: &monitored,
                proof: theories::proof(subject, &monitor, &tables, &monitored),
                outline: story::outline(&moments, source),
            };
            Ok(linking.decide(budget, notes)?)
        }
        Followed::Until(lost) => {
            let replay =
                lost.trace.replay(model, goal.program).map_err(|error| error.to_string())?;
            let mut object = Object::new(model, goal);
            let history =
                History::new(&replay, observation.marks[0], &observation.letter, &mut object)?;
            let theories =
                theories::refutation(subject, claim, &mut object, &history, &lost.trace, &replay)?;
            let story = story::story(&mut object, &history, &replay, source)?;
            notes.run = Some(subject.run(claim, lost.trace));
            Ok(Reduced::Refuted(Refutation { story, theories }.into()))
        }
    }
}

/// Nothing is claimed of an operation that no computation calls, or sees return.
fn idle_operations(goal: &Linearizable, tables: &Tables) -> Vec<Warning> {
    let events = Vec::from_iter(tables.letters.iter().map(|letter| Event::of(letter)));
    let warning = |name: &String| {
        let is_own = |event: &&Event| goal.operations[event.operation as usize - 1].name == *name;
        let own = Vec::from_iter(events.iter().filter(is_own));
        let lack = if own.is_empty() { "is never called" } else { "never returns" };
        let message = format!("`{name}` {lack}, so `linearizable` says nothing of its results");
        (!own.iter().any(|event| event.is_return)).then_some(Warning { message, span: goal.span })
    };
    goal.names.iter().filter_map(warning).collect()
}
