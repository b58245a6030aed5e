//! Lists the processes: those that exist at the start, and one for each `run` that may execute.
//!
//! Where that would be too many, the proctype gets a *pool* instead: a fixed number of processes,
//! each of which can be started again once it has been removed.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::{Edge, Node, NodeId, Role};
use super::channels::{Channels, Site};
use super::facts::{Facts, PROCESS_COUNTS};
use super::unroll::{Unbounded, unroll};
use super::{Birth, Process, ProcessId, Survey, bounds};
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{
    Action, Atomicity, Expr, Op, Owner, ProctypeId, Scalar, Spec, Type, VariableId,
};

/// All processes together may have so many control points.
const MAX_NODES: usize = 200_000;

enum Failure {
    NeedsPool(ProctypeId),
    Refused(Diagnostic),
}

struct Lister<'a> {
    spec: &'a Spec,
    survey: &'a Survey,
    pooled: &'a BTreeSet<ProctypeId>,
    pool_size: usize,
    processes: Vec<Process>,
}

/// A process that exists at the start has its pid as its id. Outside the pools, parents come before
/// their children.
pub fn list(spec: &Spec, survey: &Survey, pool_size: usize) -> Result<Vec<Process>> {
    let each_active = |proctype: ProctypeId| std::iter::repeat_n(proctype, spec[proctype].active);
    let active: Vec<ProctypeId> = survey.proctypes().flat_map(each_active).take(256).collect();
    if !(1..=255).contains(&active.len()) {
        let message = "a model starts with 1 to 255 processes, from `init` and `active proctype`";
        return Err(Diagnostic::new(
            spec.proctypes.first().map(|it| it.span).unwrap_or_default(),
            message,
        ));
    }
    let mut pooled = BTreeSet::new();
    loop {
        let lister = Lister { spec, survey, pooled: &pooled, pool_size, processes: Vec::new() };
        match lister.list(&active) {
            Ok(processes) => return Ok(processes),
            Err(Failure::Refused(error)) => return Err(error),
            Err(Failure::NeedsPool(proctype)) => add_pool(survey, proctype, &mut pooled),
        }
    }
}

/// A process that can be started again makes its own `run`s again, so these need pools too.
fn add_pool(survey: &Survey, proctype: ProctypeId, pooled: &mut BTreeSet<ProctypeId>) {
    let mut pending = vec![proctype];
    while let Some(next) = pending.pop() {
        if pooled.insert(next) {
            pending.extend(survey.automata[next.0].edges().filter_map(|(_, it)| match it.action {
                Action::Run { proctype, .. } => Some(proctype),
                _ => None,
            }));
        }
    }
}

