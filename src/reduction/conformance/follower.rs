//! Runs a deterministic monitor beside a program, and notes the moves that it needs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::certificate::solver::GiveUp;
use crate::language::logic::Value;
use crate::search::Observed;
use crate::system::model::Stmt;
use crate::system::semantics::Trace;

/// What a state shows: the values of some cells.
pub type Letter = Vec<Value>;

/// A monitor. Its states are numbered from 1, and None says that it cannot follow.
pub trait Follower {
    fn start(&mut self, outset: &Letter) -> Result<Option<usize>, GiveUp>;

    fn after(&mut self, state: usize, letter: &Letter) -> Result<Option<usize>, GiveUp>;

    /// Whether the program may finish while the monitor is in this state.
    fn may_finish(&self, state: usize) -> bool;

    /// Whether it stays in this state whatever comes, and lets the program finish.
    fn is_settled(&self, _state: usize) -> bool {
        false
    }
}

/// The part of a monitor that some computation of the program uses.
#[derive(Default)]
pub struct Tables {
    pub letters: Vec<Letter>,
    /// The states for these have the lowest numbers.
    pub starts: BTreeMap<Letter, usize>,
    /// By state and index of the letter.
    pub moves: BTreeMap<(usize, usize), usize>,
    /// By statement and index of the letter: the states in which it shows that.
    sites: FxHashMap<usize, BTreeMap<usize, BTreeSet<usize>>>,
    /// The states in which the program can finish.
    pub finishing: BTreeSet<usize>,
    pub settled: BTreeSet<usize>,
}

fn address(statement: &Stmt) -> usize {
    Arc::as_ptr(&statement.kind).addr()
}

impl Tables {
    /// The letters that a statement of the program shows, each with the states before it.
    pub fn shown_by(&self, statement: &Stmt) -> Option<&BTreeMap<usize, BTreeSet<usize>>> {
        self.sites.get(&address(statement))
    }
}

pub enum Followed {
    Always(Tables),
    Until(Lost),
}

/// A computation whose last letter the monitor cannot follow, or that finishes too early for it.
pub struct Lost {
    pub trace: Trace,
    pub has_finished: bool,
}

/// How a pair of states was first reached.
#[derive(Clone, Copy)]
enum Origin {
    /// With the index of the start.
    Start(usize),
    /// With the index of the pair before it, and that of the passage.
    Passage(usize, usize),
}

type Pairs = IndexMap<(usize, usize), Origin, FxBuildHasher>;

fn lost(program: &mut Observed, pairs: &Pairs, mut last: Origin) -> Result<Trace, GiveUp> {
    let mut passages = Vec::new();
    loop {
        match last {
            Origin::Start(start) => {
                passages.reverse();
                return program.trace(start, &passages);
            }
            Origin::Passage(before, passage) => {
                passages.push(passage);
                last = pairs[before];
            }
        }
    }
}

/// Explores the pairs of a state of the program and one of the monitor, breadth first.
pub fn follow(program: &mut Observed, monitor: &mut dyn Follower) -> Result<Followed, GiveUp> {
    let (mut tables, mut pairs) = (Tables::default(), Pairs::default());
    let until = |trace, has_finished| Followed::Until(Lost { trace, has_finished });
    for (index, (state, outset)) in program.starts().into_iter().enumerate() {
        let Some(first) = monitor.start(&outset)? else {
            return Ok(until(lost(program, &pairs, Origin::Start(index))?, false));
        };
        tables.starts.insert(outset, first);
        pairs.entry((state, first)).or_insert(Origin::Start(index));
    }
    let mut at = 0;
    while let Some((&(state, now), &origin)) = pairs.get_index(at) {
        at += 1;
        if monitor.is_settled(now) {
            tables.settled.insert(now);
            tables.finishing.insert(now);
            continue;
        }
        if program.has_finished(state) {
            if !monitor.may_finish(now) {
                return Ok(until(lost(program, &pairs, origin)?, true));
            }
            tables.finishing.insert(now);
        }
        for (index, passage) in program.passages(state)?.iter().enumerate() {
            let (origin, mut next) = (Origin::Passage(at - 1, index), now);
            if let (Some(edge), Some(letter)) = (passage.edge, passage.letter) {
                next = match tables.moves.get(&(now, letter)) {
                    Some(known) => *known,
                    None => match monitor.after(now, &program.letters[letter])? {
                        Some(next) => *tables.moves.entry((now, letter)).or_insert(next),
                        None => return Ok(until(lost(program, &pairs, origin)?, false)),
                    },
                };
                let site = tables.sites.entry(address(program.statement(edge))).or_default();
                site.entry(letter).or_default().insert(now);
            }
            if let Entry::Vacant(new) = pairs.entry((passage.to, next)) {
                new.insert(origin);
            }
        }
    }
    tables.letters = program.letters.iter().cloned().collect();
    Ok(Followed::Always(tables))
}
