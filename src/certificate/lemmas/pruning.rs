//! Drops the facts about nested reads that an obligation turns out not to need.
//!
//! The search finds facts about each cell that an index might select, before it learns which one it
//! does. Each such fact is as long as the whole nest.

use super::Lemmas;
use crate::certificate::solver::{GiveUp, Limit, Solver};
use crate::language::logic::Expr;

/// So many times more facts may be found than are kept.
const SURPLUS: usize = 20;

impl Lemmas {
    pub(super) fn refute_and_prune(&mut self, formulas: &[Expr]) -> Result<(), GiveUp> {
        let (known, work) = (self.found.len(), self.work);
        let most_work = self.most_work;
        self.most_work = most_work.saturating_mul(SURPLUS);
        let refuted = self.refute_all_cases(formulas);
        self.most_work = most_work;
        refuted?;

        let mut solver = Solver::propositional(&self.budget);
        let denials = self.found.iter().map(|fact| Expr::or(fact.premises.iter().map(Expr::not)));
        let denials: Vec<Expr> = denials.collect();
        formulas.iter().chain(&denials[..known]).for_each(|formula| solver.assert(formula));
        let Some(needed) = solver.minimal_core(&denials[known..])? else {
            return Err(GiveUp::Invalid("the facts do not refute the obligation".into()));
        };
        let new = self.found.split_off(known);
        self.found.extend(needed.iter().map(|at| new[*at].clone()));
        self.work = needed.iter().map(|at| new[*at].work()).fold(work, usize::saturating_add);
        self.forget();
        if self.work > self.most_work { Err(GiveUp::Limit(Limit::KernelWork)) } else { Ok(()) }
    }
}
