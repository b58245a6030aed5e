//! The successors of one state, and the ways in which it breaks the claim.

use rustc_hash::FxHashMap;

use super::code::{Code, Compiler, Memory, Term, Trap, raised};
use super::inputs::Inputs;
use crate::certificate::Failure;
use crate::certificate::merging::{LONGEST_RUN, Merging, is_inward};
use crate::language::logic::{Expr, Time, Var};
use crate::search::system::{Firing, System};
use crate::search::usage::Usage;
use crate::system::model::Goal;
use crate::system::semantics::Encoding;
use crate::system::semantics::graph::{Action, Location};

/// A transition, and the index of a combination of its inputs.
#[derive(Clone, Copy, Debug)]
pub struct Taken {
    pub transition: usize,
    combination: usize,
}

struct Compiled {
    /// For an edge: the test faults unless this holds.
    defined: Term,
    ready: Term,
    body: Code,
    /// The new values of the counters.
    counters: Vec<(usize, i64)>,
    /// The slots that die with this step.
    dying: Vec<usize>,
    inputs: Inputs,
    finishes: bool,
}

/// What a step comes to.
pub enum Outcome {
    /// The successor is in the memory, with its changes in the log.
    Successor,
    Violation(Failure),
    Overflow,
}

/// The registers hold the state, then a copy from before the step, then the choices.
pub struct Machine {
    slots: usize,
    /// The slot of each input of the environment.
    written: FxHashMap<Var, usize>,
    transitions: Vec<Compiled>,
    /// By thread: the slot of its counter, and by location the edges that leave.
    threads: Vec<(usize, Vec<std::ops::Range<usize>>)>,
    /// By thread: the counters of its ancestors, with the forks at which they must stand.
    forks: Vec<Vec<(usize, i64)>>,
    /// The threads that have quiet steps, and by location the edges that are taken at once.
    quiet: Vec<(usize, Vec<Vec<usize>>)>,
    environment: Option<usize>,
    /// Each with the index of its clause.
    invariants: Vec<(usize, Term)>,
    posts: Vec<(usize, Term)>,
    guarantees: Vec<(usize, Term)>,
    /// What the guarantees that name a local demand of a step that changes nothing shared.
    of_locals: Vec<(usize, Term)>,
    pub deadlock_clause: Option<usize>,
    /// By slot: whether guarantees speak of it.
    is_shared: Vec<bool>,
    pub registers: usize,
    /// The nodes of the code for an average step, and for the clauses about states.
    step_size: usize,
    invariant_size: usize,
    /// Whether the combinations are all that there are.
    pub exhaustive: bool,
    /// Whether two steps of the environment in a row reach nothing that one does not.
    pub environment_is_free: bool,
}

impl Machine {
    /// None if the system does not fit machine integers.
    pub fn new(system: &System, usage: &Usage, merging: &Merging) -> Option<Machine> {
        let (graph, slots) = (&system.setting.graph, system.vars.len());
        let mut compiler = Compiler::new(system)?;
        // A relation between two states is compiled with its first state as this copy.
        let before = Time::Copy(0);
        let relation =
            |formula: &Expr| formula.shift(Time::Now, before).shift(Time::Next, Time::Now);
        for var in &system.setting.cells {
            compiler.registers.insert(var.at(before), slots + system.slot(*var));
        }
        let choices = system.transitions.iter().flat_map(|transition| &transition.inputs);
        for choice in choices.filter(|input| input.is_choice()) {
            compiler.registers.insert(*choice, 2 * slots + choice.cell);
        }
        let of_thread = |thread: usize| {
            let leaving = (0..=graph.exit(thread)).map(|at| graph.leaving(Location { thread, at }));
            (system.slot(graph.counter(thread)), leaving.collect())
        };
        let forks = |thread: usize| {
            let standing =
                |fork: Location| (system.slot(graph.counter(fork.thread)), fork.at as i64);
            graph.forks_above(thread).map(standing).collect()
        };
        let quiet = |thread: usize| {
            let edges = |at| {
                let location = Location { thread, at };
                let is_quiet = |edge: &usize| is_inward(graph, &graph.edges[*edge]);
                graph
                    .leaving(location)
                    .filter(|it| merging.is_quiet(location) && is_quiet(it))
                    .collect()
            };
            (thread, (0..=graph.exit(thread)).map(edges).collect())
        };
        let mut machine = Machine {
            quiet: merging.parts.keys().copied().map(quiet).collect(),
            slots,
            written: FxHashMap::default(),
            transitions: Vec::new(),
            threads: (0..graph.threads.len()).map(of_thread).collect(),
            forks: (0..graph.threads.len()).map(forks).collect(),
            environment: system.environment(),
            invariants: Vec::new(),
            posts: Vec::new(),
            guarantees: Vec::new(),
            of_locals: Vec::new(),
            deadlock_clause: None,
            is_shared: system
                .vars
                .iter()
                .map(|var| system.setting.model.is_shared(var.cell))
                .collect(),
            registers: 2 * slots + system.setting.model.choices.len(),
            step_size: 0,
            invariant_size: 0,
            exhaustive: true,
            environment_is_free: false,
        };
        for edge in 0..graph.edges.len() {
            let compiled = machine.edge(system, usage, &mut compiler, edge)?;
            machine.transitions.push(compiled);
        }
        if let Some(step) = system.environment() {
            let rely = &system.transitions[step].guard;
            let changed = |var: Var| system.transitions[step].updates.contains_key(&var);
            machine.environment_is_free = !rely.vars().into_iter().any(changed);
            let ready = compiler.term(&relation(rely))?;
            let inputs = system.transitions[step].inputs.iter();
            machine.written.extend(inputs.map(|input| (*input, system.slot(*input))));
            let compiled = Compiled { ready, ..machine.with_inputs(system, step, &mut compiler)? };
            machine.transitions.push(compiled);
        }
        let of_steps = compiler.nodes;
        for (index, clause) in system.setting.property.clauses.iter().enumerate() {
            match &clause.goal {
                Goal::Invariant(f) => machine.invariants.push((index, compiler.term(f)?)),
                Goal::Post(f) => machine.posts.push((index, compiler.term(f)?)),
                Goal::Guarantee(f, kept) => {
                    machine.guarantees.push((index, compiler.term(&relation(f))?));
                    if !kept.is_true() {
                        let demand = relation(&Expr::or([kept.clone(), f.clone()]));
                        machine.of_locals.push((index, compiler.term(&demand)?));
                    }
                }
                Goal::DeadlockFree => machine.deadlock_clause = Some(index),
                // It gets a search of its own.
                Goal::Reachable(_) => {}
                // A clause that is not checked here must not be reported to hold.
                goal => machine.exhaustive &= goal.is_liveness(),
            }
        }
        machine.step_size = (of_steps - compiler.picking) / machine.transitions.len().max(1);
        machine.invariant_size = compiler.nodes - of_steps;
        Some(machine)
    }

