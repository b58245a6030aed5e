//! The theory that proves a claim by the location rule.

use serde_json::json;

use super::diagram::diagram;
use super::graph::{edge_name, long_list};
use super::instance::conjuncts;
use super::liveness::Refutations;
use super::terms::Printer;
use super::{names, render, replay, witnesses};
use crate::certificate::{Lemma, LocationProof, Setting};
use crate::export::Theory;
use crate::language::logic::Expr;
use crate::system::model::{ClaimKind, FAULT, Goal, Model};

/// Clauses in one definition; Isabelle parses several short ones faster than one long one.
const CLAUSES: usize = 20;
/// The variables of the facts.
const FIXES: &str = "s s' s0 :: state and pc :: counters";

/// Isabelle checks lemmas side by side, and reads theories so. The steps get a lemma for each so
/// many steps of the walks through a diagram, or symbols of the clauses over all edges.
const WALKED_PER_LEMMA: usize = 30_000;
const SYMBOLS_PER_LEMMA: usize = 25_000;
/// The facts get a theory for each so many symbols.
const SYMBOLS_PER_THEORY: usize = 8_000;
/// Each share repeats some work.
const MAX_SHARES: usize = 16;

/// The items in so many shares. None if that is at most one.
fn shares<T>(items: &[T], count: usize) -> impl Iterator<Item = &[T]> {
    let size = items.len().div_ceil(count.clamp(1, MAX_SHARES)).max(1);
    items.chunks(size).filter(move |_| size < items.len())
}

/// The lists of edges that each get a lemma. None if one lemma takes them all.
fn groups(proof: &LocationProof) -> Vec<String> {
    let edges = Vec::from_iter((0..proof.graph.edges.len()).map(edge_name));
    let symbols = edges.len() * proof.invariant.iter().map(Expr::size).sum::<usize>();
    let count = proof.walked / WALKED_PER_LEMMA + symbols / SYMBOLS_PER_LEMMA;
    shares(&edges, count).map(|group| long_list(group.to_vec(), 4)).collect()
}

/// The program's graph, and the claim's proof.
pub fn theories(model: &Model, index: usize, proof: &LocationProof) -> Vec<Theory> {
    let ClaimKind::Property(property) = &model.claims[index].kind else { return Vec::new() };
    let setting = Setting::on(model, property, proof.graph.clone());
    let graph = super::graph::graph_theory(model, property.program, &proof.graph);
    let symbols = proof.lemmas.iter().map(Lemma::work).sum::<usize>();
    let of_share = |(number, lemmas): (usize, &[Lemma])| {
        let name = names::theory(&format!("Facts{}", number + 1), index, &model.claims[index].name);
        let facts = replay::facts(&Printer::new(model), lemmas, FIXES);
        let data = json!({"name": name, "graph": graph.name, "facts": facts});
        Theory { text: render(include_str!("../../../templates/Share.thy.hbs"), &data), name }
    };
    let facts = shares(&proof.lemmas, symbols / SYMBOLS_PER_THEORY).enumerate().map(of_share);
    let facts = Vec::from_iter(facts);
    let claim = proof_theory(&setting, index, proof, &facts);
    [vec![graph], facts, vec![claim]].concat()
}

/// `facts` are the theories that hold the proof's facts, unless this one does.
fn proof_theory(
    setting: &Setting,
    index: usize,
    proof: &LocationProof,
    facts: &[Theory],
) -> Theory {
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
            Goal::Settles(_) => unreachable!("only a listing proves this"),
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
        "fact_theories": Vec::from_iter(facts.iter().map(|theory| &theory.name)),
        "facts": facts.is_empty().then(|| replay::facts(&printer, &proof.lemmas, FIXES)),
        "clauses": clauses.collect::<Vec<_>>(),
    });
    Theory { text: render(include_str!("../../../templates/Locations.thy.hbs"), &data), name }
}
