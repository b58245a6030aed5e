//! Liveness where all reachable states are listed. A plan then overlooks nothing, so no invariant
//! is searched for: the diagram of the states will prove the plan's obligations.

use tracing::debug;

use super::laps::Locals;
use super::plan::Planner;
use super::{facts, lasso};
use crate::certificate::solver::{GiveUp, Limit};
use crate::certificate::{Liveness, Step};
use crate::language::logic::Expr;
use crate::search::config::liveness::MAX_PLANNED_STATES;
use crate::search::explicit::start_states;
use crate::search::space::Space;
use crate::search::survey::Survey;
use crate::search::system::System;
use crate::system::model::Goal;

/// The proof of a goal that holds in every start state, which needs no list of the others.
pub fn at_start(system: &System, goal: &Goal) -> Option<Liveness> {
    let Goal::Eventually(awaited) = goal else { return None };
    let (awaited, starts) = (system.plain(awaited), start_states(system, MAX_PLANNED_STATES)?);
    let never_owed = Liveness { pending: vec![Expr::bool(false)], steps: vec![Step::Empty] };
    starts.iter().all(|start| system.holds(&awaited, start)).then_some(never_owed)
}

pub struct Explored<'a> {
    system: &'a System<'a>,
    space: Space<'a>,
    locals: Vec<Locals>,
}

impl<'a> Explored<'a> {
    pub fn new(system: &'a System<'a>) -> Result<Explored<'a>, GiveUp> {
        let too_many = GiveUp::Limit(Limit::KernelWork);
        let mut space = Space::listing(system);
        for point in start_states(system, MAX_PLANNED_STATES).ok_or(too_many.clone())? {
            space.start(point);
        }
        space.explore(space.starts.clone(), MAX_PLANNED_STATES);
        debug!(states = space.points.len(), "listed");
        if space.is_closed() { Ok(Explored::of(system, space)) } else { Err(too_many) }
    }

    /// One state of each kind. A plan that is right about them is likely to be right about all.
    pub fn surveyed(system: &'a System<'a>) -> Option<Explored<'a>> {
        let mut space = Space::listing(system);
        for point in start_states(system, MAX_PLANNED_STATES)? {
            space.start(point);
        }
        let is_done = Survey::new(system).advance(&mut space, MAX_PLANNED_STATES / 4);
        debug!(states = space.points.len(), is_done, "surveyed");
        is_done.then(|| Explored::of(system, space))
    }

    fn of(system: &'a System<'a>, space: Space<'a>) -> Explored<'a> {
        Explored { system, locals: Locals::of_each(system, &space), space }
    }

    /// The exploration has found no lasso for the clause with this index.
    pub fn prove(&self, clause: usize) -> Result<Liveness, GiveUp> {
        let setting = self.system.setting;
        let goal = &setting.property.clauses[clause].goal;
        let mut planner = Planner::new(self.system, &self.space, &self.locals, &[]);
        planner.tabulates = self.space.is_closed();
        let mut proof = Liveness { pending: Vec::new(), steps: Vec::new() };
        let mut view = planner.whole().within(&planner, &proof.start(setting, goal).formula());

        // A fair cycle without the goal does no harm where the goal is not owed. The proof must
        // then say where that is, which is costly.
        if lasso::exists(&planner, &view, clause) {
            if !planner.tabulates {
                return Err(GiveUp::Limit(Limit::NoRanking));
            }
            let owed = self.owed(&planner, goal, &proof.start(setting, goal).formula());
            let labelled = Vec::from_iter(view.points.iter().map(|point| (*point, owed[*point])));
            proof.pending.extend(facts::separate(&planner, &labelled));
            view = view.keeping(|point| owed[point]);
        }
        let steps = planner.close(proof.start(setting, goal), view);
        proof.steps = steps.ok_or(GiveUp::Limit(Limit::NoRanking))?;
        Ok(proof)
    }

    /// By state: whether the goal can be owed there, given the formula that says that it is
    /// missing.
    fn owed(&self, planner: &Planner, goal: &Goal, missing: &Expr) -> Vec<bool> {
        let mut todo = match goal {
            Goal::LeadsTo(trigger, _) => planner.whole().within(planner, trigger).points,
            _ => self.space.starts.clone(),
        };
        let (missing, leaving) =
            (planner.truths(missing), self.space.successors(&self.space.links));
        let mut owed = vec![false; self.space.points.len()];
        while let Some(point) = todo.pop() {
            if missing[point] && !std::mem::replace(&mut owed[point], true) {
                todo.extend(leaving[point].iter().map(|link| link.to));
            }
        }
        owed
    }
}
