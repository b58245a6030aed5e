//! Instances of the library's laws, and what follows from them by weighted sums.

use indexmap::IndexMap;

use super::word::power;
use crate::certificate::lemmas::explanation::by_sums_within;
use crate::certificate::lemmas::fact::{Lemma, Literal, Method, lemma};
use crate::language::logic::{BitOp, Expr, Interval, Op};

pub fn and(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Bits(BitOp::And), a, b)
}

fn plus(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Add, a, b)
}

fn less(a: &Expr, b: &Expr) -> Expr {
    Expr::binary(Op::Lt, a, b)
}

pub fn affirmed(atoms: impl IntoIterator<Item = Expr>) -> Vec<Literal> {
    atoms.into_iter().map(|atom| (atom, true)).collect()
}

/// Atoms that have been shown to hold, each with the facts from which it follows.
#[derive(Default)]
pub struct Argument(IndexMap<Expr, Vec<Lemma>>);

impl Argument {
    /// The facts, with those behind the atoms that they use or that the literals deny.
    pub fn supporting(self, mut facts: Vec<Lemma>, literals: &[Literal]) -> Vec<Lemma> {
        for (atom, reasons) in self.0.into_iter().rev() {
            let is_used = facts.iter().any(|fact| fact.premises.contains(&atom));
            if is_used || literals.contains(&(atom, false)) {
                facts.extend(reasons);
            }
        }
        facts
    }

    /// The atom, if it follows from what is given without a case split of its own.
    pub fn derive(&mut self, given: &[Literal], atom: Expr) -> Option<Expr> {
        if !self.0.contains_key(&atom) {
            let reasons = follows(given, &atom)?;
            self.0.insert(atom.clone(), reasons);
        }
        Some(atom)
    }

    /// The conclusions of laws, if their premises follow from what is given.
    fn laws(
        &mut self,
        given: &[Literal],
        premises: &[Expr],
        conclusions: Vec<Expr>,
    ) -> Option<Vec<Expr>> {
        let reasons = premises.iter().map(|it| follows(given, it)).collect::<Option<Vec<_>>>()?;
        for conclusion in &conclusions {
            let law = lemma(Method::BitLaw, premises.iter().cloned().chain([conclusion.not()]));
            self.0
                .entry(conclusion.clone())
                .or_insert_with(|| [reasons.concat(), vec![law]].concat());
        }
        Some(conclusions)
    }

    /// An equation that is a law without premises.
    pub fn equate(&mut self, left: &Expr, right: &Expr) -> Expr {
        let equation = left.equals(right);
        self.laws(&[], &[], vec![equation.clone()]);
        equation
    }

    /// `a | b` or `a ^ b`, by `a & b`.
    pub fn by_and(&mut self, op: BitOp, a: &Expr, b: &Expr) -> Option<Expr> {
        let common = match op {
            BitOp::Or => and(a, b),
            BitOp::Xor => Expr::binary(Op::Mul, &Expr::int(2), &and(a, b)),
            _ => return None,
        };
        Some(self.equate(&plus(&Expr::binary(Op::Bits(op), a, b), &common), &plus(a, b)))
    }

    /// `a & b`, by its parts above and below a power of two. Also returns their operands.
    pub fn split(&mut self, a: &Expr, b: &Expr, power: &Expr) -> (Expr, [[Expr; 2]; 2]) {
        let [high, low] = [Op::Div, Op::Mod].map(|op| [a, b].map(|it| Expr::binary(op, it, power)));
        let upper = Expr::binary(Op::Mul, power, &and(&high[0], &high[1]));
        (self.equate(&and(a, b), &plus(&upper, &and(&low[0], &low[1]))), [high, low])
    }

    /// What a constant mask keeps of a word adds up, with what its complement keeps, to the word or
    /// to a remainder of it. Returns these equations down to the empty mask, each with that sum.
    pub fn mask(&mut self, word: &Expr, mask: &Expr) -> Option<Vec<(Expr, Expr)>> {
        let (whole, other) = match mask.constant()?.number() {
            0 => return Some(vec![(self.equate(&and(word, mask), &Expr::int(0)), Expr::int(0))]),
            bits @ ..0 => (word.clone(), Expr::int(!bits)),
            bits => {
                let power = power(Interval::new(0, bits).magnitude())?;
                (Expr::binary(Op::Mod, word, &Expr::int(power)), Expr::int(power - 1 - bits))
            }
        };
        let own = self.equate(&plus(&and(word, mask), &and(word, &other)), &whole);
        Some([vec![(own, whole)], self.mask(word, &other)?].concat())
    }

    /// Bounds on `a & b`, from the signs of the two and from the first of these powers of two that
    /// they fit below. Also returns, for an operand of unknown sign, that it is not negative.
    pub fn bounds(
        &mut self,
        given: &[Literal],
        a: &Expr,
        b: &Expr,
        powers: &[Expr],
    ) -> (Vec<Expr>, Option<Expr>) {
        let (zero, mut open, mut are_unsigned) = (Expr::int(0), None, true);
        let mut all = vec![self.equate(&and(a, b), &and(b, a))];
        for (a, b) in [(a, b), (b, a)] {
            let (sign, both) = (zero.at_most(a), and(a, b));
            let unsigned = self.laws(
                given,
                std::slice::from_ref(&sign),
                vec![zero.at_most(&both), both.at_most(a)],
            );
            are_unsigned &= unsigned.is_some();
            let negative = vec![both.at_most(b), less(&plus(a, b), &both)];
            match unsigned.or_else(|| self.laws(given, &[sign.not()], negative)) {
                Some(laws) => all.extend(laws),
                None => open = Some(sign),
            }
        }
        let mut for_least = |law: &dyn Fn(&Expr) -> ([Expr; 2], Expr)| {
            let holds = |(premises, conclusion): ([Expr; 2], Expr)| {
                self.laws(given, &premises, vec![conclusion])
            };
            all.extend(powers.iter().map(law).find_map(holds).into_iter().flatten());
        };
        let above = |value: &Expr, p: &Expr| zero.at_most(&plus(value, p));
        for_least(&|p| ([less(a, p), less(b, p)], less(&plus(a, b), &plus(&and(a, b), p))));
        if !are_unsigned {
            for_least(&|p| ([above(a, p), above(b, p)], above(&and(a, b), p)));
            for (a, b) in [(a, b), (b, a)] {
                for_least(&|p| ([less(a, p), above(b, p)], and(a, b).at_most(&plus(b, p))));
            }
        }
        (all, open)
    }
}

/// An equation has a case for each side.
fn follows(given: &[Literal], literal: &Expr) -> Option<Vec<Lemma>> {
    let (atom, truth) = literal.unsigned();
    let cases = if atom.op() == Some(Op::Eq) { 3 } else { 1 };
    let helps = |(other, holds): &&Literal| *holds || other.op() != Some(Op::Eq);
    let all = given.iter().filter(helps).cloned().chain([(atom.clone(), !truth)]);
    by_sums_within(&Vec::from_iter(all), cases)
}
