//! A claim as a transition system whose states have no fault.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use crate::certificate::listing::Loose;
use crate::certificate::solver::{Domain, GiveUp};
use crate::certificate::{Setting, kept};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Bounds, Expr, Interval, Op, Overflow, Sort, Time, Value, Var};
use crate::search::config::{HUGE_STEP, SMALL, SPARE_ELEMENTS};
use crate::system::model::{FAULT, Goal};
use crate::system::semantics::Picks;
use crate::system::semantics::graph::{Action, Location};

/// What the literals about sets are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sets {
    /// Memberships of the named elements, and of one that stands for all others.
    Pointwise,
    /// The memberships and comparisons that the program and its preimages make.
    Whole,
}

/// One value for each of [`System::vars`].
pub type Point = Vec<Value>;

#[derive(Clone, Debug)]
pub struct Transition {
    /// It reads `inputs` too.
    pub guard: Expr,
    pub updates: BTreeMap<Var, Expr>,
    /// In order: the values that the environment stores, at `Next`, or the choices of an edge.
    pub inputs: Vec<Var>,
}

impl Transition {
    fn size(&self) -> usize {
        self.updates.values().map(Expr::size).fold(self.guard.size(), usize::saturating_add)
    }
}

/// One value for each of [`Transition::inputs`].
pub type Inputs = Vec<Value>;

/// A transition as it is taken once.
#[derive(Clone, Debug)]
pub struct Firing {
    pub transition: usize,
    pub inputs: Inputs,
}

/// `steps[i]` is the transition from `points[i]`, and the first point is a start state.
#[derive(Clone, Debug)]
pub struct Path {
    pub points: Vec<Point>,
    pub steps: Vec<Firing>,
}

impl Path {
    pub fn starting_at(point: Point) -> Path {
        Path { points: vec![point], steps: Vec::new() }
    }

    pub fn last(&self) -> &Point {
        &self.points[self.steps.len()]
    }

    pub fn push(&mut self, step: Firing, next: Point) {
        self.steps.push(step);
        self.points.push(next);
    }
}

/// Ranges that are smaller than the declared ones.
pub type Narrowing = BTreeMap<Var, Interval>;

pub struct System<'a> {
    pub setting: &'a Setting<'a>,
    pub domain: Domain,
    pub sets: Sets,
    pub vars: Vec<Var>,
    pub init: Expr,
    /// The graph's edges under their own indices; then the environment's step and the start of
    /// the watch, where there are such.
    pub transitions: Vec<Transition>,
    /// Set, at a moment of the system's choice, when a liveness clause's goal is owed. While it is
    /// set the goal does not come.
    pub watch: Option<Var>,
    /// In a thread-modular search: the threads, whose counters have one more value for "unknown".
    pub apart: Vec<usize>,
    /// By thread.
    pub auxiliaries: BTreeMap<usize, Var>,
    pub narrowing: Narrowing,
    /// The states in which a step would take a cell out of its narrowed range.
    pub escapes: Vec<(Var, Expr)>,
    /// By twice the cell, plus 1 for `Old`.
    slots: Vec<usize>,
    /// The symbols in the largest transition.
    largest_step: usize,
    has_loose_cells: OnceLock<bool>,
}

