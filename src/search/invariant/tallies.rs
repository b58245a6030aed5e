//! Equations that count threads, such as "the semaphore plus the threads that hold it is 3".
//!
//! Without them, a proof has to list the ways in which threads can share out a count.

use std::collections::{BTreeMap, BTreeSet};

use super::predicates::equations;
use crate::language::logic::{Expr, Linear, MIN_TALLY, Sort, Value, Var};
use crate::search::config::predicates::MAX_TALLIED;
use crate::search::space::Space;
use crate::search::system::{Point, System, one_of};
use crate::system::model::FAULT;
use crate::system::semantics::graph::Location;

/// By location, how much its thread has added to each slot of a point on its way there.
type Shares = BTreeMap<Location, Vec<i128>>;

/// Equations between cells and the shares of the threads that hold in the whole sample. None unless
/// one has a number in it.
pub fn tallies(system: &System, space: &Space) -> Vec<Expr> {
    let is_data = |var: &&Var| {
        **var != FAULT && var.sort != Sort::Set && var.cell < system.setting.model.cell_count()
    };
    let cells: BTreeSet<Var> = system.vars.iter().filter(is_data).copied().collect();
    if cells.len() > MAX_TALLIED {
        return Vec::new();
    }
    let shares = shares(system, space);
    let rests = space.points.iter().filter_map(|point| rest(system, &shares, point, None));
    let rests: BTreeSet<Point> =
        rests.map(|rest| rest.into_iter().map(Value::Int).collect()).collect();
    let forms = equations(system, &Vec::from_iter(&rests), &cells).unwrap_or_default();
    let found: Vec<(&Linear, Expr)> =
        forms.iter().filter_map(|form| Some((form, tally(system, &shares, form)?))).collect();
    let counts =
        found.iter().any(|(form, _)| form.terms.iter().any(|(cell, _)| cell.sort() == Sort::Int));
    found.into_iter().filter(|_| counts).map(|(_, tally)| tally).collect()
}

/// The point as numbers, less the shares of all threads but `except`.
fn rest(
    system: &System,
    shares: &Shares,
    point: &Point,
    except: Option<usize>,
) -> Option<Vec<i128>> {
    let number = |value: &Value| if let Value::Set(_) = value { 0 } else { value.number() };
    let mut threads =
        (0..system.setting.graph.threads.len()).filter(|thread| Some(*thread) != except);
    threads.try_fold(point.iter().map(number).collect(), |rest: Vec<i128>, thread| {
        difference(&rest, shares.get(&system.location(thread, point))?)
    })
}

fn difference(a: &[i128], b: &[i128]) -> Option<Vec<i128>> {
    a.iter().zip(b).map(|(a, b)| a.checked_sub(*b)).collect()
}

/// Each location gets the share that leaves the rest as it was, on the first sampled step to it.
fn shares(system: &System, space: &Space) -> Shares {
    let graph = &system.setting.graph;
    let start = |thread| (Location { thread, at: 0 }, vec![0; system.vars.len()]);
    let mut shares: Shares = (0..graph.threads.len()).map(start).collect();
    for link in &space.links {
        let Some(edge) = graph.edges.get(link.transition) else { continue };
        let target = Location { thread: edge.from.thread, at: edge.to };
        if !shares.contains_key(&target) {
            let before = rest(system, &shares, &space.points[link.from], None);
            let after = rest(system, &shares, &space.points[link.to], Some(target.thread));
            shares.extend(
                after
                    .zip(before)
                    .and_then(|(after, before)| Some((target, difference(&after, &before)?))),
            );
        }
    }
    shares
}

/// The equation that says that a form of the cells is made up of the threads' shares.
fn tally(system: &System, shares: &Shares, form: &Linear) -> Option<Expr> {
    let (graph, zero) = (&system.setting.graph, Expr::int(0));
    let mut places: BTreeMap<(usize, i128), Vec<i128>> = BTreeMap::new();
    for (location, share) in shares {
        let part = |(cell, k): &(Expr, i128)| share[system.slot(cell.as_var()?)].checked_mul(*k);
        let amount =
            form.terms.iter().try_fold(0, |sum: i128, term| sum.checked_add(part(term)?))?;
        if amount != 0 {
            places.entry((location.thread, amount)).or_default().push(location.at as i128);
        }
    }
    let indicator = |test: &Expr| Linear::term(&Expr::ite(test, &Expr::int(1), &zero));
    let mut sum = Linear::number(form.constant);
    for (cell, k) in &form.terms {
        sum = sum.plus(
            *k,
            &if cell.sort() == Sort::Bool { indicator(cell) } else { Linear::term(cell) },
        )?;
    }
    for ((thread, amount), at) in &places {
        let there = one_of(graph.counter(*thread), graph.counter_range(*thread), at);
        sum = sum.plus(amount.checked_neg()?, &indicator(&there))?;
    }
    let threads: BTreeSet<usize> = places.keys().map(|(thread, _)| *thread).collect();
    (threads.len() >= MIN_TALLY).then(|| sum.is_zero())
}
