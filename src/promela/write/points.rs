//! The control points that the model must be able to name.
//!
//! `.rg` cannot ask where a thread is. So a process that needs it has a variable `P_at`, which
//! holds the name of its control point if that is a *marked* one, and `P_elsewhere` if not. A point
//! is marked if another process or a formula looks for it, or if the code has to branch on it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;

use super::Writer;
use super::expressions::Scope;
use super::term::Term;
use crate::promela::analyse::automaton::{Automaton, Edge, Node, NodeId, Role};
use crate::promela::analyse::{Process, System};
use crate::promela::files::Files;
use crate::promela::range::Range;
use crate::promela::tree::{Action, ProctypeId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Point {
    /// The process is at the node, and others may move.
    Resting(NodeId),
    /// It passes the node in the middle of a step.
    Passing(NodeId),
}

impl From<NodeId> for Point {
    fn from(node: NodeId) -> Point {
        Point::Resting(node)
    }
}

/// Nodes at which another process can move this one, by a rendezvous or a `run`. As that can happen
/// again before the thread notices, nodes that such moves connect are one statement.
/// So are those from which they lead to the same node.
#[derive(Default)]
pub struct Hub {
    pub members: BTreeSet<NodeId>,
    pub edges: Vec<Edge>,
    /// Where those moves lead out of the hub.
    pub exits: BTreeSet<NodeId>,
}

pub struct Points {
    pub marked: RefCell<BTreeSet<Point>>,
    /// The marks that others read, which must change in the very step that moves the process.
    pub watched: BTreeSet<NodeId>,
    /// By their least members.
    pub hubs: BTreeMap<NodeId, Hub>,
    /// The heads of the atomic loops that remain. A step ends there, and keeps the others out.
    pub cuts: BTreeSet<NodeId>,
    /// Where the process can be while it keeps the others out.
    pub locking: BTreeSet<NodeId>,
    names: Vec<String>,
}

impl Points {
    pub fn new(system: &System, process: &Process, files: &Files) -> Points {
        let automaton = &process.automaton;
        let is_passive = |(at, edge): &(NodeId, &Edge)| system.is_passive(process, *at, edge);
        let cuts = cuts(automaton);
        let whole = |(at, edge): (NodeId, &Edge)| {
            let last = taken_along(system, process, &cuts, edge).last().map_or(edge, |it| it.1);
            (at, Edge { to: last.to, holds: last.holds, ..edge.clone() })
        };
        let passive: Vec<(NodeId, Edge)> =
            automaton.edges().filter(is_passive).map(whole).collect();
        let handed = passive.iter().filter(|(_, edge)| edge.holds).map(|(_, edge)| edge.to);
        let hubs = hubs(automaton, &passive);
        let mut watched: BTreeSet<NodeId> =
            hubs.values().flat_map(|hub| &hub.members).copied().collect();

        let watches_blocking = system.watches_blocking();
        for (at, node) in automaton.nodes.iter().enumerate() {
            if system.is_labelled_for_others(process, at)
                || (watches_blocking && node.blocks)
                || system.survey.reads_pc_value
                || node.role == Role::Gone
            {
                watched.insert(at);
            }
        }
        Points {
            marked: RefCell::new(watched.iter().map(|at| Point::Resting(*at)).collect()),
            watched,
            hubs,
            locking: handed.chain(cuts.iter().copied()).collect(),
            cuts,
            names: names(automaton, files),
        }
    }

    /// The node whose statement serves this one.
    pub fn representative(&self, node: NodeId) -> NodeId {
        self.hubs
            .iter()
            .find(|(_, hub)| hub.members.contains(&node))
            .map_or(node, |(first, _)| *first)
    }
}

/// The assignments that follow a rendezvous receive in its atomic sequence. Nothing can come between,
/// so the sender's step makes them too, unless they could tell that the sender has not yet moved on.
pub fn taken_along<'a>(
    system: &'a System,
    process: &'a Process,
    cuts: &'a BTreeSet<NodeId>,
    receive: &'a Edge,
) -> impl Iterator<Item = (NodeId, &'a Edge)> {
    let is_unseen = system.survey.watched_labels.is_empty()
        && system.survey.watched_locals.is_empty()
        && !(system.survey.reads_last || system.survey.reads_pc_value)
        && system.spec[process.proctype].provided.is_none()
        && matches!(receive.action, Action::Receive(_));
    let next = move |before: &Edge| {
        let [edge] = &process.automaton.nodes[before.to].edges[..] else { return None };
        let is_plain = matches!(edge.action, Action::Assign(..)) && !edge.is_in_d_step;
        (is_unseen && before.holds && is_plain && !cuts.contains(&before.to))
            .then_some((before.to, edge))
    };
    std::iter::successors(next(receive), move |(_, edge)| next(edge))
}

