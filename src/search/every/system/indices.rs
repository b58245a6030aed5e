//! Which integers are the indices of threads and cells.

use std::collections::BTreeSet;

use super::{Origin, System};
use crate::language::logic::{Expr, Op, Sort};
use crate::language::typed::{Role, Scalar};
use crate::search::config::every_system::{FEW, FEW_THREADS};
use crate::search::every::symbols::{ArrayId, Range, Symbol};

impl System<'_> {
    /// Whether the invariant quantifies over the range.
    pub fn is_open(&self, range: &Range) -> bool {
        let is_of_threads = self.families.iter().any(|family| family.indices == *range);
        let most = if is_of_threads { FEW_THREADS } else { FEW };
        range.fixed().is_none_or(|(lo, hi)| hi.saturating_sub(lo) >= most)
    }

    /// Those of an array whose cells are treated one by one; none of any other.
    pub fn few_offsets(&self, array: ArrayId) -> Vec<Expr> {
        let indices = self.array(array).indices.as_ref().filter(|range| !self.is_open(range));
        match indices.and_then(Range::fixed) {
            Some((lo, hi)) if self.is_register(array) => (lo..=hi).map(Expr::int).collect(),
            Some((lo, hi)) => (0..=hi - lo).map(Expr::int).collect(),
            None => Vec::new(),
        }
    }

    pub fn open_ranges(&self) -> Vec<Range> {
        let unused = self.unused();
        let used = self.array_ids().filter(|id| !unused.contains(id));
        let all = used.filter_map(|id| self.array(id).indices.clone());
        let open: indexmap::IndexSet<Range> = all.filter(|range| self.is_open(range)).collect();
        open.into_iter().collect()
    }

    /// Whether the type of the array's cells is about that of some indices.
    pub fn holds_indices(&self, array: ArrayId) -> bool {
        let is_of_indices = |values: &Range| {
            let mut all = self.arrays.iter().filter_map(|array| array.indices.as_ref());
            match values.fixed() {
                None => all.any(|indices| indices.shares_parameter(values)),
                ends => self.is_open(values) && all.any(|indices| indices.fixed() == ends),
            }
        };
        !self.is_enum(array) && self.array(array).values.as_ref().is_some_and(is_of_indices)
    }

    /// The variables that a thread stores its index in, or a copy of one of them.
    pub fn pointers(&self) -> BTreeSet<ArrayId> {
        let array_of = |cell: &Expr| match self.symbols.get(cell.as_var()?) {
            Symbol::Cell { array, .. } => Some(array),
            _ => None,
        };
        let (mover, mut found) = (self.symbols.free("i"), BTreeSet::new());
        loop {
            let is_index = |value: &Expr| {
                *value == mover || array_of(value).is_some_and(|id| found.contains(&id))
            };
            let storing = self.assignments.iter().filter(|(_, value)| is_index(value));
            let more = BTreeSet::from_iter(storing.filter_map(|(place, _)| array_of(place)));
            if more == found {
                return found;
            }
            found = more;
        }
    }

    /// The variables that neither the program nor the claim names. No invariant needs them.
    pub fn unused(&self) -> BTreeSet<ArrayId> {
        let mut unused: BTreeSet<ArrayId> =
            self.array_ids().skip(1).filter(|id| !self.is_register(*id)).collect();
        let clauses = self.clauses.iter().flat_map(|clause| clause.demand.formulas());
        let on_edges = self
            .edges
            .iter()
            .flat_map(|edge| edge.guard.iter().chain(edge.updates.values()).chain(&edge.written));
        let hints = self.hints.iter().map(|hint| &hint.formula);
        for formula in clauses.chain(on_edges).chain(hints).chain(&self.assumed) {
            self.symbols.visit(formula, true, &mut |_, symbol| {
                if let Symbol::Cell { array, .. } = symbol {
                    unused.remove(array);
                }
            });
        }
        // No step reads the note of the latest event.
        unused.extend(self.object.iter().flat_map(|it| it.note.iter().chain([&it.tick])));
        unused
    }

    /// Whether a step of the program can change the variable.
    pub fn is_written(&self, array: ArrayId) -> bool {
        self.edges.iter().any(|edge| edge.updates.contains_key(&array))
    }

    /// The variables of which each thread of the family has its own.
    pub fn locals(&self, number: usize) -> Vec<ArrayId> {
        let family = &self.families[number];
        let indices = (!family.is_single).then_some(&family.indices);
        let is_own = |id: &ArrayId| {
            let Origin::Variable(variable) = self.array(*id).origin else { return false };
            self.stated.variable(variable).role != Role::Shared
                && self.array(*id).indices.as_ref() == indices
                && self.edges.iter().any(|it| it.family == number && it.updates.contains_key(id))
        };
        self.array_ids().filter(is_own).collect()
    }

    /// The integer variables that are no arrays, and that the program or the claim names.
    pub fn numbers(&self) -> Vec<ArrayId> {
        let unused = self.unused();
        let is_number = |id: &ArrayId| {
            let array = self.array(*id);
            array.sort == Sort::Int && array.indices.is_none() && !self.is_enum(*id)
        };
        self.array_ids().filter(|id| is_number(id) && !unused.contains(id)).collect()
    }

    pub fn names_any(&self, formula: &Expr, arrays: &BTreeSet<ArrayId>) -> bool {
        let is_one = |_: &Expr, symbol: &Symbol| match symbol {
            Symbol::Cell { array, .. } => arrays.contains(array),
            _ => false,
        };
        self.symbols.mentions(formula, &is_one)
    }

    pub fn is_enum(&self, array: ArrayId) -> bool {
        let Origin::Variable(id) = self.array(array).origin else { return false };
        matches!(self.stated.variable(id).ty, Scalar::Enum(_))
    }

    /// Whether it is an array of `[int]`.
    pub fn is_function(&self, array: ArrayId) -> bool {
        self.array(array).indices.as_ref().is_some_and(|range| !range.is_bounded)
    }

    /// The first index, if the offsets count from it and it is not 0.
    fn base(&self, array: ArrayId) -> Option<&Expr> {
        let first = &self.array(array).indices.as_ref()?.lo;
        let counts_from_first = !self.is_register(array) && !self.is_function(array);
        (counts_from_first && first.as_int() != Some(0)).then_some(first)
    }

    pub fn offset_of(&self, array: ArrayId, index: &Expr) -> Expr {
        self.base(array).map_or(index.clone(), |first| Expr::binary(Op::Sub, index, first))
    }

    pub fn index_at(&self, array: ArrayId, offset: &Expr) -> Expr {
        match (self.base(array), offset.op(), offset.args()) {
            (None, ..) => offset.clone(),
            (Some(first), Some(Op::Sub), [index, base]) if base == first => index.clone(),
            (Some(first), ..) => Expr::binary(Op::Add, offset, first),
        }
    }
}
