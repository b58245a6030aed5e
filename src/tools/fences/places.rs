//! Where a fence can go: after a statement of the main file that stores, or calls code that does.

use std::collections::BTreeMap;

use crate::language::syntax::{Source, Span};
use crate::language::typed::{self, Machine, StmtKind};
use crate::system::model::{Frame, Stmt};

const INLINE: &str = " fence;";

pub struct Places<'a> {
    source: &'a Source,
    /// The statements, in the order of the text.
    statements: Vec<Span>,
}

/// Whether the store is the statement that ends at this offset, or is in code that it calls.
pub fn is_within(store: &Stmt, end: usize) -> bool {
    let is_call = |frame: &Frame| matches!(frame, Frame::Call(span) if span.end == end);
    store.span.end == end || store.within.frames().any(is_call)
}

impl<'a> Places<'a> {
    pub fn new(source: &'a Source, machine: Option<&Machine>, model: &typed::Model) -> Places<'a> {
        // No code runs after a `return`, and a call inside an expression is no statement.
        let is_statement = |span: &Span| {
            let text = &source.text[span.start..span.end];
            let first = text.split(|c: char| !c.is_alphanumeric() && c != '_').next();
            let returns = first == Some("return") && !text.contains(":=");
            source.imported(*span).is_none() && text.ends_with(';') && !returns
        };
        let mut found = BTreeMap::new();
        let mut pending = Vec::from_iter(machine.map(|it| (&it.code, None)));
        while let Some((code, around)) = pending.pop() {
            let innermost = code.calls.iter().copied().rfind(is_statement).or(around);
            if let StmtKind::Assign(assign) = &*code.kind
                && assign.stores.iter().any(|store| model.is_buffered(store))
            {
                found.extend(
                    Some(code.span).filter(is_statement).or(innermost).map(|it| (it.end, it)),
                );
            }
            pending.extend(code.parts().into_iter().map(|part| (part, innermost)));
        }
        Places { source, statements: found.into_values().collect() }
    }

    pub fn count(&self) -> usize {
        self.statements.len()
    }

    /// The line on which the statement ends, and its text.
    pub fn describe(&self, place: usize) -> (usize, String) {
        let span = self.statements[place];
        (self.source.line(Span { start: span.end - 1, ..span }), self.source.quote(span))
    }

    /// In the main file.
    fn end(&self, place: usize) -> usize {
        self.statements[place].end - self.source.main.start
    }

    /// The main file with fences at these places, and with its lines as they are.
    pub fn inline(&self, fenced: &[usize]) -> String {
        let mut text = self.source.main.text.clone();
        fenced.iter().rev().for_each(|place| text.insert_str(self.end(*place), INLINE));
        text
    }

    /// Where the statement ends in that text.
    pub fn end_among(&self, place: usize, fenced: &[usize]) -> usize {
        self.end(place) + INLINE.len() * fenced.partition_point(|other| *other < place)
    }

    /// As [`Places::inline`], but after a statement that has its lines to itself, so has the fence.
    pub fn laid_out(&self, fenced: &[usize]) -> String {
        let main = &self.source.main;
        let mut text = main.text.clone();
        for place in fenced.iter().rev() {
            let (start, end) = (self.statements[*place].start - main.start, self.end(*place));
            let margin = main.text[..start].rsplit('\n').next().unwrap_or_default();
            let rest = main.text[end..].split('\n').next().unwrap_or_default();
            let is_last = rest.trim().is_empty() || rest.trim_start().starts_with("//");
            match margin.trim().is_empty() && is_last {
                true => text.insert_str(end + rest.len(), &format!("\n{margin}fence;")),
                false => text.insert_str(end, INLINE),
            }
        }
        let has_returns = main.bytes.windows(2).any(|pair| pair == b"\r\n");
        if has_returns { text.replace('\n', "\r\n") } else { text }
    }
}
