//! The two reductions of specs.

use super::story::story;
use super::summaries::Opened;
use super::theories::{conclusion, proof_theories, refutation_theories};
use super::view::View;
use crate::certificate::Proof;
use crate::explain::outline::outline;
use crate::explain::story::show_bindings;
use crate::export::Theorem;
use crate::language::syntax::Source;
use crate::reduction::{Derived, Failure, Linked, Reduction, Refutation};

fn outlines(view: &View, proofs: &[Proof], source: &Source) -> String {
    let each = proofs.iter().enumerate().map(|(part, it)| outline(&view.model, source, part, it));
    Vec::from_iter(each).join("\n")
}

fn route(proofs: &[Proof]) -> &'static str {
    proofs.last().expect("a view has a claim").route()
}

/// A proc's spec, or a claim about a program that calls procs without a body: one view for each
/// case. There must be a case.
pub struct Cases<'a>(pub Vec<View<'a>>);

impl Cases<'_> {
    /// The index and the name of the stated claim.
    fn claim(&self) -> (usize, &str) {
        let View { stated, claim, .. } = &self.0[0];
        (*claim, &stated.claims[*claim].name)
    }
}

impl Reduction for Cases<'_> {
    fn derived(&self) -> Vec<Derived<'_>> {
        let prefix = |view: &View| match &view.arguments[..] {
            [] => String::new(),
            arguments => format!("for {}, ", arguments.join(", ")),
        };
        self.0.iter().map(|view| Derived { model: &view.model, prefix: prefix(view) }).collect()
    }

    fn link(&self, proofs: &[Vec<Proof>], source: &Source) -> Linked {
        let ((index, name), views) = (self.claim(), &self.0);
        let (mut theories, mut lines) = (Vec::new(), Vec::new());
        for (view, proofs) in views.iter().zip(proofs) {
            theories.extend(proof_theories(view, proofs));
            if !view.arguments.is_empty() {
                lines.push(format!("// for {}", view.arguments.join(", ")));
            }
            lines.push(outlines(view, proofs, source));
        }
        theories.push(conclusion(&Theorem::holds(index, name), name, views));
        let route = match views.iter().any(View::has_stand_ins) {
            true => format!("{}, for all code that meets the specs", route(&proofs[0])),
            false => route(&proofs[0]).into(),
        };
        Linked { theories, route, outline: lines.join("\n") }
    }

    fn map_back(&self, found: &Failure, source: &Source) -> Result<Refutation, String> {
        let ((index, name), view) = (self.claim(), &self.0[found.derived]);
        let story = story(view, source, found.property, found.counterexample, found.replay)?;
        let mut theories = refutation_theories(view, found.counterexample, found.replay);
        if !theories.is_empty() {
            theories.push(conclusion(
                &Theorem::fails(index, name),
                name,
                std::slice::from_ref(view),
            ));
        }
        Ok(Refutation { story, theories })
    }
}

/// A caller of procs that have a spec and a body: its view with holes, and one of each body. It
/// refutes nothing, as the bodies may do better than their specs.
pub struct Summaries<'a> {
    opened: &'a Opened,
    caller: View<'a>,
    bodies: Vec<View<'a>>,
}

impl<'a> Summaries<'a> {
    pub fn new(opened: &'a Opened) -> Result<Summaries<'a>, String> {
        Ok(Summaries { opened, caller: opened.caller()?, bodies: opened.bodies()? })
    }
}

impl Reduction for Summaries<'_> {
    fn derived(&self) -> Vec<Derived<'_>> {
        let views = std::iter::once(&self.caller).chain(&self.bodies);
        views.map(|view| Derived { model: &view.model, prefix: String::new() }).collect()
    }

    fn link(&self, proofs: &[Vec<Proof>], source: &Source) -> Linked {
        let (caller, of_caller) = (&self.caller, &proofs[0]);
        let mut theories = proof_theories(caller, of_caller);
        for (body, proofs) in self.bodies.iter().zip(&proofs[1..]) {
            theories.extend(self.opened.body_theories(body, &proofs[0]));
        }
        let theorem = Theorem::holds(caller.claim, &caller.stated.claims[caller.claim].name);
        theories.extend(self.opened.conclusion(caller, &theorem));
        let route = format!("{}, from the spec of {}", route(of_caller), self.opened.procs());
        Linked { theories, route, outline: outlines(caller, of_caller, source) }
    }

    fn map_back(&self, found: &Failure, source: &Source) -> Result<Refutation, String> {
        if found.derived > 0 {
            return Err("a body is not proved to meet its spec".into());
        }
        let story =
            story(&self.caller, source, found.property, found.counterexample, found.replay)?;
        // Only the steps of code that stands for a body are described, and not quoted.
        let of_code = story.steps.iter().filter(|step| step.statement.contains(" step of `"));
        let last = of_code.rev().find(|step| !step.changes.is_empty());
        let last =
            last.map(|it| format!(" after {} sets {}", it.statement, show_bindings(&it.changes)));
        Err(format!("the spec alone allows this{}: {}", last.unwrap_or_default(), story.failure))
    }
}
