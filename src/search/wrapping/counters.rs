//! Finds the cells that count round the same circle, and shrinks the numerals that go with them.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use super::remainders::{as_remainder, congruent};
use crate::language::logic::{Expr, Interval, Op, Sort, Time, Var, gcd};
use crate::search::config::SMALL;
use crate::search::config::wrapping::{LEAST_BOUND, LEAST_SHRINKING};
use crate::search::system::System;

pub struct Counters {
    pub bound: i128,
    /// By cell: the ranges that have as many values as the bound.
    pub words: BTreeMap<usize, Interval>,
    /// For each counter, the one that it is measured from. That one is no key.
    pub bases: BTreeMap<Var, Var>,
    /// Only its remainder by this tells one value of a base from another, as in a ring's index.
    pub period: i128,
    /// No numeral beside a word is further than this from a multiple of half the bound.
    reach: i128,
}

/// The values of a term that are not conditionals.
fn branches(term: &Expr) -> Vec<&Expr> {
    match (term.op(), term.args()) {
        (Some(Op::Ite), [_, a, b]) => [branches(a), branches(b)].concat(),
        _ => vec![term],
    }
}

impl Counters {
    /// Those with the largest bound, if any are compared with each other or copied.
    pub fn of(system: &System, bad: &[Expr]) -> Option<Counters> {
        let sizes = system.vars.iter().filter_map(|var| Some(system.domain.range(*var)?.size()));
        let bounds = BTreeSet::from_iter(sizes.filter(|size| *size >= LEAST_BOUND));
        bounds.into_iter().rev().find_map(|bound| Counters::with_bound(system, bad, bound))
    }

    fn with_bound(system: &System, bad: &[Expr], bound: i128) -> Option<Counters> {
        let ranges =
            system.vars.iter().filter_map(|var| Some((var.cell, system.domain.range(*var)?)));
        let words = ranges.filter(|(_, range)| range.size() == bound).collect();
        let mut counters = Counters { bound, words, bases: BTreeMap::new(), period: 1, reach: 0 };
        let stores = || system.transitions.iter().flat_map(|transition| &transition.updates);
        let guards = system.transitions.iter().map(|transition| &transition.guard);
        let all = guards.chain(stores().map(|(_, value)| value)).chain(bad).chain([&system.init]);

        // The terms in which words meet.
        let mut terms = Vec::new();
        Expr::app(Op::And, all.cloned().collect()).walk(&mut |part| {
            let compares =
                part.is_atom() && part.args().first().is_some_and(|a| a.sort() == Sort::Int);
            if (compares || as_remainder(part).is_some()) && !counters.words_in(part).is_empty() {
                terms.push(part.clone());
            }
        });
        terms.iter().for_each(|term| counters.note_numerals(term));
        let mut related = Vec::from_iter(terms.iter().map(|term| counters.words_in(term)));
        let mut stepped = BTreeSet::new();
        for (var, value) in stores().filter(|(var, _)| counters.is_word(**var)) {
            for form in branches(value).into_iter().filter_map(|it| congruent(it, bound)) {
                // A difference of two counters is none itself.
                if form.terms.iter().all(|(term, k)| *k == 1 || counters.words_in(term).is_empty())
                {
                    let sources = counters.words_in(&form.to_expr());
                    stepped.extend(
                        (!sources.is_empty() && form.to_expr().as_var().is_none()).then_some(*var),
                    );
                    related.push([sources, vec![*var]].concat());
                }
            }
        }

        let mut circles = UnionFind::new(system.vars.len());
        for pair in related.iter().flat_map(|vars| vars.windows(2)) {
            circles.union(system.slot(pair[0]), system.slot(pair[1]));
        }
        // A base should stay near the others, as a counter that many threads use does.
        let users = |var: &Var| {
            let edges = system.setting.graph.edges.iter();
            let reads = edges.filter(|edge| {
                Expr::vars_of(edge.updates.values().chain([&edge.guard])).contains(var)
            });
            BTreeSet::from_iter(reads.map(|edge| edge.from.thread)).len()
        };
        let mut candidates = Vec::from_iter(stepped);
        candidates.sort_by_cached_key(users);
        for var in &system.vars {
            let is_with = |base: &&Var| circles.equiv(system.slot(**base), system.slot(*var));
            let base = candidates.iter().rfind(is_with).filter(|base| *base != var);
            counters.bases.extend(base.map(|base| (*var, *base)));
        }
        (!counters.bases.is_empty()).then_some(counters)
    }

