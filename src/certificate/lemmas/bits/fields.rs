//! Gives each term with bit operators its value as a sum of fields of simpler terms.
//!
//! Each equation is shown from those of the term's operands alone. With all literals at once, the
//! elimination would have to find by case splits how the quotients of these terms are related.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::{Argument, affirmed, and};
use super::word::{Word, power};
use crate::certificate::lemmas::bounds;
use crate::certificate::lemmas::explanation::subterms;
use crate::certificate::lemmas::fact::Literal;
use crate::language::logic::{BitOp, Expr, Interval, Linear, Op};

/// The bits of a term, and unless that is evident, the equation between it and their value.
type Known = (Word, Option<Expr>);

pub struct Fields<'a> {
    literals: &'a [Literal],
    /// The literals, and what has been shown about their terms.
    pub known: Vec<Literal>,
    pub argument: Argument,
    /// For operands whose sign is not known, that they are not negative.
    pub open_signs: Vec<Expr>,
    /// None while the term is being looked at.
    words: FxHashMap<Expr, Option<Known>>,
    explained: FxHashSet<Expr>,
    /// The powers of two just above the numbers in the literals.
    powers: Vec<Expr>,
}

fn number(term: &Expr) -> Option<i128> {
    Some(term.constant()?.number())
}

fn exponent(term: &Expr) -> Option<u32> {
    Some(u128::try_from(number(term)?).ok().filter(|it| it.is_power_of_two())?.ilog2())
}

fn has_bits(term: &Expr) -> bool {
    matches!(term.op(), Some(Op::Bits(_))) || term.args().iter().any(has_bits)
}

