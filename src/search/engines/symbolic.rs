//! Long programs without loops or threads, by symbolic execution.
//!
//! The other engines spend time on each pair of locations. Here each location gets one assertion,
//! which gives the cells in terms of the start state, so the work is linear in the program.

use std::collections::BTreeMap;

use tracing::debug;

use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::certificate::{ModularProof, Outline, Proof, Role, Setting};
use crate::language::logic::{Bounds, Expr, Linear, Sort, Time, Var};
use crate::search::config::symbolic::{MAX_ASSERTION, MIN_LOCATIONS};
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Finding, Task};
use crate::system::model::FAULT;
use crate::system::semantics::graph::Edge;

/// What is known at a location, in terms of the cells at `Old`.
#[derive(Clone)]
struct Knowledge {
    /// The tests on the way here.
    path: Vec<Expr>,
    cells: BTreeMap<Var, Expr>,
}

pub struct Symbolic;

impl Engine<Task<'_>, Finding> for Symbolic {
    fn search(&self, task: &Task, _: &Board) -> Result<Ending<Finding>, GiveUp> {
        let proof = prove(task.system.setting, task.budget)?;
        Ok(proof.map_or(Ending::Retired, |it| Ending::Found(Finding::Proved(Proof::Modular(it)))))
    }
}

pub fn applies(setting: &Setting) -> bool {
    let graph = &setting.graph;
    graph.exit(0) >= MIN_LOCATIONS
        && setting.rely.is_none()
        && setting.modular_threads().is_some_and(|threads| threads == [0])
        && graph.hints.is_empty()
        && setting.property.hints.is_empty()
        && graph.edges.iter().all(|edge| edge.from.at < edge.to)
}

/// A proof, if the claim holds.
fn prove(setting: &Setting, budget: &Budget) -> Result<Option<ModularProof>, GiveUp> {
    let graph = &setting.graph;
    let Some(mut assertions) = assertions(setting) else { return Ok(None) };
    // A claim without start states, or whose program cannot finish, deserves its message.
    let end = [setting.pre.shift(Time::Now, Time::Old), assertions[graph.exit(0)].clone()];
    if !Solver::new(&setting.domain.covering(&end, 1)?, budget)?.satisfiable(&[&end[0], &end[1]])? {
        return Ok(None);
    }
    assertions[graph.exit(0)] = setting.post();
    let role = Role { thread: 0, assertions, phases: 1, marks: BTreeMap::new() };
    let start =
        Expr::and(end[0].conjuncts().into_iter().filter(|part| is_about_open_cells(setting, part)));
    let outline = Outline { graph: graph.clone(), shared: start.conjuncts(), roles: vec![role] };
    match outline.validated(setting, budget) {
        Ok(proof) => Ok(Some(proof)),
        Err(timeout @ GiveUp::Timeout(_)) => Err(timeout),
        Err(reason) => {
            debug!(%reason, "symbolic execution does not prove the claim");
            Ok(None)
        }
    }
}

fn is_about_open_cells(setting: &Setting, formula: &Expr) -> bool {
    let matters =
        |var: &Var| setting.is_open(*var) || setting.remembered.contains(&var.at(Time::Now));
    formula.vars().iter().any(matters)
}

/// By location. None if they grow too large, or a step chooses.
fn assertions(setting: &Setting) -> Option<Vec<Expr>> {
    let (graph, bounds) = (&setting.graph, Bounds::of(&setting.pre.conjuncts()));
    let at_start = |var: &Var| match bounds.range(*var).filter(|range| range.size() == 1) {
        Some(only) if var.sort == Sort::Bool => Expr::bool(only.lo == 1),
        Some(only) => Expr::int(only.lo),
        None => Expr::var(var.at(Time::Old)),
    };
    let cells = setting.cells.iter().map(|var| (*var, at_start(var))).collect();
    let mut known: Vec<Option<Knowledge>> = vec![None; graph.exit(0) + 1];
    known[0] = Some(Knowledge { path: Vec::new(), cells });
    for edge in &graph.edges {
        let Some(after) =
            known[edge.from.at].as_ref().and_then(|before| before.after(setting, edge))
        else {
            continue;
        };
        let joined = match known[edge.to].take() {
            Some(other) => after.joined(&other),
            None => after,
        };
        let formula = joined.formula();
        if formula.size() > MAX_ASSERTION || formula.reads_input() {
            return None;
        }
        known[edge.to] = Some(joined);
    }
    Some(
        known
            .iter()
            .map(|state| state.as_ref().map_or(Expr::bool(false), Knowledge::formula))
            .collect(),
    )
}

impl Knowledge {
    /// None if the edge is never taken.
    fn after(&self, setting: &Setting, edge: &Edge) -> Option<Knowledge> {
        let read = |var: Var| match var {
            FAULT => Some(Expr::bool(false)),
            _ if var == setting.graph.counter(0) => Some(Expr::int(edge.from.at as i128)),
            _ => self.cells.get(&var).cloned(),
        };
        let value = |expr: &Expr| {
            let value = expr.substitute(&read).simplified();
            let form = (value.sort() == Sort::Int && value.size() <= MAX_ASSERTION)
                .then(|| Linear::of(&value));
            form.flatten().map_or(value, |form| form.to_expr().simplified())
        };
        let (mut next, test) = (self.clone(), value(&edge.guard));
        for (var, update) in edge.updates.iter().filter(|(var, _)| self.cells.contains_key(var)) {
            next.cells.insert(*var, value(update));
        }
        match test.as_bool() {
            Some(passes) => passes.then_some(next),
            None => {
                next.path.push(test);
                Some(next)
            }
        }
    }

    /// Either of two states, which the tests on their ways tell apart.
    fn joined(mut self, other: &Knowledge) -> Knowledge {
        let shared = self.path.iter().zip(&other.path).take_while(|(a, b)| a == b).count();
        let (ours, theirs) =
            (Expr::and(self.path.split_off(shared)), Expr::and(other.path[shared..].to_vec()));
        for (var, value) in &mut self.cells {
            *value = Expr::ite(&ours, value, &other.cells[var]);
        }
        if ours != theirs.not() {
            self.path.push(Expr::or([ours, theirs]));
        }
        self
    }

    fn formula(&self) -> Expr {
        let cells = self.cells.iter().map(|(var, value)| Expr::var(*var).equals(value));
        Expr::and(self.path.iter().cloned().chain(cells)).simplified()
    }
}
