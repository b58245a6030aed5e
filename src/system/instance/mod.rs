//! From a typed model to the instance that is searched: calls are expanded, binders unrolled and
//! constants evaluated.
//!
//! None of this is trusted. `Instance.thy` has the kernel take the same steps, and compare. So
//! nothing may be simplified here that the library's method `instance_of` does not simplify.

mod claims;
mod code;
mod culprit;
mod expressions;
mod jumps;
mod nesting;
mod state;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub use self::culprit::{Clash, Culprit, clash, culprit};
use crate::language::logic::Expr;
use crate::language::syntax::{Diagnostic, Diagnostics, Source, Span};
use crate::language::typed::{self, Binder};
use crate::stack::on_large_stack;
use crate::system::model::{Choice, Model, Named, Within};
use crate::system::semantics::Graph;

/// How many statements, values of binders and cells at computed indices an instance may have.
const MAX_NODES: usize = 2_000_000;
/// An operator counts for less, as the conditions for faults repeat the source's expressions.
const OPERATORS_PER_NODE: usize = 8;

/// Why a typed model has no instance.
enum Failure {
    Error(Diagnostic),
    /// Code with a type error is expanded.
    Dormant,
    /// Indices are nested so deeply that the instance needs [`Model::selects`].
    Nested,
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Error(error)
    }
}

type Result<T> = std::result::Result<T, Failure>;

/// Reads a model. `defines` replace the values of constants.
pub fn load(text: &str, defines: &[(String, String)]) -> std::result::Result<Model, Diagnostics> {
    read(|| typed::check(text, defines))
}

/// As [`load`], for a model whose lines are those of several files.
pub fn load_source(
    source: &Source,
    defines: &[(String, String)],
) -> std::result::Result<Model, Diagnostics> {
    read(|| {
        Ok(typed::Model { source: source.clone().into(), ..typed::check(&source.text, defines)? })
    })
}

fn read(
    check: impl FnOnce() -> std::result::Result<typed::Model, Diagnostics> + Send,
) -> std::result::Result<Model, Diagnostics> {
    on_large_stack(|| instantiate(Arc::new(check()?), &[])).map_err(|error| {
        Diagnostic::unlocated(format!("cannot start a thread to read the model: {error}"))
    })?
}

/// `values` are those of the parameters. With none, each has its least.
pub fn instantiate(
    stated: Arc<typed::Model>,
    values: &[i128],
) -> std::result::Result<Model, Diagnostics> {
    for selects in [false, true] {
        let empty = Model { stated: stated.clone(), selects, ..Model::default() };
        let mut unroller = Unroller::new(&stated, empty);
        return match unroller.all(values) {
            Ok(()) => {
                Ok(Model { choices: unroller.choices.into_iter().collect(), ..unroller.model })
            }
            Err(Failure::Error(error)) => Err(error.into()),
            Err(Failure::Dormant) => Err(Diagnostics::new(stated.dormant_errors.clone())),
            Err(Failure::Nested) => continue,
        };
    }
    unreachable!("no indices are nested too deeply for reads that select")
}

/// The truth of a constant formula for these values of the parameters. None if they are below the
/// least ones, or it takes too long to tell.
pub fn truth_for(stated: &typed::Model, values: &[i128], formula: &typed::Expr) -> Option<bool> {
    let mut unroller = Unroller { is_lenient: true, ..Unroller::new(stated, Model::default()) };
    unroller.evaluate_constants(values).and_then(|()| unroller.holds(formula)).ok()
}

/// Gives further formulas of the typed model the form that they have in an instance.
pub struct Evaluator<'a>(Unroller<'a>);

