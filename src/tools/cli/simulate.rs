//! `rgcert simulate`: one computation, picked at random, by the user, or from a counterexample.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::answer::Answer;
use super::import::refuse_promela;
use super::values::{define, seconds};
use crate::certificate::solver::Budget;
use crate::certificate::{Counterexample, Verdict};
use crate::explain::story::show_bindings;
use crate::input::read_source;
use crate::language::syntax::{Diagnostic, Source};
use crate::reduction::conformance::{self, Subject};
use crate::reduction::memory::{self, Question, Shortage, View};
use crate::reduction::{self, Notes};
use crate::stack::on_large_stack;
use crate::system::model::{ClaimKind, Model, Property};
use crate::system::semantics::Trace;
use crate::tools::prove;
use crate::tools::stepper::Stepper;
use crate::{Error, Step, search};

/// In a random run, a store waits while so many are in its buffer.
const SLOTS: usize = 16;

#[derive(Args)]
pub struct Simulate {
    /// The model, a .rg file
    file: PathBuf,
    /// The program to run, if the model has several
    #[arg(long, value_name = "NAME", conflicts_with = "claim")]
    program: Option<String>,
    /// Run this claim's program under its assumptions, and stop where a safety clause fails
    #[arg(long, value_name = "NAME")]
    claim: Option<String>,
    /// Search the claim, and follow its counterexample
    #[arg(long, requires = "claim")]
    replay: bool,
    /// Ask before each step
    #[arg(short, long)]
    interactive: bool,
    /// The same seed gives the same run
    #[arg(long, value_name = "NUMBER", default_value = "0")]
    seed: u64,
    /// Stop a random run after so many steps
    #[arg(long, value_name = "NUMBER", default_value = "100")]
    steps: usize,
    /// Give up the search for a counterexample after this time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// Replace the value of a constant or fix a parameter; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = define)]
    defines: Vec<(String, String)>,
}

pub fn simulate(arguments: &Simulate) -> Result<Answer, Error> {
    refuse_promela(&arguments.file, "simulate")?;
    let source = read_source(&arguments.file)?;
    let model = prove::load(&source, &arguments.defines)?;
    let work = || {
        let located = |error: Diagnostic| Error::Model(error.render(&source, "error"));
        let notes = &mut Notes::default();
        let view = on_machine(&model, &source, arguments, notes).map_err(located)?;
        if view.is_none() {
            search_conformance(&model, &source, arguments, notes).map_err(located)?;
        }
        let (stepper, last_words) = match (&notes.run, &view) {
            (Some(reduction::Run { model, property, trace, has_cycle }), _) => Ok((
                Stepper::replaying(model, &source, property, trace.clone(), arguments.seed),
                last_words(*has_cycle),
            )),
            (None, Some(view)) => start_on_machine(view, &source, arguments),
            (None, None) => start(&model, &source, arguments),
        }
        .map_err(located)?;
        Run { stepper, arguments, last_words, text: String::new(), steps: Vec::new() }.finish()
    };
    on_large_stack(work).map_err(Error::at(&arguments.file))?
}

/// The stepper, and what is to be said when a counterexample has been replayed.
fn start<'a>(
    model: &'a Model,
    source: &'a Source,
    arguments: &Simulate,
) -> Result<(Stepper<'a>, String), Diagnostic> {
    let random = |program, claim| {
        model.stated.needs_bodies(program, "simulate")?;
        let stepper = Stepper::random(model, source, program, claim, arguments.seed);
        Ok((stepper.map_err(Diagnostic::unlocated)?, String::new()))
    };
    let Some(name) = &arguments.claim else {
        return random(program(model, arguments.program.as_deref())?, None);
    };
    let (index, claim) = claim(model, name)?;
    if model.stated.specs.cases.contains_key(&index) {
        let message = format!("`{name}` is the spec of a proc, and `simulate` needs a program");
        return Err(Diagnostic::new(model.claims[index].span, message));
    }
    model.stated.needs_bodies(claim.program, "simulate")?;
    if !arguments.replay {
        return random(claim.program, Some(claim));
    }
    let found = match search::decide(model, index, &Budget::new(arguments.timeout)).verdict {
        Verdict::Refuted(found) => Some(found),
        _ => None,
    };
    let (trace, last_words) = script(model, index, found)?;
    Ok((Stepper::replaying(model, source, claim, trace, arguments.seed), last_words))
}

