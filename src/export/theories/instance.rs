//! `Instance.thy`: the definitions of `Model.thy` in the form that was searched, each with the
//! proof that nothing has changed.

use serde_json::json;

use super::terms::{Printer, abbreviated_lengths};
use super::{names, render, replay};
use crate::certificate::simulation::Relation;
use crate::export::Theory;
use crate::language::logic::Expr;
use crate::language::statement::fairness;
use crate::language::statement::{self, memory, text};
use crate::language::typed::conformance::Conformance;
use crate::system::model::{ClaimKind, Goal, Model, Property, Variable};

/// Restates what the theorems about the claims with these indices need.
pub fn instance_theory(model: &Model, claims: &[usize]) -> Theory {
    theory(model, claims, &|_| false)
}

/// As [`instance_theory`], for claims whose theorems only run computations. Those can leave the
/// range and the start value of a long array quantified.
pub fn instance_for_runs(model: &Model, claims: &[usize]) -> Theory {
    theory(model, claims, &is_kept_whole)
}

/// Whether the simplifier can check what is stated of all cells of the array at once.
pub fn is_kept_whole(variable: &Variable) -> bool {
    let is_uniform = |values: &Vec<Expr>| values.iter().all(|value| *value == values[0]);
    variable.is_long() && variable.init.as_ref().is_none_or(is_uniform)
}

fn theory(model: &Model, claims: &[usize], is_whole: &dyn Fn(&Variable) -> bool) -> Theory {
    let printer = Printer::new(model);
    let [in_range, initial] = statement::about_variables(&model.stated);
    let mut restated = vec![
        about_cells(&printer, "in_range", &model.in_range(), in_range, is_whole),
        about_cells(&printer, "initial", &model.initial(), initial, is_whole),
    ];
    if statement::has_guarantee(&model.stated, claims) {
        let unchanged = conjunction(&printer, &model.unchanged());
        restated.push(definition("unchanged".into(), "=", format!("{{(s, s'). {unchanged}}}")));
    }
    for block in &model.blocks {
        restated.push(definition(names::block(&block.name), "=", printer.term(&block.body, 4)));
    }
    for (index, program) in model.programs.iter().enumerate() {
        if claims.iter().any(|claim| is_about(model, *claim, index)) {
            // A machine has no instance. Its binders are unrolled all the same, so that it can run.
            let is_open = model.stated.programs[index].machine().is_some();
            let term = if is_open { "?unrolled".into() } else { printer.term(&program.body, 4) };
            let mut program = definition(names::program(&program.name), "=", term);
            program["is_open"] = json!(is_open);
            restated.push(program);
        }
    }
    restated.extend(claims.iter().flat_map(|claim| definitions(&printer, *claim)));
    let unfolded = statement::unfolded(&model.stated).into_iter().map(|name| name + "_def");
    let values = model.parameters.iter().map(|value| format!("\"{value}\""));
    let name = instance_name(model, claims[0]);
    let data = json!({
        "theory": name,
        "methods": if model.stated.buffers.is_some() { "Bounded_Buffers" } else { "Methods" },
        "values": values.collect::<Vec<_>>().join(" "),
        "unfolded": replay::wrapped(unfolded, 2),
        "selects": model.selects,
        "lengths": abbreviated_lengths(model),
        "restated": restated,
        "partial_tests": printer.encoding.partial_tests,
    });
    let text = render(include_str!("../../../templates/Instance.thy.hbs"), &data);
    Theory { name, text }
}

/// Restates a set of states as a conjunction about single cells. What that says of a window is
/// replaced by what is `stated` of the array. For an array that `is_whole`, that gets a name, which
/// keeps the kernel from unrolling it.
fn about_cells(
    printer: &Printer,
    name: &str,
    formula: &Expr,
    mut stated: Vec<Option<String>>,
    is_whole: &dyn Fn(&Variable) -> bool,
) -> serde_json::Value {
    let (variables, mut named) = (&printer.model.variables, Vec::new());
    for (variable, text) in variables.iter().zip(&mut stated) {
        if is_whole(variable)
            && let Some(body) = text.take()
        {
            let constant = format!("{}_{name}", names::variable(&variable.name));
            *text = Some(format!("{constant} s"));
            named.push(json!({"name": constant, "body": body}));
        } else if !variable.is_window() {
            *text = None;
        }
    }
    let part = |conjunct: &Expr| {
        let cell = conjunct.vars().first().map_or(0, |var| var.cell);
        let owner = variables.partition_point(|it| it.first_cell <= cell).checked_sub(1);
        owner.and_then(|at| stated.get(at)?.clone()).unwrap_or_else(|| printer.conjunct(conjunct))
    };
    let mut parts: Vec<String> = formula.conjuncts().iter().map(part).collect();
    parts.dedup_by(|a, b| a == b && stated.iter().flatten().any(|whole| whole == a));
    let mut restated = definition(name.into(), "=", format!("{{s. {}}}", text::conjunction(parts)));
    restated["named"] = json!(named);
    restated
}

