//! A formula in the four constructors of the library's `formula`, with equal parts shared.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::language::logic::{Expr, Op};
use crate::system::model::formula::{Formula, Operator, Shape};

/// The operands are indices of earlier parts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Part {
    Condition(Expr),
    Negated(usize),
    Both(usize, usize),
    Until(usize, usize),
}

#[derive(Default)]
pub struct Parts {
    pub all: IndexSet<Part, FxBuildHasher>,
    /// The conditions that are not constant, without a negation.
    pub atoms: IndexSet<Expr, FxBuildHasher>,
}

/// The condition's atom, and whether it is that and not its negation.
fn signed(condition: &Expr) -> (&Expr, bool) {
    match (condition.op(), condition.args()) {
        (Some(Op::Not), [atom]) => (atom, false),
        _ => (condition, true),
    }
}

impl Parts {
    /// The index of the formula. The operators unfold as the library's `derived_operators` do.
    pub fn of(&mut self, formula: &Formula) -> usize {
        let operator = match &formula.shape {
            Shape::Condition(condition) => return self.condition(condition),
            Shape::Applied(operator, _) => *operator,
        };
        let operands = Vec::from_iter(formula.operands().iter().map(|it| self.of(it)));
        match (operator, &operands[..]) {
            (Operator::AllOf, _) => {
                let none = self.condition(&Expr::bool(true));
                operands.iter().rfold(none, |rest, first| self.add(Part::Both(*first, rest)))
            }
            (Operator::AnyOf, _) => {
                let all = self.condition(&Expr::bool(true));
                let none = self.negated(all);
                operands.iter().rfold(none, |rest, first| self.either(*first, rest))
            }
            (Operator::Negated, &[only]) => self.negated(only),
            (Operator::Eventually, &[only]) => self.eventually(only),
            (Operator::Always, &[only]) => {
                let fails = self.negated(only);
                let fails_once = self.eventually(fails);
                self.negated(fails_once)
            }
            (Operator::Both, &[left, right]) => self.add(Part::Both(left, right)),
            (Operator::Either, &[left, right]) => self.either(left, right),
            (Operator::Implying, &[left, right]) => {
                let unmet = self.negated(left);
                self.either(unmet, right)
            }
            (Operator::Until, &[left, right]) => self.add(Part::Until(left, right)),
            (Operator::Unless, &[left, right]) => {
                let (waiting, neither) = (self.negated(right), self.neither(left, right));
                let broken = self.add(Part::Until(waiting, neither));
                self.negated(broken)
            }
            _ => unreachable!("each operator has its number of operands"),
        }
    }

    fn add(&mut self, part: Part) -> usize {
        self.all.insert_full(part).0
    }

    fn condition(&mut self, condition: &Expr) -> usize {
        if condition.as_bool().is_none() {
            self.atoms.insert(signed(condition).0.clone());
        }
        self.add(Part::Condition(condition.clone()))
    }

    fn negated(&mut self, part: usize) -> usize {
        self.add(Part::Negated(part))
    }

    fn neither(&mut self, left: usize, right: usize) -> usize {
        let both = Part::Both(self.negated(left), self.negated(right));
        self.add(both)
    }

    fn either(&mut self, left: usize, right: usize) -> usize {
        let neither = self.neither(left, right);
        self.negated(neither)
    }

    fn eventually(&mut self, part: usize) -> usize {
        let anything = self.condition(&Expr::bool(true));
        self.add(Part::Until(anything, part))
    }

    /// The index of the condition's atom, and the atom's truth where the condition holds. The error
    /// is the truth of a constant.
    pub fn literal(&self, condition: &Expr) -> Result<(usize, bool), bool> {
        let (atom, sign) = signed(condition);
        self.atoms.get_index_of(atom).map(|at| (at, sign)).ok_or(condition.is_true())
    }

    /// The `Until`s that the part needs to be false, or true, directly or under others.
    pub fn untils(&self, root: usize, sign: bool) -> impl Iterator<Item = (usize, bool)> {
        let mut needed = vec![[false; 2]; root + 1];
        needed[root][usize::from(sign)] = true;
        for at in (0..=root).rev() {
            let [no, yes] = needed[at];
            let (operands, signs) = match self.all[at] {
                Part::Condition(_) => continue,
                Part::Negated(only) => (vec![only], [yes, no]),
                Part::Both(left, right) | Part::Until(left, right) => {
                    (vec![left, right], [no, yes])
                }
            };
            for operand in operands {
                needed[operand] = [0, 1].map(|it| needed[operand][it] || signs[it]);
            }
        }
        let untils = (0..=root).filter(|at| matches!(self.all[*at], Part::Until(..)));
        let signed = untils.flat_map(|at| [(at, false), (at, true)]);
        signed.filter(move |(at, sign)| needed[*at][usize::from(*sign)])
    }
}
