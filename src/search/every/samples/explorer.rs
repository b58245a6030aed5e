//! Runs one instance.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexSet;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rustc_hash::FxHashSet;

use super::{Frame, Instance, Layout, Mover, SMALL, State};
use crate::language::logic::{Expr, Sort};
use crate::language::typed::Role;
use crate::search::config::every_samples::{BREADTH, STARTS, STEPS, WALKS};
use crate::search::every::symbols::ArrayId;
use crate::search::every::system::{Edge, Origin, System};

pub struct Explorer<'a> {
    system: &'a System<'a>,
    layout: &'a Layout,
    random: Random,
    /// For each family, whether it [repeats one step](System::is_rule).
    rules: Vec<bool>,
    /// For each stage, that it has begun.
    turns: Vec<Expr>,
}

impl<'a> Explorer<'a> {
    pub fn new(system: &'a System<'a>, layout: &'a Layout) -> Explorer<'a> {
        let rules = Vec::from_iter((0..system.families.len()).map(|at| system.is_rule(at)));
        let turns = Vec::from_iter((0..system.stages.len()).map(|at| system.finished_before(at)));
        Explorer { system, layout, random: Random::seed_from_u64(1), rules, turns }
    }

    /// Adds up to `count` states, each of which shows two threads as they have not been seen.
    pub fn deepen(&mut self, instance: &mut Instance, count: usize) {
        let (layout, limit, mut seen) =
            (self.layout, instance.states.len() + count, FxHashSet::default());
        let mut is_novel = |state: &State| {
            let known = seen.len();
            seen.extend(layout.pairs(state));
            seen.len() > known
        };
        let mut pending =
            VecDeque::from_iter(instance.faultless().filter(|at| is_novel(instance.state(*at))));
        while let Some(from) = pending.pop_front().filter(|_| instance.states.len() < limit) {
            for successor in self.successors(instance.state(from)) {
                if is_novel(&successor.1) {
                    pending.push_back(instance.add(from, successor));
                }
            }
        }
    }

    pub fn run(&mut self) -> Instance {
        let starts = (0..15 * STARTS).filter_map(|_| self.start()).take(STARTS);
        let states = IndexSet::from_iter(starts.map(|state| (state.clone(), Rc::new(state))));
        let (layout, starts) = (self.layout.clone(), states.len());
        let mut instance = Instance { layout, states, starts, links: IndexSet::default() };
        // A large instance is there for what small ones never show, which takes long runs.
        let is_large = self.layout.parameters.iter().any(|value| *value > SMALL);
        let (breadth, walks) = if is_large { (0, WALKS / 4) } else { (BREADTH, WALKS) };
        let mut next = 0;
        while next < instance.states.len() && instance.states.len() < breadth {
            for successor in self.successors(instance.state(next)) {
                instance.add(next, successor);
            }
            next += 1;
        }
        if next < instance.states.len() {
            // In most walks a thread runs on for a while, so that some race ahead while others
            // wait.
            for number in 0..walks {
                self.walk(&mut instance, number % starts, [0.0, 0.6, 0.8, 0.9][number % 4]);
            }
        }
        instance
    }

    fn walk(&mut self, instance: &mut Instance, mut at: usize, persistence: f64) {
        let edges = &self.system.edges;
        let thread = |mover: &Mover| mover.map(|(edge, index)| (edges[edge].family, index));
        let mut last = None;
        for _ in 0..STEPS {
            let mut successors = self.successors(instance.state(at));
            if successors.is_empty() {
                break;
            }
            let same = successors.iter().position(|(mover, _)| thread(mover) == last);
            let any = self.random.random_range(0..successors.len());
            let chosen = same.filter(|_| self.random.random_bool(persistence)).unwrap_or(any);
            last = thread(&successors[chosen].0);
            at = instance.add(at, successors.swap_remove(chosen));
        }
    }

    fn any_value(&mut self, array: ArrayId, frame: &Frame) -> i128 {
        let (lo, hi) = match (&self.system.array(array).values, self.system.array(array).sort) {
            (Some(range), _) => frame.ends(range),
            (None, Sort::Bool) => (0, 1),
            // Most are small, so that some are equal.
            (None, _) if self.random.random_bool(0.7) => (-1, 3),
            (None, _) => (-8, 8),
        };
        self.random.random_range(lo..=hi.max(lo))
    }

    fn start(&mut self) -> Option<State> {
        let (blank, mut state) = (vec![0; self.layout.size()], Vec::new());
        let frame = Frame::new(self.system, self.layout, &blank);
        for array in self.system.array_ids() {
            for offset in self.layout.offsets(array) {
                state.push(match &self.system.array(array).start {
                    Some(start) => {
                        frame.with(&self.system.symbols.hole(), offset, || frame.value(start))
                    }
                    None => self.any_value(array, &frame),
                });
            }
        }
        let frame = Frame::new(self.system, self.layout, &state);
        self.system.pre.iter().all(|given| frame.holds(given)).then(|| state.clone())
    }

    fn successors(&mut self, state: &State) -> Vec<(Mover, State)> {
        let mut found = Vec::new();
        if state[0] != 0 {
            return found;
        }
        for (number, edge) in self.system.edges.iter().enumerate() {
            for mover in self.layout.offsets(self.system.families[edge.family].registers[0]) {
                let Some(after) = self.step(edge, mover, state) else { continue };
                found.push((Some((number, mover)), after));
            }
        }
        found.extend((0..3).filter_map(|_| Some((None, self.disturbed(state)?))));
        found
    }

    fn step(&mut self, edge: &Edge, mover: i128, state: &State) -> Option<State> {
        let (system, layout) = (self.system, self.layout);
        let registers = &system.families[edge.family].registers;
        // A thread that repeats one step stays at its start, which saves most of the states.
        let is_rule = self.rules[edge.family];
        let is_there = state[layout.position(registers[0], mover)] == edge.points().0;
        let is_due = if is_rule { !edge.updates.is_empty() } else { is_there };
        if !is_due {
            return None;
        }
        let mut frame = Frame::new(system, layout, state);
        frame.seed = self.random.random();
        frame.bind(&edge.mover, mover);
        for (counter, register) in system.counters.iter().zip(&registers[1..]) {
            frame.bind(counter, state[layout.position(*register, mover)]);
        }
        let turn = &self.turns[system.families[edge.family].stage];
        if !edge.bounds.iter().chain(&edge.guard).chain([turn]).all(|test| frame.holds(test)) {
            return None;
        }
        for cell in &edge.written {
            frame.value(cell);
        }
        let (mut after, hole) = (state.clone(), system.symbols.hole());
        for (array, new) in &edge.updates {
            for offset in layout.offsets(*array) {
                after[layout.position(*array, offset)] =
                    frame.with(&hole, offset, || frame.value(new));
            }
        }
        for (register, value) in registers.iter().zip(&edge.to) {
            after[layout.position(*register, mover)] = frame.value(value);
        }
        let is_small = after.iter().all(|value| value.unsigned_abs() < 1 << 40);
        (is_small && !frame.has_strayed.get()).then_some(after)
    }

    /// A guess at a step of the environment: it changes one or two cells.
    fn disturbed(&mut self, state: &State) -> Option<State> {
        let (system, rely) = (self.system, self.system.rely.as_ref()?);
        let is_shared = |id: &ArrayId| match system.array(*id).origin {
            Origin::Variable(id) => system.stated.variable(id).role == Role::Shared,
            _ => false,
        };
        let cells = system
            .array_ids()
            .filter(is_shared)
            .flat_map(|id| self.layout.offsets(id).map(move |at| (id, at)));
        let cells: Vec<(ArrayId, i128)> = cells.collect();
        let (frame, mut after) = (Frame::new(system, self.layout, state), state.clone());
        for _ in 0..self.random.random_range(1..=2) {
            let (array, offset) = *cells.get(self.random.random_range(0..cells.len().max(1)))?;
            let (at, any) = (self.layout.position(array, offset), self.any_value(array, &frame));
            let is_number = system.array(array).sort == Sort::Int;
            after[at] =
                if is_number && self.random.random() { after[at] + any.signum() } else { any };
        }
        let step = frame.beside(&after);
        rely.iter().all(|given| step.holds(given)).then(|| after.clone())
    }
}
