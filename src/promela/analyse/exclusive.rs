//! The declarations `xr` and `xs`. Spin checks them as it runs. Here the text must show that they
//! hold, or at which statements they fail.

use super::groups::ChannelSet;
use super::{Process, ProcessId, System};
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::analyse::automaton::{NodeId, Role};
use crate::promela::tree::{Action, Direction, Expr, Probe};

/// A process, a node of it, and the number of an edge from there.
type Statement = (ProcessId, NodeId, usize);

/// Each statement that is sure to break a declaration becomes `assert(false)`.
pub fn check(system: &mut System) -> Result<()> {
    let mut breaking = Vec::new();
    for owner in &system.processes {
        for (end, channel, span) in &system.spec[owner.proctype].exclusive {
            let refusal = |why: String| Diagnostic::new(*span, why).hint("remove the `xr` or `xs`");
            let ids = system.channels_of(owner, owner.automaton.first, channel);
            if !system.channels.is_sole_user(owner.id, &ids, *end) {
                let verb = if *end == Direction::Send { "send to" } else { "receive from" };
                return Err(refusal(format!("another process may also {verb} this channel")));
            }
            for other in system.processes.iter().filter(|other| other.id != owner.id) {
                let why = "another process may test this channel, which Spin counts as a use";
                let tests = tests_by(system, other, &ids, *end);
                let tests = tests.filter(|tests| tests.is_empty() || is_lasting(owner));
                breaking.extend(tests.ok_or_else(|| refusal(why.into()))?);
            }
        }
    }
    for (process, at, number) in breaking {
        let edge = &mut system.processes[process].automaton.nodes[at].edges[number];
        edge.action = Action::Assert(Expr::Number(0));
    }
    Ok(())
}

/// Whether its declarations are in force all the time.
fn is_lasting(process: &Process) -> bool {
    process.is_active() && process.node_with(Role::Finished).is_none()
}

/// The statements that test this end of the channels. None if it depends on the state whether the
/// process does.
fn tests_by(
    system: &System,
    process: &Process,
    ids: &ChannelSet,
    end: Direction,
) -> Option<Vec<Statement>> {
    let is_meant = |probe: &&Probe| {
        let probed = system.channels_of(process, process.automaton.first, &probe.channel);
        probe.end == end && !probed.is_disjoint(ids)
    };
    let probes = Vec::from_iter(system.spec[process.proctype].probes.iter().filter(is_meant));
    if probes.is_empty() {
        return Some(Vec::new());
    }
    if ids.len() > 1 || probes.iter().any(|probe| !probe.is_statement) {
        return None;
    }
    let mut tests = Vec::new();
    for (at, node) in process.automaton.nodes.iter().enumerate() {
        for (number, edge) in node.edges.iter().enumerate() {
            let Action::Guard(guard) = &edge.action else { continue };
            let Some(channel) = guard.tested_channel() else { continue };
            match system.channels_of(process, at, channel) {
                tested if tested == *ids => tests.push((process.id, at, number)),
                tested if tested.is_disjoint(ids) => {}
                _ => return None,
            }
        }
    }
    Some(tests)
}
