//! What a session records of an import, so that anyone can repeat it.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;
use std::sync::Mutex;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{ClaimReport, Verdict};
use crate::Error;
use crate::input::read_model;
use crate::language::syntax::{Diagnostic, Source};
use crate::promela::{Import, ImportOptions, Input, import};
use crate::system::instance;

/// The main Promela file in a session.
pub const MAIN_FILE: &str = "model.pml";

/// Files by their paths in a session.
type Contents = BTreeMap<String, Vec<u8>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    /// The main file's name, without its folder.
    pub name: String,
    #[serde(flatten)]
    pub options: ImportOptions,
    /// For each included file, the path that the model gives, and the path in the session.
    pub included: BTreeMap<String, String>,
    /// The files that `__has_include` has found. The session holds none of them on that account.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub probed: BTreeSet<String>,
    /// The formulas that the `.rg` model leaves out. They are the last claims of the manifest.
    pub refused: Vec<String>,
}

/// Imports a file, and keeps each file that it includes.
pub fn import_file(
    path: &Path,
    options: &ImportOptions,
) -> Result<(Import, Origin, Contents), Error> {
    let (name, bytes) = (path.to_string_lossy(), read_model(path)?);
    let included = Mutex::new(IndexMap::new());
    let read = |name: &str| {
        let bytes = read_model(&path.with_file_name(name)).map_err(io::Error::other)?;
        let mut included = included.lock().expect("one thread reads");
        Ok(Vec::clone(included.entry(name.to_string()).or_insert(bytes)))
    };
    let probed = Mutex::new(BTreeSet::new());
    let exists = |name: &str| {
        let is_found = path.with_file_name(name).is_file();
        probed.lock().expect("one thread reads").extend(is_found.then(|| name.to_string()));
        is_found
    };
    let input = Input { name: &name, bytes: &bytes, read: &read, exists: &exists, options };
    let imported = import(&input)?;
    read_back(&imported)?;

    let mut origin = Origin {
        name: input.file_name().into(),
        options: options.clone(),
        included: BTreeMap::new(),
        probed: probed.lock().expect("one thread reads").clone(),
        refused: imported.refused().map(String::from).collect(),
    };
    let mut contents = Contents::from([(MAIN_FILE.into(), bytes.clone())]);
    for ((name, bytes), number) in
        included.into_inner().expect("one thread reads").into_iter().zip(1..)
    {
        let stored = format!("included/{number}_{}", super::files::plain_name(&name));
        contents.insert(stored.clone(), bytes);
        origin.included.insert(name, stored);
    }
    Ok((imported, origin, contents))
}

/// The model is larger than its source, and may break a limit of `.rg` that the source keeps.
pub fn read_back(imported: &Import) -> Result<(), Error> {
    let Err(errors) = instance::load(imported.text(), &[]) else { return Ok(()) };
    let error = &errors.all()[0];
    let model = Source::new("model.rg", imported.text());
    let line = error.span.map_or(0, |span| model.line(span));
    let span = (0..=line).rev().find_map(|line| imported.origin(line)).unwrap_or_default();
    let message = format!("the `.rg` model cannot be read back: {error}");
    Err(Error::Model(imported.files.render(&Diagnostic::new(span, message), "error")))
}

impl Origin {
    /// Imports again from the session's files alone, and compares with its `.rg` model, and
    /// with its reports on the formulas that are left out.
    pub fn repeat(
        &self,
        files: &Contents,
        model: &str,
        left_out: &[ClaimReport],
    ) -> Result<(), Error> {
        let content = |path: Option<&str>| {
            path.and_then(|path| files.get(path).cloned())
                .ok_or(io::Error::from(io::ErrorKind::NotFound))
        };
        let read = |name: &str| content(self.included.get(name).map(String::as_str));
        let damaged = |problem: String| Error::Damaged(vec![problem]);
        let bytes =
            content(Some(MAIN_FILE)).map_err(|_| damaged(format!("missing: {MAIN_FILE}")))?;
        let exists = |name: &str| self.probed.contains(name) || self.included.contains_key(name);
        let input = Input {
            name: &self.name,
            bytes: &bytes,
            read: &read,
            exists: &exists,
            options: &self.options,
        };
        let again = import(&input)
            .map_err(|error| damaged(format!("{MAIN_FILE} cannot be imported: {error}")))?;
        let refused: Vec<&str> = again.refused().collect();
        let is_open = |it: &&ClaimReport| {
            matches!(it.verdict, Verdict::Unknown | Verdict::Skipped) && it.theorem.is_none()
        };
        let reported: Vec<&str> =
            left_out.iter().filter(is_open).map(|claim| &*claim.name).collect();
        if again.text() != model || refused != self.refused || refused != reported {
            return Err(damaged(format!("model.rg is not what {MAIN_FILE} is imported as")));
        }
        Ok(())
    }
}