/// The claim on store buffers of a fixed length, if it has any. For `--replay` it has been searched.
fn on_machine<'a>(
    model: &'a Model,
    source: &Source,
    arguments: &Simulate,
    notes: &mut Notes,
) -> Result<Option<View<'a>>, Diagnostic> {
    let Some(name) = &arguments.claim else { return Ok(None) };
    let index = model.claim_called(name)?;
    if model.stated.machine_of(index).is_none() {
        return Ok(None);
    }
    let located = |reason| Diagnostic::new(model.claims[index].span, reason);
    let question = Question { denied: None, slots: SLOTS, shortage: Shortage::Waits };
    let fresh = View::new(model, index, question).map_err(located)?;
    if !arguments.replay {
        return Ok(Some(fresh));
    }
    let budget = Budget::new(arguments.timeout);
    Ok(memory::decide(model, index, source, &budget, notes).map_err(located)?.view)
}

/// For `--replay`: notes what refutes the claim's `implements`, `linearizable` or `temporal`.
fn search_conformance(
    model: &Model,
    source: &Source,
    arguments: &Simulate,
    notes: &mut Notes,
) -> Result<(), Diagnostic> {
    let Some(name) = arguments.claim.as_ref().filter(|_| arguments.replay) else { return Ok(()) };
    let (index, property) = claim(model, name)?;
    if let Some(goal) = model.stated.claims[index].conformance() {
        let budget = &Budget::new(arguments.timeout);
        let subject = Subject { model, index, property, source, budget, view: None };
        conformance::decide(&subject, goal, notes)
            .map_err(|defect| Diagnostic::new(model.claims[index].span, defect))?;
    }
    Ok(())
}

fn start_on_machine<'a>(
    View { model, whole, found, .. }: &'a View,
    source: &'a Source,
    Simulate { replay, seed, .. }: &Simulate,
) -> Result<(Stepper<'a>, String), Diagnostic> {
    if !replay {
        let stepper = Stepper::random(model, source, whole.program, Some(whole), *seed);
        return Ok((stepper.map_err(Diagnostic::unlocated)?, String::new()));
    }
    let (trace, last_words) = script(model, 0, found.get().cloned())?;
    Ok((Stepper::replaying(model, source, whole, trace, *seed), last_words))
}

fn program(model: &Model, name: Option<&str>) -> Result<usize, Diagnostic> {
    // The programs that stand for specs come last, and have a prime in their names.
    let names = || model.programs.iter().map(|it| &*it.name).filter(|name| !name.contains('\''));
    match name {
        Some(name) => names().position(|known| known == name).ok_or_else(|| {
            Diagnostic::unlocated(format!("--program: there is no program `{name}`"))
                .suggest(name, names())
        }),
        None if names().count() == 1 => Ok(0),
        None if names().count() == 0 => Err(Diagnostic::unlocated("the file has no program")),
        None => Err(Diagnostic::unlocated("the file has several programs")
            .hint(format!("pick one with --program: {}", names().collect::<Vec<_>>().join(", ")))),
    }
}

fn claim<'a>(model: &'a Model, name: &str) -> Result<(usize, &'a Property), Diagnostic> {
    let index = model.claim_called(name)?;
    match &model.claims[index].kind {
        ClaimKind::Property(property) => Ok((index, property)),
        ClaimKind::Refinement(_) => {
            let error = Diagnostic::new(model.claims[index].span, "this claim has two programs");
            Err(error.hint("run one of them with --program"))
        }
    }
}

/// The trace of what the search has found against the claim, and what is to be said after it.
fn script(
    model: &Model,
    claim: usize,
    found: Option<Counterexample>,
) -> Result<(Trace, String), Diagnostic> {
    match found {
        Some(Counterexample::Finite { trace, .. }) => Ok((trace, last_words(false))),
        Some(Counterexample::Lasso { trace, .. }) => Ok((trace, last_words(true))),
        _ => {
            let message = "the search finds no computation that refutes this claim";
            let error = Diagnostic::new(model.claims[claim].span, message);
            let advice = "each parameter has its least value; give others with -D";
            Err(if model.parameters.is_empty() { error } else { error.hint(advice) })
        }
    }
}

