//! A program of the fine grain in the words of the library's store-buffer machine.
//!
//! This gives threads and cells their numbers, and says which steps read, write and wait. What a
//! buffer is and does is in the theory `Store_Buffers`. A thread looks into its buffer only for
//! variables that it writes, and has none if it writes to memory in locked steps alone.

use indexmap::{IndexMap, IndexSet};

use super::grain::{append, prefix};
use super::{Checker, Result, advise, fail};
use crate::language::logic::{Op, Time};
use crate::language::syntax::Span;
use crate::language::typed::{
    Assign, Binder, Buffers, Dimension, Expr, Grain, Guard, Kind, Machine, MemoryModel, Scalar,
    Stmt, StmtKind, Store, VariableId, Wording,
};

/// The threads that one `thread` of the source starts. The main thread is the first such group.
#[derive(Default)]
struct Writers {
    /// Its own binder and those of its ancestors, outermost first.
    binders: Vec<Binder>,
    /// The variables that it writes through its buffer, each with such a statement.
    written: IndexMap<VariableId, Span>,
    /// The number of a thread, over the binders, if it has a buffer.
    number: Option<Expr>,
}

fn sum(a: &Expr, b: &Expr) -> Expr {
    match (a.as_int(), b.as_int()) {
        (Some(0), _) => b.clone(),
        (_, Some(0)) => a.clone(),
        (Some(a), Some(b)) => Expr::int(a.saturating_add(b)),
        _ => a.binary(Op::Add, b),
    }
}

fn product(a: &Expr, b: &Expr) -> Expr {
    match (a.as_int(), b.as_int()) {
        (Some(0), _) => a.clone(),
        (Some(1), _) => b.clone(),
        (Some(a), Some(b)) => Expr::int(a.saturating_mul(b)),
        _ => a.binary(Op::Mul, b),
    }
}

fn lengths(dimensions: &[Dimension]) -> impl Iterator<Item = &Expr> {
    dimensions.iter().filter_map(|dimension| match dimension {
        Dimension::Finite { length, .. } => Some(length),
        Dimension::Integers => None,
    })
}

/// The number of the cell with these offsets, if the cells lie row by row from `first` on.
fn position(first: &Expr, dimensions: &[Dimension], offsets: &[Expr]) -> Expr {
    let each = lengths(dimensions).zip(offsets);
    sum(first, &each.fold(Expr::int(0), |rows, (length, at)| sum(&product(&rows, length), at)))
}

/// A buffer holds integers.
fn encoded(ty: &Scalar, value: Expr) -> Expr {
    match (ty, value.kind()) {
        (Scalar::Bool, Kind::Bool(value)) => Expr::int((*value).into()),
        (Scalar::Bool, _) => value.choose(&Expr::int(1), &Expr::int(0)),
        _ => value,
    }
}

fn decoded(ty: &Scalar, value: Expr) -> Expr {
    if *ty == Scalar::Bool { value.equals(&Expr::int(1)) } else { value }
}

/// What the steps of a program are rewritten with.
struct Wiring<'a> {
    groups: std::slice::Iter<'a, Writers>,
    addresses: &'a IndexMap<VariableId, Expr>,
    buffers: Buffers,
    /// The variables of a `race_free`.
    raced: &'a [VariableId],
}

