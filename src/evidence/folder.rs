//! Reads and writes a session folder, without harm to anything that rgcert did not write.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::files::{self, Digests, Files, MAX_TOTAL_BYTES};
use super::layout::{ACCEPTED, LOG, MANIFEST, REPORT};
use super::manifest::Manifest;
use super::report;
use super::session::Session;
use crate::Error;

/// A run that is killed while it writes leaves this folder for the next to remove.
const STAGE: &str = ".rgcert-stage";
/// New files are written here first.
const DRAFTS: &str = ".rgcert-stage/files";
/// The hashes of the files that a run is about to replace, for when their manifest is gone.
const JOURNAL: &str = ".rgcert-stage/replaced.sha256";

impl Session {
    /// Writes the session and its report into `folder`, in place of an earlier session.
    ///
    /// Files that rgcert did not write, or that were edited since, stay as they are. If one of them
    /// is in the way, nothing is written.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        fs::create_dir_all(folder).map_err(Error::at(folder))?;
        let _lock = lock(folder)?;
        let mut files = self.files.clone();
        files.insert(REPORT.into(), self.report().into_bytes());
        let ours = replaceable(folder)?;
        let needed: BTreeSet<&str> =
            files.keys().map(String::as_str).chain([LOG, ACCEPTED]).collect();
        refuse_obstacles(folder, needed, &ours)?;
        replace(folder, &files, &ours).map_err(Error::at(folder))?;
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
        read_listed(folder, Manifest::parse(&bytes)?, bytes, |_| true)
    }

    /// An error if the folder has a report that [`Session::write_report`] must not replace.
    pub(super) fn may_write_report(&self, folder: &Path) -> Result<(), Error> {
        let ours = self.unedited_report(folder)?.map(|digest| (REPORT.into(), digest));
        refuse_obstacles(folder, [REPORT], &ours.into_iter().collect())
    }

    /// Brings the folder's report up to date with the record of its check.
    pub(super) fn write_report(&self, folder: &Path) -> Result<(), Error> {
        let _lock = lock(folder)?;
        self.may_write_report(folder)?;
        let files = Files::from([(REPORT.into(), self.report().into_bytes())]);
        replace(folder, &files, &Digests::new()).map_err(Error::at(folder))
    }

    /// The hash of the folder's report, if it is as rgcert wrote it.
    fn unedited_report(&self, folder: &Path) -> Result<Option<String>, Error> {
        let is_ours = |bytes: &Vec<u8>| report::is_unedited(bytes, &self.manifest, &self.source());
        Ok(read_plain(folder, REPORT)?.filter(is_ours).map(|bytes| files::sha256(&bytes)))
    }
}

fn unless_absent<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    result
        .map(Some)
        .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(None) } else { Err(error) })
}

fn read(folder: &Path, name: &str, limit: usize) -> Result<Option<Vec<u8>>, Error> {
    let path = folder.join(name);
    unless_absent(crate::input::read_up_to(&path, limit)).map_err(Error::at(&path))
}

/// Whether the path leads through a link, and so perhaps out of the folder.
fn passes_link(folder: &Path, path: &str) -> bool {
    path.match_indices('/').any(|(at, _)| folder.join(&path[..at]).is_symlink())
}

/// Whether there is a file of the kind that rgcert writes: no link, folder or pipe.
fn is_plain(folder: &Path, path: &str) -> bool {
    !passes_link(folder, path) && folder.join(path).symlink_metadata().is_ok_and(|it| it.is_file())
}

fn read_plain(folder: &Path, path: &str) -> Result<Option<Vec<u8>>, Error> {
    if is_plain(folder, path) { read(folder, path, MAX_TOTAL_BYTES) } else { Ok(None) }
}

/// The session with those of its files that are there and `wanted`. `bytes` is the manifest's file.
fn read_listed(
    folder: &Path,
    manifest: Manifest,
    bytes: Vec<u8>,
    wanted: impl Fn(&&str) -> bool,
) -> Result<Session, Error> {
    let mut room = MAX_TOTAL_BYTES - bytes.len();
    let mut files = Files::from([(MANIFEST.into(), bytes)]);
    for path in manifest.files.keys().map(String::as_str).chain([LOG, ACCEPTED]).filter(wanted) {
        if let Some(bytes) = read(folder, path, room)? {
            room -= bytes.len();
            files.insert(path.into(), bytes);
        }
    }
    Ok(Session::of(manifest, files))
}

