//! Errors that point into the source.

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use super::{Source, Span, printable};

/// One run reports no more errors than this.
pub const MAX_ERRORS: usize = 20;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub message: String,
    /// `None` for an error in a `-D` value.
    pub span: Option<Span>,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), span: Some(span), hint: None }
    }

    pub fn unlocated(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), span: None, hint: None }
    }

    pub fn hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: Some(hint.into()), ..self }
    }

    /// Hints at the candidate that is closest to the misspelt `name`, if any is close.
    pub fn suggest<'a>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        let (name, allowed) = (name.to_lowercase(), name.len().div_ceil(3).min(4));
        let similar =
            candidates.into_iter().filter(|other| other.len().abs_diff(name.len()) <= allowed);
        match similar.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other)).min()
        {
            Some((distance, best)) if distance <= allowed => {
                self.hint(format!("did you mean `{best}`?"))
            }
            _ => self,
        }
    }

    /// The place, the message, the source line and the hint. `severity` is `error` or `warning`.
    pub fn render(&self, source: &Source, severity: &str) -> String {
        let place = self.span.map_or_else(|| printable(&source.name), |span| source.locate(span));
        // With the place in front, editors and build servers find the error.
        let level = Level::ERROR.with_name(format!("{place}: {severity}"));
        let snippet = self.span.map(|span| excerpt(source, span));
        let hint =
            self.hint.as_ref().map(|it| Level::HELP.with_name("hint").message(printable(it)));
        let group = level.primary_title(printable(&self.message)).elements(snippet).elements(hint);
        Renderer::plain().render(&[group])
    }
}

/// The line on which `span` starts, with a mark under it.
fn excerpt(source: &Source, span: Span) -> Snippet<'static, Annotation<'static>> {
    let line = source.line_around(span);
    let shown = |end: usize| printable(&source.text[line.start..end.min(line.end)]);
    let mark = AnnotationKind::Primary.span(shown(span.start).len()..shown(span.end).len());
    Snippet::source(shown(line.end)).line_start(source.line(span)).annotation(mark)
}

/// The errors of one run: at least one, in the order of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// Code that is checked once for each call reports the same error each time; one is kept.
    pub fn new(mut errors: Vec<Diagnostic>) -> Diagnostics {
        errors.sort_by_key(|error| error.span.map(|span| span.start));
        errors.dedup_by_key(|error| error.span);
        errors.truncate(MAX_ERRORS);
        Diagnostics(errors)
    }

    pub fn all(&self) -> &[Diagnostic] {
        &self.0
    }

    pub fn render(&self, source: &Source, severity: &str) -> String {
        let each: Vec<_> = self.0.iter().map(|error| error.render(source, severity)).collect();
        each.join("\n")
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(error: Diagnostic) -> Diagnostics {
        Diagnostics(vec![error])
    }
}
