//! A computation that refutes a claim, as a person reads it.

use std::ops::RangeInclusive;

use super::bindings::bindings;
use super::blame::{self, Moment};
use super::record::{Step, Story};
use super::sharing::Sharing;
use super::statements::{show_fault, with_values};
use crate::certificate::{Counterexample, Drift, Failure, Witness, unanswered_from};
use crate::language::logic::{Expr, Var};
use crate::language::syntax::Source;
use crate::language::syntax::heading;
use crate::system::instance::{Clash, clash};
use crate::system::model::{Clause, Fairness, Goal, Model, Property, Wording};
use crate::system::semantics::{Config, Redex, Replay, value_in};

struct Teller<'a> {
    model: &'a Model,
    source: &'a Source,
    replay: &'a Replay,
    sharing: Sharing<'a>,
}

impl Story {
    /// Tells a valid counterexample, given its replay.
    pub(crate) fn new(
        model: &Model,
        source: &Source,
        claim: &Property,
        evidence: &Counterexample,
        replay: &Replay,
    ) -> Story {
        let sharing = Sharing::new(model, claim.program, replay);
        let teller = Teller { model, source, replay, sharing };
        let end = replay.fired.len();
        let mut story =
            Story { start: bindings(model, None, &replay.configs[0].state), ..Story::default() };
        match *evidence {
            Counterexample::Mismatch(_) | Counterexample::Unreachable { .. } => {
                unreachable!("only a computation has a replay")
            }
            Counterexample::Finite { failure, shortest, .. } => {
                // A step that breaks a guarantee is shown even if it does nothing.
                let is_guarantee =
                    |index: usize| matches!(claim.clauses[index].goal, Goal::Guarantee(..));
                let blames_step = matches!(failure, Failure::Clause(index) if is_guarantee(index));
                let in_full = end.saturating_sub(blames_step.into());
                story.steps = teller.shown(end, in_full).map(|at| teller.step(at)).collect();
                story.shortest = shortest;
                match failure {
                    Failure::Fault => teller.fault(&mut story),
                    Failure::Clause(index)
                        if teller.race(&mut story, &claim.clauses[index]).is_some() => {}
                    Failure::Clause(index) => {
                        teller.clause(&mut story, claim, index);
                        story.notes.extend(teller.blame(&claim.clauses[index], in_full..=in_full));
                    }
                }
            }
            Counterexample::Lasso { cycle_start, clause, ref drifts, .. } => {
                story.steps = teller.shown(end, cycle_start).map(|at| teller.step(at)).collect();
                story.cycle_start = Some(teller.shown(cycle_start, cycle_start).count());
                teller.clause(&mut story, claim, clause);
                // With a drift, what is false in the first round may be true in a later one.
                if drifts.is_empty() {
                    story.notes.extend(teller.blame(&claim.clauses[clause], cycle_start..=end));
                }
                teller.cycle(&mut story, &claim.clauses[clause].goal, claim.fairness, cycle_start);
                story.notes.extend(drifts.last().map(|drift| show_drift(model, drift)));
            }
        }
        story
    }

    /// The steps of a finite computation of the program with this index, and no failure yet.
    pub(crate) fn of_run(model: &Model, source: &Source, program: usize, replay: &Replay) -> Story {
        let teller =
            Teller { model, source, replay, sharing: Sharing::new(model, program, replay) };
        let end = replay.fired.len();
        Story {
            start: bindings(model, None, &replay.configs[0].state),
            steps: teller.shown(end, end).map(|at| teller.step(at)).collect(),
            ..Story::default()
        }
    }

    /// A computation of the claim's program, which goes on for ever if it has a cycle, and no failure
    /// yet. The second result has the number of the steps before each configuration.
    pub(crate) fn of_breach(
        model: &Model,
        source: &Source,
        claim: &Property,
        replay: &Replay,
        cycle: Option<(usize, &[Drift])>,
    ) -> (Story, Vec<usize>) {
        let teller =
            Teller { model, source, replay, sharing: Sharing::new(model, claim.program, replay) };
        let end = replay.fired.len();
        let shown = Vec::from_iter(teller.shown(end, cycle.map_or(end, |(start, _)| start)));
        let before =
            Vec::from_iter((0..=end).map(|config| shown.partition_point(|at| *at < config)));
        let mut story = Story {
            start: bindings(model, None, &replay.configs[0].state),
            steps: shown.iter().map(|at| teller.step(*at)).collect(),
            ..Story::default()
        };
        if let Some((start, drifts)) = cycle {
            story.cycle_start = Some(before[start]);
            teller.movers(&mut story, claim.fairness, start);
            story.notes.extend(drifts.last().map(|drift| show_drift(model, drift)));
        }
        (story, before)
    }

