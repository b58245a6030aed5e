//! Calls of procs, their arguments and their results.

use rustc_hash::{FxHashMap, FxHashSet};

use super::exits::Exits;
use super::histories::Noted;
use super::names::{Meaning, Scope};
use super::paths::arity;
use super::statements::{Code, Site};
use super::types::Type;
use super::values::Value;
use super::{Checker, Failure, Result, advise, fail};
use crate::language::syntax::tree::{self, Name, StmtKind as Syntax};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{Bound, Expr, Proc, ProcId, Stmt, StmtKind};

const MAX_COPIES: usize = 20_000;

/// What `return` does in the proc that is being checked.
#[derive(Clone)]
pub struct Returning {
    pub result: Option<Type>,
    /// Where the result is stored: for the caller, and for the note of the return.
    pub targets: Vec<Value>,
}

/// A checked proc that does not depend on where it is called.
#[derive(Clone)]
struct Shared {
    id: ProcId,
    /// How many levels deep its body nests.
    levels: usize,
    warnings: Vec<Diagnostic>,
}

#[derive(Default)]
pub struct Procs<'a> {
    /// By name, the types of the arguments, and whether the call is in an atomic body.
    shared: FxHashMap<(&'a str, Vec<Type>, bool), Shared>,
    /// Counts the locals, and all else that ties code to its thread or its step.
    pub site_dependencies: usize,
    pub used: FxHashSet<&'a str>,
    pub used_defs: FxHashSet<&'a str>,
}

/// Whether the statement has a `break` for the loop around it.
fn breaks(statement: &tree::Stmt<'_>) -> bool {
    match &*statement.kind {
        Syntax::Break => true,
        Syntax::Block(parts) => parts.iter().any(breaks),
        Syntax::If(_, then, otherwise) => breaks(then) || otherwise.iter().any(breaks),
        Syntax::While(_, _, part) | Syntax::Await(_, part) | Syntax::Jump(_, _, part) => {
            part.iter().any(breaks)
        }
        Syntax::Region(_, body) => breaks(body),
        Syntax::Choose(choose) => choose.branches.iter().any(|branch| breaks(&branch.body)),
        _ => false,
    }
}

/// Whether the text alone shows that the statement ends by `return`, if at all.
fn always_returns(statement: &tree::Stmt<'_>) -> bool {
    match &*statement.kind {
        Syntax::Return(_) => true,
        Syntax::Block(parts) => parts.iter().any(always_returns),
        Syntax::If(_, then, Some(otherwise)) => always_returns(then) && always_returns(otherwise),
        Syntax::While(None, body, _) => !breaks(body),
        Syntax::Await(_, Some(body)) | Syntax::Region(_, body) => always_returns(body),
        Syntax::Choose(choose) => choose.branches.iter().all(|branch| always_returns(&branch.body)),
        _ => false,
    }
}

fn no_result<T>(name: Name<'_>) -> Result<T> {
    let advice = format!("give it one with `proc {}(...): TYPE`", name.text);
    advise(name.span, format!("`{}` has no result", name.text), advice)
}

impl<'a> Checker<'a> {
    fn find_proc(&self, name: Name<'_>) -> Result<&'a tree::Proc<'a>> {
        let error = |message: String| Diagnostic::new(name.span, message);
        if self.names.procs.is_inside_own_declaration(name) {
            let error = error(format!("proc `{}` calls itself", name.text));
            return Err(Failure::Name(error.hint("use `while`, or a block and `jump`")));
        }
        if !self.names.procs.has(name.text) && self.names.values.has(name.text) {
            return Err(Failure::Name(error(format!("`{}` is not a proc", name.text))));
        }
        self.names.procs.find_above(name, "proc").copied()
    }

