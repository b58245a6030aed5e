//! Whether any code can meet a spec, and from which states it still can.
//!
//! This is a game. The environment takes any steps that the rely allows, and then the code takes
//! one: it looks at the state, or changes it as the guarantee allows. The code wins if it can end
//! with a step after which the postcondition holds. It remembers what it has seen, but the
//! environment may move before its first look. No theorem rests on any of this.

mod bits;
mod diagram;
mod finite;
mod moves;
mod strategies;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::certificate::{kept, ranges};
use crate::language::logic::{Expr, Time, Value, Var};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{self, Call, all_of};
use crate::system::instance::Evaluator;
use crate::system::model::Model;
use crate::system::semantics::State;

/// The spec of one call, over the cells of an instance.
pub struct Game<'a> {
    model: &'a Model,
    pre: Expr,
    /// A step of the environment, and one of the code. Either may change nothing.
    rely: Expr,
    guarantee: Expr,
    post: Expr,
    /// The cells of which the spec says more than that they stay.
    cells: Vec<Var>,
}

#[derive(Debug, PartialEq, Eq)]
enum Outcome {
    Won,
    /// For a call in which the cells have these values.
    Lost(Vec<Value>),
}

/// Why a claim about the callers of a proc without a body says nothing, or may not.
pub enum Doubt {
    /// No code meets the spec.
    Unmeetable(Diagnostic),
    Undecided(Diagnostic),
    /// Only code that never returns does.
    Endless(Diagnostic),
}

fn stays(var: &Var) -> Expr {
    Expr::var(var.at(Time::Next)).equals(&Expr::var(*var))
}