impl<'a> Evaluator<'a> {
    pub fn new(instance: &'a Model) -> Option<Evaluator<'a>> {
        let state = Model {
            variables: instance.variables.clone(),
            selects: instance.selects,
            ..Model::default()
        };
        let mut unroller = Unroller::new(&instance.stated, state);
        unroller.evaluate_constants(&instance.parameters).ok()?;
        Some(Evaluator(unroller))
    }

    /// It then takes formulas that say where the threads of this graph are.
    pub fn on(mut self, graph: &'a Graph) -> Evaluator<'a> {
        self.0.graph = Some(graph);
        self
    }

    /// None if the formula breaks a limit.
    pub fn formula(&mut self, formula: &typed::Expr) -> Option<Expr> {
        self.0.expr(formula).ok()
    }
}

struct Unroller<'a> {
    stated: &'a typed::Model,
    model: Model,
    /// The values of the constants that have been declared.
    constants: Vec<Expr>,
    /// The value of each parameter and bound variable, by its id.
    bounds: FxHashMap<usize, Expr>,
    choices: IndexSet<Choice>,
    within: Within,
    /// The statement, clause or declaration that an error is about.
    span: Span,
    /// The work so far, in operators.
    operators: usize,
    /// An undefined constant has the value that HOL gives it.
    is_lenient: bool,
    /// There is one where a hint with places is evaluated.
    graph: Option<&'a Graph>,
}

impl<'a> Unroller<'a> {
    fn new(stated: &'a typed::Model, model: Model) -> Unroller<'a> {
        Unroller {
            stated,
            model,
            constants: Vec::new(),
            bounds: FxHashMap::default(),
            choices: IndexSet::new(),
            within: Within::default(),
            span: Span::default(),
            operators: 0,
            is_lenient: false,
            graph: None,
        }
    }

    fn evaluate_constants(&mut self, values: &[i128]) -> Result<()> {
        for constant in &self.stated.constants {
            self.span = constant.span;
            let mut value = self.expr(&constant.value)?;
            if constant.is_parameter {
                let least = self.integer(&constant.value)?;
                let given = values.get(self.model.parameters.len()).copied().unwrap_or(least);
                if given < least {
                    return self
                        .fail(format!("{given} is below the least value of `{}`", constant.name));
                }
                self.model.parameters.push(given);
                value = Expr::int(given);
            }
            self.constants.push(value);
        }
        Ok(())
    }

    fn all(&mut self, values: &[i128]) -> Result<()> {
        let stated = self.stated;
        self.evaluate_constants(values)?;
        self.model.enums.clone_from(&stated.enums);
        for variable in &stated.variables {
            self.declare(variable)?;
        }
        for (condition, error) in &stated.demands {
            if !self.holds(condition)? {
                return Err(error.clone().into());
            }
        }
        self.model.blocks = self.named(&stated.blocks)?;
        self.model.programs = self.named(&stated.programs)?;
        jumps::check_recursion(&self.model)?;
        for claim in &stated.claims {
            let claim = self.claim(claim)?;
            self.model.claims.push(claim);
        }
        Ok(())
    }

    fn named(&mut self, all: &[typed::Named]) -> Result<Vec<Named>> {
        let one = |named: &typed::Named| {
            let body = self.statement(&named.body, false)?;
            Ok(Named { name: named.name.clone(), body, span: named.span })
        };
        all.iter().map(one).collect()
    }

    fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Diagnostic::new(self.span, message).into())
    }

    fn spend(&mut self, nodes: usize, span: Span) -> Result<()> {
        self.spend_operators(nodes.saturating_mul(OPERATORS_PER_NODE), span)
    }

    fn spend_operators(&mut self, operators: usize, span: Span) -> Result<()> {
        self.operators = self.operators.saturating_add(operators);
        if self.operators <= MAX_NODES * OPERATORS_PER_NODE {
            return Ok(());
        }
        let message =
            format!("unrolling exceeds the limit of {MAX_NODES} statements and operators");
        Err(Diagnostic::new(span, message).hint("use smaller bounds, or a `while` loop").into())
    }

    /// Runs `work` once for each value of the binder's variable.
    fn unroll<T>(
        &mut self,
        binder: &Binder,
        mut work: impl FnMut(&mut Self, i128) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (lo, hi) = (self.integer(&binder.lo)?, self.integer(&binder.hi)?);
        let count = hi.saturating_sub(lo).saturating_add(1).max(0);
        self.spend(usize::try_from(count).unwrap_or(usize::MAX), binder.span)?;
        // A `def` that is its own argument puts one binder inside itself.
        let outer = self.bounds.get(&binder.variable.id).cloned();
        let mut results = Vec::new();
        for value in lo..=hi {
            self.bounds.insert(binder.variable.id, Expr::int(value));
            results.push(work(self, value)?);
        }
        self.bounds.extend(outer.map(|value| (binder.variable.id, value)));
        Ok(results)
    }

    /// Runs `work` once for each combination of the binders' values.
    fn unroll_all<T>(
        &mut self,
        binders: &[Binder],
        work: &mut dyn FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Some((binder, inner)) = binders.split_first() else { return Ok(vec![work(self)?]) };
        let each = self.unroll(binder, |this, _| this.unroll_all(inner, work))?;
        Ok(each.into_iter().flatten().collect())
    }
}
