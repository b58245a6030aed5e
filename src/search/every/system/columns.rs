//! An array with a short row for each index, as a local array is, counts as one array for each
//! place in the row. These formulas follow the library's laws of `column` word for word.

use super::translate::{Scope, with};
use super::{Array, System, unsupported};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Time};
use crate::language::typed::{Dimension, Kind, Store, VariableId};
use crate::search::config::every_system::MAX_COLUMNS;
use crate::search::every::symbols::{ArrayId, conditional};

/// The columns of one variable.
#[derive(Clone)]
pub struct Row {
    /// As it is written.
    pub length: Expr,
    /// The first is the variable's own array.
    pub columns: Vec<ArrayId>,
}

/// A store to one column, if the test holds.
pub struct ColumnStore {
    pub array: ArrayId,
    pub test: Expr,
    pub scope: Vec<(usize, Expr)>,
}

impl System<'_> {
    /// Each variable has an array already.
    pub(super) fn declare_columns(&mut self, id: VariableId) -> Result<(), GiveUp> {
        let (variable, first) = (self.stated.variable(id), ArrayId(id.0 + 1));
        let [_, Dimension::Finite { length, .. }] = &variable.dimensions[..] else { return Ok(()) };
        let (length, mut is_uniform) = (self.translate(length, &[])?, true);
        variable
            .init
            .iter()
            .for_each(|it| it.visit(&mut |part| is_uniform &= *part.kind() != Kind::Hole(1)));
        let count = length.constant().map(|count| count.number());
        let Some(count) = count.filter(|count| is_uniform && *count <= MAX_COLUMNS) else {
            return unsupported(
                "local arrays or rows that are long, or whose length is a parameter",
            );
        };
        let mut columns = vec![first];
        for _ in 1..count {
            columns.push(ArrayId(self.arrays.len()));
            self.arrays.push(Array::clone(self.array(first)));
        }
        self.rows.insert(id, Row { length, columns });
        Ok(())
    }

    /// Its place in the row, if the array is a column.
    pub fn column_of(&self, array: ArrayId) -> Option<usize> {
        self.rows.values().find_map(|row| row.columns.iter().position(|own| *own == array))
    }

    /// Any place that the row lacks is its first.
    pub fn read_row(&self, row: &Row, time: Time, offset: &Expr, place: &Expr) -> Expr {
        let cell = |at: usize| self.cell(row.columns[at], time, Some(offset.clone()));
        let is_at = |at: usize| place.equals(&Expr::int(at as i128));
        (1..row.columns.len())
            .fold(cell(0), |others, at| conditional(&is_at(at), &cell(at), &others))
    }

    /// `place` is the value of the store's second offset, unless it stores to the whole row.
    pub(super) fn column_stores(
        &mut self,
        store: &Store,
        place: Option<Expr>,
        scope: &Scope,
    ) -> Result<Vec<ColumnStore>, GiveUp> {
        let mut all = Vec::new();
        for (at, array) in (0..).zip(self.rows[&store.variable].columns.clone()) {
            let at = Expr::int(at);
            let (test, scope) = match (&store.binders[..], &place) {
                ([], Some(place)) => (place.equals(&at), scope.to_vec()),
                ([binder], _) if store.offsets[1] == binder.variable.expr() => {
                    (self.range(&binder.lo, &binder.hi, scope)?.has(&at), with(scope, binder, &at))
                }
                _ => return unsupported("queues, or storing a whole array of arrays"),
            };
            all.push(ColumnStore { array, test, scope });
        }
        Ok(all)
    }
}
