//! Checks many folders with as few runs of Isabelle as it can, since each run takes long to start.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use super::check::{check_on, conclude, is_in_bundle};
use super::layout::ACCEPTED;
use super::progress::following;
use super::releases;
use super::session::Session;
use crate::Error;
use crate::export::{self, Build, Installation, Machines};
use crate::language::syntax::printable;

/// A folder that Isabelle has accepted.
pub struct Checked {
    pub session: Session,
    /// Whether Isabelle ran now, and not just when the folder's record was made.
    pub is_fresh: bool,
}

type Outcome = Result<Checked, Error>;

/// An intact folder that is yet to be checked.
struct Waiting<'a> {
    /// Its place among the arguments.
    index: usize,
    folder: &'a Path,
    session: Session,
}

/// Checks each folder, and returns their outcomes in order.
///
/// Unless `again` is set, the record of an earlier check stands if the user's present Isabelle made
/// it, and the folder has not changed since.
pub fn check_all(
    folders: &[PathBuf],
    again: bool,
    machines: &Machines,
    progress: &dyn Fn(&str),
) -> Vec<Outcome> {
    let isabelle: LazyCell<_> = LazyCell::new(Installation::find);
    let mut outcomes: Vec<Option<Outcome>> = folders.iter().map(|_| None).collect();
    let mut batches: Vec<Vec<Waiting>> = Vec::new();
    for (index, folder) in folders.iter().enumerate() {
        let Some(session) = intact(folder) else { continue };
        if !again && has_own_record(&session, &isabelle) {
            // After `make`, the report does not know of the record yet.
            let report = session.write_report(folder);
            outcomes[index] = Some(report.map(|()| Checked { session, is_fresh: false }));
            continue;
        }
        let waiting = Waiting { index, folder, session };
        match batches.iter_mut().find(|batch| waiting.fits(batch)) {
            Some(batch) => batch.push(waiting),
            None => batches.push(vec![waiting]),
        }
    }
    for batch in batches.iter().filter(|batch| batch.len() > 1) {
        for (index, outcome) in check_together(batch, machines, progress) {
            outcomes[index] = Some(outcome);
        }
    }
    // What is left goes to Isabelle by itself, so that each complaint is about the right folder.
    let settle = |(outcome, folder): (Option<Outcome>, &PathBuf)| {
        outcome.unwrap_or_else(|| check_on(folder, machines, progress).map(fresh))
    };
    outcomes.into_iter().zip(folders).map(settle).collect()
}

fn has_own_record(session: &Session, isabelle: &LazyCell<Option<Installation>>) -> bool {
    let (Some(version), Some(record)) = (session.accepted_by(), session.files.get(ACCEPTED)) else {
        return false;
    };
    isabelle.as_ref().is_some_and(|isabelle| {
        isabelle.version.lines().next().map(printable) == Some(version)
            && isabelle.has_accepted(record)
    })
}

fn fresh(session: Session) -> Checked {
    Checked { session, is_fresh: true }
}

/// The folder's session, if it is as `prove` wrote it. For any other, [`check_on`] finds the words.
fn intact(folder: &Path) -> Option<Session> {
    let mut session = Session::read(folder).ok().filter(|_| !is_in_bundle(folder))?;
    session.admit(folder).and_then(|()| session.validate()).ok().map(|()| session)
}

impl Waiting<'_> {
    /// One build has one library, and one session of each name.
    fn fits(&self, batch: &[Waiting]) -> bool {
        let library = |waiting: &Waiting| releases::fixed_part(&waiting.session.files);
        library(&batch[0]) == library(self)
            && batch
                .iter()
                .all(|other| other.session.manifest.session != self.session.manifest.session)
    }
}

/// The outcomes that one build settles, each with its folder's index.
fn check_together(
    batch: &[Waiting],
    machines: &Machines,
    progress: &dyn Fn(&str),
) -> Vec<(usize, Outcome)> {
    let folders: Vec<&Path> = batch.iter().map(|waiting| waiting.folder).collect();
    let sessions = Vec::from_iter(batch.iter().map(|waiting| &waiting.session));
    let run = following(&sessions, progress, |output| export::build(&folders, machines, output));
    let Ok(run) = run else { return Vec::new() };
    let concerns_all = match &run.outcome {
        Build::Accepted | Build::IsabelleMissing => true,
        Build::NoVerdict(failure) => !failure.is_in_session(),
        Build::Rejected(_) | Build::NotRun(_) => false,
    };
    let settled = batch.iter().filter_map(|Waiting { index, folder, session }| {
        let answer = if run.accepted.contains(&session.manifest.session) {
            Ok(())
        } else if concerns_all {
            session.interpret(&run.outcome)
        } else {
            return None;
        };
        Some((*index, conclude(folder, answer).map(fresh)))
    });
    settled.collect()
}
