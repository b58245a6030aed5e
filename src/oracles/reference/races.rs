//! `race_free`, against what the steps of the reference interpreter really touch.

use std::collections::BTreeSet;

use super::Behaviour;
use super::meaning::Thread;
use super::tree::Name;
use super::values::{TOUCHED, Touch};
use crate::oracles::differential::{Explored, property};
use crate::system::instance::load;

const WATCHED: [&str; 5] = ["b", "x", "y", "grid", "row"];

/// What the thread's next step may touch, whatever it chooses.
fn touched_by(thread: &Thread) -> BTreeSet<Touch> {
    TOUCHED.take();
    if thread.step().is_empty() { BTreeSet::new() } else { TOUCHED.take() }
}

/// The variables on which two of the threads race now.
pub fn at(threads: &[Thread]) -> Vec<Name> {
    let all = Vec::from_iter(threads.iter().map(touched_by));
    let mut races = Vec::new();
    for (one, other) in (0..all.len()).flat_map(|one| (0..one).map(move |other| (one, other))) {
        for (a, b) in all[one].iter().flat_map(|a| all[other].iter().map(move |b| (a, b))) {
            let overlaps = a.0 == b.0 && a.1.iter().zip(&b.1).all(|(a, b)| a == b);
            races.extend((overlaps && (a.2 || b.2)).then(|| a.0.clone()));
        }
    }
    races
}

/// Compares `race_free` on each variable of the program `p`, unless that can fault.
pub fn compare(program: &str, expected: &Behaviour) {
    if !expected.faults.is_empty() {
        return;
    }
    let clauses = WATCHED.map(|name| format!("race_free {name};"));
    let text = format!("{program}claim c for p {{ {} }}", clauses.join(" "));
    let model = load(&text, &[]).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
    let claim = property(&model, 0);
    let Some(explored) = Explored::new(&model, claim) else { return };
    let failing = claim.clauses.iter().filter(|it| !explored.satisfies(&it.goal, claim.fairness));
    let found = BTreeSet::from_iter(
        failing.map(|it| &text[it.span.start + "race_free ".len()..it.span.end]),
    );
    let races = WATCHED.into_iter().filter(|name| expected.races.contains(*name));
    assert_eq!(found, races.collect(), "{text}");
}
