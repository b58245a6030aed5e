//! An integer as a row of bits, each of which is known or is a bit of some other term.

use crate::language::logic::{BitOp, Expr, Interval, Linear, Op};

#[derive(Clone, PartialEq)]
pub enum Bit {
    Known(bool),
    /// The bit of a term at a position, and whether it is flipped.
    Of(Expr, u32, bool),
}

#[derive(Clone)]
pub struct Word {
    /// Lowest first.
    low: Vec<Bit>,
    /// The next bit. All higher ones go on from it.
    rest: Bit,
}

/// Bits that go on from each other.
pub struct Run {
    pub start: u32,
    /// None if it has no end.
    pub length: Option<u32>,
    pub first: Bit,
}

pub fn power(exponent: u32) -> Option<i128> {
    BitOp::Left.apply(1, exponent.into()).ok()
}

impl Bit {
    fn after(&self, distance: u32) -> Bit {
        match self {
            Bit::Known(_) => self.clone(),
            Bit::Of(term, at, is_flipped) => Bit::Of(term.clone(), at + distance, *is_flipped),
        }
    }

    pub fn known(&self) -> Option<bool> {
        if let Bit::Known(value) = self { Some(*value) } else { None }
    }

    /// None if neither is known.
    fn combined(self, op: BitOp, other: Bit) -> Option<Bit> {
        let (known, other) =
            self.known().map(|it| (it, other.clone())).or(other.known().zip(Some(self)))?;
        Some(match (op, known, other) {
            (BitOp::And, false, _) | (BitOp::Or, true, _) => Bit::Known(known),
            (BitOp::Xor, true, Bit::Known(value)) => Bit::Known(!value),
            (BitOp::Xor, true, Bit::Of(term, at, is_flipped)) => Bit::Of(term, at, !is_flipped),
            (.., other) => other,
        })
    }
}

impl Run {
    /// The number that its bits make, by quotients of their term.
    pub fn value(&self) -> Option<Linear> {
        let ones = Linear::number(self.length.map_or(Some(0), power)? - 1);
        let (term, at, is_flipped) = match &self.first {
            Bit::Known(value) => return ones.times((*value).into()),
            Bit::Of(term, at, is_flipped) => (term, *at, *is_flipped),
        };
        let from = |at: u32| match at {
            0 => Linear::formal(term),
            _ => Some(Linear::term(&Expr::binary(Op::Div, term, &Expr::int(power(at)?)))),
        };
        let value = match self.length {
            Some(length) => from(at)?.plus(-power(length)?, &from(at + length)?)?,
            None => from(at)?,
        };
        if is_flipped { ones.plus(-1, &value) } else { Some(value) }
    }
}

impl Word {
    pub fn of_number(number: i128) -> Word {
        let low = (0..Interval::new(number, number).magnitude())
            .map(|at| Bit::Known(number >> at & 1 == 1));
        Word { low: low.collect(), rest: Bit::Known(number < 0) }
    }

    pub fn of_term(term: &Expr) -> Word {
        Word { low: Vec::new(), rest: Bit::Of(term.clone(), 0, false) }
    }

    /// From this position on, all bits go on from each other.
    pub fn length(&self) -> u32 {
        self.low.len() as u32
    }

    pub fn bit(&self, at: u32) -> Bit {
        self.low.get(at as usize).cloned().unwrap_or_else(|| self.rest.after(at - self.length()))
    }

    /// Its lowest bits.
    pub fn below(&self, count: u32) -> Word {
        Word { low: (0..count).map(|at| self.bit(at)).collect(), rest: Bit::Known(false) }
    }

    pub fn shifted_right(&self, count: u32) -> Word {
        let end = self.length().max(count);
        Word { low: (count..end).map(|at| self.bit(at)).collect(), rest: self.bit(end) }
    }

    pub fn shifted_left(&self, count: u32) -> Word {
        Word {
            low: [vec![Bit::Known(false); count as usize], self.low.clone()].concat(),
            rest: self.rest.clone(),
        }
    }

    /// None if two unknown bits meet.
    pub fn combined(&self, op: BitOp, other: &Word) -> Option<Word> {
        let (end, bit) =
            (self.length().max(other.length()), |at| self.bit(at).combined(op, other.bit(at)));
        Some(Word { low: (0..end).map(bit).collect::<Option<_>>()?, rest: bit(end)? })
    }

    pub fn runs(&self) -> Vec<Run> {
        let is_start = |at: &u32| *at == 0 || self.bit(at - 1).after(1) != self.bit(*at);
        let starts = Vec::from_iter((0..=self.length()).filter(is_start));
        let run = |(number, start): (usize, &u32)| Run {
            start: *start,
            length: starts.get(number + 1).map(|next| next - start),
            first: self.bit(*start),
        };
        starts.iter().enumerate().map(run).collect()
    }

    /// None if a coefficient overflows.
    pub fn value(&self) -> Option<Linear> {
        let add = |sum: Linear, run: &Run| sum.plus(power(run.start)?, &run.value()?);
        self.runs().iter().try_fold(Linear::default(), add)
    }
}
