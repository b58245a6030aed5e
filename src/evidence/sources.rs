//! The `.rg` files that a session holds: its model, and those that the model imports.

use std::io;
use std::path::{Path, PathBuf};

use super::Session;
use super::files::{Files, plain_name, sha256};
use super::layout::MODEL;
use super::manifest::ModelInfo;
use crate::Error;
use crate::language::syntax::Source;
use crate::stack::on_large_stack;

/// The files by their paths in a session. `info` gets the paths of the imports, which hold a hash
/// so that the session's name depends on their content.
pub fn stored(source: &Source, info: &mut ModelInfo) -> Files {
    let mut files = Files::from([(MODEL.into(), source.main.bytes.clone())]);
    for (file, number) in source.imports.iter().zip(1..) {
        let stored =
            format!("imports/{number}_{:.10}_{}", sha256(&file.bytes), plain_name(&file.paths[0]));
        info.imports.extend(file.paths.iter().map(|path| (path.clone(), stored.clone())));
        files.insert(stored, file.bytes.clone());
    }
    files
}

impl Session {
    /// The model without its imports.
    pub(super) fn source(&self) -> Source {
        self.decoded(MODEL, self.files.get(MODEL).map_or(&[], Vec::as_slice))
    }

    /// The model with its imports, which are read from the session's own files alone.
    pub(super) fn whole_source(&self) -> Result<Source, Error> {
        let mut read = |path: &str| {
            let stored = self.manifest.model.imports.get(path);
            let listed = stored.filter(|stored| self.manifest.files.contains_key(*stored));
            let found =
                listed.and_then(|stored| Some((stored.clone(), self.files.get(stored)?.clone())));
            found.ok_or_else(|| io::Error::other("the session does not hold it"))
        };
        let read = on_large_stack(|| self.source().with_imports(&mut read));
        let (source, outcome) = read.map_err(Error::at(MODEL.as_ref()))?;
        let invalid = "the enclosed model is not valid";
        outcome.map_err(|errors| Error::Damaged(vec![errors.render(&source, invalid)]))?;
        Ok(source)
    }

    /// The imported or included files that lie outside the folder of the main file, wherever links
    /// lead.
    pub(crate) fn outside_files(&self, main: &Path) -> Vec<PathBuf> {
        let folder = main.with_file_name(".").canonicalize().ok();
        let included = self.origin().into_iter().flat_map(|origin| origin.included.keys());
        let paths =
            included.chain(self.manifest.model.imports.keys()).map(|it| main.with_file_name(it));
        let real = paths.map(|path| path.canonicalize().unwrap_or(path));
        real.filter(|path| !folder.as_ref().is_some_and(|folder| path.starts_with(folder)))
            .collect()
    }
}
