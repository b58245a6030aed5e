//! Conditions on another thread's cell that, once they hold or fail, no other thread changes.
//!
//! That need only be so in the reachable states. So each test of one cell is taken for a latch, and
//! an exploration that sees one closed starts again without it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::language::logic::{Expr, Value, Var};
use crate::system::semantics::graph::Location;

#[derive(Clone, Debug)]
pub struct Latch {
    pub location: Location,
    pub cell: Var,
    /// The conditions of the location's two edges. An await has no second.
    pub open: [Expr; 2],
}

/// Notes which latches the steps of an exploration close.
#[derive(Default)]
pub struct Watch {
    latches: BTreeMap<Var, Vec<Latch>>,
    /// The thread, the cell and its two values, of each change so far.
    seen: FxHashSet<(usize, Var, i128, i128)>,
    pub closed: BTreeSet<Location>,
}

impl Watch {
    pub fn new(latches: &[Latch]) -> Watch {
        let mut watch = Watch::default();
        latches.iter().for_each(|it| watch.latches.entry(it.cell).or_default().push(it.clone()));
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
        self.closed.extend(others.filter(|it| it.open.iter().any(closes)).map(|it| it.location));
    }
}
