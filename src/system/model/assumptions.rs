//! What a claim assumes, for a reviewer to read. Formulas are quoted as the user wrote them.

use super::Model;
use crate::language::syntax::{Source, Span};
use crate::language::typed::conformance::Conformance;
use crate::language::typed::{ClaimKind, Fairness, MemoryModel, Property, Refinement};

/// What a claim without a `memory` clause assumes of the machine.
const EXECUTION: [&str; 2] = [
    "Memory has sequential consistency: threads interleave, and each sees every store at once.",
    "Statements are atomic: each assignment, test and `await` is one step, whatever it reads and \
     stores.",
];

fn execution(model: Option<MemoryModel>) -> [&'static str; 2] {
    let memory = match model {
        None => return EXECUTION,
        Some(MemoryModel::Sc) => {
            "The memory model is `sc`: threads interleave, and each sees every store at once."
        }
        Some(MemoryModel::Tso) => {
            "The memory model is `tso`: a thread's stores wait in a buffer with no bound, and reach \
             memory in order. Each buffer is emptied fairly."
        }
        Some(MemoryModel::Pso) => {
            "The memory model is `pso`: a thread's stores wait in a buffer with no bound, and those \
             to one cell reach memory in order. Each buffer is emptied fairly."
        }
    };
    let grain = "Each read and each write of a shared scalar is a step of its own, in the order of the \
                 source. Only `atomic`, `await`, queues and atomic operations do more in one step.";
    [memory, grain]
}

/// The formula of a clause on one line, without its comments and the clause's keyword.
fn written(source: &Source, span: Span, keyword: &str) -> String {
    let lines = source.text[span.start..span.end].lines();
    let code = lines.map(|line| line.split("//").next().unwrap_or_default());
    let text = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    text.strip_prefix(keyword).unwrap_or(&text).trim_start().into()
}

impl Model {
    /// One sentence for each assumption of the claim with this index.
    pub fn assumptions(&self, source: &Source, claim: usize) -> Vec<String> {
        let mut all = match &self.stated.claims[claim].kind {
            ClaimKind::Property(property) => self.property_assumptions(source, property),
            ClaimKind::Refinement(refinement) => refinement_assumptions(source, refinement),
        };
        all.extend(execution(self.stated.memory_of(claim).map(|it| it.model)).map(String::from));
        all
    }

    fn property_assumptions(&self, source: &Source, property: &Property) -> Vec<String> {
        // A prime starts what tells the copies of a program or a proc apart.
        let program = self.programs[property.program].name.split('\'').next().unwrap_or_default();
        let mut all = vec![format!(
            "`{program}` starts with each variable in its range, \
             and at its start value if it has one."
        )];
        all.extend(property.pre.iter().map(|clause| {
            format!("The start state satisfies `{}`.", written(source, clause.span, "pre"))
        }));
        all.extend(property.rely.iter().map(|clause| {
            let rely = written(source, clause.span, "rely");
            format!("Each change by the environment keeps the ranges and satisfies `{rely}`.")
        }));
        match &property.conformance {
            Some(Conformance::Implements(claim)) => {
                let second = &self.programs[claim.right].name;
                all.push(format!("`{second}` starts so too, and no local is compared."));
                all.extend(refinement_assumptions(source, claim));
            }
            Some(Conformance::Linearizable(_)) => all.push(
                "The procs after `as` take one step each, on a copy of the start state that nothing \
                 else changes."
                    .into(),
            ),
            Some(Conformance::Temporal(_)) | None => {}
        }
        if property.rely.is_empty() {
            all.push("The environment changes nothing.".into());
        }
        if property.has_liveness() {
            all.push(scheduling(property.fairness).into());
        }
        all
    }
}

fn scheduling(fairness: Fairness) -> &'static str {
    match fairness {
        Fairness::Strong => {
            "Scheduling is strongly fair: a step is taken at last if it is possible \
             again and again."
        }
        Fairness::Weak => {
            "Scheduling is weakly fair: a step is taken at last if it is possible for good."
        }
        Fairness::Minimal => {
            "Scheduling is minimally fair: some step is taken at last if one is possible for good."
        }
    }
}

fn refinement_assumptions(source: &Source, refinement: &Refinement) -> Vec<String> {
    let mut all = Vec::new();
    if let Some(names) = &refinement.hiding {
        let names: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
        all.push(format!("Related states are equal but for {}.", names.join(", ")));
    }
    if let Some(via) = &refinement.via {
        all.push(format!("Related states satisfy `{}`.", written(source, via.span, "")));
    }
    if all.is_empty() {
        all.push("Related states are equal.".into());
    }
    all
}
