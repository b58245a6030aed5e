//! Rewrites an `ltl` formula into clauses of `.rg`, by laws that hold on all computations.

use super::tree::{Expr, Op, Temporal};

pub enum Clause {
    Invariant(Expr),
    Eventually(Expr),
    AlwaysEventually(Expr),
    EventuallyAlways(Expr),
    LeadsTo(Expr, Expr),
}

impl Clause {
    pub fn states(&self) -> Vec<&Expr> {
        match self {
            Clause::Invariant(state) | Clause::Eventually(state) => vec![state],
            Clause::AlwaysEventually(state) | Clause::EventuallyAlways(state) => vec![state],
            Clause::LeadsTo(request, answer) => vec![request, answer],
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
}

use Formula::{Always, And, Eventually, Or, State, Until};

/// None if the formula is no conjunction of clauses. `at_start` evaluates in the start state.
pub fn clauses(formula: &Expr, at_start: &dyn Fn(&Expr) -> Option<bool>) -> Option<Vec<Clause>> {
    let mut clauses = Vec::new();
    add_clauses(normal(formula, true)?, at_start, &mut clauses)?;
    Some(clauses)
}

/// A formula that is `p U q` or `p W q` as a whole.
pub struct Bounded<'a> {
    pub meanwhile: &'a Expr,
    pub end: &'a Expr,
    is_strong: bool,
}

impl Bounded<'_> {
    /// Nothing that comes after the end matters to the formula, so these say the same of the
    /// computations that stop there.
    pub fn clauses(&self) -> Vec<Clause> {
        let holds = Clause::Invariant(either(self.meanwhile.clone(), self.end.clone()));
        let ends = self.is_strong.then(|| Clause::Eventually(self.end.clone()));
        [holds].into_iter().chain(ends).collect()
    }
}

pub fn bounded(formula: &Expr) -> Option<Bounded<'_>> {
    let Expr::Temporal(operator @ (Temporal::Until | Temporal::WeakUntil), both) = formula else {
        return None;
    };
    let is_strong = *operator == Temporal::Until;
    both.iter().all(is_state).then_some(Bounded { meanwhile: &both[0], end: &both[1], is_strong })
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

fn is_state(expr: &Expr) -> bool {
    !expr.descendants().any(|part| matches!(part, Expr::Temporal(..)))
}

/// The formula, or with `holds` false its negation.
fn normal(expr: &Expr, holds: bool) -> Option<Formula> {
    if is_state(expr) {
        return Some(State(if holds { expr.clone() } else { expr.clone().negation() }));
    }
    match expr {
        Expr::Not(operand) => normal(operand, !holds),
        Expr::Binary(op @ (Op::And | Op::Or), both) => {
            let parts = vec![normal(&both[0], holds)?, normal(&both[1], holds)?];
            Some(if (*op == Op::And) == holds { And(parts) } else { or(parts) })
        }
        Expr::Temporal(operator @ (Temporal::Always | Temporal::Eventually), operands) => {
            let operand = normal(&operands[0], holds)?;
            Some(if (*operator == Temporal::Always) == holds {
                always(operand)
            } else {
                eventually(operand)
            })
        }
        Expr::Temporal(Temporal::Until, both) if both[0] == Expr::Number(1) => {
            normal(&Expr::Temporal(Temporal::Eventually, vec![both[1].clone()]), holds)
        }
        Expr::Temporal(Temporal::Until, both) if holds && both.iter().all(is_state) => {
            Some(Until(both[0].clone(), both[1].clone()))
        }
        _ => None,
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
) -> Option<()> {
    let state = |formula: Formula| if let State(state) = formula { Some(state) } else { None };
    match formula {
        And(parts) => {
            parts.into_iter().try_for_each(|part| add_clauses(part, at_start, clauses))?
        }
        // Outside any `[]` and `<>`, a state formula is about the start state, of which there is
        // one.
        State(state) if at_start(&state)? => {}
        State(_) => clauses.push(Clause::Invariant(Expr::Number(0))),
        Or(mut parts) => {
            if !at_start(&state(parts.remove(0))?)? {
                add_clauses(or(parts), at_start, clauses)?;
            }
        }
        Always(inner) => clauses.push(match *inner {
            Eventually(goal) => Clause::AlwaysEventually(state(*goal)?),
            Or(parts) => match <[Formula; 2]>::try_from(parts).ok()? {
                [State(idle), Eventually(goal)] => Clause::LeadsTo(idle.negation(), state(*goal)?),
                _ => return None,
            },
            other => Clause::Invariant(state(other)?),
        }),
        Eventually(inner) => clauses.push(match *inner {
            Always(goal) => Clause::EventuallyAlways(state(*goal)?),
            other => Clause::Eventually(state(other)?),
        }),
        Until(..) => return None,
    }
    Some(())
}
