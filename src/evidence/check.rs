//! Has Isabelle check a session, and says which claims its complaints are about.

use std::path::Path;

use super::{Session, files};
use crate::Error;
use crate::isabelle::{Build, Complaint, build};
use crate::syntax::printable;

/// How many lines of each of Isabelle's errors are shown.
const SHOWN_LINES: usize = 8;

/// Has Isabelle check the session in `folder`, and records the result there.
///
/// Isabelle is `$ISABELLE`, or else `isabelle` on the `PATH`. `progress` gets each line that it prints.
pub fn check(folder: &Path, progress: &dyn Fn(&str)) -> Result<Session, Error> {
    let session = Session::read(folder)?;
    if folder.join("../bagit.txt").exists() {
        session.validate()?;
        return session.recheck(progress);
    }
    // Edited theories still go to Isabelle, whose complaint tells more than a hash.
    let mut others = session.manifest.files.clone();
    others.retain(|path, _| path.contains('/') || !(path.ends_with(".thy") || path == "ROOT"));
    Error::unless_sound(files::differences(&others, &session.files))?;
    let outcome = session.submit(folder, progress);
    let session = Session::read(folder)?;
    let outcome = outcome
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

impl Session {
    /// Has Isabelle check the session in a temporary folder.
    pub(crate) fn recheck(&self, progress: &dyn Fn(&str)) -> Result<Session, Error> {
        let scratch = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
        let folder = scratch.path().join("session");
        self.clone().unchecked().write(&folder)?;
        check(&folder, progress)
    }

    pub(super) fn unchecked(mut self) -> Session {
        self.files.retain(|path, _| !path.starts_with("check/"));
        self
    }

    fn submit(&self, folder: &Path, progress: &dyn Fn(&str)) -> Result<(), Error> {
        match build(folder, progress).map_err(Error::at("sh".as_ref()))? {
            Build::Accepted => Ok(()),
            Build::IsabelleMissing => Err(Error::IsabelleMissing),
            Build::NotRun(output) => {
                Err(Error::Usage(format!("the check could not be run:\n{}", output.trim_end())))
            }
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
        let shown = complaint.message.iter().take(SHOWN_LINES);
        let message: String = shown.map(|line| format!("\n    {:.200}", printable(line))).collect();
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
