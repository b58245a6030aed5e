//! Claims and their clauses.

use super::expressions::{Context, Env};
use super::names::{Meaning, Scope};
use super::temporal::add_formula;
use super::{Checker, Failure, Result, fail};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ClaimBody, ClauseKind, ExprKind, Likeness, Name};
use crate::language::typed::conformance::Conformance;
use crate::language::typed::{
    Binder, Claim, ClaimKind, Clause, Expr, Fairness, Goal, Guard, Hint, Property, Refinement,
    Role, VariableId,
};

impl<'a> Checker<'a> {
    pub fn claim(
        &mut self,
        claim: &'a tree::Claim<'a>,
        span: Span,
        file: &'a [tree::Declaration<'a>],
    ) -> Result<()> {
        let kind = match &claim.body {
            ClaimBody::Property(program, clauses) => {
                self.property(claim.name, *program, clauses, file).map(ClaimKind::Property)
            }
            ClaimBody::Refinement(claim) if claim.kind == Likeness::Implements => {
                self.implementation(claim).map(ClaimKind::Property)
            }
            ClaimBody::Refinement(refinement) => {
                self.refinement(refinement).map(ClaimKind::Refinement)
            }
        };
        let warnings = std::mem::take(&mut self.warnings);
        if let Some(kind) = self.recover(kind)? {
            let (name, doc) = (claim.name.text.into(), claim.doc.clone());
            self.model.claims.push(Claim { name, span, doc, kind, warnings });
        }
        Ok(())
    }

    fn refinement(&mut self, claim: &'a tree::Refinement<'a>) -> Result<Refinement> {
        let left = *self.names.programs.find(claim.left, "program")?;
        let right = *self.names.programs.find(claim.right, "program")?;
        let mut hidden = Vec::new();
        for name in claim.hiding.iter().flatten() {
            let Meaning::Variable(value) = self.names.values.find(*name, "variable or constant")?
            else {
                return fail(name.span, format!("`{}` is a constant, not a variable", name.text));
            };
            hidden.extend(value.variables());
        }
        // A local counts only if both programs have it.
        let is_equal = |variable: &VariableId| match self.model.variable(*variable).role {
            _ if claim.hiding.is_none() && claim.via.is_some() => false,
            Role::Shared => !hidden.contains(variable),
            _ => [left, right].iter().all(|side| self.locals.of_program[*side].contains(variable)),
        };
        let equal = self.model.variable_ids().filter(is_equal).collect();
        let env = Env::constant().within(Context::Via([left, right]));
        let via = match &claim.via {
            Some(via) => {
                Some(Clause { binders: Vec::new(), content: self.test(via, &env)?, span: via.span })
            }
            None => None,
        };
        let hiding =
            claim.hiding.as_ref().map(|names| names.iter().map(|n| n.text.into()).collect());
        let same_choices = [left, right].iter().all(|side| self.model.can_choose(*side));
        let mutual = claim.kind == Likeness::Equivalent;
        Ok(Refinement { left, right, mutual, equal, same_choices, hiding, via })
    }

    /// `A implements B` is a claim about `A`. It compares no locals, and no choices.
    fn implementation(&mut self, claim: &'a tree::Refinement<'a>) -> Result<Property> {
        let mut relation = Refinement { same_choices: false, ..self.refinement(claim)? };
        relation.equal.retain(|id| self.model.variable(*id).role == Role::Shared);
        for (program, side) in [(relation.left, claim.left), (relation.right, claim.right)] {
            if let Some((name, _)) = self.model.missing_body(program) {
                return fail(side.span, format!("`implements` needs a body for the proc `{name}`"));
            }
        }
        let blank = Property::about(relation.left);
        Ok(Property { conformance: Some(Conformance::Implements(relation)), ..blank })
    }

    fn property(
        &mut self,
        claim: Name<'a>,
        program: Name<'a>,
        clauses: &'a [tree::Clause<'a>],
        file: &'a [tree::Declaration<'a>],
    ) -> Result<Property> {
        let mut property = Property::about(*self.names.programs.find(program, "program")?);
        let mut fairness = None;
        for clause in clauses {
            let added = self.clause(clause, &mut property, &mut fairness);
            self.recover(added)?;
        }
        property.fairness = fairness.unwrap_or(Fairness::Strong);
        if self.errors.is_empty() {
            self.admit_formula(&property)?;
            self.under_memory(&mut property, clauses, file, |this, property| {
                this.instrument(claim, property, clauses, file)
            })?;
        }
        Ok(property)
    }

    /// Gives the claim a copy of its program, if a goal needs steps that take notes.
    fn instrument(
        &mut self,
        claim: Name<'a>,
        property: &mut Property,
        clauses: &'a [tree::Clause<'a>],
        file: &'a [tree::Declaration<'a>],
    ) -> Result<()> {
        let stated = property.program;
        if let Some(goal) = self.linearizable(claim, stated, clauses, file)? {
            if property.transfer.is_some() {
                return fail(goal.span, "a claim with `transfer` cannot have `linearizable`");
            }
            if property.conformance.is_some() {
                return fail(goal.span, "`linearizable` and such a formula need a claim each");
            }
            // One machine serves the whole claim.
            if self.memory.is_some() {
                property.program = goal.program;
            }
            property.conformance = Some(Conformance::Linearizable(goal));
        }
        if let Some((program, goals)) = self.races(claim, stated, clauses, file)? {
            if property.program != stated {
                let message = "under `memory`, `race_free` and `linearizable` need a claim each";
                return fail(goals[0].span, message);
            }
            if property.transfer.is_some() {
                return fail(goals[0].span, "a claim with `transfer` cannot have `race_free`");
            }
            property.program = program;
            property.goals.extend(goals);
        }
        Ok(())
    }

    /// Each `forall` before the clause, and what its formulas can see.
    pub fn clause_binders(
        &mut self,
        clause: &'a tree::Clause<'a>,
        mut env: Env<'a>,
    ) -> Result<(Vec<Binder>, Env<'a>)> {
        let mut binders = Vec::new();
        for written in &clause.binders {
            self.reach(binders.len(), clause.span)?;
            let (binder, scope, _) = self.fixed_binder(written, &env)?;
            binders.push(binder);
            env.scope = scope;
        }
        Ok((binders, env))
    }

    fn clause(
        &mut self,
        clause: &'a tree::Clause<'a>,
        property: &mut Property,
        fairness: &mut Option<Fairness>,
    ) -> Result<()> {
        let span = clause.span;
        let env = Env {
            scope: Scope::default(),
            context: Context::State,
            program: Some(property.program),
        };
        let (binders, env) = self.clause_binders(clause, env)?;
        let mut formula = |expr, context| self.test(expr, &env.within(context));
        let content = match &clause.kind {
            ClauseKind::Pre(e) => {
                property.pre.push(Clause { content: formula(e, Context::State)?, binders, span });
                return Ok(());
            }
            ClauseKind::Rely(e) => {
                property.rely.push(Clause { content: formula(e, Context::Step)?, binders, span });
                return Ok(());
            }
            ClauseKind::Hint(e) => {
                self.is_hinting = true;
                let hint = self.test(e, &env.within(Context::Post));
                self.is_hinting = false;
                let formula = hint?.holds.for_all(&binders);
                property.hints.push(Hint { formula, span });
                return Ok(());
            }
            ClauseKind::Fairness(_)
            | ClauseKind::Memory(_)
            | ClauseKind::Transfer(..)
            | ClauseKind::Linearizable(_)
                if !binders.is_empty() =>
            {
                return fail(span, "`forall` cannot stand before this clause");
            }
            ClauseKind::Fairness(kind) => {
                if fairness.replace(*kind).is_some_and(|earlier| earlier != *kind) {
                    return fail(span, "a claim has one kind of fairness, not two");
                }
                return Ok(());
            }
            ClauseKind::Transfer(source, by) => {
                if property
                    .transfer
                    .replace(self.transfer(property.program, *source, *by)?)
                    .is_some()
                {
                    return fail(span, "a claim has at most one `transfer`");
                }
                return Ok(());
            }
            ClauseKind::Post(e) => Goal::Post(formula(e, Context::Post)?),
            ClauseKind::Guarantee(e) => {
                let promise = formula(e, Context::Step)?;
                let kept = self.named_locals_stay(&promise.formula());
                Goal::Guarantee(promise, kept)
            }
            ClauseKind::Invariant(e) => Goal::Invariant(formula(e, Context::State)?),
            ClauseKind::Reachable(e) => Goal::Reachable(formula(e, Context::State)?),
            ClauseKind::Eventually(e) => Goal::Eventually(formula(e, Context::State)?),
            ClauseKind::EventuallyAlways(e) => Goal::EventuallyAlways(formula(e, Context::State)?),
            ClauseKind::AlwaysEventually(e) => {
                Goal::LeadsTo(Guard::total(Expr::bool(true)), formula(e, Context::State)?)
            }
            ClauseKind::LeadsTo(trigger, goal) => Goal::LeadsTo(
                formula(trigger, Context::State)?,
                formula(goal, Context::State).map_err(|failure| spanning(failure, trigger))?,
            ),
            ClauseKind::Temporal(e) => {
                let formula = self.temporal(e, &env)?;
                return add_formula(property, formula, binders);
            }
            // All of these are translated together.
            ClauseKind::RaceFree(_) | ClauseKind::Linearizable(_) => return Ok(()),
            // It comes last, as it changes the program.
            ClauseKind::Memory(_) => return Ok(()),
            ClauseKind::DeadlockFree => Goal::DeadlockFree,
            ClauseKind::Terminates => Goal::Terminates,
        };
        property.goals.push(Clause { binders, content, span });
        Ok(())
    }

    fn earlier_claim(&self, name: Name<'_>) -> Result<(usize, &ClaimKind)> {
        let index = *self.names.claims.find(name, "claim")?;
        if !self.names.claims.is_visible(name) {
            return fail(name.span, format!("the claim `{}` must come before this one", name.text));
        }
        let claim = self.model.claims.iter().find(|claim| claim.name == name.text);
        Ok((index, &claim.ok_or(Failure::Reported)?.kind))
    }

    fn transfer(&self, program: usize, from: Name<'_>, by: Name<'_>) -> Result<(usize, usize)> {
        let (source, ClaimKind::Property(property)) = self.earlier_claim(from)? else {
            return fail(from.span, format!("`{}` is not a claim about one program", from.text));
        };
        let (refinement, relation) = match self.earlier_claim(by)? {
            (index, ClaimKind::Refinement(relation)) => (index, relation),
            (
                index,
                ClaimKind::Property(Property {
                    conformance: Some(Conformance::Implements(relation)),
                    ..
                }),
            ) => (index, relation),
            _ => return fail(by.span, format!("`{}` is not a claim about two programs", by.text)),
        };
        match property.conformance {
            Some(Conformance::Implements(_)) => {
                return fail(
                    from.span,
                    format!("`{}` is not a claim about one program", from.text),
                );
            }
            Some(Conformance::Linearizable(_)) => {
                return fail(from.span, "a claim with `linearizable` cannot be transferred");
            }
            Some(Conformance::Temporal(_)) => {
                return fail(
                    from.span,
                    "a claim with a formula of this shape cannot be transferred",
                );
            }
            None => {}
        }
        if self.model.claims.iter().any(|claim| claim.name == from.text && claim.has_race_free()) {
            return fail(from.span, "a claim with `race_free` cannot be transferred");
        }
        if self.model.programs[property.program].memory.is_some() {
            return fail(from.span, "a claim with `memory` cannot be transferred");
        }
        let wanted = (program, property.program);
        let forwards = (relation.left, relation.right) == wanted;
        let backwards = relation.mutual && (relation.right, relation.left) == wanted;
        if !forwards && !backwards {
            let [this, that] = [wanted.0, wanted.1].map(|index| &self.model.programs[index].name);
            return fail(
                by.span,
                format!("`{}` does not say that `{this}` refines `{that}`", by.text),
            );
        }
        Ok((source, refinement))
    }
}

/// Adds advice to an unknown name after `~>`, if a `forall` before the `~>` binds that name.
fn spanning(failure: Failure, trigger: &tree::Expr<'_>) -> Failure {
    match (failure, &trigger.kind) {
        (Failure::Name(error), ExprKind::Quantified(_, binder, _))
            if error.message.ends_with(&format!("`{}`", binder.name.text)) =>
        {
            let name = binder.name.text;
            Failure::Name(error.hint(format!(
                "a quantifier ends at `~>`; write `forall {name} in A..B: leadsto P ~> Q;`"
            )))
        }
        (failure, _) => failure,
    }
}
