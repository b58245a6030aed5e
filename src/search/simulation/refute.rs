//! Reads a winning strategy off a lost game.

use std::collections::{BTreeMap, BTreeSet};

use super::game::{Game, threads};
use crate::certificate::simulation::{Offer, Pair, Round};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Time, Var};
use crate::system::semantics::Picks;

pub struct Refutation {
    pub converse: bool,
    pub rounds: Vec<Round>,
    /// The shared cells in which a rejected reply differs from its step. The strategy still wins
    /// after any others are hidden.
    pub differences: BTreeSet<Var>,
}

pub fn refutation(game: &mut Game, root: Pair, converse: bool) -> Result<Refutation, GiveUp> {
    let relation = game.judge.relation;
    // By the order of their loss, which puts each round after those that it leads to.
    let (mut rounds, mut differences, mut pending) = (BTreeMap::new(), BTreeSet::new(), vec![root]);
    while let Some(pair) = pending.pop() {
        let Some(loss) = game.losses.get(&pair).filter(|loss| !rounds.contains_key(&loss.order))
        else {
            continue;
        };
        let (ours, theirs) = (game.terms.menu(pair.0), game.terms.menu(pair.1));
        let step =
            &ours[loss.step.expect("a refinement claim does not ask that enabledness is kept")];
        let effect = &game.terms.effects[step.offer];
        let (states, picks) = &*loss.states;
        let picks = match &game.terms.offers[step.offer] {
            Offer::Perform(statement) => game.terms.model.completed_picks(statement, picks),
            _ => Picks::new(),
        };
        let read = |var: Var| match var.time {
            Time::Choice => picks[&var.cell].clone(),
            time => states[usize::from(time != Time::Now)][var.cell].clone(),
        };
        let mut replies = Vec::new();
        for reply in theirs.iter() {
            if let Offer::Perform(statement) = &game.terms.offers[reply.offer]
                && !game.terms.model.choices_of(statement).is_empty()
            {
                // The game lets a reply pick only as its step does, or asks it to match with every
                // pick.
                let reason = "no simulation was found, and the refined program has choices, \
                    so one may exist";
                return Err(GiveUp::Unsupported(reason.into()));
            }
            let answer = &game.terms.effects[reply.offer];
            let possible =
                relation.opposite(&Expr::and([answer.open.clone(), answer.faults.not()]));
            if effect.faults.holds(&read)? || !possible.holds(&read)? {
                continue;
            }
            if relation.keeps(effect, answer).holds(&read)? {
                let next = (step.result, reply.result);
                let at = if threads(step).eq(threads(reply)) { 0 } else { replies.len() };
                replies.insert(
                    at,
                    (reply.position.clone(), game.losses.get(&next).map(|loss| loss.order)),
                );
                pending.push(next);
            }
            for cell in effect
                .updates
                .keys()
                .chain(answer.updates.keys())
                .filter(|cell| relation.shared.contains(cell))
            {
                if effect.after(*cell).eval(&read)?
                    != relation.opposite(&answer.after(*cell)).eval(&read)?
                {
                    differences.insert(*cell);
                }
            }
        }
        rounds.insert(
            loss.order,
            Round { states: states.clone(), position: step.position.clone(), picks, replies },
        );
    }
    let orders: Vec<usize> = rounds.keys().copied().collect();
    let mut rounds: Vec<Round> = rounds.into_values().collect();
    for next in
        rounds.iter_mut().flat_map(|round| &mut round.replies).filter_map(|reply| reply.1.as_mut())
    {
        *next = orders.partition_point(|order| order < next);
    }
    Ok(Refutation { converse, rounds, differences })
}
