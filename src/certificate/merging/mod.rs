//! The quiet steps: those that no other thread, no environment and no clause can notice.
//!
//! An exploration may take such a step at once, and need not keep the state before it. The library's
//! `Merging` proves that once, for safety and liveness, from the footprints that are found here.

mod footprint;
mod latches;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use footprint::{Footprint, guard};
pub use latches::{Latch, Watch};

use super::{Setting, kept};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Op, Sort, Time, Var, components};
use crate::system::model::{FAULT, Goal, Model, Variable};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Edge, Location};

/// The kernel goes through a thread's own cells for each statement of the program.
const MAX_CELLS_OF_A_STEP: usize = 64;
/// It evaluates a quiet step's body as one formula.
const MAX_PATHS_OF_A_STEP: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Merging {
    /// By thread, for those that have a quiet step.
    pub parts: BTreeMap<usize, Part>,
    /// The cells that are in use, and that no quiet step writes.
    pub common: BTreeSet<Var>,
    /// Some step chooses, so the stream of choices is common too.
    pub chooses: bool,
    /// There are none beside an environment.
    pub latches: Vec<Latch>,
    /// The cells in use that the environment may change, if there is one.
    pub disturbed: Option<BTreeSet<Var>>,
    /// The assignments and tests of the whole program.
    pub statements: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Part {
    /// No cycle runs through these locations alone.
    pub quiet: BTreeSet<usize>,
    /// What the quiet steps read and write. No other thread writes these cells.
    pub own: BTreeSet<Var>,
}

pub enum Common {
    /// The variable that holds this cell.
    Whole(usize),
    Cell(Var),
}

/// The threads that use each cell. `None` stands for the environment and the claim.
type Users = BTreeMap<Var, BTreeSet<Option<usize>>>;

struct Analysis<'a> {
    graph: &'a Graph,
    closed: &'a BTreeSet<Location>,
    footprints: BTreeMap<Location, Footprint>,
    disturbed: Option<BTreeSet<Var>>,
    readers: Users,
    writers: Users,
}

impl Merging {
    /// The conditions at the `closed` locations are known to be no latches.
    pub fn of(setting: &Setting, closed: &BTreeSet<Location>) -> Merging {
        // Such a guarantee is kept by a step only if that changes nothing shared at all.
        let tells =
            |goal: &Goal| matches!(goal, Goal::Guarantee(formula, _) if !is_reflexive(formula));
        if setting.property.clauses.iter().any(|clause| tells(&clause.goal)) {
            return Merging::default();
        }
        let analysis = Analysis::new(setting, closed);
        let mut merging = Merging {
            common: analysis.readers.keys().chain(analysis.writers.keys()).copied().collect(),
            chooses: analysis.footprints.values().any(|it| it.chooses),
            statements: analysis.footprints.values().map(|it| 1 + it.assignments).sum(),
            disturbed: analysis.disturbed.clone(),
            ..Merging::default()
        };
        for thread in 0..setting.graph.threads.len() {
            for at in analysis.quiet_locations(thread) {
                let (location, part) = (Location { thread, at }, merging.parts.entry(thread));
                let (part, footprint) = (part.or_default(), &analysis.footprints[&location]);
                part.quiet.insert(at);
                merging.common.retain(|var| !footprint.writes.contains(var));
                part.own.extend(footprint.cells());
                match analysis.latch(location) {
                    Some(latch) => merging.latches.push(latch),
                    None => part.own.extend(&footprint.tests),
                }
            }
        }
        merging
    }

    /// The common cells, as few terms: a variable as a whole, unless a quiet step writes a cell of it.
    /// An environment is only known to keep single cells.
    pub fn common_parts(&self, model: &Model) -> Vec<Common> {
        let is_private = |var: Var| {
            !self.common.contains(&var) && self.parts.values().any(|it| it.own.contains(&var))
        };
        let of_variable = |variable: &Variable| {
            let common = Vec::from_iter(variable.cells().filter(|var| self.common.contains(var)));
            match common.first() {
                Some(first) if self.disturbed.is_none() && !variable.cells().any(is_private) => {
                    vec![Common::Whole(first.cell)]
                }
                _ => common.into_iter().map(Common::Cell).collect(),
            }
        };
        model.variables.iter().flat_map(of_variable).collect()
    }

    pub fn is_quiet(&self, Location { thread, at }: Location) -> bool {
        self.parts.get(&thread).is_some_and(|part| part.quiet.contains(&at))
    }
}