    fn constant_arguments(
        &mut self,
        proc: &'a tree::Proc<'a>,
        arguments: &'a [tree::Expr<'a>],
        site: &Site<'a>,
    ) -> Result<Vec<Value>> {
        let mut constants = Vec::new();
        for (parameter, argument) in proc.parameters.iter().zip(arguments) {
            if parameter.is_constant() {
                let value = self.constant(argument, &site.env())?;
                if !matches!(value.ty, Type::Scalar(_)) {
                    let advice = format!(
                        "declare the parameter with its type: `{}: T`",
                        parameter.name.text
                    );
                    return advise(argument.span, "this cannot be a constant argument", advice);
                }
                constants.push(value);
            }
        }
        Ok(constants)
    }

    /// The type of what a call returns.
    pub fn result_type(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        site: &Site<'a>,
    ) -> Result<Type> {
        if self.is_atomic_operation(name) {
            return self.atomic_result(name, arguments, site);
        }
        let proc = self.find_proc(name)?;
        arity(name.text, proc.parameters.len(), arguments.len(), name.span)?;
        let Some(result) = &proc.result else { return no_result(name) };
        let constants = self.constant_arguments(proc, arguments, site)?;
        let (inside, _) = self.enter(proc, &constants, site)?;
        self.type_of(result, &inside.env())
    }

    /// `name(arguments);`, or with a target `target := name(arguments);`.
    pub fn call(
        &mut self,
        name: Name<'a>,
        arguments: &'a [tree::Expr<'a>],
        target: Option<Value>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        if self.is_atomic_operation(name) {
            return self.atomic_operation(name, arguments, target, span, site);
        }
        let proc = self.find_proc(name)?;
        arity(name.text, proc.parameters.len(), arguments.len(), name.span)?;
        if target.is_some() && proc.result.is_none() {
            return no_result(name);
        }
        let constants = self.constant_arguments(proc, arguments, site)?;
        let dependencies = self.procs.site_dependencies;
        let code = self.call_with(proc, &constants, Some(arguments), target, span, site)?;
        // A body with locals is different code in each thread, so one proof would not do.
        if proc.is_a_claim() && self.procs.site_dependencies == dependencies {
            return self.summarised(proc, &constants, code, site);
        }
        Ok(code)
    }

    /// A call with these constant arguments. Without `arguments`, only the body is checked.
    pub fn call_with(
        &mut self,
        proc: &'a tree::Proc<'a>,
        constants: &[Value],
        arguments: Option<&'a [tree::Expr<'a>]>,
        mut target: Option<Value>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        self.procs.used.insert(proc.name.text);
        let given = constants.iter().map(|value| value.expr().clone());
        let types = constants.iter().map(|value| value.ty.widened()).collect();
        let key = (proc.name.text, types, site.atomic.is_some());
        if let Some(Shared { id, levels, warnings }) = self.procs.shared.get(&key).cloned() {
            self.reach(levels, span)?;
            self.warnings.extend(warnings);
            return Ok(Stmt::new(StmtKind::Call(id, given.collect()), span).into());
        }

        let no_body = proc.spec.as_ref().filter(|spec| !spec.has_body);
        if no_body.is_some() {
            self.admit_hole(proc, span, site)?;
        }
        let dependencies = self.procs.site_dependencies;
        let (warned, outer_deepest) = (self.warnings.len(), self.deepest);
        self.deepest = self.depth;
        let (mut inside, own) = self.enter(proc, constants, site)?;
        let (copying, noted) = self.pass_values(proc, arguments, &mut inside, span, site)?;
        if let Some(spec) = no_body {
            let result = self.result_local(proc, span, &inside)?;
            let call =
                self.hole((proc, spec), (&own, constants), result.as_ref(), span, &inside)?;
            let mut steps = Vec::from_iter(copying.into_iter().chain([call]));
            if let Some((target, result)) = target.zip(result) {
                self.expect(&target.ty, &result.ty, span)?;
                steps.push(
                    self.step(site, span, |this, writes| {
                        this.store(writes, &target, &result, span)
                    })?,
                );
            }
            self.deepest = self.deepest.max(outer_deepest);
            return Ok(Stmt::sequence(steps, span).into());
        }
        if let (Some(spec), None) = (&proc.spec, arguments) {
            if spec.clauses.iter().any(|clause| self.names_result(clause, &inside.scope)) {
                target = self.result_local(proc, span, &inside)?;
            }
            let spec = self.spec(spec, target.as_ref(), &inside)?;
            self.specs.last = Some((spec, self.value_parameters(proc, &inside)));
        }
        let kept = match (&noted, &proc.result) {
            (Some(_), Some(written)) => {
                let ty = self.type_of(written, &inside.env())?;
                Some(self.new_hidden(Name { text: "returning", span }, &ty, site)?)
            }
            _ => None,
        };
        let back = noted.map(|call| self.note_return(&call, kept.as_ref(), span)).transpose()?;
        inside.operations += usize::from(back.is_some());
        let body = self.proc_body(proc, target.into_iter().chain(kept).collect(), inside)?;
        let levels = self.deepest - self.depth;
        self.deepest = self.deepest.max(outer_deepest);

        if self.model.procs.len() >= MAX_COPIES {
            let message = format!("calls exceed the limit of {MAX_COPIES} copies of procs");
            let advice = "a proc with a local, a result or an early exit has a copy for each call";
            return Err(Failure::Limit(Diagnostic::new(span, message).hint(advice)));
        }
        let id = ProcId(self.model.procs.len());
        let is_shared = self.procs.site_dependencies == dependencies;
        let outer = if is_shared { &[] } else { &site.bounds[..] };
        let parameters = [outer, &own[..]].concat();
        let (name, atomic) = (proc.name.text.into(), site.atomic.is_some());
        self.model.procs.push(Proc { name, parameters, atomic, body });
        if proc.is_a_claim() {
            self.specs.bodies.insert(id, (proc.name.text, key.1.clone()));
        }
        if is_shared {
            let mut warnings = self.warnings[warned..].to_vec();
            warnings.sort_by_key(|warning| warning.span.map(|span| span.start));
            warnings.dedup();
            self.procs.shared.insert(key, Shared { id, levels, warnings });
        }
        let arguments = outer.iter().map(|(bound, _)| bound.expr()).chain(given).collect();
        let call = Stmt::new(StmtKind::Call(id, arguments), span);
        Ok(Stmt::sequence(copying.into_iter().chain([call]).chain(back).collect(), span).into())
    }

    /// What `result` stands for in the proc's spec.
    pub fn result_local(
        &mut self,
        proc: &'a tree::Proc<'a>,
        span: Span,
        inside: &Site<'a>,
    ) -> Result<Option<Value>> {
        let Some(written) = &proc.result else { return Ok(None) };
        let ty = self.type_of(written, &inside.env())?;
        self.new_unnamed(Name { text: "result", span }, &ty, inside).map(Some)
    }

    /// The site of the proc's body, and its constant parameters.
    pub fn enter(
        &mut self,
        proc: &'a tree::Proc<'a>,
        constants: &[Value],
        caller: &Site<'a>,
    ) -> Result<(Site<'a>, Vec<(Bound, crate::language::logic::Sort)>)> {
        let mut site = Site { scope: Scope::default(), in_loop: false, ..caller.clone() };
        let mut own = Vec::new();
        let untyped = proc.parameters.iter().filter(|it| it.is_constant());
        for (tree::Parameter { name, .. }, value) in untyped.zip(constants) {
            let Type::Scalar(scalar) = &value.ty else { return Err(Failure::Reported) };
            let bound = self.new_bound(name.text);
            self.bound_ranges.insert(bound.id, (value.expr().clone(), value.expr().clone()));
            let meaning = Meaning::Constant(Value::total(value.ty.widened(), bound.expr()));
            site.scope = site.scope.with(name.text, meaning);
            own.push((bound, scalar.sort()));
        }
        site.bounds.extend(own.iter().cloned());
        Ok((site, own))
    }

    /// Declares the parameters that are no constants, and returns the step that reads their arguments.
    /// For an operation, that step also notes the call.
    fn pass_values(
        &mut self,
        proc: &'a tree::Proc<'a>,
        arguments: Option<&'a [tree::Expr<'a>]>,
        inside: &mut Site<'a>,
        span: Span,
        caller: &Site<'a>,
    ) -> Result<(Option<Stmt>, Option<Noted>)> {
        let (mut has_work, mut noted) = (false, None);
        let step = self.step(caller, span, |this, writes| {
            let mut stored = Vec::new();
            for (number, parameter) in proc.parameters.iter().enumerate() {
                let (name, argument) = (parameter.name, arguments.map(|all| &all[number]));
                if parameter.is_ref && proc.spec.is_some() {
                    let advice = "name the shared variable in the spec, and pass its index";
                    return advise(
                        name.span,
                        "a proc with a spec cannot have a `ref` parameter",
                        advice,
                    );
                }
                let written = parameter.ty.as_ref();
                let ty = written.map(|ty| this.type_of(ty, &inside.env())).transpose()?;
                let meaning =
                    match (argument, ty.as_ref().zip(written)) {
                        (Some(argument), _) if parameter.is_ref => Meaning::Variable(
                            this.reference(name, ty.as_ref(), argument, writes, caller)?,
                        ),
                        (_, Some((ty, written))) => {
                            let place = this.new_local(name, ty, written.span, caller)?;
                            if let Some(argument) = argument {
                                let value = this.stored(argument, ty, caller)?;
                                this.store(writes, &place, &value, span)?;
                                stored.push(value);
                            }
                            Meaning::Variable(place)
                        }
                        // Without a caller, nothing tells its type.
                        _ if parameter.is_ref => Meaning::Broken,
                        _ => continue,
                    };
                inside.scope = inside.scope.with(name.text, meaning);
            }
            noted = this.note_call(proc, stored, writes, span, inside)?;
            has_work = !writes.is_empty();
            Ok(())
        })?;
        Ok((has_work.then(|| step.quoted()), noted))
    }

    pub fn proc_body(
        &mut self,
        proc: &'a tree::Proc<'a>,
        targets: Vec<Value>,
        mut site: Site<'a>,
    ) -> Result<Stmt> {
        let result = proc.result.as_ref().map(|ty| self.type_of(ty, &site.env())).transpose()?;
        if let (Some(result), Some(written)) = (&result, &proc.result) {
            self.procs.site_dependencies += 1;
            for target in &targets {
                self.expect(&target.ty, result, written.span)?;
            }
        }
        let may_fall_off = result.is_some() && !always_returns(&proc.body);
        site.is_last = !may_fall_off;
        site.returning = Some(Returning { result, targets });
        let mut codes = vec![self.statement(&proc.body, &site)?];
        if may_fall_off {
            // Reaching the closing brace without a result is a fault.
            let closing = Span { start: proc.body.span.end - 1, ..proc.body.span };
            codes.push(Stmt::assign(Vec::new(), Expr::bool(false), closing).quoted().into());
        }
        let body = self.in_sequence(codes, proc.body.span, &site)?;
        Ok(self.catching(Exits::RETURN, body, &site)?.statement)
    }

    pub fn return_from(
        &mut self,
        value: Option<&'a tree::Expr<'a>>,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Code> {
        let Some(Returning { result, targets }) = &site.returning else {
            return fail(span, "there is no proc around this `return` in the same thread");
        };
        let step = self.step(site, span, |this, writes| {
            match (value, result) {
                (None, None) => {}
                (None, Some(_)) => return fail(span, "this proc has to return a value"),
                (Some(value), None) => {
                    let advice = "give its type after the parameters, as in `proc p(): bool`";
                    return advise(value.span, "this proc has no result", advice);
                }
                (Some(written), Some(ty)) => {
                    let value = this.stored(written, ty, site)?;
                    let value = this.with_empty_slots_of(ty, &value, span);
                    writes.require(value.defined.clone());
                    writes.require(this.in_ranges(&value, ty, span)?);
                    for target in targets {
                        this.store(writes, target, &value, span)?;
                    }
                }
            }
            if site.is_last { Ok(()) } else { this.mark(writes, Exits::RETURN, true, span, site) }
        })?;
        let exits = if site.is_last { Exits::default() } else { Exits::RETURN };
        Ok(Code { statement: step.quoted(), exits })
    }
}

impl Procs<'_> {
    /// Makes the next call of each proc check it again, and so report its errors again.
    pub fn forget_shared(&mut self) {
        self.shared.clear();
    }
}
