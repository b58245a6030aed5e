//! Claims with a `memory` clause: what is refused, what traces show, and `rgcert fences`.

use serde_json::json;

use crate::support::{Scratch, source};

const BUFFERING: &str = "var x, y: 0..1 = 0;
program both { par {
  thread a {
    x := 1; // the flag
    var r = y;
  }
  thread b { y := 1; var r = x; }
} }
claim c for both { memory tso; post a.r == 1 || b.r == 1; }
";

fn fences(model: &str, flags: &str) -> crate::support::Run {
    let scratch = Scratch::new();
    scratch.write("m.rg", model);
    scratch.run(&format!("fences m.rg {flags}"))
}

#[test]
fn a_misuse_gets_its_own_error() {
    let declarations = "var x, y: 0..1 = 0; var a[2]: bool; var s: set<int>; var f[int]: bool;
        proc g() spec { }; proc h() { } block l { } program q { } claim d for q { memory sc; }";
    let two_cells = "can read only one shared cell";
    let cases = [
        ("", "memory arm;", "expected `sc`, `tso` or `pso`"),
        ("", "memory tso; memory pso;", "one memory model, not two"),
        ("", "forall i in 0..1: memory tso;", "`forall` cannot stand before this clause"),
        ("wait x == y;", "memory sc;", two_cells),
        ("wait a[x];", "memory tso;", two_cells),
        ("wait forall i in 0..1: a[i];", "memory tso;", two_cells),
        ("choose { when x == 0 { } when y == 0 { } }", "memory tso;", two_cells),
        ("choose { when x < y { } else { } }", "memory tso;", two_cells),
        ("s := {1};", "memory tso;", "a store buffer cannot hold a set"),
        ("f[7] := true;", "memory pso;", "a store buffer cannot hold a set, or a cell"),
        ("jump l;", "memory sc;", "`memory` is not for a program that jumps"),
        ("g();", "memory sc;", "`memory` needs a body for the proc `g`"),
        ("", "memory tso; fairness minimal; terminates;", "minimal fairness owes a buffer nothing"),
        ("h();", "memory sc; race_free x; linearizable h as h;", "need a claim each"),
        (
            "par { thread { x := 1; wait x == 0; } }",
            "memory tso; race_free x;",
            "when this step is blocked",
        ),
        (
            "for i in 0..1 { par { thread for j in 0..i { x := 1; } } }",
            "memory tso;",
            "cannot depend on",
        ),
    ];
    let scratch = Scratch::new();
    for (code, clauses, error) in cases {
        let model = format!("{declarations}\nprogram p {{ {code} }} claim c for p {{ {clauses} }}");
        scratch.prove(model, "").exits(2).complains("m.rg:3:").complains(error);
    }
    let related = "program p { } program q { } claim r: p refines q;";
    for (claims, error) in [
        ("claim d for q { } claim c for p { memory sc; transfer d by r; }", "cannot have `memory`"),
        (
            "claim d for q { memory sc; } claim c for p { transfer d by r; }",
            "cannot be transferred",
        ),
    ] {
        scratch.prove(format!("{related} {claims}"), "").exits(2).complains(error);
    }
}

#[test]
fn a_declared_name_wins_over_each_new_word() {
    let model = "var fence, memory, tso: 0..1 = 0; proc sc() { fence := 1; fence; }
        program p { sc(); memory, tso := fence, 1; }
        claim c for p { memory tso; post memory == 1 && tso == fence; }";
    Scratch::new().prove(model, "").exits(0);
}

