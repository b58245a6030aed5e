//! The quiet steps: those that no other thread, no environment and no clause can notice.
//!
//! An exploration may take such a step at once, and need not keep the state before it. The library's
//! `Merging` proves that once, for safety and liveness, from the footprints that are found here.

mod analysis;
mod exceptions;
mod footprint;
mod pipes;
#[cfg(test)]
mod tests;
mod watch;

use std::collections::{BTreeMap, BTreeSet};

use analysis::Analysis;
pub use pipes::Pipe;
pub use watch::{LONGEST_RUN, Latch, Watch};

use super::Setting;
use crate::language::logic::{Expr, Op, Time, Var};
use crate::system::model::{Fairness, Goal, Model, Variable};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Edge, Location};

#[derive(Clone, Debug, Default)]
pub struct Merging {
    /// By thread, for those that have a quiet step.
    pub parts: BTreeMap<usize, Part>,
    /// The cells that are in use, that no quiet step writes, and that are in no pipe.
    pub common: BTreeSet<Var>,
    /// Some step chooses, so the stream of choices is common too.
    pub chooses: bool,
    /// There are none beside an environment.
    pub latches: Vec<Latch>,
    pub pipes: Vec<Pipe>,
    /// The steps on pipes that are trusted to stop a cycle of quiet steps.
    pub stops: BTreeSet<Location>,
    /// The steps that use the own cells of these threads, which must not have moved yet.
    pub handovers: BTreeMap<Location, BTreeSet<usize>>,
    /// The waits that change nothing and come back. They may read any cell.
    pub watchers: Vec<Location>,
    /// The cells in use that the environment may change, if there is one.
    pub disturbed: Option<BTreeSet<Var>>,
    /// The assignments and tests of the whole program.
    pub statements: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Part {
    /// A cycle through these locations alone has one of [`Merging::stops`]. Of a test, only the
    /// edges that are [`is_inward`] are taken at once.
    pub quiet: BTreeSet<usize>,
    /// What the quiet steps read and write. No other thread writes these cells.
    pub own: BTreeSet<Var>,
}

pub enum Common {
    /// The variable that holds this cell.
    Whole(usize),
    Cell(Var),
}

impl Merging {
    /// The merging preserves liveness under this fairness, if the claim has such a clause.
    /// It counts on nothing at the `doubted` locations that a [`Watch`] would have to check.
    pub fn of(setting: &Setting, fairness: Fairness, doubted: &BTreeSet<Location>) -> Merging {
        // Such a guarantee is kept by a step only if that changes nothing shared at all.
        let tells =
            |goal: &Goal| matches!(goal, Goal::Guarantee(formula, _) if !is_reflexive(formula));
        if setting.property.clauses.iter().any(|clause| tells(&clause.goal)) {
            return Merging::default();
        }
        Analysis::new(setting, fairness, doubted).merging()
    }

    /// The common cells, as few terms: a variable as a whole, unless a cell of it is kept apart.
    /// An environment is only known to keep single cells.
    pub fn common_parts(&self, model: &Model) -> Vec<Common> {
        let own = self.parts.values().flat_map(|part| part.own.iter().copied());
        let apart = BTreeSet::from_iter(own.chain(self.piped_cells()));
        let is_private = |var: Var| apart.contains(&var) && !self.common.contains(&var);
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

    pub fn piped_cells(&self) -> impl Iterator<Item = Var> {
        self.pipes.iter().flat_map(|pipe| pipe.queue.cells())
    }

    pub fn is_quiet(&self, Location { thread, at }: Location) -> bool {
        self.parts.get(&thread).is_some_and(|part| part.quiet.contains(&at))
    }
}

/// Whether the thread has neither finished after the edge, nor started others.
pub fn is_inward(graph: &Graph, edge: &Edge) -> bool {
    is_inner(graph, Location { at: edge.to, ..edge.from })
}

fn is_inner(graph: &Graph, location: Location) -> bool {
    location.at < graph.exit(location.thread)
        && !matches!(graph.node(location).action, Action::Join(_))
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
