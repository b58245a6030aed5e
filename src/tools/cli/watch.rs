//! `rgcert prove --watch`: searches again after each save, for the claims that it affects.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use super::answer::Answer;
use super::arguments::Prove;
use super::import::refuse_promela;
use super::print::{self, Detail};
use super::terminal::{own_executable, until_interrupted};
use crate::input::{read_model, source_of};
use crate::language::syntax::printable;
use crate::stack::on_large_stack;
use crate::tools::background::{Searches, Status, Tracked};
use crate::tools::prove::{load, select};
use crate::tools::symbols::Symbols;
use crate::{ClaimReport, Error, Options};

const TICK: Duration = Duration::from_millis(50);

type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

/// What to print.
#[derive(Clone, Copy)]
struct Style {
    json: bool,
    detail: Detail,
}

struct Watcher<'a> {
    file: &'a Path,
    /// The file and its imports, as they were just before they were read.
    read: Stamps,
    options: &'a Options,
    style: Style,
    searches: Searches,
    /// The claims that the last save affects, until the end of their searches has been told.
    affected: Option<Vec<String>>,
}

/// Runs until it is interrupted, or nobody reads its output.
pub fn watch(arguments: Prove, json: bool) -> Result<Answer, Error> {
    let (options, detail) = (arguments.options(), arguments.detail());
    let Prove { file, reading, .. } = arguments;
    refuse_promela(&file, "--watch")?;
    read_model(&file)?;
    let (file, style) = (&*file, Style { json, detail });
    let options = &Options { defines: reading.constants()?, ..options };
    let searches = Searches::new(own_executable()?, options.clone());
    let watcher = Watcher { file, read: Stamps::new(), options, style, searches, affected: None };
    match until_interrupted(|stop| on_large_stack(|| watcher.run(stop))).flatten() {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::at(file)(error)),
        _ => Ok(Answer::plain(String::new())),
    }
}

/// Changes with each save. None while the file is missing.
fn stamp(file: &Path) -> Option<(SystemTime, u64)> {
    let metadata = file.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn report(claim: &Tracked) -> Option<&ClaimReport> {
    if let Status::Found(report) = &claim.status { Some(report) } else { None }
}

impl Watcher<'_> {
    fn run(mut self, stop: &AtomicBool) -> io::Result<()> {
        let mut seen = self.stamps();
        while !stop.load(Ordering::SeqCst) {
            // An editor saves in several steps, so the file must have been still for a tick.
            let now = self.stamps();
            if now == seen && now != self.read {
                self.start_round()?;
            }
            seen = now;
            for index in self.searches.advance() {
                self.tell(&self.finding(&self.searches.claims()[index]))?;
            }
            if let Some(affected) = self.affected.take_if(|_| !self.searches.is_busy()) {
                self.end_round(&affected)?;
            }
            std::thread::sleep(TICK);
        }
        Ok(())
    }

    fn stamps(&self) -> Stamps {
        let files = self.read.keys().map(PathBuf::as_path).chain([self.file]);
        files.map(|file| (file.into(), stamp(file))).collect()
    }

    fn reload(&mut self) -> Result<(), Error> {
        self.read.clear();
        let mut note = |file: &Path| self.read.extend([(file.into(), stamp(file))]);
        note(self.file);
        let source = source_of(&self.file.to_string_lossy(), &read_model(self.file)?, &mut note)?;
        let model = load(&source, &self.options.defines)?;
        select(&model, &self.options.claims)
            .map_err(|error| Error::Model(error.render(&source, "error")))?;
        self.searches.update(&source, &Symbols::of(&source.text), &model);
        Ok(())
    }

    fn start_round(&mut self) -> io::Result<()> {
        if let Err(error) = self.reload() {
            self.searches.cancel();
            self.affected = None;
            writeln!(io::stderr(), "{error}")?;
            return self.conclude("", &json!({"claims": [], "error": error.to_string()}));
        }
        self.searches.start();
        let claims = self.searches.claims();
        let (kept, affected): (Vec<_>, Vec<_>) =
            claims.iter().partition(|claim| report(claim).is_some());
        let mut text = format!("Searching {} of {} claim(s).\n", affected.len(), claims.len());
        for claim in kept {
            text += &self.finding(claim).replacen('\n', "  [not affected]\n", 1);
        }
        self.affected = Some(affected.iter().map(|claim| claim.name.clone()).collect());
        self.tell(&text)
    }

    fn end_round(&self, affected: &[String]) -> io::Result<()> {
        let claims = self.searches.claims();
        let reports: Vec<ClaimReport> = claims.iter().filter_map(report).cloned().collect();
        let mut object = json!({"claims": reports, "searched": affected});
        let failed = claims.iter().filter(|claim| report(claim).is_none());
        let failures: String = failed.map(|claim| self.finding(claim)).collect();
        if !failures.is_empty() {
            object["error"] = failures.trim_end().into();
        }
        let counts = if reports.is_empty() { String::new() } else { print::counts(&reports) };
        self.conclude(&format!("\n{counts}Isabelle has not checked this. "), &object)
    }

    fn finding(&self, claim: &Tracked) -> String {
        match &claim.status {
            Status::Found(report) => print::finding(report, self.style.detail),
            Status::Failed(reason) => format!("failed   {}  ({})\n", claim.name, printable(reason)),
            _ => String::new(),
        }
    }

    fn tell(&self, text: &str) -> io::Result<()> {
        if self.style.json { Ok(()) } else { io::stdout().write_all(text.as_bytes()) }
    }

    fn conclude(&self, text: &str, object: &Value) -> io::Result<()> {
        if self.style.json {
            return writeln!(io::stdout(), "{object}");
        }
        self.tell(&format!("{text}Watching {}; Ctrl-C stops.\n\n", print::path(self.file)))
    }
}
