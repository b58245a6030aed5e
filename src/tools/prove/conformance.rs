//! Claims with `implements`, `linearizable` or a formula, and those that are carried along an `implements`.

use super::{Finding, Options};
use crate::evidence::Verdict;
use crate::export::Theorem;
use crate::export::theories::{names, proof_theories};
use crate::language::typed::conformance::Conformance;
use crate::reduction::conformance::{self, Subject};
use crate::reduction::{Notes, Reduced};
use crate::search::vacuity;
use crate::system::model::{ClaimKind, Model, Property};

impl<'a> Finding<'a> {
    fn property(&self) -> Option<&'a Property> {
        let ClaimKind::Property(property) = &self.model.claims[self.index].kind else {
            return None;
        };
        Some(property)
    }

    /// Whether the `transfer` of the claim with this index can rest on this one's theorem. One along a
    /// refinement imports its theory, where no derived model may hide the state's names.
    pub(super) fn can_carry(&self, target: usize) -> bool {
        let link = self.model.claims[target].transfer();
        match link.and_then(|link| self.model.stated.claims[link.refinement].conformance()) {
            Some(_) => self.report.verdict == Verdict::Proved && self.needs_instance,
            None => self.proof.is_some(),
        }
    }

    /// The reduction goes first, as it finds its counterexamples soonest. The claim's other clauses,
    /// and that no step faults, are then an ordinary claim.
    pub(super) fn search_conformance(
        &mut self,
        goal: &Conformance,
        options: &Options,
    ) -> Result<(), String> {
        let (Finding { model, source, index, .. }, budget) =
            (&*self, &options.budget(options.timeout));
        let (model, source, index) = (*model, *source, *index);
        let property = self.property().expect("only a claim about one program has such a goal");
        if let (Conformance::Linearizable(goal), false) = (goal, model.parameters.is_empty()) {
            return self.search_moments(goal, options);
        }
        let mut notes = Notes::default();
        let reduced = conformance::decide(
            &Subject { model, index, property, source, budget, view: None },
            goal,
            &mut notes,
        )?;
        self.accounts.extend(notes.accounts);
        self.add_warnings(&notes.warnings);
        self.warn(&vacuity::in_text(model, index));
        if matches!(reduced, Reduced::Refuted(_)) {
            self.record_for_instance(reduced);
            return Ok(());
        }

        let mut renamed = model.clone();
        renamed.claims[index].name = names::plain(&model.claims[index].name);
        let mut plain = Finding::skipped(&renamed, source, index);
        plain.search_as_stated(&budget.part(1), &|_| false)?;
        self.accounts.append(&mut plain.accounts);
        self.report.warnings.append(&mut plain.report.warnings);
        match (plain.report.verdict, reduced) {
            (Verdict::Refuted, _) => self.refute_by(plain),
            (Verdict::Proved, proved @ Reduced::Proved(..)) => {
                self.record_for_instance(proved);
                self.rest_on(&renamed, plain);
                self.warn(&vacuity::in_behaviour(model, index, options.timeout / 12));
            }
            (
                Verdict::Proved | Verdict::Unknown,
                Reduced::Unknown(reason) | Reduced::Inconclusive(reason),
            ) => {
                self.give_up(Verdict::Unknown, reason);
            }
            (verdict, _) => {
                (self.report.verdict, self.report.reason) = (verdict, plain.report.reason)
            }
        }
        Ok(())
    }

    /// The theories of these reductions use `Instance.thy`.
    pub(super) fn record_for_instance(&mut self, reduced: Reduced) {
        self.record_reduced(reduced);
        self.needs_instance = true;
    }

    /// Adds the proof of the claim's other clauses.
    fn rest_on(&mut self, renamed: &Model, mut plain: Finding) {
        let proofs = Vec::from_iter(plain.proof.as_deref().map(|proof| (self.index, proof)));
        self.theories.extend(proof_theories(renamed, &proofs));
        self.theories.append(&mut plain.theories);
        self.proof_time += plain.proof_time;
        self.report.witnesses = plain.report.witnesses;
        if self.property().is_some_and(|property| !property.clauses.is_empty()) {
            self.report
                .outline
                .iter_mut()
                .for_each(|text| text.extend(plain.report.outline.take()));
        }
    }

    /// The claim fails, as a step faults or one of its other clauses fails.
    fn refute_by(&mut self, plain: Finding) {
        (self.report.verdict, self.report.reason) = (Verdict::Refuted, None);
        (self.report.counterexample, self.report.outline) =
            (plain.report.counterexample, plain.report.outline);
        if plain.report.theorem.is_none() || !self.model.is_instance() {
            return;
        }
        self.theories = plain.theories;
        self.theories.push(conformance::failing_with_its_part(self.index, &self.report.name));
        self.report.theorem = Some(Theorem::fails(self.index, &self.report.name).name);
        self.proof_time = plain.proof_time;
    }

    /// Whether the claim has its verdict, as it is transferred along an `implements`.
    pub(super) fn carry_along_implements(
        &mut self,
        options: &Options,
        is_proved: &dyn Fn(usize) -> bool,
    ) -> bool {
        let Finding { model, source, index, .. } = *self;
        let Some((property, link)) = self.property().and_then(|it| Some((it, it.transfer?))) else {
            return false;
        };
        let Some(Conformance::Implements(relation)) =
            model.stated.claims[link.refinement].conformance()
        else {
            return false;
        };
        // The ordinary search tells a counterexample from a transfer that has nothing to rest on.
        if !is_proved(link.source) || !is_proved(link.refinement) {
            return false;
        }
        let budget = &options.budget(options.timeout);
        self.record_for_instance(conformance::carry(
            &Subject { model, index, property, source, budget, view: None },
            link,
            relation,
        ));
        self.warn(&vacuity::in_text(model, index));
        true
    }
}
