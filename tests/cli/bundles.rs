//! `package` and `verify`.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;
use sha2::{Digest, Sha256};
use tar::{EntryType, Header};

use crate::support::{COUNTER, RGCERT, Run, Scratch};

type Files = BTreeMap<String, Vec<u8>>;

/// The session in `out`, its bundle in `b.tar.gz`, and that unpacked in `bag`.
fn packaged() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out --check").exits(1);
    scratch
        .shell(
            "rgcert package out -o b.tar.gz; mkdir bag; \
             tar -xzf b.tar.gz -C bag --strip-components=1",
        )
        .exits(0);
    scratch
}

fn header(name: &str, kind: EntryType, size: usize) -> Header {
    let mut header = Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_entry_type(kind);
    header.set_size(size as u64);
    header.set_cksum();
    header
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn tar(files: &Files) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (path, bytes) in files {
        archive
            .append(
                &header(&format!("bag/{path}"), EntryType::Regular, bytes.len()),
                bytes.as_slice(),
            )
            .unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn verify(scratch: &Scratch, files: &Files) -> Run {
    scratch.write("other.tar.gz", gzip(&tar(files)));
    scratch.run("verify other.tar.gz")
}

/// Changes a file, and then every mention of its hash, as a forger would.
pub fn forge(files: &mut Files, path: &str, old: &str, new: &str) {
    let hash = |bytes: &[u8]| {
        Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect::<String>()
    };
    let before = String::from_utf8(files[path].clone()).unwrap();
    let after = before.replace(old, new);
    let (old_hash, new_hash) = (hash(before.as_bytes()), hash(after.as_bytes()));
    files.insert(path.into(), after.into());
    let mentions = |files: &Files| {
        files
            .iter()
            .find(|(_, bytes)| String::from_utf8_lossy(bytes).contains(&old_hash))
            .map(|(path, _)| path.clone())
    };
    while let Some(other) = mentions(files).filter(|_| old_hash != new_hash) {
        forge(files, &other, &old_hash, &new_hash);
    }
}

#[test]
fn a_bundle_is_checked_with_make_alone_and_stays_as_it_is() {
    let scratch = packaged();
    let before = scratch.files("bag");
    scratch
        .shell("make -C bag; make -C bag/data; rgcert check bag/data")
        .exits(0)
        .says("Stand-in accepts the session");
    assert!(scratch.files("bag") == before);
    let run = scratch.run("verify b.tar.gz --recheck --json").exits(0);
    assert_eq!(run.column("theorem"), json!(["adds_two_claim_holds", "stays_small_claim_fails"]));
    assert_eq!(
        (run.column("certified"), &run.json()["foreign_files"]),
        (json!([true, true]), &json!([]))
    );

    scratch.write("tools/on-build", "echo '*** No'; exit 1");
    scratch.run("verify b.tar.gz --recheck").exits(1).complains("Isabelle rejects");
    scratch.edit("bag/data/model.rg", "x < 2", "x < 3");
    scratch.shell("make -C bag").exits(2).says("data/model.rg: FAILED");
}

#[test]
fn packaging_is_reproducible() {
    let scratch = packaged();
    scratch
        .shell(
            "cp -R out copy; touch copy/*; rgcert package copy -o again.tar.gz; \
             cmp b.tar.gz again.tar.gz",
        )
        .exits(0);
    scratch
        .shell("SOURCE_DATE_EPOCH=86400 rgcert package out -o b.tar.gz; tar -xzOf b.tar.gz")
        .says("Bagging-Date: 1970-01-02");
    scratch
        .shell("SOURCE_DATE_EPOCH=soon rgcert package out -o b.tar.gz")
        .exits(2)
        .complains("SOURCE_DATE_EPOCH");
}

#[test]
fn a_change_to_any_one_file_is_noticed() {
    let scratch = packaged();
    let intact = scratch.files("bag");
    verify(&scratch, &intact).exits(0);
    for path in intact.keys() {
        let mut files = intact.clone();
        files.get_mut(path).unwrap().push(b'\n');
        verify(&scratch, &files).exits(1).complains(&format!("changed: {path}\n"));
    }
    let mut files = intact.clone();
    let moved = files.remove("data/ROOT").unwrap();
    files.insert("data/ROOTS".into(), moved);
    verify(&scratch, &files)
        .exits(1)
        .complains("missing: data/ROOT\n")
        .complains("extra: data/ROOTS\n");
}

#[test]
fn matching_hashes_do_not_excuse_another_statement() {
    let scratch = packaged();
    let forged = |path, old, new| {
        let mut files = scratch.files("bag");
        forge(&mut files, path, old, new);
        verify(&scratch, &files)
    };
    forged("data/Model.thy", "x_var s = 2", "True")
        .exits(1)
        .complains("Model.thy is not what model.rg translates to");
    forged("data/Audit.thy", "Model.adds_two_claim", "True")
        .exits(1)
        .complains("Audit.thy is not what");
    forged("data/manifest.json", "\"refuted\"", "\"proved\"")
        .exits(1)
        .complains("does not list the claims");
    forged("data/manifest.json", "\"format\": 2", "\"format\": 3")
        .exits(1)
        .complains("has format 3");
    forged("data/evidence.json", "\"refuted\"", "\"proved\"")
        .exits(1)
        .complains("evidence.json does not agree");
    forged("data/library/Certificates/Claims.thy", "\\<in> I", "\\<in> UNIV")
        .exits(1)
        .complains("no release of rgcert up to this one shipped this library")
        .complains("differs in library/Certificates/Claims.thy\n");
    forged("data/check.sh", "status=1", "status=0").exits(1).complains("differs in check.sh\n");
    forged("Makefile", "@sh", "@echo").exits(1).complains("Makefile is not the one that rgcert");
    forged("data/report.html", ">refuted<", ">proved<")
        .exits(1)
        .complains("data/report.html does not agree");
    forged("bag-info.txt", "Stand-in", "Isabelle2026")
        .exits(1)
        .complains("bag-info.txt does not agree");
}

#[test]
fn only_accepted_bytes_are_packaged_as_certified() {
    let scratch = packaged();
    scratch.shell("cp -R out edited; echo >>edited/Model.thy").exits(0);
    scratch.run("package edited -o c.tar.gz --unchecked").exits(1).complains("changed: Model.thy");

    scratch.run("prove m.rg -o fresh --claim adds_two").exits(0);
    scratch.run("package fresh -o c.tar.gz").exits(2).complains("--unchecked");
    scratch.run("package fresh -o c.tar.gz --unchecked").exits(0).says("NOT CHECKED");
    let run = scratch.run("verify c.tar.gz --json").exits(0);
    assert_eq!(
        (run.column("verdict"), run.column("certified")),
        (json!(["proved", "skipped"]), json!([false, false]))
    );
    scratch
        .shell(
            "tar -xzf c.tar.gz; grep 'NOT CHECKED' RG_*/bag-info.txt; \
             grep 'NOT CHECKED' RG_*/data/report.html",
        )
        .exits(0);

    scratch.shell("cp -R out/check fresh/").exits(0);
    scratch
        .run("package fresh -o c.tar.gz")
        .exits(1)
        .complains("Model.thy is not the file that Isabelle accepted");
    scratch.write("tools/on-build", "exit 1");
    scratch.run("check out --recheck").exits(1).complains("Isabelle rejects");
    scratch.run("package out -o c.tar.gz").exits(2).complains("has not accepted");
}

#[test]
fn unsafe_archives_are_refused() {
    let scratch = Scratch::new();
    let file = |name| header(name, EntryType::Regular, 0);
    let cases = [
        (vec![file("bag/../../escape")], "leaves the folder"),
        (vec![file("/absolute")], "leaves the folder"),
        (vec![header("bag/link", EntryType::Symlink, 0)], "is a link"),
        (vec![header("bag/link", EntryType::Link, 0)], "is a link"),
        (vec![file("bag/a"), file("other/a")], "outside the bag's folder"),
        (vec![file("bag/a"), file("bag/a")], "occurs twice"),
        (vec![header("bag/huge", EntryType::Regular, 1 << 40)], "limit of 256 MiB"),
        (vec![header("bag/", EntryType::Directory, 0); 10_001], "limit of 10000 entries"),
        (vec![], "missing: tagmanifest-sha256.txt"),
    ];
    for (headers, reason) in cases {
        scratch.write(
            "bad.tar.gz",
            gzip(&headers.iter().flat_map(|header| *header.as_bytes()).collect::<Vec<u8>>()),
        );
        scratch.run("verify bad.tar.gz").exits(1).complains(reason);
    }
    scratch.write("bad.tar.gz", gzip(&[0; 1 << 20]).repeat(300));
    scratch.run("verify bad.tar.gz").exits(1).complains("limit of 256 MiB");
    scratch.run("verify m.rg").exits(1).complains("invalid gzip header");
}

#[test]
fn damage_anywhere_in_the_archive_gets_a_verdict() {
    let scratch = packaged();
    let intact = tar(&scratch.files("bag"));
    let headers: Vec<usize> =
        (0..intact.len()).step_by(512).filter(|at| intact[*at..].starts_with(b"bag/")).collect();
    for (round, at) in headers.iter().enumerate() {
        let mut bytes = intact.clone();
        match round % 3 {
            0 => bytes.truncate(at + round),
            1 => bytes[at + round * 37 % 512] ^= 0x55,
            _ => bytes[at + 512] ^= 0x80,
        }
        scratch.write("bad.tar.gz", gzip(&bytes));
        scratch.run("verify bad.tar.gz").exits(1).complains("error: ");
    }
}

pub const HOSTILE: &str =
    "*) \\<close> <script>alert(1)<\\script> $(touch ran) `touch ran` \"it's\" {{x}}";

/// Proves a model whose file name and comments are [`HOSTILE`], into a folder of that name.
pub fn prove_hostile(scratch: &Scratch) -> Run {
    let name = format!("{HOSTILE}.rg");
    scratch.write(
        &name,
        COUNTER
            .replace("Both increments arrive.", HOSTILE)
            .replace("x < 2", &format!("x /* {HOSTILE} */ < 2")),
    );
    Run::of(scratch.command(RGCERT).args(["prove", &name, "-o", HOSTILE, "--check"]))
}

#[test]
fn the_users_text_stays_text() {
    let scratch = Scratch::new();
    prove_hostile(&scratch).exits(1).says("Stand-in accepted");
    Run::of(scratch.command("make").args(["-C", HOSTILE])).exits(0);
    Run::of(scratch.command(RGCERT).args(["package", HOSTILE, "-o", "b.tar.gz"])).exits(0);
    scratch.run("verify b.tar.gz").exits(0);
    for (path, bytes) in scratch.files(HOSTILE) {
        let text = String::from_utf8(bytes).unwrap();
        match path.as_str() {
            "model.rg" | "manifest.json" => assert!(text.contains("<script>")),
            "report.html" => assert!(text.contains("&lt;script&gt;") && !text.contains("<script")),
            _ => assert!(!text.contains("touch ran"), "{path}"),
        }
    }
    assert!(!scratch.files("").keys().any(|path| path.ends_with("/ran") || path == "ran"));
}

#[test]
fn make_notices_a_file_that_the_bundle_does_not_list() {
    let scratch = packaged();
    for extra in ["data/Extra.thy", "data/library/.hidden", "notes"] {
        scratch.write(&format!("bag/{extra}"), "");
        scratch.shell("make -C bag").exits(2).says(&format!("extra: {extra}\n"));
        fs::remove_file(scratch.path(&format!("bag/{extra}"))).unwrap();
    }
    scratch.shell("make -C bag").exits(0);
    // Make 4.2 runs what `$(shell ..)` names without a shell, and so finds no built-in command.
    assert!(!scratch.read("bag/Makefile").contains("$(shell"));
}
