//! A system as Horn clauses.

use crate::logic::{Expr, Var};
use crate::search::system::System;
use crate::solver::horn::{Query, Rule};
use crate::solver::{Budget, GiveUp};

/// Z3's own steps in its first round; about a second. Each round has three times as many.
const FIRST_SHARE: usize = 4_000_000;
/// Each clause names every cell, and Z3 gets nowhere with more.
const MAX_CELLS: usize = 200;

/// Whether the system is about integers with many values, and about nothing but numbers.
pub fn applies(system: &System) -> bool {
    system.is_numeric(MAX_CELLS)
        && system.has_wide_cell()
        && system.domain.universe().is_empty()
        && !system.domain.has_open_sets()
}

/// Asks for an invariant that rules out the formulas, given those that are `known`.
pub fn start(
    system: &System,
    bad: &[Expr],
    known: &[Expr],
    round: u32,
    budget: &Budget,
) -> Result<Query, GiveUp> {
    let state: Vec<Expr> = system.vars.iter().map(|var| Expr::var(*var)).collect();
    let known = Expr::and(known.iter().map(|clause| system.plain(clause)));
    let given = |formula: &Expr| Expr::and([known.clone(), formula.clone()]);
    let mut rules = vec![Rule { assumed: false, body: system.init.clone(), head: Some(state) }];
    for transition in &system.transitions {
        let next =
            |var: &Var| transition.updates.get(var).cloned().unwrap_or_else(|| Expr::var(*var));
        let head = Some(system.vars.iter().map(next).collect());
        rules.push(Rule { assumed: true, body: given(&transition.guard), head });
    }
    rules.extend(bad.iter().map(|formula| Rule {
        assumed: true,
        body: given(formula),
        head: None,
    }));
    let steps = FIRST_SHARE.saturating_mul(3usize.saturating_pow(round - 1));
    Query::start(&system.vars, &rules, &system.domain, steps, budget)
}
