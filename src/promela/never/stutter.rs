//! Decides whether repeating a letter can change what a Büchi automaton accepts.
//!
//! If it can, then that shows on a word `u v v v ...` and a copy of it in which some letters of `u`
//! and of `v` are doubled. All that matters about a finite word is its *profile*: from which state
//! it can lead to which, and whether through an accepting one. So it is enough to list the pairs of
//! profiles that a word and such a copy can have.

use std::hash::Hash;

use indexmap::IndexSet;

use super::letters::{States, Table, members};

/// The listings are given up after so many rows of profiles have been computed.
const MAX_ROWS: usize = 4_000_000;

/// For each state: where the word can lead, and where it can through an accepting state.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Profile(Vec<(States, States)>);

impl Profile {
    fn image(&self, from: States) -> States {
        members(from).fold(0, |all, state| all | self.0[state].0)
    }

    fn then(&self, next: &Profile) -> Profile {
        let row = |&(reached, accepted): &(States, States)| {
            let later = members(reached).fold(0, |all, state| all | next.0[state].1);
            (next.image(reached), next.image(accepted) | later)
        };
        Profile(self.0.iter().map(row).collect())
    }

    /// The states from which the word is accepted if it repeats for ever. Twice the word must have
    /// the same profile.
    fn accepted_from(&self) -> States {
        let states = |is_member: &dyn Fn(usize) -> bool| {
            (0..self.0.len()).filter(|it| is_member(*it)).fold(0, |all: States, it| all | 1 << it)
        };
        let cycling = states(&|state| self.0[state].1 >> state & 1 == 1);
        states(&|state| self.0[state].0 & cycling != 0)
    }
}

/// All that the letters make of the starts. None if that takes more than so many steps.
fn closure<T: Eq + Hash>(
    mut found: IndexSet<T>,
    letters: &[[Profile; 2]],
    steps: usize,
    after: impl Fn(&T, &[Profile; 2]) -> T,
) -> Option<IndexSet<T>> {
    for done in 0..steps / letters.len().max(1) {
        let Some(next) = found.get_index(done) else { return Some(found) };
        let longer: Vec<T> = letters.iter().map(|letter| after(next, letter)).collect();
        found.extend(longer);
    }
    None
}

/// None if the automaton is too large to tell.
pub fn is_invariant(table: &Table, start: usize) -> Option<bool> {
    let mut letters = Vec::new();
    for row in &table.letters {
        let once = Profile(row.iter().map(|to| (*to, to & table.accepting)).collect());
        letters.extend([[once.clone(), once.then(&once)], [once.clone(), once]]);
    }
    let steps = MAX_ROWS / (2 * table.size);
    let prefixes = closure(IndexSet::from([[1 << start; 2]]), &letters, steps, |from, letter| {
        [0, 1].map(|side| letter[side].image(from[side]))
    })?;
    let periods = closure(letters.iter().cloned().collect(), &letters, steps, |word, letter| {
        [0, 1].map(|side| word[side].then(&letter[side]))
    })?;
    let idempotents = periods.iter().filter(|pair| pair.iter().all(|it| it.then(it) == *it));
    let accepting: IndexSet<[States; 2]> =
        idempotents.map(|pair| pair.each_ref().map(Profile::accepted_from)).collect();
    let agree =
        |from: &[States; 2], to: &[States; 2]| (from[0] & to[0] == 0) == (from[1] & to[1] == 0);
    Some(prefixes.iter().all(|reached| accepting.iter().all(|good| agree(reached, good))))
}
