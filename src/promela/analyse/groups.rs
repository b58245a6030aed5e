//! The channels that the declarations make, and their ids.

use std::collections::BTreeSet;

use super::{Process, ProcessId, Survey};
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::tree::{ChannelType, Owner, Place, Scalar, Spec, Start, Type, VariableId};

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

/// Those of the globals, and then those of each proctype that has a process.
pub fn list(spec: &Spec, survey: &Survey, processes: &[Process]) -> Result<Vec<Group>> {
    let mut groups = Vec::new();
    add(&mut groups, spec, Owner::Global, &[])?;
    for proctype in survey.proctypes() {
        let owners = processes.iter().filter(|process| process.proctype == proctype);
        let owners: Vec<ProcessId> = owners.map(|process| process.id).collect();
        if !owners.is_empty() {
            add(&mut groups, spec, Owner::Local(proctype), &owners)?;
        }
    }
    Ok(groups)
}

fn add(groups: &mut Vec<Group>, spec: &Spec, owner: Owner, owners: &[ProcessId]) -> Result<()> {
    for root in spec.owned_by(owner).filter(|root| !spec.is_parameter(*root)) {
        for leaf in declarations(spec, root) {
            let Start::Channel(ty) = &spec[leaf].start else { continue };
            let cells = spec.cells(root).into_iter().filter(|cell| cell.leaf() == leaf).collect();
            let first = groups.last().map_or(1, |last| last.ids().end);
            let (ty, owners) = (ty.clone(), owners.to_vec());
            let group = Group { root, leaf, ty, first, cells, owners, is_searched: false };
            if !Scalar::Chan.range().contains(group.ids().end - 1) {
                return Err(Diagnostic::new(spec[root].span, "this makes more than 255 channels"));
            }
            groups.push(group);
        }
    }
    Ok(())
}