impl<'a> Analysis<'a> {
    fn new(setting: &'a Setting, closed: &'a BTreeSet<Location>) -> Analysis<'a> {
        let graph = &*setting.graph;
        let footprints = graph.locations().map(|at| (at, Footprint::at(graph, at)));
        let mut analysis = Analysis {
            graph,
            closed,
            footprints: footprints.collect(),
            disturbed: None,
            readers: Users::new(),
            writers: Users::new(),
        };
        let note = |users: &mut Users, user, vars: &BTreeSet<Var>| {
            spend(Work::VisitedNode, vars.len());
            for var in vars.iter().filter(|var| **var != FAULT && var.time != Time::Old) {
                users.entry(var.at(Time::Now)).or_default().insert(user);
            }
        };
        for (location, footprint) in &analysis.footprints {
            note(
                &mut analysis.readers,
                Some(location.thread),
                &(&footprint.reads | &footprint.tests),
            );
            note(&mut analysis.writers, Some(location.thread), &footprint.writes);
        }
        for formula in setting.property.clauses.iter().flat_map(|clause| clause.goal.formulas()) {
            note(&mut analysis.readers, None, &formula.expand_elements().vars());
        }
        if let Some(conjuncts) = setting.property.rely.as_ref().map(Expr::conjuncts) {
            let relied = conjuncts.iter().filter(|conjunct| kept(conjunct).is_none());
            let relied = Vec::from_iter(relied.map(Expr::expand_elements));
            note(&mut analysis.readers, None, &Expr::vars_of(&relied));
            let used = analysis.readers.keys().chain(analysis.writers.keys()).copied();
            let unchanged = BTreeSet::from_iter(conjuncts.iter().filter_map(kept));
            let disturbed = &BTreeSet::from_iter(used) - &unchanged;
            note(&mut analysis.writers, None, &disturbed);
            analysis.disturbed = Some(disturbed);
        }
        analysis
    }

    /// Of a cycle of steps that could be quiet, the first is not.
    fn quiet_locations(&self, thread: usize) -> BTreeSet<usize> {
        let exit = self.graph.exit(thread);
        let mut quiet = BTreeSet::from_iter(
            (0..exit).filter(|at| self.is_unnoticed(Location { thread, at: *at })),
        );
        loop {
            let edges = quiet.iter().flat_map(|at| self.possible(Location { thread, at: *at }));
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
        let (footprint, thread) = (&self.footprints[&location], location.thread);
        let is_inner = |at: usize| {
            at < self.graph.exit(thread)
                && !matches!(self.graph.node(Location { thread, at }).action, Action::Join(_))
        };
        let is_own = |var: Var| var.sort != Sort::Set && is_sole(&self.writers, var, thread);
        is_inner(location.at)
            && self.possible(location).next().is_some()
            && self.possible(location).all(|edge| is_inner(edge.to))
            && self.graph.paths(location) <= MAX_PATHS_OF_A_STEP
            && !footprint.chooses
            && footprint.cells().count() + footprint.tests.len() <= MAX_CELLS_OF_A_STEP
            && footprint.writes.iter().all(|var| is_sole(&self.readers, *var, thread))
            && footprint.cells().all(is_own)
            && (footprint.tests.iter().copied().all(is_own) || self.latch(location).is_some())
    }

    /// If the condition reads just one cell, which other threads write.
    fn latch(&self, location: Location) -> Option<Latch> {
        let action = &self.graph.node(location).action;
        let (guard, tests) = (guard(action)?, &self.footprints[&location].tests);
        let cell = *tests.first().filter(|_| tests.len() == 1)?;
        let otherwise = match action {
            Action::Test(..) => guard.holds.not(),
            _ => Expr::bool(false),
        };
        let may_be_one = guard.defined.is_true()
            && cell.sort != Sort::Set
            && !self.closed.contains(&location)
            && !is_sole(&self.writers, cell, location.thread)
            && self.disturbed.is_none();
        may_be_one.then(|| Latch { location, cell, open: [guard.holds.clone(), otherwise] })
    }
}

/// Whether a relation evidently holds of a step that changes none of its cells.
pub fn is_reflexive(relation: &Expr) -> bool {
    fn is_trivial(formula: &Expr) -> bool {
        match (formula.op(), formula.args()) {
            (Some(Op::And), parts) => parts.iter().all(is_trivial),
            (Some(Op::Or), parts) => parts.iter().any(is_trivial),
            (Some(Op::Implies), [given, goal]) => given == goal || is_trivial(goal),
            (Some(Op::Eq | Op::Le), [left, right]) => left == right,
            _ => formula.is_true(),
        }
    }
    is_trivial(&relation.expand_elements().shift(Time::Next, Time::Now))
}

fn is_sole(users: &Users, var: Var, thread: usize) -> bool {
    users.get(&var).into_iter().flatten().all(|user| *user == Some(thread))
}
