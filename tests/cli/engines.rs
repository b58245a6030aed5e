//! The choice of engines, and what `-v` says of their shares.

use serde_json::json;

use crate::support::{Run, Scratch, source};

/// Its counters wrap, which no inequality survives, but its states have a simple structure.
const TICKETS: &str = "var next, serving: 0..63 = 0; var inside: 0..3 = 0;
    program lock { par { thread for i in 0..2 { loop {
      var mine: 0..63 = 0;
      mine, next := next, (next + 1) % 64;
      await serving == mine { inside := inside + 1; }
      inside, serving := inside - 1, (serving + 1) % 64;
    } } } }
    claim alone for lock { invariant inside <= 1; }";

/// The engine and the ticks of each line about a share.
fn shares(run: &Run) -> Vec<(String, u64)> {
    let lines = run.stderr.lines().filter_map(|line| line.split_once("share of alone: "));
    let words = lines.map(|(_, rest)| Vec::from_iter(rest.split([' ', '('])));
    words.map(|words| (words[0].into(), words[3].parse().unwrap())).collect()
}

#[test]
fn the_log_ends_with_shares_that_are_the_same_on_every_run() {
    let run = || Scratch::new().prove(TICKETS, "-v --timeout 600").exits(0);
    let (first, second) = (run(), run());
    assert!(first.stderr.lines().last().unwrap().contains("share of alone"), "{}", first.stderr);
    assert!(shares(&first).len() >= 2, "{}", first.stderr);
    assert_eq!(shares(&first), shares(&second));
}

#[test]
fn a_chosen_engine_searches_alone() {
    for engine in ["breadth-first", "saturation"] {
        let flags = format!("-v --json --timeout 600 --engine {engine}");
        let run = Scratch::new().prove(TICKETS, &flags).exits(0);
        assert_eq!(run.column("route"), json!(["diagram of the reachable states"]));
        let names = shares(&run).into_iter().map(|(name, _)| name);
        assert_eq!(Vec::from_iter(names.filter(|name| !name.ends_with("-proof"))), [engine]);
    }
}

#[test]
fn an_engine_that_does_not_apply_gives_no_verdict() {
    let run = Scratch::new().prove(TICKETS, "--json --engine symbolic").exits(3);
    assert_eq!(run.column("verdict"), json!(["unknown"]));
}

#[test]
fn an_unknown_engine_is_refused_with_the_known_ones() {
    let run = Scratch::new().prove(TICKETS, "--engine magic").exits(2);
    run.complains("magic").complains("saturation");
}

/// The verdicts of one engine on a file of `tests/models` are the expected ones.
fn decides(engine: &str, name: &str) {
    let text = source(&format!("tests/models/{name}.rg"));
    let expected = text.lines().filter_map(|line| Some(line.split_once("// expect: ")?.1));
    let (scratch, check) = Scratch::with_long_kernel()
        .map_or_else(|| (Scratch::new(), ""), |kernel| (kernel, "--check"));
    let run = scratch.prove(&text, &format!("--json --timeout 600 --engine {engine} {check}"));
    assert_eq!(run.column("verdict"), json!(Vec::from_iter(expected)), "{}", run.column("reason"));
    let certified = run.column("certified");
    assert!(
        certified.as_array().unwrap().iter().all(|it| *it == !check.is_empty()),
        "{}",
        run.stderr
    );
}

#[test]
fn counters_that_wrap_are_told_by_their_distances() {
    decides("wrapping", "distances");
}

#[test]
fn a_sum_is_taken_backwards_through_the_steps_that_gather_it() {
    decides("abstraction", "sums");
}

#[test]
fn the_widest_words_and_numerals_do_not_upset_the_miniature() {
    let model = "const M = 170141183460469231731687303715884105727; var a, b: 0..M - 1;
        program p { loop { b := a; a := (a + 1) % M; } }
        claim near for p { pre a == b; invariant (a - b) % M <= 1; }";
    Scratch::new().prove(model, "--timeout 600 --engine wrapping").exits(3).says("unknown  near");
}

#[test]
fn a_bug_that_only_the_miniature_reaches_is_not_reported() {
    let model = "const M = 4294967296; var a, b: 0..M - 1 = 0;
        program p { loop { b := a; a := (a + 1) % M; } }
        claim ordered for p { invariant b <= a; }";
    let run = Scratch::new().prove(model, "--json --timeout 600 --engine wrapping").exits(3);
    assert_eq!(run.column("verdict"), json!(["unknown"]));
}
