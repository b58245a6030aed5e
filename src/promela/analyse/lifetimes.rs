//! Which processes are never removed, and which can outlive which.
//!
//! Processes are removed youngest first. So one that has finished stays for good if a younger one
//! does, and its channels stay with it.

use super::automaton::{Edge, Role};
use super::{Process, ProcessId, System};

/// Sets [`Process::is_lasting`].
pub fn find_lasting(processes: &mut [Process]) {
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for id in (0..processes.len()).rev() {
            if !processes[id].is_lasting && stays(processes, &processes[id]) {
                (processes[id].is_lasting, has_grown) = (true, true);
            }
        }
    }
}

/// Whether the process cannot finish before a younger one exists that is known to last.
fn stays(all: &[Process], process: &Process) -> bool {
    let Some(finished) = process.node_with(Role::Finished) else { return true };
    let (automaton, younger) = (&process.automaton, &all[process.id + 1..]);
    !automaton.reachable(automaton.first, |_, edge| !starts_lasting(all, edge))[finished]
        || (process.is_active() && younger.iter().any(|it| it.is_active() && it.is_lasting))
        || has_lasting_twin(all, process)
}

fn starts_lasting(all: &[Process], edge: &Edge) -> bool {
    !edge.children.is_empty() && edge.children.iter().all(|child| all[*child].is_lasting)
}

/// Whether its parent goes on to start a lasting process before any other can move.
fn has_lasting_twin(all: &[Process], process: &Process) -> bool {
    let Some((parent, at)) = process.parent() else { return false };
    let automaton = &all[parent].automaton;
    let mut births = automaton.nodes[at].edges.iter().filter(|it| it.children == [process.id]);
    let goes_on = |edge: &Edge| {
        edge.holds && edge.action.channel().is_none() && !automaton.nodes[edge.to].blocks
    };
    births.all(|birth| {
        let reached = automaton.reachable(birth.to, |_, edge| !starts_lasting(all, edge));
        let mut later = automaton.edges().filter(|(at, _)| reached[*at]);
        goes_on(birth) && later.all(|(_, edge)| starts_lasting(all, edge) || goes_on(edge))
    })
}

impl System {
    /// Whether the owner of a channel may be removed, and the channel with it, while its user
    /// exists. A formula, which is `None`, outlives all.
    pub fn may_outlive(&self, user: Option<ProcessId>, owner: ProcessId) -> bool {
        if user.is_some() && self.confined.contains(&owner) {
            return false;
        }
        let parent = |process: &ProcessId| Some(self.processes[*process].parent()?.0);
        let mut line = std::iter::successors(user, parent);
        let is_older = |ancestor: ProcessId| {
            ancestor == owner || (owner < ancestor && self.processes[owner].is_active())
        };
        !self.processes[owner].is_lasting && !line.any(is_older)
    }
}
