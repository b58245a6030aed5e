//! Decides `refines` and `equivalent`, and carries claims along them.

mod game;
mod judge;
mod refute;
mod transfer;
mod witness;

use std::collections::{BTreeSet, VecDeque};

use game::Game;
use judge::Judge;
use refute::Refutation;
use rustc_hash::FxHashMap;
pub use transfer::carry;

use crate::certificate::simulation::relation::spare_elements;
use crate::certificate::simulation::terms::Terms;
use crate::certificate::simulation::{Choice, Hiding, Mismatch, Pair, Relation, Simulation, Table};
use crate::certificate::solver::{Budget, GiveUp, Solver};
use crate::certificate::{Counterexample, Lemmas, Proof, Verdict, ranges};
use crate::language::logic::Expr;
use crate::search::config::refinement::MAX_HIDINGS;
use crate::system::model::{Model, Refinement};

const OTHER_CHOICES: &str =
    "the refined program has choices, and is matched only where both make the same in each step";

/// A game that was won: its relation, its roots and its choices.
type Won = (Relation, Vec<Pair>, FxHashMap<Pair, Choice>);

pub fn decide(model: &Model, claim: &Refinement, budget: &Budget) -> Result<Verdict, GiveUp> {
    if !relates_any(model, claim, budget)? {
        return Ok(Verdict::Vacuous("no two states are related".into()));
    }
    let (mut terms, [left, right]) = Terms::new(model, [claim.left, claim.right]);
    match search(&mut terms, (left, right), claim, budget)? {
        Ok(_) if cannot_follow(model, claim) => Err(GiveUp::Unsupported(OTHER_CHOICES.into())),
        Ok(games) => {
            let (mut lemmas, mut tables) = (Lemmas::new(&ranges(model), budget), Vec::new());
            for (relation, roots, choices) in games {
                tables.push(Table::validated(
                    &mut terms,
                    &relation,
                    (&roots, false),
                    &choices,
                    &mut lemmas,
                )?);
            }
            Ok(Verdict::Proved(Box::new(Proof::Simulation(Simulation {
                tables,
                facts: lemmas.finish(),
            }))))
        }
        Err(Refutation { converse, rounds, .. }) => {
            let hiding = smallest_hiding(&mut terms, (left, right), claim, budget)
                .unwrap_or(Hiding::Unsettled);
            let mismatch = Mismatch { converse, rounds, hiding };
            // The game is also lost where only one side of a pair of steps chooses.
            if claim.same_choices && mismatch.validate(model, claim).is_err() {
                return Err(GiveUp::Unsupported(OTHER_CHOICES.into()));
            }
            Ok(Verdict::Refuted(Counterexample::Mismatch(mismatch)))
        }
    }
}

/// Whether a refined program chooses, and the refining one has no choices for it to follow.
fn cannot_follow(model: &Model, claim: &Refinement) -> bool {
    let chooses = |program: usize| model.stated.can_choose(program);
    !claim.same_choices && (chooses(claim.right) || claim.mutual && chooses(claim.left))
}

/// A solver for queries about these formulas.
fn solver_for(model: &Model, formulas: &[Expr], budget: &Budget) -> Result<Solver, GiveUp> {
    Solver::new(&ranges(model).covering(formulas, spare_elements(formulas))?, budget)
}

fn satisfiable(model: &Model, formula: &Expr, budget: &Budget) -> Result<bool, GiveUp> {
    let formula = formula.simplified();
    solver_for(model, std::slice::from_ref(&formula), budget)?.satisfiable(&[&formula])
}

fn relates_any(model: &Model, claim: &Refinement, budget: &Budget) -> Result<bool, GiveUp> {
    Ok(claim.via.is_none() || satisfiable(model, &Relation::new(model, claim).holds(), budget)?)
}

fn search(
    terms: &mut Terms,
    root: Pair,
    claim: &Refinement,
    budget: &Budget,
) -> Result<Result<Vec<Won>, Refutation>, GiveUp> {
    let (relation, back) = (Relation::new(terms.model, claim), (root.1, root.0));
    let games = match (claim.mutual, &claim.via) {
        (false, _) => vec![(relation, vec![root])],
        (true, None) => vec![(relation, vec![root, back])],
        (true, Some(_)) => vec![(relation.clone(), vec![root]), (relation.reversed(), vec![back])],
    };
    let mut won = Vec::new();
    for (relation, roots) in games {
        let judge = Judge::new(terms, &relation, budget);
        let mut game = Game::new(terms, judge, false);
        if let Some(lost) = game.play(&roots)? {
            return refute::refutation(&mut game, roots[lost], relation.converse || lost == 1)
                .map(Err);
        }
        let choices = game.choices;
        won.push((relation, roots, choices));
    }
    Ok(Ok(won))
}

/// Hiding more does not always help, so this goes breadth first through the sets that might.
fn smallest_hiding(
    terms: &mut Terms,
    root: Pair,
    claim: &Refinement,
    budget: &Budget,
) -> Result<Hiding, GiveUp> {
    if claim.via.is_some() && claim.hiding.is_none() {
        return Ok(Hiding::Irrelevant);
    }
    let model = terms.model;
    let (mut seen, mut pending) = (BTreeSet::new(), VecDeque::from([BTreeSet::new()]));
    for _ in 0..MAX_HIDINGS {
        let Some(hidden) = pending.pop_front() else { return Ok(Hiding::Impossible) };
        let attempt =
            Refinement { hiding: Some(hidden.iter().copied().collect()), ..claim.clone() };
        let differences = if relates_any(model, &attempt, budget)? {
            match search(terms, root, &attempt, budget)? {
                Ok(_) if cannot_follow(model, claim) => return Ok(Hiding::Unsettled),
                Ok(_) => return Ok(Hiding::Smallest(hidden.into_iter().collect())),
                Err(_) if claim.same_choices => return Ok(Hiding::Unsettled),
                Err(refutation) => refutation.differences,
            }
        } else {
            Relation::new(model, &attempt).shared
        };
        for (index, variable) in model.variables.iter().enumerate() {
            let larger = &hidden | &BTreeSet::from([index]);
            if variable.cells().any(|cell| differences.contains(&cell))
                && seen.insert(larger.clone())
            {
                pending.push_back(larger);
            }
        }
    }
    Ok(Hiding::Unsettled)
}
