//! Sums of conditionals between two numerals. Resolving N of them would take 2^N cases, so
//! arithmetic sees each as a variable with a range, and learns its value only where a conflict
//! needs that.

use rustc_hash::FxHashSet;

use super::fact::{Lemma, Literal, Method, branch_premise, is_linear, lemma};
use super::weights::linear;
use crate::language::logic::{Expr, Interval, Op, Purpose, Var};

#[derive(Default)]
pub struct Indicators {
    terms: Vec<Expr>,
    /// The atoms that [`Indicators::general`] has made up.
    comparisons: FxHashSet<Expr>,
}

fn range(term: &Expr) -> Option<Interval> {
    let [_, a, b] = term.args() else { return None };
    let (a, b) = (a.as_int()?, b.as_int()?);
    Some(Interval::new(a.min(b), a.max(b)))
}

/// The outermost conditionals in a term.
fn conditionals(expr: &Expr, found: &mut Vec<Expr>) {
    match expr.op() {
        Some(Op::Ite) => found.extend((!found.contains(expr)).then(|| expr.clone())),
        _ => expr.args().iter().for_each(|arg| conditionals(arg, found)),
    }
}

impl Indicators {
    /// The conditionals of a linear comparison, if they are many and all between numerals.
    pub fn of(atom: &Expr) -> Option<Vec<Expr>> {
        (atom.is_tally() && !atom.is_about_sets() && is_linear(atom)).then_some(())?;
        let mut terms = Vec::new();
        conditionals(atom, &mut terms);
        terms.iter().all(|term| range(term).is_some()).then_some(terms)
    }

    /// The expression with a variable for each outermost conditional.
    pub fn hidden(&mut self, expr: &Expr) -> Expr {
        match expr.op() {
            Some(Op::Ite) => {
                let index =
                    self.terms.iter().position(|known| known == expr).unwrap_or(self.terms.len());
                self.terms.extend((index == self.terms.len()).then(|| expr.clone()));
                Expr::var(Var::made_up(Purpose::Conditional, index))
            }
            Some(op) => Expr::app(op, expr.args().iter().map(|arg| self.hidden(arg)).collect()),
            None => expr.clone(),
        }
    }

    /// Given the values of conditionals in one case, the ones that no case can change, and how
    /// those that test the same cells compare. A conflict that needs no more than this rules out
    /// many cases at once.
    pub fn general(&mut self, values: &[(Expr, Expr)]) -> Vec<Literal> {
        let mut literals = Vec::new();
        for (term, value) in values {
            let (cells, own) = (term.vars(), self.hidden(term));
            literals.extend(cells.is_empty().then(|| (own.equals(value), true)));
            let others = values
                .iter()
                .filter(|(other, _)| other != term && !cells.is_empty() && other.vars() == cells);
            for (other, _) in others.filter(|(_, theirs)| value.as_int() <= theirs.as_int()) {
                let comparison = (own.at_most(&self.hidden(other)), true);
                self.comparisons.insert(comparison.0.clone());
                literals.push(comparison);
            }
        }
        literals
    }

    /// By cell.
    pub fn ranges(&self) -> Vec<(usize, Interval)> {
        let cells = (0..).map(|index| Var::made_up(Purpose::Conditional, index).cell);
        cells.zip(self.terms.iter().filter_map(range)).collect()
    }

    /// The fact in terms of the conditionals, and the facts that give each its value and its range.
    pub fn restored(&self, fact: Lemma) -> Vec<Lemma> {
        let term = |var: Var| self.terms.get(var.number_as(Purpose::Conditional)?);
        let mut facts = Vec::new();
        for comparison in fact.premises.iter().filter(|premise| self.comparisons.contains(premise))
        {
            let [a, b] =
                [0, 1].map(|side| comparison.args()[side].substitute(&|var| term(var).cloned()));
            for (x, y) in
                a.args()[1..].iter().flat_map(|x| b.args()[1..].iter().map(move |y| (x, y)))
            {
                facts.extend(linear(vec![a.equals(x), b.equals(y), a.at_most(&b).not()]));
            }
        }
        for term in Expr::and(fact.premises.clone()).vars().into_iter().filter_map(term) {
            for (holds, value) in [(true, &term.args()[1]), (false, &term.args()[2])] {
                let said_of = |term: &Expr, range: Interval| {
                    [vec![term.equals(value)], range.holds_of(term).conjuncts()].concat()
                };
                let pairs = range(term)
                    .into_iter()
                    .flat_map(|r| said_of(term, r).into_iter().zip(said_of(value, r)));
                let test = branch_premise(&term.args()[0], holds);
                facts.extend(
                    pairs.map(|(atom, plain)| {
                        lemma(Method::Branch, [test.clone(), atom.not(), plain])
                    }),
                );
            }
        }
        facts.push(lemma(
            fact.method.clone(),
            fact.premises.iter().map(|premise| premise.substitute(&|var| term(var).cloned())),
        ));
        facts
    }
}
