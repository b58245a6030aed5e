//! One question about a claim, for buffers of one length.

use std::cell::OnceCell;

use super::bounded::{Full, on_buffers};
use crate::certificate::{self, Counterexample, Proof, Witness};
use crate::explain::outline::outline;
use crate::explain::story::{Step, Story};
use crate::export::{refutation_theory, witness_theory};
use crate::language::logic::{Expr, Interval};
use crate::language::syntax::Source;
use crate::reduction::{Derived, Failure, Linked, Reduction, Refutation};
use crate::system::model::{Buffering, ClaimKind, Clause, Goal, Model, Property};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    /// Do the clauses other than `reachable` hold, and does no buffer overflow?
    Holds,
    /// Does one of them fail if a store waits for room? A proof of this says nothing.
    Fails,
    /// Does the `reachable` with this index fail, and no buffer overflow? A counterexample to that is
    /// its witness.
    Unreachable(usize),
}

pub struct View<'a> {
    /// The instance of the model as it is stated, and the index of the claim in it.
    pub stated: &'a Model,
    pub claim: usize,
    pub question: Question,
    /// Its one claim asks the question.
    pub model: Model,
    /// The stated claim, over the cells of that model.
    pub whole: Property,
    /// The computation that answers the question, once there is one.
    pub found: OnceCell<Counterexample>,
}

impl<'a> View<'a> {
    /// The error is why the search cannot decide the claim.
    pub fn new(
        stated: &'a Model,
        claim: usize,
        slots: usize,
        question: Question,
    ) -> Result<View<'a>, String> {
        let when_full = if question == Question::Fails { Full::Waits } else { Full::Overflows };
        let model = on_buffers(&stated.stated, claim, slots, when_full)?;
        let ClaimKind::Property(whole) = model.claims[0].kind.clone() else {
            unreachable!("the claim has one program")
        };
        let mut view = View { stated, claim, question, model, whole, found: OnceCell::new() };
        let mut asked = view.whole.clone();
        for clause in asked.clauses.iter_mut().filter(|it| matches!(it.goal, Goal::Reachable(_))) {
            clause.goal = Goal::Invariant(Expr::bool(true));
        }
        if let Question::Unreachable(clause) = question {
            asked.clauses = view.whole.denial(clause).expect("the clause is a `reachable`").clauses;
        }
        if when_full == Full::Overflows {
            let (goal, span) = (Goal::Invariant(view.fitting()), view.model.claims[0].span);
            asked.clauses.push(Clause { goal, span, values: Vec::new() });
        }
        view.model.claims[0].kind = ClaimKind::Property(asked);
        Ok(view)
    }

    pub fn buffering(&self) -> &Buffering {
        self.model.buffering.as_ref().expect("a view has buffers")
    }

    /// No buffer has overflowed.
    pub fn fitting(&self) -> Expr {
        let Buffering { variables, slots, .. } = self.buffering();
        let lengths = self.model.variable(variables.lengths).cells();
        Expr::and(lengths.map(|var| Interval::new(0, *slots as i128).holds_of(&Expr::var(var))))
    }

    /// If the computation ends with a store to a full buffer, this names the store.
    fn overflow(
        &self,
        Failure { counterexample, property, replay, .. }: &Failure,
        source: &Source,
    ) -> Option<String> {
        let Counterexample::Finite { failure, .. } = counterexample else { return None };
        let last = certificate::Failure::Clause(property.clauses.len().checked_sub(1)?);
        if self.question == Question::Fails || *failure != last {
            return None;
        }
        let redex = replay.fired.last()?.as_ref();
        let step = Step::taken(&self.model, source, redex, &replay.last().state, None);
        Some(format!(
            "the buffer of {} grows beyond {} writes, at {}: `{}`",
            step.thread,
            self.buffering().slots,
            step.place(),
            step.statement
        ))
    }

    /// The model with the stated claim under its stated index, so that a computation of it is written
    /// as one of `Model.thy`.
    fn for_runs(&self) -> Model {
        let mut model = self.model.clone();
        model.claims[0].kind = ClaimKind::Property(self.whole.clone());
        model.claims.resize(self.claim + 1, model.claims[0].clone());
        model
    }
}

impl Reduction for View<'_> {
    fn derived(&self) -> Vec<Derived<'_>> {
        vec![Derived { model: &self.model, prefix: String::new() }]
    }

    fn link(&self, proofs: &[Vec<Proof>], source: &Source) -> Linked {
        let (proof, slots) = (&proofs[0][0], self.buffering().slots);
        Linked {
            theories: if self.question == Question::Fails { vec![] } else { self.theories(proof) },
            route: format!("{}; no buffer holds more than {slots}", proof.route()),
            outline: outline(&self.model, source, 0, proof),
        }
    }

    /// The kernel runs the computation on the machine with no bound.
    fn map_back(&self, found: &Failure, source: &Source) -> Result<Refutation, String> {
        if let Some(store) = self.overflow(found, source) {
            return Err(store);
        }
        let (model, Failure { counterexample, replay, .. }) = (&self.for_runs(), found);
        self.found.get_or_init(|| (*counterexample).clone());
        let (mut story, theory) = match (self.question, counterexample) {
            (Question::Unreachable(clause), Counterexample::Finite { trace, shortest, .. }) => {
                let witness = &Witness { clause, trace: trace.clone(), shortest: *shortest };
                let story = Story::witness(model, source, &self.whole, witness, replay);
                (story, witness_theory(model, self.claim, witness, replay))
            }
            _ => {
                let story = Story::new(model, source, &self.whole, counterexample, replay);
                (story, refutation_theory(model, self.claim, counterexample, replay))
            }
        };
        // A shorter one may need longer buffers.
        story.shortest &= self.question != Question::Fails;
        Ok(Refutation { story, theories: Vec::from_iter(theory) })
    }
}
