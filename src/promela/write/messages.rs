//! Sends and receives. A rendezvous is one step of the sender, which moves the receiver as well.

use super::expressions::Scope;
use super::moves::Move;
use super::queues::{Channel, Queue};
use super::term::Term;
use super::text::Code;
use crate::promela::analyse::automaton::{Edge, NodeId, Role};
use crate::promela::tree::{Action, Direction, Expr, Field, Op, Owner, Receive, Scalar};

impl<'a> Scope<'a> {
    pub fn sends(&self, base: &Move, channel: &Expr, values: &[Expr], sorted: bool) -> Vec<Move> {
        let channel = self.channel(channel);
        let fits = |queue: &Queue<'_>| queue.group.ty.fields.len() == values.len();
        let fields = |types: &[Scalar]| -> Vec<Term> {
            values.iter().zip(types).map(|(value, ty)| self.stored(value, *ty)).collect()
        };
        let (mut moves, mut rendezvous) = (Vec::new(), Vec::new());
        for (is_it, queue) in channel.queues.iter().filter(|(_, queue)| fits(queue)) {
            let types = &queue.group.ty.fields;
            if queue.group.is_rendezvous() {
                if !rendezvous.contains(&types) {
                    rendezvous.push(types);
                }
                continue;
            }
            let mut sending = base.guarded(is_it.and(&queue.has_room()));
            self.put(&mut sending, queue, &fields(types), sorted);
            sending.is_steady = self.is_sole_user(&channel, Direction::Send);
            sending.blocks_by_itself = is_it.is(true) && !queue.group.is_searched;
            moves.push(sending);
        }
        for types in rendezvous {
            moves.extend(self.handshakes(base, &channel, types, &fields(types)));
        }
        moves.extend(self.misuse(base, &channel, fits));
        moves
    }

