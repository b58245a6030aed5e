//! From a syntax tree to a model: names, types, constant folding and unrolling.

mod claims;
mod declarations;
mod expressions;
mod jumps;
mod scope;
mod statements;
mod typed;

use rustc_hash::FxHashMap;

use self::typed::Typed;
use super::{Model, Named, Span};
use crate::logic::{Expr, Interval};
use crate::syntax::tree::{self, Declaration, Name};
use crate::syntax::{self, Diagnostic, MAX_FILE_BYTES, MAX_NESTING};

/// How many statements and operators a model may have after unrolling.
const MAX_NODES: usize = 2_000_000;
/// How many scalar variables and array cells a model may have.
const MAX_CELLS: usize = 65_536;
/// Enough for recursion over a model that is nested as deeply as the limits allow.
pub const STACK_BYTES: usize = 64 << 20;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Reads a model. `defines` replace the values of constants.
pub fn load(text: &str, defines: &[(String, String)]) -> Result<Model> {
    if text.len() > MAX_FILE_BYTES {
        return Err(Diagnostic::unlocated(format!(
            "the file exceeds the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        )));
    }
    on_large_stack(|| elaborate(&syntax::parse_file(text)?, defines)).map_err(|error| {
        Diagnostic::unlocated(format!("cannot start a thread to read the model: {error}"))
    })?
}

/// Runs `work`, which may recurse over a model, whatever the caller's stack.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn elaborate<'a>(file: &'a [Declaration<'a>], defines: &[(String, String)]) -> Result<Model> {
    scope::check(file)?;
    let mut this = Elaborator::default();
    this.declare_all(file, defines)?;
    for declaration in file {
        if let Declaration::Block(name, body) | Declaration::Program(name, body) = declaration {
            let named =
                Named { name: name.text.into(), body: this.statement(body)?, span: name.span };
            let is_block = matches!(declaration, Declaration::Block(..));
            (if is_block { &mut this.model.blocks } else { &mut this.model.programs }).push(named);
        }
    }
    jumps::check_recursion(&this.model)?;
    this.self_jump = jumps::self_jump(&this.model);
    for declaration in file {
        if let Declaration::Claim(claim) = declaration {
            this.claim(claim)?;
        }
    }
    Ok(this.model)
}

/// What a name in an expression stands for.
#[derive(Clone)]
enum Meaning {
    Constant(Typed),
    /// An index into [`Model::variables`].
    Variable(usize),
}

/// The declarations of one kind, by name.
struct Table<'a, T>(FxHashMap<&'a str, T>);

impl<T> Default for Table<'_, T> {
    fn default() -> Self {
        Table(FxHashMap::default())
    }
}

impl<'a, T> Table<'a, T> {
    fn declare(&mut self, name: Name<'a>, value: T) -> Result<()> {
        match self.0.insert(name.text, value) {
            None => Ok(()),
            Some(_) => {
                Err(Diagnostic::new(name.span, format!("`{}` is declared twice", name.text)))
            }
        }
    }

    fn find(&self, name: Name<'_>, kind: &str) -> Result<&T> {
        self.0.get(name.text).ok_or_else(|| {
            Diagnostic::new(name.span, format!("there is no {kind} `{}`", name.text))
                .suggest(name.text, self.0.keys().copied())
        })
    }
}

#[derive(Default)]
struct Elaborator<'a> {
    model: Model,
    values: Table<'a, Meaning>,
    enums: Table<'a, usize>,
    procs: Table<'a, &'a tree::Proc<'a>>,
    labels: Table<'a, usize>,
    programs: Table<'a, usize>,
    claims: Table<'a, usize>,
    /// Parameters and loop variables, innermost last.
    locals: Vec<(&'a str, Typed)>,
    /// A block that is a jump to itself.
    self_jump: Option<usize>,
    in_await: bool,
    nodes: usize,
    depth: usize,
}

impl<'a> Elaborator<'a> {
    /// Counts `nodes` against the limit on unrolling.
    fn spend(&mut self, nodes: usize, span: Span) -> Result<()> {
        self.nodes = self.nodes.saturating_add(nodes);
        if self.nodes > MAX_NODES {
            let message =
                format!("unrolling exceeds the limit of {MAX_NODES} statements and operators");
            return Err(
                Diagnostic::new(span, message).hint("use smaller bounds, or a `while` loop")
            );
        }
        Ok(())
    }

    /// Runs `work` once for each value of the binder's variable.
    fn unroll<T>(
        &mut self,
        binder: &'a tree::Binder<'a>,
        mut work: impl FnMut(&mut Self, i128) -> Result<T>,
    ) -> Result<Vec<T>> {
        let range = Interval::new(self.integer(&binder.lo)?, self.integer(&binder.hi)?);
        self.spend(
            usize::try_from(range.size().max(0)).unwrap_or(usize::MAX),
            binder.lo.span.to(binder.hi.span),
        )?;
        let mut results = Vec::new();
        for value in range.lo..=range.hi {
            self.locals.push((binder.name.text, Typed::total(Expr::int(value))));
            results.push(work(self, value)?);
            self.locals.pop();
        }
        Ok(results)
    }

    /// Runs `work` one level deeper.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(Diagnostic::new(
                span,
                format!("nesting exceeds the limit of {MAX_NESTING} levels"),
            ));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
