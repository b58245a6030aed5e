//! Finds which channels each variable and each message can name.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::NodeId;
use super::dead::read_before_stored;
use super::groups::{self, ChannelId, ChannelSet, Group};
use super::numbering::{computes_with_channel, is_channel};
use super::{Process, ProcessId, Survey};
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{
    Action, Direction, Expr, Field, Formula, Owner, Place, Receive, Scalar, Spec, Start, Type,
    VariableId,
};

/// Where the number of a channel can be kept. The cells of an array count as one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holder {
    Variable(Option<ProcessId>, VariableId, VariableId),
    Message(ChannelId, usize),
}

/// The values of a holder or of an expression.
#[derive(Clone, Default, PartialEq)]
struct Held {
    ids: ChannelSet,
    /// Whether it can also be a number that no channel has ever had, such as 0.
    may_be_none: bool,
}

impl Held {
    fn none() -> Held {
        Held { ids: ChannelSet::new(), may_be_none: true }
    }
}

#[derive(Default)]
pub struct Channels {
    pub groups: Vec<Group>,
    held: BTreeMap<Holder, Held>,
    users: BTreeMap<(ChannelId, Direction), BTreeSet<ProcessId>>,
    /// The channels that each process asks about. `None` stands for the formulas.
    tests: BTreeSet<(Option<ProcessId>, ChannelId)>,
    /// Whether the number of a channel is used as a number, or the other way round.
    pub shows_numbers: bool,
    /// The channels that can have the number of a removed one.
    successors: ChannelSet,
    /// Those that can be removed. It is empty unless they have successors.
    mortal: ChannelSet,
}

/// A control point of a process.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub spec: &'a Spec,
    pub survey: &'a Survey,
    pub process: &'a Process,
    pub at: NodeId,
}

impl Site<'_> {
    fn holder(&self, place: &Place) -> Holder {
        let is_local = self.spec[place.root()].owner != Owner::Global;
        Holder::Variable(is_local.then_some(self.process.id), place.root(), place.leaf())
    }
}

impl Channels {
    pub fn new(spec: &Spec, survey: &Survey, processes: &[Process]) -> Result<Channels> {
        let groups = groups::list(spec, survey, processes)?;
        let mut held = BTreeMap::<Holder, Held>::new();
        for (group, id) in groups.iter().flat_map(|it| it.ids().map(move |id| (it, id))) {
            let holder = Holder::Variable(group.owner_of(id), group.root, group.leaf);
            held.entry(holder).or_default().ids.insert(id);
        }
        let mut channels = Channels { groups, held, ..Channels::default() };
        processes.iter().for_each(|process| channels.note_unset(spec, process));
        channels.follow_all(spec, survey, processes);
        Ok(channels)
    }

    /// Notes that the number of a removed channel can come to name that of a later process.
    pub fn allow_reuse(&mut self, spec: &Spec, survey: &Survey, processes: &[Process]) {
        let owned = |test: fn(&Process) -> bool| -> ChannelSet {
            let is_meant =
                |id: &ChannelId| self.owner_of(*id).is_some_and(|it| test(&processes[it]));
            self.all().into_iter().filter(is_meant).collect()
        };
        (self.successors, self.mortal) = (owned(|it| !it.is_active()), owned(|it| !it.is_lasting));
        self.follow_all(spec, survey, processes);
    }

    fn follow_all(&mut self, spec: &Spec, survey: &Survey, processes: &[Process]) {
        loop {
            let before = self.held.clone();
            for process in processes {
                self.follow(Site { spec, survey, process, at: process.automaton.first }, processes);
            }
            if self.held == before {
                return;
            }
        }
    }

    fn add(&mut self, holder: Holder, new: Held) {
        let held = self.held.entry(holder).or_default();
        held.ids.extend(new.ids);
        held.may_be_none |= new.may_be_none;
    }

    /// Notes the scalar locals that can be read before they have got a channel.
    fn note_unset(&mut self, spec: &Spec, process: &Process) {
        let is_unset = |local: &VariableId| {
            spec[*local].ty == Type::Scalar(Scalar::Chan)
                && matches!(&spec[*local].start, Start::Values(values) if values.is_empty())
                && (process.is_active() || !spec.is_parameter(*local))
        };
        let unset = spec.owned_by(Owner::Local(process.proctype)).filter(is_unset).collect();
        for local in read_before_stored(spec, process, &unset) {
            self.add(Holder::Variable(Some(process.id), local, local), Held::none());
        }
    }

