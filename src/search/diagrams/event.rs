//! A transition as the few cells that it touches see it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::forest::DEAD;
use crate::language::logic::{Expr, Value, Var};
use crate::search::config::MAX_COMBINATIONS;
use crate::search::system::{Inputs, System};
use crate::search::usage::Usage;

/// How a transition touches a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Touch {
    pub slot: usize,
    /// Whether the guard reads it, and whether a stored value does.
    tests: bool,
    reads: bool,
    pub writes: bool,
    /// The cell is dead afterwards.
    pub kills: bool,
}

/// The cells that a transition touches, in the order of their slots. The main thread's counter is
/// left out: every edge reads it, and it is dealt with before all others.
pub fn touches(system: &System, usage: &Usage, transition: usize) -> Vec<Touch> {
    let (graph, step) = (&system.setting.graph, &system.transitions[transition]);
    let mut all = std::collections::BTreeMap::<usize, Touch>::new();
    let mut touch = |slot: usize, change: &dyn Fn(&mut Touch)| {
        change(all.entry(slot).or_insert(Touch { slot, ..Touch::default() }))
    };
    let is_cell = |var: &Var| !var.is_input();
    for var in step.guard.vars().into_iter().filter(is_cell) {
        touch(system.slot(var), &|touch| touch.tests = true);
    }
    for var in Expr::vars_of(step.updates.values()).into_iter().filter(is_cell) {
        touch(system.slot(var), &|touch| touch.reads = true);
    }
    for var in step.updates.keys() {
        touch(system.slot(*var), &|touch| touch.writes = true);
    }
    if let Some(edge) = graph.edges.get(transition) {
        for slot in usage.dying(transition, edge) {
            touch(slot, &|touch| (touch.writes, touch.kills) = (true, true));
        }
    }
    all.remove(&system.slot(graph.counter(0)));
    all.into_values().collect()
}

/// A list of values that is known by a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct List(u32);

#[derive(Default)]
pub struct Lists(IndexSet<(List, i64), FxBuildHasher>);

impl Lists {
    pub const EMPTY: List = List(u32::MAX);

    pub fn push(&mut self, list: List, value: i64) -> List {
        List(self.0.insert_full((list, value)).0 as u32)
    }

    /// The list without its last value, and that value.
    pub fn pop(&self, list: List) -> (List, i64) {
        self.0[list.0 as usize]
    }
}

/// What an event knows of the cells above some level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Seen {
    /// The index of what is left of the guard. Few are distinct even if it reads many cells.
    guard: u32,
    /// The values that its stores read.
    read: List,
}

impl Seen {
    pub const NOTHING: Seen = Seen { guard: 0, read: Lists::EMPTY };
}

pub struct Event {
    transition: usize,
    /// With their levels, from the top down.
    pub touches: Vec<(usize, Touch)>,
    guards: IndexSet<Expr, FxBuildHasher>,
    /// By a guard, a touch and its cell's value: what is left, unless that is false.
    remainders: FxHashMap<(u32, usize, i64), Option<u32>>,
    inputs: Vec<Inputs>,
    /// By all that it has seen: the values that it may write.
    pub effects: FxHashMap<Seen, Box<[List]>>,
}

impl Event {
    /// `levels` are by slot. None if the transition's inputs are too many to try.
    pub fn new(
        system: &System,
        usage: &Usage,
        transition: usize,
        levels: &[usize],
    ) -> Option<Event> {
        let placed = |touch: Touch| (levels[touch.slot], touch);
        let mut touches: Vec<_> =
            touches(system, usage, transition).into_iter().map(placed).collect();
        touches.sort_by_key(|(level, _)| *level);
        let inputs = system.all_inputs(transition, MAX_COMBINATIONS)?;
        // It is only fired in the phases in which the main thread lets it.
        let (graph, guard) = (&system.setting.graph, &system.transitions[transition].guard);
        let is_about_main = |part: &Expr| part.vars().contains(&graph.counter(0));
        let guard = Expr::and(guard.conjuncts().into_iter().filter(|part| !is_about_main(part)));
        let (remainders, effects) = Default::default();
        let guards = IndexSet::from_iter([guard]);
        Some(Event { transition, touches, guards, remainders, inputs, effects })
    }

    /// Takes in the value of the cell of the touch with this index. None if the guard then fails.
    pub fn see(
        &mut self,
        system: &System,
        mut seen: Seen,
        (index, value): (usize, i64),
        lists: &mut Lists,
    ) -> Option<Seen> {
        let (touch, value) = (self.touches[index].1, if value == DEAD { 0 } else { value });
        if touch.tests {
            let (cell, guards) = (system.vars[touch.slot], &mut self.guards);
            seen.guard =
                (*self.remainders.entry((seen.guard, index, value)).or_insert_with(|| {
                    let given = |var: Var| {
                        (var == cell).then(|| Value::of_number(var.sort, value.into()).to_expr())
                    };
                    let rest = guards[seen.guard as usize].substitute(&given).simplified();
                    (!rest.is_false()).then(|| guards.insert_full(rest).0 as u32)
                }))?;
        }
        if touch.reads {
            seen.read = lists.push(seen.read, value);
        }
        Some(seen)
    }

    /// About the cost of [`Event::effect`].
    pub fn work(&self) -> usize {
        self.inputs.len() * (2 + self.touches.len())
    }

    /// What it may write once it has seen all its cells. `state` is
    /// room for a value by slot. None if a value leaves machine integers.
    pub fn effect(
        &self,
        system: &System,
        Seen { guard, mut read }: Seen,
        lists: &mut Lists,
        state: &mut [i64],
    ) -> Option<Box<[List]>> {
        for (_, touch) in self.touches.iter().rev().filter(|(_, touch)| touch.reads) {
            (read, state[touch.slot]) = lists.pop(read);
        }
        let (step, mut effects) = (&system.transitions[self.transition], Vec::new());
        for inputs in &self.inputs {
            let value = |var: Var| match step.inputs.binary_search(&var) {
                Ok(index) => inputs[index].clone(),
                Err(_) => Value::of_number(var.sort, state[system.slot(var)].into()),
            };
            if !self.guards[guard as usize].holds(&value).ok()? {
                continue;
            }
            let mut written = Lists::EMPTY;
            for (_, touch) in self.touches.iter().filter(|(_, touch)| touch.writes) {
                let new = match touch.kills {
                    true => DEAD,
                    false => {
                        let new = step.updates[&system.vars[touch.slot]].eval(&value).ok()?;
                        i64::try_from(new.number()).ok().filter(|new| *new != DEAD)?
                    }
                };
                written = lists.push(written, new);
            }
            effects.push(written);
        }
        effects.sort_unstable();
        effects.dedup();
        Some(effects.into())
    }
}
