//! What happens when Z3 is missing or misbehaves, when time runs out, and when a hint is wrong.

use serde_json::json;

use crate::support::{Run, Scratch};

const INTEGERS: &str = "var x: int; program p { x := x + 1; }
    claim true_one for p { pre x > 0; post x > 1; }
    claim false_one for p { pre x > 0; post x > 2; }";

/// A stand-in for Z3 starts a child. Both inherit descriptor 5, and a run ends only when all its
/// holders have, so a process that is left behind gets to say so. It then tells its version.
const PRELUDE: &str = "#!/bin/sh
(sleep 100; echo survived >&5) </dev/null >/dev/null &
echo started >&5
read -r _; echo \"(:version \\\"${VERSION:-4.12.2}\\\")\"
";

fn with_solver(behaviour: &str, script: &str) -> Run {
    let scratch = Scratch::new();
    scratch.write("m.rg", INTEGERS);
    scratch.write("text", format!("{PRELUDE}{behaviour}\n"));
    let run = scratch
        .shell(&format!("cp text z3; chmod +x z3; export RGCERT_Z3=./z3; exec 5>&2; {script}"));
    assert!(!run.stderr.contains("survived"), "a process outlived rgcert");
    run.complains("started")
}

#[track_caller]
fn all_unknown(run: Run, reason: &str) {
    let run = run.exits(3);
    for claim in run.json()["claims"].as_array().unwrap() {
        assert_eq!(claim["verdict"], "unknown", "{claim}");
        assert!(claim["reason"].as_str().unwrap().contains(reason), "{reason:?} is not in {claim}");
    }
}

#[test]
fn without_z3_the_verdict_says_how_to_get_it() {
    let scratch = Scratch::new();
    scratch.write("m.rg", INTEGERS);
    all_unknown(
        scratch.shell("RGCERT_Z3=./absent rgcert prove m.rg --json"),
        "pip install z3-solver",
    );
}

#[test]
fn an_old_z3_is_refused_with_the_least_version() {
    for version in ["4.8.12", "4.12.1", "3.99.0"] {
        all_unknown(
            with_solver("wait", &format!("VERSION={version} rgcert prove m.rg --json")),
            &format!("Z3 {version} is too old to keep a limit on its work; get 4.12.2 or later"),
        );
    }
}

#[test]
fn sets_with_constant_elements_need_no_z3() {
    let scratch = Scratch::new();
    let model = "var s, t: set<int>;
        program p { par { thread { s := s + {1}; } thread { await 1 in s { t := s - {2}; } } } }
        claim moved for p { post 1 in t && t <= s && s == old(s) + {1}; terminates; }
        claim same for p { post s == t; }";
    scratch.write("m.rg", model);
    let run = scratch.shell("RGCERT_Z3=./absent rgcert prove m.rg --json").exits(1);
    assert_eq!(run.column("verdict"), json!(["proved", "refuted"]));
}

#[test]
fn a_solver_that_hangs_is_stopped_with_its_children() {
    all_unknown(
        with_solver("wait", "rgcert prove m.rg --json --timeout 2"),
        "the timeout of 2 s ran out",
    );
}

#[test]
fn a_solver_that_fails_gives_unknown() {
    for (behaviour, reason) in [
        ("read -r _; kill -KILL $$", "it ended without an answer"),
        ("echo 'no such option'; wait", "unexpected answer `no such option`"),
        ("echo '(error \"out of memory\")'; wait", "out of memory"),
        ("yes \"($(printf %0999d 0)\"", "its answer does not end"),
        ("yes unknown", "it could not decide a formula"),
        ("yes sat", "its model lacks a value"),
    ] {
        all_unknown(with_solver(behaviour, "rgcert prove m.rg --json"), reason);
    }
}

#[test]
fn a_solver_that_always_answers_unsat_is_not_believed() {
    let liar = "while read -r line; do case $line in *get-unsat*) echo '()' ;; \
        *) echo unsat; echo '(:rlimit 1)' ;; esac; done";
    all_unknown(with_solver(liar, "rgcert prove m.rg --json"), "did not pass validation");
}

#[test]
fn the_solver_ends_when_rgcert_is_killed() {
    let script = "rgcert prove m.rg --claim true_one || echo status $?";
    with_solver("read -r _; kill -KILL $PPID; wait", script).exits(0).says("status 137");
}

/// Each model is one question that its solver would need years for.
#[test]
fn the_timeout_holds_inside_the_solvers() {
    for ty in ["0..23", "int"] {
        let pigeons = format!(
            "var a[25]: {ty}; program p {{ }}
             claim c for p {{ pre forall i in 0..24: 0 <= a[i] && a[i] <= 23 && \
             forall j in 0..i - 1: a[i] != a[j]; }}"
        );
        all_unknown(
            Scratch::new().prove(pigeons, "--json --timeout 1"),
            "the timeout of 1 s ran out",
        );
    }
}

#[test]
fn a_wrong_hint_is_reported_and_never_assumed() {
    for ty in ["0..9", "int"] {
        let model = format!(
            "var x: {ty} = 0;
             program p {{ x := x + 2; hint x == 2; x := x + 2; }}
             program q {{ x := x + 2; hint x == 3; x := x + 2; }}
             claim right for p {{ hint x % 2 == 0; post x == 4; }}
             claim wrong_here for q {{ post x == 4; }}
             claim wrong for p {{ hint x < 4; invariant x < 4; }}"
        );
        let run = Scratch::new().prove(model, "--json").exits(1);
        assert_eq!(run.column("verdict"), json!(["proved", "proved", "refuted"]));
        let warning = |line, how| {
            format!(
                "line {line}: this hint is false in a reachable state, and was not used: \
                 it fails after the steps {how}"
            )
        };
        let here = warning(3, "main@3.1, with x = 2");
        let anywhere = warning(6, "main@2.1, main@2.2, with x = 4");
        assert_eq!(run.column("warnings"), json!([[], [here], [anywhere]]));
    }
}
