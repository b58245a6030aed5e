//! The claims that release 0.1.0 stated wrongly, so that `verify` can name them in its sessions.

use super::{ClaimKind, Goal, Model, Stmt};
use crate::language::syntax::Span;

/// A part of the model that has another translation than it had then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Correction {
    /// The program with this index, which is the case of a spec.
    Program(usize),
    /// The code or the formula at this place.
    Code(Span),
}

fn has_within(whole: Span, part: Span) -> bool {
    whole.start <= part.start && part.end <= whole.end
}

impl Model {
    /// Whether the claim with this index means something else than it did in 0.1.0.
    pub fn is_corrected(&self, index: usize) -> bool {
        let claim = &self.claims[index];
        let programs = match (&claim.kind, self.specs.cases.get(&index)) {
            (_, Some(cases)) => cases.iter().map(|case| case.property.program).collect(),
            (ClaimKind::Property(property), _) => vec![property.program],
            (ClaimKind::Refinement(claim), _) => vec![claim.left, claim.right],
        };
        let concerns = |correction: &Correction| match *correction {
            Correction::Program(program) => programs.contains(&program),
            Correction::Code(span) => {
                let code = programs.iter().map(|at| &self.programs[*at]).chain(&self.blocks);
                let mut bodies = code.map(|named| &named.body);
                has_within(claim.span, span) || bodies.any(|body| self.runs(body, span))
            }
        };
        let names_local = |goal: &Goal| matches!(goal, Goal::Guarantee(_, kept) if !kept.is_true());
        self.corrections.iter().any(concerns)
            || match &claim.kind {
                ClaimKind::Property(property) => {
                    property.goals.iter().any(|clause| names_local(&clause.content))
                        || !self.conditions(property).all.is_empty()
                }
                ClaimKind::Refinement(_) => false,
            }
    }

    /// Whether the text at `span` belongs to the code or to a proc that it calls.
    fn runs(&self, code: &Stmt, span: Span) -> bool {
        let procs = self.called(code).into_iter().map(|id| &self.procs[id.0].body);
        let mut pending = Vec::from_iter(procs.chain([code]));
        while let Some(statement) = pending.pop() {
            if has_within(statement.span, span) {
                return true;
            }
            pending.extend(statement.parts());
        }
        false
    }
}
