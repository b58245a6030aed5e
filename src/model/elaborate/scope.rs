//! Checks that names are declared before use, also in code that unrolling never reaches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{
    Access, Binder, ClaimBody, Clause, Declaration, Expr, ExprKind, Name, Stmt, StmtKind, Type,
};

const MAX_PARAMETERS: usize = 100;

#[derive(Default)]
struct Scope<'a> {
    values: FxHashSet<&'a str>,
    /// With the number of parameters.
    procs: FxHashMap<&'a str, usize>,
    locals: Vec<&'a str>,
    current_proc: Option<&'a str>,
    /// Every value and proc of the file, wherever it is declared.
    anywhere: FxHashSet<&'a str>,
}

pub fn check<'a>(file: &'a [Declaration<'a>]) -> Result<()> {
    let mut scope = Scope::default();
    for declaration in file {
        scope.anywhere.extend(values_of(declaration));
        if let Declaration::Proc(proc) = declaration {
            scope.anywhere.insert(proc.name.text);
        }
    }
    for declaration in file {
        scope.declaration(declaration)?;
        scope.values.extend(values_of(declaration));
    }
    Ok(())
}

fn values_of<'a>(declaration: &Declaration<'a>) -> Vec<&'a str> {
    match declaration {
        Declaration::Const(name, _) => vec![name.text],
        Declaration::Enum(_, values) => values.iter().map(|name| name.text).collect(),
        Declaration::Var(variables) => variables.names.iter().map(|(name, _)| name.text).collect(),
        _ => Vec::new(),
    }
}

impl<'a> Scope<'a> {
    fn declaration(&mut self, declaration: &'a Declaration<'a>) -> Result<()> {
        match declaration {
            Declaration::Const(_, value) => self.expression(value),
            Declaration::Enum(..) => Ok(()),
            Declaration::Var(variables) => {
                if let Type::Range(lo, hi) = &variables.ty {
                    self.expressions([lo, hi])?;
                }
                self.expressions(
                    variables.names.iter().flat_map(|(_, length)| length).chain(&variables.init),
                )
            }
            Declaration::Proc(proc) => {
                for parameter in &proc.parameters {
                    let message = if self.locals.contains(&parameter.text) {
                        format!("`{}` is declared twice", parameter.text)
                    } else if self.locals.len() == MAX_PARAMETERS {
                        format!("this proc exceeds the limit of {MAX_PARAMETERS} parameters")
                    } else {
                        self.locals.push(parameter.text);
                        continue;
                    };
                    return Err(Diagnostic::new(parameter.span, message));
                }
                self.current_proc = Some(proc.name.text);
                self.statement(&proc.body)?;
                (self.current_proc, self.locals) = (None, Vec::new());
                self.procs.insert(proc.name.text, proc.parameters.len());
                Ok(())
            }
            Declaration::Block(_, body) | Declaration::Program(_, body) => self.statement(body),
            Declaration::Claim(claim) => match &claim.body {
                ClaimBody::Refinement(refinement) => self.expressions(&refinement.via),
                ClaimBody::Property(_, clauses) => {
                    clauses.iter().try_for_each(|(clause, _)| self.clause(clause))
                }
            },
        }
    }

    fn clause(&mut self, clause: &'a Clause<'a>) -> Result<()> {
        use Clause::{Eventually, Guarantee, Hint, Invariant, Post, Pre, Rely};
        match clause {
            Pre(e) | Rely(e) | Post(e) | Guarantee(e) | Invariant(e) | Eventually(e) | Hint(e) => {
                self.expression(e)
            }
            Clause::LeadsTo(from, to) => self.expressions([from, to]),
            _ => Ok(()),
        }
    }

