//! Finds the quiet steps, from who uses each cell.

use std::collections::{BTreeMap, BTreeSet};

use super::exceptions::{handovers, is_watcher};
use super::footprint::{Footprint, guard};
use super::{Latch, Merging, Part, Pipe, is_inner, is_inward};
use crate::certificate::{Setting, kept};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Sort, Time, Var, components};
use crate::system::model::{FAULT, Fairness};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Edge, Location};

/// The kernel goes through a thread's own cells for each statement of the program.
const MAX_CELLS_OF_A_STEP: usize = 64;
/// It follows each path of a quiet step once more.
const MAX_PATHS_OF_A_STEP: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum User {
    /// The environment or the claim.
    Outside,
    Thread(usize),
    /// The body of the step at this location.
    Handover(Location),
}

type Users = BTreeMap<Var, BTreeSet<User>>;

pub struct Analysis<'a> {
    graph: &'a Graph,
    doubted: &'a BTreeSet<Location>,
    /// Liveness is to be preserved under weak or strong fairness.
    is_fair: bool,
    /// Without the watchers, and without the cells of the pipes.
    footprints: BTreeMap<Location, Footprint>,
    watchers: BTreeMap<Location, Footprint>,
    handovers: BTreeMap<Location, BTreeSet<usize>>,
    pipes: Vec<Pipe>,
    /// The steps at the ends of those that several threads use.
    contended: BTreeSet<Location>,
    disturbed: Option<BTreeSet<Var>>,
    readers: Users,
    writers: Users,
}

