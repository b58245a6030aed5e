//! The values that variables range over.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::GiveUp;
use crate::language::logic::{Expr, Interval, Op, Sort, Var};

/// A computed element with more values than this leaves its sets to Z3.
const MAX_ELEMENTS: i128 = 256;

#[derive(Clone, Debug, Default)]
pub struct Domain {
    /// By cell; a cell has the same range at every time.
    ranges: Arc<BTreeMap<usize, Interval>>,
    /// By the number of the choice.
    choices: Arc<BTreeMap<usize, Interval>>,
    /// The integers that formulas can name as elements, in order, and then the spare ones.
    universe: Arc<Vec<i128>>,
    spare: usize,
    unbounded: bool,
    open_sets: bool,
}

impl Domain {
    /// A domain that knows these ranges. It serves formulas only after [`Domain::covering`].
    pub fn new(ranges: impl IntoIterator<Item = (usize, Interval)>) -> Domain {
        Domain { ranges: Arc::new(ranges.into_iter().collect()), ..Domain::default() }
    }

    /// The domain for queries built from these expressions. All the integers that they cannot name
    /// behave alike in a set, so `spare` further ones stand for them. A model is then always a real
    /// one, and none is missed if at most `spare` comparisons of sets are false in it.
    pub fn covering<'a>(
        &self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        spare: usize,
    ) -> Result<Domain, GiveUp> {
        let (mut unbounded, mut sets, mut elements) = (false, false, Vec::new());
        for expr in exprs {
            expr.walk(&mut |part| {
                sets |= part.sort() == Sort::Set;
                unbounded |= part
                    .as_var()
                    .is_some_and(|var| var.sort == Sort::Int && self.range(var).is_none());
                match part.op() {
                    Some(Op::SetOf) => elements.extend_from_slice(part.args()),
                    Some(Op::Member) => elements.push(part.args()[0].clone()),
                    _ => {}
                }
            });
        }
        let mut named = BTreeSet::new();
        let mut open_sets = false;
        for element in elements {
            match element
                .interval(&|var| self.range(var))
                .filter(|range| range.size() <= MAX_ELEMENTS)
            {
                Some(range) => named.extend(range.lo..=range.hi),
                None => open_sets = true,
            }
        }
        let spare = if sets { spare } else { 0 };
        let beyond = named.last().map_or(0, |last| last + 1);
        let universe = named.into_iter().chain((beyond..).take(spare)).collect();
        Ok(Domain {
            ranges: self.ranges.clone(),
            choices: self.choices.clone(),
            universe: Arc::new(universe),
            spare,
            unbounded: unbounded || open_sets,
            open_sets,
        })
    }

    /// This domain with more ranges, or other ones.
    pub fn with(&self, ranges: impl IntoIterator<Item = (usize, Interval)>) -> Domain {
        Domain {
            ranges: Arc::new(
                self.ranges.iter().map(|(cell, range)| (*cell, *range)).chain(ranges).collect(),
            ),
            ..self.clone()
        }
    }

    /// This domain with these ranges for the choices.
    pub fn with_choices(self, ranges: impl IntoIterator<Item = (usize, Interval)>) -> Domain {
        Domain { choices: Arc::new(ranges.into_iter().collect()), ..self }
    }

    pub fn range(&self, var: Var) -> Option<Interval> {
        let ranges = if var.is_choice() { &self.choices } else { &self.ranges };
        ranges.get(&var.cell).copied()
    }

    pub fn is_finite(&self) -> bool {
        !self.unbounded
    }

    /// Some element is computed and has too many values to list, so sets are not confined to the
    /// universe.
    pub fn has_open_sets(&self) -> bool {
        self.open_sets
    }

    pub fn universe(&self) -> &[i128] {
        &self.universe
    }

    /// The elements that formulas can name, and those that stand for all others.
    pub fn named_and_spare(&self) -> (&[i128], &[i128]) {
        self.universe.split_at(self.universe.len() - self.spare)
    }
}
