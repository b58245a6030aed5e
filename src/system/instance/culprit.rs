//! Finds the part of a failed formula that is to blame, in the formula as it was written. The
//! instance no longer has the quantifiers, nor tells a false formula from an undefined one.

use super::{Result, Unroller};
use crate::language::logic::{Expr, Op, Var};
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
    let written = written(model, clause).next()?;
    let formula = match &written.content {
        typed::Goal::Invariant(formula)
        | typed::Goal::Post(formula)
        | typed::Goal::Guarantee(formula, _)
        | typed::Goal::Eventually(formula)
        | typed::Goal::EventuallyAlways(formula)
        | typed::Goal::LeadsTo(_, formula) => formula,
        _ => return None,
    };
    at_clause(model, &written.binders, clause, |this| this.blame(formula, is_false))
}

/// Two threads that can each take a step on one cell.
pub struct Clash {
    pub cell: Var,
    /// For each: the cell that notes its statement, and whether the step writes. The first does.
    pub threads: [(Var, bool); 2],
}

/// If the clause is a `race_free`, the clash in a state in which it fails.
pub fn clash(model: &Model, clause: &Clause, is_false: IsFalse) -> Option<Clash> {
    // One clause of the source has a goal for each variable.
    written(model, clause).find_map(|goal| {
        let typed::Goal::RaceFree(race) = &goal.content else { return None };
        at_clause(model, &goal.binders, clause, |this| this.clash(race, is_false))?
    })
}

fn written<'a>(
    model: &'a Model,
    clause: &Clause,
) -> impl Iterator<Item = &'a typed::Clause<typed::Goal>> {
    let properties = model.stated.claims.iter().filter_map(|claim| match &claim.kind {
        typed::ClaimKind::Property(property) => Some(property),
        typed::ClaimKind::Refinement(_) => None,
    });
    properties.flat_map(|it| &it.goals).filter(|goal| goal.span == clause.span)
}

/// Runs `work` with the values that the clause has for each `forall` before it.
fn at_clause<T>(
    model: &Model,
    binders: &[Binder],
    clause: &Clause,
    work: impl Fn(&mut Unroller) -> Result<T>,
) -> Option<T> {
    let mut unroller =
        Unroller::new(&model.stated, Model { parameters: Vec::new(), ..model.clone() });
    unroller.evaluate_constants(&model.parameters).ok()?;
    let found = unroller.unroll_all(binders, &mut |this| {
        (this.binder_values(binders) == clause.values).then(|| work(this)).transpose()
    });
    found.ok()?.into_iter().flatten().next()
}

impl Unroller<'_> {
    fn clash(&mut self, race: &typed::Race, is_false: IsFalse) -> Result<Option<Clash>> {
        let mut touching = Vec::new();
        for number in (0..self.integer(&race.threads)?).map(typed::Expr::int) {
            let mut own = |expr| self.expr(&race.of_thread(expr, &number));
            let (reads, writes) = (!is_false(&own(&race.reads)?), !is_false(&own(&race.writes)?));
            if reads || writes {
                touching.extend(own(&race.note)?.as_var().map(|note| (note, writes)));
            }
        }
        touching.sort_by_key(|(_, writes)| !writes);
        let threads = touching.first_chunk().filter(|[(_, writes), _]| *writes).copied();
        Ok(self
            .expr(&race.cell)?
            .as_var()
            .zip(threads)
            .map(|(cell, threads)| Clash { cell, threads }))
    }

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