impl<'a> System<'a> {
    pub fn new(setting: &'a Setting<'a>, sets: Sets) -> Result<System<'a>, GiveUp> {
        System::narrowed(setting, sets, &Narrowing::new())
    }

    pub fn has_loose_cells(&self) -> bool {
        *self.has_loose_cells.get_or_init(|| !Loose::of(self.setting).cells.is_empty())
    }

    /// The same claim again, as it was before it was watched or taken apart.
    pub fn afresh(&self) -> Result<System<'a>, GiveUp> {
        System::narrowed(self.setting, self.sets, &self.narrowing)
    }

    /// The system in which some cells have smaller ranges, and no step leaves those. The cells must
    /// start within them, and the environment must keep the cells.
    pub fn narrowed(
        setting: &'a Setting<'a>,
        sets: Sets,
        narrowing: &Narrowing,
    ) -> Result<System<'a>, GiveUp> {
        let ranges = setting.domain.with(narrowing.iter().map(|(var, range)| (var.cell, *range)));
        let (graph, property) = (&setting.graph, setting.property);
        let old = setting.remembered.iter().map(|var| var.at(Time::Old));
        let vars: Vec<Var> =
            setting.cells.iter().copied().chain(setting.counters()).chain(old).collect();
        let cells: Vec<Expr> = vars.iter().map(|var| Expr::var(*var)).collect();
        let stepped = graph
            .edges
            .iter()
            .flat_map(|edge| edge.updates.values().chain([&edge.guard, &edge.defined]));
        let stated = property.clauses.iter().flat_map(|clause| clause.goal.formulas());
        let all =
            cells.iter().chain(stepped).chain(stated).chain([&setting.pre]).chain(&setting.rely);
        let whole = ranges.covering(all.clone(), SPARE_ELEMENTS)?;
        let sets = if whole.has_open_sets() { Sets::Whole } else { sets };
        let domain = if sets == Sets::Whole { whole } else { ranges.covering(all, 1)? };
        let mut system = System {
            setting,
            sets,
            domain,
            vars,
            init: Expr::bool(true),
            transitions: Vec::new(),
            watch: None,
            apart: Vec::new(),
            narrowing: narrowing.clone(),
            escapes: Vec::new(),
            auxiliaries: BTreeMap::new(),
            slots: Vec::new(),
            largest_step: 0,
            has_loose_cells: OnceLock::new(),
        };
        system.number();

        let counters = setting.counters().map(|counter| Expr::var(counter).equals(&Expr::int(0)));
        let old = setting
            .remembered
            .iter()
            .map(|var| Expr::var(var.at(Time::Old)).equals(&Expr::var(*var)));
        system.init = system.plain(&Expr::and(counters.chain(old).chain([setting.pre.clone()])));
        for edge in &graph.edges {
            let safe = edge.updates.get(&FAULT).map_or(Expr::bool(true), Expr::not);
            let mut guard =
                system.checked(&Expr::and([edge.guard.clone(), edge.defined.clone(), safe]));
            let updates = edge
                .updates
                .iter()
                .filter(|(var, _)| **var != FAULT)
                .map(|(var, value)| (*var, system.plain(value)));
            let updates: BTreeMap<Var, Expr> = updates.collect();
            let enabled = guard.clone();
            for (var, value) in &updates {
                let Some(range) = narrowing.get(var) else { continue };
                let stays = range.holds_of(value).within(&|var| system.domain.range(var));
                if !stays.is_true() {
                    system.escapes.push((*var, Expr::and([enabled.clone(), stays.not()])));
                    guard = Expr::and([guard, stays]);
                }
            }
            let mut inputs = BTreeSet::new();
            if !setting.model.choices.is_empty() {
                inputs.extend(updates.values().chain([&guard]).flat_map(Expr::choices));
            }
            system.transitions.push(Transition { guard, updates, inputs: Vec::from_iter(inputs) });
        }
        if let Some(rely) = &setting.rely {
            let same: BTreeSet<Var> = rely.conjuncts().iter().filter_map(kept).collect();
            let stays =
                |var: Var| same.contains(&var.at(Time::Now)).then(|| Expr::var(var.at(Time::Now)));
            let inputs: Vec<Var> = setting
                .cells
                .iter()
                .filter(|var| !same.contains(var))
                .map(|var| var.at(Time::Next))
                .collect();
            let updates =
                inputs.iter().map(|input| (input.at(Time::Now), Expr::var(*input))).collect();
            system.transitions.push(Transition {
                // The ranges of the cells that it keeps go without saying.
                guard: system.plain(
                    &rely
                        .substitute(&stays)
                        .within(&|var| setting.domain.range(var).filter(|_| !var.is_input())),
                ),
                updates,
                inputs,
            });
        }
        system.largest_step = system.transitions.iter().map(Transition::size).max().unwrap_or(0);
        Ok(system)
    }

    /// The system that can watch for the goal of an `eventually` or `leadsto` clause.
    pub fn watching(mut self, goal: &Goal) -> System<'a> {
        let (Goal::Eventually(awaited) | Goal::LeadsTo(_, awaited)) = goal else { return self };
        let cell = self.setting.graph.counter(0).cell + self.setting.graph.threads.len();
        let var = Var { cell, time: Time::Now, sort: Sort::Bool };
        let (watch, missing) = (Expr::var(var), self.plain(awaited).not());
        for index in 0..self.transitions.len() {
            let still = watch.implies(&self.before(index, &missing));
            self.transitions[index].guard =
                Expr::and([self.transitions[index].guard.clone(), still]);
        }
        let watched_start = if let Goal::LeadsTo(trigger, _) = goal {
            let guard = Expr::and([watch.not(), self.plain(trigger), missing]);
            self.transitions.push(Transition {
                guard,
                updates: [(var, Expr::bool(true))].into(),
                inputs: Vec::new(),
            });
            Expr::bool(false)
        } else {
            missing
        };
        self.init = Expr::and([self.init.clone(), watch.implies(&watched_start)]);
        self.watch = Some(var);
        self.vars.push(var);
        self.number();
        self
    }

    /// The system for a thread-modular search, in which the parallel composition never ends.
    pub fn apart(mut self, threads: &[usize], auxiliaries: bool) -> System<'a> {
        let graph = &self.setting.graph;
        let unknown = threads.iter().map(|thread| {
            (graph.counter(*thread).cell, Interval::new(0, graph.exit(*thread) as i128 + 1))
        });
        self.domain =
            self.domain.with(unknown.chain([(graph.counter(0).cell, Interval::new(0, 0))]));
        self.transitions[0].guard = Expr::bool(false);
        self.apart = threads.to_vec();
        for thread in threads.iter().filter(|_| auxiliaries) {
            let var = Var {
                cell: graph.counter(*thread).cell + graph.threads.len(),
                ..graph.counter(*thread)
            };
            self.domain = self.domain.with([(var.cell, graph.counter_range(*thread))]);
            self.init = Expr::and([self.init.clone(), Expr::var(var).equals(&Expr::int(0))]);
            for (edge, transition) in graph.edges.iter().zip(&mut self.transitions) {
                let acts = edge.from.thread == *thread
                    && matches!(graph.node(edge.from).action, Action::Act(_));
                transition.updates.extend(acts.then(|| (var, Expr::int(edge.to as i128))));
            }
            self.auxiliaries.insert(*thread, var);
            self.vars.push(var);
        }
        self.number();
        self
    }

    /// A new integer cell, which no transition writes yet.
    pub fn add_cell(&mut self, range: Interval) -> Var {
        let cell = self.vars.iter().map(|var| var.cell + 1).max().unwrap_or(0);
        self.domain = self.domain.with([(cell, range)]);
        self.vars.push(Var { cell, time: Time::Now, sort: Sort::Int });
        self.number();
        self.vars[self.vars.len() - 1]
    }

    /// Whether this value of a cell says that a thread's location is unknown.
    pub fn is_unknown(&self, var: Var, value: i128) -> bool {
        self.setting
            .graph
            .counted(var.cell)
            .is_some_and(|thread| value > self.setting.graph.exit(thread) as i128)
    }

    fn number(&mut self) {
        self.slots = vec![0; 2 * self.vars.iter().map(|var| var.cell + 1).max().unwrap_or(0)];
        for (slot, var) in self.vars.iter().enumerate() {
            self.slots[2 * var.cell + usize::from(var.time == Time::Old)] = slot;
        }
    }

    pub fn slot(&self, var: Var) -> usize {
        self.slots[2 * var.cell + usize::from(var.time == Time::Old)]
    }

    /// The thread that takes a transition, if it is an edge.
    pub fn mover(&self, transition: usize) -> Option<usize> {
        Some(self.setting.graph.edges.get(transition)?.from.thread)
    }

    /// The index of the environment's transition.
    pub fn environment(&self) -> Option<usize> {
        self.setting.rely.as_ref().map(|_| self.setting.graph.edges.len())
    }

    /// An expression without the fault flag and arrays, whose atoms about sets can be literals.
    pub fn plain(&self, expr: &Expr) -> Expr {
        let lower = &mut |part: Expr| match part.as_var() {
            Some(var) if var.cell == FAULT.cell && !var.is_choice() => Expr::bool(false),
            None if part.is_about_sets() && self.sets == Sets::Pointwise => {
                part.pointwise(self.domain.universe())
            }
            None if part.op() == Some(Op::Member) => part.args()[1].has(&part.args()[0]),
            _ => part,
        };
        expr.expand_elements().rewrite(lower).simplified()
    }

    /// As [`System::plain`], and without the checks that the declared ranges settle.
    pub fn checked(&self, formula: &Expr) -> Expr {
        self.plain(&self.setting.within_ranges(formula))
    }

    /// The narrowed ranges, which every invariant of this system takes for granted.
    pub fn narrowed_ranges(&self) -> Vec<Expr> {
        let range =
            |var: &Var| Some(self.narrowing.get(&var.at(Time::Now))?.holds_of(&Expr::var(*var)));
        Expr::and(self.vars.iter().filter_map(range)).conjuncts()
    }

    /// What must hold before a transition for `post` to hold after it.
    pub fn before(&self, transition: usize, post: &Expr) -> Expr {
        self.plain(&post.substitute(&|var| self.transitions[transition].updates.get(&var).cloned()))
    }

    /// The range of an integer cell that is treated value by value.
    pub fn small(&self, var: Var) -> Option<Interval> {
        let is_counter = !var.is_choice() && var.cell >= self.setting.model.cell_count();
        self.domain.range(var).filter(|range| range.size() <= SMALL || is_counter)
    }

    /// Whether work on the steps' formulas would only hold up the exploration, which runs their
    /// statements instead.
    pub fn is_huge(&self) -> bool {
        self.largest_step > HUGE_STEP
    }

    /// Whether a state is at most so many numbers and Booleans, and no step is huge.
    pub fn is_numeric(&self, max_cells: usize) -> bool {
        self.vars.len() <= max_cells
            && self.vars.iter().all(|var| var.sort != Sort::Set)
            && !self.is_huge()
    }

    /// How many cells hold integers without a range.
    pub fn unbounded_cells(&self) -> usize {
        let is_unbounded = |var: &&Var| var.sort == Sort::Int && self.domain.range(**var).is_none();
        self.vars.iter().filter(is_unbounded).count()
    }

    pub fn has_wide_cell(&self) -> bool {
        self.vars.iter().any(|var| self.is_wide(*var))
    }

    pub fn is_wide(&self, var: Var) -> bool {
        var.sort == Sort::Int && self.small(var).is_none()
    }

    /// Whether the cell is described by formulas, not by its values.
    pub fn is_symbolic(&self, var: Var) -> bool {
        self.is_wide(var) || var.sort == Sort::Set && self.sets == Sets::Whole
    }

    /// The value of an expression in a point. The environment stutters, and each pick is the least.
    pub fn value(&self, expr: &Expr, point: &Point) -> Result<Value, Overflow> {
        expr.eval(&|var| self.read(var, point))
    }

    fn read(&self, var: Var, point: &Point) -> Value {
        if !var.is_choice() {
            return point[self.slot(var)].clone();
        }
        self.domain.range(var).map_or_else(|| Value::default_of(var.sort), |r| Value::Int(r.lo))
    }

    /// A formula that overflows counts as false: points only guide the search.
    pub fn holds(&self, formula: &Expr, point: &Point) -> bool {
        self.value(formula, point).is_ok_and(|value| value.is_true())
    }

    /// The successor by a transition with these inputs, if it is enabled.
    pub fn successor(&self, transition: usize, point: &Point, inputs: &[Value]) -> Option<Point> {
        let Transition { guard, updates, inputs: names } = &self.transitions[transition];
        let read = |var: Var| match names.binary_search(&var) {
            Ok(index) => inputs[index].clone(),
            Err(_) => self.read(var, point),
        };
        let mut next = guard.holds(&read).ok()?.then(|| point.clone())?;
        spend(Work::SampledValue, point.len());
        for (var, value) in updates {
            next[self.slot(*var)] = value.eval(&read).ok()?;
        }
        Some(next)
    }

    /// Every combination of a transition's inputs, if there are at most `limit`.
    pub fn all_inputs(&self, transition: usize, limit: usize) -> Option<Vec<Inputs>> {
        self.combinations(&self.transitions[transition].inputs, limit)
    }

    /// Its declared range, or else the bounds within which the rely keeps it.
    fn range_of_input(&self, input: Var) -> Option<Interval> {
        let by_rely = || Bounds::of(&self.setting.rely.as_ref()?.conjuncts()).range(input);
        self.domain.range(input).or_else(by_rely)
    }

    /// As [`System::all_inputs`], for some of a transition's inputs.
    pub fn combinations(&self, inputs: &[Var], limit: usize) -> Option<Vec<Inputs>> {
        let mut all = vec![Inputs::new()];
        for input in inputs {
            let values: Vec<Value> = match (input.sort, self.range_of_input(*input)) {
                (Sort::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
                (_, Some(range)) if range.size() <= limit as i128 => {
                    (range.lo..=range.hi).map(Value::Int).collect()
                }
                _ => return None,
            };
            if all.len() * values.len() > limit {
                return None;
            }
            let longer =
                |front: &Inputs, last: &Value| [&front[..], std::slice::from_ref(last)].concat();
            all = all
                .iter()
                .flat_map(|front| values.iter().map(|last| longer(front, last)))
                .collect();
        }
        Some(all)
    }

    /// The inputs of a firing that are choices.
    pub fn picks(&self, firing: &Firing) -> Picks {
        let inputs = self.transitions[firing.transition].inputs.iter().zip(&firing.inputs);
        inputs
            .filter(|(var, _)| var.is_choice())
            .map(|(var, value)| (var.cell, value.clone()))
            .collect()
    }

    pub fn location(&self, thread: usize, point: &Point) -> Location {
        Location {
            thread,
            at: point[self.slot(self.setting.graph.counter(thread))].number() as usize,
        }
    }
}

/// The formula that says that `var`, which lies in `range`, has one of `values`.
pub fn one_of(var: Var, range: Interval, values: &[i128]) -> Expr {
    let (cell, mut sorted) = (Expr::var(var), values.to_vec());
    sorted.sort_unstable();
    let run = |run: &[i128]| match (run[0], run[run.len() - 1]) {
        (lo, hi) if lo == hi && range.lo < lo && hi < range.hi => cell.equals(&Expr::int(lo)),
        (lo, hi) => {
            let above = (range.lo < lo).then(|| cell.at_most(&Expr::int(lo - 1)).not());
            Expr::and(
                above.into_iter().chain((hi < range.hi).then(|| cell.at_most(&Expr::int(hi)))),
            )
        }
    };
    Expr::or(sorted.chunk_by(|a, b| a + 1 == *b).map(run))
}
