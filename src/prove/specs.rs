//! Claims that are the spec of a proc, or about a program that calls a proc without a body.

use std::time::Duration;

use super::Finding;
use crate::certificate::{self, Counterexample, Proof};
use crate::evidence::Verdict;
use crate::isabelle::Theorem;
use crate::model::ClaimKind;
use crate::outline::outline;
use crate::solver::Budget;
use crate::specs::{self, Doubt, View};
use crate::syntax::Diagnostic;
use crate::typed::Call;
use crate::{search, slips};

impl Finding<'_> {
    pub(super) fn search_with_specs(&mut self, timeout: Duration) -> Result<(), String> {
        self.needs_instance = false;
        self.warn(&slips::in_text(self.model, self.index));
        let views = match specs::views(&self.model.stated, self.index) {
            Ok(views) if views.is_empty() => {
                let reason = "no program calls the proc, so its constant arguments have no values";
                self.give_up(Verdict::Vacuous, reason.into());
                return Ok(());
            }
            Ok(views) => views,
            Err(reason) => {
                self.give_up(Verdict::Unknown, reason);
                return Ok(());
            }
        };
        let calls = views.iter().flat_map(|view| &view.stated.specs.calls[view.property.program]);
        let calls: Vec<_> = calls.cloned().collect();
        if self.doubts_the_specs(&calls, &Budget::new(timeout / 2)) {
            return Ok(());
        }
        let budget = Budget::new(timeout);
        let (mut proofs, mut unsettled) = (Vec::new(), None);
        // A case that is left open does not end the search: a later one may be refuted.
        for view in &views {
            let mut found = Vec::new();
            for part in 0..view.model.claims.len() {
                let outcome = search::decide(&view.model, part, &budget);
                for warning in &outcome.warnings {
                    let text =
                        format!("line {}: {}", self.source.line(warning.span), warning.message);
                    if !self.report.warnings.contains(&text) {
                        self.report.warnings.push(text);
                    }
                }
                let (verdict, reason) = match outcome.verdict {
                    certificate::Verdict::Proved(proof) => {
                        found.push(*proof);
                        continue;
                    }
                    certificate::Verdict::Refuted(evidence) => {
                        return self.refute_case(view, part, &evidence);
                    }
                    certificate::Verdict::Vacuous(reason) => (Verdict::Vacuous, reason),
                    certificate::Verdict::Unknown(reason) => (Verdict::Unknown, reason),
                };
                unsettled = unsettled.or(Some((verdict, in_case(view, &reason))));
            }
            proofs.push(found);
        }
        match unsettled {
            Some((verdict, reason)) => self.give_up(verdict, reason),
            None => self.prove_cases(&views, &proofs),
        }
        Ok(())
    }

    /// Whether the claim has its verdict because no code is known to meet the spec of some call.
    /// Anything could be proved of all such code.
    fn doubts_the_specs(&mut self, calls: &[Call], budget: &Budget) -> bool {
        let mut verdict = None;
        for doubt in specs::doubts(self.model, calls, budget) {
            match doubt {
                Doubt::Endless(warning) => self.warn(&[warning]),
                Doubt::Undecided(reason) => verdict = verdict.or(Some((Verdict::Unknown, reason))),
                Doubt::Unmeetable(reason) => verdict = Some((Verdict::Vacuous, reason)),
            }
        }
        self.report.warnings.dedup();
        let Some((verdict, Diagnostic { message, span, .. })) = verdict else { return false };
        let line = span.map_or(self.report.line, |span| self.source.line(span));
        self.give_up(verdict, format!("line {line}: {message}"));
        true
    }

    fn give_up(&mut self, verdict: Verdict, reason: String) {
        (self.report.verdict, self.report.reason) = (verdict, Some(reason));
    }

    fn prove_cases(&mut self, views: &[View], proofs: &[Vec<Proof>]) {
        let mut outlines = Vec::new();
        for (view, proofs) in views.iter().zip(proofs) {
            self.theories.extend(specs::proof_theories(view, proofs));
            if !view.arguments.is_empty() {
                outlines.push(format!("// for {}", view.arguments.join(", ")));
            }
            let each = proofs.iter().enumerate();
            outlines
                .extend(each.map(|(part, proof)| outline(&view.model, self.source, part, proof)));
        }
        let theorem = Theorem::holds(self.index, &self.report.name);
        self.theories.push(specs::conclusion(&theorem, &self.report.name, views));
        let route = proofs[0].last().expect("a view has a claim").route();
        self.report.route = Some(match views.iter().any(View::has_stand_ins) {
            true => format!("{route}, for all code that meets the specs"),
            false => route.into(),
        });
        (self.report.theorem, self.report.outline) =
            (Some(theorem.name), Some(outlines.join("\n")));
        (self.report.verdict, self.report.reason) = (Verdict::Proved, None);
    }

    fn refute_case(
        &mut self,
        view: &View,
        part: usize,
        evidence: &Counterexample,
    ) -> Result<(), String> {
        let ClaimKind::Property(property) = &view.model.claims[part].kind else {
            unreachable!("a view's claims are about one program")
        };
        let replay = (evidence.validate(&view.model, property))
            .map_err(|error| format!("the search's counterexample is not valid: {error}"))?;
        let mut story = match specs::story(view, self.source, property, evidence, &replay) {
            Ok(story) => story,
            Err(reason) => {
                self.give_up(Verdict::Unknown, in_case(view, &reason));
                return Ok(());
            }
        };
        story.failure = in_case(view, &story.failure);
        self.report.counterexample = Some(story);
        self.theories = specs::refutation_theories(view, evidence, &replay);
        if !self.theories.is_empty() {
            let theorem = Theorem::fails(self.index, &self.report.name);
            let views = std::slice::from_ref(view);
            self.theories.push(specs::conclusion(&theorem, &self.report.name, views));
            self.report.theorem = Some(theorem.name);
        }
        (self.report.verdict, self.report.reason) = (Verdict::Refuted, None);
        Ok(())
    }
}

fn in_case(view: &View, text: &str) -> String {
    match &view.arguments[..] {
        [] => text.into(),
        arguments => format!("for {}, {text}", arguments.join(", ")),
    }
}