    /// An estimate of the work in trying so many steps from one state.
    pub fn operations(&self, tried: usize) -> usize {
        self.slots + self.invariant_size + tried * self.step_size
    }

    /// A transition that only reads its inputs.
    fn with_inputs(
        &mut self,
        system: &System,
        transition: usize,
        compiler: &mut Compiler,
    ) -> Option<Compiled> {
        let inputs = Inputs::new(system, transition, compiler)?;
        self.exhaustive &= inputs.are_all;
        Some(Compiled {
            defined: Term::Constant(1),
            ready: Term::Constant(1),
            body: Code::Seq(Box::new([])),
            counters: Vec::new(),
            dying: Vec::new(),
            inputs,
            finishes: false,
        })
    }

    fn edge(
        &mut self,
        system: &System,
        usage: &Usage,
        compiler: &mut Compiler,
        index: usize,
    ) -> Option<Compiled> {
        let graph = &system.setting.graph;
        let edge = &graph.edges[index];
        let (mut defined, mut body) = (Term::Constant(1), Code::Seq(Box::new([])));
        let ready = match &graph.node(edge.from).action {
            Action::Act(statement) => {
                let (ready, whole) = Encoding::atomic(statement);
                body = compiler.code(&whole)?;
                compiler.term(&system.setting.within_ranges(&ready))?
            }
            Action::Test(test, _) => {
                defined = compiler.term(&system.setting.within_ranges(&test.defined))?;
                compiler.term(&test.holds.signed(edge.branch))?
            }
            Action::Join(_) => compiler.term(&edge.guard)?,
            Action::Last => Term::Constant(1),
        };
        let mut compiled =
            Compiled { defined, ready, body, ..self.with_inputs(system, index, compiler)? };
        for (counter, at) in
            edge.updates.iter().filter(|(var, _)| graph.counted(var.cell).is_some())
        {
            compiled.counters.push((system.slot(*counter), at.as_int()? as i64));
        }
        compiled.dying = usage.dying(index, edge);
        compiled.finishes = edge.from.thread == 0 && edge.to == graph.exit(0);
        Some(compiled)
    }

    /// Puts a value of the current state into the memory.
    #[inline]
    pub fn load(&self, memory: &mut Memory, slot: usize, value: i64) {
        memory.registers[slot] = value;
        memory.registers[self.slots + slot] = value;
    }

    /// The values of a cell before and after the steps that have been taken in the memory.
    pub fn change(&self, memory: &Memory, slot: usize) -> (i64, i64) {
        (memory.registers[self.slots + slot], memory.registers[slot])
    }

    pub fn dying(&self, taken: Taken) -> &[usize] {
        &self.transitions[taken.transition].dying
    }

    pub fn firing(&self, system: &System, taken: Taken) -> Firing {
        let mut values = FxHashMap::default();
        let note = |var: Var, value| _ = values.insert(var, raised(system, var.sort, value));
        self.transitions[taken.transition].inputs.values(taken.combination, note);
        let names = system.transitions[taken.transition].inputs.iter();
        Firing {
            transition: taken.transition,
            inputs: names.map(|var| values[var].clone()).collect(),
        }
    }

