//! Claims about the store-buffer machine, whose buffers have no bound.
//!
//! The search gives each buffer some slots, and adds the invariant that none overflows. If that fails,
//! it gives them more. If it holds, the library's `alike_claims` carries the claim over.

mod bounded;
mod theories;
mod view;

pub use self::view::{Question, View};
use super::{Notes, Reduced, Refutation};
use crate::certificate::solver::Budget;
use crate::explain::story::Story;
use crate::language::syntax::Source;
use crate::system::model::{Goal, Model};

/// The lengths that are tried, in turn.
const SLOTS: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];

/// An overflow hides each counterexample that is longer, and each that is infinite. So if buffers of
/// these lengths overflow, one is sought among the computations that fit, for a part of the time.
const SLOTS_OF_HUNTS: [usize; 2] = [3, 8];
const HUNTS_PER_BUDGET: u32 = 4;

pub struct Decision<'a> {
    pub reduced: Reduced,
    /// For each `reachable` of a claim that is proved.
    pub witnesses: Vec<Story>,
    /// The last that was searched.
    pub view: Option<View<'a>>,
}

/// Decides the claim with this index, which has a machine. The error is a defect of the search.
pub fn decide<'a>(
    model: &'a Model,
    claim: usize,
    source: &Source,
    budget: &Budget,
    notes: &mut Notes,
) -> Result<Decision<'a>, String> {
    let mut search = Search { model, claim, source, notes, view: None };
    let (mut reduced, mut witnesses) = (search.lengthen(budget)?, Vec::new());
    let view = search.view.take();
    if let (Reduced::Proved(linked, _), Some(view)) = (&mut reduced, &view) {
        for (index, clause) in view.whole.clauses.iter().enumerate() {
            if !matches!(clause.goal, Goal::Reachable(_)) {
                continue;
            }
            reduced =
                match search.ask(Question::Unreachable(index), view.buffering().slots, budget)? {
                    Reduced::Refuted(Refutation { story, theories }) if !theories.is_empty() => {
                        linked.theories.splice(0..0, theories);
                        witnesses.push(story);
                        continue;
                    }
                    Reduced::Refuted(_) => {
                        Reduced::Unknown("a witness is too long for the kernel to run".into())
                    }
                    Reduced::Proved(denial, _) => {
                        let story = Story::unreachable(source, clause);
                        Reduced::Refuted(Refutation { story, theories: denial.theories })
                    }
                    open => open,
                };
            witnesses.clear();
            break;
        }
    }
    Ok(Decision { reduced, witnesses, view })
}

struct Search<'a, 'b> {
    model: &'a Model,
    claim: usize,
    source: &'b Source,
    notes: &'b mut Notes,
    view: Option<View<'a>>,
}

impl Search<'_, '_> {
    fn ask(
        &mut self,
        question: Question,
        slots: usize,
        budget: &Budget,
    ) -> Result<Reduced, String> {
        match View::new(self.model, self.claim, slots, question) {
            Ok(view) => super::decide(self.view.insert(view), self.source, budget, self.notes),
            Err(reason) => Ok(Reduced::Unknown(reason)),
        }
    }

    fn lengthen(&mut self, budget: &Budget) -> Result<Reduced, String> {
        let (mut growth, mut holds_up_to) = (None, None);
        let mut ending = String::new();
        for slots in SLOTS {
            match self.ask(Question::Holds, slots, budget)? {
                Reduced::Inconclusive(store) => growth = Some(store),
                Reduced::Unknown(reason) if growth.is_some() => {
                    ending = format!("; with room for {slots}, {reason}");
                    break;
                }
                decided => return Ok(decided),
            }
            if SLOTS_OF_HUNTS.contains(&slots) {
                match self.ask(Question::Fails, slots, &budget.part(HUNTS_PER_BUDGET))? {
                    refuted @ Reduced::Refuted(_) => return Ok(refuted),
                    Reduced::Proved(..) => holds_up_to = Some(slots),
                    _ => {}
                }
            }
        }
        let known = holds_up_to.map(|slots| format!("; nothing fails with buffers of {slots}"));
        Ok(Reduced::Unknown(growth.unwrap_or_default() + &known.unwrap_or_default() + &ending))
    }
}
