//! Says what was found about the `.rg` model in the lines and words of the Promela source.

use super::{ClaimReport, Verdict};
use crate::explain::story::{Binding, Step, Story};
use crate::language::syntax::Span;
use crate::promela::{Doubt, Import, Reading};

/// A statement is cut off after this many characters.
const LONGEST_STATEMENT: usize = 72;

/// Replaces each number that follows `prefix`, together with the prefix.
fn renumber(text: &str, prefix: &str, replacement: impl Fn(usize) -> Option<String>) -> String {
    let mut pieces = text.split(prefix);
    let mut result = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        match piece[..piece.len() - rest.len()].parse().ok().and_then(&replacement) {
            Some(new) => result.extend([&*new, rest]),
            None => result.extend([prefix, piece]),
        }
    }
    result
}

impl Import {
    /// The reports on the model's claims, and then one for each formula that it leaves out.
    pub fn retell(
        &self,
        claims: &[ClaimReport],
        is_wanted: impl Fn(&str) -> bool,
    ) -> Vec<ClaimReport> {
        let retold = claims.iter().map(|claim| self.report(claim));
        let refused = self.written.refusals.iter().map(|refusal| {
            let place = self.files.place(refusal.error.span.unwrap_or(refusal.span));
            let (verdict, reason) = match is_wanted(&refusal.name) {
                true => (Verdict::Unknown, format!("{place}: {}", refusal.error)),
                false => (Verdict::Skipped, "left out by --claim".into()),
            };
            ClaimReport::without_result(
                &refusal.name,
                self.files.main_line(refusal.span),
                verdict,
                reason,
            )
        });
        retold.chain(refused).collect()
    }

    /// Why the counterexample to this claim of the `.rg` model, if any, says nothing about the
    /// Promela model, and the place that this is about.
    pub fn doubt(&self, claim: &ClaimReport) -> Option<(Doubt, Span)> {
        let line = claim.counterexample.as_ref()?.line;
        let Reading::Open(doubt) = self.reading(line)? else { return None };
        Some((doubt, self.origin(line)?))
    }

    fn report(&self, claim: &ClaimReport) -> ClaimReport {
        let line = self.origin(claim.line).map_or(1, |span| self.files.main_line(span));
        if let Some((doubt, span)) = self.doubt(claim) {
            let reason = format!("{}: {doubt}", self.files.place(span));
            return ClaimReport::without_result(&claim.name, line, Verdict::Unknown, reason);
        }
        ClaimReport {
            line,
            warnings: claim.warnings.iter().map(|warning| self.relocated(warning)).collect(),
            counterexample: claim.counterexample.as_ref().map(|story| self.story(story)),
            // It speaks of the imported model, and Promela has no hints.
            impasse: None,
            ..claim.clone()
        }
    }

    fn relocated(&self, text: &str) -> String {
        renumber(text, "line ", |line| {
            Some(
                self.origin(line)
                    .map_or(format!("line {line} of model.rg"), |span| self.files.place(span)),
            )
        })
    }

    /// The text of a statement, and where it stands if that is an included file.
    fn statement(&self, span: Span) -> String {
        let text = self.files.quote(span, LONGEST_STATEMENT);
        if self.files.is_in_main_file(span) {
            text
        } else {
            format!("{text} ({})", self.files.place(span))
        }
    }

    fn is_bookkeeping(&self, text: &str) -> bool {
        let name = text.split(['[', '.', ' ']).next().unwrap_or(text);
        self.written.bookkeeping.contains(name)
    }

    fn visible(&self, bindings: &[Binding]) -> Vec<Binding> {
        bindings.iter().filter(|binding| !self.is_bookkeeping(&binding.variable)).cloned().collect()
    }

    /// None for a step that the importer has added.
    fn step(&self, step: &Step) -> Option<Step> {
        let span = self.origin(step.line?)?;
        Some(Step {
            thread: step.thread.clone(),
            line: Some(self.files.main_line(span)),
            statement: self.statement(span),
            changes: self.visible(&step.changes),
            ..Step::default()
        })
    }

    fn story(&self, story: &Story) -> Story {
        let steps: Vec<Option<Step>> = story.steps.iter().map(|step| self.step(step)).collect();
        let kept_of = |first: usize| steps.iter().take(first).flatten().count();
        let notes = story.notes.iter().filter(|note| !self.is_bookkeeping(note));
        let note = |note: &String| {
            renumber(&self.note(note), "after step ", |at| {
                Some(format!("after step {}", kept_of(at)))
            })
        };
        let waits_at =
            story.notes.iter().find_map(|note| self.waiting(note)).map(|(_, span, _)| span);
        let failure = match self.reading(story.line) {
            Some(Reading::Failure(failure)) => failure,
            _ => &story.failure,
        };
        let (span, failure) =
            match (self.origin(story.line), story.failure.starts_with("`deadlock_free`")) {
                (_, true) => {
                    (waits_at, "invalid end state: no process can move after the last step".into())
                }
                (Some(span), _) if !self.files.is_in_main_file(span) => {
                    (Some(span), format!("{failure} ({})", self.files.place(span)))
                }
                (span, _) => (span, failure.into()),
            };
        let mut retold = story.clone();
        retold.line = span.map_or(1, |span| self.files.main_line(span));
        retold.failure = failure;
        retold.start = self.visible(&story.start);
        retold.cycle_start = story.cycle_start.map(kept_of);
        retold.notes = notes.map(note).collect();
        retold.steps = steps.into_iter().flatten().collect();
        retold
    }

    /// Takes apart "T waits at line N for `condition`...", and drops the values that it ends with.
    fn waiting<'a>(&self, note: &'a str) -> Option<(&'a str, Span, &'a str)> {
        let (thread, rest) = note.split_once(" waits at line ")?;
        let (line, rest) = rest.split_once(" for `")?;
        Some((
            thread,
            self.origin(line.parse().ok()?)?,
            rest.split_once('`')?.1.split(", with ").next()?,
        ))
    }

    fn note(&self, note: &str) -> String {
        match self.waiting(note) {
            Some((thread, span, rest)) => {
                let statement = self.files.quote(span, LONGEST_STATEMENT);
                format!("{thread} waits at {} for `{statement}`{rest}", self.files.place(span))
            }
            None => self.relocated(note),
        }
    }
}
