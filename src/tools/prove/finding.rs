//! Searches one claim, and records its verdict, its theories and what the user is told.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use tracing::info_span;

use super::Options;
use super::impasse::Leftovers;
use crate::certificate::solver::Budget;
use crate::certificate::{self, Counterexample, Proof};
use crate::evidence::{ClaimReport, Requirement, Verdict};
use crate::explain::outline::outline;
use crate::explain::story::{Story, mismatch};
use crate::export::theories::every::theory as every_theory;
use crate::export::theories::witnesses;
use crate::export::{Theorem, Theory, refutation_theory, witness_theory};
use crate::language::logic::memory;
use crate::language::syntax::{Diagnostic, Source, Span};
use crate::search;
use crate::search::every;
use crate::search::vacuity;
use crate::search::{Account, Answer, Outcome, Subject};
use crate::system::model::{ClaimKind, Model};

/// What is known about one claim.
pub struct Finding<'a> {
    pub model: &'a Model,
    pub source: &'a Source,
    pub index: usize,
    pub report: ClaimReport,
    pub proof: Option<Box<Proof>>,
    /// The kernel's time for the obligations of its proofs.
    pub proof_time: Duration,
    /// Those of its refutation, of its witnesses, or of a proof for all values of the parameters.
    pub theories: Vec<Theory>,
    /// Whether its theorem, if it has one, rests on `Instance.thy`.
    pub needs_instance: bool,
    /// Whether its theorem only runs a counterexample.
    pub is_run: bool,
    /// What each engine has used.
    pub accounts: Vec<Account>,
    pub(super) leftovers: Option<Leftovers>,
}

