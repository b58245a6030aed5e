//! Linear ranking functions. Applying one after another makes a lexicographic ranking.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;

use super::plan::{Planner, View};
use crate::certificate::{Step, Tail};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Linear, Op, Sort, Var};
use crate::search::config::liveness::{COEFFICIENTS, MAX_COMBINED};
use crate::search::space::Link;
use crate::search::system::Transition;

/// A ranking that lets some edges go.
pub fn step(planner: &Planner, tail: &Tail, view: &View) -> Option<Step> {
    falling(planner, tail, view).into_iter().find_map(|rank| {
        let values = planner.values(&rank)?;
        spend(Work::Link, view.links.len());
        let idle = view
            .links
            .iter()
            .filter(|link| values[link.to] == values[link.from] || values[link.from] < 0);
        let idle = FixedBitSet::from_iter(idle.map(|link| link.transition));
        let kept: Vec<usize> =
            tail.edges.iter().copied().filter(|edge| idle.contains(*edge)).collect();
        (kept.len() < tail.edges.len())
            .then_some(Step::Rank { rank, kept })
            .filter(|step| !planner.is_banned(step))
    })
}

/// Each transition of the view, with each way in which it changes the cells.
fn changes(planner: &Planner, view: &View, cells: &[Var]) -> Vec<(usize, Vec<i128>)> {
    let (system, points) = (planner.system, &planner.space.points);
    let written = |transition: &Transition| {
        Vec::from_iter((0..cells.len()).filter(|at| transition.updates.contains_key(&cells[*at])))
    };
    let written = Vec::from_iter(system.transitions.iter().map(written));
    let (mut seen, mut amounts) = (vec![BTreeSet::<Vec<i128>>::new(); written.len()], Vec::new());
    spend(Work::LinkChange, view.links.len());
    for Link { from, transition, to } in &view.links {
        let change = |at: &usize| {
            let value = |point: &usize| points[*point][system.slot(cells[*at])].number();
            value(to).saturating_sub(value(from))
        };
        amounts.clear();
        amounts.extend(written[*transition].iter().map(change));
        if !seen[*transition].contains(&amounts) {
            seen[*transition].insert(amounts.clone());
        }
    }
    let mut changes = Vec::new();
    for (transition, all) in seen.into_iter().enumerate() {
        for amounts in all {
            let mut change = vec![0; cells.len()];
            written[transition].iter().zip(amounts).for_each(|(at, amount)| change[*at] = amount);
            changes.push((transition, change));
        }
    }
    changes
}

/// Terms that no step of the view raises and some step lowers, the simplest first.
pub fn falling(planner: &Planner, tail: &Tail, view: &View) -> Vec<Expr> {
    let cells = planner.system.setting.cells.iter().copied();
    let cells = Vec::from_iter(cells.filter(|var| var.sort == Sort::Int));
    let changes = changes(planner, view, &cells);
    let moving: Vec<Var> = (0..cells.len())
        .filter(|i| changes.iter().any(|(_, by)| by[*i] != 0))
        .map(|i| cells[i])
        .collect();

    let mut ranks = Vec::new();
    let terms: Vec<Expr> = cells.iter().map(|var| Expr::var(*var)).collect();
    for form in forms(planner, tail, &moving) {
        spend(Work::Link, terms.len() + changes.len());
        let slopes = terms.iter().map(|term| form.coefficient(term)).enumerate();
        let slopes = Vec::from_iter(slopes.filter(|(_, slope)| *slope != 0));
        // The most by which each transition raises the form.
        let (mut rises, mut falls) = (Vec::<(usize, i128)>::new(), false);
        for (transition, by) in &changes {
            let each = slopes.iter().map(|(at, slope)| by[*at].saturating_mul(*slope));
            let rise = each.fold(0, i128::saturating_add);
            match rises.last_mut() {
                Some((last, most)) if last == transition => *most = rise.max(*most),
                _ => rises.push((*transition, rise)),
            }
            falls |= rise < 0;
        }
        ranks.extend(falls.then(|| compensated(planner, &form, &rises)).flatten());
    }
    ranks.sort_by_key(|(compensated, _)| *compensated);
    ranks.into_iter().map(|(_, rank)| rank).take(12).collect()
}

