//! A failed simulation as a person reads it.

use super::bindings::bindings;
use super::record::{Step, Story, Unmatched, show_bindings};

use crate::certificate::simulation::{Exchange, Hiding, Mismatch, Obstacle};
use crate::language::syntax::Source;
use crate::system::model::{Model, Refinement};
use crate::system::semantics::{Redex, State};

struct Teller<'a> {
    model: &'a Model,
    source: &'a Source,
    /// The refining program and the refined one.
    names: [&'a str; 2],
}

/// Tells a valid mismatch, given its line of play.
pub fn story(
    model: &Model,
    source: &Source,
    claim: &Refinement,
    mismatch: &Mismatch,
    line: &[Exchange],
) -> Story {
    let programs = mismatch.programs(claim).map(|program| &model.programs[program]);
    let teller = Teller { model, source, names: programs.map(|program| &*program.name) };
    let [ours, theirs] = teller.names;
    let mut story = Story {
        failure: format!("just one of `{ours}` and `{theirs}` is finished from the start"),
        line: source.line(programs[0].span),
        ..Story::default()
    };
    let is_idle = |exchange: &Exchange| {
        exchange.matching.iter().take(1).chain([&exchange.step]).all(|r| r.statement.is_none())
    };
    for (_, exchange) in
        line.iter().enumerate().filter(|(at, exchange)| at + 1 == line.len() || !is_idle(exchange))
    {
        let state = |side: usize| &exchange.states[side];
        let changes = exchange
            .result
            .as_ref()
            .map_or(Vec::new(), |after| bindings(model, Some(state(0)), after));
        story.steps.push(Step { changes, ..teller.step(0, &exchange.step, state(0)) });
        story.steps.extend(exchange.matching.first().map(|reply| teller.step(1, reply, state(1))));
    }
    let mut states = [Vec::new(), Vec::new()];
    if let Some(last) = line.last() {
        story.point_at(source, last.step.span);
        teller.ending(&mut story, last);
        states = last.states.each_ref().map(|state| bindings(model, None, state));
    }
    if line.len() > 1 {
        story
            .notes
            .push("each step may start from any two related states, reachable or not".into());
    }
    if line.iter().any(|exchange| exchange.matching.len() > 1) {
        story.notes.push(format!(
            "`{theirs}` has other ways to match on the way, and each of them fails too"
        ));
    }
    let hiding = match &mismatch.hiding {
        Hiding::Smallest(hidden) => {
            Some(hidden.iter().map(|at| model.variables[*at].name.clone()).collect::<Vec<_>>())
        }
        _ => None,
    };
    story.notes.extend(match (&hiding, &mismatch.hiding) {
        (Some(names), _) if names.is_empty() => Some("the claim holds with nothing hidden".into()),
        (Some(names), _) => Some(format!(
            "the claim holds with `hiding {}`, and with no smaller set",
            names.join(", ")
        )),
        (_, Hiding::Impossible) => Some("no `hiding` set makes the claim hold".into()),
        (_, Hiding::Unsettled) => Some("the search for a `hiding` set met its limit".into()),
        _ => None,
    });
    if mismatch.converse {
        states.reverse();
    }
    let [left, right] = states;
    story.mismatch = Some(Unmatched { program: ours.into(), left, right, hiding });
    story
}

impl Teller<'_> {
    fn step(&self, side: usize, redex: &Redex, state: &State) -> Step {
        let mut step = Step::taken(self.model, self.source, Some(redex), state, Some(state));
        if redex.statement.is_none() {
            step.statement = "(on to the next statement)".into();
        }
        Step {
            thread: if redex.thread.is_empty() {
                self.names[side].into()
            } else {
                format!("{}/{}", self.names[side], redex.thread_name)
            },
            ..step
        }
    }

    /// The last exchange: its two states, and what is wrong with each reply.
    fn ending(&self, story: &mut Story, last: &Exchange) {
        let [ours, theirs] = self.names;
        story.failure = match (last.matching.is_empty(), last.finishes) {
            (true, _) if last.result.is_none() => {
                format!("the last step of `{ours}` faults, and no step of `{theirs}` does")
            }
            (true, _) => format!("`{theirs}` cannot match the last step of `{ours}`"),
            (false, true) => format!("`{ours}` has finished, and `{theirs}` has not"),
            (false, false) => format!("`{theirs}` has finished, and `{ours}` has not"),
        };
        for (name, state) in
            self.names.iter().zip(&last.states).filter(|(_, state)| state.len() > 1)
        {
            let values = show_bindings(&bindings(self.model, None, state));
            story.notes.push(format!("`{name}` before its last step: {values}"));
        }
        for (reply, obstacle) in &last.rejected {
            let Step { thread, statement, .. } = self.step(1, reply, &last.states[1]);
            let why = match obstacle {
                Obstacle::Blocked => "is blocked".into(),
                Obstacle::Faults => "faults".into(),
                Obstacle::DoesNotFault => "does not fault".into(),
                Obstacle::Unrelated(after) => {
                    match show_bindings(&bindings(self.model, Some(&last.states[1]), after)) {
                        changes if changes.is_empty() => {
                            "changes nothing, which leaves the states unrelated".into()
                        }
                        changes => format!("sets {changes}, which leaves the states unrelated"),
                    }
                }
            };
            story.notes.push(format!(
                "{thread} at {}: `{statement}` {why}",
                self.source.place(reply.span)
            ));
        }
    }
}
