//! Specs, and claims about all code that meets them.
//!
//! A proc or a program takes a parameter for each place at which it calls a proc without a body.

use serde_json::{Value, json};

use super::expressions::Printer;
use super::template::render;
use super::text::{self, CONJUNCT};
use super::{definition, facts, names, state};
use crate::language::logic::Time;
use crate::language::typed::{
    Call, Case, Claim, ClaimKind, Expr, Fairness, Hole, Model, ProcId, Property, Role, Stmt,
    VariableId, all_of,
};

const AND: &str = " \\<and>\n    ";

/// The name of something of the given kind that belongs to the place of one call.
pub fn of_hole(model: &Model, hole: ProcId, kind: &str) -> String {
    let name = &model.procs[hole.0].name;
    let copies = model.procs[..=hole.0].iter().filter(|proc| proc.name == *name);
    names::of_copy(name, copies.count(), kind)
}

/// The parameters for the holes in some code, each after a space.
fn code_parameters(model: &Model, holes: &[ProcId]) -> String {
    holes.iter().map(|hole| format!(" {}", of_hole(model, *hole, "code"))).collect()
}

fn holes_of_proc(model: &Model, id: ProcId) -> Vec<ProcId> {
    if model.specs.holes.contains_key(&id) {
        vec![id]
    } else {
        model.holes_in(&model.procs[id.0].body)
    }
}

/// What a call of each proc starts with.
pub fn applied_procs(model: &Model) -> Vec<String> {
    let applied = |(id, name): (usize, String)| {
        name + &code_parameters(model, &holes_of_proc(model, ProcId(id)))
    };
    names::procs(model).into_iter().enumerate().map(applied).collect()
}

/// The type of a function of a proc's parameters.
pub fn function_type(model: &Model, id: ProcId, result: &str) -> String {
    let sorts = model.procs[id.0].parameters.iter().map(|(_, sort)| text::sort(*sort));
    sorts.chain([result]).collect::<Vec<_>>().join(" \\<Rightarrow> ")
}

/// The fairness under which code has to terminate: that of the claim, if it matters and is weak.
pub fn fairness_of_code(property: &Property) -> &'static str {
    let is_live = property.has_liveness();
    if is_live && property.fairness == Fairness::Weak { "Weak" } else { "Strong" }
}

/// The model in which a case of a spec starts: shared variables and parameters have no start value.
pub fn without_start_values(model: &Model, case: &Case) -> Model {
    let mut model = model.clone();
    for (id, variable) in model.variable_ids().zip(&mut model.variables) {
        if variable.role == Role::Shared || case.values.contains(&id) {
            variable.init = None;
        }
    }
    model
}

/// A theory that goes on top of `Model.thy`, and states the claim with this index again. `model` is
/// the stated one with more holes.
pub fn opened_theory(model: &Model, name: &str, claim: usize) -> String {
    let printer = Printer::new(model);
    let ClaimKind::Property(property) = &model.claims[claim].kind else {
        unreachable!("only a claim about one program has holes")
    };
    let program = &model.programs[property.program];
    let open =
        model.called(&program.body).into_iter().filter(|id| !holes_of_proc(model, *id).is_empty());
    let mut definitions: Vec<Value> = open.flat_map(|id| printer.proc_with_spec(id)).collect();
    definitions.push(printer.program(&program.name, &program.body));
    definitions.extend(printer.claim(claim));
    let data =
        json!({"theory": name, "imports": "Model \"RGCert.Specs\"", "definitions": definitions});
    render(include_str!("../../../templates/specs/View.thy.hbs"), &data)
}

