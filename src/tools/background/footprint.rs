//! The part of a text on which the report on one claim depends.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::language::syntax::tokens::{Token, tokens};
use crate::language::syntax::{Source, Span};
use crate::search::vacuity;
use crate::system::model::Model;
use crate::tools::symbols::{Kind, Symbols};
use crate::{ClaimReport, Verdict};

/// Some declarations, without their comments and empty lines.
#[derive(Clone, Default)]
struct Excerpt {
    text: String,
    /// Where each line of `text` stands in the source.
    lines: Vec<usize>,
}

#[derive(Clone)]
pub struct Footprint {
    /// The claim and all that it names, directly or not.
    code: Excerpt,
    /// All variables. A trace lists them, and `changes` speaks of those that it does not name.
    state: String,
}

/// Finds the footprints of the claims of one text.
pub struct Footprints<'a> {
    source: &'a Source,
    symbols: &'a Symbols,
    model: &'a Model,
    tokens: Vec<Token<'a>>,
}

impl<'a> Footprints<'a> {
    pub fn new(source: &'a Source, symbols: &'a Symbols, model: &'a Model) -> Footprints<'a> {
        Footprints { source, symbols, model, tokens: tokens(&source.text).unwrap_or_default() }
    }

    pub fn of(&self, claim: usize) -> Footprint {
        let warnings =
            vacuity::in_text(self.model, claim).into_iter().filter_map(|found| found.span);
        // Any declaration can refute a claim about all values of a parameter, if it makes no sense
        // for one of them.
        let is_general = !self.model.parameters.is_empty();
        let kinds = [Kind::Constant, Kind::Variable, Kind::Program, Kind::Label];
        let declared = self.symbols.all.iter().filter(|it| is_general && kinds.contains(&it.kind));
        let roots =
            warnings.chain(declared.map(|it| it.span)).chain([self.model.claims[claim].span]);
        let variables = self.symbols.all.iter().filter(|symbol| symbol.kind == Kind::Variable);
        let state = self.excerpt(variables.map(|symbol| symbol.span).collect()).text;
        Footprint { code: self.excerpt(roots.collect()), state }
    }

    /// The declarations that hold these places, and all that they name.
    fn excerpt(&self, mut places: Vec<Span>) -> Excerpt {
        let Symbols { all, mentions, declarations } = self.symbols;
        let mut reached = BTreeSet::new();
        while let Some(place) = places.pop() {
            let index = declarations.partition_point(|span| span.end <= place.start);
            if index < declarations.len() && reached.insert(index) {
                let named = within(mentions, declarations[index], |(span, _)| *span);
                places.extend(named.iter().map(|(_, id)| all[*id].span));
            }
        }
        let mut excerpt = Excerpt::default();
        for index in reached {
            for token in within(&self.tokens, declarations[index], |token| token.span) {
                let line = self.source.line(token.span);
                // Reports are not renumbered for an imported file, so there a move counts as an edit.
                if self.source.imported(token.span).is_some() {
                    excerpt.text += &self.source.locate(token.span);
                    excerpt.text.push(' ');
                } else if excerpt.lines.last() != Some(&line) {
                    excerpt.lines.push(line);
                    excerpt.text.push('\n');
                }
                excerpt.text.extend([token.text, " "]);
            }
        }
        excerpt
    }
}

/// The items that start inside `whole`. They are in the order of the text.
fn within<T>(items: &[T], whole: Span, span: impl Fn(&T) -> Span) -> &[T] {
    let before = |offset: usize| items.partition_point(|item| span(item).start < offset);
    &items[before(whole.start)..before(whole.end)]
}

impl Footprint {
    /// Whether a search would find the same for both, but for the numbers of the lines.
    pub fn is_like(&self, other: &Footprint) -> bool {
        self.code.text == other.code.text && self.state == other.state
    }

    /// The report that was found for `old`, with its lines as they are now, if it still holds.
    pub fn carry(&self, old: &Footprint, report: &ClaimReport) -> Option<ClaimReport> {
        let speaks_of_all = |word: &str| ["changes", "reachable"].contains(&word);
        let needs_state = report.verdict != Verdict::Proved
            || self.code.text.split_whitespace().any(speaks_of_all);
        if self.code.text != old.code.text || (needs_state && self.state != old.state) {
            return None;
        }
        let moved =
            |line| old.code.lines.binary_search(&line).map_or(line, |at| self.code.lines[at]);
        let mut fields = serde_json::to_value(report).ok()?;
        renumber(&mut fields, &moved);
        serde_json::from_value(fields).ok()
    }
}

/// Changes each field `line`, and each number that follows the word "line", in the main file.
fn renumber(value: &mut Value, moved: &impl Fn(usize) -> usize) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| renumber(item, moved)),
        Value::Object(fields) => {
            let is_imported = fields.contains_key("file");
            for (key, field) in fields {
                match field.as_u64() {
                    Some(line) if key == "line" && !is_imported => {
                        *field = moved(line as usize).into()
                    }
                    _ => renumber(field, moved),
                }
            }
        }
        Value::String(text) => {
            let part = |(index, part): (usize, &str)| {
                let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
                match part[..part.len() - rest.len()].parse() {
                    Ok(line) if index > 0 && !rest.starts_with(" of ") => {
                        format!("{}{rest}", moved(line))
                    }
                    _ => part.to_string(),
                }
            };
            *text = text.split("line ").enumerate().map(part).collect::<Vec<_>>().join("line ");
        }
        _ => {}
    }
}
