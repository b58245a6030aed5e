//! Two explicit explorations of one system, and how much work each gets.

use tracing::{debug, debug_span};

use crate::certificate::Counterexample;
use crate::certificate::diagram::Diagram;
use crate::logic::{Interval, Var};
use crate::search::diagrams::{self, Reacher};
use crate::search::explicit::{Explorer, Order, Violation};
use crate::search::progress::Explored;
use crate::search::system::{Point, System};
use crate::search::traces::lasso;
use crate::solver::{Budget, GiveUp};

/// The steps before any other engine starts. They take about a millisecond.
const GLANCE: usize = 8_000;
/// The steps in the first round, which must not slow down the claims that have an easy proof.
const FIRST_SHARE: usize = 600_000;
/// The steps in the second. Each further round has three times as many.
const SECOND_SHARE: usize = 16_000_000;
/// So few states wait in a long and thin state space, where the other engines do worst.
const THIN: usize = 16;
/// An unbounded integer with more values than this is taken to grow for ever.
const GROWING: i128 = 2_000;
/// The arcs that saturation may look at in the second round.
const FIRST_SATURATION: usize = 8_000_000;

pub struct Exploration<'a> {
    system: &'a System<'a>,
    budget: &'a Budget,
    sampled_starts: Vec<Point>,
    /// None if the system does not fit machine integers.
    broad: Option<Explorer<'a>>,
    /// It starts only if the broad one does not end at once.
    deep: Option<Explorer<'a>>,
    /// The number of states at the last search for lassos.
    searched: usize,
    /// It is made on first use, unless the start states turn out to be too many.
    reacher: Option<Option<Reacher<'a>>>,
    has_tried_diagram: bool,
}

