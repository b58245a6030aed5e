//! One open model, and what is known about its present text.

use std::path::Path;

use lsp_types::TextEdit;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::messages::Location;
use super::positions::{line_of, range};
use crate::input::follow_imports;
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
    has_imports: bool,
    /// The text has changed since it was analysed.
    is_stale: bool,
    /// The editor has not seen the present diagnostics.
    has_news: bool,
}

/// The file at an address. A text without one imports from the server's working folder.
fn path_of(uri: &str) -> String {
    uri.strip_prefix("file://")
        .map_or("model.rg".into(), |path| percent_decode_str(path).decode_utf8_lossy().into())
}

fn address_of(path: &Path) -> Option<String> {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
    Some(format!("file://{}", utf8_percent_encode(path.canonicalize().ok()?.to_str()?, ESCAPED)))
}

impl Document {
    pub fn new(uri: String, text: &str, version: i32, searches: Searches) -> Document {
        Document {
            source: Source::new(&path_of(&uri), text),
            has_returns: text.contains("\r\n"),
            has_imports: false,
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
        self.source = Source::new(&self.source.name, text);
        self.has_returns = text.contains("\r\n");
        self.version = version;
        self.is_stale = true;
    }

    /// Makes it read its imports again.
    pub fn outdate(&mut self) {
        self.is_stale |= self.has_imports;
    }

    /// Where a part of the model stands, which may be in an imported file.
    pub fn location(&self, span: Span) -> Location {
        let imported = self
            .source
            .imported(span)
            .map(|file| Path::new(&self.source.name).with_file_name(&file.paths[0]));
        let uri = imported.and_then(|path| address_of(&path));
        Location { uri: uri.unwrap_or_else(|| self.uri.clone()), range: range(&self.source, span) }
    }

    /// A line of the imported file with this name, or else of the document.
    pub fn line(&self, file: Option<&str>, line: usize) -> Span {
        let imported = self.source.imports.iter().find(|it| Some(&*it.paths[0]) == file);
        line_of(&self.source, imported.unwrap_or(&self.source.main), line)
    }

    /// Brings all that is known up to the text. It stops the searches that an edit has outdated.
    pub fn analyse(&mut self) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        self.has_news = true;
        let own = Source::new(&self.source.name, &self.source.main.text);
        let (source, imports) = follow_imports(own, &mut |_| self.has_imports = true);
        self.source = source;
        self.symbols = Symbols::of(&self.source.text);
        self.errors.clear();
        self.warnings.clear();
        match imports.and_then(|()| instance::load_source(&self.source, &[])) {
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
        let body = self.source.main.text.trim_start_matches('\u{FEFF}');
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
