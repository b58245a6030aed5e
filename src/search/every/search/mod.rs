//! Searches for an inductive invariant over any number of threads.
//!
//! It starts with a few parts. Where an obligation fails, the solver gives a state, and a part that
//! excludes it is guessed from the samples. If there is none, the state looks reachable, and the
//! part that the step from it breaks is dropped for good: the state after it becomes a sample.

mod cubes;
mod equations;
mod guess;
mod predicates;
mod seeds;
mod state;

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use tracing::debug;

use self::guess::Guesser;
use self::predicates::Vocabulary;
use self::state::BadState;
use super::ground::{Grounding, Law, integer_solver};
use super::obligations::{Obligation, Part, Purpose};
use super::samples::Samples;
use super::symbols::Symbol;
use super::system::System;
use super::{no_invariant, outline};
use crate::certificate::solver::{Budget, GiveUp, Lit, Solver};
use crate::language::logic::{Expr, Time, Var};
use crate::search::config::every_guessing::{MAX_DROPPED, MAX_PARTS};

/// One obligation, with a solver that knows its instances.
struct Query<'a> {
    obligation: &'a Obligation,
    grounding: Grounding<'a>,
    solver: Solver,
    /// How many of the grounding's facts the solver has.
    asserted: usize,
    /// For each part, the literal that turns its instances on.
    switches: FxHashMap<usize, Lit>,
    /// Each part as it reads after the step.
    goals: FxHashMap<usize, Option<Expr>>,
    /// The parts that were last shown to hold after the step, and those that this took.
    settled: Option<(BTreeSet<usize>, BTreeSet<usize>)>,
}

impl<'a> Query<'a> {
    fn new(
        system: &'a System<'a>,
        obligation: &'a Obligation,
        budget: &Budget,
    ) -> Result<Query<'a>, GiveUp> {
        let mut solver = integer_solver(system, budget)?;
        obligation.hypotheses.iter().chain(&system.least).for_each(|given| solver.assert(given));
        let (grounding, switches, goals) =
            (Grounding::new(system, obligation), FxHashMap::default(), FxHashMap::default());
        Ok(Query { obligation, grounding, solver, asserted: 0, switches, goals, settled: None })
    }

    fn switch(&mut self, part: usize) -> Lit {
        *self.switches.entry(part).or_insert_with(|| self.solver.fresh())
    }

    fn ground(&mut self, parts: &IndexSet<Part>, live: &BTreeSet<usize>, guesser: &Guesser) {
        for number in live {
            self.goals.entry(*number).or_insert_with(|| self.grounding.add_goal(&parts[*number]));
        }
        self.grounding.saturate(live.iter().map(|number| (*number, &parts[*number])));
        guesser.atoms_at(&self.terms()).iter().for_each(|atom| self.grounding.mention(atom));
        self.grounding.compare_cells();
        for at in self.asserted..self.grounding.facts.len() {
            let fact = self.grounding.facts[at].clone();
            match fact.law {
                Law::Part(number, _) => {
                    let switch = self.switch(number);
                    self.solver.assert_if(switch, &fact.formula);
                }
                _ => self.solver.assert(&fact.formula),
            }
        }
        self.asserted = self.grounding.facts.len();
    }

    fn terms(&self) -> Vec<Expr> {
        self.grounding.terms.iter().cloned().collect()
    }

    fn goal(&self, part: &usize) -> Option<&Expr> {
        self.goals[part].as_ref()
    }

    /// If the `assumed` parts imply the demands, and the `goals` after the step: those that it
    /// takes.
    fn prove(
        &mut self,
        assumed: &BTreeSet<usize>,
        goals: &BTreeSet<usize>,
    ) -> Result<Option<BTreeSet<usize>>, GiveUp> {
        let all = goals.iter().filter_map(|part| self.goal(part)).chain(&self.obligation.demands);
        let fails = -self.solver.lit(&Expr::and(all.cloned().collect::<Vec<_>>()));
        let switches: Vec<Lit> = assumed.iter().map(|part| self.switch(*part)).collect();
        if self.solver.solve(&[&switches[..], &[fails]].concat())? {
            return Ok(None);
        }
        let used = assumed.iter().zip(self.solver.core(&switches)?).filter(|(_, used)| *used);
        Ok(Some(used.map(|(part, _)| *part).collect()))
    }

    fn bad_state(&mut self, system: &'a System<'a>) -> Result<BadState<'a>, GiveUp> {
        let vars: Vec<Var> = self.grounding.symbols.iter().copied().collect();
        let values = self.solver.values(&vars)?.into_iter().map(|value| value.number());
        Ok(BadState::new(system, vars.into_iter().zip(values).collect(), &self.terms()))
    }
}

