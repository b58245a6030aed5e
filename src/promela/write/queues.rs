//! Where the messages of a channel are kept, and what can be asked about them.
//!
//! A buffered channel is a `queue`. One that is sorted or searched is an array and a length. A
//! rendezvous keeps nothing.

use super::Writer;
use super::expressions::Scope;
use super::term::Term;
use crate::promela::analyse::channels::{ChannelId, ChannelSet, Group};
use crate::promela::range::Range;
use crate::promela::tree::{Expr, Field, Op, Owner, Place, Receive, Scalar};

/// What an expression of type `chan` can stand for.
pub struct Channel<'a> {
    pub id: Term,
    pub ids: ChannelSet,
    /// For each declaration that it can come from, the test that it does.
    pub queues: Vec<(Term, Queue<'a>)>,
}

pub struct Queue<'a> {
    pub group: &'a Group,
    pub name: String,
    /// Such as `[i]`, if the declaration makes several channels.
    index: String,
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
    fn message_name(&self, group: &Group, suffix: &str) -> String {
        let mut groups = self.system.channels.groups.iter();
        let first =
            groups.find(|other| other.ty.fields == group.ty.fields && !other.is_rendezvous());
        self.names.added(&format!("{}_{suffix}", self.queue_name(first.unwrap_or(group))))
    }

    pub fn message_type(&self, group: &Group) -> String {
        match group.ty.fields[..] {
            [only] => self.scalar_type(only),
            _ => self.message_name(group, "Message"),
        }
    }

    /// The variable that holds a message for the length of one step.
    pub fn spare_message(&self, group: &Group) -> String {
        self.message_name(group, "taken")
    }

    /// The same for the number of a slot.
    pub fn spare_slot(&self) -> String {
        self.names.added("slot")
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
    fn group_of(&self, place: &Place) -> &'a Group {
        let mut groups = self.writer.system.channels.groups.iter();
        let group = groups.find(|group| (group.root, group.leaf) == (place.root(), place.leaf()));
        group.expect("each declaration of a running process has its channels")
    }

    /// The channel with which this cell is declared.
    pub fn declared_channel(&self, cell: &Place) -> ChannelId {
        let group = self.group_of(cell);
        let first = self.process.map_or(group.first, |process| group.first_of(process.id));
        first + group.cells.iter().position(|other| other == cell).unwrap_or(0) as i64
    }

    /// The number of a declaration's channel among all that it makes, and whether the index is
    /// valid.
    fn offset(&self, owner: &Scope<'_>, place: &Place) -> (Term, Term) {
        let group = self.group_of(place);
        let each = group.cells.len() as i64;
        let index = place.indices().next().map_or(Term::number(0), |it| self.value(it).integer());
        let is_valid = index.is_between(0, each - 1);
        let offset = match (group.owners.len() > 1, each) {
            (false, _) => index,
            (true, 1) => owner.nth(),
            (true, _) => {
                owner.nth().arithmetic(Op::Mul, &Term::number(each)).arithmetic(Op::Add, &index)
            }
        };
        (offset, is_valid)
    }

    /// The id in a variable that always holds its own channels, and whether the index is valid.
    pub fn fixed_channel(&self, owner: &Scope<'_>, place: &Place) -> (Term, Term) {
        let (offset, is_valid) = self.offset(owner, place);
        (offset.plus(self.group_of(place).first), is_valid)
    }

    pub fn channel(&self, expr: &Expr) -> Channel<'a> {
        let Expr::Read(place) = expr else { unreachable!("the parser asks for a variable") };
        let system = self.writer.system;
        let queue = |group: &'a Group, offset: Term| {
            let index = if group.count() > 1 { format!("[{offset}]") } else { String::new() };
            Queue { group, name: self.writer.queue_name(group), index, scope: *self }
        };
        let mut ids = match (self.process, self.at, self.spec()[place.root()].owner) {
            (Some(process), Some(at), _) => system.channels_of(process, at, expr),
            (Some(process), _, Owner::Local(_)) => system.channels.held_in(Some(process.id), place),
            _ => system.channels.held_in(None, place),
        };
        if system.survey.fixed_channels.contains(&place.root()) {
            let (group, (offset, is_valid)) = (self.group_of(place), self.offset(self, place));
            return Channel {
                id: offset.plus(group.first),
                ids,
                queues: vec![(is_valid, queue(group, offset))],
            };
        }
        let id = self.value(expr);
        ids.retain(|candidate| id.range.contains(*candidate));
        let possible =
            system.channels.groups.iter().filter(|it| ids.range(it.ids()).next().is_some());
        let case = |group: &'a Group| {
            (id.is_between(group.first, group.ids().end - 1), queue(group, id.plus(-group.first)))
        };
        Channel { queues: possible.map(case).collect(), id, ids }
    }

    /// Asks whichever queue the channel is. Without a channel, that is a fault.
    fn ask(&self, channel: &Expr, is_test: bool, question: impl Fn(&Queue<'a>) -> Term) -> Term {
        let channel = self.channel(channel);
        let cases: Vec<_> =
            channel.queues.iter().map(|(is_it, queue)| (is_it.clone(), question(queue))).collect();
        if let [(is_it, answer)] = &cases[..]
            && is_it.is(true)
        {
            return answer.clone();
        }
        let undefined = self.writer.undefined().within(Range::TRUTH);
        Term::cases(cases, if is_test { undefined.boolean() } else { undefined })
    }

    pub fn length(&self, channel: &Expr) -> Term {
        self.ask(channel, false, Queue::length)
    }

    pub fn is_full(&self, channel: &Expr) -> Term {
        self.ask(channel, true, |queue| match queue.group.is_rendezvous() {
            true => Term::truth(false),
            false => queue.has_room().not(),
        })
    }

    pub fn poll(&self, poll: &Receive) -> Term {
        self.ask(&poll.channel, true, |queue| {
            match queue.group.is_rendezvous() || poll.fields.len() > queue.group.ty.fields.len() {
                true => self.writer.undefined().within(Range::TRUTH).boolean(),
                false => Term::any(queue.matches(poll)),
            }
        })
    }

    /// Whether a message with these fields has the constants that the receive asks for.
    pub fn accepts(&self, receive: &Receive, fields: &[Term]) -> Vec<Term> {
        let test = |(wanted, field): (&Field, &Term)| match wanted {
            Field::Match(value) => Some(field.equals(&self.value(value))),
            _ => None,
        };
        receive.fields.iter().zip(fields).filter_map(test).collect()
    }
}

impl Queue<'_> {
    pub fn path(&self) -> String {
        format!("{}{}", self.name, self.index)
    }

    pub fn length(&self) -> Term {
        let capacity = self.group.ty.capacity.value;
        let text = match self.group.is_searched {
            _ if capacity == 0 || self.scope.at_start => return Term::number(0),
            true => format!("{}{}", self.scope.writer.length_name(self.group), self.index),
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
