//! What a counterexample shows, and what it says about the formula that fails.

use serde_json::Value;

use crate::support::Scratch;

fn counterexample(model: &str) -> Value {
    Scratch::new().prove(model, "--json").exits(1).column("counterexample")[0].clone()
}

/// The statements that are shown for one thread.
fn statements(story: &Value, thread: &str) -> Vec<String> {
    let steps = story["steps"].as_array().unwrap().iter().filter(|step| step["thread"] == thread);
    steps.map(|step| step["statement"].as_str().unwrap().into()).collect()
}

#[test]
fn steps_that_make_a_race_are_shown_and_private_tests_are_not() {
    let story = counterexample(
        "var locked: bool = false; var inside: 0..2 = 0; var mine[2]: bool = false;
         var unused: bool = false;
         proc worker(i) {
           if mine[i] || unused { mine[i] := false; }
           while locked { skip; }
           locked := true;
           inside := inside + 1;
         }
         program lock { par { thread a { worker(0); } thread b { worker(1); } } }
         claim c for lock { invariant inside <= 1; }",
    );
    for thread in ["a", "b"] {
        let expected = ["while locked (no)", "locked := true;", "inside := inside + 1;"];
        assert_eq!(statements(&story, thread), expected);
    }
}

#[test]
fn a_read_is_shown_even_if_the_trace_ends_before_the_other_write() {
    let story = counterexample(
        "var ready[2]: bool = false; var k: 0..1 = 1; var done: bool = false;
         program p { par {
           thread a { if !ready[k] { done := true; } }
           thread b { await done { } ready[1] := true; }
         } }
         claim c for p { invariant !done; }",
    );
    assert_eq!(statements(&story, "a"), ["if !ready[k] (yes)", "done := true;"]);
}

#[test]
fn a_read_of_what_the_environment_changes_is_shown() {
    let story = counterexample(
        "var x: 0..1 = 0; var y: 0..1 = 0; program p { if x == 0 { y := x; } }
         claim c for p { rely y' == y; post y == 0; }",
    );
    assert_eq!(statements(&story, "main"), ["if x == 0 (yes)", "y := x;"]);
}

#[test]
fn the_false_or_undefined_part_of_a_formula_is_named() {
    let program = "var a[3]: 0..2 = 0; var k: 0..3 = 0; var d: 0..1 = 1;
        program p { a[1] := 2; k := 3; d := 0; }";
    let undefined = "the formula is undefined";
    let outside = "which counts as false: index 3 is outside `a`, which has 3 cell(s)";
    let cases = [
        ("invariant a[0] == 0 && a[1] <= 1 && k <= 3", "`a[1] <= 1` is false: a[1] = 2".into()),
        (
            "invariant forall i in 0..2: a[i] <= 1",
            "`a[1] <= 1` is false for i = 1: a[1] = 2".into(),
        ),
        (
            "invariant forall i in 0..2: forall j in 0..2: i < j ==> a[i] <= a[j]",
            "`a[1] <= a[2]` is false for i = 1, j = 2: a[1] = 2, a[2] = 0".into(),
        ),
        ("post k == 3 && d == old(d)", "`d == old(d)` is false: d = 0, old(d) = 1".into()),
        ("guarantee d' == d && k' <= k", "`k' <= k` is false: k = 0, k' = 3".into()),
        ("eventually k == 3 && a[2] == 1", "`a[2] == 1` is false throughout the cycle".into()),
        ("invariant a[k] <= 2", format!("{undefined}, {outside}")),
        ("invariant forall i in 0..1: a[i * k] <= 2", format!("{undefined} for i = 1, {outside}")),
        (
            "invariant k / d >= 0",
            format!("{undefined}, which counts as false: `k / d` divides by zero"),
        ),
    ];
    let claims =
        cases.iter().zip(0..).map(|((clause, _), n)| format!("claim c{n} for p {{ {clause}; }}"));
    let model = format!(
        "{program} {} claim whole for p {{ invariant k < 3; }}",
        claims.collect::<String>()
    );
    let stories = Scratch::new().prove(model, "--json").exits(1).column("counterexample");
    for (index, (clause, note)) in cases.iter().enumerate() {
        assert_eq!(stories[index]["notes"][0], *note, "{clause}");
    }
    assert_eq!(stories[cases.len()]["notes"], serde_json::json!([]));
}

#[test]
fn the_false_or_undefined_part_of_an_assertion_is_named() {
    let failure = |formula: &str| {
        let model = format!(
            "var a[2]: 0..1 = 0; var k: 0..2 = 2; program p {{ a[1] := 1; assert {formula}; }}
             claim c for p {{ }}"
        );
        counterexample(&model)["failure"].as_str().unwrap().to_string()
    };
    let text = failure("forall i in 0..1: a[i] == 0");
    assert!(
        text.ends_with("the assertion fails: `a[1] == 0` is false, with a[0] = 0, a[1] = 1"),
        "{text}"
    );
    let text = failure("a[k] == 0");
    assert!(
        text.ends_with("undefined: index 2 is outside `a`, which has 2 cell(s), with k = 2"),
        "{text}"
    );
}

#[test]
fn a_row_has_the_statement_as_it_is_written_with_its_call_and_what_a_failed_test_reads() {
    let story = counterexample(
        "var a[2]: 0..3 = 0; var k: 0..1 = 1; const Top = 3;
         proc look(i) { if a[k] >= Top - i { } else { a[i] := 0x1; } }
         program p { par { thread t { look(1 - 1); } thread { a[1] := 1; } } }
         claim c for p { invariant a[0] == 0; }",
    );
    assert_eq!(statements(&story, "t"), ["if a[k] >= Top - i (no)", "a[i] := 0x1;"]);
    let step = &story["steps"][0];
    let values = [("i", "0"), ("k", "1"), ("a[1]", "0")];
    let values =
        values.map(|(variable, value)| serde_json::json!({"variable": variable, "value": value}));
    assert_eq!((&step["call"], &step["values"]), (&"look(1 - 1)".into(), &values.into()));
}

#[test]
fn rounds_of_a_loop_and_the_middle_of_a_long_trace_are_folded() {
    let scratch = Scratch::new();
    let straight = "x := x + 1;\n".repeat(100);
    let model = format!(
        "var x: 0..999 = 0; program p {{ while x < 500 {{ x := x + 1; }} {straight} }}
         claim c for p {{ invariant x < 600; }}"
    );
    let run = scratch.prove(model, "").exits(1).says("steps 2 to 500: 499 more rounds");
    let run = run.says("...  steps 519 to 560\n").says("--full-trace shows all 600 steps");
    assert!(run.stdout.lines().count() < 80, "{}", run.stdout);
    assert_eq!(scratch.run("prove m.rg --full-trace").stdout.matches("x := x + 1;").count(), 600);
    let story = &scratch.run("prove m.rg --json").column("counterexample")[0];
    assert_eq!(statements(story, "main").len(), 600);
}
