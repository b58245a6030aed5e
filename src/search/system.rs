//! A claim as a transition system whose states have no fault.

use std::collections::BTreeMap;

use crate::certificate::{Setting, kept};
use crate::logic::{Expr, Interval, Op, Overflow, Sort, Time, Value, Var};
use crate::model::{FAULT, Goal};
use crate::semantics::graph::{Action, Location};
use crate::solver::{Domain, GiveUp};

/// Cells with more values than this are reasoned about by inequalities, not value by value.
const SMALL: i128 = 16;

/// The spare elements with which comparisons of whole sets can fail.
const WITNESSES: usize = 4;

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
    /// The values that the environment chooses, at `Next`.
    pub inputs: Vec<Var>,
}

/// `steps[i]` is the transition from `points[i]`, and the first point is a start state.
#[derive(Clone, Debug)]
pub struct Path {
    pub points: Vec<Point>,
    pub steps: Vec<usize>,
}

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
    /// By twice the cell, plus 1 for `Old`.
    slots: Vec<usize>,
}

impl<'a> System<'a> {
    pub fn new(setting: &'a Setting<'a>, sets: Sets) -> Result<System<'a>, GiveUp> {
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
        let whole = setting.domain.covering(all.clone(), WITNESSES)?;
        let sets = if whole.has_open_sets() { Sets::Whole } else { sets };
        let domain = if sets == Sets::Whole { whole } else { setting.domain.covering(all, 1)? };
        let mut system = System {
            setting,
            sets,
            domain,
            vars,
            init: Expr::bool(true),
            transitions: Vec::new(),
            watch: None,
            apart: Vec::new(),
            auxiliaries: BTreeMap::new(),
            slots: Vec::new(),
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
            let guard = system.plain(&Expr::and([edge.guard.clone(), edge.defined.clone(), safe]));
            let updates = edge
                .updates
                .iter()
                .filter(|(var, _)| **var != FAULT)
                .map(|(var, value)| (*var, system.plain(value)));
            system.transitions.push(Transition {
                guard,
                updates: updates.collect(),
                inputs: Vec::new(),
            });
        }
        if let Some(rely) = &setting.rely {
            let same: Vec<Var> = rely.conjuncts().iter().filter_map(kept).collect();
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
                guard: system.plain(&rely.substitute(&stays)),
                updates,
                inputs,
            });
        }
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

    /// The index of the environment's transition.
    pub fn environment(&self) -> Option<usize> {
        self.setting.rely.as_ref().map(|_| self.setting.graph.edges.len())
    }

    /// An expression without the fault flag and arrays, whose atoms about sets can be literals.
    pub fn plain(&self, expr: &Expr) -> Expr {
        let lower = &mut |part: Expr| match part.as_var() {
            Some(var) if var.cell == FAULT.cell => Expr::bool(false),
            None if part.is_about_sets() && self.sets == Sets::Pointwise => {
                part.pointwise(self.domain.universe())
            }
            None if part.op() == Some(Op::Member) => part.args()[1].has(&part.args()[0]),
            _ => part,
        };
        expr.expand_elements().rewrite(lower).simplified()
    }

    /// What must hold before a transition for `post` to hold after it.
    pub fn before(&self, transition: usize, post: &Expr) -> Expr {
        self.plain(&post.substitute(&|var| self.transitions[transition].updates.get(&var).cloned()))
    }

    /// The range of an integer cell that is treated value by value.
    pub fn small(&self, var: Var) -> Option<Interval> {
        self.domain
            .range(var)
            .filter(|range| range.size() <= SMALL || var.cell >= self.setting.model.cell_count())
    }

    pub fn is_wide(&self, var: Var) -> bool {
        var.sort == Sort::Int && self.small(var).is_none()
    }

    /// Whether the cell is described by formulas, not by its values.
    pub fn is_symbolic(&self, var: Var) -> bool {
        self.is_wide(var) || var.sort == Sort::Set && self.sets == Sets::Whole
    }

    /// The value of an expression that reads `Next` in `next`.
    pub fn across(&self, expr: &Expr, point: &Point, next: &Point) -> Result<Value, Overflow> {
        expr.eval(&|var| {
            (if var.time == Time::Next { next } else { point })[self.slot(var)].clone()
        })
    }

    /// A formula that overflows counts as false: points only guide the search.
    pub fn holds(&self, formula: &Expr, point: &Point) -> bool {
        self.across(formula, point, point).is_ok_and(|value| value.is_true())
    }

    /// The successor by a transition whose inputs are read in `inputs`, if it is enabled.
    pub fn successor(&self, transition: usize, point: &Point, inputs: &Point) -> Option<Point> {
        let Transition { guard, updates, .. } = &self.transitions[transition];
        let mut next = self.across(guard, point, inputs).ok()?.is_true().then(|| point.clone())?;
        for (var, value) in updates {
            next[self.slot(*var)] = self.across(value, point, inputs).ok()?;
        }
        Some(next)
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
