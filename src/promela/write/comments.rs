//! Carries the comments of the source over, each to the code that it stands with.

use std::collections::{BTreeMap, BTreeSet};

use super::text::Line;
use crate::language::syntax::printable;
use crate::promela::files::Files;

/// Offsets count across all files, as in a span.
struct Comment {
    start: usize,
    end: usize,
    /// Where its line starts, if code comes before it there.
    after_code: Option<usize>,
    text: Vec<String>,
}

/// The comments of a file, and the offsets of its preprocessor lines.
fn scan(text: &str, offset: usize) -> (Vec<Comment>, BTreeSet<usize>) {
    let (mut comments, mut directives) = (Vec::new(), BTreeSet::new());
    let (mut at, mut line_start, mut has_code) = (0, 0, false);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let line = rest.find('\n').unwrap_or(rest.len());
        let mut length = first.len_utf8();
        if rest.starts_with("/*") || rest.starts_with("//") {
            length = if rest.starts_with("//") {
                line
            } else {
                rest[2..].find("*/").map_or(rest.len(), |end| end + 4)
            };
            let (start, after_code) = (offset + at, has_code.then_some(offset + line_start));
            comments.push(Comment {
                start,
                end: start + length,
                after_code,
                text: cleaned(&rest[..length]),
            });
        } else if first == '\n' {
            (line_start, has_code) = (at + 1, false);
        } else if !first.is_whitespace() {
            if first == '#' && !has_code {
                directives.insert(offset + at);
            } else if first == '"' {
                length = rest[1..line].find('"').map_or(1, |end| end + 2);
            }
            has_code = true;
        }
        at += length;
    }
    (comments, directives)
}

/// The lines of a comment without its frame.
fn cleaned(comment: &str) -> Vec<String> {
    let line = |line: &str| {
        printable(line.trim_matches(|c: char| c.is_whitespace() || c == '*' || c == '/'))
    };
    let mut lines: Vec<String> = comment.lines().map(line).skip_while(String::is_empty).collect();
    while lines.pop_if(|last| last.is_empty()).is_some() {}
    lines
}

/// `live` has the offsets of the tokens that the preprocessor kept.
pub fn keep_comments(lines: Vec<Line>, files: &Files, live: &BTreeSet<usize>) -> Vec<Line> {
    let mut first_lines: BTreeMap<usize, usize> = BTreeMap::new();
    for (number, origin) in
        lines.iter().enumerate().filter_map(|(number, line)| Some((number, line.origin?)))
    {
        first_lines.entry(origin.start).or_insert(number);
    }
    let mut before: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    let mut seen = BTreeSet::new();
    for (offset, source) in files.iter() {
        let (comments, directives) = scan(&source.text, offset);
        let file_end = offset + source.text.len();
        for comment in comments {
            let is_heading = directives.range(..comment.start).next().is_none();
            let from = directives.range(..comment.start).next_back().map_or(offset, |at| *at);
            let to = directives.range(comment.start..).next().map_or(file_end, |at| *at);
            let next = first_lines.range(comment.end..=file_end).next();
            let is_live = is_heading
                || live.range(from..to).next().is_some()
                || next.is_some_and(|(at, _)| {
                    directives.range(comment.end..*at).count() == 1
                        && source.text[to - offset..].starts_with("#define")
                });
            let own =
                comment.after_code.and_then(|line| first_lines.range(line..comment.start).next());
            let is_on_directive =
                comment.after_code.is_some_and(|line| from >= line && !is_heading);
            let target = own.or(next.filter(|_| is_live && !is_on_directive));
            if let Some((_, number)) =
                target.filter(|_| seen.insert((&source.name, comment.start - offset)))
            {
                before.entry(*number).or_default().extend(comment.text);
            }
        }
    }
    let mut result = Vec::new();
    for (number, line) in lines.into_iter().enumerate() {
        let comment = |text: String| Line::new(line.depth, format!("// {text}").trim_end(), None);
        result.extend(before.remove(&number).into_iter().flatten().map(comment));
        result.push(line);
    }
    result
}
