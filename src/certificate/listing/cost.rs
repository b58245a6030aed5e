//! The kernel's time for a listing.

use std::time::Duration;

use super::Refusal;

/// The kinds of work that the library's method `listing` does.
#[derive(Clone, Copy)]
pub enum Item {
    /// A cell of the view is read after an edge, and a symbol of the edge is brought to normal form.
    CellAfterEdge,
    StatedSymbol,
    /// A lemma is proved for new values: itself, each symbol, and each operation on new numbers.
    Lemma,
    LemmaSymbol,
    Calculation,
    /// The steps from a state are shown to lead into a set: for the state, each of its threads, and
    /// each transition.
    State,
    Thread,
    Transition,
    /// A formula is shown to hold in a state.
    Test,
    /// A state is shown to be on no fair cycle.
    Helped,
    /// A hundred lemmas are merged into those that a theorem rests on.
    Merge,
}

impl Item {
    /// In microseconds.
    const fn price(self) -> u64 {
        match self {
            Item::CellAfterEdge => 60,
            Item::StatedSymbol => 100,
            Item::Lemma => 150,
            Item::LemmaSymbol => 2,
            Item::Calculation => 60,
            Item::State => 25,
            Item::Thread => 8,
            Item::Transition => 10,
            Item::Test => 8,
            Item::Helped => 40,
            Item::Merge => 1,
        }
    }
}

/// No listing of so many states takes less.
pub fn least_time(states: usize) -> Duration {
    Duration::from_micros(Item::State.price().saturating_mul(states as u64))
}

pub struct Bill {
    microseconds: u64,
    limit: u64,
    lemmas: usize,
}

impl Bill {
    pub fn new(limit: Duration) -> Bill {
        Bill { microseconds: 0, lemmas: 0, limit: limit.as_micros().try_into().unwrap_or(u64::MAX) }
    }

    pub fn add(&mut self, item: Item, count: usize) -> Result<(), Refusal> {
        if matches!(item, Item::Lemma) {
            self.lemmas += count;
        }
        let price = item.price().saturating_mul(count as u64);
        self.microseconds = self.microseconds.saturating_add(price);
        if self.microseconds > self.limit { Err(Refusal::TooLong) } else { Ok(()) }
    }

    /// For so many transitions between components. A component's theorem rests on the lemmas of all
    /// later ones, which may be most of those so far.
    pub fn add_merges(&mut self, transitions: usize) -> Result<(), Refusal> {
        self.add(Item::Merge, transitions.saturating_mul(self.lemmas) / 100)
    }

    pub fn total(&self) -> Duration {
        Duration::from_micros(self.microseconds)
    }
}
