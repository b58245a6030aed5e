//! An automaton that follows each sequence of states on which a formula is false.
//!
//! It is a tableau. Its states are debts, as in the library's theory `Automata`, which checks each
//! move. It reads the truths of the atoms in the state that a step has led to.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::parts::{Part, Parts};
use crate::certificate::solver::GiveUp;
use crate::language::logic::components;

const MAX_STATES: usize = 300;
/// Of all its tables.
const MAX_LEAVES: usize = 8_000;
const MAX_OPTIONS: usize = 64;

/// The state in which the automaton has guessed wrong. The others are numbered from 1.
pub const LOST: usize = 0;

/// Some `Until`s, each with whether it is true and unmet, or false and unbroken.
pub type Debt = BTreeSet<(usize, bool)>;

/// The states that the automaton may move to. Only the truths of atoms are tested.
#[derive(Clone, PartialEq)]
pub enum Table {
    Options(Vec<usize>),
    /// The atom, and the tables for where it holds and where it does not.
    Test(usize, Box<[Table; 2]>),
}

pub struct Automaton {
    /// The debt of each state but [`LOST`].
    pub debts: IndexSet<Debt, FxBuildHasher>,
    pub first: Table,
    /// These two are indexed as the debts are.
    pub moves: Vec<Table>,
    pub levels: Vec<usize>,
    /// Where it goes if it has no option.
    pub otherwise: usize,
    /// For each colour and level: the `Until` that the states of that colour have not met.
    pub colours: Vec<Vec<Option<usize>>>,
}

fn too_large() -> GiveUp {
    GiveUp::Unsupported(
        "the automaton for this formula is too large; make a claim of each conjunct, or name fewer conditions".into(),
    )
}

impl Table {
    pub fn leaves(&self) -> Vec<&[usize]> {
        match self {
            Table::Options(options) => vec![options],
            Table::Test(_, both) => both.iter().flat_map(Table::leaves).collect(),
        }
    }
}

/// Any one of these debts is enough. None contains another.
type Options = Vec<Debt>;

enum Stop {
    /// The truth of this atom is needed.
    Ask(usize),
    TooLarge,
}

fn least(mut options: Options) -> Result<Options, Stop> {
    options.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    let mut kept: Options = Vec::new();
    for debt in options {
        if !kept.iter().any(|smaller| smaller.is_subset(&debt)) {
            kept.push(debt);
        }
    }
    if kept.len() > MAX_OPTIONS { Err(Stop::TooLarge) } else { Ok(kept) }
}

/// What parts come to in a state of which some atoms are known.
struct Reading<'a> {
    parts: &'a Parts,
    letter: &'a [Option<bool>],
    known: FxHashMap<(usize, bool), Options>,
}

type Found = Result<Options, Stop>;

impl Reading<'_> {
    /// What is owed if the part has this truth now.
    fn now(&mut self, part: usize, truth: bool) -> Found {
        if let Some(known) = self.known.get(&(part, truth)) {
            return Ok(known.clone());
        }
        let settled = |is_so: bool| Vec::from_iter(is_so.then(Debt::new));
        let carried = || Ok(vec![Debt::from([(part, truth)])]);
        let options = match self.parts.all[part] {
            Part::Condition(ref condition) => match self.parts.literal(condition) {
                Ok((atom, sign)) => {
                    settled((self.letter[atom].ok_or(Stop::Ask(atom))? == sign) == truth)
                }
                Err(constant) => settled(constant == truth),
            },
            Part::Negated(only) => self.now(only, !truth)?,
            Part::Both(left, right) => {
                let first = self.now(left, truth)?;
                join(truth, first, || self.now(right, truth))?
            }
            Part::Until(left, right) => {
                let first = self.now(right, truth)?;
                join(!truth, first, || join(truth, self.now(left, truth)?, carried))?
            }
        };
        self.known.insert((part, truth), options.clone());
        Ok(options)
    }
}

/// The conjunction or the disjunction. The second operand is not looked at if the first decides.
fn join(is_conjunction: bool, first: Options, second: impl FnOnce() -> Found) -> Found {
    match is_conjunction {
        true if first.is_empty() => Ok(first),
        false if first.iter().any(Debt::is_empty) => Ok(first),
        true => {
            let second = second()?;
            let pairs = first.iter().flat_map(|a| second.iter().map(move |b| a | b));
            let is_possible =
                |debt: &Debt| debt.iter().all(|(part, sign)| !debt.contains(&(*part, !sign)));
            least(pairs.filter(is_possible).collect())
        }
        false => least([first, second()?].concat()),
    }
}

struct Builder<'a> {
    parts: &'a Parts,
    debts: IndexSet<Debt, FxBuildHasher>,
    leaves: usize,
}

