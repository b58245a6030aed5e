//! A rendezvous is one step of the sender, which moves the receiver as well.

use super::expressions::Scope;
use super::merging::merged;
use super::moves::Move;
use super::points::taken_along;
use super::queues::{Channel, Queue};
use super::term::Term;
use super::traces::Operation;
use crate::promela::analyse::ProcessId;
use crate::promela::analyse::automaton::{Edge, NodeId};
use crate::promela::analyse::groups::{ChannelSet, Group};
use crate::promela::tree::{Action, Direction, Expr, Owner, Receive, Scalar, VariableId};

/// Whether messages with these fields hold the same values.
pub fn are_alike(first: &[Scalar], second: &[Scalar]) -> bool {
    let values = |ty: &Scalar| (ty.range(), *ty == Scalar::Bool);
    first.iter().map(values).eq(second.iter().map(values))
}

/// A receive that can meet a send.
struct Partner<'a> {
    process: ProcessId,
    at: NodeId,
    receive: &'a Receive,
    /// The channels on which they can meet.
    ids: ChannelSet,
}

impl Partner<'_> {
    fn excludes(&self, other: &Partner<'_>) -> bool {
        (self.process == other.process && self.at != other.at)
            || self.ids.is_disjoint(&other.ids)
            || self.receive.wants_other_constants(other.receive)
    }
}

impl Scope<'_> {
    /// The moves for the receives of other processes that can meet this send.
    pub fn handshakes(
        &self,
        base: &Move,
        channel: &Channel<'_>,
        types: &[Scalar],
        values: &[Expr],
    ) -> Vec<Move> {
        let (system, fields) = (self.writer.system, self.fields_for(values, types));
        let is_meant = |group: &Group| group.is_rendezvous() && are_alike(&group.ty.fields, types);
        let meant = channel.queues.iter().filter(|(_, queue)| is_meant(queue.group));
        // If there is no channel at all, the send has a move for that fault.
        let is_rendezvous = match channel.queues.iter().all(|(_, queue)| is_meant(queue.group)) {
            true => Term::truth(true),
            false => Term::any(meant.clone().map(|(is_it, _)| is_it.clone())),
        };
        let (mut meetings, mut faults) = (Vec::new(), Vec::new());
        for other in system.processes.iter().filter(|other| other.id != self.process().id) {
            // The receives so far that can meet it: the node, the number of the edge, and the test.
            let mut rivals: Vec<(NodeId, usize, Term)> = Vec::new();
            for (at, number, edge) in other.automaton.numbered_edges() {
                let Action::Receive(receive) = &edge.action else { continue };
                let receiver = Scope { may_time_out: false, ..self.of(other).at(at) };
                let theirs = receiver.channel(&receive.channel);
                let is_common = |queue: &&Queue<'_>| {
                    channel.ids.intersection(&theirs.ids).any(|id| queue.group.ids().contains(id))
                };
                let common = meant.clone().map(|(_, queue)| queue).find(is_common);
                let Some(queue) = common.filter(|_| !receive.keeps) else { continue };

                // A pattern that may be a fault is evaluated only on the right channel.
                let mut tests = receiver.accepts(receive, &fields);
                let position = tests.iter().take_while(|test| !test.is_partial).count();
                tests.insert(position, channel.is(&theirs));
                let tests: Vec<Term> = tests.into_iter().map(Term::decided).collect();
                if tests.iter().take_while(|test| !test.is_partial).any(|test| test.is(false)) {
                    continue;
                }
                let ids = match theirs.is_sure() {
                    true => &channel.ids & &theirs.ids,
                    false => channel.ids.clone(),
                };
                let is_implied = theirs.is_sure()
                    && !channel.is_fixed
                    && ids.iter().all(|id| is_meant(system.channels.group_of(*id)));
                let is_ready = [receiver.is_at_any([at]), receiver.provided()];
                let is_of_kind = (!is_implied).then(|| is_rendezvous.clone());
                let is_willing = Term::all(is_of_kind.into_iter().chain(is_ready).chain(tests));
                // In the middle of a rendezvous, no escape can be taken but another receive.
                let escapes = rivals.iter().filter(|it| it.0 == at && it.1 < edge.escapes);
                let can_meet = Term::any(escapes.map(|it| it.2.clone())).not().and(&is_willing);
                rivals.push((at, number, is_willing));
                if receive.fits(types.len()) {
                    let mut meeting = base.guarded(can_meet);
                    receiver.check_old_indices(&mut meeting, edge, receive);
                    receiver.take_over(&mut meeting, queue, receive, &fields);
                    receiver.follow(&mut meeting, at, edge);
                    meetings.push((meeting, Partner { process: other.id, at, receive, ids }));
                } else {
                    faults.extend(base.fault(can_meet, "The receive names other fields."));
                }
            }
        }
        let is_undefined = Term::all(fields.iter().map(Term::is_defined)).not();
        if !is_undefined.is(false) {
            let reason = "The values are evaluated even if there is no partner.";
            faults.extend(base.fault(is_rendezvous.and(&is_undefined), reason));
        }
        let channels =
            Vec::from_iter(meant.flat_map(|(is_it, queue)| channel.cases_in(queue, is_it)));
        let halves = [Direction::Send, Direction::Receive].map(|direction| Operation {
            direction,
            channels: channels.clone(),
            fields: &fields,
        });
        faults.extend(self.writer.traced_attempt(base, &halves[0]));
        let tracing =
            Vec::from_iter(halves.iter().flat_map(|half| self.writer.tracing(base, half)));
        let mut meetings = merged(meetings, Partner::excludes);
        meetings.iter_mut().for_each(|one| _ = one.code.splice(0..0, tracing.iter().cloned()));
        [meetings, faults].concat()
    }

    /// The receiver stores the fields. An index sees the stores to its left, and a value does not.
    fn take_over(&self, step: &mut Move, queue: &Queue<'_>, receive: &Receive, fields: &[Term]) {
        let is_private = |variable: VariableId| {
            self.spec()[variable].owner != Owner::Global
                && !self.writer.system.survey.watched_locals.contains(&variable)
        };
        let is_unseen = receive.targets().all(|place| is_private(place.root()));
        if is_unseen || receive.dependent_targets().next().is_none() {
            return self.deliver(step, receive, fields, is_unseen);
        }
        let (writer, group) = (self.writer, queue.group);
        let spare = self.spare_message(group);
        step.add(format!("{spare} := {};", writer.message(group, fields)));
        self.deliver(step, receive, &queue.fields(&spare), true);
        step.stores.push((spare, writer.empty_message(group)));
    }

    /// The receiver moves on. The sender's atomic sequence ends here.
    fn follow(&self, step: &mut Move, from: NodeId, edge: &Edge) {
        step.stores.extend(self.clearing(&edge.clears));
        step.last = self.last_after(edge).or(step.last.take());
        let mut edge = edge;
        for (at, next) in taken_along(self.writer.system, self.process(), &self.points().cuts, edge)
        {
            for one in self.moves(at) {
                step.settle();
                step.code.extend(one.code);
                step.stores = [one.stores, one.clears].concat();
            }
            edge = next;
        }
        step.stores.extend(self.moving(from.into(), edge.to.into()));
        (step.holds, step.is_steady) = (false, false);
        step.hands_over = edge.holds.then_some((self.process().id, edge.to));
    }
}
