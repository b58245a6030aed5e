//! The monitor for a refutation. It watches the second program, and keeps how far a walk beside one
//! computation of the first may have come.

use indexmap::IndexSet;

use super::relation::Relation;
use crate::certificate::solver::GiveUp;
use crate::reduction::conformance::follower::{Follower, Letter};

pub struct Progress<'a> {
    relation: &'a Relation,
    /// What the first program has shown, the latest first.
    pub shown: Vec<Letter>,
    /// Unless it has finished, no walk may come to its end at all.
    pub has_finished: bool,
    /// A flag for each tail of `shown`. The first of these is from before the start.
    pub flags: IndexSet<Vec<bool>>,
}

impl<'a> Progress<'a> {
    pub fn new(relation: &'a Relation, shown: Vec<Letter>, has_finished: bool) -> Progress<'a> {
        let before = (0..=shown.len()).map(|at| at == shown.len()).collect();
        Progress { relation, shown, has_finished, flags: IndexSet::from([before]) }
    }
}

impl Follower for Progress<'_> {
    fn start(&mut self, outset: &Letter) -> Result<Option<usize>, GiveUp> {
        self.after(0, outset)
    }

    fn after(&mut self, state: usize, letter: &Letter) -> Result<Option<usize>, GiveUp> {
        let (before, mut after) = (&self.flags[state], vec![false; self.shown.len() + 1]);
        for (at, shown) in self.shown.iter().enumerate().rev() {
            let is_near = before[at] || before[at + 1] || after[at + 1];
            after[at] = is_near && self.relation.joins(shown, letter)?;
        }
        Ok((self.has_finished || !after[0]).then(|| self.flags.insert_full(after).0))
    }

    fn may_finish(&self, state: usize) -> bool {
        !self.flags[state][0]
    }

    fn is_settled(&self, state: usize) -> bool {
        !self.flags[state].contains(&true)
    }
}
