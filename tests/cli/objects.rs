//! `linearizable` and `implements`: what is refused, what is warned of, and what is shown.

use serde_json::json;

use crate::support::{Scratch, source};

const COUNTER: &str = "var n: 0..2 = 0;
proc next(): 0..2 { var seen = n; n := seen + 1; return seen; }
proc safe(): 0..2 {
  loop {
    var seen = n;
    if cas(n, seen, seen + 1) { return seen; }
  }
}
program racy { par { thread t for i in 0..1 { next(); } } }
program sound { par { thread t for i in 0..1 { safe(); } } }
program steps { n := 1; n := 2; }
program leap { n := 2; }
";

fn prove(claim: &str, flags: &str) -> crate::support::Run {
    Scratch::new().prove(format!("{COUNTER}{claim}"), flags)
}

#[test]
fn a_misuse_gets_its_own_error() {
    let declarations = "var x: 0..1 = 0; var a[2]: 0..1; block l { }
        proc f(v: 0..1): bool { return true; } proc none(): bool { return true; }
        proc wide(v: 0..2): bool { return true; } proc number(v: 0..1): 0..1 { return v; }
        proc spins(v: 0..1): bool { while x == 0 { } return true; }
        proc forks(v: 0..1): bool { par { thread { } } return true; }
        proc by_ref(ref v: 0..1): bool { return true; } proc bag(s: set<int>) { }";
    for (body, pairs, error) in [
        ("f(0);", "f as none", "`none` has 0 parameter(s), and `f` has 1"),
        ("f(0);", "f as wide", "`wide` does not have the parameter `v` of `f`"),
        ("f(0);", "f as by_ref", "`by_ref` does not have the parameter `v` of `f`"),
        ("f(0);", "f as number", "`number` does not have the result type of `f`"),
        ("f(0);", "f as spins", "so it cannot have a loop that need not end"),
        ("", "f as spins", "so it cannot have a loop that need not end"),
        ("f(0);", "f as forks", "so it cannot have threads or jumps"),
        ("f(0);", "f as f, f as f", "`f` is listed twice"),
        ("f(0);", "f as g", "proc `g`"),
        ("atomic { f(0); }", "f as f", "cannot be called inside an atomic body"),
        ("f(0); jump l;", "f as f", "`linearizable` is not for a program that jumps"),
        ("by_ref(a[x]);", "by_ref as by_ref", "has to be a shared place"),
        ("bag({});", "bag as bag", "cannot take or return this by value"),
    ] {
        let model = format!(
            "{declarations}\nprogram p {{ {body} }} claim c for p {{ linearizable {pairs}; }}"
        );
        Scratch::new().prove(model, "").exits(2).complains("m.rg:").complains(error);
    }
}

#[test]
fn an_operation_without_a_result_in_any_history_gets_a_warning() {
    let model = "var b: bool = false; proc f() { wait b; } proc g() { } proc h() { }
        program p { h(); f(); } claim c for p { linearizable f as h, g as h, h as h; }";
    let warnings =
        &Scratch::new().prove(model, "--json").exits(0).column("warnings")[0].to_string();
    assert!(warnings.contains("`f` never returns"), "{warnings}");
    assert!(warnings.contains("`g` is never called"), "{warnings}");
    assert!(!warnings.contains("`h`"), "{warnings}");
}

#[test]
fn a_history_is_shown_in_lanes_with_the_results_that_were_possible() {
    let claim = "claim c for racy { linearizable next as next; }";
    let run = prove(claim, "").exits(1).says("`next()` returns 0 in t[");
    let run = run.says("no order of the calls explains that").says("`next() = 0, next() = 1`");
    let lanes = run.stdout.lines().filter(|line| line.contains("- next() = 0 -"));
    assert_eq!(lanes.count(), 2, "{}", run.stdout);
    let run = prove(claim, "-o out --json").exits(1);
    assert_eq!(run.column("theorem"), json!(["c_claim_fails"]));
    assert_eq!(run.column("counterexample")[0]["history"].as_array().unwrap().len(), 2);
}

#[test]
fn the_outline_says_where_an_operation_takes_effect() {
    let run = prove("claim c for sound { linearizable safe as next; }", "--outline").exits(0);
    run.says("// `safe` takes effect at").says("//   line 6: ");
    let future = source("tests/known/objects/herlihy_wing.rg");
    Scratch::new().prove(future, "--outline --timeout 600").says("no fixed moments of effect");
}

#[test]
fn a_refuted_implements_shows_the_first_state_that_cannot_be_followed() {
    let run = prove("claim c: leap implements steps;", "").exits(1);
    let run = run.says("`steps` cannot follow the last step of `leap`");
    run.says("`leap` then shows n = 2").says("`steps` can follow it as far as n = 0");
    let run = prove("claim c: racy implements steps;", "").exits(1);
    run.says("`racy` has finished, and `steps` cannot finish in a related state");
    prove("claim c: sound implements steps;", "--outline").exits(0).says("A forward simulation");
}

#[test]
fn only_invariants_and_postconditions_are_carried_along_implements() {
    let claims = |clauses: &str| {
        format!(
            "claim of_steps for steps {{ post n == 2; terminates; }} claim link: sound implements steps;
             claim c for sound {{ {clauses} transfer of_steps by link; }}"
        )
    };
    prove(&claims("post n >= 1;"), "").exits(0);
    prove(&claims("post n == 1;"), "").exits(3).says("is refused");
    prove(&claims("terminates;"), "").exits(3).says("is refused");
    prove(&claims("rely changes(n);"), "").exits(3).says("says nothing of an environment");
}

#[test]
fn the_stepper_replays_these_counterexamples() {
    let scratch = Scratch::new();
    let claims = "claim a for racy { linearizable next as next; } claim b: leap implements steps;";
    scratch.write("m.rg", format!("{COUNTER}{claims}"));
    let replay = |claim| scratch.run(&format!("simulate m.rg --claim {claim} --replay")).exits(0);
    replay("a").says("t[0]").says("t[1]").says("the counterexample ends here");
    replay("b").says("state: n = 2").says("the counterexample ends here");
}

#[test]
fn the_new_words_remain_names() {
    let model =
        "var linearizable, implements: bool = true; program p { linearizable := implements; }
        claim c for p { invariant linearizable; }";
    Scratch::new().prove(model, "").exits(0);
}

#[test]
fn the_kernel_accepts_both_verdicts_and_rejects_another_specification() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let claims = "proc at_once(): 0..2 { var old = n; n := min(old + 1, 2); return old; }
        claim a for sound { linearizable safe as at_once; }
        claim b for racy { linearizable next as next; }
        claim c: sound implements steps; claim d: leap implements steps;";
    let run = scratch.prove(format!("{COUNTER}{claims}"), "-o out --check --json").exits(1);
    assert_eq!(run.column("certified"), json!([true, true, true, true]));
    scratch.edit("out/Model.thy", "else 2)", "else 0)");
    scratch.run("check out").exits(1).complains("Isabelle rejects");
}
