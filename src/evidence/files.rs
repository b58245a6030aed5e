//! Sets of files in memory, and lists of their hashes in the format of `sha256sum`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io;
use std::path::Path;

pub use crate::digest::sha256;
use crate::language::syntax::printable;

/// Contents by relative path, with `/` between the parts.
pub type Files = BTreeMap<String, Vec<u8>>;
/// SHA-256 in hexadecimal, by relative path.
pub type Digests = BTreeMap<String, String>;

/// The most that a session or an unpacked bundle may hold.
pub const MAX_TOTAL_BYTES: usize = 256 << 20;

pub fn digests(files: &Files) -> Digests {
    files.iter().map(|(path, bytes)| (path.clone(), sha256(bytes))).collect()
}

pub fn listing(digests: &Digests) -> Vec<u8> {
    digests
        .iter()
        .map(|(path, digest)| format!("{digest}  {path}\n"))
        .collect::<String>()
        .into_bytes()
}

pub fn parse_listing(bytes: &[u8]) -> Digests {
    let text = String::from_utf8_lossy(bytes);
    text.lines()
        .filter_map(|line| line.split_once("  "))
        .map(|(digest, path)| (path.into(), digest.into()))
        .collect()
}

/// Names each listed file that is missing or has another hash.
pub fn differences(listed: &Digests, files: &Files) -> Vec<String> {
    let problem = |(path, digest): (&String, &String)| match files.get(path) {
        None => Some(format!("missing: {}", printable(path))),
        Some(bytes) => (sha256(bytes) != *digest).then(|| format!("changed: {}", printable(path))),
    };
    listed.iter().filter_map(problem).collect()
}

/// The last part of a path, in so far as it is safe in a file's name.
pub fn plain_name(path: &str) -> String {
    let is_plain = |c: &char| c.is_ascii_alphanumeric() || "._-".contains(*c);
    path.rsplit('/').next().unwrap_or(path).chars().filter(is_plain).take(40).collect()
}

/// Whether a relative path stays inside its folder.
pub fn is_confined(path: &str) -> bool {
    let is_plain = |part: &str| {
        !["", ".", ".."].contains(&part) && !part.contains(|c: char| c == '\\' || c.is_control())
    };
    path.split('/').all(is_plain)
}

/// Writes files into a folder that nobody else uses.
pub fn write_all(folder: &Path, files: &Files) -> io::Result<()> {
    create_folders(folder, files)?;
    files.iter().try_for_each(|(path, bytes)| fs::write(folder.join(path), bytes))
}

/// Creates each folder that holds some of the files, once.
pub fn create_folders(root: &Path, files: &Files) -> io::Result<()> {
    let folders = BTreeSet::from_iter(files.keys().filter_map(|path| Path::new(path).parent()));
    folders.into_iter().try_for_each(|folder| fs::create_dir_all(root.join(folder)))
}

pub fn json(value: &impl serde::Serialize) -> Vec<u8> {
    (serde_json::to_string_pretty(value).expect("all keys are strings") + "\n").into_bytes()
}
