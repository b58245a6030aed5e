//! The loose cells: those that the environment may set to any value at any time.
//!
//! Their values tell no states apart. A step that reads one is tried with each of them, as if the
//! environment had written it just before.

use std::collections::BTreeSet;

use crate::certificate::Setting;
use crate::certificate::merging::is_reflexive;
use crate::language::logic::{Expr, Sort, Time, Var};
use crate::system::semantics::graph::Action;

#[derive(Clone, Debug, Default)]
pub struct Loose {
    pub cells: BTreeSet<Var>,
    /// Their declared bounds, which is all that a key says of them.
    pub ranges: Vec<Expr>,
}

impl Loose {
    pub fn of(setting: &Setting) -> Loose {
        let Setting { model, property, graph, .. } = setting;
        let Some(rely) = property.rely.as_ref().filter(|rely| is_reflexive(rely)) else {
            return Loose::default();
        };
        let stated = property.clauses.iter().flat_map(|clause| clause.goal.formulas());
        let mut telling = Vec::from_iter(stated.chain([rely]).map(Expr::expand_elements));
        telling.extend(setting.pre.conjuncts().into_iter().filter(|it| it.vars().len() > 1));
        if setting.needs_progress() {
            // A thread would be able to move for some of the values only.
            let waits = |from| matches!(graph.node(from).action, Action::Act(_));
            let guarded = graph.edges.iter().filter(|edge| waits(edge.from));
            telling.extend(guarded.map(|edge| edge.guard.clone()));
        }
        let told = BTreeSet::from_iter(Expr::vars_of(&telling).iter().map(|it| it.at(Time::Now)));
        let has_values = |var: &Var| {
            var.sort == Sort::Bool || model.range(var.cell).is_some_and(|range| range.size() > 1)
        };
        let cells =
            BTreeSet::from_iter(setting.cells.difference(&told).copied().filter(has_values));
        let range = |var: &Var| Some(model.range(var.cell)?.holds_of(&Expr::var(*var)));
        Loose { ranges: Expr::and(cells.iter().filter_map(range)).conjuncts(), cells }
    }

    /// The formula with an input in place of each loose cell.
    pub fn as_inputs(&self, expr: &Expr) -> Expr {
        expr.substitute(&|var| self.cells.contains(&var).then(|| Expr::var(var.at(Time::Next))))
    }

    /// The ranges of those of the inputs that stand for loose cells.
    pub fn bounds_of(&self, inputs: &BTreeSet<Var>) -> Vec<Expr> {
        let ranges = self.ranges.iter().map(|range| self.as_inputs(range));
        ranges.filter(|range| range.vars().is_subset(inputs)).collect()
    }
}
