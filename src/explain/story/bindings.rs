//! States and their changes, in the source's names.

use super::record::Binding;
use crate::language::logic::Var;
use crate::language::typed::Queue;
use crate::system::model::{Model, Role, Variable};
use crate::system::semantics::State;

/// The shared variables of `state`, or all that differs from `before`. A queue is one value.
pub fn bindings(model: &Model, before: Option<&State>, state: &State) -> Vec<Binding> {
    let (mut shown, mut rest) = (Vec::new(), &model.variables[..]);
    while let Some((variable, later)) = rest.split_first() {
        let (parts, after) = later.split_at(variable.queue.as_ref().map_or(0, |queue| queue.parts));
        rest = after;
        if variable.role == Role::Hidden || (variable.role == Role::Local && before.is_none()) {
            continue;
        }
        for cell in variable.cells() {
            let binding = |state: &State| match &variable.queue {
                Some(queue) if is_in_range(model, cell, state) => {
                    contents(model, queue, cell, parts, state)
                }
                _ => Binding {
                    variable: model.show_cell(cell),
                    value: model.show_value(cell.cell, &state[cell.cell]),
                },
            };
            let differs = |before: &State| match variable.queue {
                Some(_) => binding(before) != binding(state),
                None => before[cell.cell] != state[cell.cell],
            };
            if before.is_none_or(differs) {
                shown.push(binding(state));
            }
        }
    }
    shown.extend(super::buffers::contents(model, before, state));
    shown
}

/// After a step that faults, a queue's length may be no count of its slots.
fn is_in_range(model: &Model, cell: Var, state: &State) -> bool {
    model.range(cell.cell).is_some_and(|range| range.contains(state[cell.cell].number()))
}

/// The queue whose length is in this cell, and whose values are in `parts`.
fn contents(
    model: &Model,
    queue: &Queue,
    length: Var,
    parts: &[Variable],
    state: &State,
) -> Binding {
    let lengths = model.owner(length.cell).expect("a queue's length is a variable");
    let (number, count) = (length.cell - lengths.first_cell, lengths.length.unwrap_or(1));
    let value = |part: &Variable, slot: usize| {
        let cells = part.length.unwrap_or(1) / count;
        let per_slot = cells / part.dimensions[lengths.dimensions.len()].length;
        let first = part.first_cell + number * cells + slot * per_slot;
        let values = (first..first + per_slot).map(|cell| model.show_value(cell, &state[cell]));
        let values = values.collect::<Vec<_>>().join(", ");
        if part.dimensions.len() > lengths.dimensions.len() + 1 {
            format!("[{values}]")
        } else {
            values
        }
    };
    let item = |slot: usize| {
        let values = parts.iter().map(|part| value(part, slot)).chain([String::new()]);
        queue.item.split("{}").zip(values).map(|(text, value)| format!("{text}{value}")).collect()
    };
    let items: Vec<String> = (0..state[length.cell].number() as usize).map(item).collect();
    let name = model.show_cell(length);
    Binding {
        variable: name["len(".len()..name.len() - 1].into(),
        value: format!("[{}]", items.join(", ")),
    }
}
