//! The tokens and comments of a text, each with the part that it plays in the layout.

use crate::language::syntax::Diagnostic;
use crate::language::syntax::tokens::{Token, is_name, tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Comment,
    /// A name, a number, or a keyword that no expression follows.
    Word,
    /// A keyword before an expression.
    Keyword,
    Prefix,
    Infix,
    /// `.` and `..`.
    Joint,
    Prime,
    /// `,`, `;`, and a `:` that belongs to no `?`.
    Separator,
    /// A bracket that starts an operand.
    Open,
    /// The bracket of a call, of an index, or of a type's arguments.
    Attach,
    Close,
    OpenBlock,
    CloseBlock,
}

#[derive(Debug)]
pub struct Piece<'a> {
    pub written: &'a str,
    pub role: Role,
    /// How many line breaks stand before it.
    pub breaks: usize,
    /// How many blanks stand before it on its line.
    pub gap: usize,
    /// Whether it starts a declaration, a statement, a clause, a field or an enum's value.
    pub starts: bool,
    /// For a block's `{`, the index of its `}`.
    pub partner: Option<usize>,
}

/// What a pair of brackets holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Statements,
    /// Clauses or branches, each of which starts with a keyword.
    Clauses,
    /// Fields, or an enum's values.
    Members,
    TypeArguments,
    Operands,
}

#[derive(Default)]
struct Reader<'a> {
    pieces: Vec<Piece<'a>>,
    /// The brackets that are open, each with its index.
    open: Vec<(Content, usize)>,
    /// For each `?` or quantifier that waits for its `:`, whether it is a `?`.
    colons: Vec<bool>,
    /// The first word of the declaration, statement or clause that is being read.
    head: &'a str,
    /// Whether that is a `temporal` clause.
    is_temporal: bool,
    /// The last token, in its ASCII spelling.
    last: Option<(&'a str, Role)>,
}

pub fn pieces(text: &str) -> Result<Vec<Piece<'_>>, Diagnostic> {
    let (tokens, mut reader, mut end) = (tokens(text)?, Reader::default(), 0);
    for (index, token) in tokens.iter().enumerate() {
        let blanks = reader.comments(&text[end..token.span.start]);
        end = token.span.end;
        let written = &text[token.span.start..end];
        match written {
            "" => {}
            ">=" if reader.content() == Content::TypeArguments => {
                reader.token(">", ">", blanks, &[]);
                reader.token("=", "=", "", &[]);
            }
            _ => reader.token(token.text, written, blanks, &tokens[index + 1..]),
        }
    }
    Ok(reader.pieces)
}

impl<'a> Reader<'a> {
    fn push(&mut self, written: &'a str, role: Role, blanks: &str, starts: bool) {
        let breaks = blanks.matches('\n').count();
        let gap = blanks.chars().rev().take_while(|c| *c != '\n').count();
        self.pieces.push(Piece { written, role, breaks, gap, starts, partner: None });
    }

