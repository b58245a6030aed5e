//! The rules for the start, for the environment and for each edge.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::cost::{Bill, Item};
use super::rule::{Rule, size};
use super::{Cell, Loose, Refusal, View};
use crate::certificate::merging::{Watch, is_reflexive};
use crate::certificate::{Setting, kept};
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::Goal;
use crate::system::semantics::graph::{Action, Edge};

/// Each path is followed once, so these may be more than the other routes allow.
const MAX_PATHS: usize = 8_192;
const SYMBOLS_OF_A_KEY: usize = 20;

pub struct Steps {
    pub start_conjuncts: Vec<Expr>,
    pub rely_conjuncts: Option<Vec<Expr>>,
    /// It changes a state that is all blank.
    pub start: Rule,
    pub environment: Option<Rule>,
    pub edges: Vec<Rule>,
}

impl Steps {
    pub fn new(
        setting: &Setting,
        cells: Vec<Cell>,
        watch: &Watch,
        bill: &mut Bill,
    ) -> Result<(View, Steps), Refusal> {
        supported(setting)?;
        let graph = &setting.graph;
        let (checks, mut rely_conjuncts) = (checks(setting), rely_conjuncts(setting));
        let mut observed = observed(setting, rely_conjuncts.as_deref().unwrap_or_default());
        observed.extend(watch.cells());
        let view = View::new(graph, cells, Loose::of(setting), &observed, &checks);
        let is_in_view = |var: &Var| view.slot(var.at(Time::Now)).is_some();
        rely_conjuncts.iter_mut().for_each(|all| all.retain(|it| it.vars().iter().all(is_in_view)));
        let start_conjuncts = start_conjuncts(setting, &view);
        let start = start(setting, &view, &start_conjuncts, bill)?;
        let environment = rely_conjuncts.as_ref().map(|it| environment(setting, &view, it, bill));
        let environment = environment.transpose()?;
        let paths: usize = graph.edges.iter().map(|edge| graph.paths(edge.from)).sum();
        bill.add(Item::CellAfterEdge, paths * (view.cells.len() + watch.latches()))?;
        let edges = graph.edges.iter().zip(checks);
        let edges = edges.map(|(edge, checks)| of_edge(setting, &view, edge, checks, bill));
        let edges = edges.collect::<Result<_, _>>()?;
        Ok((view, Steps { start_conjuncts, rely_conjuncts, start, environment, edges }))
    }
}

fn supported(setting: &Setting) -> Result<(), Refusal> {
    let graph = &setting.graph;
    if graph.exit(0) == 0 {
        return Err(Refusal::Unsupported("a program without a step"));
    }
    if graph.locations().any(|location| graph.paths(location) > MAX_PATHS) {
        return Err(Refusal::Unsupported("an atomic block with so many paths"));
    }
    // The kernel takes a thread that has a successor to be able to move, whatever it picks.
    let may_wait = |edge: &Edge| {
        matches!(graph.node(edge.from).action, Action::Act(_)) && edge.guard.reads_input()
    };
    if graph.edges.iter().any(may_wait) && setting.needs_progress() {
        return Err(Refusal::Unsupported("an await that depends on a choice"));
    }
    Ok(())
}

/// By edge: what the claim demands of the step.
fn checks(setting: &Setting) -> Vec<Vec<Expr>> {
    let mut checks = vec![Vec::new(); setting.graph.edges.len()];
    let obligations = |goal: &Goal| match goal {
        // The steps that change nothing meet it anyway.
        Goal::Guarantee(formula, _) if is_reflexive(formula) => setting.of_each_step(formula),
        _ => setting.obligations(goal),
    };
    let stated = setting.property.clauses.iter().flat_map(|it| obligations(&it.goal));
    for obligation in setting.faultless().into_iter().chain(stated) {
        if let Some(edge) = obligation.edge {
            checks[edge].push(obligation.formula);
        }
    }
    checks
}

/// Without the ranges of the cells that stay as they are, which would have each step read them all.
fn rely_conjuncts(setting: &Setting) -> Option<Vec<Expr>> {
    let mut conjuncts = setting.rely.as_ref()?.conjuncts();
    let unchanged = BTreeSet::from_iter(conjuncts.iter().filter_map(kept));
    let ranges = setting.model.in_range().conjuncts().into_iter();
    let ranges = ranges.filter(|range| range.vars().is_subset(&unchanged));
    let needless = FxHashSet::from_iter(ranges.map(|range| range.shift(Time::Now, Time::Next)));
    conjuncts.retain(|conjunct| !needless.contains(conjunct));
    Some(conjuncts)
}

