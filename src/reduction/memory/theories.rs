//! The theories about a view, and the one that carries its claim over to buffers with no bound.

use serde_json::json;

use super::bounded::Shortage;
use super::thinned::changes_nothing;
use super::view::View;
use crate::certificate::Proof;
use crate::export::theories::instance::{conjunction, conjuncts, definitions};
use crate::export::theories::terms::Printer;
use crate::export::theories::{self, names, render, replay, witnesses};
use crate::export::{Theorem, Theory};
use crate::language::statement::{self, facts, memory};
use crate::language::typed::{self, Fairness};
use crate::reduction::placing;
use crate::system::model::{Goal, Property};

impl View<'_> {
    /// What the names of its theories start with.
    pub fn tag(&self) -> String {
        format!("Bounded_{}", self.claim + 1)
    }

    pub(super) fn theories(&self, proof: &Proof) -> Vec<Theory> {
        let (tag, name) = (self.tag(), &self.model.claims[0].name);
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
            .filter(|_| self.question.denied.is_none())
            .map(|clause| witnesses::theory_name(&self.for_runs(), self.claim, clause));
        let (carried, unreachable) = self.conclusions(&printer);
        let is_thinned = self.question.shortage == Shortage::Thins;
        let arrays = stated.variables.iter().filter(|variable| facts::has_accessor(variable));
        let accessors = arrays.map(|variable| names::accessor(&variable.name) + "_def");
        let data = json!({
            "kind": if is_thinned { "thinned" } else { "bounded" },
            "library": if is_thinned { "Thinned_Claims" } else { "Bounded_Buffers" },
            "in_memory": is_thinned.then(|| typed.by_thread(machine, |it| typed.argument(&changes_nothing(it)))),
            "accessors": replay::wrapped(accessors, 2),
            "view": view,
            "proof": placing::name(&tag, &names::proof_theory(0, name)),
            "proved": names::proof(name),
            "theorem": theorem,
            "threads": typed.argument(&machine.threads),
            "slots": self.question.slots,
            "model": if machine.is_pso { "pso" } else { "tso" },
            "commit": memory::commit_name(program),
            "fields": memory::fields(stated),
            "initial": conjunction(&printer, &self.model.initial()),
            "on_machine": typed.on_machine(program, machine),
            "restated": definitions(&printer, 0),
            "fitting": conjunction(&printer, &self.invariant),
            "program": names::program(&program.name),
            "pre": names::pre(name),
            "rely": names::rely(name),
            "claim": names::claim(name),
            "has_rely": self.whole.rely.is_some(),
            "partial_tests": stated.partial_tests,
            "fairness": if self.whole.fairness == Fairness::Weak { "Weak" } else { "Strong" },
            "witnesses": Vec::from_iter(reachable),
            "carried": carried,
            "unreachable": unreachable,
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
        match self.question.denied {
            Some(_) => Theorem::fails(self.claim, name),
            None => Theorem::holds(self.claim, name),
        }
    }

    /// The conjuncts of a claim over the view's cells, each about the program of `Model.thy`.
    fn as_stated(&self, printer: &Printer, property: &Property) -> Vec<String> {
        let (claim, program) = (&self.model.claims[0].name, &self.model.programs[0].name);
        let [rely, pre, program] = [names::rely(claim), names::pre(claim), names::program(program)];
        let qualified = |part: String| {
            let part = part.replacen(&format!("code {rely} "), &format!("code Model.{rely} "), 1);
            let part = part.replacen(&format!(" {pre}"), &format!(" Model.{pre}"), 1);
            part.replacen(&format!(" {program}"), &format!(" Model.{program}"), 1)
        };
        conjuncts(printer, claim, property).into_iter().map(qualified).collect()
    }

    /// The conjuncts that are carried over, and the one of the stated claim that they deny, if any.
    fn conclusions(&self, printer: &Printer) -> (Vec<String>, Option<String>) {
        let mut parts = self.as_stated(printer, &self.whole);
        let first_clause = parts.len() - self.whole.clauses.len();
        if let Some((clause, denial)) =
            self.question.denied.and_then(|it| Some((it, self.whole.denial(it)?)))
        {
            let denial = self.as_stated(printer, &denial).split_off(first_clause);
            return (denial, Some(parts.swap_remove(first_clause + clause)));
        }
        parts.retain(|part| !part.starts_with("can_reach "));
        (parts, None)
    }
}
