//! Constants as formulas of arithmetic over the parameters.

use super::{Expr, Kind, Model, Quantifier};
use crate::language::logic::{self, Op, Sort, Time, Var};

/// The symbols in a constant that is still reasoned about.
pub const MAX_SIZE: usize = 2_000;

/// Reads constants as formulas whose variables are the parameters, numbered from 0, and then the
/// variables of binders.
pub struct Numbers<'a> {
    pub model: &'a Model,
    /// For each constant: its value if it can be read, and whether a parameter affects it.
    constants: Vec<(Option<logic::Expr>, bool)>,
    pub parameters: Vec<Var>,
}

/// The id of each binder's variable around a formula, and what stands for it.
type Scope = Vec<(usize, Var)>;

fn variable(number: usize) -> Var {
    Var { cell: number, time: Time::Now, sort: Sort::Int }
}

impl<'a> Numbers<'a> {
    pub fn new(model: &'a Model) -> Numbers<'a> {
        let mut numbers = Numbers { model, constants: Vec::new(), parameters: Vec::new() };
        for constant in &model.constants {
            let entry = if constant.is_parameter {
                let var = variable(numbers.parameters.len());
                numbers.parameters.push(var);
                (Some(logic::Expr::var(var)), true)
            } else {
                (numbers.read(&constant.value, &Scope::new()), numbers.varies(&constant.value))
            };
            numbers.constants.push(entry);
        }
        numbers
    }

    /// The value of an integer constant, unless a parameter or a binder affects it.
    pub fn value(&self, expr: &Expr) -> Option<i128> {
        self.read(expr, &Scope::new())?.as_int()
    }

    /// Whether a parameter affects the constant.
    pub fn varies(&self, expr: &Expr) -> bool {
        let own = match expr.kind() {
            Kind::Constant(id) => self.constants[id.0].1,
            Kind::Quantified(_, binder) | Kind::InTurn(binder) => {
                self.varies(&binder.lo) || self.varies(&binder.hi)
            }
            _ => false,
        };
        own || expr.operands().iter().any(|operand| self.varies(operand))
    }

    /// That the parameters have at least their least values, and those of the `assumed` formulas
    /// that can be read.
    pub fn given(&self, assumed: &[Expr]) -> Vec<logic::Expr> {
        let least = self.model.parameters();
        let least = least.map(|(id, it)| it.value.at_most(&Expr::leaf(Kind::Constant(id))));
        least
            .chain(assumed.iter().cloned())
            .filter_map(|it| self.read(&it, &Scope::new()))
            .collect()
    }

    /// A formula with a new variable for each `forall` that it starts with, and those variables.
    /// None if it has another quantifier, a list or a set, or is very large.
    pub fn opened(&self, mut formula: &Expr) -> Option<(Vec<Var>, logic::Expr)> {
        let (mut scope, mut premises) = (Scope::new(), Vec::new());
        loop {
            formula = match (formula.kind(), formula.operands()) {
                (Kind::Quantified(Quantifier::Forall, binder), [body]) => {
                    let ends = [self.read(&binder.lo, &scope)?, self.read(&binder.hi, &scope)?];
                    let var = variable(self.parameters.len() + scope.len());
                    let value = logic::Expr::var(var);
                    premises.extend([ends[0].at_most(&value), value.at_most(&ends[1])]);
                    scope.push((binder.variable.id, var));
                    body
                }
                (Kind::App(Op::Implies), [premise, rest]) => {
                    premises.push(self.read(premise, &scope)?);
                    rest
                }
                _ => break,
            };
        }
        let whole = logic::Expr::and(premises).implies(&self.read(formula, &scope)?);
        Some((scope.into_iter().map(|(_, var)| var).collect(), whole))
    }

    fn read(&self, expr: &Expr, scope: &Scope) -> Option<logic::Expr> {
        let operands = expr.operands().iter().map(|operand| self.read(operand, scope));
        let operands: Vec<logic::Expr> = operands.collect::<Option<_>>()?;
        let result = match (expr.kind(), &operands[..]) {
            (Kind::Bool(truth), _) => logic::Expr::bool(*truth),
            (Kind::Int(number), _) => logic::Expr::int(*number),
            (Kind::EnumValue(_, number), _) => logic::Expr::int(*number as i128),
            (Kind::Constant(id), _) => self.constants[id.0].0.clone()?,
            (Kind::Bound(bound), _) => {
                logic::Expr::var(scope.iter().rfind(|(id, _)| *id == bound.id)?.1)
            }
            (Kind::Checked(_), [value, _]) => value.clone(),
            (Kind::Within, [value, lo, hi]) => {
                logic::Expr::and([lo.at_most(value), value.at_most(hi)])
            }
            (Kind::App(op), _) if *op != Op::SetOf => logic::Expr::app(*op, operands),
            _ => return None,
        };
        (result.size() <= MAX_SIZE).then(|| result.simplified())
    }
}
