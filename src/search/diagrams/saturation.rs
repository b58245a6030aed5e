//! The reachable states as a diagram, without listing them: saturation, after Ciardo, Lüttgen and
//! Siminiceanu. A node is saturated if no event that touches only its level and lower ones leads
//! out of it. Nodes are saturated from the bottom up, so few are built that the result lacks.
//!
//! The main thread's counter stands above all levels. Each of its locations is a *phase*, with its
//! own states and events.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::event::{Event, List, Lists, Seen};
use super::forest::{Arcs, END, Forest, Set};
use crate::certificate::diagram::Diagram;
use crate::certificate::solver::{GiveUp, Limit};
use crate::language::logic::Var;
use crate::language::logic::meter::{Work, spend};
use crate::search::system::System;
use crate::search::usage::Usage;
use crate::system::semantics::graph::Location;

/// For each list of values that are written above a level, the successors from that level on.
type Image = Rc<[(List, Set)]>;

/// An event in a phase. The main thread's own edges lead to another phase, and saturate nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Firing {
    event: u32,
    phase: u32,
    saturates: bool,
}

/// How far an event has come down the levels.
#[derive(Clone, Copy)]
struct Descent {
    level: usize,
    /// So many of its touches lie above.
    passed: usize,
    seen: Seen,
}

pub struct Saturation<'a> {
    system: &'a System<'a>,
    events: Vec<Event>,
    /// By phase and level: the events that touch nothing higher.
    starting: FxHashMap<(usize, usize), Rc<[usize]>>,
    forest: Forest,
    lists: Lists,
    images: FxHashMap<(Firing, Set, Seen), Image>,
    saturated: FxHashMap<(usize, Set), Set>,
    state: Vec<i64>,
    limit: usize,
}

fn unsuited() -> GiveUp {
    GiveUp::Limit(Limit::FormulaSize)
}

