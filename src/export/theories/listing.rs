//! The theory in which the kernel lists the reachable states.

use serde_json::{Value, json};

use super::graph::{graph_theory, long_list};
use super::instance::{conjunction, conjuncts};
use super::replay::wrapped;
use super::terms::{Printer, list, thread};
use super::{merging, names, render, witnesses};
use crate::certificate::listing::{Cell, Listing};
use crate::certificate::merging::is_reflexive;
use crate::export::Theory;
use crate::language::logic::{Expr, Sort, Time};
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
    let kind = match cell.var.sort {
        Sort::Bool => "Key_Bool",
        Sort::Int => "Key_Int",
        Sort::Set => "Key_Set",
    };
    let leaf = format!("{kind} {}", printer.argument(&Expr::var(cell.var)));
    if cell.hidden_at.is_empty() {
        return leaf;
    }
    let locations = list(cell.hidden_at.iter().map(usize::to_string));
    format!("key_unless {locations} (pc {}) ({leaf})", thread(cell.thread))
}

/// The method that shows a formula to read only common cells.
const OVERT: &str = "footprints merged_fields";
/// The facts from which the rules for liveness take it that no step faults, and that the merging
/// suits the fairness.
const FOR_LIVENESS: &str = "each_key(1) suited ";

/// What the method `listing` is asked to show, and how the clauses follow from that.
struct Demands<'a> {
    printer: Printer<'a>,
    /// The graph, its edges, the rely, the precondition and the merging.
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

    fn helped(&self, answered: &str, refuges: &[String]) -> String {
        format!(
            "(Listed_Liveness.helped {} graph {} merged {answered} [{}] [])",
            self.fairness,
            self.rely,
            refuges.join(", ")
        )
    }

    /// Each of these returns the method that proves the clause. What the rule leaves open is that
    /// no quiet step changes the clause's formulas.
    fn by_goal(&mut self, rule: &str, facts: &str, goal: String) -> String {
        self.goals.push(goal);
        let number = self.goals.len() + 1;
        format!(
            "(rule listed_{rule}[OF charted movers {facts}each_key({number}), unfolded named_states];\n      \
             {OVERT})"
        )
    }

    fn at_states(&mut self, rule: &str, facts: &str, demand: &str) -> String {
        self.by_goal(rule, facts, format!("Listing_Rule.at_states {} {demand}", self.subject))
    }

    fn at_start(&mut self, rule: &str, answered: &str, refuges: &[String]) -> String {
        let helped = self.helped(answered, refuges);
        let goal = format!("Listing_Rule.from_start graph {} merged {helped}", self.pre);
        self.by_goal(rule, FOR_LIVENESS, goal)
    }

    fn by_check(&mut self, rule: &str, check: String, rest: &str) -> String {
        let later = "rule list.set_intros(2), ".repeat(self.checks.len());
        self.checks.push(check);
        format!(
            "(rule listed_{rule}[OF charted movers each_key(1), unfolded checks_def])\n    \
             ({later}rule list.set_intros(1), {rest})"
        )
    }

    /// None for a clause that has a witness.
    fn clause(&mut self, goal: &Goal) -> Option<String> {
        const NOWHERE: &str = "(in_states {})";
        let (printer, exit) = (self.printer, self.exit);
        Some(match goal {
            Goal::Invariant(formula) => {
                let demand = self.named(format!("{{s. {}}}", conjunction(&printer, formula)));
                self.at_states("invariant", "", &demand)
            }
            Goal::DeadlockFree => {
                self.at_states("deadlock", "", &format!("(Listing_Rule.unstuck graph {exit})"))
            }
            Goal::Post(formula) => {
                let check =
                    format!("end_check graph {exit} {{(s0, s). {}}}", printer.expr(formula));
                self.by_check("post", check, &format!("simp, {OVERT}"))
            }
            Goal::Guarantee(formula, kept) => {
                let relation = match is_reflexive(formula) {
                    true => printer.expr(formula),
                    false => printer.guaranteed(formula, kept),
                };
                let check = format!("step_check graph {{(s, s'). {relation}}}");
                self.by_check("guarantee", check, &format!("{OVERT}, {OVERT}, replay"))
            }
            Goal::Terminates => self.at_start("terminates", &format!("(ended_at {exit})"), &[]),
            Goal::Eventually(formula) => {
                let answered = self.states(formula);
                self.at_start("reaches", &answered, &[])
            }
            Goal::EventuallyAlways(formula) => {
                let settled = self.states(formula);
                self.at_start("stabilises", NOWHERE, &[settled])
            }
            Goal::Settles(all) => {
                let refuges = Vec::from_iter(all.iter().map(|it| self.states(it)));
                self.at_start("settles", NOWHERE, &refuges)
                    .replace(OVERT, &format!("intro overt_sets; {OVERT}"))
            }
            Goal::LeadsTo(trigger, formula) => {
                let (trigger, answered) = (self.states(trigger), self.states(formula));
                let helped = self.helped(&answered, &[]);
                self.at_states(
                    "leads_to",
                    FOR_LIVENESS,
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
        subject: format!("graph edges {rely} {pre} merged"),
        pre,
        rely,
        fairness: fairness(proof.fairness),
        exit: proof.graph.exit(0),
        sets: Vec::new(),
        checks: Vec::new(),
        goals: Vec::new(),
    };
    let mut methods =
        vec!["(rule listed_faultless[OF charted movers each_key(1) merged_fields(3)])".to_string()];
    if printer.encoding.partial_tests {
        let check = "test_check flagged graph".into();
        methods.push(demands.by_check("tests", check, "rule merged_fields(4)"));
    }
    for (position, clause) in property.clauses.iter().enumerate() {
        let method = demands.clause(&clause.goal);
        methods.push(method.unwrap_or_else(|| witnesses::method(model, index, position)));
    }
    let clause = |(statement, method)| json!({"statement": statement, "method": method});
    let clauses: Vec<Value> =
        conjuncts(&printer, claim, property).into_iter().zip(methods).map(clause).collect();
    let ranges = Expr::and(proof.view.loose.ranges.clone());
    let all = |conjuncts: &[Expr], time| {
        let loose = ranges.shift(Time::Now, time);
        conjunction(&printer, &Expr::and(conjuncts.iter().cloned().chain([loose])))
    };
    let mut key = key(&printer, &proof.view.cells);
    if !ranges.is_true() {
        key = format!("Key_Pair (Key_Bool ({})) ({key})", printer.expr(&ranges));
    }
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
        "key": wrapped(key.split(' ').map(String::from), 4),
        "merging": merging::data(&printer, &proof.merging),
        "threads": long_list((0..proof.graph.threads.len()).map(thread), 4),
        "start": all(&proof.start, Time::Now),
        "disturbance": proof.disturbance.as_ref().map_or("False".into(), |it| all(it, Time::Next)),
        "fairness": property.has_liveness().then(|| json!({
            "assumed": demands.fairness,
            "granted": fairness(property.fairness),
            "differs": proof.fairness != property.fairness,
        })),
        "sets": demands.sets,
        "checks": demands.checks.join(",\n    "),
        "goals": demands.goals,
        "guarantees": property.clauses.iter().any(|it| matches!(it.goal, Goal::Guarantee(..))),
        "clauses": clauses,
    });
    Theory { text: render(include_str!("../../../templates/Listing.thy.hbs"), &data), name }
}
