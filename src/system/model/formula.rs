//! Temporal formulas, with their quantifiers unrolled.

use super::Span;
use crate::language::logic::Expr;
pub use crate::language::typed::temporal::Operator;

#[derive(Clone, Debug)]
pub struct Formula {
    pub shape: Shape,
    pub span: Span,
    /// The value of each quantifier around it, as in `i = 1`.
    pub values: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Condition(Expr),
    Applied(Operator, Vec<Formula>),
}

impl Formula {
    /// There is none for a condition.
    pub fn operands(&self) -> &[Formula] {
        match &self.shape {
            Shape::Condition(_) => &[],
            Shape::Applied(_, operands) => operands,
        }
    }

    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Formula::size).sum::<usize>()
    }
}
