//! The loops in which a thread can stay without progress, and how soon it would leave them.

use std::collections::{BTreeMap, BTreeSet};

use super::IDLE;
use crate::language::logic::{Expr, Time, components};
use crate::search::config::every_system::{MAX_CASES, MAX_SIZE};
use crate::search::every::samples::{View, Views};
use crate::search::every::symbols::{Symbol, falls};
use crate::search::every::system::{Edge, EdgeKind, System, read_back};

/// What steps between views come to.
pub struct Chart {
    /// No step leads up, and only one within a cycle stays level.
    pub heights: BTreeMap<View, i128>,
    /// The views on cycles.
    pub spinning: BTreeSet<View>,
}

impl Chart {
    pub fn new(views: BTreeSet<View>, steps: &BTreeSet<(View, View)>) -> Chart {
        let views = Vec::from_iter(views);
        let number = |view: &View| views.binary_search(view).ok();
        let arcs = Vec::from_iter(steps.iter().filter_map(|(a, b)| number(a).zip(number(b))));
        let component = components(views.len(), arcs.iter().copied());
        let mut between = Vec::from_iter(arcs.iter().map(|(a, b)| (component[*a], component[*b])));
        between.sort_unstable();
        let (mut heights, mut is_cycle) = (vec![0; views.len()], vec![false; views.len()]);
        for (from, to) in between {
            match from == to {
                true => is_cycle[from] = true,
                false => heights[from] = heights[from].max(heights[to] + 1),
            }
        }
        let each = || views.iter().cloned().zip(&component);
        Chart {
            heights: each().map(|(view, own)| (view, heights[*own])).collect(),
            spinning: each().filter(|(_, own)| is_cycle[**own]).map(|(view, _)| view).collect(),
        }
    }
}

/// The rounds that the thread at the hole would start, if it ran alone, before it lowered one of
/// the `measures` or arrived. It is [`IDLE`] if they are more, or the thread is blocked.
pub fn left(
    system: &System,
    views: &Views,
    chart: &Chart,
    measures: &[Expr],
    arrived: &Expr,
) -> Expr {
    let (hole, idle) = (system.symbols.hole(), Expr::int(IDLE));
    let mut spins = Expr::ite(&system.is_stuck(views.family, &hole), &idle, &Expr::int(0));
    let index = system.symbols.free("i");
    let measures = measures.iter().map(|term| system.symbols.bind_one(term, &hole, &index));
    let points = BTreeSet::from_iter(chart.spinning.iter().map(|view| view.point));
    let alone = Alone {
        system,
        family: views.family,
        points,
        measures: measures.collect(),
        index,
        arrived,
    };
    for point in &alone.points {
        let within = |rounds: i128| {
            let formula = alone.leaves(&mut vec![(*point, rounds)]);
            system.symbols.bind_one(&formula, &alone.index, &hole)
        };
        let rounds =
            (0..IDLE).rev().fold((idle.clone(), Expr::bool(false)), |(more, last), rounds| {
                let test = within(rounds);
                let otherwise =
                    if test == last { more.args().get(2).unwrap_or(&idle) } else { &more };
                (Expr::ite(&test, &Expr::int(rounds), otherwise), test)
            });
        let is_there = |view: &View| view.point == *point && chart.spinning.contains(view);
        spins = Expr::ite(&views.among(&hole, &is_there), &rounds.0, &spins);
    }
    spins
}

/// Substitution piles up tests of the same few atoms. Deciding each once is then much shorter.
fn shortened(formula: Expr) -> Expr {
    let mut cases = MAX_CASES;
    let decided = by_cases(&formula, &mut cases);
    decided.filter(|decided| decided.size() < formula.size()).unwrap_or(formula)
}

