//! What the engines tell each other.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::config::exploration::VAST;
use super::explicit::Order;
use super::system::Narrowing;
use crate::certificate::diagram::CheckedDiagram;
use crate::certificate::solver::GiveUp;
use crate::language::logic::meter::Ticks;
use crate::language::logic::{Expr, Interval, Var};

/// How far an exploration has come.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    pub states: usize,
    /// No start state and no step has been left out.
    pub is_exact: bool,
    /// It is exact, and no state is left to expand.
    pub is_complete: bool,
    /// An unbounded integer has had so many values that it is taken to grow for ever.
    pub grows: bool,
    /// The program was seen to finish.
    pub finishes: bool,
    /// Every state was searched for lassos, or the claim has no liveness clause.
    pub has_no_lasso: bool,
}

/// Clauses that are meant to be inductive, and to imply the safety clauses. So are the ranges.
#[derive(Clone, Debug)]
pub struct Clauses {
    pub clauses: Vec<Expr>,
    pub narrowing: Narrowing,
    /// Whether they took long to find, so that a thread-modular outline is not worth a try.
    pub were_hard: bool,
}

impl Clauses {
    /// Clauses on the declared ranges, from an engine that only hard claims wait for.
    pub fn hard(clauses: Vec<Expr>) -> Clauses {
        Clauses { clauses, narrowing: Narrowing::new(), were_hard: true }
    }
}

pub enum Fact {
    /// With the least and the greatest value that each integer cell has had.
    Explored(Order, Extent, BTreeMap<Var, Interval>),
    /// No run of at most so many steps breaks a safety clause.
    Depth(usize),
    /// IC3 has come so far: its solver calls, its depth, and all the invariants that it knows.
    Lemmas {
        calls: usize,
        depth: usize,
        lemmas: Vec<Expr>,
    },
    /// IC3 has retired, with a result or without.
    Ic3Ended,
    /// Z3's Horn solver has had a try in vain.
    HornFailed,
    /// The safety clauses hold if the certificate for these passes validation.
    Clauses(Clauses),
    /// No proof came of the first of the pending clauses.
    Rejected(GiveUp),
    Diagram(CheckedDiagram),
    /// The kernel would take this long to list the states, which is over the limit.
    TooLongToList(Duration),
    /// The claim holds for these values of the parameters.
    HoldsFor(Vec<i128>),
}

#[derive(Clone, Default)]
pub struct Facts {
    pub broad: Option<Extent>,
    pub merged: Option<Extent>,
    pub deep: Option<Extent>,
    /// The values in use, as far as any run has shown.
    pub ranges: BTreeMap<Var, Interval>,
    pub depth: usize,
    pub calls: usize,
    pub lemmas: Arc<[Expr]>,
    /// On the scheduler's clock.
    pub ic3_ended: Option<Ticks>,
    pub has_horn_failed: bool,
    /// Those that wait to be made a proof, each with the time at which it was found.
    pub pending: Vec<(Arc<Clauses>, Ticks)>,
    pub rejections: Vec<GiveUp>,
    /// With the time at which it was found.
    pub diagram: Option<(CheckedDiagram, Ticks)>,
    pub listing_time: Option<Duration>,
    pub holds_for: Vec<Vec<i128>>,
}

impl Facts {
    pub fn add(&mut self, fact: Fact, clock: Ticks) {
        match fact {
            Fact::Explored(order, extent, ranges) => {
                match order {
                    Order::BreadthFirst => self.broad = Some(extent),
                    Order::Merged => self.merged = Some(extent),
                    Order::DepthFirst => self.deep = Some(extent),
                }
                self.widen(ranges);
            }
            Fact::Depth(depth) => self.depth = self.depth.max(depth),
            Fact::Lemmas { calls, depth, lemmas } => {
                (self.calls, self.depth, self.lemmas) =
                    (calls, self.depth.max(depth), lemmas.into());
            }
            Fact::Ic3Ended => self.ic3_ended = Some(clock),
            Fact::HornFailed => self.has_horn_failed = true,
            Fact::Clauses(clauses) => self.pending.push((Arc::new(clauses), clock)),
            Fact::Rejected(reason) => {
                self.pending.remove(0);
                self.rejections.push(reason);
            }
            Fact::Diagram(diagram) => _ = self.diagram.get_or_insert((diagram, clock)),
            Fact::TooLongToList(time) => self.listing_time = Some(time),
            Fact::HoldsFor(values) => self.holds_for.push(values),
        }
    }

    pub fn widen(&mut self, ranges: impl IntoIterator<Item = (Var, Interval)>) {
        for (var, range) in ranges {
            self.ranges.entry(var).and_modify(|known| *known = known.hull(range)).or_insert(range);
        }
    }

    pub fn extents(&self) -> impl Iterator<Item = &Extent> {
        self.broad.iter().chain(&self.merged).chain(&self.deep)
    }

    /// Whether the exploration is known to leave out no state.
    pub fn is_exact(&self) -> bool {
        self.broad.as_ref().is_some_and(|broad| broad.is_exact)
    }

    /// Whether an exploration has seen all that the safety clauses depend on.
    pub fn is_complete(&self) -> bool {
        self.extents().any(|extent| extent.is_complete)
    }

    /// Whether nothing so far suggests that the states cannot be listed.
    pub fn may_be_finite(&self) -> bool {
        self.broad.iter().all(|broad| broad.is_exact) && !self.grows()
    }

    /// Whether some cell seems to take ever new values.
    pub fn grows(&self) -> bool {
        self.extents().any(|extent| extent.grows)
    }

    /// Whether the states are so many that listing them is more likely to find a bug than a proof.
    pub fn is_vast(&self) -> bool {
        self.broad.as_ref().is_some_and(|broad| broad.states > VAST)
    }

    /// Whether the explorations show that the whole claim is true.
    pub fn settles_all(&self) -> bool {
        self.extents().any(|extent| extent.is_complete && extent.has_no_lasso)
    }

    /// Whether no engine has offered an invariant for the safety clauses.
    pub fn lacks_invariant(&self) -> bool {
        self.diagram.is_none() && self.pending.is_empty() && self.rejections.is_empty()
    }

    /// Whether the program can finish, if that is known.
    pub fn finishes(&self) -> Option<bool> {
        let finishes = self.extents().any(|extent| extent.finishes);
        (finishes || self.is_complete()).then_some(finishes)
    }
}
