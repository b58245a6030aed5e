//! A solver's state may be no state at all, as the solver knows only some instances. This finds the
//! instances that show it.

use indexmap::IndexMap;

use super::state::BadState;
use crate::language::logic::{Expr, Time};
use crate::search::every::ground::{Grounding, Lack, tuples};
use crate::search::every::obligations::Part;
use crate::search::every::symbols::Quantified;
use crate::search::every::system::System;

pub struct Gaps<'g, 'a> {
    system: &'a System<'a>,
    grounding: &'g mut Grounding<'a>,
    bad: &'g BadState<'a>,
    /// Each known index, with the first term that has it as its value.
    terms: IndexMap<i128, Expr>,
}

impl<'g, 'a> Gaps<'g, 'a> {
    pub fn new(
        system: &'a System<'a>,
        grounding: &'g mut Grounding<'a>,
        bad: &'g BadState<'a>,
    ) -> Self {
        let mut terms = IndexMap::new();
        for term in grounding.all_terms() {
            if let Some(value) = bad.value(&term) {
                terms.entry(value).or_insert(term);
            }
        }
        Gaps { system, grounding, bad, terms }
    }

    /// Uses the parts where the state may break them at a late index. False if that adds nothing.
    pub fn use_parts<'p>(&mut self, parts: impl Iterator<Item = (usize, &'p Part)>) -> bool {
        let (system, values) =
            (self.system, Vec::from_iter(self.terms.keys().copied().map(Expr::int)));
        let mut is_added = false;
        for (number, part) in
            parts.filter(|it| it.1.ranges.len() > 1 && !system.is_existential(it.1))
        {
            let (formula, variables) = (system.formula(part), system.variables(part.ranges.len()));
            // The state has the value of an inner quantifier only for the part's own variables.
            let inner = system.symbols.quantified_in(&formula);
            let is_readable = inner.iter().all(|(whole, _)| system.symbols.is_closed(whole));
            for tuple in tuples(&values, variables.len(), part.distinct) {
                let numbers = || tuple.iter().filter_map(Expr::as_int);
                let at = Vec::from_iter(numbers().map(|value| self.terms[&value].clone()));
                let bound =
                    Vec::from_iter(variables.iter().filter_map(Expr::as_var).zip(numbers()));
                if at.iter().any(|term| !self.grounding.terms.contains(term))
                    && !(is_readable && self.bad.value_at(&formula, &bound, None) == Some(1))
                {
                    is_added |= self.grounding.use_part(number, part, at);
                }
            }
        }
        is_added
    }

    /// The terms of the known indices in the count's range that it counts, or does not.
    fn known(&self, all: &Quantified, is_counted: bool) -> Vec<Expr> {
        let wanted = Expr::and([all.range.has(&all.variable), all.body.signed(is_counted)]);
        let fits = |value: i128| {
            let bound = Vec::from_iter(all.variable.as_var().map(|var| (var, value)));
            self.bad.value_at(&wanted, &bound, None) == Some(1)
        };
        self.terms.iter().filter(|(value, _)| fits(**value)).map(|it| it.1.clone()).collect()
    }

    /// Names an index that the value of one of the counts calls for. False if none does.
    pub fn explain_counts(&mut self, counts: &[(Expr, Quantified)]) -> bool {
        let (mut first, mut later) = (Vec::new(), Vec::new());
        for (count, all) in counts {
            let (Some(value), Some(size)) =
                (self.bad.value(count), self.bad.value(&all.range.size()))
            else {
                continue;
            };
            let counted = self.known(all, true);
            match &counted[..] {
                [] if value > 0 => first.push((count, Lack::Counted)),
                [only] if value > 1 => later.push((count, Lack::Second(only.clone()))),
                [x, y, ..] if value < 2 && self.grounding.count_both(count, x, y) => return true,
                _ => {}
            }
            match &self.known(all, false)[..] {
                [] if value < size => first.push((count, Lack::Uncounted)),
                [x, y, ..] if value + 2 > size && self.grounding.miss_both(count, x, y) => {
                    return true;
                }
                _ => {}
            }
            for (other, its) in counts.iter().filter(|(_, its)| its.range == all.range) {
                let is_smaller = self.bad.value(other).is_some_and(|other| other < value);
                let left_out = self.known(its, false);
                if is_smaller && counted.iter().all(|term| !left_out.contains(term)) {
                    later.push((count, Lack::Beyond(other.clone())));
                }
            }
        }
        first.iter().chain(&later).any(|(count, lack)| self.grounding.add_witness(count, lack))
    }

    /// Adds the cells at early indices that hold the number of a thread which is not known. False
    /// if there are none.
    pub fn follow_pointers(&mut self) -> bool {
        let (system, mut is_added) = (self.system, false);
        for id in system.pointers() {
            let early = Vec::from_iter(self.grounding.terms.iter().cloned());
            for cell in early.iter().map(|term| system.own_cell(id, Time::Now, term)) {
                let is_thread = Expr::or(system.open_ranges().iter().map(|range| range.has(&cell)));
                if let Some(value) = self.bad.value(&cell)
                    && !self.terms.contains_key(&value)
                    && self.bad.value(&is_thread) == Some(1)
                {
                    self.terms.insert(value, cell.clone());
                    is_added |= self.grounding.add_late(cell);
                }
            }
        }
        is_added
    }
}
