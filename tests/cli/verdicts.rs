//! What `prove` prints, and its exit status.

use serde_json::json;

use crate::support::{COUNTER, Scratch, examples, source};

#[test]
fn the_examples_get_the_verdicts_in_their_comments() {
    let scratch = Scratch::new();
    let mut seen = 0;
    for model in examples() {
        let (name, text) = (model.display(), std::fs::read_to_string(&model).unwrap());
        let claims = text.lines().filter(|line| line.starts_with("claim "));
        let expected: Vec<_> = claims
            .map(|line| if line.ends_with("// refuted") { "refuted" } else { "proved" })
            .collect();
        let run = scratch.run(&format!("prove {name} --json --timeout 600"));
        assert_eq!(run.column("verdict"), json!(expected), "{name}: {}", run.column("reason"));
        run.exits(expected.contains(&"refuted").into());
        seen += 1;
    }
    assert!(seen > 0);
}

#[test]
fn prove_does_not_speak_for_isabelle() {
    let scratch = Scratch::new();
    let run = scratch
        .run("prove m.rg -o out --claim adds_two")
        .exits(0)
        .says("Isabelle has not checked it");
    assert!(!run.stdout.contains("certified") && run.stderr.is_empty());
    let run = scratch.run("prove m.rg --claim adds_two --json").exits(0);
    assert_eq!(
        (run.column("verdict"), run.column("certified")),
        (json!(["proved", "skipped"]), json!([false, false]))
    );
}

#[test]
fn the_exit_status_tells_the_worst_outcome() {
    let scratch = Scratch::new();
    scratch
        .prove("var x: bool; program p { } claim c for p { pre x && !x; }", "")
        .exits(1)
        .says("vacuous  c");
    scratch
        .prove(source("examples/filter.rg"), "-D N=6 --timeout 0.001")
        .exits(3)
        .says("unknown  exclusion");
    scratch.write("m.rg", COUNTER);
    let missing = scratch.shell("ISABELLE=./absent rgcert prove m.rg -o out --check");
    missing.exits(4).says("proved   adds_two").complains("Isabelle is missing");
    scratch.shell("ISABELLE=./absent make -C out").exits(2).complains("Isabelle is missing");
}

#[test]
fn a_trace_shows_threads_lines_and_changes() {
    let model = "var x: 0..2 = 0;\nprogram p {\n  skip;\n  \
        par { thread t { x := 1;\n if x == 1 { x := 2; } } }\n}\n\
                 claim c for p { invariant x < 2; }";
    let scratch = Scratch::new();
    scratch.prove(model, "").exits(1).says(
        "\
refuted  c
    line 7: `invariant x < 2` fails after the last step
    start: x = 0
       1  t  line 4  x := 1;  x = 1
       2  t  line 5  x := 2;  x = 2
",
    );
    let changes = json!([{"variable": "x", "value": "2"}]);
    let step = json!({"thread": "t", "line": 5, "statement": "x := 2;", "changes": changes});
    assert_eq!(scratch.prove(model, "--json").column("counterexample")[0]["steps"][1], step);
}

#[test]
fn each_kind_of_failure_is_explained() {
    let mut run = Scratch::new().prove(source("tests/models/refutations.rg"), "").exits(1);
    for explanation in [
        "fails in the start state",
        "index 2 is outside `cells`, which has 2 cell(s)",
        "`-2 / d` divides by zero",
        "environment",
        "mode = Busy",
        "thread[0] waits at line 19 for `gate`, which is false throughout the cycle",
        "thread[1] has finished",
        "then, for ever:",
        "moving in the cycle: thread[1]",
        "so weak fairness lets it wait",
        "the program has finished",
        "15 refuted.",
    ] {
        run = run.says(explanation);
    }
}

#[test]
fn added_keywords_stay_usable_as_names() {
    let model = "var hint, transfer, by, sum, old, left, to, pre: bool = false;
        proc block(set) { hint, by := set, set; }
        program claims { hint !hint; hint (!by); block(true); \
        sum := old || left || to || pre || transfer; }
        claim post for claims { hint !sum; post hint && by && !sum && !old(hint); }";
    Scratch::new().prove(model, "").exits(0);
}

#[test]
fn defines_replace_constants() {
    let model = "const N = 1; const STRICT = false; var x: 0..N = N; \
        program p { assert STRICT ==> x < 3; } claim c for p { }";
    let scratch = Scratch::new();
    scratch.prove(model, "-D N=3").exits(0);
    scratch.prove(model, "-D N=3 -D STRICT=true").exits(1).says("the assertion fails");
}

#[test]
fn help_and_completions() {
    let scratch = Scratch::new();
    scratch.run("--help").exits(0).says("rgcert prove lock.rg -o out --check").says("Exit status");
    scratch.run("completions bash").exits(0).says("--outline");
}
