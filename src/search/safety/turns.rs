//! One turn of each engine.

use std::collections::BTreeMap;
use std::sync::Arc;

use tracing::{debug, debug_span};

use super::{Finding, Portfolio, Turn, horn, narrowed, refutation, unrolling};
use crate::certificate::{Invariant, LocationProof};
use crate::logic::Expr;
use crate::search::explicit::Violation;
use crate::search::hazards::Hazards;
use crate::search::invariant::pairs::{self, Parties};
use crate::search::invariant::{Share, candidates};
use crate::search::system::{Narrowing, Path, System};
use crate::search::terms;
use crate::solver::GiveUp;
use crate::solver::horn::{Query, Suggestion};

/// Solver calls for the first search for clauses about pairs of threads.
const PAIRS_EFFORT: usize = 30_000;

impl Portfolio<'_> {
    pub(super) fn engine_turn(&mut self, share: Share) -> Turn {
        if self.failure.is_some() {
            return Ok(None);
        }
        let answer = self.engine.turn(&self.hazards.bad, share);
        self.progress.calls = self.engine.work() + self.narrowed.work;
        self.progress.depth = self.progress.depth.max(self.engine.depth().saturating_sub(1));
        match answer {
            Ok(Some((index, path))) => self.reached(index, path),
            Ok(None) => {
                self.progress.safety_holds = true;
                let clauses = self.engine.invariant(&self.hazards.bad)?;
                let hard = self.engine.has_struggled() || self.is_heavy();
                Ok(Some(Finding::Clauses { clauses, narrowing: Narrowing::new(), hard }))
            }
            Err(GiveUp::Effort) => Ok(None),
            // The caller may know a better way to treat sets.
            Err(reason @ (GiveUp::Timeout(_) | GiveUp::Invalid(_))) => Err(reason),
            Err(reason) => {
                debug!(%reason, "the invariant engine stops");
                self.failure = Some(reason);
                Ok(None)
            }
        }
    }

    pub(super) fn narrowed_turn(&mut self, round: u32) -> Turn {
        let hints = self.hinted();
        let answer = self.narrowed.turn(self.system, &self.exploration, &hints, round, self.budget);
        self.progress.calls = self.engine.work() + self.narrowed.work;
        match tolerated("narrowed ranges", answer)?.flatten() {
            Some(narrowed::Answer::Reached(index, path)) => self.reached(index, path),
            Some(narrowed::Answer::Holds(finding)) => Ok(Some(finding)),
            None => Ok(None),
        }
    }

    /// It has one turn, after the first round, unless the exploration may settle the claim.
    pub(super) fn candidates_turn(&mut self, round: u32) -> Turn {
        let applies = candidates::applies(self.system) && !self.is_bulky() && !self.has_liveness();
        if round != 1 || !applies || self.exploration.may_complete() {
            return Ok(None);
        }
        let _span = debug_span!("candidates").entered();
        let found = candidates::invariant(self.system, &self.hazards.bad, self.budget);
        self.if_valid("the candidates", tolerated("the candidates", found)?.flatten())
    }

    /// The first round settles most claims without it, and so does a complete exploration.
    pub(super) fn pairs_turn(&mut self, round: u32) -> Turn {
        let applies = self.pairs && !self.exploration.is_complete() && !self.is_bulky();
        let Some(later) = round.checked_sub(1).filter(|_| applies) else { return Ok(None) };
        let narrowing = self.narrowed.proposal(self.system, &self.exploration);
        let system = System::narrowed(self.system.setting, self.system.sets, &narrowing)?;
        let Some(parties) = Parties::of(&system) else { return Ok(None) };
        let _span = debug_span!("pairs").entered();
        let effort = PAIRS_EFFORT.saturating_mul(3usize.saturating_pow(later));
        let found =
            pairs::invariant(&system, parties, &Hazards::of(&system).bad, effort, self.budget);
        self.pairs = matches!(found, Err(GiveUp::Effort));
        let clauses = tolerated("pairs of threads", found)?.flatten();
        Ok(clauses.map(|clauses| Finding::Clauses { clauses, narrowing, hard: true }))
    }

    pub(super) fn exploration_turn(&mut self, round: u32) -> Turn {
        let violation = self.exploration.advance(round)?;
        self.progress.explored = self.exploration.extent();
        self.explored(violation)
    }

    /// The counterexample for a violation that the exploration has found, or else a lasso.
    pub(super) fn explored(&mut self, violation: Option<Violation>) -> Turn {
        let counterexample = match violation {
            Some(violation) => {
                Some(refutation::explored(self.system, &mut self.engine, &self.hazards, violation)?)
            }
            None => self.exploration.lasso()?,
        };
        Ok(counterexample.map(Finding::Refuted))
    }

    pub(super) fn diagram(&mut self) -> Turn {
        Ok(self.exploration.diagram()?.map(|diagram| Finding::Diagram(Arc::new(diagram))))
    }

    pub(super) fn start_horn(&mut self, round: u32) -> Result<Option<Query>, GiveUp> {
        if round == 0 || !self.horn || self.failure.is_some() {
            return Ok(None);
        }
        let known = self.engine.invariants();
        let round = round + u32::from(self.is_heavy());
        let query = horn::start(self.system, &self.hazards.bad, &known, round, self.budget);
        let query = tolerated("the Horn solver", query)?;
        self.horn = query.is_some();
        Ok(query)
    }

    pub(super) fn horn_turn(&mut self, query: Option<Query>) -> Turn {
        let Some(query) = query else { return Ok(None) };
        let _span = debug_span!("horn").entered();
        let answer = query.answer();
        self.progress.horn_turns += 1;
        self.horn = matches!(answer, Err(GiveUp::Effort));
        let Some(Suggestion::Invariant(clauses)) = tolerated("the Horn solver", answer)? else {
            return Ok(None);
        };
        // The engine keeps only what it finds inductive itself.
        let adopted = self.engine.adopt(&clauses)?.into_iter().filter(|kept| *kept).count();
        debug!(suggested = clauses.len(), adopted);
        self.engine_turn(Share::Round(0))
    }

    pub(super) fn unrolling_turn(&mut self, round: u32) -> Turn {
        // An exact exploration sees every short run by itself.
        if round == 0 || !self.unrolls || self.exploration.is_exact() {
            return Ok(None);
        }
        let _span = debug_span!("unroll").entered();
        let answer = unrolling::search(
            self.system,
            &self.hazards.bad,
            round,
            &mut self.progress.depth,
            self.budget,
        );
        self.unrolls = matches!(answer, Ok(_) | Err(GiveUp::Effort));
        match tolerated("the unrolling", answer)?.flatten() {
            Some((index, path)) => self.reached(index, path),
            None => Ok(None),
        }
    }

    /// It has one turn. Its invariant is long, so the others have had a round to find a short one.
    pub(super) fn terms_turn(&mut self, round: u32) -> Turn {
        if round != 1 || self.has_liveness() || self.exploration.is_exact() {
            return Ok(None);
        }
        let _span = debug_span!("terms").entered();
        self.if_valid("the run on terms", terms::invariant(self.system))
    }

    fn has_liveness(&self) -> bool {
        self.system.setting.property.has_liveness()
    }

    /// The finding for clauses that may be too weak for the claim, or beyond the kernel's
    /// arithmetic. The other engines must then go on.
    fn if_valid(&self, engine: &str, clauses: Option<Vec<Expr>>) -> Turn {
        let Some(clauses) = clauses else { return Ok(None) };
        let (setting, invariant) = (self.system.setting, Invariant::Clauses(clauses.clone()));
        let proof = LocationProof::validated(setting, invariant, BTreeMap::new(), self.budget);
        let finding = Finding::Clauses { clauses, narrowing: Narrowing::new(), hard: true };
        Ok(tolerated(engine, proof)?.map(|_| finding))
    }

    pub(super) fn reached(&mut self, index: usize, path: Path) -> Turn {
        let found = refutation::reached(self.system, &mut self.engine, &self.hazards, index, path);
        Ok(Some(Finding::Refuted(found?)))
    }
}

/// The result of an engine that the search can do without. Only the timeout is passed on.
fn tolerated<T>(engine: &str, result: Result<T, GiveUp>) -> Result<Option<T>, GiveUp> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(timeout @ GiveUp::Timeout(_)) => Err(timeout),
        Err(reason) => {
            debug!(engine, %reason, "no answer");
            Ok(None)
        }
    }
}
