//! Joins steps that nobody else can notice to the step before them, as Spin does.
//!
//! Such a step touches only what belongs to its process. Others can neither disable it nor tell
//! when it happens, except that it may enable them sooner. So taking it at once, if it can be
//! taken, loses no fault, no end state and nothing that a formula can see. This is a partial-order
//! reduction.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::{Automaton, Edge, NodeId};
use super::channels::{ChannelId, ChannelSet};
use super::{Process, ProcessId, System};
use crate::promela::tree::{Action, Direction, Expr, Owner, Place, VariableId};

/// Who can notice what. `None` stands for the formulas and all else outside the processes' steps.
#[derive(Default)]
struct Observers {
    of_globals: BTreeMap<VariableId, BTreeSet<Option<ProcessId>>>,
    /// Those for whom it matters that a channel is empty or full, other than by having to wait.
    of_channels: BTreeMap<ChannelId, BTreeSet<Option<ProcessId>>>,
    /// Whether it matters likewise that no receiver is ready for a rendezvous.
    of_rendezvous: bool,
}

pub fn merge_unnoticed_steps(system: &mut System) {
    let observers = Observers::new(system);
    for id in 0..system.processes.len() {
        let process = &system.processes[id];
        let automaton = &process.automaton;
        // Only forward edges are joined, so no run of joined steps is endless.
        let mut is_unnoticed = vec![false; automaton.nodes.len()];
        for at in (0..automaton.nodes.len()).rev() {
            let ends_in_time = |edge: &Edge| !edge.holds || (edge.to > at && is_unnoticed[edge.to]);
            is_unnoticed[at] = automaton.nodes[at].edges.iter().all(ends_in_time)
                && observers.miss(system, process, at);
        }
        let can_go_on = |at: NodeId, edge: &Edge| {
            let is_worthwhile = edge.to > at && !automaton.nodes[at].is_alone;
            is_worthwhile && is_unnoticed[edge.to] && !system.is_passive(process, at, edge)
        };
        let joined: Vec<bool> = automaton.edges().map(|(at, edge)| can_go_on(at, edge)).collect();
        let edges =
            system.processes[id].automaton.nodes.iter_mut().flat_map(|node| &mut node.edges);
        edges.zip(joined).for_each(|(edge, is_joined)| edge.holds |= is_joined);
    }
}

/// The nodes at which something else happens if an edge cannot be taken: an `else`, or the end of
/// an atomic sequence.
fn impatient_nodes(automaton: &Automaton) -> BTreeSet<NodeId> {
    let with_else = automaton.edges().filter(|(_, edge)| edge.yields_to > 0).map(|(at, _)| at);
    with_else.chain(automaton.edges().filter(|(_, edge)| edge.holds).map(|it| it.1.to)).collect()
}

impl Observers {
    fn new(system: &System) -> Observers {
        let (spec, mut observers) = (&system.spec, Observers::default());
        let starts = spec.variables.iter().flat_map(|variable| variable.start.values());
        let formulas = spec.formulas.iter().flat_map(|formula| &formula.body);
        let all_channels: ChannelSet =
            system.channels.groups.iter().flat_map(|it| it.ids()).collect();
        for expr in starts.chain(formulas).chain(spec.proctypes.iter().flat_map(|it| &it.provided))
        {
            observers.note(None, expr, &|_| all_channels.clone());
        }
        for process in &system.processes {
            let (who, impatient) = (Some(process.id), impatient_nodes(&process.automaton));
            for (at, edge) in process.automaton.edges() {
                let ids = |channel: &Expr| system.channels_of(process, at, channel);
                edge.action.operands().into_iter().for_each(|it| observers.note(who, it, &ids));
                for place in edge.action.targets() {
                    observers.of_globals.entry(place.root()).or_default().insert(who);
                }
                let Some((channel, direction)) = edge.action.channel() else { continue };
                for id in ids(channel).into_iter().filter(|_| impatient.contains(&at)) {
                    observers.of_channels.entry(id).or_default().insert(who);
                    observers.of_rendezvous |= direction == Direction::Send
                        && system.channels.group_of(id).is_rendezvous();
                }
            }
        }
        observers
    }

