//! `linearizable` and `temporal` on the store-buffer machine.

use super::{Question, Search, Shortage, View};
use crate::certificate::solver::Budget;
use crate::reduction::Reduced;
use crate::reduction::conformance::{self, Subject};

/// The slots with which a history is sought if the buffers have no known bound.
const SLOTS_OF_HUNT: usize = 3;

impl Search<'_, '_> {
    /// The verdict on a claim with such a goal, from that on its other clauses and the view that
    /// has given it. If they are proved, the buffers of that view never overflow.
    pub(super) fn with_histories(
        &mut self,
        others: Reduced,
        view: Option<&View>,
        budget: &Budget,
    ) -> Result<Reduced, String> {
        let hunt = Question { denied: None, slots: SLOTS_OF_HUNT, shortage: Shortage::Waits };
        Ok(match (others, view) {
            (Reduced::Proved(first, time), Some(view)) => match self.histories(view, budget)? {
                Reduced::Proved(mut linked, more) => {
                    linked.theories.extend(first.theories);
                    Reduced::Proved(linked, time + more)
                }
                other => other,
            },
            (Reduced::Refuted(mut refutation), _) if !refutation.theories.is_empty() => {
                let name = &self.model.claims[self.claim].name;
                refutation.theories.push(conformance::failing_with_its_part(self.claim, name));
                Reduced::Refuted(refutation)
            }
            (open @ Reduced::Unknown(_), Some(_)) => {
                let found = self.histories(&View::new(self.model, self.claim, hunt)?, budget)?;
                // A store that waits for room for ever would be no fair computation of the machine.
                self.notes.run.take_if(|run| run.has_cycle);
                match found {
                    refuted @ Reduced::Refuted(_) if self.notes.run.is_some() => refuted,
                    _ => open,
                }
            }
            (decided, _) => decided,
        })
    }

    fn histories(&mut self, view: &View, budget: &Budget) -> Result<Reduced, String> {
        let (model, index, tag) = (&view.for_runs(), self.claim, view.tag());
        let goal = model.stated.claims[index].conformance().expect("the claim has such a goal");
        let (property, source) = (&view.whole, self.source);
        let subject = Subject { model, index, property, source, budget, view: Some(&tag) };
        conformance::decide(&subject, goal, self.notes)
    }
}
