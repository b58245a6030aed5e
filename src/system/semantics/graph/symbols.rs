//! The size of a step's formula as the kernel has it: with each path through the body written out.

use std::collections::BTreeMap;

use super::effect::{Encoding, read};
use super::{Action, Graph, Location};
use crate::language::logic::{Expr, Op, Var};
use crate::system::model::{Model, Stmt, StmtKind};

#[derive(Clone, Copy, Default)]
pub struct Symbols {
    /// Of the tests, and of the values that are stored.
    pub all: usize,
    /// Those of them that only say how the choice of a `choose` picks among its branches.
    pub picking: usize,
}

impl Graph {
    /// Without the condition of the step.
    pub fn symbols(&self, model: &Model, location: Location) -> Symbols {
        let mut symbols = Symbols::default();
        if let Action::Act(stmt) = &self.node(location).action {
            let whole = Encoding::atomic(stmt).1;
            let body = self.pruned.get(&location).map_or(&whole, |pruned| &pruned.body);
            symbols.follow(&Encoding::new(model), vec![body], BTreeMap::new());
        }
        symbols
    }
}

impl Symbols {
    /// Runs the statements from the last to the first, on these values of the cells.
    fn follow(
        &mut self,
        encoding: &Encoding,
        mut todo: Vec<&Stmt>,
        mut cells: BTreeMap<Var, Expr>,
    ) {
        while let Some(stmt) = todo.pop() {
            match &*stmt.kind {
                StmtKind::Seq(parts) => todo.extend(parts.iter().rev()),
                StmtKind::If(guard, first, second) => {
                    self.add_test(&read(&cells, &guard.holds));
                    self.follow(encoding, [&todo[..], &[first]].concat(), cells.clone());
                    todo.push(second);
                }
                _ => encoding.run(stmt, &mut cells),
            }
        }
        for mut value in cells.values() {
            while let (Some(Op::Ite), [test, yes, no]) = (value.op(), value.args()) {
                self.add_test(test);
                self.all = self.all.saturating_add(yes.size());
                value = no;
            }
            self.all = self.all.saturating_add(value.size());
        }
    }

    fn add_test(&mut self, test: &Expr) {
        self.all = self.all.saturating_add(test.size());
        let names = |atom: &Expr| atom.as_threshold().is_some();
        let picking =
            test.conjuncts().into_iter().find(|it| it.disjuncts().first().is_some_and(names));
        self.picking = self.picking.saturating_add(picking.map_or(0, |it| it.size()));
    }
}
