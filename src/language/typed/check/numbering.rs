//! Gives each choice of one step the number with which its key starts.
//!
//! Two `choose`s in different branches of a step never both run, so they share their choice if
//! they have equally many tests. Searches and proofs go through the combinations of a step's
//! choices, and would otherwise multiply those of all its branches.

use std::collections::BTreeMap;

/// By the number of tests: how many `choose`s may have run so far.
#[derive(Clone, Default)]
pub struct Passed(BTreeMap<usize, usize>);

#[derive(Default)]
pub struct Numbering {
    /// How many constructs have chosen.
    pub made: i128,
    /// By the number of tests: the numbers of the first, the second, ... `choose` that runs.
    shared: BTreeMap<usize, Vec<i128>>,
    passed: Passed,
}

impl Numbering {
    /// A number that no other construct has.
    pub fn fresh(&mut self) -> i128 {
        self.made += 1;
        self.made - 1
    }

    /// The number for a `choose` with so many tests.
    pub fn for_choose(&mut self, tests: usize) -> i128 {
        let fresh = self.fresh();
        let (numbers, passed) =
            (self.shared.entry(tests).or_default(), self.passed.0.entry(tests).or_default());
        if *passed == numbers.len() {
            numbers.push(fresh);
        }
        *passed += 1;
        numbers[*passed - 1]
    }

    /// What has been passed where the code branches.
    pub fn fork(&self) -> Passed {
        self.passed.clone()
    }

    /// Goes back to the fork for the next branch, and returns what the last one has passed.
    pub fn back_to(&mut self, fork: &Passed) -> Passed {
        std::mem::replace(&mut self.passed, fork.clone())
    }

    /// After the branches, any of them may have run.
    pub fn join(&mut self, branches: impl IntoIterator<Item = Passed>) {
        for (tests, count) in branches.into_iter().flat_map(|branch| branch.0) {
            let passed = self.passed.0.entry(tests).or_default();
            *passed = count.max(*passed);
        }
    }
}
