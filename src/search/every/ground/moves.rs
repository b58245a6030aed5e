//! A step changes most counts and measures only by what it does to the thread that moves. Saying so
//! outright spares the kernel a fact for each of their atoms at each edge.

use indexmap::IndexSet;

use super::{Grounding, Law};
use crate::language::logic::{Expr, Op};
use crate::search::every::obligations::Purpose;
use crate::search::every::symbols::{Quantified, all_of, any_of, implies, negated, plus};
use crate::search::every::system::Edge;

impl Grounding<'_> {
    /// Says how the edge changes the count. False if it may do so at another index than the mover's.
    pub(super) fn move_count(&mut self, before: &Expr, after: &Expr) -> bool {
        let Purpose::Edge(edge) = self.obligation.purpose else { return false };
        let (edge, old, new) =
            (&self.system.edges[edge], self.quantified(before), self.quantified(after));
        if !old.is_count() || self.system.families[edge.family].is_single {
            return false;
        }
        let (body, conditions) = elsewhere(&new, &edge.mover);
        if body != elsewhere(&old, &edge.mover).0 {
            return false;
        }
        let ([was, is], one) = ([&old, &new].map(|all| self.at_mover(all, edge)), Expr::int(1));
        let cases = all_of(vec![
            implies(&was.equals(&is), &after.equals(before)),
            implies(&all_of(vec![was.clone(), negated(&is)]), &plus(after, &one).equals(before)),
            implies(&all_of(vec![negated(&was), is]), &after.equals(&plus(before, &one))),
        ]);
        let witness = self.witness(false);
        let is_usual = self.system.symbols.bind_one(&all_of(conditions), &new.variable, &witness);
        let exception = vec![
            old.range.has(&witness),
            negated(&witness.equals(&edge.mover)),
            negated(&is_usual),
        ];
        let formula = any_of(vec![implies(&old.range.has(&edge.mover), &cases), all_of(exception)]);
        self.add(Law::Moved(witness), formula);
        true
    }

    /// If the body only compares terms before and after the edge, and those are the same for all
    /// but the mover: says that it holds of the witness, unless that is the mover.
    pub(super) fn leave_alone(&mut self, all: &Quantified, witness: &Expr) {
        let Purpose::Edge(edge) = self.obligation.purpose else { return };
        let mover = &self.system.edges[edge].mover;
        let (body, conditions) = elsewhere(all, mover);
        if mover.is_open() && body != all.body && is_reflexive(&body) {
            let is_other = [vec![negated(&all.variable.equals(mover))], conditions].concat();
            let law = implies(&all_of(is_other), &all.body);
            self.add(Law::Unmoved, self.system.symbols.bind_one(&law, &all.variable, witness));
        }
    }

    /// Whether the mover is counted, with what its points decide evaluated.
    fn at_mover(&self, all: &Quantified, edge: &Edge) -> Expr {
        let point = self.system.point(edge.family, &edge.mover);
        let is_mover = edge.mover.equals(&edge.mover);
        self.system.symbols.instance(all, &edge.mover).rewrite(&mut |part| match (
            part.op(),
            part.args(),
        ) {
            _ if part == point => edge.from[0].clone(),
            (Some(Op::Ite), [test, then, _]) if *test == is_mover => then.clone(),
            (Some(Op::Eq | Op::Le | Op::Lt), sides)
                if sides.iter().all(|it| it.as_int().is_some()) =>
            {
                part.simplified()
            }
            (Some(Op::And), parts) => Expr::and(parts.iter().cloned()),
            (Some(Op::Or), parts) => Expr::or(parts.iter().cloned()),
            (Some(Op::Not), [inner]) => inner.not(),
            _ => part,
        })
    }
}

fn is_reflexive(formula: &Expr) -> bool {
    match (formula.op(), formula.args()) {
        (Some(Op::Eq | Op::Le), [left, right]) => left == right,
        (Some(Op::Implies), [_, conclusion]) => is_reflexive(conclusion),
        (Some(Op::And), parts) => parts.iter().all(is_reflexive),
        _ => false,
    }
}

/// The body where no store hits its index, and what that takes beside not being the mover.
fn elsewhere(all: &Quantified, mover: &Expr) -> (Expr, Vec<Expr>) {
    let (is_mover, mut conditions) = (all.variable.equals(mover), IndexSet::new());
    let is_own = |offset: &Expr, of: &Expr| {
        offset == of || offset.op() == Some(Op::Sub) && offset.args()[0] == *of
    };
    let body = all.body.rewrite(&mut |part| {
        let (Some(Op::Ite), [test, then, otherwise]) = (part.op(), part.args()) else {
            return part;
        };
        match (test.op(), test.args()) {
            _ if *test == is_mover || then == otherwise => otherwise.clone(),
            (Some(Op::Ite), [is_inside, hits, _])
                if hits.op() == Some(Op::Eq)
                    && is_own(&hits.args()[0], &all.variable)
                    && is_own(&hits.args()[1], mover) =>
            {
                conditions.extend([is_inside.clone(), negated(hits)]);
                otherwise.clone()
            }
            _ => part,
        }
    });
    (body, conditions.into_iter().collect())
}
