//! The names of the files in a session folder.

pub const MANIFEST: &str = "manifest.json";
pub const MODEL: &str = "model.rg";
pub const REPORT: &str = "report.html";
/// Isabelle's version on the first line, then its output.
pub const LOG: &str = "check/isabelle.log";
/// The hashes of the files that Isabelle accepted.
pub const ACCEPTED: &str = "check/accepted.sha256";
