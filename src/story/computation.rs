//! A counterexample as a person reads it.

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use super::bindings::bindings;
use crate::certificate::{Counterexample, Drift, Failure, Witness, unanswered_from};
use crate::model::{Clause, Fairness, Goal, Model, Property, Stmt, StmtKind, Wording};
use crate::semantics::{Config, Redex, RedexKind, Replay, State, value_in};
use crate::syntax::Source;

/// A statement is cut off after this many characters.
const LONGEST_STATEMENT: usize = 72;

/// A counterexample. Outside a cycle, steps that change nothing are left out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Story {
    /// What goes wrong, or what a witness reaches, in one sentence.
    pub failure: String,
    /// The line of the clause that fails, or of the statement that faults.
    pub line: usize,
    /// Whether no counterexample is shorter.
    pub shortest: bool,
    /// The start state.
    pub start: Vec<Binding>,
    /// The steps, in order.
    pub steps: Vec<Step>,
    /// For an infinite computation: the steps from this index on repeat for ever.
    pub cycle_start: Option<usize>,
    /// Who is blocked, who moves, and why that is fair.
    pub notes: Vec<String>,
    /// For a claim about two programs: where the match fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) mismatch: Option<super::mismatch::Unmatched>,
}

/// The value of a variable or an array cell, in `.rg` syntax.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    /// Such as `turn` or `flag[1]`.
    pub variable: String,
    /// Such as `true` or `{0, 1}`.
    pub value: String,
}

/// One step of a counterexample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// The thread's name, `main`, or `environment`.
    pub thread: String,
    /// The statement's source line; none for the environment.
    pub line: Option<usize>,
    /// The statement, with constants and parameters filled in.
    pub statement: String,
    /// The new values.
    pub changes: Vec<Binding>,
}

struct Teller<'a> {
    model: &'a Model,
    source: &'a Source,
    replay: &'a Replay,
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
        let teller = Teller { model, source, replay };
        let end = replay.fired.len();
        let mut story =
            Story { start: bindings(model, None, &replay.configs[0].state), ..Story::default() };
        match *evidence {
            Counterexample::Mismatch(_) | Counterexample::Unreachable { .. } => {
                unreachable!("only a computation has a replay")
            }
            Counterexample::Finite { failure, shortest, .. } => {
                story.steps = teller.shown(end, end).map(|at| teller.step(at)).collect();
                story.shortest = shortest;
                match failure {
                    Failure::Fault => teller.fault(&mut story),
                    Failure::Clause(index) => teller.clause(&mut story, claim, index),
                }
            }
            Counterexample::Lasso { cycle_start, clause, ref drifts, .. } => {
                story.steps = teller.shown(end, cycle_start).map(|at| teller.step(at)).collect();
                story.cycle_start = Some(teller.shown(cycle_start, cycle_start).count());
                teller.clause(&mut story, claim, clause);
                teller.cycle(&mut story, &claim.clauses[clause].goal, claim.fairness, cycle_start);
                story.notes.extend(drifts.last().map(|drift| show_drift(model, drift)));
            }
        }
        story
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
        self.line = source.line(clause.span);
        self.failure = format!("`{}` {how}", source.quote(clause.span).trim_end_matches(';'));
        if !clause.values.is_empty() {
            self.failure += &format!(", for {}", clause.values.join(", "));
        }
    }
}

fn show_drift(model: &Model, drift: &Drift) -> String {
    let moving = model.cells().filter(|var| drift[var.cell] != 0);
    let changes: Vec<String> =
        moving.map(|var| format!("{} by {:+}", model.show_cell(var), drift[var.cell])).collect();
    format!("the values are those of the first round; each round changes {}", changes.join(", "))
}

