//! What a merging counts on, although that need only be so in the reachable states.
//!
//! Each test of one cell is taken for a latch, each handover for timely, and each cycle through a
//! pipe for one that stops. An exploration that sees otherwise starts again, with that step in doubt.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::Merging;
use crate::language::logic::{Expr, Value, Var};
use crate::system::semantics::graph::Location;

/// More quiet steps in a row than these are taken to go on for ever.
pub const LONGEST_RUN: usize = 5_000;

/// A condition on another thread's cell that, once it holds or fails, no other thread changes.
#[derive(Clone, Debug)]
pub struct Latch {
    pub location: Location,
    pub cell: Var,
    /// The conditions of the location's two edges. An await has no second.
    pub open: [Expr; 2],
}

#[derive(Default)]
pub struct Watch {
    latches: BTreeMap<Var, Vec<Latch>>,
    /// The thread, the cell and its two values, of each change so far.
    seen: FxHashSet<(usize, Var, i128, i128)>,
    handovers: BTreeMap<Location, BTreeSet<usize>>,
    stops: BTreeSet<Location>,
    pub doubted: BTreeSet<Location>,
}

impl Watch {
    pub fn new(merging: &Merging) -> Watch {
        let mut watch = Watch {
            handovers: merging.handovers.clone(),
            stops: merging.stops.clone(),
            ..Watch::default()
        };
        for latch in &merging.latches {
            watch.latches.entry(latch.cell).or_default().push(latch.clone());
        }
        watch
    }

    pub fn cells(&self) -> impl Iterator<Item = Var> {
        self.latches.keys().copied()
    }

    pub fn latches(&self) -> usize {
        self.latches.values().map(Vec::len).sum()
    }

    /// The thread has changed one of [`Watch::cells`].
    pub fn note(&mut self, thread: usize, cell: Var, before: i128, after: i128) {
        if !self.seen.insert((thread, cell, before, after)) {
            return;
        }
        let holds = |open: &Expr, value| open.holds(&|_| Value::of_number(cell.sort, value));
        let closes =
            |open: &Expr| holds(open, before) != Ok(false) && holds(open, after) != Ok(true);
        let others = self.latches[&cell].iter().filter(|it| it.location.thread != thread);
        self.doubted.extend(others.filter(|it| it.open.iter().any(closes)).map(|it| it.location));
    }

    /// The step at this location has been taken. `has_moved` tells which threads had left their start.
    pub fn note_step(&mut self, location: Location, has_moved: impl Fn(usize) -> bool) {
        if self.handovers.get(&location).is_some_and(|all| all.iter().copied().any(has_moved)) {
            self.doubted.insert(location);
        }
    }

    /// Whether to give up on a run of quiet steps, which were at these locations.
    pub fn is_endless(&mut self, run: impl ExactSizeIterator<Item = Location>) -> bool {
        if run.len() <= LONGEST_RUN {
            return false;
        }
        let passed = Vec::from_iter(run.filter(|location| self.stops.contains(location)));
        self.doubted.extend(&passed);
        !passed.is_empty()
    }
}
