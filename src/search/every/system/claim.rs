//! The claim's assumptions and clauses.

use super::translate::with;
use super::{System, unsupported};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Time};
use crate::language::statement::facts;
use crate::language::syntax::Span;
use crate::language::typed::{self, Goal, Guard, Role};
use crate::search::every::symbols::{
    Quantified, Quantifier, Range, all_of, any_of, implies, negated,
};

pub enum Demand {
    Invariant(Expr),
    Post(Expr),
    /// Over `Now` and `Next`, and true of a step that changes nothing.
    Guarantee(Expr),
    DeadlockFree,
    Terminates,
    Eventually(Expr),
    LeadsTo(Expr, Expr),
}

impl Demand {
    pub fn is_liveness(&self) -> bool {
        matches!(self, Demand::Terminates | Demand::Eventually(_) | Demand::LeadsTo(..))
    }

    pub fn formulas(&self) -> Vec<&Expr> {
        match self {
            Demand::DeadlockFree | Demand::Terminates => Vec::new(),
            Demand::LeadsTo(trigger, goal) => vec![goal, trigger],
            Demand::Invariant(it)
            | Demand::Post(it)
            | Demand::Guarantee(it)
            | Demand::Eventually(it) => vec![it],
        }
    }
}

pub struct Clause {
    pub demand: Demand,
    /// The variable of each `forall` before the clause, with its range.
    pub binders: Vec<(Expr, Range)>,
    pub span: Span,
    /// If it stands for an `eventually always`: the index of the clause that does the rest. Those
    /// come after the stated ones.
    pub partner: Option<usize>,
}

/// The two ways in which a goal comes to hold for good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Settling {
    /// It is reached, and no step loses it.
    Stays,
    /// The program ends, and has it then.
    Ends,
}

impl Clause {
    /// The formula for all values of the clause's variables.
    pub fn for_all(&self, system: &System, formula: &Expr) -> Expr {
        let binders = self.binders.iter().map(|(variable, range)| (variable, range));
        system.symbols.for_all(binders, formula.clone())
    }

    pub fn bounds(&self) -> Vec<Expr> {
        self.binders.iter().flat_map(|(variable, range)| range.has(variable).conjuncts()).collect()
    }
}

