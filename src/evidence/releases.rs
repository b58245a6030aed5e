//! Tells a library that a release of rgcert shipped from any other.
//!
//! The library defines what a claim means, so with another library Isabelle may accept anything.

use super::files::{self, Digests, Files};
use crate::export::fixed_files;
use crate::language::syntax::printable;

/// For each release, its name and version and then the hashes of its library and scripts. An empty
/// line stands between two. `make released` adds to it.
const RELEASED: &str = include_str!("released.sha256");

/// The name and version of this release.
pub const TOOL: &str = concat!("rgcert ", env!("CARGO_PKG_VERSION"));

/// The hashes of the Makefiles that earlier releases put into their bundles.
pub const EARLIER_MAKEFILES: [&str; 1] =
    ["5c87f8d2bbd00d0682a8653dc442bbf0aa6ce5cc4f71ff4f25e7fe4c53a9c98c"];

/// Whether `tool` is an earlier release, and shipped the session's library and scripts.
pub fn is_earlier(tool: &str, session: &Files) -> bool {
    let mut listings = RELEASED.split("\n\n").filter(|it| it.lines().next() == Some(tool));
    tool != TOOL && listings.any(|it| files::parse_listing(it.as_bytes()) == fixed_part(session))
}

/// The files in which the session's library and scripts differ from those of this release.
pub fn unlike_this_release(session: &Files) -> Vec<String> {
    differing(&fixed_part(session), &this_release())
}

/// Nothing if some release shipped the session's library and scripts, and else the files in which
/// they differ from the most similar release.
pub fn problems(session: &Files) -> Vec<String> {
    let found = fixed_part(session);
    let earlier = RELEASED.split("\n\n").map(|listing| files::parse_listing(listing.as_bytes()));
    let releases = earlier.chain([this_release()]);
    let nearest = releases.map(|release| differing(&found, &release)).min_by_key(Vec::len);
    let Some(paths) = nearest.filter(|paths| !paths.is_empty()) else { return Vec::new() };
    vec![format!(
        "no release of rgcert up to this one shipped this library, so its theorems may mean \
         anything; it differs in {}\n  hint: if a later release wrote it, use that release; or run \
         `rgcert prove --check` on the enclosed model.rg",
        printable(&paths.join(", "))
    )]
}

fn this_release() -> Digests {
    fixed_files().map(|(path, text)| (path, files::sha256(text.as_bytes()))).collect()
}

/// The hashes of the files that are the same in every session of a release.
pub fn fixed_part(session: &Files) -> Digests {
    let is_fixed =
        |path: &str| path.starts_with("library/") || path == "Makefile" || path == "check.sh";
    let fixed = session.iter().filter(|(path, _)| is_fixed(path));
    fixed.map(|(path, bytes)| (path.clone(), files::sha256(bytes))).collect()
}

/// The paths that only one side has, or that have two hashes.
fn differing(found: &Digests, shipped: &Digests) -> Vec<String> {
    let paths = found.keys().chain(shipped.keys().filter(|path| !found.contains_key(*path)));
    paths.filter(|path| found.get(*path) != shipped.get(*path)).cloned().collect()
}
