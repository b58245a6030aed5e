//! The names in declarations, types and claims.

use super::resolver::Resolver;
use super::{Kind, SymbolId};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{
    Claim, ClaimBody, Clause, ClauseKind, Declaration, DeclarationKind, Declarator, ExprKind, Name,
    Parameter, Proc, Stmt, Type, TypeKind, Variables,
};

/// From the start of a declaration to its body.
pub fn heading(whole: Span, body: &Stmt<'_>) -> Span {
    Span { start: whole.start, end: body.span.start }
}

impl<'a> Resolver<'a> {
    /// Code names labels that come later, and formulas name the threads and locals of code. So the
    /// file's names come first, then the code, then the formulas.
    pub fn file(&mut self, file: &[Declaration<'a>]) {
        self.found.declarations = file.iter().map(|declaration| declaration.span).collect();
        file.iter().for_each(|declaration| self.announce(declaration));
        for Declaration { kind, span } in file {
            match kind {
                DeclarationKind::Proc(proc) => self.proc(proc, *span),
                DeclarationKind::Block(_, body) => self.code_of(None, body),
                DeclarationKind::Program(name, body) => {
                    self.code_of(self.global(*name, Kind::Program), body);
                }
                _ => {}
            }
        }
        for Declaration { kind, span } in file {
            match kind {
                DeclarationKind::Def(def) => self.scoped(*span, |this| {
                    for name in &def.parameters {
                        this.bind(*name, Kind::Parameter, name.span);
                    }
                    this.expression(&def.body);
                }),
                DeclarationKind::Claim(claim) => self.claim(claim),
                _ => {}
            }
        }
    }

    fn announce(&mut self, declaration: &Declaration<'a>) {
        let span = declaration.span;
        let (name, kind, heading, shape) = match &declaration.kind {
            DeclarationKind::Const(name, value) | DeclarationKind::Param(name, value) => {
                (name, Kind::Constant, span, self.expression(value))
            }
            DeclarationKind::Enum(name, values) => {
                for value in values {
                    self.declare_global(*value, Kind::EnumValue, span);
                }
                (name, Kind::Type, span, None)
            }
            DeclarationKind::Type(name, ty) => (name, Kind::Type, span, self.ty(ty)),
            DeclarationKind::Struct(name, fields) => return self.structure(*name, fields, span),
            DeclarationKind::Var(variables) => {
                return self.variables(variables, |this, name| {
                    this.declare_global(name, Kind::Variable, span)
                });
            }
            DeclarationKind::Import(_) => return,
            DeclarationKind::Def(def) => (&def.name, Kind::Def, span, None),
            DeclarationKind::Proc(proc) => {
                (&proc.name, Kind::Proc, heading(span, &proc.body), None)
            }
            DeclarationKind::Block(name, body) => (name, Kind::Label, heading(span, body), None),
            DeclarationKind::Program(name, body) => {
                (name, Kind::Program, heading(span, body), None)
            }
            DeclarationKind::Claim(claim) => (&claim.name, Kind::Claim, span, None),
        };
        let id = self.declare_global(*name, kind, heading);
        let symbol = &mut self.found.all[id];
        symbol.shape = symbol.shape.or(shape);
    }

    fn structure(&mut self, name: Name<'a>, fields: &[(Declarator<'a>, Type<'a>)], span: Span) {
        let id = self.declare_global(name, Kind::Type, span);
        self.found.all[id].shape = Some(id);
        for (declarator, ty) in fields {
            self.dimensions(declarator);
            let field =
                self.declare(declarator.name, Kind::Field, declarator.name.span.to(ty.span));
            self.found.all[field].shape = self.ty(ty);
            self.found.all[id].members.push(field);
        }
    }

    pub fn variables(
        &mut self,
        variables: &Variables<'a>,
        declare: impl Fn(&mut Self, Name<'a>) -> SymbolId,
    ) {
        let declared = variables.ty.as_ref().map(|ty| self.ty(ty));
        let of_value = self.expressions(&variables.init);
        let shape = declared.unwrap_or(of_value);
        for declarator in &variables.names {
            self.dimensions(declarator);
            let id = declare(self, declarator.name);
            self.found.all[id].shape = shape;
        }
    }

    fn dimensions(&mut self, declarator: &Declarator<'a>) {
        for dimension in &declarator.dimensions {
            match dimension.kind {
                ExprKind::Name(name) if self.value(name).is_none() => {
                    self.mention_global(name, Kind::Type)
                }
                _ => self.expression(dimension),
            };
        }
    }

    /// Returns the struct that the type is, or holds.
    pub fn ty(&mut self, ty: &Type<'a>) -> Option<SymbolId> {
        match &ty.kind {
            TypeKind::Set => None,
            TypeKind::Named(name) => self.mention_global(*name, Kind::Type),
            TypeKind::Range(lo, hi) => self.expressions([lo, hi]),
            TypeKind::Queue(item, capacity) => {
                self.expression(capacity);
                self.ty(item)
            }
        }
    }

    fn proc(&mut self, proc: &Proc<'a>, span: Span) {
        self.owner = self.found.all.iter().position(|symbol| symbol.span == proc.name.span);
        self.scoped(span, |this| {
            for Parameter { name, ty, is_ref } in &proc.parameters {
                let shape = ty.as_ref().and_then(|ty| this.ty(ty));
                let id = match ty {
                    Some(ty) if *is_ref => this.bind(*name, Kind::Parameter, name.span.to(ty.span)),
                    Some(ty) => this.bind(*name, Kind::Local, name.span.to(ty.span)),
                    None => this.bind(*name, Kind::Parameter, name.span),
                };
                this.found.all[id].shape = shape;
            }
            let result = proc.result.as_ref().and_then(|result| this.ty(result));
            this.owner.into_iter().for_each(|proc| this.found.all[proc].shape = result);
            proc.spec.iter().flat_map(|spec| &spec.clauses).for_each(|clause| this.clause(clause));
            this.statement(&proc.body);
        });
        self.owner = None;
    }

    fn claim(&mut self, claim: &Claim<'a>) {
        match &claim.body {
            ClaimBody::Property(program, clauses) => {
                self.program = self.mention_global(*program, Kind::Program);
                clauses.iter().for_each(|clause| self.clause(clause));
            }
            ClaimBody::Refinement(refinement) => {
                let programs = [refinement.left, refinement.right];
                self.sides = Some(programs.map(|name| self.mention_global(name, Kind::Program)));
                for name in refinement.hiding.iter().flatten() {
                    self.mention_global(*name, Kind::Variable);
                }
                self.expressions(&refinement.via);
            }
        }
        (self.program, self.sides) = (None, None);
    }

    fn clause(&mut self, clause: &Clause<'a>) {
        self.scoped(clause.span, |this| {
            clause.binders.iter().for_each(|binder| this.binder(binder));
            match &clause.kind {
                ClauseKind::Pre(formula)
                | ClauseKind::Rely(formula)
                | ClauseKind::Post(formula)
                | ClauseKind::Guarantee(formula)
                | ClauseKind::Invariant(formula)
                | ClauseKind::Reachable(formula)
                | ClauseKind::Eventually(formula)
                | ClauseKind::AlwaysEventually(formula)
                | ClauseKind::EventuallyAlways(formula)
                | ClauseKind::Temporal(formula)
                | ClauseKind::Hint(formula) => {
                    this.expression(formula);
                }
                ClauseKind::RaceFree(places) => {
                    this.expressions(places);
                }
                ClauseKind::Linearizable(pairs) => {
                    for name in pairs.iter().flat_map(|(left, right)| [left, right]) {
                        this.mention_global(*name, Kind::Proc);
                    }
                }
                ClauseKind::LeadsTo(trigger, goal) => {
                    this.expressions([trigger, goal]);
                }
                ClauseKind::Transfer(source, refinement) => {
                    this.mention_global(*source, Kind::Claim);
                    this.mention_global(*refinement, Kind::Claim);
                }
                ClauseKind::DeadlockFree
                | ClauseKind::Terminates
                | ClauseKind::Fairness(_)
                | ClauseKind::Memory(_) => {}
            }
        });
    }
}