impl Lister<'_> {
    fn list(mut self, active: &[ProctypeId]) -> Result<Vec<Process>, Failure> {
        let Lister { spec, survey, .. } = self;
        let never_ends = active.iter().rposition(|it| !survey.automata[it.0].can_finish());
        let mut globals = Facts { bounds: bounds::find(spec).into(), ..Facts::default() };
        globals.initialise(spec, Owner::Global, &[]);
        for (pid, proctype) in active.iter().enumerate() {
            let mut facts = Facts {
                pid: Range::only(pid as i64),
                process_count: Range::only(pid as i64 + 1),
                lasting: 1 + pid.max(never_ends.unwrap_or(0)) as i128,
                ..globals.clone()
            };
            facts.initialise(spec, Owner::Local(*proctype), &[]);
            facts.process_count = Range::only(active.len() as i64);
            self.add(*proctype, Birth::Active, spec[*proctype].priority, &facts)?;
        }

        globals.values.retain(|variable, _| !survey.writers.contains_key(variable));
        for &proctype in self.pooled {
            let parent = Facts { process_count: Range::new(1, 254), ..Facts::default() };
            let facts = facts_of_child(spec, &globals, &parent, proctype, &[]);
            for _ in 0..self.pool_size {
                self.add(proctype, Birth::Pool, 1, &facts)?;
            }
        }
        for parent in 0.. {
            let Some(process) = self.processes.get(parent) else { break };
            let edges = process.automaton.numbered_edges().map(|(at, number, _)| (at, number));
            for (at, number) in edges.collect::<Vec<_>>() {
                let children = self.children(&globals, parent, at, number)?;
                self.processes[parent].automaton.nodes[at].edges[number].children = children;
            }
        }
        Ok(self.processes)
    }

    /// The processes that the edge with this number can start.
    fn children(
        &mut self,
        globals: &Facts,
        parent: ProcessId,
        at: NodeId,
        number: usize,
    ) -> Result<Vec<ProcessId>, Failure> {
        let (spec, starter) = (self.spec, &self.processes[parent]);
        let edge = &starter.automaton.nodes[at].edges[number];
        let Action::Run { proctype, ref arguments, priority, .. } = edge.action else {
            return Ok(Vec::new());
        };
        let (wanted, given) = (spec.parameter_cells(proctype).len(), arguments.len());
        if wanted != given {
            let name = &spec[proctype].name;
            let message = format!("`{name}` takes {wanted} argument(s), but is given {given}");
            return Err(Failure::Refused(Diagnostic::new(edge.span, message)));
        }
        if self.pooled.contains(&proctype) {
            // A pool fills up in order, as processes are removed youngest first.
            let is_later = |it: &Process| starter.proctype != proctype || it.id > parent;
            let is_free = |it: &&Process| it.is_pooled() && it.proctype == proctype && is_later(it);
            return Ok(self.processes.iter().filter(is_free).map(|it| it.id).collect());
        }
        let facts = facts_of_child(spec, globals, &starter.facts[at], proctype, arguments);
        self.add(proctype, Birth::Run(parent, at), priority, &facts)?;
        Ok(vec![self.processes.len() - 1])
    }

    fn add(
        &mut self,
        proctype: ProctypeId,
        birth: Birth,
        priority: i64,
        start: &Facts,
    ) -> Result<(), Failure> {
        let (span, id) = (self.spec[proctype].span, self.processes.len());
        let too_many = |message: String| match birth {
            Birth::Run(..) => Failure::NeedsPool(proctype),
            Birth::Active | Birth::Pool => Failure::Refused(Diagnostic::new(span, message)),
        };
        if !PROCESS_COUNTS.contains(id as i64 + 1) {
            return Err(too_many(
                "with those of this proctype, there are over 255 processes".into(),
            ));
        }
        let (automaton, facts) = unroll(self.spec, self.survey, self.pooled, proctype, start)
            .map_err(|Unbounded(started)| Failure::NeedsPool(started))?;
        if facts.len() + self.processes.iter().map(|it| it.facts.len()).sum::<usize>() > MAX_NODES {
            let message =
                format!("the processes exceed the limit of {MAX_NODES} statements in all");
            return Err(too_many(message));
        }
        let mut process = Process {
            id,
            proctype,
            nth: self.processes.iter().filter(|other| other.proctype == proctype).count(),
            pid: start.pid.value(),
            birth,
            priority,
            is_lasting: false,
            start: automaton.first,
            automaton,
            facts,
            constants: BTreeMap::new(),
            dead_at_start: BTreeSet::new(),
        };
        if !process.is_active() {
            let mut unborn =
                Node { blocks: true, ..Node::new(Role::Unborn, Atomicity::None, span) };
            unborn.edges.push(Edge::new(Action::Begin, process.automaton.first, span));
            process.start = process.add_node(unborn);
        }
        self.processes.push(process);
        Ok(())
    }
}

/// Without `arguments`, nothing is known about the parameters.
fn facts_of_child(
    spec: &Spec,
    globals: &Facts,
    parent: &Facts,
    proctype: ProctypeId,
    arguments: &[Expr],
) -> Facts {
    let pid = parent.process_count;
    let process_count = pid.apply(Op::Add, Range::only(1));
    let mut facts = Facts { pid, process_count, lasting: process_count.lo, ..globals.clone() };
    for (cell, argument) in spec.parameter_cells(proctype).iter().zip(arguments) {
        facts.store(spec, cell, parent.range(spec, argument));
    }
    facts.initialise(spec, Owner::Local(proctype), &spec[proctype].parameters);
    facts
}

