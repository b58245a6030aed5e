//! How far a search has come that gives up, in the source's words.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::language::syntax::place;

/// What is proved of an `unknown` claim, and what is missing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Impasse {
    /// Formulas that are inductive together, and that a `hint` of the claim can say.
    pub hints: Vec<String>,
    /// Those of them that name something which a claim cannot, such as a hidden local.
    pub other_clauses: Vec<String>,
    /// A step that the proved clauses do not rule out.
    pub step: Option<BreakingStep>,
}

/// A step from a state with the claim and the proved clauses, to one without a part of the claim.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BreakingStep {
    /// What fails after it.
    pub clause: String,
    /// The thread that moves, or `environment`.
    pub thread: String,
    /// The text of its statement. It is empty for the environment.
    pub statement: String,
    /// The line of the statement.
    pub line: Option<usize>,
    /// Its file, if that is imported.
    pub file: Option<String>,
    /// The values and the places, which may be unreachable.
    pub before: Vec<String>,
    /// The same after the step.
    pub after: Vec<String>,
}

/// So many clauses are shown, unless all are asked for.
const SHOWN: usize = 12;

impl BreakingStep {
    /// The thread, and its statement with its place.
    pub fn action(&self) -> String {
        match self.line {
            Some(line) => {
                let place = place(line, self.file.as_deref());
                format!("{}, {place}: {}", self.thread, self.statement)
            }
            None => self.thread.clone(),
        }
    }
}

/// The alternate form has all the clauses.
impl fmt::Display for Impasse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hints = self.hints.iter().map(|hint| format!("hint {hint};"));
        let others = self.other_clauses.iter().map(|clause| format!("// {clause}"));
        let lines = Vec::from_iter(hints.chain(others));
        let shown = if f.alternate() { lines.len() } else { SHOWN.min(lines.len()) };
        if shown > 0 {
            writeln!(f, "Proved so far:")?;
            lines[..shown].iter().try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        if shown < lines.len() {
            writeln!(f, "  // and {} more, which --outline shows", lines.len() - shown)?;
        }
        let Some(step) = &self.step else { return Ok(()) };
        writeln!(f, "This step breaks {}:", step.clause)?;
        writeln!(f, "  before  {}", step.before.join(", "))?;
        writeln!(f, "  step    {}", step.action())?;
        writeln!(f, "  after   {}", step.after.join(", "))?;
        writeln!(f, "The state before it may be unreachable. If so, add a `hint` that excludes it.")
    }
}
