//! The theory in which the kernel lists the reachable states.

use serde_json::{Value, json};

use super::graph::{graph_theory, long_list};
use super::instance::{conjunction, conjuncts};
use super::replay::wrapped;
use super::terms::{Printer, list, thread};
use super::{names, render, witnesses};
use crate::certificate::listing::{Cell, Listing};
use crate::export::Theory;
use crate::language::logic::{Expr, Sort};
use crate::language::statement::fairness;
use crate::system::model::{ClaimKind, Goal, Model, Property};

/// The program's graph, and the claim's proof.
pub fn theories(model: &Model, index: usize, proof: &Listing) -> Vec<Theory> {
    let ClaimKind::Property(property) = &model.claims[index].kind else { return Vec::new() };
    vec![
        graph_theory(model, property.program, &proof.graph),
        proof_theory(model, index, property, proof),
    ]
}

/// A balanced tree of the cells.
fn key(printer: &Printer, cells: &[Cell]) -> String {
    let [cell] = cells else {
        let (left, right) = cells.split_at(cells.len() / 2);
        return format!("Key_Pair ({}) ({})", key(printer, left), key(printer, right));
    };
    let kind = if cell.var.sort == Sort::Bool { "Key_Bool" } else { "Key_Int" };
    let leaf = format!("{kind} {}", printer.argument(&Expr::var(cell.var)));
    if cell.hidden_at.is_empty() {
        return leaf;
    }
    let locations = list(cell.hidden_at.iter().map(usize::to_string));
    format!("key_unless {locations} (pc {}) ({leaf})", thread(cell.thread))
}

/// What the method `listing` is asked to show, and how the clauses follow from that.
struct Demands<'a> {
    printer: Printer<'a>,
    /// The graph, its edges, the rely and the precondition.
    subject: String,
    pre: String,
    rely: String,
    fairness: &'a str,
    exit: usize,
    /// The body of each `states_<n>`. A name keeps the formula out of the theorem about each key.
    sets: Vec<String>,
    /// What each step must pass.
    checks: Vec<String>,
    /// Those after the first, which is about the checks.
    goals: Vec<String>,
}

impl Demands<'_> {
    fn named(&mut self, set: String) -> String {
        self.sets.push(set);
        format!("(in_states states_{})", self.sets.len() - 1)
    }

    fn states(&mut self, formula: &Expr) -> String {
        self.named(self.printer.states(formula))
    }

    fn helped(&self, answered: &str, settled: &str) -> String {
        format!(
            "(Listing_Rule.helped {} graph {} {answered} {settled} [])",
            self.fairness, self.rely
        )
    }

    /// Each of these returns the method that proves the clause.
    fn by_goal(&mut self, rule: &str, goal: String) -> String {
        self.goals.push(goal);
        let fact = format!("each_key({})", self.goals.len() + 1);
        format!("(rule listed_{rule}[OF charted {fact}, unfolded named_states])")
    }

    fn at_states(&mut self, rule: &str, demand: &str) -> String {
        self.by_goal(rule, format!("Listing_Rule.at_states {} {demand}", self.subject))
    }

    fn at_start(&mut self, rule: &str, answered: &str, settled: &str) -> String {
        let helped = self.helped(answered, settled);
        self.by_goal(rule, format!("Listing_Rule.at_start {} {helped}", self.pre))
    }

    fn by_check(&mut self, rule: &str, check: String, rest: &str) -> String {
        let later = "rule list.set_intros(2), ".repeat(self.checks.len());
        self.checks.push(check);
        format!(
            "(rule listed_{rule}[OF charted each_key(1), unfolded checks_def])\n    \
             ({later}rule list.set_intros(1){rest})"
        )
    }

    fn invariant(&mut self, body: &str) -> String {
        let demand = self.named(format!("{{s. {body}}}"));
        self.at_states("invariant", &demand)
    }

    /// None for a clause that has a witness.
    fn clause(&mut self, goal: &Goal) -> Option<String> {
        const NOWHERE: &str = "(in_states {})";
        let (printer, exit) = (self.printer, self.exit);
        Some(match goal {
            Goal::Invariant(formula) => self.invariant(&conjunction(&printer, formula)),
            Goal::DeadlockFree => {
                self.at_states("deadlock", &format!("(Listing_Rule.unstuck graph {exit})"))
            }
            Goal::Post(formula) => {
                let check =
                    format!("end_check graph {exit} {{(s0, s). {}}}", printer.expr(formula));
                self.by_check("post", check, ", simp")
            }
            Goal::Guarantee(formula, kept) => {
                let relation = printer.guaranteed(formula, kept);
                let check = format!("step_check graph {{(s, s'). {relation}}}");
                self.by_check("guarantee", check, ", replay")
            }
            Goal::Terminates => self.at_start("terminates", &format!("(ended_at {exit})"), NOWHERE),
            Goal::Eventually(formula) => {
                let answered = self.states(formula);
                self.at_start("reaches", &answered, NOWHERE)
            }
            Goal::EventuallyAlways(formula) => {
                let settled = self.states(formula);
                self.at_start("stabilises", NOWHERE, &settled)
            }
            Goal::LeadsTo(trigger, formula) => {
                let (trigger, answered) = (self.states(trigger), self.states(formula));
                let helped = self.helped(&answered, NOWHERE);
                self.at_states(
                    "leads_to",
                    &format!("(Listing_Rule.whenever {trigger}\n      {helped})"),
                )
            }
            Goal::Reachable(_) => return None,
        })
    }
}

