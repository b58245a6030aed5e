//! Reads Promela, the language of Spin, and writes a `.rg` model with the same behaviour.
//!
//! [`read`] preprocesses and parses, [`analyse`] finds the processes and their automata, and
//! [`write`] prints them. Where Spin's manual and its verifier differ, the verifier counts.

mod analyse;
mod files;
mod formula;
mod never;
mod range;
mod read;
#[cfg(test)]
mod tests;
mod tree;
mod walk;
mod write;

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use self::analyse::System;
use self::files::Files;
use self::write::Written;
pub use self::write::{Doubt, Reading};
use crate::Error;
use crate::language::syntax::{Diagnostic, Span};
use crate::stack::on_large_stack;

type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Gets an included file by its path from the folder of the main file.
pub type Reader<'a> = &'a (dyn Fn(&str) -> io::Result<Vec<u8>> + Sync);

pub struct Input<'a> {
    /// The main file, for messages.
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub read: Reader<'a>,
    /// Says whether such a file exists, for `__has_include`.
    pub exists: &'a (dyn Fn(&str) -> bool + Sync),
    pub options: &'a ImportOptions,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ImportOptions {
    /// The macros of `-D`.
    pub defines: Vec<(String, String)>,
    /// Whether formulas assume weak fairness, as with Spin's `-f`.
    pub fair: bool,
    /// How many processes of one proctype may exist at once, where the text does not bound that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub processes: Option<u8>,
}

impl ImportOptions {
    /// [`Self::processes`], or else a first guess.
    pub fn pool_size(&self) -> u8 {
        self.processes.unwrap_or(2)
    }
}

/// A claim that the model leaves out.
pub struct Refusal {
    pub name: String,
    pub span: Span,
    pub error: Diagnostic,
}

pub struct Import {
    pub written: Written,
    pub files: Files,
}

impl Input<'_> {
    pub fn file_name(&self) -> &str {
        Path::new(self.name).file_name().and_then(|name| name.to_str()).unwrap_or(self.name)
    }
}

pub fn import(input: &Input<'_>) -> Result<Import, Error> {
    let mut files = Files::default();
    let written = on_large_stack(|| {
        let (spec, live) = read::read(input, &mut files)?;
        write::write(&System::new(spec, input.options.pool_size().into())?, input, &files, &live)
    });
    let written =
        written.map_err(|error| Error::Usage(format!("cannot start a thread: {error}")))?;
    let written = written.map_err(|error| Error::Model(files.render(&error, "error")))?;
    Ok(Import { written, files })
}

impl Import {
    /// The `.rg` model.
    pub fn text(&self) -> &str {
        &self.written.text
    }

    /// The names of the formulas that the model leaves out.
    pub fn refused(&self) -> impl Iterator<Item = &str> {
        self.written.refusals.iter().map(|refusal| &*refusal.name)
    }

    /// Why this formula is left out, if it is.
    pub fn refusal(&self, name: &str, severity: &str) -> Option<String> {
        let Refusal { error, .. } = self.written.refusals.iter().find(|it| it.name == name)?;
        let message = format!("`{name}` is left out: {error}");
        Some(self.files.render(&Diagnostic { message, ..error.clone() }, severity))
    }

    /// What the line of the `.rg` model with this number comes from.
    pub fn origin(&self, line: usize) -> Option<Span> {
        *self.written.origins.get(line.checked_sub(1)?)?
    }

    /// What it means for the Promela model if a claim fails at this line, unless just that.
    pub fn reading(&self, line: usize) -> Option<Reading> {
        *self.written.readings.get(line.checked_sub(1)?)?
    }
}