impl Teller<'_> {
    /// The moves before `end` that change the state or fault; in the cycle, also the others that have a statement.
    fn shown(&self, end: usize, cycle_start: usize) -> impl Iterator<Item = usize> {
        let Replay { configs, fired, picks: _, fault } = self.replay;
        (0..end).filter(move |at| {
            let has_statement =
                fired[*at].as_ref().is_some_and(|redex| redex.kind != RedexKind::SeqSkip);
            let statement = fired[*at].as_ref().and_then(|redex| redex.statement.as_ref());
            let wording = statement.map_or(Wording::Plain, |statement| statement.wording);
            let changes =
                !bindings(self.model, Some(&configs[*at].state), &configs[at + 1].state).is_empty();
            changes
                || *fault == Some(*at)
                || matches!(wording, Wording::Branch(_))
                || (*at >= cycle_start && has_statement && wording != Wording::Hidden)
        })
    }

    fn step(&self, at: usize) -> Step {
        let (before, redex) = (&self.replay.configs[at].state, self.replay.fired[at].as_ref());
        let statement = redex.and_then(|redex| redex.statement.as_ref());
        let faults = self.replay.fault == Some(at);
        Step {
            thread: redex.map_or("environment".into(), |redex| redex.thread_name.clone()),
            line: redex.map(|redex| self.source.line(redex.span)),
            statement: statement.map_or(String::new(), |statement| match statement.wording {
                Wording::Quoted(span) | Wording::Branch(span) => {
                    shortened(&self.source.text[span.start..span.end])
                }
                _ => show_statement(self.model, statement, (!faults).then_some(before)),
            }),
            changes: if faults {
                Vec::new()
            } else {
                bindings(self.model, Some(before), &self.replay.configs[at + 1].state)
            },
        }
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
            story.line = self.source.line(fault.statement.span);
            story.failure = format!("the last step faults: {}", fault.describe(self.model));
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
            Goal::Guarantee(_) => "fails for the last step",
            Goal::DeadlockFree => "fails: no thread can move after the last step",
            _ => "fails on a fair computation that goes on for ever",
        };
        story.judge(self.source, clause, how);
        if clause.goal == Goal::DeadlockFree {
            story.notes =
                self.replay.last().redexes().iter().map(|redex| self.waiting(redex)).collect();
        }
    }

    fn waiting(&self, redex: &Redex) -> String {
        let guard = redex.statement.as_ref().and_then(|statement| statement.kind.guard());
        let condition =
            guard.map_or(String::new(), |guard| shortened(&self.model.show_expr(&guard.holds)));
        format!(
            "{} waits at line {} for `{condition}`",
            redex.thread_name,
            self.source.line(redex.span)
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
            let is_enabled = |config: &Config| config.enabled(&redex) == Ok(true);
            let is_passed_over = replay.configs[from..].iter().any(is_enabled);
            if is_passed_over && fairness == Fairness::Minimal {
                let (name, line) = (&redex.thread_name, self.source.line(redex.span));
                let excuse = "minimal fairness owes it nothing";
                story.notes.push(format!("{name} could move at line {line}, but {excuse}"));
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

/// The statement on one line; for a test, also its value in `state`.
pub(crate) fn show_statement(model: &Model, statement: &Stmt, state: Option<&State>) -> String {
    let (keyword, test) = match &*statement.kind {
        StmtKind::Par(_) => return "end of par".into(),
        StmtKind::If(test, ..) => ("if", test),
        StmtKind::While(test, ..) => ("while", test),
        StmtKind::CJump(test, ..) if !test.holds.is_true() => ("cjump", test),
        _ => return shortened(&model.show_stmt(statement, 0)),
    };
    let value = state.and_then(|state| value_in(state, &test.holds).ok());
    let value = value.map_or(String::new(), |value| {
        format!(" ({})", if value.is_true() { "yes" } else { "no" })
    });
    shortened(&format!("{keyword} {}", model.show_expr(&test.holds))) + &value
}

fn shortened(text: &str) -> String {
    let code =
        text.lines().filter(|line| !line.trim_start().starts_with("hint ") || line.contains(":="));
    let line = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    if line.len() <= LONGEST_STATEMENT { line } else { format!("{line:.LONGEST_STATEMENT$}...") }
}

pub(crate) fn show_bindings(bindings: &[Binding]) -> String {
    bindings
        .iter()
        .map(|binding| format!("{} = {}", binding.variable, binding.value))
        .collect::<Vec<_>>()
        .join(", ")
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "line {}: {}", self.line, self.failure)?;
        if !self.start.is_empty() {
            writeln!(f, "start: {}", show_bindings(&self.start))?;
        }
        let place = |step: &Step| step.line.map_or(String::new(), |line| format!("line {line}"));
        let width = |cell: &dyn Fn(&Step) -> usize| self.steps.iter().map(cell).max().unwrap_or(0);
        let (threads, places) =
            (width(&|step| step.thread.len()), width(&|step| place(step).len()));
        let statements = width(&|step| step.statement.len());
        for (index, step) in self.steps.iter().enumerate() {
            if self.cycle_start == Some(index) {
                writeln!(f, "then, for ever:")?;
            }
            let (number, changes) = (index + 1, show_bindings(&step.changes));
            let row = format!(
                "{number:>4}  {:threads$}  {:places$}  {:statements$}  {changes}",
                step.thread,
                place(step),
                step.statement
            );
            writeln!(f, "{}", row.trim_end())?;
        }
        if self.cycle_start == Some(self.steps.len()) {
            writeln!(f, "then nothing changes, for ever")?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}
