//! The relation between the states of two programs, and the obligations that speak of it.
//!
//! The refining program's state is read at `Now`, and the other at `Copy(0)`.

use std::collections::BTreeSet;

use super::terms::Effect;
use crate::language::logic::{Expr, Op, Sort, Time, Var};
use crate::system::model::{FAULT, Model, Refinement};

pub const RIGHT: Time = Time::Copy(0);

/// A state, as the value of each cell.
pub type View<'a> = &'a dyn Fn(Var) -> Expr;

/// The state that is read at `time`.
pub fn state_at(time: Time) -> impl Fn(Var) -> Expr {
    move |cell| Expr::var(cell.at(time))
}

/// A formula about two states: the first is read at `time`, and the second at any other.
/// Choices stay as they are.
pub fn about(formula: &Expr, time: Time, first: View, second: View) -> Expr {
    let value = |var: Var| {
        let view = if var.time == time { first } else { second };
        (!var.is_choice()).then(|| view(var.at(Time::Now)))
    };
    formula.expand_elements().substitute(&value)
}

/// A formula about one state.
pub fn within(formula: &Expr, state: View) -> Expr {
    about(formula, Time::Now, state, state)
}

#[derive(Clone, Debug)]
pub struct Relation {
    /// The cells that related states have in common.
    pub shared: BTreeSet<Var>,
    /// Whether the two sides of the claim have changed places.
    pub converse: bool,
    /// Whether related states have the same stream of choices.
    pub same_choices: bool,
    /// Whether related states are equal.
    pub identity: bool,
    /// With the claim's left program at `Now`.
    formula: Expr,
}

impl Relation {
    pub fn new(model: &Model, claim: &Refinement) -> Relation {
        let hidden = |index: &usize| {
            claim.hiding.as_ref().map_or(claim.via.is_some(), |names| names.contains(index))
        };
        let visible = (0..model.variables.len()).filter(|index| !hidden(index));
        let shared: BTreeSet<Var> =
            visible.flat_map(|index| model.variables[index].cells()).collect();
        let sound = Expr::and([model.in_range(), Expr::var(FAULT).not()]);
        let identity = claim.via.is_none() && shared.len() + 1 == model.cell_count();
        let mut relation = Relation {
            shared,
            converse: false,
            same_choices: claim.same_choices,
            identity,
            formula: Expr::bool(true),
        };
        let parts = [sound.shift(Time::Now, RIGHT), sound, relation.equalities()];
        relation.formula = Expr::and(parts.into_iter().chain(claim.via.clone()));
        relation
    }

    pub fn reversed(&self) -> Relation {
        Relation { converse: !self.converse, ..self.clone() }
    }

    /// The shared cells are equal, with the claim's left program at `Now`.
    pub fn equalities(&self) -> Expr {
        Expr::and(
            self.shared.iter().map(|cell| Expr::var(*cell).equals(&Expr::var(cell.at(RIGHT)))),
        )
    }

    pub fn between(&self, refining: View, refined: View) -> Expr {
        let (left, right) = if self.converse { (refined, refining) } else { (refining, refined) };
        about(&self.formula, Time::Now, left, right)
    }

    /// The state at `own`, related to that at `partner`, from which it takes the shared cells.
    pub fn aligned(&self, partner: Time, own: Time) -> impl Fn(Var) -> Expr + '_ {
        move |cell| Expr::var(cell.at(if self.shared.contains(&cell) { partner } else { own }))
    }

    /// The states at `Now` and `RIGHT` are related.
    pub fn holds(&self) -> Expr {
        self.between(&state_at(Time::Now), &self.aligned(Time::Now, RIGHT))
    }

    /// A formula about the refined program's state.
    pub fn opposite(&self, formula: &Expr) -> Expr {
        within(formula, &self.aligned(Time::Now, RIGHT))
    }

    /// The reply can be made, does not fault, and keeps the states related.
    pub fn keeps(&self, step: &Effect, reply: &Effect) -> Expr {
        if self.same_choices && step.advances != reply.advances {
            return Expr::bool(false);
        }
        let after =
            self.between(&|cell| step.after(cell), &|cell| self.opposite(&reply.after(cell)));
        Expr::and([self.opposite(&reply.open), self.opposite(&reply.faults).not(), after])
    }

    /// The library's `answers`.
    pub fn answers(&self, step: &Effect, replies: &[&Effect], faulting: &[&Effect]) -> Expr {
        let faults = faulting
            .iter()
            .map(|reply| self.opposite(&Expr::and([reply.open.clone(), reply.faults.clone()])));
        let kept = replies.iter().map(|reply| self.keeps(step, reply));
        step.open.implies(&Expr::ite(&step.faults, &Expr::or(faults), &Expr::or(kept)))
    }

    /// The library's `keeps_open`.
    pub fn keeps_open(&self, steps: &[&Effect], replies: &[&Effect]) -> Expr {
        let any = |effects: &[&Effect]| Expr::or(effects.iter().map(|effect| effect.open.clone()));
        self.opposite(&any(replies)).implies(&any(steps))
    }
}

/// How many unnamed elements a search gives to sets: a witness for each comparison on each side.
pub fn spare_elements(exprs: &[Expr]) -> usize {
    let mut count = 1;
    let about_sets = |part: &Expr| part.args().first().is_some_and(|arg| arg.sort() == Sort::Set);
    for expr in exprs {
        expr.walk(&mut |part| {
            count += usize::from(matches!(part.op(), Some(Op::Eq | Op::Subset)) && about_sets(part))
        });
    }
    (2 * count).min(16)
}
