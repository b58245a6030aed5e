//! Claims that no one instance settles, as the model has parameters or arrays of `[int]`: a proof
//! by a quantified invariant, or else a refutation in some instance.

use super::{Finding, Options};
use crate::certificate::solver::GiveUp;
use crate::certificate::{self, Counterexample};
use crate::evidence::Verdict;
use crate::explain::story::{Binding, show_bindings};
use crate::export::theories::instance::instance_theory;
use crate::export::{Theorem, Theory};
use crate::reduction::unused::Unused;
use crate::reduction::{self, Notes, Reduced};
use crate::search::{Open, Outcome};
use crate::system::instance;
use crate::system::model::Model;

pub(super) fn bindings(model: &Model, values: &[i128]) -> Vec<Binding> {
    let named = model.stated.parameters().zip(values);
    named
        .map(|((_, each), value)| Binding { variable: each.name.clone(), value: value.to_string() })
        .collect()
}

impl Finding<'_> {
    /// Whether the claim has its verdict, as it uses no parameter. A refutation is left to the search
    /// of instances.
    pub(super) fn decide_without_parameters(&mut self, options: &Options) -> Result<bool, String> {
        let Some(unused) = Unused::new(&self.model.stated, self.index) else { return Ok(false) };
        let (budget, mut notes) = (options.budget(options.timeout), Notes::default());
        let reduced = reduction::decide(&unused, self.source, &budget, &mut notes)?;
        self.accounts.extend(notes.accounts);
        let is_decided = !matches!(reduced, Reduced::Inconclusive(_));
        if is_decided {
            self.add_warnings(&notes.warnings);
            self.record_reduced(reduced);
        }
        Ok(is_decided)
    }

    pub(super) fn prove_for_all(&mut self, theory: Theory, outline: String) {
        self.theories = vec![theory];
        self.report.theorem = Some(Theorem::holds(self.index, &self.report.name).name);
        self.report.route = Some("quantified invariant".into());
        (self.report.verdict, self.report.reason, self.report.outline) =
            (Verdict::Proved, None, Some(outline));
        self.needs_instance = false;
    }

    pub(super) fn leave_open(&mut self, Open { reason, holds_for }: Open) {
        let shown = |values: &Vec<i128>| show_bindings(&bindings(self.model, values));
        let define = |it: &Binding| format!("-D {}={}", it.variable, it.value);
        let rest = match holds_for.last() {
            None => "No counterexample was found".into(),
            Some(last) => format!(
                "The search proves it for {}; `{} --check` certifies the last",
                abridged(&Vec::from_iter(holds_for.iter().map(shown))),
                Vec::from_iter(bindings(self.model, last).iter().map(define)).join(" "),
            ),
        };
        let reason = match reason {
            _ if self.model.is_instance() => reason.to_string(),
            GiveUp::Timeout(_) => {
                format!("the search for a quantified invariant ran out of time. {rest}")
            }
            _ => format!("{reason}. {rest}"),
        };
        (self.report.verdict, self.report.reason) = (Verdict::Unknown, Some(reason));
    }

    /// The instance with each parameter at least 3, if the model has parameters.
    pub(super) fn small_instance(&self) -> Option<Model> {
        let values: Vec<i128> = self.model.parameters.iter().map(|least| 3.max(*least)).collect();
        (!values.is_empty())
            .then(|| instance::instantiate(self.model.stated.clone(), &values).ok())?
    }

    pub(super) fn refute_in(&mut self, instance: &Model, outcome: Outcome) -> Result<(), String> {
        let is_computation = matches!(
            outcome.verdict,
            certificate::Verdict::Refuted(
                Counterexample::Finite { .. } | Counterexample::Lasso { .. }
            )
        );
        let mut found = Finding::skipped(instance, self.source, self.index);
        found.record(outcome)?;
        (self.report, self.theories) = (found.report, found.theories);
        // The kernel cannot take a window for the whole array where two arrays are compared.
        let compares = instance.compares_windows
            || (instance.has_window()
                && crate::language::statement::has_guarantee(&instance.stated, &[self.index]));
        if compares || !is_computation {
            (self.report.theorem, self.theories) = (None, Vec::new());
        }
        if instance.parameters.is_empty() {
            return Ok(());
        }
        self.needs_instance = false;
        if !self.theories.is_empty() {
            self.theories.push(instance_theory(instance, &[self.index]));
        }
        if let Some(story) = &mut self.report.counterexample {
            let values = bindings(instance, &instance.parameters);
            story.failure = format!("for {}, {}", show_bindings(&values), story.failure);
            story.start.splice(0..0, values);
        }
        Ok(())
    }
}

/// Of a long list of instances, the first few and the last.
fn abridged(instances: &[String]) -> String {
    match instances {
        [first, second, third, others @ .., last] if others.len() > 1 => {
            format!("{first}; {second}; {third}; {} more; {last}", others.len())
        }
        _ => instances.join("; "),
    }
}
