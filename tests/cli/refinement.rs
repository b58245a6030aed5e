//! Claims about two programs, and the `transfer` clause.

use serde_json::json;

use crate::support::{Scratch, source};

const MODEL: &str = "tests/models/simulations.rg";

const BASE: &str = "\
var x: 0..2 = 0;
var e: bool;
program ordered { par { thread { x := 1; } thread { x := 2; } } }
program swapped { par { thread { x := 2; } thread { x := 1; } } }
program eager { wait true; }
program shy { wait e; }
claim permuted: swapped refines ordered;
claim guarded: shy refines eager;
claim source for ordered { pre e; post x > 0; terminates; }
claim free for eager { deadlock_free; terminates; }
";

#[test]
fn the_verdicts_are_as_the_model_expects() {
    let model = source(MODEL);
    let expected: Vec<&str> =
        model.lines().filter_map(|line| Some(line.split_once("// expect: ")?.1)).collect();
    assert_eq!(Scratch::new().prove(&model, "--json").exits(1).column("verdict"), json!(expected));
}

#[test]
fn isabelle_accepts_simulations_and_transfers() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    scratch.prove(source(MODEL), "-o out").exits(1);
    scratch.run("check out").exits(0).says("certified by theorem counts_again_claim_holds");
    scratch.edit("out/Model.thy", "x_var := 2", "x_var := 3");
    scratch.edit("out/Instance.thy", "x_var := 2", "x_var := 3");
    scratch.run("check out").exits(1).complains("of the table does not fit its terms");
}

#[test]
fn a_mismatch_shows_its_states_and_the_smallest_hiding_set() {
    let scratch = Scratch::new();
    let model = "var x, y, z: bool; program a { x := true; y := true; } \
        program b { x, z := true, false; y := false; }
        claim c: a refines b;";
    scratch
        .prove(model, "")
        .exits(1)
        .says("`b` cannot match the last step of `a`")
        .says("`hiding y, z`");
    let mismatch = &scratch.prove(model, "--json").column("counterexample")[0]["mismatch"];
    assert_eq!(mismatch["hiding"], json!(["y", "z"]));
    assert_eq!(mismatch["left"][2], json!({"variable": "z", "value": "true"}));
    assert_eq!(mismatch["left"], mismatch["right"]);
}

#[test]
fn a_simulation_covers_states_that_cannot_be_reached() {
    let model =
        "var x: 0..1 = 0; program a { x := 0; } program b { x := x; } claim c: a refines b;";
    Scratch::new().prove(model, "").exits(1).says("`a` before its last step: x = 1");
}

#[test]
fn steps_are_counted() {
    let model = "var x: bool; program a { x := true; } program b { x := true; skip; } \
        claim c: a refines b;";
    Scratch::new()
        .prove(model, "")
        .exits(1)
        .says("`a` has finished, and `b` has not")
        .says("no `hiding` set");
}

#[test]
fn the_certificate_is_linear_in_the_number_of_threads() {
    let scratch = Scratch::new();
    let size = |threads: usize| {
        let model = format!(
            "var f[{threads}]: bool; proc work(i) {{ while f[i] {{ f[i] := false; }} }}
             program up {{ par {{ thread for i in 1..{threads} {{ work(i - 1); }} }} }}
             program down {{ par {{ thread for i in 1..{threads} {{ work({threads} - i); }} }} }}
             claim c: up equivalent down;"
        );
        scratch.prove(model, "-o out").exits(0);
        scratch.read("out/Proof_1_c.thy").len()
    };
    let (small, large) = (size(10), size(40));
    assert!(large < 5 * small, "{small} bytes for 10 threads, {large} for 40");
}

#[test]
fn one_wrong_thread_among_many_is_found() {
    let model = "var f[8], g: bool; proc work(i) { while f[i] { f[i] := false; } }
        program a { par { thread for i in 0..6 { work(i); } thread { work(7); g := true; } } }
        program b { par { thread for i in 0..6 { work(i); } thread { work(7); g := false; } } }
        claim c: a refines b;";
    Scratch::new().prove(model, "--timeout 600").exits(1).says("`hiding g`");
}

#[test]
fn a_transfer_is_refused_with_its_reason() {
    let scratch = Scratch::new();
    for (claim, reason) in [
        ("swapped { pre e; terminates; transfer source by permuted; }", "thread 0 does not refine"),
        ("shy { terminates; transfer free by guarded; }", "`shy` has an `await` that can block"),
        ("shy { deadlock_free; transfer free by guarded; }", "freedom from deadlock is not kept"),
        (
            "swapped { pre e; post x == 1; transfer source by permuted; }",
            "`post x == 1` does not follow",
        ),
        ("swapped { transfer source by permuted; }", "related to the start state x = 0, e = false"),
        ("swapped { pre e; rely changes(x); transfer source by permuted; }", "rely cannot follow"),
    ] {
        scratch
            .prove(format!("{BASE}claim target for {claim}"), "--claim target")
            .exits(3)
            .says(reason);
    }
}

#[test]
fn a_transfer_needs_its_source_and_its_refinement() {
    let scratch = Scratch::new();
    let claims = "claim wrong for ordered { post x == 1; } \
        claim target for swapped { transfer wrong by permuted; }";
    scratch
        .prove(format!("{BASE}{claims}"), "")
        .exits(1)
        .says("the transfer rests on `wrong`, which is not proved");
    let claims = "claim wrong: eager refines ordered; \
        claim target for eager { pre e; transfer source by wrong; }";
    scratch
        .prove(format!("{BASE}{claims}"), "")
        .exits(1)
        .says("the transfer rests on `wrong`, which is not proved");
}
