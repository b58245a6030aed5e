//! A claim about one program, as formulas over its control graph.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::certificate::solver::{Domain, GiveUp};
use crate::language::logic::{Expr, Op, Time, Var};
use crate::system::model::{FAULT, Goal, Model, Property, Stmt, StmtKind};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::Action;
use crate::system::semantics::graph::Edge;

const MAX_PATHS: usize = 512;

/// A formula that must hold in every reachable state.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub formula: Expr,
    /// The edge that it speaks of, if it speaks of a step.
    pub edge: Option<usize>,
}

/// Cells that neither the program nor the claim mentions are left out of every formula.
pub struct Setting<'a> {
    pub model: &'a Model,
    pub property: &'a Property,
    pub graph: Arc<Graph>,
    /// The cells that matter, at `Now`, without the fault flag and the counters.
    pub cells: BTreeSet<Var>,
    /// Those of them whose start value a postcondition reads.
    pub remembered: BTreeSet<Var>,
    /// The start states.
    pub pre: Expr,
    /// The environment's steps other than stuttering, over `Now` and `Next`.
    pub rely: Option<Expr>,
    /// The ranges of the model's cells and of the counters.
    pub domain: Domain,
}

/// The cell that a formula of the form `x' == x` keeps.
pub fn kept(formula: &Expr) -> Option<Var> {
    let [a, b] = formula.args() else { return None };
    let (a, b) = (a.as_var()?, b.as_var()?);
    (formula.op() == Some(Op::Eq) && a.cell == b.cell && a.time != b.time).then(|| a.at(Time::Now))
}

/// The ranges of the model's cells and choices.
pub fn ranges(model: &Model) -> Domain {
    let cells = model.cells().filter_map(|var| Some((var.cell, model.range(var.cell)?)));
    let choices = (0..model.choices.len()).filter_map(|k| Some((k, model.choice_range(k)?)));
    Domain::new(cells).with_choices(choices)
}

/// A relation between the states before and after an edge, as a formula about the first.
fn across(edge: &Edge, relation: &Expr) -> Expr {
    let after = |var: Var| edge.before(&Expr::var(var.at(Time::Now)));
    relation.substitute(&|var| (var.time == Time::Next).then(|| after(var)))
}

fn conditionals(stmt: &Stmt) -> usize {
    match &*stmt.kind {
        StmtKind::Await(_, body) => conditionals(body),
        StmtKind::Seq(parts) => parts.iter().map(conditionals).sum(),
        StmtKind::If(_, first, second) => 1 + conditionals(first) + conditionals(second),
        _ => 0,
    }
}

impl Goal {
    pub fn formulas(&self) -> Vec<&Expr> {
        match self {
            Goal::Invariant(f) | Goal::Post(f) | Goal::Eventually(f) => vec![f],
            Goal::Guarantee(f, kept) if kept.is_true() => vec![f],
            Goal::Guarantee(f, kept) => vec![f, kept],
            Goal::Reachable(f) | Goal::EventuallyAlways(f) => vec![f],
            Goal::Settles(all) => all.iter().collect(),
            Goal::LeadsTo(trigger, goal) => vec![trigger, goal],
            Goal::DeadlockFree | Goal::Terminates => Vec::new(),
        }
    }
}