    /// Passes channels on once along each start value and each edge of the process.
    fn follow(&mut self, start: Site<'_>, processes: &[Process]) {
        let Site { spec, process, .. } = start;
        for variable in
            spec.owned_by(Owner::Global).chain(spec.owned_by(Owner::Local(process.proctype)))
        {
            for value in spec[variable].start.values() {
                self.store(start, &Place::of(variable), start, value);
                self.note_tests(start, Some(process.id), value);
            }
        }
        for (at, edge) in process.automaton.edges() {
            let site = Site { at, ..start };
            match &edge.action {
                Action::Assign(place, value) => self.store(site, place, site, value),
                Action::Run { proctype, arguments, .. } => {
                    for (cell, argument) in spec.parameter_cells(*proctype).iter().zip(arguments) {
                        for child in edge.children.iter().map(|child| &processes[*child]) {
                            self.store(Site { process: child, ..site }, cell, site, argument);
                        }
                    }
                }
                Action::Send { channel, values, sorted } => {
                    self.send(site, channel, values, *sorted)
                }
                Action::Receive(receive) => self.receive(site, receive),
                _ => {}
            }
            if let Action::Select(place, _) | Action::Run { result: Some(place), .. } = &edge.action
            {
                let held = self.converted(false, spec.scalar(place), Held::none());
                self.add(site.holder(place), held);
            }
            let mut indices = edge.action.targets().into_iter().flat_map(Place::indices);
            self.shows_numbers |= indices.any(|index| is_channel(spec, index));
            for operand in edge.action.operands() {
                self.note_tests(site, Some(process.id), operand);
            }
        }
        for provided in spec[process.proctype].provided.iter() {
            self.note_tests(start, Some(process.id), provided);
        }
        for formula in spec.formulas.iter().flat_map(Formula::expressions) {
            self.note_tests(start, None, formula);
        }
    }

    /// The channels that a variable or a field of this type can name once it has got the value.
    fn passed(&mut self, ty: Scalar, site: Site<'_>, value: &Expr) -> Held {
        if value.value() == Some(0) {
            return Held::none();
        }
        let mut ids = self.named_by(site, value);
        if !ids.is_disjoint(&self.mortal) {
            ids.extend(&self.successors);
        }
        let held = Held { ids, may_be_none: self.may_be_none(site, value) };
        self.converted(is_channel(site.spec, value), ty, held)
    }

    /// Start values are followed for scalar locals only, so any other variable may be unset.
    fn may_be_none(&self, site: Site<'_>, expr: &Expr) -> bool {
        match expr {
            Expr::Conditional(parts) => parts[1..].iter().any(|it| self.may_be_none(site, it)),
            Expr::Read(place) if site.survey.fixed_channels.contains(&place.root()) => false,
            Expr::Read(place) if place.whole().is_some() => match site.holder(place) {
                local @ Holder::Variable(Some(_), ..) => self.held_by(local).may_be_none,
                _ => true,
            },
            _ => true,
        }
    }

    /// A number that is taken for a channel can be any of them, or none.
    fn converted(&mut self, was_channel: bool, ty: Scalar, held: Held) -> Held {
        self.shows_numbers |= was_channel != (ty == Scalar::Chan);
        match ty {
            Scalar::Chan if was_channel => held,
            Scalar::Chan => Held { ids: self.all(), may_be_none: true },
            _ => Held::none(),
        }
    }

    fn store(&mut self, owner: Site<'_>, place: &Place, site: Site<'_>, value: &Expr) {
        let held = self.passed(site.spec.scalar(place), site, value);
        self.add(owner.holder(place), held);
    }

    fn send(&mut self, site: Site<'_>, channel: &Expr, values: &[Expr], sorted: bool) {
        for id in self.note_use(site, channel, Direction::Send, sorted) {
            let types = self.group_of(id).ty.fields.clone();
            self.shows_numbers |= sorted && types.contains(&Scalar::Chan);
            for (field, (value, ty)) in values.iter().zip(types).enumerate() {
                let held = self.passed(ty, site, value);
                self.add(Holder::Message(id, field), held);
            }
        }
    }

    fn receive(&mut self, site: Site<'_>, receive: &Receive) {
        for id in self.note_use(site, &receive.channel, Direction::Receive, receive.anywhere) {
            self.note_matches(site, id, receive);
            let types = self.group_of(id).ty.fields.clone();
            for (number, field) in receive.fields.iter().enumerate() {
                let Field::Store(place) = field else { continue };
                let sent = self.held_by(Holder::Message(id, number));
                let held = types.get(number).map_or(Held::none(), |ty| {
                    self.converted(*ty == Scalar::Chan, site.spec.scalar(place), sent)
                });
                self.add(site.holder(place), held);
            }
        }
    }

    fn note_matches(&mut self, site: Site<'_>, id: ChannelId, receive: &Receive) {
        for (field, ty) in receive.fields.iter().zip(self.group_of(id).ty.fields.clone()) {
            if let Field::Match(value) = field {
                self.passed(ty, site, value);
            }
        }
    }

    fn note_use(
        &mut self,
        site: Site<'_>,
        channel: &Expr,
        direction: Direction,
        searches: bool,
    ) -> ChannelSet {
        let ids = self.named_by(site, channel);
        for id in &ids {
            self.users.entry((*id, direction)).or_default().insert(site.process.id);
        }
        if searches {
            self.note_search(&ids);
        }
        ids
    }

