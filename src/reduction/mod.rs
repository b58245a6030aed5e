//! One claim decided by others.
//!
//! A reduction derives models whose ordinary claims imply the stated one, links them to it by a
//! theorem that the library proves once, and tells their counterexamples in the source's words. So
//! every engine and every certificate serves it, and none of it is trusted.

pub mod conformance;
pub mod memory;
mod placing;
pub mod specs;
pub mod unused;

use std::time::Duration;

use crate::certificate::solver::Budget;
use crate::certificate::{Counterexample, Proof, Verdict, Warning};
use crate::explain::story::Story;
use crate::export::Theory;
use crate::language::syntax::Source;
use crate::search::{self, Account};
use crate::system::model::{ClaimKind, Model, Property};
use crate::system::semantics::{Replay, Trace};

pub trait Reduction {
    /// The stated claim holds if all claims of all these do. Each is about one program.
    fn derived(&self) -> Vec<Derived<'_>>;

    /// From a proof for each claim of each derived model to the theorem about the stated claim.
    fn link(&self, proofs: &[Vec<Proof>], source: &Source) -> Linked;

    /// What a counterexample in a derived model says of the stated claim. The error is why it does
    /// not refute that.
    fn map_back(&self, found: &Failure, source: &Source) -> Result<Refutation, String>;
}

pub struct Derived<'a> {
    pub model: &'a Model,
    /// It goes before each reason that is about this model, as in `for i = 0, `.
    pub prefix: String,
}

pub struct Linked {
    /// The last has the theorem about the stated claim.
    pub theories: Vec<Theory>,
    pub route: String,
    pub outline: String,
}

/// A counterexample that the interpreter has confirmed.
pub struct Failure<'a> {
    /// The index of its model among the derived ones.
    pub derived: usize,
    pub property: &'a Property,
    pub counterexample: &'a Counterexample,
    pub replay: &'a Replay,
}

pub struct Refutation {
    pub story: Story,
    /// There are none if it has no theorem.
    pub theories: Vec<Theory>,
}

pub enum Reduced {
    /// With the kernel's time for the obligations of the derived claims.
    Proved(Linked, Duration),
    Refuted(Box<Refutation>),
    /// With the reason.
    Vacuous(String),
    Unknown(String),
    /// A derived claim fails, and this is why that does not refute the stated one.
    Inconclusive(String),
}

/// What the searches have to tell beside their verdicts.
#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<Warning>,
    pub accounts: Vec<Account>,
    /// The computation that refutes a goal which no clause of the instance states.
    pub run: Option<Run>,
}

pub struct Run {
    pub model: Model,
    /// It has the program that runs.
    pub property: Property,
    pub trace: Trace,
    /// Whether its last steps repeat for ever.
    pub has_cycle: bool,
}

/// Searches the derived claims in turn. The error is a defect of the search.
pub fn decide(
    reduction: &dyn Reduction,
    source: &Source,
    budget: &Budget,
    notes: &mut Notes,
) -> Result<Reduced, String> {
    let (mut proofs, mut open) = (Vec::new(), None);
    for (derived, Derived { model, prefix }) in reduction.derived().into_iter().enumerate() {
        let mut own = Vec::new();
        for (index, claim) in model.claims.iter().enumerate() {
            let outcome = search::decide(model, index, budget);
            notes.warnings.extend(outcome.warnings);
            notes.accounts.extend(outcome.accounts);
            // A claim that is left open does not end the search: a later one may be refuted.
            match (outcome.verdict, &claim.kind) {
                (Verdict::Proved(proof), _) => own.push(*proof),
                (Verdict::Vacuous(reason), _) => {
                    open.get_or_insert(Reduced::Vacuous(format!("{prefix}{reason}")));
                }
                (Verdict::Unknown(reason), _) => {
                    open.get_or_insert(Reduced::Unknown(format!("{prefix}{reason}")));
                }
                (Verdict::Refuted(counterexample), ClaimKind::Property(property)) => {
                    let replay = &counterexample.validate(model, property).map_err(|error| {
                        format!("the search's counterexample is not valid: {error}")
                    })?;
                    let failure =
                        Failure { derived, property, counterexample: &counterexample, replay };
                    return Ok(match reduction.map_back(&failure, source) {
                        Ok(mut refutation) => {
                            refutation.story.failure.insert_str(0, &prefix);
                            Reduced::Refuted(refutation.into())
                        }
                        Err(reason) => Reduced::Inconclusive(prefix + &reason),
                    });
                }
                (Verdict::Refuted(_), _) => return Err("a derived claim has two programs".into()),
            }
        }
        proofs.push(own);
    }
    let time = || proofs.iter().flatten().map(Proof::time).sum();
    Ok(open.unwrap_or_else(|| Reduced::Proved(reduction.link(&proofs, source), time())))
}
