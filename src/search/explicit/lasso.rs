//! Fair cycles among the explored states.

use std::collections::{BTreeSet, VecDeque};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Compiler;
use super::packing::StateId;
use super::{Arc, Explorer};
use crate::certificate::solver::GiveUp;
use crate::language::logic::Expr;
use crate::language::logic::meter::{Work, spend};
use crate::search::fairness;
use crate::search::system::Path;
use crate::system::model::{Fairness, Goal};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::Location;

/// A fair computation that never meets a liveness clause's goal.
pub struct Lasso {
    pub stem: Path,
    /// It has no step if the environment stutters for ever.
    pub cycle: Path,
}

/// The steps of the explored states, and what fairness asks of a cycle among them.
struct Steps<'a> {
    /// Ordered by their source.
    arcs: &'a [Arc],
    graph: &'a Graph,
    fairness: Fairness,
}

impl Explorer<'_> {
    /// Looks among the states whose steps are all known.
    pub fn lasso(&mut self, goal: &Goal) -> Result<Option<Lasso>, GiveUp> {
        let setting = self.system.setting;
        let (trigger, answer) = match goal {
            Goal::Terminates => (None, setting.graph.finished()),
            Goal::Eventually(answer) => (None, answer.clone()),
            Goal::EventuallyAlways(_) | Goal::Settles(_) => (None, Expr::bool(false)),
            Goal::LeadsTo(trigger, answer) => (Some(trigger), answer.clone()),
            _ => return Ok(None),
        };
        let Some(waiting) = self.truths(&answer.not()).filter(|_| !self.overflowed) else {
            return Ok(None);
        };
        let refuges = goal.refuges().into_iter().map(|refuge| self.truths(&refuge));
        let Some(refuges) = refuges.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let is_start = |index: usize| self.origins[index].parent().index() == index;
        let owed = match trigger {
            None => (0..self.recorded).map(is_start).collect(),
            Some(trigger) => self.truths(trigger).unwrap_or_default(),
        };
        let waits = |state: StateId| waiting.get(state.index()) == Some(&true);
        let requests =
            (0..owed.len()).filter(|index| owed[*index]).map(|index| StateId(index as u32));
        let requests: Vec<StateId> = requests.filter(|state| waits(*state)).collect();

        let fairness = setting.property.fairness;
        let steps =
            Steps { arcs: self.arcs.as_deref().unwrap_or(&[]), graph: &setting.graph, fairness };
        let (reached, _) = steps.search(&requests, waits, |_| false);
        let mut region: Vec<StateId> = reached.into_keys().collect();
        region.sort_unstable();
        let mut components = steps.fair_components(region);
        components
            .retain(|states| refuges.iter().all(|it| states.iter().any(|at| !it[at.index()])));
        let home: FxHashMap<StateId, usize> = (components.iter().enumerate())
            .flat_map(|(index, states)| states.iter().map(move |state| (*state, index)))
            .collect();
        let is_entry = |at: StateId| {
            home.contains_key(&at) && refuges.first().is_none_or(|it| !it[at.index()])
        };
        let Some((request, approach)) = steps.route(&requests, waits, is_entry) else {
            return Ok(None);
        };
        let entry = approach.last().map_or(request, |arc| arc.to);
        let cycle = steps.cycle(entry, &refuges, |state| home.get(&state) == home.get(&entry));
        let cycle = cycle.ok_or(GiveUp::Invalid("a fair component has no fair cycle".into()))?;

        let mut stem = self.path_to(request)?;
        self.follow(&mut stem, &approach)?;
        let mut round = Path::starting_at(stem.last().clone());
        self.follow(&mut round, &cycle)?;
        Ok(Some(Lasso { stem, cycle: round }))
    }

    /// By state, for those whose steps are recorded.
    fn truths(&mut self, formula: &Expr) -> Option<Vec<bool>> {
        let term = Compiler::new(self.system)?.term(formula)?;
        let states = 0..self.recorded;
        let truth = |index: usize| {
            self.go_to(StateId(index as u32));
            self.memory.holds(&term).ok()
        };
        states.map(truth).collect()
    }

    fn follow(&mut self, path: &mut Path, arcs: &[Arc]) -> Result<(), GiveUp> {
        for arc in arcs {
            let steps = self.steps_between(arc.from, arc.to, Some(arc.transition as usize));
            self.extend(path, &steps)?;
        }
        Ok(())
    }
}

