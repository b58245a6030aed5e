//! Decides whether the code has a good move in each of infinitely many states.
//!
//! A solver names a state in which none of the moves so far is good, and then a move that is good
//! there. That move is written in the spec's own terms where it can be, so that it serves in other
//! states too.

use indexmap::IndexSet;

use super::Game;
use super::strategies::SPARE_ELEMENTS;
use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::language::logic::Time::{self, Next, Now, Old};
use crate::language::logic::{Expr, Linear, Op, Sort, Value, Var};

const MAX_MOVES: u32 = 40;

pub struct Question {
    /// Over `Old` and `Now`: the states in which a move is needed.
    pub given: Expr,
    /// Over these and `Next`.
    pub good: Expr,
    /// Whether the move may depend on the state at `Old`.
    pub knows_old: bool,
}

pub enum Answer {
    Always,
    /// The state at `Old`, for one at `Now` in which no move is good.
    Stuck(Vec<Value>),
    Undecided,
}

/// For each cell, its value after the step.
type Move = Vec<Expr>;

pub fn answer(game: &Game, question: &Question, budget: &Budget) -> Result<Answer, GiveUp> {
    let mut states = game.solver(SPARE_ELEMENTS, budget)?;
    let mut moves = game.solver(SPARE_ELEMENTS, budget)?;
    states.assert(&question.given);
    // If the code does not know the old state, each move may fail for another one.
    let mut olds = vec![Old];
    for number in 0..MAX_MOVES {
        let cells = olds.iter().chain([&Now]).flat_map(|at| game.cells.iter().map(|it| it.at(*at)));
        let cells: Vec<Var> = cells.collect();
        if !states.solve(&[])? {
            return Ok(Answer::Always);
        }
        let values = states.values(&cells)?;
        let here = cells.iter().zip(&values).map(|(var, value)| Expr::var(*var).is(value));
        let demands = olds.iter().map(|old| question.good.shift(Old, *old));
        let mut wanted = Vec::from_iter(here.chain(demands));
        if !is_possible(&mut moves, &wanted)? {
            // Z3's sets can be infinite, and then these values are not all of its state.
            let is_real = is_possible(&mut states, &wanted[..cells.len()])?;
            let old = values[..game.cells.len()].to_vec();
            return Ok(if is_real { Answer::Stuck(old) } else { Answer::Undecided });
        }
        let found = general_move(game, question, &mut moves, &mut wanted)?;
        let mut fails = is_good(game, question, &found).not();
        if !question.knows_old {
            olds.push(Time::Copy(number));
            fails = Expr::and([question.given.clone(), fails]).shift(Old, Time::Copy(number));
        }
        states.assert(&fails);
    }
    Ok(Answer::Undecided)
}

fn is_possible(solver: &mut Solver, formulas: &[Expr]) -> Result<bool, GiveUp> {
    solver.satisfiable(&Vec::from_iter(formulas))
}

/// Says that the move is good, and within the ranges.
fn is_good(game: &Game, question: &Question, values: &Move) -> Expr {
    let after = |var: Var| {
        let at = game.cells.binary_search(&var.at(Now)).ok().filter(|_| var.time == Next)?;
        Some(values[at].clone())
    };
    let fits = |(var, value): (&Var, &Expr)| Some(game.model.range(var.cell)?.holds_of(value));
    let ranges = game.cells.iter().zip(values).filter_map(fits);
    Expr::and(ranges.chain([question.good.substitute(&after)]))
}

/// A move that is as `wanted`, which is possible. Each cell gets the first term that will do.
fn general_move(
    game: &Game,
    question: &Question,
    solver: &mut Solver,
    wanted: &mut Vec<Expr>,
) -> Result<Move, GiveUp> {
    let mut chosen: Move = Vec::new();
    for cell in &game.cells {
        let next = Expr::var(cell.at(Next));
        let in_known_terms = |term: Expr| {
            term.substitute(&|var| match var.time {
                Next => Some(match game.cells.binary_search(&var.at(Now)) {
                    Ok(at) if at < chosen.len() => chosen[at].clone(),
                    _ => Expr::var(var.at(Now)),
                }),
                Old if !question.knows_old => Some(Expr::var(var.at(Now))),
                _ => None,
            })
        };
        let mut found = None;
        for term in terms_for(&question.good, cell.at(Next)).into_iter().map(in_known_terms) {
            if is_possible(solver, &[&wanted[..], &[next.equals(&term)]].concat())? {
                found = Some(term);
                break;
            }
        }
        let term = match found {
            Some(term) => term,
            None => {
                is_possible(solver, wanted)?;
                solver.value(cell.at(Next))?.to_expr()
            }
        };
        wanted.push(next.equals(&term));
        chosen.push(term);
    }
    Ok(chosen)
}

/// The values of the variable at which some part of the formula just becomes true or false, those
/// of equations first; and then some near its present value.
fn terms_for(formula: &Expr, next: Var) -> IndexSet<Expr> {
    let (own, now) = (Expr::var(next), Expr::var(next.at(Now)));
    let (mut exact, mut near) = (Vec::new(), vec![now.clone()]);
    formula.walk(&mut |part| match (part.op(), part.args()) {
        (Some(op @ (Op::Eq | Op::Le | Op::Lt)), [a, _]) if a.sort() == Sort::Int => {
            let edge = solved(part, &own);
            exact.extend(edge.iter().filter(|_| op == Op::Eq).map(Linear::to_expr));
            let around = [0, 1, -1].into_iter().filter_map(|by| edge.as_ref()?.offset(by));
            near.extend(around.map(|term| term.to_expr()));
        }
        (Some(op @ (Op::Eq | Op::Subset)), [a, b]) if [a, b].contains(&&own) => {
            let other = if *a == own { b } else { a };
            exact.push(other.clone());
            near.extend((op == Op::Subset).then(|| Expr::binary(Op::Union, &now, other)));
        }
        (Some(Op::Member), [element, _]) if next.sort == Sort::Set => {
            let single = Expr::app(Op::SetOf, vec![element.clone()]);
            let last = near[near.len() - 1].clone();
            let sets = [&now, &last].map(|set| [Op::Union, Op::Diff].map(|op| (op, set)));
            near.extend(sets.concat().into_iter().map(|(op, set)| Expr::binary(op, set, &single)));
        }
        _ => {}
    });
    match next.sort {
        Sort::Int => {
            near.extend([1, -1, 2, -2].map(|by| Expr::binary(Op::Add, &now, &Expr::int(by))))
        }
        Sort::Bool => near.push(now.not()),
        Sort::Set => {}
    }
    exact.retain(|term| *term != now);
    exact.into_iter().chain(near).collect()
}

/// The value of the variable at which the two sides of a comparison are equal, if that is plain.
fn solved(comparison: &Expr, variable: &Expr) -> Option<Linear> {
    let difference = Linear::difference(comparison)?;
    let factor = Some(difference.coefficient(variable)).filter(|factor| factor.abs() == 1)?;
    Linear::term(variable).plus(-factor, &difference)
}
