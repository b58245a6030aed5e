//! Which steps can be part of a race: those that touch a cell that another thread writes.

use std::collections::{BTreeMap, BTreeSet};

use crate::language::logic::Expr;
use crate::system::model::{Model, Place, Stmt, StmtKind};
use crate::system::semantics::Replay;

/// For each enclosing `par`, the thread's index in it. The environment has none.
type Writer = Option<Vec<usize>>;

/// The threads that may write each cell. A step that reads too early makes a race even if the trace
/// ends before the write, so this looks at the whole program.
pub struct Sharing<'a> {
    model: &'a Model,
    writers: BTreeMap<usize, BTreeSet<Writer>>,
}

impl<'a> Sharing<'a> {
    pub fn new(model: &'a Model, program: usize, replay: &Replay) -> Sharing<'a> {
        let mut sharing = Sharing { model, writers: BTreeMap::new() };
        sharing.add_code(&model.programs[program].body, &[], &mut BTreeSet::new());
        for at in (0..replay.fired.len()).filter(|at| replay.fired[*at].is_none()) {
            let (before, after) = (&replay.configs[at].state, &replay.configs[at + 1].state);
            for cell in (0..before.len()).filter(|cell| before[*cell] != after[*cell]) {
                sharing.writers.entry(cell).or_default().insert(None);
            }
        }
        sharing
    }

    /// `entered` has the labels that this thread has jumped to already.
    fn add_code(&mut self, code: &Stmt, thread: &[usize], entered: &mut BTreeSet<usize>) {
        let model = self.model;
        let mut pending = vec![code];
        while let Some(statement) = pending.pop() {
            match &*statement.kind {
                StmtKind::Skip => {}
                StmtKind::Assign(assign) => {
                    for cell in assign.stores.iter().flat_map(|(place, _)| cells_of(model, place)) {
                        self.writers.entry(cell).or_default().insert(Some(thread.to_vec()));
                    }
                }
                StmtKind::Seq(parts) => pending.extend(parts),
                StmtKind::If(_, a, b) | StmtKind::While(_, a, b) => pending.extend([a, b]),
                StmtKind::Await(_, body) => pending.push(body),
                StmtKind::CJump(_, label, otherwise) => {
                    pending.push(otherwise);
                    if entered.insert(*label) {
                        pending.push(&model.blocks[*label].body);
                    }
                }
                StmtKind::Par(children) => {
                    for (index, child) in children.iter().enumerate() {
                        let path = [thread, &[index]].concat();
                        self.add_code(&child.body, &path, &mut BTreeSet::new());
                    }
                }
            }
        }
    }

    /// Whether the one step that `thread` takes at `statement` touches what another thread writes.
    pub fn is_contended(&self, statement: &Stmt, thread: &[usize]) -> bool {
        let mut touched = BTreeSet::new();
        match &*statement.kind {
            StmtKind::Await(..) => statement.walk(&mut |part| touched.extend(self.touched(part))),
            _ => touched.extend(self.touched(statement)),
        }
        let mut writers = touched.iter().filter_map(|cell| self.writers.get(cell)).flatten();
        writers.any(|writer| writer.as_deref() != Some(thread))
    }

    /// The cells that a statement's own test or assignment may read or write.
    fn touched(&self, statement: &Stmt) -> Vec<usize> {
        let mut written = Vec::new();
        let mut read: Vec<&Expr> = Vec::new();
        read.extend(statement.kind.guard().into_iter().flat_map(|it| [&it.holds, &it.defined]));
        if let StmtKind::Assign(assign) = &*statement.kind {
            read.push(&assign.defined);
            for (place, value) in &assign.stores {
                written.extend(cells_of(self.model, place));
                read.push(value);
                if let Place::Element { offsets, .. } = place {
                    read.extend(offsets);
                }
            }
        }
        let vars = read.into_iter().flat_map(Expr::vars).filter(|var| !var.is_choice());
        vars.map(|var| var.cell).chain(written).collect()
    }
}

fn cells_of(model: &Model, place: &Place) -> Vec<usize> {
    match place {
        Place::Cell(var) => vec![var.cell],
        Place::Element { variable, .. } => {
            model.variables[*variable].cells().map(|var| var.cell).collect()
        }
    }
}
