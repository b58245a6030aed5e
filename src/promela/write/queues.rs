//! Where the messages of a channel are kept, and what can be asked about them.
//!
//! A buffered channel is a `queue`. One that is sorted or searched is an array and a length. A
//! rendezvous keeps nothing.

use super::Writer;
use super::expressions::Scope;
use super::term::Term;
use crate::promela::analyse::automaton::Role;
use crate::promela::analyse::groups::{ChannelId, ChannelSet, Group};
use crate::promela::range::Range;
use crate::promela::tree::{Expr, Field, Op, Owner, Place, ProctypeId, Receive, Scalar};

/// What an expression of type `chan` can stand for.
pub struct Channel<'a> {
    /// What the variable holds: the id, or Spin's number.
    pub value: Term,
    pub ids: ChannelSet,
    /// For each declaration that it can come from, the test that it does.
    pub queues: Vec<(Term, Queue<'a>)>,
    /// Whether there is no such channel.
    pub is_absent: Term,
    /// Whether it was removed with its process. Spin then finds zeros in its place.
    pub is_gone: Term,
    /// Whether the variable always holds its own channels, so that only its index can be wrong.
    pub is_fixed: bool,
}

pub struct Queue<'a> {
    pub group: &'a Group,
    pub name: String,
    /// Its position among the channels of the declaration.
    offset: Term,
    scope: Scope<'a>,
}

impl Writer<'_> {
    pub fn queue_name(&self, group: &Group) -> String {
        let [root, leaf] = [group.root, group.leaf].map(|variable| self.names.variable(variable));
        match group.root == group.leaf {
            true if self.system.survey.fixed_channels.contains(&group.root) => root.into(),
            true => self.names.added(&format!("{root}_queue")),
            false => self.names.added(&format!("{root}_{leaf}#{}", group.first)),
        }
    }

    pub fn length_name(&self, group: &Group) -> String {
        self.names.added(&format!("{}_length", self.queue_name(group)))
    }

    /// Channels with the same fields share a type of message, which is named after the first.
    fn message_name(&self, group: &Group) -> String {
        let groups = self.system.channels.groups.iter();
        let alike = groups.filter(|other| other.ty.fields == group.ty.fields);
        let first = alike.min_by_key(|other| other.is_rendezvous());
        self.names.added(&format!("{}_Message", self.queue_name(first.unwrap_or(group))))
    }

    pub fn message_type(&self, group: &Group) -> String {
        match group.ty.fields[..] {
            [only] => self.scalar_type(only),
            _ => self.message_name(group),
        }
    }

    /// The variable that holds a message for the length of one step. Each process has a cell of
    /// its own, so that steps on different channels have no cell in common.
    pub fn spare_messages(&self, proctype: ProctypeId, group: &Group) -> String {
        let (owner, ty) = (self.names.proctype(proctype), self.message_type(group));
        self.names.added(&format!("{owner}_taken#{ty}"))
    }

    /// The same for the number of a slot.
    pub fn spare_slots(&self, proctype: ProctypeId) -> String {
        self.names.added(&format!("{}_slot", self.names.proctype(proctype)))
    }

    pub fn message(&self, group: &Group, fields: &[Term]) -> String {
        match fields {
            [only] => only.to_string(),
            _ => Term::call(
                &self.message_type(group),
                &fields.iter().collect::<Vec<_>>(),
                Range::INT,
            )
            .to_string(),
        }
    }

    pub fn empty_message(&self, group: &Group) -> String {
        let zeros = group.ty.fields.iter().map(|ty| self.stored(&Term::number(0), *ty));
        self.message(group, &zeros.collect::<Vec<_>>())
    }
}

impl<'a> Scope<'a> {
    pub fn spare_message(&self, group: &Group) -> String {
        self.own(&self.writer.spare_messages(self.process().proctype, group))
    }

    pub fn spare_slot(&self) -> String {
        self.own(&self.writer.spare_slots(self.process().proctype))
    }

