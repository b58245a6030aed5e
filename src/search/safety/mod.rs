//! The engines that decide safety clauses. They take turns, and each round gives each more work.
//!
//! | Engine | Is good at |
//! |---|---|
//! | exploration | few states; deep bugs |
//! | saturation | very many states with few values in each cell, as in pipelines and rings |
//! | the invariant engine | many threads; simple facts about integers |
//! | the same, on narrowed ranges | wide types of which few values are used |
//! | the same, on pairs of threads | locks with levels, for four to eight threads |
//! | candidates | counters that bound each other; products; claims that are nearly inductive |
//! | Z3's Horn solver | invariants that relate many integers |
//! | bounded unrolling | bugs that need particular values |
//! | the run on terms | unknown data in buffers and searches of a fixed size |
//!
//! Work is counted in steps and calls, so the same engine wins on every run.

mod exploration;
mod horn;
mod narrowed;
mod refutation;
mod turns;
mod unrolling;

use std::sync::Arc;

use exploration::Exploration;
use narrowed::{MANY_CELLS, Narrowed};
use tracing::debug_span;

use super::hazards::Hazards;
use super::hints;
use super::invariant::{Engine, Share};
use super::progress::Progress;
use super::reachability::{Reachable, ask};
use super::system::{Narrowing, System};
use crate::certificate::diagram::Diagram;
use crate::certificate::{Counterexample, Warning};
use crate::logic::Expr;
use crate::model::{Goal, Span};
use crate::solver::horn::Query;
use crate::solver::{Budget, GiveUp, Limit};

/// Solver calls for the questions that are not needed for the verdict.
const SIDE_EFFORT: usize = 20_000;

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
            pairs: true,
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
        for round in 0..self.budget.rounds {
            if finding.is_some() {
                break;
            }
            finding = debug_span!("round", round).in_scope(|| self.round(round))?;
        }
        self.progress.safety_holds |= finding.is_some();
        finding.ok_or(GiveUp::Effort)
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

        // 3. Candidates cost little, where guessing at inequalities has not been enough.
        if let Some(finding) = self.candidates_turn(round)? {
            return Ok(Some(finding));
        }
        if self.is_heavy() {
            return self.heavy_round(round, query);
        }

        // 4. Clauses make a proof that people can read, so they get a try before a diagram, unless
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

        // 5. The engines for integers.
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
            // The candidates of the next round ask Z3 easier questions.
            Some(GiveUp::Solver(_)) if round == 0 => Ok(None),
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
        self.system.unbounded_cells() > MANY_INTEGERS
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
        let is_wide = self.system.has_wide_cell();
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

    /// Whether all reachable states have been explored, or may yet be.
    pub fn may_list_all(&self) -> bool {
        self.exploration.is_complete() || self.exploration.may_complete()
    }

    /// A finding from exploring all states, after another has come to nothing for `reason`.
    pub fn last_resort(&mut self, reason: GiveUp) -> Result<Finding, GiveUp> {
        // A search that has only run out of effort can go on, so it must be left some time.
        let rounds = if reason == GiveUp::Effort { 2 } else { u32::MAX };
        for round in 0..rounds {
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
