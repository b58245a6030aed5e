//! A proof by a location invariant: each thread's steps, with what holds before each.

use std::collections::BTreeMap;

use super::places::Places;
use super::rankings;
use crate::certificate::LocationProof;
use crate::language::logic::Expr;
use crate::language::syntax::Source;
use crate::system::model::{Model, Property, Stmt};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Location};

/// A clause that would stand at more places than this is shown once, above the threads.
const MAX_REPEATS: usize = 6;

pub fn outline(
    model: &Model,
    source: &Source,
    property: &Property,
    proof: &LocationProof,
) -> String {
    let graph = &*proof.graph;
    let places = Places::new(model, source, graph);
    let mut lines = vec!["// `t@7` says that the next step of thread t is on line 7.".to_string()];
    let mut assertions: BTreeMap<Location, Vec<String>> = BTreeMap::new();
    for clause in &proof.invariant {
        match localised(&places, graph, clause) {
            Some((locations, rest)) => {
                let text = places.show(&rest);
                for location in locations {
                    assertions.entry(location).or_default().push(text.clone());
                }
            }
            None => lines.push(format!("// everywhere: {}", places.show(clause))),
        }
    }
    if let Some(diagram) = &proof.diagram {
        let nodes = diagram.nodes.len();
        lines.push(format!(
            "// everywhere: the reachable states, as a decision diagram of {nodes} nodes"
        ));
    }
    for (thread, code) in graph.threads.iter().enumerate() {
        lines.push(format!("{}:", code.name));
        let all = (0..=graph.exit(thread)).map(|at| Location { thread, at });
        let width = all.clone().map(|location| places.name(location).len()).max().unwrap_or(0);
        for location in all {
            let hints = assertions.remove(&location).unwrap_or_default();
            lines.extend(hints.iter().map(|hint| format!("  {:width$}    hint {hint};", "")));
            let row =
                format!("  {:>width$}  {}", places.name(location), step(model, graph, location));
            lines.push(row.trim_end().into());
        }
    }
    lines.extend(rankings::outline(&places, model, property, proof));
    lines.join("\n") + "\n"
}

/// The few locations of one thread at which a clause says something, and what it says there.
fn localised(places: &Places, graph: &Graph, clause: &Expr) -> Option<(Vec<Location>, Expr)> {
    let parts = clause.disjuncts();
    let threads: Vec<Option<usize>> = parts.iter().map(|part| places.sole_thread(part)).collect();
    let split = |thread: usize| {
        let select = |is_own: bool| {
            let chosen =
                parts.iter().zip(&threads).filter(|(_, of)| (**of == Some(thread)) == is_own);
            Expr::or(chosen.map(|(part, _)| part.clone()))
        };
        let (_, excused) = places.as_locations(&select(true))?;
        let bound = (0..=graph.exit(thread)).filter(|at| excused.binary_search(at).is_err());
        Some((bound.map(|at| Location { thread, at }).collect::<Vec<_>>(), select(false)))
    };
    let splits = threads.iter().flatten().filter_map(|thread| split(*thread));
    splits.min_by_key(|(locations, _)| locations.len()).filter(|(at, _)| at.len() <= MAX_REPEATS)
}

/// The step that a thread takes from a location, on one line.
fn step(model: &Model, graph: &Graph, location: Location) -> String {
    if location.at == graph.exit(location.thread) {
        return String::new();
    }
    match &graph.node(location).action {
        Action::Act(statement) => {
            let text = model.show_stmt(&Stmt { hints: Vec::new(), ..statement.clone() }, 0);
            text.split_whitespace().collect::<Vec<_>>().join(" ")
        }
        Action::Last => "skip;".into(),
        Action::Test(guard, _) => format!("test {}", model.show_expr(&guard.holds)),
        Action::Join(_) => "par".into(),
    }
}
