//! What the engines are given, and what they find.
//!
//! A claim is searched on two levels. For the claim as it is stated, the engines choose between one
//! instance and all. For an instance, they work on its transition system.

use std::sync::Mutex;

use super::Outcome;
use super::explicit::Violation;
use super::hazards::Hazards;
use super::invariant::Prover;
use super::system::{Path, Point, Sets, System};
use crate::certificate::solver::Budget;
use crate::certificate::{Counterexample, Proof};
use crate::language::logic::{Expr, Sort};
use crate::search::every::Remarks;
use crate::search::every::certificate::Certificate;
use crate::system::model::Model;

/// A claim as the model states it.
pub struct Subject<'a> {
    pub model: &'a Model,
    pub claim: usize,
    pub budget: &'a Budget,
    /// Whether the earlier claim with this index has been proved.
    pub is_proved: &'a (dyn Fn(usize) -> bool + Sync),
    /// It is shown a proof by quantifiers, which does not outlive its search.
    pub keep: &'a (dyn Fn(&Certificate) + Sync),
    /// What that search has to tell, however it ends.
    pub remarks: &'a Mutex<Remarks>,
}

pub enum Answer {
    Instance(Outcome),
    /// The claim is proved by the certificate that was kept.
    Quantified,
    /// The model has parameters or arrays of any size, and the claim fails in this instance.
    RefutedIn(Box<Model>, Outcome),
}

/// A claim about one program of one instance.
pub struct Task<'a> {
    pub system: &'a System<'a>,
    pub budget: &'a Budget,
    pub hazards: Hazards,
    pub hints: Vec<Expr>,
    /// Some of the start states.
    pub starts: Vec<Point>,
    /// It has found the start states and proved the hints, and IC3 goes on with it. It is poisoned
    /// if that engine is dismissed in the middle of a question.
    pub prover: Mutex<Prover<'a>>,
}

pub enum Finding {
    /// It has passed validation.
    Proved(Proof),
    Lasso(Counterexample),
    /// A path to the hazard with this index.
    Reached(usize, Path),
    Violated(Violation),
    /// The search must start again with [`Sets::Whole`], as this has failed.
    ComparesSets(String),
}

impl Task<'_> {
    pub fn has_liveness(&self) -> bool {
        self.system.setting.property.has_liveness()
    }

    /// Whether one element stands for all others of a set, which fails if sets are compared.
    pub fn abstracts_sets(&self) -> bool {
        let has_sets = self.system.setting.cells.iter().any(|var| var.sort == Sort::Set);
        has_sets && self.system.sets == Sets::Pointwise
    }
}
