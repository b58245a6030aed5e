//! A model after names and types, and before anything is unrolled or evaluated.
//!
//! It keeps constants, procs, binders and arrays, and says exactly when each step faults. The forms
//! that the paper's terms lack (locals, choice, queues, early exits) are spelt out in those terms.
//! `statement` prints this model, so what it says is what a theorem is about.

mod calls;
mod check;
mod claim;
mod code;
mod conditions;
pub mod conformance;
mod corrections;
mod evident;
mod expand;
mod expr;
mod footprints;
mod memory;
mod numbers;
mod races;
mod spec;
mod state;
pub mod temporal;
#[cfg(test)]
mod tests;

pub use check::check;
pub use claim::{Claim, ClaimKind, Clause, Fairness, Goal, Property, Refinement};
pub use code::{Assign, Grain, Guard, Hint, Stmt, StmtKind, Store, Threads, Wording};
pub use conditions::{Conditions, Problem};
pub use corrections::Correction;
pub use expr::{Binder, Bound, Expr, Kind, Quantifier};
pub use memory::{Buffers, Machine, Memory, MemoryModel};
pub use numbers::Numbers;
pub use races::Race;
pub use spec::{Call, Case, Hole, Signals, Spec, Specs, all_of, for_each_cell};
pub use state::{Dimension, Enum, MAX_CELLS, Queue, Role, Scalar, Variable};

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::language::logic::Sort;
use crate::language::syntax::{Diagnostic, Source, Span};

/// An index into [`Model::constants`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstantId(pub usize);

/// An index into [`Model::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub usize);

/// An index into [`Model::procs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcId(pub usize);

#[derive(Clone, Debug)]
pub struct Constant {
    pub name: String,
    /// For a parameter, its least value.
    pub value: Expr,
    pub is_parameter: bool,
    pub span: Span,
}

/// A proc of the source, for one list of argument types. One with locals or a result has a copy
/// for each call, whose first parameters are the loop and thread variables around that call.
#[derive(Clone, Debug)]
pub struct Proc {
    pub name: String,
    pub parameters: Vec<(Bound, Sort)>,
    /// Whether it is called inside an atomic body.
    pub atomic: bool,
    pub body: Stmt,
}

/// A program or a block.
#[derive(Clone, Debug)]
pub struct Named {
    pub name: String,
    pub body: Stmt,
    pub span: Span,
    /// Vacuous parts of the code, of which each claim about it warns.
    pub warnings: Vec<Diagnostic>,
    /// It is the copy of a program for claims with a `memory` clause.
    pub memory: Option<Memory>,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub constants: Vec<Constant>,
    pub enums: Vec<Enum>,
    /// The shared variables in source order, then the locals.
    pub variables: Vec<Variable>,
    /// Each comes after those that it calls.
    pub procs: Vec<Proc>,
    /// A label is an index into this list.
    pub blocks: Vec<Named>,
    pub programs: Vec<Named>,
    pub claims: Vec<Claim>,
    pub specs: Specs,
    /// Some test outside an atomic body has an index, a divisor or the head of a queue.
    pub partial_tests: bool,
    /// Some step chooses.
    pub chooses: bool,
    /// Some program runs on the store-buffer machine.
    pub buffers: Option<Buffers>,
    /// Conditions on the constants, such as that a list is as long as its array, each with the
    /// error that it is if false.
    pub demands: Vec<(Expr, Diagnostic)>,
    /// Type errors in code that may never be expanded: an unused proc, or the body of an empty
    /// loop. Models with such code have been valid, so these are errors only if it is expanded.
    pub dormant_errors: Vec<Diagnostic>,
    pub corrections: FxHashSet<Correction>,
    /// It gives the lines by which hints name places.
    pub source: Arc<Source>,
}

impl Model {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }

    /// Whether the program with this index, or code that it calls or jumps to, has a step that
    /// chooses.
    pub fn can_choose(&self, program: usize) -> bool {
        let mut pending = vec![&self.programs[program].body];
        let (mut called, mut jumped_to) = (FxHashSet::default(), FxHashSet::default());
        while let Some(statement) = pending.pop() {
            match &*statement.kind {
                StmtKind::Assign(assign) if assign.advances => return true,
                StmtKind::Skip | StmtKind::Assign(_) | StmtKind::Invalid => {}
                StmtKind::Seq(parts) => pending.extend(parts),
                StmtKind::For(_, body) | StmtKind::Await(_, body) => pending.push(body),
                StmtKind::If(_, a, b) | StmtKind::While(_, a, b) => pending.extend([a, b]),
                StmtKind::Par(groups) => pending.extend(groups.iter().map(|group| &group.body)),
                StmtKind::Call(id, _) if called.insert(*id) => pending.push(&self.procs[id.0].body),
                StmtKind::Call(..) => {}
                StmtKind::Jump(_, label, otherwise) => {
                    let block = self.blocks.get(*label).filter(|_| jumped_to.insert(*label));
                    pending.extend(block.map(|block| &block.body).into_iter().chain([otherwise]));
                }
            }
        }
        false
    }

    pub fn parameters(&self) -> impl Iterator<Item = (ConstantId, &Constant)> {
        let all =
            self.constants.iter().enumerate().map(|(at, constant)| (ConstantId(at), constant));
        all.filter(|(_, constant)| constant.is_parameter)
    }

    /// Whether the expression is an array of `[int]` without an index.
    pub fn is_whole_function(&self, expr: &Expr) -> bool {
        let Kind::Read(id, _) = expr.kind() else { return false };
        self.variable(*id).dimensions == [Dimension::Integers] && expr.operands().is_empty()
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len()).map(VariableId)
    }
}
