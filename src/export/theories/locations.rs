//! The theory that proves a claim by the location rule.

use serde_json::json;

use super::diagram::diagram;
use super::graph::{edge_name, long_list};
use super::instance::conjuncts;
use super::liveness::Refutations;
use super::terms::Printer;
use super::{names, render, replay, witnesses};
use crate::certificate::{LocationProof, Setting};
use crate::export::Theory;
use crate::language::logic::Expr;
use crate::system::model::{ClaimKind, FAULT, Goal, Model};

/// Clauses in one definition; Isabelle parses several short ones faster than one long one.
const CLAUSES: usize = 20;

/// With more arcs, a diagram's walks get several lemmas, which Isabelle checks side by side.
const LARGE_DIAGRAM: usize = 1_500;
const GROUPS: usize = 4;

/// The lists of edges that each get a lemma. None if one lemma takes them all.
fn groups(proof: &LocationProof) -> Vec<String> {
    let edges = Vec::from_iter((0..proof.graph.edges.len()).map(edge_name));
    let is_large = proof.diagram.as_ref().is_some_and(|diagram| diagram.size() > LARGE_DIAGRAM);
    let groups = edges.chunks(edges.len().div_ceil(GROUPS).max(1)).filter(|_| is_large);
    groups.map(|group| long_list(group.to_vec(), 4)).collect()
}

/// The program's graph, and the claim's proof.
pub fn theories(model: &Model, index: usize, proof: &LocationProof) -> Vec<Theory> {
    let ClaimKind::Property(property) = &model.claims[index].kind else { return Vec::new() };
    let setting = Setting::on(model, property, proof.graph.clone());
    vec![
        super::graph::graph_theory(model, property.program, &proof.graph),
        proof_theory(&setting, index, proof),
    ]
}

fn proof_theory(setting: &Setting, index: usize, proof: &LocationProof) -> Theory {
    let (model, property) = (setting.model, setting.property);
    let (printer, claim) = (Printer::new(model), &model.claims[index].name);
    // A diagram gives the values of the cells by itself.
    let basis = match proof.diagram {
        Some(_) => vec![Expr::var(FAULT).not()],
        None => setting.basis(),
    };
    let parts = basis.chunks(CLAUSES).chain(proof.invariant.chunks(CLAUSES)).enumerate().map(
        |(index, clauses)| {
            let clauses: Vec<String> =
                clauses.iter().map(|clause| printer.conjunct(clause)).collect();
            json!({"name": format!("part_{}", index + 1), "body": clauses.join(" \\<and>\n    ")})
        },
    );
    let parts: Vec<_> = parts.collect();

    let mut refutations = Refutations::new(setting, &printer, claim);
    let mut methods =
        vec!["(rule location_invariant.invariant_rule[OF located]) replay".to_string()];
    if printer.encoding.partial_tests {
        methods.push("(rule location_invariant.tests_rule[OF located]) replay".into());
    }
    for (position, clause) in property.clauses.iter().enumerate() {
        let rule = match clause.goal {
            Goal::Invariant(_) => "invariant",
            Goal::Post(_) => "post",
            Goal::Guarantee(..) => "guarantee",
            Goal::DeadlockFree => "deadlock",
            Goal::Terminates => "terminates",
            Goal::Eventually(_) => "reaches",
            Goal::EventuallyAlways(_) => "stabilises",
            Goal::LeadsTo(..) => "leads_to",
            Goal::Reachable(_) => {
                methods.push(witnesses::method(model, index, position));
                continue;
            }
        };
        let closed =
            proof.liveness.get(&position).map(|liveness| refutations.add(&clause.goal, liveness));
        methods.push(format!(
            "(rule location_invariant.{rule}_rule[OF located{}]) replay",
            closed.map_or(String::new(), |name| format!(" {name}"))
        ));
    }
    let statements = conjuncts(&printer, claim, property);
    let clauses = statements
        .iter()
        .zip(methods)
        .map(|(statement, method)| json!({"statement": statement, "method": method}));
    let guarantees =
        property.clauses.iter().any(|clause| matches!(clause.goal, Goal::Guarantee(..)));
    let name = names::proof_theory(index, claim);
    let data = json!({
        "name": name,
        "graph": names::graph_theory(property.program, &model.programs[property.program].name),
        "program": names::program(&model.programs[property.program].name),
        "claim": names::claim(claim),
        "theorem": (!property.is_denial).then(|| names::proof(claim)),
        "witnesses": witnesses::imports(model, index, property),
        "pre": names::pre(claim),
        "rely": names::rely(claim),
        "exit": proof.graph.exit(0),
        "parts": parts,
        "diagram": proof.diagram.as_ref().map(|states| diagram(&printer, states)),
        "groups": groups(proof),
        "regions": refutations.regions,
        "refutations": refutations.lemmas,
        "guarantees": guarantees,
        "facts": replay::facts(&printer, &proof.lemmas, "s s' s0 :: state and pc :: counters"),
        "clauses": clauses.collect::<Vec<_>>(),
    });
    Theory { text: render(include_str!("../../../templates/Locations.thy.hbs"), &data), name }
}
