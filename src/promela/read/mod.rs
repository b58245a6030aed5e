//! From the files of a model to a [`Spec`]. Like Spin, the parser resolves names as it goes.

mod d_step;
mod declarations;
mod expressions;
mod loops;
mod preprocess;
mod starts;
mod statements;
mod tokens;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::starts::Spelling;
use self::tokens::Token;
use super::files::Files;
use super::tree::{Direction, Expr, Place, Probe, ProctypeId, Spec, Type, VariableId};
use super::{Input, Result};
use crate::syntax::{Diagnostic, Span};

/// How deep statements and expressions may nest, with the expansions of `inline`s.
const MAX_NESTING: usize = 200;

/// How many tokens the expansions of `inline`s may have in all.
const MAX_EXPANDED: usize = 2_000_000;

const KEYWORDS: &str = "active assert atomic bit bool break byte chan D_proctype d_step do else \
    empty eval false fi for full goto hidden if init inline int len local ltl mtype nempty never \
    nfull od of pid printf printm proctype provided return run select short show skip timeout \
    true typedef unsigned xr xs _ _pid _nr_pr";

/// What the importer leaves out: the words, and the name of the feature.
const UNSUPPORTED: [(&str, &str); 6] = [
    ("c_code c_decl c_expr c_state c_track", "embedded C code"),
    ("unless", "an escape sequence"),
    ("priority _priority get_priority set_priority", "a process priority"),
    ("trace notrace", "an assertion about traces"),
    ("enabled pc_value _last np_", "a test of the scheduler's state"),
    ("D_proctype", "a deterministic proctype"),
];

/// The model, and where its tokens stand: a comment far from all of them is about dead code.
pub fn read(input: &Input<'_>, files: &mut Files) -> Result<(Spec, Vec<Span>)> {
    let tokens = preprocess::preprocess(input, files)?;
    let live = tokens.iter().map(|token| token.span).collect();
    let mut parser = Parser::default();
    parser.file(tokens)?;
    Ok((parser.spec, live))
}

#[derive(Clone)]
enum Meaning {
    Variable(VariableId),
    /// An `mtype` name.
    Constant(i64),
    Record(usize),
    Inline(Rc<Inline>),
    Proctype(ProctypeId),
}

struct Inline {
    parameters: Vec<Rc<str>>,
    /// With its braces.
    body: Vec<Token>,
}

/// What is known while the body of a proctype is read.
struct Body {
    proctype: ProctypeId,
    /// The numbers of the blocks around this point.
    blocks: Vec<usize>,
    /// Until the first statement, a declaration takes no step.
    has_begun: bool,
    inlines: Vec<Rc<str>>,
    /// Where `return` stores, in `x = name(...)`.
    result: Option<Place>,
    exclusive: Vec<(Direction, Expr, Span)>,
    probes: Vec<Probe>,
    is_in_d_step: bool,
    has_provided: bool,
    intruders: Vec<Span>,
}

#[derive(Default)]
struct Parser {
    /// The tokens that remain, the next one last.
    input: Vec<Token>,
    previous: Token,
    end: Token,
    spec: Spec,
    /// The global names, and then those of each open block.
    scopes: Vec<FxHashMap<Rc<str>, Meaning>>,
    /// How many names each `mtype` has.
    mtypes: FxHashMap<Rc<str>, i64>,
    body: Option<Body>,
    in_formula: bool,
    /// While the start value of a global is read, its type.
    starting: Option<Type>,
    /// How the start value of each variable is written.
    spellings: FxHashMap<VariableId, Spelling>,
    /// Whether anything looks like a remote reference to a variable.
    may_watch_locals: bool,
    /// Inside parentheses, the end of a line ends nothing.
    parentheses: usize,
    depth: usize,
    blocks_opened: usize,
    expanded: usize,
}

fn is_listed(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

fn fail<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(span, message))
}