struct Search<'a> {
    system: &'a System<'a>,
    guesser: Guesser<'a>,
    /// All that were ever guessed, by their numbers.
    parts: IndexSet<Part>,
    live: BTreeSet<usize>,
}

/// The invariant's parts with their numbers, and the instances for each obligation.
pub type Found<'a> = (Vec<(usize, Part)>, Vec<Grounding<'a>>);

/// How far afield the guesses go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// They speak of all indices, and have no quantifier of their own.
    Universal,
    /// They may also say that some index exists, or give an equation for one point in the code.
    Wide,
}

pub fn invariant<'a>(
    system: &'a System<'a>,
    obligations: &'a [Obligation],
    samples: &Samples,
    budget: &Budget,
) -> Result<Found<'a>, GiveUp> {
    if obligations.iter().any(|obligation| fails_in_sample(system, obligation, samples)) {
        return no_invariant("the claim seems to fail in a small instance");
    }
    let attempt = |samples, reach| attempt(system, obligations, samples, reach, budget);
    match attempt(samples, Reach::Universal) {
        Err(GiveUp::Unsupported(reason)) => {
            debug!(reason, "the guesses go further afield");
            attempt(samples, Reach::Wide)
        }
        Err(GiveUp::Effort) => attempt(&samples.deepened(system), Reach::Wide),
        found => found,
    }
}

fn attempt<'a>(
    system: &'a System<'a>,
    obligations: &'a [Obligation],
    samples: &Samples,
    reach: Reach,
    budget: &Budget,
) -> Result<Found<'a>, GiveUp> {
    let parts: IndexSet<Part> = seeds::seeds(system, samples, reach).into_iter().collect();
    parts.iter().for_each(|part| debug!(part = outline::part(system, part), "seed"));
    let guesser = Guesser::new(system, samples, Vocabulary::new(system, obligations), reach);
    let mut search = Search { system, guesser, live: (0..parts.len()).collect(), parts };
    let mut queries = obligations
        .iter()
        .map(|each| Query::new(system, each, budget))
        .collect::<Result<Vec<_>, _>>()?;
    while let Some(query) = queries.iter_mut().find(|query| !search.is_settled(query)) {
        budget.check()?;
        search.settle(query, system)?;
        if reach == Reach::Universal && search.parts.len() - search.live.len() > MAX_DROPPED {
            return Err(GiveUp::Effort);
        }
    }
    let needed = search.needed(&mut queries)?;
    debug!(
        guessed = search.parts.len(),
        live = search.live.len(),
        needed = needed.len(),
        "found an invariant"
    );
    let parts = needed.into_iter().map(|number| (number, search.parts[number].clone())).collect();
    Ok((parts, queries.into_iter().map(|query| query.grounding).collect()))
}

fn fails_in_sample(system: &System, obligation: &Obligation, samples: &Samples) -> bool {
    let is_open = |_: &Expr, symbol: &Symbol| {
        matches!(symbol, Symbol::Free(_) | Symbol::Cell { time: Time::Next, .. })
    };
    let [given, demanded] =
        [&obligation.hypotheses, &obligation.demands].map(|it| Expr::and(it.clone()));
    let claim = given.implies(&demanded);
    obligation.step.is_none()
        && !system.symbols.mentions(&claim, &is_open)
        && !samples.satisfy(system, &claim)
}

