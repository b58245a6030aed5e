//! Equations between bitwise combinations that clash in every single bit.

use indexmap::IndexSet;

use crate::certificate::lemmas::fact::{Lemma, Literal, Method, lemma};
use crate::language::logic::{Expr, Op};

/// The most operands whose bits are tried in all combinations.
const MAX_LEAVES: usize = 8;

/// One bit of a term. `leaves` collects the operands that are no bitwise combinations, and `given`
/// has their bits.
fn bit(term: &Expr, leaves: &mut IndexSet<Expr>, given: usize) -> i128 {
    match (term.op(), term.args(), term.as_int()) {
        (Some(Op::Bits(op)), [a, b], _) if !op.is_shift() => {
            op.apply(bit(a, leaves, given), bit(b, leaves, given)).unwrap_or(0)
        }
        (.., Some(uniform @ (0 | -1))) => -uniform,
        _ => (given >> leaves.insert_full(term.clone()).0.min(MAX_LEAVES) & 1) as i128,
    }
}

/// A disequation whose sides agree in each bit in which those of the equations do.
pub fn bit_by_bit(literals: &[Literal]) -> Option<Vec<Lemma>> {
    let signed = |sign: bool| {
        let fits = move |(atom, truth): &&Literal| atom.op() == Some(Op::Eq) && *truth == sign;
        literals.iter().filter(fits).map(|(atom, _)| atom)
    };
    let follows = |goal: &&Expr| {
        let mut leaves = IndexSet::new();
        let mut agrees = |atom: &Expr, given| {
            bit(&atom.args()[0], &mut leaves, given) == bit(&atom.args()[1], &mut leaves, given)
        };
        let mut rows = 0..1 << MAX_LEAVES;
        rows.all(|given| agrees(goal, given) || !signed(true).all(|atom| agrees(atom, given)))
            && leaves.len() <= MAX_LEAVES
    };
    let goal = signed(false).find(follows)?;
    Some(vec![lemma(Method::BitByBit, signed(true).cloned().chain([goal.not()]))])
}