#[test]
fn a_counterexample_shows_buffers_drains_and_stale_reads() {
    let scratch = Scratch::new();
    let shown = ["buffer of a = [x = 1]", "drain x = 1", "= 0, stale: 1 is in the buffer of"];
    let proof = scratch.prove(BUFFERING, "-o out").exits(1);
    let replay = scratch.run("simulate m.rg --claim c --replay").exits(1);
    for text in
        [proof.stdout, replay.stdout, scratch.read("out/report.html").replace("&#x3D;", "=")]
    {
        assert!(shown.iter().all(|part| text.contains(part)), "{text}");
    }
    let assumptions = scratch.prove(BUFFERING, "--json").column("assumptions").to_string();
    assert!(assumptions.contains("The memory model is `tso`"), "{assumptions}");
    assert!(!assumptions.contains("Statements are atomic"), "{assumptions}");
    scratch.run("simulate m.rg --claim c").says("drain y = 1");
}

#[test]
fn buffers_that_grow_are_unknown_and_the_store_is_named() {
    let model =
        "var x: bool = false;\nprogram p { loop {\n x := !x; } } claim c for p { memory tso; }";
    let run = Scratch::new().prove(model, "--timeout 600").exits(3);
    run.says("the buffer of main grows beyond 16 writes, at line 3: `x := !x;`");
}

#[test]
fn buffers_are_searched_for_one_value_of_a_parameter() {
    let model = "param N >= 1; var a[N]: bool = false;
        program p { par { thread for i in 0..N - 1 { a[i] := true; assert a[i]; } } }
        claim c for p { memory tso; }";
    let scratch = Scratch::new();
    scratch.prove(model, "").exits(3).says("give it with -D N=");
    scratch.prove(model, "-D N=2").exits(0);
}

#[test]
fn fences_keep_the_layout_and_say_what_they_stop() {
    let run = fences(BUFFERING, "--claim c").exits(0);
    let fenced = BUFFERING.replace("// the flag\n", "// the flag\n    fence;\n");
    assert_eq!(run.stdout, fenced.replace("y := 1;", "y := 1; fence;"));
    let run =
        run.complains("line 4: a fence after `x := 1;`; without it, the read of `y` at line 5");
    Scratch::new().prove(&run.stdout, "").exits(0);
    let again = fences(&run.stdout, "--claim c").exits(0).complains("with 0 more fence(s)");
    assert_eq!(again.stdout, run.stdout);
}

#[test]
fn petersons_lock_needs_one_fence_under_tso_and_two_under_pso() {
    let model = source("examples/fences.rg");
    let places = |model: &str| {
        let found = fences(model, "--claim bare_tso --json --timeout 600").exits(0).json();
        json!(Vec::from_iter(found["fences"].as_array().unwrap().iter().map(|it| &it["after"])))
    };
    assert_eq!(places(&model), json!(["turn := 1 - i;"]));
    let weaker = model.replace("bare { memory tso;", "bare { memory pso;");
    assert_eq!(places(&weaker), json!(["flag[i] := true;", "turn := 1 - i;"]));
}

#[test]
fn a_fence_for_imported_code_goes_after_its_call() {
    let scratch = Scratch::new();
    scratch.write("raise.rg", "proc raise(ref flag: 0..1) { flag := 1; }");
    let model = BUFFERING.replace("x := 1;", "raise(x);");
    scratch.write("m.rg", format!("import \"raise.rg\"; {model}"));
    let run = scratch.run("fences m.rg --claim c").exits(0).says("// the flag\n    fence;\n");
    run.complains("a fence after `raise(x);`; without it, the read of `y`");
}

#[test]
fn fences_says_why_none_helps() {
    let wrong = BUFFERING.replace("a.r == 1 || b.r == 1", "a.r == 1");
    assert_eq!(fences(&wrong, "--claim c").exits(1).complains("fails under `sc` too").stdout, "");
    let both = "var x, y: 0..1 = 0; claim c for p { memory pso; }
        program p { par { thread { x, y := 1, 1; } thread { assert y <= x; } } }";
    fences(both, "--claim c").exits(1).complains("even with a fence after each statement");
    let plain = BUFFERING.replace("memory tso;", "");
    fences(&plain, "--claim c").exits(2).complains("m.rg:9:").complains("has no store buffers");
    fences(BUFFERING, "--claim d").exits(2).complains("there is no claim `d`");
}
