//! Specs on procs, and what they add to a model.

use std::collections::{BTreeMap, BTreeSet};

use super::expand::Arguments;
use super::{
    Binder, Bound, ClaimKind, Clause, Dimension, Expr, Goal, Kind, Model, ProcId, Property, Stmt,
    StmtKind, VariableId,
};
use crate::language::logic::Time;
use crate::language::syntax::{Diagnostic, Span};

/// A spec's clauses. Each formula is false where it is undefined, and has its `forall` in it.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub pre: Vec<(Expr, Span)>,
    pub rely: Vec<(Expr, Span)>,
    pub guarantee: Vec<(Expr, Span)>,
    pub post: Vec<(Expr, Span)>,
    pub terminates: Option<Span>,
    pub span: Span,
}

/// The conjunction of some clauses.
pub fn all_of(clauses: &[(Expr, Span)]) -> Expr {
    Expr::all(clauses.iter().map(|(formula, _)| formula.clone()))
}

/// One place in the source that calls a proc without a body. Its [`super::Proc`] takes the
/// variables of the threads around it, and then the constant arguments.
///
/// The theorem puts any code there that meets the spec. The search has a stand-in, which keeps
/// notes in hidden locals that the real program never touches.
#[derive(Clone, Debug)]
pub struct Hole {
    pub spec: Spec,
    pub span: Span,
    /// The first step of the real call. It faults outside `pre`.
    pub check: Stmt,
    /// The first step of the stand-in: the same check, and the notes.
    pub start: Stmt,
    /// How many of the proc's parameters tell the thread.
    pub threads: usize,
    /// The thread's offsets in each local.
    pub offsets: Vec<Expr>,
    /// The locals that hold the parameters with a type.
    pub values: Vec<VariableId>,
    /// The locals in which the code leaves its result. No other step changes them.
    pub results: Vec<VariableId>,
    /// The note that a call from here is running.
    pub flag: VariableId,
    /// The notes of those constant arguments that can differ from call to call in one thread.
    pub arguments: Vec<(VariableId, Expr)>,
    /// Each variable that `old` reads, and the note of its value.
    pub olds: Vec<(VariableId, VariableId)>,
}

/// A call of a proc that has a spec, with the values of its constant arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub proc: ProcId,
    pub arguments: Vec<Expr>,
}

/// What the spec of a proc with a body says for one list of constant arguments.
#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    /// Such as `i = 0`.
    pub arguments: Vec<String>,
    pub property: Property,
    /// The parameters with a type. They start with any value, as the shared variables do.
    pub values: Vec<VariableId>,
}

/// The notes that belong to no call.
#[derive(Clone, Copy, Debug)]
pub struct Signals {
    /// The last step of the environment, or of a call's code, broke a rely or a guarantee.
    pub alarm: VariableId,
    /// The computation no longer counts for liveness.
    pub excused: VariableId,
}

#[derive(Clone, Debug, Default)]
pub struct Specs {
    pub holes: BTreeMap<ProcId, Hole>,
    /// Calls of a proc with a body, for which its spec may stand; each with the proc of that body.
    pub summaries: BTreeMap<ProcId, (Hole, ProcId)>,
    /// For each program, the calls that it makes from holes.
    pub calls: Vec<Vec<Call>>,
    /// The cases of each claim that is a proc's spec, by the claim's index.
    pub cases: BTreeMap<usize, Vec<Case>>,
    /// There if a hole or a summary is.
    pub signals: Option<Signals>,
    /// The model is no model of the source: it has stand-ins where that has calls.
    pub has_stand_ins: bool,
}

impl Specs {
    /// The only locals that code for a hole may change.
    pub fn results(&self) -> BTreeSet<VariableId> {
        self.holes.values().flat_map(|hole| hole.results.iter().copied()).collect()
    }

    /// The variables that only stand-ins use.
    pub fn notes(&self) -> BTreeSet<VariableId> {
        let signals = self.signals.iter().flat_map(|signals| [signals.alarm, signals.excused]);
        self.holes.values().flat_map(Hole::notes).chain(signals).collect()
    }
}

impl Hole {
    pub fn notes(&self) -> impl Iterator<Item = VariableId> {
        let arguments = self.arguments.iter().map(|(note, _)| *note);
        std::iter::once(self.flag).chain(arguments).chain(self.olds.iter().map(|(_, note)| *note))
    }

    /// The thread's cell of a local, or with `inner` one of its cells.
    pub fn cell(&self, local: VariableId, inner: &[Expr], time: Time) -> Expr {
        Expr::new(Kind::Read(local, time), [&self.offsets, inner].concat())
    }

    /// The notes say that this call runs.
    pub fn running(&self, time: Time) -> Expr {
        let noted = |(note, value): &(VariableId, Expr)| self.cell(*note, &[], time).equals(value);
        let flag = self.cell(self.flag, &[], time);
        Expr::all(std::iter::once(flag).chain(self.arguments.iter().map(noted)))
    }

    /// The locals of the source that nothing but the call changes while it runs.
    pub fn private(&self) -> impl Iterator<Item = VariableId> {
        self.values.iter().chain(&self.results).copied()
    }

    /// A step leaves these locals alone, but for the thread's cells of those that are `own`.
    pub fn keeps_others(
        &self,
        model: &Model,
        locals: BTreeSet<VariableId>,
        own: &[VariableId],
    ) -> Expr {
        Expr::all(locals.into_iter().map(|local| {
            for_each_cell(&model.variable(local).dimensions, |at| {
                let read = |time| Expr::new(Kind::Read(local, time), at.to_vec());
                let stays = read(Time::Next).equals(&read(Time::Now));
                let is_own = Expr::all(at.iter().zip(&self.offsets).map(|(k, own)| k.equals(own)));
                match own.contains(&local) {
                    true if is_own.is_true() => is_own,
                    true => is_own.not().implies(&stays),
                    false => stays,
                }
            })
        }))
    }

