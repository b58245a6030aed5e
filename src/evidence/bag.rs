//! The evidence bundle: a BagIt bag (RFC 8493) with an in-toto statement.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use super::archive;
use super::files::{self, Digests, Files};
use super::layout::REPORT;
use super::session::Session;
use crate::Error;

pub const PAYLOAD: &str = "data/";
pub const PAYLOAD_MANIFEST: &str = "manifest-sha256.txt";
pub const TAG_MANIFEST: &str = "tagmanifest-sha256.txt";
pub const STATEMENT: &str = "statement.intoto.json";
/// In the payload: the verdicts, and which of them are certified.
pub const EVIDENCE: &str = "evidence.json";
pub const INFO: &str = "bag-info.txt";
/// Beside the payload. When it changes, its hash joins those of earlier releases.
pub const MAKEFILE: (&str, &str) = ("Makefile", include_str!("../../templates/bundle/Makefile"));

/// Writes the evidence bundle for the session in `folder` to `output`, and returns the session as
/// packaged.
///
/// The session must be intact, and Isabelle must have accepted exactly its files, unless
/// `allow_unchecked` is set. The bytes depend only on the folder and on `$SOURCE_DATE_EPOCH`.
pub fn package(folder: &Path, output: &Path, allow_unchecked: bool) -> Result<Session, Error> {
    let mut session = Session::read(folder)?;
    session.validate()?;
    Error::unless_sound(session.stale())?;
    if session.accepted_by().is_none() {
        if !allow_unchecked {
            let advice = "run `rgcert check` first, or pass --unchecked";
            return Err(Error::Usage(format!(
                "Isabelle has not accepted the session in {folder:?}; {advice}"
            )));
        }
        session = session.unchecked();
    }
    if output.symlink_metadata().is_ok() && !archive::is_bundle(output) {
        return Err(Error::Usage(format!(
            "{output:?} exists, and is not a bundle that rgcert wrote"
        )));
    }
    let epoch = source_date_epoch()?;
    let write = || {
        let bytes =
            archive::pack(&session.manifest.session, &bag(&session, epoch), epoch.unwrap_or(0))?;
        let parent = std::path::absolute(output)?.parent().map(Path::to_owned).unwrap_or_default();
        std::fs::create_dir_all(&parent)?;
        let mut staged = tempfile::Builder::new()
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(parent)?;
        staged.write_all(&bytes)?;
        staged.as_file().sync_all()?;
        staged.persist(output).map_err(|failure| failure.error)
    };
    write().map_err(Error::at(output))?;
    Ok(session)
}

fn source_date_epoch() -> Result<Option<u64>, Error> {
    let Some(text) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    let seconds = text.to_str().and_then(|text| text.parse().ok());
    seconds.filter(|seconds| date(*seconds).is_some()).map(Some).ok_or_else(|| {
        Error::Usage(format!("SOURCE_DATE_EPOCH is {text:?}, not a number of seconds since 1970"))
    })
}

/// The day in UTC, if it is in the calendar.
fn date(epoch: u64) -> Option<Date> {
    let time = Timestamp::from_second(epoch.try_into().ok()?).ok()?;
    Some(TimeZone::UTC.to_datetime(time).date())
}

/// The in-toto statement: the payload's hashes, and the verdict on each claim.
pub fn statement(session: &Session, payload: &Digests) -> Value {
    let mut predicate = session.summary();
    for claim in
        predicate["claims"].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut)
    {
        claim.retain(|key, _| ["name", "verdict", "theorem", "certified"].contains(&key.as_str()));
    }
    let subjects =
        payload.iter().map(|(path, digest)| json!({"name": path, "digest": {"sha256": digest}}));
    json!({
        "_type": "https://in-toto.io/Statement/v1", "subject": subjects.collect::<Vec<_>>(),
        "predicateType": "urn:rgcert:evidence:v1", "predicate": predicate,
    })
}

/// The line of `bag-info.txt` that says whether the session was checked.
pub fn description(session: &Session) -> String {
    match session.accepted_by() {
        Some(isabelle) => format!("External-Description: Accepted by {isabelle}"),
        None => "External-Description: NOT CHECKED by Isabelle; no claim is certified".into(),
    }
}

fn bag(session: &Session, epoch: Option<u64>) -> Files {
    let derived = [
        (REPORT.into(), session.report().into_bytes()),
        (EVIDENCE.into(), files::json(&session.summary())),
    ];
    let contents = session.files.clone().into_iter().chain(derived);
    let mut payload: Files =
        contents.map(|(path, bytes)| (format!("{PAYLOAD}{path}"), bytes)).collect();
    let digests = files::digests(&payload);
    let info = format!(
        "Bag-Software-Agent: {}\n{}{}\nPayload-Oxum: {}.{}\n",
        crate::language::syntax::printable(&session.manifest.tool),
        epoch.and_then(date).map_or(String::new(), |date| format!("Bagging-Date: {date}\n")),
        description(session),
        payload.values().map(Vec::len).sum::<usize>(),
        payload.len(),
    );
    let mut bag = Files::from([
        ("bagit.txt".into(), "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n".into()),
        (INFO.into(), info.into()),
        (MAKEFILE.0.into(), MAKEFILE.1.into()),
        (PAYLOAD_MANIFEST.into(), files::listing(&digests)),
        (STATEMENT.into(), files::json(&statement(session, &digests))),
    ]);
    bag.insert(TAG_MANIFEST.into(), files::listing(&files::digests(&bag)));
    bag.append(&mut payload);
    bag
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_follow_the_calendar() {
        let dates = [0, 951_782_400, 1_735_689_599, 4_107_542_400].map(super::date);
        let dates = dates.map(|date| date.unwrap().to_string());
        assert_eq!(dates, ["1970-01-01", "2000-02-29", "2024-12-31", "2100-03-01"]);
    }
}