/// The files that an earlier run wrote and that nobody has edited since, with their hashes.
fn replaceable(folder: &Path) -> Result<Digests, Error> {
    let mut ours = Digests::new();
    let journal = files::parse_listing(&read_plain(folder, JOURNAL)?.unwrap_or_default());
    for (path, digest) in journal.into_iter().filter(|(path, _)| files::is_confined(path)) {
        if read_plain(folder, &path)?.is_some_and(|bytes| files::sha256(&bytes) == digest) {
            ours.insert(path, digest);
        }
    }
    let bytes = read_plain(folder, MANIFEST)?.unwrap_or_default();
    let Ok(manifest) = Manifest::parse(&bytes) else { return Ok(ours) };
    let earlier = read_listed(folder, manifest, bytes, |path| is_plain(folder, path))?;
    let is_unedited = |(path, digest): &(String, String)| match path.as_str() {
        MANIFEST => earlier.has_unedited_manifest(),
        LOG | ACCEPTED => true,
        _ => earlier.manifest.files.get(path) == Some(digest),
    };
    ours.extend(files::digests(&earlier.files).into_iter().filter(is_unedited));
    ours.extend(earlier.unedited_report(folder)?.map(|digest| (REPORT.into(), digest)));
    Ok(ours)
}

/// An error that names each of the `needed` paths at which there is something that is not `ours`.
fn refuse_obstacles<'a>(
    folder: &Path,
    needed: impl IntoIterator<Item = &'a str>,
    ours: &Digests,
) -> Result<(), Error> {
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none()) {
        return Ok(());
    }
    let is_taken = |path: &&str| {
        passes_link(folder, path)
            || (folder.join(path).symlink_metadata().is_ok() && !ours.contains_key(*path))
    };
    let complaint = |path| {
        let path = folder.join(path);
        format!("{path:?} is in the way: it was edited, or rgcert did not write it")
    };
    let complaints: Vec<String> = needed.into_iter().filter(is_taken).map(complaint).collect();
    if complaints.is_empty() {
        return Ok(());
    }
    Err(Error::Usage(format!(
        "{}\n  hint: nothing was written. Move or delete what is in the way, or choose another \
         folder",
        complaints.join("\nerror: ")
    )))
}

/// Puts `files` in place of the `old` ones. Nothing is removed or renamed until all are written.
fn replace(folder: &Path, files: &Files, old: &Digests) -> io::Result<()> {
    let (stage, drafts) = (folder.join(STAGE), folder.join(DRAFTS));
    if stage.is_symlink() {
        return Err(io::Error::other(format!("{STAGE} is a link")));
    }
    unless_absent(fs::remove_dir_all(&drafts))?;
    let prepare = || {
        files::write_all(&drafts, files)?;
        files::create_folders(folder, files)?;
        fs::write(drafts.join("journal"), files::listing(old))?;
        fs::rename(drafts.join("journal"), folder.join(JOURNAL))
    };
    if let Err(error) = prepare() {
        // The stage stays if it holds the journal of an earlier run.
        fs::remove_dir_all(&drafts).and_then(|()| fs::remove_dir(&stage)).ok();
        return Err(error);
    }
    for path in old.keys().filter(|path| !files.contains_key(*path)) {
        unless_absent(fs::remove_file(folder.join(path)))?;
    }
    // The manifest goes first. From then on it vouches for the new files, and the journal for the
    // old ones, wherever this run ends.
    let (manifest, others): (Vec<_>, Vec<_>) = files.keys().partition(|path| *path == MANIFEST);
    for path in manifest.into_iter().chain(others) {
        fs::rename(drafts.join(path), folder.join(path))?;
    }
    fs::remove_dir_all(&stage)
}

/// Keeps other runs of rgcert from writing to the folder, for as long as the result lives.
fn lock(folder: &Path) -> Result<File, Error> {
    let handle = File::open(folder).map_err(Error::at(folder))?;
    // Some network file systems cannot lock a folder. The manifest's hashes still show a mix of two
    // runs.
    handle.lock().ok();
    Ok(handle)
}
