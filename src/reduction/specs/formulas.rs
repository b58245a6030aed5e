//! What the stand-ins of a program say about one step.
//!
//! A stand-in starts a call and waits. The environment takes the steps of the call's code, and ends
//! the call at a moment when the postcondition holds. If one of its steps breaks the rely of
//! another call, or the claim's guarantee, it raises the alarm.

use std::collections::BTreeSet;

use crate::language::logic::Time;
use crate::language::statement::facts;
use crate::language::typed::{
    Call, Expr, Hole, Kind, Model, Property, Role, Signals, VariableId, all_of, for_each_cell,
};

pub struct Formulas<'a> {
    pub model: &'a Model,
    pub property: &'a Property,
    pub calls: &'a [Call],
    pub signals: Signals,
}

fn read(variable: VariableId, time: Time, offsets: &[Expr]) -> Expr {
    Expr::new(Kind::Read(variable, time), offsets.to_vec())
}

impl<'a> Formulas<'a> {
    /// None if the program has no hole.
    pub fn new(model: &'a Model, property: &'a Property) -> Option<Formulas<'a>> {
        model.missing_body(property.program)?;
        let calls = &model.specs.calls[property.program];
        Some(Formulas { model, property, calls, signals: model.specs.signals? })
    }

    pub fn hole(&self, call: &Call) -> &'a Hole {
        &self.model.specs.holes[&call.proc]
    }

    pub fn alarm(&self, time: Time) -> Expr {
        read(self.signals.alarm, time, &[])
    }

    pub fn excused(&self) -> Expr {
        read(self.signals.excused, Time::Now, &[])
    }

    /// No shared variable changes.
    pub fn unchanged(&self) -> Expr {
        facts::unchanged(self.model, |role| role == Role::Shared)
    }

    fn keeps(&self, variables: impl IntoIterator<Item = VariableId>) -> Expr {
        let same = |id| facts::same(self.model, id, [Time::Next, Time::Now]);
        Expr::all(variables.into_iter().map(same))
    }

    pub fn running(&self, call: &Call, time: Time) -> Expr {
        self.model.at_call(call, &self.hole(call).running(time))
    }

    /// The notes at one time hold what `old` reads at another.
    pub fn recorded(&self, hole: &Hole, noted: Time, old: Time) -> Expr {
        Expr::all(hole.olds.iter().map(|(variable, note)| {
            for_each_cell(&self.model.variable(*variable).dimensions, |at| {
                hole.cell(*note, at, noted).equals(&read(*variable, old, at))
            })
        }))
    }

    /// The postcondition after the step, with the old values from the notes before it.
    pub fn finished(&self, call: &Call) -> Expr {
        let hole = self.hole(call);
        let post = all_of(&hole.spec.post).map_reads(&|variable, time, offsets| match hole
            .olds
            .iter()
            .find(|(old, _)| *old == variable && time == Time::Old)
        {
            Some((_, note)) => hole.cell(*note, &offsets, Time::Now),
            None => read(variable, Time::Next, &offsets),
        });
        self.model.at_call(call, &post)
    }

    /// If the call runs, the step leaves it running and obeys its rely.
    fn respects(&self, call: &Call) -> Expr {
        let hole = self.hole(call);
        let rely = match hole.spec.rely[..] {
            [] => self.unchanged(),
            _ => Expr::any([self.unchanged(), all_of(&hole.spec.rely)]),
        };
        let kept = hole.keeps(self.model, hole.notes().chain(hole.private()));
        let goes_on = Expr::all([hole.running(Time::Next), kept, rely]);
        self.model.at_call(call, &hole.running(Time::Now).implies(&goes_on))
    }

    /// The claim's guarantees.
    pub fn promised(&self) -> Expr {
        match &self.property.guarantees(|formula, _| formula)[..] {
            [] => Expr::bool(true),
            clauses => Expr::all([
                Expr::any([self.unchanged(), all_of(clauses)]),
                self.promised_of_locals(),
            ]),
        }
    }

    /// What the claim's guarantees demand of a step that changes a local which they name.
    pub fn promised_of_locals(&self) -> Expr {
        all_of(&self.property.guarantees(|formula, kept| match kept.is_true() {
            true => kept.clone(),
            false => Expr::any([kept.clone(), formula]),
        }))
    }

    /// What each step of the program itself has to do.
    pub fn own_step(&self) -> Expr {
        let each = self.calls.iter().flat_map(|call| {
            let hole = self.hole(call);
            let starts = Expr::all([hole.running(Time::Now).not(), hole.running(Time::Next)]);
            let records = starts.implies(&self.recorded(hole, Time::Next, Time::Now));
            [self.respects(call), self.model.at_call(call, &records)]
        });
        Expr::all(std::iter::once(self.promised()).chain(each))
    }

    fn flags(&self) -> BTreeSet<VariableId> {
        self.calls.iter().map(|call| self.hole(call).flag).collect()
    }

    /// No step of the environment changes a note other than the alarm and these calls' flags.
    pub fn keeps_notes(&self) -> Expr {
        let (notes, flags) = (self.model.specs.notes(), self.flags());
        self.keeps(notes.into_iter().filter(|id| !flags.contains(id) && *id != self.signals.alarm))
    }

    /// The step leaves the flags of all other threads and places alone.
    pub fn keeps_other_flags(&self, call: &Call) -> Expr {
        let hole = self.hole(call);
        let other_threads = hole.keeps_others(self.model, [hole.flag].into(), &[hole.flag]);
        let other_places = self.keeps(self.flags().into_iter().filter(|id| *id != hole.flag));
        self.model.at_call(call, &Expr::all([other_threads, other_places]))
    }

    /// The step raises the alarm unless it is `good`, and respects each call but the one it is of.
    fn watched(&self, good: Expr, own: Option<&Call>) -> Expr {
        let others = self.calls.iter().filter(|call| Some(*call) != own);
        let all = Expr::all(std::iter::once(good).chain(others.map(|call| self.respects(call))));
        self.alarm(Time::Next).equals(&all.not())
    }

    /// A step of the call's code, which may be its last.
    pub fn step_of_code(&self, call: &Call) -> Expr {
        let hole = self.hole(call);
        let guarantee = self.model.at_call(call, &all_of(&hole.spec.guarantee));
        let results = hole.keeps_others(self.model, self.model.specs.results(), &hole.results);
        Expr::all([
            self.running(call, Time::Now),
            Expr::any([self.unchanged(), guarantee]),
            Expr::any([self.running(call, Time::Next), self.finished(call)]),
            self.keeps_other_flags(call),
            self.model.at_call(call, &results),
            self.watched(self.promised(), Some(call)),
        ])
    }

    /// A step of the claim's own environment, if it has one.
    pub fn step_of_environment(&self) -> Option<Expr> {
        let clauses = self.property.rely.iter();
        let rely = Expr::all(clauses.map(|it| it.content.formula().for_all(&it.binders)));
        let step = [
            rely,
            self.keeps(self.flags()),
            self.keeps(self.model.specs.results()),
            self.watched(Expr::bool(true), None),
        ];
        (!self.property.rely.is_empty()).then(|| Expr::all(step))
    }

    /// The rely of the program with stand-ins.
    pub fn environment(&self) -> Expr {
        let others = &self.model.specs.notes() | &self.model.specs.results();
        let is_local = |id: &VariableId| self.model.variable(*id).role != Role::Shared;
        let locals = self.model.variable_ids().filter(is_local).filter(|id| !others.contains(id));
        let steps = self.calls.iter().map(|call| self.step_of_code(call));
        let any_step = Expr::any(steps.chain(self.step_of_environment()));
        Expr::all([self.keeps(locals), self.keeps_notes(), self.excused().not(), any_step])
    }
}
