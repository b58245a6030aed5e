//! The search for a thread-modular proof: first without auxiliary variables, then with them.
//!
//! A thread's auxiliary variable holds the location after its last action; tests cannot update it.
//! Afterwards, values that no assertion tells apart are merged.

use std::collections::{BTreeMap, BTreeSet};

use tracing::{debug, debug_span};

use super::hazards::Hazards;
use super::invariant::Prover;
use super::lifting::lifted;
use super::system::{System, one_of};
use crate::certificate::solver::{Budget, GiveUp};
use crate::certificate::{ModularProof, Outline, Role};
use crate::language::logic::{Expr, Interval, Value, Var};
use crate::search::config::outlines::{
    EFFORT, EFFORT_ON_INTEGERS, FEW_INTEGERS, MAX_COUNTED, MAX_INTEGERS, MAX_INTERFERENCES,
};
use crate::system::model::Goal;
use crate::system::semantics::graph::{Action, Location};

/// A proof by the paper's rules, if one is found. `invariant` is a location invariant for the
/// claim's safety clauses, which is already an outline if there is only one thread. If it was
/// `hard` to find, the narrower search is not tried.
pub fn prove(
    system: &System,
    invariant: &[Expr],
    hard: bool,
    budget: &Budget,
) -> Result<Option<ModularProof>, GiveUp> {
    let setting = system.setting;
    let Some(threads) = setting.modular_threads() else { return Ok(None) };
    let sizes = || threads.iter().map(|thread| setting.graph.exit(*thread) + 1);
    let interferences =
        sizes().sum::<usize>().pow(2) - sizes().map(|size| size * size).sum::<usize>();
    let counts_many = threads.len() > MAX_COUNTED && invariant.iter().any(Expr::is_tally);
    let _span = debug_span!("thread-modular").entered();
    let outline = if threads == [0] {
        Some(outline(system, &threads, lifted(system, invariant)))
    } else if hard
        || counts_many
        || system.is_huge()
        || interferences > MAX_INTERFERENCES
        || system.unbounded_cells() > MAX_INTEGERS
    {
        None
    } else if setting.model.stated.specs.has_stand_ins {
        // An outline of stand-ins tells the user little, and their rely makes it slow to find.
        None
    } else {
        // The claim is known to hold, so the wish for a better proof must leave time for the plain
        // one.
        let half = budget.part(2);
        let found = half.enforce(|| match attempt(system, &threads, false, &half)? {
            None => attempt(system, &threads, true, &half),
            found => Ok(found),
        });
        found.unwrap_or_else(|reason| {
            debug!(%reason, "no outline is found");
            None
        })
    };
    match outline.map(|outline| outline.validated(setting, budget)).transpose() {
        Err(reason) if !matches!(reason, GiveUp::Timeout(_)) => {
            debug!(%reason, "the outline is dropped, and the location rule is used");
            Ok(None)
        }
        result => result,
    }
}

fn attempt(
    whole: &System,
    threads: &[usize],
    auxiliaries: bool,
    budget: &Budget,
) -> Result<Option<Outline>, GiveUp> {
    let setting = whole.setting;
    let system = whole.afresh()?.apart(threads, auxiliaries);
    let mut bad = Hazards::of(&system).bad;
    if setting.property.clauses.iter().any(|clause| clause.goal == Goal::Terminates) {
        let graph = &setting.graph;
        let spin = |thread: &usize| {
            Expr::or(
                setting
                    .loops(*thread)
                    .into_iter()
                    .map(|(head, test)| Expr::and([graph.at(head), test])),
            )
        };
        let settled = threads.iter().map(|thread| {
            Expr::or([
                spin(thread),
                graph.at(Location { thread: *thread, at: graph.exit(*thread) }),
            ])
        });
        bad.push(system.plain(&Expr::and(settled.chain([Expr::or(threads.iter().map(spin))]))));
    }
    let mut prover = Prover::new(&system, &evident(&system), budget)?;
    let hints = super::hints::formulas(&system).into_iter().map(|(formula, _)| formula);
    prover.mine(&bad.iter().cloned().chain(hints).collect::<Vec<_>>());
    let has_few_integers = !system.domain.is_finite() && system.unbounded_cells() <= FEW_INTEGERS;
    if !prover.guess_only(&bad, if has_few_integers { EFFORT_ON_INTEGERS } else { EFFORT })? {
        return Ok(None);
    }
    Ok(Some(outline(&system, threads, lifted(&system, &prover.invariant(&bad)?))))
}

fn with_value(formula: &Expr, var: Var, value: usize) -> Expr {
    formula.substitute(&|other| (other == var).then(|| Expr::int(value as i128))).simplified()
}

