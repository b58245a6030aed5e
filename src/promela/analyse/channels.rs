//! Numbers the channels, and finds which of them each variable and each message can name.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::NodeId;
use super::{Process, ProcessId, Survey};
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{
    Action, ChannelType, Direction, Expr, Field, Owner, Place, Scalar, Spec, Start, Type,
    VariableId,
};
use crate::syntax::Diagnostic;

/// As in Spin, channels count from 1, and 0 is none.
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
        loop {
            let before = channels.held.clone();
            for process in processes {
                channels
                    .follow(Site { spec, survey, process, at: process.automaton.first }, processes);
            }
            if channels.held == before {
                return Ok(channels);
            }
        }
    }

    fn number(&mut self, spec: &Spec, owner: Owner, owners: &[ProcessId]) -> Result<()> {
        for root in spec.owned_by(owner) {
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
            if let Start::Values(values) = &spec[variable].start {
                let ids = values.iter().flat_map(|value| self.named_by(start, value)).collect();
                self.add(start.holder(&Place::of(variable)), ids);
            }
        }
        for (at, edge) in process.automaton.edges() {
            let site = Site { at, ..start };
            match (&edge.action, edge.child) {
                (Action::Assign(place, value), _) => {
                    self.add(site.holder(place), self.named_by(site, value))
                }
                (Action::Run { proctype, arguments, .. }, Some(child)) => {
                    let child = Site { process: &processes[child], ..site };
                    for (cell, argument) in spec.parameter_cells(*proctype).iter().zip(arguments) {
                        self.add(child.holder(cell), self.named_by(site, argument));
                    }
                }
                (Action::Send { channel, values, sorted }, _) => {
                    for id in self.note_use(site, channel, Direction::Send, *sorted) {
                        for (field, value) in values.iter().enumerate() {
                            self.add(Holder::Message(id, field), self.named_by(site, value));
                        }
                    }
                }
                (Action::Receive(receive), _) => {
                    for id in
                        self.note_use(site, &receive.channel, Direction::Receive, receive.anywhere)
                    {
                        for (number, field) in receive.fields.iter().enumerate() {
                            let Field::Store(place) = field else { continue };
                            self.add(site.holder(place), self.held_by(Holder::Message(id, number)));
                        }
                    }
                }
                _ => {}
            }
            edge.action.operands().into_iter().for_each(|operand| self.note_polls(site, operand));
        }
        let formulas = spec.formulas.iter().flat_map(|formula| &formula.body);
        formulas.chain(&spec[process.proctype].provided).for_each(|it| self.note_polls(start, it));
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

    fn note_polls(&mut self, site: Site<'_>, expr: &Expr) {
        for part in expr.descendants() {
            if let Expr::Poll(poll) = part
                && let (Expr::Read(place), true) = (&poll.channel, poll.anywhere)
            {
                self.note_search(&self.held_by(site.holder(place)));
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

    /// Whether no other process sends to these channels, or receives from them.
    pub fn is_sole_user(&self, process: ProcessId, ids: &ChannelSet, direction: Direction) -> bool {
        ids.iter()
            .filter_map(|id| self.users.get(&(*id, direction)))
            .flatten()
            .all(|user| *user == process)
    }

    /// The processes that own a channel which another uses, each with that user.
    pub fn loans(&self) -> impl Iterator<Item = (ProcessId, ProcessId)> {
        self.users.iter().flat_map(|((id, _), users)| {
            let owner = self.group_of(*id).owner_of(*id);
            users.iter().filter_map(move |user| Some((owner?, *user)))
        })
    }
}
