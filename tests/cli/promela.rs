//! `rgcert import`, and the other commands on Promela.

use serde_json::json;

use crate::support::{Scratch, source};

fn with_lock(scratch: Scratch) -> Scratch {
    for name in ["spinlock.pml", "lock.h"] {
        scratch.write(name, source(&format!("tests/promela/{name}")));
    }
    scratch
}

#[test]
fn the_imported_model_has_the_same_verdicts() {
    let scratch = with_lock(Scratch::new());
    let direct = scratch.run("prove spinlock.pml -D N=3 --json").exits(0);
    assert_eq!(direct.column("name"), json!(["safety", "exclusion", "progress"]));
    assert_eq!(direct.json()["theorems_are_about"], "model.rg");
    let import = scratch.run("import spinlock.pml -D N=3").exits(0).says("_pid in 0..2");
    assert_eq!(
        scratch.prove(import.stdout, "--json").exits(0).column("verdict"),
        direct.column("verdict")
    );
}

#[test]
fn a_trace_cites_the_promela_text() {
    let scratch = with_lock(Scratch::new());
    let run = scratch.run("prove spinlock.pml -D BROKEN --claim safety").exits(1);
    run.says("line 15: the last step faults")
        .says("line 14  inside++")
        .says("lock = true (line 4 of lock.h)");

    scratch.write("stuck.pml", "byte x;\ninit {\n  x = 1;\n  x > 1\n}\n");
    let run = scratch.run("prove stuck.pml").exits(1);
    run.says("line 4: invalid end state").says("init waits at line 4 for `x > 1`");
}

#[test]
fn an_error_names_the_included_file() {
    let scratch = with_lock(Scratch::new());
    scratch.edit("lock.h", "lock = true }", "lokc = true }");
    scratch
        .run("prove spinlock.pml")
        .exits(2)
        .complains("lock.h:8:21: error: `lokc` is not declared");
}

#[test]
fn fairness_is_minimal_unless_asked_for() {
    let scratch = Scratch::new();
    let model =
        "bool x, y; active proctype a() { do :: x = !x od } active proctype b() { y = true }
        ltl served { <> y }";
    scratch.write("m.pml", model);
    scratch.run("prove m.pml").exits(1).says("refuted  served");
    scratch.run("prove m.pml --fair").exits(0).says("proved   served");
    scratch.prove("program p { }", "--fair").exits(2).complains("is for Promela");
}

#[test]
fn a_refused_formula_is_unknown() {
    let scratch = Scratch::new();
    scratch.write("m.pml", "bool p, q; init { q = true }\nltl first { !p U X q }\n");
    scratch.run("import m.pml").exits(0).complains("m.pml:2:1: warning: `first` is left out");
    scratch
        .run("prove m.pml -o out")
        .exits(3)
        .says("proved   safety")
        .says("unknown  first  (line 2: `X` is not supported");
    scratch.run("package out -o m.tar.gz --unchecked").exits(0);
    scratch.run("verify m.tar.gz").exits(0).says("unknown  first");
    scratch.run("prove m.pml --claim safety").exits(0).says("skipped  first");
    scratch.run("prove m.pml --claim first").exits(2).complains("`first` is left out");
}

#[test]
fn a_cycle_without_progress_is_named() {
    let scratch = Scratch::new();
    scratch
        .write("m.pml", "bit x;\ninit {\n  do\n  :: x -> progress: x = 0\n  :: x = 0\n  od\n}\n");
    let run = scratch.run("prove m.pml").exits(1);
    run.says("proved   safety").says("refuted  progress").says("line 4: non-progress cycle");
}

