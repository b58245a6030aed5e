//! Decides a claim about two programs by computing the greatest simulation on the interpreter.

use std::collections::{BTreeSet, HashMap};

use super::states::{self, holds};
use crate::Verdict;
use crate::language::logic::Var;
use crate::system::model::{Model, Refinement};
use crate::system::semantics::{Config, State};

/// The most pairs of configurations that are looked at.
const MAX_WORK: usize = 60_000;

/// All states are listed, so the cells must be few.
const MAX_CELLS: usize = 10;

/// None if a step chooses, or there are too many pairs. With an `int` or a set not all related
/// states are tried, so only a refutation is certain.
pub fn verdict(model: &Model, claim: &Refinement) -> Option<Verdict> {
    if model.cell_count() > MAX_CELLS || !model.choices.is_empty() {
        return None;
    }
    let free = |var: Var| match &claim.hiding {
        Some(hidden) => {
            hidden.iter().any(|index| model.variables[*index].cells().any(|cell| cell == var))
        }
        None => claim.via.is_some(),
    };
    let related = |left: &State, right: &State| {
        model.cells().all(|var| free(var) || left[var.cell] == right[var.cell])
            && claim.via.as_ref().is_none_or(|via| holds(via, left, right))
    };
    let mut pairs = Vec::new();
    for left in states::all(model, |_| true) {
        let rights = states::variations(model, &left, free)
            .into_iter()
            .filter(|right| related(&left, right));
        pairs.extend(rights.map(|right| (left.clone(), right)));
    }
    if pairs.is_empty() {
        return states::is_finite(model).then_some(Verdict::Vacuous);
    }
    let swapped: Vec<_> = pairs.iter().map(|(left, right)| (right.clone(), left.clone())).collect();
    let holds = simulates(model, [claim.left, claim.right], &pairs, &related)?
        && (!claim.mutual
            || simulates(model, [claim.right, claim.left], &swapped, &|a, b| related(b, a))?);
    if holds { states::is_finite(model).then_some(Verdict::Proved) } else { Some(Verdict::Refuted) }
}

/// Whether the second program matches the first. A term is a configuration with an empty state.
fn simulates(
    model: &Model,
    programs: [usize; 2],
    pairs: &[(State, State)],
    related: &dyn Fn(&State, &State) -> bool,
) -> Option<bool> {
    let steps = |term: &Config, state: &State| -> Vec<_> {
        let config = term.with_state(state.clone());
        config
            .redexes()
            .iter()
            .filter_map(|redex| config.fire(model, &redex.position, &Default::default()).ok())
            .collect()
    };
    let mut terms = vec![programs.map(|program| Config::start(model, program, Vec::new()))];
    let mut numbers = HashMap::from([(terms[0].clone(), 0)]);
    // For each pair of terms and each step to be matched, the pairs that the matches lead to.
    let mut demands: Vec<BTreeSet<Vec<usize>>> = Vec::new();
    while let Some([left, right]) = terms.get(demands.len()).cloned() {
        if demands.len() * pairs.len() > MAX_WORK {
            return None;
        }
        let mut choices = BTreeSet::from_iter((left.finished() != right.finished()).then(Vec::new));
        for (s, t) in pairs {
            if choices.contains(&Vec::new()) {
                break;
            }
            let answers = steps(&right, t);
            for step in steps(&left, s) {
                if step.faulted {
                    choices.extend(answers.iter().all(|answer| !answer.faulted).then(Vec::new));
                    continue;
                }
                let fitting = answers
                    .iter()
                    .filter(|a| !a.faulted && related(&step.next.state, &a.next.state));
                let next = fitting.map(|answer| {
                    [&step.next, &answer.next].map(|next| next.with_state(Vec::new()))
                });
                let number = |pair| {
                    *numbers.entry(pair).or_insert_with_key(|pair| {
                        terms.push(pair.clone());
                        terms.len() - 1
                    })
                };
                choices.insert(next.map(number).collect());
            }
        }
        demands.push(choices);
    }
    let mut alive = vec![true; terms.len()];
    let unmet = |alive: &[bool], at: usize| {
        demands[at].iter().any(|choice| choice.iter().all(|to| !alive[*to]))
    };
    while let Some(at) = (0..terms.len()).rev().find(|at| alive[*at] && unmet(&alive, *at)) {
        alive[at] = false;
    }
    Some(alive[0])
}
