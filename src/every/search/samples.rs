//! States that small instances reach. A guess at an invariant must hold in all of them.

use std::rc::Rc;

use indexmap::IndexSet;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rustc_hash::FxBuildHasher;

use super::world::{Frame, Layout, State};
use crate::every::symbols::ArrayId;
use crate::every::system::{Edge, Origin, System};
use crate::logic::{Expr, Sort};
use crate::solver::{Budget, GiveUp};
use crate::typed::Role;

/// For each instance: so many states breadth first, and then so many walks of so many steps.
const BREADTH: usize = 2_500;
const WALKS: usize = 60;
const STEPS: usize = 150;
const STARTS: usize = 24;

/// What the steps along an edge have been seen to add to a scalar.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Unseen,
    By(i128),
    Varies,
}

/// The states of one instance, each with the state in which its run started.
pub struct Instance {
    pub layout: Layout,
    pub states: IndexSet<(State, Rc<State>), FxBuildHasher>,
}

pub struct Samples {
    pub instances: Vec<Instance>,
    /// By edge and array.
    pub changes: Vec<Vec<Change>>,
}

/// A thread's family and index; none for the environment.
type Mover = Option<(usize, i128)>;

struct Explorer<'a> {
    system: &'a System<'a>,
    layout: &'a Layout,
    random: Random,
    changes: &'a mut [Vec<Change>],
    /// For each family, whether it [repeats one step](System::is_rule).
    rules: &'a [bool],
    /// For each stage, that it has begun.
    turns: &'a [Expr],
}

impl Samples {
    /// Explores the instance for each of these lists of the parameters' values.
    pub fn new(
        system: &System,
        instances: &[Vec<i128>],
        budget: &Budget,
    ) -> Result<Samples, GiveUp> {
        let changes = vec![vec![Change::Unseen; system.arrays.len()]; system.edges.len()];
        let mut samples = Samples { instances: Vec::new(), changes };
        let rules = &Vec::from_iter((0..system.families.len()).map(|at| system.is_rule(at)));
        let turns = &Vec::from_iter((0..system.stages.len()).map(|at| system.finished_before(at)));
        for layout in instances.iter().filter_map(|values| Layout::new(system, values)) {
            budget.check()?;
            let random = Random::seed_from_u64(1);
            let states = Explorer {
                system,
                layout: &layout,
                random,
                changes: &mut samples.changes,
                rules,
                turns,
            }
            .run();
            samples.instances.push(Instance { layout, states });
        }
        Ok(samples)
    }
}

impl Explorer<'_> {
    fn run(&mut self) -> IndexSet<(State, Rc<State>), FxBuildHasher> {
        let starts: Vec<State> =
            (0..50 * STARTS).filter_map(|_| self.start()).take(STARTS).collect();
        let starts: Vec<_> =
            starts.into_iter().map(|state| (state.clone(), Rc::new(state))).collect();
        let mut states: IndexSet<_, FxBuildHasher> = starts.iter().cloned().collect();
        let mut next = 0;
        while let Some((state, start)) =
            states.get_index(next).cloned().filter(|_| states.len() < BREADTH)
        {
            states.extend(
                self.successors(&state).into_iter().map(|(_, after)| (after, start.clone())),
            );
            next += 1;
        }
        let is_complete = next == states.len();
        let walks = starts.iter().cycle().take(if is_complete { 0 } else { WALKS });
        for (number, (start, first)) in walks.enumerate() {
            let (mut state, mut last) = (start.clone(), None);
            // In most walks a thread runs on for a while, so that some race ahead while others
            // wait.
            let persistence = [0.0, 0.6, 0.8, 0.9][number % 4];
            for _ in 0..STEPS {
                let mut successors = self.successors(&state);
                if successors.is_empty() {
                    break;
                }
                let same = successors.iter().position(|(mover, _)| *mover == last);
                let any = self.random.random_range(0..successors.len());
                let chosen = same.filter(|_| self.random.random_bool(persistence)).unwrap_or(any);
                (last, state) = successors.swap_remove(chosen);
                states.insert((state.clone(), first.clone()));
            }
        }
        states
    }

    fn any_value(&mut self, array: ArrayId, frame: &Frame) -> i128 {
        let (lo, hi) = match (&self.system.array(array).values, self.system.array(array).sort) {
            (Some(range), _) => frame.ends(range),
            (None, Sort::Bool) => (0, 1),
            (None, _) => (-1, 4),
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
        // Nothing that follows a fault matters.
        if state[0] != 0 {
            return found;
        }
        for (number, edge) in self.system.edges.iter().enumerate() {
            for mover in self.layout.offsets(self.system.families[edge.family].registers[0]) {
                let Some(after) = self.step(edge, mover, state) else { continue };
                for array in
                    self.system.array_ids().filter(|id| self.system.array(*id).indices.is_none())
                {
                    let at = self.layout.position(array, 0);
                    let (seen, change) =
                        (&mut self.changes[number][array.0], Change::By(after[at] - state[at]));
                    *seen = if [Change::Unseen, change].contains(seen) {
                        change
                    } else {
                        Change::Varies
                    };
                }
                found.push((Some((edge.family, mover)), after));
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