impl<'a> Game<'a> {
    pub fn new(stated: &typed::Model, model: &'a Model, call: &Call) -> Option<Game<'a>> {
        let hole = &stated.specs.holes[&call.proc];
        let (spec, mut evaluator) = (&hole.spec, Evaluator::new(model)?);
        let mut formula = |clauses| {
            Some(evaluator.formula(&stated.at_call(call, &all_of(clauses)))?.expand_elements())
        };
        let (pre, post) = (formula(&spec.pre)?, formula(&spec.post)?);
        let (rely, guarantee) = (formula(&spec.rely)?, formula(&spec.guarantee)?);
        let said = [&rely, &guarantee].into_iter().flat_map(Expr::conjuncts);
        let said: Vec<Expr> = said.filter(|part| kept(part).is_none()).collect();
        let vars = Expr::vars_of(said.iter().chain([&pre, &post]));
        let cells: BTreeSet<Var> = vars.iter().map(|var| var.at(Time::Now)).collect();
        // While the call runs, nobody changes a local but the code, which may set its result.
        let owner = |var: &Var| model.variables.iter().rposition(|it| it.first_cell <= var.cell);
        let is_local = |var: &&Var| {
            owner(var).is_some_and(|at| stated.variables[at].role != typed::Role::Shared)
        };
        let is_result = |var: &&Var| hole.results.iter().any(|id| owner(var) == Some(id.0));
        let (results, others): (Vec<&Var>, Vec<&Var>) = cells.iter().partition(is_result);
        let locals = Expr::and(others.iter().copied().filter(is_local).map(stays));
        let step = |formula: Expr| {
            let matters = |part: &Expr| kept(part).is_none_or(|var| cells.contains(&var));
            Expr::and(formula.conjuncts().into_iter().filter(matters).chain([locals.clone()]))
        };
        let rely = if spec.rely.is_empty() {
            Expr::and(cells.iter().map(stays))
        } else {
            Expr::and(std::iter::once(step(rely)).chain(results.iter().copied().map(stays)))
        };
        let only_results = (!results.is_empty()).then(|| Expr::and(others.into_iter().map(stays)));
        let guarantee = Expr::or(std::iter::once(step(guarantee)).chain(only_results));
        Some(Game { model, pre, rely, guarantee, post, cells: Vec::from_iter(cells) })
    }

    /// The relation, or else a step that changes nothing.
    fn or_idle(&self, relation: &Expr) -> Expr {
        Expr::or([Expr::and(self.cells.iter().map(stays)), relation.clone()])
    }

    /// A solver for questions about the spec's formulas, at so many times.
    fn solver(&self, times: usize, budget: &Budget) -> Result<Solver, GiveUp> {
        let formulas = [&self.pre, &self.rely, &self.guarantee, &self.post];
        let cells: Vec<Expr> = self.cells.iter().copied().map(Expr::var).collect();
        let domain = ranges(self.model).covering(formulas.into_iter().chain(&cells), times)?;
        Solver::new(&domain, budget)
    }

    /// Plays the game out if that is possible, and else looks for a strategy of either side.
    fn outcome(&self, budget: &Budget) -> Result<Outcome, GiveUp> {
        let played = Budget::new(budget.remaining() / 2).enforce(|| Ok(finite::outcome(self)));
        match played {
            Ok(Some(outcome)) => Ok(outcome),
            _ => budget.enforce(|| strategies::outcome(self, budget)),
        }
    }

    /// Whether code that was called in `old` can still finish from `now`. None if there are too
    /// many states to tell.
    pub fn can_finish(&self, old: &State, now: &State) -> Option<bool> {
        let values =
            |state: &State| Vec::from_iter(self.cells.iter().map(|it| state[it.cell].clone()));
        finite::can_finish(self, &values(old), &values(now))
    }

    /// Whether some state meets the precondition, and no steps lead from one to the postcondition,
    /// if only because a cell can never change.
    fn is_contradictory(&self, budget: &Budget) -> bool {
        let frame = |formula: &Expr| Vec::from_iter(formula.conjuncts().iter().filter_map(kept));
        let mut fixed = frame(&self.guarantee);
        fixed.retain(|var| frame(&self.rely).contains(var));
        let stays = fixed.iter().map(|var| Expr::var(*var).equals(&Expr::var(var.at(Time::Old))));
        let start = self.pre.shift(Time::Now, Time::Old);
        let end = Expr::and(stays.chain([self.post.clone()]));
        let answer = budget.enforce(|| {
            let mut solver = self.solver(strategies::SPARE_ELEMENTS, budget)?;
            Ok(solver.satisfiable(&[&start])? && !solver.satisfiable(&[&start, &end])?)
        });
        answer == Ok(true)
    }

    fn show(&self, values: &[Value]) -> String {
        let show = |(var, value): (&Var, &Value)| {
            format!("{} = {}", self.model.show_cell(*var), self.model.show_value(var.cell, value))
        };
        self.cells.iter().zip(values).map(show).collect::<Vec<_>>().join(", ")
    }
}

fn doubt(model: &Model, call: &Call, budget: &Budget) -> Option<Doubt> {
    let stated = &*model.stated;
    let (spec, name) = (&stated.specs.holes[&call.proc].spec, &stated.procs[call.proc.0].name);
    let say = |message: String| Diagnostic::new(spec.span, message);
    let game = Game::new(stated, model, call);
    let never = game.as_ref().is_some_and(|game| game.is_contradictory(budget));
    let never = never.then_some("its `post` can never hold");
    // Code that need not finish can wait for ever, and so meets any spec.
    if spec.terminates.is_none() {
        let message = format!("no code that returns can meet the spec of `{name}`: {}", never?);
        return Some(Doubt::Endless(say(message)));
    }
    let undecided = |why: String| {
        let message =
            format!("it is not known whether any code can meet the spec of `{name}`: {why}");
        Some(Doubt::Undecided(say(message)))
    };
    let obstacle = match (never, game) {
        (Some(never), _) => never.into(),
        (None, None) => return undecided("its formulas exceed the limit on unrolling".into()),
        (None, Some(game)) => match game.outcome(budget) {
            Ok(Outcome::Won) => return None,
            Ok(Outcome::Lost(start)) => format!(
                "from {}, its `guarantee` and `rely` leave no sure way to its `post`",
                game.show(&start)
            ),
            Err(reason) => return undecided(reason.to_string()),
        },
    };
    Some(Doubt::Unmeetable(say(format!("no code can meet the spec of `{name}`: {obstacle}"))))
}

/// What is wrong with the specs of these calls, or may be. It ends with the first that no code
/// meets.
pub fn doubts(model: &Model, calls: &[Call], budget: &Budget) -> Vec<Doubt> {
    let (mut doubts, mut seen) = (Vec::new(), Vec::<(Span, &[typed::Expr])>::new());
    for call in calls {
        let hole = &model.stated.specs.holes[&call.proc];
        // The first arguments only tell the thread, which makes no difference here.
        let key = (hole.spec.span, &call.arguments[hole.threads..]);
        if seen.contains(&key) {
            continue;
        }
        seen.push(key);
        doubts.extend(doubt(model, call, budget));
        if let Some(Doubt::Unmeetable(_)) = doubts.last() {
            break;
        }
    }
    doubts
}
