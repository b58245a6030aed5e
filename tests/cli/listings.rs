//! The proof in which the kernel lists the reachable states.

use serde_json::json;

use crate::support::{Scratch, source};

const ROUTE: &str = "list of the reachable states";
const MODEL: &str = "tests/cli/listed.rg";

#[test]
fn each_kind_of_clause_has_a_listing() {
    let scratch = Scratch::new();
    let run = scratch.prove(source(MODEL), "--json --engine listing-proof").exits(0);
    assert_eq!(run.column("route"), json!([ROUTE, ROUTE, ROUTE]));
    scratch
        .prove(source(MODEL), "--claim turns --outline --engine listing-proof")
        .says("all 16 reachable states and 26 transitions");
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
