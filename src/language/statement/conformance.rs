//! `implements`, `linearizable` and `temporal`, in the words of the library's theories for them.

use std::collections::BTreeSet;

use serde_json::Value;

use super::claims::{AND, fairness, faults};
use super::expressions::Printer;
use super::text::list;
use super::{definition, facts, names};
use crate::language::typed::conformance::{Conformance, Linearizable};
use crate::language::typed::temporal::{Formula, Shape};
use crate::language::typed::{Model, Property, VariableId};

/// The theories of the library that the claims with these indices need beside `Statement`.
pub fn libraries(model: &Model, claims: &[usize]) -> BTreeSet<&'static str> {
    let theory = |conformance: &Conformance| match conformance {
        Conformance::Linearizable(_) => "Linearizability",
        Conformance::Implements(_) => "Implementations",
        Conformance::Temporal(_) => "Temporal",
    };
    claims.iter().filter_map(|at| model.claims[*at].conformance()).map(theory).collect()
}

impl Printer<'_> {
    /// The definitions of the claim's other clauses, and then those of the whole claim.
    pub fn conformance(&self, name: &str, property: &Property, goal: &Conformance) -> Vec<Value> {
        let plain = names::plain(name);
        let mut definitions = self.property(&plain, property, "initial");
        let pre = names::pre(&plain);
        let statement = match goal {
            Conformance::Implements(claim) => {
                let related = self.conjunction(&facts::related(self.model, claim));
                let (relation, pairs) = (names::relation(name), format!("{{(s, t). {related}}}"));
                definitions.push(definition(&relation, "state rel", "", &pairs));
                let [left, right] =
                    [claim.left, claim.right].map(|at| self.applied_program(at, ""));
                let faults = faults(self.model.partial_tests);
                format!("implements {faults} code {pre} {relation} {left} {right}")
            }
            Conformance::Linearizable(goal) => {
                definitions.extend(self.specification(name, goal));
                let [note, spec] = ["note", "object"].map(|kind| names::suffixed(name, kind));
                format!(
                    "linearizable code {} {pre} {}\n      {} (\\<lambda>s. noted_event ({note} s)) {spec}",
                    names::rely(&plain),
                    self.applied_program(goal.program, ""),
                    self.field(goal.note.tick),
                )
            }
            Conformance::Temporal(formula) => {
                let constant = names::suffixed(name, "formula");
                definitions.push(definition(
                    &constant,
                    "state formula",
                    "",
                    &self.formula(formula),
                ));
                format!(
                    "temporal {} code {} {pre} {} {constant}",
                    fairness(property.fairness),
                    names::rely(&plain),
                    self.applied_program(property.program, ""),
                )
            }
        };
        let whole = format!("{}{AND}{}", names::claim(&plain), self.if_admitted(&statement));
        definitions.push(definition(&names::claim(name), "bool", "", &whole));
        definitions
    }

    fn formula(&self, formula: &Formula) -> String {
        match &formula.shape {
            Shape::Condition(it) => format!("Condition {}", self.states(&it.formula())),
            Shape::Applied(operator, operands) => {
                let space = if operands.len() > 1 { "\n      " } else { " " };
                let operand = |it| format!("{space}({})", self.formula(it));
                operator.name() + &String::from_iter(operands.iter().map(operand))
            }
            Shape::Quantified(operator, binder, body) => {
                let ends = self.ends(&binder.lo, &binder.hi);
                let (name, body) = self.under(binder, || self.formula(body));
                format!("{} (map (\\<lambda>{name}. {body}) [{ends}])", operator.name())
            }
        }
    }

    fn field(&self, id: VariableId) -> String {
        names::variable(&self.model.variable(id).name)
    }

    /// How an event is read from the state, the code for each request, and the sequential object.
    fn specification(&self, name: &str, goal: &Linearizable) -> [Value; 3] {
        let read = |id: &VariableId| format!("{} s", self.field(*id));
        let values = list(goal.note.values.iter().map(read));
        let note =
            format!("({}, {}, {values})", read(&goal.note.caller), read(&goal.note.operation));

        let mut requests = String::new();
        for (number, operation) in (1..).zip(&goal.operations) {
            let count = operation.arguments.scalars.len();
            let arguments: String = (0..count).map(|at| format!(" (snd c ! {at})")).collect();
            let proc = &self.proc_names[operation.specification.0];
            requests += &format!("if fst c = {number} then {proc}{arguments}\n    else ");
        }
        requests += "Skip";

        let choices = if self.model.chooses { ", choices := cs" } else { "" };
        let [note_name, requests_name, object] =
            ["note", "requests", "object"].map(|kind| names::suffixed(name, kind));
        let step = format!(
            "in_one_step code fault (\\<lambda>cs s. s\\<lparr>fault := False{choices}\\<rparr>)\n      \
             {requests_name} (\\<lambda>s. {values})"
        );
        [
            definition(
                &note_name,
                "state \\<Rightarrow> int \\<times> int \\<times> int list",
                " s",
                &note,
            ),
            definition(
                &requests_name,
                "int \\<times> int list \\<Rightarrow> state com",
                " c",
                &format!("({requests})"),
            ),
            definition(
                &object,
                "(state, int \\<times> int list, int list) sequential_spec",
                "",
                &step,
            ),
        ]
    }
}
