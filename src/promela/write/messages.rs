//! Sends and receives on buffered channels, and their faults.

use super::expressions::Scope;
use super::merging::merged;
use super::moves::Move;
use super::queues::{Channel, Queue};
use super::rendezvous::are_alike;
use super::term::Term;
use super::text::Code;
use super::traces::Operation;
use crate::promela::analyse::automaton::Edge;
use crate::promela::analyse::groups::ChannelId;
use crate::promela::tree::{Direction, Expr, Field, Op, Place, Receive, Scalar};

const MISUSE: &str = "There is no such channel for these fields.";

impl Move {
    /// The move that is a fault if the test holds, unless it never does.
    pub fn fault(&self, test: Term, reason: &str) -> Option<Move> {
        let mut fault = Move { holds: false, ..self.guarded(test) };
        fault.code.push(Code::remark(reason));
        fault.add("assert false;");
        Some(fault).filter(|fault| !fault.guard.is(false))
    }
}

impl<'a> Scope<'a> {
    pub fn sends(
        &self,
        base: &Move,
        edge: &Edge,
        channel: &Expr,
        values: &[Expr],
        sorted: bool,
    ) -> Vec<Move> {
        let channel = self.channel(channel);
        let (mut moves, mut rendezvous, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for (is_it, queue) in &channel.queues {
            let types = &queue.group.ty.fields;
            if queue.group.is_rendezvous() && (edge.is_in_d_step || types.len() != values.len()) {
                errors.push(is_it.clone());
            } else if queue.group.is_rendezvous() {
                let is_new = !rendezvous.iter().any(|other: &&Vec<_>| are_alike(other, types));
                rendezvous.extend(is_new.then_some(types));
            } else if types.len() != values.len() {
                errors.push(is_it.and(&queue.has_room()));
            } else {
                let mut sending = base.guarded(is_it.and(&queue.has_room()));
                // Spin shows an assertion about traces the last message of the channel.
                if sorted {
                    self.put_sorted(&mut sending, queue, values);
                    let last =
                        queue.fields(&format!("{}[{}]", queue.path(), queue.length().plus(-1)));
                    self.trace(&mut sending, Direction::Send, &channel, queue, &last);
                } else {
                    let fields = self.fields_for(values, types);
                    self.trace(&mut sending, Direction::Send, &channel, queue, &fields);
                    self.put(&mut sending, queue, &fields);
                }
                sending.is_steady =
                    self.is_sole_user(&channel, Direction::Send) && !is_it.is_shared;
                sending.blocks_by_itself = is_it.is(true) && !queue.group.is_searched;
                moves.push((sending, queue.group.first));
            }
        }
        let mut moves = merged(moves, ChannelId::ne);
        for types in rendezvous {
            moves.extend(self.handshakes(base, &channel, types, values));
        }
        let errors = [channel.is_absent.clone(), channel.is_gone.clone()].into_iter().chain(errors);
        let reason = match edge.is_in_d_step && self.writer.system.survey.has_rendezvous {
            true => "There is no such channel for these fields, or it is a rendezvous.",
            false => MISUSE,
        };
        moves.extend(base.fault(Term::any(errors), reason));
        moves
    }

    /// The moves that the receiver makes by itself, so none for a rendezvous.
    pub fn receives(&self, base: &Move, edge: &Edge, receive: &Receive) -> Vec<Move> {
        let channel = self.channel(&receive.channel);
        let (mut moves, mut errors) = (Vec::new(), vec![self.lacks(&channel, edge, receive)]);
        for (is_it, queue) in &channel.queues {
            if queue.group.is_rendezvous() {
                errors.extend(receive.keeps.then(|| is_it.clone()));
                continue;
            }
            let is_it = is_it.and(&channel.is_gone.not());
            let can_take = is_it.and(&Term::any(queue.matches(receive)));
            if !receive.fits(queue.group.ty.fields.len()) {
                errors.push(can_take);
                continue;
            }
            let patterns = self.accepts(receive, &vec![Term::number(0); receive.fields.len()]);
            let mut taking = base.guarded(can_take);
            self.check_old_indices(&mut taking, edge, receive);
            if !receive.keeps {
                // Spin shows an assertion about traces the oldest message, whichever is taken.
                let oldest = queue.fields(&queue.slot(0));
                self.trace(&mut taking, Direction::Receive, &channel, queue, &oldest);
            }
            self.take(&mut taking, queue, receive);
            taking.is_steady = self.is_sole_user(&channel, Direction::Receive)
                && !is_it.is_shared
                && patterns.iter().all(|pattern| !pattern.is_shared);
            taking.blocks_by_itself = is_it.is(true) && patterns.is_empty() && !receive.keeps;
            moves.push((taking, queue.group.first));
        }
        let mut moves = merged(moves, ChannelId::ne);
        moves.extend(base.fault(Term::any(errors), MISUSE));
        moves
    }

    /// Whether the receive is a fault for want of a channel. What Spin asks of the channel first,
    /// and so whether it notices, depends on the kinds of channel that the model declares.
    fn lacks(&self, channel: &Channel<'_>, edge: &Edge, receive: &Receive) -> Term {
        let survey = &self.writer.system.survey;
        let just_waits = !(channel.is_fixed || edge.is_in_d_step || receive.keeps);
        match (survey.has_rendezvous, survey.has_buffers) {
            (true, false) if just_waits => channel.value.is_defined().not(),
            (true, _) => Term::any([channel.is_absent.clone(), channel.is_gone.clone()]),
            (false, _) => channel.is_absent.and(&channel.is_gone.not()),
        }
    }

    /// Outside a `d_step`, Spin saves all targets before it stores into any. So an index must also
    /// be valid before an earlier field has changed it.
    pub fn check_old_indices(&self, step: &mut Move, edge: &Edge, receive: &Receive) {
        for place in receive.dependent_targets().filter(|_| !edge.is_in_d_step) {
            let has_cell = self.has_cell(place);
            if !has_cell.is(true) {
                step.add(format!("assert {has_cell};"));
            }
        }
    }

    /// Then nobody else can take away the room, or the message, that the process has seen.
    fn is_sole_user(&self, channel: &Channel<'_>, direction: Direction) -> bool {
        let channels = &self.writer.system.channels;
        let is_plain = channel.queues.iter().all(|(_, queue)| !queue.group.is_searched);
        is_plain
            && !channel.value.is_shared
            && channels.is_sole_user(self.process().id, &channel.ids, direction)
    }

    /// The values, as a message with these fields holds them.
    pub fn fields_for(&self, values: &[Expr], types: &[Scalar]) -> Vec<Term> {
        values.iter().zip(types).map(|(value, ty)| self.stored(value, *ty)).collect()
    }

    /// Lets an assertion about traces follow an operation on a buffered channel.
    fn trace(
        &self,
        step: &mut Move,
        direction: Direction,
        channel: &Channel<'_>,
        queue: &Queue<'_>,
        fields: &[Term],
    ) {
        let channels = channel.cases_in(queue, &Term::truth(true));
        let code = self.writer.tracing(step, &Operation { direction, channels, fields });
        step.code.extend(code);
    }

    fn put(&self, step: &mut Move, queue: &Queue<'_>, fields: &[Term]) {
        let (message, path, length) =
            (self.writer.message(queue.group, fields), queue.path(), queue.length());
        step.add(match queue.group.is_searched {
            true => format!("{path}[{length}], {length} := {message}, {length} + 1;"),
            false => format!("send {path}, {message};"),
        });
    }

    fn put_sorted(&self, step: &mut Move, queue: &Queue<'_>, values: &[Expr]) {
        let fields = &self.fields_for(values, &queue.group.ty.fields);
        let (message, path, length) =
            (self.writer.message(queue.group, fields), queue.path(), queue.length());
        // The message goes before the first that is greater, field by field. Its own values are not
        // yet truncated then.
        let values: Vec<Term> = values.iter().map(|value| self.value(value)).collect();
        let (slot, capacity) = (self.spare_slot(), queue.group.ty.capacity.value);
        let goes_before = |at: usize| {
            let pairs = values.iter().zip(queue.fields(&queue.slot(at))).rev();
            let is_less = pairs.fold(None, |rest: Option<Term>, (new, old)| {
                let tied = rest.map(|rest| new.equals(&old).and(&rest));
                Some(Term::any([new.compare(Op::Lt, &old)].into_iter().chain(tied)))
            });
            (Term::all([queue.is_filled(at)].into_iter().chain(is_less)), Term::number(at as i64))
        };
        let spare = self.spare_message(queue.group);
        let position = Term::cases((0..capacity - 1).map(goes_before).collect(), length.clone());
        step.add(format!("{slot}, {spare} := {position}, {message};"));
        for at in (1..capacity).rev() {
            step.add_if(format!("{at} > {slot}"), format!("{path}[{at}] := {path}[{}];", at - 1));
        }
        step.add(format!("{path}[{slot}], {length} := {spare}, {length} + 1;"));
        step.stores.extend([(slot, "0".into()), (spare, self.writer.empty_message(queue.group))]);
    }

    fn take(&self, step: &mut Move, queue: &Queue<'_>, receive: &Receive) {
        let (group, path) = (queue.group, queue.path());
        let (spare, empty) = (self.spare_message(group), self.writer.empty_message(group));
        if group.is_searched {
            self.take_from_array(step, queue, receive);
        } else if receive.keeps {
            step.add(format!("{spare} := head({path});"));
        } else if let ([Field::Store(place)], [ty]) = (&receive.fields[..], &group.ty.fields[..])
            && self.spec().scalar(place) == *ty
        {
            return step.add(format!("recv {path}, {};", self.target(place)));
        } else {
            step.add(format!("recv {path}, {spare};"));
        }
        self.deliver(step, receive, &queue.fields(&spare), true);
        step.stores.push((spare, empty));
    }

    /// Drops all messages.
    pub fn empty(&self, step: &mut Move, queue: &Queue<'_>) {
        let (group, capacity) = (queue.group, queue.group.ty.capacity.value);
        let (spare, empty) = (self.spare_message(group), self.writer.empty_message(group));
        if group.is_searched {
            step.stores.extend((0..capacity).map(|slot| (queue.slot(slot), empty.clone())));
            step.stores.push((queue.length().to_string(), "0".into()));
        } else {
            for _ in 0..capacity {
                step.add_if(
                    queue.is_filled(0).to_string(),
                    format!("recv {}, {spare};", queue.path()),
                );
            }
            step.add(format!("{spare} := {empty};"));
        }
    }

    /// Leaves the message in the spare variable.
    fn take_from_array(&self, step: &mut Move, queue: &Queue<'_>, receive: &Receive) {
        let (group, path, slot) = (queue.group, queue.path(), self.spare_slot());
        let mut matches: Vec<_> =
            queue.matches(receive).into_iter().zip((0..).map(|at: i64| Term::number(at))).collect();
        let last = matches.pop().map_or(Term::number(0), |(_, at)| at);
        step.add(format!("{slot} := {};", Term::cases(matches, last)));
        step.add(format!("{} := {path}[{slot}];", self.spare_message(group)));
        if !receive.keeps {
            let (last, length) = (group.ty.capacity.value - 1, queue.length());
            for at in 0..last {
                step.add_if(
                    format!("{at} >= {slot}"),
                    format!("{path}[{at}] := {path}[{}];", at + 1),
                );
            }
            step.add(format!(
                "{path}[{last}], {length} := {}, {length} - 1;",
                self.writer.empty_message(group)
            ));
        }
        step.add(format!("{slot} := 0;"));
    }

    /// Stores the fields of a message. `in_turn`, an index sees the stores to its left.
    pub fn deliver(&self, step: &mut Move, receive: &Receive, fields: &[Term], in_turn: bool) {
        // What is known before the step no longer holds of the variables that it has stored into.
        let scope = Scope { at: None, ..*self };
        for (field, value) in receive.fields.iter().zip(&self.padded(receive, fields)) {
            let Field::Store(place) = field else { continue };
            if in_turn && place.indices().any(|index| !index.is_constant()) {
                step.settle();
            }
            let value = self.writer.stored(value, self.spec().scalar(place));
            step.stores.push((scope.target(place), value.to_string()));
        }
    }
}

impl Receive {
    /// Whether it can be made on messages with so many fields. Only `?<>` may name fewer, or more
    /// if there is just one.
    pub fn fits(&self, fields: usize) -> bool {
        self.fields.len() == fields || (self.keeps && (self.fields.len() < fields || fields == 1))
    }

    /// The targets with an index that an earlier field can change.
    pub fn dependent_targets(&self) -> impl Iterator<Item = &Place> {
        let depends = |(number, place): &(usize, &Place)| {
            let mut earlier = self.targets().take(*number);
            earlier.any(|earlier| place.indices().any(|index| earlier.may_change(index)))
        };
        self.targets().enumerate().filter(depends).map(|(_, place)| place)
    }
}
