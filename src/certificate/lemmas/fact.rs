//! The facts about atoms that a certificate states, and what each costs the kernel.

use rustc_hash::FxHashMap;

use crate::language::logic::{Expr, Op};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// A conditional term equals the branch that its test selects.
    Branch,
    /// The first premise is an equation, by which the second becomes the opposite of the third.
    Substitution,
    /// With these weights the premises add up to a contradiction, where `a < b` is `a + 1 <= b`.
    /// A disequation has one list for each side.
    Linear(Vec<Vec<i128>>),
    /// One of the library's laws of quotients and remainders.
    Quotient,
    /// One of the library's laws of bit operators. The last premise denies its conclusion.
    BitLaw,
    /// Equations between results of bit operators, and last a disequation, which clash in each bit.
    BitByBit,
    /// Evaluation at each value that the first so many premises list.
    Cases(usize),
    /// Instances of set relations at the elements that occur.
    Sets,
}

/// The premises cannot all hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub premises: Vec<Expr>,
    pub method: Method,
}

impl Lemma {
    /// The symbols that the kernel has to read and evaluate.
    pub fn work(&self) -> usize {
        let size = |parts: &[Expr]| parts.iter().map(Expr::size).fold(0, usize::saturating_add);
        let Method::Cases(count) = self.method else { return size(&self.premises) };
        let (values, literals) = self.premises.split_at(count);
        let cases = values.iter().map(|options| options.disjuncts().len());
        size(values).saturating_add(cases.fold(size(literals), usize::saturating_mul) / 4)
    }
}

/// An atom without conditional terms, and its truth.
pub type Literal = (Expr, bool);

/// The values of some terms in one model.
pub type Values = FxHashMap<Expr, i128>;

pub fn lemma(method: Method, premises: impl IntoIterator<Item = Expr>) -> Lemma {
    Lemma { premises: premises.into_iter().collect(), method }
}

/// A conditional's test or its negation, word for word as the kernel looks for it.
pub fn branch_premise(test: &Expr, holds: bool) -> Expr {
    if holds { test.clone() } else { Expr::app(Op::Not, vec![test.clone()]) }
}

/// Whether the expression has no division, and a numeral in each product.
pub fn is_linear(expr: &Expr) -> bool {
    match expr.op() {
        Some(Op::Div | Op::Mod | Op::Select | Op::Bits(_)) => false,
        Some(Op::Mul) if expr.args().iter().all(|arg| arg.as_int().is_none()) => false,
        _ => expr.args().iter().all(is_linear),
    }
}
