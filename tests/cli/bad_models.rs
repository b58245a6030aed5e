//! Each bad model gets its own located error.

use crate::support::Scratch;

const PRELUDE: &str =
    "enum Mode { Idle, Busy } var x: 0..3; var flag, a[2]: bool; var mode: Mode; program p { }\n";

/// Each case is the second line of a model, with `@` where the error is to point, and a part of the
/// message.
fn refuses(cases: &[(&str, &str)]) {
    let scratch = Scratch::new();
    for (line, message) in cases {
        let place =
            format!("m.rg:2:{}: error: ", line.split('@').next().unwrap().chars().count() + 1);
        scratch
            .prove(format!("{PRELUDE}{}\n", line.replace('@', "")), "")
            .exits(2)
            .complains(message)
            .complains(&place);
    }
}

#[test]
fn an_error_shows_its_place_its_line_and_a_hint() {
    let run = Scratch::new().prove("var flag: bool;\nprogram p {\tflg := true; }", "").exits(2);
    let expected = "\
m.rg:2:13: error: there is no variable or constant `flg`
  |
2 | program p { flg := true; }
  |             ^^^
  |
  = hint: did you mean `flag`?
";
    assert_eq!(run.stderr, expected);
}

#[test]
fn errors_on_other_lines_are_reported_after_a_syntax_error() {
    let model = "var x: 0..3;\nprogram p {\nx := ;\nx := true;\n}\nclaim c for p { post y; }";
    let run = Scratch::new().prove(model, "").exits(2);
    run.complains("m.rg:3:6: error: expected").complains("m.rg:4:6: error").complains("`y`");
}

#[test]
fn syntax() {
    refuses(&[
        ("@/* program", "comment is never closed"),
        ("program q @{ skip;", "`{` is never closed"),
        ("program q { x := 1@ skip; }", "expected `;`"),
        ("program q { x, flag @:= 1; }", "2 parts and the right side 1"),
        ("program q { wait 0 < x @< 2; }", "do not chain"),
        ("program q { @whlie flag { } }", "did you mean `while`?"),
        ("program q { await flag@; }", "write `wait C;`"),
        ("var @while: bool;", "`while` is a keyword"),
        ("var s: @set<bool>;", "`set<int>`"),
        ("var y: @bool[2];", "`var a[3]: bool;`"),
        ("claim c for p { @invarient flag; }", "did you mean `invariant`?"),
        ("claim c for p { rely a[0]@' == flag; }", "`a'[i]`"),
    ]);
}

#[test]
fn habits_from_other_languages() {
    refuses(&[
        ("program q { x @= 1; }", "assign with `:=`"),
        ("program q { if x @= 1 { } }", "compare with `==`"),
        ("program q { x@++; }", "x := x + 1;"),
        ("program q { x@--; }", "x := x - 1;"),
        ("program q { for @(i = 0; i < 2; i++) { } }", "for i in 0..N - 1"),
        ("program q { wait @flag & flag; }", "write `&&`"),
        ("program q { wait flag @and flag; }", "write `&&`"),
        ("program q { wait @not flag; }", "write `!`"),
        ("program q { @goto there; }", "jump LABEL;"),
        ("program q { @do :: skip od }", "while C { }"),
        ("program q { wait {1} @∪ {2} == {}; }", "`+` for union"),
        ("program q { x := @*; }", "`x := any;`"),
        ("program q { @havoc x; }", "`x := any;`"),
        ("program q { @cs: x := 1; }", "`region cs { ... }`"),
        ("program q { @line ! 1; }", "`send line, e;` or `recv line, x;`"),
        ("program q { @either { } or { } }", "`choose { when C"),
        ("var b[2]: 0..3 = @{1, 2};", "written `[1, 2]`"),
        ("@chan line = [2] of { bit };", "queue<bool, 2>"),
        ("claim c for p { always @flag; }", "`invariant P;`"),
        (
            "claim c for p { leadsto forall i in 0..1: a[i] ~> !a[@i]; }",
            "`forall i in A..B: leadsto P ~> Q;`",
        ),
        ("@int y;", "var x: int;"),
        ("@active proctype P() { }", "par { thread"),
        ("@#define N 3", "const N = 3;"),
    ]);
}

#[test]
fn names_and_types() {
    refuses(&[
        ("var @flag: bool;", "declared twice"),
        ("program @p { }", "declared twice"),
        ("program q { @y := 1; } var y: int;", "before its declaration"),
        ("proc unused() { @y := 1; }", "no variable or constant `y`"),
        ("proc again() { @again(); }", "calls itself"),
        ("proc f(i) { } program q { @f(); }", "1 parameter(s), but is given 0"),
        ("proc f(i) { } program q { f(@x); }", "a constant is needed"),
        ("proc f(i) { @i := 1; } program q { f(0); }", "is a constant, not a variable"),
        ("program q { jump @nowhere; }", "no block `nowhere`"),
        ("program q { while @x { } }", "expected bool, found int"),
        ("program q { mode := @0; }", "expected Mode, found int"),
        ("enum Other { On } program q { wait mode == @On; }", "expected Mode, found Other"),
        ("program q { wait @a; }", "needs an index"),
        ("program q { wait @flag[0]; }", "is not an array"),
        ("var y: 0..3 = @4;", "outside the range 0..3"),
        ("var y: @3..0;", "is empty"),
        ("var @y[0]: bool;", "has length 0"),
        ("const N = @1 / 0;", "divides by zero"),
    ]);
}