impl System<'_> {
    pub(super) fn read_claim(&mut self) -> Result<(), GiveUp> {
        let (stated, property) = (self.stated, self.property);
        let conditions = stated.conditions(property).formula();
        self.conditions = conditions.map(|it| self.translate(&it, &[])).transpose()?;
        self.in_range = self.about_cells(facts::in_range(stated))?;
        self.pre = self.in_range.clone();
        self.pre.push(negated(&self.fault(Time::Now)));
        let initial = self.about_cells(facts::initial(stated))?;
        self.assumed = self.conjuncts(assumed(&property.pre))?;
        self.pre.extend(initial.into_iter().chain(self.assumed.clone()));
        if !property.rely.is_empty() {
            let ranges = self.in_range.iter().map(|fact| self.shifted(fact, Time::Now, Time::Next));
            let mut rely: Vec<Expr> = ranges.collect();
            rely.push(self.fault(Time::Next).equals(&self.fault(Time::Now)));
            let locals = facts::unchanged(stated, |role| role != Role::Shared);
            let own = self.conjuncts(assumed(&property.rely))?;
            self.assumed.extend(own.iter().cloned());
            rely.extend(own.into_iter().chain(self.conjuncts(std::iter::once(locals))?));
            self.rely = Some(rely);
        }
        for clause in &property.goals {
            let clause = self.clause(clause)?;
            self.clauses.push(clause);
        }
        for (at, clause) in property.goals.iter().enumerate() {
            if matches!(clause.content, Goal::EventuallyAlways(_)) {
                self.split_settling(at)?;
            }
        }
        Ok(())
    }

    /// The clause with this index has been read as `eventually`.
    fn split_settling(&mut self, at: usize) -> Result<(), GiveUp> {
        if self.rely.is_some() {
            return unsupported("`eventually always` under a rely");
        }
        let clause = &self.clauses[at];
        let (goal, span) = (clause.demand.formulas()[0].clone(), clause.span);
        let partner = match self.settling {
            Settling::Stays => {
                let kept = clause.for_all(self, &implies(&goal, &self.next(&goal)));
                Clause { demand: Demand::Guarantee(kept), binders: Vec::new(), span, partner: None }
            }
            Settling::Ends => {
                self.clauses[at].demand = Demand::Terminates;
                let binders = std::mem::take(&mut self.clauses[at].binders);
                Clause { demand: Demand::Post(goal), binders, span, partner: None }
            }
        };
        self.clauses[at].partner = Some(self.clauses.len());
        self.clauses.push(partner);
        Ok(())
    }

    /// The conjuncts of one formula for each variable. That of an array of `[int]` has a free
    /// offset.
    fn about_cells(
        &mut self,
        each: impl Iterator<Item = typed::Expr>,
    ) -> Result<Vec<Expr>, GiveUp> {
        let mut all = Vec::new();
        for (id, formula) in self.array_ids().skip(1).zip(each).filter(|(_, it)| !it.is_true()) {
            let variable = self.symbols.new_bound();
            let body =
                self.translate(&formula, &[(facts::offsets(1)[0].0.id, variable.clone())])?;
            if self.is_function(id) {
                let (quantifier, range) = (Quantifier::Forall, Range::everything());
                all.push(self.symbols.quantified(Quantified { quantifier, variable, range, body }));
            } else {
                all.extend(body.conjuncts());
            }
        }
        Ok(all)
    }

    fn conjuncts(&mut self, all: impl Iterator<Item = typed::Expr>) -> Result<Vec<Expr>, GiveUp> {
        let all =
            all.map(|formula| self.translate(&formula, &[])).collect::<Result<Vec<_>, _>>()?;
        Ok(all.iter().flat_map(Expr::conjuncts).collect())
    }

    fn clause(&mut self, clause: &typed::Clause<Goal>) -> Result<Clause, GiveUp> {
        let (mut scope, mut binders) = (Vec::new(), Vec::new());
        for (number, binder) in clause.binders.iter().enumerate() {
            let variable = self.symbols.free(&format!("b{}", number + 1));
            binders.push((variable.clone(), self.range(&binder.lo, &binder.hi, &scope)?));
            scope = with(&scope, binder, &variable);
        }
        let demand = match &clause.content {
            Goal::Invariant(formula) => {
                Demand::Invariant(self.translate(&formula.formula(), &scope)?)
            }
            Goal::RaceFree(race) => {
                Demand::Invariant(self.translate(&race.invariant().formula(), &scope)?)
            }
            Goal::Post(formula) => Demand::Post(self.translate(&formula.formula(), &scope)?),
            Goal::Eventually(goal) | Goal::EventuallyAlways(goal) if binders.len() <= 1 => {
                Demand::Eventually(self.translate(&goal.formula(), &scope)?)
            }
            Goal::LeadsTo(trigger, goal) if binders.len() <= 1 => Demand::LeadsTo(
                self.translate(&trigger.formula(), &scope)?,
                self.translate(&goal.formula(), &scope)?,
            ),
            _ if !binders.is_empty() => return unsupported("`forall` before this clause"),
            Goal::Guarantee(formula, kept) => {
                let unchanged = facts::unchanged(self.stated, |role| role == Role::Shared);
                let mut idle = vec![self.translate(&unchanged, &[])?];
                if !kept.is_true() {
                    idle.push(self.translate(kept, &[])?);
                }
                Demand::Guarantee(any_of(vec![
                    all_of(idle),
                    self.translate(&formula.formula(), &[])?,
                ]))
            }
            Goal::DeadlockFree => Demand::DeadlockFree,
            Goal::Terminates => Demand::Terminates,
            _ => return unsupported("`reachable`"),
        };
        Ok(Clause { demand, binders, span: clause.span, partner: None })
    }
}

fn assumed(clauses: &[typed::Clause<Guard>]) -> impl Iterator<Item = typed::Expr> {
    clauses.iter().map(|clause| clause.content.formula().for_all(&clause.binders))
}
