//! Assumptions, triggers and premises that say less than they seem to.

use super::Doubt;
use crate::certificate::solver::{Budget, GiveUp, Limit, Solver};
use crate::certificate::{Setting, ranges};
use crate::language::logic::{Expr, Op, Time};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{self, Binder, Clause, Goal, Guard, Kind, Quantifier};
use crate::search::reachability::Reachable;
use crate::system::instance::Evaluator;
use crate::system::model::{Model, Role};

/// Asks whether formulas over cells in their ranges can hold.
struct Judge<'a> {
    model: &'a Model,
    evaluator: Option<Evaluator<'a>>,
    budget: &'a Budget,
}

impl<'a> Judge<'a> {
    fn new(model: &'a Model, budget: &'a Budget) -> Judge<'a> {
        Judge { model, evaluator: Evaluator::new(model), budget }
    }

    fn is_possible(&self, formula: &Expr) -> Result<bool, GiveUp> {
        if let Some(known) = formula.as_bool() {
            return Ok(known);
        }
        let domain = ranges(self.model).covering([formula], 2)?;
        Solver::new(&domain, self.budget)?.satisfiable(&[formula])
    }

    /// The formula holds for some values of the binders.
    fn for_some(&mut self, binders: &[Binder], formula: &typed::Expr) -> Result<Expr, GiveUp> {
        let never = formula.not().for_all(binders);
        let never = self.evaluator.as_mut().and_then(|evaluator| evaluator.formula(&never));
        never.map(|never| never.not()).ok_or(GiveUp::Limit(Limit::FormulaSize))
    }

    /// Where each of the assumptions is undefined though those before it hold, if it can be.
    fn undefined(
        &mut self,
        given: Expr,
        all: &[Clause<Guard>],
    ) -> Result<Vec<(Span, Expr)>, GiveUp> {
        let (mut earlier, mut found) = (given, Vec::new());
        for Clause { binders, content, span } in all {
            let undefined = self.for_some(binders, &content.defined.not())?;
            if self.is_possible(&Expr::and([earlier.clone(), undefined.clone()]))? {
                found.push((*span, undefined));
            }
            earlier = Expr::and([earlier, self.for_some(binders, &content.formula().not())?.not()]);
        }
        Ok(found)
    }
}

fn can_be_undefined(what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("{what} can be undefined, and counts as false there"))
}

/// The warnings that are due, and those that depend on which states are reached.
pub fn of_property(
    setting: &Setting,
    stated: &typed::Property,
    budget: &Budget,
) -> Result<(Vec<Diagnostic>, Vec<Doubt>), GiveUp> {
    let (model, mut judge) = (setting.model, Judge::new(setting.model, budget));
    let (mut warnings, mut doubts) = (Vec::new(), Vec::new());
    for (span, _) in judge.undefined(model.initial(), &stated.pre)? {
        warnings.push(can_be_undefined("this precondition", span));
    }
    for (span, states) in judge.undefined(Expr::bool(true), &stated.rely)? {
        let warning = can_be_undefined("this rely", span);
        // The search can tell which states are reached, and not which steps are tried from them.
        let at_rest = states.shift(Time::Next, Time::Now);
        match judge.is_possible(&at_rest)? {
            true => doubts.push(Doubt { warning, states: at_rest, due_if: Reachable::Yes }),
            false => warnings.push(warning),
        }
    }
    if let Some(rely) = setting.property.rely.as_ref().filter(|_| !is_plainly_frozen(model, stated))
        && !judge.is_possible(&Expr::and([rely.clone(), model.unchanged().not()]))?
    {
        let message = "the rely allows no change; if that is meant, write `rely changes();`";
        warnings.push(Diagnostic::new(stated.rely[0].span, message));
    }
    for Clause { binders, content, span } in &stated.goals {
        let mut doubt = |binders: &[Binder], states: &typed::Expr, warning, due_if| {
            judge
                .for_some(binders, states)
                .map(|states| doubts.push(Doubt { warning, states, due_if }))
        };
        match content {
            Goal::LeadsTo(trigger, _) => {
                let undefined = can_be_undefined("the left side of this `leadsto`", *span);
                doubt(binders, &trigger.defined.not(), undefined, Reachable::Yes)?;
                let idle = Diagnostic::new(*span, "the left side of this `leadsto` never holds");
                doubt(binders, &trigger.formula(), idle, Reachable::No)?;
            }
            Goal::Invariant(formula) => {
                for (binders, premise) in premises(&formula.holds, binders) {
                    let idle = Diagnostic::new(*span, "a premise of this invariant never holds");
                    doubt(&binders, &premise, idle, Reachable::No)?;
                }
            }
            _ => {}
        }
    }
    Ok((warnings, doubts))
}

pub fn of_refinement(
    model: &Model,
    stated: &typed::Refinement,
    budget: &Budget,
) -> Result<Vec<Diagnostic>, GiveUp> {
    let found = Judge::new(model, budget).undefined(Expr::bool(true), stated.via.as_slice())?;
    Ok(found.into_iter().map(|(span, _)| can_be_undefined("this relation", span)).collect())
}

/// Some clause is `changes()`, or says just the same: that each variable stays, one by one.
fn is_plainly_frozen(model: &Model, stated: &typed::Property) -> bool {
    fn stays(formula: &typed::Expr) -> bool {
        match (formula.kind(), formula.operands()) {
            (Kind::Quantified(Quantifier::Forall, _), [body]) => stays(body),
            (Kind::App(Op::Eq), [after, before]) => match (after.kind(), before.kind()) {
                (Kind::Read(a, Time::Next), Kind::Read(b, Time::Now)) => a == b,
                _ => false,
            },
            _ => false,
        }
    }
    let shared = model.variables.iter().filter(|variable| variable.role == Role::Shared).count();
    stated.rely.iter().map(|clause| &clause.content).any(|Guard { holds, defined }| {
        defined.is_true()
            && holds.conjuncts().len() == shared
            && holds.conjuncts().iter().all(stays)
    })
}

/// The left side of each implication that the formula asserts, with the binders around it.
fn premises(formula: &typed::Expr, outer: &[Binder]) -> Vec<(Vec<Binder>, typed::Expr)> {
    match (formula.kind(), formula.operands()) {
        (Kind::App(Op::And), parts) => {
            parts.iter().flat_map(|part| premises(part, outer)).collect()
        }
        (Kind::Quantified(Quantifier::Forall, binder), [body]) => {
            premises(body, &[outer, std::slice::from_ref(binder)].concat())
        }
        // A premise over constants alone is a switch, such as `N > 2 ==> ..`.
        (Kind::App(Op::Implies), [premise, rest]) => {
            let later = premises(rest, outer).into_iter();
            let both = |(binders, next)| (binders, typed::Expr::all([premise.clone(), next]));
            let own = (!premise.is_constant()).then(|| (outer.to_vec(), premise.clone()));
            own.into_iter().chain(later.map(both)).collect()
        }
        _ => Vec::new(),
    }
}
