//! The prover, on a miniature of a system whose counters wrap.

use std::collections::BTreeMap;

use tracing::{debug, debug_span};

use crate::certificate::solver::{GiveUp, Solver};
use crate::language::logic::{Expr, Var};
use crate::search::config::narrowing::PLAUSIBLE;
use crate::search::config::wrapping::{MAX_CELLS, MINIATURES};
use crate::search::facts::{Clauses, Fact};
use crate::search::invariant::Prover;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::{Firing, Path, System};
use crate::search::task::{Finding, Task};
use crate::search::wrapping::{Counters, Miniature};

pub fn applies(system: &System) -> bool {
    system.has_wide_cell() && system.is_numeric(MAX_CELLS)
}

pub struct Wrapping;

impl Engine<Task<'_>, Finding> for Wrapping {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        let Some(counters) = Counters::of(task.system, &task.hazards.bad) else {
            return Ok(Ending::Retired);
        };
        // Most wide cells never come near their bound.
        let goes_far =
            |base| board.facts().ranges.get(base).is_some_and(|it| it.size() > PLAUSIBLE);
        while task.budget.engine.is_none() && !counters.bases.values().any(goes_far) {
            board.wait_for_news();
        }
        for bound in counters.small_bounds().take(MINIATURES) {
            let _span = debug_span!("miniature", bound).entered();
            let small = Miniature::new(task.system, &task.hazards.bad, &counters, bound)?;
            let mut prover = Prover::new(&small.system, &[], task.budget)?;
            prover.mine(&small.bad);
            match prover.reach(&small.bad, usize::MAX)? {
                Some((index, path)) => match retraced(task, &path, index)? {
                    Some(path) => return Ok(Ending::Found(Finding::Reached(index, path))),
                    None => debug!("the real system cannot follow the way to a hazard"),
                },
                None => {
                    let clauses = prover.invariant(&small.bad)?;
                    let clauses = clauses.iter().map(|clause| small.enlarged(clause)).collect();
                    let rejected = board.facts().rejections.len();
                    board.share(Fact::Clauses(Clauses::hard(clauses)));
                    while board.facts().rejections.len() == rejected {
                        board.wait_for_news();
                    }
                }
            }
        }
        Ok(Ending::Retired)
    }
}

/// The same steps in the real system, from a start that is left open until they have reached the
/// hazard with this index.
fn retraced(task: &Task, small: &Path, index: usize) -> Result<Option<Path>, GiveUp> {
    let system = task.system;
    let (mut cells, mut demands) = (BTreeMap::<Var, Expr>::new(), vec![system.init.clone()]);
    // The miniature has further inputs, after the real ones.
    let real = |Firing { transition, inputs }: &Firing| Firing {
        transition: *transition,
        inputs: inputs[..system.transitions[*transition].inputs.len()].to_vec(),
    };
    let steps = Vec::from_iter(small.steps.iter().map(real));
    for Firing { transition, inputs } in &steps {
        let step = &system.transitions[*transition];
        cells.extend(step.inputs.iter().zip(inputs).map(|(var, value)| (*var, value.to_expr())));
        let read = |expr: &Expr| expr.substitute(&|var| cells.get(&var).cloned()).simplified();
        demands.push(read(&step.guard));
        let stores = Vec::from_iter(step.updates.iter().map(|(var, value)| (*var, read(value))));
        cells.extend(stores);
        cells.retain(|var, _| !var.is_input());
    }
    demands.push(task.hazards.bad[index].substitute(&|var| cells.get(&var).cloned()));
    let mut solver = Solver::new(&system.domain, task.budget)?;
    if !solver.satisfiable(&[&Expr::and(demands)])? {
        return Ok(None);
    }
    let start = Path::starting_at(solver.values(&system.vars)?);
    Ok(steps.into_iter().try_fold(start, |mut path, step| {
        let next = system.successor(step.transition, path.last(), &step.inputs)?;
        path.push(step, next);
        Some(path)
    }))
}