impl<'a> Exploration<'a> {
    pub fn new(
        system: &'a System<'a>,
        sampled_starts: Vec<Point>,
        budget: &'a Budget,
    ) -> Exploration<'a> {
        let broad = Explorer::new(system, Order::BreadthFirst, &sampled_starts, GLANCE / 2);
        Exploration {
            system,
            budget,
            sampled_starts,
            broad,
            deep: None,
            searched: 0,
            reacher: None,
            has_tried_diagram: false,
        }
    }

    pub fn glance(&mut self) -> Result<Option<Violation>, GiveUp> {
        let _span = debug_span!("explore").entered();
        let Some(broad) = &mut self.broad else { return Ok(None) };
        let is_long = self.system.domain.is_finite() || self.system.transitions.len() > GLANCE / 8;
        for _ in 0..FIRST_SHARE / GLANCE {
            let violation = broad.advance(GLANCE, self.budget)?;
            if violation.is_some() || broad.is_spent() {
                return Ok(violation);
            }
            if !is_long || broad.waiting() > THIN {
                break;
            }
        }
        // Long runs show which integers keep growing. A bug that they meet is met again in the
        // first round.
        if self.system.has_wide_cell() {
            self.deep =
                Explorer::new(self.system, Order::DepthFirst, &self.sampled_starts, GLANCE / 2);
            if let Some(deep) = &mut self.deep
                && deep.advance(GLANCE, self.budget)?.is_some()
            {
                self.deep = None;
            }
        }
        Ok(None)
    }

    pub fn advance(&mut self, round: u32) -> Result<Option<Violation>, GiveUp> {
        let _span = debug_span!("explore").entered();
        let Some(lacks_starts) = self.broad.as_ref().map(Explorer::lacks_starts) else {
            return Ok(None);
        };
        let mut work = match round.checked_sub(1) {
            None => FIRST_SHARE,
            Some(later) => SECOND_SHARE.saturating_mul(3usize.saturating_pow(later)),
        };
        let restart = |order, work| Explorer::new(self.system, order, &self.sampled_starts, work);
        if lacks_starts && round < 2 {
            self.broad = restart(Order::BreadthFirst, work / 8);
        }
        if !self.may_complete() {
            work /= 16;
        }
        if let Some(broad) = &mut self.broad {
            let violation = broad.advance(work, self.budget)?;
            let (states, bytes) = (broad.states(), broad.bytes());
            debug!(states, bytes, complete = broad.is_complete(), "breadth first");
            if violation.is_some() || broad.is_complete() {
                return Ok(violation);
            }
        }
        if self.deep.is_none() {
            self.deep = Explorer::new(
                self.system,
                Order::DepthFirst,
                &self.sampled_starts,
                FIRST_SHARE / 16,
            );
        }
        let Some(deep) = &mut self.deep else { return Ok(None) };
        let violation = deep.advance(work / 6, self.budget)?;
        debug!(states = deep.states(), complete = deep.is_complete(), "depth first");
        Ok(violation)
    }

    fn explorers(&self) -> impl Iterator<Item = &Explorer<'a>> {
        self.broad.iter().chain(&self.deep)
    }

    pub fn is_exact(&self) -> bool {
        self.broad.as_ref().is_some_and(Explorer::is_exact)
    }

    pub fn is_complete(&self) -> bool {
        self.explorers().any(Explorer::is_complete)
    }

    /// Whether it has seen all states, and has searched all for lassos if there may be any.
    pub fn settles_all(&self) -> bool {
        let is_searched = self.broad.as_ref().is_some_and(|broad| broad.states() == self.searched);
        self.is_complete() && (is_searched || !self.system.setting.property.has_liveness())
    }

    /// Whether going on might reach the last state.
    pub fn may_complete(&self) -> bool {
        self.may_be_finite() && self.broad.as_ref().is_some_and(|broad| !broad.is_spent())
    }

    /// Whether nothing so far suggests that the states are infinitely many.
    fn may_be_finite(&self) -> bool {
        let grows = |var: &Var| {
            self.system.domain.range(*var).is_none()
                && self.explorers().any(|explorer| explorer.count_values(*var) as i128 > GROWING)
        };
        self.is_exact() && !self.system.vars.iter().any(grows)
    }

    pub fn extent(&self) -> Explored {
        match (
            self.explorers().find(|explorer| explorer.is_complete()),
            self.explorers().map(Explorer::states).max(),
        ) {
            (Some(complete), _) => Explored::All(complete.states()),
            (_, Some(states)) if self.is_exact() => Explored::Part(states),
            (_, Some(states)) => Explored::Sample(states),
            _ => Explored::Nothing,
        }
    }

    /// Whether the program can finish, if that is known.
    pub fn finishes(&self) -> Option<bool> {
        let finishes = self.explorers().any(Explorer::finishes);
        (finishes || self.is_complete()).then_some(finishes)
    }

    /// The values that an integer cell has had so far.
    pub fn values_in_use(&self, var: Var) -> Option<Interval> {
        self.explorers().filter_map(|explorer| explorer.values_in_use(var)).reduce(Interval::hull)
    }

    /// A lasso for any of the liveness clauses, unless no state is new since the last search.
    pub fn lasso(&mut self) -> Result<Option<Counterexample>, GiveUp> {
        let Some(broad) = &mut self.broad else { return Ok(None) };
        if std::mem::replace(&mut self.searched, broad.recorded()) == broad.recorded() {
            return Ok(None);
        }
        let _span = debug_span!("lassos", states = self.searched).entered();
        for (index, clause) in self.system.setting.property.clauses.iter().enumerate() {
            if let Some(found) = broad.lasso(&clause.goal, self.budget)? {
                return lasso(self.system, &found.stem, &found.cycle, index).map(Some);
            }
        }
        Ok(None)
    }

    /// The explored states as a diagram, the first time that there is one.
    pub fn diagram(&mut self) -> Result<Option<Diagram>, GiveUp> {
        let Some(broad) = self.broad.as_ref().filter(|broad| broad.is_complete()) else {
            return Ok(None);
        };
        if !diagrams::applies(self.system) || std::mem::replace(&mut self.has_tried_diagram, true) {
            return Ok(None);
        }
        debug_span!("diagram").in_scope(|| diagrams::of_explored(self.system, broad, self.budget))
    }

    /// Whether saturation may yield a proof. Its diagram is no help with liveness.
    pub fn may_saturate(&self) -> bool {
        !self.has_tried_diagram
            && diagrams::applies(self.system)
            && self.may_be_finite()
            && !self.system.setting.property.has_liveness()
    }

    /// The diagram of states that may be too many to list. The first round does without.
    pub fn saturate(&mut self, round: u32) -> Result<Option<Diagram>, GiveUp> {
        let Some(later) = round.checked_sub(1).filter(|_| self.may_saturate()) else {
            return Ok(None);
        };
        let _span = debug_span!("saturate").entered();
        let work = FIRST_SATURATION.saturating_mul(3usize.saturating_pow(later));
        let Some(reacher) = self.reacher.get_or_insert_with(|| Reacher::new(self.system)) else {
            return Ok(None);
        };
        match reacher.advance(work, self.budget) {
            Err(GiveUp::Effort) => Ok(None),
            // The exploration would only find the same states, unless they do not suit saturation.
            Ok(diagram) => {
                self.has_tried_diagram = true;
                Ok(diagram)
            }
            Err(GiveUp::Limit(_)) => Ok(None),
            Err(reason) => Err(reason),
        }
    }
}
