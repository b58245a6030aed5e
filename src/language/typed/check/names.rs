//! What each name stands for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::types::Type;
use super::values::Value;
use super::{Checker, Failure, Result};
use crate::language::syntax::tree::{self, Declaration, DeclarationKind, Name};
use crate::language::syntax::{Diagnostic, Span};

#[derive(Clone)]
pub enum Meaning<'a> {
    Constant(Value),
    Variable(Value),
    /// The variable of a `for` whose bounds depend on the state.
    Counter(Value),
    Def(&'a tree::Def<'a>),
    /// A parameter of a `def`: the argument, and the names that it can see.
    Argument(&'a tree::Expr<'a>, Scope<'a>),
    /// Its declaration has an error.
    Broken,
}

/// The parameters, binders and locals that are visible at a place, innermost first.
#[derive(Clone, Default)]
pub struct Scope<'a>(Option<Rc<(&'a str, Meaning<'a>, Scope<'a>)>>);

impl<'a> Scope<'a> {
    pub fn with(&self, name: &'a str, meaning: Meaning<'a>) -> Scope<'a> {
        Scope(Some(Rc::new((name, meaning, self.clone()))))
    }

    fn entries(&self) -> impl Iterator<Item = (&'a str, &Meaning<'a>)> {
        std::iter::successors(self.0.as_deref(), |entry| entry.2.0.as_deref())
            .map(|entry| (entry.0, &entry.1))
    }

    pub fn get(&self, name: &str) -> Option<&Meaning<'a>> {
        self.entries().find(|(known, _)| *known == name).map(|(_, meaning)| meaning)
    }
}

/// The file's declarations of one kind, each with its span and, once it is checked, its meaning.
pub struct Table<'a, T>(FxHashMap<&'a str, (Span, Option<T>)>);

impl<T> Default for Table<'_, T> {
    fn default() -> Self {
        Table(FxHashMap::default())
    }
}

impl<'a, T> Table<'a, T> {
    fn announce(&mut self, name: Name<'a>, span: Span, meaning: Option<T>) -> Option<Diagnostic> {
        if self.0.contains_key(name.text) {
            return Some(Diagnostic::new(name.span, format!("`{}` is declared twice", name.text)));
        }
        self.0.insert(name.text, (span, meaning));
        None
    }

    pub fn define(&mut self, name: &str, meaning: T) {
        if let Some((_, slot @ None)) = self.0.get_mut(name) {
            *slot = Some(meaning);
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn peek(&self, name: &str) -> Option<&T> {
        self.0.get(name)?.1.as_ref()
    }

    /// Whether the name is declared before the place where it stands.
    pub fn is_visible(&self, name: Name<'_>) -> bool {
        self.0.get(name.text).is_some_and(|(span, _)| span.end <= name.span.start)
    }

    pub fn is_inside_own_declaration(&self, name: Name<'_>) -> bool {
        self.0
            .get(name.text)
            .is_some_and(|(span, _)| (span.start..span.end).contains(&name.span.start))
    }

    /// For labels, programs and claims, which may be declared anywhere.
    pub fn find(&self, name: Name<'_>, kind: &str) -> Result<&T> {
        match self.0.get(name.text) {
            Some((_, meaning)) => meaning.as_ref().ok_or(Failure::Reported),
            None => Err(self.missing(name, kind, []).into()),
        }
    }

    pub fn find_above(&self, name: Name<'_>, kind: &str) -> Result<&T> {
        if self.is_visible(name) {
            return self.find(name, kind);
        }
        Err(Failure::Name(self.missing(name, kind, [])))
    }

    fn missing<'b>(
        &'b self,
        name: Name<'_>,
        kind: &str,
        others: impl IntoIterator<Item = &'b str>,
    ) -> Diagnostic {
        if self.has(name.text) {
            let message = format!("`{}` is used before its declaration", name.text);
            return Diagnostic::new(name.span, message).hint("move the declaration up");
        }
        Diagnostic::new(name.span, format!("there is no {kind} `{}`", name.text))
            .suggest(name.text, self.0.keys().copied().chain(others))
    }
}

#[derive(Default)]
pub struct Names<'a> {
    pub values: Table<'a, Meaning<'a>>,
    pub types: Table<'a, Type>,
    pub procs: Table<'a, &'a tree::Proc<'a>>,
    pub labels: Table<'a, usize>,
    pub programs: Table<'a, usize>,
    pub claims: Table<'a, usize>,
}

