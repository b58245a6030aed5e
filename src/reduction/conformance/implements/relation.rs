//! The relation of an `implements`, and the cells that it reads on each side.

use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Op, Time, Value, Var};
use crate::language::statement::facts;
use crate::language::typed::Refinement;
use crate::reduction::conformance::follower::Letter;
use crate::system::instance::Evaluator;
use crate::system::model::Model;

pub const RIGHT: Time = Time::Copy(0);

pub struct Relation {
    /// Over `Now` and [`RIGHT`].
    pub formula: Expr,
    /// Both are at `Now`, and in order.
    pub left: Vec<Var>,
    pub right: Vec<Var>,
}

impl Relation {
    pub fn new(model: &Model, claim: &Refinement) -> Result<Relation, GiveUp> {
        let stated = facts::related(&model.stated, claim);
        let formula = Evaluator::new(model).and_then(|mut it| it.formula(&stated));
        let formula =
            formula.ok_or_else(|| GiveUp::Unsupported("the relation is too large".into()))?;
        let vars = formula.vars();
        let side = |time| {
            vars.iter().filter(|var| var.time == time).map(|var| var.at(Time::Now)).collect()
        };
        Ok(Relation { left: side(Time::Now), right: side(RIGHT), formula })
    }

    /// For the values of the left cells, and a state of the second program.
    pub fn holds(&self, letter: &Letter, state: &[Value]) -> Result<bool, GiveUp> {
        self.holds_with(letter, &|cell| state[cell.cell].clone())
    }

    /// For the values of the left cells and of the right ones.
    pub fn joins(&self, left: &Letter, right: &Letter) -> Result<bool, GiveUp> {
        self.holds_with(left, &|cell| value(&self.right, right, cell))
    }

    fn holds_with(&self, letter: &Letter, right: &dyn Fn(Var) -> Value) -> Result<bool, GiveUp> {
        let read = |var: Var| match var.time {
            Time::Now => value(&self.left, letter, var),
            _ => right(var.at(Time::Now)),
        };
        self.formula.holds(&read).map_err(|overflow| GiveUp::Unsupported(overflow.to_string()))
    }

    /// The value of a right cell, if the relation equates it with the same cell on the left.
    pub fn copied(&self, cell: Var, letter: &Letter) -> Option<Value> {
        let both = [Expr::var(cell), Expr::var(cell.at(RIGHT))];
        let equates = |part: &Expr| part.op() == Some(Op::Eq) && part.args() == both;
        self.formula.conjuncts().iter().any(equates).then(|| value(&self.left, letter, cell))
    }
}

fn value(cells: &[Var], letter: &Letter, cell: Var) -> Value {
    letter[cells.binary_search(&cell).expect("the relation reads the cell")].clone()
}
