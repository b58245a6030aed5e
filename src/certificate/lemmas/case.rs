//! One propositional model of an obligation's negation, as literals without conditional terms.

use rustc_hash::FxHashSet;

use super::fact::{Lemma, Literal, Method, branch_premise, lemma};
use super::indicators::Indicators;
use crate::certificate::solver::Solver;
use crate::language::logic::Expr;

/// The atoms on which the skeleton's model rests.
pub struct Case<'a> {
    skeleton: &'a Solver,
    atoms: Vec<Literal>,
    seen: FxHashSet<Expr>,
}

#[derive(Default)]
pub struct Resolved {
    pub literals: Vec<Literal>,
    /// For each literal whose conditionals were replaced by their branches, the fact that does so.
    pub branches: Vec<(Expr, Lemma)>,
    /// The conditionals that were hidden instead, each with its value.
    pub values: Vec<(Expr, Expr)>,
}

impl<'a> Case<'a> {
    pub fn of<'b>(skeleton: &'a Solver, formulas: impl Iterator<Item = &'b Expr>) -> Case<'a> {
        let mut case = Case { skeleton, atoms: Vec::new(), seen: FxHashSet::default() };
        formulas.for_each(|formula| case.add(formula));
        case
    }

    fn add(&mut self, formula: &Expr) {
        let skeleton = self.skeleton;
        formula.justify(&|part| skeleton.truth(part), &mut |atom, truth| {
            if self.seen.insert(atom.clone()) {
                self.atoms.push((atom.clone(), truth));
            }
        });
    }

    /// The tests of the conditional terms in its atoms.
    pub fn tests(&self) -> impl Iterator<Item = Expr> {
        self.atoms.iter().flat_map(|(atom, _)| atom.tests())
    }

    pub fn resolved(mut self, indicators: &mut Indicators) -> Resolved {
        let (mut resolved, mut next) = (Resolved::default(), 0);
        // The atoms of each test that is looked at join the list.
        while let Some((atom, truth)) = self.atoms.get(next).cloned() {
            next += 1;
            let plain = if atom.tests().is_empty() {
                atom
            } else if let Some(terms) = Indicators::of(&atom) {
                terms.into_iter().for_each(|term| self.evaluate(term, &mut resolved.values));
                indicators.hidden(&atom)
            } else {
                let (plain, fact) = self.branch(&atom, truth);
                resolved.branches.push((plain.clone(), fact));
                plain
            };
            resolved.literals.push((plain, truth));
        }
        resolved
    }

    fn evaluate(&mut self, conditional: Expr, values: &mut Vec<(Expr, Expr)>) {
        let test = &conditional.args()[0];
        self.add(test);
        let value = conditional.args()[if self.skeleton.truth(test) { 1 } else { 2 }].clone();
        if values.iter().all(|(known, _)| *known != conditional) {
            values.push((conditional, value));
        }
    }

    /// The atom with the branches that the model selects, and the fact that it has the same truth.
    fn branch(&mut self, atom: &Expr, truth: bool) -> (Expr, Lemma) {
        let mut premises = Vec::new();
        let plain = atom.resolve(&mut |test| {
            self.add(test);
            let holds = self.skeleton.truth(test);
            premises.push(branch_premise(test, holds));
            holds
        });
        premises.extend([atom.signed(truth), plain.signed(!truth)]);
        (plain, lemma(Method::Branch, premises))
    }
}
