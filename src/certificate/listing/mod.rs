//! A proof in which the kernel lists the reachable states by itself, and its validation.
//!
//! Validation lists them too. It takes each edge of the control graph as it stands, and so relies
//! on no shortcut of the search's explorations but the quiet steps, which the kernel merges too.
//! On the way it adds up the kernel's time.

mod components;
mod cost;
mod loose;
mod rule;
mod states;
mod steps;
#[cfg(test)]
mod tests;
mod view;
mod walk;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use cost::Bill;
pub use loose::Loose;
use states::States;
use steps::Steps;
pub use view::{Cell, View};
use walk::Walk;

use super::Setting;
use super::merging::{Merging, Watch};
use crate::language::logic::{Expr, Overflow};
use crate::system::model::{Fairness, Goal};
use crate::system::semantics::Graph;

#[derive(Clone, Debug)]
pub struct Listing {
    pub graph: Arc<Graph>,
    pub view: View,
    pub merging: Merging,
    /// The claim's, or the minimal one if that is enough and lets more steps be merged.
    pub fairness: Fairness,
    /// Conjuncts of the precondition, which bound or fix each cell that the view shows at the start.
    pub start: Vec<Expr>,
    /// Likewise of the environment's steps other than stuttering.
    pub disturbance: Option<Vec<Expr>>,
    pub states: usize,
    pub transitions: usize,
    /// An estimate of the kernel's.
    pub time: Duration,
}

/// Why there is no listing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("a reachable state or step breaks the claim")]
    Unsafe,
    #[error("a fair cycle breaks the claim")]
    FairCycle,
    /// With the states that it would have gone through in the time.
    #[error("the kernel would take too long")]
    TooLong { states: usize },
    #[error("a start value, a choice or a step of the environment has no bounds")]
    Unbounded,
    #[error("the kernel's method does not take {0}")]
    Unsupported(&'static str),
    #[error(transparent)]
    Overflow(#[from] Overflow),
}

impl Listing {
    /// Checks all that the kernel will, unless that would take it longer than `limit`. `cells` has
    /// every cell and counter of the setting. One that they hide without right is shown after all.
    pub fn validated(
        setting: &Setting,
        cells: Vec<Cell>,
        limit: Duration,
    ) -> Result<Listing, Refusal> {
        let property = setting.property;
        let gains = || {
            let merging = Merging::of(setting, Fairness::Minimal, &BTreeSet::new());
            !merging.pipes.is_empty() || !merging.handovers.is_empty()
        };
        if property.has_liveness() && property.fairness != Fairness::Minimal && gains() {
            match Listing::under(Fairness::Minimal, setting, &cells, limit) {
                Err(Refusal::FairCycle) => {}
                settled => return settled,
            }
        }
        Listing::under(property.fairness, setting, &cells, limit)
    }

    fn under(
        fairness: Fairness,
        setting: &Setting,
        cells: &[Cell],
        limit: Duration,
    ) -> Result<Listing, Refusal> {
        let mut doubted = BTreeSet::new();
        let (merging, view, steps, mut states, mut bill) = loop {
            let merging = Merging::of(setting, fairness, &doubted);
            let (mut bill, mut watch) = (Bill::new(limit), Watch::new(&merging));
            bill.add_footprints(setting.model, &merging)?;
            let (view, mut steps) = Steps::new(setting, cells.to_vec(), &watch, &mut bill)?;
            let walk = Walk::new(setting, &view, &merging, &mut steps, &mut watch, &mut bill)?;
            let states = States::explore(walk)?;
            if watch.doubted.is_empty() {
                break (merging, view, steps, states, bill);
            }
            doubted.append(&mut watch.doubted);
        };
        for clause in &setting.property.clauses {
            match &clause.goal {
                Goal::Invariant(formula) => {
                    let holds = states.satisfying(&view, formula, &mut bill)?;
                    if holds.contains(&false) {
                        return Err(Refusal::Unsafe);
                    }
                }
                Goal::DeadlockFree => {
                    let ended = states.satisfying(&view, &setting.graph.finished(), &mut bill)?;
                    if !(0..states.len()).all(|state| ended[state] || states.can_move(state)) {
                        return Err(Refusal::Unsafe);
                    }
                }
                goal if goal.is_liveness() => {
                    components::check(setting, fairness, &view, &mut states, goal, &mut bill)?;
                }
                // Each step has been checked for a `post` or a `guarantee`.
                _ => {}
            }
        }
        Ok(Listing {
            graph: setting.graph.clone(),
            view,
            merging,
            fairness,
            start: steps.start_conjuncts,
            disturbance: steps.rely_conjuncts,
            states: states.len(),
            transitions: states.transitions(),
            time: bill.total(),
        })
    }
}
