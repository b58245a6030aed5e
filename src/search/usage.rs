//! Which threads use each cell, and where its value can no longer matter.

use std::collections::BTreeSet;

use crate::language::logic::{Expr, Time, Var};
use crate::search::config::MAX_ANALYSED;
use crate::search::system::System;
use crate::system::model::Goal;
use crate::system::semantics::graph::{Edge, Location};

/// Cells are given by their slots.
pub struct Usage {
    /// By edge. Counters are left out.
    pub reads: Vec<BTreeSet<usize>>,
    pub writes: Vec<BTreeSet<usize>>,
    /// By slot: the innermost thread that makes all accesses, itself or through its descendants.
    /// None if the claim or the environment has a part in the cell.
    pub owner: Vec<Option<usize>>,
    /// By thread and location: the thread's own cells that are written before they are read again.
    pub dead: Vec<Vec<BTreeSet<usize>>>,
}

impl Usage {
    pub fn new(system: &System) -> Usage {
        Usage::of(system, Usage::keeps_all(system))
    }

    /// A guarantee asks whether a step changes anything, and a ranking may read any cell.
    pub fn keeps_all(system: &System) -> bool {
        let mut goals = system.setting.property.clauses.iter().map(|clause| &clause.goal);
        goals.any(|goal| goal.is_liveness() || matches!(goal, Goal::Guarantee(..)))
    }

    /// With the cells dead that the program will not read, whatever a proof might.
    pub fn by_the_program(system: &System) -> Usage {
        Usage::of(system, false)
    }

    fn of(system: &System, reads_all: bool) -> Usage {
        let graph = &system.setting.graph;
        let read = |edge: &Edge| {
            let exprs = edge.updates.values().chain([&edge.guard, &edge.defined]);
            slots(system, Expr::vars_of(exprs))
        };
        let reads: Vec<_> = graph.edges.iter().map(read).collect();
        let writes: Vec<_> =
            graph.edges.iter().map(|edge| slots(system, edge.updates.keys().copied())).collect();

        let mut owner = vec![None; system.vars.len()];
        for (index, edge) in graph.edges.iter().enumerate() {
            for slot in reads[index].union(&writes[index]) {
                let thread = edge.from.thread;
                owner[*slot] = Some(graph.common_ancestor(owner[*slot].unwrap_or(thread), thread));
            }
        }
        observed(system).into_iter().for_each(|slot| owner[slot] = None);

        let mut usage = Usage { reads, writes, owner, dead: Vec::new() };
        usage.dead = (0..graph.threads.len())
            .map(|thread| usage.dead_in(system, thread, reads_all))
            .collect();
        usage
    }

    pub fn is_dead(&self, slot: usize, location: Location) -> bool {
        self.dead[location.thread][location.at].contains(&slot)
    }

    /// The cells that are dead after the edge with this index, unless they were and it keeps them.
    pub fn dying(&self, index: usize, edge: &Edge) -> Vec<usize> {
        let changes =
            |slot: &usize| !self.is_dead(*slot, edge.from) || self.writes[index].contains(slot);
        self.dead[edge.from.thread][edge.to].iter().copied().filter(changes).collect()
    }

    /// Whether a cell is dead in the state that has these values by slot.
    pub fn is_dead_in(&self, system: &System, slot: usize, value: impl Fn(usize) -> i64) -> bool {
        self.owner[slot].is_some_and(|thread| {
            let at = value(system.slot(system.setting.graph.counter(thread))) as usize;
            self.is_dead(slot, Location { thread, at })
        })
    }

    /// The usual backward analysis.
    fn dead_in(&self, system: &System, thread: usize, reads_all: bool) -> Vec<BTreeSet<usize>> {
        let (graph, exit) = (&system.setting.graph, system.setting.graph.exit(thread));
        let own: BTreeSet<usize> =
            (0..self.owner.len()).filter(|slot| self.owner[*slot] == Some(thread)).collect();
        if reads_all || own.len() * exit > MAX_ANALYSED {
            return vec![BTreeSet::new(); exit + 1];
        }
        // While a thread waits at a fork, its children may read whatever they use.
        let mut used_below = vec![BTreeSet::<usize>::new(); exit];
        for (index, edge) in graph.edges.iter().enumerate() {
            if let Some(fork) = graph.forks_above(edge.from.thread).find(|f| f.thread == thread) {
                used_below[fork.at].extend(self.reads[index].union(&self.writes[index]));
            }
        }
        let mut dead = vec![own; exit + 1];
        loop {
            let before: usize = dead.iter().map(BTreeSet::len).sum();
            for at in (0..exit).rev() {
                for edge in graph.leaving(Location { thread, at }) {
                    let after = dead[graph.edges[edge].to].clone();
                    dead[at].retain(|slot| {
                        let read = self.reads[edge].contains(slot) || used_below[at].contains(slot);
                        !read && (after.contains(slot) || self.writes[edge].contains(slot))
                    });
                }
            }
            // The join puts a finished thread back to its start.
            dead[exit] = dead[0].clone();
            if dead.iter().map(BTreeSet::len).sum::<usize>() == before {
                return dead;
            }
        }
    }

    /// By edge: whether it commutes with every step of others and is invisible to the claim.
    pub fn independent_edges(&self, system: &System) -> Vec<bool> {
        let graph = &system.setting.graph;
        let mut written: BTreeSet<usize> = self.writes.iter().flatten().copied().collect();
        let disturbed = system.environment().map(|step| system.transitions[step].updates.keys());
        written.extend(slots(system, disturbed.into_iter().flatten().copied()));
        let independent = |(index, edge): (usize, &Edge)| {
            let own = |slot: &usize| self.owner[*slot] == Some(edge.from.thread);
            self.writes[index].iter().all(own)
                && self.reads[index].iter().all(|slot| own(slot) || !written.contains(slot))
        };
        graph.edges.iter().enumerate().map(independent).collect()
    }
}

/// The slots of those variables that are cells of the model, at whatever time they are read.
fn slots(system: &System, vars: impl IntoIterator<Item = Var>) -> BTreeSet<usize> {
    let cells = vars.into_iter().filter(|var| !var.is_choice()).map(|var| var.at(Time::Now));
    cells.filter(|var| system.setting.cells.contains(var)).map(|var| system.slot(var)).collect()
}

/// The cells that the claim mentions, or that the environment changes or reads.
fn observed(system: &System) -> BTreeSet<usize> {
    let property = system.setting.property;
    let stated = property.clauses.iter().flat_map(|clause| clause.goal.formulas());
    let mut vars = Expr::vars_of(stated.chain([&property.pre]));
    if let Some(step) = system.environment().map(|step| &system.transitions[step]) {
        vars.extend(step.guard.vars().into_iter().chain(step.inputs.iter().copied()));
    }
    slots(system, vars)
}
