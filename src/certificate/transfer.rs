//! A claim that follows from a claim about a program that it refines (Proposition 5.2.1).
//!
//! The formulas are those of the library's `Transfer_Tables`. The refining program's states are
//! read at `Now` and `Next`, and the related ones at `RIGHT` and `RIGHT_NEXT`.

use std::collections::BTreeMap;

use super::Lemma;
use super::simulation::relation::{RIGHT, View, about, state_at, within};
use super::simulation::{Relation, Table};
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::{
    ClaimKind, FAULT, Goal, Model, Property, Refinement, StmtKind, Transfer,
};

pub const RIGHT_NEXT: Time = Time::Copy(1);

/// A state of the refined program, as the cells in which it differs from the refining one's.
pub type Witness = BTreeMap<Var, Expr>;

#[derive(Clone, Debug)]
pub struct Carried {
    /// Each start state is related to one of these, which is a start state of the source claim.
    pub starts: Vec<Witness>,
    /// Each step of the environment is followed by none, or by a step to one of these.
    pub follow_ups: Vec<Witness>,
    /// For each clause, the source's clause that it rests on, if that is a single one.
    pub origins: Vec<Option<usize>>,
    /// A simulation that keeps enabledness, for freedom from deadlock.
    pub alert: Option<Table>,
    /// A simulation of each component, for liveness.
    pub componentwise: Option<Table>,
    pub facts: Vec<Lemma>,
}

/// A claim with a `transfer` clause, and the two claims that the clause names.
pub struct Passage<'a> {
    pub model: &'a Model,
    pub link: Transfer,
    pub target: &'a Property,
    pub source: &'a Property,
    pub refinement: &'a Refinement,
    /// With the target's program as the refining one.
    pub relation: Relation,
}

/// A demand on the refined program's state: wherever `given` holds, some witness has to fit.
pub struct Demand<'a> {
    pub given: Expr,
    /// The time at which the refining program's state is read.
    pub base: Time,
    pub fits: Box<dyn Fn(View) -> Expr + 'a>,
}

impl Demand<'_> {
    pub fn met_by(&self, witnesses: &[Witness]) -> Expr {
        let value = |witness: &Witness, cell: Var| {
            witness.get(&cell).cloned().unwrap_or(Expr::var(cell.at(self.base)))
        };
        Expr::or(witnesses.iter().map(|witness| (self.fits)(&|cell| value(witness, cell))))
    }
}

impl<'a> Passage<'a> {
    /// None if the claim has no `transfer` clause.
    pub fn new(model: &'a Model, claim: usize) -> Option<Passage<'a>> {
        let ClaimKind::Property(target) = &model.claims[claim].kind else { return None };
        let link = target.transfer?;
        let (ClaimKind::Property(source), ClaimKind::Refinement(refinement)) =
            (&model.claims[link.source].kind, &model.claims[link.refinement].kind)
        else {
            return None;
        };
        let relation = Relation::new(model, refinement);
        let relation =
            if refinement.left == target.program { relation } else { relation.reversed() };
        Some(Passage { model, link, target, source, refinement, relation })
    }

    /// Whether the refined program has threads, which then are the components.
    pub fn threaded(&self) -> bool {
        matches!(*self.model.programs[self.source.program].body.kind, StmtKind::Par(_))
    }

    pub fn pre(&self, claim: &Property, state: View) -> Expr {
        within(&Expr::and([self.model.in_range(), self.model.initial(), claim.pre.clone()]), state)
    }

    /// The environment's steps other than stuttering.
    fn rely(&self, claim: &Property, before: View, after: View) -> Expr {
        let Some(rely) = &claim.rely else { return Expr::bool(false) };
        let same_fault = after(FAULT).equals(&before(FAULT));
        Expr::and([
            within(&self.model.in_range(), after),
            same_fault,
            about(rely, Time::Now, before, after),
        ])
    }

    /// The conjunction of what `pick` makes of the source's clauses.
    fn promised(&self, pick: impl Fn(&Goal) -> Option<Expr>) -> Expr {
        Expr::and(self.source.clauses.iter().filter_map(|clause| pick(&clause.goal)))
    }

    /// The source's invariants.
    fn known(&self, state: View) -> Expr {
        self.promised(|goal| {
            if let Goal::Invariant(formula) = goal { Some(within(formula, state)) } else { None }
        })
    }

    pub fn start(&self) -> Demand<'_> {
        let now = state_at(Time::Now);
        let given = self.pre(self.target, &now);
        let fits = move |state: View| {
            Expr::and([self.pre(self.source, state), self.relation.between(&now, state)])
        };
        Demand { given, base: Time::Now, fits: Box::new(fits) }
    }

