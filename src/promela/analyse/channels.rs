//! Numbers the channels, and finds which of them each variable and each message can name.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::NodeId;
use super::numbering::{computes_with_channel, is_channel};
use super::{Process, ProcessId, Survey};
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{
    Action, ChannelType, Direction, Expr, Field, Formula, Owner, Place, Receive, Scalar, Spec,
    Start, Type, VariableId,
};

/// Channels count from 1, and 0 is none. These ids need not be [Spin's numbers](super::numbering).
pub type ChannelId = i64;

pub type ChannelSet = BTreeSet<ChannelId>;

/// The channels that one declaration makes, for all cells and all processes, with consecutive ids.
pub struct Group {
    /// The variable, and the field or again the variable that has the declaration.
    pub root: VariableId,
    pub leaf: VariableId,
    pub ty: ChannelType,
    pub first: ChannelId,
    /// The cells that hold them at the start, in each process.
    pub cells: Vec<Place>,
    /// Empty for globals.
    pub owners: Vec<ProcessId>,
    /// Whether a sorted send or a random receive reaches past the ends of the queue.
    pub is_searched: bool,
}

impl Group {
    pub fn count(&self) -> usize {
        self.cells.len() * self.owners.len().max(1)
    }

    pub fn ids(&self) -> std::ops::Range<ChannelId> {
        self.first..self.first + self.count() as i64
    }

    /// The first of the channels of this process.
    pub fn first_of(&self, process: ProcessId) -> ChannelId {
        let nth = self.owners.iter().position(|owner| *owner == process).unwrap_or(0);
        self.first + (nth * self.cells.len()) as i64
    }

    pub fn owner_of(&self, id: ChannelId) -> Option<ProcessId> {
        self.owners.get((id - self.first) as usize / self.cells.len()).copied()
    }

    pub fn is_rendezvous(&self) -> bool {
        self.ty.capacity.value == 0
    }
}

/// Where the number of a channel can be kept. The cells of an array count as one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holder {
    Variable(Option<ProcessId>, VariableId, VariableId),
    Message(ChannelId, usize),
}

#[derive(Default)]
pub struct Channels {
    pub groups: Vec<Group>,
    held: BTreeMap<Holder, ChannelSet>,
    users: BTreeMap<(ChannelId, Direction), BTreeSet<ProcessId>>,
    /// The channels that each process asks about. `None` stands for the formulas.
    tests: BTreeSet<(Option<ProcessId>, ChannelId)>,
    /// Whether the number of a channel is used as a number, or the other way round.
    pub shows_numbers: bool,
    /// The channels that can have the number of a removed one.
    successors: ChannelSet,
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

/// The variables within this one that are declared with a channel.
fn declarations(spec: &Spec, variable: VariableId) -> BTreeSet<VariableId> {
    match (&spec[variable].start, spec[variable].ty) {
        (Start::Channel(_), _) => BTreeSet::from([variable]),
        (_, Type::Record(record)) => spec.records[record]
            .fields
            .iter()
            .flat_map(|field| declarations(spec, *field))
            .collect(),
        _ => BTreeSet::new(),
    }
}

impl Channels {
    pub fn new(spec: &Spec, survey: &Survey, processes: &[Process]) -> Result<Channels> {
        let mut channels = Channels::default();
        channels.number(spec, Owner::Global, &[])?;
        for proctype in survey.proctypes() {
            let owners = processes.iter().filter(|process| process.proctype == proctype);
            let owners: Vec<ProcessId> = owners.map(|process| process.id).collect();
            if !owners.is_empty() {
                channels.number(spec, Owner::Local(proctype), &owners)?;
            }
        }
        channels.follow_all(spec, survey, processes);
        Ok(channels)
    }

