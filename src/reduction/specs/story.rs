//! A counterexample with stand-ins, told as one with calls.

use super::formulas::Formulas;
use super::game::Game;
use super::view::{OWN_CLAUSES, View};
use crate::certificate::{Counterexample, Failure};
use crate::explain::story::Story;
use crate::language::logic::Time;
use crate::language::syntax::{Source, Span};
use crate::language::typed::{Call, Expr};
use crate::system::instance::Evaluator;
use crate::system::model::{Model, Property, Role};
use crate::system::semantics::Replay;

struct Teller<'a> {
    formulas: Formulas<'a>,
    model: &'a Model,
    source: &'a Source,
    replay: &'a Replay,
}

/// Tells a valid counterexample to one of the view's claims. The error says why it shows nothing:
/// no code that meets the specs takes its steps.
pub fn story(
    view: &View,
    source: &Source,
    claim: &Property,
    evidence: &Counterexample,
    replay: &Replay,
) -> Result<Story, String> {
    let Some(formulas) = view.formulas() else {
        return Ok(Story::new(&view.model, source, claim, evidence, replay));
    };
    // The flags and the alarm count as locals, so that each step that changes one gets a row.
    let flags = formulas.calls.iter().map(|call| formulas.hole(call).flag);
    let telling: Vec<usize> = flags.chain([formulas.signals.alarm]).map(|id| id.0).collect();
    let mut model = view.model.clone();
    for (at, variable) in model.variables.iter_mut().enumerate() {
        let stated = view.stated.variables[at].role;
        variable.role = if telling.contains(&at) { Role::Local } else { stated };
    }
    let mut story = Story::new(&model, source, claim, evidence, replay);
    let cells = telling.iter().flat_map(|at| model.variables[*at].cells());
    let notes: Vec<String> = cells.map(|cell| model.show_cell(cell)).collect();
    for step in &mut story.steps {
        step.changes.retain(|change| !notes.contains(&change.variable));
    }

    let teller = Teller { formulas, model: &model, source, replay };
    teller.name_steps_of_code(&mut story);
    teller.name_endless_calls(&mut story, &notes);
    match evidence {
        Counterexample::Finite { failure: Failure::Fault, .. } => teller.blame_pre(&mut story),
        // The claim that stands for `terminates` has no such clauses, but only lassos break it.
        Counterexample::Finite { failure: Failure::Clause(index), .. } if *index < OWN_CLAUSES => {
            teller.blame_last_step(&mut story);
        }
        _ => {}
    }
    teller.confirm_steps_of_code(&mut story)?;
    Ok(story)
}

