//! The engines that have an instance searched: the one that the model is, or ever larger ones.

use super::quantified;
use crate::certificate::Verdict;
use crate::certificate::solver::GiveUp;
use crate::language::logic::meter::Ticks;
use crate::search::config::every::{ARRAY_PATIENCE, SEARCHED_INSTANCES};
use crate::search::facts::Fact;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Answer, Subject};
use crate::search::window::refute_in_window;
use crate::search::{decide, decide_after};
use crate::system::instance;

pub struct Given;

impl Engine<Subject<'_>, Answer> for Given {
    fn search(&self, subject: &Subject, _: &Board) -> Result<Ending<Answer>, GiveUp> {
        let outcome = decide_after(subject);
        let patience = match outcome.verdict {
            Verdict::Unknown(_) => Ticks::MAX,
            // This proof names each cell, and the kernel's time grows faster than their number.
            Verdict::Proved(_) if quantified::suits_arrays(subject) => ARRAY_PATIENCE,
            _ => 0,
        };
        Ok(Ending::Fallback(Answer::Instance(outcome), patience))
    }
}

/// It stops at the first instance that refutes the claim or is too hard.
pub struct Small;

impl Engine<Subject<'_>, Answer> for Small {
    fn search(&self, subject: &Subject, board: &Board) -> Result<Ending<Answer>, GiveUp> {
        let Subject { model, claim, budget, .. } = *subject;
        for values in rising(&model.parameters).take(SEARCHED_INSTANCES) {
            // Some values may make an array or a range empty, and then there is nothing to run.
            let Ok(instance) = instance::instantiate(model.stated.clone(), &values) else {
                continue;
            };
            let outcome = match instance.has_window() {
                true => refute_in_window(&instance, claim, budget),
                false => decide(&instance, claim, budget),
            };
            match outcome.verdict {
                Verdict::Proved(_) => board.share(Fact::HoldsFor(values)),
                Verdict::Vacuous(_) => {}
                // A window gives no proofs, so this says nothing of how hard the instance is.
                Verdict::Unknown(_) if instance.has_window() => budget.check()?,
                Verdict::Unknown(_) => break,
                Verdict::Refuted(_) => {
                    return Ok(Ending::Found(Answer::RefutedIn(Box::new(instance), outcome)));
                }
            }
        }
        Ok(Ending::Retired)
    }
}

/// Lists of values, by how far they are above the least ones in all.
pub fn rising(least: &[i128]) -> impl Iterator<Item = Vec<i128>> {
    fn above(least: &[i128], excess: i128) -> Vec<Vec<i128>> {
        match least {
            [] => Vec::from_iter((excess == 0).then(Vec::new)),
            [first, rest @ ..] => (0..=excess)
                .flat_map(|own| {
                    let lists = above(rest, excess - own).into_iter();
                    lists.map(move |others| [vec![first.saturating_add(own)], others].concat())
                })
                .collect(),
        }
    }
    (0..).map(|excess| above(least, excess)).take_while(|lists| !lists.is_empty()).flatten()
}