    fn note_tests(&mut self, site: Site<'_>, who: Option<ProcessId>, expr: &Expr) {
        for part in expr.descendants() {
            self.shows_numbers |= computes_with_channel(site.spec, part);
            let channel = match part {
                Expr::Length(channel) | Expr::Full(channel) => channel,
                Expr::Poll(poll) => &poll.channel,
                _ => continue,
            };
            let Expr::Read(place) = channel else { continue };
            let ids = self.held_by(site.holder(place)).ids;
            self.tests.extend(ids.iter().map(|id| (who, *id)));
            if let Expr::Poll(poll) = part {
                ids.iter().for_each(|id| self.note_matches(site, *id, poll));
                if poll.anywhere {
                    self.note_search(&ids);
                }
            }
        }
    }

    fn note_search(&mut self, ids: &ChannelSet) {
        for group in &mut self.groups {
            group.is_searched |= ids.range(group.ids()).next().is_some();
        }
    }

    fn held_by(&self, holder: Holder) -> Held {
        self.held.get(&holder).cloned().unwrap_or_default()
    }

    /// The channels that a global, or a local of the process, can hold.
    pub fn held_in(&self, owner: Option<ProcessId>, place: &Place) -> ChannelSet {
        self.held_by(Holder::Variable(owner, place.root(), place.leaf())).ids
    }

    /// Whether it is a scalar local of the process, and has got a channel wherever it is read.
    pub fn holds_only_channels(&self, process: ProcessId, place: &Place) -> bool {
        let holder = place.whole().map(|local| Holder::Variable(Some(process), local, local));
        let held = holder.and_then(|holder| self.held.get(&holder));
        held.is_some_and(|held| !held.may_be_none && !held.ids.is_empty())
    }

    /// The channels that the expression can stand for. Arithmetic yields none.
    pub fn named_by(&self, site: Site<'_>, expr: &Expr) -> ChannelSet {
        match expr {
            Expr::Conditional(parts) => {
                parts[1..].iter().flat_map(|it| self.named_by(site, it)).collect()
            }
            Expr::Read(place) => {
                let ids = self.held_by(site.holder(place)).ids;
                let index = place
                    .indices()
                    .next()
                    .filter(|_| site.survey.fixed_channels.contains(&place.root()));
                let range = index.map_or(Range::INT, |index| {
                    site.process.facts[site.at].range(site.spec, index)
                });
                ids.into_iter()
                    .zip(0..)
                    .filter(|(_, at)| range.contains(*at))
                    .map(|it| it.0)
                    .collect()
            }
            _ => ChannelSet::new(),
        }
    }

    pub fn group_of(&self, id: ChannelId) -> &Group {
        &self.groups[self.groups.partition_point(|group| group.first <= id) - 1]
    }

    /// The channels that are declared with this variable or field.
    pub fn group_at(&self, place: &Place) -> &Group {
        let mut groups = self.groups.iter();
        let group = groups.find(|group| (group.root, group.leaf) == (place.root(), place.leaf()));
        group.expect("each declaration of a running process has its channels")
    }

    /// The channel with which this cell is declared.
    pub fn declared(&self, cell: &Place, process: Option<ProcessId>) -> ChannelId {
        let group = self.group_at(cell);
        let first = process.map_or(group.first, |process| group.first_of(process));
        first + group.cells.iter().position(|other| other == cell).unwrap_or(0) as i64
    }

    pub fn owner_of(&self, id: ChannelId) -> Option<ProcessId> {
        self.group_of(id).owner_of(id)
    }

    pub fn all(&self) -> ChannelSet {
        self.groups.iter().flat_map(Group::ids).collect()
    }

    /// Whether no other process sends to these channels, or receives from them.
    pub fn is_sole_user(&self, process: ProcessId, ids: &ChannelSet, direction: Direction) -> bool {
        ids.iter()
            .filter_map(|id| self.users.get(&(*id, direction)))
            .flatten()
            .all(|user| *user == process)
    }

    /// The owners of channels, each with a process that uses or tests one, or `None` for a formula.
    pub fn loans(&self) -> impl Iterator<Item = (ProcessId, Option<ProcessId>)> {
        let uses = self.users.iter();
        let uses = uses.flat_map(|((id, _), users)| users.iter().map(|user| (Some(*user), *id)));
        let all = uses.chain(self.tests.iter().copied());
        all.filter_map(|(user, id)| Some((self.owner_of(id)?, user)))
    }

    /// The same for those who can hold the number. `None` stands for globals and messages.
    pub fn holdings(&self) -> impl Iterator<Item = (ProcessId, Option<ProcessId>)> {
        self.held.iter().flat_map(move |(holder, Held { ids, .. })| {
            let keeper = match holder {
                Holder::Variable(process, ..) => *process,
                Holder::Message(..) => None,
            };
            ids.iter().filter_map(move |id| Some((self.owner_of(*id)?, keeper)))
        })
    }
}
