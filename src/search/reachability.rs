//! Cheap answers to whether something can happen, for warnings. Nothing checks them.

use tracing::debug;

use super::invariant::Prover;
use super::space::Space;
use super::system::{Sets, System};
use crate::certificate::Setting;
use crate::certificate::solver::Budget;
use crate::language::logic::{Expr, Time};
use crate::search::config::traces::{EXPLORED, GUESSED_STARTS};
use crate::system::model::FAULT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reachable {
    Yes,
    No,
    NotKnown,
}

/// For each formula over cells and counters, whether a run without a fault reaches a state in it.
/// An edge can be taken where its `guard` holds. Each formula gets about `effort` solver calls, but
/// no fewer than one round of the prover; most are settled by the sample alone.
pub fn reachable(
    setting: &Setting,
    formulas: &[Expr],
    effort: usize,
    budget: &Budget,
) -> Vec<Reachable> {
    let mut answers = Vec::new();
    let asked = budget.enforce(|| {
        // With one element for all others, a comparison of sets could seem unreachable.
        let system = System::new(setting, Sets::Whole)?;
        if is_each_met_in_a_run(&system, formulas) {
            answers.resize(formulas.len(), Reachable::Yes);
            return Ok(());
        }
        let mut prover = Prover::new(&system, &[], budget)?;
        prover.mine(&formulas.iter().map(|formula| system.checked(formula)).collect::<Vec<_>>());
        answers.extend(formulas.iter().map(|formula| ask(&system, &mut prover, formula, effort)));
        Ok(())
    });
    if let Err(reason) = asked {
        debug!(%reason, "reachability is not known");
    }
    answers.resize(formulas.len(), Reachable::NotKnown);
    answers
}

/// Starting Z3 takes longer than a few runs, and most of the time these show all that is asked.
fn is_each_met_in_a_run(system: &System, formulas: &[Expr]) -> bool {
    if system.domain.is_finite() || system.is_huge() {
        return false;
    }
    let mut space = Space::new(system);
    space.guess_starts(GUESSED_STARTS);
    space.explore(space.starts.clone(), EXPLORED);
    let is_met = |formula: &Expr| is_sampled(system, &space, &system.checked(formula));
    formulas.iter().all(|formula| has_cells_of(system, formula) && is_met(formula))
}

fn has_cells_of(system: &System, formula: &Expr) -> bool {
    formula.vars().iter().all(|var| {
        let cell = if var.time == Time::Next { var.at(Time::Now) } else { *var };
        var.is_choice() || cell == FAULT || system.vars.contains(&cell)
    })
}

fn is_sampled(system: &System, space: &Space, formula: &Expr) -> bool {
    !formula.reads_input() && space.points.iter().any(|point| system.holds(formula, point))
}

pub(super) fn ask(
    system: &System,
    prover: &mut Prover,
    formula: &Expr,
    effort: usize,
) -> Reachable {
    if !has_cells_of(system, formula) {
        return Reachable::NotKnown;
    }
    if prover.space.starts.is_empty() {
        return Reachable::No;
    }
    let formula = system.checked(formula);
    if is_sampled(system, &prover.space, &formula) {
        return Reachable::Yes;
    }
    match prover.reach(&[formula], effort) {
        Ok(Some(_)) => Reachable::Yes,
        Ok(None) => Reachable::No,
        Err(reason) => {
            debug!(%reason, "reachability is not known");
            Reachable::NotKnown
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::system::instance::load;
    use crate::system::model::ClaimKind;

    #[test]
    fn edges_and_formulas_are_reachable_or_not() {
        let text = "var x: 0..9 = 0; var unused: bool;
            program p { x := x + 2; if x == 3 { x := 7; } } claim c for p { }";
        let model = load(text, &[]).unwrap();
        let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("not a property") };
        let setting = Setting::new(&model, property).unwrap();
        let mut formulas: Vec<Expr> =
            setting.graph.edges.iter().map(|edge| edge.guard.clone()).collect();
        formulas.push(Expr::var(model.variables[1].cell(0)));
        let answers = reachable(&setting, &formulas, 1_000, &Budget::new(Duration::from_secs(600)));
        use Reachable::{No, NotKnown, Yes};
        assert_eq!(answers, [Yes, No, Yes, No, NotKnown]);
    }

    #[test]
    fn runs_without_a_solver_start_only_where_the_precondition_holds() {
        let is_each_met = |pre: &str| {
            let text = format!(
                "var x: int; program p {{ if x < 0 {{ x := 0; }} }} claim c for p {{ pre {pre}; }}"
            );
            let model = load(&text, &[]).unwrap();
            let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("{text}") };
            let setting = Setting::new(&model, property).unwrap();
            let guards = Vec::from_iter(setting.graph.edges.iter().map(|edge| edge.guard.clone()));
            let system = System::new(&setting, Sets::Whole).unwrap();
            is_each_met_in_a_run(&system, &guards)
        };
        assert_eq!(["x < 9", "x > 2"].map(is_each_met), [true, false]);
    }
}
