//! The fences that a claim needs: one after each store, less each that the claim can do without.

mod places;

use std::time::Duration;

use serde::Serialize;

use self::places::{Places, is_within};
use crate::Error;
use crate::certificate::Verdict;
use crate::certificate::solver::Budget;
use crate::explain::story::{Story, reordering};
use crate::input::source_of;
use crate::language::syntax::{Diagnostic, Source};
use crate::language::typed::MemoryModel;
use crate::reduction::conformance::{self, Subject};
use crate::reduction::{Notes, Reduced, memory};
use crate::search;
use crate::system::model::{ClaimKind, Model};
use crate::tools::prove::load;

pub struct Request<'a> {
    pub source: &'a Source,
    pub defines: &'a [(String, String)],
    pub claim: &'a str,
    /// For each search.
    pub timeout: Duration,
}

#[derive(Serialize)]
pub struct Fence {
    /// The line on which the statement before it ends, in the file as it was given.
    pub line: usize,
    pub after: String,
    /// What happens without it.
    pub stops: String,
}

pub enum Placement {
    /// The model with the fences, under which the claim is proved.
    Proved(String, Vec<Fence>),
    /// No fence helps, for this reason.
    Refuted(String),
    Unknown(String),
}

/// What the search says of the claim under some fences.
enum Trial {
    Proved,
    /// With the failure, and a reordering of the store that was asked about.
    Refuted(String, Option<String>),
    Open(String),
}

impl Trial {
    fn of(decided: Result<Reduced, String>) -> Trial {
        match decided {
            Ok(Reduced::Proved(..)) => Trial::Proved,
            Ok(Reduced::Refuted(refutation)) => Trial::Refuted(refutation.story.failure, None),
            Ok(
                Reduced::Vacuous(reason) | Reduced::Unknown(reason) | Reduced::Inconclusive(reason),
            ) => Trial::Open(reason),
            Err(defect) => Trial::Open(format!("internal error: {defect}")),
        }
    }
}

impl Request<'_> {
    pub fn place_fences(&self) -> Result<Placement, Error> {
        let model = load(self.source, self.defines)?;
        let index =
            self.claim_in(&model).map_err(|it| Error::Model(it.render(self.source, "error")))?;
        let places = Places::new(self.source, model.stated.machine_of(index), &model.stated);
        let (mut kept, name) = (Vec::from_iter(0..places.count()), self.claim);
        if !kept.is_empty() && matches!(self.trial(&places, index, &[], None)?, Trial::Proved) {
            return Ok(Placement::Proved(places.laid_out(&[]), Vec::new()));
        }
        // The instance of the stated model has the program's steps, and no buffers.
        if let Trial::Refuted(failure, _) = self.without_buffers(&model, self.source, index) {
            let reason = format!("`{name}` fails under `sc` too, so no fence helps: {failure}");
            return Ok(Placement::Refuted(reason));
        }
        let all = "even with a fence after each statement that stores";
        match self.trial(&places, index, &kept, None)? {
            Trial::Proved => {}
            Trial::Refuted(failure, _) => {
                return Ok(Placement::Refuted(format!("`{name}` fails {all}: {failure}")));
            }
            Trial::Open(reason) => {
                return Ok(Placement::Unknown(format!("`{name}` is not proved {all}: {reason}")));
            }
        }
        // More fences leave fewer computations. So one that is needed among many is needed among few.
        let mut fences = Vec::new();
        for place in 0..places.count() {
            let others = Vec::from_iter(kept.iter().copied().filter(|other| *other != place));
            let stops = match self.trial(&places, index, &others, Some(place))? {
                Trial::Proved => {
                    kept = others;
                    continue;
                }
                Trial::Refuted(_, Some(reordering)) => reordering,
                Trial::Refuted(failure, None) => {
                    format!("the thread goes on before the store is in memory, and {failure}")
                }
                Trial::Open(reason) => format!("the claim is not proved: {reason}"),
            };
            let (line, after) = places.describe(place);
            fences.push(Fence { line, after, stops });
        }
        Ok(Placement::Proved(places.laid_out(&kept), fences))
    }

    fn claim_in(&self, model: &Model) -> Result<usize, Diagnostic> {
        let index = model.claim_called(self.claim)?;
        match model.stated.memory_of(index).map(|memory| memory.model) {
            Some(MemoryModel::Tso | MemoryModel::Pso) => Ok(index),
            _ => {
                let error =
                    Diagnostic::new(model.claims[index].span, "this claim has no store buffers");
                Err(error.hint("`fences` is for a claim with `memory tso;` or `memory pso;`"))
            }
        }
    }

    /// Searches the claim with fences at these places. `missing` is the one that is asked about.
    fn trial(
        &self,
        places: &Places,
        index: usize,
        fenced: &[usize],
        missing: Option<usize>,
    ) -> Result<Trial, Error> {
        let source = source_of(&self.source.name, places.inline(fenced).as_bytes(), &mut |_| ())?;
        let model = load(&source, self.defines)?;
        if model.stated.machine_of(index).is_none() {
            return Ok(self.without_buffers(&model, &source, index));
        }
        let budget = Budget::new(self.timeout);
        let decision = memory::decide(&model, index, &source, &budget, &mut Notes::default());
        let view = decision.as_ref().ok().and_then(|decision| decision.view.as_ref());
        let told = view.zip(missing).and_then(|(view, place)| {
            let end = source.main.start + places.end_among(place, fenced);
            let replay = view.found.get()?.validate(&view.model, &view.whole).ok()?;
            reordering(&view.model, &source, &replay, &|store| is_within(store, end))
        });
        Ok(match Trial::of(decision.map(|decision| decision.reduced)) {
            Trial::Refuted(failure, _) => Trial::Refuted(failure, told),
            other => other,
        })
    }

    fn without_buffers(&self, model: &Model, source: &Source, index: usize) -> Trial {
        let ClaimKind::Property(claim) = &model.claims[index].kind else {
            unreachable!("a claim with `memory` has one program")
        };
        let budget = &Budget::new(self.timeout);
        if let Some(goal) = model.stated.claims[index].conformance() {
            let subject = Subject { model, index, property: claim, source, budget, view: None };
            match Trial::of(conformance::decide(&subject, goal, &mut Notes::default())) {
                Trial::Proved => {}
                other => return other,
            }
        }
        match search::decide(model, index, budget).verdict {
            // With parameters, that is one instance of many.
            Verdict::Proved(_) if !model.is_instance() => {
                Trial::Open("`fences` needs a value for each parameter; give it with -D".into())
            }
            Verdict::Proved(_) => Trial::Proved,
            Verdict::Refuted(found) => {
                let replay = found.validate(model, claim).ok();
                let story = replay.map(|it| Story::new(model, source, claim, &found, &it));
                Trial::Refuted(
                    story.map_or("a `reachable` is not met".into(), |it| it.failure),
                    None,
                )
            }
            Verdict::Vacuous(reason) | Verdict::Unknown(reason) => Trial::Open(reason),
        }
    }
}