    fn note(&mut self, who: Option<ProcessId>, expr: &Expr, ids: &dyn Fn(&Expr) -> ChannelSet) {
        for variable in expr.variables() {
            self.of_globals.entry(variable).or_default().insert(who);
        }
        for part in expr.descendants() {
            let channel = match part {
                Expr::Length(channel) | Expr::Full(channel) => channel,
                Expr::Poll(poll) => &poll.channel,
                _ => continue,
            };
            ids(channel)
                .into_iter()
                .for_each(|id| _ = self.of_channels.entry(id).or_default().insert(who));
        }
    }

    /// Whether nobody else can notice any step from this node, or add to those that are possible
    /// once one is.
    fn miss(&self, system: &System, process: &Process, at: NodeId) -> bool {
        let (nodes, edges) = (&process.automaton.nodes, &process.automaton.nodes[at].edges);
        let Some(first) = edges.first() else { return false };
        let is_seen_arriving = |to: NodeId| {
            let is_awaited =
                nodes[to].edges.iter().any(|edge| system.is_passive(process, to, edge));
            system.is_labelled_for_others(process, to) || (is_awaited && self.of_rendezvous)
        };
        let is_unnoticed = |edge: &Edge| {
            let is_plain =
                !matches!(edge.action, Action::Run { .. } | Action::Begin | Action::Exit);
            let is_own = |variable: VariableId| self.is_own(system, process, variable);
            let mut parts = edge.action.operands().into_iter().flat_map(Expr::descendants);
            is_plain
                && !is_seen_arriving(edge.to)
                && edge.action.channel() == first.action.channel()
                && edge.action.targets().into_iter().map(Place::root).all(is_own)
                && parts.all(|part| match part {
                    Expr::Read(place) => {
                        is_own(place.root()) || !system.survey.writers.contains_key(&place.root())
                    }
                    Expr::Length(_) | Expr::Full(_) | Expr::Poll(_) | Expr::Timeout => false,
                    Expr::ProcessCount | Expr::At(..) | Expr::Remote(..) => false,
                    _ => true,
                })
        };
        let is_own_end = |(channel, direction): (&Expr, Direction)| {
            edges.iter().all(|edge| edge.yields_to == 0)
                && self.is_own_end(
                    system,
                    process,
                    &system.channels_of(process, at, channel),
                    direction,
                )
        };
        system.spec[process.proctype].provided.is_none()
            && !system.is_labelled_for_others(process, at)
            && edges.iter().all(is_unnoticed)
            && first.action.channel().is_none_or(is_own_end)
    }

    fn is_own(&self, system: &System, process: &Process, variable: VariableId) -> bool {
        match system.spec[variable].owner {
            Owner::Global => self.of_globals[&variable].iter().all(|who| *who == Some(process.id)),
            _ => !system.survey.watched_locals.contains(&variable),
        }
    }

    /// Whether these are plain queues, of which the process has this end to itself.
    fn is_own_end(
        &self,
        system: &System,
        process: &Process,
        ids: &ChannelSet,
        direction: Direction,
    ) -> bool {
        let is_unobserved = |id: &ChannelId| {
            let group = system.channels.group_of(*id);
            !group.is_rendezvous()
                && !group.is_searched
                && group.owner_of(*id).is_none_or(|owner| !system.may_outlive(process.id, owner))
                && self
                    .of_channels
                    .get(id)
                    .into_iter()
                    .flatten()
                    .all(|who| *who == Some(process.id))
        };
        system.channels.is_sole_user(process.id, ids, direction) && ids.iter().all(is_unobserved)
    }
}
