//! For each obligation, the few instances from which it follows, and the arithmetic that this
//! takes.

use std::collections::BTreeSet;

use super::ground::{Fact, Grounding, Law, integer_solver};
use super::obligations::{Obligation, Part, Plan};
use super::symbols::all_of;
use super::system::System;
use crate::certificate::solver::{Budget, Domain, GiveUp, Lit, Solver};
use crate::certificate::{Lemma, Lemmas};
use crate::language::logic::Expr;

/// An implication without quantifiers: from the least values, an obligation's hypotheses and these
/// facts to the goal.
pub struct Derivation {
    pub facts: Vec<Fact>,
    pub goal: Expr,
}

pub struct Certificate<'a> {
    pub system: &'a System<'a>,
    pub plan: &'a Plan,
    /// With the numbers by which facts name them.
    pub parts: Vec<(usize, Part)>,
    /// One for each of the plan's obligations.
    pub derivations: Vec<Derivation>,
    pub lemmas: Vec<Lemma>,
}

impl<'a> Certificate<'a> {
    pub fn new(
        system: &'a System<'a>,
        plan: &'a Plan,
        (parts, groundings): (Vec<(usize, Part)>, Vec<Grounding>),
        budget: &Budget,
    ) -> Result<Certificate<'a>, GiveUp> {
        let (mut lemmas, mut derivations) = (Lemmas::new(&Domain::default(), budget), Vec::new());
        for (obligation, grounding) in plan.obligations.iter().zip(groundings) {
            let is_kept = |fact: &Fact| match fact.law {
                Law::Part(number, _) => parts.iter().any(|(kept, _)| *kept == number),
                _ => true,
            };
            let facts: Vec<Fact> = grounding.facts.into_iter().filter(is_kept).collect();
            derivations.push(derive(system, obligation, &parts, facts, &mut lemmas, budget)?);
        }
        Ok(Certificate { system, plan, parts, derivations, lemmas: lemmas.finish() })
    }
}

fn derive(
    system: &System,
    obligation: &Obligation,
    parts: &[(usize, Part)],
    facts: Vec<Fact>,
    lemmas: &mut Lemmas,
    budget: &Budget,
) -> Result<Derivation, GiveUp> {
    let after: Vec<Expr> = parts
        .iter()
        .filter_map(|(_, part)| system.stepped(obligation, &system.formula(part)))
        .collect();
    let given: Vec<&Expr> = system.least.iter().chain(&obligation.hypotheses).collect();
    let mut solver = integer_solver(system, budget)?;
    given.iter().for_each(|hypothesis| solver.assert(hypothesis));
    let mut used = BTreeSet::new();
    for goal in after.iter().chain(&obligation.demands) {
        // A part that the step leaves alone is one of the facts.
        if let Some(same) = facts.iter().position(|fact| fact.formula == *goal) {
            used.insert(same);
            continue;
        }
        let mut needed = support(&mut solver, &facts, &used, goal)?;
        // The goal follows without these, but with far more arithmetic.
        let is_demand = obligation.demands.contains(goal);
        needed.extend(
            (0..facts.len()).filter(|at| is_demand && matches!(facts[*at].law, Law::Unmoved)),
        );
        let hypotheses: Vec<&Expr> =
            given.iter().copied().chain(needed.iter().map(|at| &facts[*at].formula)).collect();
        lemmas.establish(&hypotheses, goal)?;
        used.extend(needed);
    }
    let invariant = obligation.step.as_ref().map(|_| all_of(after));
    let goal = all_of(invariant.into_iter().chain(obligation.demands.iter().cloned()).collect());
    let facts =
        facts.into_iter().enumerate().filter(|(at, _)| used.contains(at)).map(|(_, fact)| fact);
    Ok(Derivation { facts: facts.collect(), goal })
}

/// Few facts that imply the goal. Those that are `used` already are tried first.
fn support(
    solver: &mut Solver,
    facts: &[Fact],
    used: &BTreeSet<usize>,
    goal: &Expr,
) -> Result<Vec<usize>, GiveUp> {
    let denial = -solver.lit(goal);
    let mut core_of = |chosen: Vec<usize>| -> Result<Option<Vec<usize>>, GiveUp> {
        let lits: Vec<Lit> = chosen.iter().map(|at| solver.lit(&facts[*at].formula)).collect();
        if solver.solve(&[&lits[..], &[denial]].concat())? {
            return Ok(None);
        }
        Ok(Some(
            chosen
                .into_iter()
                .zip(solver.core(&lits)?)
                .filter(|(_, is_in)| *is_in)
                .map(|(at, _)| at)
                .collect(),
        ))
    };
    let core = match core_of(used.iter().copied().collect())? {
        None => core_of((0..facts.len()).collect())?,
        enough => enough,
    };
    let mut core = core.ok_or_else(|| {
        GiveUp::Invalid("an obligation does not follow from its instances".into())
    })?;
    while let Some(smaller) =
        core_of(core.iter().rev().copied().collect())?.filter(|smaller| smaller.len() < core.len())
    {
        core = smaller;
    }
    Ok(core)
}
