//! `A implements B`. The monitor sees the cells of `A` that the relation reads, and keeps the
//! configurations of `B` that can go with them.

mod counterparts;
mod progress;
mod relation;
mod theories;
pub mod transfer;

use self::counterparts::Counterparts;
use self::progress::Progress;
use self::relation::Relation;
use super::follower::{Followed, Letter, Lost, follow};
use super::link::Linking;
use super::monitored::Monitored;
use super::subsets::Subsets;
use super::{Failure, Subject};
use crate::explain::story::{Binding, Story, show_bindings};
use crate::export::Theory;
use crate::language::logic::Var;
use crate::language::typed::Refinement;
use crate::reduction::{Notes, Reduced, Refutation};
use crate::search::{Observation, observe};
use crate::system::model::Property;
use crate::system::semantics::Replay;

fn observation(cells: &[Var]) -> Observation {
    let [marks, letter, outset] = [(); 3].map(|()| cells.to_vec());
    Observation { marks, letter, outset, is_write_only: false }
}

pub fn decide(
    subject: &Subject,
    stated: &Refinement,
    notes: &mut Notes,
) -> Result<Reduced, Failure> {
    let Subject { model, budget, property: claim, .. } = *subject;
    let relation = &Relation::new(model, stated)?;
    let second = &Property { program: stated.right, ..claim.clone() };
    let observation = &observation(&relation.left);
    let mut monitor = Subsets::new(Counterparts::new(model, second, relation)?);
    match observe(model, claim, observation, &budget.part(2), |it| follow(it, &mut monitor))? {
        Followed::Always(tables) => {
            let monitored = Monitored::new(model, claim, observation, &tables, true);
            let needed = monitor.needed(&tables);
            let name = &model.programs[stated.right].name;
            let outline = match needed.iter().map(Vec::len).max() {
                Some(most @ 2..) => format!(
                    "// Up to {most} configurations of `{name}` are kept, until later steps decide.\n"
                ),
                _ => format!("// A forward simulation: one configuration of `{name}` is enough.\n"),
            };
            let proof = theories::proof(subject, second, relation, &monitor, &tables, &monitored);
            let linking =
                Linking { subject, claim, observation, monitored: &monitored, proof, outline };
            Ok(linking.decide(budget, notes)?)
        }
        Followed::Until(lost) => {
            let replay =
                lost.trace.replay(model, claim.program).map_err(|error| error.to_string())?;
            let letter = |config: &crate::system::semantics::Config| -> Letter {
                relation.left.iter().map(|var| config.state[var.cell].clone()).collect()
            };
            let mut shown = Vec::from_iter(replay.configs.iter().rev().map(letter));
            shown.dedup();
            let story = story(subject, stated, relation, &shown, &lost, &replay);
            let progress = Progress::new(relation, shown, lost.has_finished);
            let theories = refutation(subject, second, relation, progress, &lost, &replay, notes);
            notes.run = Some(subject.run(claim, lost.trace));
            Ok(Reduced::Refuted(
                Refutation { story, theories: theories.unwrap_or_default() }.into(),
            ))
        }
    }
}

/// The theories which show that the second program has no counterpart for this computation. That
/// is a derived claim about the second program, so there are none if that can fault.
fn refutation(
    subject: &Subject,
    claim: &Property,
    relation: &Relation,
    mut progress: Progress,
    lost: &Lost,
    replay: &Replay,
    notes: &mut Notes,
) -> Option<Vec<Theory>> {
    let Subject { model, budget, .. } = *subject;
    let observation = &observation(&relation.right);
    let followed =
        observe(model, claim, observation, &budget.part(2), |it| follow(it, &mut progress));
    let Ok(Followed::Always(tables)) = followed else { return None };
    let monitored = Monitored::new(model, claim, observation, &tables, true);
    let proof = theories::refutation(
        subject,
        relation,
        &progress,
        &tables,
        &monitored,
        &lost.trace,
        replay,
    )?;
    let linking = Linking {
        subject,
        claim,
        observation,
        monitored: &monitored,
        proof,
        outline: String::new(),
    };
    let Ok(Reduced::Proved(linked, _)) = linking.decide(&budget.part(2), notes) else {
        return None;
    };
    Some(linked.theories)
}

/// `shown` has the latest first.
fn story(
    subject: &Subject,
    stated: &Refinement,
    relation: &Relation,
    shown: &[Letter],
    lost: &Lost,
    replay: &Replay,
) -> Story {
    let Subject { model, source, index, .. } = *subject;
    let [first, second] = [stated.left, stated.right].map(|at| &model.programs[at].name);
    let visible = |letter: &Letter| {
        let binding = |(cell, value): (&Var, _)| Binding {
            variable: model.show_cell(*cell),
            value: model.show_value(cell.cell, value),
        };
        show_bindings(&Vec::from_iter(relation.left.iter().zip(letter).map(binding)))
    };
    let mut story = Story::of_run(model, source, stated.left, replay);
    story.point_at(source, model.claims[index].span);
    story.failure = match (lost.has_finished, shown) {
        (true, _) => {
            format!("`{first}` has finished, and `{second}` cannot finish in a related state")
        }
        (_, [_]) => format!("no start state of `{second}` is related to this one of `{first}`"),
        _ => format!("`{second}` cannot follow the last step of `{first}`"),
    };
    if !relation.left.is_empty() {
        story.notes.push(format!("`{first}` then shows {}", visible(&shown[0])));
    }
    if let (false, [_, before, ..]) = (lost.has_finished, shown) {
        story.notes.push(format!("`{second}` can follow it as far as {}", visible(before)));
    }
    story
}
