//! The theories about a view, and the one that carries its claim over to buffers with no bound.

use serde_json::json;

use super::view::{Question, View};
use crate::certificate::Proof;
use crate::export::theories::instance::{conjunction, conjuncts, definitions};
use crate::export::theories::terms::Printer;
use crate::export::theories::{self, names, render, witnesses};
use crate::export::{Theorem, Theory};
use crate::language::statement::{self, memory};
use crate::language::typed::{self, Fairness};
use crate::reduction::placing;
use crate::system::model::{Goal, Property};

impl View<'_> {
    pub(super) fn theories(&self, proof: &Proof) -> Vec<Theory> {
        let tag = format!("Bounded_{}", self.claim + 1);
        let proofs = theories::proof_theories(&self.model, &[(0, proof)]);
        let mut all = placing::placed(&tag, &self.model, proofs);

        let stated = &self.stated.stated;
        let claim = &stated.claims[self.claim];
        let typed::ClaimKind::Property(property) = &claim.kind else {
            unreachable!("it has a machine")
        };
        let program = &stated.programs[property.program];
        let machine = program.machine().expect("the claim has a machine");
        let (typed, printer) = (statement::Printer::new(stated), Printer::new(&self.model));
        let (view, theorem) = (placing::name(&tag, "Model"), self.theorem());
        let reachable = (0..self.whole.clauses.len())
            .filter(|at| matches!(self.whole.clauses[*at].goal, Goal::Reachable(_)))
            .filter(|_| self.question == Question::Holds)
            .map(|clause| witnesses::theory_name(self.stated, self.claim, clause));
        let data = json!({
            "view": view,
            "proof": placing::name(&tag, &names::proof_theory(0, &claim.name)),
            "proved": names::proof(&claim.name),
            "theorem": theorem,
            "threads": typed.argument(&machine.threads),
            "slots": self.buffering().slots,
            "model": if machine.is_pso { "pso" } else { "tso" },
            "commit": memory::commit_name(program),
            "fields": memory::fields(stated),
            "initial": conjunction(&printer, &self.model.initial()),
            "on_machine": typed.on_machine(program, machine),
            "restated": definitions(&printer, 0),
            "fitting": conjunction(&printer, &self.fitting()),
            "program": names::program(&program.name),
            "pre": names::pre(&claim.name),
            "rely": names::rely(&claim.name),
            "claim": names::claim(&claim.name),
            "has_rely": self.whole.rely.is_some(),
            "partial_tests": stated.partial_tests,
            "fairness": if self.whole.fairness == Fairness::Weak { "Weak" } else { "Strong" },
            "witnesses": Vec::from_iter(reachable),
            "unreachable": self.denied(&printer, &self.whole),
        });
        let bounded = render(include_str!("../../../templates/memory/Bounded.thy.hbs"), &data);
        let link = render(include_str!("../../../templates/memory/Link.thy.hbs"), &data);
        all.extend([
            Theory { name: view, text: bounded },
            Theory { name: theorem.theory, text: link },
        ]);
        all
    }

    fn theorem(&self) -> Theorem {
        let name = &self.model.claims[0].name;
        match self.question {
            Question::Unreachable(_) => Theorem::fails(self.claim, name),
            _ => Theorem::holds(self.claim, name),
        }
    }

    /// The conjunct of the stated claim that the view denies, if there is one.
    fn denied(&self, printer: &Printer, whole: &Property) -> Option<String> {
        let Question::Unreachable(clause) = self.question else { return None };
        let name = &self.model.claims[0].name;
        let parts = conjuncts(printer, name, whole);
        let subject =
            [names::rely(name), names::pre(name), names::program(&self.model.programs[0].name)];
        let stated = subject.clone().map(|name| format!("Model.{name}")).join(" ");
        Some(parts[parts.len() - whole.clauses.len() + clause].replacen(
            &subject.join(" "),
            &stated,
            1,
        ))
    }
}
