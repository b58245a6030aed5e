//! The memory models as docs/memory.md words them, with buffers that are lists.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::program::{Place, Program, Statement, Term};

/// `x`, `y`, `a[0]` and `a[1]`, and then the locals of each thread.
pub type Valuation = Vec<u8>;

/// Each with its address and its value.
type Stores = Vec<(usize, u8)>;

/// What claims can see of a program.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Behaviour {
    pub reached: BTreeSet<Valuation>,
    pub finals: BTreeSet<Valuation>,
    pub stuck: BTreeSet<Valuation>,
}

const SHARED: usize = 4;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Thread {
    next: usize,
    /// The branch that it has taken, if the statement is an `if`.
    branch: Option<usize>,
    /// What the statement has read so far.
    reads: Vec<u8>,
    /// The stores that the last statement has still to make, by index into the valuation.
    stores: VecDeque<(usize, u8)>,
    buffer: Vec<(usize, u8)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct World {
    values: Valuation,
    threads: Vec<Thread>,
}

/// Evaluates from the start, with the reads that have been made. The error is the next cell to read.
struct Evaluation<'a> {
    values: &'a [u8],
    thread: usize,
    /// None within an atomic step, which reads memory as it goes.
    reads: Option<std::slice::Iter<'a, u8>>,
}

impl Evaluation<'_> {
    fn index(&mut self, place: &Place) -> Result<usize, usize> {
        Ok(match place {
            Place::Local(number) => SHARED + 2 * self.thread + number,
            Place::Scalar(number) => *number,
            Place::Cell(index) => 2 + usize::from(self.value(index)? % 2),
        })
    }

    fn read(&mut self, index: usize) -> Result<u8, usize> {
        match &mut self.reads {
            Some(reads) if index < SHARED => reads.next().copied().ok_or(index),
            _ => Ok(self.values[index]),
        }
    }

    fn value(&mut self, term: &Term) -> Result<u8, usize> {
        Ok(match term {
            Term::Number(number) => *number,
            Term::Read(place) => self.index(place).and_then(|index| self.read(index))?,
            Term::Conditional(parts) => {
                let holds = self.value(&parts[0])? == 1;
                self.value(&parts[if holds { 1 } else { 2 }])?
            }
            Term::Exists(value) => {
                u8::from(self.read(2)? == self.value(value)? || self.read(3)? == self.value(value)?)
            }
            Term::Binary(operator, parts) => match (*operator, self.value(&parts[0])?) {
                ("&&", 0) => 0,
                ("||", 1) | ("==>", 0) => 1,
                ("&&" | "||" | "==>", _) => self.value(&parts[1])?,
                ("+", left) => (left + self.value(&parts[1])?) % 3,
                ("min", left) => left.min(self.value(&parts[1])?),
                ("==", left) => u8::from(left == self.value(&parts[1])?),
                (">", left) => u8::from(left > self.value(&parts[1])?),
                (">=", left) => u8::from(left >= self.value(&parts[1])?),
                (_, left) => u8::from(left < self.value(&parts[1])?),
            },
        })
    }

    /// The stores of a statement, or the branch of an `if`.
    fn outcome(&mut self, statement: &Statement) -> Result<(Stores, Option<usize>), usize> {
        let mut stores = Vec::new();
        match statement {
            Statement::Assign(all) => {
                for (place, value) in all {
                    stores.push((self.index(place)?, self.value(value)?));
                }
            }
            Statement::Fill([first, second]) => {
                stores = vec![(2, self.value(first)?), (3, self.value(second)?)]
            }
            Statement::Atomic(place, value) => {
                stores.push((self.index(place)?, self.value(value)?))
            }
            Statement::Swap(local, scalar, value) => {
                stores = vec![
                    (self.index(&Place::Local(*local))?, self.read(*scalar)?),
                    (*scalar, *value),
                ];
            }
            Statement::If(test, _) => {
                return Ok((stores, Some(usize::from(self.value(test)? == 0))));
            }
            Statement::Wait(..) | Statement::Fence => {}
        }
        Ok((stores, None))
    }
}

impl World {
    fn seen_by(&self, thread: usize, cell: usize) -> u8 {
        let own = self.threads[thread].buffer.iter().rfind(|(written, _)| *written == cell);
        own.map_or(self.values[cell], |(_, value)| *value)
    }

    /// None if the thread has finished or is blocked.
    fn step(&self, program: &Program, number: usize, model: &str) -> Option<World> {
        let (mut next, thread) = (self.clone(), &self.threads[number]);
        let after = &mut next.threads[number];
        if let Some((index, value)) = after.stores.pop_front() {
            match index < SHARED && model != "sc" {
                true => after.buffer.push((index, value)),
                false => next.values[index] = value,
            }
            return Some(next);
        }
        let statement = match (program.0[number].get(thread.next)?, thread.branch) {
            (Statement::If(_, both), Some(branch)) => &both[branch],
            (statement, _) => statement,
        };
        let is_locked =
            matches!(statement, Statement::Atomic(..) | Statement::Swap(..) | Statement::Fence);
        let waits =
            matches!(statement, Statement::Wait(cell, it) if self.seen_by(number, *cell) == *it);
        if waits || is_locked && !thread.buffer.is_empty() {
            return None;
        }
        let reads = (!is_locked).then(|| thread.reads.iter());
        match (Evaluation { values: &self.values, thread: number, reads }).outcome(statement) {
            Err(cell) => after.reads.push(self.seen_by(number, cell)),
            Ok((stores, branch)) => {
                (after.branch, after.reads) = (branch, Vec::new());
                after.next += usize::from(branch.is_none());
                match is_locked {
                    true => {
                        stores.into_iter().for_each(|(index, value)| next.values[index] = value)
                    }
                    false => after.stores = stores.into(),
                }
            }
        }
        Some(next)
    }

    fn drains(&self, number: usize, model: &str) -> Vec<World> {
        let buffer = &self.threads[number].buffer;
        let may_leave = |slot: &usize| {
            *slot == 0 || model == "pso" && buffer[..*slot].iter().all(|it| it.0 != buffer[*slot].0)
        };
        let drain = |slot: usize| {
            let mut next = self.clone();
            let (cell, value) = next.threads[number].buffer.remove(slot);
            next.values[cell] = value;
            next
        };
        (0..buffer.len()).filter(may_leave).map(drain).collect()
    }
}

/// With the length of the longest buffer. None if there are more than `limit` states.
pub fn behaviour(program: &Program, model: &str, limit: usize) -> Option<(Behaviour, usize)> {
    let count = program.0.len();
    let start =
        World { values: vec![0; SHARED + 2 * count], threads: vec![Thread::default(); count] };
    let (mut seen, mut pending) = (FxHashSet::from_iter([start.clone()]), vec![start]);
    let (mut found, mut longest) = (Behaviour::default(), 0);
    while let Some(world) = pending.pop().filter(|_| seen.len() <= limit) {
        let moves = |number| {
            world.drains(number, model).into_iter().chain(world.step(program, number, model))
        };
        let successors = Vec::from_iter((0..count).flat_map(moves));
        found.reached.insert(world.values.clone());
        longest = world.threads.iter().map(|it| it.buffer.len()).fold(longest, usize::max);
        if successors.is_empty() {
            let has_ended =
                world.threads.iter().zip(&program.0).all(|(it, code)| it.next == code.len());
            if has_ended { &mut found.finals } else { &mut found.stuck }.insert(world.values);
        }
        pending.extend(successors.into_iter().filter(|next| seen.insert(next.clone())));
    }
    (seen.len() <= limit).then_some((found, longest))
}
