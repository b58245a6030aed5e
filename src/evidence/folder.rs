//! Reads and writes a session folder, without harm to anything else in it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::files::{self, Files, MAX_TOTAL_BYTES};
use super::session::{ACCEPTED, LOG, MANIFEST, REPORT};
use super::{Manifest, Session};
use crate::Error;

/// New files are written here first. A run that is killed leaves it for the next to remove.
const STAGE: &str = ".rgcert-stage";

fn unless_absent<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    result
        .map(Some)
        .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(None) } else { Err(error) })
}

fn read(folder: &Path, name: &str, limit: usize) -> Result<Option<Vec<u8>>, Error> {
    let path = folder.join(name);
    unless_absent(files::read_up_to(&path, limit)).map_err(Error::at(&path))
}

/// The files in the folder that an earlier run wrote.
fn owned(folder: &Path) -> Result<BTreeSet<String>, Error> {
    let manifest =
        read(folder, MANIFEST, MAX_TOTAL_BYTES)?.and_then(|bytes| Manifest::parse(&bytes).ok());
    let all = |manifest: Manifest| {
        manifest.files.into_keys().chain([MANIFEST, REPORT, LOG, ACCEPTED].map(String::from))
    };
    Ok(manifest.into_iter().flat_map(all).collect())
}

/// Whether the path leads through a link, and so perhaps out of the folder.
fn passes_link(folder: &Path, path: &str) -> bool {
    path.match_indices('/').any(|(at, _)| folder.join(&path[..at]).is_symlink())
}

/// Writes everything to the stage, and only then removes and renames.
fn replace(folder: &Path, files: &Files, obsolete: &[&String]) -> io::Result<()> {
    let stage = folder.join(STAGE);
    unless_absent(fs::remove_dir_all(&stage))?;
    let commit = || {
        files::write_all(&stage, files)?;
        files.keys().try_for_each(|path| {
            fs::create_dir_all(folder.join(path).parent().unwrap_or(folder))
        })?;
        obsolete
            .iter()
            .try_for_each(|path| unless_absent(fs::remove_file(folder.join(path))).map(drop))?;
        // The manifest goes first: whatever happens next, it says which files are ours.
        let (manifest, others): (Vec<_>, Vec<_>) = files.keys().partition(|path| *path == MANIFEST);
        manifest
            .into_iter()
            .chain(others)
            .try_for_each(|path| fs::rename(stage.join(path), folder.join(path)))
    };
    let result = commit();
    result.and(unless_absent(fs::remove_dir_all(&stage)).map(drop))
}

/// Keeps other runs of rgcert from writing to the folder, for as long as the result lives.
fn lock(folder: &Path) -> Result<File, Error> {
    let handle = File::open(folder).map_err(Error::at(folder))?;
    // Some network file systems cannot lock a folder. The manifest's hashes still show a mix of two runs.
    handle.lock().ok();
    Ok(handle)
}

impl Session {
    /// Writes the session and its report into `folder`, in place of an earlier session.
    ///
    /// Other files in the folder stay. If one of them is in the way, nothing is written.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        fs::create_dir_all(folder).map_err(Error::at(folder))?;
        let _lock = lock(folder)?;
        let mut files = self.files.clone();
        files.insert(REPORT.into(), self.report().into_bytes());
        let owned = owned(folder)?;
        let in_the_way = |path: &&str| {
            let is_foreign = |found: fs::Metadata| found.is_dir() || !owned.contains(*path);
            passes_link(folder, path) || folder.join(path).symlink_metadata().is_ok_and(is_foreign)
        };
        if let Some(path) = files.keys().map(String::as_str).chain([LOG, ACCEPTED]).find(in_the_way)
        {
            let path = folder.join(path);
            return Err(Error::Usage(format!(
                "{path:?} is in the way, and rgcert did not write it; choose another folder"
            )));
        }
        let obsolete: Vec<_> = owned
            .iter()
            .filter(|path| !files.contains_key(*path) && !passes_link(folder, path))
            .collect();
        replace(folder, &files, &obsolete).map_err(Error::at(folder))?;
        // This succeeds only if the record of a check was all that the folder held.
        fs::remove_dir(folder.join("check")).ok();
        Ok(())
    }

    /// Reads the files that the folder's manifest lists. Whether they are intact is not yet known.
    pub(super) fn read(folder: &Path) -> Result<Session, Error> {
        let _lock = lock(folder)?;
        let bytes = read(folder, MANIFEST, MAX_TOTAL_BYTES)?.ok_or_else(|| {
            Error::Usage(format!(
                "{folder:?} has no {MANIFEST}; write a session with `rgcert prove FILE -o DIR`"
            ))
        })?;
        let manifest = Manifest::parse(&bytes)?;
        let mut room = MAX_TOTAL_BYTES - bytes.len();
        let mut files = Files::from([(MANIFEST.into(), bytes)]);
        for path in manifest.files.keys().map(String::as_str).chain([LOG, ACCEPTED]) {
            if let Some(bytes) = read(folder, path, room)? {
                room -= bytes.len();
                files.insert(path.into(), bytes);
            }
        }
        Ok(Session { manifest, files })
    }

    /// Brings the folder's report up to date with the record of its check.
    pub(super) fn write_report(&self, folder: &Path) -> Result<(), Error> {
        let _lock = lock(folder)?;
        replace(folder, &Files::from([(REPORT.into(), self.report().into_bytes())]), &[])
            .map_err(Error::at(folder))
    }
}
