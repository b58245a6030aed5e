//! Evidence that there is no simulation, and its replay on the interpreter.

use super::relation::{RIGHT, Relation, state_at};
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::{Model, Refinement};
use crate::system::semantics::{Config, Picks, Position, Redex, State, StepError};

/// A step of the refining program from two related states. A simulation must serve all related
/// states, so these need not be the ones that the round before has left.
#[derive(Clone, Debug)]
pub struct Round {
    pub states: [State; 2],
    pub position: Position,
    pub picks: Picks,
    /// Each step that matches it, and the round that defeats the resulting terms. That is an
    /// earlier one in the list, or none if just one of the terms has finished.
    pub replies: Vec<(Position, Option<usize>)>,
}

/// The smallest set of variables whose hiding makes the claim true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hiding {
    Smallest(Vec<usize>),
    Impossible,
    /// The states are related by `via` alone.
    Irrelevant,
    /// The search for a set met its limit.
    Unsettled,
}

/// A strategy that defeats every attempt to match. It starts with its last round; with none, just
/// one of the two programs is `skip`.
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// Whether it is the claim's right program whose steps are not matched.
    pub converse: bool,
    pub rounds: Vec<Round>,
    pub hiding: Hiding,
}

/// Why a step is no match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Blocked,
    Faults,
    DoesNotFault,
    /// It leads to this state, which is not related.
    Unrelated(State),
}

/// A round as the interpreter has run it.
#[derive(Clone, Debug)]
pub struct Exchange {
    pub states: [State; 2],
    pub step: Redex,
    /// The state after the step; none if it faults.
    pub result: Option<State>,
    /// The steps that match; each leads to terms that a further round defeats.
    pub matching: Vec<Redex>,
    pub rejected: Vec<(Redex, Obstacle)>,
    /// Whether the step finishes the refining program.
    pub finishes: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error(transparent)]
    Step(#[from] StepError),
    #[error("the states of round {0} are not related")]
    Unrelated(usize),
    #[error("round {0} leaves a matching step undefeated")]
    Undefeated(usize),
    #[error("round {0} does not fit the terms at which it is played")]
    Misplaced(usize),
}

impl Mismatch {
    /// The refining program and the refined one.
    pub fn programs(&self, claim: &Refinement) -> [usize; 2] {
        if self.converse { [claim.right, claim.left] } else { [claim.left, claim.right] }
    }

    /// Replays every round, and returns the line of play that follows the first reply each time.
    pub fn validate(&self, model: &Model, claim: &Refinement) -> Result<Vec<Exchange>, Flaw> {
        let relation = Relation::new(model, claim);
        let relation = if self.converse { relation.reversed() } else { relation };
        let formula = relation.between(&state_at(Time::Now), &state_at(RIGHT));
        let start = self.programs(claim).map(|program| Config::start(model, program, State::new()));
        let Some(first) = self.rounds.len().checked_sub(1) else {
            return if start[0].finished() == start[1].finished() {
                Err(Flaw::Misplaced(0))
            } else {
                Ok(Vec::new())
            };
        };
        let mut terms = vec![None; self.rounds.len()];
        terms[first] = Some(start);
        let (mut line, mut shown) = (Vec::new(), Some(first));
        for index in (0..=first).rev() {
            let exchange = self.play(model, &formula, index, &mut terms)?;
            if shown == Some(index) {
                shown = self.rounds[index].replies.first().and_then(|reply| reply.1);
                line.push(exchange);
            }
        }
        Ok(line)
    }

    /// `terms` holds, for each round that an earlier play has led to, its two terms with no state.
    fn play(
        &self,
        model: &Model,
        relation: &Expr,
        index: usize,
        terms: &mut [Option<[Config; 2]>],
    ) -> Result<Exchange, Flaw> {
        let Round { states, position, picks, replies } = &self.rounds[index];
        let related = |ours: &State, theirs: &State| {
            let read =
                |var: Var| (if var.time == Time::Now { ours } else { theirs })[var.cell].clone();
            relation.holds(&read).map_err(StepError::from)
        };
        if states.iter().any(|state| state.len() != model.cell_count())
            || !related(&states[0], &states[1])?
        {
            return Err(Flaw::Unrelated(index));
        }
        let [ours, theirs] = terms[index].take().ok_or(Flaw::Misplaced(index))?;
        let (ours, theirs) =
            (ours.with_state(states[0].clone()), theirs.with_state(states[1].clone()));
        let step = ours.fire(model, position, picks)?;
        let redex = ours.redexes().into_iter().find(|redex| redex.position == *position);
        let (mut matching, mut rejected) = (Vec::new(), Vec::new());
        for other in theirs.redexes() {
            // A reply that chooses is an error here: one pick would not show that none matches.
            let obstacle = match theirs.fire(model, &other.position, &Picks::new()) {
                Err(StepError::Blocked) => Obstacle::Blocked,
                Err(error) => return Err(error.into()),
                Ok(reply) if reply.faulted && step.faulted => return Err(Flaw::Undefeated(index)),
                Ok(reply) if reply.faulted => Obstacle::Faults,
                Ok(_) if step.faulted => Obstacle::DoesNotFault,
                Ok(reply) if !related(&step.next.state, &reply.next.state)? => {
                    Obstacle::Unrelated(reply.next.state)
                }
                Ok(reply) => {
                    let next =
                        [&step.next, &reply.next].map(|config| config.with_state(State::new()));
                    let at = replies.iter().position(|(position, _)| *position == other.position);
                    let defeated = match replies[at.ok_or(Flaw::Undefeated(index))?].1 {
                        None => next[0].finished() != next[1].finished(),
                        Some(round) => {
                            round < index
                                && *terms[round].get_or_insert_with(|| next.clone()) == next
                        }
                    };
                    if !defeated {
                        return Err(Flaw::Undefeated(index));
                    }
                    matching.insert(if at == Some(0) { 0 } else { matching.len() }, other);
                    continue;
                }
            };
            rejected.push((other, obstacle));
        }
        Ok(Exchange {
            states: states.clone(),
            step: redex.ok_or(Flaw::Misplaced(index))?,
            finishes: step.next.finished(),
            result: (!step.faulted).then_some(step.next.state),
            matching,
            rejected,
        })
    }
}
