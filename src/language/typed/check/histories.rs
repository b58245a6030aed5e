//! `linearizable`: the program once more, with each call and each return of an operation noted.
//!
//! The step that reads a call's arguments also notes the call. One more step after the body notes
//! the return. It may come late, but it may also come at once, and that history is the strictest.

use super::locals::ThreadId;
use super::names::Meaning;
use super::operations::{Given, Pair, Variant};
use super::statements::Site;
use super::stores::Writes;
use super::types::{BOOL, INT, Type};
use super::values::Value;
use super::{Checker, Result, advise, fail};
use crate::language::logic::{Op, Time};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, Clause, ClauseKind, Declaration, Name};
use crate::language::typed::conformance::{Linearizable, Note, as_number};
use crate::language::typed::{Expr, Kind, Scalar, Stmt, StmtKind, VariableId, Wording};

/// What is known while a program is checked for a `linearizable`.
pub struct Noting<'a> {
    pairs: Vec<Pair<'a>>,
    note: Note,
    /// The kinds of call so far. Each becomes an operation.
    variants: Vec<Variant>,
    /// For a thread of the source and a depth of calls: the number of its first thread.
    callers: Vec<((ThreadId, usize), Expr)>,
    /// How many numbers those take.
    taken: Expr,
}

/// A call that has been noted, and whose return is still to be.
pub struct Noted {
    caller: Expr,
    operation: i128,
}

fn place(ty: Type, id: VariableId) -> Value {
    Value::total(ty, Expr::leaf(Kind::Read(id, Time::Now)))
}

fn jump_in(code: &Stmt) -> Option<Span> {
    match *code.kind {
        StmtKind::Jump(..) => Some(code.span),
        _ => code.parts().into_iter().find_map(jump_in),
    }
}

