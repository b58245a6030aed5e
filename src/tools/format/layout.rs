//! Spaces, indentation and line breaks.

use std::ops::Range;

use super::pieces::{Piece, Role};

const WIDTH: usize = 100;
const INDENT: &str = "  ";

/// Keeps the author's line breaks, and adds some until each line fits or cannot be split.
pub fn lay_out(pieces: &mut [Piece<'_>]) -> String {
    loop {
        let lines = lines(pieces);
        let texts = written(pieces, &lines);
        let mut has_split = false;
        for (line, text) in lines.into_iter().zip(&texts) {
            if text.trim_matches('\n').chars().count() > WIDTH {
                has_split |= split(pieces, line);
            }
        }
        if !has_split {
            return texts.concat();
        }
    }
}

/// The indices of the pieces on each line.
fn lines(pieces: &[Piece<'_>]) -> Vec<Range<usize>> {
    let mut end = 0;
    let next = |line: &[Piece<'_>]| {
        end += line.len();
        end - line.len()..end
    };
    pieces.chunk_by(|_, piece| piece.breaks == 0).map(next).collect()
}

/// Puts each statement of a line on a line of its own, or else opens up its longest block. A line
/// with a comment stays whole, since the comment may be about all of it.
fn split(pieces: &mut [Piece<'_>], line: Range<usize>) -> bool {
    if pieces[line.clone()].iter().any(|piece| piece.role == Role::Comment) {
        return false;
    }
    let (mut breaks, mut blocks, mut at) = (Vec::new(), Vec::new(), line.start);
    while at < line.end {
        let piece = &pieces[at];
        let goes_on = ["else", "then", ";", "{", "}"].contains(&piece.written);
        if at > line.start && piece.starts && !goes_on && pieces[at - 1].role != Role::OpenBlock {
            breaks.push(at);
        }
        if let Some(close) = piece.partner.filter(|close| *close < line.end) {
            blocks.push(at + 1..close);
            at = close;
        }
        at += 1;
    }
    if breaks.is_empty() {
        let longest = blocks.into_iter().filter(|block| !block.is_empty()).max_by_key(Range::len);
        breaks.extend(longest.into_iter().flat_map(|block| [block.start, block.end]));
    }
    for at in &breaks {
        pieces[*at].breaks = 1;
    }
    !breaks.is_empty()
}

/// The text of each line, with the empty line before it if there is one.
fn written(pieces: &[Piece<'_>], lines: &[Range<usize>]) -> Vec<String> {
    let mut nesting = Nesting::default();
    let text = |line: &Range<usize>| {
        let (first, level) = (&pieces[line.start], nesting.level(pieces, line));
        let is_apart = first.breaks > 1
            && first.role != Role::CloseBlock
            && pieces[..line.start].last().is_some_and(|last| last.role != Role::OpenBlock);
        let mut text = "\n".repeat(is_apart.into()) + &INDENT.repeat(level);
        for at in line.clone() {
            if at > line.start {
                text += &" ".repeat(spaces(&pieces[at - 1], &pieces[at]));
            }
            text += pieces[at].written;
            nesting.pass(&pieces[at], level);
        }
        text + "\n"
    };
    lines.iter().map(text).collect()
}

fn spaces(left: &Piece<'_>, right: &Piece<'_>) -> usize {
    match (left.role, right.role) {
        // Comments at the ends of lines are often aligned by hand.
        (_, Role::Comment) => right.gap.max(1),
        (Role::Open | Role::Attach | Role::Prefix | Role::Joint, _) => 0,
        (_, Role::Attach | Role::Close | Role::Joint | Role::Prime | Role::Separator) => 0,
        _ => 1,
    }
}

/// However many brackets a line opens, it indents the next by one level.
#[derive(Default)]
struct Nesting {
    /// For each open bracket, its role and the level of the line that closes it.
    open: Vec<(Role, usize)>,
    /// The level of the line on which the last statement started.
    statement: usize,
}

impl Nesting {
    fn level(&self, pieces: &[Piece<'_>], line: &Range<usize>) -> usize {
        let closes = |piece: &&Piece<'_>| matches!(piece.role, Role::Close | Role::CloseBlock);
        let closed = pieces[line.clone()].iter().take_while(closes).count();
        if let Some((_, level)) = self.open.get(self.open.len().saturating_sub(closed)) {
            return *level;
        }
        let code = pieces[line.start..].iter().find(|piece| piece.role != Role::Comment);
        let continues = code.is_some_and(|piece| {
            !piece.starts && !matches!(piece.role, Role::OpenBlock | Role::CloseBlock)
        });
        match self.open.last() {
            None => continues.into(),
            Some((Role::OpenBlock, level)) => level + 1 + usize::from(continues),
            Some((_, level)) => level + 1,
        }
    }

    fn pass(&mut self, piece: &Piece<'_>, level: usize) {
        if piece.starts {
            self.statement = level;
        }
        match piece.role {
            Role::OpenBlock => self.open.push((piece.role, self.statement)),
            Role::Open | Role::Attach => self.open.push((piece.role, level)),
            Role::Close | Role::CloseBlock => {
                self.open.pop();
            }
            _ => {}
        }
    }
}
