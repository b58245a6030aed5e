//! Explicit exploration of packed states. It finds deep bugs and lassos, and where it is complete
//! it yields the values in use and the reachable set as a decision diagram.
//!
//! A cell that is dead holds its first value, so states that differ in such cells count as one.

mod code;
mod diagram;
mod inputs;
mod lasso;
mod machine;
mod observed;
mod packing;
mod starts;

use std::collections::BTreeSet;
use std::rc::Rc;

use code::{Memory, lowered, raised};
use machine::{Machine, Outcome, Taken};
pub use observed::{Observation, Observed, observe};
use packing::{Cursor, Packing, StateId, Store};
use starts::Coverage;
pub use starts::{start_states, start_values};

use super::system::{Firing, Path, Point, System};
use super::usage::Usage;
use crate::certificate::Failure;
use crate::certificate::merging::{Merging, Watch};
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Interval, Sort, Var};
use crate::search::config::exploration::{MAX_BYTES, MAX_RECORDED, SPELL};
use crate::system::semantics::graph::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Every step counts, and the first violation is a nearest one.
    BreadthFirst,
    /// Breadth first, with the quiet steps merged into the others.
    Merged,
    /// Quiet steps are merged, and long runs come early.
    DepthFirst,
}

/// A path, and how its end breaks the claim.
pub struct Violation {
    pub path: Path,
    pub failure: Failure,
    /// The step from the path's end that does it, unless the end itself does.
    pub step: Option<Firing>,
    pub shortest: bool,
}

#[derive(Clone, Copy)]
struct Arc {
    from: StateId,
    to: StateId,
    transition: u32,
}

/// How a state was first reached. A start state is its own parent.
#[derive(Clone, Copy)]
struct Origin(u32);

impl Origin {
    fn new(parent: StateId, by_environment: bool) -> Origin {
        Origin(parent.0 << 1 | u32::from(by_environment))
    }

    fn parent(self) -> StateId {
        StateId(self.0 >> 1)
    }

    fn by_environment(self) -> bool {
        self.0 & 1 == 1
    }
}

/// A violation at a state, or by these steps from it.
type Found = (StateId, Failure, Vec<Taken>);

pub struct Explorer<'a> {
    system: &'a System<'a>,
    order: Order,
    usage: Rc<Usage>,
    machine: Rc<Machine>,
    watch: Watch,
    /// The cells that it watches, with their slots.
    watched: Vec<(Var, usize)>,
    packing: Packing,
    store: Store,
    origins: Vec<Origin>,
    starts: Coverage,
    /// So many states have been expanded; breadth first, they are the first ones.
    expanded: usize,
    /// Breadth first: the first state of the next layer.
    layer_end: usize,
    /// Depth first: the states that wait.
    stack: Vec<StateId>,
    /// Kept only for a claim with a liveness clause: all steps from the first `recorded` states.
    arcs: Option<Vec<Arc>>,
    recorded: usize,
    /// A step was left out, as its values did not fit.
    overflowed: bool,
    finishes: bool,
    memory: Memory,
    cursor: Cursor,
    trail: Vec<Taken>,
    successor: Vec<u64>,
}

