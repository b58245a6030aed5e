//! The theories about a view, and the theory that draws the conclusion from all views of a claim.
//!
//! A view has a theory like `Model.thy`, which defines some of that theory's names anew. Its proofs
//! are written as for any model. Their theories then get names of their own.

use serde_json::json;

use super::link::link_theory;
use super::view::View;
use crate::certificate::{Counterexample, Proof};
use crate::export::theories::{self, names, render};
use crate::export::{Theorem, Theory, refutation_theory};
use crate::language::statement::view_theory;
use crate::reduction::placing;
use crate::system::semantics::Replay;

impl View<'_> {
    /// The name that one of the view's theories has in the session.
    pub(super) fn theory(&self, name: &str) -> String {
        placing::name(&self.tag, name)
    }

    /// The view's statement and instance, and then `proofs`, each under its name in the session.
    pub(super) fn placed(&self, proofs: Vec<Theory>) -> Vec<Theory> {
        let mut all = placing::placed(&self.tag, &self.model, proofs);
        let name = self.theory("Model");
        let holes = self.stated.specs.holes.keys().copied().collect();
        all.push(Theory {
            text: view_theory(&self.model.stated, [&name, &self.real], &holes),
            name,
        });
        all
    }

    /// Carries a fact about the view over to the case: without stand-ins, both say the same.
    fn restatement(&self, proof: &str, fact: &str, holds: bool) -> Theory {
        let program = &self.stated.programs[self.property.program].name;
        let shared = [names::claim(&self.name), names::pre(&self.name), names::rely(&self.name)];
        let shared = shared.into_iter().chain([names::program(program), "unchanged".into()]);
        let (view, name) = (self.theory("Model"), self.theory("Link"));
        let mut definitions: Vec<String> =
            shared.flat_map(|it| [format!("Model.{it}_def"), format!("{view}.{it}_def")]).collect();
        definitions.push(format!("Model.{}_def", names::suffixed(&self.name, "start")));
        definitions.push(format!("{view}.initial_def"));
        let sign = if holds { "" } else { "\\<not> " };
        let data = json!({
            "theory": name,
            "proof": self.theory(proof),
            "fact": fact,
            "statement": format!("{sign}Model.{}", names::claim(&self.name)),
            "definitions": theories::replay::wrapped(definitions, 4),
        });
        Theory { text: render(include_str!("../../../templates/specs/Case.thy.hbs"), &data), name }
    }
}

/// The theories that prove a case, from a proof for each claim of its view.
pub fn proof_theories(view: &View, proofs: &[Proof]) -> Vec<Theory> {
    let proofs: Vec<(usize, &Proof)> = proofs.iter().enumerate().collect();
    let mut all = view.placed(theories::proof_theories(&view.model, &proofs));
    all.push(match view.formulas() {
        Some(formulas) => link_theory(view, &formulas),
        None => {
            view.restatement(&names::proof_theory(0, &view.name), &names::proof(&view.name), true)
        }
    });
    all
}

/// The theories that refute a case. There are none for a view with stand-ins, as its counterexample
/// names no code.
pub fn refutation_theories(view: &View, evidence: &Counterexample, replay: &Replay) -> Vec<Theory> {
    let refutation = refutation_theory(&view.model, 0, evidence, replay);
    let Some(refutation) = refutation.filter(|_| !view.has_stand_ins()) else { return Vec::new() };
    let link = view.restatement(&refutation.name, &Theorem::fails(0, &view.name).fact, false);
    let mut all = view.placed(vec![refutation]);
    all.push(link);
    all
}

/// The theory with the theorem about a claim, from those about these views.
pub fn conclusion(theorem: &Theorem, claim: &str, views: &[View]) -> Theory {
    let links: Vec<String> = views.iter().map(|view| view.theory("Link")).collect();
    let data = json!({
        "theorem": theorem,
        "links": links,
        "has_cases": views.iter().any(|view| view.name != claim),
        "claim": names::claim(claim),
    });
    let text = render(include_str!("../../../templates/specs/Conclusion.thy.hbs"), &data);
    Theory { name: theorem.theory.clone(), text }
}
