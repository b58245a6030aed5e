//! Hints are candidate invariants. Each is proved before it is used, and a wrong one is reported.

use super::invariant::Prover;
use super::system::System;
use crate::certificate::Warning;
use crate::certificate::solver::GiveUp;
use crate::language::logic::Expr;
use crate::system::model::Span;

/// The conjuncts of the claim's hints and of the program's, as formulas over counters and cells.
pub fn formulas(system: &System) -> Vec<(Expr, Span)> {
    let (setting, always) = (system.setting, Expr::bool(true));
    let placed =
        setting.graph.hints.iter().map(|(location, hint)| (setting.graph.at(*location), hint));
    let all = setting.property.hints.iter().map(|hint| (always.clone(), hint)).chain(placed);
    all.flat_map(|(at, hint)| {
        system
            .plain(&hint.formula)
            .conjuncts()
            .into_iter()
            .map(move |part| (Expr::or([at.not(), part]), hint.span))
    })
    .collect()
}

pub fn adopt(
    prover: &mut Prover,
    hints: &[(Expr, Span)],
    effort: usize,
) -> Result<Vec<Warning>, GiveUp> {
    let inductive =
        prover.adopt(&hints.iter().map(|(formula, _)| formula.clone()).collect::<Vec<_>>())?;
    let mut warnings = Vec::new();
    for ((formula, span), _) in hints.iter().zip(inductive).filter(|(_, inductive)| !inductive) {
        let message = match prover.reach(&[formula.not()], effort) {
            Ok(None) => continue,
            Ok(Some(_)) => "this hint is false in a reachable state, and was not used",
            Err(GiveUp::Effort) => "this hint could not be proved, and was not used",
            Err(reason) => return Err(reason),
        };
        let warning = Warning { message: message.into(), span: *span };
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    Ok(warnings)
}