    pub fn environment(&self) -> Demand<'_> {
        let (next, right) = (state_at(Time::Next), self.relation.aligned(Time::Now, RIGHT));
        let step = self.rely(self.target, &state_at(Time::Now), &next);
        // Any step of the environment may change the stream of choices, which no cell shows.
        let unrelated = match self.relation.same_choices {
            true => Expr::bool(true),
            false => self.relation.between(&next, &right).not(),
        };
        let given = Expr::and([self.relation.holds(), self.known(&right), step, unrelated]);
        let fits = move |state: View| {
            Expr::and([self.rely(self.source, &right, state), self.relation.between(&next, state)])
        };
        Demand { given, base: Time::Next, fits: Box::new(fits) }
    }

    /// What must be valid for `goal` to follow, given the source's clause `origin` where a single
    /// one is needed. None if that clause is not of the right kind.
    pub fn condition(&self, goal: &Goal, origin: Option<&Goal>) -> Option<Expr> {
        let (now, next) = (state_at(Time::Now), state_at(Time::Next));
        let (right, right_next) = (
            self.relation.aligned(Time::Now, RIGHT),
            self.relation.aligned(Time::Next, RIGHT_NEXT),
        );
        let first = Expr::and([self.relation.holds(), self.known(&right)]);
        let second =
            Expr::and([self.relation.between(&next, &right_next), self.known(&right_next)]);
        let step = |formula: &Expr, locals: &Expr, before: View, after: View| {
            about(&self.model.guaranteed(formula, locals), Time::Now, before, after)
        };
        let back = |ours: &Expr, theirs: &Expr| within(theirs, &right).implies(&within(ours, &now));
        Some(match (goal, origin) {
            (Goal::Invariant(formula), None) => first.implies(&within(formula, &now)),
            (Goal::Guarantee(formula, locals), None) => {
                let kept = self.promised(|g| {
                    if let Goal::Guarantee(f, theirs) = g {
                        Some(step(f, theirs, &right, &right_next))
                    } else {
                        None
                    }
                });
                Expr::and([first, second, kept]).implies(&step(formula, locals, &now, &next))
            }
            (Goal::Post(formula), None) => {
                let at_end = |f: &Expr| about(f, Time::Old, &right, &right_next);
                let ended =
                    self.promised(|g| if let Goal::Post(f) = g { Some(at_end(f)) } else { None });
                let started = [
                    self.relation.holds(),
                    self.pre(self.target, &now),
                    self.pre(self.source, &right),
                ];
                Expr::and(started.into_iter().chain([second, ended])).implies(&about(
                    formula,
                    Time::Old,
                    &now,
                    &next,
                ))
            }
            (Goal::DeadlockFree, Some(Goal::DeadlockFree))
            | (Goal::Terminates, Some(Goal::Terminates)) => Expr::bool(true),
            // A refinement may lose computations, so this clause gets a witness of its own.
            (Goal::Reachable(_), None) => Expr::bool(true),
            (Goal::Eventually(ours), Some(Goal::Eventually(theirs)))
            | (Goal::EventuallyAlways(ours), Some(Goal::EventuallyAlways(theirs))) => {
                first.implies(&back(ours, theirs))
            }
            (Goal::LeadsTo(trigger, ours), Some(Goal::LeadsTo(their_trigger, theirs))) => {
                let forth = within(trigger, &now).implies(&within(their_trigger, &right));
                first.implies(&Expr::and([forth, back(ours, theirs)]))
            }
            _ => return None,
        })
    }
}
