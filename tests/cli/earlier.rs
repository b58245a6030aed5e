//! Bundles and folders of earlier releases. No bundle in `tests/fixtures` is ever recorded again.

use serde_json::json;

use crate::bundles::{forge, verify};
use crate::support::Scratch;

/// The fixture in `old.tar.gz`, unpacked in `old`, and a copy of its session in `out`.
fn unpacked(name: &str) -> Scratch {
    let scratch = Scratch::new();
    let path = format!("{}/tests/fixtures/{name}.tar.gz", env!("CARGO_MANIFEST_DIR"));
    scratch.write("old.tar.gz", std::fs::read(path).unwrap());
    scratch.shell("tar -xzf old.tar.gz; mv RG_* old; cp -R old/data out").exits(0);
    scratch
}

#[test]
fn released_bundles_still_verify_check_and_package() {
    for format in [1, 2] {
        let scratch = unpacked(&format!("bundle-v{format}"));
        let run = scratch.run("verify old.tar.gz --json").exits(0);
        assert_eq!(run.json()["format"], format);
        assert_eq!(run.column("verdict"), json!(["proved", "refuted", "proved"]));
        assert_eq!(run.column("certified"), json!([true, true, true]));

        scratch
            .shell("rgcert package out -o new.tar.gz; tar -xzf new.tar.gz; mv RG_* new")
            .exits(0);
        let [mut old, mut new] = ["old/data", "new/data"].map(|folder| scratch.files(folder));
        assert!(old.remove("report.html").is_some() && new.remove("report.html").is_some());
        assert!(old == new);
        scratch.shell("rgcert check out; rgcert package out -o new.tar.gz").exits(0);
        let run = scratch.run("verify new.tar.gz").exits(0).says("Stand-in accepted");
        assert!(!run.stdout.contains("warning"), "{}", run.stdout);
    }
}

/// One model is UTF-16 without a byte-order mark, and the other has Windows-1252 in its code.
#[test]
fn a_stored_model_is_decoded_as_its_release_did() {
    for name in ["unmarked-v2", "western-v2"] {
        let scratch = unpacked(name);
        scratch.run("verify old.tar.gz").exits(0).says("proved   set");
        scratch.run("check out").exits(0);
        assert!(scratch.read("out/report.html").contains("Größe"));
    }
}

#[test]
fn an_earlier_release_excuses_no_forgery() {
    let (library, statement) = ("data/library/Framework/Steps.thy", "data/Model.thy");
    for name in ["bundle-v1", "bundle-v2"] {
        let scratch = unpacked(name);
        for (path, old, new, complaint) in [
            ("data/report.html", ">refuted<", ">proved<", "report.html does not agree"),
            ("data/report.html", "trusted", "believed", "report.html does not agree"),
            (library, "begin", "begin ", "in library/Framework/Steps.thy\n"),
            (
                statement,
                "\\<not> fault s",
                "True",
                "Model.thy is not what model.rg translates to\n",
            ),
            ("Makefile", "@sh", "@echo", "Makefile is not the one that rgcert ships"),
        ] {
            let mut files = scratch.files("old");
            forge(&mut files, path, old, new);
            verify(&scratch, &files).exits(1).complains(complaint);
        }
    }
}

#[test]
fn an_earlier_import_is_accepted_with_a_warning() {
    for name in ["compact-v2", "imported-v2"] {
        let scratch = unpacked(name);
        let run = scratch.run("verify old.tar.gz").exits(0).says("report.html, which rgcert 0.1.0");
        assert!(!run.stdout.contains("is imported as"), "{}", run.stdout);
        for command in ["verify old.tar.gz", "check out", "check out", "package out -o new.tar.gz"]
        {
            scratch
                .run(command)
                .exits(0)
                .says("differs from today's import")
                .says("prove that again");
        }
        assert!(scratch.read("out/report.html").contains("Prove the Promela model again"));
        let run = scratch.run("verify new.tar.gz --json").exits(0);
        assert_eq!(run.json()["differences"].as_array().unwrap().len(), 1);

        scratch.write("new.pml", "active proctype p() { assert(true) }");
        scratch.run("prove new.pml -o out").exits(0);
    }
}

#[test]
fn a_session_of_this_release_cannot_pose_as_an_earlier_one() {
    let scratch = Scratch::new();
    scratch.write("m.pml", "active proctype p() { assert(true) }");
    scratch.shell("rgcert prove m.pml -o out; rgcert package out --unchecked -o b.tar.gz").exits(0);
    scratch.shell("tar -xzf b.tar.gz; mv RG_* bag").exits(0);
    let mut files = scratch.files("bag");
    forge(&mut files, "data/manifest.json", env!("CARGO_PKG_VERSION"), "0.1.0");
    forge(&mut files, "data/model.pml", "true", "false");
    verify(&scratch, &files).exits(1).complains("model.rg is not what model.pml is imported as");
}

#[test]
fn claims_whose_translation_was_corrected_are_named() {
    let scratch = unpacked("corrected-v2");
    for command in ["verify old.tar.gz", "check out", "package out --unchecked -o new.tar.gz"] {
        scratch
            .run(command)
            .exits(1)
            .complains("the claims `empties`, `stays` has been corrected since rgcert 0.1.0")
            .complains("prove them again");
    }
    let run = scratch.run("prove old/data/model.rg -o out --json").exits(1);
    assert_eq!(run.column("verdict"), json!(["refuted", "refuted", "proved"]));
}

#[test]
fn an_edited_promela_file_is_proved_again_into_its_folder() {
    let scratch = Scratch::new();
    for (test, status) in [("true", 0), ("false", 1), ("true", 0)] {
        scratch.write("m.pml", format!("active proctype p() {{ assert({test}) }}"));
        scratch.run("prove m.pml -o out").exits(status).says("Wrote out");
    }
    scratch.edit("out/manifest.json", "\"proved\"", "\"unknown\"");
    scratch.run("prove m.pml -o out").exits(2).complains("manifest.json\" is in the way");
}
