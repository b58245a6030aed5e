//! The proof that each thread's code takes only the edges of its family, one rule at a time.

use super::formulas::Writer;
use crate::search::every::obligations::Plan;
use crate::search::every::system::{EdgeKind, Family, Rule};

pub fn script(writer: &Writer, plan: &Plan) -> Vec<String> {
    let (stages, mut lines) = (&writer.system.stages, Vec::new());
    for (number, stage) in stages.iter().enumerate() {
        let rule = if number + 1 < stages.len() { "staged_more" } else { "staged_last" };
        let threads = if stage.is_parallel { "made_of_Par" } else { "made_of_self" };
        lines.push(format!("apply (rule {rule}[OF {threads} stage_{number}])"));
        for family in stage.families.clone() {
            if family + 1 < stage.families.end {
                lines.push("apply (rule staffed_append)".into());
            }
            let Family { is_single, rules, .. } = &writer.system.families[family];
            let (rule, fixed) =
                if *is_single { ("staffed_single", "") } else { ("staffed_family", " for i") };
            lines.extend([format!("apply (rule {rule})"), format!("subgoal{fixed}")]);
            lines.extend(block(writer, plan, rules));
        }
    }
    lines
}

fn block(writer: &Writer, plan: &Plan, rules: &[Rule]) -> Vec<String> {
    let lines = rules.iter().flat_map(|rule| lines(writer, plan, rule)).chain(["done".into()]);
    lines.map(|line| format!("  {line}")).collect()
}

/// Proves that the plan allows an edge. The premises of the edge's lemma are its bounds, its guard
/// and what it does to each variable.
fn take(writer: &Writer, edge: usize, negative: bool) -> String {
    let own = &writer.system.edges[edge];
    let mut steps = vec![format!("rule edge_{edge}")];
    steps.extend(own.bounds.iter().map(|_| "assumption".into()));
    let membership = if negative { "not_CollectD" } else { "CollectD" };
    steps.extend(own.guard.iter().map(|_| format!("drule {membership}, assumption")));
    if matches!(own.kind, EdgeKind::Basic | EdgeKind::Await) {
        let variables = writer.system.array_ids().filter(|id| !writer.system.is_register(*id));
        // The lemma on a loop speaks of its code as it is written, so it goes before all
        // evaluation.
        if !writer.system.broadcasts.is_empty() {
            steps.push("(unfold effects)?".into());
        }
        steps.push(format!("((evaluate step_rules)+)[{}]", variables.count()));
    }
    let steps = steps.join(", ");
    format!("apply ({steps})")
}

fn test(writer: &Writer, edge: usize) -> String {
    let is_total =
        writer.system.edges[edge].test.as_ref().is_none_or(|test| test.defined.is_true());
    match writer.system.stated.partial_tests {
        false => "apply (evaluate asks_def plan simp_thms)".into(),
        true if is_total => "apply (rule asksI, evaluate plan flagged_def stepping if_True)".into(),
        true => format!(
            "apply (rule asksI, unfold plan, drule (2) defined_{edge}, {}\
             erule iffD1[rotated], evaluate flagged_def stepping if_True)",
            "assumption, ".repeat(writer.system.edges[edge].bounds.len())
        ),
    }
}

fn lines(writer: &Writer, plan: &Plan, rule: &Rule) -> Vec<String> {
    let (system, apply) = (writer.system, |method: &str| format!("apply ({method})"));
    let place = |edge: &usize| writer.list(&system.edges[*edge].to);
    match rule {
        Rule::Skip => vec![apply("rule travels_skip")],
        Rule::Basic(edge) => vec![apply("rule travels_basic"), take(writer, *edge, false)],
        Rule::Await(edge) => {
            let wait = match plan.watches_blocking() {
                true => {
                    format!("rule wait_{edge}, rule CollectI, erule iffD1[OF ready_{edge}_def]")
                }
                false => "rule any_wait".into(),
            };
            vec![
                apply("rule travels_await"),
                take(writer, *edge, false),
                apply("evaluate straightness"),
                apply(&wait),
            ]
        }
        Rule::Seq(between) => {
            vec![apply(&format!("rule travels_seq[where k = \"{}\"]", writer.list(between)))]
        }
        Rule::Aside(edge) => {
            vec![
                apply(&format!("rule travels_aside[where k = \"{}\"]", place(edge))),
                take(writer, *edge, false),
            ]
        }
        Rule::Cond(yes, no) | Rule::While(yes, no) => {
            let kind = if matches!(rule, Rule::Cond(..)) { "cond" } else { "while" };
            let rule = format!(
                "rule travels_{kind}[where a = \"{}\" and b = \"{}\"]",
                place(yes),
                place(no)
            );
            vec![
                apply(&rule),
                take(writer, *yes, false),
                take(writer, *no, true),
                test(writer, *yes),
            ]
        }
        Rule::For { enter, leave, depth, body } => {
            let head = writer.list(&system.edges[*enter].from);
            let places = format!(
                "L = \"\\<lambda>j{depth}. {head}\" and B = \"\\<lambda>j{depth}. {}\"",
                place(enter)
            );
            let start = vec![
                apply(&format!("rule travels_for[where {places}]")),
                take(writer, *enter, false),
                take(writer, *leave, false),
                format!("subgoal for j{depth}"),
            ];
            [start, block(writer, plan, body), vec![apply("rule refl")]].concat()
        }
    }
}
