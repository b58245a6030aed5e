//! Counters that wrap at a bound which no search can reach.
//!
//! Such a system is searched in miniature. Its words wrap at a small bound, and each counter is
//! told by its distance from one of them, the base. What is found there says nothing of the bound,
//! and most likely holds of the real system too. Validation decides that.

mod counters;
mod remainders;

use std::collections::BTreeMap;

pub use counters::Counters;
use remainders::{as_remainder, flattened, remainder, without_remainders, without_resets};

use super::system::{System, Transition};
use super::usage::Usage;
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Interval, Op, Time, Var};

pub struct Miniature<'a> {
    counters: &'a Counters,
    /// The bound at which its words wrap.
    bound: i128,
    /// For each base, a new cell that holds its remainder by the period.
    phases: BTreeMap<Var, Var>,
    /// It has the real system's cells and transitions. A counter other than a base holds its
    /// distance from the base, plus half the bound.
    pub system: System<'a>,
    /// The hazards, in their order.
    pub bad: Vec<Expr>,
}

fn plus(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Add, a, b)
}

fn minus(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Sub, a, b)
}

impl<'a> Miniature<'a> {
    pub fn new(
        real: &System<'a>,
        bad: &[Expr],
        counters: &'a Counters,
        bound: i128,
    ) -> Result<Self, GiveUp> {
        let (mut system, mut phases) = (real.afresh()?, BTreeMap::new());
        for base in counters.bases.values().filter(|_| counters.period > 1) {
            let range = Interval::new(0, counters.period - 1);
            phases.entry(*base).or_insert_with(|| system.add_cell(range));
        }
        let mut small = Miniature { counters, bound, phases, system, bad: Vec::new() };
        let ranges = counters.words.keys().map(|cell| (*cell, small.range(*cell)));
        small.system.domain = small.system.domain.with(ranges);
        let in_phase = |(base, phase): (&Var, &Var)| {
            Expr::var(*phase).equals(&remainder(&Expr::var(*base), counters.period))
        };
        let starts = small.phases.iter().map(in_phase).chain([small.formula(&real.init)]);
        small.system.init = Expr::and(starts);
        for (index, transition) in real.transitions.iter().enumerate() {
            small.system.transitions[index].guard = small.formula(&transition.guard);
            small.system.transitions[index].updates = small.updates(&transition.updates);
        }
        small.bad = bad.iter().map(|formula| small.formula(formula)).collect();
        small.scramble_dead_words(real);
        small.halt_unread_bases();
        Ok(small)
    }

    /// A formula about the real system, said of this one.
    fn formula(&self, real: &Expr) -> Expr {
        self.tidy(&self.by_distances(&self.counters.shrunk(real, self.bound)))
    }

    fn range(&self, cell: usize) -> Interval {
        let lo = self.counters.scaled(self.counters.words[&cell].lo, self.bound);
        Interval::new(lo, lo + self.bound - 1)
    }

    /// The value of the word's range that has the same remainder as the term.
    fn wrapped(&self, term: &Expr, word: Var) -> Expr {
        let lo = Expr::int(self.range(word.cell).lo);
        plus(&remainder(&minus(term, &lo), self.bound), &lo)
    }

    /// What a counter's cell holds where the counter is at its base.
    fn middle(&self, counter: Var) -> Expr {
        Expr::int(self.range(counter.cell).lo + self.bound / 2)
    }

    fn by_distances(&self, expr: &Expr) -> Expr {
        let range = |var: Var| self.counters.is_word(var).then(|| self.range(var.cell));
        without_resets(expr, &range).substitute(&|var| {
            let base = Expr::var(*self.counters.bases.get(&var)?);
            Some(self.wrapped(&plus(&base, &minus(&Expr::var(var), &self.middle(var))), var))
        })
    }

    /// The expression, with a base left in it only where its place on the circle matters.
    fn tidy(&self, expr: &Expr) -> Expr {
        let range = |var| self.system.domain.range(var);
        let by_phases = &mut |part: Expr| match as_remainder(&part) {
            Some((_, divisor)) if self.counters.period % divisor == 0 => {
                part.substitute(&|var| self.phases.get(&var).copied().map(Expr::var))
            }
            _ => part,
        };
        let flat = flattened(expr, self.bound, &range).rewrite(by_phases);
        without_remainders(&flat, &range).simplified()
    }

    /// A step that moves a base changes all distances from it.
    fn updates(&self, real: &BTreeMap<Var, Expr>) -> BTreeMap<Var, Expr> {
        let after = |var: &Var| match real.get(var) {
            Some(value) => self.by_distances(&self.counters.shrunk_store(*var, value, self.bound)),
            None => self.by_distances(&Expr::var(*var)),
        };
        let mut updates = BTreeMap::from_iter(real.keys().map(|var| (*var, after(var))));
        for (var, base) in &self.counters.bases {
            if real.contains_key(var) || real.contains_key(base) {
                let distance = minus(&after(var), &after(base));
                updates.insert(*var, self.wrapped(&plus(&distance, &self.middle(*var)), *var));
            }
        }
        for (base, phase) in self.phases.iter().filter(|(base, _)| real.contains_key(base)) {
            updates.insert(*phase, remainder(&after(base), self.counters.period));
        }
        updates.into_iter().map(|(var, value)| (var, self.tidy(&value))).collect()
    }

    /// A word gets any value when its own can no longer matter. Otherwise a guess might rest on how
    /// far it has drifted, or on where the base was when it got a numeral.
    fn scramble_dead_words(&mut self, real: &System) {
        let (usage, model) = (Usage::by_the_program(real), real.setting.model);
        let junk =
            |word: Var| Var { cell: model.choices.len() + word.cell, ..word.at(Time::Choice) };
        for (index, edge) in real.setting.graph.edges.iter().enumerate() {
            let dying = usage.dying(index, edge).into_iter().map(|slot| real.vars[slot]);
            let transition = &mut self.system.transitions[index];
            for word in dying.filter(|var| self.counters.is_word(*var)) {
                transition.updates.insert(word, Expr::var(junk(word)));
                transition.inputs.push(junk(word));
            }
        }
        let real = (0..model.choices.len()).filter_map(|k| Some((k, model.choice_range(k)?)));
        let added = self.counters.words.keys().map(|k| (model.choices.len() + k, self.range(*k)));
        self.system.domain = self.system.domain.clone().with_choices(real.chain(added));
    }

    /// A base whose place on the circle does not matter stays where it is.
    fn halt_unread_bases(&mut self) {
        let mut read = Expr::vars_of(&self.bad);
        for Transition { guard, updates, .. } in &self.system.transitions {
            read.extend(guard.vars());
            for (var, value) in updates {
                read.extend(value.vars().into_iter().filter(|other| other != var));
            }
        }
        for base in self.counters.bases.values().filter(|base| !read.contains(base)) {
            self.system.transitions.iter_mut().for_each(|it| drop(it.updates.remove(base)));
        }
    }

    /// A clause about this system, said of the real one.
    pub fn enlarged(&self, clause: &Expr) -> Expr {
        let meaning = |var: Var| {
            if let Some((base, _)) = self.phases.iter().find(|(_, phase)| **phase == var) {
                return Some(remainder(&Expr::var(*base), self.counters.period));
            }
            let apart = minus(&Expr::var(var), &Expr::var(*self.counters.bases.get(&var)?));
            let held = remainder(&plus(&apart, &Expr::int(self.bound / 2)), self.counters.bound);
            Some(match self.range(var.cell).lo {
                0 => held,
                lo => plus(&held, &Expr::int(lo)),
            })
        };
        clause.substitute(&meaning)
    }
}
