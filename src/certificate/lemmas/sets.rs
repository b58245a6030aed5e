//! Conflicts among literals about sets.

use super::fact::{Lemma, Literal, Method, Values, lemma};
use crate::certificate::solver::{Budget, Domain, GiveUp, Solver};
use crate::language::logic::{Expr, Op};

/// The terms that occur as elements.
pub fn elements(literals: &[Literal]) -> Vec<Expr> {
    let mut terms: Vec<Expr> = Vec::new();
    for (atom, _) in literals {
        atom.walk(&mut |part| {
            let count = match part.op() {
                Some(Op::SetOf) => part.args().len(),
                Some(Op::Member) => 1,
                _ => 0,
            };
            for term in &part.args()[..count] {
                if !terms.contains(term) {
                    terms.push(term.clone());
                }
            }
        });
    }
    terms
}

/// A fact that rules the literals out where the elements are equal as their values are.
pub fn conflicts(
    literals: &[Literal],
    values: &Values,
    budget: &Budget,
) -> Result<Vec<Lemma>, GiveUp> {
    fn ground(expr: &Expr, values: &Values) -> Expr {
        match (values.get(expr), expr.op()) {
            (Some(value), _) => Expr::int(*value),
            (None, Some(op)) => {
                Expr::app(op, expr.args().iter().map(|arg| ground(arg, values)).collect())
            }
            (None, None) => expr.clone(),
        }
    }
    let formulas: Vec<Expr> =
        literals.iter().map(|(atom, truth)| ground(atom, values).signed(*truth)).collect();
    let witnesses =
        literals.iter().filter(|(atom, truth)| atom.op() != Some(Op::Member) && !truth).count();
    let mut solver = Solver::new(&Domain::default().covering(&formulas, witnesses)?, budget)?;
    let Some(core) = solver.minimal_core(&formulas)? else { return Ok(Vec::new()) };
    let core: Vec<Literal> = core.into_iter().map(|index| literals[index].clone()).collect();
    let mut premises: Vec<Expr> = core.iter().map(|(atom, truth)| atom.signed(*truth)).collect();
    let terms = elements(&core);
    for (index, a) in terms.iter().enumerate() {
        let others = terms[..index].iter().filter(|b| a.as_int().is_none() || b.as_int().is_none());
        premises.extend(others.map(|b| a.equals(b).signed(values[a] == values[b])));
    }
    Ok(vec![lemma(Method::Sets, premises)])
}

/// The equations between elements on which a fact about sets depends.
pub fn equations(fact: &Lemma) -> impl Iterator<Item = Expr> {
    let atoms = fact.premises.iter().map(|premise| premise.unsigned().0);
    atoms.filter(|atom| fact.method == Method::Sets && !atom.is_about_sets()).cloned()
}
