//! The hints of the claim and of the code, as formulas about all threads.

use super::{Place, System, unsupported};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Time};
use crate::language::syntax::Span;
use crate::language::typed::Goal;
use crate::system::semantics::graph::places::is_listed;

#[derive(Clone)]
pub struct Hint {
    pub formula: Expr,
    pub span: Span,
}

impl System<'_> {
    /// A hint that these formulas cannot express is left out, so that it does no harm.
    pub(super) fn read_hints(&mut self) {
        for hint in &self.property.hints {
            let Ok(whole) = self.translate(&hint.formula, &[]) else { continue };
            let parts = whole.conjuncts().into_iter();
            self.hints.extend(parts.map(|formula| Hint { formula, span: hint.span }));
        }
        for clause in &self.property.goals {
            if let Goal::Invariant(claimed) = &clause.content
                && let Ok(whole) = self.translate(&claimed.holds.for_all(&clause.binders), &[])
            {
                self.claimed.extend(whole.conjuncts());
            }
        }
        for (family, place, Hint { formula, span }) in std::mem::take(&mut self.placed) {
            let mut points = Vec::from_iter(place[0].as_int());
            let each = self.with_tests_before(family, &place, &formula, &mut points);
            let formula = self.of_all(family, |index| self.of_thread(family, index, &each));
            self.hints.push(Hint { formula, span });
        }
    }

    /// The mover has the formula at the place, and will have it if only tests lead it there. Those
    /// have no hints of their own, and the hints would not be inductive without this.
    fn with_tests_before(
        &self,
        family: usize,
        place: &Place,
        formula: &Expr,
        seen: &mut Vec<i128>,
    ) -> Expr {
        let mover = self.edges_of(family).next().map_or(Expr::int(0), |edge| edge.mover.clone());
        let first_values = self.counters.iter().zip(&place[1..]);
        let first_values = first_values.filter(|(counter, value)| counter != value);
        let is_there = first_values.map(|(counter, value)| counter.equals(value));
        let is_there = Expr::and(is_there.chain([self.point(family, &mover).equals(&place[0])]));
        let mut parts = vec![is_there.implies(formula)];
        for edge in self.edges_of(family).filter(|it| it.to == *place && it.updates.is_empty()) {
            if edge.from[1..] == place[1..] && !seen.contains(&edge.points().0) {
                seen.push(edge.points().0);
                let passed =
                    Expr::and(edge.guard.iter().map(|it| self.faultless(it))).implies(formula);
                parts.push(self.with_tests_before(family, &edge.from, &passed, seen));
            }
        }
        Expr::and(parts)
    }

    pub(super) fn faultless(&self, test: &Expr) -> Expr {
        let fault = self.fault(Time::Now).as_var();
        test.substitute(&|var| (Some(var) == fault).then(|| Expr::bool(false))).simplified()
    }

    /// The thread with this name and index is at one of the listed places.
    pub(super) fn is_at_places(
        &self,
        thread: &str,
        index: &Expr,
        listed: &[String],
    ) -> Result<Expr, GiveUp> {
        let Some(family) = self.families.iter().position(|family| family.name == thread) else {
            return unsupported("the place of this thread");
        };
        let names = self.point_names(family).into_iter();
        let points = Vec::from_iter(names.filter(|it| is_listed(&it.1, listed)).map(|it| it.0));
        Ok(self.is_among(family, &self.point(family, index), &points))
    }
}
