//! Shows the way forward where a search has given up.

use super::{Finding, Options};
use crate::certificate::{Impasse, Setting};
use crate::evidence::Verdict;
use crate::explain::outline::impasse;
use crate::language::logic::Expr;
use crate::language::syntax::Span;
use crate::language::typed;
use crate::search::impasse::breaking_step;
use crate::system::model::ClaimKind;

/// What the search of an instance leaves behind if it finds no invariant.
pub struct Leftovers {
    pub lemmas: Vec<Expr>,
    pub false_hints: Vec<Span>,
}

impl Finding<'_> {
    /// Makes the report of an unknown claim say how far its search has come.
    pub(super) fn show_way_forward(&mut self, options: &Options) {
        let of_instance = self.leftovers.take().and_then(|it| self.impasse_of(&it, options));
        let found = of_instance.or(self.report.impasse.take());
        let found = found.filter(|_| self.report.verdict == Verdict::Unknown);
        let sorted = |impasse: Impasse| {
            let (hints, other_clauses) = self.split_by_use(impasse.hints, options);
            Impasse { hints, other_clauses, ..impasse }
        };
        self.report.impasse =
            found.filter(|it| !it.hints.is_empty() || it.step.is_some()).map(sorted);
    }

    fn impasse_of(&self, leftovers: &Leftovers, options: &Options) -> Option<Impasse> {
        let ClaimKind::Property(property) = &self.model.claims[self.index].kind else {
            return None;
        };
        let (Leftovers { lemmas, false_hints }, budget) =
            (leftovers, options.budget(options.timeout / 12));
        let search = || {
            let setting = Setting::new(self.model, property)?;
            let step = breaking_step(&setting, lemmas, false_hints, &budget)?;
            Ok(impasse(&setting, self.source, lemmas, step))
        };
        budget.enforce(search).ok()
    }

    /// The formulas that the claim would take as hints, and the others.
    fn split_by_use(&self, formulas: Vec<String>, options: &Options) -> (Vec<String>, Vec<String>) {
        let (text, claim) = (&self.source.text, self.model.claims[self.index].span);
        let brace = text[..claim.end].rfind('}').unwrap_or(claim.end);
        let hints = String::from_iter(formulas.iter().map(|it| format!("\nhint {it};")));
        // An error under a quantifier is dormant until that is expanded.
        let is_taken = |hints: &str| {
            let model =
                typed::check(&[&text[..brace], hints, &text[brace..]].concat(), &options.defines);
            model.is_ok_and(|it| it.dormant_errors.len() == self.model.stated.dormant_errors.len())
        };
        match is_taken(&hints) {
            true => (formulas, Vec::new()),
            false => formulas.into_iter().partition(|it| is_taken(&format!("\nhint {it};"))),
        }
    }
}