    /// Reads the comments between two tokens, and returns the blanks after the last.
    fn comments(&mut self, mut between: &'a str) -> &'a str {
        while let Some(start) = between.find('/') {
            let (blanks, rest) = between.split_at(start);
            let length = match rest.strip_prefix("/*") {
                Some(inside) => inside.find("*/").map(|at| at + 4),
                None => rest.find('\n'),
            };
            let (comment, after) = rest.split_at(length.unwrap_or(rest.len()));
            self.push(comment.trim_end(), Role::Comment, blanks, false);
            between = after;
        }
        between
    }

    fn content(&self) -> Content {
        self.open.last().map_or(Content::Statements, |(content, _)| *content)
    }

    fn token(&mut self, text: &'a str, written: &'a str, blanks: &str, ahead: &[Token<'_>]) {
        let starts = match self.last {
            None | Some((";", _) | (_, Role::OpenBlock | Role::CloseBlock)) => true,
            Some((last, _)) => last == "," && self.content() == Content::Members,
        };
        let follows_binder = self.head == "forall" && self.last == Some((":", Role::Separator));
        let is_head = (starts || follows_binder) && text != "{";
        if is_head {
            self.head = text;
        }
        if starts || is_head && text != "forall" {
            self.is_temporal = self.is_temporal && !starts
                || text == "temporal" && self.content() == Content::Clauses;
        }
        let role = if text.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '"')
        {
            self.word(text, is_head, ahead)
        } else {
            self.symbol(text)
        };
        self.push(written, role, blanks, starts);
        self.last = Some((text, role));
    }

    fn word(&mut self, text: &str, is_head: bool, ahead: &[Token<'_>]) -> Role {
        let next = |distance: usize| ahead.get(distance).map_or("", |token| token.text);
        let is_sum = text == "sum" && is_name(next(0)) && next(1) == "in";
        if is_sum || text == "forall" || text == "exists" {
            self.colons.push(false);
        }
        let is_keyword = match text {
            "assert" | "await" | "cjump" | "if" | "in" | "wait" | "while" => true,
            "else" => false,
            _ if is_head && self.content() == Content::Clauses => true,
            "return" => is_head,
            "as" => {
                matches!(self.last, Some((_, Role::Word | Role::Prime | Role::Close)))
                    && (next(0) == "-" || next(0) == "(")
                    && self.head != "proc"
            }
            "hint" => is_head && next(0) != "[",
            "until" | "unless" => {
                matches!(self.last, Some((_, Role::Word | Role::Close))) && self.is_temporal
            }
            "always" | "eventually" => {
                self.is_temporal && next(0) != "[" && next(0) != "."
                    || matches!(self.last, Some(("always" | "eventually", Role::Keyword)))
            }
            "via" => self.head == "claim" && next(0) != "{",
            _ => false,
        };
        if is_keyword { Role::Keyword } else { Role::Word }
    }

    fn symbol(&mut self, text: &str) -> Role {
        let follows_operand =
            matches!(self.last, Some((_, Role::Word | Role::Prime | Role::Close)));
        match text {
            "(" | "[" if follows_operand => self.opening(Content::Operands, Role::Attach),
            "(" | "[" => self.opening(Content::Operands, Role::Open),
            "{" => self.brace(follows_operand),
            "<" if self.starts_type_arguments() => {
                self.opening(Content::TypeArguments, Role::Attach)
            }
            ">" if self.content() == Content::TypeArguments => self.closing(),
            ")" | "]" | "}" => self.closing(),
            "!" | "~" => Role::Prefix,
            "-" if !follows_operand => Role::Prefix,
            "." | ".." => Role::Joint,
            "'" => Role::Prime,
            _ if text.starts_with('@') => Role::Prime,
            "," | ";" => Role::Separator,
            "?" => {
                self.colons.push(true);
                Role::Infix
            }
            ":" => match self.colons.pop() {
                Some(true) => Role::Infix,
                Some(false) | None => Role::Separator,
            },
            _ => Role::Infix,
        }
    }

    /// Whether the last word is `set` or `queue`, and stands where a type does.
    fn starts_type_arguments(&self) -> bool {
        let mut code = self.pieces.iter().rev().filter(|piece| piece.role != Role::Comment);
        let (Some(name), Some(before)) = (code.next(), code.next()) else { return false };
        let declares = ["var", "proc"].contains(&self.head) || self.content() == Content::Members;
        ["set", "queue"].contains(&name.written)
            && match (before.written, before.role) {
                (":", Role::Separator) => declares && !self.has_value(),
                ("=", _) => self.head == "type",
                ("<", Role::Attach) => true,
                _ => false,
            }
    }

    /// Whether the declaration that is being read has come to its `=`.
    fn has_value(&self) -> bool {
        let declaration = self.pieces.iter().rev().take_while(|piece| !piece.starts);
        declaration.map(|piece| piece.written).any(|written| written == "=")
    }

    fn brace(&mut self, follows_operand: bool) -> Role {
        let content = match self.last {
            None | Some((";", _) | (_, Role::OpenBlock | Role::CloseBlock)) => Content::Statements,
            _ if !follows_operand => return self.opening(Content::Operands, Role::Open),
            _ if ["enum", "struct"].contains(&self.head) => Content::Members,
            _ if self.head == "claim" => Content::Clauses,
            Some(("spec", _)) if self.head == "proc" => Content::Clauses,
            Some(("choose", _)) if ["choose", "atomic"].contains(&self.head) => Content::Clauses,
            _ => Content::Statements,
        };
        self.opening(content, Role::OpenBlock)
    }

    fn opening(&mut self, content: Content, role: Role) -> Role {
        self.open.push((content, self.pieces.len()));
        role
    }

    fn closing(&mut self) -> Role {
        match self.open.pop() {
            Some((_, index)) if self.pieces[index].role == Role::OpenBlock => {
                self.pieces[index].partner = Some(self.pieces.len());
                Role::CloseBlock
            }
            _ => Role::Close,
        }
    }
}
