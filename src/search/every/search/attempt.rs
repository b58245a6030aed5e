//! One attempt at an inductive invariant.
//!
//! It starts with a few parts. Where an obligation fails, the solver gives a state, and a part that
//! excludes it is guessed from the samples. If there is none, the state looks reachable, and the
//! part that the step from it breaks is dropped for good: the state after it becomes a sample.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use tracing::debug;

use super::Found;
use super::gaps::Gaps;
use super::guess::Guesser;
use super::query::Query;
use super::state::BadState;
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::Expr;
use crate::search::config::every_guessing::{LONGEST, Patience, RESERVE};
use crate::search::every::ground::Law;
use crate::search::every::obligations::{Obligation, Part, Purpose};
use crate::search::every::symbols::Quantified;
use crate::search::every::system::System;
use crate::search::every::{no_invariant, outline};

pub struct Attempt<'a, 's> {
    system: &'a System<'a>,
    /// Without one, parts are only dropped.
    guesser: Option<Guesser<'s>>,
    /// All that were ever guessed, by their numbers.
    parts: IndexSet<Part>,
    live: BTreeSet<usize>,
    /// Whether the obligations' own demands have to follow, beside the parts.
    meets_demands: bool,
    budget: &'s Budget,
}

/// What is done about a state in which an obligation fails.
enum Remedy {
    /// The solver has been given more instances.
    Instances,
    Guess(Part),
}

impl<'a, 's> Attempt<'a, 's> {
    pub fn new(
        system: &'a System<'a>,
        seeds: impl IntoIterator<Item = Part>,
        guesser: Option<Guesser<'s>>,
        budget: &'s Budget,
    ) -> Self {
        let parts = IndexSet::from_iter(seeds);
        parts.iter().for_each(|part| debug!(part = outline::part(system, part), "seed"));
        let live = (0..parts.len()).collect();
        Attempt { system, guesser, parts, live, meets_demands: true, budget }
    }

