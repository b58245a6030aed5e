//! A counterexample as it is kept and printed.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A counterexample. Outside a cycle, a step is left out if it changes nothing, and touches nothing
/// that another thread writes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Story {
    /// What goes wrong, or what a witness reaches, in one sentence.
    pub failure: String,
    /// The line of the clause that fails, or of the statement that faults.
    pub line: usize,
    /// Whether no counterexample is shorter.
    pub shortest: bool,
    /// The start state.
    pub start: Vec<Binding>,
    /// The steps, in order.
    pub steps: Vec<Step>,
    /// For an infinite computation: the steps from this index on repeat for ever.
    pub cycle_start: Option<usize>,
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// The thread's name, `main`, or `environment`.
    pub thread: String,
    /// The statement's source line; none for the environment.
    pub line: Option<usize>,
    /// The statement, with constants and parameters filled in.
    pub statement: String,
    /// The new values.
    pub changes: Vec<Binding>,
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

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "line {}: {}", self.line, self.failure)?;
        if !self.start.is_empty() {
            writeln!(f, "start: {}", show_bindings(&self.start))?;
        }
        let place = |step: &Step| step.line.map_or(String::new(), |line| format!("line {line}"));
        let width = |cell: &dyn Fn(&Step) -> usize| self.steps.iter().map(cell).max().unwrap_or(0);
        let (threads, places) =
            (width(&|step| step.thread.len()), width(&|step| place(step).len()));
        let statements = width(&|step| step.statement.len());
        for (index, step) in self.steps.iter().enumerate() {
            if self.cycle_start == Some(index) {
                writeln!(f, "then, for ever:")?;
            }
            let (number, changes) = (index + 1, show_bindings(&step.changes));
            let row = format!(
                "{number:>4}  {:threads$}  {:places$}  {:statements$}  {changes}",
                step.thread,
                place(step),
                step.statement
            );
            writeln!(f, "{}", row.trim_end())?;
        }
        if self.cycle_start == Some(self.steps.len()) {
            writeln!(f, "then nothing changes, for ever")?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}
