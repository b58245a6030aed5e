//! The values that an exploration tries for the inputs of a transition.

use std::cell::Cell;
use std::rc::Rc;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::code::{Compiler, lowered};
use crate::language::logic::{Sort, Var};
use crate::search::config::MAX_COMBINATIONS;
use crate::search::config::exploration::DRAWN;
use crate::search::system::System;

/// The choice of a `choose`. Of its values, one is tried for each branch that is open.
struct Pick {
    choice: Var,
    lo: i64,
    count: usize,
    alike: Rc<Cell<i64>>,
}

/// A combination of values is given by its number, whose last digits are those of the picks.
pub struct Inputs {
    /// The other inputs, and the combinations of their values.
    listed: Vec<Var>,
    combinations: Vec<Vec<i64>>,
    picks: Vec<Pick>,
    /// Whether the combinations are all that there are.
    pub are_all: bool,
}

impl Inputs {
    /// The compiler has just compiled the transition.
    pub fn new(system: &System, transition: usize, compiler: &mut Compiler) -> Option<Inputs> {
        let (mut listed, mut picks, mut numbers) = (Vec::new(), Vec::new(), MAX_COMBINATIONS);
        let (read, alike) =
            (std::mem::take(&mut compiler.read), std::mem::take(&mut compiler.alike));
        for choice in system.transitions[transition].inputs.iter().copied() {
            let mut pick = || {
                let (alike, range) = (alike.get(&choice)?.clone(), system.domain.range(choice)?);
                let (lo, count) = (range.lo.try_into().ok()?, range.size().try_into().ok()?);
                numbers = numbers.checked_mul(count)?;
                Some(Pick { choice, lo, count, alike })
            };
            match (!read.contains(&choice)).then(&mut pick).flatten() {
                Some(pick) => picks.push(pick),
                None => listed.push(choice),
            }
        }
        let all = system.combinations(&listed, MAX_COMBINATIONS);
        let lower = |values: &Vec<_>| values.iter().map(|value| lowered(system, value)).collect();
        let combinations = match &all {
            Some(all) => all.iter().map(lower).collect::<Option<_>>()?,
            None => drawn(system, &listed),
        };
        Some(Inputs { listed, combinations, picks, are_all: all.is_some() })
    }

    /// Calls `take`, which is to run the transition, with each combination that may make a difference.
    #[inline]
    pub fn each(&self, take: &mut impl FnMut(usize)) {
        (0..self.combinations.len()).for_each(|number| each_pick(&self.picks, number, take));
    }

    #[inline]
    pub fn values(&self, mut number: usize, mut set: impl FnMut(Var, i64)) {
        for pick in self.picks.iter().rev() {
            set(pick.choice, pick.lo + (number % pick.count) as i64);
            number /= pick.count;
        }
        self.listed
            .iter()
            .zip(&self.combinations[number])
            .for_each(|(var, value)| set(*var, *value));
    }
}

fn each_pick(picks: &[Pick], number: usize, take: &mut impl FnMut(usize)) {
    let Some((pick, rest)) = picks.split_first() else { return take(number) };
    let mut offset = 0;
    while offset < pick.count {
        pick.alike.set(pick.lo + (pick.count - 1) as i64);
        each_pick(rest, number * pick.count + offset, take);
        offset = (pick.alike.get() - pick.lo) as usize + 1;
    }
}

/// Some combinations of values near 0 and at the ends of the ranges.
fn drawn(system: &System, inputs: &[Var]) -> Vec<Vec<i64>> {
    let likely = |input: &Var| -> Vec<i64> {
        let (range, near) = (system.domain.range(*input), [0, 1, 2, 3, -1]);
        let values: Vec<i128> = match (input.sort, range) {
            (Sort::Bool, _) => vec![0, 1],
            (Sort::Set, _) => vec![0, (1 << system.domain.universe().len()) - 1],
            (_, None) => near.into(),
            (_, Some(range)) => {
                let ends = [range.lo, range.lo.saturating_add(1), range.hi].into_iter();
                ends.chain(near).filter(|value| range.contains(*value)).collect()
            }
        };
        values.into_iter().filter_map(|value| i64::try_from(value).ok()).collect()
    };
    let values: Vec<Vec<i64>> = inputs.iter().map(likely).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let draw = |_| values.iter().map(|values| values.choose(&mut random).copied()).collect();
    let mut all: Vec<Vec<i64>> = (0..DRAWN).filter_map(draw).collect();
    all.sort_unstable();
    all.dedup();
    all
}
