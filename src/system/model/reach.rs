//! The code that a program can come to run.

use std::collections::BTreeSet;

use super::{Model, Place, Stmt, StmtKind, Variable};

impl Stmt {
    /// Calls `visit` on this statement and on each one inside it, without following jumps.
    pub fn walk(&self, visit: &mut impl FnMut(&Stmt)) {
        visit(self);
        match &*self.kind {
            StmtKind::Skip | StmtKind::Assign(_) => {}
            StmtKind::Seq(parts) => parts.iter().for_each(|part| part.walk(visit)),
            StmtKind::If(_, a, b) | StmtKind::While(_, a, b) => {
                [a, b].iter().for_each(|part| part.walk(visit))
            }
            StmtKind::Await(_, inside) | StmtKind::CJump(_, _, inside) => inside.walk(visit),
            StmtKind::Par(threads) => threads.iter().for_each(|thread| thread.body.walk(visit)),
        }
    }

    /// The symbols in its tests and assignments.
    pub fn symbols(&self) -> usize {
        let mut sizes = Vec::new();
        self.walk(&mut |part| {
            sizes.extend(part.kind.guard().map(|guard| guard.holds.size()));
            if let StmtKind::Assign(assign) = &*part.kind {
                let values = assign.stores.iter().map(|(_, value)| value);
                sizes.extend(values.chain([&assign.defined]).map(|expr| expr.size()));
            }
        });
        sizes.into_iter().fold(0, usize::saturating_add)
    }

    /// Whether it is one step, which drops the head of the stream of choices.
    pub fn advances(&self) -> bool {
        let mut found = false;
        if matches!(*self.kind, StmtKind::Assign(_) | StmtKind::Await(..)) {
            self.walk(&mut |part| {
                found |= matches!(&*part.kind, StmtKind::Assign(a) if a.advances)
            });
        }
        found
    }
}

impl Model {
    /// The variable of each store in the statement.
    pub fn stored_variables(&self, statement: &Stmt) -> impl Iterator<Item = &Variable> {
        let mut found = Vec::new();
        statement.walk(&mut |part| {
            let StmtKind::Assign(assign) = &*part.kind else { return };
            found.extend(assign.stores.iter().filter_map(|(place, _)| match place {
                Place::Cell(var) => self.owner(var.cell),
                Place::Element { variable, .. } => self.variables.get(*variable),
            }));
        });
        found.into_iter()
    }

    /// The labels that the statements can jump to, directly or not.
    pub fn labels_reached<'a>(
        &'a self,
        statements: impl IntoIterator<Item = &'a Stmt>,
    ) -> BTreeSet<usize> {
        let (mut labels, mut pending) = (BTreeSet::new(), Vec::from_iter(statements));
        while let Some(statement) = pending.pop() {
            statement.walk(&mut |part| match *part.kind {
                StmtKind::CJump(_, label, _) if labels.insert(label) => {
                    pending.push(&self.blocks[label].body)
                }
                _ => {}
            });
        }
        labels
    }

    /// Whether the statement, or code that it can jump to, has a part of this kind.
    pub fn reaches(&self, statement: &Stmt, kind: impl Fn(&StmtKind) -> bool) -> bool {
        let blocks =
            self.labels_reached([statement]).into_iter().map(|label| &self.blocks[label].body);
        let mut found = false;
        blocks.chain([statement]).for_each(|code| code.walk(&mut |part| found |= kind(&part.kind)));
        found
    }

    /// The components of a program: its threads if it is one `par`, else the program itself.
    pub fn components(&self, program: usize) -> Vec<&Stmt> {
        let body = &self.programs[program].body;
        match &*body.kind {
            StmtKind::Par(threads) => threads.iter().map(|thread| &thread.body).collect(),
            _ => vec![body],
        }
    }
}
