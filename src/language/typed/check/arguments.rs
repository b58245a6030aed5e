//! In a spec, a parameter with a type stands for the argument, whatever the body stores in it.

use std::collections::BTreeSet;

use super::statements::Site;
use super::stores::Writes;
use super::{Checker, Result};
use crate::language::logic::Time;
use crate::language::syntax::tree::Name;
use crate::language::typed::{Correction, Expr, Kind, Spec, Stmt, StmtKind, VariableId, Wording};

/// The variables that a clause reads at some moment after the call has begun.
fn read_later(spec: &Spec) -> BTreeSet<VariableId> {
    let mut read = BTreeSet::new();
    for (formula, _) in [&spec.rely, &spec.guarantee, &spec.post].into_iter().flatten() {
        formula.visit(&mut |part| {
            if let Kind::Read(variable, Time::Now | Time::Next) = part.kind() {
                read.insert(*variable);
            }
        });
    }
    read
}

impl<'a> Checker<'a> {
    /// For the last program, which is one call of the spec's proc: gives each parameter in `values`
    /// that the body overwrites a second local. That one holds the argument, and the spec reads it.
    pub fn keep_arguments(
        &mut self,
        spec: &mut Spec,
        values: &mut [VariableId],
        site: &Site<'a>,
    ) -> Result<()> {
        let program = self.model.programs.len() - 1;
        let call = self.model.programs[program].body.clone();
        let at_risk = &self.stored_to(&call) & &read_later(spec);
        let (mut passing, mut kept) = (Writes::default(), Vec::new());
        for parameter in values.iter_mut().filter(|id| at_risk.contains(id)) {
            let (ty, variable) = (self.whole_type(*parameter), self.model.variable(*parameter));
            let text = format!("given'{}", variable.name);
            let argument = self.new_hidden(Name { text: &text, span: call.span }, &ty, site)?;
            let place = self.variable_value(&ty, *parameter, &[]);
            self.put(&mut passing, &place, &argument, call.span)?;
            kept.push((*parameter, argument.variable()));
            *parameter = argument.variable();
        }
        if kept.is_empty() {
            return Ok(());
        }
        let clauses = [&mut spec.pre, &mut spec.rely, &mut spec.guarantee, &mut spec.post];
        for (formula, _) in clauses.into_iter().flatten() {
            *formula = formula.map_reads(&|variable, time, offsets| {
                let argument = kept.iter().find(|(parameter, _)| *parameter == variable);
                Expr::new(Kind::Read(argument.map_or(variable, |it| it.1), time), offsets)
            });
        }
        let span = call.span;
        let passing = passing.into_statement(false, span).worded(Wording::Quoted(span));
        self.model.programs[program].body = Stmt::sequence(vec![passing, call], span);
        self.model.corrections.insert(Correction::Program(program));
        Ok(())
    }

    /// The variables that the code, or a proc that it calls, stores to.
    fn stored_to(&self, code: &Stmt) -> BTreeSet<VariableId> {
        let procs = self.model.called(code).into_iter().map(|id| &self.model.procs[id.0].body);
        let (mut pending, mut stored) = (Vec::from_iter(procs.chain([code])), BTreeSet::new());
        while let Some(statement) = pending.pop() {
            if let StmtKind::Assign(assign) = &*statement.kind {
                stored.extend(assign.stores.iter().map(|store| store.variable));
            }
            pending.extend(statement.parts());
        }
        stored
    }
}