    fn group_of(&self, place: &Place) -> &'a Group {
        self.writer.system.channels.group_at(place)
    }

    /// The index of a variable that always holds its own channels, and whether it is valid.
    fn index(&self, place: &Place) -> (Term, Term) {
        let index = place.indices().next().map_or(Term::number(0), |it| self.value(it).integer());
        let is_valid = index.is_between(0, self.group_of(place).cells.len() as i64 - 1);
        (index, is_valid)
    }

    /// The position of this process's channel at the index, among all that the declaration makes.
    fn offset(&self, group: &Group, index: &Term) -> Term {
        match (group.owners.len() > 1, group.cells.len() as i64) {
            (false, _) => index.clone(),
            (true, 1) => self.nth(),
            (true, each) => {
                self.nth().arithmetic(Op::Mul, &Term::number(each)).arithmetic(Op::Add, index)
            }
        }
    }

    /// The value of a variable that always holds its own channels, and whether the index is valid.
    pub fn fixed_channel(&self, owner: &Scope<'_>, place: &Place) -> (Term, Term) {
        let (index, is_valid) = self.index(place);
        (owner.value_at(place, &index), is_valid)
    }

    /// What this process has in such a variable at this index.
    fn value_at(&self, place: &Place, index: &Term) -> Term {
        let group = self.group_of(place);
        if !self.writer.system.numbers_channels {
            return self.offset(group, index).plus(group.first);
        }
        let first = self.declared_channel(&group.cells[0]);
        let number = match index.literal() {
            Some(index) => first.plus(index),
            None => first.arithmetic(Op::Add, index),
        };
        let range = number.range.meet(Scalar::Chan.range()).unwrap_or(Range::only(0));
        number.within(range)
    }

    fn queue(&self, group: &'a Group, offset: Term) -> Queue<'a> {
        Queue { group, name: self.writer.queue_name(group), offset, scope: *self }
    }

    /// The buffered channels that the process declares.
    pub fn own_queues(&self) -> Vec<Queue<'a>> {
        let groups = self.writer.system.channels.groups.iter();
        let own = groups.filter(|it| !it.is_rendezvous() && it.owners.contains(&self.process().id));
        let queues = |group: &'a Group| {
            let indices = (0..group.cells.len() as i64).map(Term::number);
            indices.map(move |index| self.queue(group, self.offset(group, &index)))
        };
        own.flat_map(queues).collect()
    }

    pub fn channel(&self, expr: &Expr) -> Channel<'a> {
        let Expr::Read(place) = expr else { unreachable!("the parser asks for a variable") };
        let system = self.writer.system;
        let mut ids = match (self.process, self.at, self.spec()[place.root()].owner) {
            (Some(process), Some(at), _) => system.channels_of(process, at, expr),
            (Some(process), _, Owner::Local(_)) => system.channels.held_in(Some(process.id), place),
            _ => system.channels.held_in(None, place),
        };
        if system.survey.fixed_channels.contains(&place.root()) {
            let (group, (index, is_valid)) = (self.group_of(place), self.index(place));
            return Channel {
                value: self.value_at(place, &index),
                ids,
                is_absent: is_valid.not(),
                queues: vec![(is_valid, self.queue(group, self.offset(group, &index)))],
                is_gone: Term::truth(false),
                is_fixed: true,
            };
        }
        let is_sure = self.process.is_some_and(|it| system.always_names_channel(it, place));
        let value = self.value(expr);
        let mut id = match (system.numbers_channels, self.at_start) {
            (false, _) => value.clone(),
            (true, false) => self.writer.channel_id(&value),
            (true, true) => self.channel_id_at_start(&value),
        };
        ids.retain(|candidate| id.range.contains(*candidate));
        if let (true, Some(&first), Some(&last)) = (is_sure, ids.first(), ids.last()) {
            id = match first == last && id.range.value().is_none() {
                true => Term::number(first),
                false => id.within(Range::new(first.into(), last.into())),
            };
        }
        let groups = system.channels.groups.iter();
        let possible: Vec<_> = groups.filter(|it| ids.range(it.ids()).next().is_some()).collect();
        let case = |group: &&'a Group| {
            let is_it = match is_sure && possible.len() == 1 {
                true => Some(Term::truth(true)),
                false => self.has_number(group, &value),
            };
            let is_it = is_it.unwrap_or_else(|| id.is_between(group.first, group.ids().end - 1));
            (is_it, self.queue(group, id.plus(-group.first)))
        };
        let queues: Vec<_> = possible.iter().map(case).collect();
        let may_be_any = possible.len() > 1 && possible.len() == system.channels.groups.len();
        let is_absent = if is_sure && !queues.is_empty() {
            Term::truth(false)
        } else if may_be_any && system.numbers_channels && !self.at_start {
            self.writer.is_unused(&value)
        } else {
            Term::any(queues.iter().map(|(is_it, _)| is_it.clone())).not()
        };
        let is_gone = self.is_gone(&value, &ids);
        Channel { queues, value, ids, is_absent, is_gone, is_fixed: false }
    }

    /// Whether the value names one of these channels, and its process has been removed.
    fn is_gone(&self, value: &Term, ids: &ChannelSet) -> Term {
        let (system, user) = (self.writer.system, self.process.map(|process| process.id));
        let owned = ids.iter().filter_map(|id| Some((*id, system.channels.owner_of(*id)?)));
        let mut mortal = owned.filter(|(_, owner)| system.may_outlive(user, *owner));
        if self.at_start {
            return Term::truth(false);
        }
        if system.numbers_channels {
            return mortal.next().map_or(Term::truth(false), |_| self.writer.is_cleared(value));
        }
        Term::any(mortal.map(|(id, owner)| {
            let owner = self.of(&system.processes[owner]);
            value.is_between(id, id).and(&owner.is_at_any(owner.process().node_with(Role::Gone)))
        }))
    }

    fn undefined_test(&self) -> Term {
        self.writer.undefined().within(Range::TRUTH).boolean()
    }

    /// Asks whichever queue the channel is. Without a channel, that is a fault.
    fn ask(&self, channel: &Expr, if_gone: Term, question: impl Fn(&Queue<'a>) -> Term) -> Term {
        let channel = self.channel(channel);
        let cases: Vec<_> =
            channel.queues.iter().map(|(is_it, queue)| (is_it.clone(), question(queue))).collect();
        let undefined = match if_gone.is_boolean {
            true => self.undefined_test(),
            false => self.writer.undefined().within(Range::TRUTH),
        };
        let answer = match &cases[..] {
            [(is_it, answer)] if is_it.is(true) => answer.clone(),
            _ => Term::cases(cases, undefined),
        };
        channel.is_gone.choose(&if_gone, &answer)
    }

    pub fn length(&self, channel: &Expr) -> Term {
        self.ask(channel, Term::number(0), Queue::length)
    }

    pub fn is_full(&self, channel: &Expr) -> Term {
        self.ask(channel, self.undefined_test(), |queue| match queue.group.is_rendezvous() {
            true => Term::truth(false),
            false => queue.has_room().not(),
        })
    }

    pub fn poll(&self, poll: &Receive) -> Term {
        // Spin asks for more than the length if there is a rendezvous to exclude, or a search.
        let if_gone = match poll.searches() || self.writer.system.survey.has_rendezvous {
            true => self.undefined_test(),
            false => Term::truth(false),
        };
        self.ask(&poll.channel, if_gone, |queue| match queue.group.is_rendezvous() {
            true => self.undefined_test(),
            false => Term::any(queue.matches(poll)),
        })
    }

    /// The value of a poll that searches: the place of the first match, counted from 1, or else 0.
    pub fn position(&self, poll: &Receive) -> Term {
        self.ask(&poll.channel, self.writer.undefined(), |queue| {
            let places = queue.matches(poll).into_iter().zip((1..).map(Term::number));
            match queue.group.is_rendezvous() {
                true => self.writer.undefined(),
                false => Term::cases(places.collect(), Term::number(0)),
            }
        })
    }

    /// The fields of a message, and what the receive finds beyond them: zeros if there is only one.
    pub fn padded(&self, receive: &Receive, fields: &[Term]) -> Vec<Term> {
        let beyond = || match fields {
            [_] => Term::number(0),
            _ => self.writer.undefined(),
        };
        let mut padded = fields.to_vec();
        padded.resize_with(receive.fields.len(), beyond);
        padded
    }

    /// Whether a message with these fields has the constants that the receive asks for.
    pub fn accepts(&self, receive: &Receive, fields: &[Term]) -> Vec<Term> {
        let test = |(wanted, field): (&Field, &Term)| match wanted {
            Field::Match(value) => Some(field.equals(&self.value(value))),
            _ => None,
        };
        receive.fields.iter().zip(&self.padded(receive, fields)).filter_map(test).collect()
    }
}

