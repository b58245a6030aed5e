//! From a [`Spec`] to a fixed number of processes, each with an automaton of its own.

pub mod automaton;
pub mod channels;
mod dead;
mod exclusive;
pub mod facts;
mod numbering;
mod processes;
mod refusals;
mod survey;
mod unroll;

use std::collections::{BTreeMap, BTreeSet};

use self::automaton::{Automaton, Edge, NodeId, Role};
use self::channels::{ChannelSet, Channels, Site};
use self::facts::Facts;
use self::survey::Survey;
use super::Result;
use super::tree::{Action, Atomicity, Expr, Owner, ProctypeId, Spec, VariableId};

/// An index into [`System::processes`]. It need not be the pid.
pub type ProcessId = usize;

pub struct System {
    pub spec: Spec,
    pub survey: Survey,
    pub processes: Vec<Process>,
    pub channels: Channels,
    /// Whether anything depends on when finished processes are removed. Only then are they.
    pub counts_processes: bool,
    /// Whether a variable of type `chan` holds Spin's number of a channel, and not its id.
    pub numbers_channels: bool,
}

pub struct Process {
    pub id: ProcessId,
    pub proctype: ProctypeId,
    /// Its number among those of its proctype.
    pub nth: usize,
    /// None if it depends on the schedule.
    pub pid: Option<i64>,
    /// Who starts it, and where.
    pub parent: Option<(ProcessId, NodeId)>,
    pub automaton: Automaton,
    /// Where it is in the start state.
    pub start: NodeId,
    /// For each node.
    pub facts: Vec<Facts>,
    /// The locals that never change.
    pub constants: BTreeMap<VariableId, i64>,
    pub dead_at_start: BTreeSet<VariableId>,
}

impl System {
    pub fn new(mut spec: Spec) -> Result<System> {
        let survey = Survey::new(&spec)?;
        survey.widen_bits(&mut spec);
        let processes = processes::list(&spec, &survey)?;
        let channels = Channels::new(&spec, &survey, &processes)?;
        let mut system = System {
            spec,
            survey,
            processes,
            channels,
            counts_processes: false,
            numbers_channels: false,
        };
        system.choose_numbering();
        exclusive::check(&mut system)?;
        system.check_support()?;

        let System { spec, survey, processes, channels, numbers_channels, .. } = &mut system;
        let channels = (!*numbers_channels).then_some(&*channels);
        processes::find_constants(spec, survey, channels, processes);
        for process in processes {
            dead::drop_harmless_operands(spec, survey, process);
            dead::clear_dead_locals(spec, survey, process);
            dead::drop_harmless_operands(spec, survey, process);
        }
        system.counts_processes = system.removal_matters();
        if system.counts_processes {
            system.processes.iter_mut().for_each(Process::add_exit);
        }
        Ok(system)
    }

    /// The nodes at which the process can be when another moves.
    fn resting_nodes(&self, process: &Process) -> BTreeSet<NodeId> {
        let automaton = &process.automaton;
        let lets_go = |(at, edge): &(NodeId, &Edge)| {
            !edge.holds
                || automaton.nodes[edge.to].blocks
                || self.may_be_rendezvous(process, *at, edge)
        };
        automaton.edges().filter(lets_go).map(|(_, edge)| edge.to).chain([process.start]).collect()
    }

    fn may_be_rendezvous(&self, process: &Process, at: NodeId, edge: &Edge) -> bool {
        let ids = edge.action.channel().map(|(channel, _)| self.channels_of(process, at, channel));
        ids.iter().flatten().any(|id| self.channels.group_of(*id).is_rendezvous())
    }

    /// Whether it may be another process that takes this edge for this one.
    pub fn is_passive(&self, process: &Process, at: NodeId, edge: &Edge) -> bool {
        match edge.action {
            Action::Receive(_) => self.may_be_rendezvous(process, at, edge),
            _ => edge.action == Action::Begin,
        }
    }

    /// Whether a remote reference names the node.
    pub fn is_labelled_for_others(&self, process: &Process, at: NodeId) -> bool {
        let labels = process.automaton.nodes[at].labels.iter().cloned();
        labels
            .map(|label| (process.proctype, label))
            .any(|it| self.survey.watched_labels.contains(&it))
    }

    pub fn of_proctype(&self, proctype: ProctypeId) -> impl Iterator<Item = &Process> {
        self.processes.iter().filter(move |process| process.proctype == proctype)
    }

    /// The channels that the expression can stand for at this node.
    pub fn channels_of(&self, process: &Process, at: NodeId, channel: &Expr) -> ChannelSet {
        self.channels
            .named_by(Site { spec: &self.spec, survey: &self.survey, process, at }, channel)
    }

    /// Whether the owner of a channel may be removed, and the channel with it, before its user.
    /// A formula, which is `None`, outlives all.
    pub fn may_outlive(&self, user: Option<ProcessId>, owner: ProcessId) -> bool {
        let parent = |process: &ProcessId| Some(self.processes[*process].parent?.0);
        let mut line = std::iter::successors(user, parent);
        // Processes are removed youngest first.
        let is_older = |ancestor: ProcessId| {
            ancestor == owner || (owner < ancestor && self.processes[owner].parent.is_none())
        };
        self.processes[owner].node_with(Role::Finished).is_some() && !line.any(is_older)
    }

    fn removal_matters(&self) -> bool {
        let varies = |proctype: ProctypeId| self.of_proctype(proctype).any(|it| it.pid.is_none());
        let can_finish = |process: &Process| process.node_with(Role::Finished).is_some();
        let depends = |expr: &Expr| match expr {
            Expr::ProcessCount => true,
            Expr::Remote(remote, _) if self.of_proctype(remote.proctype).any(can_finish) => true,
            Expr::At(remote, _) | Expr::Remote(remote, _) => {
                let is_ambiguous = self.of_proctype(remote.proctype).count() > 1;
                (remote.pid.is_some() || is_ambiguous) && varies(remote.proctype)
            }
            _ => false,
        };
        self.numbers_channels
            || self.spec.expressions().any(depends)
            || self
                .processes
                .iter()
                .any(|process| process.pid.is_none() && self.pid_is_read(process))
            || self.channels.loans().any(|(owner, user)| self.may_outlive(user, owner))
    }

    fn pid_is_read(&self, process: &Process) -> bool {
        let locals = self.spec.owned_by(Owner::Local(process.proctype));
        let mut own = (process.automaton.edges().flat_map(|(_, edge)| edge.action.operands()))
            .chain(locals.flat_map(|local| self.spec[local].start.values()))
            .chain(&self.spec[process.proctype].provided)
            .flat_map(Expr::descendants);
        let mut runs = process
            .parent
            .iter()
            .flat_map(|(parent, at)| &self.processes[*parent].automaton.nodes[*at].edges);
        own.any(|expr| *expr == Expr::Pid)
            || runs.any(|edge| matches!(edge.action, Action::Run { result: Some(_), .. }))
    }

    /// Whether the process reads `timeout` in a `d_step`, after its first statement.
    pub fn remembers_timeout(&self, process: &Process) -> bool {
        let automaton = &process.automaton;
        let is_inside = |at: NodeId| automaton.nodes[at].atomicity == Atomicity::DStep;
        automaton.edges().any(|(at, edge)| is_inside(at) && edge.action.reads_timeout())
    }
}
