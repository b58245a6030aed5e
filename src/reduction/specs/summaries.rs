//! Proving a caller from the specs of procs that have a body.
//!
//! The claim is first proved for all code that meets those specs, as if the bodies were missing.
//! Each body is shown to be such code, once for each list of constant arguments. The theorem about
//! the real program is the instance of the first at the bodies.

use serde_json::{Value, json};

use super::link::numbered;
use super::view::{View, bare_view};
use crate::certificate::Proof;
use crate::export::theories::replay::wrapped;
use crate::export::theories::{self, names, render};
use crate::export::{Theorem, Theory};
use crate::language::statement::specs::{fairness_of_code, function_type, of_hole, opened_theory};
use crate::language::statement::{Printer, facts};
use crate::language::typed::{
    Call, Claim, ClaimKind, Clause, Expr, Fairness, Goal, Guard, Model, Named, ProcId, Property,
    Role, Stmt, StmtKind, all_of,
};

/// A model in which the program of one claim has holes where it calls procs with specs.
pub struct Opened {
    model: Model,
    claim: usize,
    property: Property,
}

impl Opened {
    /// None if the claim's program has no call that a spec can stand for.
    pub fn new(stated: &Model, claim: usize) -> Option<Opened> {
        let ClaimKind::Property(property) = &stated.claims[claim].kind else { return None };
        // A transfer builds on the proof about the real program.
        let is_source = |other: &Claim| match &other.kind {
            ClaimKind::Property(other) => other.transfer.is_some_and(|(source, _)| source == claim),
            ClaimKind::Refinement(_) => false,
        };
        let summaries = &stated.specs.summaries;
        if summaries.is_empty()
            || property.transfer.is_some()
            || stated.claims.iter().any(is_source)
        {
            return None;
        }
        let program = &stated.programs[property.program].body;
        let calls = stated.calls(program, &|id| summaries.contains_key(&id)).ok()?;
        if calls.is_empty() {
            return None;
        }
        let mut model = stated.clone();
        model.specs.holes.extend(summaries.iter().map(|(id, (hole, _))| (*id, hole.clone())));
        model.specs.calls[property.program] = calls;
        Some(Opened { model, claim, property: property.clone() })
    }

    fn calls(&self) -> &[Call] {
        &self.model.specs.calls[self.property.program]
    }

    /// The procs whose specs stand for them, as a message lists them.
    pub fn procs(&self) -> String {
        let quoted = |call: &Call| format!("`{}`", self.model.procs[call.proc.0].name);
        let mut all = Vec::from_iter(self.calls().iter().map(quoted));
        all.sort_unstable();
        all.dedup();
        all.join(", ")
    }