impl<'a> Setting<'a> {
    pub fn new(model: &'a Model, property: &'a Property) -> Result<Setting<'a>, GiveUp> {
        let graph = Graph::new(model, property.program)
            .map_err(|limit| GiveUp::Unsupported(limit.to_string()))?;
        Ok(Setting::on(model, property, Arc::new(graph)))
    }

    /// `graph` is that of the claim's program.
    pub fn on(model: &'a Model, property: &'a Property, graph: Arc<Graph>) -> Setting<'a> {
        let relied =
            property.rely.iter().flat_map(Expr::conjuncts).filter(|part| kept(part).is_none());
        let hints = property
            .hints
            .iter()
            .chain(graph.hints.iter().map(|(_, hint)| hint))
            .map(|hint| &hint.formula);
        let stated = property
            .clauses
            .iter()
            .flat_map(|clause| clause.goal.formulas())
            .chain([&property.pre])
            .chain(hints);
        let stepped = graph
            .edges
            .iter()
            .flat_map(|edge| edge.updates.values().chain([&edge.guard, &edge.defined]));
        let relied: Vec<Expr> = relied.collect();
        let mut vars = Expr::vars_of(stated.chain(stepped).chain(&relied));
        vars.extend(graph.edges.iter().flat_map(|edge| edge.updates.keys()));
        vars.retain(|var| !var.is_choice() && (1..model.cell_count()).contains(&var.cell));
        let cells: BTreeSet<Var> = vars.iter().map(|var| var.at(Time::Now)).collect();
        let remembered =
            vars.iter().filter(|var| var.time == Time::Old).map(|var| var.at(Time::Now)).collect();

        let relevant = |formula: Expr| {
            let matters = |part: &Expr| {
                part.vars()
                    .iter()
                    .all(|var| var.cell == FAULT.cell || cells.contains(&var.at(Time::Now)))
            };
            Expr::and(formula.conjuncts().into_iter().filter(matters)).expand_elements()
        };
        let pre = relevant(Expr::and([model.in_range(), model.initial(), property.pre.clone()]));
        let same_fault = Expr::var(FAULT.at(Time::Next)).equals(&Expr::var(FAULT));
        let after = |rely: &Expr| {
            Expr::and([
                model.in_range().shift(Time::Now, Time::Next),
                same_fault.clone(),
                rely.clone(),
            ])
        };
        let rely = property.rely.as_ref().map(|rely| relevant(after(rely)));
        let counters = (0..graph.threads.len())
            .map(|thread| (graph.counter(thread).cell, graph.counter_range(thread)));
        let domain = ranges(model).with(counters);
        Setting { model, property, graph, cells, remembered, pre, rely, domain }
    }

    /// Refuses a program whose proof the kernel could not replay: it follows each path through an
    /// await. One path for each conditional is free, as the branches of a `choose` only add up.
    pub fn replayable(&self) -> Result<(), GiveUp> {
        let too_many = |location| match &self.graph.node(location).action {
            Action::Act(stmt) => self.graph.paths(location) > MAX_PATHS + conditionals(stmt),
            _ => false,
        };
        if self.graph.locations().any(too_many) {
            let reason = format!(
                "an atomic block exceeds the limit of {MAX_PATHS} paths; \
                 write its conditionals with `?:`"
            );
            return Err(GiveUp::Unsupported(reason));
        }
        Ok(())
    }

    /// The formula without the checks that the declared ranges of cells and choices settle.
    pub fn within_ranges(&self, formula: &Expr) -> Expr {
        let is_data = |var: Var| var.is_choice() || var.cell < self.model.cell_count();
        formula.within(&|var| self.domain.range(var).filter(|_| is_data(var)))
    }

    /// What the safety clauses demand of each reachable state, and that no step faults.
    pub fn safety_goals(&self) -> Vec<Expr> {
        let stated = self.property.clauses.iter().flat_map(|clause| self.obligations(&clause.goal));
        self.faultless().into_iter().chain(stated).map(|obligation| obligation.formula).collect()
    }

    /// Whether the cell has no start value of its own.
    pub fn is_open(&self, var: Var) -> bool {
        self.model.owner(var.cell).is_some_and(|variable| variable.init.is_none())
    }

    /// Whether a clause asks that threads are able to move.
    pub fn needs_progress(&self) -> bool {
        let mut goals = self.property.clauses.iter().map(|clause| &clause.goal);
        goals.any(|goal| goal.is_liveness() || matches!(goal, Goal::DeadlockFree))
    }

    pub fn counters(&self) -> impl Iterator<Item = Var> + '_ {
        (0..self.graph.threads.len()).map(|thread| self.graph.counter(thread))
    }

    /// The part of every invariant that the search takes for granted: no fault, and the ranges.
    pub fn basis(&self) -> Vec<Expr> {
        let old = self.remembered.iter().map(|var| var.at(Time::Old));
        let vars = self.cells.iter().copied().chain(old).chain(self.counters());
        let ranges = vars.filter_map(|var| Some(self.domain.range(var)?.holds_of(&Expr::var(var))));
        Expr::and(std::iter::once(Expr::var(FAULT).not()).chain(ranges)).conjuncts()
    }

    /// A formula about the state in which a computation starts.
    pub fn at_start(&self, formula: &Expr) -> Expr {
        formula.substitute(&|var| match self.graph.counted(var.cell) {
            Some(_) => Some(Expr::int(0)),
            None => (var.time == Time::Old).then(|| Expr::var(var.at(Time::Now))),
        })
    }

    /// `post` holds after the edge, if that is taken.
    pub fn after_edge(&self, edge: usize, post: &Expr) -> Expr {
        let edge = &self.graph.edges[edge];
        edge.guard.implies(&edge.before(post))
    }

    /// A formula about the state that the environment moves to.
    pub fn disturbed(&self, post: &Expr) -> Expr {
        let moves = |var: Var| var.time == Time::Now && var.cell < self.model.cell_count();
        post.substitute(&|var| moves(var).then(|| Expr::var(var.at(Time::Next))))
    }

    /// `post` holds after each of the edges, and after the environment's steps.
    pub fn after_steps(&self, edges: &[usize], post: &Expr) -> Vec<Expr> {
        let environment = self.rely.iter().map(|rely| rely.implies(&self.disturbed(post)));
        edges.iter().map(|edge| self.after_edge(*edge, post)).chain(environment).collect()
    }

    pub fn all_edges(&self) -> Vec<usize> {
        (0..self.graph.edges.len()).collect()
    }

    fn of_edges(&self, formula: impl Fn(usize) -> Expr) -> Vec<Obligation> {
        let all = self
            .all_edges()
            .into_iter()
            .map(|edge| Obligation { formula: formula(edge), edge: Some(edge) });
        all.filter(|obligation| !obligation.formula.is_true()).collect()
    }

    /// No step faults.
    pub fn faultless(&self) -> Vec<Obligation> {
        self.of_edges(|index| {
            let edge = &self.graph.edges[index];
            edge.guard.implies(&Expr::and([
                edge.defined.clone(),
                edge.updates.get(&FAULT).map_or(Expr::bool(true), Expr::not),
            ]))
        })
    }

    /// What a safety clause demands; nothing for a liveness clause.
    pub fn obligations(&self, goal: &Goal) -> Vec<Obligation> {
        let graph = &self.graph;
        match goal {
            Goal::Invariant(formula) => {
                vec![Obligation { formula: formula.expand_elements(), edge: None }]
            }
            Goal::DeadlockFree => {
                let moves = graph.edges.iter().map(|edge| edge.guard.clone());
                vec![Obligation { formula: Expr::or(moves.chain([graph.finished()])), edge: None }]
            }
            Goal::Post(post) => {
                let at_end = graph.finished().implies(&post.expand_elements());
                self.of_edges(|index| self.after_edge(index, &at_end))
            }
            Goal::Guarantee(relation, kept) => {
                let (relation, kept) = (relation.expand_elements(), kept.expand_elements());
                self.of_edges(|index| {
                    let edge = &graph.edges[index];
                    let written =
                        edge.updates.iter().filter(|(var, _)| self.model.is_shared(var.cell));
                    let unchanged =
                        Expr::and(written.map(|(var, value)| value.equals(&Expr::var(*var))));
                    let idle = Expr::and([unchanged, across(edge, &kept)]);
                    edge.guard.implies(&Expr::or([idle, across(edge, &relation)]))
                })
            }
            _ => Vec::new(),
        }
    }

    /// Each step meets the relation.
    pub fn of_each_step(&self, relation: &Expr) -> Vec<Obligation> {
        let relation = relation.expand_elements();
        self.of_edges(|index| {
            let edge = &self.graph.edges[index];
            edge.guard.implies(&across(edge, &relation))
        })
    }

    /// What a clause demands of the start states: a program that is `skip` has finished at once.
    pub fn at_once(&self, goal: &Goal) -> Expr {
        match goal {
            Goal::Post(post) if self.graph.exit(0) == 0 => self.at_start(&post.expand_elements()),
            _ => Expr::bool(true),
        }
    }
}
