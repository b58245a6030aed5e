//! `.rg` code as nested text, each piece with the Promela text that it comes from.

use super::Reading;
use super::term::Term;
use crate::language::syntax::Span;

const WIDTH: usize = 100;

#[derive(Clone, PartialEq)]
pub enum Code {
    /// A declaration, or a statement that is one step.
    Simple(String, Option<Span>),
    /// A goal or an assertion, and what its failure means.
    Check(String, Span, Reading),
    Comment(String, Option<Span>),
    /// Blocks with their headings, in one statement: `if c { } else { }`.
    Blocks(Vec<Block>),
    Blank,
}

#[derive(Clone, PartialEq)]
pub struct Block {
    pub heading: String,
    pub origin: Option<Span>,
    pub body: Vec<Code>,
}

pub struct Line {
    pub depth: usize,
    pub text: String,
    pub origin: Option<Span>,
    pub reading: Option<Reading>,
}

impl Line {
    pub fn new(depth: usize, text: impl Into<String>, origin: Option<Span>) -> Line {
        Line { depth, text: text.into(), origin, reading: None }
    }
}

impl Block {
    pub fn new(heading: impl Into<String>, origin: Option<Span>, body: Vec<Code>) -> Block {
        Block { heading: heading.into(), origin, body }
    }

    /// The branch with this number among so many of an `if`, whose last needs no test.
    pub fn in_chain(
        number: usize,
        count: usize,
        test: &Term,
        origin: Option<Span>,
        body: Vec<Code>,
    ) -> Block {
        let heading = match number {
            0 => format!("if {test}"),
            _ if number + 1 == count => "else".into(),
            _ => format!("else if {test}"),
        };
        Block::new(heading, origin, body)
    }

    /// The block on one line, if its statements all come from the same place.
    fn on_one_line(&self) -> Option<(String, Option<Span>)> {
        let (mut text, mut origin) = (format!("{} {{ ", self.heading), self.origin);
        for code in &self.body {
            let Code::Simple(statement, from) = code else { return None };
            origin = origin.or(*from);
            if from.is_some_and(|from| Some(from) != origin) {
                return None;
            }
            text += &format!("{statement} ");
        }
        Some((text + "}", origin))
    }
}

impl Code {
    pub fn block(heading: impl Into<String>, origin: Option<Span>, body: Vec<Code>) -> Code {
        Code::Blocks(vec![Block::new(heading, origin, body)])
    }

    /// What the importer adds of its own.
    pub fn added(text: impl Into<String>) -> Code {
        Code::Simple(text.into(), None)
    }

    pub fn remark(text: impl Into<String>) -> Code {
        Code::Comment(text.into(), None)
    }

    pub fn is_comment(&self) -> bool {
        matches!(self, Code::Comment(..))
    }

    /// The names in it, outside comments.
    pub fn words(&self) -> Vec<&str> {
        match self {
            Code::Simple(text, _) | Code::Check(text, ..) => words(text).collect(),
            Code::Blocks(blocks) => (blocks.iter())
                .flat_map(|it| words(&it.heading).chain(it.body.iter().flat_map(Code::words)))
                .collect(),
            Code::Comment(..) | Code::Blank => Vec::new(),
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

pub fn lay_out(code: &[Code], depth: usize, lines: &mut Vec<Line>) {
    for piece in code {
        match piece {
            Code::Simple(text, origin) => push_wrapped(text, depth, *origin, lines),
            Code::Check(text, origin, reading) => {
                let first = lines.len();
                push_wrapped(text, depth, Some(*origin), lines);
                lines[first..].iter_mut().for_each(|line| line.reading = Some(*reading));
            }
            Code::Comment(text, origin) => {
                lines.push(Line::new(depth, format!("// {text}"), *origin));
            }
            Code::Blank => lines.push(Line::new(0, "", None)),
            Code::Blocks(blocks) => lay_out_blocks(blocks, depth, lines),
        }
    }
}

fn lay_out_blocks(blocks: &[Block], depth: usize, lines: &mut Vec<Line>) {
    if let [only] = blocks
        && let Some((text, origin)) =
            only.on_one_line().filter(|it| 2 * depth + it.0.len() <= WIDTH)
    {
        lines.push(Line::new(depth, text, origin));
        return;
    }
    for (number, block) in blocks.iter().enumerate() {
        let closing = if number == 0 { "" } else { "} " };
        push_wrapped(&format!("{closing}{} {{", block.heading), depth, block.origin, lines);
        lay_out(&block.body, depth + 1, lines);
    }
    lines.push(Line::new(depth, "}", None));
}

/// Breaks a long line before a loose operator or after a comma, as far outside parentheses as it
/// can.
fn push_wrapped(mut text: &str, depth: usize, origin: Option<Span>, lines: &mut Vec<Line>) {
    let mut indent = depth;
    loop {
        let room = WIDTH.saturating_sub(2 * indent).max(WIDTH / 2);
        let Some(at) = best_break(text, room) else { break };
        lines.push(Line::new(indent, &text[..at], origin));
        (text, indent) = (&text[at + 1..], depth + 2);
    }
    lines.push(Line::new(indent, text, origin));
}

fn best_break(text: &str, room: usize) -> Option<usize> {
    let (mut open, mut best) = (0, None);
    for (at, c) in text.char_indices().take(room).filter(|_| text.len() > room) {
        open += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        let operators = [" || ", " : ", " && ", " + "];
        let rank = operators.iter().position(|operator| text[at..].starts_with(operator));
        let rank = rank.or((c == ' ' && text[..at].ends_with(',')).then_some(0));
        if let Some(rank) = rank.filter(|_| at > room / 4) {
            best = best.max(Some((-open, std::cmp::Reverse(rank), at)));
        }
    }
    best.map(|(.., at)| at)
}