    /// The view of the caller.
    pub fn caller(&self) -> Result<View<'_>, String> {
        let view = super::views(&self.model, self.claim)?.remove(0);
        Ok(View { real: view.theory("Opened"), ..view })
    }

    /// The call of the body that a call from a hole stands for.
    fn body(&self, call: &Call) -> Call {
        let (hole, proc) = &self.model.specs.summaries[&call.proc];
        Call { proc: *proc, arguments: call.arguments[hole.threads..].to_vec() }
    }

    /// Names the theories about a body. Claims that need the same of it get the same name.
    fn tag(&self, call: &Call) -> String {
        let body = self.body(call);
        let fairness = fairness_of_code(&self.property);
        let identity = format!("{fairness} {:?}", Printer::new(&self.model).of_call(&body, "proc"));
        format!("Body_{}", &crate::digest::sha256(identity.as_bytes())[..12])
    }

    /// A view for each body and list of arguments. Its claim is the spec, among threads that have
    /// locals of their own.
    pub fn bodies(&self) -> Result<Vec<View<'_>>, String> {
        let mut views: Vec<View> = Vec::new();
        for call in self.calls() {
            if views.iter().all(|view| view.tag != self.tag(call)) {
                views.push(self.body_view(call)?);
            }
        }
        Ok(views)
    }

    fn body_view(&self, call: &Call) -> Result<View<'_>, String> {
        let (model, spec) = (&self.model, &self.model.specs.holes[&call.proc].spec);
        let (name, span) = (&model.procs[call.proc.0].name, spec.span);
        let guard = |formula: Expr| Guard::total(model.at_call(call, &formula));
        fn clause<T>(content: T, span: crate::language::syntax::Span) -> Clause<T> {
            Clause { binders: Vec::new(), content, span }
        }
        let unchanged = facts::unchanged(model, |role| role == Role::Shared);
        let or_unchanged = |clauses| Expr::any([unchanged.clone(), all_of(clauses)]);
        let rely = if spec.rely.is_empty() { unchanged.clone() } else { or_unchanged(&spec.rely) };
        let locals = facts::unchanged(model, |role| role != Role::Shared);
        let goals = [
            Goal::Invariant(guard(Expr::all(facts::in_range(model)))),
            Goal::Guarantee(
                guard(Expr::all([locals, or_unchanged(&spec.guarantee)])),
                Expr::bool(true),
            ),
            Goal::Post(guard(all_of(&spec.post))),
        ];
        let goals = goals.into_iter().chain(spec.terminates.map(|_| Goal::Terminates));
        let is_weak = fairness_of_code(&self.property) == "Weak";
        let property = Property {
            program: 0,
            pre: vec![clause(guard(all_of(&spec.pre)), span)],
            rely: vec![clause(guard(rely), span)],
            fairness: if is_weak { Fairness::Weak } else { Fairness::Strong },
            goals: goals.map(|goal| clause(goal, span)).collect(),
            hints: Vec::new(),
            transfer: None,
            conformance: None,
        };
        let Call { proc, arguments } = self.body(call);
        let body = Stmt::new(StmtKind::Call(proc, arguments), span);
        let program =
            Named { name: format!("{name}'body"), body, span, warnings: Vec::new(), memory: None };
        let view = bare_view(model, self.claim, self.tag(call), program, property)?;
        if matches!(*view.model.programs[0].body.kind, crate::system::model::StmtKind::Skip) {
            return Err(format!("the body of `{name}` has no step"));
        }
        Ok(view)
    }

    /// The theories about a body, from the proof of its view's claim.
    pub fn body_theories(&self, view: &View, proof: &Proof) -> Vec<Theory> {
        let mut all = view.placed(theories::proof_theories(&view.model, &[(0, proof)]));
        let tests = self.model.partial_tests.then_some("tests");
        let goals =
            ["ranges", "guarantee", "post", "ends"].into_iter().take(view.property.goals.len());
        let parts = std::iter::once("no_fault").chain(tests).chain(goals).map(String::from);
        let name = view.theory("Link");
        let data = json!({
            "theory": name,
            "view": view.theory("Model"),
            "instance": view.theory("Instance"),
            "proof_theory": view.theory(&names::proof_theory(0, &view.name)),
            "proof": names::proof(&view.name),
            "claim": names::claim(&view.name),
            "pre": names::pre(&view.name),
            "rely": names::rely(&view.name),
            "program": names::program(&view.name),
            "parts": numbered(parts),
        });
        all.push(Theory {
            text: render(include_str!("../../../templates/specs/Body.thy.hbs"), &data),
            name,
        });
        all
    }

    /// The statement of the claim with holes, and the theory that fills them with the bodies.
    pub fn conclusion(&self, caller: &View, theorem: &Theorem) -> [Theory; 2] {
        let (model, printer, opened) = (&self.model, Printer::new(&self.model), &caller.real);
        let (program, procs) = (&model.programs[self.property.program], names::procs(model));
        let call = |call: &Call| -> Value {
            let hole = &model.specs.holes[&call.proc];
            json!({
                "link": format!("{}_Link", self.tag(call)),
                "spec": printer.of_call(call, "spec"),
                "spec_name": of_hole(model, call.proc, "spec"),
                "body": printer.of_call(&self.body(call), "proc"),
                "ends": hole.spec.terminates.is_some(),
            })
        };
        let code = |id: &ProcId| {
            let (hole, body) = &model.specs.summaries[id];
            let function = "\\<lambda>_. ".repeat(hole.threads) + &procs[body.0];
            format!("({function}) :: {}", function_type(model, *id, "state com"))
        };
        let holes = model.holes_in(&program.body);
        let is_open =
            |id: &ProcId| holes.contains(id) || !model.holes_in(&model.procs[id.0].body).is_empty();
        let open =
            model.called(&program.body).into_iter().filter(is_open).map(|id| procs[id.0].clone());
        let own =
            [names::pre(&caller.name), names::rely(&caller.name), names::program(&program.name)];
        let both = |name: String| [format!("Model.{name}_def"), format!("{opened}.{name}_def")];
        let mut links: Vec<String> = self.calls().iter().map(|it| self.tag(it) + "_Link").collect();
        links.sort();
        links.dedup();
        let data = json!({
            "theorem": theorem,
            "caller": caller.theory("Link"),
            "links": links,
            "opened": opened,
            "claim": names::claim(&caller.name),
            "fairness": fairness_of_code(&self.property),
            "partial_tests": model.partial_tests,
            "calls": self.calls().iter().map(call).collect::<Vec<_>>(),
            "codes": holes.iter().map(code).collect::<Vec<_>>(),
            "definitions": wrapped(own.into_iter().chain(open).flat_map(both), 4),
        });
        let text = render(include_str!("../../../templates/specs/Filled.thy.hbs"), &data);
        [
            Theory { name: opened.clone(), text: opened_theory(model, opened, self.claim) },
            Theory { name: theorem.theory.clone(), text },
        ]
    }
}
