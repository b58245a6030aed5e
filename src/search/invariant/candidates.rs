//! An invariant from Houdini alone, with more kinds of candidate than the prover's turns try.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use tracing::debug;

use super::Prover;
use super::predicates::zero_forms;
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::{Expr, Linear, Op, Sort, Var};
use crate::search::config::candidates::{
    MAX_CANDIDATE_CELLS, MAX_COUNTERS, MAX_FACTORS, MAX_MULTIPLE, MAX_STATED, MAX_TERMS,
    MAX_THREADS, SAMPLE, STARTS,
};
use crate::search::system::{Point, System, one_of};
use crate::system::semantics::graph::Location;

/// Whether some cell has many values, and the cells are few enough to compare.
pub fn applies(system: &System) -> bool {
    system.has_wide_cell() && system.vars.len() <= MAX_CANDIDATE_CELLS && !system.is_huge()
}

/// Inductive clauses that rule the formulas out, if the candidates have any.
pub fn invariant(
    system: &System,
    bad: &[Expr],
    budget: &Budget,
) -> Result<Option<Vec<Expr>>, GiveUp> {
    let mut prover = Prover::new(system, &[], budget)?;
    prover.space.vary_starts(STARTS);
    prover.space.grow(SAMPLE);
    if !prover.sampled(bad).is_empty() {
        return Ok(None);
    }
    prover.mine(bad);

    // Products come last, so that no inequality rests on them. The kernel could not follow that.
    let compared = prover.variants(between_counters(system).iter());
    let points = Vec::from_iter(prover.spread().map(|point| &**point));
    let linear =
        [prover.literals(false), compared, stated(system), exclusions(system, &points)].concat();
    let mut nonlinear = products(system, &points);
    if !nonlinear.is_empty() {
        nonlinear.extend(stated(system));
    }
    let any_bad = prover.queries.solver.lit(&Expr::or(bad.to_vec()));
    for literals in [linear, nonlinear].into_iter().filter(|literals| !literals.is_empty()) {
        debug!(candidates = literals.len());
        prover.houdini(literals)?;
        if !prover.queries.solve(&[prover.forever, any_bad])? {
            return prover.invariant(bad).map(Some);
        }
    }
    Ok(None)
}

/// The conjuncts of the claim's formulas and of the program's tests. A proof by hand starts there.
fn stated(system: &System) -> Vec<Expr> {
    let setting = system.setting;
    let claimed = setting.property.clauses.iter().flat_map(|clause| clause.goal.formulas());
    let tests = setting.graph.edges.iter().map(|edge| &edge.guard);
    let all = claimed.chain([&setting.property.pre]).chain(tests);
    let is_about_data = |formula: &Expr| {
        formula.vars().iter().all(|var| !var.is_input() && var.cell < setting.model.cell_count())
    };
    all.flat_map(|formula| cases(&system.plain(formula)))
        .filter(|formula| formula.size() <= MAX_STATED && is_about_data(formula))
        .collect()
}

/// Formulas whose conjunction is this one.
fn cases(formula: &Expr) -> Vec<Expr> {
    match (formula.op(), formula.args()) {
        (Some(Op::And), parts) => parts.iter().flat_map(cases).collect(),
        (Some(Op::Implies), [premise, conclusion]) => {
            cases(conclusion).iter().map(|part| premise.implies(part)).collect()
        }
        _ => vec![formula.clone()],
    }
}

/// The places where a thread has been seen while another stood at some location. They say what a
/// lock does.
fn exclusions(system: &System, points: &[&Point]) -> Vec<Expr> {
    let graph = &system.setting.graph;
    let threads = if graph.threads.len() > MAX_THREADS { 0..0 } else { 0..graph.threads.len() };
    let mut seen = BTreeMap::<(usize, Location), BTreeSet<i128>>::new();
    for point in points {
        let all = Vec::from_iter(threads.clone().map(|thread| system.location(thread, point)));
        for (own, other) in all.iter().flat_map(|own| all.iter().map(move |other| (own, other))) {
            if own.thread != other.thread {
                seen.entry((own.thread, *other)).or_default().insert(own.at as i128);
            }
        }
    }
    let places = |((thread, _), places): ((usize, Location), BTreeSet<i128>)| {
        one_of(graph.counter(thread), graph.counter_range(thread), &Vec::from_iter(places))
    };
    seen.into_iter().map(places).collect()
}

