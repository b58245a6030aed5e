//! Claims about a program that calls procs with a spec and a body: the specs are tried first.

use std::time::Duration;

use super::Finding;
use crate::certificate::{self, Proof};
use crate::evidence::Verdict;
use crate::isabelle::Theorem;
use crate::model::ClaimKind;
use crate::outline::outline;
use crate::solver::Budget;
use crate::specs::{self, Opened, View};
use crate::{search, slips};

impl Finding<'_> {
    /// Whether the specs prove the claim. If they could stand for some calls but are not enough,
    /// the error is the warning to give once the bodies have proved it.
    pub(super) fn prove_from_specs(&mut self, timeout: Duration) -> Result<bool, String> {
        let Some(opened) = Opened::new(&self.model.stated, self.index) else { return Ok(false) };
        let names: Vec<String> = opened.procs().iter().map(|name| format!("`{name}`")).collect();
        let (names, line) = (names.join(", "), self.report.line);
        self.prove_opened(&opened, &names, &Budget::new(timeout)).map_err(|lack| {
            format!("line {line}: the proof needs the body of {names}, because {lack}")
        })?;
        self.warn(&slips::in_text(self.model, self.index));
        Ok(true)
    }

    fn prove_opened(
        &mut self,
        opened: &Opened,
        names: &str,
        budget: &Budget,
    ) -> Result<(), String> {
        let (caller, mut proofs) = (opened.caller()?, Vec::new());
        for part in 0..caller.model.claims.len() {
            proofs.push(self.prove_part(&caller, part, budget)?);
        }
        let mut theories = specs::proof_theories(&caller, &proofs);
        for body in opened.bodies()? {
            let certificate::Verdict::Proved(proof) =
                search::decide(&body.model, 0, budget).verdict
            else {
                return Err("a body is not proved to meet its spec".into());
            };
            theories.extend(opened.body_theories(&body, &proof));
        }
        let theorem = Theorem::holds(self.index, &self.report.name);
        theories.extend(opened.conclusion(&caller, &theorem));
        let each = proofs.iter().enumerate();
        let outlines = each.map(|(part, proof)| outline(&caller.model, self.source, part, proof));
        self.report.outline = Some(outlines.collect::<Vec<_>>().join("\n"));
        let route = proofs.last().expect("a view has a claim").route();
        self.report.route = Some(format!("{route}, from the spec of {names}"));
        (self.theories, self.needs_instance) = (theories, false);
        self.report.theorem = Some(theorem.name);
        (self.report.verdict, self.report.reason) = (Verdict::Proved, None);
        Ok(())
    }

    /// The proof of one claim about the caller, or what the specs lack for it.
    fn prove_part(&self, view: &View, part: usize, budget: &Budget) -> Result<Proof, String> {
        let evidence = match search::decide(&view.model, part, budget).verdict {
            certificate::Verdict::Proved(proof) => return Ok(*proof),
            certificate::Verdict::Refuted(evidence) => evidence,
            certificate::Verdict::Vacuous(reason) | certificate::Verdict::Unknown(reason) => {
                return Err(format!("the search from the spec gave up: {reason}"));
            }
        };
        let ClaimKind::Property(property) = &view.model.claims[part].kind else {
            unreachable!("a view's claims are about one program")
        };
        let replay = evidence.validate(&view.model, property).map_err(|error| error.to_string())?;
        let story = specs::story(view, self.source, property, &evidence, &replay)?;
        // Only the steps of code that stands for a body are described, and not quoted.
        let of_code = story.steps.iter().filter(|step| step.statement.contains(" step of `"));
        let last = of_code.rev().find(|step| !step.changes.is_empty()).map(|step| {
            format!(" after {} sets {}", step.statement, crate::story::show_bindings(&step.changes))
        });
        Err(format!("the spec alone allows this{}: {}", last.unwrap_or_default(), story.failure))
    }
}
