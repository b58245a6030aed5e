//! Lists the processes: those that exist at the start, and one for each `run` that may execute.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::{Edge, Node, NodeId, Role};
use super::channels::{Channels, Site};
use super::facts::{Facts, PROCESS_COUNTS};
use super::unroll::{unbounded_run, unroll};
use super::{Process, ProcessId, Survey};
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{
    Action, Atomicity, Expr, Op, Owner, ProctypeId, Scalar, Spec, Type, VariableId,
};

/// All processes together may have so many control points.
const MAX_NODES: usize = 200_000;

/// Parents come before their children, and a process that exists at the start has its pid as its
/// id.
pub fn list(spec: &Spec, survey: &Survey) -> Result<Vec<Process>> {
    let each_active = |proctype: ProctypeId| std::iter::repeat_n(proctype, spec[proctype].active);
    let active: Vec<ProctypeId> = survey.proctypes().flat_map(each_active).take(256).collect();
    if !(1..=255).contains(&active.len()) {
        let message = "a model starts with 1 to 255 processes, from `init` and `active proctype`";
        return Err(Diagnostic::new(
            spec.proctypes.first().map(|it| it.span).unwrap_or_default(),
            message,
        ));
    }
    let never_ends = active.iter().rposition(|proctype| !survey.automata[proctype.0].can_finish());
    let mut globals = Facts::default();
    globals.initialise(spec, Owner::Global, &[]);

    let mut processes = Vec::new();
    for (pid, proctype) in active.iter().enumerate() {
        let mut facts = Facts {
            pid: Range::only(pid as i64),
            process_count: Range::only(pid as i64 + 1),
            lasting: 1 + pid.max(never_ends.unwrap_or(0)) as i128,
            ..globals.clone()
        };
        facts.initialise(spec, Owner::Local(*proctype), &[]);
        facts.process_count = Range::only(active.len() as i64);
        add(spec, survey, &mut processes, *proctype, None, &facts)?;
    }

    globals.values.retain(|variable, _| !survey.writers.contains_key(variable));
    for parent in 0.. {
        let Some(process) = processes.get(parent) else { break };
        let numbered = process.automaton.nodes.iter().enumerate();
        let edges =
            numbered.flat_map(|(at, node)| (0..node.edges.len()).map(move |number| (at, number)));
        for (at, number) in edges.collect::<Vec<_>>() {
            let edge = &processes[parent].automaton.nodes[at].edges[number];
            let Action::Run { proctype, arguments, .. } = &edge.action else { continue };
            if !PROCESS_COUNTS.contains(processes.len() as i64 + 1) {
                return Err(unbounded_run(edge.span));
            }
            let (wanted, given) = (spec.parameter_cells(*proctype).len(), arguments.len());
            if wanted != given {
                let name = &spec[*proctype].name;
                let message = format!("`{name}` takes {wanted} argument(s), but is given {given}");
                return Err(Diagnostic::new(edge.span, message));
            }
            let facts =
                facts_of_child(spec, &globals, &processes[parent].facts[at], *proctype, arguments);
            let proctype = *proctype;
            processes[parent].automaton.nodes[at].edges[number].child = Some(processes.len());
            add(spec, survey, &mut processes, proctype, Some((parent, at)), &facts)?;
        }
    }
    Ok(processes)
}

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

fn add(
    spec: &Spec,
    survey: &Survey,
    processes: &mut Vec<Process>,
    proctype: ProctypeId,
    parent: Option<(ProcessId, NodeId)>,
    start: &Facts,
) -> Result<()> {
    let (automaton, facts) = unroll(spec, survey, proctype, start)?;
    if facts.len() + processes.iter().map(|process| process.facts.len()).sum::<usize>() > MAX_NODES
    {
        let message = format!("the processes exceed the limit of {MAX_NODES} statements in all");
        return Err(Diagnostic::new(spec[proctype].span, message));
    }
    let mut process = Process {
        id: processes.len(),
        proctype,
        nth: processes.iter().filter(|other| other.proctype == proctype).count(),
        pid: start.pid.value(),
        parent,
        start: automaton.first,
        automaton,
        facts,
        constants: BTreeMap::new(),
        dead_at_start: BTreeSet::new(),
    };
    if parent.is_some() {
        let span = spec[proctype].span;
        let mut unborn = Node { blocks: true, ..Node::new(Role::Unborn, Atomicity::None, span) };
        unborn.edges.push(Edge::new(Action::Begin, process.automaton.first, span));
        process.start = process.add_node(unborn);
    }
    processes.push(process);
    Ok(())
}

impl Process {
    fn add_node(&mut self, node: Node) -> NodeId {
        self.automaton.nodes.push(node);
        self.facts.push(Facts::default());
        self.facts.len() - 1
    }

    /// Adds the step in which the finished process is removed.
    pub fn add_exit(&mut self) {
        if let Some(finished) = self.node_with(Role::Finished) {
            let span = self.automaton.nodes[finished].span;
            let gone = self
                .add_node(Node { blocks: true, ..Node::new(Role::Gone, Atomicity::None, span) });
            self.automaton.nodes[finished].edges.push(Edge::new(Action::Exit, gone, span));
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
    let (parent, at) = processes[child].parent?;
    let process = &processes[parent];
    let edge = process.automaton.nodes[at].edges.iter().find(|edge| edge.child == Some(child))?;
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
