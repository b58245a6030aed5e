//! Runs all schedules on terms in place of data. This suits programs that move unknown values
//! about or compare them, and count only up to constants: buffers, stacks and searches of a fixed
//! size. The invariant is the list of the states that are met.

mod formula;
mod groups;
mod relevance;

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use tracing::debug;

use super::space::Link;
use super::system::{System, Transition};
use super::usage::Usage;
use crate::language::logic::{Bounds, Expr, Interval, Linear, Sort, Time, Var};
use crate::search::config::terms::{
    MAX_CASES, MAX_FOLLOWED_CELLS, MAX_STATES, MAX_SYMBOLS, MAX_TERM,
};

/// What is known of a cell.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Content {
    /// A value, or a term over cells that never change.
    Term(Expr),
    Within(i128, i128),
    Unknown,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    /// By slot.
    contents: Vec<Content>,
    /// The tests on cells that never change, each by its index and with its outcome.
    path: BTreeSet<(usize, bool)>,
}

type States = IndexSet<State, FxBuildHasher>;

/// The run of one group of threads.
struct Execution<'a> {
    system: &'a System<'a>,
    usage: &'a Usage,
    /// The cells that no step changes.
    fixed: &'a BTreeSet<Var>,
    /// The cells that the group changes.
    cells: BTreeSet<Var>,
    tests: IndexSet<Expr, FxBuildHasher>,
}

pub fn applies(system: &System) -> bool {
    system.is_numeric(MAX_FOLLOWED_CELLS)
}

/// Clauses that are inductive, unless the states are too many.
pub fn invariant(system: &System) -> Option<Vec<Expr>> {
    let is_fixed = |var: &Var| system.transitions.iter().all(|t| !t.updates.contains_key(var));
    let fixed = system.vars.iter().copied().filter(is_fixed).collect();
    let (usage, mut clauses) = (Usage::new(system), IndexSet::<Expr, FxBuildHasher>::default());
    for cells in groups::groups(system, &fixed) {
        let tests = IndexSet::default();
        let execution = Execution { system, usage: &usage, fixed: &fixed, cells, tests };
        clauses.extend(execution.clauses()?);
        if clauses.iter().map(Expr::size).sum::<usize>() > MAX_SYMBOLS {
            return None;
        }
    }
    let given = system.init.conjuncts().into_iter().filter(|part| part.vars().is_subset(&fixed));
    Some(given.chain(clauses).collect())
}

