//! Claims for all values of a parameter.

use serde_json::json;

use crate::support::{Scratch, source};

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
