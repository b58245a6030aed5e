//! All that a step of a specification can choose.

use crate::certificate::solver::GiveUp;
use crate::language::logic::{Sort, Value};
use crate::system::model::{Model, Stmt};
use crate::system::semantics::Picks;

/// The most combinations of choices in one step, or of start values.
pub const MAX_COMBINATIONS: usize = 10_000;

/// Each way to take one value from each list, if they are not too many.
pub fn combinations<T: Clone>(lists: &[Vec<T>]) -> Option<Vec<Vec<T>>> {
    lists.iter().try_fold(vec![Vec::new()], |fronts: Vec<Vec<T>>, values| {
        let longer = |front: Vec<T>| {
            values.iter().map(move |it| [&front[..], std::slice::from_ref(it)].concat())
        };
        (fronts.len() * values.len() <= MAX_COMBINATIONS)
            .then(|| fronts.into_iter().flat_map(longer).collect())
    })
}

/// The values of a cell or a choice with this sort and range, if they are not too many.
pub fn values_of(
    sort: Sort,
    range: Option<crate::language::logic::Interval>,
) -> Option<Vec<Value>> {
    if sort == Sort::Bool {
        return Some(vec![Value::Bool(false), Value::Bool(true)]);
    }
    let range = range.filter(|range| range.size() <= MAX_COMBINATIONS as i128)?;
    Some((range.lo..=range.hi).map(Value::Int).collect())
}

pub fn all_picks(model: &Model, statement: &Stmt) -> Result<Vec<Picks>, GiveUp> {
    let choices = model.choices_of(statement);
    let each = choices.iter().map(|it| values_of(it.sort, model.choice_range(it.cell)));
    let all = each.collect::<Option<Vec<_>>>().and_then(|each| combinations(&each));
    let too_many = || {
        GiveUp::Unsupported(format!(
            "a step of the specification chooses among more than {MAX_COMBINATIONS} values"
        ))
    };
    let picks = |values: Vec<Value>| choices.iter().map(|it| it.cell).zip(values).collect();
    Ok(all.ok_or_else(too_many)?.into_iter().map(picks).collect())
}