impl<'a> Explorer<'a> {
    /// Lists the start states with `work`. If that misses some, those in `sampled` are added.
    /// None if the system does not fit machine integers, or no start state is known.
    pub fn new(
        system: &'a System<'a>,
        order: Order,
        merging: &Merging,
        sampled: &[Point],
        work: usize,
    ) -> Option<Explorer<'a>> {
        let usage = Rc::new(Usage::new(system));
        let machine = Rc::new(Machine::new(system, &usage, merging)?);
        let lower = |point: &Point| point.iter().map(|value| lowered(system, value)).collect();
        let sampled: Vec<Vec<i64>> = sampled.iter().filter_map(lower).collect();
        let first = sampled.first()?;
        let mut memory = Memory::new(machine.registers);
        first.iter().enumerate().for_each(|(slot, value)| machine.load(&mut memory, slot, *value));
        let has_liveness = system.setting.property.has_liveness();
        let watch = Watch::new(merging);
        let mut explorer = Explorer {
            watched: watch.cells().map(|cell| (cell, system.slot(cell))).collect(),
            watch,
            system,
            order,
            usage: usage.clone(),
            machine,
            packing: Packing::new(first),
            store: Store::new(),
            origins: Vec::new(),
            starts: Coverage::Some,
            expanded: 0,
            layer_end: 0,
            stack: Vec::new(),
            arcs: (has_liveness && order == Order::BreadthFirst).then(Vec::new),
            recorded: 0,
            overflowed: false,
            finishes: false,
            memory,
            cursor: Cursor::new(first.len()),
            trail: Vec::new(),
            successor: Vec::new(),
        };
        explorer.starts =
            starts::list(system, &usage, work, &mut |state| explorer.add_start(state));
        if explorer.starts != Coverage::All {
            sampled.iter().for_each(|state| explorer.add_start(state));
        }
        Some(explorer)
    }

    fn add_start(&mut self, state: &[i64]) {
        let mut words = Vec::new();
        for (slot, value) in state.iter().enumerate() {
            let owner = self.usage.owner[slot];
            if !owner.is_some_and(|thread| self.usage.dead[thread][0].contains(&slot)) {
                let code = self.packing.code(slot, *value);
                self.packing.flip(&mut words, slot, code);
            }
        }
        words.resize(self.packing.words(), 0);
        self.store.widen(words.len());
        if let (id, true) = self.store.insert(&words) {
            self.origins.push(Origin::new(id, false));
            if self.order == Order::DepthFirst {
                self.stack.push(id);
            }
        }
    }

    pub fn states(&self) -> usize {
        self.store.len()
    }

    /// The memory that the states take.
    pub fn bytes(&self) -> usize {
        self.store.bytes() + size_of_val(&self.origins[..])
    }

    pub fn usage(&self) -> &Usage {
        &self.usage
    }

    /// The states among which lassos are looked for.
    pub fn recorded(&self) -> usize {
        self.recorded
    }

    pub fn count_values(&self, var: Var) -> usize {
        self.packing.values(self.system.slot(var)).len()
    }

    /// The locations at which the merging has counted on too much, so that states may have been missed.
    pub fn doubted(&self) -> &BTreeSet<Location> {
        &self.watch.doubted
    }

    /// Whether more work would list more of the start states.
    pub fn lacks_starts(&self) -> bool {
        self.starts == Coverage::Cut
    }

    /// Whether it can go no further.
    pub fn is_spent(&self) -> bool {
        self.expanded == self.states() || self.bytes() > MAX_BYTES
    }

    /// Whether no start state and no step has been left out so far.
    pub fn is_exact(&self) -> bool {
        self.starts == Coverage::All && self.machine.exhaustive && !self.overflowed
    }

    /// Whether it has seen all that the claim's safety clauses depend on.
    pub fn is_complete(&self) -> bool {
        self.expanded == self.states() && self.is_exact()
    }

    /// Whether it has seen the program finish.
    pub fn finishes(&self) -> bool {
        self.finishes
    }

    /// The least and the greatest value that an integer cell has had.
    pub fn values_in_use(&self, var: Var) -> Option<Interval> {
        let values = self.packing.values(self.system.slot(var)).iter().map(|n| i128::from(*n));
        (var.sort == Sort::Int).then_some(Interval::new(values.clone().min()?, values.max()?))
    }

    /// Tries about `work` more steps.
    pub fn advance(&mut self, work: usize, budget: &Budget) -> Result<Option<Violation>, GiveUp> {
        let (mut done, mut next_look, mut found) = (0, 0, None::<Found>);
        while !self.is_spent() && (done < work || found.is_some()) {
            if done >= next_look {
                // What has been found is worth more than a shorter one.
                if budget.check().is_err() && found.is_some() {
                    break;
                }
                budget.check()?;
                next_look = done + 5_000;
            }
            // A state of the same layer may break the claim one step sooner than a step does.
            if self.order == Order::BreadthFirst && self.expanded == self.layer_end {
                if found.is_some() {
                    break;
                }
                self.layer_end = self.states();
            }
            let state = self.stack.pop().unwrap_or(StateId(self.expanded as u32));
            self.expanded += 1;
            let (tried, violation) = self.expand(state);
            done += 1 + tried;
            spend(Work::ExploredStep, 1 + tried);
            spend(Work::CompiledOperation, self.machine.operations(tried));
            match violation {
                Some(at_once) if at_once.2.is_empty() || self.order != Order::BreadthFirst => {
                    return self.violation(at_once, true).map(Some);
                }
                by_step => found = found.or(by_step),
            }
        }
        let layer_is_done = self.expanded == self.layer_end;
        found.map(|found| self.violation(found, layer_is_done)).transpose()
    }

    fn go_to(&mut self, state: StateId) {
        let load = |slot, value| self.machine.load(&mut self.memory, slot, value);
        self.cursor.go_to(&self.packing, self.store.state(state), load);
    }

    /// Stores the successors of a state. Returns the steps tried, and a violation if there is one.
    fn expand(&mut self, state: StateId) -> (usize, Option<Found>) {
        self.go_to(state);
        match self.machine.broken_invariant(&self.memory) {
            Ok(Some(clause)) => return (0, Some((state, Failure::Clause(clause), Vec::new()))),
            Ok(None) => {}
            Err(_) => self.overflowed = true,
        }
        let finished = self.machine.is_finished(&self.memory);
        self.finishes |= finished;
        let is_redundant = self.origins[state.index()].by_environment()
            && self.machine.environment_is_free
            && self.arcs.is_none();
        let mut arcs = self.arcs.as_mut().filter(|arcs| arcs.len() < MAX_RECORDED);
        self.recorded += usize::from(arcs.is_some());

        let (environment, waiting) = (self.system.environment(), self.stack.len());
        let (mut can_move, mut found) = (finished, None);
        let visit = |memory: &Memory, trail: &[Taken], outcome| {
            let by_environment = environment == Some(trail[0].transition);
            can_move |= !by_environment;
            match outcome {
                Outcome::Successor => {}
                Outcome::Overflow => return self.overflowed = true,
                Outcome::Violation(failure) => {
                    found.get_or_insert_with(|| (state, failure, trail.to_vec()));
                    return;
                }
            }
            if !by_environment {
                let graph = &self.system.setting.graph;
                let from = |taken: &Taken| graph.edges[taken.transition].from;
                let before = |thread| self.machine.change(memory, self.machine.counter(thread)).0;
                self.watch.note_step(from(&trail[0]), |thread| before(thread) != 0);
                self.watch.is_endless(trail[1..].iter().map(from));
                for (cell, slot) in &self.watched {
                    let (before, after) = self.machine.change(memory, *slot);
                    if before != after {
                        self.watch.note(from(&trail[0]).thread, *cell, before.into(), after.into());
                    }
                }
            }
            // Of several merged steps, a later one may bring a cell back to life.
            let stays_dead = |slot: &usize| {
                trail.len() == 1
                    || self.usage.is_dead_in(self.system, *slot, |at| memory.registers[at])
            };
            let dying = trail
                .iter()
                .flat_map(|taken| self.machine.dying(*taken))
                .copied()
                .filter(stays_dead);
            pack(&mut self.packing, &mut self.cursor, memory, dying, &mut self.successor);
            self.store.widen(self.successor.len());
            let (to, is_new) = self.store.insert(&self.successor);
            if is_new {
                self.origins.push(Origin::new(state, by_environment));
                if self.order == Order::DepthFirst {
                    self.stack.push(to);
                }
            }
            if let Some(arcs) = &mut arcs {
                arcs.push(Arc { from: state, to, transition: trail[0].transition as u32 });
            }
        };
        let tried =
            self.machine.successors(&mut self.memory, &mut self.trail, !is_redundant, visit);

        schedule(&mut self.stack[waiting..], self.expanded);
        match self.machine.deadlock_clause.filter(|_| !can_move) {
            Some(clause) => (tried, Some((state, Failure::Clause(clause), Vec::new()))),
            None => (tried, found),
        }
    }

    /// The steps from one state to another, beginning with `transition` if that is given.
    fn steps_between(
        &mut self,
        from: StateId,
        to: StateId,
        transition: Option<usize>,
    ) -> Vec<Taken> {
        self.go_to(from);
        let (target, mut found) = (self.store.state(to), None);
        let value =
            |slot: usize| self.packing.values(slot)[self.packing.code_in(target, slot) as usize];
        let is_dead = |slot: usize| self.usage.is_dead_in(self.system, slot, value);
        let wanted: Vec<(usize, i64)> = (0..self.cursor.codes.len())
            .filter(|slot| !is_dead(*slot))
            .map(|s| (s, value(s)))
            .collect();
        let visit = |memory: &Memory, trail: &[Taken], outcome| {
            if found.is_none()
                && matches!(outcome, Outcome::Successor)
                && transition.is_none_or(|first| first == trail[0].transition)
                && wanted.iter().all(|(slot, value)| memory.registers[*slot] == *value)
            {
                found = Some(trail.to_vec());
            }
        };
        self.machine.successors(&mut self.memory, &mut self.trail, true, visit);
        found.unwrap_or_default()
    }

    /// The path by which a state was first reached.
    fn path_to(&mut self, state: StateId) -> Result<Path, GiveUp> {
        let parent = |id: &StateId| Some(self.origins[id.index()].parent()).filter(|up| up != id);
        let mut line: Vec<StateId> = std::iter::successors(Some(state), parent).collect();
        line.reverse();
        self.go_to(line[0]);
        let values = self.system.vars.iter().zip(&self.memory.registers);
        let start = values.map(|(var, value)| raised(self.system, var.sort, *value)).collect();
        let mut path = Path::starting_at(start);
        for pair in line.windows(2) {
            let steps = self.steps_between(pair[0], pair[1], None);
            self.extend(&mut path, &steps)?;
        }
        Ok(path)
    }

    /// Takes the steps on the system, where dead cells have their real values.
    fn extend(&self, path: &mut Path, steps: &[Taken]) -> Result<(), GiveUp> {
        for taken in steps {
            let firing = self.machine.firing(self.system, *taken);
            let next = self.system.successor(firing.transition, path.last(), &firing.inputs);
            let disabled = || GiveUp::Invalid("an explored step is not enabled".into());
            path.push(firing, next.ok_or_else(disabled)?);
        }
        Ok(())
    }

    fn violation(
        &mut self,
        (state, failure, mut trail): Found,
        nearest: bool,
    ) -> Result<Violation, GiveUp> {
        let step = trail.pop().map(|last| self.machine.firing(self.system, last));
        let mut path = self.path_to(state)?;
        self.extend(&mut path, &trail)?;
        let shortest = nearest && self.order == Order::BreadthFirst && self.is_exact();
        Ok(Violation { path, failure, step, shortest })
    }
}

/// Orders the new states of a depth-first search, of which the last comes next. Some bugs need the
/// threads to take turns, and others need one to race ahead, so spells of both alternate.
fn schedule(fresh: &mut [StateId], expanded: usize) {
    match expanded / SPELL % 4 {
        1 => {}
        3 => fresh.reverse(),
        _ => fresh.rotate_left(expanded.wrapping_mul(0x9e37_79b9) / 512 % fresh.len().max(1)),
    }
}

/// Packs the state in the memory, which the logged stores have made of the cursor's.
#[inline]
fn pack(
    packing: &mut Packing,
    cursor: &mut Cursor,
    memory: &Memory,
    dying: impl Iterator<Item = usize>,
    words: &mut Vec<u64>,
) {
    words.clone_from(&cursor.words);
    for (slot, _) in &memory.log {
        let code = packing.code(*slot, memory.registers[*slot]);
        cursor.recode(packing, words, *slot, code);
    }
    dying.for_each(|slot| cursor.recode(packing, words, slot, 0));
    cursor.restore();
    words.resize(packing.words(), 0);
}