    pub fn queries(&self, obligations: &'a [Obligation]) -> Result<Vec<Query<'a>>, GiveUp> {
        obligations.iter().map(|each| Query::new(self.system, each, self.budget)).collect()
    }

    /// It ends with [`GiveUp::Effort`] where its patience does.
    pub fn run(&mut self, queries: &mut [Query<'a>], patience: Patience) -> Result<(), GiveUp> {
        let seeds = self.parts.len();
        while let Some(query) = queries.iter_mut().find(|query| !self.is_settled(query)) {
            self.budget.check()?;
            // The rest of the time is for telling the user how far the search has come.
            if self.budget.is_in_last_of(if self.meets_demands { RESERVE } else { 2 * RESERVE }) {
                return Err(self.budget.expired());
            }
            self.settle(query)?;
            let (guessed, dropped) = (self.parts.len() - seeds, self.parts.len() - self.live.len());
            if guessed > patience.guesses || dropped > patience.drops {
                return Err(GiveUp::Effort);
            }
        }
        Ok(())
    }

    /// After a run that has succeeded.
    pub fn found(self, mut queries: Vec<Query<'a>>) -> Result<Found<'a>, GiveUp> {
        let needed = self.needed(&mut queries)?;
        let (guessed, live) = (self.parts.len(), self.live.len());
        debug!(guessed, live, needed = needed.len(), "found an invariant");
        let parts = needed.into_iter().map(|number| (number, self.parts[number].clone())).collect();
        Ok((parts, queries.into_iter().map(|query| query.grounding).collect()))
    }

    pub fn live_parts(&self) -> Vec<Part> {
        self.live.iter().map(|number| self.parts[*number].clone()).collect()
    }

    /// After a run that has failed: the parts that are inductive together.
    pub fn inductive_parts(mut self, mut queries: Vec<Query<'a>>) -> Result<Vec<Part>, GiveUp> {
        (self.guesser, self.meets_demands) = (None, false);
        queries.retain(|query| query.obligation.step.is_some());
        self.run(&mut queries, LONGEST)?;
        Ok(self.live_parts())
    }

    fn is_settled(&self, query: &Query) -> bool {
        query.settled.as_ref().is_some_and(|(shown, used)| {
            used.is_subset(&self.live)
                && (query.obligation.step.is_none() || self.live.is_subset(shown))
        })
    }

    /// Shows the obligation, or else adds instances, or adds or drops parts.
    fn settle(&mut self, query: &mut Query<'a>) -> Result<(), GiveUp> {
        query.ground(&self.parts, &self.live, self.guesser.as_ref());
        let (shown, used) =
            query.settled.take().filter(|(_, used)| used.is_subset(&self.live)).unwrap_or_default();
        let open = &self.live - &shown;
        if let Some(more) = query.prove(&self.live, &open, self.meets_demands)? {
            query.settled = Some((&shown | &open, &used | &more));
            return Ok(());
        }
        query.settled = (!shown.is_empty()).then_some((shown, used));
        let bad = query.bad_state(self.system)?;
        let fails = |formula: &&Expr| bad.value(formula) == Some(0);
        let broken =
            Vec::from_iter(open.into_iter().filter(|it| query.goal(it).filter(fails).is_some()));
        let demands = query.obligation.demands.iter().filter(fails);
        let failed = broken.iter().filter_map(|part| query.goal(part)).chain(demands);
        let (failed, purpose) = (Vec::from_iter(failed.cloned()), query.obligation.purpose);
        if purpose == Purpose::Conditions {
            return no_invariant("the declarations may not make sense for every value");
        }
        match (self.remedy(query, &bad, &failed), broken.last()) {
            (Some(Remedy::Instances), _) => {}
            (Some(Remedy::Guess(part)), _) => {
                debug!(?purpose, part = outline::part(self.system, &part), "guessed");
                self.live.insert(self.parts.insert_full(part).0);
            }
            (None, Some(number)) => {
                let part = &self.parts[*number];
                debug!(?purpose, part = outline::part(self.system, part), "dropped");
                self.live.remove(number);
                self.guesser.iter_mut().for_each(|it| it.rebut(part, &bad, query.obligation));
            }
            (None, None) => {
                debug!(?purpose, "no guess is left");
                return no_invariant(
                    "what small instances show is not enough; a quantified `hint` may help",
                );
            }
        }
        Ok(())
    }

    /// Instances come first, as a guess about a state that the parts exclude is of no use.
    fn remedy(&self, query: &mut Query<'a>, bad: &BadState<'a>, failed: &[Expr]) -> Option<Remedy> {
        let (symbols, obligation) = (&self.system.symbols, query.obligation);
        if obligation.purpose == Purpose::Start {
            return None;
        }
        let laws = query.grounding.facts.iter().filter(|fact| match fact.law {
            Law::Witness(law, _) => obligation.step.is_none() || !law.starts_with("tally"),
            Law::Lemma(law) => ["all_at", "none_at", "every_at"].contains(&law),
            Law::Moved(_) => true,
            Law::Part(..) | Law::Unmoved => false,
        });
        let given = obligation.hypotheses.iter().chain(laws.map(|fact| &fact.formula));
        let relevant = bad.read_by(&Vec::from_iter(failed.iter().take(1).chain(given)));
        let live = || self.live.iter().map(|number| (*number, &self.parts[*number]));
        let after = self.live.iter().filter_map(|number| query.goal(number));
        let formulas = failed.iter().chain(live().map(|(_, part)| &part.body)).chain(after);
        let counts = formulas.flat_map(|formula| symbols.quantified_in(formula));
        let counts: IndexMap<Expr, Quantified> = counts.filter(|(_, all)| all.is_count()).collect();
        let counts = Vec::from_iter(counts);

        let mut gaps = Gaps::new(self.system, &mut query.grounding, bad);
        if gaps.use_parts(live()) || gaps.explain_counts(&counts) {
            return Some(Remedy::Instances);
        }
        let (guesser, is_new) = (self.guesser.as_ref(), |part: &Part| !self.parts.contains(part));
        if let Some(part) = guesser.and_then(|it| it.plainly_excluding(bad, &relevant, &is_new)) {
            return Some(Remedy::Guess(part));
        }
        if gaps.follow_pointers() {
            return Some(Remedy::Instances);
        }
        guesser?.otherwise_excluding(bad, &is_new).map(Remedy::Guess)
    }

    /// The parts that the demands rest on, directly or not.
    fn needed(&self, queries: &mut [Query]) -> Result<BTreeSet<usize>, GiveUp> {
        let mut needed = BTreeSet::new();
        let mut shown = vec![None; queries.len()];
        while let Some(at) = (0..queries.len()).find(|at| shown[*at].as_ref() != Some(&needed)) {
            let (query, done) = (&mut queries[at], shown[at].take().unwrap_or_default());
            query.ground(&self.parts, &self.live, self.guesser.as_ref());
            let goals = &needed - &done;
            shown[at] = Some(needed.clone());
            if query.prove(&needed, &goals, true)?.is_some() {
                continue;
            }
            let invalid =
                || GiveUp::Invalid("the invariant for all values is not inductive".into());
            let mut used = &query.prove(&self.live, &goals, true)?.ok_or_else(invalid)? | &needed;
            for part in (&used - &needed).into_iter().rev() {
                let fewer = &used - &BTreeSet::from([part]);
                if query.prove(&fewer, &goals, true)?.is_some() {
                    used = fewer;
                }
            }
            needed = used;
        }
        Ok(needed)
    }
}