impl Printer<'_> {
    fn code_types(&self, holes: &[ProcId]) -> String {
        let ty = |hole| function_type(self.model, hole, "state com");
        holes.iter().map(|hole| format!("({}) \\<Rightarrow> ", ty(*hole))).collect()
    }

    /// The definition of a program, whose parameters are the code for its holes.
    pub fn program(&self, name: &str, body: &Stmt) -> Value {
        let holes = self.model.holes_in(body);
        let ty = self.code_types(&holes) + "state com";
        let parameters = code_parameters(self.model, &holes);
        definition(&names::program(name), &ty, &parameters, &self.statement(body, 4))
    }

    /// The program with this index, as an argument. `theory` goes before its name.
    pub fn applied_program(&self, index: usize, theory: &str) -> String {
        let program = &self.model.programs[index];
        let name = format!("{theory}{}", names::program(&program.name));
        match code_parameters(self.model, &self.model.holes_in(&program.body)) {
            none if none.is_empty() => name,
            parameters => format!("({name}{parameters})"),
        }
    }

    /// The definitions for a proc: that of its spec if it has no body, and its own.
    pub fn proc_with_spec(&self, id: ProcId) -> Vec<Value> {
        let (proc, holes) = (&self.model.procs[id.0], holes_of_proc(self.model, id));
        if holes.is_empty() {
            return vec![self.proc(id)];
        }
        let ty = self.code_types(&holes) + &function_type(self.model, id, "state com");
        self.binding(&proc.parameters, |parameters| {
            let own: String = parameters.iter().map(|name| format!(" {name}")).collect();
            let (name, all) =
                (of_hole(self.model, id, "proc"), code_parameters(self.model, &holes) + &own);
            let Some(hole) = self.model.specs.holes.get(&id) else {
                return vec![definition(&name, &ty, &all, &self.statement(&proc.body, 4))];
            };
            let (spec, code) = (of_hole(self.model, id, "spec"), of_hole(self.model, id, "code"));
            let spec_type = function_type(self.model, id, "state proc_spec");
            let call = format!("{} ;; {code}{own}", self.statement(&hole.check, 4));
            vec![
                definition(&spec, &spec_type, &own, &self.spec(hole)),
                definition(&name, &ty, &all, &call),
            ]
        })
    }

    /// As in a claim, except that the environment includes the other threads, with their locals.
    fn spec(&self, hole: &Hole) -> String {
        let (spec, unchanged) = (&hole.spec, "(s, s') \\<in> unchanged");
        let or_unchanged =
            |formula: Expr| format!("({unchanged} \\<or> {})", self.at(&formula, CONJUNCT));
        let rely =
            if spec.rely.is_empty() { unchanged.into() } else { or_unchanged(all_of(&spec.rely)) };
        let values = match hole.keeps(self.model, hole.private()) {
            none if none.is_true() => String::new(),
            kept => format!("{}{AND}", self.conjunction(&kept)),
        };
        let results = self.model.specs.results();
        let locals = if results.is_empty() {
            "same_locals s s'".into()
        } else {
            let is_kept = |id: &VariableId| {
                self.model.variable(*id).role != Role::Shared && !results.contains(id)
            };
            let kept = self.model.variable_ids().filter(is_kept);
            let kept =
                Expr::all(kept.map(|id| facts::same(self.model, id, [Time::Next, Time::Now])));
            self.conjunction(&Expr::all([
                kept,
                hole.keeps_others(self.model, results, &hole.results),
            ]))
        };
        let step = "{(s, s'). s' \\<in> in_range \\<and>";
        [
            "Spec".into(),
            format!(
                "{{s. s \\<in> in_range \\<and> \\<not> fault s \\<and> {}}}",
                self.conjunction(&all_of(&spec.pre))
            ),
            format!("{step} fault s' = fault s{AND}{values}{rely}}}"),
            format!(
                "{step} \\<not> fault s' \\<and> {locals}{AND}{}}}",
                or_unchanged(all_of(&spec.guarantee))
            ),
            format!("{{(s0, s). {}}}", self.expr(&all_of(&spec.post))),
            if spec.terminates.is_some() { "True" } else { "False" }.into(),
        ]
        .join("\n    ")
    }

    /// Something of the given kind that belongs to a call, as an argument.
    pub fn of_call(&self, call: &Call, kind: &str) -> String {
        let arguments = call.arguments.iter().map(|value| format!(" {}", self.argument(value)));
        format!("({}{})", of_hole(self.model, call.proc, kind), arguments.collect::<String>())
    }

    /// That the code for each of these calls meets its spec.
    pub fn premises(&self, calls: &[Call], fairness: &str) -> Vec<String> {
        let mut premises = Vec::new();
        for call in calls {
            let (spec, code) = (self.of_call(call, "spec"), self.of_call(call, "code"));
            premises.push(format!("meets {fairness} code {spec} {code}"));
            if self.model.partial_tests {
                premises.push(format!(
                    "tests_defined flagged code (rely_of {spec}) (pre_of {spec}) {code}"
                ));
            }
        }
        premises
    }

    /// A claim about these programs, for all code that meets the specs of their holes.
    pub fn for_all_code(&self, programs: &[usize], fairness: &str, claim: String) -> String {
        let (mut holes, mut calls) = (Vec::new(), Vec::new());
        for program in programs {
            holes.extend(self.model.holes_in(&self.model.programs[*program].body));
            calls.extend(self.model.specs.calls.get(*program).into_iter().flatten().cloned());
        }
        holes.sort();
        holes.dedup();
        if holes.is_empty() {
            return claim;
        }
        let premises = self.premises(&calls, fairness).into_iter();
        let premises: String = premises.map(|it| it + " \\<longrightarrow>\n    ").collect();
        let codes = code_parameters(self.model, &holes);
        format!("(\\<forall>{}.\n    {premises}{claim})", codes.trim_start())
    }

    /// The definitions for the spec of a proc with a body: a claim for each case, and for all.
    pub fn spec_claim(&self, claim: &Claim, cases: &[Case]) -> Vec<Value> {
        let mut definitions = Vec::new();
        for case in cases {
            let start = names::suffixed(&case.name, "start");
            let model = without_start_values(self.model, case);
            let states = format!("{{s. {}}}", state::initial(&Printer::new(&model)));
            definitions.push(definition(&start, "state set", "", &states));
            definitions.extend(self.property(&case.name, &case.property, &start));
        }
        let all = text::conjunction(cases.iter().map(|case| names::claim(&case.name)));
        definitions.push(definition(&names::claim(&claim.name), "bool", "", &all));
        definitions
    }
}