/// Comparisons between cells that go up or down in steps. One often bounds another that it never
/// meets in a formula, as the count of the pushes bounds the top of a stack.
fn between_counters(system: &System) -> Vec<Expr> {
    let is_stepped = |(var, value): &(&Var, &Expr)| {
        let change = || Linear::of(value)?.plus(-1, &Linear::term(&Expr::var(**var)));
        var.sort == Sort::Int && change().is_some_and(|change| change.terms.is_empty())
    };
    let stores = system.transitions.iter().flat_map(|transition| &transition.updates);
    let counters: BTreeSet<Var> = stores.filter(is_stepped).map(|(var, _)| *var).collect();
    if counters.len() > MAX_COUNTERS {
        return Vec::new();
    }
    let pairs = counters.iter().flat_map(|a| counters.iter().map(move |b| (*a, *b)));
    let pairs = pairs.filter(|(a, b)| a != b);
    pairs.map(|(a, b)| Expr::var(a).at_most(&Expr::var(b))).collect()
}

/// Equations with products of two cells. A loop that adds the same value in each round computes
/// such a product. If it counts in a step of its own, there is an equation for each location.
fn products(system: &System, points: &[&Point]) -> Vec<Expr> {
    let graph = &system.setting.graph;
    let mut found = IndexSet::<Expr>::from_iter(equations(system, points, &system.vars));
    for thread in (0..graph.threads.len()).filter(|_| graph.threads.len() <= MAX_THREADS) {
        let own = graph.edges.iter().filter(|edge| edge.from.thread == thread);
        let used = Expr::vars_of(own.flat_map(|edge| edge.updates.values()));
        let used = Vec::from_iter(used.into_iter().filter(|var| !var.is_input()));
        for location in graph.locations().filter(|location| location.thread == thread) {
            let is_there = |point: &&Point| system.location(thread, point) == location;
            let there = Vec::from_iter(points.iter().copied().filter(is_there));
            found.extend(equations(system, &there, &used));
        }
    }
    found.into_iter().collect()
}

/// The plausible equations of degree two over the wide ones of these cells.
fn equations(system: &System, points: &[&Point], cells: &[Var]) -> Vec<Expr> {
    let is_factor = |var: &&Var| var.sort == Sort::Int && system.is_wide(**var);
    let cells = Vec::from_iter(cells.iter().filter(is_factor).map(|var| Expr::var(*var)));
    if cells.len() > MAX_FACTORS {
        return Vec::new();
    }
    let Some(linear) = zero_forms(system, points, &cells) else { return Vec::new() };
    // The multiples of a linear equation say nothing new, so the cell that it defines is left out.
    let is_defined = |cell: &&Expr| {
        linear.iter().any(|form| form.terms.last().is_some_and(|(last, _)| last == *cell))
    };
    let mut terms = Vec::from_iter(cells.iter().filter(|cell| !is_defined(cell)).cloned());
    let factors = terms.clone();
    for (index, first) in factors.iter().enumerate() {
        terms.extend(factors[index..].iter().map(|second| Expr::binary(Op::Mul, first, second)));
    }
    // An equation that gives no cell its value only lists cases, as `x * x == x` does.
    let is_plausible = |form: &Linear| {
        let (cells, products): (Vec<_>, Vec<_>) =
            form.terms.iter().map(|(term, _)| term).partition(|term| term.as_var().is_some());
        let factors = Expr::vars_of(products);
        form.terms.len() <= MAX_TERMS
            && form.terms.iter().all(|(_, k)| k.abs() <= MAX_MULTIPLE)
            && cells.iter().any(|cell| cell.vars().is_disjoint(&factors))
    };
    let forms = zero_forms(system, points, &terms).unwrap_or_default();
    forms.into_iter().filter(is_plausible).map(|form| form.is_zero()).collect()
}
