//! One question about a claim, for buffers of one length.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use super::bounded::{Shortage, on_buffers};
use crate::certificate::{self, Counterexample, Proof, Witness};
use crate::explain::outline::outline;
use crate::explain::story::{Step, Story};
use crate::export::theories::names;
use crate::export::{refutation_theory, witness_theory};
use crate::language::logic::Expr;
use crate::language::syntax::Source;
use crate::reduction::{Derived, Failure, Linked, Reduction, Refutation};
use crate::system::model::{Claim, ClaimKind, Clause, Goal, Model, Property, Write};

#[derive(Clone, Copy)]
pub struct Question {
    /// Whether the `reachable` with this index fails; a counterexample to that is its witness. With
    /// none, whether the other clauses hold.
    pub denied: Option<usize>,
    pub slots: usize,
    /// Under [`Shortage::Waits`] a proof says nothing, and under [`Shortage::Thins`] a counterexample.
    pub shortage: Shortage,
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
    /// While this holds, the model does what the real machine does.
    pub invariant: Expr,
    /// The computation that answers the question, once there is one.
    pub found: OnceCell<Counterexample>,
    /// A buffer has overflowed, and some write in it repeats the one before it to its cell.
    pub repeats: Cell<bool>,
}

impl<'a> View<'a> {
    /// The error is why the search cannot decide the claim.
    pub fn new(stated: &'a Model, claim: usize, question: Question) -> Result<View<'a>, String> {
        let Question { denied, slots, shortage } = question;
        let (mut model, invariant) = on_buffers(&stated.stated, claim, slots, shortage)?;
        let Claim { kind: ClaimKind::Property(asked), span, name, .. } = &mut model.claims[0]
        else {
            unreachable!("the claim has one program")
        };
        if stated.stated.claims[claim].conformance().is_some() {
            *name = names::plain(name);
        }
        let whole = asked.clone();
        for clause in asked.clauses.iter_mut().filter(|it| matches!(it.goal, Goal::Reachable(_))) {
            clause.goal = Goal::Invariant(Expr::bool(true));
        }
        if let Some(denial) = denied.and_then(|clause| whole.denial(clause)) {
            asked.clauses = denial.clauses;
        }
        if shortage != Shortage::Waits {
            let goal = Goal::Invariant(invariant.clone());
            asked.clauses.push(Clause { goal, span: *span, values: Vec::new() });
        }
        let (found, repeats) = Default::default();
        Ok(View { stated, claim, question, model, whole, invariant, found, repeats })
    }

    /// If the computation ends with a store to a full buffer, this names the store.
    fn overflow(&self, found: &Failure, source: &Source) -> Option<String> {
        let Counterexample::Finite { failure, .. } = found.counterexample else { return None };
        let last = certificate::Failure::Clause(found.property.clauses.len().checked_sub(1)?);
        if self.question.shortage == Shortage::Waits || *failure != last {
            return None;
        }
        // The moves after the store only pass on to the next statement.
        let redex = found.replay.fired.iter().flatten().rfind(|it| it.statement.is_some());
        let state = &found.replay.last().state;
        let repeats = |writes: &Vec<Write>| {
            let before = |at: usize| writes[..at].iter().rfind(|it| it.cell == writes[at].cell);
            (0..writes.len()).any(|at| before(at) == Some(&writes[at]))
        };
        self.repeats.set(self.model.pending(state).iter().any(repeats));
        let step = Step::taken(&self.model, source, redex, state, None);
        Some(format!(
            "the buffer of {} grows beyond {} writes, at {}: `{}`",
            step.thread,
            self.question.slots,
            step.place(),
            step.statement
        ))
    }

    /// The model with the stated claim under its stated index, so that a computation of it is
    /// written as one of `Model.thy`.
    pub fn for_runs(&self) -> Model {
        let mut model = self.model.clone();
        model.claims[0].kind = ClaimKind::Property(self.whole.clone());
        model.claims.resize(self.claim + 1, model.claims[0].clone());
        let stated = &mut Arc::make_mut(&mut model.stated).claims;
        stated.resize(self.claim + 1, stated[0].clone());
        model
    }
}

impl Reduction for View<'_> {
    fn derived(&self) -> Vec<Derived<'_>> {
        vec![Derived { model: &self.model, prefix: String::new() }]
    }

    fn link(&self, proofs: &[Vec<Proof>], source: &Source) -> Linked {
        let (proof, Question { slots, shortage, .. }) = (&proofs[0][0], self.question);
        let writes = if shortage == Shortage::Thins { ", apart from repeats" } else { "" };
        Linked {
            theories: if shortage == Shortage::Waits { Vec::new() } else { self.theories(proof) },
            route: format!("{}; no buffer holds more than {slots}{writes}", proof.route()),
            outline: outline(&self.model, source, 0, proof),
        }
    }

    /// The kernel runs the computation on the machine with no bound.
    fn map_back(&self, found: &Failure, source: &Source) -> Result<Refutation, String> {
        if self.question.shortage == Shortage::Thins {
            return Err("leaving out the repeated writes does not help".into());
        }
        if let Some(store) = self.overflow(found, source) {
            return Err(store);
        }
        let (model, Failure { counterexample, replay, .. }) = (&self.for_runs(), found);
        self.found.get_or_init(|| (*counterexample).clone());
        let (mut story, theory) = match (self.question.denied, counterexample) {
            (Some(clause), Counterexample::Finite { trace, shortest, .. }) => {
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
        story.shortest &= self.question.shortage != Shortage::Waits;
        Ok(Refutation { story, theories: Vec::from_iter(theory) })
    }
}