impl<'a> Finding<'a> {
    pub fn skipped(model: &'a Model, source: &'a Source, index: usize) -> Finding<'a> {
        let claim = &model.claims[index];
        let mut assumptions = model.assumptions(source, index);
        crate::reduction::specs::assumptions(&model.stated, source, index, &mut assumptions);
        let report = ClaimReport {
            name: claim.name.clone(),
            verdict: Verdict::Skipped,
            line: source.line(claim.span),
            requirement: claim.doc.as_deref().map(Requirement::parse),
            assumptions,
            theorem: None,
            route: None,
            reason: Some("left out by --claim".into()),
            warnings: Vec::new(),
            outline: None,
            counterexample: None,
            witnesses: Vec::new(),
            impasse: None,
            kernel_seconds: None,
        };
        Finding {
            model,
            source,
            index,
            report,
            proof: None,
            proof_time: Duration::ZERO,
            theories: Vec::new(),
            needs_instance: true,
            is_run: false,
            accounts: Vec::new(),
            leftovers: None,
        }
    }

    pub(super) fn unknown(mut self, reason: String) -> Finding<'a> {
        (self.report.verdict, self.report.reason) = (Verdict::Unknown, Some(reason));
        self
    }

    /// None if memory ran out. A defect in the search costs the verdict on this claim, and nothing
    /// more.
    pub(super) fn search(
        &mut self,
        options: &Options,
        proved: &(dyn Fn(usize) -> bool + Sync),
    ) -> Option<()> {
        let _span = info_span!("claim", name = self.report.name).entered();
        let timeout = options.timeout;
        let decide = || {
            if self.fails_a_condition(timeout) {
                return Ok(());
            }
            if self.model.stated.machine_of(self.index).is_some() {
                return self.search_on_machine(options);
            }
            if let Some(goal) = self.model.stated.claims[self.index].conformance() {
                return self.search_conformance(goal, options);
            }
            if self.carry_along_implements(options, proved) {
                return Ok(());
            }
            if self.model.stated.involves_specs(self.index) {
                return self.search_with_specs(options);
            }
            let from_specs = self.prove_from_specs(options);
            if from_specs == Ok(true) {
                return Ok(());
            }
            if !self.decide_without_parameters(options)? {
                self.search_as_stated(&options.budget(timeout), proved)?;
            }
            self.show_way_forward(options);
            if self.report.verdict == Verdict::Proved {
                self.report.warnings.extend(from_specs.err());
            }
            self.warn(&vacuity::in_text(self.model, self.index));
            if self.report.verdict == Verdict::Proved && !self.model.has_window() {
                // With parameters, vacuity is looked for in a small instance.
                let small = self.small_instance();
                let model = small.as_ref().unwrap_or(self.model);
                self.warn(&vacuity::in_behaviour(model, self.index, timeout / 12));
            }
            Ok::<(), String>(())
        };
        let attempt = catch_unwind(AssertUnwindSafe(|| memory::within(options.memory, decide)));
        let defect = attempt.unwrap_or_else(|panic| {
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            Some(Err(message.unwrap_or("the search panicked").into()))
        });
        if let Err(defect) = defect? {
            let blank = Finding::skipped(self.model, self.source, self.index);
            *self = blank.unknown(format!("internal error: {defect}"));
        }
        self.estimate(options.check_limit);
        Some(())
    }

    pub(super) fn search_as_stated(
        &mut self,
        budget: &Budget,
        is_proved: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<(), String> {
        let (model, claim, quantified) = (self.model, self.index, OnceLock::new());
        let keep = &|proof: &every::certificate::Certificate| {
            quantified.get_or_init(|| (every_theory(proof, claim), every::outline::outline(proof)));
        };
        let remarks = Mutex::default();
        let subject = Subject { model, claim, budget, is_proved, keep, remarks: &remarks };
        let answer = search::settle(&subject, &mut self.accounts);
        if matches!(answer, Ok(Answer::Quantified) | Err(_)) {
            // An engine that is dismissed poisons them.
            let remarks = remarks.into_inner().unwrap_or_else(PoisonError::into_inner);
            self.add_warnings(&remarks.warnings);
            self.report.impasse = remarks.impasse.filter(|_| answer.is_err());
        }
        match answer {
            Ok(Answer::Instance(outcome)) => self.record(outcome)?,
            Ok(Answer::RefutedIn(instance, outcome)) => self.refute_in(&instance, outcome)?,
            Ok(Answer::Quantified) => {
                let (theory, outline) = quantified.into_inner().ok_or("no proof was kept")?;
                self.prove_for_all(theory, outline);
            }
            Err(open) => self.leave_open(open),
        }
        Ok(())
    }

    pub(super) fn record(&mut self, outcome: Outcome) -> Result<(), String> {
        self.accounts.extend(outcome.accounts);
        self.add_warnings(&outcome.warnings);
        let is_false = |it: &&certificate::Warning| it.message != search::UNPROVED_HINT;
        let false_hints = outcome.warnings.iter().filter(is_false).map(|it| it.span).collect();
        self.leftovers = outcome.lemmas.map(|lemmas| Leftovers { lemmas, false_hints });
        (self.report.verdict, self.report.reason) = match outcome.verdict {
            certificate::Verdict::Vacuous(reason) => (Verdict::Vacuous, Some(reason)),
            certificate::Verdict::Unknown(reason) => (Verdict::Unknown, Some(reason)),
            certificate::Verdict::Refuted(counterexample) => {
                self.refute(&counterexample)?;
                (Verdict::Refuted, None)
            }
            certificate::Verdict::Proved(proof) if !self.run_witnesses(&proof)? => {
                (Verdict::Unknown, Some("a witness is too long for the kernel to run".into()))
            }
            certificate::Verdict::Proved(proof) => {
                self.report.theorem = Some(Theorem::holds(self.index, &self.report.name).name);
                self.report.route = Some(proof.route().into());
                self.report.outline = Some(outline(self.model, self.source, self.index, &proof));
                (self.proof_time, self.proof) = (proof.time(), Some(proof));
                (Verdict::Proved, None)
            }
        };
        Ok(())
    }

    pub(super) fn add_warnings(&mut self, warnings: &[certificate::Warning]) {
        for warning in warnings {
            let text = format!("{}: {}", self.source.place(warning.span), warning.message);
            if !self.report.warnings.contains(&text) {
                self.report.warnings.push(text);
            }
        }
    }

    /// Without a span, the place of the claim.
    pub(super) fn place(&self, span: Option<Span>) -> String {
        self.source.place(span.unwrap_or(self.model.claims[self.index].span))
    }

    pub(super) fn warn(&mut self, warnings: &[Diagnostic]) {
        for Diagnostic { message, span, .. } in warnings {
            self.report.warnings.push(format!("{}: {message}", self.place(*span)));
        }
    }

    /// Tells the proof's witnesses and writes their theories, if the kernel can run them all.
    fn run_witnesses(&mut self, proof: &Proof) -> Result<bool, String> {
        let (ClaimKind::Property(property), Proof::Witnessed(_, witnesses)) =
            (&self.model.claims[self.index].kind, proof)
        else {
            return Ok(true);
        };
        let mut theories = Vec::new();
        for witness in witnesses {
            let denial = property.denial(witness.clause).ok_or("a witness has no clause")?;
            let replay = witness.against_denial().validate(self.model, &denial);
            let replay = replay.map_err(|error| format!("a witness is not valid: {error}"))?;
            let story = Story::witness(self.model, self.source, property, witness, &replay);
            self.report.witnesses.push(story);
            theories.push(witness_theory(self.model, self.index, witness, &replay));
        }
        self.theories = theories.into_iter().collect::<Option<_>>().unwrap_or_default();
        Ok(!self.theories.is_empty())
    }

    pub fn refute(&mut self, counterexample: &Counterexample) -> Result<(), String> {
        let property = match (&self.model.claims[self.index].kind, counterexample) {
            (ClaimKind::Property(property), Counterexample::Unreachable { clause, proof }) => {
                let story = Story::unreachable(self.source, &property.clauses[*clause]);
                (self.report.counterexample, self.proof_time) = (Some(story), proof.time());
                self.report.outline = crate::explain::outline::denial_outline(
                    self.model,
                    self.source,
                    property,
                    *clause,
                    proof,
                );
                self.theories = witnesses::unreachable(self.model, self.index, *clause, proof);
                self.report.theorem = Some(Theorem::fails(self.index, &self.report.name).name);
                return Ok(());
            }
            (ClaimKind::Property(property), _) => property,
            (ClaimKind::Refinement(claim), Counterexample::Mismatch(found)) => {
                let line = found.validate(self.model, claim);
                let line = line.map_err(|error| {
                    format!("the search's counterexample is not valid: {error}")
                })?;
                self.report.counterexample =
                    Some(mismatch::story(self.model, self.source, claim, found, &line));
                return Ok(());
            }
            _ => return Err("a computation cannot refute a claim about two programs".into()),
        };
        let replay = counterexample.validate(self.model, property);
        let replay =
            replay.map_err(|error| format!("the search's counterexample is not valid: {error}"))?;
        self.report.counterexample =
            Some(Story::new(self.model, self.source, property, counterexample, &replay));
        self.is_run = true;
        self.theories.extend(refutation_theory(self.model, self.index, counterexample, &replay));
        self.report.theorem =
            (!self.theories.is_empty()).then(|| Theorem::fails(self.index, &self.report.name).name);
        Ok(())
    }
}
