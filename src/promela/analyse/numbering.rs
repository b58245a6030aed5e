//! The numbers that Spin gives to channels, and whether a model can tell them from the ids.
//!
//! Spin numbers channels as it makes them: the globals, and then those of each process when that
//! starts. They go when their process is removed, and the next process gets the same numbers.

use super::automaton::{Edge, NodeId};
use super::groups::ChannelId;
use super::{Process, ProcessId, System};
use crate::promela::tree::{Action, Expr, Op, Owner, Place, Scalar, Spec, Start, Type};

/// Whether its value comes from a variable of type `chan`.
pub fn is_channel(spec: &Spec, expr: &Expr) -> bool {
    match expr {
        Expr::Read(place) => spec.scalar(place) == Scalar::Chan,
        Expr::Conditional(parts) => parts[1..].iter().all(|part| is_channel(spec, part)),
        _ => false,
    }
}

/// Whether the outermost operator needs more of a channel than to know which it is.
pub fn computes_with_channel(spec: &Spec, expr: &Expr) -> bool {
    let is_name = |part: &Expr| is_channel(spec, part) || part.value() == Some(0);
    match expr {
        Expr::Length(_) | Expr::Full(_) | Expr::Poll(_) | Expr::Not(_) => false,
        Expr::Binary(Op::And | Op::Or, _) | Expr::Temporal(..) => false,
        Expr::Binary(Op::Eq | Op::Ne, both) if both.iter().all(is_name) => false,
        Expr::Conditional(_) if is_channel(spec, expr) => false,
        Expr::Remote(_, place) if spec.scalar(place) == Scalar::Chan => true,
        _ => expr.operands().into_iter().any(|operand| is_channel(spec, operand)),
    }
}

/// The cells that are declared with a channel, in the order in which Spin makes these.
fn layout(spec: &Spec, owner: Owner) -> Vec<Place> {
    let mut roots: Vec<_> = spec.owned_by(owner).filter(|it| !spec.is_parameter(*it)).collect();
    roots.retain(|root| matches!(spec[*root].ty, Type::Record(_) | Type::Scalar(Scalar::Chan)));
    roots.sort_by_key(|root| owner == Owner::Global && matches!(spec[*root].ty, Type::Record(_)));
    let cells = roots.into_iter().flat_map(|root| spec.cells(root));
    cells.filter(|cell| matches!(spec[cell.leaf()].start, Start::Channel(_))).collect()
}

impl System {
    /// The ids of the channels of a process, or of the global ones, in Spin's order.
    pub fn channels_in_order(&self, process: Option<&Process>) -> Vec<ChannelId> {
        let owner = process.map_or(Owner::Global, |process| Owner::Local(process.proctype));
        let id = |cell: &Place| self.channels.declared(cell, process.map(|process| process.id));
        layout(&self.spec, owner).iter().map(id).collect()
    }

    /// The same for all that exist at the start, so that the first has the number 1.
    pub fn first_channels(&self) -> Vec<ChannelId> {
        let active = self.processes.iter().filter(|process| process.is_active()).map(Some);
        [None].into_iter().chain(active).flat_map(|it| self.channels_in_order(it)).collect()
    }

    /// In a pool, it is open who descends from whom. But a channel that is never in a global or in
    /// a message gets to other processes as an argument only, and these are younger than its owner.
    pub(super) fn find_confined(&mut self) {
        if self.has_pools() && !self.channels.shows_numbers {
            self.confined = (0..self.processes.len()).collect();
            for (owner, _) in self.channels.holdings().filter(|(_, keeper)| keeper.is_none()) {
                self.confined.remove(&owner);
            }
        }
    }

    /// Decides whether the model has to compute with Spin's numbers.
    pub(super) fn choose_numbering(&mut self) {
        let mut owners: Vec<ProcessId> = (self.channels.holdings())
            .filter(|(owner, keeper)| self.may_outlive(*keeper, *owner))
            .map(|(owner, _)| owner)
            .collect();
        owners.sort_unstable();
        owners.dedup();
        self.reuses_numbers = owners.into_iter().any(|owner| self.may_be_followed(owner));
        if self.reuses_numbers {
            self.channels.allow_reuse(&self.spec, &self.survey, &self.processes);
        }
        let are_same = || self.first_channels().into_iter().eq(self.channels.all());
        self.numbers_channels = self.reuses_numbers || (self.channels.shows_numbers && !are_same());
    }

    /// Whether a process may be started after this one has been removed.
    fn may_be_followed(&self, owner: ProcessId) -> bool {
        let starts_later = |starter: &Process| {
            let automaton = &starter.automaton;
            let has_run = |from: NodeId| {
                let reached = automaton.reachable(from, |_, _| true);
                let is_run = |edge: &Edge| matches!(edge.action, Action::Run { .. });
                automaton.edges().any(|(at, edge)| reached[at] && is_run(edge))
            };
            let Some((_, birth)) = automaton.edges().find(|it| it.1.children == [owner]) else {
                return has_run(automaton.first);
            };
            // Until its parent lets go, the process cannot even move.
            let resting = self.resting_nodes(starter);
            let reached = automaton.reachable(birth.to, |_, _| true);
            resting.into_iter().any(|at| reached[at] && has_run(at))
        };
        let is_possible = |starter: &&Process| self.may_outlive(Some(starter.id), owner);
        self.processes[owner].is_pooled()
            || self.processes.iter().filter(is_possible).any(starts_later)
    }
}
