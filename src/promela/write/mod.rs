//! From a [`System`] to the text of a `.rg` model.

mod arithmetic;

mod cells;
mod claims;
mod comments;
mod cycles;
mod declarations;
mod expressions;
mod flow;
mod formulas;
mod merging;
mod messages;
mod monitors;
mod moves;
mod names;
mod never;
mod numbering;
mod observers;
mod points;
mod procs;
mod queues;
mod reading;
mod rendezvous;
mod runs;
mod scheduler;
mod steps;
mod structure;
mod term;
mod text;
mod traces;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::declarations::Declaration;
use self::names::Names;
use self::points::Points;
pub use self::reading::{Doubt, Reading};
use self::scheduler::Definitions;
use self::text::{Code, Line};
use super::analyse::{ProcessId, System};
use super::files::Files;
use super::range::Range;
use super::tree::VariableId;
use super::{Input, Refusal, Result};
use crate::language::syntax::{Diagnostic, Span, printable};

/// The steps of all processes may have so many statements.
const MAX_STATEMENTS: usize = 200_000;

/// The test of a channel repeats its index, so nested ones grow exponentially.
const MAX_TERM_BYTES: usize = 1 << 20;

pub struct Written {
    pub text: String,
    /// For each line of the text, what it comes from.
    pub origins: Vec<Option<Span>>,
    /// For each line, what a failure there means.
    pub readings: Vec<Option<Reading>>,
    pub refusals: Vec<Refusal>,
    /// The variables and the thread that the importer adds for its own needs.
    pub bookkeeping: BTreeSet<String>,
}

/// The owner of a cell, and its path with the values of the indices.
type StartCell = (Option<ProcessId>, Vec<(VariableId, Option<i64>)>);

pub struct Writer<'a> {
    system: &'a System,
    files: &'a Files,
    names: Names,
    /// For each process.
    points: Vec<Points>,
    /// The `def`s for C's arithmetic, by their names.
    helpers: RefCell<IndexMap<String, Vec<Code>>>,
    /// The cells that have been read in the start state.
    start_values: RefCell<FxHashMap<StartCell, Range>>,
    /// The locals that stand in the text of another process, or of a claim.
    shared_locals: RefCell<BTreeSet<VariableId>>,
    /// The `def`s that say which processes can move.
    definitions: RefCell<Definitions>,
    /// The variables of the [observers](observers), by their names.
    observed: RefCell<IndexMap<String, Vec<Code>>>,
    /// What each step does first, in the program that is being written.
    observing: RefCell<Vec<Code>>,
    statements: Cell<usize>,
    /// Once this is set, the model is refused and no further expression is translated.
    has_long_term: Cell<bool>,
}

/// `live` is where the tokens of the source stand.
pub fn write(system: &System, input: &Input<'_>, files: &Files, live: &[Span]) -> Result<Written> {
    let writer = Writer {
        system,
        files,
        names: Names::new(&system.spec),
        points: system
            .processes
            .iter()
            .map(|process| Points::new(system, process, files))
            .collect(),
        helpers: RefCell::default(),
        start_values: RefCell::default(),
        shared_locals: RefCell::default(),
        definitions: RefCell::default(),
        observed: RefCell::default(),
        observing: RefCell::default(),
        statements: Cell::new(0),
        has_long_term: Cell::new(false),
    };
    // The first attempt finds out which points the code has to ask for, and which locals are
    // shared. The second knows that from the start.
    writer.model(input)?;
    let (code, refusals) = writer.model(input)?;

    let mut lines = Vec::new();
    text::lay_out(&[heading(input), code].concat(), 0, &mut lines);
    lines.dedup_by(|line, previous| line.text.is_empty() && previous.text.is_empty());
    let lines =
        comments::keep_comments(lines, files, &live.iter().map(|span| span.start).collect());
    let print = |line: &Line| format!("{}{}\n", "  ".repeat(line.depth), line.text);
    let mut bookkeeping = writer.bookkeeping();
    bookkeeping.extend([claims::WATCHER, observers::THREAD].map(|name| writer.names.added(name)));
    let readings = lines.iter().map(|line| line.reading).collect();
    let origins = lines.iter().map(|line| line.origin).collect();
    Ok(Written {
        text: lines.iter().map(print).collect(),
        origins,
        readings,
        refusals,
        bookkeeping,
    })
}

