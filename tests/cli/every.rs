//! Claims for all values of a parameter.

use serde_json::json;

use crate::support::{Scratch, source};

const IDLE: &str = "tests/known/crowds/idle_parameter.rg";
const MOMENTS: &str = "tests/known/crowds/moments.rg";
const LATE: &str = "tests/known/every/late.rg";
const TICKET: &str = "tests/known/every/ticket.rg";

#[test]
fn a_refutation_names_the_least_value_and_a_proof_covers_all() {
    let (scratch, check) =
        Scratch::with_kernel().map_or_else(|| (Scratch::new(), false), |kernel| (kernel, true));
    scratch.prove(source(LATE), "-o late").exits(1).says("for N = 6,");
    scratch.prove(source(TICKET), "-o ticket").exits(0).says("quantified invariant");
    scratch.prove(source("tests/known/every/counting.rg"), "-o counting").exits(0);
    assert!(scratch.read("ticket/Model.thy").contains("\\<forall>N_const"));
    if check {
        let run = scratch.run("check late ticket counting --json").exits(0);
        assert_eq!(run.column("certified"), json!(vec![true; 6]));
    }
}

#[test]
fn a_fixed_parameter_gives_a_theorem_about_that_instance() {
    let scratch = Scratch::new();
    scratch.prove(source(LATE), "-D N=5").exits(0);
    scratch.prove(source(LATE), "-D N=0").exits(2).complains("least value");
}

#[test]
fn without_a_general_proof_the_instances_are_listed() {
    let model = "param N >= 1; var x: int = 0;
        program p { par { thread for i in 0..N - 1 { x := x + N; } } }
        claim c for p { post x == N * N; }";
    let run = Scratch::new().prove(model, "--timeout 8");
    run.exits(3).says("The search proves it for N = 1; N = 2");
}

#[test]
fn the_outline_shows_the_quantified_invariant() {
    let run = Scratch::new().prove(source(TICKET), "--outline").exits(0);
    run.says("forall x in 0..N - 1: forall y in 0..N - 1:").says("w[x].mine");
}

#[test]
fn a_parameter_that_a_claim_does_not_use_leaves_it_to_the_routes_for_instances() {
    let run = Scratch::new().prove(source(IDLE), "--claim wraps").exits(0);
    run.says("wraps  (location invariant and rankings)");
}

#[test]
fn a_call_that_takes_effect_at_no_fixed_moment_is_refuted_in_an_instance() {
    let run = Scratch::new().prove(source(MOMENTS), "--claim race").exits(1);
    run.says("N = 2").says("`linearizable` fails");
}

#[test]
fn the_kernel_accepts_sums_copies_columns_and_moments() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let models = ["barrier_hint", "guarded_data", "idle_parameter", "latch", "local_arrays"];
    for name in models {
        let model = source(&format!("tests/known/crowds/{name}.rg"));
        scratch.prove(model, &format!("-o {name} --timeout 600"));
    }
    scratch.prove(source("tests/known/objects/every_counter.rg"), "-o counter").exits(0);
    let run = scratch.run(&format!("check {} counter --json", models.join(" ")));
    assert_eq!(run.column("certified"), json!(vec![true; 13]));
}
