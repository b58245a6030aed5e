//! Searches for an invariant with quantifiers, which holds for all values of the parameters and
//! costs the same for any length of an array.

use super::instances::rising;
use crate::certificate::solver::GiveUp;
use crate::language::typed;
use crate::search::config::every::{LONG_ARRAY, SAMPLED_INSTANCES, SEVERAL_THREADS};
use crate::search::every;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Answer, Subject};
use crate::system::dependence::used_parameters;
use crate::system::model::{ClaimKind, Model, Role, Type, Variable};

pub struct Quantified;

impl Engine<Subject<'_>, Answer> for Quantified {
    fn search(&self, subject: &Subject, _: &Board) -> Result<Ending<Answer>, GiveUp> {
        let Subject { model, claim, budget, keep, remarks, .. } = subject;
        let typed::ClaimKind::Property(property) = &model.stated.claims[*claim].kind else {
            return Err(GiveUp::Unsupported(
                "the proof for all values does not cover refinement".into(),
            ));
        };
        let mut remarks = remarks.lock().expect("no one else has them");
        let instances = sampled(model, property);
        every::prove(&model.stated, property, &instances, budget, &mut remarks, keep)?;
        Ok(Ending::Found(Answer::Quantified))
    }
}

/// Whether an instance has an array that is best taken as a whole.
pub fn suits_arrays(subject: &Subject) -> bool {
    let is_long = |it: &Variable| it.role == Role::Shared && it.length >= Some(LONG_ARRAY);
    subject.model.variables.iter().any(is_long) && !is_in_transfer(subject)
}

/// Whether the claim is about safety alone, with unbounded integers for each of several threads.
/// What relates them is then the same for each two, and is best found once.
pub fn suits_threads(subject: &Subject) -> bool {
    let model = subject.model;
    let ClaimKind::Property(property) = &model.claims[subject.claim].kind else { return false };
    let is_numbers = |it: &Variable| it.ty == Type::Int && it.length >= Some(SEVERAL_THREADS);
    !property.has_liveness()
        && model.variables.iter().any(is_numbers)
        && every::has_thread_for(&model.stated, property.program)
        && !is_in_transfer(subject)
}

/// A transfer needs a proof about the instance.
fn is_in_transfer(Subject { model, claim, .. }: &Subject) -> bool {
    let mut links = model.claims.iter().filter_map(|it| it.transfer());
    model.claims[*claim].transfer().is_some() || links.any(|link| link.source == *claim)
}

/// The instances that a proof learns from. A parameter that the claim does not use has its least
/// value in all.
pub fn sampled(model: &Model, property: &typed::Property) -> Vec<Vec<i128>> {
    let used = used_parameters(&model.stated, property);
    let varied = Vec::from_iter((0..used.len()).filter(|at| used[*at]));
    let whole = |values: Vec<i128>| {
        let mut all = model.parameters.clone();
        varied.iter().zip(values).for_each(|(at, value)| all[*at] = value);
        all
    };
    let least = Vec::from_iter(varied.iter().map(|at| model.parameters[*at]));
    small_values(&least).into_iter().map(whole).collect()
}

/// The smallest, and with several parameters some in which one or all are larger, lest a proof take
/// a small bound for a law.
fn small_values(least: &[i128]) -> Vec<Vec<i128>> {
    let largest = if least.len() == 1 { 4 } else { 3 };
    let is_small = |values: &Vec<i128>| {
        values.iter().zip(least).all(|(value, least)| *value <= largest.max(least + 1))
    };
    let small = rising(least).take(8 * SAMPLED_INSTANCES).filter(is_small);
    let mut all = Vec::from_iter(small.take(SAMPLED_INSTANCES));
    for larger in (0..=least.len()).filter(|_| least.len() > 1) {
        let excess = |at: usize| if larger == at || larger == least.len() { 5 } else { 2 };
        all.push(Vec::from_iter((0..least.len()).map(|at| least[at].saturating_add(excess(at)))));
    }
    all
}