#[test]
fn a_guess_at_the_number_of_processes_grows_and_is_kept_in_the_session() {
    let scratch = Scratch::new();
    scratch.write("m.pml", "proctype p() { skip }\ninit { do :: _nr_pr < 4 -> run p() od }\n");
    scratch.run("prove m.pml -o out").exits(0).says("proved   safety");
    assert!(scratch.read("out/model.rg").contains("import m.pml --processes 4`"));
    scratch.run("package out -o m.tar.gz --unchecked").exits(0);
    scratch.run("verify m.tar.gz").exits(0).says("which is what m.pml is imported as");

    let run = scratch.run("prove m.pml --processes 2 -o small").exits(3);
    run.says("unknown  safety  (line 2: this `run` can make more than 2 processes");
    scratch.run("package small -o small.tar.gz --unchecked").exits(0);
    scratch.run("verify small.tar.gz").exits(0).says("unknown  safety");
    scratch.prove("program p { }", "--processes 2").exits(2).complains("is for Promela");
}

/// The bundle comes from a release that left out the formulas `p U q`.
#[test]
fn a_stored_import_that_leaves_out_an_until_still_verifies() {
    let scratch = Scratch::new();
    let bundle = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/imported-v2.tar.gz");
    scratch.write("old.tar.gz", std::fs::read(bundle).unwrap());
    scratch.run("verify old.tar.gz").exits(0).says("unknown  first");

    scratch.shell("tar -xzf old.tar.gz; mv RG_*/data old").exits(0);
    scratch.run("package old -o new.tar.gz --unchecked").exits(0);
    scratch.run("prove old/model.pml").exits(0).says("proved   first");
}

#[test]
fn the_import_is_repeated_from_the_session_alone() {
    let scratch = with_lock(Scratch::new());
    scratch.run("prove spinlock.pml --claim exclusion -o out").exits(0);
    assert_eq!(scratch.read("out/model.pml"), scratch.read("spinlock.pml"));
    assert!(
        scratch.read("out/report.html").contains("The theorems are about <code>model.rg</code>")
    );
    scratch.write("lock.h", "#error this is not read again");
    scratch.run("package out -o lock.tar.gz --unchecked").exits(0);
    scratch
        .run("verify lock.tar.gz")
        .exits(0)
        .says("about model.rg, which is what spinlock.pml is imported as");

    // Another source, with a hash that fits it.
    let digest = |scratch: &Scratch| {
        scratch.shell("sha256sum out/included/1_lock.h").stdout[..64].to_string()
    };
    let before = digest(&scratch);
    scratch.edit("out/included/1_lock.h", "lock = false", "lock = true");
    scratch.edit("out/manifest.json", &before, &digest(&scratch));
    let run = scratch.run("package out -o other.tar.gz --unchecked").exits(1);
    run.complains("model.rg is not what model.pml is imported as");
}

#[test]
fn only_included_files_are_copied_and_those_from_outside_are_named() {
    let scratch = Scratch::new();
    scratch.shell("mkdir model; ln -s ../linked.h model/link.h").exits(0);
    for name in ["secret.h", "shared.h", "linked.h", "model/own.h"] {
        scratch.write(name, format!("/* the text of {name} */"));
    }
    let model = "#include \"../shared.h\"\n#include \"own.h\"\n#include \"link.h\"
        #if __has_include(\"../secret.h\") && !__has_include(\"none.h\")
        init { skip }
        #endif";
    scratch.write("model/m.pml", model);
    let run = scratch.run("prove model/m.pml -o out").exits(0);
    let named: Vec<_> = run.stderr.lines().filter_map(|line| line.rsplit('/').next()).collect();
    let note = |name: &str| format!("{name}, which is outside the model's folder");
    assert_eq!(named, [note("shared.h"), note("linked.h")]);
    assert_eq!(scratch.shell("ls out/included").stdout, "1_shared.h\n2_own.h\n3_link.h\n");

    scratch.shell("rm secret.h").exits(0);
    scratch.run("package out -o m.tar.gz --unchecked").exits(0);
    scratch.run("verify m.tar.gz").exits(0).says("which is what m.pml is imported as");
}

#[test]
fn isabelle_certifies_the_verdicts() {
    let Some(scratch) = Scratch::with_kernel().map(with_lock) else { return };
    let run = scratch.run("prove spinlock.pml -o out --check --json").exits(0);
    assert_eq!(run.column("certified"), json!([true, true, true]));
    scratch.run("package out -o lock.tar.gz").exits(0);
    scratch.run("verify lock.tar.gz").exits(0).says("certified");
}
