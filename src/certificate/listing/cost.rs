//! The kernel's time for a listing.

use std::collections::BTreeMap;
use std::time::Duration;

use tracing::debug;

use super::Refusal;
use crate::certificate::merging::Merging;
use crate::system::model::Model;

/// The kinds of work that the library's method `listing` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Item {
    /// An edge gets its formula: itself, each cell of the view and each latch that is read after it,
    /// each symbol that is stated, and each that results on the paths through its body.
    Edge,
    CellAfterEdge,
    StatedSymbol,
    PathSymbol,
    /// A lemma is proved for new values: itself, each value that it reads, and each cell that it
    /// writes in a successor.
    Lemma,
    Read,
    Written,
    /// A subformula is evaluated, and an operation is on new numbers.
    Subformula,
    Calculation,
    /// A value of an input is tried, and for a new one each symbol of the formula is copied.
    Try,
    CopiedSymbol,
    /// The steps from a state are shown to lead into a set: for the state, each of its threads, and
    /// each transition.
    State,
    Thread,
    Transition,
    /// A field or a cell is shown to be read or written only as the footprints say, in one statement.
    Footprint,
    /// A run of quiet steps is taken, and one of its steps is joined into its lemma.
    Run,
    Joined,
    /// An operation on new sets.
    SetCalculation,
    /// A formula is shown to hold in a state.
    Test,
    /// A state is shown to be on no fair cycle.
    Helped,
    /// A hundred formulas are merged into those that a theorem rests on.
    Merge,
}

impl Item {
    /// In microseconds.
    const fn price(self) -> u64 {
        match self {
            Item::Edge => 20_000,
            Item::CellAfterEdge => 60,
            Item::StatedSymbol => 100,
            Item::PathSymbol => 30,
            Item::Lemma => 60,
            Item::Read => 10,
            Item::Written => 10,
            Item::Subformula => 1,
            Item::Try => 10,
            Item::CopiedSymbol => 1,
            Item::Calculation => 60,
            Item::State => 25,
            Item::Thread => 8,
            Item::Transition => 10,
            Item::Footprint => 150,
            Item::Run => 12,
            Item::Joined => 200,
            Item::SetCalculation => 1_000,
            Item::Test => 8,
            Item::Helped => 40,
            Item::Merge => 1,
        }
    }
}

#[derive(Debug)]
pub struct Bill {
    microseconds: u64,
    limit: u64,
    counts: BTreeMap<Item, usize>,
}

impl Bill {
    pub fn new(limit: Duration) -> Bill {
        let limit = limit.as_micros().try_into().unwrap_or(u64::MAX);
        Bill { microseconds: 0, limit, counts: BTreeMap::new() }
    }

    pub fn add(&mut self, item: Item, count: usize) -> Result<(), Refusal> {
        let counted = self.counts.entry(item).or_default();
        *counted = counted.saturating_add(count);
        let price = item.price().saturating_mul(count as u64);
        self.microseconds = self.microseconds.saturating_add(price);
        if self.microseconds <= self.limit {
            return Ok(());
        }
        debug!(?self.counts, "the kernel's work so far");
        Err(Refusal::TooLong { states: self.count(Item::State) })
    }

    pub fn count(&self, item: Item) -> usize {
        self.counts.get(&item).copied().unwrap_or(0)
    }

    pub fn add_footprints(&mut self, model: &Model, merging: &Merging) -> Result<(), Refusal> {
        if merging.parts.is_empty() {
            return Ok(());
        }
        let own: usize = merging.parts.values().map(|part| 2 + part.own.len()).sum();
        let apart = own + merging.piped_cells().count();
        let per_statement = merging.common_parts(model).len() + apart + merging.latches.len();
        self.add(Item::Footprint, merging.statements.saturating_mul(per_statement))
    }

    /// For so many transitions between components. A component's theorem rests on the formulas of all
    /// later ones, which may be those of most edges.
    pub fn add_merges(&mut self, transitions: usize) -> Result<(), Refusal> {
        self.add(Item::Merge, transitions.saturating_mul(self.count(Item::Edge)) / 100)
    }

    pub fn total(&self) -> Duration {
        debug!(?self.counts, "the kernel's work");
        Duration::from_micros(self.microseconds)
    }
}
