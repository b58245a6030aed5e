//! Reading files whose size is limited, and the files that a model imports.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::language::syntax::{Diagnostics, MAX_FILE_BYTES, Source};
use crate::stack::on_large_stack;

pub fn read_up_to(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        return Err(io::Error::other(format!("the file exceeds the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

/// Reads a model file, unless it exceeds the limit on its size.
pub fn read_model(path: &Path) -> Result<Vec<u8>, Error> {
    read_up_to(path, MAX_FILE_BYTES).map_err(Error::at(path))
}

/// It is told the path of each imported file before that is read, also of one that is missing.
type Announce<'a> = &'a mut (dyn FnMut(&Path) + Send);

/// Follows the imports from the folder of the file that the source is named after.
pub fn follow_imports(source: Source, announce: Announce) -> (Source, Result<(), Diagnostics>) {
    let main = PathBuf::from(&source.name);
    source.with_imports(&mut |path| {
        let path = main.with_file_name(path);
        announce(&path);
        Ok((path.canonicalize()?.to_string_lossy().into(), read_up_to(&path, MAX_FILE_BYTES)?))
    })
}

/// The model in the file with this name and content, with the files that it imports.
pub fn source_of(name: &str, bytes: &[u8], announce: Announce) -> Result<Source, Error> {
    let read = on_large_stack(|| follow_imports(Source::decode(name, bytes), announce));
    let (source, outcome) = read.map_err(Error::at(name.as_ref()))?;
    outcome.map_err(|errors| Error::Model(errors.render(&source, "error")))?;
    Ok(source)
}

pub fn read_source(path: &Path) -> Result<Source, Error> {
    source_of(&path.to_string_lossy(), &read_model(path)?, &mut |_| ())
}