#[test]
fn things_in_the_wrong_place() {
    refuses(&[
        ("claim c for p { post @x' == 1; }", "only in `rely` and `guarantee`"),
        ("claim c for p { invariant @keeps(x); }", "only in `rely` and `guarantee`"),
        ("claim c for p { invariant @old(flag); }", "only in `post`"),
        ("claim c for p { pre @left.flag; }", "only after `via`"),
        ("claim c: p refines p via @flag;", "`left.flag` or `right.flag`"),
        ("claim c for p { fairness weak; @fairness strong; }", "one kind of fairness"),
        ("program q { atomic { @while flag { } } }", "not allowed inside `await`"),
        ("program q { skip; @hint flag; }", "no statement follows"),
        ("program q { @par { thread for i in 1..0 { } } }", "has no thread"),
        ("block b { @jump b; skip; }", "can lead back"),
        ("block b { while flag { @jump c; } } block c { jump b; }", "can lead back"),
        ("block b { par { thread { @jump b; } } }", "can lead back"),
        ("block b { cjump flag to b else { } } claim c for p { @terminates; }", "its own label"),
        ("claim c for p { transfer @d by d; } claim d for p { }", "must come before"),
        ("claim d for p { } claim c for p { transfer d by @d; }", "not a claim about two programs"),
        (
            "program q { } claim d for p { } claim r: p refines q; \
             claim c for q { transfer d by @r; }",
            "does not say that `q` refines `p`",
        ),
    ]);
}

#[test]
fn each_limit_is_named() {
    let doubling: String =
        (1..60).map(|n| format!("proc f{n}() {{ f{0}(); f{0}(); }}", n - 1)).collect();
    let calls: String = (1..900).map(|n| format!("proc f{n}() {{ f{}(); }}", n - 1)).collect();
    let cases = [
        (format!("program q {{ wait {}flag; }}", "(".repeat(100_000)), "limit of 500 levels"),
        (format!("program q {{ wait {}flag; }}", "!".repeat(100_000)), "limit of 500 levels"),
        (format!("program q {}", "{".repeat(100_000)), "limit of 500 levels"),
        (
            format!("program q {{ {} {{ }} }}", "if flag { } else ".repeat(9_000)),
            "limit of 500 levels",
        ),
        (format!("proc f0() {{ }} {calls} program q {{ f899(); }}"), "limit of 500 levels"),
        (
            format!("program q {{ x := {}1; }}", "x + ".repeat(100_000)),
            "limit of 2000 nested operators",
        ),
        (
            format!("program q {{ wait {}flag; }}", "flag ==> ".repeat(100_000)),
            "limit of 2000 nested operators",
        ),
        (
            format!("proc f0() {{ }} {doubling} program q {{ f59(); }}"),
            "limit of 2000000 statements",
        ),
        (
            "program q { for i in 0..99999 { for j in 0..99999 { } } }".into(),
            "limit of 2000000 statements",
        ),
        ("var y[70000]: bool;".into(), "limit of 65536 cells"),
        (format!("const N = {};", "9".repeat(40)), "limit of 128 bits"),
        (format!("const N = {0} * {0};", "9".repeat(30)), "limit of 128 bits"),
        (format!("var {}: bool;", "y".repeat(300)), "limit of 200 characters"),
        (" ".repeat(5 << 20), "limit of 4 MiB"),
    ];
    let scratch = Scratch::new();
    for (text, limit) in cases {
        scratch.write("m.rg", format!("{PRELUDE}{text}"));
        let run =
            scratch.shell("ulimit -v 1000000 || true; rgcert prove m.rg").exits(2).complains(limit);
        assert!(run.stderr.len() < 600, "{}", run.stderr);
    }
}

#[test]
fn bad_usage() {
    let scratch = Scratch::new();
    scratch.run("prove absent.rg").exits(2).complains("absent.rg: No such file");
    scratch.run("prove m.rg --claim adds_too").exits(2).complains("did you mean `adds_two`?");
    scratch.run("prove m.rg --timeout 0").exits(2).complains("above 0");
    scratch.run("prove m.rg -D N").exits(2).complains("NAME=VALUE");
    scratch.run("prove m.rg -D N=1").exits(2).complains("no constant `N`");
    scratch.prove("const N = 1;", "-D N=true").exits(2).complains("needs a value of type int");
    let empty = scratch.prove("", "--json").exits(2).complains("has no claims");
    assert!(empty.json()["error"].as_str().unwrap().contains("has no claims"));
}
