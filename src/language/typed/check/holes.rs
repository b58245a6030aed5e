//! Calls for which a spec stands: it must if the proc has no body, and may if it has one.

use std::collections::BTreeSet;

use super::statements::{Code, Site};
use super::stores::Writes;
use super::types::{BOOL, Type};
use super::values::Value;
use super::{Checker, Failure, Result, advise};
use crate::language::logic::{Sort, Time};
use crate::language::syntax::Span;
use crate::language::syntax::tree::{self, Name};
use crate::language::typed::{
    Bound, Expr, Guard, Hole, Kind, Proc, ProcId, Scalar, Signals, Spec, Stmt, StmtKind,
    VariableId, Wording, all_of,
};

fn mentions(expressions: &[Expr], bound: &Bound) -> bool {
    let mut found = false;
    for expr in expressions {
        expr.visit(&mut |part| found |= matches!(part.kind(), Kind::Bound(it) if it == bound));
    }
    found
}

impl<'a> Checker<'a> {
    /// Refuses a call of a proc without a body that can have no meaning.
    pub fn admit_hole(&self, proc: &tree::Proc<'a>, span: Span, site: &Site<'a>) -> Result<()> {
        let name = proc.name.text;
        if site.atomic.is_some() {
            let message = format!("`{name}` has no body, and cannot be called in an atomic body");
            return advise(span, message, "code that meets its spec may take many steps");
        }
        if site.thread.is_none() {
            let message = format!("`{name}` has no body, and cannot be called in a block");
            return advise(span, message, "any thread may jump to a block; call it in a thread");
        }
        Ok(())
    }

    /// The call. `own` are the constant parameters, `inside` is where a body would stand, and
    /// `result` is the local in which the code leaves its result.
    pub fn hole(
        &mut self,
        (proc, written): (&'a tree::Proc<'a>, &'a tree::Spec<'a>),
        (own, constants): (&[(Bound, Sort)], &[Value]),
        result: Option<&Value>,
        span: Span,
        inside: &Site<'a>,
    ) -> Result<Stmt> {
        let values = self.value_parameters(proc, inside);
        let mut spec = self.spec(written, result, inside)?;
        // Neither the code nor anything else changes a parameter.
        for (formula, _) in &mut spec.post {
            *formula = formula.map_reads(&|variable, time, offsets| {
                let time = if values.contains(&variable) { Time::Now } else { time };
                Expr::new(Kind::Read(variable, time), offsets)
            });
        }

        let (pre, mut writes) = (all_of(&spec.pre), Writes::default());
        let flag = self.new_hidden(Name { text: "running", span }, &BOOL, inside)?;
        let offsets = flag.expr().operands().to_vec();
        writes.require(flag.expr().not());
        writes.require(pre.clone());
        self.put(&mut writes, &flag, &Value::total(BOOL, Expr::bool(true)), span)?;
        let mut arguments = Vec::new();
        for ((bound, _), value) in own.iter().zip(constants) {
            if self.varies(value.expr(), &offsets) {
                let (ty, text) = (self.narrowest(value), format!("given'{}", bound.name));
                let note = self.new_hidden(Name { text: &text, span }, &ty, inside)?;
                self.put(&mut writes, &note, &Value::total(ty, bound.expr()), span)?;
                arguments.push((note.variable(), bound.expr()));
            }
        }
        let olds = self.note_old_values(&spec, &mut writes, span, inside)?;

        let threads = inside.bounds.iter().filter(|(bound, _)| mentions(&offsets, bound));
        let threads: Vec<(Bound, Sort)> = threads.cloned().collect();
        let hole = Hole {
            spec,
            span,
            check: Stmt::assign(Vec::new(), pre, span).quoted(),
            start: writes.into_statement(false, span).quoted(),
            threads: threads.len(),
            offsets,
            values,
            results: result.map_or(Vec::new(), Value::variables),
            flag: flag.variable(),
            arguments,
            olds,
        };
        let wait = StmtKind::Await(Guard::total(hole.running(Time::Now).not()), Stmt::skip(span));
        let body = vec![hole.start.clone(), Stmt::new(wait, span).worded(Wording::Hidden)];
        let given = threads.iter().map(|(bound, _)| bound.expr());
        let given = given.chain(constants.iter().map(|value| value.expr().clone())).collect();
        let id = ProcId(self.model.procs.len());
        self.model.procs.push(Proc {
            name: proc.name.text.into(),
            parameters: [&threads, own].concat(),
            atomic: false,
            body: Stmt::sequence(body, span),
        });
        self.model.specs.holes.insert(id, hole);
        if self.model.specs.signals.is_none() {
            let [alarm, excused] = ["alarm", "excused"].map(|name| self.signal(name, span));
            self.model.specs.signals = Some(Signals { alarm, excused });
        }
        Ok(Stmt::new(StmtKind::Call(id, given), span))
    }

