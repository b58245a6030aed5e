//! Errors, warnings and verdicts, as an editor shows them.

use lsp_types::{DiagnosticSeverity as Severity, Range};

use super::document::Document;
use super::messages::{Diagnostic, Related};
use super::positions::range;
use crate::explain::story::show_bindings;
use crate::language::syntax::{self, Span};
use crate::tools::background::{Status, Tracked};
use crate::{ClaimReport, Story, Verdict};

/// An editor's list of a longer trace is of no use; its last steps are kept.
const MAX_STEPS: usize = 200;

pub fn all(document: &Document) -> Vec<Diagnostic> {
    let errors = document.errors.iter().map(|error| located(document, error, Severity::ERROR));
    let warnings = document.warnings.iter().map(|it| located(document, it, Severity::WARNING));
    let mut all: Vec<Diagnostic> = errors.chain(warnings).collect();
    for claim in document.searches.claims() {
        all.extend(progress(document, claim));
        let Status::Found(report) = &claim.status else { continue };
        for warning in report.warnings.iter().map(|text| found_warning(document, report, text)) {
            let is_shown = |known: &Diagnostic| {
                known.range.start.line == warning.range.start.line
                    && known.message.starts_with(&warning.message)
            };
            if !all.iter().any(is_shown) {
                all.push(warning);
            }
        }
    }
    all
}

fn diagnostic(range: Range, severity: Severity, message: String) -> Diagnostic {
    Diagnostic { range, severity, source: "rgcert", message, related_information: None }
}

/// What is about an imported file is shown at its `import`, and links to the place.
fn about(document: &Document, span: Span, severity: Severity, message: String) -> Diagnostic {
    let source = &document.source;
    let Some(file) = source.imported(span) else {
        return diagnostic(range(source, span), severity, message);
    };
    let import = range(source, file.import.shifted(source.main.start));
    let whole = format!("{}: {message}", source.place(span));
    let related = Related { location: document.location(span), message };
    Diagnostic { related_information: Some(vec![related]), ..diagnostic(import, severity, whole) }
}

fn located(document: &Document, found: &syntax::Diagnostic, severity: Severity) -> Diagnostic {
    let hint = found.hint.as_ref().map_or(String::new(), |hint| format!("\nhint: {hint}"));
    let span = found.span.unwrap_or(Span::default().shifted(document.source.main.start));
    about(document, span, severity, format!("{}{hint}", found.message))
}

/// A warning of the search, which starts with its line.
fn found_warning(document: &Document, report: &ClaimReport, text: &str) -> Diagnostic {
    let parts = text.strip_prefix("line ").and_then(|rest| rest.split_once(": "));
    let parts = parts.and_then(|(place, message)| {
        let (line, file) =
            place.split_once(" of ").map_or((place, None), |(line, file)| (line, Some(file)));
        Some((document.line(file, line.parse().ok()?), message))
    });
    let (line, message) = parts.unwrap_or((document.line(None, report.line), text));
    about(document, line, Severity::WARNING, message.into())
}

fn progress(document: &Document, claim: &Tracked) -> Option<Diagnostic> {
    let range = range(&document.source, document.line(None, document.source.line(claim.span)));
    Some(match &claim.status {
        Status::Open => return None,
        Status::Waiting | Status::Running => diagnostic(range, Severity::HINT, "searching".into()),
        Status::Failed(reason) => diagnostic(range, Severity::WARNING, reason.clone()),
        Status::Found(report) => {
            let stories = report.counterexample.iter().chain(&report.witnesses);
            let told = stories.flat_map(|story| steps(document, report, story));
            let steps = told.chain(breaking_step(document, report)).collect();
            let (severity, message) = verdict(report);
            Diagnostic { related_information: Some(steps), ..diagnostic(range, severity, message) }
        }
    })
}

fn verdict(report: &ClaimReport) -> (Severity, String) {
    let failure = report.counterexample.as_ref().map(|story| &story.failure);
    let reason = failure.or(report.reason.as_ref()).map_or("", String::as_str);
    match report.verdict {
        Verdict::Proved => {
            (Severity::INFORMATION, "proved, and not yet checked by Isabelle".into())
        }
        Verdict::Refuted | Verdict::Vacuous => {
            (Severity::ERROR, format!("{}: {reason}", report.verdict))
        }
        Verdict::Unknown | Verdict::Skipped => {
            let impasse = report.impasse.as_ref().map_or(String::new(), |it| format!("\n{it:#}"));
            (Severity::WARNING, format!("{}: {reason}{}", report.verdict, impasse.trim_end()))
        }
    }
}

/// The step that is in the way of a proof, at its line.
fn breaking_step(document: &Document, report: &ClaimReport) -> Option<Related> {
    let step = report.impasse.as_ref()?.step.as_ref()?;
    let line = document.line(step.file.as_deref(), step.line.unwrap_or(report.line));
    let message = format!("this step of {} breaks {}", step.thread, step.clause);
    Some(Related { location: document.location(line), message })
}

/// The start state, each step at its line, and the notes.
fn steps(document: &Document, report: &ClaimReport, story: &Story) -> Vec<Related> {
    let mut rows =
        vec![(document.line(None, report.line), format!("start: {}", show_bindings(&story.start)))];
    for (index, step) in story.steps.iter().enumerate() {
        if index + MAX_STEPS < story.steps.len() {
            continue;
        }
        let is_repeated = story.cycle_start.is_some_and(|start| start <= index);
        let repeats = if is_repeated { " (for ever)" } else { "" };
        let changes = show_bindings(&step.changes);
        let text = format!(
            "{}{repeats}  {}: {}{}  {changes}",
            index + 1,
            step.thread,
            step.statement,
            step.context()
        );
        rows.push((
            document.line(step.file.as_deref(), step.line.unwrap_or(report.line)),
            text.trim_end().into(),
        ));
    }
    rows.extend(
        story
            .notes
            .iter()
            .map(|note| (document.line(story.file.as_deref(), story.line), note.clone())),
    );
    let related = |(line, message)| Related { location: document.location(line), message };
    rows.into_iter().map(related).collect()
}
