//! From a [`Spec`] to a fixed number of processes, each with an automaton of its own.

pub mod automaton;
mod bounds;
pub mod builder;
pub mod channels;
mod dead;
mod escapes;
mod exclusive;
pub mod facts;
pub mod groups;
mod lifetimes;
mod marks;
mod numbering;
mod processes;
mod refusals;
mod scheduling;
mod survey;
pub mod traces;
mod unroll;

use std::collections::{BTreeMap, BTreeSet};

use self::automaton::{Automaton, Edge, NodeId};
use self::channels::{Channels, Site};
use self::facts::Facts;
use self::groups::ChannelSet;
use self::survey::Survey;
use self::traces::TraceAutomaton;
use super::Result;
use super::never::{self, Never};
use super::tree::{Action, Atomicity, Expr, Formula, Owner, Place, ProctypeId, Spec, VariableId};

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
    /// Whether the number of a removed channel can come to name another.
    reuses_numbers: bool,
    /// For each formula that is a never claim, what it comes to.
    pub nevers: Vec<Option<Result<Never>>>,
    /// What the assertion about traces comes to, if there is one.
    pub trace: Option<Result<TraceAutomaton>>,
    /// The processes whose channels only their descendants get to know.
    confined: BTreeSet<ProcessId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Birth {
    /// It exists at the start.
    Active,
    /// This process starts it, at this node.
    Run(ProcessId, NodeId),
    /// Any `run` of its proctype may start it, and again once it has been removed.
    Pool,
}

pub struct Process {
    pub id: ProcessId,
    pub proctype: ProctypeId,
    /// Its number among those of its proctype.
    pub nth: usize,
    /// None if it depends on the schedule.
    pub pid: Option<i64>,
    pub birth: Birth,
    /// The one that it starts with, unless it is in a pool.
    pub priority: i64,
    /// Whether it is never removed, once it has started.
    pub is_lasting: bool,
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
    /// A proctype whose `run`s the text does not bound gets `pool_size` processes.
    pub fn new(mut spec: Spec, pool_size: usize) -> Result<System> {
        let survey = Survey::new(&spec)?;
        survey.widen_bits(&mut spec);
        let mut processes = processes::list(&spec, &survey, pool_size)?;
        lifetimes::find_lasting(&mut processes);
        let channels = Channels::new(&spec, &survey, &processes)?;
        let mut system = System {
            nevers: spec.formulas.iter().map(|formula| never::read(&spec, formula)).collect(),
            trace: None,
            confined: BTreeSet::new(),
            spec,
            survey,
            processes,
            channels,
            counts_processes: false,
            numbers_channels: false,
            reuses_numbers: false,
        };
        system.find_confined();
        system.choose_numbering();
        exclusive::check(&mut system)?;
        system.check_support()?;
        system.trace = system.spec.trace.as_ref().map(|trace| system.trace_automaton(trace));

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
            system.processes.iter_mut().filter(|it| !it.is_lasting).for_each(Process::add_exit);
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

    /// Whether a remote reference names the node, or a claim about cycles looks for it.
    pub fn is_labelled_for_others(&self, process: &Process, at: NodeId) -> bool {
        let node = &process.automaton.nodes[at];
        let mut labels = node.labels.iter().map(|label| (process.proctype, label.clone()));
        node.is_progress
            || node.is_accepting
            || labels.any(|it| self.survey.watched_labels.contains(&it))
    }

    pub fn has_pools(&self) -> bool {
        self.processes.iter().any(Process::is_pooled)
    }

    /// Whether there may be a state in which no process can move.
    pub fn may_halt(&self) -> bool {
        self.processes.iter().all(|process| process.automaton.nodes.iter().any(|node| node.blocks))
    }

    /// Whether anything asks which processes can move.
    pub fn watches_blocking(&self) -> bool {
        let mut parts =
            self.spec.formulas.iter().flat_map(Formula::expressions).flat_map(Expr::descendants);
        let asks_for_halt = self.spec.progress_label.is_some()
            || self.nevers.iter().any(|never| matches!(never, Some(Ok(Never::Automaton(_)))))
            || parts.any(|part| *part == Expr::NonProgress);
        self.survey.reads_timeout
            || self.survey.reads_enabled
            || self.spec.has_priorities
            || (asks_for_halt && self.may_halt())
    }

    pub fn of_proctype(&self, proctype: ProctypeId) -> impl Iterator<Item = &Process> {
        self.processes.iter().filter(move |process| process.proctype == proctype)
    }

    /// The channels that the expression can stand for at this node.
    pub fn channels_of(&self, process: &Process, at: NodeId, channel: &Expr) -> ChannelSet {
        self.channels
            .named_by(Site { spec: &self.spec, survey: &self.survey, process, at }, channel)
    }

    /// Whether the variable names a channel that exists, wherever the process reads it.
    pub fn always_names_channel(&self, process: &Process, place: &Place) -> bool {
        let stays = |owner: ProcessId| match self.reuses_numbers {
            true => self.processes[owner].is_lasting,
            false => !self.may_outlive(Some(process.id), owner),
        };
        let ids = self.channels.held_in(Some(process.id), place);
        self.channels.holds_only_channels(process.id, place)
            && ids.iter().filter_map(|id| self.channels.owner_of(*id)).all(stays)
    }

    fn removal_matters(&self) -> bool {
        let varies = |proctype: ProctypeId| self.of_proctype(proctype).any(|it| it.pid.is_none());
        let may_go = |process: &Process| !process.is_lasting;
        let depends = |expr: &Expr| match expr {
            Expr::ProcessCount | Expr::Last | Expr::Query(..) => true,
            Expr::Remote(remote, _) if self.of_proctype(remote.proctype).any(may_go) => true,
            Expr::At(remote, _) | Expr::Remote(remote, _) => {
                let is_ambiguous = self.of_proctype(remote.proctype).count() > 1;
                (remote.pid.is_some() || is_ambiguous) && varies(remote.proctype)
            }
            _ => false,
        };
        let may_be_kept = |process: &Process| self.spec.may_hold_back(process.proctype);
        self.numbers_channels
            || (self.followed_trace().is_some() && self.processes.iter().any(may_be_kept))
            || self.has_pools()
            || self.spec.has_priorities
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
            .parent()
            .into_iter()
            .flat_map(|(parent, at)| &self.processes[parent].automaton.nodes[at].edges);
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
