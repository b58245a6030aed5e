//! Whether any code can meet a spec, and from which states it still can.
//!
//! This is a game. The environment takes any steps that the rely allows, and then the code takes
//! one that the guarantee allows. The code wins if it can force a step of its own into the
//! postcondition. It is given more than real code has: it knows the state in which it was called.
//! So where it loses here, no code finishes as the spec says. No theorem rests on any of this.

use std::collections::BTreeSet;

use crate::certificate::{kept, ranges};
use crate::instance::Evaluator;
use crate::logic::{Expr, Sort, Time, Value, Var};
use crate::model::Model;
use crate::semantics::State;
use crate::solver::{Budget, Solver};
use crate::syntax::{Diagnostic, Span};
use crate::typed::{self, Call, all_of};

/// The game is played out if the cells that matter have at most so many combinations of values.
const MAX_STATES: usize = 128;

/// The spec of one call, over the cells of an instance.
pub struct Game<'a> {
    model: &'a Model,
    pre: Expr,
    /// None if the environment changes nothing.
    rely: Option<Expr>,
    guarantee: Expr,
    post: Expr,
    /// The cells of which the spec says more than that they stay.
    cells: Vec<Var>,
}

/// The moves between the states of a small game, which are lists of values for its cells.
struct Board {
    states: Vec<Vec<Value>>,
    /// For each state: where the environment can take it in any number of steps.
    disturbed: Vec<BTreeSet<usize>>,
    /// For each state: where the code can take it in one step.
    steps: Vec<Vec<usize>>,
}