fn last_words(has_cycle: bool) -> String {
    match has_cycle {
        true => "the counterexample has gone round its cycle, and does so for ever".into(),
        false => "the counterexample ends here".into(),
    }
}

fn row(step: &Step) -> String {
    let line = step.line.map_or(String::new(), |_| format!("  {}", step.place()));
    let text = format!(
        "{}{line}  {}{}  {}",
        step.thread,
        step.statement,
        step.context(),
        show_bindings(&step.changes)
    );
    text.trim_end().into()
}

enum Reply {
    /// The counterexample's step, or else a random one.
    Default,
    Offer(usize),
    Quit,
}

struct Run<'a> {
    stepper: Stepper<'a>,
    arguments: &'a Simulate,
    last_words: String,
    /// What has not been printed yet.
    text: String,
    steps: Vec<Step>,
}

impl Run<'_> {
    fn finish(mut self) -> Result<Answer, Error> {
        let start = self.stepper.state();
        self.text += &format!("start: {}\n", show_bindings(&start));
        let end = loop {
            if let Some(end) = self.step()? {
                break end;
            }
        };
        let mut answer = Answer::plain(format!("{}{end}\n", self.text));
        answer.json = json!({"claims": [], "start": start, "steps": self.steps, "end": end});
        answer.status = self.stepper.failure().is_some().into();
        Ok(answer)
    }

    /// Takes one step, or says why the run is over.
    fn step(&mut self) -> Result<Option<String>, Error> {
        let Simulate { interactive, steps: limit, .. } = *self.arguments;
        if let Some(failure) = self.stepper.failure() {
            return Ok(Some(failure.into()));
        }
        let scripted = self.stepper.scripted();
        if scripted.is_none() && self.stepper.is_replaying() {
            return Ok(Some(self.last_words.clone()));
        }
        let mut offers = match interactive || scripted.is_none() {
            true => self.stepper.offers().map_err(Error::Usage)?,
            false => Vec::new(),
        };
        if scripted.is_none() && offers.is_empty() {
            return Ok(Some(self.stepper.standstill()));
        }
        if scripted.is_none() && !interactive && self.steps.len() >= limit {
            return Ok(Some(format!("stopped after {limit} steps")));
        }
        let reply = match interactive {
            true => {
                let offered: Vec<&Step> = offers.iter().map(|offer| &offer.step).collect();
                let asked = self.ask(&offered, scripted.as_ref().map(|offer| &offer.step));
                asked.map_err(Error::at("the terminal".as_ref()))?
            }
            false => Reply::Default,
        };
        let (offer, is_scripted) = match (reply, scripted) {
            (Reply::Quit, _) => return Ok(Some("stopped".into())),
            (Reply::Offer(index), _) => (offers.swap_remove(index), false),
            (Reply::Default, Some(offer)) => (offer, true),
            (Reply::Default, None) => (offers.swap_remove(self.stepper.pick(&offers)), false),
        };
        let step = offer.step.clone();
        if is_scripted {
            self.stepper.follow(offer)
        } else {
            self.stepper.take(offer)
        }
        self.text += &format!("{:>4}  {}\n", self.steps.len() + 1, row(&step));
        if !step.changes.is_empty() {
            self.text += &format!("      state: {}\n", show_bindings(&self.stepper.state()));
        }
        self.steps.push(step);
        Ok(None)
    }

    /// The talk goes to standard error, so that `--json` still prints one object.
    fn ask(&mut self, offers: &[&Step], scripted: Option<&Step>) -> io::Result<Reply> {
        let mut menu = std::mem::take(&mut self.text);
        for (step, number) in offers.iter().zip(1..) {
            menu += &format!("  [{number}] {}\n", row(step));
        }
        let default = scripted.map_or("a random step".into(), row);
        write!(io::stderr(), "{menu}  [Enter] {default}\n  [q] quit\n")?;
        for line in io::stdin().lock().lines() {
            match (line?.trim(), offers.len()) {
                ("", _) => return Ok(Reply::Default),
                ("q", _) => break,
                (text, count) => match text.parse::<usize>() {
                    Ok(number) if (1..=count).contains(&number) => {
                        return Ok(Reply::Offer(number - 1));
                    }
                    _ => writeln!(io::stderr(), "type a number from 1 to {count}, nothing, or q")?,
                },
            }
        }
        Ok(Reply::Quit)
    }
}