/// The cells that the claim mentions, or that the environment changes or reads.
fn observed(setting: &Setting, rely: &[Expr]) -> BTreeSet<Var> {
    let stated = setting.property.clauses.iter().flat_map(|clause| clause.goal.formulas());
    let relied = rely.iter().filter(|conjunct| kept(conjunct).is_none());
    let vars = Expr::vars_of(stated.chain(relied).chain([&setting.property.pre]));
    let mut cells = BTreeSet::from_iter(vars.iter().map(|var| var.at(Time::Now)));
    if setting.rely.is_some() {
        let unchanged = BTreeSet::from_iter(rely.iter().filter_map(kept));
        cells.extend(setting.cells.difference(&unchanged));
    }
    cells
}

fn start_conjuncts(setting: &Setting, view: &View) -> Vec<Expr> {
    let is_shown =
        |var: &Var| view.slot(*var).is_some_and(|slot| !view.cells[slot].hidden_at.contains(&0));
    let mut conjuncts = setting.pre.conjuncts();
    conjuncts.retain(|conjunct| conjunct.vars().iter().all(is_shown));
    conjuncts
}

fn start(
    setting: &Setting,
    view: &View,
    conjuncts: &[Expr],
    bill: &mut Bill,
) -> Result<Rule, Refusal> {
    let as_input = |expr: &Expr| expr.shift(Time::Now, Time::Next);
    let value = |cell: &Cell| as_input(&setting.at_start(&Expr::var(cell.var)));
    let shown = view.cells.iter().enumerate().filter(|(_, cell)| !cell.hidden_at.contains(&0));
    let updates = shown.map(|(slot, cell)| (slot, Some(value(cell)))).collect();
    let guard = Vec::from_iter(conjuncts.iter().map(as_input));
    Rule::plain(&guard, updates, bill)
}

fn environment(
    setting: &Setting,
    view: &View,
    conjuncts: &[Expr],
    bill: &mut Bill,
) -> Result<Rule, Refusal> {
    let value = |cell: &Cell| Some(setting.disturbed(&Expr::var(cell.var)));
    let updates = view.cells.iter().map(value).enumerate().collect();
    Ok(Rule::plain(conjuncts, updates, bill)?.without_idle_updates(view))
}

fn of_edge(
    setting: &Setting,
    view: &View,
    edge: &Edge,
    mut checks: Vec<Expr>,
    bill: &mut Bill,
) -> Result<Rule, Refusal> {
    let paths = setting.graph.paths(edge.from);
    bill.add(Item::Edge, 1)?;
    let symbols = setting.graph.symbols(setting.model, edge.from);
    let goals = setting.property.clauses.iter().map(|clause| &clause.goal);
    let of_steps = goals.filter(|goal| matches!(goal, Goal::Post(_) | Goal::Guarantee(..)));
    let of_path = size(of_steps.flat_map(Goal::formulas)).saturating_add(SYMBOLS_OF_A_KEY);
    let stated = edge.guard.size().saturating_add(of_path.saturating_mul(paths));
    bill.add(Item::StatedSymbol, stated)?;
    bill.add(Item::PathSymbol, symbols.all)?;
    let loose = &view.loose;
    let update = |(slot, cell): (usize, &Cell)| match cell.is_hidden_by(&setting.graph, edge) {
        true => Some((slot, None)),
        false => Some((slot, Some(loose.as_inputs(edge.updates.get(&cell.var)?)))),
    };
    let updates = Vec::from_iter(view.cells.iter().enumerate().filter_map(update));
    checks.extend(
        loose.ranges.iter().map(|it| edge.before(it)).filter(|it| !loose.ranges.contains(it)),
    );
    let checks = Vec::from_iter(checks.iter().map(|check| loose.as_inputs(check)));
    let mut guard = loose.as_inputs(&edge.guard).conjuncts();
    let values = updates.iter().filter_map(|(_, value)| value.as_ref());
    guard.extend(loose.bounds_of(&Expr::vars_of(values.chain(&guard).chain(&checks))));
    let choices = |choice: Var| setting.model.choice_range(choice.cell);
    Rule::new(&guard, checks, updates, choices, stated + symbols.all - symbols.picking)
}