impl Execution<'_> {
    /// The states of the group's cells, unless they are too many.
    fn clauses(mut self) -> Option<Vec<Expr>> {
        let (states, moves) = self.run()?;
        let states = self.without_unused(states, &moves);
        let rows = Vec::from_iter(states.iter().map(|state| self.literals(state)));
        let counters = self.system.setting.counters().map(|counter| self.system.slot(counter));
        let listed = Expr::and(formula::clauses(&rows, &Vec::from_iter(counters)));
        debug!(states = states.len(), symbols = listed.size());
        Some(listed.conjuncts())
    }

    /// All states, unless they or the cases of a step are too many.
    fn run(&mut self) -> Option<(States, Vec<Link>)> {
        let (mut states, mut moves) = (States::from_iter([self.start()]), Vec::new());
        for from in 0.. {
            let Some(state) = states.get_index(from).cloned() else { break };
            for (transition, step) in self.system.transitions.iter().enumerate() {
                if step.updates.keys().all(|var| !self.cells.contains(var)) {
                    continue;
                }
                for next in self.successors(&state, step)? {
                    moves.push(Link { from, transition, to: states.insert_full(next).0 });
                }
            }
            if states.len() > MAX_STATES {
                debug!("too many states");
                return None;
            }
        }
        Some((states, moves))
    }

    /// Whether the run follows the cell. Those of other groups are unknown to it.
    fn follows(&self, var: &Var) -> bool {
        self.cells.contains(var) || self.fixed.contains(var)
    }

    /// Whether the expression has the same value all along a computation.
    fn is_settled(&self, expr: &Expr) -> bool {
        expr.vars().is_subset(self.fixed)
    }

    fn start(&self) -> State {
        let bounds = Bounds::of(&self.system.init.conjuncts());
        let content = |var: &Var| match bounds.range(*var).filter(|range| range.size() == 1) {
            _ if !self.follows(var) => Content::Unknown,
            Some(only) if var.sort == Sort::Bool => Content::Term(Expr::bool(only.lo == 1)),
            Some(only) => Content::Term(Expr::int(only.lo)),
            None if self.fixed.contains(var) => Content::Term(Expr::var(*var)),
            None if self.system.setting.remembered.contains(var) => {
                Content::Term(Expr::var(var.at(Time::Old)))
            }
            None => Content::Unknown,
        };
        State { contents: self.system.vars.iter().map(content).collect(), path: BTreeSet::new() }
    }

    fn range(&self, state: &State, var: Var) -> Option<Interval> {
        match (!var.is_input()).then(|| &state.contents[self.system.slot(var)]) {
            Some(Content::Within(lo, hi)) => Some(Interval::new(*lo, *hi)),
            _ => self.system.domain.range(var),
        }
    }

    /// The expression with what the state knows put in.
    fn reduced(&self, state: &State, expr: &Expr) -> Expr {
        let term = |var: Var| match &state.contents[self.system.slot(var)] {
            Content::Term(term) => Some(term.clone()),
            _ => None,
        };
        let mut outcome = |part: Expr| {
            let index = self.tests.get_index_of(&part);
            let is_taken =
                |truth: &bool| index.is_some_and(|at| state.path.contains(&(at, *truth)));
            [true, false].into_iter().find(is_taken).map_or(part, Expr::bool)
        };
        let known = expr.substitute(&|var| if var.is_input() { None } else { term(var) });
        known.simplified().rewrite(&mut outcome).within(&|var| self.range(state, var))
    }

    /// None if the step has too many cases.
    fn successors(&mut self, state: &State, step: &Transition) -> Option<Vec<State>> {
        let guard = self.reduced(state, &step.guard);
        if guard.is_false() {
            return Some(Vec::new());
        }
        let values = step.updates.values().map(|value| self.reduced(state, value));
        let (mut cases, mut found) = (vec![(state.clone(), guard, Vec::from_iter(values))], vec![]);
        for _ in 0..2 * MAX_CASES {
            let Some((state, guard, values)) = cases.pop() else { return Some(found) };
            if guard.is_false() {
                continue;
            }
            let Some(test) = std::iter::once(&guard).chain(&values).find_map(innermost_test) else {
                found.push(self.stored(state, step, &values));
                continue;
            };
            for truth in [true, false] {
                let decided = |expr: &Expr| {
                    let mut outcome = |part| if part == test { Expr::bool(truth) } else { part };
                    expr.rewrite(&mut outcome).simplified()
                };
                let mut state = state.clone();
                if self.is_settled(&test) {
                    state.path.insert((self.tests.insert_full(test.clone()).0, truth));
                }
                // Deciding a test can bring out one that the path has decided already.
                let rest = |expr: &Expr| self.reduced(&state, &decided(expr));
                let (guard, values) = (rest(&guard), values.iter().map(rest).collect());
                cases.push((state, guard, values));
            }
        }
        None
    }

    /// The state after a step whose values have no tests left.
    fn stored(&self, before: State, step: &Transition, values: &[Expr]) -> State {
        let mut after = before.clone();
        for (var, value) in step.updates.keys().zip(values).filter(|(var, _)| self.follows(var)) {
            let term = Linear::of(value).filter(|_| var.sort == Sort::Int).map(|it| it.to_expr());
            let term = term.as_ref().unwrap_or(value).simplified();
            let range = value.interval(&|var| self.range(&before, var));
            let is_news = |range: &Interval| {
                self.system.domain.range(*var).is_none_or(|all| range.size() < all.size())
            };
            after.contents[self.system.slot(*var)] = match range.filter(is_news) {
                _ if self.is_settled(&term) && term.size() <= MAX_TERM => Content::Term(term),
                Some(range) => Content::Within(range.lo, range.hi),
                None => Content::Unknown,
            };
        }
        let location = |slot: usize| match &after.contents[slot] {
            Content::Term(at) => at.as_int().unwrap_or(0) as i64,
            _ => 0,
        };
        let is_dead = |slot: &usize| self.usage.is_dead_in(self.system, *slot, location);
        let changing = |slot: &usize| !self.fixed.contains(&self.system.vars[*slot]);
        for slot in Vec::from_iter((0..after.contents.len()).filter(changing).filter(is_dead)) {
            after.contents[slot] = Content::Unknown;
        }
        after
    }

    /// What the state says of each cell, and then of each test.
    fn literals(&self, state: &State) -> Vec<Expr> {
        let of_cell = |(var, content): (&Var, &Content)| match (Expr::var(*var), content) {
            (cell, Content::Term(term)) => cell.equals(term).simplified(),
            (cell, Content::Within(lo, hi)) => Interval::new(*lo, *hi).holds_of(&cell),
            (_, Content::Unknown) => Expr::bool(true),
        };
        let of_test = |(index, test): (usize, &Expr)| {
            let outcomes = state.path.range((index, false)..=(index, true));
            Expr::and(outcomes.map(|(_, truth)| test.signed(*truth)))
        };
        let cells = self.system.vars.iter().zip(&state.contents).map(of_cell);
        cells.chain(self.tests.iter().enumerate().map(of_test)).collect()
    }
}

/// An atom of the expression that has no other inside it.
fn innermost_test(expr: &Expr) -> Option<Expr> {
    expr.args().iter().find_map(innermost_test).or_else(|| expr.is_atom().then(|| expr.clone()))
}
