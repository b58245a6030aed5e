//! `memory`: the claim is about a copy of its program, which has the grain of Section 11.3, and
//! runs on the store-buffer machine unless the model is `sc`.

use super::{Checker, Result, advise, fail};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, ClauseKind, Declaration};
use crate::language::typed::{
    Binder, Dimension, Expr, Fairness, Goal, Kind, Memory, MemoryModel, Named, Property, Role,
    Scalar, Store, Variable, VariableId,
};

fn stated_model(clauses: &[tree::Clause<'_>]) -> Result<Option<(MemoryModel, Span)>> {
    let mut found = None;
    for clause in clauses {
        if let ClauseKind::Memory(model) = clause.kind
            && found.get_or_insert((model, clause.span)).0 != model
        {
            return fail(clause.span, "a claim has one memory model, not two");
        }
    }
    Ok(found)
}

impl<'a> Checker<'a> {
    /// `instrument` may give the claim a copy of its program, which it builds from
    /// [`Checker::marked`]. If there is a `memory` clause, that copy is put under it.
    pub fn under_memory(
        &mut self,
        property: &mut Property,
        clauses: &'a [tree::Clause<'a>],
        file: &'a [Declaration<'a>],
        instrument: impl FnOnce(&mut Self, &mut Property) -> Result<()>,
    ) -> Result<()> {
        let Some((model, span)) = stated_model(clauses)? else { return instrument(self, property) };
        self.admit_memory(property, model, span)?;
        let stated = property.program;
        self.memory = Some(model);
        let copied = instrument(self, property).and_then(|()| {
            if property.program == stated {
                property.program = self.plain_copy(stated, model, file)?;
            }
            Ok(())
        });
        self.memory = None;
        copied?;
        if self.model.programs[property.program].memory.is_none() {
            let raced = property.goals.iter().filter_map(|clause| match &clause.content {
                Goal::RaceFree(race) => match race.cell.kind() {
                    Kind::Read(variable, _) => Some(*variable),
                    _ => None,
                },
                _ => None,
            });
            let body = self.model.programs[property.program].body.clone();
            let machine = self.machine(body, model, &Vec::from_iter(raced))?;
            self.model.programs[property.program].memory = Some(Memory { model, machine });
        }
        Ok(())
    }

    fn admit_memory(&self, property: &Property, model: MemoryModel, span: Span) -> Result<()> {
        if property.transfer.is_some() {
            return fail(span, "a claim with `transfer` cannot have `memory`");
        }
        if let Some((name, _)) = self.model.missing_body(property.program) {
            return fail(span, format!("`memory` needs a body for the proc `{name}`"));
        }
        let is_live = property.has_liveness();
        if model != MemoryModel::Sc && is_live && property.fairness == Fairness::Minimal {
            let message = "minimal fairness owes a buffer nothing, but each is emptied fairly";
            return advise(span, message, "write `fairness weak;`");
        }
        Ok(())
    }

    /// The index of the copy that all claims share which take no notes.
    fn plain_copy(
        &mut self,
        program: usize,
        model: MemoryModel,
        file: &'a [Declaration<'a>],
    ) -> Result<usize> {
        let name = format!("{}'{}", self.model.programs[program].name, model.word());
        if let Some(known) = self.model.programs.iter().position(|it| it.name == name) {
            return Ok(known);
        }
        let body = self.marked(file, program, [])?;
        self.model.programs.push(Named { name, body, ..self.model.programs[program].clone() });
        Ok(self.model.programs.len() - 1)
    }

    /// The indices of the threads that these binders start.
    pub fn thread_dimensions(&self, binders: &[Binder], span: Span) -> Result<Vec<Dimension>> {
        let dimension =
            |it: &Binder| Some(Dimension::between(self.closed(&it.lo)?, self.closed(&it.hi)?));
        let message = "under `memory`, the bounds of this thread cannot depend on the variable of \
                       a loop or of another thread";
        binders.iter().map(dimension).collect::<Option<_>>().map_or_else(|| fail(span, message), Ok)
    }

    /// A variable that the source does not have. No name of the source has three primes in a row.
    pub fn new_helper(
        &mut self,
        [name, pattern]: [String; 2],
        ty: Scalar,
        dimensions: Vec<Dimension>,
        span: Span,
    ) -> VariableId {
        self.model.variables.push(Variable {
            name,
            pattern,
            init: Some(ty.least()),
            ty,
            dimensions,
            role: Role::Hidden,
            queue: None,
            span,
            type_span: span,
            init_span: span,
        });
        VariableId(self.model.variables.len() - 1)
    }

    /// That the value is of the variable's type.
    pub fn is_of_type(&self, variable: VariableId, value: &Expr) -> Expr {
        match &self.model.variable(variable).ty {
            Scalar::Range(lo, hi) => value.within(lo, hi),
            Scalar::Enum(index) => {
                let count = self.model.enums[*index].values.len();
                value.within(&Expr::int(0), &Expr::int(count as i128 - 1))
            }
            _ => Expr::bool(true),
        }
    }

    pub fn is_to_shared(&self, store: &Store) -> bool {
        self.model.variable(store.variable).role == Role::Shared
    }
}
