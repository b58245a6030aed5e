//! The grammar of a proc's spec.

use super::Diagnostic;
use super::parser::{Parsed, Parser, mismatch};
use super::tree::{Clause, ClauseKind, Spec, Stmt, StmtKind};

const CLAUSES: &str = "a spec has the clauses pre, rely, guarantee, post and terminates";

impl<'a> Parser<'a> {
    /// What follows the parameters and the result of a proc: a body, a spec, or both.
    pub fn spec_and_body(&mut self, doc: Option<String>) -> Parsed<(Option<Spec<'a>>, Stmt<'a>)> {
        let first = self.peek();
        if !self.accept("spec") {
            return Ok((None, self.block()?));
        }
        let clauses = self.braces(Self::spec_clause)?;
        let (span, has_body) = (self.since(first), self.peek().text == "{");
        let spec = Some(Spec { clauses, has_body, doc, span });
        if has_body {
            return Ok((spec, self.block()?));
        }
        let end = self.peek();
        if !self.accept(";") {
            return Err(mismatch(end, "`;` or the proc's body"));
        }
        Ok((spec, Stmt { kind: Box::new(StmtKind::Skip), span: end.span }))
    }

    fn spec_clause(&mut self) -> Parsed<Clause<'a>> {
        use ClauseKind::{Guarantee, Post, Pre, Rely, Terminates};
        let clause = self.open_clause()?;
        if !matches!(clause.kind, Pre(_) | Rely(_) | Guarantee(_) | Post(_) | Terminates) {
            let error = Diagnostic::new(clause.span, "this clause cannot stand in a spec");
            return Err(error.hint(CLAUSES));
        }
        if matches!(clause.kind, Terminates) && !clause.binders.is_empty() {
            return Err(Diagnostic::new(clause.span, "`forall` cannot stand before this clause"));
        }
        self.expect(";")?;
        Ok(clause)
    }
}
