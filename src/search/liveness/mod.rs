//! Liveness. A refutation is planned on the sampled states, as if there were no others. The
//! invariant search then proves what the plan assumed, or supplies a state that it overlooked.

mod divergence;
mod explored;
mod facts;
mod laps;
mod lasso;
mod plan;
mod ranks;

pub use explored::{Explored, at_start};
use laps::Locals;
use plan::Planner;
use rustc_hash::FxHashSet;
use tracing::{debug, debug_span};

use super::explicit::start_states;
use super::hints;
use super::invariant::Prover;
use super::survey::Survey;
use super::system::{Path, System};
use crate::certificate::solver::{Budget, GiveUp, Limit};
use crate::certificate::{Counterexample, Liveness, Step, Tail};
use crate::language::logic::Expr;
use crate::search::config::liveness::{
    MAX_ADDED_STARTS, MAX_DOUBLED, MAX_PLANS, MAX_SAMPLING, MAX_SURVEYED, OBLIGATION_EFFORT,
    PLAIN_PLANS,
};

pub enum Decision {
    Proved(Liveness),
    Refuted(Counterexample),
}

/// What the sample says.
enum Plan {
    Steps(Vec<Step>),
    Refuted(Counterexample),
    NotFound,
}

/// What the prover says of a plan's obligations.
enum Check {
    /// These formulas, which would break them, are unreachable.
    Holds(Vec<Expr>),
    /// The path leads to a state that breaks one.
    Overlooked(Path),
    /// An obligation of this step could be neither proved nor refuted.
    Undecided(Step),
}

struct Search<'a> {
    system: &'a System<'a>,
    clause: usize,
    /// The computations that would break the clause.
    start: Tail,
    /// It holds where the clause's goal is owed.
    watch: Expr,
    prover: Prover<'a>,
    /// None for unbounded types, and once it has covered every kind of state.
    survey: Option<Survey<'a>>,
    /// Whether the start states were few enough to add to the sample, once that has been tried.
    has_all_starts: Option<bool>,
    banned: Vec<Step>,
    proved: FxHashSet<Expr>,
    /// The states to add when the next plan is not found.
    sampling: usize,
    /// Sampling has run out of new steps, so the reachable states seem to be finitely many.
    is_saturated: bool,
}

/// Decides the clause with this index. `invariant` gains what a proof needs.
pub fn decide(
    system: &System,
    clause: usize,
    invariant: &mut Vec<Expr>,
    budget: &Budget,
) -> Result<Decision, GiveUp> {
    let mut search = Search::new(system, clause, invariant, budget)?;
    for attempt in 0..MAX_PLANS {
        let steps = match search.plan(attempt)? {
            Plan::Steps(steps) => steps,
            Plan::Refuted(lasso) => return Ok(Decision::Refuted(lasso)),
            Plan::NotFound if search.sample_more()? => continue,
            Plan::NotFound => break,
        };
        match search.check(&steps)? {
            Check::Holds(bad) => {
                let pending = search.support(&bad, invariant)?;
                return Ok(Decision::Proved(Liveness { pending, steps }));
            }
            Check::Overlooked(path) => search.learn(&path, attempt)?,
            Check::Undecided(step) => search.banned.push(step),
        }
    }
    Err(GiveUp::Limit(Limit::NoRanking))
}

