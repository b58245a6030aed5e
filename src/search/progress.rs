//! The reason for an `unknown`, with how far the engines got.

use super::facts::Facts;
use super::scheduler::Race;
use crate::certificate::solver::{Budget, GiveUp, Limit, too_long};

/// The most telling of the reasons for which the engines gave up.
pub fn reason<F>(race: &Race<F>) -> GiveUp {
    let of_engines = race.reasons.iter().map(|(_, reason)| reason);
    let rank = |reason: &&GiveUp| match reason {
        GiveUp::Timeout(_) => 0,
        GiveUp::Limit(Limit::KernelWork | Limit::Arithmetic | Limit::NoRanking) => 1,
        GiveUp::Invalid(_) => 3,
        _ => 2,
    };
    match race.facts.rejections.iter().chain(of_engines).min_by_key(rank) {
        Some(GiveUp::Limit(_)) | None if race.facts.settles_all() => {
            GiveUp::Limit(Limit::NoSmallCertificate)
        }
        Some(reason) => reason.clone(),
        None => GiveUp::Limit(Limit::NoEngine),
    }
}

/// The reason, with what is known and what would help.
pub fn explain(reason: &GiveUp, facts: &Facts, budget: &Budget) -> String {
    let mut parts = vec![reason.to_string()];
    if let Some(time) = facts.listing_time {
        parts.push(format!("to list the states, {}", too_long(time, budget.check_limit)));
    }
    if !matches!(reason, GiveUp::Timeout(_)) {
        return parts.join("; ");
    }
    if facts.diagram.is_some() || facts.ic3_ended.is_some() && !facts.pending.is_empty() {
        parts.push(
            "no step faults and the safety clauses hold, \
             but the liveness clauses or the certificate were not finished"
                .into(),
        );
        return parts.join("; ");
    }
    let complete = facts.extents().find(|extent| extent.is_complete);
    let most = facts.extents().map(|extent| extent.states).max().filter(|states| *states > 0);
    match (complete, most) {
        (Some(complete), _) => parts.push(format!(
            "all {} reachable states were explored and break no safety clause, \
             but no certificate was small enough for Isabelle",
            complete.states
        )),
        (None, Some(states)) => {
            parts.push(format!("the {states} states that were explored break no safety clause"));
        }
        (None, None) => {}
    }
    if facts.depth > 1 {
        parts.push(format!("no run of up to {} steps breaks one", facts.depth));
    }
    if facts.calls > 0 {
        let horn = if facts.has_horn_failed { ", nor did Z3's Horn solver" } else { "" };
        parts.push(format!("{} solver calls found no inductive invariant{horn}", facts.calls));
    }
    let also = match most.is_some() && !facts.is_exact() {
        true => "start values or small ranges for all variables",
        false => "smaller constants",
    };
    parts.push(format!("a `hint` with the invariant would help, and so would {also}"));
    parts.join("; ")
}