/// Distributes clauses, each about one thread's counter at most, over the program points.
fn outline(system: &System, threads: &[usize], clauses: Vec<Expr>) -> Outline {
    let graph = &system.setting.graph;
    let clauses = [system.narrowed_ranges(), clauses].concat();
    let clauses = clauses.iter().map(|clause| {
        if threads == [0] { clause.clone() } else { with_value(clause, graph.counter(0), 0) }
    });
    let mut clauses: Vec<Expr> = clauses.collect();
    let mut roles: Vec<Role> =
        threads.iter().map(|thread| phases(system, *thread, &mut clauses)).collect();
    for role in &mut roles {
        let counter = graph.counter(role.thread);
        let own: Vec<Expr> =
            clauses.extract_if(.., |clause| clause.vars().contains(&counter)).collect();
        for (at, assertion) in role.assertions.iter_mut().enumerate() {
            // A clause says nothing here if the auxiliary variable's values at this point settle
            // it.
            let auxiliary = system.auxiliaries.get(&role.thread);
            let phases = (0..role.phases)
                .filter(|phase| assertion.holds(&|_| Value::Int(*phase)) == Ok(true));
            let phases: Vec<usize> = phases.map(|phase| phase as usize).collect();
            let settled = |part: &Expr| {
                auxiliary.is_some_and(|var| {
                    phases.iter().all(|phase| with_value(part, *var, *phase).is_true())
                })
            };
            let mut parts = assertion.conjuncts();
            for part in own.iter().flat_map(|clause| with_value(clause, counter, at).conjuncts()) {
                parts.extend((!parts.contains(&part) && !settled(&part)).then_some(part));
            }
            *assertion = Expr::and(parts);
        }
    }
    let owner = |var: Var| {
        system
            .auxiliaries
            .iter()
            .find(|(_, auxiliary)| **auxiliary == var)
            .map(|(thread, _)| *thread)
    };
    let renamed =
        |formula: &Expr| formula.substitute(&|var| Some(Expr::var(graph.counter(owner(var)?))));
    roles
        .iter_mut()
        .flat_map(|role| &mut role.assertions)
        .for_each(|assertion| *assertion = renamed(assertion));
    let mut outline = Outline {
        graph: graph.clone(),
        shared: clauses.iter().filter(|c| !c.is_true()).map(renamed).collect(),
        roles,
    };
    if outline.is_sequential() {
        // The end is not interfered with, and so may say more than any invariant does.
        outline.roles[0].assertions[graph.exit(0)] = system.setting.post();
    }
    outline
}

/// By location, the values that the thread's auxiliary variable can have there.
fn marks(system: &System, thread: usize) -> Vec<BTreeSet<usize>> {
    let graph = &system.setting.graph;
    let (mut possible, mut todo) = (vec![BTreeSet::new(); graph.exit(thread) + 1], vec![(0, 0)]);
    while let Some((at, mark)) = todo.pop() {
        if possible[at].insert(mark) {
            for edge in &graph.edges[graph.leaving(Location { thread, at })] {
                todo.push((
                    edge.to,
                    if matches!(graph.node(edge.from).action, Action::Act(_)) {
                        edge.to
                    } else {
                        mark
                    },
                ));
            }
        }
    }
    possible
}

/// What each thread's location says about its auxiliary variable.
fn evident(system: &System) -> Vec<Expr> {
    let graph = &system.setting.graph;
    let of_thread = |(thread, auxiliary): (&usize, &Var)| {
        let at = |(at, values): (usize, BTreeSet<usize>)| {
            let values: Vec<i128> = values.into_iter().map(|value| value as i128).collect();
            graph.at(Location { thread: *thread, at }).implies(&one_of(
                *auxiliary,
                graph.counter_range(*thread),
                &values,
            ))
        };
        marks(system, *thread).into_iter().enumerate().map(at).collect::<Vec<_>>()
    };
    system.auxiliaries.iter().flat_map(of_thread).collect()
}

/// Merges the values of a thread's auxiliary variable, also in the clauses. The role's assertions
/// say which values it can have at each location.
fn phases(system: &System, thread: usize, clauses: &mut [Expr]) -> Role {
    let (graph, exit) = (&system.setting.graph, system.setting.graph.exit(thread));
    let mut role = Role {
        thread,
        assertions: vec![Expr::bool(true); exit + 1],
        phases: 1,
        marks: BTreeMap::new(),
    };
    let Some(auxiliary) = system.auxiliaries.get(&thread).copied() else { return role };
    let edges = || graph.edges.iter().filter(|edge| edge.from.thread == thread);
    let acts = |at: usize| matches!(graph.node(Location { thread, at }).action, Action::Act(_));

    let mut classes: Vec<(usize, Vec<Expr>)> = Vec::new();
    let mut class_of = BTreeMap::new();
    for value in
        std::iter::once(0).chain(edges().filter(|edge| acts(edge.from.at)).map(|edge| edge.to))
    {
        let signature: Vec<Expr> =
            clauses.iter().map(|clause| with_value(clause, auxiliary, value)).collect();
        let known = classes.iter().position(|(_, other)| *other == signature);
        class_of.insert(value, known.unwrap_or(classes.len()) as i128);
        classes.extend(known.is_none().then_some((value, signature)));
    }
    role.phases = classes.len() as i128;
    let range = Interval::new(0, role.phases - 1);
    for clause in clauses {
        let (about, rest): (Vec<Expr>, Vec<Expr>) = clause
            .disjuncts()
            .iter()
            .cloned()
            .partition(|option| option.vars().contains(&auxiliary));
        let about = Expr::or(about);
        let holds = |class: &i128| {
            about.holds(&|_| Value::Int(classes[*class as usize].0 as i128)) == Ok(true)
        };
        *clause = Expr::or(
            [one_of(auxiliary, range, &(0..role.phases).filter(holds).collect::<Vec<_>>())]
                .into_iter()
                .chain(rest),
        );
    }

    let possible: Vec<BTreeSet<i128>> = marks(system, thread)
        .iter()
        .map(|values| values.iter().map(|value| class_of[value]).collect())
        .collect();
    let changes =
        edges().filter(|edge| acts(edge.from.at)).map(|edge| (edge.from.at, class_of[&edge.to]));
    role.marks =
        changes.filter(|(at, class)| possible[*at].iter().any(|before| before != class)).collect();
    role.assertions = possible
        .iter()
        .map(|values| one_of(auxiliary, range, &Vec::from_iter(values.iter().copied())))
        .collect();
    role
}
