//! `Model.thy`: the typed model in Isabelle's syntax, construct for construct.
//!
//! Nothing is unrolled, evaluated or simplified here. A reviewer reads this theory, and the
//! theorems of `Audit.thy` are about its constants.

mod claims;
mod code;
mod conformance;
mod expressions;
pub mod facts;
pub mod memory;
pub mod names;
pub mod specs;
mod state;
pub mod template;
#[cfg(test)]
mod tests;
pub mod text;

use std::collections::BTreeSet;

use serde_json::{Value, json};

pub use self::claims::{fairness, faults, same_choices};
pub use self::expressions::Printer;
use self::template::render;
use self::text::list;
use crate::language::typed::{Claim, ClaimKind, Goal, Model, Named, ProcId, Role, Stmt};

pub const TEMPLATE: &str = include_str!("../../../templates/Model.thy.hbs");

fn definition(name: &str, ty: &str, parameters: &str, body: &str) -> Value {
    let equals = if ty.ends_with("bool") { "\\<longleftrightarrow>" } else { "=" };
    json!({"name": name, "type": ty, "parameters": parameters, "equals": equals, "body": body})
}

/// The names of the definitions that the kernel unfolds to arrive at an instance.
pub fn unfolded(model: &Model) -> Vec<String> {
    let constants = model.constants.iter().filter(|constant| !constant.is_parameter);
    let constants = constants.map(|constant| names::constant(&constant.name));
    let arrays = model.variables.iter().filter(|variable| facts::has_accessor(variable));
    let procs = names::procs(model);
    let has_locals = model.variables.iter().any(|variable| variable.role != Role::Shared);
    (constants.chain(arrays.map(|variable| names::accessor(&variable.name))).chain(procs))
        .chain(has_locals.then(|| "same_locals".into()))
        .chain(model.claims.iter().any(Claim::has_race_free).then(|| "race_free".into()))
        .chain(memory::unfolded(model))
        .collect()
}

pub fn parameters(model: &Model) -> Vec<String> {
    model.parameters().map(|(_, parameter)| names::constant(&parameter.name)).collect()
}

/// What `in_range` says of each variable, and what `initial` does.
pub fn about_variables(model: &Model) -> [Vec<Option<String>>; 2] {
    let printer = Printer::new(model);
    let in_range = state::about_cells(&printer, facts::in_range(model));
    [in_range, state::about_cells(&printer, facts::initial(model))]
}

/// A part of an atomic body. `free` gives the text for each bound variable around it, by its id.
pub fn atomic_term(model: &Model, code: &Stmt, free: &[(usize, String)]) -> String {
    let printer = Printer::new(model);
    free.iter().for_each(|(id, text)| printer.name(*id, text));
    printer.atomic_body(code)
}

/// Whether one of these claims has a `guarantee`, or the model a spec, and so needs the relation
/// `unchanged`.
pub fn has_guarantee(model: &Model, claims: &[usize]) -> bool {
    let has_specs = !model.specs.holes.is_empty() || !model.specs.cases.is_empty();
    has_specs
        || claims.iter().any(|index| match &model.claims[*index].kind {
            ClaimKind::Property(property) => {
                property.goals.iter().any(|clause| matches!(clause.content, Goal::Guarantee(..)))
            }
            ClaimKind::Refinement(_) => false,
        })
}

/// The text of `Model.thy`. It states the claims with these indices.
pub fn model_theory(model: &Model, claims: &[usize]) -> String {
    let printer = Printer::new(model);
    let constants =
        model.constants.iter().filter(|constant| !constant.is_parameter).map(|constant| {
            let (ty, value) =
                (text::sort(printer.sort(&constant.value)), printer.at(&constant.value, 51));
            json!({"name": names::constant(&constant.name), "type": ty, "value": value})
        });
    let values = model.enums.iter().flat_map(|each| each.values.iter().enumerate());
    let values = values.map(|(number, name)| json!({"name": names::value(name), "number": number}));
    let code = |name: String, named: &Named| {
        definition(&name, "state com", "", &printer.statement(&named.body, 4))
    };
    let blocks =
        || model.blocks.iter().map(|block| (names::label(&block.name), names::block(&block.name)));
    let locals = facts::unchanged(model, |role| role != Role::Shared);
    let claim_names = claims.iter().map(|at| names::claim(&model.claims[*at].name));
    let procs = (0..model.procs.len()).flat_map(|id| printer.proc_with_spec(ProcId(id)));
    let programs = model.programs.iter().flat_map(|program| match program.machine() {
        Some(machine) => {
            vec![printer.commit(program, machine), printer.on_machine(program, machine)]
        }
        None => vec![printer.program(&program.name, &program.body)],
    });
    let data = json!({
        "buffers": memory::fields(model),
        "libraries": conformance::libraries(model, claims),
        "has_holes": !model.specs.holes.is_empty(),
        "constants": constants.collect::<Vec<_>>(),
        "parameters": parameters(model).join(" "),
        "claim_names": claim_names.collect::<Vec<_>>(),
        "values": values.collect::<Vec<_>>(),
        "fields": model.variables.iter().map(state::field).collect::<Vec<_>>(),
        "chooses": model.chooses,
        "accessors": state::accessors(&printer),
        "in_range": state::in_range(&printer),
        "initial": state::initial(&printer),
        "unchanged": has_guarantee(model, claims)
            .then(|| printer.conjunction(&facts::unchanged(model, |role| role == Role::Shared))),
        "same_locals": (!locals.is_true()).then(|| printer.conjunction(&locals)),
        "partial_tests": model.partial_tests,
        "labels": blocks().map(|(label, _)| label).collect::<Vec<_>>(),
        "procs": procs.collect::<Vec<_>>(),
        "blocks": model.blocks.iter().map(|b| code(names::block(&b.name), b)).collect::<Vec<_>>(),
        "code": list(blocks().map(|(label, block)| format!("({label}, {block})"))),
        "programs": programs.collect::<Vec<_>>(),
        "claims": claims.iter().flat_map(|at| printer.claim(*at)).collect::<Vec<_>>(),
    });
    render(TEMPLATE, &data)
}

/// A theory that goes on top of `imports`, for a model that differs from the stated one in its
/// start values, roles, programs and claims, and in the procs `changed`.
pub fn view_theory(
    model: &Model,
    [name, imports]: [&str; 2],
    changed: &BTreeSet<ProcId>,
) -> String {
    let printer = Printer::new(model);
    let unchanged = printer.conjunction(&facts::unchanged(model, |role| role == Role::Shared));
    let mut definitions = vec![
        definition("initial", "state set", "", &format!("{{s. {}}}", state::initial(&printer))),
        definition("unchanged", "state rel", "", &format!("{{(s, s'). {unchanged}}}")),
    ];
    for id in model.called(&model.programs[0].body) {
        if changed.contains(&id) || !model.called(&model.procs[id.0].body).is_disjoint(changed) {
            definitions.push(printer.proc(id));
        }
    }
    definitions.extend(model.programs.iter().map(|it| printer.program(&it.name, &it.body)));
    definitions.extend((0..model.claims.len()).flat_map(|index| printer.claim(index)));
    let data = json!({"theory": name, "imports": imports, "definitions": definitions});
    render(include_str!("../../../templates/specs/View.thy.hbs"), &data)
}
