//! A never claim that is no formula. An [observer](super::observers) runs it beside the model.

use super::observers::Observer;
use super::term::Term;
use super::text::Code;
use super::{Reading, Writer};
use crate::language::syntax::Span;
use crate::promela::never::{Buchi, MATCHED};

pub const IS_MATCHED: Reading = Reading::Failure("the never claim is matched");

impl Buchi {
    /// Whether it can accept a computation without coming to its end.
    pub fn accepts_cycles(&self) -> bool {
        self.states.iter().enumerate().any(|(number, it)| it.is_accepting && number != MATCHED)
    }
}

impl<'a> Writer<'a> {
    /// Lets the observer run the claim with this name, and returns the goals.
    pub fn run_never_claim(
        &'a self,
        name: &str,
        claim: &Buchi,
        span: Span,
        observer: &mut Observer,
    ) -> Vec<Code> {
        let stuck = claim.states.len();
        let meaning = format!(
            "Where the never claim is: {MATCHED} once it is matched, and {stuck} if it is stuck."
        );
        let variable = self.observer_variable(&format!("{name}_at"), &meaning, stuck, claim.start);
        let is_at = |number: usize| variable.equals(&Term::number(number as i64));
        let moving = |target: usize| vec![Code::added(format!("{variable} := {target};"))];

        let mut branches = Vec::new();
        for target in 0..claim.states.len() {
            let ways = claim
                .states
                .iter()
                .enumerate()
                .filter(|(_, it)| it.moves.iter().any(|(_, to)| *to == target));
            let test = Term::any(
                ways.map(|(from, it)| is_at(from).and(&self.state(&it.test_for(target)))),
            );
            if !test.is(false) {
                branches.push(Code::block(format!("when {test}"), None, moving(target)));
            }
        }
        branches.push(Code::block("else", None, moving(stuck)));
        let step = Code::block("choose", None, branches);
        observer.after_halt.push(step.clone());
        observer.in_step.push(match self.is_unlocked() {
            is_seen if is_seen.is(true) => step,
            is_seen => Code::block(format!("if {is_seen}"), None, vec![step]),
        });

        let mut goals = vec![format!("invariant {};", is_at(MATCHED).not())];
        if claim.accepts_cycles() {
            let accepting =
                (0..stuck).filter(|it| *it != MATCHED && claim.states[*it].is_accepting);
            let is_elsewhere = Term::all(accepting.map(|number| is_at(number).not()));
            goals.push(format!("eventually always {};", self.unless_hidden(is_elsewhere)));
        }
        goals.into_iter().map(|goal| Code::Check(goal, span, IS_MATCHED)).collect()
    }
}
