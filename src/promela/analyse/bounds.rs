//! The ranges that global scalars keep, in whatever order the statements run.

use std::collections::BTreeMap;

use super::facts::Facts;
use crate::promela::range::Range;
use crate::promela::tree::{Action, Owner, Place, Spec, VariableId};

/// A range that still grows after so many rounds is given up.
const PATIENCE: usize = 8;

pub fn find(spec: &Spec) -> BTreeMap<VariableId, Range> {
    let mut facts = Facts::default();
    facts.initialise(spec, Owner::Global, &[]);
    let actions: Vec<&Action> = spec.actions().collect();
    for round in 0.. {
        let mut has_grown = false;
        for (action, place) in
            actions.iter().flat_map(|it| it.targets().into_iter().map(move |to| (it, to)))
        {
            let Some(&known) = facts.values.get(&place.root()) else { continue };
            let stored = stored(spec, &facts, action, place);
            if !stored.lies_in(known) {
                has_grown = true;
                match round < PATIENCE {
                    true => facts.values.insert(place.root(), known.join(stored)),
                    false => facts.values.remove(&place.root()),
                };
            }
        }
        if !has_grown {
            break;
        }
    }
    facts.values
}

/// What the action can leave in this target.
fn stored(spec: &Spec, facts: &Facts, action: &Action, place: &Place) -> Range {
    let value = match action {
        Action::Assign(_, value) => facts.range(spec, value),
        Action::Select(_, [first, last]) => facts.range(spec, first).join(facts.range(spec, last)),
        _ => Range::INT,
    };
    value.wrapped(spec.scalar(place).range())
}
