//! Finds a proof or a counterexample for each claim. Nothing here is trusted.

#[cfg(test)]
mod choice_tests;
pub mod config;
mod diagrams;
mod engines;
pub mod every;
mod explicit;
mod facts;
mod fairness;
mod hazards;
mod hints;
pub mod impasse;
mod invariant;
mod lifting;
mod liveness;
mod modular;
mod progress;
mod property;
pub mod reachability;
mod refutation;
mod scheduler;
mod simulation;
mod space;
mod survey;
mod system;
mod task;
mod terms;
mod traces;
mod usage;
pub mod vacuity;
mod window;
mod witnesses;
mod wrapping;

pub use self::engines::{choices as engine_choices, rising, sampled};
pub use self::explicit::{Observation, Observed, observe};
use self::facts::Facts;
pub use self::hints::UNPROVED as UNPROVED_HINT;
pub use self::scheduler::Account;
pub use self::task::{Answer, Subject};
use crate::certificate::solver::{Budget, GiveUp, Limit};
use crate::certificate::transfer::Passage;
use crate::certificate::{Verdict, Warning};
use crate::language::logic::Expr;
use crate::system::model::{ClaimKind, Model};

/// What the search has to say about one claim of an instance.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub verdict: Verdict,
    pub warnings: Vec<Warning>,
    pub accounts: Vec<Account>,
    /// If the safety clauses are left open: the invariants that were proved.
    pub lemmas: Option<Vec<Expr>>,
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Outcome {
        Outcome { verdict, warnings: Vec::new(), accounts: Vec::new(), lemmas: None }
    }
}

/// Why a claim with parameters is left open.
pub struct Open {
    /// Why there is no quantified invariant.
    pub reason: GiveUp,
    /// The values of the parameters for which it holds.
    pub holds_for: Vec<Vec<i128>>,
}

/// Decides a claim as it is stated, for all values of the parameters if there are any.
pub fn settle(subject: &Subject, accounts: &mut Vec<Account>) -> Result<Answer, Open> {
    let (entrants, facts) = (engines::for_subject(subject), Facts::default());
    // An instance that has no rival saves a thread, and the meetings with it.
    if subject.model.is_instance()
        && entrants.iter().filter_map(|it| (it.pace)(&facts)).count() == 1
    {
        return Ok(Answer::Instance(decide_after(subject)));
    }
    let race = scheduler::run(entrants, facts, subject.budget);
    // An outcome has the accounts of the engines to which the work was handed.
    let is_itemised = matches!(race.finding, Some(Answer::Instance(_)));
    let own = race.accounts.into_iter();
    accounts.extend(own.filter(|it| !(is_itemised && engines::delegates(it.engine))));
    race.finding.ok_or_else(|| {
        let reason = race.reasons.into_iter().min_by_key(|(name, _)| engines::delegates(name));
        Open {
            reason: reason.map_or(GiveUp::Limit(Limit::NoEngine), |(_, reason)| reason),
            holds_for: race.facts.holds_for.clone(),
        }
    })
}

/// Decides the claim with index `claim` of an instance.
pub fn decide(model: &Model, claim: usize, budget: &Budget) -> Outcome {
    let mut notes = property::Notes::default();
    let verdict = budget.enforce(|| match &model.claims[claim].kind {
        ClaimKind::Property(property) => {
            let rest = property::decide(model, property, budget, &mut notes)?;
            witnesses::complete(model, property, rest, budget, &mut notes.accounts)
        }
        ClaimKind::Refinement(refinement) => simulation::decide(model, refinement, budget),
    });
    let unknown = |reason: GiveUp| match model.claims[claim].kind {
        ClaimKind::Property(_) => {
            Verdict::Unknown(progress::explain(&reason, &notes.facts, budget))
        }
        _ => Verdict::Unknown(reason.to_string()),
    };
    let verdict = verdict.unwrap_or_else(unknown);
    let is_open = matches!(verdict, Verdict::Unknown(_)) && notes.facts.lacks_invariant();
    let lemmas = is_open.then(|| notes.facts.lemmas.to_vec());
    Outcome { verdict, warnings: notes.warnings, accounts: notes.accounts, lemmas }
}

/// As [`decide`], but a claim with a `transfer` clause is carried over from the two claims that
/// it names.
fn decide_after(&Subject { model, claim, budget, is_proved, .. }: &Subject) -> Outcome {
    let Some(link) = model.claims[claim].transfer() else { return decide(model, claim, budget) };
    let mut accounts = Vec::new();
    let verdict = match [link.source, link.refinement].into_iter().find(|named| !is_proved(*named))
    {
        None => budget.enforce(|| {
            let passage = Passage::new(model, claim)
                .ok_or_else(|| GiveUp::Invalid("the transfer is not along a refinement".into()))?;
            let rest = simulation::carry(&passage, budget)?;
            witnesses::complete(model, passage.target, rest, budget, &mut accounts)
        }),
        // A counterexample says more than that the transfer fails. A proof would hide that it does.
        Some(named) => match decide(model, claim, budget) {
            outcome @ Outcome { verdict: Verdict::Refuted(_) | Verdict::Vacuous(_), .. } => {
                return outcome;
            }
            _ => Ok(Verdict::Unknown(format!(
                "the transfer rests on `{}`, which is not proved",
                model.claims[named].name
            ))),
        },
    };
    let verdict = verdict.unwrap_or_else(|reason| Verdict::Unknown(reason.to_string()));
    Outcome { accounts, ..verdict.into() }
}
