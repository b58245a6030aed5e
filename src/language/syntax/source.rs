//! Source text: decoding, lines and columns.

use std::path::Path;

/// A range of bytes in the decoded source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn shifted(self, by: usize) -> Span {
        Span { start: self.start + by, end: self.end + by }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// One file of a model.
#[derive(Clone, Debug, Default)]
pub struct File {
    /// Each way in which it is imported, as a path from the folder of the main file.
    pub paths: Vec<String>,
    pub bytes: Vec<u8>,
    /// As it is written, with lines that end in `\n` alone.
    pub text: String,
    /// Where it starts in [`Source::text`].
    pub start: usize,
    /// The `import` of the main file that leads to it, counted from that file's start.
    pub import: Span,
}

impl File {
    /// Reads UTF-8, or UTF-16 after a byte-order mark. A stray byte becomes U+FFFD.
    pub(super) fn decode(bytes: &[u8]) -> File {
        File { bytes: bytes.into(), ..File::new(&encoding_rs::UTF_8.decode(bytes).0) }
    }

    fn new(text: &str) -> File {
        File {
            bytes: text.into(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            ..File::default()
        }
    }
}

/// A model's file, with those that it imports.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    /// All files, each after those that it imports. What is not part of the model is blank.
    pub text: String,
    pub imports: Vec<File>,
    pub main: File,
    line_starts: Vec<usize>,
}

impl Default for Source {
    fn default() -> Source {
        Source::new("", "")
    }
}

impl Source {
    pub fn decode(name: &str, bytes: &[u8]) -> Source {
        let main = File::decode(bytes);
        Source::assembled(name, main.text.clone(), Vec::new(), main)
    }

    /// A byte-order mark at the start of `text` stays, and counts as a character.
    pub fn new(name: &str, text: &str) -> Source {
        let main = File::new(text);
        Source::assembled(name, main.text.clone(), Vec::new(), main)
    }

    pub(super) fn assembled(name: &str, text: String, imports: Vec<File>, main: File) -> Source {
        let line_starts =
            std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Source { name: name.into(), text, imports, main, line_starts }
    }

    /// The file in which `span` starts, unless that is the main one.
    pub fn imported(&self, span: Span) -> Option<&File> {
        self.imports.iter().rfind(|file| file.start <= span.start && span.start < self.main.start)
    }

    /// The path of that file, from the folder of the main one.
    pub fn imported_name(&self, span: Span) -> Option<String> {
        self.imported(span).map(|file| printable(&file.paths[0]))
    }

    /// How many lines of all files end before this offset.
    fn lines_before(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset) - 1
    }

    /// The line of its file on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        let file = self.imported(span).unwrap_or(&self.main);
        self.lines_before(span.start) - self.lines_before(file.start) + 1
    }

    /// The column in which `span` starts, in characters and counted from 1.
    pub fn column(&self, span: Span) -> usize {
        self.text[self.line_around(span).start..span.start].chars().count() + 1
    }

    /// The line on which `span` starts, without its end.
    pub fn line_around(&self, span: Span) -> Span {
        self.line_at(self.lines_before(span.start))
    }

    /// The line of the file with this number from 1. Past the last line it is empty.
    pub fn line_span(&self, file: &File, line: usize) -> Span {
        self.line_at(self.lines_before(file.start) + line.saturating_sub(1))
    }

    fn line_at(&self, index: usize) -> Span {
        let end = self.line_starts.get(index + 1).map_or(self.text.len(), |next| next - 1);
        Span { start: self.line_starts.get(index).copied().unwrap_or(end), end }
    }

    /// `line 7`, or `line 7 of locks.rg` in an imported file.
    pub fn place(&self, span: Span) -> String {
        place(self.line(span), self.imported_name(span).as_deref())
    }

    /// The text of `span` on one line, without line comments.
    pub fn quote(&self, span: Span) -> String {
        let code = self.text[span.start..span.end]
            .lines()
            .map(|line| line.split("//").next().unwrap_or(line));
        printable(&code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" "))
    }

    /// `file:line:column`.
    pub fn locate(&self, span: Span) -> String {
        let name = match self.imported(span) {
            Some(file) => Path::new(&self.name).with_file_name(&file.paths[0]),
            None => self.name.clone().into(),
        };
        format!("{}:{}:{}", printable(&name.to_string_lossy()), self.line(span), self.column(span))
    }
}

pub fn place(line: usize, imported_file: Option<&str>) -> String {
    imported_file.map_or_else(|| format!("line {line}"), |file| format!("line {line} of {file}"))
}

/// The text without characters that a terminal would act on. It has as many characters as before.
pub fn printable(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let replace = |c: char| match c {
        '\t' => ' ',
        _ if c.is_control() || reorders(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}