impl<'a> Game<'a> {
    pub fn new(stated: &typed::Model, model: &'a Model, call: &Call) -> Option<Game<'a>> {
        let (spec, mut evaluator) = (&stated.specs.holes[&call.proc].spec, Evaluator::new(model)?);
        let mut formula = |clauses| evaluator.formula(&stated.at_call(call, &all_of(clauses)));
        let (pre, post) = (formula(&spec.pre)?, formula(&spec.post)?);
        let (rely, guarantee) = (formula(&spec.rely)?, formula(&spec.guarantee)?);
        let said = [&rely, &guarantee].into_iter().flat_map(Expr::conjuncts);
        let said: Vec<Expr> = said.filter(|part| kept(part).is_none()).collect();
        let vars = Expr::vars_of(said.iter().chain([&pre, &post]));
        let cells: BTreeSet<Var> = vars.iter().map(|var| var.at(Time::Now)).collect();
        // Nobody changes a local while the call runs.
        let is_local = |var: &&Var| {
            let at = model.variables.iter().rposition(|it| it.first_cell <= var.cell);
            at.is_some_and(|at| stated.variables[at].role != typed::Role::Shared)
        };
        let stays = |var: &Var| Expr::var(var.at(Time::Next)).equals(&Expr::var(*var));
        let locals = Expr::and(cells.iter().filter(is_local).map(stays));
        let step = |formula: Expr| {
            let matters = |part: &Expr| kept(part).is_none_or(|var| cells.contains(&var));
            Expr::and(formula.conjuncts().into_iter().filter(matters).chain([locals.clone()]))
        };
        let (rely, guarantee) = ((!spec.rely.is_empty()).then(|| step(rely)), step(guarantee));
        Some(Game { model, pre, rely, guarantee, post, cells: cells.into_iter().collect() })
    }

    /// `first` is the state before a step, or at the call, and `second` the one after or now.
    fn holds(&self, formula: &Expr, first: &[Value], second: &[Value], later: Time) -> bool {
        let read = |var: Var| {
            let at = self.cells.binary_search(&var.at(Time::Now)).expect("the game has each cell");
            if var.time == later { second[at].clone() } else { first[at].clone() }
        };
        formula.holds(&read) == Ok(true)
    }

    fn board(&self) -> Option<Board> {
        let mut states = vec![Vec::new()];
        for cell in &self.cells {
            let values: Vec<Value> = match (cell.sort, self.model.range(cell.cell)) {
                (Sort::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
                (_, range) => {
                    (range?.lo..=range?.hi).take(MAX_STATES + 1).map(Value::Int).collect()
                }
            };
            if states.len() * values.len() > MAX_STATES {
                return None;
            }
            let longer = |state: &Vec<Value>| -> Vec<Vec<Value>> {
                values
                    .iter()
                    .map(|value| [&state[..], std::slice::from_ref(value)].concat())
                    .collect()
            };
            states = states.iter().flat_map(longer).collect();
        }
        let moves = |formula: Option<&Expr>| -> Vec<Vec<usize>> {
            let allows = |from: usize, to: usize| {
                from == to
                    || formula
                        .is_some_and(|it| self.holds(it, &states[from], &states[to], Time::Next))
            };
            let all = 0..states.len();
            all.clone().map(|from| all.clone().filter(|to| allows(from, *to)).collect()).collect()
        };
        let (environment, steps) = (moves(self.rely.as_ref()), moves(Some(&self.guarantee)));
        let reached = |from: usize| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
            while let Some(state) = pending.pop() {
                pending.extend(environment[state].iter().filter(|next| seen.insert(**next)));
            }
            seen
        };
        let disturbed = (0..states.len()).map(reached).collect();
        Some(Board { states, disturbed, steps })
    }

    /// For each state: whether code that was called in the state `old` wins from there.
    fn winning(&self, board: &Board, old: usize) -> Vec<bool> {
        let is_goal = |now: &Vec<Value>| self.holds(&self.post, &board.states[old], now, Time::Now);
        let goals: Vec<bool> = board.states.iter().map(is_goal).collect();
        let mut wins = vec![false; goals.len()];
        loop {
            let advances = |steps: &Vec<usize>| steps.iter().any(|to| goals[*to] || wins[*to]);
            let advances: Vec<bool> = board.steps.iter().map(advances).collect();
            let is_won = |reached: &BTreeSet<usize>| reached.iter().all(|state| advances[*state]);
            let more: Vec<bool> = board.disturbed.iter().map(is_won).collect();
            if more == wins {
                return wins;
            }
            wins = more;
        }
    }

    /// Whether code that was called in `old` can still finish from `now`. None if there are too
    /// many states to tell.
    pub fn can_finish(&self, old: &State, now: &State) -> Option<bool> {
        let board = self.board()?;
        let index = |state: &State| {
            let values: Vec<Value> = self.cells.iter().map(|var| state[var.cell].clone()).collect();
            board.states.iter().position(|known| *known == values)
        };
        Some(self.winning(&board, index(old)?)[index(now)?])
    }

    /// Whether some state meets the precondition, and no steps lead from one to the postcondition,
    /// if only because a cell can never change.
    fn is_contradictory(&self, budget: &Budget) -> Option<bool> {
        let frame = |formula: &Expr| Vec::from_iter(formula.conjuncts().iter().filter_map(kept));
        let mut fixed = frame(&self.guarantee);
        fixed.retain(|var| self.rely.as_ref().is_none_or(|rely| frame(rely).contains(var)));
        let stays = fixed.iter().map(|var| Expr::var(*var).equals(&Expr::var(var.at(Time::Old))));
        let bounded = |time| self.model.in_range().shift(Time::Now, time);
        let start = Expr::and([self.pre.shift(Time::Now, Time::Old), bounded(Time::Old)]);
        let end = Expr::and(stays.chain([self.post.clone(), bounded(Time::Now)]));
        let [start, end] = [start, end].map(|formula| formula.expand_elements());
        let answer = budget.enforce(|| {
            let mut solver = Solver::new(&ranges(self.model).covering([&start, &end], 2)?, budget)?;
            Ok(solver.satisfiable(&[&start])? && !solver.satisfiable(&[&start, &end])?)
        });
        answer.ok()
    }

    /// Why no code finishes as the spec says, if that is evident. `must_end` is whether it has to.
    fn obstacle(&self, must_end: bool, budget: &Budget) -> Option<String> {
        if self.is_contradictory(budget) == Some(true) {
            return Some("its `post` can never hold".into());
        }
        // Code that need not finish can wait for ever where it loses.
        let board = self.board().filter(|_| must_end)?;
        let (_, lost) = board.states.iter().enumerate().find(|(at, state)| {
            self.holds(&self.pre, state, state, Time::Now) && !self.winning(&board, *at)[*at]
        })?;
        let show = |(var, value): (&Var, &Value)| {
            format!("{} = {}", self.model.show_cell(*var), self.model.show_value(var.cell, value))
        };
        let values: Vec<String> = self.cells.iter().zip(lost).map(show).collect();
        Some(format!(
            "from {}, its `guarantee` and `rely` leave no sure way to its `post`",
            values.join(", ")
        ))
    }
}

/// A warning for each spec of these calls that no code can meet, or none that finishes.
pub fn unmeetable(model: &Model, calls: &[Call], budget: &Budget) -> Vec<Diagnostic> {
    let (stated, mut warnings) = (&*model.stated, Vec::<Diagnostic>::new());
    let mut seen = Vec::<(Span, &[typed::Expr])>::new();
    for call in calls {
        let hole = &stated.specs.holes[&call.proc];
        let (span, must_end) = (hole.spec.span, hole.spec.terminates.is_some());
        // The first arguments only tell the thread, which makes no difference here.
        let key = (span, &call.arguments[hole.threads..]);
        if seen.contains(&key) || warnings.iter().any(|known| known.span == Some(span)) {
            continue;
        }
        seen.push(key);
        let game = Game::new(stated, model, call);
        if let Some(obstacle) = game.and_then(|game| game.obstacle(must_end, budget)) {
            let code = if must_end { "code" } else { "code that returns" };
            let name = &stated.procs[call.proc.0].name;
            let message = format!("no {code} can meet the spec of `{name}`: {obstacle}");
            warnings.push(Diagnostic::new(span, message));
        }
    }
    warnings
}
