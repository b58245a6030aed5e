//! Which declaration each name in a text refers to. The text may have errors.
//!
//! The type checker looks at code once for each call, and stops where it is wrong. An editor needs
//! one answer for each name as it is written, so this works on the syntax tree alone.

mod code;
mod declarations;
mod expressions;
mod resolver;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::language::syntax::{Span, parse_sound_parts};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Constant,
    EnumValue,
    Type,
    Field,
    Variable,
    Local,
    /// Of a proc or a `def`, or the variable of a loop, a thread or a quantifier.
    Parameter,
    Def,
    Proc,
    Label,
    Program,
    Thread,
    Claim,
}

/// An index into [`Symbols::all`].
pub type SymbolId = usize;

#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: Kind,
    /// The name in its declaration.
    pub span: Span,
    /// The declaration, without its body.
    pub heading: Span,
    /// Where the name can stand by itself.
    pub scope: Range<usize>,
    /// The struct or thread whose members may follow it, after any indices.
    pub shape: Option<SymbolId>,
    /// A struct's fields; or the locals and threads of some code, with those of its calls.
    pub members: Vec<SymbolId>,
}

#[derive(Debug, Default)]
pub struct Symbols {
    pub all: Vec<Symbol>,
    /// Each place that declares or uses a symbol, in the order of the text.
    pub mentions: Vec<(Span, SymbolId)>,
    /// The declarations at the top of the file, in order.
    pub declarations: Vec<Span>,
}

impl Symbols {
    /// Recurses as deeply as the text nests.
    pub fn of(text: &str) -> Symbols {
        let mut resolver = resolver::Resolver::default();
        resolver.file(&parse_sound_parts(text).0);
        resolver.found.mentions.sort_by_key(|(span, _)| span.start);
        resolver.found
    }

    /// The name that holds this offset, or ends at it.
    pub fn at(&self, offset: usize) -> Option<(Span, SymbolId)> {
        let after = self.mentions.partition_point(|(span, _)| span.start <= offset);
        self.mentions[..after].last().copied().filter(|(span, _)| offset <= span.end)
    }

    pub fn mentions_of(&self, symbol: SymbolId) -> impl Iterator<Item = Span> {
        self.mentions.iter().filter(move |(_, id)| *id == symbol).map(|(span, _)| *span)
    }

    /// The symbols that can be named at this offset, the innermost first.
    pub fn visible(&self, offset: usize) -> impl Iterator<Item = &Symbol> {
        self.all.iter().rev().filter(move |symbol| symbol.scope.contains(&offset))
    }

    /// What may follow the symbol after a dot.
    pub fn members(&self, symbol: &Symbol) -> impl Iterator<Item = &Symbol> + use<'_> {
        symbol.shape.into_iter().flat_map(|shape| &self.all[shape].members).map(|id| &self.all[*id])
    }
}
