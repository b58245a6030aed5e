//! A proof in which the kernel lists the reachable states by itself, and its validation.
//!
//! Validation lists them too. It takes each edge of the control graph as it stands, and so relies
//! on no shortcut of the search's explorations. On the way it adds up the kernel's time.

mod components;
mod cost;
mod rule;
mod states;
mod steps;
#[cfg(test)]
mod tests;
mod view;

use std::sync::Arc;
use std::time::Duration;

use cost::Bill;
pub use cost::least_time;
use states::States;
use steps::Steps;
pub use view::{Cell, View};

use super::Setting;
use super::solver::GiveUp;
use crate::language::logic::{Expr, Overflow};
use crate::system::model::Goal;
use crate::system::semantics::Graph;

#[derive(Clone, Debug)]
pub struct Listing {
    pub graph: Arc<Graph>,
    pub view: View,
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
    #[error("the kernel would take too long")]
    TooLong,
    #[error("a start value, a choice or a step of the environment has no bounds")]
    Unbounded,
    #[error("the kernel's method does not take {0}")]
    Unsupported(&'static str),
    #[error(transparent)]
    Overflow(#[from] Overflow),
    #[error(transparent)]
    GiveUp(#[from] GiveUp),
}

impl Listing {
    /// Checks all that the kernel will, unless that would take it longer than `limit`. `cells` has
    /// every cell and counter of the setting. One that they hide without right is shown after all.
    pub fn validated(
        setting: &Setting,
        cells: Vec<Cell>,
        limit: Duration,
    ) -> Result<Listing, Refusal> {
        setting.replayable()?;
        let mut bill = Bill::new(limit);
        let (view, mut steps) = Steps::new(setting, cells, &mut bill)?;
        let mut states = States::explore(setting, &view, &mut steps, &mut bill)?;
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
                    components::check(setting, &view, &mut states, goal, &mut bill)?;
                }
                // Each step has been checked for a `post` or a `guarantee`.
                _ => {}
            }
        }
        Ok(Listing {
            graph: setting.graph.clone(),
            view,
            start: steps.start_conjuncts,
            disturbance: steps.rely_conjuncts,
            states: states.len(),
            transitions: states.transitions(),
            time: bill.total(),
        })
    }
}