impl<'a> Saturation<'a> {
    /// `order` starts with the main thread's counter. After `limit` arcs it adds no more states.
    pub fn new(
        system: &'a System<'a>,
        usage: &Usage,
        order: &[Var],
        limit: usize,
    ) -> Result<Saturation<'a>, GiveUp> {
        let (graph, mut levels) = (&system.setting.graph, vec![0; order.len()]);
        order.iter().enumerate().for_each(|(level, cell)| levels[system.slot(*cell)] = level);
        let event = |transition| Event::new(system, usage, transition, &levels);
        let events: Option<Vec<Event>> = (0..system.transitions.len()).map(event).collect();
        let events = events.ok_or_else(unsuited)?;
        let mut starting = FxHashMap::<_, Vec<usize>>::default();
        for (index, event) in events.iter().enumerate() {
            let Some((top, _)) = event.touches.first() else { continue };
            let phases: Vec<usize> = match graph.edges.get(index) {
                Some(edge) => {
                    graph.forks_above(edge.from.thread).last().iter().map(|fork| fork.at).collect()
                }
                None => (0..=graph.exit(0)).collect(),
            };
            phases
                .into_iter()
                .for_each(|phase| starting.entry((phase, *top)).or_default().push(index));
        }
        Ok(Saturation {
            system,
            events,
            starting: starting.into_iter().map(|(key, events)| (key, events.into())).collect(),
            forest: Forest::new(),
            lists: Lists::default(),
            images: FxHashMap::default(),
            saturated: FxHashMap::default(),
            state: vec![0; order.len()],
            limit,
        })
    }

    /// Whether the work ran out, so that reachable states may be missing.
    pub fn is_cut(&self) -> bool {
        self.forest.work > self.limit
    }

    /// The states that those of `known` lead to. It has this saturation's order.
    pub fn reachable(&mut self, known: &Diagram) -> Result<Diagram, GiveUp> {
        let (graph, root) = (&self.system.setting.graph, self.forest.plant(known));
        let mut phases = self.forest.arcs(root).to_vec();
        let mut waiting = BTreeSet::from_iter(phases.iter().map(|arc| arc.0 as usize));
        while let Some(phase) = waiting.pop_first().filter(|_| !self.is_cut()) {
            let index = phases.partition_point(|arc| arc.0 < phase as i64);
            let states = self.saturate_all(phase, 1, phases[index].1)?;
            phases[index].1 = states;
            for edge in graph.leaving(Location { thread: 0, at: phase }) {
                let firing = Firing { event: edge as u32, phase: phase as u32, saturates: false };
                let top = Descent { level: 1, passed: 0, seen: Seen::NOTHING };
                for (_, next) in self.image(firing, top, states)?.iter() {
                    let to = graph.edges[edge].to;
                    waiting.extend(self.forest.add(&mut phases, to as i64, *next).then_some(to));
                }
            }
        }
        let root = self.forest.node(&phases);
        Ok(self.forest.diagram(root, known.cells.clone()))
    }

    fn spend(&mut self, work: usize) {
        spend(Work::Arc, work);
        self.forest.work += work;
    }

    /// Saturates a node of which no part need be saturated yet.
    fn saturate_all(&mut self, phase: usize, level: usize, set: Set) -> Result<Set, GiveUp> {
        if set == END || self.is_cut() {
            return Ok(set);
        }
        if let Some(known) = self.saturated.get(&(phase, set)) {
            return Ok(*known);
        }
        let mut arcs = self.forest.arcs(set).to_vec();
        for arc in &mut arcs {
            arc.1 = self.saturate_all(phase, level + 1, arc.1)?;
        }
        let saturated = self.saturate(phase, level, arcs)?;
        self.saturated.insert((phase, set), saturated);
        Ok(saturated)
    }

    /// Saturates a node whose arcs lead to saturated ones.
    fn saturate(&mut self, phase: usize, level: usize, mut arcs: Arcs) -> Result<Set, GiveUp> {
        let before = self.forest.node(&arcs);
        if let Some(known) = self.saturated.get(&(phase, before)) {
            return Ok(*known);
        }
        let Some(events) = self.starting.get(&(phase, level)).cloned() else { return Ok(before) };
        let mut changed: BTreeSet<i64> = arcs.iter().map(|arc| arc.0).collect();
        while let Some(value) = changed.pop_first().filter(|_| !self.is_cut()) {
            for event in events.iter() {
                let below = arcs[arcs.partition_point(|arc| arc.0 < value)].1;
                let firing = Firing { event: *event as u32, phase: phase as u32, saturates: true };
                let top = Descent { level, passed: 0, seen: Seen::NOTHING };
                for (_, new, next) in self.follow(firing, top, (value, below))? {
                    changed.extend(self.forest.add(&mut arcs, new, next).then_some(new));
                }
            }
        }
        let after = self.forest.node(&arcs);
        self.saturated.extend([((phase, before), after), ((phase, after), after)]);
        Ok(after)
    }

    /// The successors along one arc: what is written above, the arc's new value, and the rest.
    fn follow(
        &mut self,
        firing: Firing,
        at: Descent,
        (value, below): (i64, Set),
    ) -> Result<Vec<(List, i64, Set)>, GiveUp> {
        let event = &mut self.events[firing.event as usize];
        let (level, touch) = event.touches[at.passed];
        let writes = level == at.level && touch.writes;
        let mut next = Descent { level: at.level + 1, ..at };
        if level == at.level {
            let seen = event.see(self.system, at.seen, (at.passed, value), &mut self.lists);
            let Some(seen) = seen else { return Ok(Vec::new()) };
            (next.passed, next.seen) = (at.passed + 1, seen);
        }
        self.spend(1);
        let image = self.image(firing, next, below)?;
        let arc = |(written, rest): &(List, Set)| match writes {
            true => {
                let (above, new) = self.lists.pop(*written);
                (above, new, *rest)
            }
            false => (*written, value, *rest),
        };
        Ok(image.iter().map(arc).collect())
    }

    fn image(&mut self, firing: Firing, at: Descent, set: Set) -> Result<Image, GiveUp> {
        let index = firing.event as usize;
        if at.passed == self.events[index].touches.len() {
            self.learn(firing, at.seen)?;
            let effects = self.events[index].effects[&at.seen].iter();
            return Ok(effects.map(|written| (*written, set)).collect());
        }
        if let Some(known) = self.images.get(&(firing, set, at.seen)) {
            return Ok(known.clone());
        }
        if self.is_cut() {
            return Ok(Image::default());
        }
        let mut nodes = BTreeMap::<List, Arcs>::new();
        for arc in self.forest.arcs(set).iter() {
            for (above, value, rest) in self.follow(firing, at, *arc)? {
                self.forest.add(nodes.entry(above).or_default(), value, rest);
            }
        }
        let mut image = Vec::new();
        for (above, arcs) in nodes {
            image.push(match firing.saturates {
                true => (above, self.saturate(firing.phase as usize, at.level, arcs)?),
                false => (above, self.forest.node(&arcs)),
            });
        }
        let image = Image::from(image);
        self.images.insert((firing, set, at.seen), image.clone());
        Ok(image)
    }

    /// Finds the event's effect on these values, unless it is known.
    fn learn(&mut self, firing: Firing, seen: Seen) -> Result<(), GiveUp> {
        let event = &mut self.events[firing.event as usize];
        if event.effects.contains_key(&seen) {
            return Ok(());
        }
        let effect = event.effect(self.system, seen, &mut self.lists, &mut self.state);
        event.effects.insert(seen, effect.ok_or_else(unsuited)?);
        let work = event.work();
        self.spend(work);
        Ok(())
    }
}
