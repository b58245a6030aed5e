//! Reading files whose size is limited.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use crate::Error;
use crate::language::syntax::MAX_FILE_BYTES;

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