impl<'a> Fields<'a> {
    pub fn new(literals: &'a [Literal]) -> Fields<'a> {
        let numbers = subterms(literals, |term| term.as_int().is_some());
        let widths =
            numbers.iter().filter_map(Expr::as_int).map(|it| Interval::new(it, it).magnitude());
        let powers = BTreeSet::from_iter(widths.filter_map(power).filter(|it| *it > 1));
        Fields {
            literals,
            known: literals.to_vec(),
            argument: Argument::default(),
            open_signs: Vec::new(),
            words: FxHashMap::default(),
            explained: FxHashSet::default(),
            powers: powers.into_iter().map(Expr::int).collect(),
        }
    }

    /// Adds what there is to say about the bit operators in the expression.
    pub fn explain(&mut self, expr: &Expr) {
        if !has_bits(expr) || !self.explained.insert(expr.clone()) {
            return;
        }
        if let Some((word, equation)) = self.composed(expr) {
            let bounds = self.field_bounds(&word).unwrap_or_default();
            self.known.extend(affirmed(equation.into_iter().chain(bounds)));
            return;
        }
        expr.args().iter().for_each(|operand| self.explain(operand));
        if let (Some(Op::Bits(op)), [a, b]) = (expr.op(), expr.args())
            && !op.is_shift()
        {
            let (bounds, open) = self.argument.bounds(&self.known, a, b, &self.powers);
            self.known.extend(affirmed(self.argument.by_and(op, a, b).into_iter().chain(bounds)));
            self.open_signs.extend(open);
        }
    }

    fn word(&mut self, term: &Expr) -> Known {
        if let Some(known) = self.words.get(term) {
            return known.clone().unwrap_or((Word::of_term(term), None));
        }
        self.words.insert(term.clone(), None);
        let known =
            self.composed(term).or_else(|| self.defined(term)).unwrap_or_else(|| self.opaque(term));
        self.words.insert(term.clone(), Some(known.clone()));
        known
    }

    /// The equation between the term and the word's value follows from these.
    fn settle(
        &mut self,
        term: &Expr,
        word: Word,
        given: impl IntoIterator<Item = Expr>,
    ) -> Option<Known> {
        let value = word.value()?;
        if Linear::formal(term)? == value {
            return Some((word, None));
        }
        let equation = self.argument.derive(&affirmed(given), term.equals(&value.to_expr()))?;
        Some((word, Some(equation)))
    }

    /// A term whose bits are its own. Those above its bounds are 0.
    fn opaque(&mut self, term: &Expr) -> Known {
        self.explain(term);
        let whole = Word::of_term(term);
        let bounds =
            term.interval(&|var| bounds::range(self.literals, var)).filter(|it| it.lo >= 0);
        let narrow = bounds.and_then(|bounds| {
            let ends = bounds.holds_of(term).conjuncts().into_iter();
            let ends = ends
                .map(|end| self.argument.derive(&self.known, end))
                .collect::<Option<Vec<_>>>()?;
            self.settle(term, whole.below(bounds.magnitude()), ends)
        });
        // That ties a variable to its fields. For the results of operators it only adds cases.
        if let (Some(_), Some((_, equation))) = (term.as_var(), &narrow) {
            self.known.extend(affirmed(equation.clone()));
        }
        narrow.unwrap_or((whole, None))
    }

    /// A variable that a literal equates with another term, unless more is known of its width.
    fn defined(&mut self, term: &Expr) -> Option<Known> {
        let own = term.as_var()?;
        let (equation, other) =
            self.literals.iter().find_map(|(atom, holds)| match atom.args() {
                [a, b] if *holds && atom.op() == Some(Op::Eq) && (a == term || b == term) => {
                    let other = if a == term { b } else { a };
                    (other.as_var().is_none_or(|var| var < own) && !other.vars().contains(&own))
                        .then_some((atom, other))
                }
                _ => None,
            })?;
        let (word, of_other) = self.word(other);
        let is_narrow = bounds::range(self.literals, own).is_some_and(|range| {
            let above = word.shifted_right(range.magnitude());
            range.lo >= 0 && above.runs().iter().any(|run| run.first.known().is_none())
        });
        (!is_narrow)
            .then(|| self.settle(term, word, of_other.into_iter().chain([equation.clone()])))?
    }

    /// A constant, or a term whose bits are those of its operands.
    fn composed(&mut self, term: &Expr) -> Option<Known> {
        if let Some(value) = term.as_int() {
            return Some((Word::of_number(value), None));
        }
        let (op, [a, b]) = (term.op()?, term.args()) else { return None };
        match op {
            Op::Bits(_) if !term.is_open() => {
                let value = number(term)?;
                Some((Word::of_number(value), Some(self.argument.equate(term, &Expr::int(value)))))
            }
            Op::Bits(shift @ (BitOp::Left | BitOp::Right)) => {
                let by = if shift == BitOp::Left { Op::Mul } else { Op::Div };
                let plain = Expr::binary(by, a, &Expr::int(BitOp::Left.apply(1, number(b)?).ok()?));
                let (law, (word, equation)) =
                    (self.argument.equate(term, &plain), self.composed(&plain)?);
                self.settle(term, word, equation.into_iter().chain([law]))
            }
            Op::Bits(op) => {
                let ((left, of_a), (right, of_b)) = (self.word(a), self.word(b));
                let word = left.combined(op, &right)?;
                let (common, law) = (self.common(a, b, None)?.1, self.argument.by_and(op, a, b));
                self.settle(term, word, [of_a, of_b, common, law].into_iter().flatten())
            }
            Op::Mul | Op::Div | Op::Mod if b.as_int().is_some() => {
                let (count, (word, equation)) = (exponent(b)?, self.word(a));
                if op == Op::Mul {
                    return self.settle(term, word.shifted_left(count), equation);
                }
                let given = equation.into_iter().chain(self.field_bounds(&word.below(count))?);
                let quotient = Expr::binary(Op::Div, a, b);
                let (high, of_high) =
                    self.settle(&quotient, word.shifted_right(count), given.clone())?;
                match op {
                    Op::Div => Some((high, of_high)),
                    _ => self.settle(term, word.below(count), given.chain(of_high)),
                }
            }
            _ => None,
        }
    }

    /// `a & b`, where each bit is known in one of the two. They may be cut off at some `width`.
    fn common(&mut self, a: &Expr, b: &Expr, width: Option<u32>) -> Option<Known> {
        let ((left, of_a), (right, of_b)) = (self.word(a), self.word(b));
        let (term, word) = (and(a, b), left.combined(BitOp::And, &right)?);
        let mut given = Vec::from_iter(of_a.into_iter().chain(of_b));
        let known = |at: u32| (left.bit(at).known(), right.bit(at).known());
        let end = width.unwrap_or(left.length().max(right.length()) + 1);
        if !a.is_open() || !b.is_open() {
            let (masked, mask) = if b.is_open() { (b, a) } else { (a, b) };
            given.extend(b.is_open().then(|| self.argument.equate(&term, &and(b, a))));
            for (law, sum) in self.argument.mask(masked, mask)? {
                given.extend([law].into_iter().chain(self.word(&sum).1));
            }
        } else if let Some(cut) = (1..end).find(|at| known(*at) != known(0)) {
            let (law, [high, low]) = self.argument.split(a, b, &Expr::int(power(cut)?));
            let parts =
                [self.common(&high[0], &high[1], None)?, self.common(&low[0], &low[1], Some(cut))?];
            given = parts.into_iter().filter_map(|part| part.1).chain([law]).collect();
        } else {
            let powers = Vec::from_iter(width.and_then(power).map(Expr::int));
            given.extend(self.argument.bounds(&affirmed(given.clone()), a, b, &powers).0);
        }
        self.settle(&term, word, given)
    }

    /// That each field of the word with an end fits into its bits.
    fn field_bounds(&mut self, word: &Word) -> Option<Vec<Expr>> {
        let mut all = Vec::new();
        for run in word.runs().iter().filter(|run| run.first.known().is_none()) {
            let Some(length) = run.length else { continue };
            for end in
                Interval::new(0, power(length)? - 1).holds_of(&run.value()?.to_expr()).conjuncts()
            {
                all.push(self.argument.derive(&[], end)?);
            }
        }
        Some(all)
    }
}
