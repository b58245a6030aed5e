//! Has Z3's Horn solver suggest an invariant, and keeps what is found inductive here.

use tracing::debug;

use crate::certificate::solver::GiveUp;
use crate::certificate::solver::horn::{Rule, Suggestion, suggest};
use crate::language::logic::{Expr, Var};
use crate::search::config::horn::MAX_ARGUMENTS;
use crate::search::facts::{Clauses, Fact};
use crate::search::invariant::Prover;
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::system::System;
use crate::search::task::{Finding, Task};

/// Whether the system is about integers with many values, and about nothing but numbers.
pub fn applies(system: &System) -> bool {
    system.is_numeric(MAX_ARGUMENTS)
        && system.has_wide_cell()
        && system.domain.universe().is_empty()
        && !system.domain.has_open_sets()
}

pub struct Horn;

impl Engine<Task<'_>, Finding> for Horn {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        let (system, bad) = (task.system, &task.hazards.bad);
        for attempt in 0.. {
            let known = board.facts().lemmas.clone();
            let rules = rules(system, bad, &known);
            match suggest(&system.vars, &rules, &system.domain, attempt, task.budget)? {
                Some(Suggestion::Invariant(clauses)) => {
                    return complete(task, board, &[&known[..], &clauses].concat());
                }
                // It gives no path, and other engines will find one.
                Some(Suggestion::Violated) => break,
                None => board.share(Fact::HornFailed),
            }
        }
        Ok(Ending::Retired)
    }
}

/// A round of the prover adds what is missing, if only a part of the suggestion is inductive.
fn complete(task: &Task, board: &Board, suggested: &[Expr]) -> Result<Ending<Finding>, GiveUp> {
    let (mut prover, bad) = (Prover::new(task.system, &[], task.budget)?, &task.hazards.bad);
    prover.mine(bad);
    let adopted = prover.adopt(suggested)?.into_iter().filter(|is_kept| *is_kept).count();
    debug!(suggested = suggested.len(), adopted);
    if let Some((index, path)) = prover.round(bad, 0)? {
        return Ok(Ending::Found(Finding::Reached(index, path)));
    }
    board.share(Fact::Clauses(Clauses::hard(prover.invariant(bad)?)));
    Ok(Ending::Retired)
}

/// An invariant must satisfy these to rule out the formulas, given those that are `known`.
fn rules(system: &System, bad: &[Expr], known: &[Expr]) -> Vec<Rule> {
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
    rules
}
