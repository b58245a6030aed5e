//! The names that are in scope while the tree is walked.

use rustc_hash::FxHashMap;

use super::{Kind, Symbol, SymbolId, Symbols};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{Binder, Name};

#[derive(Default)]
pub struct Resolver<'a> {
    pub found: Symbols,
    /// By the name, and by the kind that stands for its namespace.
    globals: FxHashMap<(&'a str, u8), SymbolId>,
    /// Parameters and locals, the innermost last.
    lexical: Vec<(&'a str, SymbolId)>,
    /// The proc, program or thread whose code is being walked.
    pub owner: Option<SymbolId>,
    /// The program whose threads a formula names.
    pub program: Option<SymbolId>,
    /// Within `via`, the left and the right program.
    pub sides: Option<[Option<SymbolId>; 2]>,
}

/// Constants, enum values, variables and defs share their names; each other kind has its own.
fn namespace(kind: Kind) -> u8 {
    match kind {
        Kind::Constant | Kind::EnumValue | Kind::Def => Kind::Variable as u8,
        other => other as u8,
    }
}

impl<'a> Resolver<'a> {
    /// A symbol that is in no scope yet.
    pub fn declare(&mut self, name: Name<'_>, kind: Kind, heading: Span) -> SymbolId {
        let id = self.found.all.len();
        self.found.all.push(Symbol {
            name: name.text.into(),
            kind,
            span: name.span,
            heading,
            scope: 0..0,
            shape: matches!(kind, Kind::Program | Kind::Thread).then_some(id),
            members: Vec::new(),
        });
        self.found.mentions.push((name.span, id));
        id
    }

    pub fn declare_global(&mut self, name: Name<'a>, kind: Kind, heading: Span) -> SymbolId {
        let id = self.declare(name, kind, heading);
        let may_come_later = matches!(kind, Kind::Label | Kind::Program);
        self.found.all[id].scope = if may_come_later { 0 } else { name.span.end }..usize::MAX;
        self.globals.entry((name.text, namespace(kind))).or_insert(id);
        id
    }

    /// Brings a symbol into scope, until the innermost [`Resolver::scoped`] ends.
    pub fn bind(&mut self, name: Name<'a>, kind: Kind, heading: Span) -> SymbolId {
        let id = self.declare(name, kind, heading);
        self.lexical.push((name.text, id));
        if kind == Kind::Local {
            self.adopt(id);
        }
        id
    }

    pub fn binder(&mut self, binder: &Binder<'a>) {
        self.ty(&binder.values);
        self.bind(binder.name, Kind::Parameter, binder.name.span.to(binder.values.span));
    }

    /// Makes the symbol a member of the code that is being walked.
    pub fn adopt(&mut self, member: SymbolId) {
        if let Some(owner) = self.owner
            && !self.found.all[owner].members.contains(&member)
        {
            self.found.all[owner].members.push(member);
        }
    }

    /// Runs `walk`, whose bindings last to the end of `span`.
    pub fn scoped(&mut self, span: Span, walk: impl FnOnce(&mut Self)) {
        let outer = self.lexical.len();
        walk(self);
        for (_, id) in self.lexical.drain(outer..) {
            let symbol = &mut self.found.all[id];
            symbol.scope = symbol.span.end..span.end + 1;
        }
    }

    pub fn global(&self, name: Name<'a>, kind: Kind) -> Option<SymbolId> {
        let id = self.globals.get(&(name.text, namespace(kind))).copied();
        id.filter(|id| self.found.all[*id].scope.contains(&name.span.start))
    }

    pub fn value(&self, name: Name<'a>) -> Option<SymbolId> {
        let bound = self.lexical.iter().rev().find(|(known, _)| *known == name.text);
        bound.map(|(_, id)| *id).or_else(|| self.global(name, Kind::Variable))
    }

    /// Notes that the name refers to the symbol, if there is one, and returns the symbol's shape.
    pub fn mention(&mut self, name: Name<'_>, symbol: Option<SymbolId>) -> Option<SymbolId> {
        self.found.mentions.push((name.span, symbol?));
        self.found.all[symbol?].shape
    }

    pub fn mention_global(&mut self, name: Name<'a>, kind: Kind) -> Option<SymbolId> {
        self.mention(name, self.global(name, kind))
    }
}
