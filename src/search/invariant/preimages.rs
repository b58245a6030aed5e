//! The comparisons of the claim and the program, taken backwards along the sampled runs.
//!
//! A sum that is gathered step by step turns into what has been gathered, plus what is still to
//! come. The runs show in which order that is, so the orders that never occur cost nothing.

use std::collections::{BTreeMap, VecDeque};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::predicates::{both_sides, branches, distinct_atoms};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Linear, Op, Sort, Var};
use crate::search::config::abstraction::{MAX_FORMS, MAX_WEIGHT};
use crate::search::space::{Link, Space};
use crate::search::system::System;

/// What one sampled step stores in the wide cells, with each conditional decided as it was there.
type Effect = BTreeMap<Var, Expr>;

/// Atoms over the wide cells. Those that are fewer steps from a test come first.
pub fn preimages(system: &System, space: &Space, bad: &[Expr]) -> Vec<Expr> {
    let mut effects = IndexSet::<Effect, FxBuildHasher>::default();
    let mut arriving = vec![Vec::new(); space.points.len()];
    for link in &space.links {
        arriving[link.to].push((link.from, effects.insert_full(effect(system, space, link)).0));
    }
    let mut forms = tested(system, bad);
    let everywhere = |form| (0..space.points.len()).map(move |point| (form, point));
    let mut todo = VecDeque::from_iter((0..forms.len()).flat_map(everywhere));
    let mut seen = FxHashSet::from_iter(todo.iter().copied());
    let mut earlier = FxHashMap::default();
    while let Some((form, point)) = todo.pop_front() {
        spend(Work::SampledValue, 1 + arriving[point].len());
        for (from, effect) in &arriving[point] {
            let found = *earlier.entry((form, *effect)).or_insert_with(|| {
                let before = before(&forms[form], &effects[*effect])?;
                let known = forms.iter().position(|it| it.terms == before.terms);
                known.or_else(|| (forms.len() < MAX_FORMS).then(|| forms.insert_full(before).0))
            });
            todo.extend(found.map(|form| (form, *from)).filter(|pair| seen.insert(*pair)));
        }
    }
    distinct_atoms(forms.iter().flat_map(both_sides))
}

/// The forms that the hazards and the steps compare with 0.
fn tested(system: &System, bad: &[Expr]) -> IndexSet<Linear> {
    let steps = system.transitions.iter().flat_map(|it| it.updates.values().chain([&it.guard]));
    let mut forms = IndexSet::new();
    Expr::app(Op::And, bad.iter().chain(steps).cloned().collect()).walk(&mut |part| {
        if part.is_atom() && part.args().first().is_some_and(|arg| arg.sort() == Sort::Int) {
            let cases = branches(part).unwrap_or_default();
            forms.extend(cases.iter().filter_map(Linear::difference).filter(|form| {
                let vars = form.to_expr().vars();
                vars.iter().any(|var| system.is_wide(*var)) && is_plain(form)
            }));
        }
    });
    forms
}

fn effect(system: &System, space: &Space, link: &Link) -> Effect {
    let (step, inputs) = (&system.transitions[link.transition], space.firing(link).inputs);
    let read = |var: Var| match step.inputs.binary_search(&var) {
        Ok(index) => inputs[index].clone(),
        Err(_) => space.points[link.from][system.slot(var)].clone(),
    };
    let stores = step.updates.iter().filter(|(var, _)| system.is_wide(**var));
    stores
        .map(|(var, value)| (*var, value.resolve(&mut |test| test.holds(&read) == Ok(true))))
        .collect()
}

fn before(form: &Linear, effect: &Effect) -> Option<Linear> {
    Linear::of(&form.to_expr().substitute(&|var| effect.get(&var).cloned())).filter(is_plain)
}

/// A loop that adds the same cell in each round would give ever larger weights.
fn is_plain(form: &Linear) -> bool {
    let is_modest = |(term, k): &(Expr, i128)| k.abs() <= MAX_WEIGHT && !term.reads_input();
    !form.terms.is_empty() && form.terms.iter().all(is_modest)
}
