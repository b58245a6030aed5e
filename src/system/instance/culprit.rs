//! Finds the part of a failed formula that is to blame, in the formula as it was written. The
//! instance no longer has the quantifiers, nor tells a false formula from an undefined one.

use super::{Result, Unroller};
use crate::language::logic::{Expr, Op};
use crate::language::typed::{self, Binder, Guard, Kind, Quantifier};
use crate::system::model::{Clause, Model};

/// Says whether a formula is false wherever the clause fails.
type IsFalse<'a> = &'a dyn Fn(&Expr) -> bool;

pub struct Culprit {
    /// The smallest false part, or else the condition for being defined that is not met.
    pub part: Expr,
    /// The value of each `forall` around it, as in `i = 1`.
    pub indices: Vec<String>,
    /// The clause's whole formula, without its conditions for being defined.
    pub whole: Expr,
    pub is_undefined: bool,
}

/// The culprit of a clause with a formula. For `leadsto`, it is looked for on the right.
pub fn culprit(model: &Model, clause: &Clause, is_false: IsFalse) -> Option<Culprit> {
    let stated = &*model.stated;
    let properties = stated.claims.iter().filter_map(|claim| match &claim.kind {
        typed::ClaimKind::Property(property) => Some(property),
        typed::ClaimKind::Refinement(_) => None,
    });
    let written = properties.flat_map(|it| &it.goals).find(|goal| goal.span == clause.span)?;
    let formula = match &written.content {
        typed::Goal::Invariant(formula)
        | typed::Goal::Post(formula)
        | typed::Goal::Guarantee(formula, _)
        | typed::Goal::Eventually(formula)
        | typed::Goal::EventuallyAlways(formula)
        | typed::Goal::LeadsTo(_, formula) => formula,
        _ => return None,
    };
    let mut unroller = Unroller::new(stated, Model { parameters: Vec::new(), ..model.clone() });
    unroller.evaluate_constants(&model.parameters).ok()?;
    let found = unroller.unroll_all(&written.binders, &mut |this| {
        let is_meant = this.binder_values(&written.binders) == clause.values;
        is_meant.then(|| this.blame(formula, is_false)).transpose()
    });
    found.ok()?.into_iter().flatten().next()
}

impl Unroller<'_> {
    fn blame(&mut self, formula: &Guard, is_false: IsFalse) -> Result<Culprit> {
        let whole = self.expr(&formula.holds)?;
        let is_undefined = is_false(&self.expr(&formula.defined)?);
        let mut indices = Vec::new();
        let failed = if is_undefined { &formula.defined } else { &formula.holds };
        let part = self.narrow(failed, is_false, &mut indices)?;
        Ok(Culprit { part, indices, whole, is_undefined })
    }

    /// Goes down from a false formula for as long as one operand or index alone makes it false.
    fn narrow(
        &mut self,
        formula: &typed::Expr,
        is_false: IsFalse,
        indices: &mut Vec<String>,
    ) -> Result<Expr> {
        let operands = formula.operands();
        let candidates = match formula.kind() {
            Kind::App(Op::And) => operands,
            Kind::App(Op::Implies) => &operands[1..],
            Kind::Quantified(Quantifier::Forall, binder) | Kind::InTurn(binder) => {
                if !self.bind_to_failure(binder, &operands[0], is_false)? {
                    return self.expr(formula);
                }
                indices.extend(self.binder_values(std::slice::from_ref(binder)));
                &operands[..1]
            }
            _ => &[],
        };
        for candidate in candidates {
            if is_false(&self.expr(candidate)?) {
                return self.narrow(candidate, is_false, indices);
            }
        }
        self.expr(formula)
    }

    /// Gives the binder's variable the first value for which `body` is false, if there is one.
    fn bind_to_failure(
        &mut self,
        binder: &Binder,
        body: &typed::Expr,
        is_false: IsFalse,
    ) -> Result<bool> {
        let failing = self.unroll(binder, |this, _| {
            let fails = is_false(&this.expr(body)?);
            Ok(fails.then(|| this.bounds[&binder.variable.id].clone()))
        })?;
        let Some(value) = failing.into_iter().flatten().next() else { return Ok(false) };
        self.bounds.insert(binder.variable.id, value);
        Ok(true)
    }
}
