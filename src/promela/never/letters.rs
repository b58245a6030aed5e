//! The moves of a never claim for each *letter*: a way in which its tests can turn out together.

use std::collections::BTreeSet;

use super::{Buchi, MATCHED};
use crate::promela::analyse::facts::Facts;
use crate::promela::formula::unnegated;
use crate::promela::tree::{Expr, Op, Spec};

/// Each combination of so many tests is listed.
const MAX_ATOMS: usize = 12;

/// A set of states, with a bit for each.
pub type States = u64;

pub struct Table {
    /// For each letter and each state, where the claim can go. No two letters are alike.
    pub letters: BTreeSet<Vec<States>>,
    pub accepting: States,
    pub size: usize,
}

pub fn members(mut states: States) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (states != 0).then(|| states.trailing_zeros() as usize);
        states &= states.wrapping_sub(1);
        first
    })
}

/// The plainest spelling of a test, and whether that says the same or the opposite.
fn normal(test: &Expr) -> (Expr, bool) {
    let Expr::Binary(op, both) = test else { return (test.clone(), true) };
    let [left, right] = (**both).clone();
    match op {
        Op::Eq | Op::Ne if right.value() == Some(0) => (left, *op == Op::Ne),
        Op::Ne => (Expr::binary(Op::Eq, left, right), false),
        Op::Ge => (Expr::binary(Op::Lt, left, right), false),
        Op::Gt => (Expr::binary(Op::Lt, right, left), true),
        Op::Le => (Expr::binary(Op::Lt, right, left), false),
        _ => (test.clone(), true),
    }
}

/// Adds the tests of which this one is made. Unless `is_split`, it counts as one.
fn add_atoms(test: &Expr, is_split: bool, atoms: &mut Vec<Expr>) {
    match unnegated(test) {
        Expr::Binary(Op::And | Op::Or, both) if is_split => {
            both.iter().for_each(|part| add_atoms(part, is_split, atoms));
        }
        test if test.value().is_some() => {}
        test => atoms.extend(Some(normal(test).0).filter(|atom| !atoms.contains(atom))),
    }
}

/// The letter has a bit for each atom.
fn holds(test: &Expr, atoms: &[Expr], letter: usize) -> bool {
    let (atom, is_same) = normal(test);
    match (atoms.iter().position(|known| *known == atom), test) {
        (Some(number), _) => (letter >> number & 1 == 1) == is_same,
        (None, Expr::Not(operand)) => !holds(operand, atoms, letter),
        (None, Expr::Binary(Op::And, both)) => both.iter().all(|it| holds(it, atoms, letter)),
        (None, Expr::Binary(Op::Or, both)) => both.iter().any(|it| holds(it, atoms, letter)),
        (None, constant) => constant.value() != Some(0),
    }
}

/// False only if the ranges show that no state has this letter, as with `x == 1` and `x > 2`.
fn is_possible(spec: &Spec, atoms: &[Expr], letter: usize) -> bool {
    let outcomes = atoms.iter().enumerate().map(|(number, atom)| (atom, letter >> number & 1 == 1));
    let mut twice = outcomes.clone().chain(outcomes);
    twice.try_fold(Facts::default(), |facts, (atom, is)| facts.assuming(spec, atom, is)).is_some()
}

impl Table {
    /// `tests` are all that the claim evaluates. None if they are too many.
    pub fn new(spec: &Spec, claim: &Buchi, tests: &[&Expr]) -> Option<Table> {
        let atoms = |is_split: bool| {
            let mut atoms = Vec::new();
            tests.iter().for_each(|test| add_atoms(test, is_split, &mut atoms));
            Some(atoms).filter(|atoms| atoms.len() <= MAX_ATOMS)
        };
        let atoms = atoms(true).or_else(|| atoms(false))?;
        let row = |letter: usize| {
            let targets = claim.states.iter().map(|state| {
                let taken = state.moves.iter().filter(|(test, _)| holds(test, &atoms, letter));
                taken.fold(0, |targets, (_, to)| targets | 1 << to)
            });
            targets.collect()
        };
        let letters = (0..1 << atoms.len()).filter(|letter| is_possible(spec, &atoms, *letter));
        let accepting = claim.states.iter().enumerate().filter(|(_, state)| state.is_accepting);
        Some(Table {
            letters: letters.map(row).collect(),
            accepting: accepting.fold(0, |states, (number, _)| states | 1 << number),
            size: claim.states.len(),
        })
    }

    /// Whether the state can move into the set, whatever the letter.
    pub fn always_reaches(&self, state: usize, targets: States) -> bool {
        self.letters.iter().all(|row| row[state] & targets != 0)
    }

    /// Replaces the states that plainly accept whatever follows by [`MATCHED`], and returns them.
    pub fn skip_to_match(&mut self) -> States {
        let mut doomed: States = 1 << MATCHED;
        let is_next = |state: usize, doomed: States| {
            let staying = self.accepting & 1 << state;
            doomed >> state & 1 == 0 && self.always_reaches(state, doomed | staying)
        };
        while let Some(state) = (0..self.size).find(|state| is_next(*state, doomed)) {
            doomed |= 1 << state;
        }
        let replaced =
            |targets: &States| targets & !doomed | States::from(targets & doomed != 0) << MATCHED;
        self.letters = self.letters.iter().map(|row| row.iter().map(replaced).collect()).collect();
        doomed
    }
}
