//! Cycles in which integers change by the same amount in each round, so that no state repeats.

use crate::language::logic::{Expr, Linear, Op, Sort, Time, Value, Var};
use crate::system::model::{Goal, Model, Property};
use crate::system::semantics::{Encoding, Redex, RedexKind, Replay, State, with_picks};

/// The number of rounds that have gone before.
const ROUND: Var = Var { cell: 0, time: Time::Copy(0), sort: Sort::Int };

/// By cell, how much greater it is than at the same place one round earlier.
pub type Drift = Vec<i128>;

/// None if a cell other than an integer differs.
pub fn drift(earlier: &State, later: &State) -> Option<Drift> {
    let of_cell = |pair: (&Value, &Value)| match pair {
        (Value::Int(earlier), Value::Int(later)) => later.checked_sub(*earlier),
        (earlier, later) => (earlier == later).then_some(0),
    };
    earlier.iter().zip(later).map(of_cell).collect()
}

/// Each cell as a term in [`ROUND`].
fn in_any_round(state: &State, drift: &Drift) -> Option<Vec<Expr>> {
    let of_cell = |(value, step): (&Value, &i128)| match (value, step) {
        (_, 0) => Some(value.to_expr()),
        (Value::Int(first), _) => {
            Some(Linear { terms: vec![(Expr::var(ROUND), *step)], constant: *first }.to_expr())
        }
        _ => None,
    };
    state
        .iter()
        .zip(drift)
        .map(of_cell)
        .collect::<Option<Vec<_>>>()
        .filter(|cells| cells.len() == state.len())
}

/// The value in the first round and the step to the next, if the term is linear in [`ROUND`].
fn line(form: Linear) -> Option<(i128, i128)> {
    let step = form.coefficient(&Expr::var(ROUND));
    (form.terms.len() == usize::from(step != 0)).then_some((form.constant, step))
}

/// A term in normal form, or a truth that is the same in all rounds. The sides of a comparison must
/// not approach each other unless it stays true when they meet, since the kernel decides it over
/// the rationals.
fn settled(part: &Expr) -> Option<Expr> {
    match (part.op()?, part.args()) {
        _ if part.vars().is_empty() => Some(part.constant()?.to_expr()),
        (Op::Mod, [dividend, divisor]) => {
            let ((first, step), modulus) =
                (line(Linear::of(dividend)?)?, divisor.as_int().filter(|k| *k > 0)?);
            (step % modulus == 0).then(|| Expr::int(first.rem_euclid(modulus)))
        }
        (op @ (Op::Eq | Op::Le | Op::Lt), [left, _]) if left.sort() == Sort::Int => {
            let (first, step) = line(Linear::difference(part)?)?;
            let truth =
                |sign: i128| if sign == 0 { op != Op::Lt } else { sign < 0 && op != Op::Eq };
            let (at_first, at_last) =
                (first.signum(), if step == 0 { first.signum() } else { step.signum() });
            (at_first != -at_last || step == 0).then_some(())?;
            (truth(at_first) == truth(at_last)).then(|| Expr::bool(truth(at_first)))
        }
        (Op::Add | Op::Sub | Op::Neg | Op::Mul, _) => Some(Linear::of(part)?.to_expr()),
        _ => Some(part.simplified()),
    }
}

/// The expression with `Now` read in `now`, and any other time in `next`.
fn evaluated(expr: &Expr, now: &[Expr], next: &[Expr]) -> Expr {
    let read = |var: Var| Some((if var.time == Time::Now { now } else { next })[var.cell].clone());
    expr.expand_elements().substitute(&read).rewrite(&mut |part| settled(&part).unwrap_or(part))
}

/// Whether the formula has the same truth in all rounds, after each move from `from` on.
pub fn is_the_same_in_each_round(
    formula: &Expr,
    replay: &Replay,
    from: usize,
    drifts: &[Drift],
) -> bool {
    drifts.iter().zip(&replay.configs[from + 1..]).all(|(drift, config)| {
        let state = in_any_round(&config.state, drift);
        state.is_some_and(|state| evaluated(formula, &state, &state).as_bool().is_some())
    })
}

/// Whether a redex's test, if it has one, is defined and has the same truth in all rounds.
fn is_steady(redex: &Redex, state: &[Expr]) -> bool {
    redex.statement.as_ref().and_then(|statement| statement.kind.guard()).is_none_or(|guard| {
        [&guard.defined, &guard.holds]
            .iter()
            .all(|part| evaluated(part, state, state).as_bool().is_some())
    })
}

/// Whether every round goes as the one that was replayed from move `from` on: the same steps lead
/// through the drifted states, the same awaits are blocked, and the goal does not come. There is
/// one drift for each move.
pub fn repeats(
    model: &Model,
    claim: &Property,
    goal: &Goal,
    replay: &Replay,
    from: usize,
    drifts: &[Drift],
) -> bool {
    let configs = &replay.configs[from..];
    let drifted = drifts.last().into_iter().chain(drifts).zip(configs);
    let states: Vec<_> =
        drifted.filter_map(|(drift, config)| in_any_round(&config.state, drift)).collect();
    let closes = drift(&configs[0].state, &replay.last().state).as_ref() == drifts.last();
    if !closes || drifts.len() + 1 != configs.len() || states.len() != configs.len() {
        return false;
    }
    let (encoding, idle) = (Encoding::new(model), replay.idle_from(from));
    let moves = replay.fired.iter().zip(&replay.picks).skip(from);
    states.windows(2).zip(moves).all(|(pair, (fired, picks))| {
        let (now, next) = (&pair[0], &pair[1]);
        let value = |expr: &Expr| evaluated(&with_picks(expr, picks), now, next);
        let is_step = match fired.as_ref().map(|redex| (redex.kind, &redex.statement)) {
            Some((RedexKind::Assign | RedexKind::Await, Some(statement))) => {
                let updates = encoding.action(statement).1;
                model.cells().all(|var| {
                    value(updates.get(&var).unwrap_or(&Expr::var(var))) == next[var.cell]
                })
            }
            None if now != next => {
                let in_range = model.in_range().shift(Time::Now, Time::Next);
                claim
                    .rely
                    .as_ref()
                    .is_some_and(|rely| value(rely).is_true() && value(&in_range).is_true())
            }
            _ => now == next,
        };
        let answer = match goal {
            Goal::EventuallyAlways(answer) => Some(evaluated(answer, &states[0], &states[0])),
            // Each round leaves each refuge if the first does, and these are steady.
            Goal::Settles(all) => {
                Some(Expr::bool(!all.iter().all(|it| value(it).as_bool().is_some())))
            }
            _ => goal.formulas().last().map(|answer| value(answer)),
        };
        is_step
            && fired.iter().chain(&idle).all(|redex| is_steady(redex, now))
            && answer.is_none_or(|answer| answer.is_false())
    })
}
