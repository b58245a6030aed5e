//! Short formulas for a table of literals.

use indexmap::{IndexMap, IndexSet};

use crate::language::logic::Expr;

/// Together they hold where all literals of some row do. There must be a row, and the literals in
/// a column of `keys` must exclude each other. Each combination of keys gets a clause of its own,
/// as the kernel's time is quadratic in the size of a clause.
pub fn clauses(rows: &[Vec<Expr>], keys: &[usize]) -> Vec<Expr> {
    let all = Vec::from_iter(rows.iter().map(Vec::as_slice));
    let others = Vec::from_iter((0..rows[0].len()).filter(|column| !keys.contains(column)));
    let mut places = IndexMap::<Expr, Vec<&[Expr]>>::new();
    for row in &all {
        let place = Expr::and(keys.iter().map(|column| row[*column].clone()));
        places.entry(place).or_default().push(row);
    }
    let each = places.iter().map(|(place, rows)| place.implies(&factored(rows, &others)));
    std::iter::once(factored(&all, keys)).chain(each).collect()
}

/// The rows by their literal in a column.
fn groups<'a>(rows: &[&'a [Expr]], column: usize) -> IndexMap<&'a Expr, Vec<&'a [Expr]>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    rows.iter().for_each(|row| groups.entry(&row[column]).or_default().push(*row));
    groups
}

/// How many rows differ in these columns.
fn distinct(rows: &[&[Expr]], columns: &[usize]) -> usize {
    let cut = rows.iter().map(|row| Vec::from_iter(columns.iter().map(|column| &row[*column])));
    cut.collect::<IndexSet<_>>().len()
}

/// Says once what all rows have in common, states independent columns apart, and splits the rest
/// by the column that leaves the least to say.
fn factored(rows: &[&[Expr]], columns: &[usize]) -> Expr {
    let is_common = |column: &usize| rows.iter().all(|row| row[*column] == rows[0][*column]);
    let (common, open): (Vec<usize>, Vec<usize>) = columns.iter().copied().partition(is_common);
    let mut parts = Vec::from_iter(common.iter().map(|column| rows[0][*column].clone()));
    if let Some((some, others)) = independent(rows, &open) {
        parts.extend([factored(rows, &some), factored(rows, &others)]);
    } else if let Some(column) = open.iter().min_by_key(|column| unsaid(rows, &open, **column)) {
        let groups = groups(rows, *column);
        parts.push(Expr::or(groups.values().map(|group| factored(group, &open))));
    }
    Expr::and(parts)
}

/// The literals that are still open after a split by this column, counted once for each row.
fn unsaid(rows: &[&[Expr]], open: &[usize], column: usize) -> usize {
    let of_group = |group: &Vec<&[Expr]>| {
        let varies = |column: &&usize| group.iter().any(|row| row[**column] != group[0][**column]);
        group.len() * open.iter().filter(varies).count()
    };
    groups(rows, column).values().map(of_group).sum()
}

/// Two groups of the columns, if the rows have every combination of what they have in each.
fn independent(rows: &[&[Expr]], open: &[usize]) -> Option<(Vec<usize>, Vec<usize>)> {
    let are_free = |a: &[usize], b: &[usize]| {
        distinct(rows, &[a, b].concat()) == distinct(rows, a) * distinct(rows, b)
    };
    let (mut some, mut others) = (vec![*open.first()?], open[1..].to_vec());
    while let Some(at) = others.iter().position(|column| !are_free(&some, &[*column])) {
        some.push(others.remove(at));
    }
    (!others.is_empty() && are_free(&some, &others)).then_some((some, others))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::logic::{Sort, Time, Value, Var};

    #[test]
    fn the_formula_holds_of_the_rows_and_of_nothing_else() {
        let cell = |cell| Expr::var(Var { cell, time: Time::Now, sort: Sort::Bool });
        for table in 1..256usize {
            let listed = (0..8).filter(|row| table >> row & 1 == 1);
            let literals =
                |row: usize| (0..3).map(|at| cell(at).signed(row >> at & 1 == 1)).collect();
            let formula = Expr::and(clauses(&Vec::from_iter(listed.map(literals)), &[1]));
            for row in 0..8 {
                let holds = formula.holds(&|var| Value::Bool(row >> var.cell & 1 == 1));
                assert_eq!(holds, Ok(table >> row & 1 == 1), "{formula:?}");
            }
        }
    }
}
