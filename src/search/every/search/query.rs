//! One obligation, as the solver sees it.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::guess::Guesser;
use super::state::BadState;
use crate::certificate::solver::{Budget, GiveUp, Lit, Solver};
use crate::language::logic::{Expr, Var};
use crate::search::every::ground::{Grounding, Law, integer_solver};
use crate::search::every::obligations::{Obligation, Part};
use crate::search::every::system::System;

/// The solver knows the instances of the obligation's grounding.
pub struct Query<'a> {
    pub obligation: &'a Obligation,
    pub grounding: Grounding<'a>,
    solver: Solver,
    /// How many of the grounding's facts the solver has.
    asserted: usize,
    /// For each part, the literal that turns its instances on.
    switches: FxHashMap<usize, Lit>,
    /// Each part as it reads after the step.
    goals: FxHashMap<usize, Option<Expr>>,
    /// The parts that were last shown to hold after the step, and those that this took.
    pub settled: Option<(BTreeSet<usize>, BTreeSet<usize>)>,
}

impl<'a> Query<'a> {
    pub fn new(
        system: &'a System<'a>,
        obligation: &'a Obligation,
        budget: &Budget,
    ) -> Result<Query<'a>, GiveUp> {
        let mut solver = integer_solver(system, budget)?;
        obligation.hypotheses.iter().chain(&system.least).for_each(|given| solver.assert(given));
        let (grounding, switches, goals) =
            (Grounding::new(system, obligation), FxHashMap::default(), FxHashMap::default());
        Ok(Query { obligation, grounding, solver, asserted: 0, switches, goals, settled: None })
    }

    fn switch(&mut self, part: usize) -> Lit {
        *self.switches.entry(part).or_insert_with(|| self.solver.fresh())
    }

    pub fn ground(
        &mut self,
        parts: &IndexSet<Part>,
        live: &BTreeSet<usize>,
        guesser: Option<&Guesser>,
    ) {
        for number in live {
            self.goals.entry(*number).or_insert_with(|| self.grounding.add_goal(&parts[*number]));
        }
        self.grounding.saturate(live.iter().map(|number| (*number, &parts[*number])));
        let atoms = guesser.map_or(Vec::new(), |it| it.atoms_at(&self.grounding.all_terms()));
        atoms.iter().for_each(|atom| self.grounding.mention(atom));
        self.grounding.compare_cells();
        for at in self.asserted..self.grounding.facts.len() {
            let fact = self.grounding.facts[at].clone();
            match fact.law {
                Law::Part(number, _) => {
                    let switch = self.switch(number);
                    self.solver.assert_if(switch, &fact.formula);
                }
                _ => self.solver.assert(&fact.formula),
            }
        }
        self.asserted = self.grounding.facts.len();
    }

    pub fn goal(&self, part: &usize) -> Option<&Expr> {
        self.goals[part].as_ref()
    }

    /// If the `assumed` parts imply the `goals` after the step, and the demands if these are
    /// wanted: those that it takes.
    pub fn prove(
        &mut self,
        assumed: &BTreeSet<usize>,
        goals: &BTreeSet<usize>,
        with_demands: bool,
    ) -> Result<Option<BTreeSet<usize>>, GiveUp> {
        let demands = self.obligation.demands.iter().filter(|_| with_demands);
        let all = goals.iter().filter_map(|part| self.goal(part)).chain(demands);
        let fails = -self.solver.lit(&Expr::and(all.cloned().collect::<Vec<_>>()));
        let switches: Vec<Lit> = assumed.iter().map(|part| self.switch(*part)).collect();
        if self.solver.solve(&[&switches[..], &[fails]].concat())? {
            return Ok(None);
        }
        let used = assumed.iter().zip(self.solver.core(&switches)?).filter(|(_, used)| *used);
        Ok(Some(used.map(|(part, _)| *part).collect()))
    }

    pub fn bad_state(&mut self, system: &'a System<'a>) -> Result<BadState<'a>, GiveUp> {
        let vars: Vec<Var> = self.grounding.symbols.iter().copied().collect();
        let values = self.solver.values(&vars)?.into_iter().map(|value| value.number());
        Ok(BadState::new(
            system,
            vars.into_iter().zip(values).collect(),
            &self.grounding.all_terms(),
        ))
    }
}
