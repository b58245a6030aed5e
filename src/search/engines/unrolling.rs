//! Bounded model checking: one formula for all runs of a given length.

use crate::certificate::solver::{GiveUp, Solver};
use crate::language::logic::{Expr, Interval, Sort, Time, Var};
use crate::search::facts::Fact;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::{Firing, Path, System};
use crate::search::task::{Finding, Task};

/// The variables of each step.
struct Copies<'a> {
    system: &'a System<'a>,
    /// The cell that says which transition is taken. The choices follow it.
    selector: usize,
}

impl Copies<'_> {
    fn var(&self, var: Var, step: usize) -> Var {
        let (state, inputs) = (Time::Copy(2 * step as u32), Time::Copy(2 * step as u32 + 1));
        match var.time {
            Time::Now => var.at(state),
            Time::Next => var.at(inputs),
            Time::Choice => Var { cell: self.selector + 1 + var.cell, ..var.at(inputs) },
            _ => var,
        }
    }

    fn at(&self, expr: &Expr, step: usize) -> Expr {
        expr.substitute(&|var| Some(Expr::var(self.var(var, step))))
    }

    fn selector(&self, step: usize) -> Var {
        self.var(Var { cell: self.selector, time: Time::Now, sort: Sort::Int }, step)
    }

    /// One transition leads from the state at `step` to the next.
    fn step(&self, step: usize) -> Expr {
        let (mut parts, vars) = (Vec::new(), &self.system.vars);
        let mut next: Vec<Expr> = vars.iter().map(|var| Expr::var(self.var(*var, step))).collect();
        for (index, transition) in self.system.transitions.iter().enumerate() {
            let taken = Expr::var(self.selector(step)).equals(&Expr::int(index as i128));
            parts.push(taken.implies(&self.at(&transition.guard, step)));
            for (var, value) in &transition.updates {
                let slot = self.system.slot(*var);
                next[slot] = Expr::ite(&taken, &self.at(value, step), &next[slot]);
            }
        }
        let after = vars.iter().map(|var| Expr::var(self.var(*var, step + 1)));
        Expr::and(parts.into_iter().chain(after.zip(next).map(|(cell, value)| cell.equals(&value))))
    }

    /// The run in the solver's model.
    fn path(&self, solver: &mut Solver, length: usize) -> Result<Path, GiveUp> {
        let copies =
            |vars: &[Var], step| vars.iter().map(|var| self.var(*var, step)).collect::<Vec<_>>();
        let mut path = Path::starting_at(solver.values(&copies(&self.system.vars, 0))?);
        let wrong = || GiveUp::Invalid("an unrolled step is not enabled".into());
        for step in 0..length {
            let transition = solver.value(self.selector(step))?.number() as usize;
            let names = &self.system.transitions.get(transition).ok_or_else(wrong)?.inputs;
            let inputs = solver.values(&copies(names, step))?;
            let next = self.system.successor(transition, path.last(), &inputs).ok_or_else(wrong)?;
            path.push(Firing { transition, inputs }, next);
        }
        Ok(path)
    }
}

pub struct Unrolling;

impl Engine<Task<'_>, Finding> for Unrolling {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        let (system, model) = (task.system, task.system.setting.model);
        let cells = system.vars.iter().map(|var| var.cell + 1).max().unwrap_or(0);
        let selector = cells.max(model.cell_count());
        let copies = Copies { system, selector };
        let choice = |k: usize| Some((selector + 1 + k, model.choice_range(k)?));
        let transitions = Interval::new(0, system.transitions.len().max(1) as i128 - 1);
        let ranges = (0..model.choices.len()).filter_map(choice).chain([(selector, transitions)]);
        let mut solver = Solver::new(&system.domain.with(ranges), task.budget)?;
        solver.assert(&copies.at(&system.init, 0));
        for length in 0.. {
            if length >= board.facts().depth {
                let goals = Vec::from_iter(task.hazards.bad.iter().map(|it| copies.at(it, length)));
                if let Some(index) = first_satisfiable(&mut solver, &goals)? {
                    let path = copies.path(&mut solver, length)?;
                    return Ok(Ending::Found(Finding::Reached(index, path)));
                }
                board.share(Fact::Depth(length));
            }
            solver.assert(&copies.step(length));
        }
        Ok(Ending::Retired)
    }
}

/// The solver is left with a model of that goal.
fn first_satisfiable(solver: &mut Solver, goals: &[Expr]) -> Result<Option<usize>, GiveUp> {
    if solver.satisfiable(&[&Expr::or(goals.to_vec())])? {
        for (index, goal) in goals.iter().enumerate() {
            if solver.satisfiable(&[goal])? {
                return Ok(Some(index));
            }
        }
    }
    Ok(None)
}
