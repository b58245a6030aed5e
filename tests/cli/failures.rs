//! A failure of Isabelle's own is never reported as the rejection of a proof.

use crate::support::Scratch;

/// What Isabelle prints, its exit status, and what the user is told. `#` stands for the subject.
const FAILURES: [(&str, u8, &str); 10] = [
    ("*** Timeout", 142, "ran out of time on #"),
    ("", 137, "was killed while it checked #"),
    ("*** Interrupt", 130, "was killed while it checked #"),
    ("*** Prover terminated: return code 137 (KILL SIGNAL)", 1, "was killed while it checked #"),
    ("Run out of store - interrupting threads\n*** Interrupt", 130, "ran out of memory on #"),
    ("*** java.lang.OutOfMemoryError: Java heap space", 2, "ran out of memory on #"),
    ("Error: Could not create the Java Virtual Machine.", 1, "could not start"),
    ("java: No such file or directory", 127, "could not start"),
    ("*** I/O error: poly (No such file or directory)", 2, "could not start"),
    ("HOL FAILED\n*** Undefined fact", 1, "could not build its own HOL"),
];

const BROKEN_LIBRARY: &str = "RGCert FAILED\n*** Undefined fact: \"wf_empty\"";

/// A session whose claim is proved, in `out`.
fn proved() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out --claim adds_two").exits(0);
    scratch
}

fn fail_with(scratch: &Scratch, output: &str, status: u8) {
    scratch.write("tools/output", format!("{output}\n"));
    scratch.write("tools/on-build", format!("cat \"$here/output\"; exit {status}"));
}

#[test]
fn each_failure_is_named_and_leaves_the_record_alone() {
    let scratch = proved();
    for subject in ["the library", "the session"] {
        let before = scratch.files("out");
        for (output, status, reason) in FAILURES {
            fail_with(&scratch, output, status);
            let reason = format!("Stand-in {}", reason.replace('#', subject));
            let last_line = output.rsplit(['\n', '*']).next().unwrap().trim();
            let run =
                scratch.run("check out --recheck").exits(5).complains(&reason).complains(last_line);
            assert!(!run.stderr.contains("rejects"), "{}", run.stderr);
            scratch.shell("sh out/check.sh out").exits(5).complains(&reason);
            assert!(scratch.files("out") == before);
        }
        scratch.write("tools/on-build", "");
        scratch.run("check out --recheck").exits(0);
    }
}

#[test]
fn a_check_that_waits_for_another_says_so() {
    let scratch = proved();
    // The first check goes on only when the second has spoken.
    let hold = "touch \"$here/building\"; until [ -s \"$here/second\" ]; do sleep 0.1; done";
    scratch.write("tools/on-build", hold);
    let both = "sh out/check.sh out & until [ -f tools/building ]; do sleep 0.1; done
        sh out/check.sh out >tools/second; wait";
    assert!(!scratch.shell(both).exits(0).stdout.contains("Waiting"));
    assert!(scratch.read("tools/second").starts_with("Waiting for another check to finish."));
}

#[test]
fn a_library_that_does_not_build_is_not_held_against_the_proof() {
    let scratch = proved();
    let check = || {
        fail_with(&scratch, BROKEN_LIBRARY, 1);
        let run = scratch.run("check out --recheck --json").exits(5).complains("Undefined fact");
        let error = run.json()["error"].as_str().unwrap().to_string();
        assert!(error.contains("Stand-in could not build the library"), "{error}");
        run.complains("written for Isabelle2024 to Isabelle2026");
    };
    check();
    scratch.write("tools/on-build", "");
    scratch.run("check out --recheck").exits(0);
    // Now it is Isabelle that decides to build the library again, on the way to the session.
    check();
}

#[test]
fn a_bundle_of_format_1_names_the_releases_that_can_check_it() {
    let scratch = Scratch::new();
    scratch.write("old.tar.gz", include_bytes!("../fixtures/bundle-v1.tar.gz"));
    fail_with(&scratch, BROKEN_LIBRARY, 1);
    scratch.run("verify old.tar.gz --recheck").exits(5).complains("Isabelle2025 only");
}

#[test]
fn a_theory_that_isabelle_cannot_read_is_rejected() {
    let scratch = proved();
    scratch.run("check out --recheck").exits(0);
    fail_with(&scratch, "*** Bad header (line 1 of \"heaps/rgcert/sessions/S/Model.thy\")", 2);
    scratch.run("check out --recheck").exits(1).complains("Model.thy:1: error: Isabelle rejects");
}

#[test]
fn a_broken_installation_is_not_called_missing() {
    let scratch = proved();
    scratch
        .shell("sed 's/echo Stand-in/echo Bad settings >\\&2; exit 2/' tools/text >tools/isabelle")
        .exits(0);
    scratch
        .run("check out --recheck")
        .exits(5)
        .complains("could not start")
        .complains("Bad settings");
}

#[test]
fn cache_folders_do_not_make_each_other_build_the_library() {
    let scratch = proved();
    scratch
        .shell("for cache in a b a; do XDG_CACHE_HOME=$PWD/$cache rgcert check out --recheck; done")
        .exits(0);
    let builds = scratch.read("tools/builds");
    assert_eq!(builds.matches("-b RGCert").count(), 1, "{builds}");
    // Isabelle itself would build the library again if it were named by another path.
    let mut libraries: Vec<_> =
        builds.split(' ').filter(|word| word.contains("/libraries/")).collect();
    libraries.dedup();
    assert_eq!(libraries.len(), 1, "{builds}");
}

#[test]
fn results_are_not_printed_where_isabelle_has_the_option() {
    let scratch = proved();
    scratch.run("check out --recheck").exits(0);
    assert!(!scratch.read("tools/builds").contains("show_results"));
    scratch.write("tools/etc/options", "option show_results : bool = true for content\n");
    scratch.run("check out --recheck").exits(0);
    assert!(scratch.read("tools/builds").contains("-o show_results=false"));
}

#[test]
fn kernel_tests_fail_if_the_isabelle_that_is_set_does_not_run() {
    let scratch = Scratch::new();
    let tests = std::env::current_exe().unwrap();
    scratch
        .shell(&format!("ISABELLE=./absent '{}' a_new_axiom_is_rejected", tests.display()))
        .exits(101)
        .says("which does not run");
}
