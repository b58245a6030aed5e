//! The output folder and the library cache: nothing is lost, and nothing is left running.

use crate::support::{COUNTER, Scratch};

#[test]
fn output_is_the_same_on_every_run() {
    let scratch = Scratch::new();
    let first = scratch.run("prove m.rg -o one --json").exits(1);
    assert_eq!(first.stdout, scratch.run("prove ./m.rg -o deep/two --json").stdout);
    assert!(scratch.files("one") == scratch.files("deep/two"));
}

#[test]
fn only_files_that_rgcert_wrote_are_replaced() {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out --check").exits(1);
    scratch.write("out/Notes.thy", "mine");
    scratch.run("prove m.rg -o out --claim stays_small").exits(1);
    assert_eq!(scratch.read("out/Notes.thy"), "mine");
    assert!(
        !scratch.path("out/Proof_1_adds_two.thy").exists() && !scratch.path("out/check").exists()
    );

    scratch.write("project/Makefile", "mine");
    scratch.run("prove m.rg -o project").exits(2).complains("Makefile\" is in the way");
    assert_eq!(scratch.files("project"), [("Makefile".into(), "mine".into())].into());
    scratch
        .run("package out --unchecked -o m.rg")
        .exits(2)
        .complains("not a bundle that rgcert wrote");
    assert_eq!(scratch.read("m.rg"), COUNTER);
}

#[test]
fn a_failed_write_leaves_the_earlier_result_whole() {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out").exits(1);
    let before = scratch.files("out");
    scratch
        .shell("trap '' XFSZ; ulimit -f 8; rgcert prove m.rg -o out --claim adds_two")
        .exits(2)
        .complains("too large");
    assert!(scratch.files("out") == before);
    scratch.prove("var", "-o out").exits(2).complains("expected a name");
    assert!(scratch.files("out") == before);
}

#[test]
fn concurrent_checks_build_the_library_once() {
    let scratch = Scratch::new();
    scratch.write("tools/on-build", "sleep 0.2");
    scratch.shell("for out in a b c; do rgcert prove m.rg -o $out --claim adds_two; done").exits(0);
    scratch
        .shell(
            "rgcert check a & first=$!; make -C b & second=$!; rgcert check c; \
             wait $first; wait $second",
        )
        .exits(0);
    let builds = scratch.read("tools/builds");
    assert_eq!((builds.lines().count(), builds.matches("-b RGCert").count()), (4, 1), "{builds}");

    scratch
        .shell(
            "for root in tools/cache/rgcert/libraries/*/ROOT; do echo damage >$root; \
             done; make -C a",
        )
        .exits(0);
    assert_eq!(scratch.read("tools/builds").matches("-b RGCert").count(), 2);
}

#[test]
fn an_edited_folder_is_not_certified_even_if_isabelle_accepts_it() {
    let scratch = Scratch::new();
    scratch
        .run("prove m.rg -o out --check")
        .exits(1)
        .says("certified by theorem adds_two_claim_holds");
    assert!(scratch.read("out/report.html").contains("Stand-in accepted this session"));
    scratch.edit("out/Audit.thy", "Model.adds_two_claim", "True");
    scratch.run("check out").exits(1).complains("changed: Audit.thy");
    assert!(scratch.read("out/report.html").contains("NOT CHECKED"));
    scratch.run("check tools").exits(2).complains("has no manifest.json");
}

#[test]
fn isabelle_does_not_outlive_rgcert() {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out").exits(1);
    // Like Isabelle, the stand-in starts a prover in a process group of its own. The run ends only
    // when all holders of descriptor 5 have, so a process that is left behind gets to say so.
    scratch.write(
        "tools/prover",
        "echo started >&5; kill -KILL $(cat pid); sleep 100; echo survived >&5",
    );
    scratch.write(
        "tools/on-build",
        "perl -e 'setpgrp; exec @ARGV' sh tools/prover; sleep 100; echo survived >&5",
    );
    let run = scratch.shell("sh -c 'echo $$ >pid; exec rgcert check out' 5>&1 || echo status $?");
    assert_eq!(run.exits(0).stdout, "started\nstatus 137\n");
}

#[test]
fn an_edited_file_is_neither_replaced_nor_removed() {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out --check").exits(1);
    let edits = [
        ("model.rg", "x < 2", "x < 3"),
        ("Makefile", "check:", "check: mine"),
        ("Model.thy", "begin", "begin (* mine *)"),
        ("library/ROOT", "chapter", "(* mine *) chapter"),
        ("report.html", "<body>", "<body>Reviewed."),
        ("manifest.json", "Both increments", "All increments"),
        ("manifest.json", "\"tool\"", "\"reviewed\": true, \"tool\""),
    ];
    for (name, old, new) in edits {
        let path = format!("out/{name}");
        let written = scratch.read(&path);
        scratch.edit(&path, old, new);
        let before = scratch.files("out");
        let run = scratch.run("prove m.rg -o out").exits(2);
        assert_eq!(run.stderr.matches("is in the way: it was edited").count(), 1, "{}", run.stderr);
        run.complains(&format!("{path}\" is in the way"));
        assert!(scratch.files("out") == before, "{name}");
        scratch.write(&path, written);
    }

    // The next session has no such theory, so it is not in the way.
    scratch.write("out/Proof_1_adds_two.thy", "mine");
    scratch.run("prove m.rg -o out --claim stays_small").exits(1);
    assert_eq!(scratch.read("out/Proof_1_adds_two.thy"), "mine");

    scratch.shell("rm out/model.rg; ln -s ../m.rg out/model.rg").exits(0);
    scratch.run("prove m.rg -o out --claim stays_small").exits(2).complains("model.rg\" is in the");
    scratch.shell("rm out/model.rg; rgcert prove m.rg -o out --claim stays_small").exits(1);

    scratch.edit("out/report.html", "<body>", "<body>Reviewed.");
    scratch.run("check out").exits(2).complains("report.html\" is in the way");
    assert!(scratch.read("out/report.html").contains("Reviewed."));
}

#[test]
fn a_folder_of_format_1_is_replaced_unless_it_was_edited() {
    let scratch = Scratch::new();
    scratch.write("old.tar.gz", include_bytes!("../fixtures/bundle-v1.tar.gz"));
    scratch.shell("tar -xzf old.tar.gz; mv RG_*/data out; cp -R out edited").exits(0);
    scratch.run("prove m.rg -o out").exits(1).says("Wrote out");
    assert!(!scratch.path("out/Proof_1_counted.thy").exists());

    scratch.edit("edited/report.html", "</body>", "Reviewed.</body>");
    scratch.run("prove m.rg -o edited").exits(2).complains("report.html\" is in the way");
}

#[test]
fn what_a_killed_run_leaves_is_not_taken_for_edits() {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out").exits(1);
    scratch.run("prove m.rg -o next --claim adds_two").exits(0);
    // This is the folder just after the run that writes `next` has renamed its manifest.
    scratch.write("out/.rgcert-stage/replaced.sha256", {
        let listing = "cd out; find . -type f | cut -c 3- | xargs shasum -a 256";
        scratch.shell(listing).exits(0).stdout
    });
    scratch.shell("cp next/manifest.json out/").exits(0);
    scratch.run("prove m.rg -o out --claim adds_two").exits(0);
    assert!(scratch.files("out") == scratch.files("next"));
}
