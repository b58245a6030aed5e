//! Guesses at the distance of a race.

use indexmap::IndexSet;

use crate::language::logic::{Expr, Sort, Time};
use crate::search::every::samples::tests_of;
use crate::search::every::symbols::{Symbol, conditional, minus, plus};
use crate::search::every::system::System;

/// None; a number of the thread less a counter; and the way round from a counter to its index.
pub fn of_thread(system: &System, family: usize, index: &Expr) -> Vec<Expr> {
    let range = &system.families[family].indices;
    let is_own_number = |id: &_| {
        let array = system.array(*id);
        array.sort == Sort::Int && array.indices.as_ref() == Some(range) && system.is_written(*id)
    };
    let own = Vec::from_iter(system.array_ids().filter(is_own_number));
    let size = range.size();
    let mut distances = vec![Expr::int(0)];
    for id in system.numbers().into_iter().filter(|id| system.is_written(*id)) {
        let counter = system.any_cell(id, Time::Now);
        let number = |array| system.own_cell(array, Time::Now, index);
        distances.extend(own.iter().map(|array| minus(&number(*array), &counter)));
        let ahead = minus(index, &counter);
        distances.push(conditional(&counter.at_most(index), &ahead, &plus(&ahead, &size)));
    }
    distances
}

/// None; and how far a shared number is from each bound with which the program compares it, or at
/// which it wraps.
pub fn to_bounds(system: &System) -> IndexSet<Expr> {
    let (symbols, mut pairs) = (&system.symbols, Vec::new());
    for edge in &system.edges {
        pairs.extend(tests_of(edge).iter().map(|it| (it.args()[0].clone(), it.args()[1].clone())));
        for new in edge.updates.values() {
            symbols.visit(new, false, &mut |_, symbol| {
                if let Symbol::Remainder { value, divisor } = symbol {
                    pairs.push((value.clone(), divisor.clone()));
                }
            });
        }
    }
    let is_unfit = |_: &Expr, symbol: &Symbol| {
        !matches!(symbol, Symbol::Parameter(_) | Symbol::Cell { offset: None, .. })
    };
    let gaps = pairs.iter().filter(|(a, _)| a.sort() == Sort::Int);
    let gaps = gaps.flat_map(|(a, b)| [minus(b, a), minus(a, b)]);
    let gaps =
        gaps.filter(|gap| !symbols.mentions(gap, &is_unfit)).map(|gap| plus(&gap, &Expr::int(1)));
    std::iter::once(Expr::int(0)).chain(gaps).collect()
}
