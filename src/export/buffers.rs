//! The buffers in a state of a counterexample, in the words of the library's theory `Buffer_Runs`.

use super::theories::terms::list;
use crate::language::typed::VariableId;
use crate::system::model::{Model, Variable};
use crate::system::semantics::State;

/// What the simplifier needs to run the machine, if there is one.
pub fn rules(model: &Model) -> impl Iterator<Item = String> {
    let rules = ["buffer_evaluation", "machine_def", "buffers_def"];
    model.buffering.iter().flat_map(move |_| rules.map(String::from))
}

/// The value of the variable, if it is one of the machine's.
pub fn field(model: &Model, variable: &Variable, state: &State) -> Option<String> {
    let ids = model.buffering.as_ref()?.variables;
    let is = |id: VariableId| model.variable(id).name == variable.name;
    if is(ids.signals) {
        let raised = variable.cells().filter(|var| state[var.cell].is_true()).count();
        return Some(format!("signals_below {raised}"));
    }
    let functions = [
        (ids.lengths, "lengths_of"),
        (ids.addresses, "slots_of fst"),
        (ids.values, "slots_of snd"),
    ];
    let (_, function) = functions.into_iter().find(|(id, _)| is(*id))?;
    let writes = |slots: Vec<[i128; 2]>| list(slots.iter().map(|[a, v]| format!("({a}, {v})")));
    Some(format!("{function} {}", list(model.slots_in_use(state).into_iter().map(writes))))
}
