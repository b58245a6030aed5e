//! Predicate abstraction: guesses that speak only of the small cells and of a fixed list of atoms.
//!
//! Such guesses are finitely many, so they cannot follow an unbounded counter value by value. If the
//! atoms allow an invariant, one is found.

use indexmap::IndexSet;
use tracing::debug;

use super::conjecture::Guessed;
use super::preimages::preimages;
use super::{Prover, cubes};
use crate::certificate::solver::{Budget, GiveUp, Lit};
use crate::language::logic::{Expr, Overflow};
use crate::search::config::abstraction::{MAX_CELLS, SAMPLE, STARTS};
use crate::search::system::System;

pub fn applies(system: &System) -> bool {
    system.has_wide_cell() && system.is_numeric(MAX_CELLS)
}

/// Inductive clauses that rule the formulas out, if the atoms allow any.
pub fn invariant(
    system: &System,
    bad: &[Expr],
    budget: &Budget,
) -> Result<Option<Vec<Expr>>, GiveUp> {
    // The atoms that the program leads to come first, as each further one makes guessing harder.
    for takes_all in [false, true] {
        let mut prover = Prover::new(system, &[], budget)?;
        prover.space.vary_starts(STARTS);
        prover.space.grow(SAMPLE);
        if !prover.sampled(bad).is_empty() {
            break;
        }
        prover.mine(bad);
        let mut atoms = IndexSet::<Expr>::from_iter(preimages(system, &prover.space, bad));
        prover.houdini(prover.laws())?;
        if takes_all {
            atoms.extend(prover.families.iter().flat_map(|family| family.atoms.clone()));
        }
        debug!(atoms = atoms.len());
        prover.atoms = Some(Vec::from_iter(atoms));
        if let Guessed::Proved = prover.guess(bad)? {
            return prover.invariant(bad).map(Some);
        }
    }
    Ok(None)
}

impl Prover<'_> {
    /// The mined inequalities that hold in the whole sample, such as conservation laws and signs.
    fn laws(&self) -> Vec<Expr> {
        let mut laws = self.variants(self.families.iter().flat_map(|family| &family.atoms));
        laws.retain(|law| self.spread().all(|point| self.queries.system.holds(law, point)));
        laws
    }

    /// As `rule_out`, by a guess over the atoms. If they do not tell the solver's model from a
    /// sampled state, no such guess can rule it out, and it joins the sample.
    pub(super) fn rule_out_abstractly(
        &mut self,
        switch: Lit,
        formula: &Expr,
    ) -> Result<Option<usize>, GiveUp> {
        let system = self.queries.system;
        let vars = system.vars.iter().copied().chain(formula.vars());
        let model = self.queries.model(vars.collect())?;
        let small = system.vars.iter().filter(|var| !system.is_wide(**var));
        let exact = Expr::and(small.map(|var| Expr::var(*var).is(&model[var])));
        let exact = cubes::cube(system, &exact, &model)?;
        let signed = |atom: &Expr| Some(atom.signed(cubes::value_of(atom, &model)?.is_true()));
        let all: Vec<Expr> =
            self.atoms.iter().flatten().map(signed).collect::<Option<_>>().ok_or(Overflow)?;

        // What the formula rests on is tried first, as the sample may lack the rest by accident.
        let (wide, needed): (Vec<Expr>, Vec<Expr>) = cubes::cube(system, formula, &model)?
            .into_iter()
            .partition(|literal| literal.vars().iter().any(|var| system.is_wide(*var)));
        let is_near = |atom: &&Expr| wide.iter().any(|literal| literal.vars() == atom.vars());
        let near = Vec::from_iter(all.iter().filter(is_near).cloned());
        for (cells, atoms) in [(&needed, &near), (&needed, &all), (&exact, &all)] {
            let cube = self.queries.cube(&[&cells[..], atoms].concat());
            self.mined.extend(&cube);
            while !self.is_sampled(&cube) {
                let guess = self.broadest(&self.groups(&cube)).1;
                if self.try_guess(switch, guess)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(self.pretend_reached(&model)))
    }
}
