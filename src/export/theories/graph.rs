//! The theory that gives a program's control graph, and proves that the program follows it.

use serde_json::json;

use super::replay::{self, CELLS, wrapped};
use super::terms::{Printer, list, thread};
use super::{names, render};
use crate::certificate::{Lemma, Method};
use crate::export::Theory;
use crate::language::logic::Expr;
use crate::system::model::Model;
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Flow, Location, Route};

pub fn edge_name(index: usize) -> String {
    format!("e{index}")
}

/// A list in inner syntax that may take several lines.
pub fn long_list(items: impl IntoIterator<Item = String>, indent: usize) -> String {
    wrapped(list(items).split_inclusive(", ").map(|item| item.trim_end().to_string()), indent)
        .trim_start()
        .to_string()
}

fn node_name(location: Location) -> String {
    format!("node_{}_{}", location.thread, location.at)
}

fn node(printer: &Printer, graph: &Graph, location: Location) -> serde_json::Value {
    let (name, node, mut pruned) = (node_name(location), graph.node(location), None);
    let term = match &node.action {
        Action::Act(stmt) if graph.pruned.contains_key(&location) => {
            let (ready, body) = printer.guard_and_body(stmt);
            let route = route(&graph.pruned[&location].route);
            let route = wrapped(route.split(' ').map(String::from), 4);
            pruned = Some(json!({"body": body, "route": route}));
            format!("Act {ready} (pruned_body route_{name} [body_{name}]) {}", node.next)
        }
        Action::Act(stmt) => format!("Act {} {}", printer.action(stmt), node.next),
        Action::Last => format!("Act UNIV Skip {}", node.next),
        Action::Test(guard, otherwise) => {
            format!("Test {} {} {otherwise}", printer.test(guard), node.next)
        }
        Action::Join(children) => {
            let ends = children
                .iter()
                .enumerate()
                .map(|(index, child)| format!("({index}, {})", graph.exit(*child)));
            format!("Join {} {}", long_list(ends, 6), node.next)
        }
    };
    json!({"name": name, "at": location.at, "term": term, "pruned": pruned})
}

fn route(of: &Route) -> String {
    match of {
        Route::Through => "Through".into(),
        Route::Passes(rest) => format!("(Passes {})", route(rest)),
        Route::Fails(rest) => format!("(Fails {})", route(rest)),
        Route::Forks(yes, no) => format!("(Forks {} {})", route(yes), route(no)),
    }
}

/// The facts by which the routes' tests are settled. None if no body is pruned.
fn route_facts(printer: &Printer, graph: &Graph) -> Option<String> {
    let fact = |(tight, loose): &(Expr, Expr)| Lemma {
        premises: vec![tight.clone(), loose.not()],
        method: Method::Linear(vec![vec![1, 1]]),
    };
    let implications = graph.pruned.values().flat_map(|pruned| &pruned.implications);
    let facts = Vec::from_iter(implications.map(fact));
    (!graph.pruned.is_empty()).then(|| replay::facts(printer, &facts, "s :: state"))
}

fn rules(graph: &Graph, flow: &[Flow]) -> Vec<String> {
    let with = |rule: &str, location: &Location| {
        format!("rule flows_{rule}[where G = graph, OF at_{}]", node_name(*location))
    };
    let rule = |rule: &Flow| match rule {
        Flow::Skip => "rule flows_skip".into(),
        Flow::Basic(location) => with("basic", location),
        Flow::Await(location) => {
            let rule = match graph.pruned.contains_key(location) {
                true => format!("rule flows_{}", node_name(*location)),
                false => with("await", location),
            };
            rule + ", simp only: straight.simps simp_thms"
        }
        Flow::Seq(location) => with("seq", location),
        Flow::Last(location) => with("last", location),
        Flow::Cond(location) => with("cond", location),
        Flow::While(location) => with("while", location),
        Flow::Jump(location) => with("cjump", location) + ", simp add: jumps_def",
        Flow::Par(location) => with("par", location) + ", simp",
        Flow::Child(child) => format!("rule children_Cons[where G = graph, OF exit_{child}]"),
        Flow::NoMoreChildren => "rule children_Nil".into(),
    };
    flow.iter().map(rule).collect()
}

pub fn graph_theory(model: &Model, program: usize, graph: &Graph) -> Theory {
    let printer = Printer::new(model);
    let name = names::graph_theory(program, &model.programs[program].name);
    let threads = graph.threads.iter().enumerate().map(|(index, of)| {
        let locations = || (0..graph.exit(index)).map(|at| Location { thread: index, at });
        let child = |(fork, k): (Location, usize)| {
            let cond = printer.expr(&Expr::and([graph.live(index)]));
            let term = format!("Child {} {} {k}", thread(fork.thread), fork.at);
            json!({"term": term, "live": cond, "fork": node_name(fork), "parent": fork.thread})
        };
        let nodes = locations().map(|location| node(&printer, graph, location));
        json!({
            "index": index,
            "name": thread(index),
            "child": of.parent.map(child),
            "nodes": nodes.collect::<Vec<_>>(),
            "table": long_list(locations().map(|l| format!("({}, {})", l.at, node_name(l))), 4),
            "exit": graph.exit(index),
        })
    });
    let edges = graph.edges.iter().enumerate().map(|(index, edge)| {
        let branch = if edge.branch { "True" } else { "False" };
        let term = format!("Edge {} {} {branch}", thread(edge.from.thread), edge.from.at);
        json!({"name": edge_name(index), "term": term})
    });
    let label = |index: usize| names::label(&model.blocks[index].name);
    let jumps = graph.landings.iter().map(|l| {
        format!("({}, {}, {}, {})", thread(l.entry.thread), label(l.label), l.entry.at, l.exit)
    });
    let landings = graph.landings.iter().map(
        |l| json!({"block": names::block(&model.blocks[l.label].name), "rules": rules(graph, &l.flow)}),
    );
    let threads_facts = (0..graph.threads.len())
        .flat_map(|index| [format!("exit_{index}"), format!("live_{index}")]);
    let table = (0..graph.threads.len()).map(|index| format!("({}, nodes_{index})", thread(index)));
    let facts = graph.locations().map(|l| format!("at_{}", node_name(l))).chain(threads_facts);
    let data = json!({
        "name": name,
        "cells": CELLS,
        "program": names::program(&model.programs[program].name),
        "route_facts": route_facts(&printer, graph),
        "threads": threads.collect::<Vec<_>>(),
        "table": long_list(table, 4),
        "edges": edges.collect::<Vec<_>>(),
        "edge_list": long_list((0..graph.edges.len()).map(edge_name), 4),
        "jumps": long_list(jumps, 4),
        "landings": landings.collect::<Vec<_>>(),
        "rules": rules(graph, &graph.flow),
        "exit": graph.exit(0),
        "facts": wrapped(facts, 2),
    });
    Theory { text: render(include_str!("../../../templates/Graph.thy.hbs"), &data), name }
}
