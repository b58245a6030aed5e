//! Claims. A clause under `forall` becomes one clause for each value.

use super::{Result, Unroller, jumps};
use crate::language::logic::{Expr, Time};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::temporal;
use crate::language::typed::{self, Guard};
use crate::system::model::formula::{Formula, Shape};
use crate::system::model::{Claim, ClaimKind, Clause, Goal, Property, Refinement, Role, Transfer};

impl Unroller<'_> {
    pub fn claim(&mut self, claim: &typed::Claim) -> Result<Claim> {
        self.span = claim.span;
        let kind = match &claim.kind {
            typed::ClaimKind::Property(property) => ClaimKind::Property(self.property(property)?),
            typed::ClaimKind::Refinement(claim) => ClaimKind::Refinement(self.refinement(claim)?),
        };
        Ok(Claim { name: claim.name.clone(), span: claim.span, doc: claim.doc.clone(), kind })
    }

    fn formula(&mut self, formula: &Guard) -> Result<Expr> {
        self.expr(&formula.formula())
    }

    fn assumed(&mut self, clauses: &[typed::Clause<Guard>]) -> Result<Expr> {
        let mut parts = Vec::new();
        for clause in clauses {
            self.span = clause.span;
            parts.extend(
                self.unroll_all(&clause.binders, &mut |this| this.formula(&clause.content))?,
            );
        }
        Ok(Expr::and(parts))
    }

    fn property(&mut self, property: &typed::Property) -> Result<Property> {
        let fairness = property.fairness;
        let pre = self.assumed(&property.pre)?;
        let rely = match property.rely[..] {
            [] => None,
            _ => Some(Expr::and([self.assumed(&property.rely)?, self.same_locals()])),
        };
        let mut clauses = Vec::new();
        for clause in &property.goals {
            self.span = clause.span;
            clauses.extend(self.unroll_all(&clause.binders, &mut |this| this.clause(clause))?);
        }
        let formula = property.formula().map(|it| self.temporal(it, &[])).transpose()?;
        let live = clauses.iter().filter(|it| it.goal.is_liveness()).map(|it| it.span);
        self.refuse_self_jump(live.chain(formula.as_ref().map(|it| it.span)).next())?;
        let transfer =
            property.transfer.map(|(source, refinement)| Transfer { source, refinement });
        let hints = self.hints(&property.hints)?;
        let (program, is_denial) = (property.program, false);
        Ok(Property { program, pre, rely, fairness, clauses, formula, hints, transfer, is_denial })
    }

    fn same_locals(&self) -> Expr {
        let locals = self.model.variables.iter().filter(|variable| variable.role != Role::Shared);
        let cells = locals.flat_map(|variable| variable.cells());
        Expr::and(cells.map(|cell| Expr::var(cell.at(Time::Next)).equals(&Expr::var(cell))))
    }

    fn clause(&mut self, clause: &typed::Clause<typed::Goal>) -> Result<Clause> {
        let goal = match &clause.content {
            typed::Goal::Invariant(formula) => Goal::Invariant(self.formula(formula)?),
            typed::Goal::Post(formula) => Goal::Post(self.formula(formula)?),
            typed::Goal::Guarantee(formula, kept) => {
                Goal::Guarantee(self.formula(formula)?, self.expr(kept)?)
            }
            typed::Goal::RaceFree(race) => Goal::Invariant(self.formula(&race.invariant())?),
            typed::Goal::DeadlockFree => Goal::DeadlockFree,
            typed::Goal::Terminates => Goal::Terminates,
            typed::Goal::Eventually(formula) => Goal::Eventually(self.formula(formula)?),
            typed::Goal::LeadsTo(trigger, goal) => {
                Goal::LeadsTo(self.formula(trigger)?, self.formula(goal)?)
            }
            typed::Goal::Reachable(formula) => Goal::Reachable(self.formula(formula)?),
            typed::Goal::EventuallyAlways(goal) => Goal::EventuallyAlways(self.formula(goal)?),
        };
        Ok(Clause { goal, span: clause.span, values: self.binder_values(&clause.binders) })
    }

    /// `values` are those of the quantifiers around it.
    fn temporal(&mut self, formula: &temporal::Formula, values: &[String]) -> Result<Formula> {
        self.spend(1, formula.span)?;
        let shape = match &formula.shape {
            temporal::Shape::Condition(condition) => Shape::Condition(self.formula(condition)?),
            temporal::Shape::Applied(operator, operands) => {
                let operands = operands.iter().map(|it| self.temporal(it, values));
                Shape::Applied(*operator, operands.collect::<Result<_>>()?)
            }
            temporal::Shape::Quantified(operator, binder, body) => {
                let each = self.unroll(binder, |this, _| {
                    let own = this.binder_values(std::slice::from_ref(binder));
                    this.temporal(body, &[values, &own].concat())
                })?;
                Shape::Applied(*operator, each)
            }
        };
        Ok(Formula { shape, span: formula.span, values: values.to_vec() })
    }

    /// The present value of each binder's variable, as in `i = 1`.
    pub fn binder_values(&self, binders: &[typed::Binder]) -> Vec<String> {
        let value = |binder: &typed::Binder| {
            let value = self.model.show_expr(&self.bounds[&binder.variable.id]);
            format!("{} = {value}", binder.variable.name)
        };
        binders.iter().map(value).collect()
    }

    fn refuse_self_jump(&self, liveness: Option<Span>) -> Result<()> {
        let Some(span) = liveness else { return Ok(()) };
        let Some(block) = jumps::self_jump(&self.model) else { return Ok(()) };
        let name = &self.model.blocks[block].name;
        let message = format!(
            "a liveness claim is refused, because block `{name}` is a jump to its own label"
        );
        let advice = "that jump's step cannot be told from standing still; put `skip;` before it";
        Err(Diagnostic::new(span, message).hint(advice).into())
    }

    fn refinement(&mut self, claim: &typed::Refinement) -> Result<Refinement> {
        let hidden = self.stated.variable_ids().filter(|id| claim.equal.binary_search(id).is_err());
        let hidden: Vec<usize> = hidden.map(|id| id.0).collect();
        let hides = claim.hiding.is_some() || (claim.via.is_none() && !hidden.is_empty());
        Ok(Refinement {
            left: claim.left,
            right: claim.right,
            mutual: claim.mutual,
            same_choices: claim.same_choices,
            hiding: hides.then_some(hidden),
            via: claim.via.as_ref().map(|via| self.formula(&via.content)).transpose()?,
        })
    }
}
