//! Guesses that each speak of two threads and one shared cell at most.
//!
//! Ordinary guesses follow the goal backwards. For a lock with levels they come to say how many
//! threads can be at each level, in a number of clauses that is exponential in the threads. What
//! any two threads know of each other is quadratic, and often implies that count.

mod boxes;
mod closure;
mod locals;
mod parties;
mod table;
#[cfg(test)]
mod tests;
mod views;

use closure::{Closure, Stop};
pub use parties::{Parties, may_apply};
use rustc_hash::FxHashMap;
use tracing::{debug, debug_span};
use views::{Gap, Views};

use super::Prover;
use super::conjecture::Guessed;
use super::queries::Cube;
use crate::certificate::solver::{Budget, GiveUp, Lit};
use crate::language::logic::Expr;
use crate::search::system::{Point, System};

/// What a prover needs to guess within views.
pub(super) struct Pairs<'a> {
    closure: Closure<'a>,
    /// The gap that each guess stands for.
    gaps: FxHashMap<Cube, Gap>,
    /// So many points of the prover's sample are in the views.
    recorded: usize,
}

/// Inductive clauses that rule the formulas out, if such guesses come to any.
pub fn invariant(
    system: &System,
    parties: Parties,
    bad: &[Expr],
    budget: &Budget,
) -> Result<Option<Vec<Expr>>, GiveUp> {
    // A cell that counts threads depends on all of them, so it needs a tally.
    let mut prover = Prover::new(system, &[], budget)?;
    prover.mine(bad);
    debug_span!("houdini").in_scope(|| prover.try_houdini(true))?;

    let invariants = prover.invariants().into_iter().filter(Expr::is_tally).collect();
    let closure = Closure { views: Views::new(system, parties), bad, invariants };
    prover.pairs = Some(Pairs { closure, gaps: FxHashMap::default(), recorded: 0 });
    let guessed = debug_span!("guess").in_scope(|| prover.guess(bad))?;
    debug!(calls = prover.work(), clauses = prover.lemmas.len());
    match guessed {
        Guessed::Proved => prover.invariant(bad).map(Some),
        Guessed::Reached { .. } => Ok(None),
    }
}

impl Pairs<'_> {
    /// Whether a state that was seen lies in the guess.
    pub(super) fn refutes(&self, guess: &[usize]) -> bool {
        self.gaps.get(guess).is_some_and(|gap| self.closure.views.has_filled(gap))
    }
}

fn give_up(reason: Stop) -> GiveUp {
    match reason {
        Stop::TooManyLocalStates => GiveUp::Unsupported("a thread has too many states".into()),
        Stop::BadState => GiveUp::Unsupported("what pairs of threads see is too weak".into()),
    }
}

impl Prover<'_> {
    /// Rules out the solver's model by a guess within one view. If it has been seen in every view,
    /// no such guess can, and it joins the sample although it may be unreachable.
    pub(super) fn rule_out_pair(&mut self, switch: Lit) -> Result<Option<usize>, GiveUp> {
        let system = self.queries.system;
        let model = self.queries.model(system.vars.iter().copied().collect())?;
        let point = Point::from_iter(system.vars.iter().map(|var| model[var].clone()));
        while let Some(Pairs { closure, gaps, recorded }) = &mut self.pairs {
            for sampled in &self.space.points[*recorded..] {
                closure.add(sampled).map_err(give_up)?;
            }
            *recorded = self.space.points.len();

            let views = &mut closure.views;
            let guess = match views.locals.iter().find_map(|locals| locals.unknown(&point)) {
                Some(formula) => self.queries.cube(&formula.conjuncts()),
                None => {
                    let Some(gap) = views.outline(&point).and_then(|it| views.gap(&it)) else {
                        break;
                    };
                    let guess = self.queries.cube(&views.formulas(&gap));
                    gaps.insert(guess.clone(), gap);
                    guess
                }
            };
            if self.try_guess(switch, guess)? {
                return Ok(None);
            }
        }
        Ok(Some(self.pretend_reached(&model)))
    }
}
