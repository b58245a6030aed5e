//! Checks a bundle without writing any of it to disk.

use std::path::Path;

use serde_json::Value;

use super::bag::{EVIDENCE, INFO, MAKEFILE, PAYLOAD, PAYLOAD_MANIFEST, STATEMENT, TAG_MANIFEST};
use super::earlier::Difference;
use super::files::{self, Digests, Files};
use super::layout::{ACCEPTED, LOG, MANIFEST, REPORT};
use super::manifest::Manifest;
use super::session::Session;
use super::{archive, bag, releases, report};
use crate::Error;
use crate::language::syntax::printable;

/// A bundle that is intact. That says nothing about who made it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The session in the bundle, with the record of its check.
    pub session: Session,
    /// The files of the library and the scripts in which the bundle differs from this release.
    /// They are those of an earlier one.
    pub foreign_files: Vec<String>,
}

/// Checks a bundle's hashes, that its `Model.thy` is what its model translates to, that its report
/// shows its verdicts, and that a release of rgcert shipped its library. For a bundle of an earlier
/// release, see also [`Session::differences`].
pub fn verify(bundle: &Path) -> Result<Verified, Error> {
    let file = std::fs::File::open(bundle).map_err(Error::at(bundle))?;
    if bundle.is_dir() {
        return Err(Error::Usage(format!(
            "{bundle:?} is a folder; `verify` reads the .tar.gz that `package` writes"
        )));
    }
    let bag = archive::unpack(file).map_err(|error| {
        Error::Damaged(vec![format!(
            "{bundle:?} is refused: {:.300}",
            printable(&error.to_string())
        )])
    })?;
    let listed = check_hashes(&bag)?;
    let in_payload = |(path, bytes): (&String, &Vec<u8>)| {
        Some((path.strip_prefix(PAYLOAD)?.into(), bytes.clone()))
    };
    let mut files: Files = bag.iter().filter_map(in_payload).collect();
    let manifest = Manifest::parse(files.get(MANIFEST).map_or(&[], Vec::as_slice))?;
    files.retain(|path, _| path != REPORT && path != EVIDENCE);
    let mut session = Session::of(manifest, files);
    session.validate()?;

    let mut problems = session.stale();
    let is_known = |path: &&String| {
        session.manifest.files.contains_key(*path)
            || [MANIFEST, LOG, ACCEPTED].contains(&path.as_str())
    };
    problems.extend(
        session
            .files
            .keys()
            .filter(|path| !is_known(path))
            .map(|path| format!("extra: {PAYLOAD}{path}")),
    );
    problems.extend(misleading(&bag, &session, &listed));
    let path = format!("{PAYLOAD}{REPORT}");
    let stored = bag.get(&path).map_or(&[][..], Vec::as_slice);
    if stored != session.report().as_bytes() {
        let is_checked = session.accepted_by().is_some();
        if session.is_of_earlier_release() && report::shows(stored, session.claims(), is_checked) {
            session.differences.push(Difference::Report);
        } else {
            problems.push(disagreement(&path));
        }
    }
    Error::unless_sound(problems)?;
    Ok(Verified { foreign_files: releases::unlike_this_release(&session.files), session })
}

fn disagreement(path: &str) -> String {
    format!("{path} does not agree with the session and the record of its check")
}

/// Names each file beside the report that `package` derives from the session, and that says
/// something else.
fn misleading(bag: &Files, session: &Session, payload: &Digests) -> Vec<String> {
    let content = |path: &str| bag.get(path).map_or(&[][..], Vec::as_slice);
    let json = |path: &str| serde_json::from_slice::<Value>(content(path)).ok();
    let evidence = format!("{PAYLOAD}{EVIDENCE}");
    let info = String::from_utf8_lossy(content(INFO));
    let descriptions = info.lines().filter(|line| line.starts_with("External-Description:"));
    let agreement = [
        (&*evidence, json(&evidence) == Some(session.summary())),
        (STATEMENT, json(STATEMENT) == Some(bag::statement(session, payload))),
        (INFO, descriptions.eq([bag::description(session)])),
    ];
    let mut problems: Vec<String> = (agreement.iter().filter(|(_, agrees)| !agrees))
        .map(|(path, _)| disagreement(path))
        .collect();
    let (makefile, shipped) = MAKEFILE;
    let is_earlier = releases::EARLIER_MAKEFILES.contains(&&*files::sha256(content(makefile)));
    if content(makefile) != shipped.as_bytes() && !(is_earlier && session.is_of_earlier_release()) {
        problems.push(format!("{makefile} is not the one that rgcert ships"));
    }
    problems
}

/// Compares the bag with its two lists of hashes, and returns that of the payload.
fn check_hashes(bag: &Files) -> Result<Digests, Error> {
    let list = |name: &str| {
        let bytes =
            bag.get(name).ok_or_else(|| Error::Damaged(vec![format!("missing: {name}")]))?;
        let digests = files::parse_listing(bytes);
        if files::listing(&digests) == *bytes {
            Ok(digests)
        } else {
            Err(Error::Damaged(vec![format!("changed: {name}")]))
        }
    };
    let (tags, payload) = (list(TAG_MANIFEST)?, list(PAYLOAD_MANIFEST)?);
    let mut problems = files::differences(&tags, bag);
    problems.extend(files::differences(&payload, bag));
    let is_listed = |path: &String| {
        path == TAG_MANIFEST
            || (if path.starts_with(PAYLOAD) { &payload } else { &tags }).contains_key(path)
    };
    problems.extend(
        bag.keys()
            .filter(|path| !is_listed(path))
            .map(|path| format!("extra: {}", printable(path))),
    );
    Error::unless_sound(problems).map(|()| payload)
}
