//! Reorders a diagram's cells, one at a time, so that the kernel's walks become shorter: Rudell's
//! sifting. A walk passes the levels from the first cell that a step touches to the last, so the
//! arcs of each level count as often as walks pass it.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::event::touches;
use super::forest::{DEAD, END, Forest};
use crate::certificate::diagram::{Diagram, Node};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Interval, Var};
use crate::search::config::diagrams::WHOLE;
use crate::search::system::System;
use crate::search::usage::Usage;

/// The place of a constant cell.
const NOWHERE: usize = usize::MAX;

/// The nodes of one level. An arc leads to the node with that index in the next.
#[derive(Default)]
struct Level {
    slot: usize,
    arcs: Vec<(i64, u32)>,
    nodes: Vec<Range<u32>>,
}

impl Level {
    fn node(&self, index: u32) -> &[(i64, u32)] {
        let range = &self.nodes[index as usize];
        &self.arcs[range.start as usize..range.end as usize]
    }

    fn push(&mut self, arcs: impl IntoIterator<Item = (i64, u32)>) {
        let start = self.arcs.len() as u32;
        self.arcs.extend(arcs);
        self.nodes.push(start..self.arcs.len() as u32);
    }
}

/// The walk for one transition.
struct Walk {
    slots: Vec<usize>,
    /// The slot of its thread's counter, and the number of that thread's locations.
    counter: Option<(usize, usize)>,
    /// The first and the last level that it touches.
    span: (usize, usize),
}

pub struct Sifter<'a> {
    system: &'a System<'a>,
    levels: Vec<Level>,
    ranges: BTreeMap<Var, Interval>,
    /// By slot: its level, the walks that touch it, and the counter that says when it is dead.
    places: Vec<usize>,
    touching: Vec<Vec<usize>>,
    masters: Vec<Option<usize>>,
    walks: Vec<Walk>,
    /// By level: its arcs times the walks that pass.
    costs: Vec<usize>,
    work: usize,
}

