//! Samples one state of each kind, where most states differ only in what cannot matter.
//!
//! Threads spend much of their time between steps that concern no one else, and the positions of
//! all threads multiply. Here a thread takes such a step at once, and of the states that differ
//! only in dead cells one is followed. Every sampled state is still reachable.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::space::Space;
use super::system::{Point, System};
use super::usage::Usage;
use crate::language::logic::Value;
use crate::system::semantics::graph::Location;

pub struct Survey<'a> {
    system: &'a System<'a>,
    usage: Usage,
    /// By edge: whether it concerns no other thread, is always possible, and leads forward.
    is_private: Vec<bool>,
    /// The states that have been followed, without their dead cells.
    followed: FxHashSet<Point>,
    pending: VecDeque<usize>,
}

impl<'a> Survey<'a> {
    pub fn new(system: &'a System<'a>) -> Survey<'a> {
        let (usage, graph) = (Usage::by_the_program(system), &system.setting.graph);
        let edges = usage.independent_edges(system).into_iter().zip(&graph.edges);
        let is_private = edges.map(|(is_independent, edge)| {
            is_independent && edge.to > edge.from.at && graph.unguarded(edge.from)
        });
        let (is_private, (followed, pending)) = (is_private.collect(), Default::default());
        Survey { system, usage, is_private, followed, pending }
    }

    /// Goes on until the space has `count` more points. True if no kind of state is left.
    pub fn advance(&mut self, space: &mut Space, count: usize) -> bool {
        let limit = space.points.len() + count;
        self.pending.extend(&space.starts);
        while space.points.len() < limit && !space.is_full() {
            let Some(from) = self.pending.pop_front() else { return true };
            let point = space.points[from].clone();
            if self.followed.insert(self.essence(&point)) {
                let private = self.private_mover(&point).map(|thread| space.follow(from, thread));
                let next = private.filter(|next| !next.is_empty());
                self.pending.extend(next.unwrap_or_else(|| space.expand(from)));
            }
        }
        false
    }

    fn essence(&self, point: &Point) -> Point {
        let is_dead =
            |slot| self.usage.is_dead_in(self.system, slot, |at| point[at].number() as i64);
        let value = |slot: usize| if is_dead(slot) { Value::Int(0) } else { point[slot].clone() };
        (0..point.len()).map(value).collect()
    }

    fn private_mover(&self, point: &Point) -> Option<usize> {
        let graph = &self.system.setting.graph;
        let is_at = |place: Location| self.system.location(place.thread, point) == place;
        (0..graph.threads.len()).find(|thread| {
            let mut edges = graph.leaving(self.system.location(*thread, point));
            !edges.is_empty()
                && edges.all(|it| self.is_private[it])
                && graph.forks_above(*thread).all(is_at)
        })
    }
}
