//! Checks the side conditions under which a claim follows from its source.

use super::game::Game;
use super::judge::Judge;
use super::satisfiable;
use super::witness::witnesses;
use crate::certificate::ranges;
use crate::certificate::simulation::Table;
use crate::certificate::simulation::relation::state_at;
use crate::certificate::simulation::terms::Terms;
use crate::certificate::solver::{Budget, GiveUp};
use crate::certificate::transfer::{Carried, Demand, Passage, Witness};
use crate::certificate::{Lemmas, Proof, Verdict};
use crate::language::logic::Time;
use crate::system::model::never_componentwise;
use crate::system::model::{Fairness, Goal};

struct Carrier<'a> {
    passage: &'a Passage<'a>,
    budget: &'a Budget,
    lemmas: Lemmas,
}

/// Decides a claim whose source and refinement are proved. A transfer that is refused is an error
/// with the reason: the claim may still be true.
pub fn carry(passage: &Passage, budget: &Budget) -> Result<Verdict, GiveUp> {
    let (model, target) = (passage.model, passage.target);
    if !satisfiable(model, &passage.pre(target, &state_at(Time::Now)), budget)? {
        return Ok(Verdict::Vacuous("no start state satisfies the precondition".into()));
    }
    let mut carrier = Carrier { passage, budget, lemmas: Lemmas::new(&ranges(model), budget) };
    let asks = |kind: fn(&Goal) -> bool| target.clauses.iter().any(|clause| kind(&clause.goal));
    let componentwise = asks(Goal::is_liveness).then(|| carrier.componentwise()).transpose()?;
    let origins =
        (0..target.clauses.len()).map(|index| carrier.origin(index)).collect::<Result<_, _>>()?;
    let alert = asks(|goal| *goal == Goal::DeadlockFree).then(|| carrier.alert()).transpose()?;
    let starts = carrier
        .meet(&passage.start(), "no start state of the source is related to the start state")?;
    let follow_ups = carrier.meet(
        &passage.environment(),
        "the source's rely cannot follow the environment to the state",
    )?;
    let carried = Carried {
        starts,
        follow_ups,
        origins,
        alert,
        componentwise,
        facts: carrier.lemmas.finish(),
    };
    Ok(Verdict::Proved(Box::new(Proof::Transfer(carried))))
}

impl Carrier<'_> {
    fn refused(&self, reason: &str) -> GiveUp {
        let name = |claim: usize| &self.passage.model.claims[claim].name;
        let (source, by) = (name(self.passage.link.source), name(self.passage.link.refinement));
        GiveUp::Unsupported(format!(
            "the transfer from `{source}` by `{by}` is refused: {reason}; \
             without `transfer` the claim is searched afresh"
        ))
    }

    fn meet(&mut self, demand: &Demand, failure: &str) -> Result<Vec<Witness>, GiveUp> {
        if demand.given.is_false() {
            return Ok(Vec::new());
        }
        let model = self.passage.model;
        let found = witnesses(self.passage, demand, self.budget)?.map_err(|state| {
            let cell = |var| {
                format!(
                    "{} = {}",
                    model.show_cell(var),
                    model.show_value(var.cell, &state[var.cell])
                )
            };
            self.refused(&format!(
                "{failure} {}",
                model.cells().skip(1).map(cell).collect::<Vec<_>>().join(", ")
            ))
        })?;
        self.lemmas.establish(&[&demand.given], &demand.met_by(&found))?;
        Ok(found)
    }

    /// Shows that a clause follows, and says from which one of the source's.
    fn origin(&mut self, index: usize) -> Result<Option<usize>, GiveUp> {
        let Passage { model, source, target, .. } = self.passage;
        let goal = &target.clauses[index].goal;
        for origin in std::iter::once(None).chain((0..source.clauses.len()).map(Some)) {
            let Some(condition) =
                self.passage.condition(goal, origin.map(|at| &source.clauses[at].goal))
            else {
                continue;
            };
            if !satisfiable(model, &condition.not(), self.budget)? {
                self.lemmas.establish(&[], &condition)?;
                return Ok(origin);
            }
        }
        let clause = goal.text(|formula| model.show_expr(formula));
        Err(self.refused(&format!(
            "`{clause}` does not follow from the source's clauses in related states"
        )))
    }

    /// A simulation of the whole programs or of their threads, or the index of one that has none.
    fn table(&mut self, by_thread: bool, alert: bool) -> Result<Result<Table, usize>, GiveUp> {
        let Passage { model, source, target, relation, .. } = self.passage;
        let (mut terms, [ours, theirs]) = Terms::new(model, [target.program, source.program]);
        let roots = match (terms.fork(ours), terms.fork(theirs)) {
            (Some((ours, _)), Some((theirs, _))) if by_thread => {
                ours.into_iter().zip(theirs).collect()
            }
            _ => vec![(ours, theirs)],
        };
        let judge = Judge::new(&terms, relation, self.budget);
        let mut game = Game::new(&mut terms, judge, alert);
        if let Some(lost) = game.play(&roots)? {
            return Ok(Err(lost));
        }
        let choices = game.choices;
        Table::validated(&mut terms, relation, (&roots, alert), &choices, &mut self.lemmas).map(Ok)
    }

    fn alert(&mut self) -> Result<Table, GiveUp> {
        let reason = "the refining program can be blocked where the other can step, \
            so freedom from deadlock is not kept";
        self.table(false, true)?.map_err(|_| self.refused(reason))
    }

    fn componentwise(&mut self) -> Result<Table, GiveUp> {
        let Passage { model, source, target, .. } = self.passage;
        if [source, target].iter().any(|claim| claim.fairness == Fairness::Minimal) {
            return Err(self.refused("liveness is carried only under weak and strong fairness"));
        }
        let reason = match never_componentwise(model, target.program, source.program) {
            Some(reason) => reason,
            None => match self.table(self.passage.threaded(), false)? {
                Ok(table) => return Ok(table),
                Err(thread) => {
                    format!("thread {thread} does not refine the thread in the same place")
                }
            },
        };
        let rule = "liveness carries over only if each thread refines its own counterpart, \
                    which makes the correspondence componentwise (9.4.2), and this one is not";
        Err(self.refused(&format!("{rule}, because {reason}")))
    }
}
