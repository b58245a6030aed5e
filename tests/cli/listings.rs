//! The proof in which the kernel lists the reachable states.

use serde_json::json;

use crate::support::{Scratch, source};

const ROUTE: &str = "list of the reachable states";
const MODEL: &str = "tests/cli/listed.rg";
const MERGED: &str = "tests/cli/merged.rg";
const PIPED: &str = "tests/cli/piped.rg";
const LOOSE: &str = "tests/cli/loose.rg";

#[test]
fn each_kind_of_clause_has_a_listing() {
    let scratch = Scratch::new();
    let run = scratch.prove(source(MODEL), "--json --engine listing-proof").exits(0);
    assert_eq!(run.column("route"), json!([ROUTE, ROUTE, ROUTE]));
    scratch
        .prove(source(MODEL), "--claim turns --outline --engine listing-proof")
        .says("all 7 reachable states and 8 transitions");
}

#[test]
fn a_listing_proves_no_claim_that_needs_more_fairness() {
    let weak = source(MODEL).replace("fairness strong", "fairness weak");
    let run = Scratch::new().prove(weak, "--json --claim turns --engine listing-proof").exits(1);
    assert_eq!(run.column("verdict"), json!(["refuted", "skipped", "skipped"]));
}

#[test]
fn the_kernel_accepts_a_listing_of_each_kind() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let run = scratch.prove(source(MODEL), "-o out --check --engine listing-proof").exits(0);
    run.says("turns_claim_holds").says("ends_claim_holds").says("settles_claim_holds");
}

#[test]
fn the_kernel_rejects_a_listing_that_overlooks_something() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    scratch.prove(source(MODEL), "-o out --engine listing-proof").exits(0);
    scratch.edit("out/Proof_1_turns.thy", "helped (Fair Strong)", "helped (Fair Weak)");
    scratch.edit("out/Proof_3_settles.thy", "noise_var s < 2", "noise_var s < 1");
    scratch
        .run("check out")
        .exits(1)
        .complains("A fair cycle never meets the goal")
        .complains("Isabelle rejects claim `turns`")
        .complains("Isabelle rejects claim `settles`");
}

#[test]
fn quiet_steps_add_no_states() {
    let model = |work: &str| {
        format!(
            "var x: 0..4 = 0;
             program p {{ par {{ thread for i in 0..3 {{ {work} x := x + 1; }} }} }}
             claim c for p {{ post x == 4; terminates; }}"
        )
    };
    for work in ["", "var k: 0..9 = i; k := k + 1; if k > 2 { k := 0; }"] {
        let run = Scratch::new().prove(model(work), "--outline --engine listing-proof");
        run.exits(0).says("all 17 reachable states and 33 transitions");
    }
}

#[test]
fn a_test_that_another_thread_can_change_is_not_merged() {
    let claim = "claim c for meets { post n == 2; }";
    for engine in ["merged", "depth-first"] {
        let run =
            Scratch::new().prove(source(MERGED) + claim, &format!("--claim c --engine {engine}"));
        run.exits(1).says("n := 3");
    }
}

#[test]
fn a_proof_that_would_take_too_long_is_unknown() {
    let scratch = Scratch::new();
    let estimates =
        scratch.prove(source(MERGED), "--json --claim sets").exits(0).column("kernel_seconds");
    assert!(estimates[0].as_u64() > Some(1), "{estimates}");
    scratch
        .prove(source(MERGED), "--claim strong --check-limit 1.5")
        .exits(3)
        .says("a proof was found, but Isabelle would take about")
        .says("--check-limit raises the bound of 1.5 s");
}

#[test]
fn the_kernel_accepts_merged_steps_and_rejects_a_false_footprint() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let run =
        scratch.prove(source(MERGED), "-o out --check --json --engine listing-proof").exits(0);
    assert_eq!(run.column("certified"), json!(vec![true; 7]));
    scratch.edit("out/Proof_1_sets.thy", "(T2, [0,", "(T2, [6, 0,");
    scratch.run("check out").exits(1).complains("Isabelle rejects claim `sets`");
}

#[test]
fn only_the_last_steps_of_an_election_are_interleaved() {
    let run =
        Scratch::new().prove(source(PIPED), "--claim elects --outline --engine listing-proof");
    run.exits(0).says("all 77 reachable states");
}

#[test]
fn the_kernel_accepts_pipes_and_rejects_a_handover_that_is_not_declared() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let run = scratch.prove(source(PIPED), "-o out --check --json --engine listing-proof").exits(0);
    assert_eq!(run.column("certified"), json!(vec![true; 4]));
    scratch.edit("out/Proof_1_elects.thy", "[T2, T3, T4, T5])]", "[T2, T3, T4])]");
    scratch.edit("out/Proof_3_orderly.thy", "Pipe [(T1, 2)]", "Pipe []");
    scratch
        .run("check out")
        .exits(1)
        .complains("Isabelle rejects claim `elects`")
        .complains("Isabelle rejects claim `orderly`");
}

#[test]
fn the_kernel_accepts_loose_cells_and_rejects_a_range_that_is_too_small() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let run = scratch.prove(source(LOOSE), "-o out --check --json --engine listing-proof").exits(0);
    assert_eq!(run.column("certified"), json!([true, true, true]));
    scratch.edit("out/Proof_1_safe.thy", "dial_var s \\<le> 2", "dial_var s \\<le> 1");
    scratch.run("check out").exits(1).complains("Isabelle rejects claim `safe`");
}
