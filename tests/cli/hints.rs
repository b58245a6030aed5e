//! Hints, and what an `unknown` shows of the way forward.

use serde_json::{Value, json};

use crate::support::{Scratch, source};

const MCS: &str = "examples/mcs_every.rg";

/// Its one thread passes the lines 4 and 5. A test adds the claim.
const STEPS: &str = "param N >= 1;
var x: int = 0;
program p { par { thread w for i in 0..N - 1 {
  x := x + 1;
  x := x - 1; x := x + 0;
} } }\n";

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect()
}

#[test]
fn hints_that_are_inductive_need_no_samples() {
    let claim = "claim c for p {
        invariant x >= 0;
        hint x == (sum k in 0..N - 1: w[k]@5.1 ? 1 : 0);
    }";
    let prove = |model: &str| Scratch::new().prove(model, "-v --timeout 600").exits(0).stderr;
    let with_hint = prove(&format!("{STEPS}{claim}"));
    let without = prove(&format!("{STEPS}claim c for p {{ invariant x >= 0; }}"));
    assert!(without.contains("sampled") && !with_hint.contains("sampled"), "{with_hint}");
}

#[test]
fn a_false_hint_comes_with_its_steps_and_costs_no_proof() {
    let model = format!("{STEPS}claim c for p {{ invariant x <= N; hint x <= 1; }}");
    let run = Scratch::new().prove(model, "--json --timeout 600").exits(0);
    let warning = "line 7: this hint is false in a reachable state, and was not used: \
                   it fails after the steps w[0]@4, w[1]@4, with N = 2, x = 2";
    assert_eq!(run.column("warnings"), json!([[warning]]));
}

#[test]
fn a_place_is_checked_where_it_is_named() {
    for (clause, error) in [
        ("invariant w[0]@4;", "`@` is allowed only in the `hint` of a claim"),
        ("hint w[0]@x;", "expected the number of a line after `@`"),
        ("hint v[0]@4;", "the program has no thread"),
        ("hint w@4;", "this needs 1 index"),
    ] {
        let run = Scratch::new().prove(format!("{STEPS}claim c for p {{ {clause} }}"), "");
        run.exits(2).complains(error).complains("m.rg:7:");
    }
}

#[test]
fn places_keep_their_form_in_the_formatter() {
    let scratch = Scratch::new();
    scratch.write("m.rg", format!("{STEPS}claim c for p {{ hint w[0] @{{4, 5.1}}||w[0]@end; }}\n"));
    scratch.run("fmt m.rg").exits(0);
    let text = scratch.read("m.rg");
    assert!(text.contains("hint w[0]@{4, 5.1} || w[0]@end;"), "{text}");
}

#[test]
fn an_unknown_names_a_smallest_step_that_breaks_the_claim() {
    let model = "param N >= 1; var x: int = 0;
        program p { par { thread w for i in 0..N - 1 {
          x := x + N;
        } } }
        claim c for p { post x == N * N; }";
    let scratch = Scratch::new();
    let run = scratch.prove(model, "--json --timeout 600").exits(3);
    let step = &run.column("impasse")[0]["step"];
    assert_eq!(step["clause"], "`post x == N * N`");
    assert_eq!((&step["thread"], &step["line"]), (&json!("w[0]"), &json!(3)));
    assert_eq!(step["statement"], "x := x + N;");
    let [before, after] = ["before", "after"].map(|state| strings(&step[state]));
    assert_eq!((before[0], before[2], after[2]), ("N = 1", "w[0]@3", "w[0]@end"));
    let run = scratch.prove(model, "--timeout 600").says("This step breaks `post x == N * N`");
    run.says("The state before it may be unreachable")
        .says("N = 1; N = 2; N = 3; 20 more; N = 24; `-D N=24 --check` certifies the last");
}

#[test]
fn the_queue_lock_goes_from_unknown_to_its_theorem() {
    let (scratch, check) =
        Scratch::with_kernel().map_or_else(|| (Scratch::new(), false), |kernel| (kernel, true));
    let with_hints = source(MCS);
    let page = source("docs/hints.md");
    let (hints, rest): (Vec<&str>, Vec<&str>) =
        with_hints.lines().partition(|line| line.starts_with("  hint "));
    assert!(hints.len() == 3 && hints.iter().all(|hint| page.contains(hint.trim())));

    let bare = rest.join("\n");
    let run = scratch.prove(&bare, "--json --timeout 40").exits(3);
    let impasse = &run.column("impasse")[0];
    assert_eq!(impasse["step"]["line"], 22, "{impasse:#}");

    // What is proved so far can be pasted, and draws no warning.
    let proved = strings(&impasse["hints"]);
    assert!(proved.contains(&"tail <= N - 1"), "{proved:?}");
    let pasted = String::from_iter(proved.iter().map(|it| format!("hint {it};\n")));
    let bounded = format!("{bare}\nclaim bounded for mcs {{ invariant tail < N;\n{pasted}}}");
    let run = scratch.prove(bounded, "--json --claim bounded --timeout 600").exits(0);
    assert!(!run.stdout.contains("this hint"), "{}", run.stdout);

    scratch.prove(with_hints, "-o mcs --timeout 600").exits(0).says("quantified invariant");
    if check {
        assert_eq!(scratch.run("check mcs --json").exits(0).column("certified"), json!([true]));
    }
}
