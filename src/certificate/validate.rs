//! Checks a counterexample on the interpreter, without trusting the search that found it.

use super::{Counterexample, Failure, drift};
use crate::language::logic::{Expr, Overflow, Time, Var};
use crate::system::model::{FAULT, Fairness, Goal, Model, Property};
use crate::system::semantics::{Config, Position, Replay, ReplayError, State};

/// Why a counterexample does not refute its claim. Moves are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error(transparent)]
    Replay(#[from] ReplayError),
    #[error(transparent)]
    Overflow(#[from] Overflow),
    #[error("the start state breaks a range, a start value or the precondition")]
    Start,
    #[error("move {0} of the environment breaks a range or the rely")]
    Rely(usize),
    #[error("move {0} faults, which is not the failure to be shown")]
    OtherFault(usize),
    #[error("the last move does not fault")]
    NoFault,
    #[error("the computation does not break clause {0}")]
    ClauseHolds(usize),
    #[error("the cycle is empty, or does not return to its first configuration")]
    OpenCycle,
    #[error("a later round of the cycle may go differently")]
    Unrepeatable,
    #[error("the cycle is unfair to the step at position {0:?}")]
    Unfair(Position),
    #[error("the counterexample is no computation")]
    NoComputation,
}

/// Whether `formula` holds, reading `Now` in `now` and any other time in `other`.
fn holds(formula: &Expr, now: &State, other: &State) -> Result<bool, Overflow> {
    formula.holds(&|var: Var| (if var.time == Time::Now { now } else { other })[var.cell].clone())
}

fn require(condition: bool, otherwise: Invalid) -> Result<(), Invalid> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl Counterexample {
    /// Checks that this is a computation that the claim speaks of, and that it fails as stated.
    pub fn validate(&self, model: &Model, property: &Property) -> Result<Replay, Invalid> {
        let (Counterexample::Finite { trace, .. } | Counterexample::Lasso { trace, .. }) = self
        else {
            return Err(Invalid::NoComputation);
        };
        let replay = trace.replay(model, property.program)?;
        let may_fault = matches!(self, Counterexample::Finite { failure: Failure::Fault, .. });
        if let Some(at) = replay.fault.filter(|at| !may_fault || at + 1 < trace.moves.len()) {
            return Err(Invalid::OtherFault(at));
        }
        check_assumptions(model, property, &replay)?;
        let goal = |index: usize| {
            property.clauses.get(index).map(|c| &c.goal).ok_or(Invalid::ClauseHolds(index))
        };
        match *self {
            Counterexample::Mismatch(_) | Counterexample::Unreachable { .. } => {
                return Err(Invalid::NoComputation);
            }
            Counterexample::Finite { failure: Failure::Fault, .. } => {
                require(replay.fault.is_some(), Invalid::NoFault)?
            }
            Counterexample::Finite { failure: Failure::Clause(index), .. } => {
                require(breaks_at_end(model, goal(index)?, &replay)?, Invalid::ClauseHolds(index))?;
            }
            Counterexample::Lasso { cycle_start, clause, ref drifts, .. } => {
                check_cycle(property.fairness, &replay, cycle_start)?;
                let request = unanswered_from(goal(clause)?, &replay, cycle_start)?
                    .ok_or(Invalid::ClauseHolds(clause))?;
                if drifts.is_empty() {
                    require(replay.configs[cycle_start] == *replay.last(), Invalid::OpenCycle)?;
                } else {
                    let repeats = drift::repeats(
                        model,
                        property,
                        goal(clause)?,
                        &replay,
                        cycle_start,
                        drifts,
                    );
                    require(request <= cycle_start && repeats, Invalid::Unrepeatable)?;
                }
            }
        }
        Ok(replay)
    }
}

fn check_assumptions(model: &Model, property: &Property, replay: &Replay) -> Result<(), Invalid> {
    let (in_range, start) = (model.in_range(), &replay.configs[0].state);
    let pre = Expr::and([in_range.clone(), model.initial(), property.pre.clone()]);
    require(holds(&pre, start, start)?, Invalid::Start)?;
    for (index, pair) in replay.configs.windows(2).enumerate() {
        let (before, after) = (&pair[0].state, &pair[1].state);
        if replay.fired[index].is_none() && before != after {
            let Some(rely) = &property.rely else { return Err(Invalid::Rely(index)) };
            let sound = before[FAULT.cell] == after[FAULT.cell] && holds(&in_range, after, after)?;
            require(sound && holds(rely, before, after)?, Invalid::Rely(index))?;
        }
    }
    Ok(())
}

fn breaks_at_end(model: &Model, goal: &Goal, replay: &Replay) -> Result<bool, Overflow> {
    let (last, earlier) = (replay.last(), &replay.configs[..replay.fired.len()]);
    Ok(match goal {
        Goal::Invariant(formula) => !holds(formula, &last.state, &last.state)?,
        Goal::Post(formula) => {
            let first_end = last.finished() && !earlier.iter().any(|config| config.finished());
            first_end && !holds(formula, &last.state, &replay.configs[0].state)?
        }
        Goal::Guarantee(formula, kept) => match (earlier.last(), replay.fired.last()) {
            (Some(before), Some(Some(_))) => {
                !holds(&model.guaranteed(formula, kept), &before.state, &last.state)?
            }
            _ => false,
        },
        Goal::DeadlockFree => !last.finished() && !can_move(last)?,
        _ => false,
    })
}

fn can_move(config: &Config) -> Result<bool, Overflow> {
    let redexes = config.redexes();
    let enabled = redexes.iter().map(|redex| config.enabled(redex));
    Ok(enabled.collect::<Result<Vec<_>, _>>()?.contains(&true))
}

/// A redex stays where it is until it fires, so only those that the cycle never fires can be
/// wronged.
fn check_cycle(fairness: Fairness, replay: &Replay, from: usize) -> Result<(), Invalid> {
    let returns = || replay.configs[from].with_state(replay.last().state.clone()) == *replay.last();
    require(from < replay.fired.len() && returns(), Invalid::OpenCycle)?;
    let mut stalls = replay.fired[from..].iter().all(Option::is_none);
    for config in &replay.configs[from..] {
        stalls = stalls && can_move(config)?;
    }
    for redex in replay.idle_from(from) {
        let cycle = replay.configs[from..].iter();
        let enabled = cycle.map(|config| config.enabled(&redex)).collect::<Result<Vec<_>, _>>()?;
        let owed = match fairness {
            Fairness::Strong => enabled.contains(&true),
            Fairness::Weak => !enabled.contains(&false),
            Fairness::Minimal => stalls,
        };
        require(!owed, Invalid::Unfair(redex.position))?;
    }
    Ok(())
}

/// The first configuration of a lasso at which the liveness goal awaits something that never comes.
/// What is to hold for good must fail where the cycle starts.
pub fn unanswered_from(
    goal: &Goal,
    replay: &Replay,
    cycle_start: usize,
) -> Result<Option<usize>, Overflow> {
    let truth = |formula: &Expr| -> Result<Vec<bool>, Overflow> {
        replay.configs.iter().map(|config| holds(formula, &config.state, &config.state)).collect()
    };
    Ok(match goal {
        Goal::Terminates => (!replay.last().finished()).then_some(0),
        Goal::Eventually(answer) => (!truth(answer)?.contains(&true)).then_some(0),
        Goal::EventuallyAlways(answer) => (!truth(answer)?[cycle_start]).then_some(cycle_start),
        Goal::Settles(refuges) => {
            let each = refuges.iter().map(truth).collect::<Result<Vec<_>, _>>()?;
            each.iter().all(|it| it[cycle_start..].contains(&false)).then_some(cycle_start)
        }
        Goal::LeadsTo(request, answer) => {
            let quiet_from =
                truth(answer)?.iter().rposition(|answered| *answered).map_or(0, |at| at + 1);
            let requests = truth(request)?;
            (quiet_from..requests.len())
                .find(|at| requests[*at])
                .filter(|_| quiet_from <= cycle_start)
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::logic::Value;
    use crate::system::instance::load;
    use crate::system::model::ClaimKind;
    use crate::system::semantics::{Move, StepError, Trace};

    fn state(x: i128) -> State {
        vec![Value::Bool(false), Value::Int(x)]
    }

    fn validate(body: &str, clauses: &str, counterexample: &Counterexample) -> Result<(), Invalid> {
        let model = load(
            &format!("var x: 0..2; program p {{ {body} }} claim c for p {{ {clauses} }}"),
            &[],
        )
        .unwrap();
        let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("not a property") };
        counterexample.validate(&model, property).map(drop)
    }

    #[test]
    fn a_trace_must_meet_the_assumptions_and_show_its_failure() {
        let finite = |x, failure| {
            let moves =
                vec![Move::Environment(state(x)), Move::Program(vec![0], Default::default())];
            Counterexample::Finite {
                trace: Trace { start: state(0), moves },
                failure,
                shortest: false,
            }
        };
        let (clause, fault) = (Failure::Clause(0), Failure::Fault);
        for (clauses, x, failure, expected) in [
            ("rely true; post x == 1;", 1, clause, Ok(())),
            ("rely true; guarantee x' < x;", 1, clause, Ok(())),
            ("rely true;", 2, fault, Ok(())),
            ("pre x == 1; post false;", 0, clause, Err(Invalid::Start)),
            ("post false;", 1, clause, Err(Invalid::Rely(0))),
            ("rely x' < x; post false;", 1, clause, Err(Invalid::Rely(0))),
            ("rely true; post false;", -1, clause, Err(Invalid::Rely(0))),
            ("rely true; post false;", 2, clause, Err(Invalid::OtherFault(1))),
            ("post x == old(x) + 1;", 0, clause, Err(Invalid::ClauseHolds(0))),
            ("deadlock_free;", 0, clause, Err(Invalid::ClauseHolds(0))),
            ("", 0, fault, Err(Invalid::NoFault)),
        ] {
            assert_eq!(
                validate("x := x + 1;", clauses, &finite(x, failure)),
                expected,
                "{clauses}"
            );
        }
        let stuck = Invalid::Replay(ReplayError::Stuck(1, StepError::Blocked));
        assert_eq!(validate("wait x == 1;", "post false;", &finite(0, clause)), Err(stuck));
    }

    #[test]
    fn a_lasso_must_be_closed_and_fair_and_break_its_clause() {
        let lasso = |values: &[i128]| {
            let moves = values.iter().map(|x| Move::Environment(state(*x))).collect();
            Counterexample::Lasso {
                trace: Trace { start: state(0), moves },
                cycle_start: 0,
                clause: 0,
                drifts: Vec::new(),
            }
        };
        for (clauses, values, expected) in [
            ("terminates;", &[2, 0][..], Ok(())),
            ("fairness weak; terminates;", &[1, 0], Ok(())),
            ("leadsto x == 2 ~> x == 1;", &[2, 0], Ok(())),
            ("terminates;", &[1, 0], Err(Invalid::Unfair(vec![0]))),
            ("fairness minimal; terminates;", &[1, 0], Ok(())),
            ("eventually always x == 2;", &[2, 0], Ok(())),
            ("eventually always x != 1;", &[2, 0], Err(Invalid::ClauseHolds(0))),
            ("terminates;", &[2], Err(Invalid::OpenCycle)),
            ("terminates;", &[], Err(Invalid::OpenCycle)),
            ("eventually x == 2;", &[2, 0], Err(Invalid::ClauseHolds(0))),
            ("leadsto x == 0 ~> x == 2;", &[2, 0], Err(Invalid::ClauseHolds(0))),
        ] {
            assert_eq!(
                validate("wait x == 1;", &format!("rely true; {clauses}"), &lasso(values)),
                expected,
                "{clauses}"
            );
        }
    }

    #[test]
    fn a_drifting_cycle_must_go_the_same_way_in_every_round() {
        let refused = || Err(Invalid::Unrepeatable);
        for (test, clauses, step, expected) in [
            ("x < 0", "rely x' > x; terminates;", 2, Ok(())),
            ("x % 2 == 1", "rely true; eventually x == -1;", 2, Ok(())),
            ("x < 0", "rely true; terminates;", 3, refused()),
            ("x > 900", "rely true; terminates;", 2, refused()),
            ("x == 900", "rely true; terminates;", 2, refused()),
            ("x % 3 == 1", "rely true; terminates;", 2, refused()),
            ("x < 0", "rely x' < 900; terminates;", 2, refused()),
            ("x < 0", "rely true; eventually x * x > 900;", 2, refused()),
            ("x < 0", "rely true; leadsto x == 2 ~> false;", 2, refused()),
        ] {
            let model = load(
                &format!("var x: int; program p {{ wait {test}; }} claim c for p {{ {clauses} }}"),
                &[],
            );
            let model = model.unwrap();
            let ClaimKind::Property(property) = &model.claims[0].kind else {
                panic!("not a property")
            };
            let trace = Trace { start: state(0), moves: vec![Move::Environment(state(2))] };
            let lasso = Counterexample::Lasso {
                trace,
                cycle_start: 0,
                clause: 0,
                drifts: vec![vec![0, step]],
            };
            assert_eq!(lasso.validate(&model, property).map(drop), expected, "{test}: {clauses}");
        }
    }
}
