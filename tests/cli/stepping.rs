//! `rgcert simulate`.

use std::collections::BTreeSet;

use crate::support::Scratch;

fn with(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.rg", model);
    scratch
}

#[test]
fn a_seed_fixes_the_run_and_seeds_differ() {
    let scratch = Scratch::new();
    let run = |seed: u32| scratch.run(&format!("simulate m.rg --seed {seed}")).exits(0);
    run(1).says("start: x = 0").says("state: x = 2").says("the program has finished");
    assert_eq!(run(1).stdout, run(1).stdout);
    assert_eq!((0..8).map(|seed| run(seed).stdout).collect::<BTreeSet<_>>().len(), 2);
}

#[test]
fn a_run_ends_at_a_fault_a_broken_clause_a_deadlock_or_its_limit() {
    let broken = Scratch::new().run("simulate m.rg --claim stays_small").exits(1);
    broken.says("line 5: `invariant x < 2` fails");
    let faults = with("var x: 0..1 = 0; program p { loop { x := x + 1; } }");
    faults.run("simulate m.rg").exits(1).says("the last step faults");
    let waits = with("var b: bool = false;\nprogram p { wait b; }");
    waits.run("simulate m.rg").exits(0).says("no thread can move: main waits at line 2");
    let spins = with("program p { loop { skip; } }");
    spins.run("simulate m.rg --steps 3").exits(0).says("stopped after 3 steps");
}

#[test]
fn the_start_and_the_environment_obey_the_claim() {
    let scratch = with(
        "var x: 0..1000; program p { wait x == 703; }
         claim c for p { pre x == 700; rely x' == x + 1 && x' <= 703; }",
    );
    let run = scratch.run("simulate m.rg --claim c").exits(0);
    run.says("start: x = 700").says("environment").says("x = 703").says("has finished");
}

#[test]
fn the_user_picks_threads_and_choices() {
    let scratch = with(
        "var x: 0..2 = 0; var y: 0..1 = 0;
         program p { par { thread a { x := any; } thread b { y := 1; } } }",
    );
    let run = scratch.shell("printf '9\\n3\\nq\\n' | rgcert simulate m.rg -i --json").exits(0);
    let run = run.complains("[4] b").complains("type a number from 1 to 4");
    assert_eq!(run.json()["steps"][0]["changes"][0]["value"], "2");
    assert_eq!(run.json()["end"], "stopped");
}

#[test]
fn a_counterexample_is_replayed_and_can_be_left() {
    let scratch = Scratch::new();
    let replay = "rgcert simulate m.rg --claim stays_small --replay";
    scratch.shell(replay).exits(1).says("state: x = 1").says("`invariant x < 2` fails");
    scratch.shell(&format!("printf '2\\nq\\n' | {replay} -i")).exits(0).complains("   1  b");
    let holds = scratch.run("simulate m.rg --claim adds_two --replay");
    holds.exits(2).complains("no computation that refutes this claim");
}

#[test]
fn the_program_must_be_named_if_there_are_several() {
    let scratch = with("program a { } program b { }");
    scratch.run("simulate m.rg").exits(2).complains("pick one with --program: a, b");
    scratch.run("simulate m.rg --program c").exits(2).complains("there is no program `c`");
}
