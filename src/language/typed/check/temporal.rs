//! `temporal`: its formula, of which each conjunct becomes one of the other goals if it can.

use super::expressions::Env;
use super::{Checker, Result, advise, fail};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ExprKind, Name, Quantifier};
use crate::language::typed::conformance::Conformance;
use crate::language::typed::temporal::{Formula, Operator, Shape};
use crate::language::typed::{Binder, Clause, Expr, Goal, Guard, Property};

/// `==` and `?:` repeat their operands, so a short text can stand for a large formula.
const MAX_SIZE: usize = 2_000;

fn is_temporal(expr: &tree::Expr<'_>) -> bool {
    matches!(expr.kind, ExprKind::Temporal(..)) || expr.operands().into_iter().any(is_temporal)
}

fn admit_size(size: usize, span: Span) -> Result<()> {
    match size > MAX_SIZE {
        true => fail(span, format!("this formula exceeds the limit of {MAX_SIZE} operators")),
        false => Ok(()),
    }
}

/// The error for a temporal operator in any other place.
pub fn misplaced<T>(keyword: Name<'_>) -> Result<T> {
    let message = format!(
        "`{}` can stand only in a `temporal` clause, under Boolean operators",
        keyword.text
    );
    advise(keyword.span, message, "it binds as `!` does, so write `temporal always (x > 0);`")
}

