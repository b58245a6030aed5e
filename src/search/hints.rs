//! Hints are candidate invariants. Each is proved before it is used, and a wrong one is reported.

use super::invariant::Prover;
use super::system::{Path, System};
use crate::certificate::Warning;
use crate::certificate::solver::GiveUp;
use crate::language::logic::Expr;
use crate::system::instance::Evaluator;
use crate::system::model::{Hint, Span};
use crate::system::semantics::graph::places;

/// The warning about a false hint shows the last so many steps.
const SHOWN_STEPS: usize = 30;

pub const UNPROVED: &str = "this hint could not be proved, and was not used";

/// The conjuncts of the claim's hints and of the program's, as formulas over counters and cells.
pub fn formulas(system: &System) -> Vec<(Expr, Span)> {
    let (setting, always) = (system.setting, Expr::bool(true));
    let placed =
        setting.graph.hints.iter().map(|(location, hint)| (setting.graph.at(*location), hint));
    let all = setting.property.hints.iter().map(|hint| (always.clone(), hint)).chain(placed);
    all.flat_map(|(at, hint)| {
        let parts = formula(system, hint).map_or(Vec::new(), |it| it.conjuncts());
        parts.into_iter().map(move |part| (Expr::or([at.not(), part]), hint.span))
    })
    .collect()
}

/// None if the hint has places, and names a thread or a cell that the claim's program lacks.
fn formula(system: &System, hint: &Hint) -> Option<Expr> {
    let Some(stated) = &hint.with_places else { return Some(system.plain(&hint.formula)) };
    let mut evaluator = Evaluator::new(system.setting.model)?.on(&system.setting.graph);
    let formula = system.plain(&evaluator.formula(stated)?);
    formula.vars().iter().all(|var| system.vars.contains(var)).then_some(formula)
}

pub fn adopt(
    system: &System,
    prover: &mut Prover,
    hints: &[(Expr, Span)],
    effort: usize,
) -> Result<Vec<Warning>, GiveUp> {
    let inductive =
        prover.adopt(&hints.iter().map(|(formula, _)| formula.clone()).collect::<Vec<_>>())?;
    let mut warnings: Vec<Warning> = Vec::new();
    for ((formula, span), _) in hints.iter().zip(inductive).filter(|(_, inductive)| !inductive) {
        let message = match prover.reach(&[formula.not()], effort) {
            Ok(None) => continue,
            Ok(Some((_, path))) => refuted(system, formula, &path),
            Err(GiveUp::Effort) => UNPROVED.into(),
            Err(reason) => return Err(reason),
        };
        if warnings.iter().all(|known| known.span != *span) {
            warnings.push(Warning { message, span: *span });
        }
    }
    Ok(warnings)
}

fn refuted(system: &System, hint: &Expr, path: &Path) -> String {
    let (model, graph) = (system.setting.model, &system.setting.graph);
    let step = |transition: usize| match graph.edges.get(transition) {
        None => "environment".into(),
        Some(edge) => {
            let names = graph.place_names(&model.stated.source, edge.from.thread);
            places::show(&graph.threads[edge.from.thread].name, &names[edge.from.at..=edge.from.at])
        }
    };
    let cells = hint.vars().into_iter().filter(|var| graph.counted(var.cell).is_none());
    let values = cells.map(|var| {
        let value = model.show_value(var.cell, &path.last()[system.slot(var)]);
        format!("{} = {value}", model.show_cell(var))
    });
    is_false(path.steps.iter().map(|it| step(it.transition)).collect(), values.collect())
}

/// The warning about a hint that fails after these steps, with these values.
pub fn is_false(steps: Vec<String>, values: Vec<String>) -> String {
    let skipped = steps.len().saturating_sub(SHOWN_STEPS);
    let when = match (skipped, steps[skipped..].join(", ")) {
        (_, none) if none.is_empty() => "at the start".into(),
        (0, steps) => format!("after the steps {steps}"),
        (_, steps) => format!("after {skipped} steps and then {steps}"),
    };
    let values =
        if values.is_empty() { String::new() } else { format!(", with {}", values.join(", ")) };
    format!("this hint is false in a reachable state, and was not used: it fails {when}{values}")
}