/// The distances to the bounds that tests set, then small combinations of the cells that change.
fn forms(planner: &Planner, tail: &Tail, moving: &[Var]) -> Vec<Linear> {
    let edges = || tail.edges.iter().map(|edge| &planner.graph.edges[*edge]);
    let guards = edges().map(|edge| &edge.guard).chain(&tail.region);
    let mut forms = Vec::from_iter(guards.flat_map(distances));
    // A counter that wraps has its bound in the value that is stored, and no sample may get there.
    let stores = edges().flat_map(|edge| &edge.updates);
    let wrapping = stores.filter(|(var, _)| planner.system.is_wide(**var));
    forms.extend(wrapping.flat_map(|(_, value)| distances(value)));
    forms.retain(|form| moving.iter().any(|var| form.coefficient(&Expr::var(*var)) != 0));
    let singles = moving
        .iter()
        .flat_map(|var| [1, -1].map(|k| Linear::term(&Expr::var(*var)).times(k)))
        .flatten();
    let sums = forms
        .iter()
        .enumerate()
        .flat_map(|(i, a)| forms[..i].iter().filter_map(|b| a.plus(1, b)))
        .take(200);
    let simple: Vec<Linear> = singles.chain(sums).map(|form| raised(planner, form)).collect();
    let mut known = planner.combinations.borrow_mut();
    let combined = known.entry(moving.to_vec()).or_insert_with(|| combinations(planner, moving));
    let mut seen = rustc_hash::FxHashSet::default();
    forms
        .iter()
        .chain(&simple)
        .chain(&*combined)
        .filter(|form| seen.insert(*form))
        .cloned()
        .collect()
}

/// Both differences between the sides of each comparison in the expression, and between what is
/// divided and the modulus.
fn distances(expr: &Expr) -> Vec<Linear> {
    let mut differences = Vec::new();
    expr.walk(&mut |part| match (part.op(), part.args()) {
        (Some(Op::Mod), [value, modulus]) if modulus.as_int().is_some() => {
            differences.extend(Linear::difference(&value.at_most(modulus)));
        }
        (Some(Op::Member), _) => {}
        (_, [first, ..]) if part.is_atom() && first.sort() == Sort::Int => {
            differences.extend(Linear::difference(part));
        }
        _ => {}
    });
    differences.retain(|form| form.terms.iter().all(|(term, _)| term.as_var().is_some()));
    differences.into_iter().flat_map(|form| [form.times(-1), Some(form)]).flatten().collect()
}

/// Over ranges, a constant keeps a combination from being negative.
fn raised(planner: &Planner, form: Linear) -> Linear {
    let range = form.to_expr().interval(&|var| planner.system.domain.range(var));
    range.and_then(|range| form.offset(-range.lo)).unwrap_or(form)
}

fn combinations(planner: &Planner, moving: &[Var]) -> Vec<Linear> {
    if moving.len() > MAX_COMBINED {
        return Vec::new();
    }
    let extend = |known: Vec<Linear>, var: &Var| -> Vec<Linear> {
        known
            .iter()
            .flat_map(|form| COEFFICIENTS.map(|k| form.plus(k, &Linear::term(&Expr::var(*var)))))
            .flatten()
            .collect()
    };
    let mut all = moving.iter().fold(vec![Linear::default()], extend);
    all.retain(|form| form.terms.len() > 1 && form.content() == 1);
    all.sort_by_key(|form| form.terms.iter().map(|(_, k)| k.abs()).sum::<i128>());
    all.into_iter().map(|form| raised(planner, form)).collect()
}

/// The form plus, for each thread, an amount by location that makes up for the edges that raise it.
/// The flag says whether any amount was needed.
fn compensated(planner: &Planner, form: &Linear, rises: &[(usize, i128)]) -> Option<(bool, Expr)> {
    let graph = planner.graph;
    // An edge that raises the form on a cycle shows within as many rounds as a thread has places.
    let longest = (0..graph.threads.len()).map(|thread| graph.exit(thread)).max().unwrap_or(0);
    let mut credit = BTreeMap::new();
    for round in 0.. {
        spend(Work::LinkChange, rises.len());
        let mut settled = true;
        for (transition, rise) in rises.iter().rev() {
            let Some(edge) = graph.edges.get(*transition) else {
                if *rise > 0 { return None } else { continue }
            };
            let needed =
                credit.get(&(edge.from.thread, edge.to)).unwrap_or(&0i128).saturating_add(*rise);
            if needed > *credit.get(&(edge.from.thread, edge.from.at)).unwrap_or(&0) {
                credit.insert((edge.from.thread, edge.from.at), needed);
                settled = false;
            }
        }
        match settled {
            true => break,
            false if round > longest => return None,
            false => {}
        }
    }
    let mut amounts: BTreeMap<usize, Expr> = BTreeMap::new();
    for ((thread, at), amount) in &credit {
        let (here, rest) = (
            Expr::var(graph.counter(*thread)).equals(&Expr::int(*at as i128)),
            amounts.entry(*thread).or_insert(Expr::int(0)),
        );
        *rest = Expr::ite(&here, &Expr::int(*amount), rest);
    }
    Some((
        !credit.is_empty(),
        amounts.values().fold(form.to_expr(), |sum, amount| Expr::binary(Op::Add, &sum, amount)),
    ))
}