/// The refusal, if the token starts something that is not supported.
fn refusal(token: &Token) -> Option<Diagnostic> {
    let (_, feature) = UNSUPPORTED.iter().find(|(words, _)| is_listed(words, &token.text))?;
    Some(Diagnostic::new(token.span, format!("`{}` is not supported: {feature}", token.text)))
}

impl Parser {
    fn peek(&self) -> &Token {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> &Token {
        self.input.iter().rev().nth(distance).unwrap_or(&self.end)
    }

    fn sees(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    /// Whether the next token is this one, and belongs to the same statement as the last.
    fn continues_with(&self, text: &str) -> bool {
        let line_ends_it = self.parentheses == 0 && !self.in_formula;
        self.sees(text) && !(line_ends_it && self.peek().starts_line)
    }

    fn advance(&mut self) -> Token {
        self.previous = self.input.pop().unwrap_or_else(|| self.end.clone());
        self.previous.clone()
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        let token = self.peek();
        let found = match &*token.text {
            "" => "the end".into(),
            text => format!("`{text:.40}`"),
        };
        let mismatch = Diagnostic::new(token.span, format!("expected {what}, found {found}"));
        Err(refusal(token).unwrap_or(mismatch))
    }

    fn sees_name(&self) -> bool {
        let token = self.peek();
        token.is_word() && !is_listed(KEYWORDS, &token.text) && refusal(token).is_none()
    }

    fn name(&mut self) -> Result<Token> {
        if self.sees_name() { Ok(self.advance()) } else { self.expected("a name") }
    }

    /// To Spin, `_priority` and its like are no keywords, so a field may have their name.
    fn field_name(&mut self) -> Result<Token> {
        let is_predefined = is_listed("_priority _last _pid _nr_pr", &self.peek().text);
        if is_predefined { Ok(self.advance()) } else { self.name() }
    }

    /// From `first` to the last token that was read.
    fn since(&self, first: Span) -> Span {
        Span { start: first.start, end: self.previous.span.end.max(first.end) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return fail(self.peek().span, format!("this nests more than {MAX_NESTING} levels"));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// What stands between `(` and `)`, or between `[` and `]`.
    fn enclosed<T>(
        &mut self,
        [open, close]: [&str; 2],
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.expect(open)?;
        self.parentheses += 1;
        let parsed = self.nested(parse);
        self.parentheses -= 1;
        let parsed = parsed?;
        self.expect(close)?;
        Ok(parsed)
    }

    fn parenthesised<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.enclosed(["(", ")"], parse)
    }

    fn commas<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(a, b)` or `()`.
    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.parenthesised(|this| if this.sees(")") { Ok(Vec::new()) } else { this.commas(item) })
    }

    /// The tokens from `{` to its `}`, unread.
    fn braced_tokens(&mut self) -> Result<Vec<Token>> {
        self.expect("{")?;
        let (mut tokens, mut open) = (vec![self.previous.clone()], 1);
        while open > 0 {
            if self.input.is_empty() {
                return fail(tokens[0].span, "this `{` is never closed");
            }
            open = open + usize::from(self.sees("{")) - usize::from(self.sees("}"));
            tokens.push(self.advance());
        }
        Ok(tokens)
    }

    fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    fn declare(&mut self, name: &Token, meaning: Meaning) -> Result<()> {
        let scope = self.scopes.last_mut().expect("the global scope is always open");
        match scope.insert(name.text.clone(), meaning) {
            Some(_) => fail(name.span, format!("`{}` is declared twice", name.text)),
            None => Ok(()),
        }
    }

    fn undeclared(&self, name: &Token, kind: &str) -> Diagnostic {
        let known = self.scopes.iter().flat_map(|scope| scope.keys().map(|name| &**name));
        match self.meaning(&name.text) {
            Some(_) => Diagnostic::new(name.span, format!("`{}` is not a {kind}", name.text)),
            None => Diagnostic::new(name.span, format!("`{}` is not declared", name.text))
                .suggest(&name.text, known),
        }
    }
}
