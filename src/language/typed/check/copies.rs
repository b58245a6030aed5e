//! Copies of a program that note more than it does, for the claims that need that.

use super::loads::Stamps;
use super::{Checker, MAX_NODES, Result, fail};
use crate::language::syntax::tree::{Declaration, DeclarationKind, Name};
use crate::language::typed::{Model, Named, Stmt, VariableId};

impl<'a> Checker<'a> {
    /// The program with its calls expanded, and with a mark at each read of these variables. It has
    /// the same locals as before, and perhaps more. Under a `memory` clause it has that clause's grain.
    pub fn marked(
        &mut self,
        file: &'a [Declaration<'a>],
        program: usize,
        watched: impl IntoIterator<Item = VariableId>,
    ) -> Result<Stmt> {
        let mut bodies = file.iter().filter_map(|declaration| match &declaration.kind {
            DeclarationKind::Program(_, body) => Some(body),
            _ => None,
        });
        let body = bodies.nth(program).expect("a claim names a program of the file");
        // Marks would count as conditions, and the copies of procs are needed no longer.
        let (before, warned) = (self.model.clone(), self.warnings.len());
        self.watched = watched.into_iter().collect();
        self.procs.forget_shared();
        self.stamps = self.memory.map(|_| Stamps::default());
        let code = self.program_code(body);
        self.stamps = None;
        let code = code.map(|code| self.model.expanded(&code, MAX_NODES));
        let watched = std::mem::take(&mut self.watched);
        self.procs.forget_shared();
        self.warnings.truncate(warned);
        let variables = std::mem::take(&mut self.model.variables);
        let dormant_errors = std::mem::take(&mut self.model.dormant_errors);
        self.model = Model { variables, dormant_errors, ..before };
        let Some(code) = code? else {
            return fail(body.span, "this program is too long for the copy that the claim needs");
        };
        self.at_fine_grain(code, &watched)
    }

    /// Adds `body` as a copy of the program with this index, and returns the index of the copy.
    pub fn add_copy(&mut self, program: usize, claim: Name<'a>, kind: &str, body: Stmt) -> usize {
        let stated = self.model.programs[program].clone();
        let name = format!("{}'{}'{kind}", stated.name, claim.text);
        self.model.programs.push(Named { name, body, ..stated });
        self.model.programs.len() - 1
    }
}
