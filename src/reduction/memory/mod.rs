//! Claims about the store-buffer machine, whose buffers have no bound.
//!
//! The search gives each buffer some slots, and adds the invariant that none overflows. If that fails,
//! it gives them more. If it holds, the library's `alike_claims` carries the claim over.

mod bounded;
mod histories;
mod theories;
mod thinned;
mod view;

pub use self::bounded::Shortage;
pub use self::view::{Question, View};
use super::{Notes, Reduced, Refutation};
use crate::certificate::solver::Budget;
use crate::explain::story::Story;
use crate::language::syntax::Source;
use crate::system::model::{Clause, Goal, Model, Property};

/// The lengths that are tried, in turn.
const SLOTS: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];

/// An overflow hides each counterexample that is longer, and each that is infinite. So if buffers of
/// these lengths overflow, one is sought among the computations that fit, for a part of the time.
const SLOTS_OF_HUNTS: [usize; 2] = [3, 8];
const HUNTS_PER_BUDGET: u32 = 4;

/// A store to a thinned buffer is a formula that grows with the square of the slots.
const MAX_THINNED_SLOTS: usize = 8;

pub struct Decision<'a> {
    pub reduced: Reduced,
    /// If the claim is proved, there is one for each `reachable`.
    pub witnesses: Vec<Story>,
    /// The last that was searched for the clauses other than `reachable`.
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
    let has_histories = model.stated.claims[claim].conformance().is_some();
    let first = budget.part(if has_histories { 2 } else { 1 });
    let (mut reduced, mut witnesses) = (search.lengthen(None, &first)?, Vec::new());
    let view = search.view.take();
    if let (Reduced::Proved(linked, _), Some(view)) = (&mut reduced, &view) {
        for (index, clause) in view.whole.clauses.iter().enumerate() {
            if !matches!(clause.goal, Goal::Reachable(_)) {
                continue;
            }
            reduced = match search.lengthen(Some(index), budget)? {
                Reduced::Refuted(found) if !found.theories.is_empty() => {
                    linked.theories.splice(0..0, found.theories);
                    witnesses.push(found.story);
                    continue;
                }
                Reduced::Refuted(_) => {
                    Reduced::Unknown("a witness is too long for the kernel to run".into())
                }
                Reduced::Proved(denial, _) => {
                    let story = Story::unreachable(source, clause);
                    Reduced::Refuted(Refutation { story, theories: denial.theories }.into())
                }
                open => open,
            };
            break;
        }
    }
    if has_histories {
        reduced = search.with_histories(reduced, view.as_ref(), budget)?;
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
    fn ask(&mut self, question: Question, budget: &Budget) -> Result<Reduced, String> {
        match View::new(self.model, self.claim, question) {
            Ok(view) => super::decide(self.view.insert(view), self.source, budget, self.notes),
            Err(reason) => Ok(Reduced::Unknown(reason)),
        }
    }

    /// Whether the last overflow is of a kind that the library's `thinned_claims` may get round.
    fn may_thin(&self) -> bool {
        let is_guarantee = |clause: &Clause| matches!(clause.goal, Goal::Guarantee(..));
        let (stated, claim) = (&self.model.stated, self.claim);
        let is_tso = stated.machine_of(claim).is_some_and(|machine| !machine.is_pso);
        let is_plain = |it: &Property| it.rely.is_none() && !it.clauses.iter().any(is_guarantee);
        is_tso
            && stated.claims[claim].conformance().is_none()
            && self.view.as_ref().is_some_and(|view| view.repeats.get() && is_plain(&view.whole))
    }

    fn lengthen(&mut self, denied: Option<usize>, budget: &Budget) -> Result<Reduced, String> {
        let (mut growth, mut known, mut ending) = (None, String::new(), String::new());
        for slots in SLOTS {
            let question = |shortage| Question { denied, slots, shortage };
            match self.ask(question(Shortage::Overflows), budget)? {
                Reduced::Inconclusive(store) => growth = Some(store),
                Reduced::Unknown(reason) if growth.is_some() => {
                    ending = format!("; with room for {slots}, {reason}");
                    break;
                }
                decided => return Ok(decided),
            }
            if slots <= MAX_THINNED_SLOTS
                && self.may_thin()
                && let proved @ Reduced::Proved(..) =
                    self.ask(question(Shortage::Thins), &budget.part(2))?
            {
                return Ok(proved);
            }
            if SLOTS_OF_HUNTS.contains(&slots) {
                match self.ask(question(Shortage::Waits), &budget.part(HUNTS_PER_BUDGET))? {
                    refuted @ Reduced::Refuted(_) => return Ok(refuted),
                    Reduced::Proved(..) => {
                        known = format!("; nothing fails with buffers of {slots}")
                    }
                    _ => {}
                }
            }
        }
        Ok(Reduced::Unknown(growth.unwrap_or_default() + &known + &ending))
    }
}