    /// The first invariant that the state in the memory breaks.
    pub fn broken_invariant(&self, memory: &Memory) -> Result<Option<usize>, Trap> {
        broken(&self.invariants, memory)
    }

    pub fn is_finished(&self, memory: &Memory) -> bool {
        let (counter, leaving) = &self.threads[0];
        memory.registers[*counter] as usize == leaving.len() - 1
    }

    /// Calls `visit` for each enabled step, with the transitions that it is made of: itself, and the
    /// quiet ones after it. The environment moves if `disturbed`. Returns how many steps were tried.
    pub fn successors(
        &self,
        memory: &mut Memory,
        trail: &mut Vec<Taken>,
        disturbed: bool,
        mut visit: impl FnMut(&Memory, &[Taken], Outcome),
    ) -> usize {
        let mut tried = 0;
        let mut try_all = |memory: &mut Memory, transition: usize| {
            self.transitions[transition].inputs.each(&mut |combination| {
                trail.clear();
                trail.push(Taken { transition, combination });
                let mut outcome = self.step(memory, trail[0]);
                if let Some(Outcome::Successor) = outcome {
                    outcome = Some(self.run_on(memory, trail));
                }
                if let Some(outcome) = outcome {
                    visit(memory, trail, outcome);
                }
                memory.undo();
                tried += trail.len();
            });
        };
        for (thread, (counter, leaving)) in self.threads.iter().enumerate() {
            if self.is_live(memory, thread) {
                for edge in leaving[memory.registers[*counter] as usize].clone() {
                    try_all(memory, edge);
                }
            }
        }
        if let Some(step) = self.environment.filter(|_| disturbed) {
            try_all(memory, step);
        }
        tried
    }

    fn is_live(&self, memory: &Memory, thread: usize) -> bool {
        self.forks[thread].iter().all(|(slot, fork)| memory.registers[*slot] == *fork)
    }

    /// The slot of a thread's counter.
    pub fn counter(&self, thread: usize) -> usize {
        self.threads[thread].0
    }

    /// Takes the quiet steps that are left, unless they seem to go on for ever.
    fn run_on(&self, memory: &mut Memory, trail: &mut Vec<Taken>) -> Outcome {
        let mut idle = 0;
        for (thread, quiet) in self.quiet.iter().cycle() {
            let (counter, before) = (self.counter(*thread), trail.len());
            while let edges = &quiet[memory.registers[counter] as usize]
                && !edges.is_empty()
                && self.is_live(memory, *thread)
                && let Some((taken, outcome)) = edges.iter().find_map(|transition| {
                    let taken = Taken { transition: *transition, combination: 0 };
                    Some((taken, self.step(memory, taken)?))
                })
            {
                trail.push(taken);
                if !matches!(outcome, Outcome::Successor) {
                    return outcome;
                }
            }
            idle = if trail.len() == before { idle + 1 } else { 1 };
            if idle == self.quiet.len() || trail.len() - 1 > LONGEST_RUN {
                break;
            }
        }
        Outcome::Successor
    }

    /// None if the step is not enabled.
    #[inline]
    fn step(&self, memory: &mut Memory, taken: Taken) -> Option<Outcome> {
        self.checked_step(memory, taken).unwrap_or_else(|trap| match trap {
            Trap::Fault => Some(Outcome::Violation(Failure::Fault)),
            Trap::Overflow => Some(Outcome::Overflow),
        })
    }

    fn checked_step(&self, memory: &mut Memory, taken: Taken) -> Result<Option<Outcome>, Trap> {
        let compiled = &self.transitions[taken.transition];
        let is_edge = self.environment != Some(taken.transition);
        compiled.inputs.values(taken.combination, |input, value| match is_edge {
            true => memory.registers[2 * self.slots + input.cell] = value,
            false => memory.store(self.written[&input], value),
        });
        if !memory.holds(&compiled.defined)? {
            return Err(Trap::Fault);
        }
        if !memory.holds(&compiled.ready)? {
            return Ok(None);
        }
        memory.run(&compiled.body)?;
        compiled.counters.iter().for_each(|(slot, at)| memory.store(*slot, *at));

        let changes = |(slot, _): &(usize, i64)| {
            self.is_shared[*slot] && memory.registers[*slot] != memory.registers[self.slots + slot]
        };
        let mut clause = None;
        if is_edge && !self.guarantees.is_empty() {
            let is_seen = memory.log.iter().any(changes);
            clause = broken(if is_seen { &self.guarantees } else { &self.of_locals }, memory)?;
        }
        if compiled.finishes && clause.is_none() {
            clause = broken(&self.posts, memory)?;
        }
        Ok(Some(
            clause.map_or(Outcome::Successor, |index| Outcome::Violation(Failure::Clause(index))),
        ))
    }
}

fn broken(clauses: &[(usize, Term)], memory: &Memory) -> Result<Option<usize>, Trap> {
    for (index, formula) in clauses {
        if !memory.holds(formula)? {
            return Ok(Some(*index));
        }
    }
    Ok(None)
}
