//! Rewrites an `ltl` formula into clauses of `.rg`, by laws that hold on all computations.

use super::tree::{Expr, Op, Temporal};

pub enum Clause {
    Invariant(Expr),
    Eventually(Expr),
    AlwaysEventually(Expr),
    EventuallyAlways(Expr),
    LeadsTo(Expr, Expr),
    /// Any other formula.
    Temporal(Expr),
}

impl Clause {
    pub fn states(&self) -> Vec<&Expr> {
        match self {
            Clause::Invariant(state) | Clause::Eventually(state) => vec![state],
            Clause::AlwaysEventually(state) | Clause::EventuallyAlways(state) => vec![state],
            Clause::LeadsTo(request, answer) => vec![request, answer],
            Clause::Temporal(formula) => states(formula),
        }
    }

    /// Whether no finite part of a computation has a say in it.
    pub fn is_about_limit(&self) -> bool {
        match self {
            Clause::AlwaysEventually(_) | Clause::EventuallyAlways(_) => true,
            Clause::LeadsTo(request, answer) => unnegated(request) == unnegated(answer),
            _ => false,
        }
    }

    /// Whether only a finite part of a computation can break it, so that fairness has no say.
    pub fn is_safety(&self) -> bool {
        match self {
            Clause::Invariant(_) => true,
            Clause::Temporal(formula) => is_safety(formula, true),
            _ => false,
        }
    }
}

/// With its negations inside the states.
enum Formula {
    State(Expr),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Always(Box<Formula>),
    Eventually(Box<Formula>),
    Until(Expr, Expr),
    /// No law applies to it.
    Other(Expr),
}

use Formula::{Always, And, Eventually, Or, Other, State, Until};

impl Formula {
    fn written(self) -> Expr {
        let joined = |op: Op, parts: Vec<Formula>| {
            let whole =
                parts.into_iter().map(Formula::written).reduce(|a, b| Expr::binary(op, a, b));
            whole.expect("it has parts")
        };
        match self {
            State(expr) | Other(expr) => expr,
            And(parts) => joined(Op::And, parts),
            Or(parts) => joined(Op::Or, parts),
            Always(inner) => Expr::Temporal(Temporal::Always, vec![inner.under_always().written()]),
            Eventually(inner) => Expr::Temporal(Temporal::Eventually, vec![inner.written()]),
            Until(left, right) => Expr::Temporal(Temporal::Until, vec![left, right]),
        }
    }

    /// `[] (<> q || [] p)` is `[] (<> q || p)`, which has a smaller automaton.
    fn under_always(self) -> Formula {
        let Or(mut parts) = self else { return self };
        if matches!(parts[..], [Eventually(_), Always(_)])
            && let Some(Always(inner)) = parts.pop()
        {
            parts.push(*inner);
        }
        Or(parts)
    }
}

/// The formula as a conjunction. `at_start` evaluates in the start state, if it can.
pub fn clauses(formula: &Expr, at_start: &dyn Fn(&Expr) -> Option<bool>) -> Vec<Clause> {
    let mut clauses = Vec::new();
    add_clauses(normal(formula, true), at_start, &mut clauses);
    clauses
}

/// The `p` and the `q`, if the formula is `p U q` or `p W q`.
pub fn bounded(formula: &Expr) -> Option<[&Expr; 2]> {
    let Expr::Temporal(Temporal::Until | Temporal::WeakUntil, both) = formula else { return None };
    both.iter().all(is_state).then(|| [&both[0], &both[1]])
}

/// The two sides, if it is `f <-> g`.
pub fn equivalence(formula: &Expr) -> Option<[&Expr; 2]> {
    let Expr::Binary(Op::Eq, both) = formula else { return None };
    let [Expr::Not(left), Expr::Not(right)] = &**both else { return None };
    Some([left, right])
}

/// Whether the formula, or with `holds` false its negation, plainly waits for nothing.
fn is_safety(formula: &Expr, holds: bool) -> bool {
    let all_are = || formula.operands().into_iter().all(|part| is_safety(part, holds));
    match formula {
        Expr::Not(operand) => is_safety(operand, !holds),
        Expr::Binary(Op::And | Op::Or, _) => all_are(),
        Expr::Temporal(Temporal::Eventually | Temporal::Until, _) => !holds && all_are(),
        Expr::Temporal(..) => holds && all_are(),
        _ => is_state(formula),
    }
}

/// The largest parts that have no temporal operator, without their negations.
pub fn states(formula: &Expr) -> Vec<&Expr> {
    match is_state(formula) {
        true => vec![unnegated(formula)],
        false => formula.operands().into_iter().flat_map(states).collect(),
    }
}

pub fn unnegated(state: &Expr) -> &Expr {
    if let Expr::Not(operand) = state { unnegated(operand) } else { state }
}

pub fn is_state(expr: &Expr) -> bool {
    !expr.descendants().any(|part| matches!(part, Expr::Temporal(..)))
}

