//! Has Isabelle check a session, and says which claims its complaints are about.

use std::path::Path;

use super::progress::following;
use super::session::Session;
use super::{files, releases};
use crate::Error;
use crate::export::{Build, Complaint, Failure, Machines, build};
use crate::language::syntax::printable;

/// How many lines of each of Isabelle's errors are shown.
const SHOWN_LINES: usize = 8;

/// Has Isabelle check the session in `folder`, and records the result there.
///
/// Isabelle is `$ISABELLE`, or else `isabelle` on the `PATH`. `progress` gets a line that says how
/// far it has come, at least once a second.
pub fn check(folder: &Path, progress: &dyn Fn(&str)) -> Result<Session, Error> {
    check_on(folder, &Machines::default(), progress)
}

pub(super) fn check_on(
    folder: &Path,
    machines: &Machines,
    progress: &dyn Fn(&str),
) -> Result<Session, Error> {
    let mut session = Session::read(folder)?;
    if is_in_bundle(folder) {
        session.validate()?;
        return session.recheck_on(machines, progress);
    }
    session.admit(folder)?;
    let run = following(&[&session], progress, |output| build(&[folder], machines, output));
    let run = run.map_err(Error::at("sh".as_ref()))?;
    conclude(folder, session.interpret(&run.outcome))
}

/// Such a folder keeps the record that it was packaged with.
pub(super) fn is_in_bundle(folder: &Path) -> bool {
    folder.join("../bagit.txt").exists()
}

/// After Isabelle's `answer`: makes sure that it is about the folder as `prove` wrote it, and
/// brings the report up to date.
pub(super) fn conclude(folder: &Path, answer: Result<(), Error>) -> Result<Session, Error> {
    let mut session = Session::read(folder)?;
    let outcome = answer
        .and_then(|()| session.validate())
        .and_then(|()| Error::unless_sound(session.stale()));
    match outcome {
        Ok(()) => session.write_report(folder).map(|()| session),
        Err(error @ (Error::Rejected(_) | Error::Damaged(_))) => {
            session.unchecked().write_report(folder).and(Err(error))
        }
        Err(error) => Err(error),
    }
}

/// The first lines of what Isabelle said, to follow a line of ours.
fn indented(lines: &[String]) -> String {
    lines.iter().take(SHOWN_LINES).map(|line| format!("\n    {:.200}", printable(line))).collect()
}

impl Session {
    /// Has Isabelle check the session in a temporary folder.
    pub(crate) fn recheck(&self, progress: &dyn Fn(&str)) -> Result<Session, Error> {
        self.recheck_on(&Machines::default(), progress)
    }

    fn recheck_on(&self, machines: &Machines, progress: &dyn Fn(&str)) -> Result<Session, Error> {
        let scratch = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
        let folder = scratch.path().join("session");
        self.clone().unchecked().write(&folder)?;
        Ok(Session {
            differences: self.differences.clone(),
            ..check_on(&folder, machines, progress)?
        })
    }

    pub(super) fn unchecked(mut self) -> Session {
        self.files.retain(|path, _| !path.starts_with("check/"));
        self
    }

    /// An error if there is no point in running Isabelle on the folder.
    pub(super) fn admit(&self, folder: &Path) -> Result<(), Error> {
        // Edited theories still go to Isabelle, whose complaint tells more than a hash.
        let mut others = self.manifest.files.clone();
        others.retain(|path, _| path.contains('/') || !(path.ends_with(".thy") || path == "ROOT"));
        Error::unless_sound(files::differences(&others, &self.files))?;
        self.may_write_report(folder)
    }

    /// What the outcome of a build means for this session.
    pub(super) fn interpret(&self, outcome: &Build) -> Result<(), Error> {
        match outcome {
            Build::Accepted => Ok(()),
            Build::IsabelleMissing => Err(Error::IsabelleMissing),
            Build::NotRun(output) => {
                Err(Error::Usage(format!("the check could not be run:\n{}", output.trim_end())))
            }
            Build::NoVerdict(failure) => Err(Error::NoVerdict(self.excuse(failure))),
            Build::Rejected(complaints) => {
                let mut lines: Vec<String> =
                    complaints.iter().map(|complaint| self.explain(complaint)).collect();
                let edited = files::differences(&self.manifest.files, &self.files);
                lines.extend(
                    edited.iter().map(|problem| format!("note: since `rgcert prove`, {problem}")),
                );
                lines.push("Isabelle rejects the session, so no claim is certified.".into());
                Err(Error::Rejected(lines.join("\n")))
            }
        }
    }

    fn excuse(&self, failure: &Failure) -> String {
        let mut text = printable(&failure.reason) + &indented(&failure.details);
        if failure.is_in_library() {
            text += "\n  hint: this says nothing about the model or its proofs. ";
            text += self.library_advice();
        }
        text
    }

    /// A session is checked with its own copy of the library, which its hashes cover.
    fn library_advice(&self) -> &'static str {
        if releases::unlike_this_release(&self.files).is_empty() {
            "The library is written for Isabelle2024 to Isabelle2026; set ISABELLE to one of those."
        } else if self.manifest.format == 1 {
            "The session has format 1, whose library builds on Isabelle2024 and Isabelle2025 only. \
             Set ISABELLE to one of those, or write the session anew: run `rgcert prove` on its \
             model.rg."
        } else {
            "The session holds the library of another release of rgcert. Set ISABELLE to the \
             release that it was written for, or write the session anew: run `rgcert prove` on \
             its model.rg."
        }
    }

    fn text(&self, file: &str) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.files.get(file).map_or(&[], Vec::as_slice))
    }

    /// Whether `theory` is the one in `file`, or imports it directly.
    fn rests_on(&self, theory: &str, file: &str) -> bool {
        let text = self.text(&format!("{theory}.thy"));
        let mut header = text.split_whitespace().take_while(|word| *word != "begin");
        header.any(|word| Some(word) == file.strip_suffix(".thy"))
    }

    fn explain(&self, complaint: &Complaint) -> String {
        let message = indented(&complaint.message);
        let Some((file, line)) = &complaint.place else {
            return format!("error: Isabelle reports{message}");
        };
        let text = self.text(file);
        let nearby = text.lines().skip(line.saturating_sub(2)).take(2).chain([message.as_str()]);
        let words: Vec<&str> = nearby.flat_map(|line| line.split([' ', ':'])).collect();
        let blamed = self.claims().iter().enumerate().filter(|(index, claim)| {
            claim.promised(*index).is_some_and(|theorem| {
                self.rests_on(&theorem.theory, file) || words.contains(&&*theorem.name)
            })
        });
        let names: Vec<String> =
            blamed.map(|(_, claim)| format!("claim `{}`", claim.name)).collect();
        let subject = if names.is_empty() { "the session".into() } else { names.join(", ") };
        format!("{}:{line}: error: Isabelle rejects {subject}{message}", printable(file))
    }
}
