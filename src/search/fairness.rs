//! What each kind of fairness asks of a cycle.

use std::collections::BTreeSet;

use crate::system::model::Fairness;
use crate::system::semantics::graph::Location;

/// The locations that a cycle owes a step and never leaves. `movable` gives, for each of its
/// states, the locations at which a thread can move, and `left` those that its steps leave.
pub fn neglected(
    fairness: Fairness,
    mut movable: impl Iterator<Item = BTreeSet<Location>>,
    left: impl Iterator<Item = Location>,
) -> BTreeSet<Location> {
    let mut owed = movable.next().unwrap_or_default();
    for here in movable {
        match fairness {
            Fairness::Strong => owed.extend(here),
            _ => owed.retain(|owed| !excuses(fairness, &here, *owed)),
        }
    }
    left.for_each(|from| owed.retain(|owed| !serves(fairness, from, *owed)));
    owed
}

/// Whether a step from a location pays what is owed to `owed`.
pub fn serves(fairness: Fairness, from: Location, owed: Location) -> bool {
    fairness == Fairness::Minimal || from == owed
}

/// Whether a cycle owes nothing to `owed` if it has a state with these movable locations.
pub fn excuses(fairness: Fairness, movable: &BTreeSet<Location>, owed: Location) -> bool {
    match fairness {
        Fairness::Strong => false,
        Fairness::Weak => !movable.contains(&owed),
        Fairness::Minimal => movable.is_empty(),
    }
}
