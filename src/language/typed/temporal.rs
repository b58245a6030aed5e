//! Formulas of linear temporal logic.

use super::{Binder, Guard};
use crate::language::syntax::Span;

#[derive(Clone, Debug)]
pub struct Formula {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// It is false in a state in which it is undefined.
    Condition(Guard),
    Applied(Operator, Vec<Formula>),
    /// The operator is `AllOf` or `AnyOf`.
    Quantified(Operator, Binder, Box<Formula>),
}

/// Each has the name of its definition in the library's theory `Temporal`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Negated,
    Both,
    Either,
    Implying,
    Always,
    Eventually,
    Until,
    Unless,
    /// These two take a list.
    AllOf,
    AnyOf,
}

impl Operator {
    pub fn name(self) -> String {
        format!("{self:?}").replace("Of", "_Of")
    }
}

impl Formula {
    pub fn applied(operator: Operator, operands: Vec<Formula>, span: Span) -> Formula {
        Formula { shape: Shape::Applied(operator, operands), span }
    }

    /// The number of its operators and conditions.
    pub fn size(&self) -> usize {
        1 + match &self.shape {
            Shape::Condition(_) => 0,
            Shape::Applied(_, operands) => operands.iter().map(Formula::size).sum(),
            Shape::Quantified(_, _, body) => body.size(),
        }
    }

    /// The formula for each value of the binders.
    pub fn for_all(self, binders: &[Binder]) -> Formula {
        binders.iter().rev().fold(self, |body, binder| Formula {
            span: body.span,
            shape: Shape::Quantified(Operator::AllOf, binder.clone(), body.into()),
        })
    }

    /// Each condition, with the binders around it.
    pub fn conditions(&self) -> Vec<(Vec<Binder>, &Guard)> {
        match &self.shape {
            Shape::Condition(condition) => vec![(Vec::new(), condition)],
            Shape::Applied(_, operands) => operands.iter().flat_map(Formula::conditions).collect(),
            Shape::Quantified(_, binder, body) => {
                let mut all = body.conditions();
                all.iter_mut().for_each(|(binders, _)| binders.insert(0, binder.clone()));
                all
            }
        }
    }
}
