//! What can go wrong outside the search.

use std::path::{Path, PathBuf};

/// Why a command did not run to its end. A claim that is refuted or unknown is no error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is not valid. The text gives the place, the source line and often a hint.
    #[error("{0}")]
    Model(String),
    /// The request cannot be carried out as it stands.
    #[error("error: {0}")]
    Usage(String),
    /// A file could not be read or written.
    #[error("error: {}: {source}", crate::language::syntax::printable(&path.to_string_lossy()))]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
    /// A session folder or a bundle is not as it was written. There is one entry for each problem.
    #[error("error: {}", .0.join("\nerror: "))]
    Damaged(Vec<String>),
    /// Isabelle did not accept the session. The text names the claims and the theory lines.
    #[error("{0}")]
    Rejected(String),
    /// Neither `$ISABELLE` nor `isabelle` on the `PATH` can be run.
    #[error(
        "error: Isabelle is missing, so nothing was checked\n  \
         hint: install an official release (2024 to 2026), \
         then put its bin folder on the PATH or set ISABELLE to its executable"
    )]
    IsabelleMissing,
    /// Isabelle neither accepted nor rejected the session: it could not start or build the library,
    /// ran out of time or memory, or was killed. The text says which, and names its version.
    #[error("error: {0}")]
    NoVerdict(String),
}

impl Error {
    /// The exit status of the command line for this error.
    pub fn exit_status(&self) -> u8 {
        match self {
            Error::Damaged(_) | Error::Rejected(_) => 1,
            Error::Model(_) | Error::Usage(_) | Error::Io { .. } => 2,
            Error::IsabelleMissing => 4,
            Error::NoVerdict(_) => 5,
        }
    }

    pub(crate) fn at(path: &Path) -> impl Fn(std::io::Error) -> Error {
        move |source| Error::Io { path: path.into(), source }
    }

    /// An error if there are any problems.
    pub(crate) fn unless_sound(problems: Vec<String>) -> Result<(), Error> {
        if problems.is_empty() { Ok(()) } else { Err(Error::Damaged(problems)) }
    }
}
