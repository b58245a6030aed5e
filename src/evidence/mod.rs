//! What a run leaves behind: the session folder, its manifest, the HTML report and the bundle.

mod archive;
mod bag;
mod batch;
mod check;
mod earlier;
mod files;
mod folder;
mod imported;
mod layout;
mod manifest;
mod origin;
mod progress;
mod releases;
mod report;
mod retell;
mod session;
mod sources;
mod verify;

pub use bag::package;
pub use batch::{Checked, check_all};
pub use check::check;
pub use manifest::{ClaimReport, ModelInfo, Requirement, Verdict};
pub(crate) use origin::import_file;
#[cfg(test)]
pub(crate) use origin::read_back;
pub use session::Session;
pub use verify::{Verified, verify};