    /// Notes that the number of a removed channel can come to name that of a later process.
    pub fn allow_reuse(&mut self, spec: &Spec, survey: &Survey, processes: &[Process]) {
        let is_later =
            |id: &ChannelId| self.owner_of(*id).is_some_and(|owner| !processes[owner].is_active());
        self.successors = self.all().into_iter().filter(is_later).collect();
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

    fn number(&mut self, spec: &Spec, owner: Owner, owners: &[ProcessId]) -> Result<()> {
        for root in spec.owned_by(owner).filter(|root| !spec.is_parameter(*root)) {
            for leaf in declarations(spec, root) {
                let Start::Channel(ty) = &spec[leaf].start else { continue };
                let cells =
                    spec.cells(root).into_iter().filter(|cell| cell.leaf() == leaf).collect();
                let first = self.groups.last().map_or(1, |last| last.ids().end);
                let (ty, owners) = (ty.clone(), owners.to_vec());
                let group = Group { root, leaf, ty, first, cells, owners, is_searched: false };
                if !Scalar::Chan.range().contains(group.ids().end - 1) {
                    return Err(Diagnostic::new(
                        spec[root].span,
                        "this makes more than 255 channels",
                    ));
                }
                for id in group.ids() {
                    self.add(Holder::Variable(group.owner_of(id), root, leaf), [id].into());
                }
                self.groups.push(group);
            }
        }
        Ok(())
    }

    fn add(&mut self, holder: Holder, ids: ChannelSet) {
        if !ids.is_empty() {
            self.held.entry(holder).or_default().extend(ids);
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
                let ids = self.converted(false, spec.scalar(place), ChannelSet::new());
                self.add(site.holder(place), ids);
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
    fn passed(&mut self, ty: Scalar, site: Site<'_>, value: &Expr) -> ChannelSet {
        if value.value() == Some(0) {
            return ChannelSet::new();
        }
        let mut ids = self.named_by(site, value);
        if ids.iter().any(|id| self.owner_of(*id).is_some()) {
            ids.extend(&self.successors);
        }
        self.converted(is_channel(site.spec, value), ty, ids)
    }

    /// A number that is taken for a channel can be any of them.
    fn converted(&mut self, was_channel: bool, ty: Scalar, ids: ChannelSet) -> ChannelSet {
        self.shows_numbers |= was_channel != (ty == Scalar::Chan);
        match ty {
            Scalar::Chan if was_channel => ids,
            Scalar::Chan => self.all(),
            _ => ChannelSet::new(),
        }
    }

    fn store(&mut self, owner: Site<'_>, place: &Place, site: Site<'_>, value: &Expr) {
        let ids = self.passed(site.spec.scalar(place), site, value);
        self.add(owner.holder(place), ids);
    }

    fn send(&mut self, site: Site<'_>, channel: &Expr, values: &[Expr], sorted: bool) {
        for id in self.note_use(site, channel, Direction::Send, sorted) {
            let types = self.group_of(id).ty.fields.clone();
            self.shows_numbers |= sorted && types.contains(&Scalar::Chan);
            for (field, (value, ty)) in values.iter().zip(types).enumerate() {
                let ids = self.passed(ty, site, value);
                self.add(Holder::Message(id, field), ids);
            }
        }
    }

    fn receive(&mut self, site: Site<'_>, receive: &Receive) {
        for id in self.note_use(site, &receive.channel, Direction::Receive, receive.anywhere) {
            self.note_matches(site, id, receive);
            let types = self.group_of(id).ty.fields.clone();
            for (number, (field, ty)) in receive.fields.iter().zip(types).enumerate() {
                let Field::Store(place) = field else { continue };
                let sent = self.held_by(Holder::Message(id, number));
                let ids = self.converted(ty == Scalar::Chan, site.spec.scalar(place), sent);
                self.add(site.holder(place), ids);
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
            let ids = self.held_by(site.holder(place));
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

    fn held_by(&self, holder: Holder) -> ChannelSet {
        self.held.get(&holder).cloned().unwrap_or_default()
    }

    /// The channels that a global, or a local of the process, can hold.
    pub fn held_in(&self, owner: Option<ProcessId>, place: &Place) -> ChannelSet {
        self.held_by(Holder::Variable(owner, place.root(), place.leaf()))
    }

    /// The channels that the expression can stand for. Arithmetic yields none.
    pub fn named_by(&self, site: Site<'_>, expr: &Expr) -> ChannelSet {
        match expr {
            Expr::Conditional(parts) => {
                parts[1..].iter().flat_map(|it| self.named_by(site, it)).collect()
            }
            Expr::Read(place) => {
                let ids = self.held_by(site.holder(place));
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
        self.held.iter().flat_map(move |(holder, ids)| {
            let keeper = match holder {
                Holder::Variable(process, ..) => *process,
                Holder::Message(..) => None,
            };
            ids.iter().filter_map(move |id| Some((self.owner_of(*id)?, keeper)))
        })
    }
}
