//! Lists the files under `isabelle/`, so that the binary carries the whole library.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, prefix: &str, entries: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) =
            (entry.path(), format!("{prefix}{}", entry.file_name().to_string_lossy()));
        if path.is_dir() {
            collect(&path, &format!("{name}/"), entries)?;
        } else if path.ends_with("ROOT")
            || path.extension().is_some_and(|kind| kind == "thy" || kind == "ML")
        {
            entries.push(format!(
                "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \
                 \"/isabelle/\", {name:?})))"
            ));
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=isabelle");
    let mut entries = Vec::new();
    collect(Path::new("isabelle"), "", &mut entries)?;
    entries.sort();
    let output = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(output.join("library.rs"), format!("&[{}]", entries.join(",\n")))
}