fn proof_theory(model: &Model, index: usize, property: &Property, proof: &Listing) -> Theory {
    let (printer, claim) = (Printer::new(model), &model.claims[index].name);
    let (pre, rely) = (names::pre(claim), names::rely(claim));
    let mut demands = Demands {
        printer,
        subject: format!("graph edges {rely} {pre}"),
        pre,
        rely,
        fairness: fairness(property.fairness),
        exit: proof.graph.exit(0),
        sets: Vec::new(),
        checks: Vec::new(),
        goals: Vec::new(),
    };
    let mut methods = vec![demands.invariant("\\<not> fault s")];
    if printer.encoding.partial_tests {
        methods.push(demands.by_check("tests", "test_check flagged graph".into(), ""));
    }
    for (position, clause) in property.clauses.iter().enumerate() {
        let method = demands.clause(&clause.goal);
        methods.push(method.unwrap_or_else(|| witnesses::method(model, index, position)));
    }
    let clause = |(statement, method)| json!({"statement": statement, "method": method});
    let clauses: Vec<Value> =
        conjuncts(&printer, claim, property).into_iter().zip(methods).map(clause).collect();
    let all = |conjuncts: &Vec<Expr>| conjunction(&printer, &Expr::and(conjuncts.clone()));
    let name = names::proof_theory(index, claim);
    let data = json!({
        "name": name,
        "graph": names::graph_theory(property.program, &model.programs[property.program].name),
        "claim": names::claim(claim),
        "theorem": (!property.is_denial).then(|| names::proof(claim)),
        "witnesses": witnesses::imports(model, index, property),
        "pre": demands.pre,
        "rely": demands.rely,
        "states": proof.states,
        "transitions": proof.transitions,
        "key": wrapped(key(&printer, &proof.view.cells).split(' ').map(String::from), 4),
        "threads": long_list((0..proof.graph.threads.len()).map(thread), 4),
        "start": all(&proof.start),
        "disturbance": proof.disturbance.as_ref().map_or("False".into(), all),
        "sets": demands.sets,
        "checks": demands.checks.join(",\n    "),
        "goals": demands.goals,
        "guarantees": property.clauses.iter().any(|it| matches!(it.goal, Goal::Guarantee(..))),
        "clauses": clauses,
    });
    Theory { text: render(include_str!("../../../templates/Listing.thy.hbs"), &data), name }
}
