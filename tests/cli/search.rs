//! What the engines of the search find, and what they say when they find nothing.

use serde_json::json;

use crate::support::{Scratch, source};

#[test]
fn a_complete_exploration_gives_the_proof() {
    let run = Scratch::new()
        .prove(source("tests/models/exploration.rg"), "--claim bounded --outline --timeout 600 -v");
    run.exits(0)
        .says("bounded  (diagram of the reachable states)")
        .says("as a decision diagram of")
        .complains("complete=true");
}

#[test]
fn the_kernel_rejects_a_diagram_that_lacks_a_state() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    let model = source("tests/models/exploration.rg");
    scratch.prove(model, "-o out --claim bounded --timeout 600").exits(0);
    scratch.edit("out/Proof_1_bounded.thy", " 55:", " 56:");
    scratch.run("check out").exits(1).complains("Isabelle rejects claim `bounded`");
}

#[test]
fn the_kernel_takes_bit_operators_in_a_diagram() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let run = scratch.prove(source("tests/models/mixing.rg"), "-o out --engine diagram-proof");
    run.exits(0).says("distinct  (diagram of the reachable states)");
    scratch.run("check out").exits(0);
}

#[test]
fn indices_and_constant_cells_stand_beside_the_diagram() {
    let scratch = Scratch::new();
    scratch.prove(source("tests/models/indices.rg"), "-o out --claim ends --timeout 600").exits(0);
    let theory = scratch.read("out/Proof_2_ends.thy");
    let (_, invariant) = theory.split_once("Diagrams.jointly").unwrap();
    let (ranges, rest) = invariant.split_once("accepts explored").unwrap();
    let (levels, _) = rest.split_once(']').unwrap();
    assert!(ranges.contains("at_var s \\<le> 2"), "{ranges}");
    assert!(ranges.contains("buffer_var s 7 = 1"), "{ranges}");
    assert!(levels.contains("buffer_var s 2") && !levels.contains("buffer_var s 7"), "{levels}");
}

#[test]
fn the_kernel_rejects_a_false_range_beside_a_diagram() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    scratch.prove(source("tests/models/indices.rg"), "-o out --claim ends --timeout 600").exits(0);
    scratch.edit("out/Proof_2_ends.thy", "at_var s \\<le> 2", "at_var s \\<le> 1");
    scratch.run("check out").exits(1).complains("Isabelle rejects claim `ends`");
}

#[test]
fn a_ranking_counts_the_laps_that_a_thread_has_left() {
    let run = Scratch::new()
        .prove(source("tests/models/laps.rg"), "--outline --timeout 600 --engine diagram-proof");
    run.exits(0).says("the ranking round[0] == 0 ? (user[0]@");
}

#[test]
fn a_bug_and_a_cycle_are_found_thousands_of_steps_deep() {
    let model = "var x: 0..65535 = 1; program p { while true { x := (x + 1) % 4096; } }
        claim bug for p { invariant x != 0; } claim cycle for p { terminates; }";
    let run = Scratch::new().prove(model, "--json --timeout 600").exits(1);
    assert_eq!(run.column("verdict"), json!(["refuted", "refuted"]));
    assert_eq!(run.json()["claims"][0]["counterexample"]["shortest"], true);
}

#[test]
fn a_long_sequence_is_executed_symbolically() {
    let body = "x := x + 1; ".repeat(200);
    let model =
        format!("var x: int; program p {{ {body} }} claim c for p {{ post x == old(x) + 200; }}");
    Scratch::new().prove(model, "--timeout 600").exits(0).says("c  (rely/guarantee rules)");
}

#[test]
fn a_long_trace_through_large_steps_gets_no_theorem() {
    let has_theorem = |reads: usize| {
        let sum = vec!["a[i]"; reads].join(" + ");
        let step = format!("x := ({sum}) % 2;").repeat(8);
        let model = format!(
            "var a[60]: 0..1 = 0; var i, x: 0..59 = 0;
             program p {{ while i < 59 {{ atomic {{ {step} i := i + 1; }} }} }}
             claim c for p {{ post false; }}"
        );
        let scratch = Scratch::new();
        scratch.prove(model, "-o out --timeout 600").exits(1).says("refuted");
        scratch.read("out/ROOT").contains("Refutation")
    };
    assert_eq!([1, 200].map(has_theorem), [true, false]);
}

#[test]
fn a_proof_that_names_too_many_cells_is_not_offered() {
    let model = |length: usize| {
        format!(
            "var a[{length}]: 0..9 = 0; var done: bool = false;
             program p {{ a[5] := 7; done := true; }} claim c for p {{ eventually done; }}"
        )
    };
    Scratch::new().prove(model(600), "").exits(0);
    Scratch::new().prove(model(2_100), "").exits(3).says("Isabelle would take too long");
}

#[test]
fn a_nonlinear_question_does_not_use_up_the_timeout() {
    let model = source("tests/models/candidates.rg");
    let run = Scratch::new().prove(model, "--claim product --claim no_square --timeout 60 -v");
    let run = run.exits(1).says("proved   product").says("refuted  no_square");
    assert!(!run.stderr.contains("ran out"), "{}", run.stderr);
}

#[test]
fn a_hard_linear_question_does_not_use_up_the_timeout() {
    let run = Scratch::new().prove(source("tests/models/products.rg"), "--timeout 600 -v");
    let run = run.exits(1).says("proved   distributes").says("refuted  not_if_negative");
    assert!(!run.stderr.contains("ran out"), "{}", run.stderr);
}
