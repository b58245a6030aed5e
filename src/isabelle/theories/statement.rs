//! `Model.thy`: the state, the programs, and one definition that states each claim.

use serde_json::json;

use super::terms::{Printer, list};
use super::{names, render};
use crate::certificate::simulation::Relation;
use crate::isabelle::Theory;
use crate::logic::{Expr, Sort};
use crate::model::{Claim, ClaimKind, Fairness, Goal, Model, Named, Property, Variable};

/// The theory that a reviewer reads. It states the claims with these indices.
pub fn model_theory(model: &Model, claims: &[usize]) -> Theory {
    let printer = Printer::new(model);
    let values = model.enums.iter().flat_map(|e| e.values.iter().enumerate());
    let code =
        |name: String, named: &Named| json!({"name": name, "term": printer.term(&named.body, 4)});
    let claims: Vec<&Claim> = claims.iter().map(|index| &model.claims[*index]).collect();
    let has_guarantee = |claim: &&Claim| match &claim.kind {
        ClaimKind::Property(property) => {
            property.clauses.iter().any(|c| matches!(c.goal, Goal::Guarantee(_)))
        }
        ClaimKind::Refinement(_) => false,
    };
    let data = json!({
        "fields": model.variables.iter().map(field).collect::<Vec<_>>(),
        "values": values.map(|(n, name)| json!({"name": names::value(name), "number": n})).collect::<Vec<_>>(),
        "in_range": conjunction(&printer, &model.in_range()),
        "initial": conjunction(&printer, &model.initial()),
        "unchanged": claims.iter().any(has_guarantee).then(|| conjunction(&printer, &model.unchanged())),
        "partial_tests": printer.encoding.partial_tests,
        "labels": model.blocks.iter().map(|b| names::label(&b.name)).collect::<Vec<_>>(),
        "blocks": model.blocks.iter().map(|b| code(names::block(&b.name), b)).collect::<Vec<_>>(),
        "code": list(model.blocks.iter().map(|b| format!("({}, {})", names::label(&b.name), names::block(&b.name)))),
        "programs": model.programs.iter().map(|p| code(names::program(&p.name), p)).collect::<Vec<_>>(),
        "claims": claims.iter().map(|claim| json!({"definitions": definitions(&printer, claim)})).collect::<Vec<_>>(),
    });
    Theory {
        name: "Model".into(),
        text: render(include_str!("../../../templates/Model.thy.hbs"), &data),
    }
}

fn field(variable: &Variable) -> serde_json::Value {
    let cell = match variable.ty.sort() {
        Sort::Bool => "bool",
        Sort::Int => "int",
        Sort::Set => "int set",
    };
    let array = if variable.length.is_some() { "int \\<Rightarrow> " } else { "" };
    json!({"name": names::variable(&variable.name), "type": format!("{array}{cell}")})
}

/// A conjunction, broken into lines.
pub fn conjunction(printer: &Printer, formula: &Expr) -> String {
    let mut text = String::new();
    let mut column = 0;
    for part in formula.conjuncts().iter().map(|part| printer.conjunct(part)) {
        if !text.is_empty() {
            let fits = column + part.len() < 100;
            text += if fits { " \\<and> " } else { " \\<and>\n    " };
            column = if fits { column + 8 } else { 0 };
        }
        column += part.len();
        text += &part;
    }
    if text.is_empty() { "True".into() } else { text }
}

fn definition(name: String, ty: &str, body: String) -> serde_json::Value {
    let equals = if ty == "bool" { "\\<longleftrightarrow>" } else { "=" };
    json!({"name": name, "type": ty, "equals": equals, "body": body})
}

