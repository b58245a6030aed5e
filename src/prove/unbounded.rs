//! Claims that no one instance settles, as the model has parameters or arrays of `[int]`: a proof
//! by a quantified invariant, or else a refutation in some instance.

use std::time::Duration;

use tracing::debug;

use super::Finding;
use crate::certificate::{self, Counterexample};
use crate::evidence::Verdict;
use crate::isabelle::Theorem;
use crate::isabelle::theories::every::theory;
use crate::isabelle::theories::instance::instance_theory;
use crate::model::Model;
use crate::solver::{Budget, GiveUp};
use crate::story::{Binding, show_bindings};
use crate::{every, instance, search, typed};

/// How many instances the proof learns from, and how many are searched for a counterexample.
const SAMPLED: usize = 10;
const SEARCHED: usize = 24;

/// Lists of values, by how far they are above the least ones in all.
fn rising(least: &[i128]) -> impl Iterator<Item = Vec<i128>> {
    fn above(least: &[i128], excess: i128) -> Vec<Vec<i128>> {
        match least {
            [] => Vec::from_iter((excess == 0).then(Vec::new)),
            [first, rest @ ..] => (0..=excess)
                .flat_map(|own| {
                    let lists = above(rest, excess - own).into_iter();
                    lists.map(move |others| [vec![first.saturating_add(own)], others].concat())
                })
                .collect(),
        }
    }
    (0..).map(|excess| above(least, excess)).take_while(|lists| !lists.is_empty()).flatten()
}

/// The instances that a proof learns from: the smallest, and with several parameters some in which
/// one or all are larger, lest it take a small bound for a law.
fn sampled(least: &[i128]) -> Vec<Vec<i128>> {
    let largest = if least.len() == 1 { 4 } else { 3 };
    let is_small = |values: &Vec<i128>| {
        values.iter().zip(least).all(|(value, least)| *value <= largest.max(least + 1))
    };
    let mut all = Vec::from_iter(rising(least).take(8 * SAMPLED).filter(is_small).take(SAMPLED));
    for larger in (0..=least.len()).filter(|_| least.len() > 1) {
        let excess = |at: usize| if larger == at || larger == least.len() { 5 } else { 2 };
        all.push(Vec::from_iter((0..least.len()).map(|at| least[at].saturating_add(excess(at)))));
    }
    all
}

fn bindings(instance: &Model) -> Vec<Binding> {
    let values = instance.stated.parameters().zip(&instance.parameters);
    values
        .map(|((_, each), value)| Binding { variable: each.name.clone(), value: value.to_string() })
        .collect()
}

impl Finding<'_> {
    /// Most false claims fail in a tiny instance, so those get a moment before the proof is tried.
    pub(super) fn search_unbounded(&mut self, timeout: Duration) -> Result<(), String> {
        let (budget, mut proved) = (Budget::new(timeout), Vec::new());
        let instances: Vec<Vec<i128>> = rising(&self.model.parameters).take(SEARCHED).collect();
        let first = &instances[..instances.len().min(2)];
        let settled = self.search_instances(first, &Budget::new(timeout / 20), &mut proved)?;
        if self.report.verdict == Verdict::Refuted {
            return Ok(());
        }
        let reason = match self.prove_by_quantifiers(&Budget::new(timeout * 2 / 3)) {
            Ok(()) => return Ok(()),
            Err(GiveUp::Timeout(_)) => {
                "the search for a quantified invariant ran out of time".into()
            }
            Err(reason) => reason.to_string(),
        };
        debug!(reason, "no proof for all values");
        self.search_instances(&instances[settled..], &budget, &mut proved)?;
        if self.report.verdict != Verdict::Refuted {
            let rest = match proved[..] {
                [] => "No counterexample was found".into(),
                _ => format!("The search proves it for {}; -D certifies one", proved.join("; ")),
            };
            (self.report.verdict, self.report.reason) =
                (Verdict::Unknown, Some(format!("{reason}. {rest}")));
        }
        Ok(())
    }

    /// Stops at the first that refutes the claim or is too hard, and returns how many came before.
    fn search_instances(
        &mut self,
        instances: &[Vec<i128>],
        budget: &Budget,
        proved: &mut Vec<String>,
    ) -> Result<usize, String> {
        for (number, values) in instances.iter().enumerate() {
            // Some values may make an array or a range empty, and then there is nothing to run.
            let Ok(instance) = instance::instantiate(self.model.stated.clone(), values) else {
                continue;
            };
            let outcome = match instance.has_window() {
                true => search::refute_in_window(&instance, self.index, budget),
                false => search::decide(&instance, self.index, budget),
            };
            match &outcome.verdict {
                certificate::Verdict::Proved(_) => proved.push(show_bindings(&bindings(&instance))),
                certificate::Verdict::Vacuous(_) => {}
                certificate::Verdict::Unknown(_)
                    if instance.has_window() && budget.check().is_ok() =>
                {
                    if number + 1 == instances.len() {
                        return Ok(number);
                    }
                }
                certificate::Verdict::Unknown(_) => return Ok(number),
                certificate::Verdict::Refuted(counterexample) => {
                    let is_computation = matches!(
                        counterexample,
                        Counterexample::Finite { .. } | Counterexample::Lasso { .. }
                    );
                    let mut finding = Finding::skipped(&instance, self.source, self.index);
                    finding.record(outcome)?;
                    self.adopt_refutation(finding, is_computation);
                    return Ok(number);
                }
            }
        }
        Ok(instances.len())
    }

    /// The instance with each parameter at least 3, if the model has parameters.
    pub(super) fn small_instance(&self) -> Option<Model> {
        let values: Vec<i128> = self.model.parameters.iter().map(|least| 3.max(*least)).collect();
        (!values.is_empty())
            .then(|| instance::instantiate(self.model.stated.clone(), &values).ok())?
    }

    pub(super) fn prove_by_quantifiers(&mut self, budget: &Budget) -> Result<(), GiveUp> {
        let (stated, least) = (&self.model.stated, &self.model.parameters);
        let typed::ClaimKind::Property(property) = &stated.claims[self.index].kind else {
            return Err(GiveUp::Unsupported(
                "the proof for all values does not cover refinement".into(),
            ));
        };
        let instances = sampled(least);
        let (theory, outline) = budget.enforce(|| {
            every::prove(stated, property, &instances, budget, |certificate| {
                (theory(certificate, self.index), every::outline::outline(certificate, self.source))
            })
        })?;
        self.theories = vec![theory];
        self.report.theorem = Some(Theorem::holds(self.index, &self.report.name).name);
        self.report.route = Some("quantified invariant".into());
        (self.report.verdict, self.report.reason, self.report.outline) =
            (Verdict::Proved, None, Some(outline));
        self.needs_instance = false;
        Ok(())
    }

    fn adopt_refutation(&mut self, found: Finding, is_computation: bool) {
        let instance = found.model;
        (self.report, self.theories) = (found.report, found.theories);
        // The kernel cannot take a window for the whole array where two arrays are compared.
        let compares = instance.compares_windows
            || (instance.has_window()
                && crate::statement::has_guarantee(&instance.stated, &[self.index]));
        if compares || !is_computation {
            (self.report.theorem, self.theories) = (None, Vec::new());
        }
        if instance.parameters.is_empty() {
            return;
        }
        self.needs_instance = false;
        if !self.theories.is_empty() {
            self.theories.push(instance_theory(instance, &[self.index]));
        }
        if let Some(story) = &mut self.report.counterexample {
            story.failure =
                format!("for {}, {}", show_bindings(&bindings(instance)), story.failure);
            story.start.splice(0..0, bindings(instance));
        }
    }
}