impl Checker<'_> {
    pub fn machine(
        &mut self,
        mut code: Stmt,
        model: MemoryModel,
        raced: &[VariableId],
    ) -> Result<Option<Machine>> {
        let mut groups = vec![Writers::default()];
        self.find_writers(&code, 0, &mut groups);
        if model == MemoryModel::Sc || groups.iter().all(|group| group.written.is_empty()) {
            return Ok(None);
        }
        let addresses = self.addresses(&groups)?;
        let write = ["thread", "address", "value"].map(|name| self.new_bound(name));
        let (mut threads, mut commits) = (Expr::int(0), Vec::new());
        for group in &mut groups {
            let Some((_, span)) = group.written.first() else { continue };
            let dimensions = self.thread_dimensions(&group.binders, *span)?;
            let each = dimensions.iter().zip(&group.binders);
            let offsets =
                Vec::from_iter(each.map(|(it, binder)| it.offset(&binder.variable.expr())));
            group.number = Some(position(&threads, &dimensions, &offsets));
            let counts = lengths(&dimensions).map(|it| super::bounds::max(&Expr::int(0), it));
            threads = sum(&threads, &counts.fold(Expr::int(1), |all, it| product(&all, &it)));
            let commit = self.commit(group, &addresses, [write[1].expr(), write[2].expr()])?;
            commits.push((threads.clone(), commit));
        }
        let buffers = self.buffers(code.span);
        let mut wiring =
            Wiring { groups: groups[1..].iter(), addresses: &addresses, buffers, raced };
        self.wire(&mut code, &groups[0], &mut wiring)?;
        let (is_pso, addresses) = (model == MemoryModel::Pso, addresses.into_keys().collect());
        self.model.chooses |= is_pso;
        Ok(Some(Machine { is_pso, code, threads, addresses, write, commits }))
    }

    fn find_writers(&self, code: &Stmt, group: usize, groups: &mut Vec<Writers>) {
        match &*code.kind {
            _ if code.is_locked() => {}
            StmtKind::Assign(assign) => {
                let stores = assign.stores.iter().filter(|store| self.is_to_shared(store));
                groups[group].written.extend(stores.map(|store| (store.variable, code.span)));
            }
            StmtKind::Par(all) => {
                for threads in all {
                    let binders = [&groups[group].binders, threads.binder.as_slice()].concat();
                    groups.push(Writers { binders, ..Writers::default() });
                    self.find_writers(&threads.body, groups.len() - 1, groups);
                }
            }
            _ => code.parts().into_iter().for_each(|it| self.find_writers(it, group, groups)),
        }
    }

    /// The address of the first cell of each variable that is written through a buffer.
    fn addresses(&self, groups: &[Writers]) -> Result<IndexMap<VariableId, Expr>> {
        let (mut addresses, mut next) = (IndexMap::new(), Expr::int(0));
        for (id, span) in groups.iter().flat_map(|group| &group.written) {
            let variable = self.model.variable(*id);
            if variable.ty == Scalar::Set || variable.dimensions.contains(&Dimension::Integers) {
                let message = "a store buffer cannot hold a set, or a cell of an array of `[int]`";
                return advise(*span, message, "put this store in `atomic { }`");
            }
            if !addresses.contains_key(id) {
                addresses.insert(*id, next.clone());
                next = sum(&next, &self.cell_count(*id));
            }
        }
        Ok(addresses)
    }

    fn cell_count(&self, id: VariableId) -> Expr {
        let lengths = lengths(&self.model.variable(id).dimensions);
        lengths.fold(Expr::int(1), |cells, length| product(&cells, length))
    }

    /// The step that makes a write of the group in memory.
    fn commit(
        &mut self,
        group: &Writers,
        addresses: &IndexMap<VariableId, Expr>,
        [address, value]: [Expr; 2],
    ) -> Result<Assign> {
        let (mut stores, mut checks) = (Vec::new(), Vec::new());
        for (id, span) in &group.written {
            let (variable, first) = (self.model.variable(*id).clone(), &addresses[id]);
            let (binders, offsets) = self.each_offset(&variable.dimensions, *span)?;
            let is_meant = address.equals(&position(first, &variable.dimensions, &offsets));
            checks.push(is_meant.implies(&self.is_of_type(*id, &value)).for_all(&binders));
            let earlier = Expr::new(Kind::Read(*id, Time::Now), offsets.clone());
            let value = is_meant.choose(&decoded(&variable.ty, value.clone()), &earlier);
            stores.push(Store { variable: *id, offsets, value, binders });
        }
        Ok(Assign { stores, defined: Expr::all(checks), advances: false })
    }

    fn buffers(&mut self, span: Span) -> Buffers {
        if let Some(known) = self.model.buffers {
            return known;
        }
        let mut field = |name, ty, depth| {
            let dimensions = vec![Dimension::of_length(Expr::int(0)); depth];
            let names =
                [format!("buffer'''{name}"), format!("buffer_{name}{}", "[{}]".repeat(depth))];
            let id = self.new_helper(names, ty, dimensions, span);
            self.model.variables[id.0].init = None;
            id
        };
        let buffers = Buffers {
            lengths: field("length", Scalar::Int, 1),
            addresses: field("address", Scalar::Int, 2),
            values: field("value", Scalar::Int, 2),
            signals: field("signal", Scalar::Bool, 1),
        };
        *self.model.buffers.insert(buffers)
    }

    /// Rewrites code that the threads of `group` run.
    fn wire(&self, code: &mut Stmt, group: &Writers, wiring: &mut Wiring) -> Result<()> {
        if code.is_locked() {
            group.number.iter().for_each(|thread| lock(code, thread));
            return Ok(());
        }
        let span = code.span;
        if let StmtKind::Par(all) = &mut *code.kind {
            for threads in all {
                let inner = wiring.groups.next().expect("the groups are in the order of the code");
                self.wire(&mut threads.body, inner, wiring)?;
                let end = Span { start: threads.body.span.end - 1, ..threads.body.span };
                append(&mut threads.body, emptying(inner, end));
            }
            prefix(emptying(group, span), code);
            return Ok(());
        }
        let seen = self.wire_step(code, group, wiring);
        if code.grain == Grain::Unfenced && wiring.raced.iter().any(|id| seen.contains(id)) {
            let message = "`race_free` cannot tell when this step is blocked, as it may read from \
                           its thread's buffer";
            return fail(span, message);
        }
        code.parts_mut().into_iter().try_for_each(|part| self.wire(part, group, wiring))
    }

    /// Rewrites the statement's own step, and returns the variables that it reads through the buffer.
    fn wire_step(&self, code: &mut Stmt, group: &Writers, wiring: &Wiring) -> IndexSet<VariableId> {
        let seen = std::cell::RefCell::new(IndexSet::new());
        let Some(thread) = &group.number else { return seen.take() };
        let address = |id: VariableId, offsets: &[Expr]| {
            position(&wiring.addresses[&id], &self.model.variable(id).dimensions, offsets)
        };
        for expr in code.exprs_mut() {
            *expr = expr.map_reads(&|id, time, offsets| {
                let in_memory = Expr::new(Kind::Read(id, time), offsets.clone());
                if !group.written.contains_key(&id) {
                    return in_memory;
                }
                seen.borrow_mut().insert(id);
                let ty = &self.model.variable(id).ty;
                let operands = vec![thread.clone(), address(id, &offsets), encoded(ty, in_memory)];
                decoded(ty, Expr::new(Kind::BufferedRead, operands))
            });
        }
        if let StmtKind::Assign(assign) = &mut *code.kind {
            for store in assign.stores.iter_mut().filter(|store| self.is_to_shared(store)) {
                let Store { variable, offsets, value, .. } = store.clone();
                store.variable = wiring.buffers.lengths;
                store.offsets = vec![thread.clone(), address(variable, &offsets)];
                store.value = encoded(&self.model.variable(variable).ty, value);
            }
        }
        seen.take()
    }
}

/// Makes the step wait until the buffer of the thread is empty. Its test is not looked at before.
fn lock(code: &mut Stmt, thread: &Expr) {
    let is_empty = Expr::new(Kind::BufferEmpty, vec![thread.clone()]);
    *code.kind = match std::mem::replace(&mut *code.kind, StmtKind::Skip) {
        StmtKind::Await(Guard { holds, defined }, body) => {
            let defined = is_empty.implies(&defined);
            StmtKind::Await(Guard { holds: Expr::all([is_empty, holds]), defined }, body)
        }
        step => {
            StmtKind::Await(Guard::total(is_empty), Stmt::new(step, code.span).worded(code.wording))
        }
    };
}

/// The fence at the start of a `par` or the end of a thread, if the group has buffers.
fn emptying(group: &Writers, span: Span) -> Vec<Stmt> {
    let fence = |thread: &Expr| {
        let mut fence = Stmt::fence(span).worded(Wording::Hidden);
        lock(&mut fence, thread);
        fence
    };
    group.number.iter().map(fence).collect()
}
