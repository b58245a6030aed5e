//! The stream of choices with which a counterexample's steps pick what they do.

use serde_json::{Value, json};

use super::theories::terms::list;
use crate::system::model::{Model, Stmt};
use crate::system::semantics::{Picks, Replay};

pub struct Streams {
    /// What each step that chooses picks. The stream of a finite computation has one more entry,
    /// which repeats.
    entries: Vec<String>,
    /// The entry that follows the last.
    cycle_start: usize,
    /// After each number of moves, the entry that is next.
    next: Vec<usize>,
}

/// What one step picks, as the library's `picks` takes it.
pub fn picks_entry(model: &Model, picks: &Picks) -> String {
    list(picks.iter().map(|(choice, value)| {
        let key = list(model.choices[*choice].key.iter().map(i128::to_string));
        format!("({key}, {})", value.number())
    }))
}

impl Streams {
    /// The moves from `cycle_start` on repeat for ever.
    pub fn new(model: &Model, replay: &Replay, cycle_start: usize) -> Streams {
        let (mut entries, mut next) = (Vec::new(), vec![0]);
        for (redex, picks) in replay.fired.iter().zip(&replay.picks) {
            if redex.as_ref().and_then(|redex| redex.statement.as_ref()).is_some_and(Stmt::advances)
            {
                entries.push(picks_entry(model, picks));
            }
            next.push(entries.len());
        }
        let cycle_start = next[cycle_start];
        if cycle_start == entries.len() {
            entries.push("[]".into());
        }
        next.iter_mut().filter(|at| **at == entries.len()).for_each(|at| *at = cycle_start);
        Streams { entries, cycle_start, next }
    }

    /// The number of the entry that is next after so many moves.
    pub fn used(&self, moves: usize) -> usize {
        self.next[moves]
    }

    pub fn data(&self) -> Value {
        let entries = self.entries.iter().enumerate().map(|(at, picks)| {
            let next = if at + 1 < self.entries.len() { at + 1 } else { self.cycle_start };
            json!({"picks": picks, "next": next})
        });
        json!({
            "cycle_start": self.cycle_start,
            "picks": list(self.entries.iter().map(|picks| format!("picks {picks}"))),
            "entries": entries.collect::<Vec<_>>(),
        })
    }
}
