//! The states of a program as an observer sees them: each step that stores to some variables shows
//! a letter. States are expanded when they are asked for, so a reduction can run beside them.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::code::{Memory, raised};
use super::machine::{Machine, Outcome, Taken};
use super::starts::start_values;
use crate::certificate::Setting;
use crate::certificate::merging::Merging;
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Op, Value, Var};
use crate::search::config::exploration::{MAX_OBSERVED, MAX_START_STEPS};
use crate::search::system::{Path, Sets, System};
use crate::search::traces::Tracer;
use crate::search::usage::Usage;
use crate::system::model::{Clause, Goal, Model, Property, Span, Stmt};
use crate::system::semantics::graph::Action;
use crate::system::semantics::{Graph, Trace};

#[derive(Clone)]
pub struct Observation {
    /// A step shows a letter if it stores to the variable of one of these cells.
    pub marks: Vec<Var>,
    /// The cells whose values then are the letter.
    pub letter: Vec<Var>,
    /// Those that a start state shows.
    pub outset: Vec<Var>,
    /// No step reads the marks and the letter, other than to store them again.
    pub is_write_only: bool,
}

impl Observation {
    pub fn is_shown_by(&self, model: &Model, statement: &Stmt) -> bool {
        let is_mark = |variable: &_| {
            self.marks.iter().filter_map(|var| model.owner(var.cell)).any(|it| it.name == *variable)
        };
        model.stored_variables(statement).any(|variable| is_mark(&variable.name))
    }
}

/// A step, with the quiet ones after it.
#[derive(Clone, Copy)]
pub struct Passage {
    pub to: usize,
    /// None for the environment.
    pub edge: Option<usize>,
    /// An index into [`Observed::letters`].
    pub letter: Option<usize>,
}

/// The steps that are taken, and the values that they lead to.
type Successor = (Vec<Taken>, Vec<i64>);

pub struct Observed<'a> {
    system: &'a System<'a>,
    budget: &'a Budget,
    usage: Usage,
    machine: Machine,
    memory: Memory,
    /// By edge: whether it shows a letter.
    shows: Vec<bool>,
    observation: &'a Observation,
    states: IndexSet<Box<[i64]>, FxBuildHasher>,
    passages: Vec<Option<Rc<[Passage]>>>,
    /// The values with which each start state was listed, and the state.
    starts: Vec<(Vec<i64>, usize)>,
    pub letters: IndexSet<Vec<Value>, FxBuildHasher>,
}

/// Runs `work` on the states of the claim's program, under the claim's assumptions.
pub fn observe<T>(
    model: &Model,
    claim: &Property,
    observation: &Observation,
    budget: &Budget,
    work: impl FnOnce(&mut Observed) -> Result<T, GiveUp>,
) -> Result<T, GiveUp> {
    // A clause that names the cells keeps them alive, and keeps their stores from being merged.
    let marked = observation.marks.iter().filter_map(|var| model.owner(var.cell));
    let cells = marked.flat_map(|variable| variable.cells());
    let cells = cells.chain(observation.letter.iter().chain(&observation.outset).copied());
    let named = |var| Clause {
        goal: Goal::Invariant(Expr::app(Op::Eq, vec![Expr::var(var), Expr::var(var)])),
        span: Span::default(),
        values: Vec::new(),
    };
    let clauses = BTreeSet::from_iter(cells).into_iter().map(named).collect();
    let property = Property { clauses, hints: Vec::new(), ..claim.clone() };
    let setting = Setting::new(model, &property)?;
    let system = System::new(&setting, Sets::Pointwise)?;
    budget.enforce(|| work(&mut Observed::new(&system, observation, budget)?))
}

fn beyond_listing() -> GiveUp {
    let reason = "its states cannot be listed: each start value, each choice and each value that \
                  the environment writes needs a small range, and all values have to be below 2^63";
    GiveUp::Unsupported(reason.into())
}

