//! A counterexample as it is kept and printed.

use serde::{Deserialize, Serialize};

use crate::language::syntax::{Source, Span};

/// A counterexample. Outside a cycle, a step is left out if it changes nothing, and touches nothing
/// that another thread writes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Story {
    /// What goes wrong, or what a witness reaches, in one sentence.
    pub failure: String,
    /// The line of the clause that fails, or of the statement that faults.
    pub line: usize,
    /// The file of that line, if it is an imported one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Whether no counterexample is shorter.
    pub shortest: bool,
    /// The start state.
    pub start: Vec<Binding>,
    /// The steps, in order.
    pub steps: Vec<Step>,
    /// For an infinite computation: the steps from this index on repeat for ever.
    pub cycle_start: Option<usize>,
    /// For `linearizable`: the calls of the operations, in the order of their starts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub history: Vec<Bar>,
    /// Who is blocked, who moves, and why that is fair.
    pub notes: Vec<String>,
    /// For a claim about two programs: where the match fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) mismatch: Option<Unmatched>,
}

/// The value of a variable or an array cell, in `.rg` syntax.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    /// Such as `turn` or `flag[1]`.
    pub variable: String,
    /// Such as `true` or `{0, 1}`.
    pub value: String,
}

/// One step of a counterexample.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// The thread's name, `main`, or `environment`.
    pub thread: String,
    /// The statement's source line; none for the environment.
    pub line: Option<usize>,
    /// The file of that line, if it is an imported one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The statement as it is written, and for a test its outcome.
    pub statement: String,
    /// The constant parameters and loop variables that it names, and what a test that fails reads.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Binding>,
    /// The innermost call that it is in, as that is written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub call: Option<String>,
    /// The new values.
    pub changes: Vec<Binding>,
}

/// One call in a history. The calls and returns are numbered from 0, in the order of time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bar {
    /// The name of the calling thread.
    pub thread: String,
    /// With the values of its arguments, such as `push(1)`.
    pub call: String,
    /// None if it has not returned, or its proc has no result.
    pub result: Option<String>,
    /// The number of the call.
    pub start: usize,
    /// The number of the return, if there is one.
    pub end: Option<usize>,
}

/// The part of a story that a program reads from the JSON report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Unmatched {
    /// The program whose step is not matched.
    pub program: String,
    /// The two states at which the match fails; `left` is that of the claim's left program.
    pub left: Vec<Binding>,
    pub right: Vec<Binding>,
    /// The smallest `hiding` set that makes the claim true, if one was found.
    pub hiding: Option<Vec<String>>,
}

pub fn show_bindings(bindings: &[Binding]) -> String {
    bindings
        .iter()
        .map(|binding| format!("{} = {}", binding.variable, binding.value))
        .collect::<Vec<_>>()
        .join(", ")
}

impl Story {
    /// Makes this the place of the failure.
    pub(crate) fn point_at(&mut self, source: &Source, span: Span) {
        (self.line, self.file) = (source.line(span), source.imported_name(span));
    }
}
