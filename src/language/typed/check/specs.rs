//! The clauses of a spec, and the claim that a proc's body meets them.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::expressions::Context;
use super::names::{Meaning, Scope};
use super::statements::Site;
use super::types::Type;
use super::values::Value;
use super::{Checker, Result};
use crate::language::logic::Op;
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ClauseKind, Declaration, DeclarationKind, ExprKind};
use crate::language::typed::{
    Call, Case, Claim, ClaimKind, Clause, Expr, Goal, Guard, Kind, ProcId, Property, Scalar, Spec,
    Stmt, StmtKind, VariableId,
};

#[derive(Default)]
pub struct SpecsSoFar<'a> {
    /// For each checked proc with a spec and a body: its name, and its constant arguments' types.
    pub bodies: FxHashMap<ProcId, (&'a str, Vec<Type>)>,
    /// The spec of the last proc that was checked without a caller, and its parameters' locals.
    pub last: Option<(Spec, Vec<VariableId>)>,
    cases: FxHashMap<&'a str, Vec<Case>>,
    /// From then on only unused procs are checked, with guesses for their arguments' types.
    are_complete: bool,
}

fn clause<T>(content: T, span: Span) -> Clause<T> {
    Clause { binders: Vec::new(), content, span }
}

impl<'a> Checker<'a> {
    /// `inside` is the site of the proc's body, and `result` where the proc leaves its result.
    pub fn spec(
        &mut self,
        written: &'a tree::Spec<'a>,
        result: Option<&Value>,
        inside: &Site<'a>,
    ) -> Result<Spec> {
        let mut spec = Spec { span: written.span, ..Spec::default() };
        let dormant = self.model.dormant_errors.len();
        for clause in &written.clauses {
            let added = self.spec_clause(clause, &mut spec, result, inside);
            self.recover(added)?;
        }
        // A clause with an error is left out, and nothing that is expanded later would show that.
        if !self.specs.are_complete {
            self.errors.extend(self.model.dormant_errors.split_off(dormant));
        }
        Ok(spec)
    }

    fn spec_clause(
        &mut self,
        clause: &'a tree::Clause<'a>,
        spec: &mut Spec,
        result: Option<&Value>,
        inside: &Site<'a>,
    ) -> Result<()> {
        let (binders, mut env) = self.clause_binders(clause, inside.env())?;
        if let Some(result) = result.filter(|_| self.names_result(clause, &env.scope)) {
            env.scope = env.scope.with("result", Meaning::Variable(result.clone()));
        }
        let (clauses, formula, context) = match &clause.kind {
            ClauseKind::Pre(formula) => (&mut spec.pre, formula, Context::State),
            ClauseKind::Rely(formula) => (&mut spec.rely, formula, Context::Step),
            ClauseKind::Guarantee(formula) => (&mut spec.guarantee, formula, Context::Step),
            ClauseKind::Post(formula) => (&mut spec.post, formula, Context::Post),
            // The parser lets no other clause through.
            _ => {
                spec.terminates = Some(clause.span);
                return Ok(());
            }
        };
        let formula = self.test(formula, &env.within(context))?.formula();
        clauses.push((formula.for_all(&binders), clause.span));
        Ok(())
    }

    /// Whether the clause is a `post` in which `result` is the proc's result, and no declared name.
    pub fn names_result(&self, clause: &tree::Clause<'a>, scope: &Scope<'a>) -> bool {
        fn is_free(expr: &tree::Expr<'_>) -> bool {
            match &expr.kind {
                ExprKind::Name(name) => name.text == "result",
                ExprKind::Quantified(_, binder, _) if binder.name.text == "result" => false,
                _ => expr.operands().into_iter().any(is_free),
            }
        }
        matches!(&clause.kind, ClauseKind::Post(formula) if is_free(formula))
            && clause.binders.iter().all(|binder| binder.name.text != "result")
            && !self.is_declared(tree::Name { text: "result", span: clause.span }, scope)
    }

    /// The locals that hold the proc's parameters with a type.
    pub fn value_parameters(&self, proc: &tree::Proc<'a>, inside: &Site<'a>) -> Vec<VariableId> {
        let mut locals = Vec::new();
        for tree::Parameter { name, .. } in &proc.parameters {
            if let Some(Meaning::Variable(value)) = inside.scope.get(name.text) {
                locals.extend(value.variables());
            }
        }
        locals
    }

