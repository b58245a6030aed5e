//! Decides whether duties hold in all related states.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::certificate::ranges;
use crate::certificate::simulation::relation::{RIGHT, spare_elements};
use crate::certificate::simulation::terms::{Effect, OfferId, Terms};
use crate::certificate::simulation::{Duty, Relation};
use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::FAULT;
use crate::system::semantics::{Picks, State};

/// Related states in which a duty is not met, and the picks with which it is not.
pub type Breach = Rc<([State; 2], Picks)>;

pub struct Judge<'a> {
    pub relation: &'a Relation,
    pub budget: &'a Budget,
    /// Each offer's effect on states that have not faulted.
    plain: Vec<Effect>,
    /// Started when it is first needed: equal steps from equal states need none.
    solver: Option<Solver>,
    known: FxHashMap<Duty, Option<Breach>>,
}

impl<'a> Judge<'a> {
    pub fn new(terms: &Terms, relation: &'a Relation, budget: &'a Budget) -> Judge<'a> {
        let plain = |expr: &Expr| {
            expr.substitute(&|var| (var == FAULT).then(|| Expr::bool(false))).simplified()
        };
        let effect = |effect: &Effect| Effect {
            open: plain(&effect.open),
            faults: plain(&effect.faults),
            advances: effect.advances,
            updates: effect.updates.iter().map(|(cell, value)| (*cell, plain(value))).collect(),
        };
        let plain = terms.effects.iter().map(effect).collect();
        Judge { relation, budget, plain, solver: None, known: FxHashMap::default() }
    }

    pub fn same(&self, step: OfferId, reply: OfferId) -> bool {
        self.plain[step] == self.plain[reply]
    }

    pub fn never_open(&self, offer: OfferId) -> bool {
        self.plain[offer].open.is_false()
    }

    pub fn may_fault(&self, offer: OfferId) -> bool {
        !self.plain[offer].faults.is_false()
    }

    fn evident(&self, duty: &Duty) -> bool {
        let among = |offer, others: &[OfferId]| others.iter().any(|other| self.same(offer, *other));
        self.relation.identity
            && match duty {
                Duty::Answers { step, replies, faulting } => {
                    among(*step, replies) && (!self.may_fault(*step) || among(*step, faulting))
                }
                Duty::KeepsOpen { steps, replies } => {
                    replies.iter().all(|reply| self.never_open(*reply) || among(*reply, steps))
                }
            }
    }

    fn solver(&mut self, terms: &Terms) -> Result<&mut Solver, GiveUp> {
        let solver = match self.solver.take() {
            Some(solver) => solver,
            None => {
                let related = self.relation.holds().simplified();
                let mut exprs = vec![related.clone()];
                for effect in &terms.effects {
                    exprs.extend([effect.open.clone(), effect.faults.clone()]);
                    exprs.extend(
                        effect.updates.iter().map(|(cell, value)| Expr::var(*cell).equals(value)),
                    );
                    // A `via` can put a stored value where an element of a set is expected.
                    exprs.push(self.relation.keeps(effect, effect).simplified());
                }
                let domain = ranges(terms.model).covering(&exprs, spare_elements(&exprs))?;
                let mut solver = Solver::new(&domain, self.budget)?;
                solver.assert(&related);
                solver
            }
        };
        Ok(self.solver.insert(solver))
    }

    pub fn breach(&mut self, terms: &Terms, duty: Duty) -> Result<Option<Breach>, GiveUp> {
        if self.evident(&duty) {
            return Ok(None);
        }
        if let Some(known) = self.known.get(&duty) {
            return Ok(known.clone());
        }
        let (relation, mut breach) = (self.relation, None);
        let denial = duty.formula(terms, relation).simplified().not();
        let solver = self.solver(terms)?;
        if solver.satisfiable(&[&denial])? {
            let ours: Vec<Var> = terms.model.cells().collect();
            let theirs: Vec<Var> = ours
                .iter()
                .copied()
                .map(relation.aligned(Time::Now, RIGHT))
                .flat_map(|e| e.as_var())
                .collect();
            let mut picks = Picks::new();
            for choice in denial.choices() {
                picks.insert(choice.cell, solver.value(choice)?);
            }
            breach = Some(Rc::new(([solver.values(&ours)?, solver.values(&theirs)?], picks)));
        }
        self.known.insert(duty, breach.clone());
        Ok(breach)
    }
}
