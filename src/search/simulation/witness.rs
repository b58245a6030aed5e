//! Finds the states of the refined program that a transfer needs, as functions of the given ones.

use super::solver_for;
use crate::certificate::simulation::relation::RIGHT;
use crate::certificate::solver::{Budget, GiveUp, Limit, Solver};
use crate::certificate::transfer::{Demand, Passage, RIGHT_NEXT, Witness};
use crate::language::logic::{Expr, Op, Time, Var};
use crate::search::config::refinement::MAX_WITNESSES;
use crate::system::model::FAULT;
use crate::system::semantics::State;

/// Witnesses that meet the demand, or a state of the refining program for which none exists.
pub fn witnesses(
    passage: &Passage,
    demand: &Demand,
    budget: &Budget,
) -> Result<Result<Vec<Witness>, State>, GiveUp> {
    let model = passage.model;
    let free: Vec<Var> = model
        .cells()
        .filter(|cell| *cell != FAULT && !passage.relation.shared.contains(cell))
        .collect();
    let unknown: Witness =
        free.iter().map(|cell| (*cell, Expr::var(cell.at(RIGHT_NEXT)))).collect();
    let (given, fits) = (demand.given.simplified(), demand.met_by(&[unknown]).simplified());
    let read: Vec<Var> =
        (&given.vars() | &fits.vars()).into_iter().filter(|var| var.time != RIGHT_NEXT).collect();
    let mut found = Vec::new();
    while found.len() <= MAX_WITNESSES {
        let unmet = demand.met_by(&found).simplified().not();
        let formulas = [given.clone(), unmet.clone(), fits.clone()];
        let mut solver = solver_for(model, &formulas, budget)?;
        if !solver.satisfiable(&[&given, &unmet])? {
            return Ok(Ok(found));
        }
        let values = solver.values(&read)?;
        let state =
            solver.values(&model.cells().map(|cell| cell.at(demand.base)).collect::<Vec<_>>())?;
        solver.assert(&Expr::and(
            read.iter().zip(&values).map(|(var, value)| Expr::var(*var).is(value)),
        ));
        solver.assert(&fits);
        if !solver.solve(&[])? {
            return Ok(Err(state));
        }
        let mut witness = generalise(&mut solver, &fits, &free, demand.base, &read)?;
        witness.retain(|cell, value| value.as_var() != Some(cell.at(demand.base)));
        found.push(witness);
    }
    Err(GiveUp::Limit(Limit::Witnesses))
}

/// Gives each cell the first likely expression that suits the one case asserted in the solver,
/// and else a constant. `read` are the variables that have values in that case.
fn generalise(
    solver: &mut Solver,
    fits: &Expr,
    free: &[Var],
    base: Time,
    read: &[Var],
) -> Result<Witness, GiveUp> {
    let (mut witness, constrained) = (Witness::new(), fits.vars());
    let unknown = |cell: &Var| Expr::var(cell.at(RIGHT_NEXT));
    let mut open: Vec<Var> =
        free.iter().copied().filter(|cell| constrained.contains(&cell.at(RIGHT_NEXT))).collect();
    while !open.is_empty() {
        let defined =
            open.iter().position(|cell| !definitions(fits, &unknown(cell), &witness).is_empty());
        let cell = open.remove(defined.unwrap_or(0));
        let guesses = [cell.at(RIGHT), cell.at(base)]
            .into_iter()
            .filter(|var| read.contains(var))
            .map(Expr::var);
        let mut chosen = None;
        for candidate in definitions(fits, &unknown(&cell), &witness).into_iter().chain(guesses) {
            if solver.satisfiable(&[&unknown(&cell).equals(&candidate)])? {
                chosen = Some(candidate);
                break;
            }
        }
        let value = match chosen {
            Some(candidate) => candidate,
            None => solver.solve(&[]).and_then(|_| solver.value(cell.at(RIGHT_NEXT)))?.to_expr(),
        };
        solver.assert(&unknown(&cell).equals(&value));
        witness.insert(cell, value);
    }
    Ok(witness)
}

/// The expressions that the formula's equations give for `unknown`, once the chosen cells are put
/// in.
fn definitions(formula: &Expr, unknown: &Expr, chosen: &Witness) -> Vec<Expr> {
    fn solve(side: &Expr, other: Expr, unknown: &Expr) -> Option<Expr> {
        match (side.op(), side.args()) {
            (Some(Op::Add), [a, b]) => solve(a, Expr::binary(Op::Sub, &other, b), unknown)
                .or_else(|| solve(b, Expr::binary(Op::Sub, &other, a), unknown)),
            (Some(Op::Sub), [a, b]) => solve(a, Expr::binary(Op::Add, &other, b), unknown)
                .or_else(|| solve(b, Expr::binary(Op::Sub, a, &other), unknown)),
            _ => (side == unknown).then_some(other),
        }
    }
    let known =
        |var: Var| chosen.get(&var.at(Time::Now)).filter(|_| var.time == RIGHT_NEXT).cloned();
    let equations =
        formula.substitute(&known).conjuncts().into_iter().filter(|part| part.op() == Some(Op::Eq));
    let solved = equations.flat_map(|eq| {
        [(0, 1), (1, 0)].map(|(a, b)| solve(&eq.args()[a], eq.args()[b].clone(), unknown))
    });
    solved.flatten().filter(|value| value.vars().iter().all(|var| var.time != RIGHT_NEXT)).collect()
}
