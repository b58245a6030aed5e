//! The engines that decide safety clauses. They take turns, and each round gives each more work.
//!
//! | Engine | Is good at |
//! |---|---|
//! | exploration | few states; deep bugs |
//! | saturation | very many states with few values in each cell, as in pipelines and rings |
//! | the invariant engine | many threads; simple facts about integers |
//! | the same, on narrowed ranges | wide types of which few values are used |
//! | Z3's Horn solver | invariants that relate many integers |
//! | bounded unrolling | bugs that need particular values |
//! | the run on terms | unknown data in buffers and searches of a fixed size |
//!
//! Work is counted in steps and calls, so the same engine wins on every run.

mod exploration;
mod horn;
mod narrowed;
mod refutation;
mod unrolling;

use std::collections::BTreeMap;
use std::sync::Arc;

use exploration::Exploration;
use narrowed::{MANY_CELLS, Narrowed};
use tracing::{debug, debug_span};

use super::hazards::Hazards;
use super::invariant::pairs::{self, Parties};
use super::invariant::{Engine, Share, candidates};
use super::progress::Progress;
use super::reachability::{Reachable, ask};
use super::system::{Narrowing, Path, System};
use super::{hints, terms};
use crate::certificate::diagram::Diagram;
use crate::certificate::{Counterexample, Invariant, LocationProof, Warning};
use crate::logic::{Expr, Sort, Var};
use crate::model::{Goal, Span};
use crate::solver::horn::{Query, Suggestion};
use crate::solver::{Budget, GiveUp, Limit};

/// Solver calls for the questions that are not needed for the verdict.
const SIDE_EFFORT: usize = 20_000;

/// Solver calls for the first search for clauses about pairs of threads.
const PAIRS_EFFORT: usize = 300_000;

/// With more unbounded integers than these, each of the invariant engine's calls is slow.
const MANY_INTEGERS: usize = 8;

/// The symbols in a step that is large.
const BULKY: usize = 1_500;

#[derive(Clone)]
pub enum Finding {
    /// It may be a lasso, as the exploration finds those too.
    Refuted(Counterexample),
    /// They are inductive within the narrowed ranges, which hold too.
    Clauses { clauses: Vec<Expr>, narrowing: Narrowing, hard: bool },
    /// The reachable states.
    Diagram(Arc<Diagram>),
}

/// What one turn comes to: a finding, or nothing yet.
type Turn = Result<Option<Finding>, GiveUp>;

pub struct Portfolio<'a> {
    system: &'a System<'a>,
    budget: &'a Budget,
    progress: &'a mut Progress,
    hazards: Hazards,
    hints: Vec<(Expr, Span)>,
    engine: Engine<'a>,
    /// Why the invariant engine cannot go on, if it cannot.
    failure: Option<GiveUp>,
    exploration: Exploration<'a>,
    narrowed: Narrowed,
    /// Whether Z3's Horn solver and the unrolling apply, and have not failed.
    horn: bool,
    unrolls: bool,
    /// Whether clauses about pairs of threads may yet be enough.
    pairs: bool,
}

