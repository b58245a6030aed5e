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

    /// In `.rg` syntax, and in parentheses.
    pub fn text(&self, show: &dyn Fn(&Expr) -> String) -> String {
        let each = Vec::from_iter(self.operands().iter().map(|it| it.text(show)));
        let inside = match &self.shape {
            Shape::Condition(condition) => show(condition),
            Shape::Applied(operator, _) => match operator {
                Operator::AllOf | Operator::AnyOf if each.is_empty() => {
                    (*operator == Operator::AllOf).to_string()
                }
                Operator::Negated => format!("!{}", each[0]),
                Operator::Always => format!("always {}", each[0]),
                Operator::Eventually => format!("eventually {}", each[0]),
                Operator::Both | Operator::AllOf => each.join(" && "),
                Operator::Either | Operator::AnyOf => each.join(" || "),
                Operator::Implying => each.join(" ==> "),
                Operator::Until => each.join(" until "),
                Operator::Unless => each.join(" unless "),
            },
        };
        format!("({inside})")
    }

    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Formula::size).sum::<usize>()
    }
}
