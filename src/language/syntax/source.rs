//! Source text: decoding, lines and columns.

/// A range of bytes in the decoded source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A decoded file. Its lines end in `\n` alone.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Reads UTF-8, or UTF-16 after a byte-order mark. A stray byte becomes U+FFFD.
    pub fn decode(name: &str, bytes: &[u8]) -> Source {
        Source::new(name, &encoding_rs::UTF_8.decode(bytes).0)
    }

    /// A byte-order mark at the start of `text` stays, and counts as a character.
    pub fn new(name: &str, text: &str) -> Source {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let line_starts =
            std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Source { name: name.into(), text, line_starts }
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|start| *start <= span.start)
    }

    /// The column in which `span` starts, in characters and counted from 1.
    pub fn column(&self, span: Span) -> usize {
        self.text[self.line_starts[self.line(span) - 1]..span.start].chars().count() + 1
    }

    /// The line with this number from 1, without its end. Past the last line it is empty.
    pub fn line_span(&self, line: usize) -> Span {
        let start = self.line_starts.get(line.saturating_sub(1)).copied();
        let end = self.line_starts.get(line.max(1)).map_or(self.text.len(), |next| next - 1);
        Span { start: start.unwrap_or(end), end }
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
        format!("{}:{}:{}", printable(&self.name), self.line(span), self.column(span))
    }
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
