//! Searches for an inductive invariant over any number of threads, in several attempts that go ever
//! further afield.

mod attempt;
mod copies;
mod counting;
mod cubes;
mod equations;
mod gaps;
mod growth;
mod guess;
mod predicates;
mod quantities;
mod query;
pub mod seeds;
mod state;

use tracing::debug;

use self::attempt::Attempt;
use self::guess::Guesser;
use self::predicates::Vocabulary;
use super::ground::Grounding;
use super::no_invariant;
use super::obligations::{Obligation, Part, Purpose};
use super::samples::Samples;
use super::symbols::Symbol;
use super::system::System;
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::{Expr, Time};
use crate::search::config::every_guessing::{BRIEF, LONGEST, Patience, USUAL};

/// The invariant's parts with their numbers, and the instances for each obligation.
pub type Found<'a> = (Vec<(usize, Part)>, Vec<Grounding<'a>>);

/// How far afield the guesses go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    /// They speak of at most two indices, and have no quantifier of their own.
    Universal,
    /// They may also speak of three or say that some index exists, or give an equation for one
    /// point in the code. They do without the atoms that copies suggest: these can count the few
    /// threads of a sample, and so crowd out the clause that some index exists.
    Wide,
    /// The same with those atoms.
    Widest,
}

pub struct Search<'a> {
    system: &'a System<'a>,
    obligations: &'a [Obligation],
    budget: &'a Budget,
    /// Parts that are known to be inductive together.
    pub proved: Vec<Part>,
}

impl<'a> Search<'a> {
    pub fn new(system: &'a System<'a>, obligations: &'a [Obligation], budget: &'a Budget) -> Self {
        Search { system, obligations, budget, proved: Vec::new() }
    }

    /// The invariant, if the hints are one with the claim. It needs no samples.
    pub fn with_hints_alone(&mut self) -> Result<Option<Found<'a>>, GiveUp> {
        let system = self.system;
        let stated = system.claimed.iter().chain(system.hints.iter().map(|hint| &hint.formula));
        let seeds =
            seeds::basic(system).into_iter().chain(stated.flat_map(|it| seeds::opened(system, it)));
        match self.conclude(Attempt::new(system, seeds, None, self.budget), LONGEST) {
            Err(GiveUp::Unsupported(_)) => Ok(None),
            found => found.map(Some),
        }
    }

    /// `hints` are those that hold in the samples. They get a brief attempt, and then the search
    /// goes on as without them, since the work of proving them may be lost.
    /// `meanwhile` is shown the proved parts before the long attempts, which the timeout may cut off.
    pub fn with_guesses(
        &mut self,
        samples: &Samples,
        hints: &[Part],
        meanwhile: &mut dyn FnMut(&[Part]),
    ) -> Result<Found<'a>, GiveUp> {
        let (system, obligations) = (self.system, self.obligations);
        if obligations.iter().any(|obligation| fails_in_sample(system, obligation, samples)) {
            return no_invariant("the claim seems to fail in a small instance");
        }
        if obligations.iter().any(|obligation| fails_in_step(system, obligation, samples)) {
            return no_invariant(match system.object {
                Some(_) => "some call does not take effect at its last access to shared memory",
                None => "a step of a small instance does not do what the proof would need",
            });
        }
        let is_open = |result: &Result<Found, GiveUp>| {
            matches!(result, Err(GiveUp::Effort | GiveUp::Unsupported(_)))
        };
        if !hints.is_empty() {
            let brief = self.guess(samples, Reach::Universal, hints, BRIEF);
            if !is_open(&brief) {
                return brief;
            }
        }
        let deepened = match self.guess(samples, Reach::Universal, &[], USUAL) {
            Err(GiveUp::Effort) => Some(samples.deepened(system)),
            Err(GiveUp::Unsupported(_)) => None,
            ended => return ended,
        };
        let samples = deepened.as_ref().unwrap_or(samples);
        if deepened.is_some() {
            meanwhile(&self.proved);
            let second = self.guess(samples, Reach::Universal, hints, USUAL);
            if !is_open(&second) {
                return second;
            }
        }
        let wide = self.guess(samples, Reach::Wide, hints, LONGEST);
        if !is_open(&wide) {
            return wide;
        }
        match self.guess(samples, Reach::Widest, hints, LONGEST) {
            Err(GiveUp::Effort) => no_invariant("it took too many guesses"),
            ended => ended,
        }
    }

    fn guess(
        &mut self,
        samples: &Samples,
        reach: Reach,
        hints: &[Part],
        patience: Patience,
    ) -> Result<Found<'a>, GiveUp> {
        debug!(?reach, hints = hints.len(), "an attempt");
        let system = self.system;
        let mut seeds =
            [seeds::basic(system), hints.to_vec(), seeds::numeric(system, samples)].concat();
        if reach != Reach::Universal {
            seeds.extend(
                equations::at_points(system, samples)
                    .iter()
                    .flat_map(|it| seeds::opened(system, it)),
            );
        }
        let mut vocabulary = Vocabulary::new(system, self.obligations).with_compared_flags();
        if reach != Reach::Wide {
            vocabulary = vocabulary.with_copies();
        }
        let vocabulary = vocabulary.widened(&seeds, hints);
        let attempt = Attempt::new(
            system,
            seeds,
            Some(Guesser::new(system, samples, vocabulary, reach)),
            self.budget,
        );
        self.conclude(attempt, patience)
    }

    /// What is inductive of an attempt that fails is kept, if the time allows.
    fn conclude(
        &mut self,
        mut attempt: Attempt<'a, '_>,
        patience: Patience,
    ) -> Result<Found<'a>, GiveUp> {
        let mut queries = attempt.queries(self.obligations)?;
        let Err(reason) = attempt.run(&mut queries, patience) else {
            self.proved = attempt.live_parts();
            return attempt.found(queries);
        };
        for part in attempt.inductive_parts(queries).unwrap_or_default() {
            if !self.proved.contains(&part) {
                self.proved.push(part);
            }
        }
        Err(reason)
    }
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

fn fails_in_step(system: &System, obligation: &Obligation, samples: &Samples) -> bool {
    let Purpose::Edge(number) = obligation.purpose else { return false };
    let (edge, demands) = (&system.edges[number], Expr::and(obligation.demands.clone()));
    // The samples do not record what a step has chosen.
    if demands.is_true()
        || system.symbols.mentions(&demands, &|_, it| matches!(it, Symbol::Choice { .. }))
    {
        return false;
    }
    let demands = system.of_thread(edge.family, &edge.mover, &demands);
    samples.instances.iter().any(|instance| {
        instance.some_links().any(|link| {
            let Some((_, index)) = link.mover.filter(|it| it.0 == number) else { return false };
            let frame = instance.frame(system, link.from);
            frame.bind(&edge.mover, index);
            !frame.holds(&demands)
        })
    })
}
