//! What has been read so far, and what each name stands for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fail;
use super::inlines::Inline;
use super::starts::Spelling;
use super::tokens::Token;
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::{Direction, Expr, Place, Probe, ProctypeId, Spec, Type, VariableId};

#[derive(Clone)]
pub enum Meaning {
    Variable(VariableId),
    /// An `mtype` name.
    Constant(i64),
    Record(usize),
    Inline(Rc<Inline>),
    Proctype(ProctypeId),
}

/// What is known while the body of a proctype is read.
pub struct Body {
    pub proctype: ProctypeId,
    /// The numbers of the blocks around this point.
    pub blocks: Vec<usize>,
    /// Until the first statement, a declaration takes no step.
    pub has_begun: bool,
    pub inlines: Vec<Rc<str>>,
    /// Where `return` stores, in `x = name(...)`.
    pub result: Option<Place>,
    pub exclusive: Vec<(Direction, Expr, Span)>,
    pub probes: Vec<Probe>,
    pub is_in_d_step: bool,
    pub has_provided: bool,
    pub intruders: Vec<Span>,
    pub reshaped: Option<Span>,
}

#[derive(Default)]
pub struct Names {
    pub spec: Spec,
    /// The global names, and then those of each open block.
    pub scopes: Vec<FxHashMap<Rc<str>, Meaning>>,
    /// How many names each `mtype` has.
    pub mtypes: FxHashMap<Rc<str>, i64>,
    pub body: Option<Body>,
    /// How the start value of each variable is written.
    pub spellings: FxHashMap<VariableId, Spelling>,
    /// Whether anything may notice a step that changes only a local, as a remote reference does.
    pub may_watch_locals: bool,
    pub blocks_opened: usize,
    /// The tokens in all expansions of `inline`s.
    pub expanded: usize,
}

impl Names {
    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    pub fn declare(&mut self, name: &Token, meaning: Meaning) -> Result<()> {
        let scope = self.scopes.last_mut().expect("the global scope is always open");
        match scope.insert(name.text.clone(), meaning) {
            Some(_) => fail(name.span, format!("`{}` is declared twice", name.text)),
            None => Ok(()),
        }
    }

    pub fn undeclared(&self, name: &Token, kind: &str) -> Diagnostic {
        let known = self.scopes.iter().flat_map(|scope| scope.keys().map(|name| &**name));
        match self.meaning(&name.text) {
            Some(_) => Diagnostic::new(name.span, format!("`{}` is not a {kind}", name.text)),
            None => Diagnostic::new(name.span, format!("`{}` is not declared", name.text))
                .suggest(&name.text, known),
        }
    }

    pub fn is_record(&self, variable: VariableId) -> bool {
        matches!(self.spec[variable].ty, Type::Record(_))
    }

    pub fn body(&mut self) -> &mut Body {
        self.body.as_mut().expect("statements stand in a proctype")
    }

    pub fn open_block(&mut self) {
        self.blocks_opened += 1;
        let number = self.blocks_opened;
        self.body().blocks.push(number);
        self.scopes.push(FxHashMap::default());
    }

    pub fn close_block(&mut self) {
        self.scopes.pop();
        self.body().blocks.pop();
    }

    /// Notes that the statements for this one do not match Spin's, one by one.
    pub fn reshape(&mut self, span: Span) {
        self.body().reshaped.get_or_insert(span);
    }

    /// Notes that a process tests this end of a channel.
    pub fn probe(&mut self, end: Direction, channel: &Expr) {
        if let Some(body) = &mut self.body {
            body.probes.push(Probe { end, channel: channel.clone(), is_statement: false });
        }
    }
}
