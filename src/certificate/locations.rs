//! A proof by the rule for invariants over control locations, and its validation.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::diagram::{CheckedDiagram, Diagram};
use super::{Lemma, Lemmas, Liveness, Setting};
use crate::certificate::solver::{Budget, GiveUp};
use crate::certificate::time::{PER_WALKED_STEP, affordable};
use crate::language::logic::{Expr, Var};
use crate::system::model::Goal;
use crate::system::semantics::Graph;

/// What is known of the reachable states.
pub enum Invariant {
    /// With [`Setting::basis`], they are inductive.
    Clauses(Vec<Expr>),
    Diagram(CheckedDiagram),
}

#[derive(Clone, Debug)]
pub struct LocationProof {
    pub graph: Arc<Graph>,
    /// With [`Setting::basis`], these clauses are inductive. There are none beside a diagram.
    pub invariant: Vec<Expr>,
    pub diagram: Option<Arc<Diagram>>,
    /// By the index of the clause.
    pub liveness: BTreeMap<usize, Liveness>,
    pub lemmas: Vec<Lemma>,
    /// The steps of the kernel's walks through the diagram.
    pub walked: usize,
    /// The symbols of the obligations beside clauses.
    pub stated: usize,
}

impl LocationProof {
    /// Checks every obligation that the kernel will meet.
    pub fn validated(
        setting: &Setting,
        invariant: Invariant,
        liveness: BTreeMap<usize, Liveness>,
        budget: &Budget,
    ) -> Result<LocationProof, GiveUp> {
        let mut lemmas = Lemmas::new(&setting.domain, budget);
        let mut goals = Vec::new();
        for (index, clause) in setting.property.clauses.iter().enumerate() {
            lemmas.establish(&[&setting.pre], &setting.at_once(&clause.goal))?;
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
        let mut stated = 0usize;
        let (invariant, diagram, walked) = match invariant {
            Invariant::Clauses(invariant) => {
                let clauses = [setting.basis(), invariant.clone()].concat();
                let whole = Expr::and(clauses.clone());
                lemmas.establish(&[&setting.pre], &setting.at_start(&whole))?;
                for goal in
                    preservation(setting, &clauses).chain(setting.safety_goals()).chain(goals)
                {
                    lemmas.establish(&[&whole], &goal)?;
                    stated = stated.saturating_add(goal.size()).saturating_add(whole.size());
                }
                (invariant, None, 0)
            }
            Invariant::Diagram(diagram) => {
                let walked = diagram.implies(
                    setting,
                    &goals,
                    affordable(budget.check_limit, PER_WALKED_STEP),
                )?;
                (Vec::new(), Some(diagram.diagram().clone()), walked)
            }
        };
        let (graph, lemmas) = (setting.graph.clone(), lemmas.finish());
        Ok(LocationProof { graph, invariant, diagram, liveness, lemmas, walked, stated })
    }
}

/// Each step preserves the clauses whose cells it writes.
fn preservation<'a>(setting: &'a Setting, clauses: &'a [Expr]) -> impl Iterator<Item = Expr> + 'a {
    let mut readers: BTreeMap<Var, Vec<usize>> = BTreeMap::new();
    for (index, clause) in clauses.iter().enumerate() {
        clause.vars().into_iter().for_each(|var| readers.entry(var).or_default().push(index));
    }
    let of_edge = move |edge: usize| {
        let written = setting.graph.edges[edge].updates.keys();
        let touched: BTreeSet<&usize> =
            written.filter_map(|var| readers.get(var)).flatten().collect();
        setting
            .after_edge(edge, &Expr::and(touched.into_iter().map(|index| clauses[*index].clone())))
    };
    let disturbed = setting.after_steps(&[], &Expr::and(clauses.to_vec()));
    setting.all_edges().into_iter().map(of_edge).chain(disturbed)
}
