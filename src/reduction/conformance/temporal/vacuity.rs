//! Formulas that hold for an idle reason.

use super::automaton::Automaton;
use super::parts::Parts;
use super::product::Product;
use crate::certificate::{Verdict, Warning};
use crate::language::logic::Expr;
use crate::reduction::conformance::Subject;
use crate::search;
use crate::system::model::Span;
use crate::system::model::formula::{Formula, Operator, Shape};

/// So many implications are looked at.
const MAX_PREMISES: usize = 8;

/// A warning for each implication whose conclusion could as well be false, for each index.
pub fn warnings(subject: &Subject, formula: &Formula, automaton: &Automaton) -> Vec<Warning> {
    let is_never_refuted = |colour| automaton.lacking(colour).is_empty();
    if (0..automaton.colours.len()).any(is_never_refuted) {
        let message = "this formula holds of every program".into();
        return vec![Warning { message, span: formula.span }];
    }
    let (mut found, mut warnings) = (Vec::new(), Vec::<Warning>::new());
    implications(formula, true, &mut found);
    let mut idle: Vec<Span> = Vec::new();
    for (span, premise) in found.into_iter().take(MAX_PREMISES) {
        let is_within = |outer: &Span| outer.start <= span.start && span.end <= outer.end;
        if !idle.iter().any(is_within) && holds(subject, &without_conclusion(formula, span)) {
            let text = subject.source.quote(premise);
            let message = format!(
                "no fair computation meets the premise `{text}` where it matters, so its conclusion is not tested"
            );
            warnings.push(Warning { message, span: premise });
            idle.push(span);
        }
    }
    warnings
}

/// The place of each implication that the formula needs to be true, with that of its premise.
fn implications(formula: &Formula, is_positive: bool, found: &mut Vec<(Span, Span)>) {
    let Shape::Applied(operator, operands) = &formula.shape else { return };
    // One that stands for `==` or `?:` has the place of its conjunction.
    let is_written = |it: &Formula| {
        *operator != Operator::Both
            || it.span != formula.span
            || !matches!(it.shape, Shape::Applied(Operator::Implying, _))
    };
    if *operator == Operator::Implying && is_positive && found.iter().all(|it| it.0 != formula.span)
    {
        found.push((formula.span, operands[0].span));
    }
    for (at, operand) in operands.iter().enumerate().filter(|it| is_written(it.1)) {
        let negates = *operator == Operator::Negated || *operator == Operator::Implying && at == 0;
        implications(operand, is_positive != negates, found);
    }
}

fn without_conclusion(formula: &Formula, span: Span) -> Formula {
    let mut formula = formula.clone();
    if let Shape::Applied(operator, operands) = &mut formula.shape {
        match *operator == Operator::Implying && formula.span == span {
            true => operands[1].shape = Shape::Condition(Expr::bool(false)),
            false => operands.iter_mut().for_each(|it| *it = without_conclusion(it, span)),
        }
    }
    formula
}

fn holds(subject: &Subject, formula: &Formula) -> bool {
    let mut parts = Parts::default();
    let root = parts.of(formula);
    let atoms = Vec::from_iter(parts.atoms.iter().cloned());
    let product = Automaton::new(&parts, root)
        .and_then(|it| Product::new(subject.model, subject.property, &it, &atoms));
    product.is_ok_and(|it| {
        matches!(search::decide(&it.model, 0, subject.budget).verdict, Verdict::Proved(_))
    })
}
