//! Picks few of the lemmas, because each costs the kernel time.

use super::queries::Cube;
use super::{FOREVER, Prover, cubes};
use crate::certificate::solver::{GiveUp, Lit};
use crate::language::logic::Expr;
use crate::search::config::ic3::MAX_PRUNED;

/// Something that must be impossible.
#[derive(Clone, Copy)]
enum Duty {
    Bad(Lit),
    /// A transition leads into a lemma's cube.
    Enter {
        lemma: usize,
        transition: usize,
    },
}

impl Prover<'_> {
    /// Clauses that are inductive and rule out the formulas, which `reach` has found unreachable.
    pub fn invariant(&mut self, bad: &[Expr]) -> Result<Vec<Expr>, GiveUp> {
        let mut cubes: Vec<Cube> = self
            .lemmas
            .iter()
            .filter(|(_, at)| *at == FOREVER)
            .map(|(cube, _)| cube.clone())
            .collect();
        // A tally stands for many clauses.
        cubes.sort_by_cached_key(|cube| {
            let is_clause = !self.queries.formula(cube).is_tally();
            (self.queries.auxiliaries(cube), is_clause, self.queries.vars(cube).len(), cube.len())
        });
        let mut duties: Vec<Duty> =
            bad.iter().map(|formula| Duty::Bad(self.queries.solver.lit(formula))).collect();
        let mut chosen = self.gather(&cubes, &mut duties)?;
        if chosen.len() <= MAX_PRUNED {
            chosen = self.prune(&cubes, chosen, &duties)?;
        }
        let mut clauses: Vec<&Cube> = chosen.iter().map(|lemma| &cubes[*lemma]).collect();
        clauses.sort_by_cached_key(|cube| {
            self.queries.vars(cube).into_iter().rev().collect::<Vec<_>>()
        });
        Ok(clauses.into_iter().map(|cube| self.queries.clause(cube)).collect())
    }

    /// Whether the duty is met; `None` if it is, and without a call to the solver.
    fn met(
        &mut self,
        cubes: &[Cube],
        switches: &[Lit],
        duty: Duty,
    ) -> Result<Option<bool>, GiveUp> {
        let work = self.queries.work;
        let met = match duty {
            Duty::Bad(lit) => !self.queries.solve(&[&[lit], switches].concat())?,
            Duty::Enter { lemma, transition } => {
                self.queries.entered_by(switches, &cubes[lemma], transition)?.is_some()
            }
        };
        Ok((self.queries.work > work).then_some(met))
    }

    /// While a duty is not met, takes the shortest lemma that rules out the state at fault.
    fn gather(&mut self, cubes: &[Cube], duties: &mut Vec<Duty>) -> Result<Vec<usize>, GiveUp> {
        let (switch, mut chosen, mut next) = (self.queries.solver.fresh(), Vec::new(), 0);
        while let Some(duty) = duties.get(next).copied() {
            if self.met(cubes, &[switch], duty)? != Some(false) {
                next += 1;
                continue;
            }
            let model = self.queries.model(self.queries.system.vars.iter().copied().collect())?;
            let mut truths = vec![None; self.queries.literals.len()];
            let mut holds = |number: &usize| {
                *truths[*number].get_or_insert_with(|| {
                    cubes::value_of(&self.queries.literals[*number].expr, &model)
                        .is_some_and(|v| v.is_true())
                })
            };
            let lemma = cubes
                .iter()
                .position(|cube| cube.iter().all(&mut holds))
                .filter(|lemma| !chosen.contains(lemma));
            let lemma = lemma.ok_or(GiveUp::Invalid("the lemmas are not inductive".into()))?;
            self.queries.exclude(switch, &cubes[lemma]);
            chosen.push(lemma);
            duties.extend(
                self.queries
                    .touching(&cubes[lemma])
                    .into_iter()
                    .map(|transition| Duty::Enter { lemma, transition }),
            );
        }
        Ok(chosen)
    }

    /// Gives up each lemma, longest first, without which the duties that used it are still met.
    fn prune(
        &mut self,
        cubes: &[Cube],
        mut chosen: Vec<usize>,
        duties: &[Duty],
    ) -> Result<Vec<usize>, GiveUp> {
        chosen.sort_unstable();
        let mut switches = vec![0; cubes.len()];
        for lemma in &chosen {
            switches[*lemma] = self.queries.solver.fresh();
            self.queries.exclude(switches[*lemma], &cubes[*lemma]);
        }
        let support = |prover: &mut Prover,
                       lemmas: &[usize],
                       duty: Duty|
         -> Result<Option<Vec<usize>>, GiveUp> {
            let on: Vec<Lit> = lemmas.iter().map(|lemma| switches[*lemma]).collect();
            Ok(match prover.met(cubes, &on, duty)? {
                None => Some(Vec::new()),
                Some(false) => None,
                Some(true) => Some(
                    lemmas
                        .iter()
                        .zip(prover.queries.solver.core(&on)?)
                        .filter(|p| p.1)
                        .map(|p| *p.0)
                        .collect(),
                ),
            })
        };
        let mut supports = Vec::new();
        for duty in duties {
            supports.push(support(self, &chosen, *duty)?.unwrap_or_else(|| chosen.clone()));
        }
        'lemmas: for lemma in chosen.clone().into_iter().rev() {
            let rest: Vec<usize> = chosen.iter().copied().filter(|other| *other != lemma).collect();
            for (duty, known) in
                duties.iter().zip(&mut supports).filter(|(_, known)| known.contains(&lemma))
            {
                if matches!(duty, Duty::Enter { lemma, .. } if rest.binary_search(lemma).is_err()) {
                    continue;
                }
                let Some(other) = support(self, &rest, *duty)? else { continue 'lemmas };
                *known = other;
            }
            chosen = rest;
        }
        Ok(chosen)
    }
}
