//! The procs that a `linearizable` clause names, and the one step that each on the right stands for.

use super::names::Meaning;
use super::numbering::Numbering;
use super::statements::Site;
use super::stores::Writes;
use super::types::{INT, Type};
use super::values::Value;
use super::{Checker, Result, advise, fail};
use crate::language::logic::Sort;
use crate::language::syntax::tree::{self, Name};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::conformance::{Note, Operation, Values, from_number};
use crate::language::typed::expand::Arguments;
use crate::language::typed::{Bound, Expr, Proc, ProcId, Role, Scalar, Stmt};

/// `left as right`.
pub struct Pair<'a> {
    pub left: &'a tree::Proc<'a>,
    right: &'a tree::Proc<'a>,
    /// Of the name on the right.
    span: Span,
    /// The most scalars that its arguments or its result have.
    pub width: usize,
}

/// What a call gives for one parameter.
#[derive(PartialEq)]
pub enum Given {
    /// With its type, if the parameter has none.
    Value(Option<Type>),
    /// The type and the parts of a shared place.
    Place(Type, Vec<Expr>),
}

/// The calls of a proc that the same code on the right can answer.
#[derive(PartialEq)]
pub struct Variant {
    /// The index of the pair.
    pub pair: usize,
    pub given: Vec<Given>,
}