impl Channel<'_> {
    /// Whether it is sure to be one of the channels with these ids.
    pub fn is_sure(&self) -> bool {
        self.is_absent.is(false) && self.is_gone.is(false)
    }

    /// Whether both are the same channel.
    pub fn is(&self, other: &Channel<'_>) -> Term {
        match self.is_sure() && other.is_sure() && self.ids.len() == 1 && self.ids == other.ids {
            true if !self.value.is_partial && !other.value.is_partial => Term::truth(true),
            _ => self.value.equals(&other.value),
        }
    }
}

impl Queue<'_> {
    /// Such as `[i]`, if the declaration makes several channels.
    fn index(&self) -> String {
        if self.group.count() > 1 { format!("[{}]", self.offset) } else { String::new() }
    }

    pub fn path(&self) -> String {
        format!("{}{}", self.name, self.index())
    }

    /// Whether it is this one of the channels of its declaration.
    pub fn has_id(&self, id: ChannelId) -> Term {
        let is_it = self.offset.equals(&Term::number(id - self.group.first)).decided();
        if self.group.count() > 1 { is_it } else { Term::truth(true) }
    }

    pub fn length(&self) -> Term {
        let capacity = self.group.ty.capacity.value;
        let text = match self.group.is_searched {
            _ if capacity == 0 || self.scope.at_start => return Term::number(0),
            true => format!("{}{}", self.scope.writer.length_name(self.group), self.index()),
            false => format!("len({})", self.path()),
        };
        Term::atom(text, Range::below(capacity + 1)).shared(true)
    }

    pub fn has_room(&self) -> Term {
        self.length().compare(Op::Lt, &self.scope.value(&self.group.ty.capacity.written))
    }

    pub fn is_filled(&self, slot: usize) -> Term {
        self.length().compare(Op::Gt, &Term::number(slot as i64)).decided()
    }

    /// A queue shows only its first slot.
    pub fn slot(&self, slot: usize) -> String {
        match self.group.is_searched {
            true => format!("{}[{slot}]", self.path()),
            false => format!("head({})", self.path()),
        }
    }

    /// The fields of a message that is written so.
    pub fn fields(&self, message: &str) -> Vec<Term> {
        let types = &self.group.ty.fields;
        let field = |(number, ty): (usize, &Scalar)| {
            let text =
                if types.len() == 1 { message.into() } else { format!("{message}.f{number}") };
            Term::atom(text, ty.range()).typed(*ty == Scalar::Bool).shared(true)
        };
        types.iter().enumerate().map(field).collect()
    }

    /// For each slot that the receive looks at, whether it has a message that matches.
    pub fn matches(&self, receive: &Receive) -> Vec<Term> {
        let slots = if receive.anywhere { self.group.ty.capacity.value } else { 1 };
        let matches = |slot: usize| {
            let tests = self.scope.accepts(receive, &self.fields(&self.slot(slot)));
            Term::all([self.is_filled(slot)].into_iter().chain(tests))
        };
        (0..slots).map(matches).collect()
    }
}
