//! The goal `temporal`. The program runs beside an automaton for the negation of the formula, and
//! the derived claim is that no fair computation lets that accept.

mod automaton;
mod breach;
mod parts;
mod product;
mod theories;
mod vacuity;

use std::cell::OnceCell;

use self::automaton::Automaton;
use self::breach::Truths;
use self::parts::Parts;
use self::product::Product;
use super::{Failure, Subject};
use crate::certificate::{self, Counterexample, Drift, Proof, is_the_same_in_each_round};
use crate::explain::story::Story;
use crate::export::Breach;
use crate::language::syntax::Source;
use crate::reduction::{self, Derived, Linked, Notes, Reduced, Reduction, Refutation, Run};
use crate::system::model::formula::Formula;

/// The search for vacuity has this part of the time.
const VACUITY_PART: u32 = 12;
/// Of the formula, once its quantifiers are unrolled.
const MAX_SIZE: usize = 2_000;

struct Temporal<'a> {
    subject: &'a Subject<'a>,
    formula: &'a Formula,
    parts: Parts,
    /// The part that is the formula.
    root: usize,
    automaton: Automaton,
    product: Product,
    run: OnceCell<Run>,
}

pub fn decide(subject: &Subject, notes: &mut Notes) -> Result<Reduced, Failure> {
    let formula = subject.property.formula.as_ref().expect("the instance has the formula");
    if formula.size() > MAX_SIZE {
        return Ok(Reduced::Unknown(format!("the formula has more than {MAX_SIZE} operators")));
    }
    let mut parts = Parts::default();
    let root = parts.of(formula);
    let automaton = Automaton::new(&parts, root)?;
    let atoms = Vec::from_iter(parts.atoms.iter().cloned());
    let product = Product::new(subject.model, subject.property, &automaton, &atoms)?;
    let mut temporal =
        Temporal { subject, formula, parts, root, automaton, product, run: OnceCell::new() };
    let reduced = subject.decide(&temporal, subject.budget, notes)?;
    notes.run = temporal.run.take();
    let Reduced::Proved(linked, time) = reduced else { return Ok(reduced) };
    let hurried = Subject { budget: &subject.budget.part(VACUITY_PART), ..*subject };
    notes.warnings.extend(vacuity::warnings(&hurried, formula, &temporal.automaton));
    Ok(Reduced::Proved(linked, time + temporal.time_for_moves()))
}

impl Reduction for Temporal<'_> {
    fn derived(&self) -> Vec<Derived<'_>> {
        vec![Derived { model: &self.product.model, prefix: String::new() }]
    }

    fn link(&self, proofs: &[Vec<Proof>], _: &Source) -> Linked {
        let (proof, states) = (&proofs[0][0], self.automaton.debts.len());
        let lack = match self.automaton.is_for_safety() {
            true => "By an invariant, it never finds the formula false",
            false => "On each fair computation it ends up waiting for something that never comes",
        };
        Linked {
            theories: self.proof_theories(proof),
            route: format!("{}, with an automaton", proof.route()),
            outline: format!(
                "// An automaton with {states} state(s) tries to refute the formula.\n// {lack}.\n"
            ),
        }
    }

    fn map_back(&self, found: &reduction::Failure, source: &Source) -> Result<Refutation, String> {
        let Subject { model, property, .. } = *self.subject;
        let (trace, cycle_start, drifts) = match found.counterexample {
            Counterexample::Finite { trace, failure: certificate::Failure::Clause(_), .. } => {
                (trace, None, &[][..])
            }
            Counterexample::Lasso { trace, cycle_start, drifts, .. } => {
                (trace, Some(*cycle_start), &drifts[..])
            }
            _ => return Err("a step faults".into()),
        };
        let own = |drift: &Drift| drift[..model.cell_count()].to_vec();
        let (trace, drifts) =
            (self.product.projected(trace), &Vec::from_iter(drifts.iter().map(own)));
        let replay = &trace.replay(model, property.program).map_err(|it| it.to_string())?;
        let is_steady = |atom| {
            cycle_start.is_none_or(|start| is_the_same_in_each_round(atom, replay, start, drifts))
        };
        if !self.parts.atoms.iter().all(is_steady) {
            return Err(
                "a computation seems to refute the formula, but its rounds differ in a condition"
                    .into(),
            );
        }

        // The formula is evaluated afresh, so a mistake in the automaton refutes nothing.
        let mut parts = Parts::default();
        parts.of(self.formula);
        let mut truths =
            Truths::new(&mut parts, replay, cycle_start).map_err(|it| it.to_string())?;
        if truths.of(self.formula, 0) != Some(false) {
            return Err("internal error: the automaton accepts a computation that does not refute the formula".into());
        }
        let cycle = cycle_start.map(|start| (start, &drifts[..]));
        let (mut story, before) = Story::of_breach(model, source, property, replay, cycle);
        breach::tell(&mut story, &mut truths, self.formula, source, &before);
        let theories =
            self.refutation_theories(&Breach { trace: &trace, replay, cycle_start, drifts });
        self.run.get_or_init(|| Run {
            has_cycle: cycle_start.is_some(),
            ..self.subject.run(property, trace)
        });
        Ok(Refutation { story, theories })
    }
}