/// None if that takes more than so many `cases`.
fn by_cases(formula: &Expr, cases: &mut usize) -> Option<Expr> {
    let mut plain = None;
    formula.walk(&mut |part| {
        if plain.is_none() && part.is_atom() && part.tests().is_empty() {
            plain = Some(part.clone());
        }
    });
    let Some(atom) = plain else { return Some(formula.clone()) };
    *cases = cases.checked_sub(1)?;
    let mut given = |truth| {
        let rest = formula.rewrite(&mut |part| if part == atom { Expr::bool(truth) } else { part });
        by_cases(&rest.simplified(), cases)
    };
    let (then, otherwise) = (given(true)?, given(false)?);
    Some(match (then.as_bool(), otherwise.as_bool()) {
        _ if then == otherwise => then,
        (Some(true), _) => Expr::or([atom, otherwise]),
        (_, Some(true)) => Expr::or([atom.not(), then]),
        _ => Expr::or([Expr::and([atom.clone(), then]), Expr::and([atom.not(), otherwise])]),
    })
}

/// One thread that runs while all others rest.
struct Alone<'a> {
    system: &'a System<'a>,
    family: usize,
    index: Expr,
    /// Those at which it may spin.
    points: BTreeSet<i128>,
    measures: Vec<Expr>,
    arrived: &'a Expr,
}

impl Alone<'_> {
    /// The weakest precondition for progress from the last of these points, within the rounds that
    /// stand beside it. The others are the way there.
    fn leaves(&self, way: &mut Vec<(i128, i128)>) -> Expr {
        let (point, rounds) = way[way.len() - 1];
        let mut options = Vec::new();
        for edge in self.system.edges.iter().filter(|edge| edge.family == self.family) {
            let (from, to) = edge.points();
            if from != point || self.chooses(edge) {
                continue;
            }
            let next = (to, rounds - i128::from(edge.kind == EdgeKind::Round));
            let mut later = Expr::bool(false);
            if next.1 >= 0 && self.points.contains(&to) && !way.contains(&next) {
                way.push(next);
                later = self.leaves(way);
                way.pop();
            }
            let given = edge.bounds.iter().filter(|bound| self.is_about_loops(bound));
            let given = given.chain(&edge.guard).map(|test| self.own(test, point));
            let ends = Expr::or([self.progress(edge), self.after(edge, &later)]);
            options.push(Expr::and(given.chain([ends])));
        }
        let formula = shortened(Expr::or(options).simplified());
        if formula.size() > MAX_SIZE { Expr::bool(false) } else { formula }
    }

    fn is_about_loops(&self, bound: &Expr) -> bool {
        self.system.symbols.mentions(bound, &|var, _| self.system.counters.contains(var))
    }

    fn chooses(&self, edge: &Edge) -> bool {
        let is_choice = |_: &Expr, symbol: &Symbol| matches!(symbol, Symbol::Choice { .. });
        let mut all = edge.guard.iter().chain(edge.updates.values());
        all.any(|expr| self.system.symbols.mentions(expr, &is_choice))
    }

    fn progress(&self, edge: &Edge) -> Expr {
        let lowered = self.measures.iter().filter_map(|term| {
            let (before, after) = (self.own(term, edge.points().0), self.after(edge, term));
            (before != after).then(|| falls(&before, &after))
        });
        let arrived = self.after(edge, self.arrived);
        let arrives = (arrived != self.own(self.arrived, edge.points().0)).then_some(arrived);
        Expr::or(lowered.chain(arrives))
    }

    /// What an expression will be after the thread's step along the edge.
    fn after(&self, edge: &Edge, expr: &Expr) -> Expr {
        let system = self.system;
        let expr = system.symbols.bind_one(expr, &self.index, &edge.mover);
        self.own(&system.after(&system.all_updates(edge), Time::Now, &expr), edge.points().0)
    }

    /// An expression of an edge, simplified for the thread at this point.
    fn own(&self, expr: &Expr, point: i128) -> Expr {
        let (system, family) = (self.system, &self.system.families[self.family]);
        let index = if family.is_single { Expr::int(0) } else { self.index.clone() };
        let expr = system.of_thread(self.family, &index, expr);
        let own_point = system.point(self.family, &index);
        read_back(
            &expr.rewrite(&mut |part| if part == own_point { Expr::int(point) } else { part }),
        )
    }
}
