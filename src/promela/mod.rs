//! Reads Promela, the language of Spin, and writes a `.rg` model with the same behaviour.
//!
//! [`read`] preprocesses and parses, [`analyse`] finds the processes and their automata, and
//! [`write`] prints them. Where Spin's manual and its verifier differ, the verifier counts.

mod analyse;
mod files;
mod formula;
mod origin;
mod range;
mod read;
mod retell;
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
pub use self::origin::{MAIN_FILE, Origin, import_file};
use self::write::Written;
use crate::Error;
use crate::model::on_large_stack;
use crate::syntax::{Diagnostic, Source, Span};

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
}

/// A formula or never claim that the model leaves out.
pub struct Refusal {
    name: String,
    span: Span,
    error: Diagnostic,
}

pub struct Import {
    written: Written,
    files: Files,
}

impl Input<'_> {
    fn file_name(&self) -> &str {
        Path::new(self.name).file_name().and_then(|name| name.to_str()).unwrap_or(self.name)
    }
}

pub fn import(input: &Input<'_>) -> Result<Import, Error> {
    let mut files = Files::default();
    let written = on_large_stack(|| {
        let (spec, live) = read::read(input, &mut files)?;
        write::write(&System::new(spec)?, input, &files, &live)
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

    /// The model is larger than its source, and may break a limit of `.rg` that the source keeps.
    fn check(&self) -> Result<(), Error> {
        let Err(errors) = crate::instance::load(self.text(), &[]) else { return Ok(()) };
        let error = &errors.all()[0];
        let model = Source::decode("model.rg", self.text().as_bytes());
        let line = error.span.map_or(0, |span| model.line(span));
        let span = (0..=line).rev().find_map(|line| self.origin(line)).unwrap_or_default();
        let message = format!("the `.rg` model cannot be read back: {error}");
        Err(Error::Model(self.files.render(&Diagnostic::new(span, message), "error")))
    }
}