impl Builder<'_> {
    /// The table for a state in which the parts have these truths.
    fn table(&mut self, owed: &Debt, letter: &mut [Option<bool>]) -> Result<Table, GiveUp> {
        let mut reading = Reading { parts: self.parts, letter, known: FxHashMap::default() };
        let all = owed.iter().try_fold(vec![Debt::new()], |so_far, (part, truth)| {
            join(true, so_far, || reading.now(*part, *truth))
        });
        match all {
            Ok(options) => {
                let states = options.into_iter().map(|debt| self.debts.insert_full(debt).0 + 1);
                let table = Table::Options(states.collect());
                self.leaves += 1;
                let is_small = self.debts.len() <= MAX_STATES && self.leaves <= MAX_LEAVES;
                is_small.then_some(table).ok_or_else(too_large)
            }
            Err(Stop::TooLarge) => Err(too_large()),
            Err(Stop::Ask(atom)) => {
                letter[atom] = Some(true);
                let then = self.table(owed, letter)?;
                letter[atom] = Some(false);
                let otherwise = self.table(owed, letter)?;
                letter[atom] = None;
                Ok(if then == otherwise {
                    then
                } else {
                    Table::Test(atom, [then, otherwise].into())
                })
            }
        }
    }
}

impl Automaton {
    /// For the formula that is the part `root`.
    pub fn new(parts: &Parts, root: usize) -> Result<Automaton, GiveUp> {
        let mut builder = Builder { parts, debts: IndexSet::default(), leaves: 0 };
        let letter = &mut vec![None; parts.atoms.len()];
        let first = builder.table(&Debt::from([(root, false)]), letter)?;
        let mut moves = Vec::new();
        while let Some(debt) = builder.debts.get_index(moves.len()).cloned() {
            moves.push(builder.table(&debt, letter)?);
        }
        let arcs = moves.iter().enumerate().flat_map(|(from, table)| {
            table.leaves().concat().into_iter().map(move |to| (from, to - 1))
        });
        let levels = components(moves.len(), arcs);
        let (debts, colours) = (builder.debts, Vec::new());
        let mut automaton = Automaton { debts, first, moves, levels, otherwise: LOST, colours };
        automaton.colour();
        if parts.untils(root, false).all(|(_, sign)| sign) {
            automaton.otherwise = automaton.waiting(parts, root).unwrap_or(LOST);
        }
        Ok(automaton)
    }

    pub fn states(&self) -> impl Iterator<Item = usize> + use<> {
        1..=self.debts.len()
    }

    /// The state that owes nothing, as the formula is false whatever follows.
    pub fn paid(&self) -> Option<usize> {
        self.debts.get_index_of(&Debt::new()).map(|at| at + 1)
    }

    /// The states without this colour. A refutation meets them again and again, for each colour.
    pub fn lacking(&self, colour: usize) -> Vec<usize> {
        let has = |state: usize| {
            let until = self.colours[colour][self.levels[state - 1]];
            until.is_some_and(|until| self.debts[state - 1].contains(&(until, true)))
        };
        self.states().filter(|state| !has(*state)).collect()
    }

    /// Whether only a finite computation can be needed to refute the formula.
    pub fn is_for_safety(&self) -> bool {
        self.colours.len() == 1 && self.lacking(0) == Vec::from_iter(self.paid())
    }

    /// Within a level, an `Until` needs no colour if another is unmet wherever it is.
    fn colour(&mut self) {
        let mut by_level = Vec::new();
        for level in 0..self.levels.iter().max().map_or(0, |most| most + 1) {
            let debts =
                || self.debts.iter().zip(&self.levels).filter(|it| *it.1 == level).map(|it| it.0);
            let owing = |until: usize| debts().filter(move |debt| debt.contains(&(until, true)));
            let all = BTreeSet::from_iter(debts().flatten().filter(|it| it.1).map(|it| it.0));
            let mut needed = Vec::from_iter(all);
            for until in needed.clone() {
                let covers = |other: &usize| {
                    *other != until && owing(until).all(|it| it.contains(&(*other, true)))
                };
                if needed.iter().any(covers) {
                    needed.retain(|other| *other != until);
                }
            }
            by_level.push(needed);
        }
        let count = by_level.iter().map(Vec::len).max().unwrap_or(0).max(1);
        let of_colour =
            |colour| by_level.iter().map(|all| all.get(colour).or(all.last()).copied()).collect();
        self.colours = (0..count).map(of_colour).collect();
    }

    /// For a formula `always F`, the state that waits for `F` to fail. It is right at any time, so
    /// a wrong guess can go back to it, which saves a copy of the program's states.
    fn waiting(&self, parts: &Parts, root: usize) -> Option<usize> {
        match parts.all[root] {
            Part::Both(left, right) => self.waiting(parts, left).or(self.waiting(parts, right)),
            Part::Negated(until) => {
                let Part::Until(left, _) = parts.all[until] else { return None };
                let is_free = matches!(&parts.all[left], Part::Condition(it) if it.is_true());
                let at = self.debts.get_index_of(&Debt::from([(until, true)]))?;
                is_free.then_some(at + 1)
            }
            _ => None,
        }
    }
}
