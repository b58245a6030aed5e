//! Claims of a model with parameters: one proof for all values, or a refutation for some.

use std::time::Duration;

use tracing::debug;

use super::Finding;
use crate::evidence::Verdict;
use crate::isabelle::Theorem;
use crate::isabelle::theories::every::theory;
use crate::isabelle::theories::instance::instance_theory;
use crate::model::Model;
use crate::solver::{Budget, GiveUp};
use crate::story::{Binding, show_bindings};
use crate::{every, instance, typed};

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
    (0..).flat_map(|excess| above(least, excess))
}

fn bindings(instance: &Model) -> Vec<Binding> {
    let values = instance.stated.parameters().zip(&instance.parameters);
    values
        .map(|((_, each), value)| Binding { variable: each.name.clone(), value: value.to_string() })
        .collect()
}

fn shown(instance: &Model) -> String {
    show_bindings(&bindings(instance))
}

impl Finding<'_> {
    pub(super) fn search_all_values(&mut self, timeout: Duration) -> Result<(), String> {
        let budget = Budget::new(timeout);
        let reason = match self.prove_for_all(&Budget::new(timeout * 3 / 4)) {
            Ok(()) => return Ok(()),
            Err(GiveUp::Timeout(_)) => {
                "the search for a proof for all values ran out of time".into()
            }
            Err(reason) => reason.to_string(),
        };
        debug!(reason, "no proof for all values");
        let mut proved = Vec::new();
        for values in rising(&self.model.parameters).take(SEARCHED) {
            let Ok(instance) = instance::instantiate(self.model.stated.clone(), &values) else {
                continue;
            };
            let mut finding = Finding::skipped(&instance, self.source, self.index);
            finding.search_instance(budget.remaining(), &|_| false)?;
            match finding.report.verdict {
                Verdict::Proved => proved.push(shown(&instance)),
                Verdict::Vacuous => {}
                Verdict::Refuted => {
                    self.adopt_refutation(finding);
                    return Ok(());
                }
                _ => break,
            }
        }
        let proved = if proved.is_empty() { "no instance".into() } else { proved.join("; ") };
        self.report.verdict = Verdict::Unknown;
        self.report.reason =
            Some(format!("{reason}. The search proves it for {proved}; -D certifies one instance"));
        Ok(())
    }

    /// The instance with each parameter at least 3, if the model has parameters.
    pub(super) fn small_instance(&self) -> Option<Model> {
        let values: Vec<i128> = self.model.parameters.iter().map(|least| 3.max(*least)).collect();
        (!values.is_empty())
            .then(|| instance::instantiate(self.model.stated.clone(), &values).ok())?
    }

    fn prove_for_all(&mut self, budget: &Budget) -> Result<(), GiveUp> {
        let (stated, least) = (&self.model.stated, &self.model.parameters);
        let typed::ClaimKind::Property(property) = &stated.claims[self.index].kind else {
            return Err(GiveUp::Unsupported(
                "the proof for all values does not cover refinement".into(),
            ));
        };
        let largest = if least.len() == 1 { 4 } else { 3 };
        let is_small = |values: &Vec<i128>| {
            values.iter().zip(least).all(|(value, least)| *value <= largest.max(least + 1))
        };
        let instances: Vec<_> =
            rising(least).take(8 * SAMPLED).filter(is_small).take(SAMPLED).collect();
        let (theory, outline) = budget.enforce(|| {
            every::prove(stated, property, &instances, budget, |certificate| {
                (theory(certificate, self.index), every::outline::outline(certificate, self.source))
            })
        })?;
        self.theories = vec![theory];
        self.report.theorem = Some(Theorem::holds(self.index, &self.report.name).name);
        self.report.route = Some("invariant for all values".into());
        (self.report.verdict, self.report.reason, self.report.outline) =
            (Verdict::Proved, None, Some(outline));
        Ok(())
    }

    fn adopt_refutation(&mut self, found: Finding) {
        (self.report, self.theories) = (found.report, found.theories);
        if !self.theories.is_empty() {
            self.theories.push(instance_theory(found.model, &[self.index]));
        }
        if let Some(story) = &mut self.report.counterexample {
            story.failure = format!("for {}, {}", shown(found.model), story.failure);
            story.start.splice(0..0, bindings(found.model));
        }
    }
}
