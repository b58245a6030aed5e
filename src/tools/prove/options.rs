//! The options of a search.

use std::time::Duration;

use crate::certificate::solver::{Budget, CHECK_LIMIT};
use crate::language::logic::memory;
use crate::{Error, search};

/// What to search for, and within which limits. Start from [`Options::default`], and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Names of constants with the values that replace theirs, as with `-D`.
    pub defines: Vec<(String, String)>,
    /// The claims to search, along with those that they are transferred from. Empty means all.
    pub claims: Vec<String>,
    /// The time for each claim.
    pub timeout: Duration,
    /// The search for a claim stops when the process holds more than so many MiB. By default that
    /// is half of what the machine or the container has.
    pub memory: u64,
    /// A claim whose proof would take Isabelle longer than this, by estimate, is `unknown`.
    pub check_limit: Duration,
    /// The one engine that is to search, as with `--engine`. By default all take turns.
    pub engine: Option<String>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            defines: Vec::new(),
            claims: Vec::new(),
            timeout: Duration::from_secs(60),
            memory: memory::default_limit(),
            check_limit: CHECK_LIMIT,
            engine: None,
        }
    }
}

impl Options {
    pub(super) fn validate(&self) -> Result<(), Error> {
        match self.engine.as_deref().filter(|it| engine_called(it).is_none()) {
            Some(engine) => Err(Error::Usage(format!("there is no engine `{engine}`"))),
            None => Ok(()),
        }
    }

    /// So much time from now on, for the chosen engine.
    pub(super) fn budget(&self, time: Duration) -> Budget {
        let engine = self.engine.as_deref().and_then(engine_called);
        Budget::new(time).for_engine(engine).checked_within(self.check_limit)
    }
}

fn engine_called(name: &str) -> Option<&'static str> {
    search::engine_choices().map(|(known, _)| known).find(|known| *known == name)
}
