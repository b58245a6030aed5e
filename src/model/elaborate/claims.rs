//! Claims and their clauses.

use super::expressions::Context;
use super::{Elaborator, Result};
use crate::logic::Expr;
use crate::model::{
    Claim, ClaimKind, Clause, Fairness, Goal, Hint, Property, Refinement, Span, Transfer, Type,
};
use crate::syntax::Diagnostic;
use crate::syntax::tree::{self, ClaimBody, Clause as Syntax, Name};

impl<'a> Elaborator<'a> {
    pub(super) fn claim(&mut self, claim: &'a tree::Claim<'a>) -> Result<()> {
        let kind = match &claim.body {
            ClaimBody::Property(program, clauses) => {
                ClaimKind::Property(self.property(*program, clauses)?)
            }
            ClaimBody::Refinement(refinement) => {
                ClaimKind::Refinement(self.refinement(refinement)?)
            }
        };
        self.model.claims.push(Claim {
            name: claim.name.text.into(),
            span: claim.span,
            doc: claim.doc.clone(),
            kind,
        });
        Ok(())
    }

    fn formula(&mut self, expr: &'a tree::Expr<'a>, context: Context) -> Result<Expr> {
        Ok(self.typed(expr, Type::Bool, context)?.formula())
    }

    fn refinement(&mut self, refinement: &'a tree::Refinement<'a>) -> Result<Refinement> {
        let hidden =
            |names: &Vec<Name<'_>>| names.iter().map(|name| self.variable(*name)).collect();
        Ok(Refinement {
            left: *self.programs.find(refinement.left, "program")?,
            right: *self.programs.find(refinement.right, "program")?,
            mutual: refinement.mutual,
            hiding: refinement.hiding.as_ref().map(hidden).transpose()?,
            via: refinement.via.as_ref().map(|via| self.formula(via, Context::Via)).transpose()?,
        })
    }

    fn property(
        &mut self,
        program: Name<'a>,
        written: &'a [(Syntax<'a>, Span)],
    ) -> Result<Property> {
        let program = *self.programs.find(program, "program")?;
        let (mut pre, mut rely, mut clauses, mut hints) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut fairness, mut transfer) = (None, None);
        for (clause, span) in written {
            let span = *span;
            let mut demand = |goal| clauses.push(Clause { goal, span });
            match clause {
                Syntax::Pre(e) => pre.push(self.formula(e, Context::State)?),
                Syntax::Rely(e) => rely.push(self.formula(e, Context::Step)?),
                Syntax::Hint(e) => {
                    hints.push(Hint { formula: self.formula(e, Context::Post)?, span })
                }
                Syntax::Post(e) => demand(Goal::Post(self.formula(e, Context::Post)?)),
                Syntax::Guarantee(e) => demand(Goal::Guarantee(self.formula(e, Context::Step)?)),
                Syntax::Invariant(e) => demand(Goal::Invariant(self.formula(e, Context::State)?)),
                Syntax::Eventually(e) => demand(Goal::Eventually(self.formula(e, Context::State)?)),
                Syntax::LeadsTo(from, to) => {
                    demand(Goal::LeadsTo(
                        self.formula(from, Context::State)?,
                        self.formula(to, Context::State)?,
                    ));
                }
                Syntax::DeadlockFree => demand(Goal::DeadlockFree),
                Syntax::Terminates => demand(Goal::Terminates),
                Syntax::Fairness { weak } => {
                    let kind = if *weak { Fairness::Weak } else { Fairness::Strong };
                    if fairness.replace(kind).is_some_and(|earlier| earlier != kind) {
                        return Err(Diagnostic::new(
                            span,
                            "a claim has one kind of fairness, not both",
                        ));
                    }
                }
                Syntax::Transfer(source, by) => {
                    if transfer.replace(self.transfer(program, *source, *by)?).is_some() {
                        return Err(Diagnostic::new(span, "a claim has at most one `transfer`"));
                    }
                }
            }
        }
        if let (Some(block), Some(clause)) =
            (self.self_jump, clauses.iter().find(|c| c.goal.is_liveness()))
        {
            let name = &self.model.blocks[block].name;
            let message = format!(
                "a liveness claim is refused, because block `{name}` is a jump to its own label"
            );
            let advice =
                "that jump's step cannot be told from standing still; put `skip;` before it";
            return Err(Diagnostic::new(clause.span, message).hint(advice));
        }
        let (pre, rely) = (Expr::and(pre), (!rely.is_empty()).then(|| Expr::and(rely)));
        Ok(Property {
            program,
            pre,
            rely,
            fairness: fairness.unwrap_or(Fairness::Strong),
            clauses,
            hints,
            transfer,
        })
    }

    fn earlier_claim(&self, name: Name<'_>) -> Result<(usize, &ClaimKind)> {
        let index = *self.claims.find(name, "claim")?;
        let late = || {
            Diagnostic::new(
                name.span,
                format!("the claim `{}` must come before this one", name.text),
            )
        };
        Ok((index, &self.model.claims.get(index).ok_or_else(late)?.kind))
    }

    fn transfer(&self, program: usize, from: Name<'_>, by: Name<'_>) -> Result<Transfer> {
        let (source, ClaimKind::Property(property)) = self.earlier_claim(from)? else {
            return Err(Diagnostic::new(
                from.span,
                format!("`{}` is not a claim about one program", from.text),
            ));
        };
        let (refinement, ClaimKind::Refinement(relation)) = self.earlier_claim(by)? else {
            return Err(Diagnostic::new(
                by.span,
                format!("`{}` is not a claim about two programs", by.text),
            ));
        };
        let wanted = (program, property.program);
        if (relation.left, relation.right) != wanted
            && !(relation.mutual && (relation.right, relation.left) == wanted)
        {
            let (this, that) =
                (&self.model.programs[program].name, &self.model.programs[property.program].name);
            return Err(Diagnostic::new(
                by.span,
                format!("`{}` does not say that `{this}` refines `{that}`", by.text),
            ));
        }
        Ok(Transfer { source, refinement })
    }
}
