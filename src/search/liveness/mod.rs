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
use plan::Planner;
use rustc_hash::FxHashSet;
use tracing::{debug, debug_span};

use super::explicit::start_states;
use super::hints;
use super::invariant::Engine;
use super::survey::Survey;
use super::system::{Path, System};
use crate::certificate::{Counterexample, Liveness, Step, Tail};
use crate::logic::Expr;
use crate::solver::{Budget, GiveUp, Limit};

const MAX_PLANS: usize = 300;
/// So many plans do without rankings that count laps.
const PLAIN_PLANS: usize = 2;
/// A sample of this size no longer doubles when a plan fails.
const MAX_DOUBLED: usize = 20_000;
/// From this size on, the survey adds no more.
const MAX_SURVEYED: usize = 40_000;
/// The most start states that are added at once.
const MAX_STARTS: usize = 2_000;
/// The most states that are added at once because no plan was found, by whether the types are
/// finite.
const MAX_SAMPLING: [usize; 2] = [64_000, 4_000_000];
/// Solver calls for one obligation over unbounded integers, before its step is given up.
const EFFORT: usize = 40_000;
/// Planning over so many states takes about as long as a solver call.
const POINTS_PER_CALL: usize = 2;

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

/// What the invariant engine says of a plan's obligations.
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
    budget: &'a Budget,
    clause: usize,
    /// The computations that would break the clause.
    start: Tail,
    /// It holds where the clause's goal is owed.
    watch: Expr,
    engine: Engine<'a>,
    /// None for unbounded types, and once it has covered every kind of state.
    survey: Option<Survey<'a>>,
    /// Whether the start states were few enough to add to the sample, once that has been tried.
    has_all_starts: Option<bool>,
    /// The solver calls that the whole search may make. Each plan lowers them.
    effort: usize,
    banned: Vec<Step>,
    proved: FxHashSet<Expr>,
    /// The states to add when the next plan is not found.
    sampling: usize,
    /// Sampling has run out of new steps, so the reachable states seem to be finitely many.
    is_saturated: bool,
}

