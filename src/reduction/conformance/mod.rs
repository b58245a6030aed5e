//! `implements`, `linearizable` and `temporal`: each computation of a program is one that a
//! specification allows. The program gets one more variable, which follows the specification.
//!
//! The first two are decided by a monitor, which watches what the program shows and keeps all the ways in
//! which the specification could explain that. The derived claim is that the program never takes the
//! monitor to a state without a move. The kernel checks each move of the monitor by itself.

mod beside;
mod follower;
mod implements;
mod linearizable;
mod link;
mod monitored;
mod picks;
mod subsets;
mod temporal;
mod terms;

pub use self::implements::transfer::carry;
use crate::certificate::solver::{Budget, GiveUp};
use crate::export::theories::names;
use crate::export::{Theorem, Theory};
use crate::language::syntax::Source;
use crate::language::typed::conformance::Conformance;
use crate::reduction::{self, Notes, Reduced, Reduction, Run, placing};
use crate::system::model::{Model, Property};
use crate::system::semantics::Trace;

/// A claim of an instance, with all its clauses but the one that is decided here.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub model: &'a Model,
    pub index: usize,
    pub property: &'a Property,
    pub source: &'a Source,
    pub budget: &'a Budget,
    /// If the model has buffers of a fixed length in the place of the stated ones: the tag of the
    /// theories about that.
    pub view: Option<&'a str>,
}

impl Subject<'_> {
    fn name(&self) -> &str {
        &self.model.stated.claims[self.index].name
    }

    /// The name under which `Model.thy` has the assumptions and the other clauses.
    fn plain(&self) -> String {
        names::plain(self.name())
    }

    /// The theory that has the program and the assumptions, or their instance, as they are searched.
    fn of_view(&self, theory: &str) -> String {
        self.view.map_or(theory.into(), |tag| placing::name(tag, theory))
    }

    fn theory(&self, kind: &str) -> String {
        names::theory(kind, self.index, self.name())
    }

    /// Searches the derived claim.
    fn decide(
        &self,
        reduction: &dyn Reduction,
        budget: &Budget,
        notes: &mut Notes,
    ) -> Result<Reduced, String> {
        // What the search warns of is about the derived claim, which the user has not written.
        let mut own = Notes::default();
        let reduced = reduction::decide(reduction, self.source, budget, &mut own)?;
        notes.accounts.append(&mut own.accounts);
        Ok(reduced)
    }

    /// A finite computation of the program of `property`.
    fn run(&self, property: &Property, trace: Trace) -> Run {
        Run { model: self.model.clone(), property: property.clone(), trace, has_cycle: false }
    }
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    GiveUp(#[from] GiveUp),
    #[error("{0}")]
    Defect(String),
}

impl From<String> for Failure {
    fn from(defect: String) -> Failure {
        Failure::Defect(defect)
    }
}

/// The theorem of a proof rests on that about the claim's other clauses. The error is a defect of
/// the search.
pub fn decide(subject: &Subject, goal: &Conformance, notes: &mut Notes) -> Result<Reduced, String> {
    let model = subject.model;
    if let Some((_, parameter)) = model.stated.parameters().next() {
        let name = &parameter.name;
        return Ok(Reduced::Unknown(format!(
            "this is decided for one value of `{name}`; give it with -D {name}=..."
        )));
    }
    if model.has_window() {
        return Ok(Reduced::Unknown(
            "this is not decided in a model with an array of `[int]`".into(),
        ));
    }
    let decided = match goal {
        Conformance::Linearizable(goal) => linearizable::decide(subject, goal, notes),
        Conformance::Implements(claim) => implements::decide(subject, claim, notes),
        Conformance::Temporal(_) => temporal::decide(subject, notes),
    };
    match decided {
        Ok(reduced) => Ok(reduced),
        Err(Failure::GiveUp(GiveUp::Timeout(_))) => {
            Ok(Reduced::Unknown(subject.budget.expired().to_string()))
        }
        Err(Failure::GiveUp(reason)) => Ok(Reduced::Unknown(reason.to_string())),
        Err(Failure::Defect(defect)) => Err(defect),
    }
}

/// The theory that refutes the claim with this index and name, from the one that refutes its other
/// clauses.
pub fn failing_with_its_part(index: usize, name: &str) -> Theory {
    let [part, whole] = [&names::plain(name), name].map(|it| Theorem::fails(index, it));
    let proof = format!("using refutation unfolding {}_def by blast", names::claim(name));
    whole.following(&[part.theory], &proof)
}