/// The formula, or with `holds` false its negation.
fn normal(expr: &Expr, holds: bool) -> Formula {
    let whole = || if holds { expr.clone() } else { expr.clone().negation() };
    match expr {
        Expr::Not(operand) if !is_state(operand) => normal(operand, !holds),
        _ if is_state(expr) => State(whole()),
        Expr::Binary(op @ (Op::And | Op::Or), both) => {
            let parts = vec![normal(&both[0], holds), normal(&both[1], holds)];
            if (*op == Op::And) == holds { And(parts) } else { or(parts) }
        }
        Expr::Temporal(operator @ (Temporal::Always | Temporal::Eventually), operands) => {
            let operand = normal(&operands[0], holds);
            if (*operator == Temporal::Always) == holds {
                always(operand)
            } else {
                eventually(operand)
            }
        }
        Expr::Temporal(Temporal::Until, both) if both[0] == Expr::Number(1) => {
            normal(&Expr::Temporal(Temporal::Eventually, vec![both[1].clone()]), holds)
        }
        Expr::Temporal(Temporal::Until, both) if holds && both.iter().all(is_state) => {
            Until(both[0].clone(), both[1].clone())
        }
        _ => Other(whole()),
    }
}

fn either(left: Expr, right: Expr) -> Expr {
    Expr::binary(Op::Or, left, right)
}

/// Joins the states, the `<>`s and the `[]<>`s among the parts, and puts them in that order.
fn or(mut parts: Vec<Formula>) -> Formula {
    let (mut states, mut once, mut often, mut others) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    parts.reverse();
    while let Some(part) = parts.pop() {
        match part {
            Or(inner) => parts.extend(inner.into_iter().rev()),
            State(state) => states.push(state),
            Eventually(inner) => once.push(*inner),
            Always(inner) if matches!(*inner, Eventually(_)) => often.push(*inner),
            other => others.push(other),
        }
    }
    let joined =
        |mut parts: Vec<Formula>| if parts.len() > 1 { Some(or(parts)) } else { parts.pop() };
    let mut all: Vec<Formula> = states.into_iter().reduce(either).map(State).into_iter().collect();
    all.extend(joined(once).map(eventually));
    all.extend(joined(often).map(always));
    all.extend(others);
    if all.len() == 1 { all.remove(0) } else { Or(all) }
}

fn always(formula: Formula) -> Formula {
    match formula {
        And(parts) => And(parts.into_iter().map(always).collect()),
        Always(_) => formula,
        Eventually(ref inner) if matches!(**inner, Always(_)) => formula,
        Until(left, right) => {
            And(vec![always(State(either(left, right.clone()))), always(eventually(State(right)))])
        }
        _ => Always(Box::new(formula)),
    }
}

fn eventually(formula: Formula) -> Formula {
    let at_last = |part: Formula| if let Eventually(inner) = part { *inner } else { part };
    match formula {
        Eventually(_) => formula,
        Always(ref inner) if matches!(**inner, Eventually(_)) => formula,
        Until(_, right) => eventually(State(right)),
        Or(parts) => Eventually(Box::new(or(parts.into_iter().map(at_last).collect()))),
        And(parts) if parts.iter().all(|part| matches!(part, Always(_))) => {
            And(parts.into_iter().map(eventually).collect())
        }
        _ => Eventually(Box::new(formula)),
    }
}

fn add_clauses(
    formula: Formula,
    at_start: &dyn Fn(&Expr) -> Option<bool>,
    clauses: &mut Vec<Clause>,
) {
    // Outside any `[]` and `<>`, a state formula is about the start state, of which there is one.
    let decided = |part: &Formula| if let State(state) = part { at_start(state) } else { None };
    let first = if let Or(parts) = &formula { &parts[0] } else { &formula };
    match (decided(first), formula) {
        (_, And(parts)) => parts.into_iter().for_each(|part| add_clauses(part, at_start, clauses)),
        (Some(true), _) => {}
        (Some(false), Or(mut parts)) => add_clauses(or(parts.split_off(1)), at_start, clauses),
        (Some(false), _) => clauses.push(Clause::Invariant(Expr::Number(0))),
        (None, other) => {
            clauses.push(shaped(&other).unwrap_or_else(|| Clause::Temporal(other.written())))
        }
    }
}

/// The clause for a formula that has one of the five plain shapes.
fn shaped(formula: &Formula) -> Option<Clause> {
    let state = |part: &Formula| if let State(state) = part { Some(state.clone()) } else { None };
    Some(match formula {
        Always(inner) => match &**inner {
            Eventually(goal) => Clause::AlwaysEventually(state(goal)?),
            Or(parts) => match &parts[..] {
                [State(idle), Eventually(goal)] => {
                    Clause::LeadsTo(idle.clone().negation(), state(goal)?)
                }
                _ => return None,
            },
            other => Clause::Invariant(state(other)?),
        },
        Eventually(inner) => match &**inner {
            Always(goal) => Clause::EventuallyAlways(state(goal)?),
            other => Clause::Eventually(state(other)?),
        },
        _ => return None,
    })
}