impl<'a> Checker<'a> {
    pub fn pairs(
        &mut self,
        names: impl Iterator<Item = &'a (Name<'a>, Name<'a>)>,
    ) -> Result<Vec<Pair<'a>>> {
        let mut pairs: Vec<Pair> = Vec::new();
        for (left_name, right_name) in names {
            let left = *self.names.procs.find(*left_name, "proc")?;
            let right = *self.names.procs.find(*right_name, "proc")?;
            if pairs.iter().any(|known| std::ptr::eq(known.left, left)) {
                return fail(left_name.span, format!("`{}` is listed twice", left_name.text));
            }
            if right.spec.as_ref().is_some_and(|spec| !spec.has_body) {
                return fail(right_name.span, format!("`{}` has no body", right_name.text));
            }
            let width = self.compare(left, right, right_name.span)?;
            let pair = Pair { left, right, span: right_name.span, width };
            self.refuse_steps(&pair)?;
            pairs.push(pair);
        }
        Ok(pairs)
    }

    /// Checks that both procs have the same parameters and result, and returns the pair's width.
    fn compare(
        &mut self,
        left: &'a tree::Proc<'a>,
        right: &'a tree::Proc<'a>,
        span: Span,
    ) -> Result<usize> {
        let (ours, theirs) = (left.name.text, right.name.text);
        let (wanted, found) = (left.parameters.len(), right.parameters.len());
        if wanted != found {
            let message = format!("`{theirs}` has {found} parameter(s), and `{ours}` has {wanted}");
            return fail(span, message);
        }
        let unlike = |what: &str| format!("`{theirs}` does not have the {what} of `{ours}`");
        let mut arguments = 0;
        for (a, b) in left.parameters.iter().zip(&right.parameters) {
            let error = Diagnostic::new(span, unlike(&format!("parameter `{}`", a.name.text)))
                .hint("both need the same type, or none, and `ref` on both or on neither");
            if a.is_ref != b.is_ref {
                return Err(error.into());
            }
            let ty = self.same_type([(left, &a.ty), (right, &b.ty)], error)?;
            arguments += match ty {
                _ if a.is_ref => 0,
                Some(ty) => self.scalars(&ty, a.name.span)?.len(),
                None => 1,
            };
        }
        let error = Diagnostic::new(span, unlike("result type"));
        let result = self.same_type([(left, &left.result), (right, &right.result)], error)?;
        let result = result.map(|ty| self.scalars(&ty, left.name.span)).transpose()?;
        Ok(arguments.max(result.map_or(0, |scalars| scalars.len())))
    }

    /// The type that both have, if they have one. Ranges depend on constants, so their equality
    /// becomes a demand on those.
    fn same_type(
        &mut self,
        both: [(&'a tree::Proc<'a>, &'a Option<tree::Type<'a>>); 2],
        error: Diagnostic,
    ) -> Result<Option<Type>> {
        let [a, b] = both.map(|(proc, written)| {
            let (inside, _) = self.enter(proc, &self.any_constants(proc), &Site::default())?;
            written.as_ref().map(|ty| self.type_of(ty, &inside.env())).transpose()
        });
        let (a, b) = match (a?, b?) {
            (None, None) => return Ok(None),
            (Some(a), Some(b)) if self.fits(&a, &b, error.span.unwrap_or_default()) => (a, b),
            _ => return Err(error.into()),
        };
        for (ours, theirs) in self.leaves(&a).into_iter().zip(self.leaves(&b)) {
            match (&ours.ty, &theirs.ty) {
                (x, y) if x == y => {}
                (Scalar::Range(a, b), Scalar::Range(c, d)) => {
                    self.model.demands.push((Expr::all([a.equals(c), b.equals(d)]), error.clone()));
                }
                _ => return Err(error.into()),
            }
        }
        Ok(Some(a))
    }

    /// Stand-ins for the constant arguments, where only the declaration is looked at.
    fn any_constants(&self, proc: &tree::Proc<'a>) -> Vec<Value> {
        let constants = proc.parameters.iter().filter(|it| it.is_constant());
        constants.map(|_| Value::total(INT, Expr::int(0))).collect()
    }

    /// Refuses what cannot be a part of one step, even if the operation is never called.
    fn refuse_steps(&self, pair: &Pair<'a>) -> Result<()> {
        let mut pending = vec![&pair.right.body];
        while let Some(statement) = pending.pop() {
            refuse_in_one_step(statement, pair.right.name.text)?;
            if let tree::StmtKind::Block(parts) = &*statement.kind {
                pending.extend(parts.iter().rev());
            }
        }
        Ok(())
    }

    /// The scalars of an argument or a result.
    pub fn scalars(&self, ty: &Type, span: Span) -> Result<Vec<Scalar>> {
        let leaves = self.leaves(ty);
        if leaves.iter().any(|leaf| !leaf.dimensions.is_empty() || leaf.ty == Scalar::Set) {
            let message = "an operation of `linearizable` cannot take or return this by value";
            let advice = "numbers, truth values, enums and structs of those can be compared";
            return advise(span, message, advice);
        }
        Ok(leaves.into_iter().map(|leaf| leaf.ty).collect())
    }

    /// The proc on the right gets the same place, in its own copy of the state.
    pub fn given_place(&self, place: &Value, span: Span) -> Result<Given> {
        let is_shared = |id| self.model.variable(id).role == Role::Shared;
        let fixed = |part: &Expr| {
            let offsets = part.operands().iter().map(|offset| self.closed(offset));
            Some(Expr::new(part.kind().clone(), offsets.collect::<Option<_>>()?))
        };
        let parts = place.parts.iter().map(fixed).collect::<Option<_>>();
        let Some(parts) = parts.filter(|_| place.variables().into_iter().all(is_shared)) else {
            let message = "a `ref` argument of an operation has to be a shared place, \
                           whose indices depend on no variable";
            return advise(span, message, "pass the index as an argument of its own");
        };
        Ok(Given::Place(place.ty.clone(), parts))
    }

    /// Adds the proc that does in one step what the proc on the right does for such calls.
    pub fn operation(
        &mut self,
        pair: &Pair<'a>,
        variant: &Variant,
        note: &Note,
    ) -> Result<Operation> {
        let (right, span) = (pair.right, pair.span);
        let outer = Site {
            thread: Some(self.locals.latest_main_thread()),
            atomic: Some(Vec::new()),
            specifies: Some(right.name.text),
            ..Site::default()
        };
        let (mut numbers, mut constants) = (Vec::new(), Vec::new());
        for given in &variant.given {
            if let Given::Value(Some(ty)) = given {
                constants.push(self.of_parameters(ty, &mut numbers, span)?);
            }
        }
        let (mut inside, own) = self.enter(right, &constants, &outer)?;
        let (mut of_constants, mut parameters) = (numbers.into_iter(), Vec::new());
        let (mut writes, mut types) = (Writes::default(), Vec::new());
        for (parameter, given) in right.parameters.iter().zip(&variant.given) {
            let place = match (given, &parameter.ty) {
                (Given::Value(Some(ty)), _) => {
                    parameters.extend(of_constants.next());
                    types.push(ty.clone());
                    continue;
                }
                (Given::Place(ty, parts), _) => {
                    Value { ty: ty.clone(), parts: parts.clone(), defined: Expr::bool(true) }
                }
                (Given::Value(None), written) => {
                    let written = written.as_ref().expect("both procs have such a parameter");
                    let ty = self.type_of(written, &inside.env())?;
                    let place = self.new_unnamed(parameter.name, &ty, &outer)?;
                    let value = self.of_parameters(&ty, &mut parameters, span)?;
                    self.put(&mut writes, &place, &value, span)?;
                    types.push(ty);
                    place
                }
            };
            inside.scope = inside.scope.with(parameter.name.text, Meaning::Variable(place));
        }

        self.procs.used.insert(right.name.text);
        self.choices = Numbering::default();
        let result = self.result_local(right, span, &inside)?;
        let body = self.proc_body(right, Vec::from_iter(result.clone()), inside)?;
        let returned = result.as_ref().map(|it| self.numbers_of(it, span)).transpose()?;
        let mut last = Writes::default();
        self.put_numbers(&mut last, note, returned.unwrap_or_default(), span)?;

        let [first, last] = [writes, last].map(|writes| writes.into_statement(false, span));
        let values =
            own.iter().zip(&constants).map(|((it, _), value)| (it.id, value.expr().clone()));
        let body = Stmt::sequence(vec![first, body, last], right.body.span);
        if let Some(hole) = self.model.holes_in(&body).first() {
            let name = &self.model.procs[hole.0].name;
            return fail(span, format!("`linearizable` needs a body for the proc `{name}`"));
        }
        self.model.procs.push(Proc {
            name: right.name.text.into(),
            parameters: parameters.into_iter().map(|bound| (bound, Sort::Int)).collect(),
            atomic: true,
            body: self.model.with_arguments(&body, &Arguments(values.collect())),
        });
        Ok(Operation {
            name: pair.left.name.text.into(),
            specification: ProcId(self.model.procs.len() - 1),
            arguments: self.values(&types, span)?,
            result: self.values(&Vec::from_iter(result.map(|it| it.ty)), span)?,
        })
    }

    /// A value whose scalars are new parameters, which are added to `parameters`.
    fn of_parameters(
        &mut self,
        ty: &Type,
        parameters: &mut Vec<Bound>,
        span: Span,
    ) -> Result<Value> {
        let mut parts = Vec::new();
        for scalar in self.scalars(ty, span)? {
            let number = self.new_bound("value");
            parts.push(from_number(&scalar, &number.expr()));
            parameters.push(number);
        }
        Ok(Value { ty: ty.clone(), parts, defined: Expr::bool(true) })
    }

    fn values(&self, types: &[Type], span: Span) -> Result<Values> {
        let scalars = types.iter().map(|ty| self.scalars(ty, span)).collect::<Result<Vec<_>>>()?;
        let patterns = Vec::from_iter(types.iter().map(|ty| self.item_pattern(ty)));
        Ok(Values { pattern: patterns.join(", "), scalars: scalars.concat() })
    }
}

/// Fails for a statement that cannot be a part of the one step that `proc` counts as.
pub fn refuse_in_one_step(statement: &tree::Stmt<'_>, proc: &str) -> Result<()> {
    let (what, advice) = match *statement.kind {
        tree::StmtKind::While(..) => ("a loop that need not end", "write a `for`, or a `wait`"),
        tree::StmtKind::Par(_) | tree::StmtKind::Jump(..) => {
            ("threads or jumps", "write the statements one after the other")
        }
        _ => return Ok(()),
    };
    let message = format!("`{proc}` counts as one step, so it cannot have {what}");
    advise(statement.span, message, advice)
}
