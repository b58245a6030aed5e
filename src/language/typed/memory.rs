//! Programs under a `memory` clause.

use super::expand::Arguments;
use super::{
    Assign, Bound, ClaimKind, Expr, Grain, Guard, Model, Named, Stmt, StmtKind, Store, VariableId,
};
use crate::language::syntax::Span;
pub use crate::language::syntax::tree::MemoryModel;

/// The body of a program with this has a step for each read and each write of a shared cell.
#[derive(Clone, Debug)]
pub struct Memory {
    pub model: MemoryModel,
    /// If there is one, claims are about it, and not about the body. There is none under `sc`, nor
    /// if no write can get into a buffer.
    pub machine: Option<Machine>,
}

/// The arguments of the library's `on_tso` or `on_pso`.
#[derive(Clone, Debug)]
pub struct Machine {
    pub is_pso: bool,
    /// The body, with its reads, writes and fences in the words of the library.
    pub code: Stmt,
    /// How many threads have a buffer. They are numbered from 0.
    pub threads: Expr,
    /// The variables that are written through a buffer, in the order of their addresses.
    pub addresses: Vec<VariableId>,
    /// The thread, the address and the value of a write that leaves its buffer.
    pub write: [Bound; 3],
    /// The step that makes that write in memory, for the threads below each number in turn.
    pub commits: Vec<(Expr, Assign)>,
}

/// The fields of the state that hold the machine. They have no bounds, which a type cannot say. So
/// as variables they have no cell, and only the library's words touch them.
#[derive(Clone, Copy, Debug)]
pub struct Buffers {
    /// A store to this is the library's `buffered_write`. Its offsets are the thread and the address.
    pub lengths: VariableId,
    pub addresses: VariableId,
    pub values: VariableId,
    pub signals: VariableId,
}

impl MemoryModel {
    pub fn word(self) -> &'static str {
        match self {
            MemoryModel::Sc => "sc",
            MemoryModel::Tso => "tso",
            MemoryModel::Pso => "pso",
        }
    }
}

impl Machine {
    /// The step that makes a write in memory, as one of [`Machine::commits`] gives it.
    pub fn committing(&self, commit: &Assign, address: Expr, value: Expr) -> Assign {
        let given = Arguments(vec![(self.write[1].id, address), (self.write[2].id, value)]);
        let store = |store: &Store| Store { value: given.expr(&store.value), ..store.clone() };
        let stores = commit.stores.iter().map(store).collect();
        Assign { stores, defined: given.expr(&commit.defined), advances: false }
    }
}

impl Named {
    pub fn machine(&self) -> Option<&Machine> {
        self.memory.as_ref()?.machine.as_ref()
    }
}

impl Model {
    /// What the `memory` clause of the claim with this index has made of its program.
    pub fn memory_of(&self, claim: usize) -> Option<&Memory> {
        let ClaimKind::Property(property) = &self.claims[claim].kind else { return None };
        self.programs[property.program].memory.as_ref()
    }

    pub fn machine_of(&self, claim: usize) -> Option<&Machine> {
        self.memory_of(claim)?.machine.as_ref()
    }

    /// Whether the store, which is in the code of a machine, joins a buffer.
    pub fn is_buffered(&self, store: &Store) -> bool {
        self.buffers.is_some_and(|buffers| buffers.lengths == store.variable)
    }
}

impl Stmt {
    /// `fence;` is `atomic { }`.
    pub fn fence(span: Span) -> Stmt {
        Stmt::new(StmtKind::Await(Guard::total(Expr::bool(true)), Stmt::skip(span)), span)
    }

    pub fn is_locked(&self) -> bool {
        match self.grain {
            Grain::Usual => matches!(*self.kind, StmtKind::Await(..)),
            grain => grain == Grain::Locked,
        }
    }

    /// As [`Stmt::parts`].
    pub fn parts_mut(&mut self) -> Vec<&mut Stmt> {
        match &mut *self.kind {
            StmtKind::Skip | StmtKind::Assign(_) | StmtKind::Call(..) | StmtKind::Invalid => vec![],
            StmtKind::Seq(all) => all.iter_mut().collect(),
            StmtKind::For(_, only) | StmtKind::Await(_, only) | StmtKind::Jump(_, _, only) => {
                vec![only]
            }
            StmtKind::If(_, first, second) | StmtKind::While(_, first, second) => {
                vec![first, second]
            }
            StmtKind::Par(all) => all.iter_mut().map(|threads| &mut threads.body).collect(),
        }
    }

    /// The expressions of its own test or assignment. The first says where the step is defined.
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        match &mut *self.kind {
            StmtKind::Assign(Assign { stores, defined, .. }) => {
                let stored = stores.iter_mut();
                let stored = stored.flat_map(|it| it.offsets.iter_mut().chain([&mut it.value]));
                std::iter::once(defined).chain(stored).collect()
            }
            StmtKind::If(test, ..)
            | StmtKind::While(test, ..)
            | StmtKind::Await(test, _)
            | StmtKind::Jump(test, ..) => vec![&mut test.defined, &mut test.holds],
            _ => Vec::new(),
        }
    }

    /// Calls `change` on this statement, and then on each that is inside it.
    pub fn change_each(&mut self, change: &mut impl FnMut(&mut Stmt)) {
        change(self);
        self.parts_mut().into_iter().for_each(|part| part.change_each(change));
    }
}
