//! A proof by the rule for invariants over control locations, and its validation.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Lemma, Lemmas, Liveness, Setting};
use crate::logic::Expr;
use crate::model::Goal;
use crate::semantics::Graph;
use crate::solver::{Budget, GiveUp};

#[derive(Clone, Debug)]
pub struct LocationProof {
    pub graph: Arc<Graph>,
    /// With [`Setting::basis`], these clauses are inductive.
    pub invariant: Vec<Expr>,
    /// By the index of the clause.
    pub liveness: BTreeMap<usize, Liveness>,
    pub lemmas: Vec<Lemma>,
}

impl LocationProof {
    /// Checks every obligation that the kernel will meet.
    pub fn validated(
        setting: &Setting,
        invariant: Vec<Expr>,
        liveness: BTreeMap<usize, Liveness>,
        budget: &Budget,
    ) -> Result<LocationProof, GiveUp> {
        let mut lemmas = Lemmas::new(&setting.domain, budget);
        let clauses = [setting.basis(), invariant.clone()].concat();
        let whole = Expr::and(clauses.clone());
        lemmas.establish(&[&setting.pre], &setting.at_start(&whole))?;

        let mut goals: Vec<Expr> =
            setting.faultless().into_iter().map(|obligation| obligation.formula).collect();
        goals.extend(preservation(setting, &clauses));
        for (index, clause) in setting.property.clauses.iter().enumerate() {
            lemmas.establish(&[&setting.pre], &setting.at_once(&clause.goal))?;
            goals.extend(
                setting.obligations(&clause.goal).into_iter().map(|obligation| obligation.formula),
            );
            if !clause.goal.is_liveness() {
                continue;
            }
            let proof = liveness
                .get(&index)
                .ok_or(GiveUp::Invalid("a liveness clause has no proof".into()))?;
            let tail = proof.start(setting, &clause.goal);
            if !tail.clone().well_formed(setting, &proof.steps)
                || tail.clone().after_all(setting, &proof.steps).is_some()
            {
                return Err(GiveUp::Invalid("a branch of the refutation is not closed".into()));
            }
            let (waiting, region) = (tail.region[0].clone(), tail.formula());
            let entered = waiting.implies(&region);
            match &clause.goal {
                Goal::Eventually(_) => {
                    lemmas.establish(&[&setting.pre], &setting.at_start(&entered))?
                }
                Goal::LeadsTo(trigger, _) => {
                    goals.push(trigger.expand_elements().implies(&entered))
                }
                _ if proof.pending.is_empty() => {}
                _ => return Err(GiveUp::Invalid("termination is owed from the start".into())),
            }
            goals.extend(
                setting.after_steps(&tail.edges, &entered).iter().map(|kept| region.implies(kept)),
            );
            let mut demands = Vec::new();
            tail.obligations(setting, &proof.steps, &mut demands);
            goals.extend(demands.into_iter().map(|(_, demand)| demand));
        }
        goals.iter().try_for_each(|goal| lemmas.establish(&[&whole], goal))?;
        Ok(LocationProof {
            graph: setting.graph.clone(),
            invariant,
            liveness,
            lemmas: lemmas.finish(),
        })
    }
}

/// Each step preserves the clauses whose cells it writes.
fn preservation(setting: &Setting, clauses: &[Expr]) -> Vec<Expr> {
    let supports: Vec<_> = clauses.iter().map(Expr::vars).collect();
    let of_edge = |index: usize| {
        let written = |support: &std::collections::BTreeSet<_>| {
            setting.graph.edges[index].updates.keys().any(|v| support.contains(v))
        };
        let touched = clauses
            .iter()
            .zip(&supports)
            .filter(|(_, support)| written(support))
            .map(|(clause, _)| clause.clone());
        setting.after_edge(index, &Expr::and(touched))
    };
    setting
        .all_edges()
        .into_iter()
        .map(of_edge)
        .chain(setting.after_steps(&[], &Expr::and(clauses.to_vec())))
        .collect()
}
