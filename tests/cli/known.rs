//! Models whose verdicts are known, and the routes by which their claims are proved.

use serde_json::json;

use crate::support::{Scratch, source};

#[test]
fn each_claim_gets_the_verdict_in_its_comment() {
    let (scratch, mut seen) = (Scratch::new(), 0);
    let files = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/known"))
        .into_iter()
        .flatten();
    for file in files.filter(|file| file.file_type().is_file()) {
        let text = std::fs::read_to_string(file.path()).unwrap();
        let comments = text.lines().filter_map(|line| Some(line.split_once("// expect: ")?.1));
        let (expected, remarks): (Vec<&str>, Vec<&str>) =
            comments.map(|comment| comment.split_once(", ").unwrap_or((comment, ""))).unzip();
        let run = scratch.prove(&text, "--json --timeout 600");
        assert_eq!(run.column("verdict"), json!(expected), "{file:?}: {}", run.column("reason"));
        for (index, remark) in remarks.iter().enumerate().filter(|(_, it)| !it.is_empty()) {
            let warnings = &run.column("warnings")[index];
            assert_eq!(*warnings != json!([]), *remark == "warned", "{file:?}: {warnings}");
        }
        seen += expected.len();
    }
    assert!(seen > 80);
}

#[test]
fn structured_programs_go_by_the_rules_of_the_report() {
    let scratch = Scratch::new();
    for (model, claim, route) in [
        ("safety/peterson", "exclusion", "rely/guarantee rules with auxiliaries"),
        ("safety/seqlock", "consistent", "rely/guarantee rules"),
        ("safety/fork_join", "counts", "location invariant"),
        ("data/increment", "from_zero", "rely/guarantee rules with auxiliaries"),
        ("data/increment", "from_anywhere", "rely/guarantee rules with auxiliaries"),
        ("data/mutex_sets", "both_added", "rely/guarantee rules with auxiliaries"),
        ("data/mutex_sets", "nothing_else", "rely/guarantee rules with auxiliaries"),
        (
            "live/mutex_termination",
            "spinning_ends",
            "rely/guarantee and refutation rules with auxiliaries",
        ),
        ("live/mutex_sets_total", "total", "rely/guarantee and refutation rules with auxiliaries"),
        ("live/rankings", "meet_ends", "location invariant and rankings"),
    ] {
        let run =
            scratch.prove(source(&format!("tests/known/{model}.rg")), &format!("--claim {claim}"));
        run.exits(0).says(&format!("{claim}  ({route})"));
    }
}

#[test]
fn an_outline_shows_auxiliaries_assertions_and_branches() {
    let scratch = Scratch::new();
    let outline = |model: &str, claim: &str| {
        scratch
            .prove(
                source(&format!("tests/known/{model}.rg")),
                &format!("--claim {claim} --outline"),
            )
            .exits(0)
    };
    outline("data/increment", "from_zero")
        .says("var aux1: 0..1 = 0;")
        .says("x, aux1 := x + 1, 1;")
        .says("rely aux1 == 0");
    outline("live/mutex_sets_total", "total")
        .says("branch: thread[0] stays for ever in `while flag1 && turn`");
    outline("live/rankings", "meet_ends").says("the ranking y - x never rises").says("closed: ");
}

#[test]
fn a_postcondition_of_an_endless_program_gets_a_warning() {
    let model = "var x: bool; program p { while true { x := !x; } } claim c for p { post false; }";
    let run = Scratch::new().prove(model, "--json").exits(0);
    assert!(run.stdout.contains("the program can never finish"), "{}", run.stdout);
}

#[test]
fn a_proof_that_the_kernel_could_not_replay_is_not_offered() {
    let model = "const N = 2; var a[N]: bool; var n: int;
        program p { atomic { for k in 0..N - 1 { if a[k] { n := n + 1; } } } } \
        claim c for p { post a[0] ==> n > old(n); }";
    let scratch = Scratch::new();
    scratch.prove(model, "-D N=4").exits(0);
    scratch.prove(model, "-D N=8 --timeout 600").exits(3).says("Isabelle would take too long");
    scratch.prove(model, "-D N=10 --timeout 600").exits(3).says("limit of 512 paths");
}

#[test]
fn threads_that_end_independently_do_not_multiply_the_proof() {
    let scratch = Scratch::new();
    let model = "const N = 2; var x[N]: 0..3; \
        program p { par { thread for i in 0..N - 1 { while x[i] > 0 { x[i] := x[i] - 1; } } } }
        claim c for p { terminates; }";
    let steps = |n: usize| {
        scratch.prove(model, &format!("-D N={n} --outline")).exits(0).stdout.lines().count()
    };
    assert!(steps(8) <= 4 * steps(2), "{} {}", steps(2), steps(8));
}

#[test]
fn the_branches_of_a_long_choose_do_not_count_as_too_many_paths() {
    let branches = String::from_iter((0..520).map(|k| format!("when x == {k} {{ y := 1; }}")));
    let model = format!(
        "var x: 0..519 = 7; var y: 0..1 = 0; program p {{ atomic choose {{ {branches} }} }} \
         claim c for p {{ post y == 1; }}"
    );
    Scratch::new().prove(model, "--timeout 600 --engine listing-proof").exits(0);
}