impl<'a> Sifter<'a> {
    /// The diagram's values must fit machine integers.
    pub fn new(system: &'a System<'a>, usage: &Usage, diagram: &Diagram) -> Sifter<'a> {
        let (graph, levels) = (&system.setting.graph, levels_of(system, diagram));
        let count = system.vars.len();
        let (mut places, mut masters) = (vec![NOWHERE; count], vec![None; count]);
        for (place, level) in levels.iter().enumerate() {
            let may_die =
                |thread: &usize| usage.dead[*thread].iter().any(|at| at.contains(&level.slot));
            let owner = usage.owner[level.slot].filter(may_die);
            places[level.slot] = place;
            masters[level.slot] = owner.map(|thread| system.slot(graph.counter(thread)));
        }
        let (mut walks, mut touching) = (Vec::new(), vec![Vec::new(); count]);
        for transition in 0..system.transitions.len() {
            // A cell that only dies costs the kernel's walk as much as one that is written.
            let slots = touches(system, usage, transition).into_iter().map(|touch| touch.slot);
            let slots = Vec::from_iter(slots.filter(|slot| places[*slot] != NOWHERE));
            let thread = graph.edges.get(transition).map(|edge| edge.from.thread);
            let counter = thread.map(|at| (system.slot(graph.counter(at)), graph.exit(at).max(1)));
            slots.iter().for_each(|slot| touching[*slot].push(walks.len()));
            walks.push(Walk { span: span(&slots, &places), slots, counter });
        }
        let (ranges, costs) = (diagram.ranges.clone(), Vec::new());
        let mut sifter =
            Sifter { system, levels, ranges, places, touching, masters, walks, costs, work: 0 };
        sifter.costs = (0..diagram.cells.len()).map(|level| sifter.cost_of(level)).collect();
        sifter
    }

    fn cost_of(&self, level: usize) -> usize {
        let weight = |walk: &Walk| match walk.counter {
            _ if level < walk.span.0 || walk.span.1 < level => 0,
            Some((slot, locations)) if self.places[slot] < level => 1 + 2 * WHOLE / locations,
            _ => WHOLE,
        };
        self.levels[level].arcs.len() * (2 * WHOLE + self.walks.iter().map(weight).sum::<usize>())
    }

    /// An estimate of the arcs that all walks pass.
    pub fn cost(&self) -> usize {
        self.costs.iter().sum::<usize>() / WHOLE
    }

    /// Sifts until little more is gained, or `limit` arcs have been moved.
    pub fn sift(&mut self, limit: usize) {
        loop {
            let before = self.cost();
            let mut slots = Vec::from_iter(self.levels[1..].iter().map(|level| level.slot));
            slots.sort_by_key(|slot| std::cmp::Reverse(self.costs[self.places[*slot]]));
            for slot in slots {
                if self.work > limit {
                    return;
                }
                self.sift_cell(slot);
            }
            if 10 * self.cost() >= 9 * before {
                return;
            }
        }
    }

    /// Moves a cell up and down while that is not much worse, and leaves it where it was best.
    fn sift_cell(&mut self, slot: usize) {
        let start = self.places[slot];
        let mut best = (self.cost(), start);
        for upwards in [true, false] {
            while self.shift(slot, upwards) {
                let (cost, place) = (self.cost(), self.places[slot]);
                if cost < best.0 {
                    best = (cost, place);
                }
                let is_new_ground = upwards || place > start;
                if is_new_ground && 4 * cost > 5 * best.0 {
                    break;
                }
            }
        }
        while self.places[slot] != best.1 && self.shift(slot, self.places[slot] > best.1) {}
    }

    /// Moves a cell by one level, if it may go there.
    fn shift(&mut self, slot: usize, upwards: bool) -> bool {
        let upper = self.places[slot] - usize::from(upwards);
        // The main thread's counter stays on top, and each counter above the cells that it kills.
        let may_swap = upper > 0
            && upper + 1 < self.levels.len()
            && self.masters[self.levels[upper + 1].slot] != Some(self.levels[upper].slot);
        if may_swap {
            self.swap(upper);
        }
        may_swap
    }

    /// Exchanges this level's cell with the next one's.
    fn swap(&mut self, level: usize) {
        let (upper, lower) = (&self.levels[level], &self.levels[level + 1]);
        let mut new_upper = Level { slot: lower.slot, ..Level::default() };
        let mut new_lower = IndexSet::<Vec<(i64, u32)>, FxBuildHasher>::default();
        let (mut paths, mut arcs) = (Vec::new(), Vec::new());
        for node in 0..upper.nodes.len() as u32 {
            paths.clear();
            for (first, middle) in upper.node(node) {
                paths.extend(lower.node(*middle).iter().map(|(second, to)| (*second, *first, *to)));
            }
            paths.sort_unstable();
            spend(Work::SiftedArc, paths.len());
            self.work += paths.len();
            new_upper.push(paths.chunk_by(|a, b| a.0 == b.0).map(|group| {
                arcs.clear();
                arcs.extend(group.iter().map(|(_, first, to)| (*first, *to)));
                let known = new_lower.get_index_of(&arcs);
                (group[0].0, known.unwrap_or_else(|| new_lower.insert_full(arcs.clone()).0) as u32)
            }));
        }
        let mut lowered = Level { slot: upper.slot, ..Level::default() };
        new_lower.into_iter().for_each(|arcs| lowered.push(arcs));
        let slots = [new_upper.slot, lowered.slot];
        (self.levels[level], self.levels[level + 1]) = (new_upper, lowered);
        (self.places[slots[0]], self.places[slots[1]]) = (level, level + 1);
        for walk in slots.iter().flat_map(|slot| &self.touching[*slot]) {
            self.walks[*walk].span = span(&self.walks[*walk].slots, &self.places);
        }
        (self.costs[level], self.costs[level + 1]) = (self.cost_of(level), self.cost_of(level + 1));
        spend(Work::SiftedArc, self.walks.len() / 8);
        self.work += self.walks.len() / 8;
    }

    pub fn diagram(&self) -> Diagram {
        let (mut forest, mut below) = (Forest::new(), vec![END]);
        for level in self.levels.iter().rev() {
            let set = |node: u32| {
                let arcs = level.node(node).iter().map(|(n, to)| (*n, below[*to as usize]));
                forest.node(&Vec::from_iter(arcs))
            };
            below = (0..level.nodes.len() as u32).map(set).collect();
        }
        let cells = self.levels.iter().map(|level| self.system.vars[level.slot]).collect();
        Diagram { ranges: self.ranges.clone(), ..forest.diagram(below[0], cells) }
    }
}

fn span(slots: &[usize], places: &[usize]) -> (usize, usize) {
    let levels = slots.iter().map(|slot| places[*slot]);
    (levels.clone().min().unwrap_or(usize::MAX), levels.max().unwrap_or(0))
}

fn levels_of(system: &System, diagram: &Diagram) -> Vec<Level> {
    let (mut levels, mut nodes) = (Vec::new(), vec![diagram.root()]);
    for cell in &diagram.cells {
        let mut level = Level { slot: system.slot(*cell), ..Level::default() };
        let (mut next, mut indices) = (Vec::new(), FxHashMap::default());
        let mut index = |node| {
            *indices.entry(node).or_insert_with(|| {
                next.push(node);
                next.len() as u32 - 1
            })
        };
        for node in nodes {
            match &diagram.nodes[node.0 as usize] {
                Node::End => {}
                Node::Any(below) => level.push([(DEAD, index(*below))]),
                Node::Arcs(arcs) => level.push(arcs.iter().map(|(n, to)| (*n as i64, index(*to)))),
            }
        }
        levels.push(level);
        nodes = next;
    }
    levels
}
