//! Where the search of an instance has given up: a step that its lemmas do not rule out.

use super::config::impasse::BOUNDS;
use super::hazards::Hazards;
use super::hints;
use super::system::{Point, Sets, System};
use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::certificate::{Failure, Setting};
use crate::language::logic::{Expr, Sort, Value, Var};
use crate::language::syntax::Span;

/// What a step breaks.
#[derive(Clone, Copy)]
pub enum Broken {
    /// With the edge whose step would then fail, if the state itself does not.
    Claim(Failure, Option<usize>),
    Hint(Span),
}

pub struct Break {
    pub broken: Broken,
    /// None for the environment.
    pub edge: Option<usize>,
    /// Each cell and counter, with its value before and after.
    pub values: Vec<(Var, Value, Value)>,
}

/// A step with small values, from a state with the lemmas, the hints and the safety clauses to one
/// without the last two. The hints in `false_hints` are left out.
pub fn breaking_step(
    setting: &Setting,
    lemmas: &[Expr],
    false_hints: &[Span],
    budget: &Budget,
) -> Result<Option<Break>, GiveUp> {
    let system = &System::new(setting, Sets::Pointwise)?;
    let hazards = Hazards::of(system);
    let claimed = hazards.bad.iter().zip(&hazards.failures);
    let claimed = claimed.map(|(bad, (failure, edge))| (bad.not(), Broken::Claim(*failure, *edge)));
    let hinted = hints::formulas(system).into_iter().filter(|(_, at)| !false_hints.contains(at));
    let targets = claimed.chain(hinted.map(|(hint, span)| (hint, Broken::Hint(span))));
    // What holds of each input would have to be said of all at once.
    let targets = Vec::from_iter(targets.filter(|(formula, _)| !formula.reads_input()));
    let mut solver = Solver::new(&system.domain, budget)?;
    lemmas.iter().chain(targets.iter().map(|it| &it.0)).for_each(|given| solver.assert(given));

    let whole = Expr::and(targets.iter().map(|(formula, _)| formula.clone()));
    let numbers = Vec::from_iter(setting.cells.iter().filter(|var| var.sort == Sort::Int));
    for (index, transition) in system.transitions.iter().enumerate() {
        let breaks = Expr::and([transition.guard.clone(), system.before(index, &whole).not()]);
        if !solver.satisfiable(&[&breaks])? {
            continue;
        }
        let cells = numbers.iter().map(|var| Expr::var(**var));
        solve_small(&mut solver, &breaks, &Vec::from_iter(cells))?;
        let before: Point = solver.values(&system.vars)?;
        let inputs = solver.values(&transition.inputs)?;
        let Some(after) = system.successor(index, &before, &inputs) else { continue };
        let Some((_, broken)) = targets.iter().find(|(it, _)| !system.holds(it, &after)) else {
            continue;
        };
        let values = system.vars.iter().zip(before).zip(after);
        return Ok(Some(Break {
            broken: *broken,
            edge: system.mover(index).map(|_| index),
            values: values.map(|((var, before), after)| (*var, before, after)).collect(),
        }));
    }
    Ok(None)
}

/// Leaves the solver with a model of the formula, which has one, in which the numbers are small.
pub fn solve_small(solver: &mut Solver, formula: &Expr, numbers: &[Expr]) -> Result<(), GiveUp> {
    let mut wanted = vec![solver.lit(formula)];
    for (lo, hi) in BOUNDS {
        let within = |it: &Expr| Expr::and([Expr::int(lo).at_most(it), it.at_most(&Expr::int(hi))]);
        let mut bounds = Vec::from_iter(numbers.iter().map(|it| solver.lit(&within(it))));
        while !solver.solve(&[&wanted[..], &bounds].concat())? {
            let Some(last) = solver.core(&bounds)?.iter().rposition(|is_in| *is_in) else { break };
            bounds.remove(last);
        }
        wanted.extend(bounds);
    }
    Ok(())
}