fn definitions(printer: &Printer, claim: &Claim) -> Vec<serde_json::Value> {
    let name = &claim.name;
    match &claim.kind {
        ClaimKind::Property(property) => {
            let pre = if property.pre.is_true() {
                String::new()
            } else {
                format!(" \\<and> {}", conjunction(printer, &property.pre))
            };
            let rely = property.rely.as_ref().map_or("Id".into(), |rely| {
                let rely = conjunction(printer, rely);
                format!("Id \\<union> {{(s, s'). s' \\<in> in_range \\<and> fault s' = fault s \\<and>\n    {rely}}}")
            });
            vec![
                definition(
                    names::pre(name),
                    "state set",
                    format!("{{s. s \\<in> in_range \\<and> s \\<in> initial{pre}}}"),
                ),
                definition(names::rely(name), "state rel", rely),
                definition(
                    names::claim(name),
                    "bool",
                    conjuncts(printer, name, property).join(" \\<and>\n    "),
                ),
            ]
        }
        ClaimKind::Refinement(refinement) => {
            let (relation, faults) = (names::relation(name), faults(printer));
            let equalities = Relation::new(printer.model, refinement).equalities();
            let related = conjunction(
                printer,
                &Expr::and([equalities].into_iter().chain(refinement.via.clone())),
            );
            let sound = "s \\<in> in_range \\<and> t \\<in> in_range \\<and> \\<not> fault s \\<and> \\<not> fault t";
            let [left, right] = [refinement.left, refinement.right]
                .map(|at| names::program(&printer.model.programs[at].name));
            let mut body = format!("refines {faults} code {relation} {left} {right}");
            if refinement.mutual {
                body += &format!(
                    " \\<and>\n    refines {faults} code ({relation}\\<inverse>) {right} {left}"
                );
            }
            vec![
                definition(
                    relation,
                    "state rel",
                    format!("{{(s, t). {sound} \\<and>\n    {related}}}"),
                ),
                definition(names::claim(name), "bool", body),
            ]
        }
    }
}

/// How the model shows its faults, as the library's `refines` takes it.
pub fn faults(printer: &Printer) -> &'static str {
    if printer.encoding.partial_tests {
        "(Faults fault (Some flagged))"
    } else {
        "(Faults fault None)"
    }
}

pub fn fairness(fairness: Fairness) -> &'static str {
    match fairness {
        Fairness::Strong => "Strong",
        Fairness::Weak => "Weak",
    }
}

/// What a claim about one program says: no step faults; tests are defined, if the model has one
/// that can be undefined; then its clauses in order.
pub fn conjuncts(printer: &Printer, name: &str, property: &Property) -> Vec<String> {
    let (pre, rely) = (names::pre(name), names::rely(name));
    let program = names::program(&printer.model.programs[property.program].name);
    let subject = format!("code {rely} {pre} {program}");
    let fair = fairness(property.fairness);
    let mut parts = vec![format!("invariant {subject} {{s. \\<not> fault s}}")];
    if printer.encoding.partial_tests {
        parts.push(format!("tests_defined flagged {subject}"));
    }
    parts.extend(property.clauses.iter().map(|clause| match &clause.goal {
        Goal::Invariant(formula) => {
            format!("invariant {subject}\n      {{s. {}}}", conjunction(printer, formula))
        }
        Goal::Post(formula) => {
            format!(
                "valid_rel code {rely} (Id_on {pre}) {program}\n      {{(s0, s). {}}} UNIV",
                printer.expr(formula)
            )
        }
        Goal::Guarantee(formula) => {
            format!(
                "valid {subject} UNIV\n      {{(s, s'). (s, s') \\<in> unchanged \\<or> {}}}",
                printer.conjunct(formula)
            )
        }
        Goal::DeadlockFree => format!("deadlock_free {subject}"),
        Goal::Terminates => format!("terminates {fair} {subject}"),
        Goal::Eventually(goal) => {
            format!("reaches {fair} {subject}\n      {}", printer.states(goal))
        }
        Goal::LeadsTo(trigger, goal) => {
            format!(
                "leads_to {fair} {subject}\n      {} {}",
                printer.states(trigger),
                printer.states(goal)
            )
        }
    }));
    parts
}
