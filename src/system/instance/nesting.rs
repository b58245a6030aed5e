//! Notices reads whose indices are nested too deeply to be spelt out as conditionals.

use rustc_hash::FxHashMap;

use super::{Failure, MAX_NODES, OPERATORS_PER_NODE, Result, Unroller};
use crate::language::logic::{Expr, Op};
use crate::system::model::{Place, Stmt, StmtKind};

impl Unroller<'_> {
    /// Spelt out as conditionals, a read has its index once for each cell. So the length of nested
    /// reads grows exponentially, unless they select.
    pub fn admit_nesting(&self, read: &Expr) -> Result<()> {
        const SOME_LEVELS: usize = 3;
        const MANY_LEVELS: usize = 6;
        const LONG: usize = 50_000;
        if !read.args().iter().any(Expr::has_element) || !is_nested(read, SOME_LEVELS) {
            return Ok(());
        }
        let length = read.expand_elements().size();
        if !self.model.selects && (length > LONG || is_nested(read, MANY_LEVELS)) {
            return Err(Failure::Nested);
        }
        self.admit_length(length)
    }

    pub fn admit_length(&self, symbols: usize) -> Result<()> {
        if symbols <= MAX_NODES * OPERATORS_PER_NODE {
            return Ok(());
        }
        self.fail(format!(
            "with its nested indices spelt out, this exceeds the limit of {MAX_NODES} statements \
             and operators"
        ))
    }

    /// In an atomic body, a value that is stored and then used as an index nests in the same way.
    pub fn admit_atomic(&self, body: &Stmt) -> Result<()> {
        const MANY_LEVELS: usize = 12;
        if self.model.selects {
            return Ok(());
        }
        let mut stored = FxHashMap::default();
        body.walk(&mut |statement| {
            let StmtKind::Assign(assign) = &*statement.kind else { return };
            for (place, value) in &assign.stores {
                if let Place::Cell(cell) = place {
                    stored.insert(cell.cell, levels(value, &stored));
                }
            }
        });
        if stored.values().any(|it| *it >= MANY_LEVELS) { Err(Failure::Nested) } else { Ok(()) }
    }
}

/// How deeply the indices in a value nest, given that for the cells that have been stored to.
fn levels(value: &Expr, stored: &FxHashMap<usize, usize>) -> usize {
    match (value.op(), value.args(), value.as_var()) {
        (_, _, Some(var)) if !var.is_choice() => stored.get(&var.cell).copied().unwrap_or(0),
        (Some(Op::Element), [index, first, ..], _) => {
            levels(first, stored).max(1 + levels(index, stored))
        }
        (_, operands, _) => operands.iter().map(|it| levels(it, stored)).max().unwrap_or(0),
    }
}

/// Whether the expression has so many reads at computed indices, each in the index of the next.
fn is_nested(expr: &Expr, levels: usize) -> bool {
    match (expr.op(), expr.args()) {
        _ if levels == 0 => true,
        _ if !expr.has_element() => false,
        // The cells of one read have the same indices.
        (Some(Op::Element), [index, first, ..]) => {
            is_nested(index, levels - 1) || is_nested(first, levels)
        }
        (_, operands) => operands.iter().any(|operand| is_nested(operand, levels)),
    }
}
