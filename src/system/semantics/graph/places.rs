//! The names of a thread's places: `7`, or `7.2` for the second of several steps on a line, or `end`.

use std::collections::BTreeMap;

use super::Graph;
use crate::language::logic::Expr;
use crate::language::syntax::{Source, Span};

/// One for each of a thread's steps, and then one for its end.
pub fn names(source: &Source, steps: impl Iterator<Item = Span>) -> Vec<String> {
    let line = |span| match source.imported_name(span) {
        Some(file) => format!("{file}:{}", source.line(span)),
        None => source.line(span).to_string(),
    };
    let lines = Vec::from_iter(steps.map(line));
    let (mut totals, mut seen) = (BTreeMap::new(), BTreeMap::new());
    for line in &lines {
        *totals.entry(line).or_insert(0) += 1;
    }
    let numbered = lines.iter().map(|line| {
        let count = seen.entry(line).and_modify(|count| *count += 1).or_insert(1);
        if totals[line] == 1 { line.clone() } else { format!("{line}.{count}") }
    });
    numbered.chain(["end".into()]).collect()
}

/// Whether a place is one of those that a hint lists. A line stands for all its steps.
pub fn is_listed(name: &str, listed: &[String]) -> bool {
    let mut rests = listed.iter().filter_map(|place| name.strip_prefix(place.as_str()));
    rests.any(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Such as `t@7` or `t@{7, 8}`.
pub fn show(thread: &str, names: &[String]) -> String {
    match names {
        [only] if !only.contains(':') => format!("{thread}@{only}"),
        _ => format!("{thread}@{{{}}}", names.join(", ")),
    }
}

impl Graph {
    /// By location.
    pub fn place_names(&self, source: &Source, thread: usize) -> Vec<String> {
        names(source, self.threads[thread].nodes.iter().map(|node| node.span))
    }

    /// The thread with this name is at one of the listed places. None if there is no such thread.
    pub fn at_places(&self, source: &Source, name: &str, listed: &[String]) -> Option<Expr> {
        let thread = self.threads.iter().position(|thread| thread.name == name)?;
        let names = self.place_names(source, thread);
        let chosen = (0..names.len()).filter(|at| is_listed(&names[*at], listed));
        let counter = Expr::var(self.counter(thread));
        Some(Expr::or(chosen.map(|at| counter.equals(&Expr::int(at as i128)))))
    }
}
