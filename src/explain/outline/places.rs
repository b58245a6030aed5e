//! Names the locations of threads by their source lines, in formulas and in lists of steps.

use std::collections::BTreeMap;

use super::readable::readable;
use crate::language::logic::{Expr, Op, Sort, Time, Value, Var};
use crate::language::syntax::Source;
use crate::system::model::Model;
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Edge, Location, places};

/// Variables at this time stand for the statements about places while a formula is printed.
const PLACEHOLDER: Time = Time::Copy(u32::MAX);

pub struct Places<'a> {
    model: &'a Model,
    graph: &'a Graph,
    /// By thread and location.
    names: Vec<Vec<String>>,
}

impl<'a> Places<'a> {
    pub fn new(model: &'a Model, source: &Source, graph: &'a Graph) -> Places<'a> {
        let names = (0..graph.threads.len()).map(|thread| graph.place_names(source, thread));
        Places { model, graph, names: names.collect() }
    }

    pub fn name(&self, location: Location) -> &str {
        &self.names[location.thread][location.at]
    }

    /// The thread whose counter is all that the formula reads, and the locations where it holds.
    pub fn as_locations(&self, formula: &Expr) -> Option<(usize, Vec<usize>)> {
        let thread = self.sole_thread(formula)?;
        let holds = |at: &usize| formula.holds(&|_| Value::Int(*at as i128)) == Ok(true);
        Some((thread, (0..=self.graph.exit(thread)).filter(holds).collect()))
    }

    pub fn sole_thread(&self, formula: &Expr) -> Option<usize> {
        let vars = formula.vars();
        let only = vars.first().filter(|_| vars.len() == 1 && formula.sort() == Sort::Bool)?;
        self.thread_of(*only)
    }

    fn thread_of(&self, var: Var) -> Option<usize> {
        let thread = var.cell.checked_sub(self.graph.counter(0).cell)?;
        (var.time == Time::Now && thread < self.names.len()).then_some(thread)
    }

    /// The formula in `.rg` syntax, but with `t@7` for what it says about a thread's counter.
    pub fn show(&self, formula: &Expr) -> String {
        let mut texts = Vec::new();
        let formula = readable(self.model, &self.with_placeholders(formula, &mut texts));
        self.model.show_expr_with(&formula, &|var| match var.time {
            PLACEHOLDER => Some(texts[var.cell].clone()),
            _ => Some(format!("step({})", self.graph.threads[self.thread_of(var)?].name)),
        })
    }

    fn with_placeholders(&self, expr: &Expr, texts: &mut Vec<String>) -> Expr {
        if let Some((thread, inside)) = self.as_locations(expr) {
            let all = 0..=self.graph.exit(thread);
            let outside: Vec<usize> = all.filter(|at| inside.binary_search(at).is_err()).collect();
            let positive = inside.len() <= outside.len();
            let fewer = if positive { inside } else { outside };
            if fewer.is_empty() {
                return Expr::bool(!positive);
            }
            let names = fewer.iter().map(|at| self.names[thread][*at].clone());
            texts.push(self.listed(thread, names.collect()));
            let cell = texts.len() - 1;
            return Expr::var(Var { cell, time: PLACEHOLDER, sort: Sort::Bool }).signed(positive);
        }
        let Some(op) = expr.op() else { return expr.clone() };
        let parts = expr.args().iter().map(|part| self.with_placeholders(part, texts));
        match op {
            Op::And => Expr::and(parts),
            Op::Or => Expr::or(parts),
            _ => Expr::app(op, parts.collect()),
        }
    }

    /// Such as `a@{7, 8}, b@9`.
    pub fn show_locations(&self, locations: &[Location]) -> String {
        self.by_thread(locations.iter().map(|location| (*location, self.name(*location).into())))
    }

    /// Names each edge by the place that it leaves, and the outcome if that is a test's.
    pub fn show_edges(&self, edges: &[&Edge]) -> String {
        self.by_thread(edges.iter().map(|edge| {
            let outcome = match self.graph.node(edge.from).action {
                Action::Test(..) if edge.branch => " (yes)",
                Action::Test(..) => " (no)",
                _ => "",
            };
            (edge.from, format!("{}{outcome}", self.name(edge.from)))
        }))
    }

    fn by_thread(&self, items: impl Iterator<Item = (Location, String)>) -> String {
        let mut groups: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        for (location, name) in items {
            groups.entry(location.thread).or_default().push(name);
        }
        let lists = groups.into_iter().map(|(thread, names)| self.listed(thread, names));
        lists.collect::<Vec<_>>().join(", ")
    }

    fn listed(&self, thread: usize, names: Vec<String>) -> String {
        places::show(&self.graph.threads[thread].name, &names)
    }
}