impl<'a> Analysis<'a> {
    pub fn new(
        setting: &'a Setting,
        fairness: Fairness,
        doubted: &'a BTreeSet<Location>,
    ) -> Analysis<'a> {
        let (graph, property) = (&*setting.graph, setting.property);
        let footprints = graph.locations().map(|at| (at, Footprint::at(graph, at)));
        let mut analysis = Analysis {
            graph,
            doubted,
            is_fair: property.has_liveness() && fairness != Fairness::Minimal,
            footprints: footprints.collect(),
            watchers: BTreeMap::new(),
            handovers: BTreeMap::new(),
            pipes: Vec::new(),
            contended: BTreeSet::new(),
            disturbed: None,
            readers: Users::new(),
            writers: Users::new(),
        };
        for formula in property.clauses.iter().flat_map(|clause| clause.goal.formulas()) {
            note(&mut analysis.readers, User::Outside, &formula.expand_elements().vars());
        }
        // These are the conditions of the library's `adapts` and `suits`.
        if property.rely.is_none() && !analysis.is_fair {
            if !property.has_liveness() {
                analysis.set_watchers_aside();
            }
            analysis.set_pipes_aside(setting);
            analysis.handovers = handovers(graph, &analysis.footprints);
            analysis.handovers.retain(|location, _| !doubted.contains(location));
        }
        analysis.note_steps();
        if let Some(rely) = &property.rely {
            analysis.note_environment(&rely.conjuncts());
        }
        analysis
    }

    fn set_watchers_aside(&mut self) {
        let watches = |at: &Location, step: &Footprint| {
            is_watcher(self.graph, *at, step) && !self.doubted.contains(at)
        };
        (self.watchers, self.footprints) = std::mem::take(&mut self.footprints)
            .into_iter()
            .partition(|(at, step)| watches(at, step));
    }

    /// A queue that the claim mentions is no pipe.
    fn set_pipes_aside(&mut self, setting: &Setting) {
        self.pipes = Pipe::all(setting.model, self.graph, &self.footprints);
        self.pipes.retain(|pipe| !pipe.queue.cells().any(|var| self.readers.contains_key(&var)));
        for pipe in &self.pipes {
            self.contended.extend(pipe.contended());
            let cells = BTreeSet::from_iter(pipe.queue.cells());
            for location in pipe.locations() {
                self.footprints.entry(location).and_modify(|step| step.leave_out(&cells));
            }
        }
    }

    fn note_steps(&mut self) {
        for (location, footprint) in &self.footprints {
            let thread = User::Thread(location.thread);
            let is_handover = self.handovers.contains_key(location);
            let body = if is_handover { User::Handover(*location) } else { thread };
            note(&mut self.readers, thread, &footprint.tests);
            note(&mut self.readers, body, &footprint.reads);
            note(&mut self.writers, body, &footprint.writes);
        }
    }

    fn note_environment(&mut self, rely: &[Expr]) {
        let relied = rely.iter().filter(|conjunct| kept(conjunct).is_none());
        let relied = Vec::from_iter(relied.map(Expr::expand_elements));
        note(&mut self.readers, User::Outside, &Expr::vars_of(&relied));
        let disturbed = &self.used() - &BTreeSet::from_iter(rely.iter().filter_map(kept));
        note(&mut self.writers, User::Outside, &disturbed);
        self.disturbed = Some(disturbed);
    }

    fn used(&self) -> BTreeSet<Var> {
        self.readers.keys().chain(self.writers.keys()).copied().collect()
    }

    pub fn merging(self) -> Merging {
        let steps = || self.footprints.values().chain(self.watchers.values());
        let piped = self.pipes.iter().flat_map(Pipe::locations);
        let mut merging = Merging {
            common: self.used(),
            chooses: steps().any(|it| it.chooses),
            statements: steps().map(|it| 1 + it.assignments).sum(),
            disturbed: self.disturbed.clone(),
            stops: piped.filter(|location| !self.doubted.contains(location)).collect(),
            ..Merging::default()
        };
        merging.common.extend(self.watchers.values().flat_map(Footprint::all_cells));
        for thread in 0..self.graph.threads.len() {
            for at in self.quiet_locations(thread, &merging.stops) {
                let (location, part) = (Location { thread, at }, merging.parts.entry(thread));
                let (part, footprint) = (part.or_default(), &self.footprints[&location]);
                part.quiet.insert(at);
                merging.common.retain(|var| !footprint.writes.contains(var));
                part.own.extend(footprint.cells());
                match self.latch(location) {
                    Some(latch) => merging.latches.push(latch),
                    None => part.own.extend(&footprint.tests),
                }
            }
        }
        self.add_exceptions(&mut merging);
        merging
    }

    /// Only those on which some quiet step depends.
    fn add_exceptions(self, merging: &mut Merging) {
        for pipe in self.pipes {
            if pipe.locations().any(|location| merging.is_quiet(location)) {
                pipe.queue.cells().for_each(|var| _ = merging.common.remove(&var));
                merging.pipes.push(pipe);
            } else {
                merging.common.extend(pipe.queue.cells());
            }
        }
        for (location, mut threads) in self.handovers {
            let uses =
                |part: &Part| self.footprints[&location].cells().any(|var| part.own.contains(&var));
            threads.retain(|thread| merging.parts.get(thread).is_some_and(uses));
            merging.handovers.extend((!threads.is_empty()).then_some((location, threads)));
        }
        for (location, footprint) in self.watchers {
            if footprint.all_cells().any(|var| !merging.common.contains(&var)) {
                merging.watchers.push(location);
            }
        }
    }

    /// Of a cycle of steps that could be quiet, the first is not. One through any of the `stops` is
    /// left whole, as the other end of that pipe may well stop it.
    fn quiet_locations(&self, thread: usize, stops: &BTreeSet<Location>) -> BTreeSet<usize> {
        let (exit, location) = (self.graph.exit(thread), |at| Location { thread, at });
        let mut quiet =
            BTreeSet::from_iter((0..exit).filter(|at| self.is_unnoticed(location(*at))));
        loop {
            let unstopped = quiet.iter().copied().map(location).filter(|at| !stops.contains(at));
            let edges = unstopped.flat_map(|at| self.possible(at)).filter(|it| it.to < exit);
            let arcs = Vec::from_iter(edges.map(|edge| (edge.from.at, edge.to)));
            let component = components(exit, arcs.iter().copied());
            let mut firsts = BTreeMap::new();
            for (from, _) in arcs.iter().filter(|(from, to)| component[*from] == component[*to]) {
                firsts.entry(component[*from]).or_insert(*from);
            }
            if firsts.is_empty() {
                return quiet;
            }
            firsts.values().for_each(|at| _ = quiet.remove(at));
        }
    }

    fn possible(&self, from: Location) -> impl Iterator<Item = &'a Edge> + use<'a> {
        self.graph.edges[self.graph.leaving(from)].iter().filter(|edge| !edge.guard.is_false())
    }

    fn is_unnoticed(&self, location: Location) -> bool {
        let Some(footprint) = self.footprints.get(&location) else { return false };
        let thread = location.thread;
        let is_inward = |edge| is_inward(self.graph, edge);
        let is_own = |var: Var| var.sort != Sort::Set && self.is_sole(&self.writers, var, thread);
        is_inner(self.graph, location)
            && !self.handovers.contains_key(&location)
            && !self.contended.contains(&location)
            && self.possible(location).any(is_inward)
            // Fairness owes nothing to a thread at a quiet location, so none may be left there.
            && (!self.is_fair || self.possible(location).all(is_inward))
            && self.graph.paths(location) <= MAX_PATHS_OF_A_STEP
            && !footprint.chooses
            && footprint.all_cells().count() <= MAX_CELLS_OF_A_STEP
            && footprint.writes.iter().all(|var| self.is_sole(&self.readers, *var, thread))
            && footprint.cells().all(is_own)
            && (footprint.tests.iter().copied().all(is_own) || self.latch(location).is_some())
    }

    /// If the condition reads just one cell, which other threads write.
    fn latch(&self, location: Location) -> Option<Latch> {
        let action = &self.graph.node(location).action;
        let guard = guard(action)?;
        let tests = guard.holds.expand_elements().vars();
        let cell = *tests.first().filter(|_| tests.len() == 1)?;
        let otherwise = match action {
            Action::Test(..) => guard.holds.not(),
            _ => Expr::bool(false),
        };
        let may_be_one = guard.defined.is_true()
            && cell.sort != Sort::Set
            && !self.doubted.contains(&location)
            && !self.is_sole(&self.writers, cell, location.thread)
            && self.disturbed.is_none();
        may_be_one.then(|| Latch { location, cell, open: [guard.holds.clone(), otherwise] })
    }

    /// Whether nothing but the thread uses the cell, once it has started.
    fn is_sole(&self, users: &Users, var: Var, thread: usize) -> bool {
        users.get(&var).into_iter().flatten().all(|user| match user {
            User::Outside => false,
            User::Thread(other) => *other == thread,
            User::Handover(at) => at.thread == thread || self.handovers[at].contains(&thread),
        })
    }
}

fn note(users: &mut Users, user: User, vars: &BTreeSet<Var>) {
    spend(Work::VisitedNode, vars.len());
    for var in vars.iter().filter(|var| **var != FAULT && var.time != Time::Old) {
        users.entry(var.at(Time::Now)).or_default().insert(user);
    }
}
