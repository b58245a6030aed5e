//! Linear relations between the columns of a table of integers.

use super::gcd;
use super::meter::{Work, spend};

/// A basis of the weights by which the columns add up to 0 in every row. Each has a last column of
/// its own, and otherwise only columns that do not follow from earlier ones. None on an overflow.
pub fn relations<'a>(
    columns: usize,
    rows: impl IntoIterator<Item = &'a Vec<i128>>,
) -> Option<Vec<Vec<i128>>> {
    let unit = |column: usize| Vec::from_iter((0..columns).map(|at| i128::from(at == column)));
    surviving((0..columns).map(unit).collect(), rows)
}

/// What is left of such a basis with these further rows.
pub fn surviving<'a>(
    mut basis: Vec<Vec<i128>>,
    rows: impl IntoIterator<Item = &'a Vec<i128>>,
) -> Option<Vec<Vec<i128>>> {
    for row in rows {
        spend(Work::SampledWord, 3 * basis.len() * row.len());
        let value = |weights: &Vec<i128>| {
            let mut products = weights.iter().zip(row).map(|(a, b)| a.checked_mul(*b));
            products.try_fold(0, |sum: i128, product| sum.checked_add(product?))
        };
        let mut values = basis.iter().map(value).collect::<Option<Vec<i128>>>()?;
        let Some(first) = values.iter().position(|value| *value != 0) else { continue };
        let (pivot, scale) = (basis.remove(first), values.remove(first));
        for (weights, value) in basis.iter_mut().zip(values).filter(|(_, value)| *value != 0) {
            for (weight, other) in weights.iter_mut().zip(&pivot) {
                *weight = weight.checked_mul(scale)?.checked_sub(other.checked_mul(value)?)?;
            }
            let divisor = weights.iter().fold(0, |divisor, weight| gcd(divisor, *weight));
            weights.iter_mut().for_each(|weight| *weight /= divisor);
        }
    }
    Some(basis)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_column_that_follows_from_earlier_ones_gets_a_relation() {
        let rows = [vec![1, 0, 3, 5], vec![1, 1, 5, 0], vec![1, 2, 7, 4]];
        assert_eq!(super::relations(4, &rows), Some(vec![vec![-3, -2, 1, 0]]));
    }

    #[test]
    fn an_overflow_gives_no_relations() {
        assert_eq!(super::relations(3, &[vec![3, i128::MAX, 1], vec![5, 7, 2]]), None);
    }
}