    pub fn is_word(&self, var: Var) -> bool {
        !var.is_choice() && self.words.contains_key(&var.cell)
    }

    /// The words that a term or a comparison reads, other than in the tests of conditionals.
    fn words_in(&self, expr: &Expr) -> Vec<Var> {
        match expr.as_var() {
            Some(var) if !self.is_word(var) => Vec::new(),
            Some(var) => vec![if var.time == Time::Next { var.at(Time::Now) } else { var }],
            None => {
                let numbers = expr.args().iter().filter(|arg| arg.sort() == Sort::Int);
                numbers.flat_map(|arg| self.words_in(arg)).collect()
            }
        }
    }

    fn note_numerals(&mut self, term: &Expr) {
        if let Some((_, divisor)) = as_remainder(term)
            && divisor <= SMALL
            && self.bound % divisor == 0
        {
            self.period *= divisor / gcd(self.period, divisor);
        }
        self.reach = self.reach.max(term.as_int().map_or(0, |n| self.halves(n).1.saturating_abs()));
        let numbers = term.args().iter().filter(|arg| arg.sort() == Sort::Int);
        numbers.for_each(|arg| self.note_numerals(arg));
    }

    /// The bounds for ever larger miniatures, in which the numerals keep their order.
    pub fn small_bounds(&self) -> impl Iterator<Item = i128> {
        let all = std::iter::successors(Some(2 * self.period), |bound| bound.checked_mul(2));
        all.skip_while(|bound| bound / 2 <= self.reach || *bound <= SMALL / 2)
            .take_while(|bound| *bound <= self.bound / LEAST_SHRINKING)
    }

    /// The nearest number of half bounds, and what is left.
    fn halves(&self, n: i128) -> (i128, i128) {
        let count = n.saturating_add(self.bound / 4).div_euclid(self.bound / 2);
        (count, n.saturating_sub(count.saturating_mul(self.bound) / 2))
    }

    /// The numeral that is to a small bound what this one is to the real bound.
    pub fn scaled(&self, n: i128, bound: i128) -> i128 {
        let (count, rest) = self.halves(n);
        count * bound / 2 + rest
    }

    fn scaled_term(&self, term: &Expr, bound: i128) -> Expr {
        match (term.as_int(), term.op()) {
            (Some(n), _) => Expr::int(self.scaled(n, bound)),
            (_, Some(op)) => {
                let part = |arg: &Expr| match arg.sort() {
                    Sort::Int => self.scaled_term(arg, bound),
                    _ => self.shrunk(arg, bound),
                };
                Expr::app(op, term.args().iter().map(part).collect())
            }
            _ => term.clone(),
        }
    }

    /// The expression with scaled numerals wherever it compares or computes with words.
    pub fn shrunk(&self, expr: &Expr, bound: i128) -> Expr {
        match expr.op() {
            _ if !self.words_in(expr).is_empty() => self.scaled_term(expr, bound),
            Some(op) => {
                Expr::app(op, expr.args().iter().map(|it| self.shrunk(it, bound)).collect())
            }
            None => expr.clone(),
        }
    }

    /// As [`Counters::shrunk`], for the value that a cell gets.
    pub fn shrunk_store(&self, var: Var, value: &Expr, bound: i128) -> Expr {
        match self.is_word(var) {
            true => self.scaled_term(value, bound),
            false => self.shrunk(value, bound),
        }
    }
}