    fn statement(&mut self, statement: &'a Stmt<'a>) -> Result<()> {
        match &*statement.kind {
            StmtKind::Skip => Ok(()),
            StmtKind::Assign(places, values) => {
                places.iter().try_for_each(|place| self.access(place))?;
                self.expressions(values)
            }
            StmtKind::Assert(formula) | StmtKind::Hint(formula) => self.expression(formula),
            StmtKind::Block(parts) => parts.iter().try_for_each(|part| self.statement(part)),
            StmtKind::Call(name, arguments) => {
                self.call(*name, arguments.len())?;
                self.expressions(arguments)
            }
            StmtKind::For(binder, body) => self.bind(binder, |scope| scope.statement(body)),
            StmtKind::If(test, first, second) | StmtKind::While(test, first, second) => {
                self.expression(test)?;
                std::iter::once(first).chain(second).try_for_each(|part| self.statement(part))
            }
            StmtKind::Await(test, body) | StmtKind::Jump(test, _, body) => {
                self.expressions(test)?;
                body.iter().try_for_each(|part| self.statement(part))
            }
            StmtKind::Par(threads) => threads.iter().try_for_each(|thread| match &thread.binder {
                Some(binder) => self.bind(binder, |scope| scope.statement(&thread.body)),
                None => self.statement(&thread.body),
            }),
        }
    }

    fn call(&self, name: Name<'a>, given: usize) -> Result<()> {
        let error = |message: String| Diagnostic::new(name.span, message);
        match self.procs.get(name.text) {
            Some(wanted) if *wanted == given => Ok(()),
            Some(wanted) => Err(error(format!(
                "`{}` has {wanted} parameter(s), but is given {given}",
                name.text
            ))),
            None if name.text == "hint" && given == 1 => Ok(()),
            None if self.current_proc == Some(name.text) => {
                Err(error(format!("proc `{}` calls itself", name.text))
                    .hint("use `while`, or a block and `jump`"))
            }
            None if self.values.contains(name.text) => {
                Err(error(format!("`{}` is not a proc", name.text)))
            }
            None => Err(self.undeclared(name, "proc", self.procs.keys().copied())),
        }
    }

    fn undeclared(
        &self,
        name: Name<'a>,
        kind: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        if self.anywhere.contains(name.text) {
            let message = format!("`{}` is used before its declaration", name.text);
            return Diagnostic::new(name.span, message).hint("move the declaration up");
        }
        Diagnostic::new(name.span, format!("there is no {kind} `{}`", name.text))
            .suggest(name.text, known)
    }

    fn bind(
        &mut self,
        binder: &'a Binder<'a>,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.expressions([&binder.lo, &binder.hi])?;
        self.locals.push(binder.name.text);
        body(self)?;
        self.locals.pop();
        Ok(())
    }

    fn access(&mut self, access: &'a Access<'a>) -> Result<()> {
        let name = access.name;
        if self.values.contains(name.text) || self.locals.contains(&name.text) {
            return self.expressions(&access.index);
        }
        if self.procs.contains_key(name.text) {
            return Err(Diagnostic::new(
                name.span,
                format!("`{}` is a proc, and has no value", name.text),
            ));
        }
        let known = self.values.iter().chain(&self.locals).copied().chain(["true", "false"]);
        Err(self.undeclared(name, "variable or constant", known))
    }

    fn expressions(&mut self, all: impl IntoIterator<Item = &'a Expr<'a>>) -> Result<()> {
        all.into_iter().try_for_each(|expr| self.expression(expr))
    }

    fn expression(&mut self, expr: &'a Expr<'a>) -> Result<()> {
        match &expr.kind {
            ExprKind::Bool(_) | ExprKind::Int(_) => Ok(()),
            ExprKind::Access(access) => self.access(access),
            ExprKind::Not(inner) | ExprKind::Negate(inner) | ExprKind::Old(inner) => {
                self.expression(inner)
            }
            ExprKind::Chain(first, links) => {
                self.expression(first)?;
                self.expressions(links.iter().map(|(_, operand)| operand))
            }
            ExprKind::Conditional(parts) => self.expressions(parts.iter()),
            ExprKind::Quantified(_, binder, body) => {
                self.bind(binder, |scope| scope.expression(body))
            }
            ExprKind::Set(elements) => self.expressions(elements),
            ExprKind::Keeps(places) | ExprKind::Changes(places) => {
                places.iter().try_for_each(|place| self.access(place))
            }
        }
    }
}