    /// The moves that the receiver makes by itself, so none for a rendezvous.
    pub fn receives(&self, base: &Move, receive: &Receive) -> Vec<Move> {
        let channel = self.channel(&receive.channel);
        let fits = |queue: &Queue<'_>| {
            let group = queue.group;
            receive.fits(group.ty.fields.len()) && !(receive.keeps && group.is_rendezvous())
        };
        let mut moves = Vec::new();
        for (is_it, queue) in
            channel.queues.iter().filter(|it| fits(&it.1) && !it.1.group.is_rendezvous())
        {
            let patterns = self.accepts(receive, &vec![Term::number(0); receive.fields.len()]);
            let mut taking = base.guarded(is_it.and(&Term::any(queue.matches(receive))));
            self.take(&mut taking, queue, receive);
            taking.is_steady = self.is_sole_user(&channel, Direction::Receive)
                && patterns.iter().all(|pattern| !pattern.is_shared);
            taking.blocks_by_itself = is_it.is(true) && patterns.is_empty() && !receive.keeps;
            moves.push(taking);
        }
        moves.extend(self.misuse(base, &channel, fits));
        moves
    }

    /// Then nobody else can take away the room, or the message, that the process has seen.
    fn is_sole_user(&self, channel: &Channel<'_>, direction: Direction) -> bool {
        let channels = &self.writer.system.channels;
        let is_plain = channel.queues.iter().all(|(_, queue)| !queue.group.is_searched);
        is_plain
            && !channel.id.is_shared
            && channels.is_sole_user(self.process().id, &channel.ids, direction)
    }

    /// The fault if there is no channel, or its messages have other fields, or its owner is gone.
    fn misuse(
        &self,
        base: &Move,
        channel: &Channel<'_>,
        fits: impl Fn(&Queue<'_>) -> bool,
    ) -> Option<Move> {
        let system = self.writer.system;
        let usable = channel.queues.iter().filter(|(_, queue)| fits(queue));
        let mut errors = vec![Term::any(usable.map(|(is_it, _)| is_it.clone())).not()];
        for id in &channel.ids {
            let owner = system.channels.group_of(*id).owner_of(*id);
            if let Some(owner) = owner.filter(|owner| system.may_outlive(self.process().id, *owner))
            {
                let owner = self.of(&system.processes[owner]);
                let is_gone = owner.is_at_any(owner.process().node_with(Role::Gone));
                errors.push(channel.id.is_between(*id, *id).and(&is_gone));
            }
        }
        let error = Some(Term::any(errors)).filter(|error| !error.is(false))?;
        let mut fault = Move { holds: false, ..base.guarded(error) };
        fault.code.push(Code::remark("There is no such channel for these fields."));
        fault.add("assert false;");
        Some(fault)
    }

    fn put(&self, step: &mut Move, queue: &Queue<'_>, fields: &[Term], sorted: bool) {
        let (message, path, length) =
            (self.writer.message(queue.group, fields), queue.path(), queue.length());
        if !queue.group.is_searched {
            return step.add(format!("send {path}, {message};"));
        }
        if !sorted {
            return step.add(format!("{path}[{length}], {length} := {message}, {length} + 1;"));
        }
        // The message goes before the first that is greater, field by field.
        let (slot, capacity) = (self.writer.spare_slot(), queue.group.ty.capacity.value);
        let goes_before = |at: usize| {
            let pairs = fields.iter().zip(queue.fields(&queue.slot(at))).rev();
            let is_less = pairs.fold(None, |rest: Option<Term>, (new, old)| {
                let tied = rest.map(|rest| new.equals(&old).and(&rest));
                Some(Term::any([new.compare(Op::Lt, &old)].into_iter().chain(tied)))
            });
            (Term::all([queue.is_filled(at)].into_iter().chain(is_less)), Term::number(at as i64))
        };
        let spare = self.writer.spare_message(queue.group);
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
        let (spare, empty) = (self.writer.spare_message(group), self.writer.empty_message(group));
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

    /// Leaves the message in the spare variable.
    fn take_from_array(&self, step: &mut Move, queue: &Queue<'_>, receive: &Receive) {
        let (group, path, slot) = (queue.group, queue.path(), self.writer.spare_slot());
        let mut matches: Vec<_> =
            queue.matches(receive).into_iter().zip((0..).map(|at: i64| Term::number(at))).collect();
        let last = matches.pop().map_or(Term::number(0), |(_, at)| at);
        step.add(format!("{slot} := {};", Term::cases(matches, last)));
        step.add(format!("{} := {path}[{slot}];", self.writer.spare_message(group)));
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
    fn deliver(&self, step: &mut Move, receive: &Receive, fields: &[Term], in_turn: bool) {
        // What is known before the step no longer holds of the variables that it has stored into.
        let scope = Scope { at: None, ..*self };
        for (field, value) in receive.fields.iter().zip(fields) {
            let Field::Store(place) = field else { continue };
            if in_turn && place.indices().any(|index| !index.is_constant()) {
                step.settle();
            }
            let value = self.writer.stored(value, self.spec().scalar(place));
            step.stores.push((scope.target(place), value.to_string()));
        }
    }

    /// One move for each receive of another process that can meet this send.
    fn handshakes(
        &self,
        base: &Move,
        channel: &Channel<'_>,
        types: &[Scalar],
        fields: &[Term],
    ) -> Vec<Move> {
        let system = self.writer.system;
        let is_meant =
            |queue: &Queue<'_>| queue.group.is_rendezvous() && queue.group.ty.fields == types;
        let meant = channel.queues.iter().filter(|(_, queue)| is_meant(queue));
        // If there is no channel at all, `misuse` has the fault.
        let is_rendezvous = match channel.queues.iter().all(|(_, queue)| is_meant(queue)) {
            true => Term::truth(true),
            false => Term::any(meant.clone().map(|(is_it, _)| is_it.clone())),
        };
        let mut moves = Vec::new();
        for other in system.processes.iter().filter(|other| other.id != self.process().id) {
            for (at, edge) in other.automaton.edges() {
                let Action::Receive(receive) = &edge.action else { continue };
                let receiver = self.of(other).at(at);
                let theirs = receiver.channel(&receive.channel);
                let mut common = channel.ids.intersection(&theirs.ids);
                let can_meet =
                    common.any(|id| meant.clone().any(|(_, it)| it.group.ids().contains(id)));
                if !can_meet || receive.keeps || !receive.fits(types.len()) {
                    continue;
                }
                let tests = receiver
                    .accepts(receive, fields)
                    .into_iter()
                    .chain([channel.id.equals(&theirs.id)]);
                let tests: Vec<Term> = tests.map(Term::decided).collect();
                if !tests.iter().any(|test| test.is(false)) {
                    let is_ready =
                        [is_rendezvous.clone(), receiver.is_at_any([at]), receiver.provided()];
                    let mut meeting = base.guarded(Term::all(is_ready.into_iter().chain(tests)));
                    receiver.meet(&mut meeting, at, edge, receive, fields);
                    moves.push(meeting);
                }
            }
        }
        moves
    }

    /// Adds the receiver's half to the sender's step. The sender's atomic sequence ends here.
    fn meet(&self, step: &mut Move, from: NodeId, edge: &Edge, receive: &Receive, fields: &[Term]) {
        // The values may read globals, and must not see the stores.
        let in_turn =
            receive.targets().all(|place| self.spec()[place.root()].owner != Owner::Global);
        self.deliver(step, receive, fields, in_turn);
        step.stores.extend(self.clearing(&edge.clears));
        step.stores.extend(self.moving(from.into(), edge.to.into()));
        (step.holds, step.is_steady) = (false, false);
        step.hands_over = edge.holds.then_some((self.process().id, edge.to));
    }
}

impl Receive {
    /// Spin lets a receive leave out the last fields, but only if it stores one.
    pub fn fits(&self, fields: usize) -> bool {
        let only_matches = self.fields.iter().all(|field| matches!(field, Field::Match(_)));
        self.fields.len() == fields
            || (self.fields.len() < fields && (self.keeps || self.anywhere || !only_matches))
    }
}