impl<'a> Checker<'a> {
    /// What all `linearizable` clauses of a claim say together, if it has any.
    pub fn linearizable(
        &mut self,
        claim: Name<'a>,
        program: usize,
        clauses: &'a [Clause<'a>],
        file: &'a [Declaration<'a>],
    ) -> Result<Option<Linearizable>> {
        let listed = |clause: &'a Clause<'a>| match &clause.kind {
            ClauseKind::Linearizable(names) => Some((clause.span, names)),
            _ => None,
        };
        let Some((span, _)) = clauses.iter().find_map(listed) else { return Ok(None) };
        let pairs = self.pairs(clauses.iter().filter_map(listed).flat_map(|(_, names)| names))?;
        if let Some((name, _)) = self.model.missing_body(program) {
            return fail(span, format!("`linearizable` needs a body for the proc `{name}`"));
        }
        let note = self.new_note_of_events(&pairs, span)?;
        let (variants, callers) = Default::default();
        self.noting = Some(Noting { pairs, note, variants, callers, taken: Expr::int(0) });
        let code = self.marked(file, program, []);
        let Noting { pairs, note, variants, .. } = self.noting.take().expect("it was just set");
        let code = code?;
        let jump = jump_in(&code);
        let program = self.add_copy(program, claim, "observed", code);
        if let Some(span) = jump {
            let advice = "any thread may jump to a block; write a loop or a proc";
            return advise(span, "`linearizable` is not for a program that jumps", advice);
        }
        let operation = |it: &Variant| self.operation(&pairs[it.pair], it, &note);
        let operations = variants.iter().map(operation).collect::<Result<_>>()?;
        let names = pairs.iter().map(|pair| pair.left.name.text.into()).collect();
        Ok(Some(Linearizable { program, note, operations, names, span }))
    }

    /// The variables are made once, and then serve all claims.
    fn new_note_of_events(&mut self, pairs: &[Pair<'a>], span: Span) -> Result<Note> {
        let mut variable = |name: &str, ty: Scalar| {
            let name = format!("note'''{name}");
            let known = self.model.variable_ids().find(|id| self.model.variable(*id).name == name);
            let pattern = name.replace("'''", "_");
            known.unwrap_or_else(|| self.new_helper([name, pattern], ty, Vec::new(), span))
        };
        let width = pairs.iter().map(|pair| pair.width).max().unwrap_or(0);
        Ok(Note {
            tick: variable("tick", Scalar::Bool),
            caller: variable("caller", Scalar::Int),
            operation: variable("operation", Scalar::Int),
            values: (0..width).map(|at| variable(&format!("value{at}"), Scalar::Int)).collect(),
        })
    }

    fn pair_of(&self, proc: &tree::Proc<'a>) -> Option<usize> {
        self.noting.as_ref()?.pairs.iter().position(|pair| std::ptr::eq(pair.left, proc))
    }

    /// If the proc is an operation: adds the note of this call to `writes`. `stored` has the values
    /// of the typed arguments, and `inside` is the site of the body.
    pub fn note_call(
        &mut self,
        proc: &'a tree::Proc<'a>,
        stored: Vec<Value>,
        writes: &mut Writes,
        span: Span,
        inside: &Site<'a>,
    ) -> Result<Option<Noted>> {
        let Some(pair) = self.pair_of(proc) else { return Ok(None) };
        if inside.atomic.is_some() {
            let advice = "its call and its return have to be steps of their own";
            let message = "an operation of `linearizable` cannot be called inside an atomic body";
            return advise(span, message, advice);
        }
        let (mut stored, mut given, mut numbers) = (stored.into_iter(), Vec::new(), Vec::new());
        for parameter in &proc.parameters {
            let value = match inside.scope.get(parameter.name.text) {
                Some(Meaning::Variable(place)) if parameter.is_ref => {
                    given.push(self.given_place(place, span)?);
                    continue;
                }
                Some(Meaning::Constant(value)) => self.constant_as_called(value),
                _ => stored.next().expect("each typed parameter has an argument"),
            };
            numbers.extend(self.numbers_of(&value, span)?);
            given.push(Given::Value(if parameter.is_constant() { Some(value.ty) } else { None }));
        }
        let caller = self.caller(span, inside)?;
        let variants = &mut self.noting.as_mut().expect("there is a pair").variants;
        let variant = Variant { pair, given };
        let known = variants.iter().position(|it| *it == variant).unwrap_or_else(|| {
            variants.push(variant);
            variants.len() - 1
        });
        let noted = Noted { caller, operation: known as i128 + 1 };
        self.note(writes, &noted.caller, noted.operation, numbers, span)?;
        Ok(Some(noted))
    }

    /// The note stands outside the proc, so it has the argument in place of the parameter.
    fn constant_as_called(&self, value: &Value) -> Value {
        let Kind::Bound(parameter) = value.expr().kind() else { return value.clone() };
        Value::total(value.ty.clone(), self.bound_ranges[&parameter.id].0.clone())
    }

    /// The step that notes the return of a call, which has left its result in `result`.
    pub fn note_return(
        &mut self,
        call: &Noted,
        result: Option<&Value>,
        span: Span,
    ) -> Result<Stmt> {
        let numbers = result.map(|it| self.numbers_of(it, span)).transpose()?.unwrap_or_default();
        let mut writes = Writes::default();
        self.note(&mut writes, &call.caller, -call.operation, numbers, span)?;
        Ok(writes.into_statement(false, span).worded(Wording::Hidden))
    }

    pub fn numbers_of(&self, value: &Value, span: Span) -> Result<Vec<Expr>> {
        let scalars = self.scalars(&value.ty, span)?;
        Ok(scalars.iter().zip(&value.parts).map(|(ty, part)| as_number(ty, part)).collect())
    }

    fn note(
        &mut self,
        writes: &mut Writes,
        caller: &Expr,
        operation: i128,
        numbers: Vec<Expr>,
        span: Span,
    ) -> Result<()> {
        let note = self.noting.as_ref().expect("a program is being noted").note.clone();
        let tick = place(BOOL, note.tick);
        self.put(writes, &tick, &Value::total(BOOL, tick.expr().not()), span)?;
        for (id, value) in [(note.caller, caller.clone()), (note.operation, Expr::int(operation))] {
            self.put(writes, &place(INT, id), &Value::total(INT, value), span)?;
        }
        self.put_numbers(writes, &note, numbers, span)
    }

    /// Stores the numbers in the note's values, and then zeros.
    pub fn put_numbers(
        &mut self,
        writes: &mut Writes,
        note: &Note,
        numbers: Vec<Expr>,
        span: Span,
    ) -> Result<()> {
        let padded = numbers.into_iter().chain(std::iter::repeat(Expr::int(0)));
        for (id, value) in note.values.iter().zip(padded) {
            self.put(writes, &place(INT, *id), &Value::total(INT, value), span)?;
        }
        Ok(())
    }

    /// The number of the thread at this site, for calls at this depth.
    fn caller(&mut self, span: Span, site: &Site<'a>) -> Result<Expr> {
        // The number differs from site to site, as a local does.
        self.procs.site_dependencies += 1;
        let key = site.thread.map(|thread| (thread, site.operations));
        let Some((key, (own, size))) = key.zip(site.thread.and_then(|it| self.locals.rank(it)))
        else {
            let message = "`linearizable` has to tell the threads apart, so their bounds cannot \
                           depend on the variable of a loop or of another thread";
            return fail(span, message);
        };
        let noting = self.noting.as_mut().expect("a program is being noted");
        let sum = |a: &Expr, b: &Expr| match (a.as_int(), b.as_int()) {
            (Some(0), _) => b.clone(),
            (_, Some(0)) => a.clone(),
            _ => a.binary(Op::Add, b),
        };
        if noting.callers.iter().all(|(known, _)| *known != key) {
            noting.callers.push((key, noting.taken.clone()));
            noting.taken = sum(&noting.taken, &size);
        }
        let (_, first) = noting.callers.iter().find(|(known, _)| *known == key).expect("it is in");
        Ok(sum(first, &own))
    }
}