    /// A step leaves the thread's cells of these locals alone.
    pub fn keeps(&self, model: &Model, locals: impl IntoIterator<Item = VariableId>) -> Expr {
        Expr::all(locals.into_iter().map(|local| {
            for_each_cell(&model.variable(local).dimensions[self.offsets.len()..], |at| {
                self.cell(local, at, Time::Next).equals(&self.cell(local, at, Time::Now))
            })
        }))
    }
}

/// Says of each cell with these dimensions what `say` does of its offsets.
pub fn for_each_cell(dimensions: &[Dimension], say: impl FnOnce(&[Expr]) -> Expr) -> Expr {
    let binder = |(at, dimension): (usize, &Dimension)| {
        let variable = Bound { id: usize::MAX - at, name: "k".into() };
        Some(Binder {
            variable,
            lo: Expr::int(0),
            hi: dimension.last_offset()?,
            span: Span::default(),
        })
    };
    let binders: Vec<Binder> = dimensions.iter().enumerate().filter_map(binder).collect();
    let offsets: Vec<Expr> = binders.iter().map(|binder| binder.variable.expr()).collect();
    say(&offsets).for_all(&binders)
}

impl Expr {
    /// Replaces each read of the state. `change` gets offsets in which that has been done.
    pub fn map_reads(&self, change: &impl Fn(VariableId, Time, Vec<Expr>) -> Expr) -> Expr {
        self.replace(&|part| {
            let Kind::Read(variable, time) = *part.kind() else { return None };
            let offsets = part.operands().iter().map(|offset| offset.map_reads(change));
            Some(change(variable, time, offsets.collect()))
        })
    }

    /// Calls `visit` on the expression and on each of its parts.
    pub fn visit(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        self.operands().iter().for_each(|operand| operand.visit(visit));
    }
}

impl Stmt {
    /// The statements directly inside this one. A call has none.
    pub fn parts(&self) -> Vec<&Stmt> {
        match &*self.kind {
            StmtKind::Skip | StmtKind::Assign(_) | StmtKind::Call(..) | StmtKind::Invalid => {
                Vec::new()
            }
            StmtKind::Seq(parts) => parts.iter().collect(),
            StmtKind::For(_, body) | StmtKind::Await(_, body) | StmtKind::Jump(_, _, body) => {
                vec![body]
            }
            StmtKind::If(_, a, b) | StmtKind::While(_, a, b) => vec![a, b],
            StmtKind::Par(groups) => groups.iter().map(|group| &group.body).collect(),
        }
    }
}

impl Property {
    /// For each `guarantee`, what `say` makes of its two formulas, under the clause's `forall`.
    pub fn guarantees(&self, say: impl Fn(Expr, &Expr) -> Expr) -> Vec<(Expr, Span)> {
        let formula = |clause: &Clause<Goal>| match &clause.content {
            Goal::Guarantee(formula, kept) => {
                Some((say(formula.formula(), kept).for_all(&clause.binders), clause.span))
            }
            _ => None,
        };
        self.goals.iter().filter_map(formula).collect()
    }
}

impl Model {
    /// The procs that the code calls, directly or not.
    pub fn called(&self, code: &Stmt) -> BTreeSet<ProcId> {
        let (mut called, mut pending) = (BTreeSet::new(), vec![code]);
        while let Some(statement) = pending.pop() {
            match &*statement.kind {
                StmtKind::Call(id, _) if called.insert(*id) => pending.push(&self.procs[id.0].body),
                _ => pending.extend(statement.parts()),
            }
        }
        called
    }

    /// The holes in the code and in the procs that it calls.
    pub fn holes_in(&self, code: &Stmt) -> Vec<ProcId> {
        if self.specs.holes.is_empty() {
            return Vec::new();
        }
        self.called(code).into_iter().filter(|id| self.specs.holes.contains_key(id)).collect()
    }

    /// The name of a proc without a body that the program with this index calls, and where.
    pub fn missing_body(&self, program: usize) -> Option<(&str, Span)> {
        let id = *self.holes_in(&self.programs[program].body).first()?;
        Some((&self.procs[id.0].name, self.specs.holes[&id].span))
    }

    /// Fails if `command`, which runs or prints the program with this index, lacks a body.
    pub fn needs_bodies(&self, program: usize, command: &str) -> Result<(), Diagnostic> {
        let Some((name, span)) = self.missing_body(program) else { return Ok(()) };
        Err(Diagnostic::new(span, format!("`{command}` needs a body for the proc `{name}`")))
    }

    /// Whether the claim with this index is a spec, or is about a program that lacks a body.
    pub fn involves_specs(&self, claim: usize) -> bool {
        let lacks = |program: usize| self.missing_body(program).is_some();
        self.specs.cases.contains_key(&claim)
            || match &self.claims[claim].kind {
                ClaimKind::Property(property) => lacks(property.program),
                ClaimKind::Refinement(claim) => lacks(claim.left) || lacks(claim.right),
            }
    }

    /// A formula over the parameters of a proc, for one of its calls.
    pub fn at_call(&self, call: &Call, formula: &Expr) -> Expr {
        let ids = self.procs[call.proc.0].parameters.iter().map(|(parameter, _)| parameter.id);
        Arguments(ids.zip(call.arguments.iter().cloned()).collect()).expr(formula)
    }
}