impl<'a> Names<'a> {
    /// Enters each name of the file, and returns an error for each that is taken.
    pub fn announce(&mut self, file: &'a [Declaration<'a>]) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let mut counts = [0; 3];
        let mut next = |kind: usize| {
            counts[kind] += 1;
            Some(counts[kind] - 1)
        };
        for Declaration { kind, span } in file {
            let span = *span;
            match kind {
                DeclarationKind::Const(name, _) | DeclarationKind::Param(name, _) => {
                    errors.extend(self.values.announce(*name, span, None));
                }
                DeclarationKind::Enum(name, values) => {
                    errors.extend(self.types.announce(*name, span, None));
                    errors
                        .extend(values.iter().filter_map(|v| self.values.announce(*v, span, None)));
                }
                DeclarationKind::Type(name, _) | DeclarationKind::Struct(name, _) => {
                    errors.extend(self.types.announce(*name, span, None));
                }
                DeclarationKind::Var(variables) => {
                    let names = variables.names.iter().map(|declarator| declarator.name);
                    errors.extend(names.filter_map(|name| self.values.announce(name, span, None)));
                }
                DeclarationKind::Def(def) => {
                    errors.extend(self.values.announce(def.name, span, Some(Meaning::Def(def))));
                }
                DeclarationKind::Proc(proc) => {
                    errors.extend(self.procs.announce(proc.name, span, Some(proc)));
                    if proc.is_a_claim() {
                        errors.extend(self.claims.announce(proc.name, span, next(2)));
                    }
                }
                DeclarationKind::Block(name, _) => {
                    errors.extend(self.labels.announce(*name, span, next(0)));
                }
                DeclarationKind::Program(name, _) => {
                    errors.extend(self.programs.announce(*name, span, next(1)));
                }
                DeclarationKind::Claim(claim) => {
                    errors.extend(self.claims.announce(claim.name, span, next(2)));
                }
                DeclarationKind::Import(_) => errors
                    .push(Diagnostic::new(span, "this text has no file, so it cannot import one")),
            }
        }
        errors
    }
}

impl<'a> Checker<'a> {
    pub fn is_declared(&self, name: Name<'_>, scope: &Scope<'a>) -> bool {
        scope.get(name.text).is_some() || self.names.values.is_visible(name)
    }

    pub fn meaning(&self, name: Name<'_>, scope: &Scope<'a>) -> Result<Meaning<'a>> {
        const KIND: &str = "variable or constant";
        let values = &self.names.values;
        let meaning = match scope.get(name.text) {
            Some(meaning) => meaning,
            None if values.is_visible(name) => values.find(name, KIND)?,
            None if self.names.procs.is_visible(name) => {
                let message = format!("`{}` is a proc, and has no value", name.text);
                return Err(Failure::Name(Diagnostic::new(name.span, message)));
            }
            None => {
                let others = scope.entries().map(|(known, _)| known).chain(["true", "false"]);
                let error = values.missing(name, KIND, others);
                return Err(Failure::Name(match name.text {
                    "any" => error.hint("`any` stands alone after `:=` or `=`, in a program"),
                    _ => error,
                }));
            }
        };
        if matches!(meaning, Meaning::Broken) {
            Err(Failure::Reported)
        } else {
            Ok(meaning.clone())
        }
    }

    /// Brings the variable of a binder into scope.
    pub fn bind(&mut self, name: Name<'a>, meaning: Meaning<'a>, scope: &Scope<'a>) -> Scope<'a> {
        if let Ok(Meaning::Variable(_)) = self.meaning(name, scope) {
            let message = format!("this `{0}` hides the variable `{0}`", name.text);
            self.warnings.push(Diagnostic::new(name.span, message));
        }
        scope.with(name.text, meaning)
    }
}