impl Teller<'_> {
    /// Whether a formula holds of the move with this index.
    fn holds(&self, formula: &Expr, at: usize) -> bool {
        let states = &self.replay.configs;
        let read = |var: crate::language::logic::Var| {
            let after = (at + usize::from(var.time == Time::Next)).min(states.len() - 1);
            states[after].state[var.cell].clone()
        };
        let formula = Evaluator::new(self.model).and_then(|mut it| it.formula(formula));
        formula.is_some_and(|formula| formula.holds(&read) == Ok(true))
    }

    fn is_running(&self, call: &Call, at: usize) -> bool {
        self.holds(&self.formulas.running(call, Time::Now), at)
    }

    fn name(&self, call: &Call) -> &str {
        &self.formulas.model.procs[call.proc.0].name
    }

    /// The move that started the call, which runs before the move `at`.
    fn start(&self, call: &Call, at: usize) -> usize {
        (0..at).rfind(|before| !self.is_running(call, *before)).unwrap_or(0)
    }

    /// The thread in which the call runs before the move `at`.
    fn caller(&self, call: &Call, at: usize) -> String {
        let redex = self.replay.fired[self.start(call, at)].as_ref();
        redex.map_or("main".into(), |redex| redex.thread_name.clone())
    }

    /// The call whose code makes the move, unless the program or the claim's environment does.
    fn mover(&self, at: usize) -> Option<&Call> {
        let is_outside = self.formulas.step_of_environment().is_some_and(|it| self.holds(&it, at));
        if is_outside || self.replay.fired[at].is_some() {
            return None;
        }
        self.formulas.calls.iter().find(|call| self.holds(&self.formulas.step_of_code(call), at))
    }

    fn name_steps_of_code(&self, story: &mut Story) {
        let Replay { configs, fired, .. } = self.replay;
        let changes = |at: &usize| configs[*at].state != configs[at + 1].state;
        let moves = (0..fired.len()).filter(|at| fired[*at].is_none()).filter(changes);
        for (step, at) in story.steps.iter_mut().filter(|step| step.line.is_none()).zip(moves) {
            let Some(call) = self.mover(at) else { continue };
            step.thread = self.caller(call, at);
            let span = self.formulas.hole(call).span;
            (step.line, step.file) =
                (Some(self.source.line(span)), self.source.imported_name(span));
            let what = if self.is_running(call, at + 1) { "a step" } else { "the last step" };
            step.statement = format!("{what} of `{}`", self.name(call));
        }
    }

    /// A stand-in takes any step that the guarantee allows. Code that must end takes none after
    /// which it could be kept from ending.
    fn confirm_steps_of_code(&self, story: &mut Story) -> Result<(), String> {
        let state = |at: usize| &self.replay.configs[at].state;
        for at in (0..self.replay.fired.len()).filter(|at| state(*at) != state(at + 1)) {
            let Some(call) = self.mover(at) else { continue };
            if self.formulas.hole(call).spec.terminates.is_none() || !self.is_running(call, at + 1)
            {
                continue;
            }
            let name = self.name(call);
            let note = format!("this takes it that `{name}` can still finish after such steps");
            if story.notes.contains(&note) {
                continue;
            }
            let game = Game::new(self.formulas.model, self.model, call);
            match game.and_then(|it| it.can_finish(state(self.start(call, at)), state(at + 1))) {
                Some(false) => {
                    return Err(format!(
                        "the `guarantee` of `{name}` allows a step that breaks the claim, though \
                         no code that terminates can take it; rule it out in the `guarantee`"
                    ));
                }
                None => story.notes.push(note),
                Some(true) => {}
            }
        }
        Ok(())
    }

    /// Replaces what the story says about stand-ins that wait. `notes` name their flags.
    fn name_endless_calls(&self, story: &mut Story, notes: &[String]) {
        let end = self.replay.fired.len();
        for call in self.formulas.calls.iter().filter(|call| self.is_running(call, end)) {
            let waits = format!("{} waits at line ", self.caller(call, end));
            let is_about_call = |note: &&mut String| {
                note.starts_with(&waits) && notes.iter().any(|flag| note.contains(flag))
            };
            if let Some(note) = story.notes.iter_mut().find(is_about_call) {
                *note = format!(
                    "{} never returns from `{}`, whose spec does not say `terminates`",
                    self.caller(call, end),
                    self.name(call)
                );
            }
        }
    }

    /// The first of a call's clauses that is false of a move.
    fn broken(&self, call: &Call, clauses: &[(Expr, Span)], at: usize) -> Option<Span> {
        let fails = |formula| !self.holds(&self.formulas.model.at_call(call, formula), at);
        clauses.iter().find(|(formula, _)| fails(formula)).map(|(_, span)| *span)
    }

    fn blame_pre(&self, story: &mut Story) {
        let Some(at) = self.replay.fault else { return };
        let starts = |call: &&Call| !self.is_running(call, at) && self.is_running(call, at + 1);
        let Some(call) = self.formulas.calls.iter().find(starts) else { return };
        if let Some(clause) = self.broken(call, &self.formulas.hole(call).spec.pre, at) {
            story.failure = format!(
                "the last step faults: {} calls `{}` outside its `{}` of {}",
                self.caller(call, at + 1),
                self.name(call),
                self.source.quote(clause),
                self.source.place(clause)
            );
        }
    }

    /// The last step breaks the claim's guarantee, or the rely of a call.
    fn blame_last_step(&self, story: &mut Story) {
        let Some(at) = self.replay.fired.len().checked_sub(1) else { return };
        let (mover, redex) = (self.mover(at), self.replay.fired[at].as_ref());
        let who = match (mover, redex) {
            (Some(call), _) => format!("{} in `{}`", self.caller(call, at), self.name(call)),
            (None, Some(redex)) => redex.thread_name.clone(),
            (None, None) => "the environment".into(),
        };
        story.notes.clear();
        let promised = self.formulas.property.guarantees(|formula, kept| {
            Expr::any([Expr::all([self.formulas.unchanged(), kept.clone()]), formula])
        });
        let broken = promised.iter().find(|(formula, _)| !self.holds(formula, at));
        if let Some((_, span)) = broken.filter(|_| mover.is_some() || redex.is_some()) {
            story.point_at(self.source, *span);
            story.failure =
                format!("`{}` fails for the last step, of {who}", self.source.quote(*span));
            return;
        }
        let others = self.formulas.calls.iter().filter(|call| Some(*call) != mover);
        for call in others.filter(|call| self.is_running(call, at)) {
            let spec = &self.formulas.hole(call).spec;
            let (span, clause) = match self.broken(call, &spec.rely, at) {
                Some(span) => (span, format!("`{}` in the spec", self.source.quote(span))),
                None if spec.rely.is_empty() => (spec.span, "the spec".into()),
                None => continue,
            };
            story.point_at(self.source, span);
            story.failure = format!(
                "the last step, of {who}, breaks {clause} of `{}`, which {} is running",
                self.name(call),
                self.caller(call, at)
            );
            if spec.rely.is_empty() {
                story
                    .notes
                    .push("a spec without a `rely` lets nothing else change anything".into());
            }
            return;
        }
    }
}
