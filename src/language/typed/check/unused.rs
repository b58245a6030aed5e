//! Procs and defs that no program or claim uses.

use super::expressions::{Context, Env};
use super::names::{Meaning, Scope};
use super::statements::Site;
use super::types::{BOOL, INT, SET, Type};
use super::{Checker, Failure};
use crate::language::syntax::tree::{self, Declaration, DeclarationKind};
use crate::language::typed::Scalar;

/// How many assignments of types to the parameters of a proc are tried.
const MAX_TRIALS: usize = 64;

impl<'a> Checker<'a> {
    /// Callers come first, as they give their callees' parameters types.
    pub fn check_unused(&mut self, file: &'a [Declaration<'a>]) {
        self.dormant = true;
        for declaration in file.iter().rev() {
            match &declaration.kind {
                DeclarationKind::Proc(proc) if !self.procs.used.contains(proc.name.text) => {
                    self.check_unused_proc(proc);
                }
                DeclarationKind::Def(def) if !self.procs.used_defs.contains(def.name.text) => {
                    self.check_unused_def(def);
                }
                _ => {}
            }
        }
    }

    /// A constant parameter takes its type from its argument. With no call, the proc is checked
    /// for the types that suit it best.
    fn check_unused_proc(&mut self, proc: &'a tree::Proc<'a>) {
        let enums = (0..self.model.enums.len()).map(|index| Type::Scalar(Scalar::Enum(index)));
        let types: Vec<Type> = [INT, BOOL].into_iter().chain(enums).chain([SET]).collect();
        let count = proc.parameters.iter().filter(|it| it.is_constant()).count();
        let combinations = types.len().saturating_pow(count as u32);
        let before = self.model.dormant_errors.len();
        let mut best: Option<Vec<_>> = None;
        for trial in 0..combinations.min(MAX_TRIALS) {
            let digit = |at: usize| trial / types.len().saturating_pow(at as u32) % types.len();
            let constants: Vec<_> =
                (0..count).map(|at| self.least_value(&types[digit(at)])).collect();
            let site = Site { thread: Some(self.locals.main_thread()), ..Site::default() };
            self.procs.forget_shared();
            let checked = self.call_with(proc, &constants, None, None, proc.name.span, &site);
            // A limit on size does not concern code that is never expanded.
            let is_too_large = self.recover(checked).is_err();
            let errors = self.model.dormant_errors.split_off(before);
            if is_too_large || errors.is_empty() {
                return;
            }
            if best.as_ref().is_none_or(|best| errors.len() < best.len()) {
                best = Some(errors);
            }
        }
        if combinations <= MAX_TRIALS {
            self.model.dormant_errors.extend(best.into_iter().flatten());
        }
    }

    /// With no arguments and no context to go by, only the names can be checked.
    fn check_unused_def(&mut self, def: &'a tree::Def<'a>) {
        let scope = (def.parameters.iter())
            .fold(Scope::default(), |scope, parameter| scope.with(parameter.text, Meaning::Broken));
        let before = (self.errors.len(), self.model.dormant_errors.len());
        let env = Env { scope, context: Context::Step, program: None };
        if let Err(Failure::Name(error)) = self.expression(&def.body, &env) {
            self.errors.push(error);
        }
        self.model.dormant_errors.truncate(before.1);
        let mut errors = self.errors.split_off(before.0);
        let named = |message: &str| message.rsplit('`').nth(1).unwrap_or_default().to_string();
        errors.retain(|error| !self.locals.has_thread(&named(&error.message)));
        self.errors.extend(errors);
    }
}
