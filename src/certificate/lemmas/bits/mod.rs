//! Facts about bit operators, from the library's theory `Words`.
//!
//! Masks, shifts by constants and fields that do not overlap have an exact meaning in linear
//! arithmetic. Where unknown bits meet, the laws give bounds on the result.

mod fields;
mod identities;
mod laws;
mod word;

use self::fields::Fields;

use super::explanation::{by_sums_within, subterms};
use super::fact::{Lemma, Literal};
use crate::language::logic::Op;

/// The most operands of which each sign is a case.
const MAX_SIGNS: usize = 3;
/// An attempt that fails does so only after all the cases that it is allowed.
const MAX_CASES: usize = 16;

/// None unless the literals have a bit operator, and are found to contradict each other.
pub fn refute(literals: &[Literal]) -> Option<Vec<Lemma>> {
    subterms(literals, |term| matches!(term.op(), Some(Op::Bits(_)))).first()?;
    identities::bit_by_bit(literals).or_else(|| by_laws(literals, MAX_SIGNS))
}

/// So many `signs` may still be split into cases.
fn by_laws(literals: &[Literal], signs: usize) -> Option<Vec<Lemma>> {
    let mut fields = Fields::new(literals);
    literals.iter().for_each(|(atom, _)| fields.explain(atom));
    let Fields { known, argument, open_signs, .. } = fields;
    if let Some(facts) = by_sums_within(&known, MAX_CASES) {
        return Some(argument.supporting(facts, literals));
    }
    let (sign, signs) = (open_signs.first()?, signs.checked_sub(1)?);
    let case = |truth: bool| by_laws(&[literals, &[(sign.clone(), truth)]].concat(), signs);
    Some([case(true)?, case(false)?].concat())
}
