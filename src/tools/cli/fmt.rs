//! `rgcert fmt`: lays out model files in place, or says which it would change.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;
use walkdir::{DirEntry, WalkDir};

use super::answer::Answer;
use super::print;
use super::terminal::uninterrupted;
use crate::Error;
use crate::input::read_model;
use crate::language::syntax::{Diagnostic, MAX_FILE_BYTES, Source, parse_file};
use crate::stack::on_large_stack;
use crate::tools::format::{Encoding, format};

#[derive(Args)]
pub struct Fmt {
    /// Models, folders with models, or `-` to go from standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Write nothing, and exit with 1 if a file would change
    #[arg(long)]
    check: bool,
}

/// Goes on after a file that it cannot format, and leaves that file as it is.
pub fn fmt(arguments: &Fmt, json: bool) -> Answer {
    let (mut text, mut changed, mut errors) = (String::new(), Vec::new(), Vec::new());
    let mut untidy = Vec::new();
    for found in arguments.paths.iter().flat_map(|path| models(path)) {
        let done = found.and_then(|path| {
            let is_stream = path == Path::new("-");
            let before = if is_stream { standard_input()? } else { read_model(&path)? };
            let after = formatted(&path.to_string_lossy(), &before)?;
            if is_stream && !arguments.check && json {
                text += &Encoding::read(&after)
                    .map_or(String::new(), |(own, it)| own.with_line_ends(&it));
            } else if is_stream && !arguments.check {
                standard_output(&after)?;
            } else if after != before && arguments.check {
                text += &format!("{} is not formatted.\n", print::path(&path));
            } else if after != before {
                untidy.push((path, before, after));
                return Ok(());
            }
            changed.extend((after != before).then(|| path.to_string_lossy().into_owned()));
            Ok(())
        });
        errors.extend(done.err().map(|error| error.to_string()));
    }
    uninterrupted(|| {
        for (path, before, after) in &untidy {
            match rewrite(path, before, after) {
                Ok(()) => {
                    text += &format!("Formatted {}.\n", print::path(path));
                    changed.push(path.to_string_lossy().into_owned());
                }
                Err(error) => errors.push(Error::at(path)(error).to_string()),
            }
        }
    });
    let mut answer = Answer::plain(text);
    answer.status = u8::from(arguments.check && !changed.is_empty());
    answer.json["changed"] = json!(changed);
    answer.error = (!errors.is_empty()).then(|| Error::Model(errors.join("\n")));
    answer
}

/// The file itself, or the `.rg` files below the folder.
fn models(path: &Path) -> Vec<Result<PathBuf, Error>> {
    if !path.is_dir() {
        return vec![Ok(path.into())];
    }
    // The model in a session is evidence, and its hash is on record.
    let is_source = |entry: &DirEntry| {
        let is_hidden = entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
        let holds = |name: &str| entry.path().join(name).exists();
        !(is_hidden || (holds("manifest.json") && holds("Model.thy")))
    };
    let model = |entry: Result<DirEntry, walkdir::Error>| match entry {
        Ok(entry) => {
            let is_model = entry.path().extension().is_some_and(|ending| ending == "rg");
            (is_model && entry.file_type().is_file()).then(|| Ok(entry.into_path()))
        }
        Err(error) => Some(Err(Error::at(path)(error.into()))),
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter();
    entries.filter_entry(is_source).filter_map(model).collect()
}

fn standard_input() -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = io::stdin().take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(Error::at("standard input".as_ref()))?;
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Error::Usage(format!("standard input exceeds the limit of {limit} MiB")));
    }
    Ok(bytes)
}

fn standard_output(bytes: &[u8]) -> Result<(), Error> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        // A reader that has seen enough, such as `head`, is no failure.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(Error::at("standard output".as_ref())),
    }
}

fn formatted(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let source = Source::decode(name, bytes);
    let work = || {
        parse_file(&source.text)?;
        let unwritable = || {
            Diagnostic::unlocated("the file cannot be written back in its own encoding")
                .hint("save it as UTF-8")
        };
        let (encoding, text) = Encoding::read(bytes).ok_or_else(unwritable)?;
        parse_file(&text).map_err(|_| unwritable())?;
        format(&text).map(|text| encoding.write(&text))
    };
    let result = on_large_stack(work).map_err(Error::at(name.as_ref()))?;
    result.map_err(|errors| Error::Model(errors.render(&source, "error")))
}

/// Writes into the file itself, so that its links, owner and attributes stay. It grows first, so a
/// full disk shows before anything is overwritten; and after any failure the old bytes go back.
fn rewrite(path: &Path, before: &[u8], after: &[u8]) -> io::Result<()> {
    let metadata = fs::metadata(path)?;
    if metadata.permissions().readonly() || !metadata.is_file() {
        return Err(io::Error::other("this is not a file that may be written"));
    }
    let file = fs::OpenOptions::new().write(true).open(path)?;
    let fill = |bytes: &[u8]| {
        file.write_all_at(bytes, 0)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    let growth = after.get(before.len()..).unwrap_or_default();
    let written = file.write_all_at(growth, before.len() as u64).and_then(|()| fill(after));
    written.or_else(|error| fill(before).and(Err(error)))
}
