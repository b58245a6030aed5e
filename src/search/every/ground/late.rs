//! Indices and instances that are added only when a solver's state shows the need for them.

use super::{Grounding, Law, Remove};
use crate::language::logic::Expr;
use crate::search::config::every_instances::MAX_LATE_TERMS;
use crate::search::every::obligations::Part;
use crate::search::every::symbols::{all_of, any_of, implies, less, minus, negated};

/// An index that the value of a count calls for.
#[derive(Clone)]
pub enum Lack {
    Counted,
    Uncounted,
    /// One that is counted beside this one.
    Second(Expr),
    /// One that is counted, and that this smaller count leaves out.
    Beyond(Expr),
}

impl Grounding<'_> {
    /// Says that `witness` is such an index, if the count's value calls for one.
    pub(super) fn name_witness(&mut self, count: &Expr, lack: &Lack, witness: &Expr) {
        let (symbols, all) = (&self.system.symbols, self.quantified(count));
        let is_counted = symbols.instance(&all, witness);
        let (law, either, or) = match lack {
            Lack::Counted => ("tally_witness", count.at_most(&Expr::int(0)), vec![is_counted]),
            Lack::Uncounted => {
                let is_full = less(&minus(&all.range.hi, &all.range.lo), count);
                ("tally_other_witness", is_full, vec![negated(&is_counted)])
            }
            Lack::Second(first) => {
                let or = vec![negated(&witness.equals(first)), is_counted];
                ("tally_second_witness", count.at_most(&Expr::int(1)), or)
            }
            Lack::Beyond(other) => {
                let also = symbols.instance(&self.quantified(other), witness);
                ("tally_within", count.at_most(other), vec![is_counted, negated(&also)])
            }
        };
        let or = all_of([vec![all.range.has(witness)], or].concat());
        self.add(Law::Witness(law, witness.clone()), any_of(vec![either, or]));
    }

    /// False if there is no room for it, or it has been added before.
    pub fn add_witness(&mut self, count: &Expr, lack: &Lack) -> bool {
        let (kind, arguments) = match lack {
            Lack::Counted => (0, vec![count.clone()]),
            Lack::Uncounted => (1, vec![count.clone()]),
            Lack::Second(other) => (2, vec![count.clone(), other.clone()]),
            Lack::Beyond(other) => (3, vec![count.clone(), other.clone()]),
        };
        let is_added = self.late.len() < MAX_LATE_TERMS && self.is_new("lack", kind, &arguments);
        if is_added {
            let witness = self.witness(false);
            self.name_witness(count, lack, &witness);
            self.add_late(witness);
        }
        is_added
    }

    /// False if there is no room for it, or it is known.
    pub fn add_late(&mut self, term: Expr) -> bool {
        let is_added = self.late.len() < MAX_LATE_TERMS && !self.terms.contains(&term);
        if is_added {
            self.note(&term, Remove::Far);
            self.points.insert(term.clone());
        }
        is_added && self.late.insert(term)
    }

    /// False if the part has been used at these indices.
    pub fn use_part(&mut self, number: usize, part: &Part, at: Vec<Expr>) -> bool {
        self.add_instance(number, &self.system.formula(part), at, Remove::Far)
    }

    /// Says that the count is short of its range by 2 if it has neither index. False if that has been
    /// said.
    pub fn miss_both(&mut self, count: &Expr, x: &Expr, y: &Expr) -> bool {
        let (symbols, all) = (&self.system.symbols, self.quantified(count));
        let is_new = self.is_new("neither", 0, &[count.clone(), x.clone(), y.clone()]);
        if is_new {
            let mut neither = vec![all.range.has(x), all.range.has(y), negated(&x.equals(y))];
            neither.extend([x, y].map(|index| negated(&symbols.instance(&all, index))));
            let is_short = less(count, &minus(&all.range.hi, &all.range.lo));
            self.add(Law::Lemma("tally_misses_two"), implies(&all_of(neither), &is_short));
        }
        is_new
    }

    /// Says that the count is at least 2 if it has both indices. False if that has been said.
    pub fn count_both(&mut self, count: &Expr, x: &Expr, y: &Expr) -> bool {
        let is_new = self.is_new("both", 0, &[count.clone(), x.clone(), y.clone()]);
        if is_new {
            self.count_at(count, &self.quantified(count), x, std::slice::from_ref(y));
        }
        is_new
    }
}
