//! What a trace says under a `memory` clause: the buffers, the drains, and where a read got its value.

use super::record::{Binding, Step};
use crate::language::logic::{Expr, Value, Var};
use crate::system::model::{Model, Stmt, StmtKind, Wording, Write};
use crate::system::semantics::{Reading, State};

fn shown(model: &Model, write: &Write) -> String {
    format!("{} = {}", model.show_cell(write.cell), model.show_value(write.cell.cell, &write.value))
}

/// The buffers that differ from `before`, or else those that are not empty.
pub fn contents(model: &Model, before: Option<&State>, state: &State) -> Vec<Binding> {
    let Some(buffering) = &model.buffering else { return Vec::new() };
    let earlier = before.map_or(vec![Vec::new(); buffering.owners.len()], |it| model.pending(it));
    let buffers = buffering.owners.iter().zip(model.pending(state)).zip(earlier);
    let binding = |((owner, writes), _): ((&String, Vec<Write>), _)| Binding {
        variable: format!("buffer of {owner}"),
        value: format!("[{}]", Vec::from_iter(writes.iter().map(|it| shown(model, it))).join(", ")),
    };
    buffers.filter(|((_, now), earlier)| now != earlier).map(binding).collect()
}

/// The slot of the write that has left the buffer, if one has. Of equal ones that is the first.
pub fn left_slot(before: &[Write], after: &[Write]) -> Option<usize> {
    let same = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    let left = before.get(same).filter(|_| after.len() < before.len())?;
    before.iter().position(|write| write == left)
}

/// The step of a thread that drains a buffer.
pub fn drain(model: &Model, before: &State, after: Option<&State>) -> String {
    let after = after.map_or(Vec::new(), |state| model.pending(state));
    for (before, after) in model.pending(before).iter().zip(&after) {
        if let Some(slot) = left_slot(before, after) {
            let passed = if slot > 0 {
                format!(", before {}", shown(model, &before[0]))
            } else {
                String::new()
            };
            return format!("drain {}{passed}", shown(model, &before[slot]));
        }
    }
    "nothing is left to drain".into()
}

/// The cells that the statement's own step reads in this state. Of an atomic body, that is its test.
pub fn cells_read(model: &Model, statement: &Stmt, state: &State) -> Vec<Var> {
    let mut exprs = Vec::from_iter(statement.kind.guard().map(|test| &test.holds));
    if let StmtKind::Assign(assign) = &*statement.kind {
        exprs.extend(assign.stores.iter().map(|(_, value)| value).chain([&assign.defined]));
    }
    let read = |var: Var| {
        if var.is_choice() { Value::default_of(var.sort) } else { state[var.cell].clone() }
    };
    let reading = Reading { model, read: &read };
    let cells = exprs.into_iter().flat_map(|expr: &Expr| reading.cells(expr));
    Vec::from_iter(indexmap::IndexSet::<Var>::from_iter(cells.filter(|var| !var.is_choice())))
}

/// Adds what a load has read, and each read that memory alone does not explain: one that its own
/// buffer answers, and one that misses a write in the buffer of another thread.
pub fn add_reads(model: &Model, statement: &Stmt, state: &State, step: &mut Step) {
    let is_load = statement.wording == Wording::Load;
    if model.buffering.is_none() && !is_load {
        return;
    }
    let pending = model.pending(state);
    for var in cells_read(model, statement, state) {
        let (cell, value, remark) = match forwarded(model, &pending, var) {
            Some(Write { cell, value }) => (*cell, value, Some("from its own buffer".into())),
            None if model.is_shared(var.cell) => {
                (var, &state[var.cell], staleness(model, &pending, var, &state[var.cell]))
            }
            None => continue,
        };
        let (variable, mut value) = (model.show_cell(cell), model.show_value(cell.cell, value));
        if let Some(remark) = &remark {
            value += &format!(", {remark}");
        }
        if is_load || remark.is_some() {
            step.values.retain(|known| known.variable != variable);
            step.values.push(Binding { variable, value });
        }
    }
}

/// The write whose value is in this cell of a buffer.
fn forwarded<'a>(model: &Model, pending: &'a [Vec<Write>], var: Var) -> Option<&'a Write> {
    let buffering = model.buffering.as_ref()?;
    let at = var.cell.checked_sub(model.variable(buffering.variables.values).first_cell)?;
    pending.get(at / buffering.slots)?.get(at % buffering.slots)
}

fn staleness(model: &Model, pending: &[Vec<Write>], cell: Var, value: &Value) -> Option<String> {
    model.buffering.as_ref()?.owners.iter().zip(pending).find_map(|(owner, writes)| {
        let newer = writes.iter().rfind(|it| it.cell == cell && it.value != *value)?;
        Some(format!(
            "stale: {} is in the buffer of {owner}",
            model.show_value(cell.cell, &newer.value)
        ))
    })
}
