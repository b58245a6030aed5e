//! Fills the views with what follows from them.
//!
//! An invariant about pairs must allow each state that has been seen in every view, reachable or
//! not, and so must allow its successors too. Those states are too many to list. But where a step
//! adds to the views, the same step from a similar state is likely to add more.

use super::views::{Outline, Views};
use crate::language::logic::Expr;
use crate::language::logic::meter::{Work, spend};
use crate::search::system::Point;

/// Why the views cannot be filled.
pub enum Stop {
    TooManyLocalStates,
    BadState,
}

pub struct Closure<'a> {
    pub views: Views<'a>,
    pub bad: &'a [Expr],
    /// They hold in all states that matter.
    pub invariants: Vec<Expr>,
}

impl Closure<'_> {
    /// Records a state, and what a local search finds to follow from it.
    pub fn add(&mut self, point: &Point) -> Result<(), Stop> {
        let outline = self.views.outline(point).ok_or(Stop::TooManyLocalStates)?;
        self.views.record(&outline);
        let everyone = 0..self.views.locals.len();
        let mut todo = Vec::from_iter(everyone.clone().map(|party| (outline.clone(), party)));
        while let Some((outline, party)) = todo.pop() {
            spend(Work::ClosureStep, 1);
            let Some(next) = self.step(&outline, party)? else { continue };
            todo.extend(everyone.clone().map(|party| (next.clone(), party)));
            todo.extend(self.similar(&outline).into_iter().map(|similar| (similar, party)));
        }
        Ok(())
    }

    /// The outlines that differ from this one at one place, and have been seen in every view.
    fn similar(&self, outline: &Outline) -> Vec<Outline> {
        let (mut found, mut changed) = (Vec::new(), outline.clone());
        for (place, size) in self.views.sizes().into_iter().enumerate() {
            for number in (0..size).filter(|number| *number != outline[place]) {
                changed[place] = number;
                if self.views.admit(&changed) {
                    found.push(changed.clone());
                }
            }
            changed[place] = outline[place];
        }
        found
    }

    /// Takes the party's next step, and returns the result if it adds to the views.
    fn step(&mut self, outline: &Outline, party: usize) -> Result<Option<Outline>, Stop> {
        let (system, point) = (self.views.system, self.views.point(outline));
        let Some(next) = self.views.locals[party].successor(&point, |_| true) else {
            return Ok(None);
        };
        let reached = self.views.outline(&next).ok_or(Stop::TooManyLocalStates)?;
        let is_possible = || self.invariants.iter().all(|clause| system.holds(clause, &point));
        if self.views.admit(&reached) || !is_possible() {
            return Ok(None);
        }
        if self.bad.iter().any(|formula| system.holds(formula, &next)) {
            return Err(Stop::BadState);
        }
        self.views.record(&reached);
        Ok(Some(reached))
    }
}
