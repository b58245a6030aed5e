//! Claims that involve specs, which are decided by reductions.

use super::{Finding, Options};
use crate::certificate::solver::Budget;
use crate::evidence::Verdict;
use crate::export::Theorem;
use crate::language::syntax::Diagnostic;
use crate::language::typed::Call;
use crate::reduction::specs::{self, Cases, Doubt, Opened, Summaries};
use crate::reduction::{self, Notes, Reduced};
use crate::search::vacuity;

impl Finding<'_> {
    /// For the spec of a proc, or a program that calls a proc without a body.
    pub(super) fn search_with_specs(&mut self, options: &Options) -> Result<(), String> {
        self.warn(&vacuity::in_text(self.model, self.index));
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
        if self.doubts_the_specs(&calls, &Budget::new(options.timeout / 2)) {
            return Ok(());
        }
        let (budget, mut notes) = (options.budget(options.timeout), Notes::default());
        let reduced = reduction::decide(&Cases(views), self.source, &budget, &mut notes)?;
        self.accounts.extend(notes.accounts);
        self.add_warnings(&notes.warnings);
        self.record_reduced(reduced);
        Ok(())
    }

    /// Whether the specs of the procs that the program calls prove the claim. If they could stand
    /// for some calls but are not enough, the error is the warning to give once the bodies have
    /// proved it.
    pub(super) fn prove_from_specs(&mut self, options: &Options) -> Result<bool, String> {
        let Some(opened) = Opened::new(&self.model.stated, self.index) else { return Ok(false) };
        let (budget, mut notes) = (options.budget(options.timeout / 2), Notes::default());
        let reduced = Summaries::new(&opened)
            .and_then(|it| reduction::decide(&it, self.source, &budget, &mut notes));
        self.accounts.extend(notes.accounts);
        let lack = match reduced {
            Ok(proved @ Reduced::Proved(..)) => {
                self.record_reduced(proved);
                self.warn(&vacuity::in_text(self.model, self.index));
                return Ok(true);
            }
            Ok(Reduced::Vacuous(reason) | Reduced::Unknown(reason)) => {
                format!("the search from the spec gave up: {reason}")
            }
            Ok(Reduced::Inconclusive(reason)) | Err(reason) => reason,
            Ok(Reduced::Refuted(_)) => unreachable!("a body may do better than its spec"),
        };
        let (line, procs) = (self.report.line, opened.procs());
        Err(format!("line {line}: the proof needs the body of {procs}, because {lack}"))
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
        self.give_up(verdict, format!("{}: {message}", self.place(span)));
        true
    }

    pub(super) fn give_up(&mut self, verdict: Verdict, reason: String) {
        (self.report.verdict, self.report.reason) = (verdict, Some(reason));
    }

    pub(super) fn record_reduced(&mut self, reduced: Reduced) {
        self.needs_instance = false;
        let report = &mut self.report;
        match reduced {
            Reduced::Proved(linked, time) => {
                report.theorem = Some(Theorem::holds(self.index, &report.name).name);
                (report.route, report.outline) = (Some(linked.route), Some(linked.outline));
                (report.verdict, report.reason) = (Verdict::Proved, None);
                (self.theories, self.proof_time) = (linked.theories, time);
            }
            Reduced::Refuted(refutation) => {
                let theorem = Theorem::fails(self.index, &report.name).name;
                report.theorem = (!refutation.theories.is_empty()).then_some(theorem);
                report.counterexample = Some(refutation.story);
                (report.verdict, report.reason) = (Verdict::Refuted, None);
                self.theories = refutation.theories;
            }
            Reduced::Vacuous(reason) => self.give_up(Verdict::Vacuous, reason),
            Reduced::Unknown(reason) | Reduced::Inconclusive(reason) => {
                self.give_up(Verdict::Unknown, reason);
            }
        }
    }
}