    /// Tells the witness of a clause `reachable P`, given its replay.
    pub(crate) fn witness(
        model: &Model,
        source: &Source,
        claim: &Property,
        witness: &Witness,
        replay: &Replay,
    ) -> Story {
        let (trace, failure) = (witness.trace.clone(), Failure::Clause(witness.clause));
        let told = Counterexample::Finite { trace, failure, shortest: witness.shortest };
        Story::new(model, source, claim, &told, replay)
    }

    /// Tells that the clause `reachable P` has no witness.
    pub(crate) fn unreachable(source: &Source, clause: &Clause) -> Story {
        let mut story = Story::default();
        story.judge(source, clause, "fails: no computation reaches such a state");
        story
    }

    fn judge(&mut self, source: &Source, clause: &Clause, how: &str) {
        self.point_at(source, clause.span);
        self.failure = format!("`{}` {how}", source.quote(clause.span).trim_end_matches(';'));
        if !clause.values.is_empty() {
            self.failure += &format!(", for {}", clause.values.join(", "));
        }
    }
}

fn awaited(redex: &Redex) -> Option<&Expr> {
    Some(&redex.statement.as_ref()?.kind.guard()?.holds)
}

fn show_drift(model: &Model, drift: &Drift) -> String {
    let moving = model.cells().filter(|var| drift[var.cell] != 0);
    let changes: Vec<String> =
        moving.map(|var| format!("{} by {:+}", model.show_cell(var), drift[var.cell])).collect();
    format!("the values are those of the first round; each round changes {}", changes.join(", "))
}

