//! What a program tests of a copy is worth knowing of the original, and the other way round.

use indexmap::IndexSet;

use crate::language::logic::{Expr, Linear};
use crate::search::config::every_guessing::MAX_CARRIED;
use crate::search::every::symbols::Symbol;
use crate::search::every::system::System;

/// The atoms with one variable for another that is assigned to it or from it, twice over; and what
/// each says after a variable has been counted up or down.
pub fn carried(system: &System, atoms: &IndexSet<Expr>) -> Vec<Expr> {
    let is_cell = |it: &Expr| {
        it.as_var().is_some_and(|var| matches!(system.symbols.get(var), Symbol::Cell { .. }))
    };
    let (mut originals, mut copies, mut steps) =
        (IndexSet::new(), IndexSet::new(), IndexSet::new());
    for (place, value) in &system.assignments {
        if is_cell(value) {
            originals.insert((place.clone(), value.clone()));
            copies.insert((value.clone(), place.clone()));
        } else if let Some(before) = before_step(place, value) {
            steps.insert((place.clone(), before));
        }
    }
    let mut all = atoms.clone();
    // Threads that count rounds may be at most one apart.
    for (cell, before) in steps.iter().filter(|(cell, _)| !system.symbols.is_closed(cell)) {
        let other = system.symbols.bind_one(
            cell,
            &system.symbols.free("i"),
            &system.symbols.free("neighbour"),
        );
        all.extend((other != *cell).then(|| before.at_most(&other)));
    }
    for changes in [&originals, &originals, &steps, &copies] {
        let varied = Vec::from_iter(all.iter().flat_map(|atom| {
            let applying = changes.iter().filter(|(old, _)| old.vars().is_subset(&atom.vars()));
            applying.map(|(old, new)| {
                atom.substitute(&|var| (old.as_var() == Some(var)).then(|| new.clone()))
            })
        }));
        all.extend(varied.into_iter().filter(|atom| atom.evident().is_none()));
    }
    all.into_iter().skip(atoms.len()).take(MAX_CARRIED).collect()
}

/// The old value of a cell to which a constant is added, in terms of the new one.
fn before_step(place: &Expr, value: &Expr) -> Option<Expr> {
    let added =
        Linear::of(value)?.plus(-1, &Linear::term(place)).filter(|it| it.terms.is_empty())?;
    Some(Linear::term(place).plus(-1, &added)?.to_expr())
}
