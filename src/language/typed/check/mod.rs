//! From a syntax tree to a typed model. It goes on after an error, to report several.

mod arguments;
mod atomics;
mod bounds;
mod calls;
mod choices;
mod claims;
mod copies;
mod declarations;
mod exits;
mod expressions;
mod frames;
mod grain;
mod histories;
mod hoisting;
mod holes;
mod loads;
mod locals;
mod machine;
mod memory;
mod names;
mod numbering;
mod operations;
mod paths;
mod places;
mod quantifiers;
mod queues;
mod races;
mod references;
mod specs;
mod statements;
mod stores;
mod temporal;
mod types;
mod unused;
mod values;
mod words;

use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::Procs;
use self::locals::Locals;
use self::names::Names;
use self::specs::SpecsSoFar;
use self::types::Struct;
use super::{Binder, Bound, Expr, Model, Named};
use crate::language::syntax::tree::{Declaration, DeclarationKind};
use crate::language::syntax::{
    Diagnostic, Diagnostics, MAX_NESTING, Source, Span, parse_expression, parse_sound_parts,
};

/// How many statements and operators a model may have, with each `def` expanded.
const MAX_NODES: usize = 2_000_000;

/// Why a piece of the source has no typed form.
#[derive(Debug)]
enum Failure {
    Error(Diagnostic),
    /// A name is used wrongly. That is an error even in code that is never expanded.
    Name(Diagnostic),
    /// Checking ends here.
    Limit(Diagnostic),
    /// It follows from an error that has been reported.
    Reported,
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Error(error)
    }
}

type Result<T> = std::result::Result<T, Failure>;

fn fail<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(span, message).into())
}

fn advise<T>(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(span, message).hint(hint).into())
}

#[derive(Default)]
struct Checker<'a> {
    model: Model,
    names: Names<'a>,
    structs: Vec<Struct<'a>>,
    procs: Procs<'a>,
    locals: Locals<'a>,
    specs: SpecsSoFar<'a>,
    /// The least and the greatest value of each bound variable, by its id.
    bound_ranges: FxHashMap<usize, (Expr, Expr)>,
    bounds_made: usize,
    /// For the step that is being checked.
    choices: numbering::Numbering,
    /// The expressions whose values an earlier step of their statement has stored.
    hoisted: FxHashMap<Span, values::Value>,
    /// The variables of the `race_free` for which a program is being checked again.
    watched: FxHashSet<super::VariableId>,
    /// That of the claim whose copy of its program is being made.
    memory: Option<super::MemoryModel>,
    /// There is one while that program is being checked again.
    stamps: Option<loads::Stamps>,
    /// While a program is being checked again for a `linearizable`.
    noting: Option<histories::Noting<'a>>,
    /// Whether a claim's hint is being checked.
    is_hinting: bool,
    errors: Vec<Diagnostic>,
    /// Those of the program, block or claim that is being checked.
    warnings: Vec<Diagnostic>,
    /// Whether the code that is being checked may never be expanded.
    dormant: bool,
    nodes: usize,
    depth: usize,
    deepest: usize,
}

/// Reads and checks a file. `defines` replace the values of constants. After a syntax error, what
/// could be read is checked too, and the errors that are not due to the first are reported with it.
pub fn check(text: &str, defines: &[(String, String)]) -> std::result::Result<Model, Diagnostics> {
    let (file, damage) = parse_sound_parts(text);
    let values: Vec<_> = defines.iter().map(|(_, text)| parse_expression(text).ok()).collect();
    let defines: Vec<_> = (defines.iter().zip(&values))
        .map(|((name, text), value)| declarations::Define { name, text, value: value.as_ref() })
        .collect();
    let mut checker = Checker::default();
    match checker.file(&file, &defines) {
        Ok(model) if checker.errors.is_empty() && damage.errors.is_empty() => {
            return Ok(Model { source: Source::new("", text).into(), ..model });
        }
        Err(Failure::Limit(error)) => checker.errors.push(error),
        _ => {}
    }
    let mut errors = [checker.errors, checker.model.dormant_errors].concat();
    if !damage.errors.is_empty() {
        errors.retain(|error| {
            !damage.may_explain(error, text, |name| checker.names.values.has(name))
        });
    }
    Err(Diagnostics::new([damage.errors, errors].concat()))
}

