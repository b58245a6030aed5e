//! One open model, and what is known about its present text.

use lsp_types::TextEdit;

use super::positions::range;
use crate::language::syntax::{Diagnostic, Source, Span};
use crate::search::vacuity;
use crate::system::instance;
use crate::tools::background::Searches;
use crate::tools::format::format;
use crate::tools::symbols::Symbols;

pub struct Document {
    pub uri: String,
    pub version: i32,
    pub source: Source,
    pub symbols: Symbols,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub searches: Searches,
    /// The editor's lines end in `\r\n`, though those of `source` do not.
    has_returns: bool,
    /// The text has changed since it was analysed.
    is_stale: bool,
    /// The editor has not seen the present diagnostics.
    has_news: bool,
}

impl Document {
    pub fn new(uri: String, text: &str, version: i32, searches: Searches) -> Document {
        Document {
            source: Source::new("", text),
            has_returns: text.contains("\r\n"),
            uri,
            version,
            symbols: Symbols::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
            searches,
            is_stale: true,
            has_news: false,
        }
    }

    pub fn replace(&mut self, text: &str, version: i32) {
        self.source = Source::new("", text);
        self.has_returns = text.contains("\r\n");
        self.version = version;
        self.is_stale = true;
    }

    /// Brings all that is known up to the text. It stops the searches that an edit has outdated.
    pub fn analyse(&mut self) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        self.has_news = true;
        self.symbols = Symbols::of(&self.source.text);
        self.errors.clear();
        self.warnings.clear();
        match instance::load(&self.source.text, &[]) {
            Ok(model) => {
                self.warnings = vacuity::in_whole_text(&model);
                self.searches.update(&self.source, &self.symbols, &model);
            }
            Err(errors) => {
                self.errors = errors.all().to_vec();
                self.searches.cancel();
            }
        }
    }

    /// Starts a search for each claim that has no verdict.
    pub fn search(&mut self) {
        self.analyse();
        self.searches.start();
        self.has_news = true;
    }

    /// Moves the searches on, and says whether there is anything new to show.
    pub fn advance(&mut self) -> bool {
        self.analyse();
        let settled = self.searches.advance();
        std::mem::take(&mut self.has_news) || !settled.is_empty()
    }

    /// None if the text has a syntax error, which the editor shows already.
    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        let body = self.source.text.trim_start_matches('\u{FEFF}');
        let text = format(body).ok()?;
        if text == body {
            return Some(Vec::new());
        }
        let text = if self.has_returns { text.replace('\n', "\r\n") } else { text };
        let end = self.source.text.len();
        let whole = Span { start: end - body.len(), end };
        Some(vec![TextEdit::new(range(&self.source, whole), text)])
    }
}