impl Process {
    /// Whether it exists at the start.
    pub fn is_active(&self) -> bool {
        self.birth == Birth::Active
    }

    pub fn is_pooled(&self) -> bool {
        self.birth == Birth::Pool
    }

    /// Who starts it and where, if only one `run` can.
    pub fn parent(&self) -> Option<(ProcessId, NodeId)> {
        if let Birth::Run(parent, at) = self.birth { Some((parent, at)) } else { None }
    }

    fn add_node(&mut self, node: Node) -> NodeId {
        self.automaton.nodes.push(node);
        self.facts.push(Facts::default());
        self.facts.len() - 1
    }

    /// Adds the step in which the finished process is removed.
    pub fn add_exit(&mut self) {
        if let Some(finished) = self.node_with(Role::Finished) {
            let span = self.automaton.nodes[finished].span;
            let gone = Node { blocks: true, ..Node::new(Role::Gone, Atomicity::None, span) };
            let after = if self.is_pooled() { self.start } else { self.add_node(gone) };
            self.automaton.nodes[finished].edges.push(Edge::new(Action::Exit, after, span));
        }
    }

    pub fn node_with(&self, role: Role) -> Option<NodeId> {
        self.automaton.nodes.iter().position(|node| node.role == role)
    }
}

/// Notes the locals that are never stored into, and have a known value in each process of their
/// proctype. Without `channels`, no channel counts as known.
pub fn find_constants(
    spec: &Spec,
    survey: &Survey,
    channels: Option<&Channels>,
    processes: &mut [Process],
) {
    for id in 0..processes.len() {
        let process = &processes[id];
        let locals = spec.owned_by(Owner::Local(process.proctype));
        let unchanged = locals.filter(|it| spec.is_scalar(*it) && !survey.writers.contains_key(it));
        let facts = &process.facts[process.automaton.first];
        let may_fault = |local: VariableId| {
            spec[local]
                .start
                .values()
                .iter()
                .any(|it| facts.may_fault(spec, &survey.fixed_channels, it))
        };
        let value = |local: VariableId| match spec[local].ty {
            Type::Scalar(Scalar::Chan) => {
                channel_given(spec, survey, channels?, processes, id, local)
            }
            _ => facts.values.get(&local)?.value().filter(|_| !may_fault(local)),
        };
        processes[id].constants = unchanged.filter_map(|it| Some((it, value(it)?))).collect();
    }
    // They become parameters of a proc, which all these processes share.
    for proctype in survey.proctypes() {
        for local in spec.owned_by(Owner::Local(proctype)) {
            let mut own: Vec<_> =
                processes.iter_mut().filter(|it| it.proctype == proctype).collect();
            if !own.iter().all(|process| process.constants.contains_key(&local)) {
                own.iter_mut().for_each(|process| process.constants.retain(|it, _| *it != local));
            }
        }
    }
}

/// The channel that the `run` passes, if that is sure to be a certain one.
fn channel_given(
    spec: &Spec,
    survey: &Survey,
    channels: &Channels,
    processes: &[Process],
    child: ProcessId,
    parameter: VariableId,
) -> Option<i64> {
    let (parent, at) = processes[child].parent()?;
    let process = &processes[parent];
    let edge = process.automaton.nodes[at].edges.iter().find(|edge| edge.children == [child])?;
    let Action::Run { proctype, arguments, .. } = &edge.action else { return None };
    let number =
        spec.parameter_cells(*proctype).iter().position(|cell| cell.root() == parameter)?;
    let Expr::Read(place) = &arguments[number] else { return None };
    if !survey.fixed_channels.contains(&place.root()) {
        return process
            .constants
            .get(&place.root())
            .copied()
            .filter(|_| spec.scalar(place) == Scalar::Chan);
    }
    let ids = channels.named_by(Site { spec, survey, process, at }, &arguments[number]);
    ids.first().copied().filter(|_| ids.len() == 1)
}