impl<'a> Observed<'a> {
    fn new(
        system: &'a System<'a>,
        observation: &'a Observation,
        budget: &'a Budget,
    ) -> Result<Observed<'a>, GiveUp> {
        let (setting, usage) = (system.setting, Usage::new(system));
        let shows = setting.graph.edges.iter().map(|edge| {
            matches!(&setting.graph.node(edge.from).action,
                Action::Act(statement) if observation.is_shown_by(setting.model, statement))
        });
        let shows = Vec::from_iter(shows);
        // Every step is in doubt, as counting on one may call for a second exploration.
        let mut merging =
            Merging::of(setting, setting.property.fairness, &setting.graph.locations().collect());
        // A store in a branch that a constant rules out is quiet, and still shows a letter.
        if setting
            .graph
            .edges
            .iter()
            .zip(&shows)
            .any(|(it, shows)| *shows && merging.is_quiet(it.from))
        {
            merging = Merging::default();
        }
        let machine = Machine::new(system, &usage, &merging).filter(|machine| machine.exhaustive);
        let machine = machine.ok_or_else(beyond_listing)?;
        let starts =
            start_values(system, &usage, MAX_START_STEPS / 8).ok_or_else(beyond_listing)?;
        let (states, passages, letters) = Default::default();
        let mut observed = Observed {
            memory: Memory::new(machine.registers),
            starts: Vec::new(),
            system,
            budget,
            usage,
            machine,
            shows,
            observation,
            states,
            passages,
            letters,
        };
        for start in starts {
            let state = observed.add(&start);
            observed.starts.push((start, state));
        }
        Ok(observed)
    }

    pub fn graph(&self) -> &'a Graph {
        &self.system.setting.graph
    }

    /// The statement of an edge that shows a letter.
    pub fn statement(&self, edge: usize) -> &'a Stmt {
        match &self.graph().node(self.graph().edges[edge].from).action {
            Action::Act(statement) => statement,
            _ => unreachable!("only an assignment or an await stores"),
        }
    }

    fn values(&self, cells: &[Var], state: &[i64]) -> Vec<Value> {
        cells
            .iter()
            .map(|var| raised(self.system, var.sort, state[self.system.slot(*var)]))
            .collect()
    }

    /// Each start state, with what it shows.
    pub fn starts(&self) -> Vec<(usize, Vec<Value>)> {
        let shown = |(values, state): &(Vec<i64>, usize)| {
            (*state, self.values(&self.observation.outset, values))
        };
        self.starts.iter().map(shown).collect()
    }

    /// The number of the state with these values, of which those that cannot matter are forgotten.
    fn add(&mut self, values: &[i64]) -> usize {
        let is_dead = |slot: usize| self.usage.is_dead_in(self.system, slot, |at| values[at]);
        let kept = (0..values.len()).map(|slot| if is_dead(slot) { 0 } else { values[slot] });
        let mut state: Box<[i64]> = kept.collect();
        if self.observation.is_write_only {
            for var in self.observation.marks.iter().chain(&self.observation.letter) {
                state[self.system.slot(*var)] = 0;
            }
        }
        self.states.insert_full(state).0
    }

    fn load(&mut self, state: usize) {
        for (slot, value) in self.states[state].iter().enumerate() {
            self.machine.load(&mut self.memory, slot, *value);
        }
    }

    pub fn has_finished(&mut self, state: usize) -> bool {
        self.load(state);
        self.machine.is_finished(&self.memory)
    }

    fn successors(&mut self, state: usize) -> Result<Vec<Successor>, GiveUp> {
        self.load(state);
        let (slots, mut found, mut failure) = (self.system.vars.len(), Vec::new(), None);
        let visit = |memory: &Memory, trail: &[Taken], outcome| match outcome {
            Outcome::Successor => found.push((trail.to_vec(), memory.registers[..slots].to_vec())),
            Outcome::Violation(_) => failure = Some(GiveUp::Unsupported("a step faults".into())),
            Outcome::Overflow => failure = Some(beyond_listing()),
        };
        let tried = self.machine.successors(&mut self.memory, &mut Vec::new(), true, visit);
        spend(Work::ExploredStep, 1 + tried);
        failure.map_or(Ok(found), Err)
    }

    pub fn passages(&mut self, state: usize) -> Result<Rc<[Passage]>, GiveUp> {
        if let Some(Some(known)) = self.passages.get(state) {
            return Ok(known.clone());
        }
        self.budget.check()?;
        if self.states.len() > MAX_OBSERVED {
            let reason = format!("it has more than {MAX_OBSERVED} states, or infinitely many");
            return Err(GiveUp::Unsupported(reason));
        }
        let mut passages = Vec::new();
        for (trail, values) in self.successors(state)? {
            let edge = Some(trail[0].transition).filter(|edge| *edge < self.shows.len());
            let shown = edge.filter(|edge| self.shows[*edge]);
            let letter = shown.map(|_| self.values(&self.observation.letter, &values));
            let letter = letter.map(|letter| self.letters.insert_full(letter).0);
            passages.push(Passage { to: self.add(&values), edge, letter });
        }
        self.passages.resize(self.states.len(), None);
        Ok(self.passages[state].insert(passages.into()).clone())
    }

    /// The computation from the start with this index that takes the passages with these indices.
    pub fn trace(&mut self, start: usize, passages: &[usize]) -> Result<Trace, GiveUp> {
        let (system, (values, mut state)) = (self.system, self.starts[start].clone());
        let mut path = Path::starting_at(self.values(&system.vars, &values));
        for index in passages {
            for taken in self.successors(state)?.swap_remove(*index).0 {
                let firing = self.machine.firing(system, taken);
                let next = system.successor(firing.transition, path.last(), &firing.inputs);
                let disabled = || GiveUp::Invalid("an explored step is not enabled".into());
                path.push(firing, next.ok_or_else(disabled)?);
            }
            state = self.passages(state)?[*index].to;
        }
        let mut tracer = Tracer::new(system, &path.points[0])?;
        tracer.follow(&path)?;
        Ok(tracer.trace)
    }
}
