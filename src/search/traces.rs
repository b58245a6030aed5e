//! From paths of the transition system to computations with every step of the paper.

use super::system::{Path, Point, System};
use crate::certificate::Counterexample;
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Value, Var};
use crate::search::config::traces::SHORTENING;
use crate::system::semantics::graph::Action;
use crate::system::semantics::{Config, Move, Picks, Redex, RedexKind, State, Trace};

/// Runs the interpreter along transitions.
pub struct Tracer<'a> {
    system: &'a System<'a>,
    pub trace: Trace,
    pub config: Config,
}

impl<'a> Tracer<'a> {
    pub fn new(system: &'a System<'a>, start: &Point) -> Result<Tracer<'a>, GiveUp> {
        let model = system.setting.model;
        let unused = |var: Var| {
            let init = model.start_value(var.cell).and_then(|value| value.constant());
            init.or(model.range(var.cell).map(|range| Value::Int(range.lo)))
                .unwrap_or_else(|| Value::default_of(var.sort))
        };
        let start = overlay(system, model.cells().map(unused).collect(), start);
        let config = Config::start(model, system.setting.property.program, start.clone());
        let mut tracer = Tracer { system, trace: Trace { start, moves: Vec::new() }, config };
        tracer.settle()?;
        Ok(tracer)
    }

    pub fn follow(&mut self, path: &Path) -> Result<(), GiveUp> {
        for (step, next) in path.steps.iter().zip(&path.points[1..]) {
            if step.transition < self.system.setting.graph.edges.len() {
                self.take(step.transition, &self.system.picks(step))?;
                self.settle()?;
            } else if self.system.environment() == Some(step.transition) {
                self.disturb(overlay(self.system, self.config.state.clone(), next));
            }
        }
        Ok(())
    }

    pub fn disturb(&mut self, state: State) {
        self.config = self.config.with_state(state.clone());
        self.trace.moves.push(Move::Environment(state));
    }

    fn fire(&mut self, redex: Redex, picks: &Picks) -> Result<(), GiveUp> {
        let model = self.system.setting.model;
        let picks =
            redex.statement.map_or_else(Picks::new, |stmt| model.completed_picks(&stmt, picks));
        let step = self.config.fire(model, &redex.position, &picks);
        self.config = step.map_err(|error| GiveUp::Invalid(error.to_string()))?.next;
        self.trace.moves.push(Move::Program(redex.position, picks));
        Ok(())
    }

    pub fn take(&mut self, edge: usize, picks: &Picks) -> Result<(), GiveUp> {
        let graph = &self.system.setting.graph;
        let (from, lineage) =
            (graph.edges[edge].from, graph.lineage(graph.edges[edge].from.thread));
        let redex = self.config.redexes().into_iter().find(|redex| redex.thread == lineage);
        let fits = |redex: &Redex| {
            (redex.kind == RedexKind::SeqSkip) == matches!(graph.node(from).action, Action::Last)
        };
        self.fire(
            redex
                .filter(fits)
                .ok_or(GiveUp::Invalid("a thread is not where the graph has it".into()))?,
            picks,
        )
    }

    /// Takes the steps that have no edge: each `skip;` that does not end its thread.
    fn settle(&mut self) -> Result<(), GiveUp> {
        let model = self.system.setting.model;
        loop {
            let silent = |redex: &Redex| {
                let goes_on = |next: Config| {
                    next.redexes().iter().any(|other| other.thread.starts_with(&redex.thread))
                };
                redex.kind == RedexKind::SeqSkip
                    && self
                        .config
                        .fire(model, &redex.position, &Picks::new())
                        .is_ok_and(|step| goes_on(step.next))
            };
            let Some(redex) = self.config.redexes().into_iter().find(silent) else { return Ok(()) };
            self.fire(redex, &Picks::new())?;
        }
    }
}

fn overlay(system: &System, mut state: State, point: &Point) -> State {
    system.setting.cells.iter().for_each(|var| state[var.cell] = point[system.slot(*var)].clone());
    state
}

/// Leaves out what steps it can, so that the path still ends in `bad`.
pub fn shortened(system: &System, mut path: Path, bad: &Expr) -> Path {
    let (mut size, mut work) = (path.steps.len().div_ceil(2), 0);
    while size > 0 && work < SHORTENING {
        let mut at = 0;
        while at < path.steps.len() && work < SHORTENING {
            let mut trial =
                Path { points: path.points[..=at].to_vec(), steps: path.steps[..at].to_vec() };
            // A later step that no longer fits is left out too.
            for step in path.steps.iter().skip(at + size) {
                if let Some(next) = system.successor(step.transition, trial.last(), &step.inputs) {
                    trial.push(step.clone(), next);
                }
            }
            work += path.steps.len();
            if system.holds(bad, trial.last()) { path = trial } else { at += size }
        }
        size /= 2;
    }
    path
}

/// The computation that follows the stem and then goes round the cycle for ever.
pub fn lasso(
    system: &System,
    stem: &Path,
    cycle: &Path,
    clause: usize,
) -> Result<Counterexample, GiveUp> {
    let mut tracer = Tracer::new(system, &stem.points[0])?;
    tracer.follow(stem)?;
    // Two residual terms can share a location; after one round the term repeats too.
    for _ in 0..2 {
        let (cycle_start, before) = (tracer.trace.moves.len(), tracer.config.clone());
        tracer.follow(cycle)?;
        if cycle.steps.is_empty() {
            tracer.disturb(before.state.clone());
        }
        if tracer.config == before {
            return Ok(Counterexample::Lasso {
                trace: tracer.trace,
                cycle_start,
                clause,
                drifts: Vec::new(),
            });
        }
    }
    Err(GiveUp::Invalid("a cycle does not return to its configuration".into()))
}