impl<'a> Search<'a> {
    fn new(
        system: &'a System<'a>,
        clause: usize,
        invariant: &[Expr],
        budget: &'a Budget,
    ) -> Result<Search<'a>, GiveUp> {
        let goal = &system.setting.property.clauses[clause].goal;
        let mut prover = Prover::new(system, invariant, budget)?;
        prover.sample_more(0, 2_000)?;
        let hints = Vec::from_iter(hints::formulas(system).into_iter().map(|(formula, _)| formula));
        let stated = goal.formulas().into_iter().map(|formula| system.plain(formula));
        prover.mine(&Vec::from_iter(stated.chain(hints.clone())));
        prover.adopt(&hints)?;
        Ok(Search {
            system,
            clause,
            start: Liveness { pending: Vec::new(), steps: Vec::new() }.start(system.setting, goal),
            watch: system.watch.map_or(Expr::bool(true), Expr::var),
            prover,
            survey: system.domain.is_finite().then(|| Survey::new(system)),
            has_all_starts: None,
            banned: Vec::new(),
            proved: FxHashSet::default(),
            sampling: 4_000,
            is_saturated: false,
        })
    }

    /// A fair cycle in the sample, or steps that are right about it, or a cycle that drifts.
    fn plan(&self, attempt: usize) -> Result<Plan, GiveUp> {
        let _span = debug_span!("plan", points = self.prover.space.points.len()).entered();
        let locals = if attempt < PLAIN_PLANS {
            Vec::new()
        } else {
            Locals::of_each(self.system, &self.prover.space)
        };
        let mut planner = Planner::new(self.system, &self.prover.space, &locals, &self.banned);
        planner.tabulates |= self.is_saturated;
        let owed = Expr::and([self.watch.clone(), self.start.formula()]);
        let view = planner.whole().within(&planner, &owed);
        if let Some(lasso) = lasso::find(&planner, &view, self.clause)? {
            return Ok(Plan::Refuted(lasso));
        }
        if let Some(steps) = planner.close(self.start.clone(), view.clone()) {
            return Ok(Plan::Steps(steps));
        }
        if self.system.domain.is_finite() {
            return Ok(Plan::NotFound);
        }
        Ok(divergence::find(&planner, &view, self.clause).map_or(Plan::NotFound, Plan::Refuted))
    }

    /// Enlarges the sample, and says whether another plan is worth a try.
    fn sample_more(&mut self) -> Result<bool, GiveUp> {
        let known = self.prover.space.links.len();
        self.prover.sample_more(16, self.sampling)?;
        if self.prover.space.links.len() == known {
            // A plan may list states from now on, so it gets one more try.
            return Ok(!std::mem::replace(&mut self.is_saturated, true));
        }
        self.sampling *= 4;
        Ok(self.sampling <= MAX_SAMPLING[usize::from(self.system.domain.is_finite())])
    }

    fn check(&mut self, steps: &[Step]) -> Result<Check, GiveUp> {
        let mut demands = Vec::new();
        self.start.clone().obligations(self.system.setting, steps, &mut demands);
        let _span = debug_span!("check", obligations = demands.len()).entered();
        let mut bad = Vec::new();
        for (step, demand) in demands {
            let broken = self.system.plain(&Expr::and([self.watch.clone(), demand.not()]));
            bad.push(broken.clone());
            if self.proved.contains(&broken) {
                continue;
            }
            let effort =
                if self.system.domain.is_finite() { usize::MAX } else { OBLIGATION_EFFORT };
            match self.prover.reach(std::slice::from_ref(&broken), effort) {
                Ok(None) => drop(self.proved.insert(broken)),
                Ok(Some((_, path))) => return Ok(Check::Overlooked(path)),
                Err(GiveUp::Effort) => return Ok(Check::Undecided(step.clone())),
                Err(reason) => return Err(reason),
            }
        }
        Ok(Check::Holds(bad))
    }

    /// Adds a path that a plan has overlooked to the sample.
    fn learn(&mut self, path: &Path, attempt: usize) -> Result<(), GiveUp> {
        debug!(steps = path.steps.len(), "the plan has overlooked a state");
        let space = &mut self.prover.space;
        let last = space.add(path);
        space.explore(vec![last], 200);
        // Where plans keep failing, one overlooked state at a time would take too long.
        let (starts, points) = (space.starts.len(), space.points.len());
        if attempt == 0 || !self.system.domain.is_finite() {
            return Ok(());
        }
        if let Some(survey) = self.survey.as_mut().filter(|_| points < MAX_SURVEYED) {
            let add_all = || {
                let Some(all) = start_states(self.system, MAX_ADDED_STARTS) else { return false };
                all.into_iter().for_each(|start| _ = self.prover.space.start(start));
                true
            };
            if !*self.has_all_starts.get_or_insert_with(add_all) {
                self.prover.sample_more(starts.clamp(100, MAX_ADDED_STARTS), 0)?;
            }
            let is_done = survey.advance(&mut self.prover.space, 4 * points);
            if is_done && self.prover.knows_all_starts()? {
                self.survey = None;
            }
        } else if points < MAX_DOUBLED {
            self.prover.sample_more(starts.min(500), points)?;
        }
        Ok(())
    }

    /// Of the clauses that rule the formulas out, returns those that hold only while the goal is
    /// owed, and adds the others to the invariant.
    fn support(&mut self, bad: &[Expr], invariant: &mut Vec<Expr>) -> Result<Vec<Expr>, GiveUp> {
        let mut pending = Vec::new();
        for clause in self.prover.invariant(bad)? {
            let options = clause.disjuncts();
            let rest = options.iter().filter(|option| *option.unsigned().0 != self.watch);
            let list =
                if options.contains(&self.watch.not()) { &mut pending } else { &mut *invariant };
            list.push(Expr::or(rest.cloned()));
        }
        Ok(pending)
    }
}
