//! Ordered binary decision diagrams.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::language::logic::meter::{Work, spend};

/// The results that are remembered, and the operations that are done, before giving up.
const MAX_REMEMBERED: usize = 1 << 21;
const MAX_WORK: usize = 12_000_000;

/// A function of the bits. Equal functions have the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function(u32);

pub const NO: Function = Function(0);
pub const YES: Function = Function(1);

/// A bit's place in the order.
pub type Level = u32;

/// The level, and the function where that bit is clear and where it is set.
type Node = (Level, Function, Function);

pub struct Diagrams {
    nodes: IndexSet<Node, FxBuildHasher>,
    choices: FxHashMap<[Function; 3], Function>,
    work: usize,
}

impl Diagrams {
    pub fn new() -> Diagrams {
        let nodes = [NO, YES].map(|leaf| (Level::MAX, leaf, leaf)).into_iter().collect();
        Diagrams { nodes, choices: FxHashMap::default(), work: 0 }
    }

    /// From then on no result means anything.
    pub fn is_exhausted(&self) -> bool {
        self.work > MAX_WORK
    }

    /// Counts one operation, and says whether to go on.
    fn spend(&mut self) -> bool {
        spend(Work::Arc, 1);
        self.work += 1;
        !self.is_exhausted()
    }

    fn node(&mut self, level: Level, clear: Function, set: Function) -> Function {
        if clear == set {
            return clear;
        }
        Function(self.nodes.insert_full((level, clear, set)).0 as u32)
    }

    fn level(&self, f: Function) -> Level {
        self.nodes[f.0 as usize].0
    }

    /// The function where the bit is clear, and where it is set. It reads no earlier bit.
    fn sides(&self, f: Function, level: Level) -> [Function; 2] {
        let (own, clear, set) = self.nodes[f.0 as usize];
        if own == level { [clear, set] } else { [f, f] }
    }

    pub fn bit(&mut self, level: Level) -> Function {
        self.node(level, NO, YES)
    }

    pub fn choose(&mut self, test: Function, then: Function, otherwise: Function) -> Function {
        match (test, then, otherwise) {
            (YES, ..) => return then,
            (NO, ..) => return otherwise,
            (_, YES, NO) => return test,
            _ if then == otherwise => return then,
            _ => {}
        }
        let all = [test, then, otherwise];
        if let Some(known) = self.choices.get(&all) {
            return *known;
        }
        if !self.spend() {
            return NO;
        }
        let level = self.level(test).min(self.level(then)).min(self.level(otherwise));
        let [a, b, c] = all.map(|f| self.sides(f, level));
        let [clear, set] = [0, 1].map(|side| self.choose(a[side], b[side], c[side]));
        let result = self.node(level, clear, set);
        if self.choices.len() == MAX_REMEMBERED {
            self.choices.clear();
        }
        self.choices.insert(all, result);
        result
    }

    pub fn not(&mut self, f: Function) -> Function {
        self.choose(f, NO, YES)
    }

    pub fn and(&mut self, f: Function, g: Function) -> Function {
        self.choose(f, g, NO)
    }

    pub fn or(&mut self, f: Function, g: Function) -> Function {
        self.choose(f, YES, g)
    }

    pub fn same(&mut self, f: Function, g: Function) -> Function {
        let other = self.not(g);
        self.choose(f, g, other)
    }

    /// Both functions hold for some values of the hidden bits.
    pub fn some(&mut self, both: [Function; 2], is_hidden: &impl Fn(Level) -> bool) -> Function {
        self.some_with(both, is_hidden, &mut FxHashMap::default())
    }

    fn some_with(
        &mut self,
        both: [Function; 2],
        is_hidden: &impl Fn(Level) -> bool,
        known: &mut FxHashMap<[Function; 2], Function>,
    ) -> Function {
        if both == [YES, YES] {
            return YES;
        }
        if let Some(result) = known.get(&both) {
            return *result;
        }
        if both.contains(&NO) || !self.spend() {
            return NO;
        }
        let level = self.level(both[0]).min(self.level(both[1]));
        let [f, g] = both.map(|f| self.sides(f, level));
        let [clear, set] = [0, 1].map(|side| self.some_with([f[side], g[side]], is_hidden, known));
        let result =
            if is_hidden(level) { self.or(clear, set) } else { self.node(level, clear, set) };
        known.insert(both, result);
        result
    }

    /// The function that reads other bits in place of its own.
    pub fn moved(&mut self, f: Function, to: &impl Fn(Level) -> Level) -> Function {
        self.moved_with(f, to, &mut FxHashMap::from_iter([(NO, NO), (YES, YES)]))
    }

    fn moved_with(
        &mut self,
        f: Function,
        to: &impl Fn(Level) -> Level,
        known: &mut FxHashMap<Function, Function>,
    ) -> Function {
        if let Some(result) = known.get(&f) {
            return *result;
        }
        if !self.spend() {
            return NO;
        }
        let level = self.level(f);
        let [clear, set] = self.sides(f, level).map(|side| self.moved_with(side, to, known));
        let bit = self.bit(to(level));
        let result = self.choose(bit, set, clear);
        known.insert(f, result);
        result
    }

    /// The bits that are set in the least example of a function that has one.
    pub fn example(&self, mut f: Function) -> Vec<Level> {
        let mut levels = Vec::new();
        while f != YES && f != NO {
            let (level, clear, set) = self.nodes[f.0 as usize];
            levels.extend((clear == NO).then_some(level));
            f = if clear == NO { set } else { clear };
        }
        levels
    }
}