/// Decides the clause with this index within `effort`. `invariant` gains what a proof needs.
pub fn decide(
    system: &System,
    clause: usize,
    invariant: &mut Vec<Expr>,
    effort: usize,
    budget: &Budget,
) -> Result<Decision, GiveUp> {
    let mut search = Search::new(system, clause, invariant, effort, budget)?;
    for attempt in 0..MAX_PLANS {
        search.pay_for_plan()?;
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
        effort: usize,
        budget: &'a Budget,
    ) -> Result<Search<'a>, GiveUp> {
        let goal = &system.setting.property.clauses[clause].goal;
        let mut engine = Engine::new(system, invariant, budget)?;
        engine.sample_more(0, 2_000)?;
        let hints = Vec::from_iter(hints::formulas(system).into_iter().map(|(formula, _)| formula));
        let stated = goal.formulas().into_iter().map(|formula| system.plain(formula));
        engine.mine(&Vec::from_iter(stated.chain(hints.clone())));
        engine.adopt(&hints)?;
        Ok(Search {
            system,
            budget,
            clause,
            start: Liveness { pending: Vec::new(), steps: Vec::new() }.start(system.setting, goal),
            watch: system.watch.map_or(Expr::bool(true), Expr::var),
            engine,
            survey: system.domain.is_finite().then(|| Survey::new(system)),
            has_all_starts: None,
            effort,
            banned: Vec::new(),
            proved: FxHashSet::default(),
            sampling: 4_000,
            is_saturated: false,
        })
    }

    fn pay_for_plan(&mut self) -> Result<(), GiveUp> {
        let cost = self.engine.space.points.len() / POINTS_PER_CALL;
        self.effort = self.effort.checked_sub(cost).ok_or(GiveUp::Effort)?;
        Ok(())
    }

    /// A fair cycle in the sample, or steps that are right about it, or a cycle that drifts.
    fn plan(&self, attempt: usize) -> Result<Plan, GiveUp> {
        let _span = debug_span!("plan", points = self.engine.space.points.len()).entered();
        let mut planner = Planner::new(self.system, &self.engine.space, &self.banned, self.budget);
        planner.tabulates |= self.is_saturated;
        if attempt >= PLAIN_PLANS {
            planner.count_laps();
        }
        let owed = Expr::and([self.watch.clone(), self.start.formula()]);
        let view = planner.whole().within(&planner, &owed);
        if let Some(lasso) = lasso::find(&planner, &view, self.clause)? {
            return Ok(Plan::Refuted(lasso));
        }
        if let Some(steps) = planner.close(self.start.clone(), view.clone())? {
            return Ok(Plan::Steps(steps));
        }
        if self.system.domain.is_finite() {
            return Ok(Plan::NotFound);
        }
        Ok(divergence::find(&planner, &view, self.clause).map_or(Plan::NotFound, Plan::Refuted))
    }

    /// Enlarges the sample, and says whether another plan is worth a try.
    fn sample_more(&mut self) -> Result<bool, GiveUp> {
        let known = self.engine.space.links.len();
        self.engine.sample_more(16, self.sampling)?;
        if self.engine.space.links.len() == known {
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
            let left = self.effort.checked_sub(self.engine.work()).ok_or(GiveUp::Effort)?;
            let effort = if self.system.domain.is_finite() { left } else { left.min(EFFORT) };
            match self.engine.reach(std::slice::from_ref(&broken), effort) {
                Ok(None) => drop(self.proved.insert(broken)),
                Ok(Some((_, path))) => return Ok(Check::Overlooked(path)),
                Err(GiveUp::Effort) if effort < left => return Ok(Check::Undecided(step.clone())),
                Err(reason) => return Err(reason),
            }
        }
        Ok(Check::Holds(bad))
    }

    /// Adds a path that a plan has overlooked to the sample.
    fn learn(&mut self, path: &Path, attempt: usize) -> Result<(), GiveUp> {
        debug!(steps = path.steps.len(), "the plan has overlooked a state");
        let space = &mut self.engine.space;
        let last = space.add(path);
        space.explore(vec![last], 200);
        // Where plans keep failing, one overlooked state at a time would take too long.
        let (starts, points) = (space.starts.len(), space.points.len());
        if attempt == 0 || !self.system.domain.is_finite() {
            return Ok(());
        }
        if let Some(survey) = self.survey.as_mut().filter(|_| points < MAX_SURVEYED) {
            let add_all = || {
                let Some(all) = start_states(self.system, MAX_STARTS) else { return false };
                all.into_iter().for_each(|start| _ = self.engine.space.start(start));
                true
            };
            if !*self.has_all_starts.get_or_insert_with(add_all) {
                self.engine.sample_more(starts.clamp(100, MAX_STARTS), 0)?;
            }
            let is_done = survey.advance(&mut self.engine.space, 4 * points);
            if is_done && self.engine.knows_all_starts()? {
                self.survey = None;
            }
        } else if points < MAX_DOUBLED {
            self.engine.sample_more(starts.min(500), points)?;
        }
        Ok(())
    }

    /// Of the clauses that rule the formulas out, returns those that hold only while the goal is
    /// owed, and adds the others to the invariant.
    fn support(&mut self, bad: &[Expr], invariant: &mut Vec<Expr>) -> Result<Vec<Expr>, GiveUp> {
        let mut pending = Vec::new();
        for clause in self.engine.invariant(bad)? {
            let options = clause.disjuncts();
            let rest = options.iter().filter(|option| *option.unsigned().0 != self.watch);
            let list =
                if options.contains(&self.watch.not()) { &mut pending } else { &mut *invariant };
            list.push(Expr::or(rest.cloned()));
        }
        Ok(pending)
    }
}
