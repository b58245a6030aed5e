//! What a run leaves behind: the session folder, its manifest, the HTML report and the bundle.

mod archive;
mod bag;
mod check;
mod files;
mod folder;
mod layout;
mod manifest;
pub mod mismatch;
mod releases;
mod report;
mod session;
pub mod story;
mod verify;

pub use bag::package;
pub use check::check;
pub use files::read_model;
pub use manifest::{ClaimReport, Manifest, ModelInfo, Requirement, Verdict};
pub use session::Session;
pub use verify::{Verified, verify};