    /// The call `code` of a proc with a spec and a body, after a step that does nothing. That step
    /// is where a proof from the spec starts the call.
    pub fn summarised(
        &mut self,
        proc: &'a tree::Proc<'a>,
        constants: &[Value],
        code: Code,
        site: &Site<'a>,
    ) -> Result<Code> {
        let (Some(spec), &StmtKind::Call(body, _)) = (&proc.spec, &*code.statement.kind) else {
            return Ok(code);
        };
        if site.atomic.is_some() || site.thread.is_none() || self.model.parameters().count() > 0 {
            return Ok(code);
        }
        let span = code.statement.span;
        let (inside, own) = self.enter(proc, constants, site)?;
        let call = match self.hole((proc, spec), (&own, constants), None, span, &inside) {
            // The thread cannot have the locals for the notes. The body is all that it needs.
            Err(Failure::Error(_)) => return Ok(code),
            other => other?,
        };
        let (id, mut hole) = self.model.specs.holes.pop_last().expect("a hole has been added");
        hole.check = Stmt::assign(Vec::new(), Expr::bool(true), span).worded(Wording::Hidden);
        let given = own.iter().map(|(bound, _)| bound.expr()).collect();
        let steps = vec![hole.check.clone(), Stmt::new(StmtKind::Call(body, given), span)];
        self.model.procs[id.0].body = Stmt::sequence(steps, span);
        self.model.specs.summaries.insert(id, (hole, body));
        Ok(call.into())
    }

    /// Whether a constant can have different values in the thread with these offsets.
    fn varies(&self, constant: &Expr, offsets: &[Expr]) -> bool {
        let mut varies = matches!(constant.kind(), Kind::Quantified(..));
        constant.visit(&mut |part| {
            let Kind::Bound(bound) = part.kind() else { return };
            varies |= match self.bound_ranges.get(&bound.id) {
                _ if mentions(offsets, bound) => false,
                Some((lo, hi)) if lo == hi => self.varies(lo, offsets),
                _ => true,
            };
        });
        varies
    }

    /// A type that holds each value that the constant can have.
    fn narrowest(&self, constant: &Value) -> Type {
        let bounds = self.closed_bounds(constant.expr());
        match (constant.ty.widened(), bounds.lo, bounds.hi) {
            (Type::Scalar(Scalar::Int), Some(lo), Some(hi)) => {
                Type::range(lo.clone(), super::bounds::max(&lo, &hi))
            }
            (ty, ..) => ty,
        }
    }

    /// Copies each variable that the postcondition reads inside `old`.
    fn note_old_values(
        &mut self,
        spec: &Spec,
        writes: &mut Writes,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Vec<(VariableId, VariableId)>> {
        let mut read = BTreeSet::new();
        all_of(&spec.post).visit(&mut |part| {
            if let Kind::Read(variable, Time::Old) = part.kind() {
                read.insert(*variable);
            }
        });
        let mut olds = Vec::new();
        for id in read {
            let (ty, text) = (self.whole_type(id), format!("old'{}", self.model.variable(id).name));
            let note = self.new_hidden(Name { text: &text, span }, &ty, site)?;
            self.put(writes, &note, &self.variable_value(&ty, id, &[]), span)?;
            olds.push((id, note.variable()));
        }
        Ok(olds)
    }

    /// A hidden flag that belongs to no thread. No name of the source has three primes in a row.
    fn signal(&mut self, name: &str, span: Span) -> VariableId {
        let names = [format!("calls'''{name}"), format!("calls.{name}")];
        self.new_helper(names, Scalar::Bool, Vec::new(), span)
    }
}
