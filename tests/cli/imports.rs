//! Models that import other files.

use serde_json::json;

use crate::support::Scratch;

const COUNTER: &str = "var n: 0..2 = 0;
proc bump() spec { post n > old(n); } { n := n + 1; }
program own { bump(); }
claim of_the_library for own { post n == 9; }
";

const MAIN: &str = "import \"lib/twice.rg\";
import \"lib/../lib/counter.rg\";
program p { twice(); }
claim fits for p { post n == 2; }
program q { twice(); bump(); }
claim overflows for q { }
";

fn project() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("lib/counter.rg", COUNTER);
    scratch.write("lib/twice.rg", "import \"counter.rg\";\nproc twice() { bump(); bump(); }");
    scratch.write("m.rg", MAIN);
    scratch
}

#[test]
fn a_file_is_imported_once_and_without_its_claims_and_a_trace_names_it() {
    let scratch = project();
    let run = scratch.run("prove m.rg --json").exits(1);
    assert_eq!(run.column("name"), json!(["fits", "overflows"]));
    assert_eq!(run.column("verdict"), json!(["proved", "refuted"]));
    assert_eq!(run.column("line"), json!([4, 6]));
    let run = scratch.run("prove m.rg").says("line 2 of lib/counter.rg: the last step faults");
    run.says("main  line 2 of lib/counter.rg  n := n + 1; in bump()");
}

#[test]
fn an_error_names_the_file_that_it_is_in() {
    let cases = [
        ("import \"gone.rg\";", "lib/counter.rg:1:8: error: `gone.rg` cannot be imported"),
        ("import \"twice.rg\";", "lib/counter.rg:1:8: error: this import closes a cycle"),
        ("import \"../m.rg\";", "error: this import closes a cycle"),
        ("\nproc bump() { ", "lib/counter.rg:2:13: error: this `{` is never closed"),
        ("\n\nproc bump() { n := 1; }", "lib/counter.rg:3:15: error: there is no variable"),
    ];
    let scratch = project();
    for (text, error) in cases {
        scratch.write("lib/counter.rg", text);
        scratch.run("prove m.rg").exits(2).complains(error);
    }
}

#[test]
fn a_bundle_holds_the_imported_files_and_notices_a_change_to_one() {
    let scratch = project();
    scratch.run("prove m.rg -o out --claim fits --check").exits(0);
    scratch.shell("rm -r lib m.rg").exits(0);
    scratch.run("package out -o m.tar.gz").exits(0);
    scratch.run("verify m.tar.gz").exits(0).says("certified by theorem fits_claim_holds");
    assert!(scratch.read("out/report.html").contains("The imported file lib/counter.rg"));
    let stored = scratch.files("out/imports").into_iter().find(|it| it.1 == COUNTER.as_bytes());
    scratch.edit(&format!("out/imports/{}", stored.unwrap().0), "n + 1", "n + 2");
    scratch.run("check out").exits(1).complains("changed: imports/");
}

#[test]
fn lower_prints_a_model_that_needs_no_import() {
    let scratch = project();
    scratch.shell("rgcert lower m.rg --program p >low.rg; rm -r lib").exits(0);
    scratch.run("prove low.rg --claim fits_low").exits(0);
}

#[test]
fn make_proves_a_model_again_when_a_file_that_it_imports_changes() {
    let scratch = Scratch::new();
    scratch.run("init p").exits(0);
    scratch.write("p/models/part.rg", "import \"library/spinlock.rg\";");
    let user = "import \"part.rg\"; var l: Spinlock = FreeSpinlock;
        program p { spin_lock(l); } claim c for p { post l.held; }";
    scratch.write("p/models/user.rg", user);
    let searches =
        || scratch.shell("make -C p prove").exits(0).stdout.matches("rgcert prove").count();
    assert_eq!([searches(), searches()], [2, 0]);
    scratch.edit("p/models/library/spinlock.rg", "test-and-set", "simple");
    assert_eq!(searches(), 1);
    scratch
        .shell("rm p/models/library/spinlock.rg; make -C p prove")
        .exits(2)
        .complains("cannot be imported");
}