/// A thread that has been moved out of a hub has to notice that. If the hub has moves of its own, that
/// would be a step beside them, and so a state. Instead, such a hub takes in the nodes behind it.
fn hubs(automaton: &Automaton, passive: &[(NodeId, Edge)]) -> BTreeMap<NodeId, Hub> {
    let mut classes = UnionFind::<NodeId>::new(automaton.nodes.len());
    passive.iter().for_each(|(at, edge)| _ = classes.union(*at, edge.to));
    let mut hubs: BTreeMap<NodeId, Hub> = BTreeMap::new();
    for (at, edge) in passive {
        let hub = hubs.entry(classes.find(*at)).or_default();
        hub.members.insert(*at);
        hub.edges.push(edge.clone());
        hub.exits.insert(edge.to);
    }
    for hub in hubs.values_mut() {
        let edges = |at: &NodeId| automaton.nodes[*at].edges.len();
        if hub.members.iter().map(edges).sum::<usize>() > hub.edges.len() {
            let is_statement = |at: &&NodeId| automaton.nodes[**at].role == Role::Statement;
            hub.members.extend(hub.exits.iter().filter(is_statement).filter(|at| edges(at) > 0));
        }
        hub.exits = &hub.exits - &hub.members;
    }
    hubs.into_values().filter_map(|hub| Some((*hub.members.first()?, hub))).collect()
}

/// Nodes that break each cycle on which the process never lets go.
fn cuts(automaton: &Automaton) -> BTreeSet<NodeId> {
    let held = || automaton.edges().filter(|(_, edge)| edge.holds).map(|(at, edge)| (at, edge.to));
    let mut component = vec![0; automaton.nodes.len()];
    for (number, members) in
        kosaraju_scc(&DiGraph::<(), (), usize>::from_edges(held())).iter().enumerate()
    {
        members.iter().for_each(|member| component[member.index()] = number);
    }
    held()
        .filter(|(from, to)| to <= from && component[*from] == component[*to])
        .map(|it| it.1)
        .collect()
}

/// Calls each node after its label or its line.
fn names(automaton: &Automaton, files: &Files) -> Vec<String> {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let name = |node: &Node| {
        let name = match (node.role, node.labels.first()) {
            (Role::Unborn, _) => "unborn".into(),
            (Role::Finished, _) => "finished".into(),
            (Role::Gone, _) => "removed".into(),
            (Role::Statement, Some(label)) => label.to_string(),
            (Role::Statement, None) => format!("line{}", files.line(node.span)),
        };
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        format!("{name}#{count}")
    };
    automaton.nodes.iter().map(name).collect()
}

impl Writer<'_> {
    pub fn at_variable(&self, proctype: ProctypeId) -> String {
        self.names.added(&format!("{}_at", self.names.proctype(proctype)))
    }

    pub fn elsewhere(&self, proctype: ProctypeId) -> String {
        self.names.added(&format!("{}_elsewhere", self.names.proctype(proctype)))
    }
}

impl<'a> Scope<'a> {
    pub fn points(&self) -> &'a Points {
        &self.writer.points[self.process().id]
    }

    /// What `P_at` holds at this point.
    pub fn mark(&self, point: Point) -> String {
        let (points, proctype) = (self.points(), self.process().proctype);
        let prefix = self.writer.names.proctype(proctype);
        match point {
            _ if !points.marked.borrow().contains(&point) => self.writer.elsewhere(proctype),
            Point::Resting(node) => {
                self.writer.names.added(&format!("{prefix}_{}", points.names[node]))
            }
            Point::Passing(node) => {
                self.writer.names.added(&format!("{prefix}_passing_{}", points.names[node]))
            }
        }
    }

    fn at_cell(&self) -> String {
        self.own(&self.writer.at_variable(self.process().proctype))
    }

    /// This marks the points.
    pub fn is_at_any<P: Into<Point>>(&self, points: impl IntoIterator<Item = P>) -> Term {
        Term::any(points.into_iter().map(Into::into).map(|point| {
            if self.at_start {
                return Term::truth(point == self.process().start.into());
            }
            self.points().marked.borrow_mut().insert(point);
            let [at, mark] =
                [self.at_cell(), self.mark(point)].map(|it| Term::atom(it, Range::INT));
            at.shared(true).equals(&mark)
        }))
    }

    /// The store, if any, that keeps `P_at` right.
    pub fn moving(&self, from: Point, to: Point) -> Option<(String, String)> {
        Some(self.arriving(to)).filter(|(_, mark)| *mark != self.mark(from))
    }

    pub fn arriving(&self, at: Point) -> (String, String) {
        (self.at_cell(), self.mark(at))
    }
}
