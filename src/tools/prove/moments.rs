//! `linearizable` in a model with parameters: a proof by fixed moments of effect, or else a
//! refutation in some instance.

use super::unbounded::bindings;
use super::{Finding, Options};
use crate::certificate::solver::Budget;
use crate::evidence::Verdict;
use crate::explain::story::show_bindings;
use crate::export::theories::every::theory;
use crate::export::theories::names;
use crate::export::{Theorem, Theory};
use crate::language::typed::conformance::Linearizable;
use crate::language::typed::{ClaimKind, Property};
use crate::search::config::every::LINEARIZED_INSTANCES;
use crate::search::every::certificate::Certificate;
use crate::search::every::{self, Remarks, outline::outline};
use crate::search::{self, Open, vacuity};
use crate::system::instance;

impl Finding<'_> {
    pub(super) fn search_moments(
        &mut self,
        goal: &Linearizable,
        options: &Options,
    ) -> Result<(), String> {
        let (stated, index, budget) =
            (&self.model.stated, self.index, options.budget(options.timeout));
        let ClaimKind::Property(property) = &stated.claims[index].kind else {
            unreachable!("only a claim about one program has such a goal")
        };
        let observed = Property { program: goal.program, goals: Vec::new(), ..property.clone() };
        let (instances, mut remarks) = (search::sampled(self.model, property), Remarks::default());
        let told = |proof: &Certificate| (theory(proof, index), outline(proof));
        let share = budget.part(2);
        let found = share
            .enforce(|| every::prove(stated, &observed, &instances, &share, &mut remarks, &told));
        self.add_warnings(&remarks.warnings);
        self.warn(&vacuity::in_text(self.model, index));
        match found {
            Ok((theory, outline)) => self.join_other_clauses(theory, outline, &budget),
            Err(reason) => {
                if let Some(holds_for) = self.search_instances(options, &budget)? {
                    self.leave_open(Open { reason, holds_for });
                    self.report.impasse = remarks.impasse;
                    self.show_way_forward(options);
                }
                Ok(())
            }
        }
    }

    /// The claim's other clauses, and that no step faults, are an ordinary claim.
    fn join_other_clauses(
        &mut self,
        moments: Theory,
        outline: String,
        budget: &Budget,
    ) -> Result<(), String> {
        let (name, part) = (self.report.name.clone(), names::plain(&self.report.name));
        let mut renamed = self.model.clone();
        renamed.claims[self.index].name = part.clone();
        let mut plain = Finding::skipped(&renamed, self.source, self.index);
        plain.search_as_stated(&budget.part(1), &|_| false)?;
        self.accounts.append(&mut plain.accounts);
        if plain.report.verdict != Verdict::Proved {
            (self.report.verdict, self.report.reason) = (plain.report.verdict, plain.report.reason);
            self.report.counterexample = plain.report.counterexample;
            return Ok(());
        }
        let proof = format!(
            "using {} {admitted}.stated\n  unfolding Model.{claim}_def parameters.{claim}_def \
             {admitted}_def by blast",
            names::proof(&part),
            claim = names::claim(&name),
            admitted = format!("{}_admitted", moments.name),
        );
        let imports = [names::proof_theory(self.index, &part), moments.name.clone()];
        self.prove_for_all(Theorem::holds(self.index, &name).following(&imports, &proof), outline);
        self.theories.extend(plain.theories.into_iter().chain([moments]));
        self.report.route = Some("quantified invariant, with fixed moments of effect".into());
        Ok(())
    }

    /// The values of the parameters for which the claim is proved. None if some values refute it.
    /// That refutation has no theorem.
    fn search_instances(
        &mut self,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Vec<Vec<i128>>>, String> {
        let mut holds_for = Vec::new();
        for values in search::rising(&self.model.parameters).take(LINEARIZED_INSTANCES) {
            let named = bindings(self.model, &values);
            let own = named.iter().map(|it| (it.variable.clone(), it.value.clone()));
            let defines = Vec::from_iter(options.defines.iter().cloned().chain(own));
            let Ok(model) = instance::load_source(self.source, &defines) else { continue };
            let Some(goal) = model.stated.claims[self.index].conformance() else { continue };
            let mut found = Finding::skipped(&model, self.source, self.index);
            found.search_conformance(
                goal,
                &Options { timeout: budget.remaining() / 2, ..options.clone() },
            )?;
            match (found.report.verdict, found.report.counterexample) {
                (Verdict::Proved, _) => holds_for.push(values),
                (_, Some(mut story)) => {
                    story.failure = format!("for {}, {}", show_bindings(&named), story.failure);
                    story.start.splice(0..0, named);
                    (self.report.verdict, self.report.reason) = (Verdict::Refuted, None);
                    self.report.counterexample = Some(story);
                    return Ok(None);
                }
                _ => {}
            }
        }
        Ok(Some(holds_for))
    }
}