impl<'a> Checker<'a> {
    /// Frames such as `changes(x)` speak of all variables and claims name locals, so declarations
    /// come first, then code, then claims.
    fn file(
        &mut self,
        file: &'a [Declaration<'a>],
        defines: &[declarations::Define<'a>],
    ) -> Result<Model> {
        self.declare_all(file, defines)?;
        for declaration in file {
            match &declaration.kind {
                DeclarationKind::Block(name, body) => {
                    let body = self.block_code(body)?;
                    let block = self.named(name.text, name.span, body);
                    self.model.blocks.push(block);
                }
                DeclarationKind::Program(name, body) => {
                    let body = self.program_code(body)?;
                    let program = self.named(name.text, name.span, body);
                    self.model.programs.push(program);
                }
                _ => {}
            }
        }
        self.expand_specs(file)?;
        for declaration in file {
            match &declaration.kind {
                DeclarationKind::Claim(claim) => self.claim(claim, declaration.span, file)?,
                DeclarationKind::Proc(proc) if proc.is_a_claim() => {
                    self.spec_claim(proc, declaration.span);
                }
                _ => {}
            }
        }
        self.list_holes();
        // What unused code would add, such as its locals, is no part of the model.
        let mut model = self.model.clone();
        self.check_unused(file);
        model.dormant_errors.clone_from(&self.model.dormant_errors);
        Ok(model)
    }

    fn named(&mut self, name: &str, span: Span, body: super::Stmt) -> Named {
        let warnings = std::mem::take(&mut self.warnings);
        Named { name: name.into(), body, span, warnings, memory: None }
    }

    /// Notes an error, so that checking can go on with the next statement, clause or declaration.
    fn recover<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => return Ok(Some(value)),
            Err(Failure::Error(error)) if self.dormant => self.model.dormant_errors.push(error),
            Err(Failure::Error(error) | Failure::Name(error)) => self.errors.push(error),
            Err(Failure::Reported) => {}
            Err(limit @ Failure::Limit(_)) => return Err(limit),
        }
        Ok(None)
    }

    /// Checks the body of a binder, which is expanded only if the binder has values.
    fn perhaps_unused<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.dormant, true);
        let result = work(self);
        self.dormant = outer;
        result
    }

    fn spend(&mut self, nodes: usize, span: Span) -> Result<()> {
        self.nodes = self.nodes.saturating_add(nodes);
        if self.nodes > MAX_NODES {
            let message =
                format!("the model exceeds the limit of {MAX_NODES} statements and operators");
            return Err(Failure::Limit(Diagnostic::new(span, message)));
        }
        Ok(())
    }

    /// Notes that the code reaches so many levels below the present one.
    fn reach(&mut self, levels: usize, span: Span) -> Result<()> {
        self.deepest = self.deepest.max(self.depth + levels);
        if self.depth + levels > MAX_NESTING {
            let message = format!("nesting exceeds the limit of {MAX_NESTING} levels");
            return Err(Failure::Limit(Diagnostic::new(span, message)));
        }
        Ok(())
    }

    /// Runs `work` one level deeper.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.reach(1, span)?;
        let outer = self.depth;
        self.depth += 1;
        let result = work(self);
        self.depth = outer;
        result
    }

    fn new_bound(&mut self, name: &str) -> Bound {
        self.bounds_made += 1;
        Bound { id: self.bounds_made, name: name.into() }
    }

    fn new_binder(&mut self, name: &str, lo: Expr, hi: Expr, span: Span) -> Binder {
        let variable = self.new_bound(name);
        self.bound_ranges.insert(variable.id, (lo.clone(), hi.clone()));
        Binder { variable, lo, hi, span }
    }
}
