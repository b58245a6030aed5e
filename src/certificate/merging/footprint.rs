//! The cells that the step at a location reads and writes.
//!
//! The kernel checks a body a statement at a time, so a read counts even if no result depends on it.

use std::collections::BTreeSet;

use crate::language::logic::{Expr, Var};
use crate::system::model::{FAULT, Guard, Place, Stmt, StmtKind};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Location};

/// Without the counters and the fault flag.
#[derive(Default)]
pub struct Footprint {
    /// By the condition of a test or an await.
    pub tests: BTreeSet<Var>,
    /// By the body.
    pub reads: BTreeSet<Var>,
    pub writes: BTreeSet<Var>,
    /// It reads or shifts the stream of choices.
    pub chooses: bool,
    pub assignments: usize,
}

pub fn guard(action: &Action) -> Option<&Guard> {
    match action {
        Action::Act(stmt) => stmt.kind.guard(),
        Action::Test(guard, _) => Some(guard),
        Action::Last | Action::Join(_) => None,
    }
}

impl Footprint {
    pub fn at(graph: &Graph, location: Location) -> Footprint {
        let mut footprint = Footprint::default();
        let action = &graph.node(location).action;
        footprint.read(guard(action).into_iter().flat_map(|it| [&it.holds, &it.defined]));
        footprint.tests = std::mem::take(&mut footprint.reads);
        if let Action::Act(stmt) = action {
            footprint.add(stmt);
        }
        let written = graph.edges[graph.leaving(location)].iter().flat_map(|it| it.updates.keys());
        let is_cell = |var: &&Var| **var != FAULT && graph.counted(var.cell).is_none();
        footprint.writes.extend(written.filter(is_cell));
        footprint
    }

    /// Those of the body.
    pub fn cells(&self) -> impl Iterator<Item = Var> {
        self.reads.union(&self.writes).copied()
    }

    pub fn all_cells(&self) -> impl Iterator<Item = Var> {
        self.cells().chain(self.tests.iter().copied())
    }

    pub fn leave_out(&mut self, cells: &BTreeSet<Var>) {
        for vars in [&mut self.tests, &mut self.reads, &mut self.writes] {
            vars.retain(|var| !cells.contains(var));
        }
    }

    fn read<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        for var in exprs.into_iter().flat_map(|expr| expr.expand_elements().vars()) {
            match var.is_choice() {
                true => self.chooses = true,
                false => _ = self.reads.insert(var),
            }
        }
    }

    fn add(&mut self, stmt: &Stmt) {
        match &*stmt.kind {
            StmtKind::Assign(assign) => {
                self.chooses |= assign.advances;
                self.read([&assign.defined]);
                for (place, value) in &assign.stores {
                    self.read([value]);
                    if let Place::Element { offsets, .. } = place {
                        self.read(offsets);
                    }
                }
                self.assignments += 1;
            }
            StmtKind::Seq(parts) => parts.iter().for_each(|part| self.add(part)),
            StmtKind::Await(_, body) => self.add(body),
            StmtKind::If(guard, first, second) => {
                self.read([&guard.holds, &guard.defined]);
                self.add(first);
                self.add(second);
            }
            _ => {}
        }
    }
}