impl<'a> Portfolio<'a> {
    /// None if there is no start state.
    pub fn new(
        system: &'a System<'a>,
        budget: &'a Budget,
        progress: &'a mut Progress,
    ) -> Result<Option<Portfolio<'a>>, GiveUp> {
        let engine = debug_span!("start").in_scope(|| Engine::new(system, &[], budget))?;
        if engine.space.starts.is_empty() {
            return Ok(None);
        }
        let starts = engine.space.starts.iter().map(|start| (*engine.space.points[*start]).clone());
        let on_data = horn::applies(system);
        Ok(Some(Portfolio {
            system,
            budget,
            progress,
            hazards: Hazards::of(system),
            hints: hints::formulas(system),
            exploration: Exploration::new(system, starts.collect(), budget),
            engine,
            failure: None,
            narrowed: Narrowed::default(),
            horn: on_data,
            unrolls: on_data,
            pairs: !system.is_huge(),
        }))
    }

    fn hinted(&self) -> Vec<Expr> {
        self.hints.iter().map(|(formula, _)| formula.clone()).collect()
    }

    /// Proves the hints, and warns of those that are not.
    pub fn adopt_hints(&mut self) -> Result<Vec<Warning>, GiveUp> {
        self.engine.mine(&[self.hazards.bad.clone(), self.hinted()].concat());
        hints::adopt(&mut self.engine, &self.hints, SIDE_EFFORT)
    }

    pub fn run(&mut self) -> Result<Finding, GiveUp> {
        let mut finding = self.glance()?;
        for round in 0.. {
            if let Some(finding) = finding {
                self.progress.safety_holds = true;
                return Ok(finding);
            }
            finding = debug_span!("round", round).in_scope(|| self.round(round))?;
        }
        Err(GiveUp::Effort)
    }

    /// Looks for the counterexamples that cost next to nothing.
    fn glance(&mut self) -> Turn {
        if let Some(counterexample) = refutation::at_once(self.system, &mut self.engine)? {
            return Ok(Some(Finding::Refuted(counterexample)));
        }
        let violation = self.exploration.glance()?;
        self.progress.explored = self.exploration.extent();
        if violation.as_ref().is_none_or(|violation| !violation.shortest)
            && let Some((index, path)) = refutation::sampled(&mut self.engine, &self.hazards)
        {
            return self.reached(index, path);
        }
        self.explored(violation)
    }

    fn round(&mut self, round: u32) -> Turn {
        // 1. Z3 works on the other core meanwhile. The first round settles most claims without it.
        let query = self.start_horn(round)?;

        // 2. Exploring is cheap, finds most bugs, and shows which values are in use. Saturation
        // gets further, but finds no traces.
        if let Some(diagram) = self.exploration.saturate(round)? {
            return Ok(Some(Finding::Diagram(Arc::new(diagram))));
        }
        if let Some(finding) = self.exploration_turn(round)? {
            return Ok(Some(finding));
        }

        if let Some(finding) = self.candidates_turn(round)? {
            return Ok(Some(finding));
        }
        if self.is_heavy() {
            return self.heavy_round(round, query);
        }

        // 3. Clauses make a proof that people can read, so they get a try before a diagram, unless
        // that try would be slow.
        if self.is_bulky()
            && let Some(finding) = self.diagram()?
        {
            return Ok(Some(finding));
        }
        if let Some(round) = round.checked_sub(self.head_start()) {
            if let Some(finding) = self.pairs_turn(round)? {
                return Ok(Some(finding));
            }
            if let Some(finding) = self.clauses_turn(round)? {
                return Ok(Some(finding));
            }
        }
        if let Some(finding) = self.diagram()? {
            return Ok(Some(finding));
        }

        // 4. The engines for integers.
        if let Some(finding) = self.horn_turn(query)? {
            return Ok(Some(finding));
        }
        if let Some(finding) = self.unrolling_turn(round)? {
            return Ok(Some(finding));
        }
        if let Some(finding) = self.terms_turn(round)? {
            return Ok(Some(finding));
        }
        match &self.failure {
            Some(_) if self.exploration.settles_all() => {
                Err(GiveUp::Limit(Limit::NoSmallCertificate))
            }
            Some(reason) if !self.exploration.may_complete() || round > 5 => Err(reason.clone()),
            _ => Ok(None),
        }
    }

    /// Large steps, as in models from Promela, slow each solver call and cost the exploration
    /// little.
    fn is_bulky(&self) -> bool {
        self.system.largest_step() > BULKY
    }

    /// The rounds for which the exploration runs alone.
    fn head_start(&self) -> u32 {
        let is_going = !self.exploration.is_complete() && self.exploration.may_complete();
        if self.is_bulky() && is_going { 2 } else { 0 }
    }

    /// Whether one full turn of the invariant engine may take most of the time that there is.
    fn is_heavy(&self) -> bool {
        let unbounded =
            |var: &&Var| var.sort == Sort::Int && self.system.domain.range(**var).is_none();
        self.system.vars.iter().filter(unbounded).count() > MANY_INTEGERS
            && self.failure.is_none()
            && !self.exploration.is_complete()
    }

    /// The other engines go first, and the invariant engine is a round behind.
    fn heavy_round(&mut self, round: u32, query: Option<Query>) -> Turn {
        let Some(earlier) = round.checked_sub(1) else { return self.engine_turn(Share::Brief) };
        if let Some(finding) = self.unrolling_turn(round)? {
            return Ok(Some(finding));
        }
        if let Some(finding) = self.horn_turn(query)? {
            return Ok(Some(finding));
        }
        if let Some(finding) = self.terms_turn(round)? {
            return Ok(Some(finding));
        }
        match self.narrowed.proposal(self.system, &self.exploration).is_empty() {
            true => self.engine_turn(Share::Round(earlier)),
            false => self.narrowed_turn(earlier),
        }
    }

    /// The invariant engine, on the declared ranges and on the narrowed ones.
    fn clauses_turn(&mut self, round: u32) -> Turn {
        // On many wide cells each of the engine's calls is slow, so saturation gets ahead.
        let is_wide = self.system.vars.iter().any(|var| self.system.is_wide(*var));
        if round == 0
            && is_wide
            && self.system.vars.len() > MANY_CELLS
            && self.exploration.may_saturate()
        {
            return self.engine_turn(Share::Glimpse);
        }
        let narrowing = self.narrowed.proposal(self.system, &self.exploration);
        if narrowed::replaces_ranges(self.system, &narrowing, self.exploration.is_complete()) {
            // The declared ranges are only a fallback then.
            return match self.narrowed_turn(round)? {
                None if round > 0 => self.engine_turn(Share::Round(round - 1)),
                finding => Ok(finding),
            };
        }
        // Guessing at inequalities is slow, and a diagram is as good as sure.
        if round == 0 && is_wide && self.exploration.is_complete() {
            return self.engine_turn(Share::Brief);
        }
        match self.engine_turn(Share::Round(round))? {
            // With Z3 at work either way, the first turn would be much like that of the plain
            // engine.
            None if round == 0 && !narrowed::is_finite(self.system, &narrowing) => Ok(None),
            None => self.narrowed_turn(round),
            finding => Ok(finding),
        }
    }

    fn engine_turn(&mut self, share: Share) -> Turn {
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

    fn narrowed_turn(&mut self, round: u32) -> Turn {
        let hints = self.hinted();
        let answer = self.narrowed.turn(self.system, &self.exploration, &hints, round, self.budget);
        self.progress.calls = self.engine.work() + self.narrowed.work;
        match tolerated("narrowed ranges", answer)?.flatten() {
            Some(narrowed::Answer::Reached(index, path)) => self.reached(index, path),
            Some(narrowed::Answer::Holds(finding)) => Ok(Some(finding)),
            None => Ok(None),
        }
    }

    /// It has one turn, after the first round, and only where some cell has many values.
    fn candidates_turn(&mut self, round: u32) -> Turn {
        let system = self.system;
        let is_on_data = system.vars.iter().any(|var| system.is_wide(*var));
        if round != 1 || !is_on_data || self.is_bulky() || self.exploration.may_complete() {
            return Ok(None);
        }
        let _span = debug_span!("candidates").entered();
        let found = candidates::invariant(system, &self.hazards.bad, self.budget);
        let Some(clauses) = tolerated("the candidates", found)?.flatten() else { return Ok(None) };
        Ok(Some(Finding::Clauses { clauses, narrowing: Narrowing::new(), hard: true }))
    }

    /// The first round settles most claims without it, and so does a complete exploration.
    fn pairs_turn(&mut self, round: u32) -> Turn {
        let applies = self.pairs && !self.exploration.is_complete();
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

    fn exploration_turn(&mut self, round: u32) -> Turn {
        let violation = self.exploration.advance(round)?;
        self.progress.explored = self.exploration.extent();
        self.explored(violation)
    }

    /// The counterexample for a violation that the exploration has found, or else a lasso.
    fn explored(&mut self, violation: Option<super::explicit::Violation>) -> Turn {
        let counterexample = match violation {
            Some(violation) => {
                Some(refutation::explored(self.system, &mut self.engine, &self.hazards, violation)?)
            }
            None => self.exploration.lasso()?,
        };
        Ok(counterexample.map(Finding::Refuted))
    }

    fn diagram(&mut self) -> Turn {
        Ok(self.exploration.diagram()?.map(|diagram| Finding::Diagram(Arc::new(diagram))))
    }

    /// Whether all reachable states have been explored, or may yet be.
    pub fn may_list_all(&self) -> bool {
        self.exploration.is_complete() || self.exploration.may_complete()
    }

    fn start_horn(&mut self, round: u32) -> Result<Option<Query>, GiveUp> {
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

    fn horn_turn(&mut self, query: Option<Query>) -> Turn {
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

    fn unrolling_turn(&mut self, round: u32) -> Turn {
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
    fn terms_turn(&mut self, round: u32) -> Turn {
        let setting = self.system.setting;
        let is_live = setting.property.clauses.iter().any(|clause| clause.goal.is_liveness());
        if round != 1 || is_live || self.exploration.is_exact() {
            return Ok(None);
        }
        let _span = debug_span!("terms").entered();
        let Some(clauses) = terms::invariant(self.system) else { return Ok(None) };
        // Its states may be more than are reachable, and break the claim.
        let invariant = Invariant::Clauses(clauses.clone());
        let proof = LocationProof::validated(setting, invariant, BTreeMap::new(), self.budget);
        let finding = Finding::Clauses { clauses, narrowing: Narrowing::new(), hard: true };
        Ok(tolerated("the run on terms", proof)?.map(|_| finding))
    }

    fn reached(&mut self, index: usize, path: Path) -> Turn {
        let found = refutation::reached(self.system, &mut self.engine, &self.hazards, index, path);
        Ok(Some(Finding::Refuted(found?)))
    }

    /// A finding from exploring all states, after another has come to nothing for `reason`.
    pub fn last_resort(&mut self, reason: GiveUp) -> Result<Finding, GiveUp> {
        for round in 0.. {
            if let Some(finding) = self.exploration_turn(round)? {
                return Ok(finding);
            }
            if let Some(finding) = self.diagram()? {
                return Ok(finding);
            }
            if !self.exploration.may_complete() {
                break;
            }
        }
        match reason {
            GiveUp::Limit(_) if self.exploration.settles_all() => {
                Err(GiveUp::Limit(Limit::NoSmallCertificate))
            }
            reason => Err(reason),
        }
    }

    pub fn never_finishes(&mut self) -> Option<Warning> {
        let setting = self.system.setting;
        let post =
            setting.property.clauses.iter().find(|clause| matches!(clause.goal, Goal::Post(_)))?;
        let finishes = self.exploration.finishes().unwrap_or_else(|| {
            self.failure.is_some()
                || ask(self.system, &mut self.engine, &setting.graph.finished(), SIDE_EFFORT)
                    != Reachable::No
        });
        (!finishes).then(|| Warning {
            message: "the program can never finish, so this postcondition says nothing".into(),
            span: post.span,
        })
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
