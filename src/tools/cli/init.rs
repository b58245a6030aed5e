//! `rgcert init`.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::Error;

const FILES: [(&str, &str); 8] = [
    ("Makefile", include_str!("../../../templates/project/Makefile")),
    ("models/lock.rg", include_str!("../../../templates/project/lock.rg")),
    ("models/library/futex.rg", include_str!("../../../examples/library/futex.rg")),
    ("models/library/ring.rg", include_str!("../../../examples/library/ring.rg")),
    ("models/library/rw_lock.rg", include_str!("../../../examples/library/rw_lock.rg")),
    ("models/library/semaphore.rg", include_str!("../../../examples/library/semaphore.rg")),
    ("models/library/spinlock.rg", include_str!("../../../examples/library/spinlock.rg")),
    ("models/library/ticket_lock.rg", include_str!("../../../examples/library/ticket_lock.rg")),
];

/// Writes the starter project, unless one of its files exists.
pub fn init(folder: &Path) -> Result<String, Error> {
    let files = FILES.map(|(name, text)| (folder.join(name), text));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Error::Usage(format!("{path:?} exists already, so nothing was written")));
    }
    fs::create_dir_all(folder.join("models/library")).map_err(Error::at(folder))?;
    for (path, text) in &files {
        fs::File::create_new(path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(Error::at(path))?;
    }
    let folder = super::print::path(folder);
    Ok(format!(
        "Wrote Makefile, models/lock.rg and models/library in {folder}. There, `make prove` \
         searches, and `make` also checks and packages.\n"
    ))
}