impl Steps<'_> {
    fn leaving(&self, state: StateId) -> &[Arc] {
        spend(Work::ExploredArcs, 1);
        let rest = &self.arcs[self.arcs.partition_point(|arc| arc.from < state)..];
        &rest[..rest.iter().take_while(|arc| arc.from == state).count()]
    }

    /// The location that a step leaves; none for the environment.
    fn source(&self, arc: &Arc) -> Option<Location> {
        Some(self.graph.edges.get(arc.transition as usize)?.from)
    }

    fn movable(&self, state: StateId) -> impl Iterator<Item = Location> {
        self.leaving(state).iter().filter_map(|arc| self.source(arc))
    }

    /// The locations that a computation through these states and steps owes a step and never
    /// leaves.
    fn neglected<'b>(
        &self,
        states: &[StateId],
        taken: impl Iterator<Item = &'b Arc>,
    ) -> BTreeSet<Location> {
        let movable = states.iter().map(|state| self.movable(*state).collect());
        fairness::neglected(self.fairness, movable, taken.filter_map(|arc| self.source(arc)))
    }

    /// The strongly connected sets of states in which a fair computation can stay. The environment
    /// may stutter, so one state is such a set even without a step.
    fn fair_components(&self, region: Vec<StateId>) -> Vec<Vec<StateId>> {
        let (mut fair, mut regions) = (Vec::new(), vec![region]);
        while let Some(region) = regions.pop() {
            for component in self.components(&region) {
                let inside: FxHashSet<StateId> = component.iter().copied().collect();
                let all = component.iter().flat_map(|state| self.leaving(*state));
                let owed = self.neglected(&component, all.filter(|arc| inside.contains(&arc.to)));
                if owed.is_empty() {
                    fair.push(component);
                } else if self.fairness == Fairness::Strong && component.len() > 1 {
                    // A cycle that avoids the states which enable these locations owes them
                    // nothing.
                    let calm = |state: &StateId| !self.movable(*state).any(|at| owed.contains(&at));
                    regions.push(component.into_iter().filter(calm).collect());
                }
            }
        }
        fair
    }

    fn components(&self, states: &[StateId]) -> Vec<Vec<StateId>> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: FxHashMap<StateId, NodeIndex> =
            states.iter().map(|state| (*state, graph.add_node(()))).collect();
        for arc in states.iter().flat_map(|state| self.leaving(*state)) {
            if let Some(to) = nodes.get(&arc.to) {
                graph.add_edge(nodes[&arc.from], *to, ());
            }
        }
        let named = |nodes: Vec<NodeIndex>| nodes.iter().map(|node| states[node.index()]).collect();
        kosaraju_scc(&graph).into_iter().map(named).collect()
    }

    /// Breadth first within `allowed`, until a state is `wanted`: how each state was reached.
    fn search(
        &self,
        sources: &[StateId],
        allowed: impl Fn(StateId) -> bool,
        wanted: impl Fn(StateId) -> bool,
    ) -> (FxHashMap<StateId, Option<Arc>>, Option<StateId>) {
        let mut reached: FxHashMap<_, _> = sources.iter().map(|source| (*source, None)).collect();
        let mut queue: VecDeque<StateId> = sources.iter().copied().collect();
        while let Some(at) = queue.pop_front() {
            if wanted(at) {
                return (reached, Some(at));
            }
            for arc in self.leaving(at).iter().filter(|arc| allowed(arc.to)) {
                reached.entry(arc.to).or_insert_with(|| {
                    queue.push_back(arc.to);
                    Some(*arc)
                });
            }
        }
        (reached, None)
    }

    /// A shortest way to a state that is `wanted`: its source, and its steps.
    fn route(
        &self,
        sources: &[StateId],
        allowed: impl Fn(StateId) -> bool,
        wanted: impl Fn(StateId) -> bool,
    ) -> Option<(StateId, Vec<Arc>)> {
        let (reached, end) = self.search(sources, allowed, wanted);
        let end = end?;
        let mut arcs: Vec<Arc> =
            std::iter::successors(reached[&end], |arc| reached[&arc.from]).collect();
        arcs.reverse();
        Some((arcs.first().map_or(end, |arc| arc.from), arcs))
    }

    /// A short fair cycle through `entry`: it leaves each refuge, and then goes on to serve one
    /// neglected location at a time.
    fn cycle(
        &self,
        entry: StateId,
        refuges: &[Vec<bool>],
        inside: impl Fn(StateId) -> bool + Copy,
    ) -> Option<Vec<Arc>> {
        let mut arcs: Vec<Arc> = Vec::new();
        let end = |arcs: &[Arc]| arcs.last().map_or(entry, |arc| arc.to);
        for refuge in refuges {
            arcs.extend(self.route(&[end(&arcs)], inside, |state| !refuge[state.index()])?.1);
        }
        loop {
            let back = self.route(&[end(&arcs)], inside, |state| state == entry)?.1;
            let closed = [&arcs[..], &back[..]].concat();
            let states: Vec<StateId> = closed.iter().map(|arc| arc.to).chain([entry]).collect();
            let Some(owed) = self.neglected(&states, closed.iter()).pop_first() else {
                return Some(closed);
            };
            let serving = |state: StateId| {
                let mut leaving = self.leaving(state).iter();
                let serves = |from: Location| fairness::serves(self.fairness, from, owed);
                leaving.find(|arc| inside(arc.to) && self.source(arc).is_some_and(serves))
            };
            let excused = |state: StateId| {
                fairness::excuses(self.fairness, &self.movable(state).collect(), owed)
            };
            let wanted = |state: StateId| serving(state).is_some() || excused(state);
            arcs.extend(self.route(&[end(&arcs)], inside, wanted)?.1);
            arcs.extend(serving(end(&arcs)));
        }
    }
}
