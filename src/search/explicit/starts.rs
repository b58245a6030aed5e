//! Lists the start states, by trying the values of one open cell after another.

use super::code::{Compiler, Term, raised};
use crate::language::logic::{Bounds, Expr, Sort, Time};
use crate::search::system::{Point, System};
use crate::search::usage::Usage;
use crate::system::semantics::graph::Location;

/// How much of the start states a list holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    All,
    /// More work might list them all.
    Cut,
    /// They are infinitely many, or beyond machine integers.
    Some,
}

/// A cell with several candidates, and the conjuncts that can be checked once it has one.
struct Open {
    slot: usize,
    values: std::ops::RangeInclusive<i64>,
    checks: Vec<Term>,
}

/// All start states, unless they are more than about `count`.
pub fn start_states(system: &System, count: usize) -> Option<Vec<Point>> {
    let point = |state: Vec<i64>| {
        system.vars.iter().zip(state).map(|(var, value)| raised(system, var.sort, value)).collect()
    };
    Some(start_values(system, &Usage::new(system), count)?.into_iter().map(point).collect())
}

/// As [`start_states`], in machine integers.
pub fn start_values(system: &System, usage: &Usage, count: usize) -> Option<Vec<Vec<i64>>> {
    let mut all = Vec::new();
    let coverage = list(system, usage, 8 * count, &mut |state| all.push(state.to_vec()));
    (coverage == Coverage::All).then_some(all)
}

/// Calls `found` with each start state, and tries at most `work` values. A cell that is dead at the
/// start gets one value, which stands for all.
pub fn list(
    system: &System,
    usage: &Usage,
    mut work: usize,
    found: &mut dyn FnMut(&[i64]),
) -> Coverage {
    let Some((mut state, opens, checks)) = plan(system, usage) else { return Coverage::Some };
    let remembered = system.setting.remembered.iter();
    let copies: Vec<(usize, usize)> =
        remembered.map(|var| (system.slot(var.at(Time::Old)), system.slot(*var))).collect();
    let mut coverage = Coverage::All;
    let mut passes = |checks: &[Term], state: &[i64]| {
        checks.iter().all(|check| {
            let value = check.eval(state);
            if value.is_none() {
                coverage = Coverage::Some;
            }
            value == Some(1)
        })
    };
    // `untried[i]` are the values that the open cell `i` has yet to take.
    let (mut untried, mut fits) = (Vec::new(), passes(&checks, &state));
    loop {
        match opens.get(untried.len()).filter(|_| fits) {
            Some(next) => untried.push(next.values.clone()),
            None if fits => {
                copies.iter().for_each(|(old, now)| state[*old] = state[*now]);
                found(&state);
            }
            None => {}
        }
        let value = loop {
            match untried.last_mut().map(Iterator::next) {
                None => return coverage,
                Some(None) => drop(untried.pop()),
                Some(Some(value)) => break value,
            }
        };
        // A long state costs more to store.
        let Some(left) = work.checked_sub(1 + state.len() / 64) else { return Coverage::Cut };
        let open = &opens[untried.len() - 1];
        (work, state[open.slot]) = (left, value);
        fits = passes(&open.checks, &state);
    }
}

/// A state with the values that are fixed, the other cells, and the checks that read none of those.
fn plan(system: &System, usage: &Usage) -> Option<(Vec<i64>, Vec<Open>, Vec<Term>)> {
    let (setting, mut compiler) = (system.setting, Compiler::new(system)?);
    let conjuncts = setting.pre.conjuncts();
    let bounds = Bounds::of(&conjuncts);
    let (mut state, mut opens) = (vec![0; system.vars.len()], Vec::new());
    for (slot, var) in setting.cells.iter().enumerate() {
        let dead =
            usage.owner[slot].is_some_and(|thread| usage.is_dead(slot, Location { thread, at: 0 }));
        let (lo, hi) = match (var.sort, bounds.range(*var)) {
            (Sort::Set, _) => (0, (1 << system.domain.universe().len()) - 1),
            (_, Some(range)) if dead => i64::try_from(range.lo).ok().map(|lo| (lo, lo))?,
            (_, Some(range)) => (i64::try_from(range.lo).ok()?, i64::try_from(range.hi).ok()?),
            (_, None) if dead => (0, 0),
            (_, None) => return None,
        };
        state[slot] = lo;
        if lo != hi && !(dead && var.sort != Sort::Set) {
            opens.push(Open { slot, values: lo..=hi, checks: Vec::new() });
        }
    }
    let mut fixed = Vec::new();
    for conjunct in &conjuncts {
        let open = |var| opens.binary_search_by_key(compiler.registers.get(&var)?, |o| o.slot).ok();
        let last = Expr::vars(conjunct).into_iter().filter_map(open).max();
        last.map_or(&mut fixed, |index| &mut opens[index].checks).push(compiler.term(conjunct)?);
    }
    Some((state, opens, fixed))
}