impl Teller<'_> {
    /// The moves before `end` that the reader needs. From `in_full` on, that is each statement.
    fn shown(&self, end: usize, in_full: usize) -> impl Iterator<Item = usize> {
        let Replay { configs, fired, picks: _, fault } = self.replay;
        (0..end).filter(move |&at| {
            let changes = bindings(self.model, Some(&configs[at].state), &configs[at + 1].state);
            let matters = |redex: &Redex| {
                redex.statement.as_ref().is_some_and(|statement| match statement.wording {
                    Wording::Hidden => false,
                    Wording::Branch(_) => true,
                    _ => at >= in_full || self.sharing.is_contended(statement, &redex.thread),
                })
            };
            !changes.is_empty() || *fault == Some(at) || fired[at].as_ref().is_some_and(matters)
        })
    }

    fn step(&self, at: usize) -> Step {
        let Replay { configs, fired, fault, .. } = self.replay;
        let after = (*fault != Some(at)).then_some(&configs[at + 1].state);
        Step::taken(self.model, self.source, fired[at].as_ref(), &configs[at].state, after)
    }

    fn fault(&self, story: &mut Story) {
        let Some((at, Some(redex))) = self.replay.fault.map(|at| (at, &self.replay.fired[at]))
        else {
            return;
        };
        if let Some(fault) = self.replay.configs[at]
            .fire(self.model, &redex.position, &self.replay.picks[at])
            .ok()
            .and_then(|step| step.fault)
        {
            story.point_at(self.source, fault.statement.span);
            story.failure = show_fault(self.model, &fault);
        }
    }

    fn clause(&self, story: &mut Story, claim: &Property, index: usize) {
        let clause = &claim.clauses[index];
        let how = match clause.goal {
            Goal::Invariant(_) if story.steps.is_empty() => "fails in the start state",
            Goal::Invariant(_) => "fails after the last step",
            Goal::Reachable(_) if story.steps.is_empty() => "is met in the start state",
            Goal::Reachable(_) => "is met after the last step",
            Goal::Post(_) => "fails when the program has finished",
            Goal::Guarantee(..) => "fails for the last step",
            Goal::DeadlockFree => "fails: no thread can move after the last step",
            _ => "fails on a fair computation that goes on for ever",
        };
        story.judge(self.source, clause, how);
        if clause.goal == Goal::DeadlockFree {
            let last = self.replay.last();
            let values = |redex: &Redex| {
                awaited(redex).map_or(String::new(), |it| with_values(self.model, it, &last.state))
            };
            let own = last.redexes().into_iter().filter(|it| !self.model.is_drainer(&it.thread));
            story.notes = own.map(|it| self.waiting(&it) + &values(&it)).collect();
        }
    }

    /// Which part of the clause is false in all the configurations with these indices.
    fn blame(&self, clause: &Clause, indices: RangeInclusive<usize>) -> Option<String> {
        let state = |at: usize| &self.replay.configs[at.min(self.replay.fired.len())].state;
        let moment = |at: usize| Moment { old: state(0), now: state(at), next: state(at + 1) };
        blame::note(self.model, clause, &indices.map(moment).collect::<Vec<_>>())
    }

    /// Tells both accesses, if the clause is a `race_free`.
    fn race(&self, story: &mut Story, clause: &Clause) -> Option<()> {
        let Replay { configs, fired, .. } = self.replay;
        let is_false = |formula: &Expr| {
            value_in(&self.replay.last().state, formula).is_ok_and(|it| !it.is_true())
        };
        let Clash { cell, threads } = clash(self.model, clause, &is_false)?;
        let cell = self.model.show_cell(cell);
        for (note, writes) in threads {
            // The step that has taken the note stands just before the access, and has its place.
            let sets = |at: &usize, note: Var| {
                configs[*at].state[note.cell] != configs[at + 1].state[note.cell]
            };
            let at = (0..fired.len()).rfind(|at| sets(at, note))?;
            let (step, span) = (self.step(at), fired[at].as_ref()?.span);
            let text = match heading(self.source, span) {
                test if test.starts_with("if") || test.starts_with("while") => test,
                _ => self.source.quote(span),
            };
            let verb = if writes { "write" } else { "read" };
            story.notes.push(format!(
                "{} can {verb} `{cell}` at {}: `{text}`{}",
                step.thread,
                step.place(),
                step.context()
            ));
        }
        story.point_at(self.source, clause.span);
        let when = if story.steps.is_empty() { "at the start" } else { "after the last step" };
        story.failure = format!(
            "`{}` fails: two threads race on `{cell}` {when}",
            self.source.quote(clause.span)
        );
        Some(())
    }

    fn waiting(&self, redex: &Redex) -> String {
        let text = heading(self.source, redex.span);
        let written = text
            .strip_prefix("wait")
            .or(text.strip_prefix("await"))
            .filter(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'));
        let condition = match written {
            Some(test) => test.trim_end_matches(';').trim().into(),
            None => awaited(redex).map_or(String::new(), |test| self.model.show_expr(test)),
        };
        format!(
            "{} waits at {} for `{condition}`",
            redex.thread_name,
            self.source.place(redex.span)
        )
    }

    fn cycle(&self, story: &mut Story, goal: &Goal, fairness: Fairness, from: usize) {
        let replay = self.replay;
        if let (Goal::LeadsTo(..), Ok(Some(request))) = (goal, unanswered_from(goal, replay, from))
        {
            let when = match self.shown(request, from).count() {
                0 => "in the start state".into(),
                steps => format!("after step {steps}"),
            };
            story
                .notes
                .push(format!("the left side holds {when}, and the right side never from then on"));
        }
        if let Goal::EventuallyAlways(_) = goal {
            story.notes.push("the formula is false whenever the cycle starts again".into());
        }
        self.movers(story, fairness, from);
    }

    /// Who moves in the cycle, and why the others need not.
    fn movers(&self, story: &mut Story, fairness: Fairness, from: usize) {
        let replay = self.replay;
        let mut movers: Vec<&str> =
            replay.fired[from..].iter().flatten().map(|redex| &*redex.thread_name).collect();
        movers.sort_unstable();
        movers.dedup();
        story.notes.push(match movers.is_empty() {
            true if replay.last().finished() => "the program has finished".into(),
            true => "no thread moves in the cycle".into(),
            false => format!("moving in the cycle: {}", movers.join(", ")),
        });
        let rests = |name: &String| {
            !movers.iter().any(|mover| format!("{mover}/").starts_with(&format!("{name}/")))
        };
        let finished = replay.last().finished_threads().into_iter().filter(rests);
        story.notes.extend(finished.map(|name| format!("{name} has finished")));
        for redex in replay.idle_from(from) {
            if self.model.is_drainer(&redex.thread) {
                continue;
            }
            let is_enabled = |config: &Config| config.enabled(&redex) == Ok(true);
            let is_passed_over = replay.configs[from..].iter().any(is_enabled);
            if is_passed_over && fairness == Fairness::Minimal {
                let (name, place) = (&redex.thread_name, self.source.place(redex.span));
                let excuse = "minimal fairness owes it nothing";
                story.notes.push(format!("{name} could move at {place}, but {excuse}"));
                continue;
            }
            let excuse = if is_passed_over {
                "which is false again and again, so weak fairness lets it wait"
            } else {
                "which is false throughout the cycle"
            };
            story.notes.push(format!("{}, {excuse}", self.waiting(&redex)));
        }
    }
}
