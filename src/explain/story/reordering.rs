//! Which access of a computation passes a store that waits in a buffer.

use super::buffers::{cells_read, left_slot};
use crate::language::syntax::Source;
use crate::system::model::{Model, Stmt};
use crate::system::semantics::{Config, Replay};

/// An access of the same thread that takes effect before an earlier store of which `is_meant` holds.
/// A write that passes it comes first, and then a read of a cell that changes later on.
pub fn reordering(
    model: &Model,
    source: &Source,
    replay: &Replay,
    is_meant: &dyn Fn(&Stmt) -> bool,
) -> Option<String> {
    let owners = &model.buffering.as_ref()?.owners;
    // For each write in each buffer, the statement that has made it.
    let mut origins: Vec<Vec<&Stmt>> = vec![Vec::new(); owners.len()];
    let mut found = Vec::new();
    for (at, redex) in replay.fired.iter().enumerate() {
        let Some((redex, statement)) =
            redex.as_ref().and_then(|it| Some((it, it.statement.as_ref()?)))
        else {
            continue;
        };
        let state = &replay.configs[at].state;
        let (before, after) = (model.pending(state), model.pending(&replay.configs[at + 1].state));
        for (buffer, origins) in origins.iter_mut().enumerate() {
            let (writes, left) = (&before[buffer], left_slot(&before[buffer], &after[buffer]));
            let passed =
                origins[..left.unwrap_or(origins.len())].iter().rposition(|it| is_meant(it));
            let mut note = |rank: u8, kind: &str, cell, by: &Stmt| {
                let Some(passed) = passed else { return };
                let [cell, passed] = [cell, writes[passed].cell].map(|it| model.show_cell(it));
                let place = source.place(by.span);
                found.push((
                    rank,
                    format!("the {kind} `{cell}` at {place} passes the store to `{passed}`"),
                ));
            };
            if let Some(slot) = left {
                note(0, "store to", writes[slot].cell, origins[slot]);
                origins.remove(slot);
            } else if redex.thread_name == owners[buffer] {
                let read = cells_read(model, statement, state).into_iter();
                for cell in read.filter(|var| model.is_shared(var.cell)) {
                    let is_contended = |later: &Config| later.state[cell.cell] != state[cell.cell];
                    note(
                        1 + u8::from(!replay.configs[at..].iter().any(is_contended)),
                        "read of",
                        cell,
                        statement,
                    );
                }
            }
            origins.extend((after[buffer].len() > writes.len()).then_some(statement));
        }
    }
    found.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, text)| text)
}
