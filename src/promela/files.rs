//! The files of a Promela model. A span counts bytes across all of them.

use crate::language::syntax::{Diagnostic, Source, Span};

#[derive(Default)]
pub struct Files {
    /// Each with the offset of its first byte, in ascending order. The first is the main file.
    files: Vec<(usize, Source)>,
    /// For each file, the `#include` that asked for it.
    includes: Vec<Option<Span>>,
}

impl Files {
    /// Returns the offset of the text.
    pub fn add(&mut self, name: &str, text: &str, include: Option<Span>) -> usize {
        let start = self.files.last().map_or(0, |(start, last)| start + last.text.len() + 1);
        self.includes.push(include);
        self.files.push((start, Source::new(name, text)));
        start
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Source)> {
        self.files.iter().map(|(start, source)| (*start, source))
    }

    fn number(&self, span: Span) -> usize {
        self.files.partition_point(|(start, _)| *start <= span.start).saturating_sub(1)
    }

    /// The file in which the span starts, and the span within that file.
    pub fn find(&self, span: Span) -> (&Source, Span) {
        let (offset, source) = &self.files[self.number(span)];
        let within = |at: usize| {
            let mut boundaries = (0..=at.saturating_sub(*offset).min(source.text.len())).rev();
            boundaries.find(|at| source.text.is_char_boundary(*at)).unwrap_or(0)
        };
        (source, Span { start: within(span.start), end: within(span.end.max(span.start)) })
    }

    pub fn is_in_main_file(&self, span: Span) -> bool {
        self.number(span) == 0
    }

    pub fn line(&self, span: Span) -> usize {
        let (source, span) = self.find(span);
        source.line(span)
    }

    /// The line of the main file that has the span, or includes it.
    pub fn main_line(&self, span: Span) -> usize {
        let includes = std::iter::successors(Some(span), |span| self.includes[self.number(*span)]);
        self.line(includes.last().unwrap_or(span))
    }

    /// `line 7`, or `line 7 of defs.h`.
    pub fn place(&self, span: Span) -> String {
        match self.is_in_main_file(span) {
            true => format!("line {}", self.line(span)),
            false => format!("line {} of {}", self.line(span), self.find(span).0.name),
        }
    }

    /// The text on one line, cut off after `longest` characters.
    pub fn quote(&self, span: Span, longest: usize) -> String {
        let (source, span) = self.find(span);
        let text = source.quote(span);
        if text.chars().count() <= longest { text } else { format!("{text:.longest$}...") }
    }

    pub fn render(&self, error: &Diagnostic, severity: &str) -> String {
        let (source, span) = self.find(error.span.unwrap_or_default());
        Diagnostic { span: error.span.map(|_| span), ..error.clone() }.render(source, severity)
    }
}
