//! Values of a parameter for which a model makes no sense.

use crate::support::Scratch;

#[test]
fn each_kind_of_condition_refutes_a_claim_at_its_least_value() {
    let scratch = Scratch::new();
    for (declarations, code, failure) in [
        ("var x: 0..65535 = N;", "", "N = 65536, the start value of `x` is outside its range"),
        ("var a[2]: 0..9 = [0, N];", "", "N = 10, the start value of `a` is outside its range"),
        ("var x: N..5;", "", "N = 6, the range of `x` is empty"),
        ("", "var t: N..5 = N;", "N = 6, the range of `main.t` is empty"),
        ("var a[4 - N]: bool;", "", "N = 4, the array `a` has no cell"),
        ("const K = 1 / (1000 - N);", "", "N = 1000, a constant is undefined"),
        ("proc f(k) { }", "for i in 1..N { f(1 % (i - 40)); }", "N = 40, a constant is undefined"),
        ("var a[N], b[1]: bool;", "b := a;", "N = 2, this does not have the length"),
        ("const S = sum i in 1..N: i; var x: 0..10 = S;", "", "N = 5, the start value of `x`"),
        ("param M >= 0; var x: 0..M + 2 = N;", "", "N = 3, M = 0, the start value of `x`"),
    ] {
        let model =
            format!("param N >= 1; {declarations} program p {{ {code} }} claim c for p {{ }}");
        scratch.prove(model, "--timeout 600").exits(1).says(&format!("line 1: for {failure}"));
    }
}

#[test]
fn conditions_that_evidently_hold_are_not_stated() {
    let scratch = Scratch::new();
    let model = "param N >= 1; const HALF = N / 2;
        var x: 0..N = HALF + 1; var a[N * N]: -N..N - 1 = N % 3 - 1; var y: 0..255 = N;
        proc f(k) { } program p { for i in 0..N - 1 { f((i + 1) % N); } }
        claim c for p { pre N < 256; }";
    scratch.prove(model, "-o out");
    assert!(scratch.read("out/Model.thy").contains("N_const \\<longrightarrow> \n    invariant"));
}
