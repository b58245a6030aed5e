//! The `.tar.gz` around a bag: written reproducibly, and read into memory with suspicion.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::{GzDecoder, MultiGzDecoder};
use flate2::{Compression, GzBuilder};
use tar::{EntryType, Header};

use super::files::{Files, MAX_TOTAL_BYTES, is_confined};

const MAX_ENTRIES: usize = 10_000;

/// The comment in the gzip header, by which rgcert knows a file that it may replace.
const MARK: &[u8] = b"rgcert evidence bundle";

/// An archive of one folder `top`, in which every file has the time `epoch`.
pub fn pack(top: &str, files: &Files, epoch: u64) -> io::Result<Vec<u8>> {
    let mut archive =
        tar::Builder::new(GzBuilder::new().comment(MARK).write(Vec::new(), Compression::default()));
    for (path, bytes) in files {
        let mut header = Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        header.set_uid(0);
        header.set_gid(0);
        header.set_mtime(epoch);
        archive.append_data(&mut header, format!("{top}/{path}"), bytes.as_slice())?;
    }
    archive.into_inner()?.finish()
}

pub fn is_bundle(path: &Path) -> bool {
    let has_mark =
        |file| GzDecoder::new(file).header().is_some_and(|header| header.comment() == Some(MARK));
    path.is_file() && File::open(path).is_ok_and(has_mark)
}

/// The files of an archive that holds one folder, by their paths within that folder.
pub fn unpack(compressed: impl Read) -> io::Result<Files> {
    let mut stream = MultiGzDecoder::new(compressed).take(MAX_TOTAL_BYTES as u64);
    let files = entries(&mut stream).and_then(|files| {
        // Reading to the end checks gzip's own checksum, and finds entries hidden behind the end
        // mark.
        let mut rest = io::BufReader::new(&mut stream).bytes();
        rest.find(|byte| !matches!(byte, Ok(0)))
            .transpose()?
            .map_or(Ok(files), |_| refuse("data follows its end".into()))
    });
    if stream.limit() == 0 { too_large() } else { files }
}

fn refuse<T>(reason: String) -> io::Result<T> {
    Err(io::Error::other(reason))
}

fn too_large<T>() -> io::Result<T> {
    refuse(format!("it unpacks to more than the limit of {} MiB", MAX_TOTAL_BYTES >> 20))
}

fn entries(stream: impl Read) -> io::Result<Files> {
    let (mut files, mut top) = (Files::new(), None);
    for (count, entry) in tar::Archive::new(stream).entries()?.enumerate() {
        let mut entry = entry?;
        let name: String =
            String::from_utf8_lossy(&entry.path_bytes()).chars().take(1000).collect();
        let (path, kind) =
            (name.trim_start_matches("./").trim_end_matches('/'), entry.header().entry_type());
        if count == MAX_ENTRIES {
            return refuse(format!("it has more than the limit of {MAX_ENTRIES} entries"));
        } else if entry.size() > MAX_TOTAL_BYTES as u64 {
            return too_large();
        } else if kind.is_dir() && (name == "./" || is_confined(path)) {
            continue;
        } else if !is_confined(path) {
            return refuse(format!("the entry {name:?} leaves the folder"));
        } else if kind != EntryType::Regular {
            return refuse(format!("the entry {name:?} is a link or a special file"));
        }
        let within = path
            .split_once('/')
            .filter(|(folder, _)| top.get_or_insert_with(|| folder.to_string()) == folder);
        let Some((_, path)) = within else {
            return refuse(format!("the entry {name:?} is outside the bag's folder"));
        };
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes)?;
        if files.insert(path.into(), bytes).is_some() {
            return refuse(format!("the entry {name:?} occurs twice"));
        }
    }
    Ok(files)
}
