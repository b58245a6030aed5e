//! Programs on the library's store-buffer machine.

use serde_json::{Value, json};

use super::expressions::Printer;
use super::text::{APPLICATION, ARGUMENT, Phrase, fitted};
use super::{definition, names};
use crate::language::logic::Sort;
use crate::language::typed::{Assign, Expr, Machine, Model, Named, Store, VariableId};

/// The function that makes a buffered write of the program in memory.
pub fn commit_name(program: &Named) -> String {
    names::suffixed(&program.name, "commit")
}

/// The names of the machine's fields in the state, if it has them.
pub fn fields(model: &Model) -> Option<Value> {
    let (buffers, name) =
        (model.buffers?, |id: VariableId| names::variable(&model.variable(id).name));
    Some(json!({
        "lengths": name(buffers.lengths),
        "addresses": name(buffers.addresses),
        "values": name(buffers.values),
        "signals": name(buffers.signals),
    }))
}

/// The definitions that tie the machine to the state.
pub fn unfolded(model: &Model) -> Vec<String> {
    let own = model.buffers.iter().flat_map(|_| ["buffers", "with_buffers", "machine"]);
    let on_machine = model.programs.iter().filter(|program| program.machine().is_some());
    own.map(String::from).chain(on_machine.map(commit_name)).collect()
}

/// The last conjunct of the start states of a claim about the program, and that of its rely.
pub fn assumed(program: &Named) -> [&'static str; 2] {
    match program.machine() {
        Some(_) => [" \\<and> machine_idle machine s", " \\<and> machine_kept machine s s'"],
        None => ["", ""],
    }
}

impl Printer<'_> {
    pub fn commit(&self, program: &Named, machine: &Machine) -> Value {
        let (parameters, body) = self.by_thread(machine, |commit| self.after(commit));
        definition(&commit_name(program), "state commit", &parameters, &body)
    }

    /// The parameters and the body of a function of a write and a state. `say` gives its value, from
    /// the step that makes a write of that thread in memory.
    pub fn by_thread(
        &self,
        machine: &Machine,
        say: impl Fn(&Assign) -> String,
    ) -> (String, String) {
        self.binding(&machine.write.clone().map(|bound| (bound, Sort::Int)), |given| {
            let ((_, last), others) = machine.commits.split_last().expect("some thread writes");
            let branch = |(end, commit): &(Expr, Assign)| {
                format!("if {} < {} then {}\n    else ", given[0], self.argument(end), say(commit))
            };
            let branches = String::from_iter(others.iter().map(branch));
            (format!(" {} s", given.join(" ")), format!("({branches}{})", say(last)))
        })
    }

    pub fn on_machine(&self, program: &Named, machine: &Machine) -> Value {
        let model = match machine.is_pso {
            true => "on_pso choices (\\<lambda>s. s\\<lparr>choices := later (choices s)\\<rparr>)",
            false => "on_tso",
        };
        let (commit, threads) = (commit_name(program), self.argument(&machine.threads));
        let code = self.statement(&machine.code, 7);
        let body = format!("{model} machine {commit} {threads}\n      ({code})");
        definition(&names::program(&program.name), "state com", "", &body)
    }

    /// The state `base`, with the buffers that `s` has once the write has joined one.
    pub fn with_buffered(&self, write: &Store, base: Phrase) -> Phrase {
        let operands = [&write.offsets[..], std::slice::from_ref(&write.value)].concat();
        let (buffers, _) = self.applied("buffered_write (buffers s)".into(), &operands);
        (format!("with_buffers ({buffers}) {}", fitted(base, ARGUMENT)), APPLICATION)
    }
}