impl Search<'_> {
    fn is_settled(&self, query: &Query) -> bool {
        query.settled.as_ref().is_some_and(|(shown, used)| {
            used.is_subset(&self.live)
                && (query.obligation.step.is_none() || self.live.is_subset(shown))
        })
    }

    /// Shows the obligation, or else adds or drops parts.
    fn settle<'q>(&mut self, query: &mut Query<'q>, system: &'q System<'q>) -> Result<(), GiveUp> {
        query.ground(&self.parts, &self.live, &self.guesser);
        let (shown, used) =
            query.settled.take().filter(|(_, used)| used.is_subset(&self.live)).unwrap_or_default();
        let open = &self.live - &shown;
        if let Some(more) = query.prove(&self.live, &open)? {
            query.settled = Some((&shown | &open, &used | &more));
            return Ok(());
        }
        query.settled = (!shown.is_empty()).then_some((shown, used));
        let bad = query.bad_state(system)?;
        let fails = |formula: &&Expr| bad.value(formula) == Some(0);
        let broken: Vec<usize> =
            open.into_iter().filter(|part| query.goal(part).filter(fails).is_some()).collect();
        let failed = broken
            .iter()
            .filter_map(|part| query.goal(part))
            .chain(query.obligation.demands.iter().filter(fails));
        let laws = query.grounding.facts.iter().filter(|fact| {
            matches!(fact.law, Law::Witness(..) | Law::Lemma("all_at" | "none_at" | "every_at"))
        });
        let read: Vec<&Expr> = failed
            .take(1)
            .chain(&query.obligation.hypotheses)
            .chain(laws.map(|fact| &fact.formula))
            .collect();
        let is_new = |part: &Part| !self.parts.contains(part);
        let purpose = &query.obligation.purpose;
        let guess = match purpose {
            Purpose::Conditions => {
                return no_invariant("the declarations may not make sense for every value");
            }
            Purpose::Start => None,
            _ => self.guesser.excluding(&bad, &bad.read_by(&read), &is_new),
        };
        match (guess, broken.last()) {
            (Some(_), _) if self.parts.len() >= MAX_PARTS => {
                return no_invariant("it took too many guesses");
            }
            (Some(part), _) => {
                debug!(?purpose, part = outline::part(self.system, &part), "guessed");
                self.live.insert(self.parts.insert_full(part).0);
            }
            (None, Some(part)) => {
                let text = || outline::part(self.system, &self.parts[*part]);
                debug!(?purpose, part = text(), "dropped");
                self.live.remove(part);
                self.guesser.rebut(&self.parts[*part], &bad, query.obligation);
            }
            (None, None) => {
                return no_invariant(
                    "what small instances show is not enough; a quantified `hint` may help",
                );
            }
        }
        Ok(())
    }

    /// The parts that the demands rest on, directly or not.
    fn needed(&self, queries: &mut [Query]) -> Result<BTreeSet<usize>, GiveUp> {
        let mut needed = BTreeSet::new();
        let mut shown = vec![None; queries.len()];
        while let Some(at) = (0..queries.len()).find(|at| shown[*at].as_ref() != Some(&needed)) {
            let (query, done) = (&mut queries[at], shown[at].take().unwrap_or_default());
            query.ground(&self.parts, &self.live, &self.guesser);
            let goals = &needed - &done;
            shown[at] = Some(needed.clone());
            if query.prove(&needed, &goals)?.is_some() {
                continue;
            }
            let invalid =
                || GiveUp::Invalid("the invariant for all values is not inductive".into());
            let mut used = &query.prove(&self.live, &goals)?.ok_or_else(invalid)? | &needed;
            for part in (&used - &needed).into_iter().rev() {
                let fewer = &used - &BTreeSet::from([part]);
                if query.prove(&fewer, &goals)?.is_some() {
                    used = fewer;
                }
            }
            needed = used;
        }
        Ok(needed)
    }
}