fn heading(input: &Input<'_>) -> Vec<Code> {
    let defines = input.options.defines.iter().map(|(name, value)| format!(" -D {name}={value}"));
    let fair = input.options.fair.then(|| " --fair".into());
    let processes = input.options.processes.map(|count| format!(" --processes {count}"));
    let options: String = defines.chain(fair).chain(processes).collect();
    vec![
        Code::remark(printable(&format!(
            "Written by `rgcert import {}{options}`.",
            input.file_name()
        ))),
        Code::remark(
            "The code is fitted to these constants: to change one, import the model again.",
        ),
        Code::Blank,
    ]
}

/// The file's name as a name for the program.
fn stem(input: &Input<'_>) -> String {
    let stem = input.file_name().split('.').next().unwrap_or_default();
    let word: String =
        stem.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if word.starts_with(|c: char| c.is_ascii_alphabetic()) { word } else { format!("model{word}") }
}

impl<'a> Writer<'a> {
    fn model(&'a self, input: &Input<'_>) -> Result<(Vec<Code>, Vec<Refusal>)> {
        self.definitions.take();
        let (code, refusals) = self.programs_and_claims(&stem(input), input.options)?;
        let definitions = self.scheduler_definitions();
        let mut declarations = self.constants_and_types();
        let variables = self.variables()?;
        if self.has_long_term.get() {
            let limit = MAX_TERM_BYTES >> 20;
            let message =
                format!("the translation of an expression exceeds the limit of {limit} MiB");
            return Err(Diagnostic::new(self.system.spec.proctypes[0].span, message));
        }

        // A size may call a helper, so these come first.
        let helpers = self.helpers.borrow();
        let helpers = helpers.iter().map(|(name, code)| Declaration::if_used(name, code.clone()));
        declarations.splice(0..0, helpers.chain([Declaration::always(vec![Code::Blank])]));
        declarations
            .extend(variables.into_iter().chain(self.observer_variables()).chain(definitions));
        Ok(([needed(&declarations, &code), code].concat(), refusals))
    }

    /// The procs of all processes, with a suffix to their names, and the threads that run them.
    fn processes(&'a self, suffix: &str) -> Result<(Vec<Code>, Vec<Code>)> {
        self.statements.set(0);
        let procs = self.procs(suffix);
        if self.is_spent() {
            let message =
                format!("the translation exceeds the limit of {MAX_STATEMENTS} statements");
            return Err(Diagnostic::new(self.system.spec.proctypes[0].span, message));
        }
        let code = procs.iter().flat_map(|it| [Code::Blank, self.declare_proc(it)]).collect();
        Ok((code, self.threads(&procs)))
    }

    fn spend(&self, statements: usize) {
        self.statements.set(self.statements.get() + statements);
    }

    fn is_spent(&self) -> bool {
        self.statements.get() > MAX_STATEMENTS
    }
}

/// The declarations that the code needs. Each can need only those before it.
fn needed(declarations: &[Declaration], code: &[Code]) -> Vec<Code> {
    let mut words: FxHashSet<&str> = code.iter().flat_map(Code::words).collect();
    let mut kept = Vec::new();
    for declaration in declarations.iter().rev() {
        if declaration.name.as_deref().is_none_or(|name| words.contains(name)) {
            words.extend(declaration.code.iter().flat_map(Code::words));
            kept.push(&declaration.code);
        }
    }
    kept.into_iter().rev().flatten().cloned().collect()
}