    /// Once all code is checked: gives each proc with a spec and a body a program for each list of
    /// constant arguments in use, and notes the calls of procs without a body.
    pub fn expand_specs(&mut self, file: &'a [Declaration<'a>]) -> Result<()> {
        let mut used: IndexMap<&str, IndexSet<Vec<(Type, Expr)>>> = IndexMap::new();
        if self.errors.is_empty() && !self.specs.bodies.is_empty() {
            for code in self.model.programs.iter().chain(&self.model.blocks) {
                let has_spec = |id| self.specs.bodies.contains_key(&id);
                let calls = self.model.calls(&code.body, &has_spec);
                self.errors.extend(calls.as_ref().err().cloned());
                for call in calls.unwrap_or_default() {
                    let (name, types) = &self.specs.bodies[&call.proc];
                    let own = &call.arguments[call.arguments.len() - types.len()..];
                    let arguments = types.iter().cloned().zip(own.iter().cloned());
                    used.entry(name).or_default().insert(arguments.collect());
                }
            }
        }
        for declaration in file {
            let DeclarationKind::Proc(proc) = &declaration.kind else { continue };
            if !proc.is_a_claim() {
                continue;
            }
            let mut lists = used.swap_remove(proc.name.text).unwrap_or_default();
            if proc.parameters.iter().all(|it| !it.is_constant()) {
                lists.insert(Vec::new());
            }
            for (number, arguments) in lists.iter().enumerate() {
                let case = self.case(proc, number, arguments);
                let case = self.recover(case)?;
                self.specs.cases.entry(proc.name.text).or_default().extend(case);
            }
        }
        Ok(())
    }

    /// Notes for each program the calls that it makes of procs without a body.
    pub fn list_holes(&mut self) {
        let model = &self.model;
        let is_hole = |id| model.specs.holes.contains_key(&id);
        let mut all = Vec::new();
        for program in &model.programs {
            let is_open = self.errors.is_empty() && !model.holes_in(&program.body).is_empty();
            let calls = if is_open { model.calls(&program.body, &is_hole) } else { Ok(Vec::new()) };
            self.errors.extend(calls.as_ref().err().cloned());
            all.push(calls.unwrap_or_default());
        }
        self.model.specs.calls = all;
        self.specs.are_complete = true;
    }

    /// The spec as a claim about a program that is one call of the proc.
    fn case(
        &mut self,
        proc: &'a tree::Proc<'a>,
        number: usize,
        arguments: &[(Type, Expr)],
    ) -> Result<Case> {
        let value = |(ty, literal): &(Type, Expr)| match (ty, literal.as_int()) {
            (Type::Scalar(Scalar::Enum(index)), Some(number)) => {
                Value::total(ty.clone(), Expr::leaf(Kind::EnumValue(*index, number as usize)))
            }
            _ => Value::total(ty.clone(), literal.clone()),
        };
        let constants: Vec<Value> = arguments.iter().map(value).collect();
        let (name, span) = (format!("{}'{}", proc.name.text, number + 1), proc.name.span);
        let site = Site { thread: Some(self.locals.main_thread()), ..Site::default() };
        // The spec is checked along with the body, so an earlier check of the body will not do.
        self.procs.forget_shared();
        let code = self.call_with(proc, &constants, None, None, span, &site);
        let body = code.as_ref().map_or(Stmt::skip(span), |code| code.statement.clone());
        let program = self.named(&name, span, body);
        self.model.programs.push(program);
        let (StmtKind::Call(id, given), Some((mut spec, mut values))) =
            (*code?.statement.kind, self.specs.last.take())
        else {
            unreachable!("a call without arguments to read is only a call, and checks the spec")
        };

        self.keep_arguments(&mut spec, &mut values, &site)?;
        let call = Call { proc: id, arguments: given };
        let guards = |clauses: &[(Expr, Span)]| -> Vec<Clause<Guard>> {
            let guard = |formula| Guard::total(self.model.at_call(&call, formula));
            clauses.iter().map(|(formula, span)| clause(guard(formula), *span)).collect()
        };
        let mut property = Property::about(self.model.programs.len() - 1);
        (property.pre, property.rely) = (guards(&spec.pre), guards(&spec.rely));
        for Clause { content, span, .. } in guards(&spec.guarantee) {
            property.goals.push(clause(Goal::Guarantee(content, Expr::bool(true)), span));
        }
        for Clause { content, span, .. } in guards(&spec.post) {
            property.goals.push(clause(Goal::Post(content), span));
        }
        property.goals.extend(spec.terminates.map(|span| clause(Goal::Terminates, span)));
        let names = proc.parameters.iter().filter(|it| it.is_constant()).map(|it| it.name);
        let arguments = (names.zip(&constants))
            .map(|(name, value)| format!("{} = {}", name.text, self.literal(value.expr())));
        Ok(Case { name, arguments: arguments.collect(), property, values })
    }

    /// A value as the source writes it.
    fn literal(&self, value: &Expr) -> String {
        match value.kind() {
            Kind::Bool(value) => value.to_string(),
            Kind::Int(value) => value.to_string(),
            Kind::EnumValue(index, number) => self.model.enums[*index].values[*number].clone(),
            Kind::App(Op::SetOf) => {
                let elements: Vec<_> = value.operands().iter().map(|e| self.literal(e)).collect();
                format!("{{{}}}", elements.join(", "))
            }
            _ => unreachable!("an argument has been evaluated"),
        }
    }

    /// The claim under the name of a proc with a spec and a body.
    pub fn spec_claim(&mut self, proc: &'a tree::Proc<'a>, span: Span) {
        let cases = self.specs.cases.remove(proc.name.text).unwrap_or_default();
        let property = match cases.first() {
            Some(case) => case.property.clone(),
            None => {
                // Each claim is about some program.
                self.locals.main_thread();
                let program = self.named(&format!("{}'0", proc.name.text), span, Stmt::skip(span));
                self.model.programs.push(program);
                Property::about(self.model.programs.len() - 1)
            }
        };
        self.model.specs.cases.insert(self.model.claims.len(), cases);
        self.model.claims.push(Claim {
            name: proc.name.text.into(),
            span,
            doc: proc.spec.as_ref().and_then(|spec| spec.doc.clone()),
            kind: ClaimKind::Property(property),
            warnings: Vec::new(),
        });
    }
}
