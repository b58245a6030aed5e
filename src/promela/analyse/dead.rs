//! Locals whose values no longer matter are set to zero, so that they tell no states apart.

use std::collections::BTreeSet;

use super::automaton::{Automaton, Edge};
use super::{Process, Survey};
use crate::promela::tree::{Action, Expr, Field, Owner, Place, Spec, VariableId};

/// Clearing a larger array or record would take more text than it is worth.
const MAX_CELLS: usize = 16;

type Variables = BTreeSet<VariableId>;

/// Notes on each edge what it clears, and drops the stores that nothing reads.
pub fn clear_dead_locals(spec: &Spec, survey: &Survey, process: &mut Process) {
    let provided: Variables =
        spec[process.proctype].provided.iter().flat_map(Expr::variables).collect();
    let may_die = |variable: &VariableId| {
        spec.cell_count(*variable) <= MAX_CELLS
            && !provided.contains(variable)
            && !survey.watched_locals.contains(variable)
            && !survey.fixed_channels.contains(variable)
            && !process.constants.contains_key(variable)
    };
    let mortal: Variables = spec.owned_by(Owner::Local(process.proctype)).filter(may_die).collect();
    let live = live_variables(process, &mortal);
    let is_dead = |place: &Place, at: usize| {
        place
            .whole()
            .is_some_and(|variable| mortal.contains(&variable) && !live[at].contains(&variable))
    };
    for (at, node) in process.automaton.nodes.iter_mut().enumerate() {
        for edge in &mut node.edges {
            match &mut edge.action {
                Action::Assign(place, value) if is_dead(place, edge.to) => {
                    let is_bookkeeping = value.value().is_some() && (node.is_copy || edge.holds);
                    edge.action = match is_bookkeeping {
                        true => Action::Skip,
                        false => Action::Evaluate(vec![value.clone()]),
                    };
                }
                Action::Receive(receive) => {
                    let indexed: Variables = receive
                        .targets()
                        .flat_map(Place::indices)
                        .flat_map(Expr::variables)
                        .collect();
                    for field in &mut receive.fields {
                        if let Field::Store(it) = field
                            && is_dead(it, edge.to)
                            && !indexed.contains(&it.root())
                        {
                            *field = Field::Ignore;
                        }
                    }
                }
                _ => {}
            }
            let written = edge.action.targets().into_iter().map(Place::root);
            let holding: Variables =
                written.filter(|it| mortal.contains(it)).chain(live[at].iter().copied()).collect();
            edge.clears = holding.difference(&live[edge.to]).copied().collect();
        }
    }
    postpone_clears(&mut process.automaton);
    process.dead_at_start = mortal.difference(&live[process.automaton.first]).copied().collect();
}

/// A test that clears nothing can stay a plain test. So where only one statement can follow it,
/// that statement does the clearing, unless it stores into the variable anyway.
fn postpone_clears(automaton: &mut Automaton) {
    let mut arrivals = vec![0; automaton.nodes.len()];
    automaton
        .edges()
        .map(|(_, edge)| edge.to)
        .chain([automaton.first])
        .for_each(|to| arrivals[to] += 1);
    for at in 0..automaton.nodes.len() {
        for number in 0..automaton.nodes[at].edges.len() {
            let Edge { action, to, .. } = &automaton.nodes[at].edges[number];
            let (is_test, to) = (
                matches!(
                    action,
                    Action::Guard(_) | Action::Else | Action::Skip | Action::Evaluate(_)
                ),
                *to,
            );
            if !is_test || to <= at || arrivals[to] > 1 || automaton.nodes[to].edges.len() != 1 {
                continue;
            }
            let postponed = std::mem::take(&mut automaton.nodes[at].edges[number].clears);
            let next = &mut automaton.nodes[to].edges[0];
            let stored: Variables =
                next.action.targets().into_iter().filter_map(Place::whole).collect();
            let clears: Variables = postponed
                .into_iter()
                .filter(|it| !stored.contains(it))
                .chain(next.clears.drain(..))
                .collect();
            next.clears.extend(clears);
        }
    }
}

/// Those of the locals whose start values may be read.
pub fn read_before_stored(spec: &Spec, process: &Process, locals: &Variables) -> Variables {
    let starts =
        spec.owned_by(Owner::Local(process.proctype)).flat_map(|it| spec[it].start.values());
    let early = starts.chain(&spec[process.proctype].provided).flat_map(Expr::variables);
    let mut read = live_variables(process, locals).swap_remove(process.automaton.first);
    read.extend(early.filter(|it| locals.contains(it)));
    read
}

/// For each node, those of the variables whose values may still be read.
fn live_variables(process: &Process, variables: &Variables) -> Vec<Variables> {
    let reads = |edge: &Edge| -> Variables {
        let read = edge.action.operands().into_iter().flat_map(Expr::variables);
        read.filter(|variable| variables.contains(variable)).collect()
    };
    let mut edges: Vec<_> =
        process.automaton.edges().map(|(at, edge)| (at, edge, reads(edge))).collect();
    edges.reverse();
    let mut live = vec![Variables::new(); process.automaton.nodes.len()];
    loop {
        let mut has_grown = false;
        for (at, edge, read) in &edges {
            let mut needed = live[edge.to].clone();
            for overwritten in edge.action.targets().into_iter().filter_map(Place::whole) {
                needed.remove(&overwritten);
            }
            for variable in needed.union(read) {
                has_grown |= live[*at].insert(*variable);
            }
        }
        if !has_grown {
            return live;
        }
    }
}

/// Keeps of `printf`s and the like only the operands that can be an error.
pub fn drop_harmless_operands(spec: &Spec, survey: &Survey, process: &mut Process) {
    for (node, facts) in process.automaton.nodes.iter_mut().zip(&process.facts) {
        for edge in &mut node.edges {
            if let Action::Evaluate(operands) = &mut edge.action {
                operands.retain(|operand| facts.may_fault(spec, &survey.fixed_channels, operand));
            }
        }
    }
}