impl<'a> Checker<'a> {
    pub fn temporal(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Formula> {
        let span = expr.span;
        let applied = |operator, operands| Formula::applied(operator, operands, span);
        let formula = match &expr.kind {
            ExprKind::Temporal(keyword, operands) => {
                let operator = match keyword.text {
                    "always" => Operator::Always,
                    "eventually" => Operator::Eventually,
                    "until" => Operator::Until,
                    _ => Operator::Unless,
                };
                applied(operator, self.each_temporal(operands, env)?)
            }
            _ if !is_temporal(expr) => self.condition_on_states(expr, env)?,
            ExprKind::Not(only) => applied(Operator::Negated, vec![self.temporal(only, env)?]),
            ExprKind::Chain(_, links) if ["&&", "||", "==>"].contains(&links[0].0.text) => {
                let operator = match links[0].0.text {
                    "&&" => Operator::Both,
                    "||" => Operator::Either,
                    _ => Operator::Implying,
                };
                admit_size(links.len(), span)?;
                let operands = self.each_temporal(expr.operands(), env)?;
                let joined = |right: Formula, left: Formula| {
                    let span = left.span.to(right.span);
                    Formula::applied(operator, vec![left, right], span)
                };
                Formula {
                    span,
                    ..operands.into_iter().rev().reduce(joined).expect("there are two")
                }
            }
            ExprKind::Chain(first, links) if ["==", "!="].contains(&links[0].0.text) => {
                let left = match (self.temporal(first, env), &first.kind) {
                    // The mistake in `always x == 1` is where the operator ends, and not in `x`.
                    (Err(_), ExprKind::Temporal(keyword, only)) if !is_temporal(&only[0]) => {
                        return misplaced(*keyword);
                    }
                    (left, _) => left?,
                };
                let right = self.temporal(&links[0].1, env)?;
                let other = applied(Operator::Negated, vec![right.clone()]);
                match links[0].0.text {
                    "==" => branching(left, right, other, span),
                    _ => branching(left, other, right, span),
                }
            }
            ExprKind::Conditional(parts) => {
                let [test, then, otherwise] = parts.each_ref().map(|it| self.temporal(it, env));
                branching(test?, then?, otherwise?, span)
            }
            ExprKind::Quantified(
                kind @ (Quantifier::Forall | Quantifier::Exists),
                binder,
                body,
            ) => {
                let (binder, scope, _) = self.fixed_binder(binder, env)?;
                let body = self.temporal(body, &env.seeing(scope))?;
                let operator =
                    if *kind == Quantifier::Forall { Operator::AllOf } else { Operator::AnyOf };
                Formula { shape: Shape::Quantified(operator, binder, body.into()), span }
            }
            _ => self.condition_on_states(expr, env)?,
        };
        admit_size(formula.size(), span)?;
        Ok(formula)
    }

    fn each_temporal(
        &mut self,
        all: impl IntoIterator<Item = &'a tree::Expr<'a>>,
        env: &Env<'a>,
    ) -> Result<Vec<Formula>> {
        all.into_iter().map(|it| self.temporal(it, env)).collect()
    }

    fn condition_on_states(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Formula> {
        Ok(Formula { shape: Shape::Condition(self.test(expr, env)?), span: expr.span })
    }

    /// Checks that a claim whose formula is left over has nothing that cannot go with that.
    pub fn admit_formula(&self, property: &Property) -> Result<()> {
        let Some(Conformance::Temporal(Formula { span, .. })) = property.conformance else {
            return Ok(());
        };
        if property.transfer.is_some() {
            return fail(span, "a claim with `transfer` cannot have a formula of this shape");
        }
        match self.model.missing_body(property.program) {
            Some((name, _)) => {
                fail(span, format!("a formula of this shape needs a body for the proc `{name}`"))
            }
            None => Ok(()),
        }
    }
}

/// `test ? then : otherwise`.
fn branching(test: Formula, then: Formula, otherwise: Formula, span: Span) -> Formula {
    let applied = |operator, operands| Formula::applied(operator, operands, span);
    let met = applied(Operator::Implying, vec![test.clone(), then]);
    applied(Operator::Both, vec![met, applied(Operator::Either, vec![test, otherwise])])
}

/// Adds the formula, for each value of the binders.
pub fn add_formula(property: &mut Property, formula: Formula, binders: Vec<Binder>) -> Result<()> {
    for Clause { binders, content, span } in conjuncts(formula, binders) {
        if let Some(goal) = as_goal(&content) {
            property.goals.push(Clause { binders, content: goal, span });
            continue;
        }
        let mut whole = content.for_all(&binders);
        if let Some(Conformance::Temporal(earlier)) = property.conformance.take() {
            let span = earlier.span;
            whole = Formula::applied(Operator::Both, vec![earlier, whole], span);
        }
        admit_size(whole.size(), span)?;
        property.conformance = Some(Conformance::Temporal(whole));
    }
    Ok(())
}

/// Splits at `&&` and `forall`, also under an `always` if that leaves goals alone.
fn conjuncts(formula: Formula, mut binders: Vec<Binder>) -> Vec<Clause<Formula>> {
    match formula.shape {
        Shape::Applied(Operator::Both, parts) => {
            parts.into_iter().flat_map(|part| conjuncts(part, binders.clone())).collect()
        }
        Shape::Quantified(Operator::AllOf, binder, body) => {
            binders.push(binder);
            conjuncts(*body, binders)
        }
        Shape::Applied(Operator::Always, ref only) => {
            let mut parts = conjuncts(only[0].clone(), binders.clone());
            for Clause { content, span, .. } in &mut parts {
                *content = Formula::applied(Operator::Always, vec![content.clone()], *span);
            }
            match parts.len() > 1 || parts[0].binders.len() > binders.len() {
                true if parts.iter().all(|part| as_goal(&part.content).is_some()) => parts,
                _ => vec![Clause { binders, span: formula.span, content: formula }],
            }
        }
        _ => vec![Clause { binders, span: formula.span, content: formula }],
    }
}

fn as_goal(formula: &Formula) -> Option<Goal> {
    use Operator::{Always, Eventually, Implying};
    fn under(operator: Operator, formula: &Formula) -> Option<&[Formula]> {
        match &formula.shape {
            Shape::Applied(found, operands) if *found == operator => Some(operands),
            _ => None,
        }
    }
    let condition = |formula: &Formula| match &formula.shape {
        Shape::Condition(condition) => Some(condition.clone()),
        _ => None,
    };
    let after = |operator, formula: &Formula| condition(&under(operator, formula)?[0]);
    if let Some([inner]) = under(Eventually, formula) {
        let settled = || after(Always, inner).map(Goal::EventuallyAlways);
        return condition(inner).map(Goal::Eventually).or_else(settled);
    }
    let inner = &under(Always, formula)?[0];
    if let Some([request, answer]) = under(Implying, inner) {
        return Some(Goal::LeadsTo(condition(request)?, after(Eventually, answer)?));
    }
    let recurring =
        || Some(Goal::LeadsTo(Guard::total(Expr::bool(true)), after(Eventually, inner)?));
    condition(inner).map(Goal::Invariant).or_else(recurring)
}