/// Where a model has parameters, each claim is refuted in an instance of its own.
pub fn instance_name(model: &Model, claim: usize) -> String {
    if model.parameters.is_empty() {
        "Instance".into()
    } else {
        names::theory("Instance", claim, "")
    }
}

fn is_about(model: &Model, claim: usize, program: usize) -> bool {
    let second = model.stated.claims[claim].conformance().and_then(Conformance::second_program);
    match &model.claims[claim].kind {
        ClaimKind::Property(property) => property.program == program || second == Some(program),
        ClaimKind::Refinement(claim) => [claim.left, claim.right].contains(&program),
    }
}

/// A conjunction, broken into lines.
pub fn conjunction(printer: &Printer, formula: &Expr) -> String {
    text::conjunction(formula.conjuncts().iter().map(|part| printer.conjunct(part)))
}

const IFF: &str = "\\<longleftrightarrow>";

fn definition(name: String, equals: &str, body: String) -> serde_json::Value {
    json!({"name": name, "equals": equals, "body": body, "named": [], "is_open": false})
}

/// The start states, the rely and the statement of a claim, or the like for a refinement.
pub fn definitions(printer: &Printer, index: usize) -> Vec<serde_json::Value> {
    let (claim, stated) = (&printer.model.claims[index], &printer.model.stated.claims[index]);
    let name = &stated.conformance().map_or(claim.name.clone(), |_| names::plain(&stated.name));
    match &claim.kind {
        ClaimKind::Property(property) => {
            let [idle, kept] = memory::assumed(&printer.model.stated.programs[property.program]);
            let pre = if property.pre.is_true() {
                String::new()
            } else {
                format!(" \\<and> {}", conjunction(printer, &property.pre))
            };
            let rely = property.rely.as_ref().map_or("Id".into(), |rely| {
                let rely = conjunction(printer, rely);
                format!(
                    "Id \\<union> {{(s, s'). s' \\<in> in_range \\<and> fault s' = fault s \
                     \\<and>\n    {rely}{kept}}}"
                )
            });
            vec![
                definition(
                    names::pre(name),
                    "=",
                    format!("{{s. s \\<in> in_range \\<and> s \\<in> initial{pre}{idle}}}"),
                ),
                definition(names::rely(name), "=", rely),
                definition(
                    names::claim(name),
                    IFF,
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
            let sound = "s \\<in> in_range \\<and> t \\<in> in_range \\<and> \\<not> fault s \
                \\<and> \\<not> fault t";
            let sound = sound.to_string() + statement::same_choices(refinement.same_choices);
            let [left, right] = [refinement.left, refinement.right]
                .map(|at| names::program(&printer.model.programs[at].name));
            let mut body = format!("refines {faults} code {relation} {left} {right}");
            if refinement.mutual {
                body += &format!(
                    " \\<and>\n    refines {faults} code ({relation}\\<inverse>) {right} {left}"
                );
            }
            vec![
                definition(relation, "=", format!("{{(s, t). {sound} \\<and>\n    {related}}}")),
                definition(names::claim(name), IFF, body),
            ]
        }
    }
}

/// How the model shows its faults, as the library's `refines` takes it.
pub fn faults(printer: &Printer) -> &'static str {
    statement::faults(printer.encoding.partial_tests)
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
        Goal::Guarantee(formula, kept) => {
            format!(
                "valid {subject} UNIV\n      {{(s, s'). {}}}",
                printer.guaranteed(formula, kept)
            )
        }
        Goal::Reachable(goal) => format!("can_reach {subject}\n      {}", printer.states(goal)),
        Goal::EventuallyAlways(goal) => {
            format!("stabilises {fair} {subject}\n      {}", printer.states(goal))
        }
        Goal::Settles(all) => {
            let sets = text::list(all.iter().map(|it| printer.states(it)));
            format!("settles_in {fair} {subject}\n      {sets}")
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
