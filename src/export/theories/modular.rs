//! The theory that derives a claim by the rely/guarantee rules, one rule for each statement.

use serde_json::json;

use super::graph::long_list;
use super::instance::{conjunction, conjuncts};
use super::terms::Printer;
use super::{names, render, replay, witnesses};
use crate::certificate::{ModularProof, Role, Setting};
use crate::export::Theory;
use crate::language::logic::Expr;
use crate::system::model::{ClaimKind, Goal, Model};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Flow, Location, Node};

fn note(thread: usize, at: usize) -> String {
    format!("at_{thread}_{at}")
}

/// The methods for one rule of the program's structure.
fn rule(graph: &Graph, roles: &[Role], flow: &Flow) -> Option<String> {
    let stable = |l: &Location| format!("in_{}_{}", l.thread, l.at);
    let update = |l: &Location| {
        let mark = roles
            .iter()
            .find(|role| role.thread == l.thread)
            .and_then(|role| role.marks.get(&l.at));
        format!(
            "where g = \"\\<lambda>aux. aux{}\"",
            mark.map_or(String::new(), |mark| format!("({} := {mark})", l.thread))
        )
    };
    let test = |kind: &str, l: &Location| match graph.node(*l) {
        node @ Node { action: Action::Test(_, otherwise), .. } => {
            let (yes, no) = (note(l.thread, node.next), note(l.thread, *otherwise));
            Some(format!(
                "rule outline_{kind}[where A = \"{yes} s0\" and B = \"{no} s0\", OF {}]",
                stable(l)
            ))
        }
        _ => None,
    };
    Some(match flow {
        Flow::Skip => "rule outline_skip".into(),
        Flow::Basic(l) => {
            format!("rule outline_basic[{}, OF {}]", update(l), stable(l))
        }
        Flow::Await(l) => {
            format!("rule outline_await[{}, OF {}], simp only: busy_rules", update(l), stable(l))
        }
        Flow::Seq(l) => format!("rule outline_seq[OF {0}], (erule not_Skip | rule {0})", stable(l)),
        Flow::Last(l) => format!("rule outline_last[OF {}]", stable(l)),
        Flow::Cond(l) => test("cond", l)?,
        Flow::While(l) => test("while", l)?,
        Flow::Child(thread) => {
            format!(
                "rule crew_Cons[OF {}]",
                stable(&Location { thread: *thread, at: graph.exit(*thread) })
            )
        }
        Flow::NoMoreChildren => "rule crew_Nil".into(),
        Flow::Par(_) | Flow::Jump(_) => return None,
    })
}

/// Whether its rule leaves an obligation. Those wait for one call of `replay`, as each call reads
/// all the facts.
fn has_obligation(flow: &Flow) -> bool {
    matches!(flow, Flow::Basic(_) | Flow::Await(_) | Flow::Last(_) | Flow::Cond(_) | Flow::While(_))
}

pub fn theories(model: &Model, index: usize, proof: &ModularProof) -> Vec<Theory> {
    let ClaimKind::Property(property) = &model.claims[index].kind else { return Vec::new() };
    let (outline, claim) = (&proof.outline, &model.claims[index].name);
    let (setting, graph) = (Setting::on(model, property, outline.graph.clone()), &outline.graph);
    let printer = Printer { auxiliaries: true, ..Printer::new(model) };
    let roles = outline.roles.iter().map(|role| {
        let thread = role.thread;
        let assertion = |(at, formula): (usize, &Expr)| {
            let body = conjunction(&printer, formula);
            json!({"name": note(thread, at), "body": body})
        };
        let spin = |(head, test): (Location, Expr)| {
            format!("{} s0 aux s \\<and> {}", note(thread, head.at), printer.conjunct(&test))
        };
        let spins = setting
            .loops(thread)
            .into_iter()
            .map(spin)
            .chain(["False".into()])
            .collect::<Vec<_>>()
            .join(" \\<or>\n    ");
        let notes = outline.stable(role).map(|at| format!("{} s0", note(thread, at)));
        json!({
            "thread": thread,
            "assertions": role.assertions.iter().enumerate().map(assertion).collect::<Vec<_>>(),
            "stable": outline.stable(role).collect::<Vec<_>>(),
            "notes": long_list(notes, 4),
            "exit": graph.exit(thread),
            "spin": if proof.terminates { spins } else { "True".into() },
        })
    });
    let guarantees = setting.guarantees();
    let promises = guarantees
        .iter()
        .map(|[relation, kept]| format!("({})", printer.guaranteed(relation, kept)));
    let (program, rely) =
        (names::program(&model.programs[property.program].name), names::rely(claim));
    let invariant = "(rule summary_invariant[OF summarised, where S = allowed]) replay";
    let methods = property.clauses.iter().enumerate().map(|(at, clause)| match clause.goal {
        Goal::Reachable(_) => witnesses::method(model, index, at),
        Goal::Post(_) => "(rule summary_post[OF summarised]) replay".into(),
        Goal::Guarantee(..) => "(rule summary_guarantee[OF summarised]) replay".into(),
        Goal::Terminates => format!(
            "(unfold {rely}_def, subst parallel, rule terminates_parallel[where Ks = roles, \
             OF derivation])\n    \
             (simp only: {program}_def threads_of.simps busy_rules, replay)"
        ),
        _ => invariant.to_string(),
    });
    let mut first = vec![invariant.to_string()];
    if printer.encoding.partial_tests {
        first.push(format!(
            "(rule total_tests_defined) (simp only: {program}_def total_tests_rules fault_flagged)"
        ));
    }
    let statements = conjuncts(&printer, claim, property);
    let clauses = statements
        .iter()
        .zip(first.into_iter().chain(methods))
        .map(|(statement, method)| json!({"statement": statement, "method": method}));
    let step = |flow: &Flow| {
        Some(json!({"method": rule(graph, &outline.roles, flow)?, "defers": has_obligation(flow)}))
    };
    let name = names::proof_theory(index, claim);
    let data = json!({
        "name": name,
        "cells": replay::CELLS,
        "program": program,
        "claim": names::claim(claim),
        "theorem": (!property.is_denial).then(|| names::proof(claim)),
        "witnesses": witnesses::imports(model, index, property),
        "pre": names::pre(claim),
        "rely": rely,
        "sequential": outline.is_sequential(),
        "exit": graph.exit(0),
        "common": conjunction(&printer, &Expr::and(outline.common(&setting))),
        "roles": roles.collect::<Vec<_>>(),
        "allowed": conjunction(&printer, &setting.safe()),
        "promises": promises.collect::<Vec<_>>(),
        "guarantees": !guarantees.is_empty(),
        "post": conjunction(&printer, &setting.post()),
        "facts": replay::facts(&printer, &proof.lemmas, "s s' s0 :: state and aux :: auxiliaries"),
        "rules": graph.flow.iter().filter_map(step).collect::<Vec<_>>(),
        "has_obligations": graph.flow.iter().any(has_obligation),
        "clauses": clauses.collect::<Vec<_>>(),
    });
    vec![Theory { text: render(include_str!("../../../templates/Modular.thy.hbs"), &data), name }]
}
