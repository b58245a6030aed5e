//! That no fair computation evades a liveness clause, as the kernel's `components.ML` shows it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::cost::{Bill, Item};
use super::states::States;
use super::{Refusal, View};
use crate::certificate::{Liveness, Setting};
use crate::language::logic::components;
use crate::language::logic::meter::{Work, spend};
use crate::system::model::{Fairness, Goal};

pub fn check(
    setting: &Setting,
    fairness: Fairness,
    view: &View,
    states: &mut States,
    goal: &Goal,
    bill: &mut Bill,
) -> Result<(), Refusal> {
    let answered = states.satisfying(view, &Liveness::awaited(setting, goal), bill)?;
    let refuges = goal.refuges().into_iter().map(|it| states.satisfying(view, &it, bill));
    let refuges = refuges.collect::<Result<_, _>>()?;
    let owed = match goal {
        Goal::LeadsTo(trigger, _) => states.satisfying(view, trigger, bill)?,
        _ => Vec::from_iter((0..states.len()).map(|state| state < states.starts)),
    };
    let threads = setting.graph.threads.len();
    Cycles { states, refuges, fairness, threads }.rule_out(&waiting(states, owed, &answered), bill)
}

/// The states in which the goal may be owed and has not come.
fn waiting(states: &States, mut owed: Vec<bool>, answered: &[bool]) -> Vec<usize> {
    let mut found = Vec::from_iter((0..states.len()).filter(|it| owed[*it] && !answered[*it]));
    let mut done = 0;
    while let Some(state) = found.get(done).copied() {
        spend(Work::ExploredStep, 1);
        for to in states.leaving(state).iter().map(|transition| transition.to as usize) {
            if !answered[to] && !std::mem::replace(&mut owed[to], true) {
                found.push(to);
            }
        }
        done += 1;
    }
    found
}

struct Cycles<'a> {
    states: &'a States,
    /// Sets of states. A computation may stay in any one of them for good.
    refuges: Vec<Vec<bool>>,
    fairness: Fairness,
    threads: usize,
}

impl Cycles<'_> {
    /// No fair computation stays in the region. Any state can repeat, as the environment may idle.
    fn rule_out(&self, region: &[usize], bill: &mut Bill) -> Result<(), Refusal> {
        let index: FxHashMap<usize, usize> = region.iter().copied().zip(0..).collect();
        let within = |from: usize| {
            let leaving = self.states.leaving(region[from]).iter();
            leaving.filter_map(|it| Some((it.thread, *index.get(&(it.to as usize))?)))
        };
        let arcs = (0..region.len()).flat_map(|from| within(from).map(move |(_, to)| (from, to)));
        let component = components(region.len(), arcs);
        let mut order = Vec::from_iter(0..region.len());
        order.sort_by_key(|at| component[*at]);
        for members in order.chunk_by(|a, b| component[*a] == component[*b]) {
            let steps = members.iter().flat_map(|at| within(*at));
            let inner = steps.filter(|(_, to)| component[*to] == component[members[0]]);
            let moving = BTreeSet::from_iter(inner.filter_map(|(thread, _)| thread));
            self.leave(&Vec::from_iter(members.iter().map(|at| region[*at])), &moving, bill)?;
        }
        Ok(())
    }

    /// Fairness leads out of a component, within which only the threads `moving` have a step.
    fn leave(
        &self,
        members: &[usize],
        moving: &BTreeSet<u32>,
        bill: &mut Bill,
    ) -> Result<(), Refusal> {
        let transitions = members.iter().map(|state| self.states.leaving(*state).len()).sum();
        spend(Work::ExploredArcs, members.len());
        bill.add(Item::Helped, members.len())?;
        bill.add(Item::Thread, members.len() * self.threads)?;
        bill.add(Item::Transition, transitions)?;
        bill.add_merges(transitions)?;
        if self.refuges.iter().any(|refuge| members.iter().all(|state| refuge[*state])) {
            return Ok(());
        }
        let is_able = |thread: u32, state: &usize| {
            self.states.leaving(*state).iter().any(|transition| transition.thread == Some(thread))
        };
        let mut still = (0..self.threads as u32).filter(|thread| !moving.contains(thread));
        let is_left = match self.fairness {
            Fairness::Minimal => {
                moving.is_empty() && members.iter().all(|state| self.states.can_move(*state))
            }
            Fairness::Weak => still.any(|thread| members.iter().all(|it| is_able(thread, it))),
            Fairness::Strong => {
                let helpful = still.find(|thread| members.iter().any(|it| is_able(*thread, it)));
                let helpful = helpful.ok_or(Refusal::FairCycle)?;
                let rest = members.iter().copied().filter(|state| !is_able(helpful, state));
                bill.add(Item::Helped, members.len())?;
                return self.rule_out(&Vec::from_iter(rest), bill);
            }
        };
        if is_left { Ok(()) } else { Err(Refusal::FairCycle) }
    }
}
